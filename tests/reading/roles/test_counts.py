"""How many follow each program."""

import pytest

import qapcore
from tests.reading.making import flows_of, read, reading

ROUTES = "Part,Route\nHub,Saw > Mill\nPin,Mill > Saw"
WANTED = {("Saw", "Mill"): 600, ("Mill", "Saw"): 40}


@pytest.mark.parametrize(
    "text",
    [
        "Part,Qty\nHub,600 pcs\nPin,40 Pcs.",
        "Part,Qty\nHub,600 boxes\nPin,40",
        "Teil,Bedarf\nHub,600 Stk\nPin,40 Stück",
        "Part,Customer,Qty\nHub,Acme,500\nPin,Acme,40\nHub,Bolt,100",
        "Xa,Xb,Xc\nAcme,Hub,500\nAcme,Pin,15\nBolt,Hub,100\nBolt,Pin,25\n,Alles,640",
        "Part,Acme,Bolt,Both\nHub,500,100,600\nPin,15,25,40",
        "Part,Members,Visits per week\nHub,200,3\nPin,16,2.5",
        "Plan,Mitglieder,Besuche pro Woche\nHub,200,3\nPin,20,2",
        "Rutina,Visitas por semana,Socios\nHub,3,200\nPin,2,20",
    ],
)
def test_counts_in_a_table_of_their_own(text):
    assert flows_of(read({"routes.csv": ROUTES, "other.csv": text})) == WANTED


@pytest.mark.parametrize(
    "text",
    [
        (
            "Part,Customer,Qty,Route\n"
            "Hub,Acme,500,Saw > Mill\nHub,Bolt,100,Saw > Mill\nPin,Acme,40,Mill > Saw"
        ),
        "Part,Customer,Qty,Op,Machine\nHub,A,300,1,Saw\nHub,A,300,2,Mill\nHub,B,300,1,Saw\nHub,B,300,2,Mill\n"
        "Pin,A,40,1,Mill\nPin,A,40,2,Saw",
        "Programme;Adhérents;Séances par semaine;Parcours\nA;200;3;Saw > Mill\nB;20;2;Mill > Saw",
        "Program,Visits per week,Sequence\nA,600,Saw > Mill\nB,40,Mill > Saw",
        "Xa,Xb,Xc\nHub,600 db,Saw > Mill\nPin,40 db,Mill > Saw",
        "Part,Qty,Route\nHub,600,Saw、Mill\nPin,40,Mill、Saw",
        "Xa,Xb,Xc\nHub,600 pcs,Saw > Mill\nPin,40 pcs,Mill > Saw",
    ],
)
def test_counts_beside_the_routes(text):
    assert flows_of(read({"a.csv": text})) == WANTED


def test_visits_beside_the_routes_and_members_apart():
    routes = "Program,Visits per week,Sequence\nA,3,Saw > Mill\nB,2,Mill > Saw"
    project = read({"a.csv": routes, "b.csv": "Program,Members\nA,200\nB,20"})
    assert (flows_of(project), project.settings.period) == (WANTED, "week")


@pytest.mark.parametrize(
    "header",
    ["Demand 2025,Demand 2026", "2025,2026", "Jan,Feb", "Bedarf 2025,Bedarf 2026", "Qty Q1,Qty Q2"],
)
def test_periods_side_by_side_are_a_question_and_are_never_added(header):
    files = {"a.csv": f"Part,Route,{header}\nHub,Saw > Mill,1,600\nPin,Mill > Saw,2,40"}
    ((question,),) = (table.questions for table in reading(files).tables)
    assert all(len(answer.roles["members"]) < 2 for answer in question.answers)
    assert flows_of(read(files, columns={"members": header.split(",")[1]})) == WANTED


def test_customers_side_by_side_can_be_added():
    files = {"a.csv": "Part,Route,Acme,Bolt\nHub,Saw > Mill,500,100\nPin,Mill > Saw,,40"}
    with pytest.raises(qapcore.InputError, match=r"their sum: --column members=Acme\+Bolt"):
        read(files)
    assert flows_of(read(files, columns={"members": "Acme+Bolt"})) == WANTED


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            "Part,Qty\nHub,600 pcs\nPin,4 pallets",
            r'B3: "4 pallets" is in another unit than "600 pcs"',
        ),
        ("Part,Qty\nHub,6k\nPin,40", r'B2: "6k" is not a number'),
        ("Part,Year,Qty\nHub,2025,5\nHub,2026,6\nPin,2026,1", r'A3: "Hub" has a second count'),
        ("Part,Qty\nHub,5\nHub,6\nPin,1", r'A3: "Hub" has a second count'),
    ],
)
def test_counts_that_are_refused(text, words):
    with pytest.raises(qapcore.InputError, match=words):
        read({"routes.csv": ROUTES, "other.csv": text})


def test_without_any_count_each_can_count_once():
    with pytest.raises(qapcore.InputError, match="No count was found"):
        read({"routes.csv": ROUTES})
    assert flows_of(read({"routes.csv": ROUTES}, columns={"members": ""})) == dict.fromkeys(
        WANTED, 1
    )


@pytest.mark.parametrize(
    "rows", ["Hub,10,600,20\nPin,20,40,10", "Hub,1,600,7\nPin,2,40,9\nCase,3,4,5"]
)
def test_years_side_by_side_in_a_table_of_their_own(rows):
    files = {"routes.csv": ROUTES, "demand.csv": f"Part,2024,2025,2026\n{rows}"}
    assert [answer.label for answer in reading(files).question[1].answers[:3]] == [
        "2024",
        "2025",
        "2026",
    ]
    assert flows_of(read(files, columns={"members": "2025"})) == WANTED


def test_pairs_that_are_listed_once_keep_their_count_beside_a_time():
    text = "From,To,Value,Updated\nSaw,Mill,600,2026-01-01 08:00\nMill,Saw,40,2026-01-01 09:00"
    assert flows_of(read({"a.csv": text})) == WANTED

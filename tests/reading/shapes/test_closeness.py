import pandas as pd
import pytest

import qapcore
from tests.reading.making import flows_of, read, xlsx

WANTED = {("Saw", "Oven", "A"), ("Saw", "Desk", "X"), ("Saw", "Dock", "U")}
WANTED |= {("Oven", "Desk", "I"), ("Oven", "Dock", "E"), ("Desk", "Dock", "O")}
FORMS = {
    "upper": ",Saw,Oven,Desk,Dock\nSaw,,A,X,U\nOven,,,I,E\nDesk,,,,O\nDock,,,,",
    "lower, trimmed": "Area,Saw,Oven,Desk\nOven,A\nDesk,X,I\nDock,U,E,O",
    "upper, trimmed": ",Oven,Desk,Dock\nSaw,A,X,U\nOven,,I,E\nDesk,,,O",
    "full, crossed": "Department,Saw,Oven,Desk,Dock\n"
    "Saw,X,a,x,u\nOven,a,X,i,e\nDesk,x,i,X,o\nDock,u,e,o,X",
    "with reasons": ",Saw,Oven,Desk,Dock\n"
    'Saw,-,A/1,"X (2,3)",U\nOven,,-,I-4,E 1\nDesk,,,-,O\nDock,,,,-',
    "names last": "Saw,Oven,Desk,Dock,Area\n,A,X,U,Saw\n,,I,E,Oven\n,,,O,Desk",
    "reasons below": ',Saw,Oven,Desk,Dock\nSaw,,A,X,U\nOven,1,,I,E\nDesk,"2,3",4,,O\nDock,,1,,',
    "in words": "From,To,Rating\nSaw,Oven,Absolutely necessary\nSaw,Desk,Undesirable\n"
    "Saw,Dock,Unimportant\n"
    "Oven,Desk,Important\nOven,Dock,Especially important\nDesk,Dock,Ordinary",
    "numbered rows": "No,Activity,Saw,Oven,Desk,Dock\n"
    "1,Saw,,A,X,U\n2,Oven,,,I,E\n3,Desk,,,,O\n4,Dock,,,,",
    "numbered columns": "No,Activity,1,2,3,4\n1,Saw,,A,X,U\n2,Oven,,,I,E\n3,Desk,,,,O\n4,Dock,,,,",
    "numbers in the names": "Plant chart\n\n"
    ",2,3,4\n1. Saw,A,X,U\n2. Oven,,I,E\n3. Desk,,,O\n4. Dock,,,",
    "on the diagonal": "Saw,A,X,U\n,Oven,I,E\n,,Desk,O\n,,,Dock",
    "steps": "Saw\nA,Oven\nX,I,Desk\nU,E,O,Dock",
    "bare lower": "Our chart\nSaw\nOven,A\nDesk,X,I\nDock,U,E,O",
    "bare upper": "Saw,A,X,U\nOven,I,E\nDesk,O\nDock\n\nA = absolutely necessary",
    "list": "From,To,Rating\n" + "\n".join(map(",".join, sorted(WANTED))),
    "list in other words": "Dept 1,Dept 2,Closeness,Reason\n"
    + "\n".join(",".join((*row, "Noise")) for row in sorted(WANTED)),
}


def pairs(wishes):
    return {(frozenset(wish[:2]), wish[2]) for wish in wishes}


def wishes_in(project):
    return pairs((wish.station, wish.other, wish.rating) for wish in project.wishes)


@pytest.mark.parametrize("file", ["closeness.csv", "sheet1.csv"])
@pytest.mark.parametrize("form", FORMS)
def test_each_form_of_chart(form, file):
    project = read({file: FORMS[form]})
    assert wishes_in(project) == pairs(WANTED)
    assert (len(project.wishes), len(project.stations), project.flows, project.programs) == (
        6,
        4,
        None,
        (),
    )


def test_a_chart_beside_programs_in_a_workbook_and_from_python():
    rows, programs = (
        [line.split(",") for line in FORMS["upper"].splitlines()],
        [("Program", "Members", "Sequence"), ("P", 2, "saw > oven")],
    )
    assert (
        len(
            read(
                {"plant.xlsx": xlsx({"Programs": programs, "REL": [["Relationships"], [], *rows]})}
            ).wishes
        )
        == 6
    )
    frame = pd.DataFrame(sorted(WANTED), columns=["From", "To", "Rating"])
    assert wishes_in(qapcore.read(closeness=frame)) == pairs(WANTED)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (FORMS["upper"].replace(",I,", ",Q,"), 'closeness.csv, D3: "Q" is no rating'),
        (FORMS["bare lower"].replace("Dock,U,", "Dock,"), "closeness.csv"),
        (FORMS["on the diagonal"].replace(",I,", ",Q,"), 'closeness.csv, C2: "Q" is no rating'),
        (
            FORMS["upper"].replace("Oven,,,", "Oven,E,,"),
            "are rated A here, and E in closeness.csv, B3",
        ),
        (
            "From,To,Rating\nSaw,Oven,A\nSaw,Desk,\nSaw,Dock,E",
            "closeness.csv, C3: the rating is missing",
        ),
        (
            ",Saw,Oven,Desk\nSaw,,x,x\nOven,,,\nDesk,,,",
            "only crosses, which could mean near or apart",
        ),
        ("From,To,Rating\nSaw,Saw,A", "closeness.csv, B2: a wish needs two stations"),
    ],
)
def test_faults_name_their_cell(text, words):
    with pytest.raises(qapcore.InputError, match=words):
        read({"closeness.csv": text})


def test_a_name_that_is_not_listed_is_an_error():
    with pytest.raises(qapcore.InputError, match=r'"Dock" is not in the Stations sheet'):
        read({"closeness.csv": FORMS["upper"], "stations.csv": "Station\nSaw\nOven\nDesk"})


def test_ticks_are_no_chart():
    assert (
        read(
            {"plans.csv": "Program,Members,Bike,Mat,Row\nLegs,3,x,x,\nArms,2,,x,x\nAll,1,x,x,x"}
        ).wishes
        == ()
    )


@pytest.mark.parametrize(
    ("given", "weight"), [("45", 45), ("45%", 45), ("0.45", 45), ("0", 0), ("100", None)]
)
def test_the_weight_of_wishes_is_a_percentage(given, weight):
    files = {
        "closeness.csv": FORMS["upper"],
        "settings.csv": f"Setting,Value\nWeight of wishes,{given}",
    }
    if weight is None:
        with pytest.raises(qapcore.InputError, match="B2: this is a percentage"):
            read(files)
    else:
        assert read(files).settings.weight_of_wishes == weight


def test_a_name_that_differs_between_the_edges_is_pointed_out():
    [warning] = read({"closeness.csv": FORMS["upper"].replace("\nDesk", "\nOffice")}).warnings
    assert 'only a row is headed "Office", and only a column "Desk"' in warning


def test_a_list_may_hold_both_trips_and_ratings():
    project = read({"pairs.csv": "From,To,Trips,Rating\nSaw,Oven,5,A\nOven,Desk,2,\nSaw,Desk,0,X"})
    assert flows_of(project) == {("Saw", "Oven"): 5, ("Oven", "Desk"): 2}
    assert wishes_in(project) == pairs([("Saw", "Oven", "A"), ("Saw", "Desk", "X")])


def test_a_list_of_only_xs_is_no_list_of_trips():
    assert wishes_in(read({"noise.csv": "From,To,Rating\nSaw,Desk,X"})) == pairs(
        [("Saw", "Desk", "X")]
    )

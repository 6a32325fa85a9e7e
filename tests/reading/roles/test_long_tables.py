"""Logs and routings are read by their structure.

The result is the right flows or a question, never other flows.
"""

import random
import shlex

import pytest
from hypothesis import given
from hypothesis import strategies as st

import qapcore
from qapcore.cli.files import parse_columns
from qapcore.saving.writer import workbook_bytes
from tests.reading.long_tables import EXPORTS, STAFF, cases_that_last_days, disguised
from tests.reading.making import flows_of, read, reading, text_file

SEEDS = st.integers(0, 10**9)


@pytest.mark.slow(quick_cases=1)
@pytest.mark.parametrize("make", EXPORTS)
@given(seed=SEEDS)
def test_random_headers_give_the_right_flows_or_a_question(make, seed):
    export = disguised(make, seed)
    found = reading(export.files)
    if found.project:
        assert flows_of(found.project) == export.flows
    else:
        assert any(table.questions for table in found.tables)
        assert flows_of(read(export.files, columns=export.columns)) == export.flows


@pytest.mark.slow(quick_cases=1)
@pytest.mark.parametrize("make", EXPORTS)
def test_random_headers_mostly_need_no_question(make):
    assert sum(bool(reading(disguised(make, seed).files).project) for seed in range(30)) > 15


@pytest.mark.parametrize("make", EXPORTS)
@pytest.mark.parametrize("seed", range(8))
def test_their_own_headers_need_no_question_among_any_other_columns(make, seed):
    export = disguised(make, seed, keep_headers=True)
    assert flows_of(read(export.files)) == export.flows


def log(header, *rows):
    return {"log.csv": "\n".join([header, *rows])}


def told_by(message):
    words = shlex.split("--column" + message.partition("--column")[2].partition("  or,")[0])
    return parse_columns(words[1::2])


def test_a_question_lists_the_candidates_and_a_line_that_answers_it():
    export = EXPORTS[0](random.Random(1))
    rows = [
        ",".join([*map(str, row[:2]), "ABCDEF"[at % 6]]) + f',"{row[2]}"'
        for at, row in enumerate(export.rows)
    ]
    files = log("Xa,Xb,Xc,Xd", *rows)
    with pytest.raises(
        qapcore.InputError, match=r'Which column says where they were. It may be "X[bc]" or'
    ) as caught:
        read(files)
    assert read(files, columns=told_by(caught.value.messages[0])).programs


DAYS = log(
    "Member,Time,Station",
    *(
        "7,2026-03-02 09:00,Bike",
        "7,2026-03-02 09:20,Mat",
        "7,2026-03-04 09:00,Rower",
        "7,2026-03-04 09:10,Bike",
    ),
)
STAYS = log(
    "Patient,In,Out,Ward",
    *("P1,2026-03-02 08:00,2026-03-02 12:00,ICU", "P1,2026-03-02 12:00,2026-03-09 10:00,East"),
    "P1,2026-03-09 10:00,2026-03-11 10:00,Rehab",
)


@pytest.mark.parametrize(
    ("files", "words", "taken", "other"),
    [(DAYS, "cut into days", 2, 3), (STAYS, "stays last for days", 2, 1)],
)
def test_a_warning_says_whether_rows_were_cut_into_days_and_how_to_choose_the_other(
    files, words, taken, other
):
    project = read(files)
    (warning,) = (warning for warning in project.warnings if words in warning)
    assert (len(flows_of(project)), len(flows_of(read(files, columns=told_by(warning))))) == (
        taken,
        other,
    )


def test_zones_decide_the_order_when_the_clocks_go_back():
    files = log("Case,Timestamp,Room", "1,2026-10-25 02:10+01,Lab", "1,2026-10-25 02:50+02,Desk")
    assert flows_of(read(files)) == {("Desk", "Lab"): 1}


def test_a_step_number_goes_before_the_time_and_ties_keep_the_order_of_the_file():
    rows = ("1,2,2026-03-02 08:00,Mill", "1,1,2026-03-02 09:00,Saw", "1,3,2026-03-02 08:00,Drill")
    files = log("Order,Step,Time,Machine", *rows)
    assert read(files).programs[0].sequence == ("Saw", "Mill", "Drill")
    assert read(files, columns={"step": ""}).programs[0].sequence == ("Mill", "Drill", "Saw")


def test_rows_that_cannot_be_used_are_counted_by_reason():
    rows = [
        "1,2026-03-02 08:00,Desk",
        "1,2026-03-02 08:10,",
        "1,2026-03-02 08:20,NULL",
        "1,,Cafe",
        "1,2026-03-02 09:00,Lab",
    ]
    project = read(log("Case,Time,Room", *rows, ",2026-03-02 09:00,Lab", "2,2026-03-02 09:00,Lab"))
    (account,) = project.accounts
    assert (account.rows, account.rows_used, flows_of(project)) == (7, 3, {("Desk", "Lab"): 1})
    assert account.rows_not_used == {"no station": 2, "no visit": 1, "no time": 1}


def test_a_time_that_is_none_is_an_error_with_its_cell():
    rows = [f"1,2026-03-02 0{hour}:00,R{hour % 3}" for hour in range(6)]
    with pytest.raises(qapcore.InputError, match=r'log.csv, B8: "soon" is not a date or time'):
        read(log("Case,Time,Room", *rows, "1,soon,R1"))


def test_steps_that_overlap_make_no_trips_back():
    events = [
        ("Desk", "start"),
        ("Lab", "start"),
        ("Desk", "complete"),
        ("Lab", "complete"),
        ("Exit", "complete"),
    ]
    rows = (f"1,2026-03-02 08:0{at},{name},{stage}" for at, (name, stage) in enumerate(events))
    assert flows_of(read(log("Case,Time,Activity,Stage", *rows))) == {
        ("Desk", "Lab"): 1,
        ("Lab", "Exit"): 1,
    }


@pytest.mark.parametrize("header", ["Patient,From,To,Time", "Xa,Xb,Xc,Xd"])
def test_a_log_of_moves_keeps_the_first_leg(header):
    legs = [
        ("Desk", "Lab"),
        ("Lab", "X-ray"),
        ("X-ray", "Ward"),
        ("Ward", "Desk"),
        ("Desk", "Cafe"),
    ]
    rows = [
        f"P{who:02},{a},{b},2026-03-0{who} 08:0{at}"
        for who in range(1, 5)
        for at, (a, b) in enumerate(legs)
    ]
    assert flows_of(read(log(header, *rows))) == dict.fromkeys(legs, 4)


def test_exports_that_overlap_count_each_event_once():
    rows = ["1,2026-03-02 08:00,Desk", "1,2026-03-02 08:00,Lab", "1,2026-03-03 08:00,Ward"]
    project = read(
        {
            "a.csv": "\n".join(["Case,Time,Room", *rows[:2]]),
            "b.csv": "\n".join(["Case,Time,Room", *rows]),
        }
    )
    assert flows_of(project) == {("Desk", "Lab"): 1, ("Lab", "Ward"): 1}
    assert project.accounts[1].rows_not_used == {"already in another table": 2}


def test_a_first_and_a_last_name_are_one_person_and_are_not_in_the_result():
    rows = [
        f"{name},Lee,2026-03-02 08:0{at},{room}"
        for at, room in enumerate(["Desk", "Lab"])
        for name in ("Ann", "Bo")
    ]
    project = read(log("First name,Last name,Time,Room", *rows))
    assert flows_of(project) == {("Desk", "Lab"): 2}
    assert "Lee" not in repr(project)


def test_a_log_without_headers_is_read_and_told_by_letters():
    export = EXPORTS[0](random.Random(2))
    files = {"log.csv": export.files["export.csv"].partition(b"\n")[2]}
    assert flows_of(read(files, columns={"visit": "A", "station": "B"})) == export.flows
    assert read(files, columns={"visit": "A"}).accounts[0].rows == len(export.rows)


def test_a_rota_beside_programs_is_not_taken_for_their_log():
    export = disguised(EXPORTS[5], 0, keep_headers=True)
    rota = EXPORTS[0](random.Random(3))
    rota.header = ["Xa", "Xb", "Xc"]
    project = read({**export.files, "rota.csv": rota.files["export.csv"]})
    assert flows_of(project) == export.flows
    assert any(
        warning.startswith("rota.csv") and "--column" in warning for warning in project.warnings
    )


@pytest.mark.parametrize(
    "text",
    [
        "Month,Product,Demand\n"
        + "".join(
            f"2026-0{m}-01,{p},{m * 70 + len(p)}\n"
            for m in range(1, 7)
            for p in ("Hub", "Shaft", "Cover", "Frame")
        ),
        "Part,Customer,Qty\n"
        + "".join(
            f"{p},{c},{len(p + c)}0\n"
            for p in ("Hub", "Shaft", "Cover")
            for c in ("Acme", "Bolt", "Corp", "Dyn")
        ),
        "Process,Total_In_Flow,Total_Out_Flow\nA,6,20\nB,60,14\nC,43,14",
        "Date,Ward,Beds,Taken\n"
        + "".join(
            f"0{d}/03/2026,{w},{2 * len(w)},{d}\n"
            for d in range(1, 9)
            for w in ("ICU", "East", "Rehab", "Maternity")
        ),
        "Xa,Machine,kWh\n"
        + "".join(
            f"2026-0{m},{w},{m}.5\n" for m in range(1, 9) for w in ("Saw", "Mill", "Lathe", "Press")
        ),
        ",Jan,Feb,Mar\nHub,5,6,7\nShaft,8,9,3\nCover,1,2,4",
        "Patient,Sex,Born\n"
        + "".join(f"{at},{'MF'[at % 2]},19{at + 40}-02-03\n" for at in range(30)),
    ],
)
def test_a_table_without_trips_gives_no_flows(text):
    assert reading({"flows.csv": text}).project is None


def test_a_visit_too_long_for_a_cell_is_saved_with_the_same_flows():
    rows = [f"1,{at},Department number {at % 7}" for at in range(3000)]
    project = read(log("Case,Step,Department", *rows))
    assert sum(flows_of(read({"saved.xlsx": workbook_bytes(project)})).values()) == 2999


@pytest.mark.parametrize(
    "text",
    [
        "Card,Check-in,Resource\n7,2026-03-08 15:52,Saw\n7,2026-03-08 15:58,Mill",
        "Name,Date,Time,Machine\nAnn,2026-03-08,15:58,Mill\nAnn,2026-03-08,15:52,Saw\nAnn,2026-03-09,09:00,Pack",
        "Name,Qty,Order,Room,Valid from\nHub,1,2,Mill,2026-01-01\nHub,1,1,Saw,2026-01-01",
        "Class,Members,Exercise,Cycle time,Customer\nA,1,Saw,20,Acme\n,,Mill,10,Bolt",
        "Origin,Destination,Value,Valid from\nSaw,Mill,1,2026-01-01",
    ],
)
def test_known_headers_need_no_evidence_from_structure(text):
    assert flows_of(read({"a.csv": text})) == {("Saw", "Mill"): 1}


@pytest.mark.parametrize(
    ("header", "more"),
    [
        (["Traveler", "Area", "Scanned at", "Badge"], lambda chance, row: chance.randint(100, 109)),
        (
            ["Order Nr.", "Status", "Timestamp", "Employee"],
            lambda chance, row: chance.choice(STAFF),
        ),
        (["Dossier", "Étape", "Horodatage", "Xa"], lambda chance, row: -chance.randint(40, 49)),
        (["Xa", "Xb", "Xc", "Xd"], lambda chance, row: 1000),
    ],
)
def test_structure_overrules_a_header_that_misleads(header, more):
    chance = random.Random(5)
    export = cases_that_last_days(chance)
    rows = [[*row, more(chance, row)] for row in export.rows]
    assert flows_of(read({"a.csv": text_file([header, *rows])})) == export.flows


def test_an_admission_of_minus_one_is_none():
    rows = [f"{who},-1,2026-03-02 08:0{who},{room}" for who, room in ((1, "Desk"), (2, "Lab"))]
    files = log(
        "Patient,Admission,Time,Ward",
        *rows,
        "3,70,2026-03-02 08:00,Lab",
        "3,70,2026-03-03 09:00,ICU",
    )
    assert flows_of(read(files)) == {("Lab", "ICU"): 1}


def test_a_patient_who_went_home_walks_nowhere_until_the_next_stay():
    files = {
        "log.csv": STAYS["log.csv"]
        + "\nP1,2026-06-01 08:00,2026-06-02 08:00,ICU\nP1,2026-06-02 08:00,,Rehab"
    }
    assert flows_of(read(files)) == {("ICU", "East"): 1, ("East", "Rehab"): 1, ("ICU", "Rehab"): 1}
    assert ("Rehab", "ICU") in flows_of(read(files, columns={"visit": "Patient"}))


def test_a_rota_beside_an_untitled_chart_is_not_taken_for_the_trips():
    rota = cases_that_last_days(random.Random(3))
    files = {
        "a.csv": ",Saw,Mill,Pack\nSaw,,3,\nMill,1,,4\nPack,,,",
        "b.csv": text_file([["Xa", "Xb", "Xc"], *rota.rows]),
    }
    assert read(files).station_names == ("Saw", "Mill", "Pack")


def test_numbers_under_a_header_with_sequence_in_it_are_steps():
    export = EXPORTS[4](random.Random(1))
    assert (
        flows_of(read({"a.csv": text_file([row[:4] for row in (export.header, *export.rows)])}))
        == export.flows
    )


@pytest.mark.parametrize(
    "header", [["", "Xa", "Xb", "Xc"], ["Row", "ADM_NO", "CURR_WARD", "INTIME"]]
)
def test_a_log_of_numbers_only_is_no_chart_whatever_its_file_is_called(header):
    export = EXPORTS[4](random.Random(1))
    rows = [
        [at, row[0], row[3], row[2] if header[0] == "" else 46083 + row[2] / 9]
        for at, row in enumerate(export.rows)
    ]
    assert flows_of(read({"transfers.csv": text_file([header, *rows])})) == export.flows


def test_numbers_that_only_rise_are_not_taken_for_steps():
    rows = [
        f"{visit},{machine},{reps}"
        for visit in range(5)
        for machine, reps in (("Bench", 10), ("Fly", 8))
    ]
    found = reading(log("Xa,Xb,Xc", *rows), columns={"visit": "Xa", "station": "Xb"})
    assert found.question[1].text == "Which column gives the order of the steps?"


def test_a_header_that_comes_again_with_one_word_changed_is_found_every_time():
    def day(header, date):
        stops = (
            f"{who},{ward},{date} {hour}:00"
            for who in "ABCDEFGHIJKL"
            for hour, ward in ((10, "Desk"), (11, "Lab"))
        )
        return "\n".join([header, *stops])

    text = day("Pid,Wrd,Tm", "2026-03-02") + "\n" + day("Pid,Wrd,Hr", "2026-03-03")
    # Kept, so that each reading's columns lie at new addresses.
    projects = [
        read({"log.csv": text}, columns={"station": "Wrd", "person": "Pid"}) for _ in range(20)
    ]
    assert [project.accounts[0].rows_not_used for project in projects] == [
        {"a repeated header": 1}
    ] * 20

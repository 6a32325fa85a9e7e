import datetime
import io
import random
import zipfile

import pytest

import qapcore
from qapcore.base import limits
from qapcore.reading.editing import with_table
from qapcore.saving.writer import tidy_tables
from qapcore.spaces import build
from tests.places import DATA, SAMPLE_FOLDER
from tests.reading.making import flows_of, ods, read, xls, xlsx
from tests.reading.workbooks import zipped

HEADER = ["Program", "Members", "Sequence"]
STATIONS = [["Station"], ["Bike"], ["Squat"], ["Mat"]]


def errors(files):
    with pytest.raises(qapcore.InputError) as caught:
        read(files)
    return caught.value.messages


def test_the_message_names_file_sheet_and_cell():
    sheets = {
        "Programs": [HEADER, ["A", 3, "Bike > Mat"], ["B", 2, "Bike > Sqaut"]],
        "Stations": STATIONS,
    }
    wanted = (
        'gym.xlsx, sheet Programs, C3: "Sqaut" is not in the Stations sheet. Did you mean "Squat"?'
    )
    assert errors({"gym.xlsx": xlsx(sheets)}) == (wanted,)


def test_all_errors_come_at_once():
    counts = [-3, "many", "#REF!", "=2+2", None]
    rows = [[f"P{at}", count, "Bike > Mat"] for at, count in enumerate(counts)] + [
        ["Q", 1, datetime.date(2003, 1, 2)]
    ]
    found = "\n".join(errors({"a.xlsx": xlsx({"Programs": [HEADER, *rows], "Stations": STATIONS})}))
    for cell, word in {
        "B2": "negative",
        "B3": "many",
        "B4": "#REF!",
        "B5": "formula",
        "A6": "no count",
        "C7": "date",
    }.items():
        assert any(
            f"a.xlsx, sheet Programs, {cell}:" in line and word in line
            for line in found.splitlines()
        ), found


@pytest.mark.parametrize(
    ("name", "make", "words"),
    [
        ("a.xlsx", lambda: b"", "empty"),
        ("a.xlsx", lambda: b"%PDF-1.7 and so on", "not a workbook"),
        ("a.xlsx", lambda: xlsx({"Programs": [HEADER]})[:900], "cut short"),
        (
            "a.xlsx",
            lambda: b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"),
            "password",
        ),
        ("a.xlsx", lambda: xlsx({"Stations": STATIONS}), "no programs or flows"),
        ("a.csv", lambda: b"x" * (limits.FILE_MB * limits.MB + 1), "limit is 25 MB"),
        ("a.xlsx", lambda: b"x" * (limits.FILE_MB * limits.MB + 1), "limit is 25 MB"),
        ("a.csv", lambda: b"Case,Time,Room\n" + b"1,8:00,A\n" * 2_000_002, "2,000,000 rows"),
        ("a.xlsx", lambda: zipped({"xl/workbook.xml": bytes(251 * limits.MB)}), "limit is 250 MB"),
        ("a.csv", lambda: b"From,To,Trips\n" + b"A,B,1\n" * 500_002, "500,000 rows"),
        (
            "a.csv",
            lambda: "From,To,Trips\n" + "".join(f"A{at},B{at},1\n" for at in range(501)),
            "1,000 stations",
        ),
    ],
)
def test_files_that_are_refused(name, make, words):
    (message, *_) = errors({name: make()})
    assert message.startswith(name)
    assert words in message


def test_fewer_locations_than_stations():
    project = read(
        {
            "p.csv": "Program,Members,Sequence\nA,1,Bike > Mat > Squat",
            "l.csv": "Location,X,Y\nL1,0,0\nL2,1,0",
        }
    )
    with pytest.raises(
        qapcore.InputError, match=r"l.csv, A1:C3: there are only 2 locations for 3 stations"
    ):
        build(project)


def test_a_number_with_two_readings_is_warned_of():
    project = read({"p.csv": "Program;Members;Sequence\nA;1.200;Bike > Mat"})
    assert any("B2" in warning and "1.200" in warning for warning in project.warnings)


def test_a_stray_cell_far_away_changes_nothing():
    def stray(book):
        book["Sheet1"]["XFD1048576"] = "oops"

    assert flows_of(
        read({"a.xlsx": xlsx({"Sheet1": [HEADER, ["A", 3, "Bike > Mat"]]}, stray)})
    ) == {("Bike", "Mat"): 3}


def test_an_encoding_can_be_chosen():
    data = "Program,Members,Sequence\nA,1,Koşu > Mat".encode("cp1254")
    assert read({"p.csv": data}, encodings={"p.csv": "cp1252"}).station_names == ("Koþu", "Mat")


def test_edited_tables_are_checked_like_files(gym):
    header, rows = tidy_tables(gym)["Programs"]
    assert with_table(gym, "Programs", header, rows) == gym
    assert with_table(gym, "Stations", *tidy_tables(gym)["Stations"]) == gym
    assert flows_of(with_table(gym, "Programs", header, [("A", 4.0, "trb, dsl", None)])) == {
        ("TRB", "DSL"): 4
    }
    with pytest.raises(qapcore.InputError, match=r'C2: "DSK" is not .* "DSL"'):
        with_table(gym, "Programs", header, [("A", 4.0, "TRB > DSK", None)])
    header, rows = tidy_tables(gym)["Stations"]
    with pytest.raises(qapcore.InputError, match='"BEP" is in use'):
        with_table(gym, "Stations", header, rows[1:])


def damaged(data, chance):
    at, size = chance.randrange(len(data)), chance.randint(1, 30)
    pieces = [
        b"",
        chance.randbytes(size),
        data[chance.randrange(len(data)) :][:size],
        b"-1",
        b'"',
        b"\n",
        b"1e999",
    ]
    return (
        data[:at]
        if chance.random() < 0.1
        else data[:at] + chance.choice(pieces) + data[at + size :]
    )


SMALL = {"Programs": [HEADER, ["A", 3, "Bike > Mat"]], "Stations": STATIONS}


@pytest.mark.slow(quick_cases=63)
@pytest.mark.parametrize("seed", range(300))
def test_damaged_files_give_a_message_and_never_a_traceback(seed):
    chance = random.Random(seed)
    if seed % 3 == 0:
        files = {
            path.name: path.read_bytes()
            for path in sorted((DATA / chance.choice(["gym", "yard-small"])).iterdir())
        }
    else:
        choices = {path.name: path.read_bytes() for path in sorted(SAMPLE_FOLDER.glob("*.xlsx"))}
        files = dict(
            [chance.choice([*choices.items(), ("a.xls", xls(SMALL)), ("a.ods", ods(SMALL))])]
        )
    name = chance.choice(list(files))
    if seed % 3 == 1 and not name.endswith(".xls"):
        with zipfile.ZipFile(io.BytesIO(files[name])) as archive:
            members = {member: archive.read(member) for member in archive.namelist()}
        member = chance.choice(
            [
                member
                for member in members
                if "sheet" in member or "content" in member or "Strings" in member
            ]
        )
        files[name] = zipped(members | {member: damaged(members[member], chance)})
    else:
        files[name] = damaged(files[name], chance)
    try:
        assert build(read(files)).stations
    except qapcore.InputError as error:
        assert all(len(message) > 20 for message in error.messages)

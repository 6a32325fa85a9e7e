"""The user can always say which column is which."""

import shlex

import pytest

import qapcore
from qapcore.cli import main
from qapcore.reading.overrides import Correction
from qapcore.reading.tables import TableKind
from tests.reading.making import flows_of, read, reading

FILES = {"p.csv": "Program,Members,Last year,Sequence\nA,3,8,Bike > Mat\nB,1,2,Mat > Bike"}
LAST_YEAR = {("Bike", "Mat"): 8, ("Mat", "Bike"): 2}


def test_a_column_of_one_table_can_be_given_another_role():
    (table,) = reading(FILES).tables
    assert flows_of(read(FILES)) == {("Bike", "Mat"): 3, ("Mat", "Bike"): 1}
    assert (
        flows_of(read(FILES, corrections={table.id: Correction(roles={"members": (2,)})}))
        == LAST_YEAR
    )


@pytest.mark.parametrize(
    "columns", [{"members": "Last year"}, {"MEMBERS": "last  YEAR"}, {"members": "C"}]
)
def test_a_column_is_named_by_its_header_in_any_case_or_by_its_letter(columns):
    assert flows_of(read(FILES, columns=columns)) == LAST_YEAR


def test_the_tidy_columns_are_roles_too():
    files = FILES | {"s.csv": "Gerät,Platzbedarf,Steht in\nBike,4,L1\nMat,6,L2"}
    project = read(
        files, columns={"station": "Gerät", "Area": "Platzbedarf", "current_location": "Steht in"}
    )
    assert [(one.name, one.area, one.current) for one in project.stations] == [
        ("Bike", 4, ("L1",)),
        ("Mat", 6, ("L2",)),
    ]


def test_a_table_that_only_shares_the_header_keeps_its_reading():
    files = {
        "p.csv": "Program,Members,Qty,Sequence\nA,3,8,Bike > Mat",
        "s.csv": "Machine,Qty\nBike,2\nMat,1",
    }
    project = read(files, columns={"members": "Qty"})
    assert (flows_of(project), project.stations[0].count) == ({("Bike", "Mat"): 8}, 2)


def test_a_table_can_be_left_out():
    files = FILES | {"q.csv": "From,To,Trips\nBike,Mat,100"}
    project = read(files, corrections={"q.csv, A1": Correction(TableKind.UNUSED)})
    assert flows_of(project)["Bike", "Mat"] == 3


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        (
            {"members": "Last yeer"},
            'Did you mean "Last year"? The headers are "Program", "Members"',
        ),
        ({"memberz": "Last year"}, 'is no role of a column. Did you mean "members"?'),
        (
            {"rule": "Last year"},
            'p.csv, A1:D3: no reading of this table has "Last year" as the rule',
        ),
    ],
)
def test_what_was_told_is_used_or_refused(columns, words):
    with pytest.raises(qapcore.InputError) as caught:
        read(FILES, columns=columns)
    assert words in str(caught.value)


def test_the_line_in_a_warning_can_be_copied(tmp_path, capsys):
    (path := tmp_path / "p.csv").write_text(
        "Program,Members,Unit count ($),Sequence\nA,3,8,Bike > Mat"
    )
    assert main(["flows", str(path)]) == 0
    line = "--column" + capsys.readouterr().err.partition("--column")[2].splitlines()[0]
    assert main(["flows", str(path), "--json", *shlex.split(line)]) == 0
    assert '"trips": 8' in capsys.readouterr().out


def test_an_option_without_a_header_is_refused(capsys):
    assert main(["flows", "any.csv", "--column", "station"]) == 2
    assert "ROLE=HEADER" in capsys.readouterr().err


def test_the_count_can_be_told_in_a_table_of_its_own_under_unknown_headers():
    files = {
        "a.csv": "Xa,Xb\nHub,Saw > Mill\nPin,Mill > Saw",
        "b.csv": "Xc,Xd,Xe\n5,Hub,7\n2,Pin,9",
    }
    assert flows_of(read(files, columns={"members": "Xe"})) == {
        ("Saw", "Mill"): 7,
        ("Mill", "Saw"): 9,
    }


def test_a_benchmark_file_refuses_what_it_cannot_be_told():
    with pytest.raises(qapcore.InputError, match="no columns or tables"):
        read({"a.dat": "2\n0 1 1 0\n0 2 2 0"}, columns={"station": "Ward"})

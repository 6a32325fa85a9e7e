import json

from qapcore.cli import main
from tests.places import SAMPLE_FOLDER
from tests.reading.making import read, xlsx


def test_every_table_row_and_column_is_accounted_for(tmp_path, capsys):
    header = ["Part", "Coach", "Qty", "Route", "Empty"]
    rows = [
        header,
        ["A", "Ann", 3, "Saw > Mill"],
        header,
        ["Shafts"],
        ["B", "Bo", 4, "Mill > Saw"],
        ["Total", None, 7],
    ]
    (path := tmp_path / "a.xlsx").write_bytes(
        xlsx({"Parts": rows, "Rota": [["Who", "When"], ["Ann", "early"]]})
    )
    assert main(["flows", str(path), "--json"]) == 0
    parts, rota = json.loads(capsys.readouterr().out)["tables"]
    assert parts == {
        "file": "a.xlsx",
        "sheet": "Parts",
        "range": "A1:E6",
        "read_as": "programs, a sequence in a cell",
        "columns": {"sequence": "Route", "program": "Part", "members": "Qty"},
        "rows": 5,
        "rows_used": 2,
        "rows_not_used": {"a repeated header": 1, "a total": 1, "no sequence and no count": 1},
        "columns_not_used": ["Coach"],
    }
    assert (rota["read_as"], rota["rows"], rota["rows_used"]) == ("not used", 1, 0)


def test_a_drawn_floor_is_accounted_for():
    project = read({"gym.xlsx": (SAMPLE_FOLDER / "drawn-gym.xlsx").read_bytes()})
    assert [
        (one.sheet, one.rows_used) for one in project.accounts if one.read_as == "a drawn floor"
    ] == [("Floor", project.space.floors[0].cells.shape[0])]


def test_a_column_without_a_header_is_listed_by_its_letter():
    (account,) = read({"p.csv": "Program,,Members,Sequence\nA,old,3,Bike > Mat"}).accounts
    assert account.columns_not_used == ["B"]

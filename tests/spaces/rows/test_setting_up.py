"""Setting rows up, as the Floor page does."""

import itertools
from dataclasses import replace

import pytest

import qapcore
from qapcore.geometry import Facing, Row
from qapcore.project import Program, Project, Station, flow_matrix
from qapcore.reading.files.grid import Source
from qapcore.spaces import build, new_space
from qapcore.spaces.rows import doors
from qapcore.spaces.rows import edits as row_edits
from qapcore.spaces.rows.arrangements import Arrangement
from qapcore.spaces.rows.canvas import board_of, with_drag
from qapcore.spaces.rows.columns import row_columns, with_row_column
from qapcore.spaces.rows.floor import rows_floor_of
from qapcore.spaces.rows.views import with_kept_to_rows
from qapcore.views import PointerStroke, open_files
from qapcore.views.sheets import sheet_view, with_frame
from tests.places import DATA

READ = open_files([Source("gym.xlsx", (DATA / "gym.xlsx").read_bytes())])
GYM = row_edits.with_room(READ.reading.project, 20, 13, Arrangement.ISLAND, door=Facing.WEST)
TINY = Project(
    (Program("P", 1, ("A", "B")),),
    (Station("A", width=1), Station("B", width=1)),
    space=new_space(),
)


@pytest.mark.parametrize(
    ("arrangement", "size", "door"),
    list(
        itertools.product(Arrangement, [(20, 13), (9.5, 31), (6, 6), (80, 47.3)], [None, *Facing])
    ),
)
def test_every_ready_arrangement_can_be_walked(arrangement, size, door):
    project = row_edits.with_room(TINY, *size, arrangement, door=door)
    assert build(project).warnings == ()
    assert len(project.space.rows) >= 2
    assert rows_floor_of(project).extent[2:] == pytest.approx(size)


def test_a_door_adds_the_walks_in_and_out_and_can_be_taken_away():
    assert flow_matrix(READ.reading.project).sum() == 6777.5
    assert flow_matrix(GYM).sum() == 6777.5 + 2 * 1472.5
    assert doors.without_door(GYM).stations == READ.reading.project.stations


def test_an_entrance_that_programs_list_becomes_the_door_and_adds_no_walks():
    project = Project(
        (Program("P", 1, ("Door", "A")),),
        (Station("Door"), Station("A", width=1)),
        space=new_space(),
    )
    project = row_edits.with_room(project, 9, 9, Arrangement.WALLS, door=Facing.EAST)
    assert (
        project.station_names,
        flow_matrix(project).sum(),
        row_edits.without_width(project),
    ) == (
        ("Door", "A"),
        1,
        [],
    )


def with_homes():
    column = row_columns(GYM, READ)[0]
    guesses = column.guesses(GYM)
    assert (column.header, guesses["Island north"], guesses["Back wall"]) == (
        "Where it is now",
        "Island north",
        None,
    )
    return with_row_column(
        GYM, column, guesses | {"Window wall": "North wall", "Back wall": "South wall"}
    )


def test_rows_come_from_a_column_and_take_its_words():
    project = with_homes()
    assert [row.name for row in project.space.rows] == [
        "Back wall",
        "Window wall",
        "Island south",
        "Island north",
    ]
    assert project.stations[0].current == ("Window wall",) * 6
    assert build(project).current is not None


def test_stations_and_rules_follow_a_row_that_is_renamed_and_lose_one_that_goes():
    project = with_kept_to_rows(with_homes(), ["Treadmill"])
    frame = sheet_view(project, "Rows").frame()
    frame.loc[1, "Row"] = "Glass"
    renamed = with_frame(project, "Rows", frame)
    assert (renamed.stations[0].current[0], renamed.rules[0].other) == ("Glass", ("Glass",))
    gone = with_frame(renamed, "Rows", frame.drop(index=1))
    assert (gone.stations[0].current, gone.rules) == ((), ())


def test_a_row_stays_at_its_wall_when_its_depth_changes():
    frame = sheet_view(GYM, "Rows").frame()
    frame.loc[1, "Depth"] = 2.2
    assert with_frame(GYM, "Rows", frame).space.rows[1] == Row(
        "North wall", 0, 10.8, 20, 2.2, "south"
    )
    frame.loc[1, "Length"] = None
    with pytest.raises(qapcore.InputError, match='D3: the row "North wall" needs a Length'):
        with_frame(GYM, "Rows", frame)


def test_the_table_of_stations_keeps_rows_and_positions():
    project = with_homes()
    project = replace(
        project,
        stations=(replace(project.stations[0], positions=(1.0, 2.5)), *project.stations[1:]),
    )
    project = replace(
        project,
        stations=(
            *project.stations[:-2],
            replace(project.stations[-2], positions=(9.5,)),
            project.stations[-1],
        ),
    )
    assert with_frame(project, "Stations", sheet_view(project, "Stations").frame()) == project


def dragged(start, end):
    board = board_of(GYM)
    cells = [board.box(Row("", *point, 0, 0, Facing.NORTH).rect)[:2] for point in (start, end)]
    return with_drag(GYM, PointerStroke(*cells, dragged=True))


def test_dragging():
    assert dragged((10, 5), (11.03, 5.1)).space.rows[2] == Row(
        "Island south", 5, 4.1, 12, 2.4, "south"
    )
    assert dragged((15.9, 5), (14.4, 9)).space.rows[2] == Row(
        "Island south", 4, 4.1, 10.5, 2.4, "south"
    )
    assert dragged((4.1, 5), (-9, 5)).space.rows[2] == Row("Island south", 0, 4.1, 16, 2.4, "south")
    assert dragged((0, 6.5), (19.9, 3.5)).space.locations[0].x == 20
    assert dragged((18.5, 3.5), (19.9, 9.5)).space.rows[4] == Row(
        "Row 5", 18.5, 3.5, 6, 1.5, "west"
    )


def test_missing_widths_are_listed_and_filled_in():
    project = row_edits.with_room(
        replace(TINY, stations=(Station("A"), TINY.stations[1])),
        9,
        9,
        Arrangement.WALLS,
        Facing.EAST,
    )
    assert [one.name for one in row_edits.without_width(project)] == ["A"]
    assert build(row_edits.with_sizes(project, {"A": (2, None)})).space.geometry.width.tolist() == [
        2,
        1,
        0,
    ]


def test_a_machine_that_the_list_fixes_is_fixed_once_it_has_a_row():
    stations = b"Machine,Width,Bay,Fixed\nA,1,North,yes\nB,1,North,\nC,1,South,\n"
    read = open_files(
        [
            Source("machines.csv", stations),
            Source("programs.csv", b"Program,Members,Sequence\nP,1,A > B > C\n"),
        ]
    )
    project = row_edits.with_room(read.reading.project, 9, 9, Arrangement.FACING, door=None)
    assert "has no place yet" in project.warnings[1]
    project = with_row_column(
        project, row_columns(project, read)[0], {"North": "North wall", "South": "South wall"}
    )
    assert [one.fixed for one in project.stations] == [True, False, False]
    assert not any("no place yet" in warning for warning in project.warnings)


def test_a_door_that_is_added_later_lies_where_no_row_is():
    project = doors.with_any_door(row_edits.with_room(TINY, 14, 9, Arrangement.WALLS, door=None))
    assert build(project).space.geometry.floor.spots[0].x == 0

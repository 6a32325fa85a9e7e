"""Files that come one after the other, and clicks on a floor."""

from dataclasses import replace

import numpy as np
import pytest

from qapcore import views
from qapcore.changes.floor_edits import with_floors
from qapcore.geometry import AISLE, WALL, Floor
from qapcore.project import Project, Settings, Station
from qapcore.reading.files.grid import Source
from qapcore.spaces import new_space
from qapcore.views import PointerStroke, Tool
from qapcore.views.reading import sequences_table
from qapcore.views.space.floor import editor_view, usual_cell, with_grid_floor, with_mark
from tests.line import LINE

PROGRAMS = Source("programs.csv", b"Program,Sequence\nA,Bike > Mat")
COUNTS = Source("counts.csv", b"Program,Members\nA,7")
OTHER = Source("other.csv", b"Program,Members,Sequence\nB,2,Rower > Bench")


def test_counts_join_the_programs_that_wait():
    project = views.open_uploaded([COUNTS], views.open_files([PROGRAMS])).reading.project
    assert sequences_table(project, "Program").rows == [("A", 7, "Bike → Mat")]
    assert views.data_view(project)[0] == "Read 2 stations and 1 program."


def test_two_tables_of_trips_are_two_projects():
    assert views.open_uploaded([OTHER], views.open_files([PROGRAMS])).sources == (OTHER,)


@pytest.mark.parametrize(("count", "grid"), [(1, (1, 1)), (5, (2, 3)), (19, (4, 5))])
def test_the_usual_grid_is_just_enough(count, grid):
    assert (
        views.usual_grid(Project(space=new_space(), stations=(Station("A", count=count),))) == grid
    )


def marked(project, tool, start, end=None, name="", size=1):
    return with_mark(
        project,
        PointerStroke(start, end or start, bool(end)),
        number=0,
        tool=tool,
        name=name,
        size=size,
    )


@pytest.fixture
def empty():
    project = Project(
        LINE.programs,
        tuple(map(Station, "ABC")),
        space=new_space(),
        settings=Settings(cell_size=1.0),
    )
    return with_floors(project, (Floor("Floor", np.full((8, 10), AISLE, dtype=np.int16), ()),))


def test_a_click_places_a_square_and_another_erases_all_of_it(empty):
    project = marked(empty, Tool.STATION, (4.5, 3.5), name="A", size=3)
    (mark,) = editor_view(project, 0).canvas["marks"]
    assert (mark["lines"][0], mark["boxes"]) == ("A", [[3, 2, 3, 3]])
    assert views.floor_view(project, None)[:2] == ("Say where 2 stations stand now.", 2)
    assert marked(project, Tool.ERASE, (3.1, 2.1)).space.floors[0].marks == ()


def test_a_wall_is_dragged_in_either_direction(empty):
    cells = marked(empty, Tool.WALL, (6.2, 5.9), (2.7, 5.1)).space.floors[0].cells
    assert (cells == WALL).sum() == (cells[5, 2:7] == WALL).sum() == 5


@pytest.mark.parametrize(("unit", "cell"), [(None, 0.5), ("cm", 50), ("ft", 1.5)])
def test_a_first_floor_has_cells_of_about_half_a_metre(unit, cell):
    assert usual_cell(Project(space=new_space(), settings=Settings(distance_unit=unit))) == cell


def test_rows_are_made_to_measure_and_the_editor_says_what_is_next():
    project = with_grid_floor(
        Project(LINE.programs, tuple(map(Station, "ABC")), space=new_space()),
        (2, 3),
        size=2.0,
        aisle=1.5,
    )
    view = editor_view(project, 0)
    assert [mark["boxes"][0][2:] for mark in view.canvas["marks"]] == [[4, 4]] * 6
    # Locations, the aisles between and around them, and a wall of one cell on each side.
    assert view.note == "The floor is 13 m × 9.5 m, in cells of 50 cm."
    assert (view.waiting, view.next_location, view.faults) == (["A", "B", "C"], "L1", [])


def test_a_size_is_in_the_floors_unit_and_a_second_floor_keeps_the_cells(empty):
    fine = replace(empty, settings=Settings(cell_size=0.25))
    (mark,) = editor_view(marked(fine, Tool.LOCATION, (4.5, 3.5), name="L", size=0.75), 0).canvas[
        "marks"
    ]
    assert (mark["boxes"], usual_cell(fine)) == ([[3, 2, 3, 3]], 0.25)


def test_a_location_behind_a_wall_is_marked_on_the_canvas(empty):
    project = marked(marked(empty, Tool.STATION, (1, 1), name="A"), Tool.STATION, (8, 1), name="B")
    assert editor_view(project, 0).waiting == ["C"]
    view = editor_view(marked(project, Tool.WALL, (5, 0), (5, 7)), 0)
    assert len(view.faults) == 1
    assert view.canvas["faults"] in ([(1, 1)], [(1, 8)])

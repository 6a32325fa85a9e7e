"""Walls drawn by filling whole rows and columns."""

import pytest

from qapcore.geometry import WALL
from qapcore.project import distance_matrix
from qapcore.reading.files.grid import is_dark_hex
from tests.reading.making import read
from tests.reading.workbooks import DARK, LIGHT, WRITERS, Styled, as_xlsx, respelt

TABLES = {
    "p.csv": "Program,Members,Sequence\nA,1,Bike > Mat",
    "s.csv": "Setting,Value\nCell size,1",
}
_ = None


@pytest.fixture(params=WRITERS)
def opened(request):
    return lambda sheet: read(TABLES | {request.param: WRITERS[request.param](sheet)})


def walk(project):
    return distance_matrix(project)[
        project.location_names.index("Bike"), project.location_names.index("Mat")
    ]


def drawing(project):
    (floor,) = project.space.floors
    return [
        "".join("#" if cell == WALL else "x" if cell else "." for cell in row)
        for row in floor.cells
    ]


def test_a_dark_column_with_a_door(opened):
    assert walk(opened(Styled([["Bike", _, "Mat"]], {(6, 1): LIGHT}, columns={1: DARK}))) == 14


def test_a_dark_row_with_a_door(opened):
    assert walk(opened(Styled([["Bike"], [], ["Mat"]], {(1, 6): LIGHT}, rows={1: DARK}))) == 14


def test_a_light_row_is_a_way_through_a_dark_column(opened):
    assert walk(opened(Styled([["Bike", _, "Mat"]], rows={6: LIGHT}, columns={1: DARK}))) == 14


def test_two_parallel_walls_run_as_far_as_their_doors(opened):
    sheet = Styled([[_, _, "Bike", _, "Mat"], [_, _, _, _, "A"]], {(6, 1): LIGHT, (6, 5): LIGHT})
    sheet.columns = {1: DARK, 5: DARK}
    assert drawing(opened(sheet)) == ["#x.x#", "#..x#", *["#...#"] * 4, "....."]


@pytest.mark.parametrize("name", ["Floor", "Sheet1"])
def test_lines_that_frame_the_floor_end_at_its_corners(opened, name):
    values = [["Our gym"], [], [_, _, "Bike", _, "Mat"], [], [], [], [], [_] * 9 + ["Drawn in May"]]
    project = opened(Styled(values, rows={1: DARK, 4: DARK}, columns={1: DARK, 6: DARK}, name=name))
    assert drawing(project) == ["######", "#x.x.#", "#....#", "######"]


def test_a_titles_band_is_no_wall(opened):
    room = [list("#####"), ["#", "Bike", _, "Mat", "#"], list("#####")]
    assert drawing(opened(Styled([["Our gym"], [], *room], rows={0: DARK}))) == [
        "#####",
        "#x.x#",
        "#####",
    ]


def test_the_rest_of_the_sheet_greyed_out_adds_nothing():
    data = as_xlsx(Styled([["Bike", _, "Mat"]], columns={5: DARK}))
    assert drawing(read(TABLES | {"a.xlsx": respelt(data, {'max="6"': 'max="16384"'})})) == ["x.x"]


def test_notes_under_a_dark_band_are_no_floor(opened):
    assert not opened(
        Styled([[_, "Notes"], [_, "Ask Ann"]], rows={0: DARK}, columns={0: DARK}, name="Sheet1")
    ).space.floors


def test_a_colour_that_cannot_be_read_is_refused_and_not_taken_for_light():
    assert (is_dark_hex("#000000"), is_dark_hex("#FFFFFF"), is_dark_hex("transparent")) == (
        True,
        False,
        False,
    )
    with pytest.raises(ValueError, match="hex"):
        is_dark_hex("#000")

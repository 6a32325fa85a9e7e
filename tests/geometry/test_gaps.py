from dataclasses import replace

import pytest

import qapcore
from qapcore.analysis.mending import mending
from qapcore.geometry import Location
from qapcore.project import Project, Rule, RuleKind, Settings, straight_gaps, with_tables
from qapcore.saving.writer import workbook_bytes
from qapcore.spaces import build, new_space
from tests.line import LINE
from tests.reading.making import read, xlsx

PROGRAMS = [["Program", "Members", "Sequence"], ["P", 1, "x > y"]]
SETTINGS = [["Setting", "Value"], ["Cell size", 2], ["Floor height", 3], ["Floor change factor", 5]]


def test_points_and_rectangles_through_a_floor():
    places = (
        Location("A", 0, 0, "0"),
        Location("B", 4, 0, "1"),
        Location("C", 10, 9, "0", width=4, depth=6),
    )
    gaps = straight_gaps(
        Project(
            space=new_space(locations=places),
            settings=Settings(floor_height=3, floor_change_factor=5),
        )
    )
    assert gaps[0].tolist() == [0, 5, 10]


def drawn(**floors):
    sheets = {
        name.replace("_", " "): [[text.strip() or None for text in row] for row in rows]
        for name, rows in floors.items()
    }
    for row in (row for rows in sheets.values() for row in rows):
        row[:] = ["Lift" if text == "^" else text for text in row]
    project = read({"plan.xlsx": xlsx({"Programs": PROGRAMS, "Settings": SETTINGS, **sheets})})
    return dict(zip(project.location_names, straight_gaps(project)[0].tolist(), strict=True))


def test_drawn_rooms_through_walls_and_around_corners():
    assert drawn(Floor=["AAA#B", "A  # ", "A C  ", "    D"]) == {
        "A": 0,
        "B": 2,
        "C": 2,
        "D": (2**2 + 4**2) ** 0.5,
    }


def test_a_smaller_floor_lies_over_the_lift():
    assert drawn(Floor_1=["A  ^.", "....."], Floor_2=["^B", ".."])["B"] == pytest.approx(
        (6**2 + 3**2) ** 0.5
    )


def test_a_table_of_distances_is_not_enough(gym):
    project = with_tables(gym, locations=tuple(map(Location, gym.location_names)))
    with pytest.raises(qapcore.InputError, match="needs a drawn floor, or X and Y"):
        build(replace(project, rules=(Rule(RuleKind.CLEAR_OF, "TRB", ("DSL",), 9),)))


def test_a_broken_rule_comes_with_the_fewest_moves_that_mend_it():
    project = replace(LINE, rules=(Rule(RuleKind.CLEAR_OF, "A", ("C",), 4),))
    assert read({"saved.xlsx": workbook_bytes(project)}) == project
    assert mending(build(project, max_moves=0)).sentence == (
        '1 move mends the rules that today\'s layout breaks, and no fewer can: "C" from "2" to "5".'
    )
    assert mending(build(LINE)) is None

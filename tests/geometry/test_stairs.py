import pytest

import qapcore
from qapcore.changes.scenarios import with_changes, with_scenario
from qapcore.charts import Pane, drawing_svg, picture
from qapcore.geometry import Stairs
from qapcore.project import Change, ChangeKind, distance_matrix, with_tables
from qapcore.saving.writer import workbook_bytes
from qapcore.spaces import build
from tests.reading.making import read, xlsx

ROOMS = [
    ["Room", "X", "Y", "Floor"],
    ["A", 0, 0, 0],
    ["B", 30, 0, 0],
    ["C", 30, 0, 1],
    ["D", 0, 0, 3],
]
SHEETS = {
    "Programs": [["Program", "Members", "Sequence"], ["P", 1, "x > y"]],
    "Rooms": ROOMS,
    "Settings": [["Setting", "Value"], ["Floor height", 4], ["Floor change factor", 3]],
}
TWO = [["Name", "X", "Y"], ["West", -2, 0], ["Lift: 1", 40, 5]]


def building(**more):
    return read({"by-the-stairs.xlsx": xlsx(SHEETS | more)})


def test_each_walk_takes_the_best_stairs():
    distance = distance_matrix(building(Stairs=TWO))
    assert [distance[0, 1], distance[1, 2], distance[0, 3]] == [30, 15 + 3 + 15, 2 + 36 + 2]


@pytest.mark.parametrize(
    "sheets",
    [
        {"Lifts": [["Name", "X (m)", "Y (m)"], ["North", 1, 2]]},
        {"Stairs": [["Name", "X", "Y"], ["North", 1, 2], ["Total", 1, 2]]},
        {"Sheet3": [["Stairs or lift", "X", "Y"], ["North", 1, 2]]},
        {"Stairs and lifts": [["Name", "Floor", "X", "Y"], ["North", 0, 1, 2], ["north", 1, 1, 2]]},
    ],
)
def test_stairs_are_known_by_their_title_or_header(sheets):
    project = building(**sheets)
    assert (project.space.stairs, len(project.space.locations)) == ((Stairs("North", 1, 2),), 4)
    assert read({"saved.xlsx": workbook_bytes(project)}) == project


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (["East", 3, None], 'Stairs, C4: "East" needs both'),
        (["West", 1, 1], 'Stairs, A4: "West" is listed twice'),
    ],
)
def test_faults_name_their_cell(row, words):
    with pytest.raises(qapcore.InputError, match=words):
        building(Stairs=[*TWO, row])


def test_stairs_that_are_missing_or_not_used_are_warned_of():
    project = building(Stairs=TWO)
    assert not build(project).warnings
    assert "change floor anywhere" in build(building()).warnings[0]
    assert (
        "not used: all locations are on one"
        in build(with_tables(project, locations=project.space.locations[:2])).warnings[0]
    )


def test_stairs_are_on_every_floor_of_the_plan():
    problem = build(building(Stairs=TWO))
    for level in problem.plan(problem.home).ground.levels:
        assert level.marks["Lift: 1"][0].centre == pytest.approx((40, 5))
        assert level.bounds.union(level.marks["Lift: 1"][0]) == pytest.approx(level.bounds)


@pytest.mark.parametrize("closed", ["A", "C"])
def test_closing_a_room_changes_no_other_walk(closed):
    rooms = [
        ROOMS[0],
        ["A", 0, 0, "Garden"],
        ["C", 9, 0, "Middle"],
        ["B", 3, 0, "Garden"],
        ["D", 0, 0, "Roof"],
    ]
    project = with_changes(
        building(Rooms=rooms, Stairs=TWO), "Less", [Change(ChangeKind.CLOSE_LOCATION, closed)]
    )
    left = [at for at, name in enumerate(project.location_names) if name != closed]
    assert (
        distance_matrix(with_scenario(project, "Less")) == distance_matrix(project)[left][:, left]
    ).all()


def test_the_plan_counts_a_trip_between_floors_by_the_stairs():
    problem = build(project := building(Stairs=TWO))
    drawing = picture([Pane("", project, problem, ((1,), (2,)))], (900, 500))
    assert drawing.lines
    assert "trips of over 33 " in drawing_svg(drawing, "")


def test_every_length_is_converted_to_the_distance_unit():
    rooms = [["Room", "X (m)", "Y (cm)", "Floor"], ["A", 1, -200, 0], ["B", "300 cm", 0, 1]]
    rules = [
        ["Rule", "Station", "Other", "Distance (ft)"],
        ["clear of", "x", "y", 10],
        ["within", "x", "y", "5000 cm"],
    ]
    project = read(
        {
            "a.xlsx": xlsx(
                {"Rules": rules, "Stairs": [["Name", "X (cm)", "Y (mm)"], ["S", 50, 100]]}
                | SHEETS
                | {"Rooms": rooms}
            )
        }
    )
    assert project.settings.distance_unit == "m"
    assert [(one.x, one.y) for one in (*project.space.locations, *project.space.stairs)] == [
        (1, -2),
        (3, 0),
        (0.5, 0.1),
    ]
    assert [rule.distance for rule in project.rules] == [3.048, 50]


def test_a_table_of_distances_in_another_unit_is_warned_of():
    table = [["From", "To", "Distance (ft)"], ["A", "B", 3]]
    sheets = {
        "Programs": SHEETS["Programs"],
        "Distances": table,
        "Settings": [["Setting", "Value"], ["Distance unit", "m"]],
    }
    assert (
        "say ft, but are taken to be in the Distance unit, m"
        in read({"a.xlsx": xlsx(sheets)}).warnings[0]
    )


@pytest.mark.parametrize(
    ("floors", "climbed", "is_doubted"),
    [
        (["Ground", "Lower Ground", "First"], 1, True),
        (["Ground", "-1 Lower ground", "First"], 2, False),
        (["East", "East", "West"], 1, False),
    ],
)
def test_floors_whose_names_give_no_order_are_said_to_be_stacked_as_listed(
    floors, climbed, is_doubted
):
    problem = build(
        building(
            Rooms=[
                ROOMS[0],
                *([name, 0, 0, floor] for name, floor in zip("ABC", floors, strict=True)),
            ]
        )
    )
    assert problem.space.distance[1, 2] == 12 * climbed
    assert (
        any('as listed: "Ground", "Lower Ground" and "First"' in note for note in problem.warnings)
        == is_doubted
    )
    assert any("stacked" in note for note in problem.warnings) == is_doubted


def storeys(lower, upper):
    """Two drawn floors with cells of 2 m, and a climb of 3 m. ^ is the stairs."""
    plans = {"Floor 1": lower, "Floor 2": upper}
    sheets = {
        name: [[{"^": "Stairs"}.get(cell, cell) for cell in row] for row in rows]
        for name, rows in plans.items()
    }
    settings = [["Setting", "Value"], ["Distance unit", "m"], ["Cell size", 2], ["Floor height", 3]]
    return read(
        {"plan.xlsx": xlsx({"Programs": SHEETS["Programs"], "Settings": settings, **sheets})}
    )


STAIRS_TOP_LEFT = ["^x........", *[".........."] * 4]


@pytest.mark.parametrize(
    ("upper", "detour"),
    [
        (["^y........", *[".........."] * 4], 0),
        (["...^y.....", *[".........."] * 4], 0),
        (["y^", ".."], 0),
        ([*[".........."] * 4, "........y^"], 2 * (3 + 8)),
        ([*["..........."] * 4, ".........y^"], 2 * (3 + 8)),
    ],
)
def test_landings_that_no_flight_could_join_cost_the_walk_between_them(upper, detour):
    project = storeys(STAIRS_TOP_LEFT, upper)
    result = qapcore.solve(project)
    assert result.cost == 2 + 3 + detour + 2
    assert any(
        f"lies {detour} m from where it is on Floor 1" in text for text in result.warnings
    ) == bool(detour)

"""New locations, edited sequences, scaled demand and nearest copies."""

from dataclasses import replace

import numpy as np
import pytest

import qapcore
from qapcore.analysis import kept, moving, wording
from qapcore.changes.floor_edits import with_floors
from qapcore.changes.scenarios import with_changes, with_scenario
from qapcore.geometry import Location, aisle_floor
from qapcore.project import (
    Change,
    ChangeKind,
    Matrix,
    Program,
    Project,
    Settings,
    Station,
    distance_matrix,
    flow_list,
    location_sizes,
)
from qapcore.project.project import with_settings
from qapcore.reports import content
from qapcore.saving.writer import workbook_bytes
from qapcore.spaces import build, new_space
from qapcore.views import scenarios_view
from tests.line import LINE
from tests.oracle import random_project
from tests.projects import without_current
from tests.reading.making import read


def changed(project, *changes):
    project = with_changes(project, "New", changes)
    assert read({"saved.xlsx": workbook_bytes(project)}).scenarios == project.scenarios
    return with_scenario(project, "New")


def test_a_sequence_is_edited_and_all_demand_is_scaled():
    project = replace(LINE, flows=Matrix(("A", "B"), ("A", "B"), np.array([[0, 0], [4.0, 0]])))
    new = changed(
        project,
        Change(ChangeKind.SCALE_DEMAND, number=150),
        Change(ChangeKind.SEQUENCE, "p", items=("a", "C")),
    )
    assert flow_list(new) == [("A", "C", 15), ("B", "A", 6), ("C", "A", 3)]


def test_a_second_store_at_the_far_end_saves_walking_if_people_take_the_nearest():
    project = Project(
        space=new_space(
            locations=tuple(Location(name, x, 0) for name, x in (("0", 0), ("1", 5), ("9", 100)))
        ),
        programs=(
            Program("West", 100, ("W", "Store", "W")),
            Program("East", 5, ("E", "Store", "E")),
        ),
        stations=tuple(
            Station(name, current=(at,), fixed=True)
            for name, at in (("W", "0"), ("E", "9"), ("Store", "1"))
        ),
    )
    room = Change(ChangeKind.ADD_LOCATION, "Far", items=("105", "-0.5"))
    for uses, walked in (("nearest", 100 * 10 + 5 * 11), ("any", 100 * 110.5 + 5 * 100.5)):
        result = qapcore.solve(
            changed(project, room, Change(ChangeKind.COPIES, "Store", 2, (uses,)))
        )
        assert (result.cost, result.current_cost, result.moves, result.proven_optimal) == (
            walked,
            walked,
            0,
            True,
        )


def test_a_location_beside_another_takes_its_walks_zone_and_costs():
    project = random_project(4, "spread")
    new = changed(project, Change(ChangeKind.ADD_LOCATION, "Annex", 7, ("L1", "0.5")))
    assert distance_matrix(new)[-1].tolist() == [*(distance_matrix(project)[1] + 0.5), 0]
    assert new.space.locations[-1] == replace(project.space.locations[1], name="Annex", capacity=7)
    assert (build(new).placement[:, -1] == build(project).placement[:, 1]).all()


DRAWN = with_floors(
    replace(without_current(LINE), settings=Settings(cell_size=2)),
    (aisle_floor("Floor", 1, 3, size=1, aisle=3),),
)


def test_a_location_is_drawn_on_free_cells():
    new = changed(DRAWN, Change(ChangeKind.ADD_LOCATION, "Annex", items=("D2:F2",)))
    assert (location_sizes(new)[-1].area, distance_matrix(new)[-1, 0]) == (12, 6)


@pytest.mark.parametrize(
    ("project", "items", "words"),
    [
        (DRAWN, ("D5:E5",), "would cover a wall, stairs or another location"),
        (DRAWN, ("D2:ZZ2",), "its cells, such as C4:E6"),
        (DRAWN, ("D2", "Roof"), 'there is no floor "Roof"'),
        (LINE, ("3", "nan"), "its X and Y"),
        (LINE, (), "its X and Y"),
        (random_project(1), ("L1", "-2"), "the location that it is reached from"),
    ],
)
def test_a_location_that_is_given_wrongly_says_how_to_give_it(project, items, words):
    with pytest.raises(qapcore.InputError, match=words):
        changed(project, Change(ChangeKind.ADD_LOCATION, "Annex", items=items))


def test_a_station_that_is_turned_out_is_moved_and_not_new():
    result = qapcore.solve(changed(LINE, Change(ChangeKind.CLOSE_LOCATION, "4")), max_moves=0)
    (group,) = moving.move_plan(result.problem, result.places)
    assert [moving.describe(result.problem, step) for step in group.steps] == [
        "Move B from 4, which closes, to 3"
    ]
    assert (
        'The location of "B" closes. For "before", each takes the best free one ("3")'
        in result.warnings[0]
    )


def test_a_scenario_is_set_against_today():
    project = with_changes(
        with_settings(LINE, distance_unit="m"),
        "Busy",
        [Change(ChangeKind.SCALE_DEMAND, number=200)],
    )
    for name in ("", "Busy"):
        project = kept.with_result(project, name, qapcore.solve(project, scenario=name))
    (*_, on_the_page), reported = (
        scenarios_view(project).compared,
        content.report(project, "", None),
    )
    (table,) = on_the_page.parts
    assert table.rows == [["Busy", "All demand is 200% of today's", "52 m more", "24 m more"]]
    assert table == reported.sheets()["What scenarios change"]
    assert table in reported.sheets().values()


def test_a_factor_or_a_cell_formatted_as_a_percentage_is_not_taken_for_one():
    with pytest.raises(qapcore.InputError, match="For 130%, give 130"):
        changed(LINE, Change(ChangeKind.SCALE_DEMAND, number=1.3))


def test_closing_the_location_of_a_fixed_station_says_what_becomes_of_it_and_of_its_cost():
    project = with_settings(LINE, move_cost=100)
    new = changed(project, Change(ChangeKind.FIX, "B"), Change(ChangeKind.CLOSE_LOCATION, "4"))
    result = qapcore.solve(new)
    assert (
        'Although fixed, "B" must leave a location that closes, and may go anywhere.'
        in result.warnings
    )
    assert 'the cost of moving leaves out "B"' in wording.worth_inputs(new, result.problem)
    assert "leaves out" not in wording.worth_inputs(project, build(project))

"""Move plans are replayed on floors that share no code with the planner."""

import itertools
from dataclasses import replace

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import qapcore
from qapcore.analysis.moving import Step, describe, most_parked, move_plan
from qapcore.project import with_tables
from qapcore.project.project import with_settings
from qapcore.spaces import build
from tests import open_halls
from tests.line import LINE
from tests.oracle import Oracle, random_project
from tests.places import SAMPLE_FOLDER
from tests.projects import PROJECTS
from tests.reading.making import read
from tests.spaces.hall.making import random_hall
from tests.spaces.rows.making import small

HAIR = 1e-8


def named(problem, layout):
    return {
        name: list(problem.space.names(place))
        for name, place in zip(problem.stations, layout, strict=True)
    }


def room_at_locations(project, problem, standing, step):
    return Oracle(project).fits(named(problem, standing))


def room_in_rows(project, problem, standing, step):
    """What slides needs all that it passes over."""
    if not step.end:
        return True
    width, ends = (
        problem.space.geometry.width,
        [step.start[1], step.end[1]] if step.slide else step.end[1:],
    )
    low, high = min(ends), max(ends) + width[step.station]
    others = (
        (i, place[1])
        for i, place in enumerate(standing)
        if i != step.station and place[:1] == step.end[:1]
    )
    is_in_row = (
        step.end[1] > -HAIR
        and step.end[1] + width[step.station] < project.space.rows[step.end[0]].length + HAIR
    )
    return is_in_row and all(
        start > high - HAIR or start + width[i] < low + HAIR for i, start in others
    )


def room_in_hall(project, problem, standing, step):
    boxes = [(x, y, x + width, y + depth) for x, y, width, depth in filter(None, standing)]
    sides = (project.settings.hall_width, project.settings.hall_depth)
    is_inside = all(
        box[at] > -1e-6 and box[at + 2] < sides[at] + 1e-6 for box in boxes for at in (0, 1)
    )
    return is_inside and not any(
        itertools.starmap(open_halls.overlap, itertools.combinations(boxes, 2))
    )


def replayed(project, result):
    problem, plan = result.problem, move_plan(result.problem, result.places)
    has_room = {"rows": room_in_rows, "blocks": room_in_hall}.get(
        problem.space.name, room_at_locations
    )
    standing = list(problem.home)
    for group in plan:
        for step in group.steps:
            assert standing[step.station] == step.start
            standing[step.station] = step.end
            assert has_room(project, problem, standing, step), describe(problem, step)
        assert problem.with_max_moves(None).violations(tuple(standing)) == []
        assert group.saving == pytest.approx(
            result.current_cost - problem.cost(tuple(standing)), abs=1e-6
        )
        assert problem.space.name != "single" or most_parked(group.steps) <= 1
    assert tuple(standing) == result.places
    assert all(one.saving < other.saving for one, other in itertools.pairwise(plan))
    return plan


@pytest.mark.slow(quick_cases=1)
@settings(max_examples=40)
@pytest.mark.parametrize("model", ["single", "shared", "spread", "rows", "blocks"])
@given(
    seed=st.integers(0, 10**6),
    stations=st.integers(3, 12),
    rules=st.booleans(),
    one_is_new=st.booleans(),
)
def test_no_step_is_impossible_and_each_group_leaves_a_layout_that_works(
    model, seed, stations, rules, one_is_new
):
    if model in ("rows", "blocks"):
        project = with_settings(
            small(seed, 6, length=(4,)) if model == "rows" else random_hall(seed), max_moves=None
        )
        project = project if rules else replace(project, rules=())
    else:
        project = random_project(seed, model, min(stations, 7) if rules else stations, rules=rules)
    if one_is_new and not project.stations[0].fixed and model != "blocks":
        project = replace(
            project, stations=(project.stations[0].standing_at(()), *project.stations[1:])
        )
    try:
        # A short search ends anywhere, which makes for all kinds of plans.
        result = qapcore.solve(project, iterations=300, threads=1, seed=seed)
    except qapcore.InputError:
        assume(False)
    assume(result.problem.current and not result.problem.space.space_faults(result.problem.home))
    replayed(project, result)


@pytest.mark.parametrize("name", ["Large gym", "Storage yard", "Gym with real sizes", "Factory"])
def test_the_samples_plans_can_be_followed(name):
    project = PROJECTS[name]()
    result = qapcore.solve(project, iterations=20_000, threads=1)
    problem, standing = result.problem, list(result.problem.home)
    for step in (step for group in move_plan(problem, result.places) for step in group.steps):
        standing[step.station] = step.end
        assert problem.space.space_faults(tuple(standing)) == []
    assert tuple(standing) == result.places


def texts(problem, layout):
    return [
        [describe(problem, step) for step in group.steps] for group in move_plan(problem, layout)
    ]


def test_a_station_is_parked_at_a_free_location_or_else_off_the_floor():
    # A is at 1, B at 4 and C at 2.
    assert texts(build(LINE), ((0,), (1,), (3,))) == [
        ["Take C from 2, and park it at 3", "Move B from 4 to 2", "Move C from 3 to 4"]
    ]
    full = build(
        with_tables(
            LINE, locations=tuple(place for place in LINE.space.locations if place.name in "124")
        )
    )
    assert texts(full, ((0,), (1,), (2,)))[0][0].endswith("nearby, since no free location fits it")


def test_a_chain_can_be_left_off_where_it_has_already_gained():
    assert texts(build(LINE), ((3,), (2,), (1,))) == [
        ["Move B from 4 to 3"],
        ["Move A from 1 to 4"],
    ]


def test_a_free_room_is_filled_only_after_it_has_served_for_parking():
    project = read(
        {
            "programs.csv": "Program,Members,Sequence\nP,9,C > A\nQ,1,B > A",
            "stations.csv": "Station,Area,Current location\nA,40,1\nB,40,2\nC,10,4",
            "locations.csv": "Location,X,Y,Area\n1,0,0,40\n2,10,0,40\n3,20,0,40\n4,90,0,10",
        }
    )
    steps = [text for group in texts(build(project), ((1,), (0,), (2,))) for text in group]
    assert (steps[0].endswith("park it at 3"), steps[-1]) == (True, "Move C from 4 to 3")


def test_a_block_that_keeps_its_corner_is_said_to_change_its_shape():
    problem = build(qapcore.read(SAMPLE_FOLDER / "factory.xlsx"))
    step = Step(problem.stations.index("Board store"), (48, 0, 10, 18), (48, 0, 20, 9))
    assert (
        describe(problem, step)
        == "Move Board store from X 48 m, Y 0 m (10 × 18 m) to X 48 m, Y 0 m (20 × 9 m)"
    )

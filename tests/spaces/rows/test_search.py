"""Against plain geometry and enumeration, which share no code with the model."""

import csv
import itertools
import math
import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

import qapcore
from qapcore.geometry import Location, Metric, Row
from qapcore.project import Station, with_tables
from qapcore.project.project import with_settings
from qapcore.search import Run
from qapcore.spaces import build, model_named
from qapcore.spaces.rows.search import annealing, one_row
from qapcore.spaces.rows.search.annealing import RowsAnnealer
from qapcore.spaces.rows.search.kernel_data import rows_data
from tests import halls
from tests.places import ROOT
from tests.spaces.rows.making import NORTH, ROOM, SOUTH, line, small, with_station


def solved(project, iterations=30_000, **more):
    try:
        return qapcore.solve(project, iterations=iterations, threads=2, **more)
    except (qapcore.InfeasibleError, qapcore.NoLayoutFoundError):
        return None


def check_geometry(project, result, grid):
    copies = list(halls.boxes_of(project, result.footprints))
    assert not any(halls.clash(project, *pair) for pair in itertools.combinations(copies, 2))
    assert [row.name for _, row, _ in copies if row] == [
        row for name, rows in result.layout.items() for row in rows if name != "Door"
    ]
    return copies


@pytest.mark.slow(quick_cases=3)
@pytest.mark.parametrize("seed", [*range(100), 213, 486])
def test_small_projects_get_the_least_walking(seed):
    project = small(seed)
    grid = halls.Grid(project.space.rows, ROOM)
    least, result = halls.least_walking(project, grid), solved(project, iterations=None)
    if least is None:
        # Off the grid, a straight line may just keep its distance.
        assert result is None or project.rules[0].kind == "clear of"
        return
    assert result.lower_bound <= min(least, result.cost) + 1e-9
    assert result.cost <= least + 1e-9
    assert result.cost == pytest.approx(least) or project.rules[0].distance


@pytest.mark.slow
@settings(max_examples=60, deadline=None, derandomize=True, database=None)
@given(st.integers(0, 10**6), st.integers(2, 7))
def test_nothing_overlaps_and_the_cost_follows_from_the_footprints(seed, stations):
    project = small(seed, stations, length=(3.5, 4))
    project = replace(project, rules=tuple(rule for rule in project.rules if rule.distance is None))
    if result := solved(project, 3000):
        grid = halls.Grid(project.space.rows, ROOM)
        copies = check_geometry(project, result, grid)
        assert halls.keeps_rules(project, copies, grid)
        assert result.cost == pytest.approx(halls.walking_in(project, copies, grid))
        assert (result.moves or 0) == halls.moves_in(project, copies)
        assert project.settings.max_moves is None or result.moves <= project.settings.max_moves


@pytest.mark.parametrize("seed", range(12))
def test_straight_walks_are_no_longer_than_in_the_layout_for_right_angles(seed):
    project = replace(small(seed, 5, length=(4,)), rules=())
    straight = with_settings(project, metric=Metric.STRAIGHT)
    if square := solved(project):
        result = solved(straight)
        check_geometry(straight, result, None)
        assert (
            result.cost <= build(straight).cost(square.places) * 1.001 <= square.cost * 1.001 + 1e-9
        )


def random_line(chance, count, **more):
    widths = {name: chance.randint(3, 30) / 10 for name in "ABCDEFGHIJKLMNOPQRSTUVWX"[:count]}
    flows = [(chance.randint(1, 9), chance.sample(list(widths), 2)) for _ in range(3 * count)]
    return line(widths, flows, **more)


@pytest.mark.parametrize("seed", range(30))
def test_one_row_is_proven_with_any_clearances_and_a_door_beyond_an_end(seed):
    chance = random.Random(seed)
    project = random_line(chance, 6, length=30)
    clearances = {
        one.name: chance.choice([0, 0.2, 0.9]) if seed % 2 else 0.3 for one in project.stations
    }
    stations = tuple(replace(one, clearance=clearances[one.name]) for one in project.stations)
    widths, door = {one.name: one.width for one in stations}, [None, -2, 33][seed % 3]
    project = replace(project, stations=stations)
    if door:
        project = with_tables(
            replace(project, stations=(*stations, Station("In", current=("In",)))),
            locations=(Location("In", door, 1),),
        )
        project = with_settings(project, entrance="In")

    def cost(order):
        gaps = [max(clearances[one], clearances[other]) for one, other in itertools.pairwise(order)]
        ends = np.cumsum([widths[name] + gap for name, gap in zip(order, [0, *gaps], strict=True)])
        at = {
            name: end - widths[name] / 2 + (30 - ends[-1]) * (door == 33)
            for name, end in zip(order, ends, strict=True)
        }
        walks = (
            [door] * bool(door) + [at[name] for name in one.sequence] + [door] * bool(door)
            for one in project.programs
        )
        return sum(
            one.members * np.abs(np.diff(walk)).sum()
            for one, walk in zip(project.programs, walks, strict=True)
        )

    result = qapcore.solve(project)
    assert (result.cost, result.proven_optimal) == (
        pytest.approx(min(map(cost, itertools.permutations(widths)))),
        True,
    )


def test_twenty_in_a_row_are_proven_and_more_are_not_called_so():
    assert qapcore.solve(random_line(random.Random(1), 20)).proven_optimal
    result = qapcore.solve(random_line(random.Random(1), 24), iterations=50)
    assert 0 < result.lower_bound < result.cost
    assert not result.proven_optimal


def test_exact_says_when_it_cannot_prove():
    result = qapcore.solve(replace(small(3), rules=()), "exact", iterations=200_000)
    assert not result.proven_optimal
    assert any("exact ran the heuristic search only" in warning for warning in result.warnings)


@pytest.mark.parametrize("seed", range(15))
def test_positions_for_given_orders_are_those_of_a_linear_program(seed):
    chance = random.Random(seed)
    rows = (Row("Front", 0, 0, 25, 1, NORTH), Row("Back", 1.3, 3, 22, 1, SOUTH))
    problem = build(with_settings(random_line(chance, 12, rows=rows), clearance=0.2))
    (lane,) = Run(problem, seed).lanes(1)
    lane.work_left, annealer = math.inf, RowsAnnealer(problem, rows_data(problem), lane)
    places = annealer.places_from(((),) * 12)
    row, starts = places
    with pytest.raises(StopIteration) as ended:
        next(annealer.optimise_positions(places))
    layout = annealer.layout_of(ended.value.value)

    # The variables are the middles, then each pair's distance along the rows.
    width, pairs, limits = problem.space.geometry.width, np.argwhere(problem.flow), []
    unit = np.eye(12 + len(pairs))
    for at, (i, j) in enumerate(pairs, 12):
        limits += [(unit[i] - unit[j] - unit[at], 0), (unit[j] - unit[i] - unit[at], 0)]
    for i, j in itertools.pairwise(np.lexsort((starts, row))):
        limits += [(unit[i] - unit[j], -0.2 - (width[i] + width[j]) / 2)] * int(row[i] == row[j])
    spans = [
        (rows[k].x + wide / 2, rows[k].x + rows[k].length - wide / 2)
        for k, wide in zip(row, width, strict=True)
    ]
    trips = problem.flow[tuple(pairs.T)]
    best = linprog(
        [0] * 12 + list(trips), *zip(*limits, strict=True), bounds=spans + [(0, None)] * len(pairs)
    )
    assert not problem.violations(layout)
    assert problem.cost(layout) == pytest.approx(
        best.fun + 2 * trips @ (row[pairs[:, 0]] != row[pairs[:, 1]])
    )


def test_the_same_seed_gives_the_same_layout():
    project = replace(small(5, 7, length=(4,)), rules=())
    assert solved(project, 5000, seed=3).places == solved(project, 5000, seed=3).places


def test_what_nobody_visits_stays_where_it_is():
    rows = (Row("Front", 0, 0, 9, 1, NORTH), Row("Back", 0, 3, 9, 1, SOUTH))
    project = line({"A": 1, "B": 1, "Idle": 2}, [(5, "AB")], rows=rows)
    for name, row, position in (("A", "Front", 0.0), ("B", "Front", 4.0), ("Idle", "Back", 3.3)):
        project = with_station(project, name, current=(row,), positions=(position,))
    result = solved(project)
    assert (result.cost, result.moves, result.footprints["Idle"][0]["x0"]) == (5, 0, 3.3)


REFERENCE = ROOT.parent / "shared" / "data" / "rows" / "reference.csv"


@pytest.mark.skipif(not REFERENCE.exists(), reason="needs ../shared/data")
def test_the_public_values_are_reached():
    for name, best, _ in list(csv.reader(REFERENCE.read_text().splitlines()))[1:]:
        project = qapcore.read(REFERENCE.parent / name)
        result = qapcore.solve(project, target=float(best), iterations=20_000_000, threads=2)
        assert result.lower_bound <= result.cost <= float(best), name


def test_the_rehearsals_call_every_kernel(monkeypatch):
    called = set()
    kernels = [
        (annealing, "anneal"),
        (annealing, "slide_best_set"),
        (one_row, "iterated_local_search"),
        (one_row, "fill_table"),
    ]
    for module, name in kernels:
        kernel = getattr(module, name)
        monkeypatch.setattr(
            module,
            name,
            lambda *given, name=name, kernel=kernel: called.add(name) or kernel(*given),
        )
    for project, method in model_named("rows").solver().rehearsals:
        qapcore.solve(project, method, iterations=20, threads=1)
    assert called == {name for _, name in kernels}

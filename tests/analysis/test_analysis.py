import itertools
import math
import re
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import qapcore
from qapcore.analysis import by_hand, robustness, wording
from qapcore.analysis.batch import Batch, executor
from qapcore.analysis.budget_curve import budget_curve
from qapcore.analysis.comparison import RunRecord, summaries
from qapcore.analysis.savings import shares
from qapcore.analysis.worth import Worth, worth
from qapcore.search import TracePoint
from qapcore.spaces import build
from tests.oracle import Oracle, random_project

MODELS = st.sampled_from(["single", "shared", "spread"])
SEEDS = st.integers(0, 10**6)
# Enumeration up to five moves, and the best of 150 annealing runs beyond.
GYM_CURVE = {
    0: 960_700,
    2: 806_800,
    3: 774_400,
    4: 681_700,
    5: 637_300,
    6: 596_600,
    7: 566_000,
    8: 539_300,
}
GYM_CURVE |= {10: 505_000, 12: 487_500, 15: 448_500, 18: 427_800}


@pytest.fixture(scope="module")
def batch():
    with executor() as pool:
        yield Batch(pool)


def named(problem, layout):
    return {
        name: [problem.space.locations[k] for k in own]
        for name, own in zip(problem.stations, layout, strict=True)
    }


@pytest.mark.slow
def test_the_gyms_curve(gym, batch):
    points = budget_curve(build(gym), batch)
    assert all(points[moves].cost <= known for moves, known in GYM_CURVE.items())
    assert all(fewer.cost >= more.cost for fewer, more in itertools.pairwise(points.values()))
    assert all(result.moves <= moves for moves, result in points.items())
    assert (points[1].moves, points[19].moves) == (0, 18)


@pytest.mark.parametrize("model", ["single", "shared", "spread"])
@pytest.mark.parametrize("seed", range(8))
def test_a_curve_equals_enumeration(batch, model, seed):
    project = random_project(seed, model, 3 if model == "spread" else 5, rules=True)
    limited = {
        moves: replace(project, settings=replace(project.settings, max_moves=moves))
        for moves in range(len(project.stations) + 1)
    }
    wanted = {moves: best[0] for moves, one in limited.items() if (best := Oracle(one).optimum())}
    if not wanted:
        with pytest.raises(qapcore.InfeasibleError):
            budget_curve(build(project), batch)
        return
    points = budget_curve(build(project), batch)
    assert {moves: result.cost for moves, result in points.items()} == pytest.approx(wanted)


@given(SEEDS, MODELS, st.integers(3, 9))
def test_the_best_swap_is_the_best_of_all_that_are_feasible(seed, model, stations):
    project = random_project(seed, model, stations, fixed=True)
    problem, oracle = build(project), Oracle(project)
    layouts = (
        named(problem, problem.placer.swapped(problem.current, *pair))
        for pair in itertools.combinations(range(stations), 2)
    )
    now = problem.cost(problem.current)
    best = max([0, *(now - oracle.cost(layout) for layout in layouts if oracle.feasible(layout))])
    swap = by_hand.best_swap(problem, problem.current)
    assert (swap.saving if swap else 0) == pytest.approx(best, abs=1e-9 * now)


def test_shares_add_up_with_copies_too(gym):
    stations = tuple(
        replace(station, count=1 + (station.name == "DSL"))
        for station in gym.stations
        if station.name != "MAT"
    )
    programs = tuple(
        replace(one, sequence=tuple(stop for stop in one.sequence if stop != "MAT"))
        for one in gym.programs
    )
    project = replace(gym, stations=stations, programs=programs)
    result = qapcore.solve(project, iterations=2000)
    found = shares(project, result.problem, result.places)
    assert [sum(one.before for one in found), sum(one.after for one in found)] == pytest.approx(
        [result.current_cost, result.cost]
    )


def test_spread_stations_walk_their_mean_distance():
    project = random_project(1, "spread", 3, fullness=0.9)
    problem, oracle = build(project), Oracle(project)
    at = named(problem, problem.current)
    means = (
        trips * oracle.distance.get((k, h), 0) / len(at[i]) / len(at[j])
        for (i, j), trips in oracle.flow.items()
        for k in at[i]
        for h in at[j]
    )
    assert max(map(len, problem.current)) > 1
    assert problem.walking(problem.current) == pytest.approx(sum(means))


def test_no_money_figure_without_its_inputs(gym, gym_result):
    def found(**given):
        settings = replace(gym.settings, who_walks="staff", **given)
        return worth(replace(gym, settings=settings), gym_result.problem, gym_result.places)

    hours = 532_900 * 365 / 100 / 3600
    assert found(cost_per_hour=10) == Worth()
    assert found(walking_speed=100) == Worth(pytest.approx(hours))
    assert found(walking_speed=100, period=None, move_cost=50) == Worth(moving_cost=18 * 50)
    assert found(walking_speed=100, cost_per_hour=10, move_cost=50).payback_months == pytest.approx(
        12 * 900 / (10 * hours)
    )


def test_the_time_of_members_is_minutes_a_visit_and_no_money(gym, gym_result):
    project = replace(gym, settings=replace(gym.settings, walking_speed=100, cost_per_hour=10))
    found, visits = (
        worth(project, gym_result.problem, gym_result.places),
        sum(one.members for one in gym.programs),
    )
    assert (found.money_per_year, found.minutes_a_visit) == (
        None,
        pytest.approx(5329 / 60 / visits),
    )
    assert "The Cost per hour is not used" in wording.worth_inputs(project, gym_result.problem)


@pytest.mark.parametrize("model", ["single", "shared", "spread", "gym"])
def test_a_draws_costs_are_those_of_the_project_with_that_demand(gym, model, batch):
    project = gym if model == "gym" else random_project(5, model, 4)
    result = qapcore.solve(project, iterations=5000)
    found = robustness.robustness(project, result, 0.3, draws=4)
    for draw, factors in enumerate(robustness.demand_factors(project, 0.3, 4)):
        problem = build(robustness.with_scaled_demand(project, factors))
        assert (found.before[draw], found.after[draw]) == pytest.approx(
            (problem.cost(problem.current), problem.cost(result.places))
        )
    standing_still = by_hand.as_result(result.problem, result.problem.current)
    assert (
        robustness.regrets(project, standing_still, batch, 0.0, 1)[0]
        >= result.saving / result.current_cost - 1e-9
    )


def test_the_sentences(gym, gym_result):
    assert (
        wording.headline(gym.settings, gym_result)
        == "Members would walk 5.33 km less each day (55.5%)."
    )
    assert wording.proof(gym_result).startswith("Proven best")
    unproven = qapcore.solve(gym, "two-opt")
    claim = re.fullmatch(
        r"Best found; no layout can save more than ([\d.]+)%\.", wording.bound(unproven)
    )
    assert float(claim[1]) == math.ceil(1000 * (1 - unproven.lower_bound / 960_700)) / 10


@pytest.mark.parametrize(
    ("bound", "searches", "said"),
    [
        (0.975, (0, 0), "Best found, and within 3% of the best possible."),
        (0.5, (12, 12), "Best found: 12 independent searches all ended here."),
        (0.5, (2, 2), "Best found: 2 independent searches both ended here."),
        (0.5, (12, 5), "Best found: 5 of 12 independent searches ended here."),
        (0.0, (12, 1), "Best found, but not proven best."),
    ],
)
def test_without_a_proof_the_reader_gets_what_is_of_use(gym_result, bound, searches, said):
    evidence = dict(zip(("searches", "searches_at_cost"), searches, strict=True))
    result = replace(
        gym_result, proven_optimal=False, lower_bound=bound * gym_result.cost, **evidence
    )
    assert wording.proof(result) == said


@pytest.mark.parametrize(
    ("who", "verb", "noun"), [("patients", "walk", "Walking"), ("pallets", "travel", "Travel")]
)
def test_one_unit_three_figures_and_the_users_words(gym, gym_result, who, verb, noun):
    said = wording.sentences(replace(gym.settings, who_walks=who), gym_result)
    assert said.headline == f"{who.capitalize()} would {verb} 5.33 km less each day (55.5%)."
    assert said.totals.startswith(f"{noun} goes from 9.61 to 4.28 km per day")
    assert said.details[0].startswith(f"{noun} goes from 960,700 to 427,800 cm")


def test_methods_compared():
    def run(method, *costs):
        return RunRecord(
            method,
            0,
            costs[-1],
            False,
            tuple(TracePoint(at + 1.0, at, value, 0) for at, value in enumerate(costs)),
        )

    first, second = summaries([run("a", 9, 5), run("a", 8, 7, 6, 5), run("a", 8), run("b", 6)])
    assert (first, second) == (("a", 3, 5, 6, 2, 3.0), ("b", 1, 6, 6, 0, None))


def test_trials_that_were_stopped_give_no_verdict(gym, gym_result, batch):
    stopped = Batch(batch.pool, watch=lambda run: stopped.cancel.set())
    assert robustness.regrets(gym, gym_result, stopped) == []

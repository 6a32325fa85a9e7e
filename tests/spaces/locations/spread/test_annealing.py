from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.instances import yard
from qapcore.search import SECOND, Options, Run
from qapcore.search.annealing import constant_temperature
from qapcore.spaces import build
from qapcore.spaces.locations.spread import arrays, schedule, search
from qapcore.spaces.locations.spread.kernels.annealing import anneal
from qapcore.spaces.locations.spread.kernels.state import COST, SHORT
from qapcore.spaces.solving import solve_problem
from tests.oracle import Oracle, random_project


@given(st.integers(0, 10**6), st.integers(2, 8), st.integers(0, 2000))
def test_the_running_cost_equals_a_recomputation(seed, stations, moves):
    project = random_project(seed, "spread", stations)
    problem = build(project)
    data, (lane,) = arrays.spread_data(problem), Run(problem, seed).lanes(1)
    lane.work_left = float("inf")
    with pytest.raises(StopIteration) as started:
        next(search.initial_state(data, lane, problem.home))
    state = started.value.value
    cooling = constant_temperature(data.usual_cost)
    anneal(data, state, arrays.empty_means(problem), lane.seed, cooling, moves)
    places = zip(problem.stations, arrays.layout_of(state.owner, stations), strict=True)
    layout = {name: [problem.space.locations[k] for k in held] for name, held in places}
    assert state.totals[COST] == pytest.approx(Oracle(project).cost(layout), abs=1e4 * data.noise)
    assert state.counts[SHORT] == np.count_nonzero(state.covered < data.area)


def test_the_long_annealing_is_cold_before_the_limit():
    run = Run(build(yard(4, 30, 0.5)))
    run.work_limit, run.work, temperatures = 10 * SECOND, 1 * SECOND, []
    for stage in schedule.stages_to_the_limit(run, effort=1000, scale=1):
        temperatures.append(stage.schedule.temperature[0])
        run.work += 1000 * stage.moves
    assert all(warmer > colder for warmer, colder in pairwise(temperatures))
    assert (temperatures[0], temperatures[-1]) == pytest.approx(
        (schedule.LONG_RUN_START_TEMPERATURE, schedule.END_TEMPERATURE), rel=0.01
    )
    assert run.work < run.work_limit


def test_a_large_yard_is_at_its_best_after_the_long_annealing():
    result = solve_problem(build(yard(40, 240, 0.8)), Options(effort=1, threads=1))
    found_at = next(point.iterations for point in result.trace if point.cost == result.cost)
    assert found_at > result.iterations / 2
    assert not result.problem.violations(result.places)

from itertools import pairwise

import pytest

from benchmarks.instances import factory
from qapcore.project.project import with_settings
from qapcore.spaces import build
from qapcore.spaces.locations.bounds.budget import move_budget_bound
from tests.spaces.locations.making import drawn, is_at_most
from tests.spaces.test_wishes import least_of


@pytest.mark.slow(quick_cases=61)
@pytest.mark.parametrize("model", ["single", "shared"])
@pytest.mark.parametrize("seed", range(108))
def test_the_budgets_bound_holds(seed, model):
    project, oracle = drawn(seed, model)
    for moves in (0, 1, 2, 3):
        oracle.project = limited = with_settings(project, max_moves=moves)
        if (best := least_of(oracle)) is not None:
            assert is_at_most(move_budget_bound(build(limited)), best)


def test_a_smaller_budget_has_a_higher_bound():
    project = factory(60, 20)
    bounds = [
        (problem := build(project, max_moves=moves)).space.solver().bound(problem)
        for moves in (0, 2, 4, 8, None)
    ]
    assert bounds[0] == pytest.approx(problem.cost(problem.current))
    assert all(higher > lower for higher, lower in pairwise(bounds))

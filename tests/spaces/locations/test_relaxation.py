import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qapcore.spaces import build
from qapcore.spaces.locations.bounds.lifted import lift
from qapcore.spaces.locations.bounds.quadratic import quadratic_arrays
from qapcore.spaces.locations.bounds.relaxation import Relaxation
from tests.oracle import Oracle, random_project
from tests.spaces.locations.making import built, drained, drawn, is_at_most

SEEDS, MODELS = st.integers(0, 10**6), st.sampled_from(["single", "shared"])


@pytest.mark.slow(quick_cases=53)
@pytest.mark.parametrize("model", ["single", "shared"])
@pytest.mark.parametrize("seed", range(108))
def test_the_relaxation_holds_after_any_step_for_all_layouts_and_for_each_place(seed, model):
    project, oracle = drawn(seed, model)
    layouts = [layout for layout in oracle.layouts() if oracle.feasible(layout)]
    arrays = quadratic_arrays(problem) if (problem := built(project)) else None
    allowed = arrays.narrowed(arrays.allowed) if arrays else None
    if allowed is None or allowed.sum() == len(allowed):
        assert len(layouts) <= (allowed is not None)
        return
    least = np.full(allowed.shape, math.inf)
    for layout in layouts:
        places = (
            range(len(layout)),
            [project.location_names.index(layout[name][0]) for name in problem.stations],
        )
        np.minimum.at(
            least.T if arrays.is_transposed else least,
            tuple(map(list, places)),
            oracle.cost(layout),
        )
    assert (least[~allowed] == math.inf).all()
    relaxation = Relaxation(lift(arrays, allowed))
    drained(relaxation.begin(None))
    for steps in (0, 1, 3, 30, 100):
        for _ in range(steps):
            drained(relaxation.step())
        bound, each = drained(relaxation.bound())
        assert is_at_most(bound, least.min())
        assert is_at_most(relaxation.problem.as_matrix(each, allowed.shape, -math.inf), least).all()


@given(SEEDS, MODELS, st.sampled_from([1e-3, 1.0, 1e6]))
def test_any_multiplier_gives_a_bound(seed, model, size):
    project = random_project(seed, model, stations=5)
    arrays = quadratic_arrays(build(project))
    if (allowed := arrays.narrowed(arrays.allowed)).sum() > len(allowed):
        relaxation = Relaxation(lift(arrays, allowed))
        drained(relaxation.begin(None))
        for part in (relaxation.negative_factor, relaxation._constraint_factor):
            part[:] = size * np.random.default_rng(seed).normal(size=part.shape)
        assert is_at_most(drained(relaxation.bound())[0], Oracle(project).optimum()[0])

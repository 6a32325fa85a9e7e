from itertools import islice

import pytest

from qapcore.search import Run
from qapcore.spaces import build
from qapcore.spaces.locations.bounds import spectral
from tests.spaces.locations.making import drawn, is_at_most
from tests.spaces.test_wishes import least_of


@pytest.mark.parametrize("seed", range(108))
def test_the_spectral_bound_holds_at_every_step(seed):
    project, oracle = drawn(seed, "single")
    best = least_of(oracle)
    if best is not None and len(project.space.locations) > 2:
        run = Run(build(project))
        run.cost = best + 1 + abs(best)
        for _ in islice(spectral.ascend(run), 80):
            assert is_at_most(run.bound, best)

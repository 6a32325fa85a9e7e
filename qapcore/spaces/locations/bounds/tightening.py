"""Which bounds a problem gets, and in which order."""

import math
from collections.abc import Iterator

import numpy as np

from qapcore.search import SECOND, Run, with_one_blas_thread
from qapcore.spaces.locations.bounds import spectral
from qapcore.spaces.locations.bounds.relaxation import step_effort
from qapcore.spaces.locations.bounds.tree import branch
from qapcore.spaces.locations.model import LocationsProblem

# The relaxation holds nine bytes for each pair of places.
MOST_PLACES = 5_000
# With fewer steps, it is no better than the cheaper bounds.
STEPS_TO_PAY = 80


def _places(problem: LocationsProblem) -> int:
    counts = problem.space.allowed.sum(axis=1)
    return int(counts[counts > 1].sum())


def can_relax(problem: LocationsProblem) -> bool:
    return problem.is_quadratic and not problem.space.spreads and _places(problem) <= MOST_PLACES


def _has_spectrum(problem: LocationsProblem) -> bool:
    is_single = problem.is_quadratic and not problem.space.sized
    return is_single and 2 < len(problem.space.locations) <= spectral.MOST_LOCATIONS


def can_tighten(problem: LocationsProblem) -> bool:
    return can_relax(problem) or _has_spectrum(problem)


def work_to_relax(run: Run[LocationsProblem]) -> float:
    """Until the relaxation first says something. Infinite if that cannot be within the run's limits."""
    problem = run.problem
    if not can_relax(problem):
        return math.inf
    constraints = int(np.count_nonzero(problem.space.allowed.sum(axis=1) > 1)) + len(
        problem.space.locations
    )
    work = STEPS_TO_PAY * step_effort(_places(problem), constraints) / math.sqrt(run.threads)
    return work if work < min(SECOND * (run.time_limit or math.inf), run.proof_limit) else math.inf


def tighten(run: Run[LocationsProblem], counted: bool) -> Iterator[None]:
    """Ends with a proof, or when there is nothing stronger to try."""
    if _has_spectrum(run.problem):
        yield from with_one_blas_thread(run.paced(spectral.ascend(run)))
    if not run.proven and work_to_relax(run) < math.inf:
        yield from with_one_blas_thread(branch(run, counted))

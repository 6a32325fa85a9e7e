"""Which of the strong bounds a problem gets, and in which order."""

import math
from collections.abc import Iterator

import numpy as np

from qapcore.search import SECOND, Run, with_one_blas_thread
from qapcore.spaces.locations.bounds import spectral
from qapcore.spaces.locations.bounds.relaxation import step_work
from qapcore.spaces.locations.bounds.tree import branch
from qapcore.spaces.locations.model import LocationsProblem
from qapcore.spaces.locations.search_profile import BoundKind

# The relaxation holds nine bytes for each pair of assignments.
MAX_ASSIGNMENTS = 5_000
# With fewer steps, the relaxation is no better than the cheaper bounds.
MIN_USEFUL_STEPS = 80


def tighten(run: Run[LocationsProblem], counted: bool) -> Iterator[None]:
    """Raise the run's bound by split flows, and then by branch and bound on the relaxation.

    Each is skipped where it does not apply, so this may end without a proof. The tree's nodes
    count as the run's iterations if `counted`.
    """
    if _has_spectral_bound(run.problem):
        yield from with_one_blas_thread(run.paced(spectral.ascend(run)))
    if not run.proven and work_to_relax(run) < math.inf:
        yield from with_one_blas_thread(branch(run, counted))


def can_tighten(problem: LocationsProblem) -> bool:
    """Say whether the problem has any bound that is stronger than the quick one."""
    return can_relax(problem) or _has_spectral_bound(problem)


def can_relax(problem: LocationsProblem) -> bool:
    """Say whether the relaxation is valid for a problem, and fits in memory."""
    if not _is_valid(BoundKind.RELAXATION, problem):
        return False
    return _free_assignment_count(problem) <= MAX_ASSIGNMENTS


def work_to_relax(run: Run[LocationsProblem]) -> float:
    """Estimate the work until the relaxation gives a useful bound.

    It is infinite if the relaxation does not apply, or would not get there within the run's limits.
    """
    problem = run.problem
    if not can_relax(problem):
        return math.inf
    free_station_count = int(np.count_nonzero(problem.space.allowed.sum(axis=1) > 1))
    constraint_count = free_station_count + len(problem.space.locations)
    work_per_step = step_work(_free_assignment_count(problem), constraint_count)
    work = MIN_USEFUL_STEPS * work_per_step / math.sqrt(run.threads)
    limit = run.proof_limit
    if run.time_limit:
        limit = min(limit, SECOND * run.time_limit)
    return work if work < limit else math.inf


def _has_spectral_bound(problem: LocationsProblem) -> bool:
    """Say whether the bound by split flows is valid for a problem, and suits its size."""
    if not _is_valid(BoundKind.SPECTRAL, problem):
        return False
    return 2 < len(problem.space.locations) <= spectral.MAX_LOCATIONS


def _is_valid(kind: BoundKind, problem: LocationsProblem) -> bool:
    """Say whether a bound for quadratic costs holds for the problem's cost and model."""
    return problem.is_quadratic and kind in problem.space.search_profile.bounds


def _free_assignment_count(problem: LocationsProblem) -> int:
    """Count the allowed locations of all stations that have more than one."""
    counts = problem.space.allowed.sum(axis=1)
    return int(counts[counts > 1].sum())

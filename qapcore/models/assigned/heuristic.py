"""The strongest heuristic for a problem, as `auto`, `exact` and the integer programs use it."""

from collections.abc import Iterator

from qapcore.models.assigned import feasibility
from qapcore.models.assigned.breeder import CrossingBreeder
from qapcore.models.assigned.site import site_of
from qapcore.models.single.breeder import SwapBreeder
from qapcore.models.single.walker import walkers
from qapcore.models.spread import anneal
from qapcore.search.lanes import SECOND
from qapcore.search.memetic import evolve
from qapcore.search.run import Run

LONGEST_UNASKED = 30 * SECOND


def improve(run: Run, counted: bool = True) -> Iterator[None]:
    """Searches for as long as it is driven, and never leaves the run worse off than a feasible current layout."""
    problem = run.problem
    if problem.current:
        run.offer(problem.current)
    if problem.spreads:
        rounds = anneal.search(run, counted)
    elif problem.shares or problem.pair_rules or problem.budget is not None:
        site = site_of(run)
        rounds = evolve(run, [CrossingBreeder(site, lane) for lane in run.lanes()], counted)
    else:
        rounds = evolve(run, [SwapBreeder(walker) for walker in walkers(run)], counted)
    doubt_at = run.work + min(patience(run) / 2, 0.3 * SECOND)
    for _ in rounds:
        if run.best is None and run.work > doubt_at and not run.cancel.is_set():
            feasibility.settle(run, seconds=0.15)
            doubt_at = float("inf")
        yield


def patience(run: Run) -> float:
    """The work without improvement after which a search of this size has plainly converged."""
    stations, locations = run.problem.size
    slowness = 8 if run.problem.sized else 1
    return min(0.003 * SECOND + 400 * slowness * (stations * locations) ** 1.8, 5 * SECOND)


def converged(run: Run) -> bool:
    return run.work > min(2 * run.work_at_best + patience(run), LONGEST_UNASKED)


def head_start(run: Run, most_work: float) -> Iterator[None]:
    """A short search, to give a proof or an integer program a good layout to start from."""
    most_work = min(most_work, 0.2 * SECOND * (run.time_limit or float("inf")))
    for _ in improve(run, counted=False):
        yield
        if converged(run) or run.work > most_work or run.proven:
            return

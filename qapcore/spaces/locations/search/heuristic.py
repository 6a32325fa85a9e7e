"""The strongest heuristic for a problem, as `auto`, `exact` and the integer programs use it."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from qapcore.search import SECOND, Run
from qapcore.spaces.locations.bounds.tightening import can_tighten, tighten
from qapcore.spaces.locations.model import LocationsProblem
from qapcore.spaces.locations.nonquadratic import proofs as nonquadratic
from qapcore.spaces.locations.search import feasibility

AGREEING = 3


class Strategy(NamedTuple):
    """What a model brings to those methods. Without its own proof, the relaxation or integer programs give one."""

    rounds: Callable[[Run, bool], Iterator[None]]
    prove: Callable[[Run, bool], Iterator[None]] | None = None
    most_locations_to_prove: int = 0

    def needs_general_proof(self, problem: LocationsProblem) -> bool:
        return not problem.is_quadratic or (problem.repels and self.prove is None)

    def proof(self, run: Run[LocationsProblem], counted: bool, most_work: float) -> Iterator[None]:
        """It may end without one. One that holds for any cost ends at once if it would need more than `most_work`."""
        if self.needs_general_proof(run.problem):
            in_reach = len(run.problem.space.locations) <= self.most_locations_to_prove
            yield from nonquadratic.prove(self.prove if in_reach else None, most_work, run, counted)
        elif self.prove:
            yield from self.prove(run, counted)
        if not self.prove and run.best and not run.proven and can_tighten(run.problem):
            yield from tighten(run, counted)


def improve(run: Run[LocationsProblem], strategy: Strategy, counted: bool = True) -> Iterator[None]:
    """Searches for as long as it is driven, and never leaves the run worse off than a feasible current layout."""
    if run.problem.current:
        run.offer(run.problem.current)
    rounds = strategy.rounds(run, counted)
    doubt_at = run.work + min(patience(run) / 2, 0.3 * SECOND)
    for _ in rounds:
        if run.best is None and run.work > doubt_at and not run.cancel.is_set():
            feasibility.settle(run, seconds=0.15)
            doubt_at = float("inf")
        yield


def patience(run: Run[LocationsProblem]) -> float:
    """The work without improvement after which a search of this size has plainly converged."""
    stations, locations = run.problem.space.size
    slowness = 8 if run.problem.space.sized else 1
    least = 0.01 if run.problem.space.spreads else 0.003
    return min(least * SECOND + 400 * slowness * (stations * locations) ** 1.8, 5 * SECOND)


def converged(run: Run[LocationsProblem]) -> bool:
    return run.has_converged(patience(run))


def is_confirmed(run: Run[LocationsProblem]) -> bool:
    """Have so many searches ended at the best cost that more time is better spent on the bound?"""
    return run.agreeing >= AGREEING


def head_start(run: Run[LocationsProblem], strategy: Strategy, most_work: float) -> Iterator[None]:
    """A short search, to give a proof or an integer program a good layout to start from."""
    most_work = min(most_work, 0.2 * SECOND * (run.time_limit or float("inf")))
    for _ in improve(run, strategy, counted=False):
        yield
        if converged(run) or run.work > most_work or run.proven:
            return

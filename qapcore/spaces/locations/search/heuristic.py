"""The strongest heuristic for a problem, as `auto`, `exact` and the integer programs use it."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from qapcore.search import SECOND, Run
from qapcore.spaces.locations.bounds.tightening import can_tighten, tighten
from qapcore.spaces.locations.model import LocationsProblem
from qapcore.spaces.locations.nonquadratic import proofs as nonquadratic
from qapcore.spaces.locations.search import feasibility

# The independent searches that must end at the best cost to confirm it.
SEARCHES_TO_CONFIRM = 3
# A search that still has no layout after this work asks an integer program whether one exists.
MAX_WORK_WITHOUT_LAYOUT = 0.3 * SECOND
# The patience grows by this work times (stations × locations) to this power, up to a limit.
PATIENCE_PER_SIZE = 400
PATIENCE_EXPONENT = 1.8
MAX_PATIENCE = 5 * SECOND
# The share of a time limit that a head start may take.
HEAD_START_SHARE = 0.2


class Strategy(NamedTuple):
    """A model's own heuristic and proof, on which the methods that all models have are built.

    Both are called with the run, and with whether their iterations count towards its limit.
    """

    # The heuristic, which yields after each round.
    rounds: Callable[[Run, bool], Iterator[None]]
    # The proof for a quadratic cost. Without one, the relaxation or the integer programs prove.
    prove: Callable[[Run, bool], Iterator[None]] | None = None
    # Up to this many locations, the general proof may call `prove` for each choice of copies.
    most_locations_to_prove: int = 0

    def needs_general_proof(self, problem: LocationsProblem) -> bool:
        """Say whether a problem needs the proofs that hold for any cost, which enumerate.

        That is so if the cost is not quadratic, or if stations repel and there is no `prove`.
        """
        return not problem.is_quadratic or (problem.repels and self.prove is None)

    def proof(self, run: Run[LocationsProblem], counted: bool, most_work: float) -> Iterator[None]:
        """Try the proofs that suit the run's problem. They may all end without proving it.

        The general proof gives up at once if it would need more than `most_work`.
        """
        if self.needs_general_proof(run.problem):
            is_in_reach = len(run.problem.space.locations) <= self.most_locations_to_prove
            prove_quadratic = self.prove if is_in_reach else None
            yield from nonquadratic.prove(prove_quadratic, most_work, run, counted)
        elif self.prove:
            yield from self.prove(run, counted)
        if not self.prove and run.best and not run.proven and can_tighten(run.problem):
            yield from tighten(run, counted)


def improve(run: Run[LocationsProblem], strategy: Strategy, counted: bool = True) -> Iterator[None]:
    """Run the model's heuristic for as long as the caller iterates, yielding after each round.

    Today's layout is offered first, so the run never ends worse than that if it is feasible. If no
    layout turns up for a while, an integer program finds one, or raises InfeasibleError.
    """
    if run.problem.current:
        run.offer(run.problem.current)
    rounds = strategy.rounds(run, counted)
    settle_after = run.work + min(patience(run) / 2, MAX_WORK_WITHOUT_LAYOUT)
    for _ in rounds:
        if run.best is None and run.work > settle_after and not run.cancel.is_set():
            feasibility.settle(run, feasibility.QUICK_SETTLING_SECONDS)
            settle_after = math.inf
        yield


def patience(run: Run[LocationsProblem]) -> float:
    """Return the work without improvement after which a search of this size has converged."""
    space = run.problem.space
    profile = space.search_profile
    stations, locations = space.size
    growth = (stations * locations) ** PATIENCE_EXPONENT
    for_size = PATIENCE_PER_SIZE * profile.patience_factor * growth
    return min(profile.least_patience_seconds * SECOND + for_size, MAX_PATIENCE)


def has_converged(run: Run[LocationsProblem]) -> bool:
    """Say whether the run has gone without improvement for longer than its `patience` allows."""
    return run.has_converged(patience(run))


def is_confirmed(run: Run[LocationsProblem]) -> bool:
    """Say whether so many searches ended at the best cost that time is better spent on bounds."""
    return run.agreeing >= SEARCHES_TO_CONFIRM


def head_start(run: Run[LocationsProblem], strategy: Strategy, most_work: float) -> Iterator[None]:
    """Run the heuristic briefly, to give a proof or an integer program a good layout to start from.

    It stops once it converges, or the run passes `most_work` or a share of its time limit.
    """
    if run.time_limit:
        most_work = min(most_work, HEAD_START_SHARE * SECOND * run.time_limit)
    for _ in improve(run, strategy, counted=False):
        yield
        if has_converged(run) or run.work > most_work or run.proven:
            return

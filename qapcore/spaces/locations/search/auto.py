"""`auto`: the strongest heuristic for the model, which shares its time with the bound and the proof."""

import math
from collections.abc import Iterator

from qapcore.search import SECOND, MeteredSearch, NoParameters, Run
from qapcore.spaces.locations.bounds.tightening import tighten, work_to_relax
from qapcore.spaces.locations.model import LocationsProblem
from qapcore.spaces.locations.search.heuristic import (
    Strategy,
    converged,
    improve,
    is_confirmed,
    patience,
)

# Proofs are likely up to the first size, and happen up to the second when flows are sparse or moves are few.
LIKELY_PROOF, POSSIBLE_PROOF = 22, 40
# For a proof whose size is known beforehand.
MOST_UNASKED = 1 * SECOND
# The proof's work for each of the heuristic's: once that has little left to find; where a proof is likely; where a
# good bound takes little of the time; and otherwise.
SETTLED_SHARE, LIKELY_SHARE, FAIR_SHARE, SMALL_SHARE = 12, 2, 0.5, 0.04
LITTLE_OF_THE_TIME = 0.1


def search(strategy: Strategy, run: Run[LocationsProblem], _: NoParameters) -> Iterator[None]:
    heuristic, proving_from = (
        MeteredSearch(run, improve(run, strategy)),
        min(patience(run), 0.02 * SECOND),
    )
    run.proof_limit, is_small = _proof_limit(strategy, run), _may_be_proven(run.problem)
    proof = MeteredSearch(
        run,
        strategy.proof(run, False, min(run.proof_limit, MOST_UNASKED))
        if is_small
        else tighten(run, False),
    )
    credit, least_share = 0.0, _least_share(run)
    while not (run.proven or run.bound == math.inf):
        work = heuristic.advance()
        if heuristic.has_ended:
            return
        yield
        settled = converged(run) and (run.time_limit is None or least_share == LIKELY_SHARE)
        if run.work > proving_from and (is_small or run.best):
            credit += work * (
                SETTLED_SHARE
                if (settled and is_small) or (run.time_limit and is_confirmed(run))
                else least_share
            )
        while not (proof.has_ended or run.proven) and proof.work < min(credit, run.proof_limit):
            # A proof's work says nothing about whether the heuristic has converged.
            before = run.work
            proof.advance()
            run.work, run.work_at_best = before, min(run.work_at_best, before)
            yield
        if (
            settled
            and run.open_ended
            and (not is_small or proof.has_ended or proof.work >= run.proof_limit)
        ):
            break
    # A proof says nothing about ties, of which another may move fewer stations.
    enough = run.work + min(patience(run), 0.02 * SECOND)
    while (
        run.proven
        and run.best
        and run.problem.moved(run.best)
        and run.work < enough
        and not heuristic.has_ended
    ):
        heuristic.advance()
        yield


def _free(problem: LocationsProblem) -> int:
    return len(problem.stations) - len(problem.space.pinned)


def _may_be_proven(problem: LocationsProblem) -> bool:
    return len(problem.space.locations) <= 2 * POSSIBLE_PROOF and _free(problem) <= POSSIBLE_PROOF


def _least_share(run: Run[LocationsProblem]) -> float:
    is_small = _may_be_proven(run.problem)
    if is_small and (_free(run.problem) <= LIKELY_PROOF or run.time_limit is None):
        return LIKELY_SHARE
    return (
        FAIR_SHARE
        if work_to_relax(run) < LITTLE_OF_THE_TIME * SECOND * (run.time_limit or 0)
        else SMALL_SHARE
    )


def _proof_limit(strategy: Strategy, run: Run[LocationsProblem]) -> float:
    """Without a time limit, someone is waiting for the answer."""
    problem = run.problem
    if run.time_limit is not None and not run.work_limit:
        return math.inf
    if not strategy.prove and not (
        strategy.needs_general_proof(problem) and _may_be_proven(problem)
    ):
        return 0.0
    if run.work_limit:
        return 0.2 * run.work_limit if _may_be_proven(problem) else 0.0
    return (2 if _free(problem) <= LIKELY_PROOF and _may_be_proven(problem) else 0.2) * SECOND

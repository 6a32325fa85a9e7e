"""The method `auto`: the model's strongest heuristic, which shares its time with a proof.

On a problem that is too large to prove, the proof's share of the time goes to raising the bound.
"""

import math
from collections.abc import Iterator

from qapcore.search import SECOND, MeteredSearch, NoParameters, Run
from qapcore.spaces.locations.bounds.tightening import tighten, work_to_relax
from qapcore.spaces.locations.model import LocationsProblem
from qapcore.spaces.locations.search.heuristic import (
    Strategy,
    has_converged,
    improve,
    is_confirmed,
    patience,
)

# A proof is likely up to this many free stations.
MAX_STATIONS_FOR_LIKELY_PROOF = 22
# Up to these sizes, proofs happen when the flows are sparse or the moves are few.
MAX_STATIONS_FOR_POSSIBLE_PROOF = 40
MAX_LOCATIONS_FOR_POSSIBLE_PROOF = 80

# The most work for a proof in a run without limits, where one is likely and where it is not.
LIKELY_PROOF_LIMIT = 2 * SECOND
UNLIKELY_PROOF_LIMIT = 0.2 * SECOND
# The share of a limit on work that a proof may take.
PROOF_SHARE_OF_WORK_LIMIT = 0.2
# The general proof, whose size is known beforehand, is not begun if it needs more than this.
MAX_GENERAL_PROOF_WORK = 1 * SECOND
# The most that the heuristic runs alone: before the proof begins, and after it has succeeded.
MAX_HEURISTIC_WORK_ALONE = 0.02 * SECOND

# The proof's work for each unit of the heuristic's.
SETTLED_SHARE = 12  # once the heuristic has little left to find
LIKELY_PROOF_SHARE = 2
CHEAP_BOUND_SHARE = 0.5
DEFAULT_SHARE = 0.04
# A bound is cheap if the relaxation says something within this part of the time limit.
CHEAP_BOUND_TIME_FRACTION = 0.1


def search(strategy: Strategy, run: Run[LocationsProblem], _: NoParameters) -> Iterator[None]:
    """Run the heuristic and a proof in turns, until the run is proven or stopped.

    A run without limits ends once the heuristic has converged and the proof has had its work.
    """
    run.proof_limit = _proof_limit(strategy, run)
    may_be_proven = _may_be_proven(run.problem)
    heuristic = MeteredSearch(run, improve(run, strategy))
    proof = MeteredSearch(run, _proof_or_bound(strategy, run))
    work_alone = min(patience(run), MAX_HEURISTIC_WORK_ALONE)
    usual_share = _usual_proof_share(run)
    # Under a time limit, convergence counts only where a proof is likely.
    heeds_convergence = run.time_limit is None or usual_share == LIKELY_PROOF_SHARE
    proof_allowance = 0.0
    while not (run.proven or run.bound == math.inf):
        work = heuristic.advance()
        if heuristic.has_ended:
            return
        yield
        is_settled = heeds_convergence and has_converged(run)
        if run.work > work_alone and (may_be_proven or run.best):
            favours_proof = (is_settled and may_be_proven) or (run.time_limit and is_confirmed(run))
            proof_allowance += work * (SETTLED_SHARE if favours_proof else usual_share)
        yield from _advance_proof(run, proof, proof_allowance)
        is_proof_over = not may_be_proven or proof.has_ended or proof.work >= run.proof_limit
        if is_settled and run.open_ended and is_proof_over:
            break
    yield from _look_for_fewer_moves(run, heuristic, work_alone)


def _proof_or_bound(strategy: Strategy, run: Run[LocationsProblem]) -> Iterator[None]:
    """Return the steps of the model's proof, or of the bounds if the problem is too large."""
    if _may_be_proven(run.problem):
        most_work = min(run.proof_limit, MAX_GENERAL_PROOF_WORK)
        return strategy.proof(run, counted=False, most_work=most_work)
    return tighten(run, counted=False)


def _advance_proof(
    run: Run[LocationsProblem], proof: MeteredSearch, allowance: float
) -> Iterator[None]:
    """Run the proof until it ends, or its total work reaches `allowance` or the run's limit."""
    while not (proof.has_ended or run.proven) and proof.work < min(allowance, run.proof_limit):
        work_before = run.work
        proof.advance()
        # A proof's work says nothing about whether the heuristic has converged, so take it back.
        run.work = work_before
        run.work_at_best = min(run.work_at_best, work_before)
        yield


def _look_for_fewer_moves(
    run: Run[LocationsProblem], heuristic: MeteredSearch, most_work: float
) -> Iterator[None]:
    """Run the heuristic for up to `most_work` more, if the proven layout moves any station.

    A proof says nothing about layouts of the same cost, of which one may move fewer stations.
    """
    stop_at = run.work + most_work
    while run.proven and run.best and run.problem.moved(run.best):
        if run.work >= stop_at or heuristic.has_ended:
            return
        heuristic.advance()
        yield


def _free_station_count(problem: LocationsProblem) -> int:
    """Count the stations that are not fixed."""
    return len(problem.stations) - len(problem.space.pinned)


def _may_be_proven(problem: LocationsProblem) -> bool:
    """Say whether a problem is small enough for a proof to be worth trying."""
    return (
        len(problem.space.locations) <= MAX_LOCATIONS_FOR_POSSIBLE_PROOF
        and _free_station_count(problem) <= MAX_STATIONS_FOR_POSSIBLE_PROOF
    )


def _is_proof_likely(problem: LocationsProblem) -> bool:
    """Say whether a problem is so small that a proof will probably succeed."""
    return _may_be_proven(problem) and _free_station_count(problem) <= MAX_STATIONS_FOR_LIKELY_PROOF


def _usual_proof_share(run: Run[LocationsProblem]) -> float:
    """Return the proof's work for each unit of the heuristic's, while that is still improving."""
    problem = run.problem
    if run.time_limit is None:
        return LIKELY_PROOF_SHARE if _may_be_proven(problem) else DEFAULT_SHARE
    if _is_proof_likely(problem):
        return LIKELY_PROOF_SHARE
    if work_to_relax(run) < CHEAP_BOUND_TIME_FRACTION * SECOND * run.time_limit:
        return CHEAP_BOUND_SHARE
    return DEFAULT_SHARE


def _proof_limit(strategy: Strategy, run: Run[LocationsProblem]) -> float:
    """Return the most work that the proof may take in this run.

    That is little without a time limit, since someone is then waiting for the answer.
    """
    problem = run.problem
    if run.time_limit is not None and not run.work_limit:
        return math.inf
    has_general_proof = strategy.needs_general_proof(problem) and _may_be_proven(problem)
    if not strategy.prove and not has_general_proof:
        return 0.0
    if run.work_limit:
        return PROOF_SHARE_OF_WORK_LIMIT * run.work_limit if _may_be_proven(problem) else 0.0
    return LIKELY_PROOF_LIMIT if _is_proof_likely(problem) else UNLIKELY_PROOF_LIMIT

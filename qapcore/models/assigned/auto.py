"""`auto`: the strongest heuristic for the model and, on a small problem, a try for its own proof."""

import math
from collections.abc import Iterator

from qapcore.models.assigned.heuristic import Strategy, converged, improve, patience
from qapcore.models.assigned.problem import Assignment
from qapcore.search import SECOND, NoParameters, Run

# Proofs are likely up to the first size, and happen up to the second when flows are sparse or moves are few.
LIKELY_PROOF, POSSIBLE_PROOF = 22, 40
# For a proof whose size is known beforehand.
MOST_UNASKED = 1 * SECOND


def prepare(strategy: Strategy, run: Run[Assignment]) -> None:
    if _proof_allowance(run) > 0:
        strategy.prepare_proof(run)


def search(strategy: Strategy, run: Run[Assignment], _: NoParameters) -> Iterator[None]:
    heuristic = improve(run, strategy)
    unproven = _proof_allowance(run)
    prove = strategy.proof(run.problem, min(unproven, MOST_UNASKED))
    proof, proving_from = None, min(patience(run), 0.02 * SECOND)
    for _round in heuristic:
        yield
        if run.proven:
            break
        settled = converged(run)
        if prove and unproven > 0 and run.work > proving_from:
            proof = proof or prove(run, False)
            for _turn in range(12 if settled else 2):
                before = run.work
                if unproven <= 0 or next(proof, "ended"):
                    unproven = 0
                    break
                # A proof's work says nothing about whether the heuristic has converged.
                unproven, run.work = unproven - (run.work - before), before
                run.work_at_best = min(run.work_at_best, run.work)
                yield
        elif settled and run.open_ended:
            return
        if run.bound == math.inf:
            return
    # A proof says nothing about ties, of which another may move fewer stations.
    enough = run.work + min(patience(run), 0.02 * SECOND)
    while run.best and run.problem.moved(run.best) and run.work < enough and next(heuristic, "ended") is None:
        yield


def _proof_allowance(run: Run[Assignment]) -> float:
    problem = run.problem
    free = len(problem.stations) - len(problem.pinned)
    if len(problem.locations) > 2 * POSSIBLE_PROOF or free > POSSIBLE_PROOF:
        return 0.0
    if run.work_limit:
        return 0.2 * run.work_limit
    if free > LIKELY_PROOF:
        return 0.1 * SECOND * min(run.time_limit or 2, 100)
    return 2 * SECOND if run.time_limit is None else math.inf

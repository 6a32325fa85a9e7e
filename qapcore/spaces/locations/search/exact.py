"""The method `exact`, which starts from the heuristic's layout and searches until a proof."""

import math
from collections.abc import Iterator

from qapcore.search import SECOND, MeteredSearch, NoParameters, Run
from qapcore.spaces.locations.milp.methods import race
from qapcore.spaces.locations.milp.size import LINEAR_FORMS, MilpForm, refusal_of
from qapcore.spaces.locations.model import LocationsProblem
from qapcore.spaces.locations.search.heuristic import (
    Strategy,
    has_converged,
    head_start,
    improve,
    is_confirmed,
)

# The heuristic's head start. It is short up to so many stations, where the proof is quick.
HEAD_START_WORK = 1 * SECOND
SHORT_HEAD_START_WORK = 0.02 * SECOND
MAX_STATIONS_FOR_QUICK_PROOF = 20
# The general proof, whose size is known beforehand, is not begun if it needs more than this.
MAX_GENERAL_PROOF_WORK = 60 * SECOND
# A proof that lasts longer than this shares its time, since a better layout shortens it.
UNSHARED_PROOF_WORK = 2 * SECOND
# The heuristic's work for each unit of the proof's, before and after its best cost is confirmed.
HEURISTIC_SHARE = 0.25
CONFIRMED_HEURISTIC_SHARE = 0.03
# At this relative gap the integer programs take over. The relaxation never quite reaches a cost,
# so it would have to list all layouts that tie. An integer program need not.
HANDOVER_GAP = 1e-5

NO_GENERAL_PROOF_WARNING = (
    "With nearest copies, Minimise walking or an X, only a small project can be proven, "
    "so exact ran the heuristic search only."
)
TOO_LARGE_WARNING = (
    "This project is far too large for a proof in the time, "
    "so exact went on with the heuristic search."
)


def search(strategy: Strategy, run: Run[LocationsProblem], _: NoParameters) -> Iterator[None]:
    """Search until the best layout is proven: by the model's proof, or else by integer programs.

    If no proof is in reach, warn the user and go on with the heuristic.
    """
    problem = run.problem
    forms = _fallback_forms(strategy, problem)
    is_quick = len(problem.stations) <= MAX_STATIONS_FOR_QUICK_PROOF and not forms
    yield from head_start(run, strategy, SHORT_HEAD_START_WORK if is_quick else HEAD_START_WORK)
    yield from _prove_beside_heuristic(strategy, run, can_hand_over=bool(forms))
    if run.proven or run.bound == math.inf:
        return
    if forms:
        yield from race(run, forms)
    elif strategy.needs_general_proof(problem):
        yield from _search_without_proof(strategy, run, NO_GENERAL_PROOF_WARNING)
    else:
        yield from _search_without_proof(strategy, run, TOO_LARGE_WARNING)


def _fallback_forms(strategy: Strategy, problem: LocationsProblem) -> list[MilpForm]:
    """List the integer programs that can take over, in a model without a proof of its own."""
    if strategy.prove or strategy.needs_general_proof(problem):
        return []
    return [form for form in LINEAR_FORMS if refusal_of(problem, form) is None]


def _prove_beside_heuristic(
    strategy: Strategy, run: Run[LocationsProblem], can_hand_over: bool
) -> Iterator[None]:
    """Run the proof to its end, and give the heuristic a share of the time if it takes long.

    If integer programs can take over (`can_hand_over`), a long proof stops once only ties are left.
    """
    proof_steps = strategy.proof(run, counted=True, most_work=MAX_GENERAL_PROOF_WORK)
    proof = MeteredSearch(run, proof_steps)
    heuristic = MeteredSearch(run, improve(run, strategy, counted=False))
    heuristic_allowance = 0.0
    while not (run.proven or proof.has_ended):
        work = proof.advance()
        yield
        if proof.has_ended or proof.work <= UNSHARED_PROOF_WORK:
            continue
        if can_hand_over and run.cost - run.bound < HANDOVER_GAP * abs(run.cost):
            return
        share = CONFIRMED_HEURISTIC_SHARE if is_confirmed(run) else HEURISTIC_SHARE
        heuristic_allowance += work * share
        while heuristic.work < heuristic_allowance and not (heuristic.has_ended or run.proven):
            heuristic.advance()
            yield


def _search_without_proof(
    strategy: Strategy, run: Run[LocationsProblem], warning: str
) -> Iterator[None]:
    """Add the warning, and run the heuristic to the run's limit, or to convergence without one."""
    run.warnings.append(warning)
    for _ in improve(run, strategy):
        yield
        if run.proven or (run.open_ended and has_converged(run)):
            return

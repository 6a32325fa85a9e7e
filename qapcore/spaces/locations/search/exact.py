"""`exact`: search until the best layout is proven, starting from the heuristic's."""

import math
from collections.abc import Iterator

from qapcore.search import SECOND, MeteredSearch, NoParameters, Run
from qapcore.spaces.locations.milp.methods import race
from qapcore.spaces.locations.milp.size import LINEAR_FORMS, too_large
from qapcore.spaces.locations.model import LocationsProblem
from qapcore.spaces.locations.search.heuristic import (
    Strategy,
    converged,
    head_start,
    improve,
    is_confirmed,
)

QUICKLY_PROVEN = 20
# For a proof whose size is known beforehand.
MOST_WORK = 60 * SECOND
# A proof that lasts longer gives the heuristic a share of its time, since a better layout shortens it.
PROOF_ALONE, HEURISTIC_SHARE, CONFIRMED_SHARE = 2 * SECOND, 0.25, 0.03
# The relaxation never quite reaches a cost, so it must list layouts that tie. An integer program need not.
TIED = 1e-5


def search(strategy: Strategy, run: Run[LocationsProblem], _: NoParameters) -> Iterator[None]:
    problem, is_general = run.problem, strategy.needs_general_proof(run.problem)
    forms = (
        []
        if strategy.prove or is_general
        else [form for form in LINEAR_FORMS if not too_large(problem, form)]
    )
    is_quick = len(problem.stations) <= QUICKLY_PROVEN and not forms
    yield from head_start(run, strategy, SECOND * (0.02 if is_quick else 1))
    proof, heuristic = (
        MeteredSearch(run, strategy.proof(run, True, MOST_WORK)),
        MeteredSearch(run, improve(run, strategy, False)),
    )
    credit = 0.0
    while not (run.proven or proof.has_ended):
        work = proof.advance()
        yield
        if proof.work > PROOF_ALONE and not proof.has_ended:
            if forms and run.cost - run.bound < TIED * abs(run.cost):
                break
            credit += work * (CONFIRMED_SHARE if is_confirmed(run) else HEURISTIC_SHARE)
            while heuristic.work < credit and not (heuristic.has_ended or run.proven):
                heuristic.advance()
                yield
    if run.proven or run.bound == math.inf:
        return
    if forms:
        yield from race(run, forms)
    elif is_general:
        why = "With nearest copies, Minimise walking or an X, only a small project can be proven"
        yield from _without_proof(strategy, run, f"{why}, so exact ran the heuristic search only.")
    else:
        why = "This project is far too large for a proof in the time"
        yield from _without_proof(
            strategy, run, f"{why}, so exact went on with the heuristic search."
        )


def _without_proof(strategy: Strategy, run: Run[LocationsProblem], warning: str) -> Iterator[None]:
    run.warnings.append(warning)
    for _round in improve(run, strategy):
        yield
        if run.proven or (run.open_ended and converged(run)):
            return

"""`exact`: search until the best layout is proven, starting from the heuristic's."""

import math
from collections.abc import Iterator

from qapcore.models.assigned.heuristic import Strategy, converged, head_start, improve
from qapcore.models.assigned.milp.methods import race
from qapcore.models.assigned.milp.size import LINEAR_FORMS, too_large
from qapcore.models.assigned.problem import Assignment
from qapcore.search import SECOND, NoParameters, Run

QUICKLY_PROVEN = 20
# For a proof whose size is known beforehand.
MOST_WORK = 60 * SECOND


def prepare(strategy: Strategy, run: Run[Assignment]) -> None:
    if len(run.problem.locations) <= strategy.most_locations_to_prove:
        strategy.prepare_proof(run)


def search(strategy: Strategy, run: Run[Assignment], _: NoParameters) -> Iterator[None]:
    problem, prove = run.problem, strategy.proof(run.problem, MOST_WORK)
    forms = [] if prove else [form for form in LINEAR_FORMS if not too_large(problem, form)]
    is_general = strategy.needs_general_proof(problem)
    if not is_general and not forms and len(problem.locations) > strategy.most_locations_to_prove:
        yield from _without_proof(strategy, run, "This project is far too large for a proof")
        return
    is_quick = len(problem.stations) <= QUICKLY_PROVEN and not forms
    yield from head_start(run, strategy, SECOND * (0.02 if is_quick else 1))
    if not run.proven:
        yield from prove(run, True) if prove else race(run, forms)
    if is_general and not run.proven and run.bound < math.inf:
        why = "With nearest copies, Minimise walking or an X, only a small project can be proven"
        yield from _without_proof(strategy, run, why)


def _without_proof(strategy: Strategy, run: Run[Assignment], why: str) -> Iterator[None]:
    run.warnings.append(f"{why}, so exact ran the heuristic search only.")
    for _round in improve(run, strategy):
        yield
        if run.proven or (run.open_ended and converged(run)):
            return

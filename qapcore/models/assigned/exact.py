"""`exact`: search until the best layout is proven, starting from the heuristic's."""

from collections.abc import Iterator

from qapcore.models.assigned.heuristic import Strategy, converged, head_start, improve
from qapcore.models.assigned.milp.methods import race
from qapcore.models.assigned.milp.size import LINEAR_FORMS, too_large
from qapcore.models.assigned.problem import Assignment
from qapcore.search import SECOND, NoParameters, Run

QUICKLY_PROVEN = 20


def prepare(strategy: Strategy, run: Run[Assignment]) -> None:
    if len(run.problem.locations) <= strategy.most_locations_to_prove:
        strategy.prepare_proof(run)


def search(strategy: Strategy, run: Run[Assignment], _: NoParameters) -> Iterator[None]:
    problem = run.problem
    forms = [] if strategy.prove else [form for form in LINEAR_FORMS if not too_large(problem, form)]
    if not forms and len(problem.locations) > strategy.most_locations_to_prove:
        run.warnings.append("This project is far too large for a proof, so exact ran the heuristic search only.")
        for _round in improve(run, strategy):
            yield
            if run.proven or (run.open_ended and converged(run)):
                return
        return
    is_quick = len(problem.stations) <= QUICKLY_PROVEN and not forms
    yield from head_start(run, strategy, SECOND * (0.02 if is_quick else 1))
    if not run.proven:
        yield from strategy.prove(run, True) if strategy.prove else race(run, forms)

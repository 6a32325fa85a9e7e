"""`exact`: search until the best layout is proven, starting from the heuristic's."""

from collections.abc import Iterator

from qapcore.models.assigned.heuristic import converged, head_start, improve
from qapcore.models.assigned.milp.methods import race
from qapcore.models.assigned.milp.size import LINEAR_FORMS, too_large
from qapcore.models.single.branch_and_bound import MOST_LOCATIONS, prove
from qapcore.models.table import MODELS
from qapcore.search.lanes import SECOND
from qapcore.search.method import Method, NoParameters
from qapcore.search.problem import Limit
from qapcore.search.run import Run


def search(run: Run, _: NoParameters) -> Iterator[None]:
    problem = run.problem
    forms = [] if not problem.sized else [form for form in LINEAR_FORMS if not too_large(problem, form)]
    if not forms and (problem.sized or len(problem.locations) > MOST_LOCATIONS):
        run.warnings.append("This project is far too large for a proof, so exact ran the heuristic search only.")
        for _round in improve(run):
            yield
            if run.proven or (run.open_ended and converged(run)):
                return
        return
    yield from head_start(run, SECOND * (0.02 if len(problem.stations) <= 20 and not forms else 1))
    if not run.proven:
        yield from race(run, forms) if forms else prove(run, counted=True)


METHOD = Method(
    "exact",
    "Proves which layout is best. Practical up to about 20 stations.",
    search,
    models=tuple(MODELS),
    keeps=tuple(Limit),
)

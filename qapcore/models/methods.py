"""The table of methods."""

from qapcore.base import listed, suggestion
from qapcore.errors import InputError
from qapcore.models.assigned import auto, exact
from qapcore.models.assigned.milp import methods as milp
from qapcore.models.problem import Problem
from qapcore.models.shared import grasp_pr
from qapcore.models.single import elshafei, robust_tabu, tabu, two_opt
from qapcore.search.method import Method
from qapcore.search.problem import Limit

METHODS = {
    method.name: method
    for method in (
        auto.METHOD,
        two_opt.METHOD,
        tabu.METHOD,
        robust_tabu.METHOD,
        elshafei.METHOD,
        grasp_pr.METHOD,
        exact.METHOD,
        milp.FRIEZE_YADEGAR,
        milp.KAUFMAN_BROECKX,
    )
}


def find_method(name: str) -> Method:
    if name not in METHODS:
        raise InputError(
            f'There is no method "{name}". Choose from {listed(METHODS, 20, "")}.{suggestion(name, METHODS)}'
        )
    return METHODS[name]


def methods_for(problem: Problem) -> list[Method]:
    return [method for method in METHODS.values() if method.objection(problem) is None]


def methods_table() -> str:
    """Every method and parameter as Markdown, for the command line and the docs."""
    lines = ["| method | models | keeps | what it is |", "|---|---|---|---|"]
    for method in METHODS.values():
        keeps = "every rule" if method.keeps == tuple(Limit) else "; ".join(method.keeps)
        lines.append(f"| `{method.name}` | {', '.join(method.models)} | {keeps} | {method.summary} |")
    lines += ["", "| method | parameter | default | range | meaning |", "|---|---|---|---|---|"]
    for method in METHODS.values():
        for name, default, low, high, meaning in method.parameters:
            span = "true, false" if isinstance(default, bool) else f"{low:,} to {high:,}"
            lines.append(f"| `{method.name}` | `{name}` | {str(default).lower()} | {span} | {meaning} |")
    return "\n".join(lines)

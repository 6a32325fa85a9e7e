"""Solving a problem with its space's solver, and listing the methods of all spaces."""

import threading

from qapcore.base import listed, suggestion
from qapcore.errors import InputError
from qapcore.problem.problem import Problem
from qapcore.problem.result import Result
from qapcore.search import RULES, Limit, Method, Options, Watch, run_search
from qapcore.spaces.catalogue import model_named, model_names


def solve_problem(
    problem: Problem,
    options: Options,
    cancel: threading.Event | None = None,
    watch: Watch | None = None,
) -> Result:
    """Search for the best layout of a problem, with the solver of its space.

    Setting `cancel` stops the search, which keeps its best layout so far. `watch` is called with
    the run while the search goes on.

    Raises InfeasibleError if no layout exists, NoLayoutFoundError if none was found, and InputError
    if the method is unknown or does not suit the problem.
    """
    solver = problem.space.solver()
    if options.method not in [method.name for method in solver.methods]:
        raise InputError(_why_unavailable(options.method, problem.space.name))
    run = run_search(problem, solver, options, cancel=cancel, watch=watch)
    best = run.best or ()
    return Result(
        method=run.method,
        cost=run.cost,
        lower_bound=run.cost if run.proven else run.bound,
        proven_optimal=run.proven,
        iterations=run.iterations,
        seconds=run.trace[-1].seconds,
        seed=run.seed,
        threads=run.threads,
        params=run.params,
        warnings=(*problem.warnings, *run.warnings),
        problem=problem,
        places=best,
        trace=tuple(run.trace),
        others=tuple(solver.others(problem, best, run.also_found)),
        searches=len(run.endings),
        searches_at_cost=run.agreeing,
    )


def _why_unavailable(method_name: str, model_name: str) -> str:
    """Return the message for a method that a model lacks: it is for other models, or unknown."""
    known = all_methods()
    if method_name in known:
        return (
            f'{method_name} does not suit the model "{model_name}"; '
            f"it is for {listed(models_of(method_name))}. Use auto."
        )
    return (
        f'There is no method "{method_name}". '
        f"Choose from {listed(known, 20, quote='')}.{suggestion(method_name, known)}"
    )


def all_methods() -> dict[str, Method]:
    """Return the methods of all models by name, with those that can prove optimality last.

    Where several models have a method of one name, the first model's is returned.
    """
    methods: dict[str, Method] = {}
    for model in map(model_named, model_names()):
        for method in model.solver().methods:
            methods.setdefault(method.name, method)
    in_order = sorted(methods.values(), key=lambda method: method.proves)
    return {method.name: method for method in in_order}


def models_of(name: str) -> list[str]:
    """Return the names of the models that have a method of this name."""
    return [
        model.name
        for model in map(model_named, model_names())
        if any(method.name == name for method in model.solver().methods)
    ]


def methods_for(problem: Problem) -> list[Method]:
    """Return the methods of the problem's space that support all of its limits and costs."""
    methods = problem.space.solver().methods
    return [method for method in methods if method.objection(problem) is None]


def methods_table() -> str:
    """Return Markdown tables of all methods and their parameters, for the command and the docs."""
    methods = all_methods().values()
    lines = ["| method | models | keeps | what it is |", "|---|---|---|---|"]
    for method in methods:
        model_names = ", ".join(models_of(method.name))
        lines.append(
            f"| `{method.name}` | {model_names} | {_limits_kept(method)} | {method.summary} |"
        )
    lines += ["", "| method | parameter | default | range | meaning |", "|---|---|---|---|---|"]
    for method in methods:
        for name, default, low, high, meaning in method.parameters:
            span = "true, false" if isinstance(default, bool) else f"{low:,} to {high:,}"
            lines.append(
                f"| `{method.name}` | `{name}` | {str(default).lower()} | {span} | {meaning} |"
            )
    return "\n".join(lines)


def _limits_kept(method: Method) -> str:
    """Return a phrase for the kinds of limit that a method supports, such as "every rule"."""
    if method.keeps == RULES:
        return "every rule"
    if method.keeps == tuple(Limit):
        return "everything"
    return "; ".join(method.keeps)

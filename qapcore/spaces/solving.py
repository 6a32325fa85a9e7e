"""A search by the problem's own model, and the table of all methods."""

import threading

from qapcore.base import listed, suggestion
from qapcore.errors import InputError
from qapcore.problem.problem import Problem
from qapcore.problem.result import Result
from qapcore.search import RULES, Limit, Method, Options, Watch, run_search
from qapcore.spaces.catalogue import models


def solve_problem(
    problem: Problem,
    options: Options,
    cancel: threading.Event | None = None,
    watch: Watch | None = None,
) -> Result:
    if options.method not in [method.name for method in problem.space.solver().methods]:
        raise InputError(_refusal(options.method, problem.space.name))
    run = run_search(problem, problem.space.solver(), options, cancel=cancel, watch=watch)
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
        places=run.best or (),
        trace=tuple(run.trace),
        others=tuple(problem.space.solver().others(problem, run.best or (), run.also_found)),
        searches=len(run.endings),
        searches_at_cost=run.agreeing,
    )


def _refusal(name: str, model: str) -> str:
    if name in (known := all_methods()):
        return f'{name} does not suit the model "{model}"; it is for {listed(models_of(name))}. Use auto.'
    return f'There is no method "{name}". Choose from {listed(known, 20, "")}.{suggestion(name, known)}'


def all_methods() -> dict[str, Method]:
    """Of those with one name, the first model's. Those that prove come last."""
    methods: dict[str, Method] = {}
    for method in (method for model in models().values() for method in model.solver().methods):
        methods.setdefault(method.name, method)
    return dict(sorted(methods.items(), key=lambda entry: entry[1].proves))


def models_of(name: str) -> list[str]:
    return [
        model.name
        for model in models().values()
        if any(method.name == name for method in model.solver().methods)
    ]


def methods_for(problem: Problem) -> list[Method]:
    return [
        method for method in problem.space.solver().methods if method.objection(problem) is None
    ]


def methods_table() -> str:
    """Every method and parameter as Markdown, for the command line and the docs."""
    lines = ["| method | models | keeps | what it is |", "|---|---|---|---|"]
    for method in all_methods().values():
        keeps = {tuple(Limit): "everything", RULES: "every rule"}.get(
            method.keeps, "; ".join(method.keeps)
        )
        lines.append(
            f"| `{method.name}` | {', '.join(models_of(method.name))} | {keeps} | {method.summary} |"
        )
    lines += ["", "| method | parameter | default | range | meaning |", "|---|---|---|---|---|"]
    for method in all_methods().values():
        for name, default, low, high, meaning in method.parameters:
            span = "true, false" if isinstance(default, bool) else f"{low:,} to {high:,}"
            lines.append(
                f"| `{method.name}` | `{name}` | {str(default).lower()} | {span} | {meaning} |"
            )
    return "\n".join(lines)

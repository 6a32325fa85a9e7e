"""Results kept in a project, by names, and whether they still belong to its data.

A scenario keeps one chosen layout, under its method's name, with any alternatives to it; one being changed by hand;
and one for each move budget.
"""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, NamedTuple
from urllib.parse import quote, unquote

from qapcore.analysis.budget_curve import curve_with_result
from qapcore.analysis.comparison import better_of
from qapcore.problem import Problem, Result
from qapcore.problem.fingerprint import check_of
from qapcore.problem.layouts import layout_by_names, named_layout
from qapcore.project import KeptLayout, Project
from qapcore.search import Layout

DRAFT, _PIN = "draft", "pin="
_ALTERNATIVE = re.compile(r"alternative \d+")
_ON_CURVE = re.compile(r"max moves (\d{1,4}): (.+)")


class Restored(NamedTuple):
    """A stale layout was found for other data. It is costed on today's, and has no bound or proof."""

    result: Result
    stale: bool


def _kept(scenario: str, label: str, result: Result) -> KeptLayout:
    problem, bound = result.problem, float(f"{result.lower_bound:.15g}")
    params = " ".join(f"{name}={value}" for name, value in result.params.items())
    run: dict[str, Any] = {
        "seed": result.seed,
        "threads": result.threads,
        "iterations": result.iterations,
    }
    run |= {
        "seconds": round(result.seconds, 6),
        "lower_bound": bound,
        "proven": result.proven_optimal,
    }
    run |= {"searches": result.searches, "searches_at_cost": result.searches_at_cost}
    check = check_of(
        problem.fingerprint, problem.budget, result.places, bound, result.proven_optimal
    )
    return KeptLayout(
        scenario,
        label,
        named_layout(problem.space, result.places),
        params=params,
        check=check,
        **run,
    )


def _restored(kept: KeptLayout | None, problem: Problem) -> Restored | None:
    if kept is None or not all(layout := layout_by_names(problem.space, kept.places)):
        return None
    stale = kept.check != check_of(
        problem.fingerprint, problem.budget, layout, kept.lower_bound, kept.proven
    )
    value = problem.cost(layout)
    result = Result(
        method=match[2] if (match := _ON_CURVE.fullmatch(kept.method)) else kept.method,
        cost=value,
        lower_bound=problem.least_cost if stale else min(kept.lower_bound, value),
        proven_optimal=kept.proven and not stale,
        iterations=kept.iterations,
        seconds=kept.seconds,
        seed=kept.seed,
        threads=kept.threads,
        params=dict(pair.split("=", 1) for pair in kept.params.split() if "=" in pair),
        warnings=(*problem.warnings, *(problem.violations(layout) if stale else ())),
        problem=problem,
        places=problem.matched(layout),
        searches=0 if stale else kept.searches,
        searches_at_cost=0 if stale else min(kept.searches_at_cost, kept.searches),
    )
    return Restored(result, stale)


def _is_chosen(label: str) -> bool:
    return label != DRAFT and not _ON_CURVE.fullmatch(label) and not _ALTERNATIVE.fullmatch(label)


def _find(project: Project, scenario: str, wanted: Callable[[str], object]) -> KeptLayout | None:
    return next(
        (kept for kept in project.layouts if kept.scenario == scenario and wanted(kept.method)),
        None,
    )


def _replaced(
    project: Project, scenario: str, old: Callable[[str], object], new: Iterable[KeptLayout]
) -> Project:
    rest = (kept for kept in project.layouts if kept.scenario != scenario or not old(kept.method))
    return replace(project, layouts=(*rest, *new))


def was_solved(project: Project, scenario: str) -> bool:
    return _find(project, scenario, _is_chosen) is not None


def chosen(project: Project, scenario: str, problem: Problem) -> Restored | None:
    """None if there is no layout, or if its stations or locations are no longer the problem's."""
    if (found := _restored(_find(project, scenario, _is_chosen), problem)) is None or found.stale:
        return found
    kept = (
        one
        for one in project.layouts
        if one.scenario == scenario and _ALTERNATIVE.fullmatch(one.method)
    )
    others = (
        other.result.places
        for one in kept
        if (other := _restored(one, problem)) and not other.stale
    )
    return found._replace(result=replace(found.result, others=tuple(others)))


def fresh(project: Project, scenario: str, problem: Problem) -> Result | None:
    found = chosen(project, scenario, problem)
    return found.result if found and not found.stale else None


def with_result(project: Project, scenario: str, result: Result) -> Project:
    others = (
        _kept(scenario, f"alternative {number}", one)
        for number, one in enumerate(result.alternatives, 1)
    )
    project = _replaced(project, scenario, _ALTERNATIVE.fullmatch, others)
    return _replaced(project, scenario, _is_chosen, [_kept(scenario, result.method, result)])


def draft(project: Project, scenario: str, problem: Problem) -> Layout | None:
    found = _restored(_find(project, scenario, DRAFT.__eq__), problem)
    return found.result.places if found else None


def pins(project: Project, scenario: str) -> frozenset[str]:
    """The stations that are pinned in the layout which is being changed by hand."""
    found = _find(project, scenario, DRAFT.__eq__)
    return frozenset(
        unquote(word.removeprefix(_PIN))
        for word in (found.params.split() if found else ())
        if word.startswith(_PIN)
    )


def with_draft(
    project: Project, scenario: str, result: Result, pinned: Iterable[str] = ()
) -> Project:
    new = replace(
        _kept(scenario, DRAFT, result),
        params=" ".join(_PIN + quote(name) for name in sorted(pinned)),
    )
    return _replaced(project, scenario, DRAFT.__eq__, [new])


def curve(project: Project, scenario: str, problem: Problem) -> dict[int, Result]:
    """The layout for each move budget, or nothing if they were found for other data."""
    points = {}
    for kept in project.layouts if problem.current else ():
        if kept.scenario == scenario and (match := _ON_CURVE.fullmatch(kept.method)):
            found = _restored(kept, problem.with_max_moves(int(match[1])))
            if found is None or found.stale:
                return {}
            points[int(match[1])] = found.result
    return dict(sorted(points.items()))


def with_curve(project: Project, scenario: str, points: dict[int, Result]) -> Project:
    new = [
        _kept(scenario, f"max moves {moves}: {result.method}", result)
        for moves, result in points.items()
    ]
    return _replaced(project, scenario, _ON_CURVE.fullmatch, new)


def adopted(project: Project, scenario: str, result: Result) -> Project:
    """The result becomes the scenario's layout, and lifts the curve of move budgets where it can."""
    project = with_result(project, scenario, result)
    points = curve(project, scenario, result.problem)
    return with_curve(project, scenario, curve_with_result(points, result)) if points else project


def with_better(project: Project, scenario: str, result: Result) -> Project:
    """Adopt a search's result, unless the scenario's layout is at least as good and keeps the rules."""
    known = chosen(project, scenario, result.problem)
    if known and not result.problem.violations(known.result.places):
        result = better_of(known.result, result)
    return adopted(project, scenario, result)

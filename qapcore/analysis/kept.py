"""Results kept in a project, by names, and whether they still belong to its data.

A scenario keeps one chosen layout, under its method's name, with any alternatives to it; one being changed by hand;
and one for each move budget.
"""

import hashlib
import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, NamedTuple
from urllib.parse import quote, unquote

from qapcore.analysis.budget_curve import improved
from qapcore.analysis.comparison import better_of
from qapcore.problem import Problem, Result
from qapcore.project import KeptLayout, Project
from qapcore.search import Layout
from qapcore.spaces import with_budget

Named = tuple[tuple[str, tuple[str, ...]], ...]
DRAFT, _PIN = "draft", "pin="
_ALTERNATIVE = re.compile(r"alternative \d+")
_ON_CURVE = re.compile(r"max moves (\d{1,4}): (.+)")


class Restored(NamedTuple):
    """A stale layout was found for other data. It is costed on today's, and has no bound or proof."""

    result: Result
    stale: bool


def _check(problem: Problem, layout: Layout, bound: float, proven: bool) -> str:
    sealed = (problem.fingerprint, problem.budget, layout, f"{bound:.9g}", proven)
    return "c" + hashlib.sha256(repr(sealed).encode()).hexdigest()[:16]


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
    check = _check(problem, result.places, bound, result.proven_optimal)
    return KeptLayout(
        scenario, label, saved(problem, result.places), params=params, check=check, **run
    )


def saved(problem: Problem, layout: Layout) -> Named:
    return tuple(zip(problem.stations, map(problem.saved_as, layout), strict=True))


def by_names(problem: Problem, places: Named) -> Layout:
    """A station that is not named, or whose place the problem lacks, gets none."""
    named = dict(places)
    return tuple(
        problem.place_saved_as(named[name]) if name in named else () for name in problem.stations
    )


def _still_holds(kept: KeptLayout, problem: Problem, layout: Layout) -> bool:
    """What was found without sizes, as all was in format 1, stands if the layout happens to fit."""

    def was_found_for(data: Problem | None) -> bool:
        return data is not None and kept.check == _check(
            data, layout, kept.lower_bound, kept.proven
        )

    return was_found_for(problem) or (
        was_found_for(problem.without_sizes()) and not problem.misfits(layout)
    )


def _restored(kept: KeptLayout | None, problem: Problem) -> Restored | None:
    if kept is None or not all(layout := by_names(problem, kept.places)):
        return None
    stale = not _still_holds(kept, problem, layout)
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
            found = _restored(kept, with_budget(problem, int(match[1])))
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
    return with_curve(project, scenario, improved(points, result)) if points else project


def with_better(project: Project, scenario: str, result: Result) -> Project:
    """Adopt a search's result, unless the scenario's layout is at least as good and keeps the rules."""
    known = chosen(project, scenario, result.problem)
    if known and not result.problem.violations(known.result.places):
        result = better_of(known.result, result)
    return adopted(project, scenario, result)

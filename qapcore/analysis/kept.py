"""Results kept in a project, by names, and whether they still belong to its data.

A scenario keeps one chosen layout, under its method's name; one being changed by hand; and one for each move budget.
"""

import hashlib
import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

from qapcore.models.assigned.build import with_budget
from qapcore.models.assigned.problem import Layout, Problem, cost, violations
from qapcore.models.result import Result
from qapcore.project import KeptLayout, Project

DRAFT = "draft"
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
    places = (tuple(problem.locations[place] for place in own) for own in result.places)
    return KeptLayout(
        scenario,
        label,
        tuple(zip(problem.stations, places, strict=True)),
        result.seed,
        result.threads,
        result.iterations,
        round(result.seconds, 6),
        bound,
        result.proven_optimal,
        " ".join(f"{name}={value}" for name, value in result.params.items()),
        _check(problem, result.places, bound, result.proven_optimal),
    )


def by_names(problem: Problem, places: Iterable[tuple[str, Iterable[str]]]) -> Layout:
    """A station that is not named, or that has a location which the problem lacks, gets no place."""
    index, named = {name: at for at, name in enumerate(problem.locations)}, dict(places)
    spots = ([index.get(name, -1) for name in named.get(station, ())] for station in problem.stations)
    return tuple(() if -1 in own else tuple(sorted(set(own))) for own in spots)


def _restored(kept: KeptLayout | None, problem: Problem) -> Restored | None:
    if kept is None or not all(layout := by_names(problem, kept.places)):
        return None
    if problem.model != "spread" and any(len(own) > 1 for own in layout):
        return None
    stale = kept.check != _check(problem, layout, kept.lower_bound, kept.proven)
    value = cost(problem, layout)
    result = Result(
        method=match[2] if (match := _ON_CURVE.fullmatch(kept.method)) else kept.method,
        cost=value,
        lower_bound=0.0 if stale else min(kept.lower_bound, value),
        proven_optimal=kept.proven and not stale,
        iterations=kept.iterations,
        seconds=kept.seconds,
        seed=kept.seed,
        threads=kept.threads,
        params=dict(pair.split("=", 1) for pair in kept.params.split() if "=" in pair),
        warnings=(*problem.warnings, *(violations(problem, layout) if stale else ())),
        problem=problem,
        places=layout,
    )
    return Restored(result, stale)


def _is_chosen(label: str) -> bool:
    return label != DRAFT and not _ON_CURVE.fullmatch(label)


def _find(project: Project, scenario: str, wanted: Callable[[str], object]) -> KeptLayout | None:
    return next((kept for kept in project.layouts if kept.scenario == scenario and wanted(kept.method)), None)


def _replaced(project: Project, scenario: str, old: Callable[[str], object], new: Iterable[KeptLayout]) -> Project:
    rest = (kept for kept in project.layouts if kept.scenario != scenario or not old(kept.method))
    return replace(project, layouts=(*rest, *new))


def was_solved(project: Project, scenario: str) -> bool:
    return _find(project, scenario, _is_chosen) is not None


def chosen(project: Project, scenario: str, problem: Problem) -> Restored | None:
    """None if there is no layout, or if its stations or locations are no longer the problem's."""
    return _restored(_find(project, scenario, _is_chosen), problem)


def fresh(project: Project, scenario: str, problem: Problem) -> Result | None:
    found = chosen(project, scenario, problem)
    return found.result if found and not found.stale else None


def with_result(project: Project, scenario: str, result: Result) -> Project:
    return _replaced(project, scenario, _is_chosen, [_kept(scenario, result.method, result)])


def draft(project: Project, scenario: str, problem: Problem) -> Layout | None:
    found = _restored(_find(project, scenario, DRAFT.__eq__), problem)
    return found.result.places if found else None


def with_draft(project: Project, scenario: str, result: Result) -> Project:
    return _replaced(project, scenario, DRAFT.__eq__, [_kept(scenario, DRAFT, result)])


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
    new = [_kept(scenario, f"max moves {moves}: {result.method}", result) for moves, result in points.items()]
    return _replaced(project, scenario, _ON_CURVE.fullmatch, new)

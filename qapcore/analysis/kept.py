"""The results that a project keeps by names, and whether they still belong to its data.

A scenario keeps one chosen layout with any alternatives to it, one draft that is being changed by
hand, and one layout for each point of the curve of move budgets.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from qapcore.analysis.budget_curve import curve_with_result
from qapcore.analysis.comparison import better_of
from qapcore.problem import Problem, Result
from qapcore.problem.fingerprint import check_of
from qapcore.problem.layouts import layout_by_names, named_layout
from qapcore.project import KeptLayout, Project
from qapcore.project.layouts import KeptAs
from qapcore.search import Layout


class Restored(NamedTuple):
    """A kept layout as a result for today's problem."""

    result: Result
    # Whether it was found for other data. It is then costed anew, and has no bound or proof.
    stale: bool


def _to_keep(scenario: str, kept_as: KeptAs, result: Result) -> KeptLayout:
    """Convert a result to the record that a project keeps of it."""
    problem = result.problem
    # A spreadsheet holds 15 digits, and the check must hold for the bound that is read back.
    bound = float(f"{result.lower_bound:.15g}")
    return KeptLayout(
        scenario=scenario,
        method=result.method,
        places=named_layout(problem.space, result.places),
        seed=result.seed,
        threads=result.threads,
        iterations=result.iterations,
        seconds=round(result.seconds, 6),
        lower_bound=bound,
        proven=result.proven_optimal,
        params=tuple((name, str(value)) for name, value in result.params.items()),
        check=check_of(
            problem.fingerprint, problem.budget, result.places, bound, result.proven_optimal
        ),
        searches=result.searches,
        searches_at_cost=result.searches_at_cost,
        kept_as=kept_as,
    )


def _restored(kept: KeptLayout, problem: Problem) -> Restored | None:
    """Convert a kept layout back to a result. None if it leaves a station without a place."""
    layout = layout_by_names(problem.space, kept.places)
    if not all(layout):
        return None
    cost = problem.cost(layout)
    result = Result(
        method=kept.method,
        cost=cost,
        lower_bound=min(kept.lower_bound, cost),
        proven_optimal=kept.proven,
        iterations=kept.iterations,
        seconds=kept.seconds,
        seed=kept.seed,
        threads=kept.threads,
        params=dict(kept.params),
        warnings=problem.warnings,
        problem=problem,
        places=problem.matched(layout),
        searches=kept.searches,
        searches_at_cost=min(kept.searches_at_cost, kept.searches),
    )
    check = check_of(problem.fingerprint, problem.budget, layout, kept.lower_bound, kept.proven)
    if kept.check == check:
        return Restored(result, stale=False)
    without_claims = replace(
        result,
        lower_bound=problem.least_cost,
        proven_optimal=False,
        warnings=(*problem.warnings, *problem.violations(layout)),
        searches=0,
        searches_at_cost=0,
    )
    return Restored(without_claims, stale=True)


def _kept_layouts(project: Project, scenario: str, kept_as: KeptAs) -> list[KeptLayout]:
    """List the layouts that a scenario keeps for one purpose."""
    return [
        kept for kept in project.layouts if (kept.scenario, kept.kept_as) == (scenario, kept_as)
    ]


def _replaced(
    project: Project, scenario: str, kept_as: KeptAs, new: Iterable[KeptLayout]
) -> Project:
    """Return the project with `new` in place of what a scenario keeps for one purpose."""
    rest = [
        kept for kept in project.layouts if (kept.scenario, kept.kept_as) != (scenario, kept_as)
    ]
    return replace(project, layouts=(*rest, *new))


def was_solved(project: Project, scenario: str) -> bool:
    """Say whether a scenario has a chosen layout, even a stale one."""
    return bool(_kept_layouts(project, scenario, KeptAs.CHOSEN))


def chosen(project: Project, scenario: str, problem: Problem) -> Restored | None:
    """Restore a scenario's chosen layout, with those alternatives that are not stale.

    Returns None if there is none, or if its stations or locations are no longer the problem's.
    """
    layouts = _kept_layouts(project, scenario, KeptAs.CHOSEN)
    best = _restored(layouts[0], problem) if layouts else None
    if best is None or best.stale:
        return best
    others = []
    for kept in _kept_layouts(project, scenario, KeptAs.ALTERNATIVE):
        alternative = _restored(kept, problem)
        if alternative and not alternative.stale:
            others.append(alternative.result.places)
    return Restored(replace(best.result, others=tuple(others)), stale=False)


def fresh(project: Project, scenario: str, problem: Problem) -> Result | None:
    """Return a scenario's chosen layout, or None unless it was found for exactly this problem."""
    best = chosen(project, scenario, problem)
    return best.result if best and not best.stale else None


def with_result(project: Project, scenario: str, result: Result) -> Project:
    """Return the project with a result, and its alternatives, as a scenario's chosen layout."""
    others = [_to_keep(scenario, KeptAs.ALTERNATIVE, other) for other in result.alternatives]
    project = _replaced(project, scenario, KeptAs.ALTERNATIVE, others)
    return _replaced(project, scenario, KeptAs.CHOSEN, [_to_keep(scenario, KeptAs.CHOSEN, result)])


def draft(project: Project, scenario: str, problem: Problem) -> Layout | None:
    """Return the layout that is being changed by hand, or None if none suits the problem."""
    drafts = _kept_layouts(project, scenario, KeptAs.DRAFT)
    restored = _restored(drafts[0], problem) if drafts else None
    return restored.result.places if restored else None


def pins(project: Project, scenario: str) -> frozenset[str]:
    """Return the names of the stations that are pinned in a scenario's draft."""
    drafts = _kept_layouts(project, scenario, KeptAs.DRAFT)
    return frozenset(drafts[0].pinned if drafts else ())


def with_draft(
    project: Project, scenario: str, result: Result, pinned: Iterable[str] = ()
) -> Project:
    """Return the project with a result as a scenario's draft, and the named stations pinned."""
    new = replace(_to_keep(scenario, KeptAs.DRAFT, result), pinned=tuple(sorted(pinned)))
    return _replaced(project, scenario, KeptAs.DRAFT, [new])


def curve(project: Project, scenario: str, problem: Problem) -> dict[int, Result]:
    """Restore the result for each move budget, in rising order. Empty if any of them is stale."""
    if problem.current is None:
        return {}
    points = {}
    for kept in _kept_layouts(project, scenario, KeptAs.CURVE_POINT):
        point = _restored(kept, problem.with_max_moves(kept.max_moves))
        if kept.max_moves is None or point is None or point.stale:
            return {}
        points[kept.max_moves] = point.result
    return dict(sorted(points.items()))


def with_curve(project: Project, scenario: str, points: dict[int, Result]) -> Project:
    """Return the project with these results, by move budget, as a scenario's curve."""
    new = [
        replace(_to_keep(scenario, KeptAs.CURVE_POINT, result), max_moves=moves)
        for moves, result in points.items()
    ]
    return _replaced(project, scenario, KeptAs.CURVE_POINT, new)


def adopted(project: Project, scenario: str, result: Result) -> Project:
    """Make a result the scenario's chosen layout, and let it improve the curve where it can."""
    project = with_result(project, scenario, result)
    points = curve(project, scenario, result.problem)
    if not points:
        return project
    return with_curve(project, scenario, curve_with_result(points, result))


def with_better(project: Project, scenario: str, result: Result) -> Project:
    """Adopt a search's result, unless the chosen layout is at least as good and keeps the rules."""
    known = chosen(project, scenario, result.problem)
    if known and not result.problem.violations(known.result.places):
        result = better_of(known.result, result)
    return adopted(project, scenario, result)

"""Replacing the fingerprints of version 1, which formats 1 and 2 saved, by today's.

Version 1 hashed the `repr` of tuples, so this module must keep their order and their types exactly.
It is the one place outside `spaces/` that knows the three spaces which existed then.
"""

import hashlib
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

from qapcore.base import Array
from qapcore.changes.scenarios import with_scenario
from qapcore.errors import InputError
from qapcore.problem import Problem
from qapcore.problem.fingerprint import PREFIX, check_of
from qapcore.problem.layouts import layout_by_names
from qapcore.project import KeptLayout, Project, RuleKind
from qapcore.search import Layout
from qapcore.spaces import build

# A layout's check began with this letter in version 1.
_CHECK_MARK = "c"


def with_current_checks(project: Project) -> Project:
    """Give each kept layout whose old check holds the check of today's version.

    A layout whose check does not hold was stale when it was saved, and stays so.
    """
    problem_of = cache(partial(_problem_of, project))
    layouts = []
    for kept in project.layouts:
        problem = problem_of(kept.scenario) if kept.check.startswith(_CHECK_MARK) else None
        layouts.append(_with_current_check(kept, problem) if problem else kept)
    return replace(project, layouts=tuple(layouts))


def migrated_fingerprint(project: Project, scenario: str, fingerprint: str) -> str:
    """Return today's fingerprint of a scenario if the given one is its old one, else that one."""
    if fingerprint.startswith(PREFIX):
        return fingerprint
    problem = _problem_of(project, scenario)
    if problem and fingerprint == _old_fingerprint(problem):
        return problem.fingerprint
    return fingerprint


def _problem_of(project: Project, scenario: str) -> Problem | None:
    """Build a scenario's problem, or return None if it cannot be built or is of a later model."""
    try:
        problem = build(with_scenario(project, scenario))
    except InputError:
        return None
    return problem if problem.space.name in _OLD_FACTS else None


def _with_current_check(kept: KeptLayout, problem: Problem) -> KeptLayout:
    """Return the kept layout with today's check, if its old one was made for this problem.

    A check also covers the limit on moves, which is not saved with it, so each limit is tried.
    """
    layout = layout_by_names(problem.space, kept.places)
    budgets = [problem.budget, None, *range(problem.space.most_moves)]
    for fingerprint in _old_fingerprints_that_hold(problem, layout):
        for budget in budgets:
            sealed = (fingerprint, budget, layout, f"{kept.lower_bound:.9g}", kept.proven)
            if kept.check == _CHECK_MARK + hashlib.sha256(repr(sealed).encode()).hexdigest()[:16]:
                check = check_of(problem.fingerprint, budget, layout, kept.lower_bound, kept.proven)
                return replace(kept, check=check)
    return kept


def _old_fingerprints_that_hold(problem: Problem[Any], layout: Layout) -> Iterator[str]:
    """Yield the old fingerprints under which a layout's bound and proof hold for this problem.

    Format 1 ignored sizes. If a layout was optimal without size limits and also fits, it is still
    optimal, so it keeps its proof.
    """
    yield _old_fingerprint(problem)
    space = problem.space
    if space.name == "single" and not space.misfits(layout):
        anywhere = np.ones(space.size, dtype=bool)
        without_sizes = replace(space, fit=space.fit._replace(by_area=anywhere, by_sides=anywhere))
        yield _old_fingerprint(replace(problem, space=without_sizes))


def _old_fingerprint(problem: Problem) -> str:
    """Compute a problem's fingerprint of version 1."""
    words, arrays = _OLD_FACTS[problem.space.name](problem)
    errands = problem.errands
    if errands:
        arrays += [errands.points, errands.head, errands.tail, errands.start, errands.first]
        arrays.append(errands.trips)
    digest = hashlib.sha256(repr(tuple(words)).encode())
    for array in arrays:
        digest.update(np.ascontiguousarray(array, dtype=np.float32).tobytes())
    return digest.hexdigest()[:20]


def _facts_of_locations(problem: Problem[Any]) -> tuple[list[Any], list[Array]]:
    """Return the words and arrays that version 1 hashed for the models `single` and `shared`."""
    space = problem.space
    rules = [
        (first, second, str(rule.kind), float(rule.reach))
        for rule in space.pair_rules
        for first, second in rule.rising_pairs.tolist()
    ]
    prices = (float(problem.cost_per_distance), float(space.zone_cost))
    words = [space.name, space.stations, space.locations, space.home, space.pinned, rules, prices]
    arrays = [problem.flow, space.distance, problem.placement]
    arrays += [space.area, space.capacity, space.zone, space.allowed]
    arrays += [rule.lengths for rule in space.pair_rules if rule.kind == RuleKind.CLEAR_OF][:1]
    return words, arrays


def _facts_of_spread(problem: Problem[Any]) -> tuple[list[Any], list[Array]]:
    """Return the words and arrays that version 1 hashed for the model `spread`."""
    words, arrays = _facts_of_locations(problem)
    if problem.space.cramped:
        words.append(problem.space.cramped)
    if problem.space.averages_trips:
        words.append("MEAN")
    return words, arrays


def _facts_of_rows(problem: Problem[Any]) -> tuple[list[Any], list[Array]]:
    """Return the words and arrays that version 1 hashed for the model `rows`."""
    space = problem.space
    geometry, floor = space.geometry, space.geometry.floor
    lines = [(line.name, str(line.faces)) for line in floor.lines]
    rules = [(rule.pairs.tolist(), str(rule.kind), float(rule.reach)) for rule in space.pair_rules]
    words = [space.name, space.stations, lines, space.home, space.pinned, space.banks, rules]
    words += [str(geometry.aisles.metric), float(problem.cost_per_distance)]
    rects = [*(line.rect for line in floor.lines), *floor.walls]
    if floor.room:
        rects.append(floor.room)
    arrays = [np.array(rects, dtype=float), problem.flow]
    arrays += [geometry.width, geometry.depth, geometry.clearance, space.allowed, problem.placement]
    return words, arrays


def _facts_of_hall(problem: Problem[Any]) -> tuple[list[Any], list[Array]]:
    """Return the words and arrays that version 1 hashed for the model `blocks`."""
    space, geometry = problem.space, problem.space.geometry
    rules: list[Any] = [(rule.pairs.tolist(), str(rule.kind)) for rule in space.pair_rules]
    rules += [(rule.stations, rule.inside) for rule in space.region_rules]
    words = [space.name, space.stations, space.home, space.pinned, rules, str(geometry.metric)]
    figures = np.array([problem.cost_per_distance, *(rule.reach for rule in space.pair_rules)])
    arrays = [figures, problem.flow, geometry.floor, geometry.area, geometry.short, geometry.rigid]
    arrays += [rule.regions for rule in space.region_rules]
    return words, arrays


_OLD_FACTS = {
    "single": _facts_of_locations,
    "shared": _facts_of_locations,
    "spread": _facts_of_spread,
    "rows": _facts_of_rows,
    "blocks": _facts_of_hall,
}

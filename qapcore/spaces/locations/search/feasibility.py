"""Deciding by integer programs whether a problem has any layout, and explaining why it has none.

The integer programs are imported only when they are needed, since SciPy is slow to load.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Literal

import numpy as np

from qapcore.errors import InfeasibleError
from qapcore.problem.terms.term import CostTerm
from qapcore.search import Layout, Run
from qapcore.spaces.locations.fit import Fit
from qapcore.spaces.locations.model import LocationsProblem, fixing_wording
from qapcore.spaces.locations.rules import count_pairs
from qapcore.spaces.locations.search.checks import describe_competition
from qapcore.spaces.locations.search.rule_wordings import (
    all_rule_wordings,
    budget_wording,
    contradiction,
)

# Past this many station-location pairs, an integer program cannot settle anything in a moment.
MAX_ASSIGNMENTS = 20_000
# Nor can it be written down in a moment, past this many coefficients for its pair rules.
MAX_RULE_COEFFICIENTS = 1_000_000
# The time for an integer program that interrupts a search.
QUICK_SETTLING_SECONDS = 0.15
# The time for narrowing down which rules or stations leave no layout.
EXPLAINING_SECONDS = 3.0

# Says whether it is proven that a problem has no layout.
InfeasibilityTest = Callable[[LocationsProblem], bool]


def can_settle(problem: LocationsProblem) -> bool:
    """Say whether a problem is small enough to ask an integer program for any layout."""
    space = problem.space
    rule_coefficients = count_pairs(space.pair_rules) * len(space.locations) ** 2
    return space.allowed.size <= MAX_ASSIGNMENTS and rule_coefficients <= MAX_RULE_COEFFICIENTS


def settle(run: Run[LocationsProblem], seconds: float) -> None:
    """Offer a run without a layout any that an integer program finds in so many seconds.

    Raises InfeasibleError, naming the rules or stations at fault, if the program or the run's
    bound proves that there is none. Does nothing if the problem is too large or the time runs out.
    """
    from qapcore.spaces.locations.milp.any_layout import any_layout

    problem = run.problem
    if run.bound < math.inf:
        if not can_settle(problem):
            return
        answer = any_layout(problem, seconds)
        if answer.layout is not None:
            run.offer(answer.layout)
        if not answer.is_proven_infeasible:
            return
    deadline = run.clock.seconds() + EXPLAINING_SECONDS

    def is_infeasible(variant: LocationsProblem) -> bool:
        seconds_left = deadline - run.clock.seconds()
        return seconds_left > 0 and any_layout(variant, seconds_left).is_proven_infeasible

    raise InfeasibleError(f"No layout exists: {_explain(problem, is_infeasible)}")


def nearest_layout(
    problem: LocationsProblem, seconds: float
) -> tuple[Layout, bool] | Literal[False] | None:
    """Return the feasible layout with the fewest moves, and whether none can have fewer.

    Returns False if no layout was found in so many seconds, and None for a problem that is too
    large to try.
    """
    from qapcore.spaces.locations.milp.any_layout import fewest_moves

    if not can_settle(problem):
        return None
    answer = fewest_moves(problem, seconds)
    return False if answer is None else answer


def _explain(problem: LocationsProblem, is_infeasible: InfeasibilityTest) -> str:
    """Name the rules that leave a problem no layout, or else the stations that cannot be packed."""
    wordings = _conflicting_rules(problem, is_infeasible)
    if wordings:
        return f"{contradiction(wordings)} in the space that there is."
    space = problem.space
    stations = _unpackable_stations(_with_only_rules(problem, []), is_infeasible)
    competition = describe_competition(space, stations, space.suits)
    return f"{competition}, and cannot be packed into the {space.holders}."


def _conflicting_rules(problem: LocationsProblem, is_infeasible: InfeasibilityTest) -> list[str]:
    """List the wordings of a few rules that leave no layout. Empty if no rule is to blame.

    Each rule is dropped in turn, and stays out if there is still no layout without it.
    """
    conflict = all_rule_wordings(problem)
    if not conflict or is_infeasible(_with_only_rules(problem, [])):
        return []
    for dropped in tuple(conflict):
        rest = [wording for wording in conflict if wording != dropped]
        if is_infeasible(_with_only_rules(problem, rest)):
            conflict = rest
    return conflict


def _unpackable_stations(problem: LocationsProblem, is_infeasible: InfeasibilityTest) -> list[int]:
    """List a few stations that cannot all be placed, in an infeasible problem without rules.

    Each station is dropped in turn, smallest first, and stays out if the rest still have no layout.
    """
    conflict = list(range(len(problem.stations)))
    for dropped in np.argsort(problem.space.area, kind="stable").tolist():
        rest = [station for station in conflict if station != dropped]
        if rest and is_infeasible(_with_only_stations(problem, rest)):
            conflict = rest
    return conflict


def _with_only_rules(problem: LocationsProblem, wordings: list[str]) -> LocationsProblem:
    """Return the problem with only those rules, fixed stations and move limit that are named."""
    space = problem.space
    relaxed = replace(
        space,
        place_rules=tuple(rule for rule in space.place_rules if rule.wording in wordings),
        pair_rules=tuple(rule for rule in space.pair_rules if rule.wording in wordings),
        pinned=tuple(i for i in space.pinned if fixing_wording(space.stations[i]) in wordings),
    )
    max_moves = problem.max_moves if budget_wording(problem) in wordings else None
    return replace(problem, space=relaxed).with_max_moves(max_moves)


def _with_only_stations(problem: LocationsProblem, kept: list[int]) -> LocationsProblem:
    """Return the problem of fitting in just the `kept` stations, without any sequences."""
    space = problem.space
    smaller = replace(
        space,
        stations=tuple(space.stations[i] for i in kept),
        originals=tuple(space.originals[i] for i in kept),
        name_suffixes=tuple(space.name_suffixes[i] for i in kept),
        home=tuple(space.home[i] for i in kept),
        area=space.area[kept],
        fit=Fit.of([space.fit.needs[i] for i in kept], space.fit.offers, space.fit.settings),
    )
    travel = CostTerm(pairwise=problem.flow[np.ix_(kept, kept)], linear=problem.placement[kept])
    return replace(problem, space=smaller, terms=(travel,))

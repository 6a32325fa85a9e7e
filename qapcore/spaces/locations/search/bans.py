"""Placement costs that mean "not here", which are turned into rules before a search.

Left as numbers, they would set every scale that a search takes from the costs. Guessing which costs
are huge decides only what is tried. A location is banned to a station once a layout is known that
costs less than any layout with the station there. So no optimum is lost, and a cost that cannot be
avoided stays a cost.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from qapcore.base import SLACK, Array
from qapcore.errors import InfeasibleError
from qapcore.problem.rules import PlaceRule
from qapcore.search import SECOND, Method, Run
from qapcore.spaces.locations.model import LocationsProblem
from qapcore.spaces.locations.search.checks import check
from qapcore.spaces.locations.search.feasibility import QUICK_SETTLING_SECONDS, can_settle
from qapcore.spaces.locations.search.heuristic import Strategy, patience
from qapcore.spaces.locations.search.kernel_costs import huge_cost_tiers

# The most tiers of huge costs for which a layout that avoids them is looked for.
MAX_TIERS = 3
# The share of the run's limit on time or work that the search for one tier may take.
TRIAL_SHARE = 0.2


def with_bans(
    strategy: Strategy, bound: Callable[[LocationsProblem], float], method: Method
) -> Method:
    """Wrap a method, so that it searches a copy of the problem without its huge costs.

    `bound` gives the quick bound of that copy. The run gets the problem itself back at the end.
    """

    def search(run: Run[LocationsProblem], params: Any) -> Iterator[None]:
        problem = run.problem
        try:
            yield from _ban_huge_costs(run, strategy)
            if run.problem is not problem:
                run.raise_bound(bound(run.problem))
            yield from method.search(run, params)
        finally:
            run.problem = problem

    return replace(method, search=search)


def _ban_huge_costs(run: Run[LocationsProblem], strategy: Strategy) -> Iterator[None]:
    """Replace the run's problem by one that bans the huge placements which no optimum can use.

    A problem without huge costs is left as it is.
    """
    problem = run.problem
    allowed = problem.space.allowed
    cheapest = np.where(allowed, problem.placement, np.inf).min(axis=1, keepdims=True)
    extra = problem.placement - cheapest
    # A fixed station pays for its place whatever that costs.
    pinned = list(problem.space.pinned)
    extra[pinned] *= ~allowed[pinned]
    tiers = huge_cost_tiers(problem, extra)[:MAX_TIERS]
    if not tiers:
        return

    def affordable_extra() -> float:
        # A layout pays a placement's extra on top of every station's cheapest placement.
        return float(run.cost - problem.least_cost - cheapest.sum())

    if problem.current:
        run.offer(problem.current)
    for tier in tiers:
        in_tier = extra >= tier
        if affordable_extra() >= tier and (allowed & in_tier).any():
            yield from _offer_any_layout(run, strategy, _with_banned(problem, in_tier, cheapest))
    is_huge = extra >= tiers[0]
    is_hopeless = extra > affordable_extra() + SLACK * abs(run.cost)
    run.problem = _with_banned(problem, is_huge & (is_hopeless | ~allowed), cheapest)


def _with_banned(problem: LocationsProblem, banned: Array, cheapest: Array) -> LocationsProblem:
    """Return the problem with rules against the `banned` placements, station × location.

    The cost of each banned placement becomes the station's `cheapest`, so that it sets no scale.
    """
    space = problem.space
    rules = []
    for station in np.flatnonzero((banned & space.allowed).any(axis=1)).tolist():
        wording = f"{problem.stations[station]} avoids its huge placement costs"
        rules.append(PlaceRule(station, ~banned[station], wording))
    placement = np.where(banned, cheapest, problem.placement)
    narrowed_space = replace(space, place_rules=(*space.place_rules, *rules))
    return replace(problem.with_forms(linear=placement), space=narrowed_space)


def _offer_any_layout(
    run: Run[LocationsProblem], strategy: Strategy, narrowed: LocationsProblem
) -> Iterator[None]:
    """Offer the run any layout of the `narrowed` problem, if a short search finds one."""
    try:
        check(narrowed)
    except InfeasibleError:
        return
    trial = Run(narrowed, run.seed, threads=1)
    trial.clock = run.clock
    most_work = patience(trial)
    if run.time_limit:
        most_work = min(most_work, TRIAL_SHARE * SECOND * run.time_limit)
    if run.work_limit:
        most_work = min(most_work, TRIAL_SHARE * run.work_limit)
    for _ in strategy.rounds(trial, False):
        if trial.best or trial.work > most_work:
            break
        yield
    if trial.best:
        run.offer(trial.best)
    elif can_settle(narrowed):
        from qapcore.spaces.locations.milp.any_layout import any_layout

        layout = any_layout(narrowed, QUICK_SETTLING_SECONDS).layout
        if layout is not None:
            run.offer(layout)

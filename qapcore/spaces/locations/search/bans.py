"""Placement costs that mean "not here". Left as numbers, they set every scale that a search takes from the costs.

Guessing which costs are huge decides only what is tried. A place is banned once a layout is known that costs less than
any layout using it, so no optimum is lost, and a cost that cannot be avoided stays a cost.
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
from qapcore.spaces.locations.search.feasibility import can_settle, check
from qapcore.spaces.locations.search.heuristic import Strategy, patience
from qapcore.spaces.locations.search.kernel_costs import huge_from

MOST_TIERS = 3
SECONDS_TO_SETTLE = 0.15


def with_bans(
    strategy: Strategy, bound: Callable[[LocationsProblem], float], method: Method
) -> Method:
    """The method, searching a copy of the problem without its huge costs. Results keep the problem itself."""

    def search(run: Run[LocationsProblem], params: Any) -> Iterator[None]:
        problem = run.problem
        try:
            yield from _narrow(run, strategy)
            if run.problem is not problem:
                run.raise_bound(bound(run.problem))
            yield from method.search(run, params)
        finally:
            run.problem = problem

    return replace(method, search=search)


def _narrow(run: Run[LocationsProblem], strategy: Strategy) -> Iterator[None]:
    problem = run.problem
    least = np.where(problem.space.allowed, problem.placement, np.inf).min(axis=1, keepdims=True)
    extra = problem.placement - least
    # A fixed station pays for its place whatever that costs.
    extra[list(problem.space.pinned)] *= ~problem.space.allowed[list(problem.space.pinned)]
    if not (tiers := huge_from(problem, extra)[:MOST_TIERS]):
        return
    huge = extra >= tiers[0]
    if problem.current:
        run.offer(problem.current)
    for tier in tiers:
        if (
            run.cost - problem.least_cost - least.sum() >= tier
            and (problem.space.allowed & (extra >= tier)).any()
        ):
            yield from _find_layout(run, strategy, _banning(problem, extra >= tier, least))
    # A layout that uses a place pays its extra on top of every station's least.
    hopeless = huge & (
        extra > (run.cost - problem.least_cost - least.sum()) + SLACK * abs(run.cost)
    )
    run.problem = _banning(problem, hopeless | (huge & ~problem.space.allowed), least)


def _banning(problem: LocationsProblem, banned: Array, least: Array) -> LocationsProblem:
    stations = np.flatnonzero((banned & problem.space.allowed).any(axis=1)).tolist()
    rules = (
        PlaceRule(i, ~banned[i], f"{problem.stations[i]} avoids its huge placement costs")
        for i in stations
    )
    placement = np.where(banned, least, problem.placement)
    space = replace(problem.space, place_rules=(*problem.space.place_rules, *rules))
    return replace(problem.with_forms(linear=placement), space=space)


def _find_layout(
    run: Run[LocationsProblem], strategy: Strategy, banning: LocationsProblem
) -> Iterator[None]:
    """Offer the run any layout that keeps the bans, if a short search finds one."""
    try:
        check(banning)
    except InfeasibleError:
        return
    trial = Run(banning, run.seed, threads=1)
    trial.clock = run.clock
    most_work = min(
        patience(trial), 0.2 * SECOND * (run.time_limit or np.inf), 0.2 * (run.work_limit or np.inf)
    )
    for _ in strategy.rounds(trial, False):
        if trial.best or trial.work > most_work:
            break
        yield
    if trial.best:
        run.offer(trial.best)
    elif can_settle(banning):
        from qapcore.spaces.locations.milp.any_layout import any_layout

        if isinstance(found := any_layout(banning, SECONDS_TO_SETTLE), tuple):
            run.offer(found)

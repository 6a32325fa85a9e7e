"""Changing a layout by hand, and the best next change."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qapcore.base import SLACK, proves
from qapcore.problem import Problem, Result
from qapcore.search import Layout

BY_HAND = "by hand"
MOST_CHECKED, MOST_COSTED = 300, 2500
# Stations × the swaps that are costed, where each swap slides others along.
SLIDING_WORK = 15_000
# The same for those that are checked, where each swap needs new shapes.
SHAPING_WORK = 3_000
# New shapes nearly always gain a hair. Less than this share is no advice.
WORTH_RESHAPING = 1e-3


class Swap(NamedTuple):
    first: int
    second: int
    saving: float


def as_result(problem: Problem, layout: Layout, bound: float | None = None) -> Result:
    """`bound` is one that holds for this problem."""
    value, bound = problem.cost(layout), problem.least_cost if bound is None else bound
    proven = proves(bound, value) and not problem.violations(layout)
    return Result(
        BY_HAND,
        value,
        min(bound, value),
        proven,
        0,
        0.0,
        0,
        1,
        {},
        problem.warnings,
        problem,
        layout,
    )


def new_faults(problem: Problem, before: Layout, after: Layout) -> list[str]:
    """What a change breaks, but for the move budget and Fit: a person may want to pass through such layouts.

    So may blocks overlap for a while, since a full hall has nowhere to set one aside.
    """
    unlimited = replace(problem, max_moves=None)
    known = (
        unlimited.violations(before)
        + problem.misfits(after)
        + problem.takes_shape * problem.space_faults(after)
    )
    return [fault for fault in unlimited.violations(after) if fault not in known]


def best_swap(problem: Problem, layout: Layout) -> Swap | None:
    """The exchange of two stations that saves most and breaks nothing, if any saves."""
    plan, now = problem.plan(layout), problem.cost(layout)
    flow, between, (rents, suits) = (
        problem.flows(layout) * problem.cost_per_distance,
        plan.scored,
        plan.trades(),
    )
    # price[i, j]: station i at j's place while all others stay. The last term corrects the pair's own trips.
    price = flow @ between.T + flow.T @ between + rents
    own, loop, stay = price.diagonal(), flow.diagonal(), between.diagonal()
    pair = (loop[:, None] + loop - flow - flow.T) * (stay[:, None] + stay - between - between.T)
    change = price + price.T - own[:, None] - own + pair
    known, least = set(problem.violations(layout)), WORTH_RESHAPING * abs(now) * problem.takes_shape
    if problem.errands or problem.lines_up:
        # People may then take other copies, or neighbours slide, so a swap may save where this shows a loss.
        most = min(MOST_COSTED, SLIDING_WORK // len(layout)) if problem.lines_up else MOST_COSTED
        pairs = np.argwhere(np.triu(suits & suits.T, 1))
        for first, second in pairs[
            np.argsort(change[tuple(pairs.T)], kind="stable")[:most]
        ].tolist():
            change[first, second] = problem.cost(problem.swapped(layout, first, second)) - now
    firsts, seconds = np.nonzero(np.triu(suits & suits.T & (change < -SLACK * abs(now)), 1))
    for at in np.argsort(change[firsts, seconds], kind="stable")[
        : min(MOST_CHECKED, SHAPING_WORK // len(layout)) if problem.takes_shape else MOST_CHECKED
    ]:
        after = problem.swapped(layout, first := int(firsts[at]), second := int(seconds[at]))
        # Where stations of unequal size trade places, `change` is only an estimate.
        if (
            known.issuperset(problem.violations(after))
            and (saving := now - problem.cost(after)) > least
        ):
            return Swap(first, second, saving)
    return None

"""Changing a layout by hand, and finding the best next swap."""

from typing import NamedTuple

import numpy as np

from qapcore.base import SLACK, Array, proves
from qapcore.problem import Plan, Problem, Result
from qapcore.search import Layout

BY_HAND = "by hand"
# After a swap, people may take other copies. So this many swaps are then costed in full.
MOST_COSTED_WITH_NEAREST_COPIES = 2500


class Swap(NamedTuple):
    """Two stations that trade places, and what that takes off the cost."""

    first: int
    second: int
    saving: float


def as_result(problem: Problem, layout: Layout, bound: float | None = None) -> Result:
    """Wrap a layout that no search found as a Result. `bound` must hold for this problem."""
    cost = problem.cost(layout)
    if bound is None:
        bound = problem.least_cost
    return Result(
        method=BY_HAND,
        cost=cost,
        lower_bound=min(bound, cost),
        proven_optimal=proves(bound, cost) and not problem.violations(layout),
        iterations=0,
        seconds=0.0,
        seed=0,
        threads=1,
        params={},
        warnings=problem.warnings,
        problem=problem,
        places=layout,
    )


def new_faults(problem: Problem, before: Layout, after: Layout) -> list[str]:
    """List the violations that a change by hand adds, and for which it is refused.

    The move limit and the faults that the space lets pass do not count, since a user may need to
    go through such layouts on the way to a good one.
    """
    unlimited = problem.with_max_moves(None)
    accepted = unlimited.violations(before) + problem.placer.passing_faults(after)
    return [fault for fault in unlimited.violations(after) if fault not in accepted]


def best_swap(problem: Problem, layout: Layout) -> Swap | None:
    """Find the exchange of two stations that saves most and breaks nothing. None if none saves."""
    placer, plan, cost = problem.placer, problem.plan(layout), problem.cost(layout)
    limits = placer.swap_limits
    can_trade = plan.can_trade()
    can_swap = np.triu(can_trade & can_trade.T, 1)
    changes = _estimated_changes(problem, plan)
    most_costed = limits.most_costed
    if problem.errands and not most_costed:
        most_costed = MOST_COSTED_WITH_NEAREST_COPIES
    for first, second in _best_first(can_swap, changes, most_costed):
        changes[first, second] = problem.cost(placer.swapped(layout, first, second)) - cost
    known_faults = set(problem.violations(layout))
    saves = can_swap & (changes < -SLACK * abs(cost))
    for first, second in _best_first(saves, changes, limits.most_checked):
        after = placer.swapped(layout, first, second)
        if known_faults.issuperset(problem.violations(after)):
            saving = cost - problem.cost(after)
            if saving > limits.least_share * abs(cost):
                return Swap(first, second, saving)
    return None


def _estimated_changes(problem: Problem, plan: Plan) -> Array:
    """Estimate, station × station, what swapping the two adds to the cost.

    It is exact where places can be traded as they are, and nobody then takes another copy.
    """
    flow = problem.flows(plan.layout) * problem.cost_per_distance
    lengths = plan.scored
    # price[i, j] is what station i costs at the place of j, while all others stay.
    price = flow @ lengths.T + flow.T @ lengths + plan.price_of_trades(problem.placement)
    own_price, own_flow, own_length = price.diagonal(), flow.diagonal(), lengths.diagonal()
    # The prices count the trips within the pair wrongly, since its two stations both move.
    pair_flow = own_flow[:, None] + own_flow - flow - flow.T
    pair_length = own_length[:, None] + own_length - lengths - lengths.T
    return np.asarray(price + price.T - own_price[:, None] - own_price + pair_flow * pair_length)


def _best_first(is_candidate: Array, changes: Array, most: int) -> list[list[int]]:
    """List the `most` candidate pairs with the least change in cost, least first."""
    if not most:
        return []
    pairs = np.argwhere(is_candidate)
    order = np.argsort(changes[is_candidate], kind="stable")
    return list(pairs[order[:most]].tolist())

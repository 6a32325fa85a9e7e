"""The single-row facility layout problem (Simmons, 1969): a local search, and an exact method.

An item's balance is its trips to the left less those to the right. When i passes its right
neighbour j, the cost changes by width[j] · (balance[i] + f) + width[i] · (f − balance[j]), where f
is the trips between them. So one sweep along the row prices all insertions of an item.
An item's rank is its number in the order, counted from the left.
"""

from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.search.kernels import below, copy, helper, kernel, shuffle

# The entries of `OneRowState.totals`. The costs omit a constant that no order changes.
CURRENT_COST = 0
ACCEPTED_COST = 1
BEST_COST = 2
IDLE_STEPS = 3  # the steps since the accepted cost last fell
SWEEPS = 4  # the sweeps that were made since the caller reset it
TOTALS_SIZE = 5


class OneRowData(NamedTuple):
    """The items of one row, and the trips between them."""

    trips: Array  # item × item, both ways together
    pull: Array  # for each item, its trips to the fixed stations, which all lie to the left
    width: Array  # for each item
    tolerance: float  # costs that differ by no more are equal


class OneRowState(NamedTuple):
    """The state of an iterated local search. An order lists the items from left to right."""

    # The order that is being changed, and each item's balance in it.
    order: Array
    balance: Array
    # The last local optimum that was accepted, to which a failed step returns.
    accepted_order: Array
    accepted_balance: Array
    best_order: Array
    # Indexed by CURRENT_COST, ACCEPTED_COST and so on.
    totals: Array


@helper
def _insert(data: OneRowData, state: OneRowState, rank: int, target: int) -> None:
    """Move the item at `rank` to the rank `target`, and update the balances and the cost."""
    item = state.order[rank]
    direction = 1 if target > rank else -1
    for vacant in range(rank, target, direction):
        other = state.order[vacant + direction]
        trips = direction * data.trips[item, other]
        item_change = data.width[other] * (state.balance[item] + trips)
        other_change = data.width[item] * (trips - state.balance[other])
        state.totals[CURRENT_COST] += direction * (item_change + other_change)
        state.balance[item] += 2 * trips
        state.balance[other] -= 2 * trips
        state.order[vacant] = other
    state.order[target] = item


@helper
def _best_insertion(data: OneRowData, state: OneRowState, rank: int) -> int:
    """Return the rank to which the item at `rank` best moves, or `rank` itself if none gains."""
    item = state.order[rank]
    trips, width = data.trips[item], data.width[item]
    best_rank = rank
    best_change = -data.tolerance
    for direction in (1, -1):
        change = 0.0
        balance = direction * state.balance[item]
        stop = len(state.order) if direction > 0 else -1
        for target in range(rank + direction, stop, direction):
            # An unsigned index spares numba its test for negative ones.
            other = state.order[np.uint64(target)]
            item_change = data.width[other] * (balance + trips[other])
            other_change = width * (trips[other] - direction * state.balance[other])
            change += item_change + other_change
            balance += 2 * trips[other]
            if change < best_change:
                best_rank, best_change = target, change
    return best_rank


@helper
def _descend(data: OneRowData, state: OneRowState, rank: int) -> None:
    """Make the best insertion from each rank in turn, from `rank` on, until no item gains."""
    count = len(state.order)
    sweeps_without_gain = 0
    while sweeps_without_gain < count:
        target = _best_insertion(data, state, rank)
        _insert(data, state, rank, target)
        sweeps_without_gain = sweeps_without_gain + 1 if target == rank else 0
        rank = (rank + 1) % count
        state.totals[SWEEPS] += 1


@helper
def _restart(data: OneRowData, state: OneRowState, seed: Array) -> None:
    """Shuffle the order, work out its balances and cost, and forget the accepted order."""
    shuffle(seed, state.order)
    for rank, item in enumerate(state.order):
        balance = data.pull[item]
        for other_rank, other in enumerate(state.order):
            balance += data.trips[item, other] * np.sign(rank - other_rank)
        state.balance[item] = balance

    # The cost is the sum of each item's middle times its balance.
    cost = 0.0
    start = 0.0
    for item in state.order:
        cost += (start + data.width[item] / 2) * state.balance[item]
        start += data.width[item]
    state.totals[CURRENT_COST] = cost
    state.totals[ACCEPTED_COST] = np.inf
    state.totals[IDLE_STEPS] = 0


@kernel
def iterated_local_search(
    data: OneRowData, state: OneRowState, seed: Array, patience: float, steps: int
) -> None:
    """Make `steps` steps of iterated local search over insertions, in a row without gaps.

    A step makes a few random insertions, descends to a local optimum, and accepts that unless it
    is worse than the last. After `patience` steps without a gain, the search restarts from a random
    order. `seed` is the state of the random numbers.
    """
    count = len(state.order)
    totals = state.totals
    for _ in range(steps):
        if totals[IDLE_STEPS] >= patience:
            _restart(data, state, seed)
        random_insertions = 2 + below(seed, 2 + count // 4)
        for _insertion in range(random_insertions):
            _insert(data, state, below(seed, count), below(seed, count))
        _descend(data, state, below(seed, count))

        cost = totals[CURRENT_COST]
        if cost < totals[ACCEPTED_COST] - data.tolerance:
            totals[IDLE_STEPS] = 0
        else:
            totals[IDLE_STEPS] += 1
        if cost < totals[BEST_COST] - data.tolerance:
            totals[BEST_COST] = cost
            copy(state.order, state.best_order)
        if cost <= totals[ACCEPTED_COST] + data.tolerance:
            totals[ACCEPTED_COST] = cost
            copy(state.order, state.accepted_order)
            copy(state.balance, state.accepted_balance)
        else:
            totals[CURRENT_COST] = totals[ACCEPTED_COST]
            copy(state.accepted_order, state.order)
            copy(state.accepted_balance, state.balance)


class SubsetTable(NamedTuple):
    """The table of the dynamic program over the subsets of items that stand leftmost.

    A subset is a number whose bit i says that it holds item i. Items with the same clearance are
    of one kind.
    """

    # For each item, its kind.
    kind_of: Array
    # Kind × kind: the gap between two neighbours. One more row has the gap before the first item.
    gaps: Array
    # For each subset, the trips that pass its right end.
    crossing_trips: Array
    # Subset × kind: the least cost of all walking up to that end, if the last item is of the kind.
    least_cost: Array


@kernel
def fill_table(data: OneRowData, table: SubsetTable, first_subset: int, count: int) -> None:
    """Fill in the table for `count` subsets, from the number `first_subset` on.

    This is dynamic programming over subsets (Picard and Queyranne, 1981). All subsets with lower
    numbers must have been filled in, the empty one by the caller.
    """
    kind_of, gaps, crossing_trips, least_cost = table
    item_count = len(data.width)
    kind_count = least_cost.shape[1]
    for subset in range(first_subset, first_subset + count):
        # The crossing trips follow from those of the subset without its lowest item.
        lowest = 0
        while not (subset >> lowest) & 1:
            lowest += 1
        crossing = crossing_trips[subset & (subset - 1)] - data.pull[lowest]
        for other in range(item_count):
            # The factor is -1 inside the subset and 1 outside it. It has no branch, for speed.
            crossing += data.trips[lowest, other] * (1 - 2 * ((subset >> other) & 1))
        crossing_trips[subset] = crossing

        least_cost[subset] = np.inf
        for last_item in range(lowest, item_count):
            if (subset >> last_item) & 1:
                rest = subset ^ (1 << last_item)
                kind = kind_of[last_item]
                along_item = data.width[last_item] * (crossing_trips[rest] + crossing) / 2
                for previous_kind in range(kind_count):
                    gap = gaps[previous_kind if rest else kind_count, kind]
                    cost = least_cost[rest, previous_kind] + crossing_trips[rest] * gap + along_item
                    least_cost[subset, kind] = min(least_cost[subset, kind], cost)

"""The layout that a search in rows holds, and the incremental cost of a change to it.

The order and positions of one stretch's items are kept in a slot. Stretch s has the slot s, and two
more slots hold drafts. A move copies the one or two stretches that it changes into the drafts, and
edits them there. Then `try_drafts` costs the change, and either adopts or drops the drafts.
An item's rank is its number in a slot's order, counted from the start of the row.
"""

from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.search.kernels import copy, helper, kernel
from qapcore.spaces.rows.kernels.data import RowsData
from qapcore.spaces.rows.kernels.walking import (
    FrontPoints,
    errands_cost,
    locate,
    total_violation,
    walk_length,
)

DRAFT_SLOTS = 2

# The entries of `RowsState.totals`.
COST = 0  # the cost of all links and placements
OVERFLOW = 1  # the length that sticks out of the stretches; a feasible layout has none
VIOLATION = 2  # the length by which pair rules are violated; a feasible layout has none
STAYING = 3  # the stations that keep their row and order; a feasible layout has `min_staying`
ERRANDS_COST = 4
BEST_SCORE = 5  # the best feasible layout's cost with its tie break, or infinity if there is none
WORK = 6  # the number of walks that were measured since the caller reset it
TOTALS_SIZE = 7

# The entries of `penalties`.
OVERFLOW_PENALTY = 0
VIOLATION_PENALTY = 1
MOVES_PENALTY = 2  # for each move beyond the limit

# The work for a link in a vectorised pass, as a share of the work for a link by itself.
_DENSE_LINK_WORK = 0.2


class RowsState(NamedTuple):
    """A search's current layout, its drafts, and the best feasible layout that it has met."""

    # For each slot:
    item_count: Array
    order: Array  # slot × rank: the item
    start: Array  # slot × rank: the position where the item starts
    overflow: Array  # the length that sticks out of the stretch
    staying: Array  # the number of stations that keep their row and order
    # For each draft, the stretch that it would replace.
    drafted_stretch: Array

    # For each item, its stretch and its start: in the current layout, and in the best one.
    stretch_of: Array
    start_of: Array
    best_stretch_of: Array
    best_start_of: Array

    # For each link, the length of its walk in the current layout.
    link_length: Array
    # Indexed by COST, OVERFLOW and so on.
    totals: Array
    # The most that one change is assumed to save in walks.
    largest_saving: float

    # The rest is workspace.
    # For each point: 1, or 0.5 while it is changed. A link between two changed points is met twice.
    link_share: Array
    # For each point, the rise in the cost of the links to it. A sum into an array vectorises.
    rise_by_partner: Array
    # The items that the drafts put elsewhere.
    changed_items: Array
    # For each rank, the most stations that stay in a subsequence that ends there.
    staying_up_to: Array
    # 2 × items: the two pieces, or runs of neighbouring items, that a move exchanges.
    piece: Array
    # 2 × items: where each of those items starts, measured from the start of its piece.
    piece_start: Array


@helper
def lowest_start(data: RowsData, stretch: int, item: int) -> float:
    """Return the lowest position at which an item can start in a stretch."""
    fixed_clearance = data.low_clearance[stretch]
    gap = max(fixed_clearance, data.clearance[item]) if fixed_clearance >= 0 else 0.0
    return float(data.stretch_low[stretch] + gap)


@helper
def highest_start(data: RowsData, stretch: int, item: int) -> float:
    """Return the highest position at which an item can start in a stretch."""
    fixed_clearance = data.high_clearance[stretch]
    gap = max(fixed_clearance, data.clearance[item]) if fixed_clearance >= 0 else 0.0
    return float(data.stretch_high[stretch] - data.width[item] - gap)


@helper
def room_before(data: RowsData, state: RowsState, slot: int, rank: int) -> float:
    """Return the free length between the items at `rank - 1` and `rank`, beyond their clearance.

    The length is negative if the two stand too close.
    """
    previous, item = state.order[slot, rank - 1], state.order[slot, rank]
    pitch = state.start[slot, rank] - state.start[slot, rank - 1]
    gap = max(data.clearance[previous], data.clearance[item])
    return float(pitch - data.width[previous] - gap)


@helper
def _push_up(data: RowsData, state: RowsState, slot: int, stretch: int) -> None:
    """Push a slot's items away from the stretch's start, until none is too close to the last."""
    lowest = lowest_start(data, stretch, state.order[slot, 0])
    state.start[slot, 0] = max(state.start[slot, 0], lowest)
    for rank in range(1, state.item_count[slot]):
        state.start[slot, rank] -= min(room_before(data, state, slot, rank), 0.0)


@helper
def _push_down(data: RowsData, state: RowsState, slot: int, stretch: int) -> None:
    """Push a slot's items away from the stretch's end, until none is too close to the next."""
    last = state.item_count[slot] - 1
    highest = highest_start(data, stretch, state.order[slot, last])
    state.start[slot, last] = min(state.start[slot, last], highest)
    for rank in range(last, 0, -1):
        state.start[slot, rank - 1] += min(room_before(data, state, slot, rank), 0.0)


@helper
def push_apart(data: RowsData, state: RowsState, slot: int, stretch: int, upwards: bool) -> None:
    """Push a slot's items apart until they keep their clearances, and set the slot's overflow.

    Items give way towards the end of the row first if `upwards`, and else towards its start. What
    does not fit into the stretch sticks out at its end. Any overflow counts one `position_step`
    more, so that a search does not keep a small one.
    """
    last = state.item_count[slot] - 1
    if last < 0:
        state.overflow[slot] = 0.0
        return
    if upwards:
        _push_up(data, state, slot, stretch)
    _push_down(data, state, slot, stretch)
    if state.start[slot, 0] < lowest_start(data, stretch, state.order[slot, 0]):
        _push_up(data, state, slot, stretch)
    excess = state.start[slot, last] - highest_start(data, stretch, state.order[slot, last])
    state.overflow[slot] = excess + data.position_step if excess > data.slack else 0.0


@helper
def _count_staying(data: RowsData, state: RowsState, slot: int, stretch: int) -> float:
    """Return the most stations of a slot that stand in this stretch today, and in the same order.

    This is the dynamic program for a heaviest increasing subsequence: today's starts must
    increase, and an item weighs as much as it has stations in the stretch today.
    """
    most = 0.0
    for rank in range(state.item_count[slot]):
        item = state.order[slot, rank]
        most_before = 0.0
        if data.home_count[item, stretch]:
            for earlier in range(rank):
                other = state.order[slot, earlier]
                if data.home_start[other, stretch] < data.home_start[item, stretch]:
                    most_before = max(most_before, state.staying_up_to[earlier])
        state.staying_up_to[rank] = most_before + data.home_count[item, stretch]
        most = max(most, state.staying_up_to[rank])
    return most


@helper
def locate_item(
    data: RowsData, points: FrontPoints, item: int, stretch: int, start: float, index_offset: int
) -> None:
    """Put an item's points where they are if the item starts at `start` in a stretch.

    `index_offset` is 0 for the points themselves, and the number of stations for the trial points.
    """
    row = data.stretch_row[stretch]
    for point in range(data.first_point[item], data.end_point[item]):
        locate(data, points, point + index_offset, row, start + data.offset[point])


@helper
def copy_slot(state: RowsState, source: int, target: int) -> None:
    """Copy the items of one slot, with their order and starts, into another slot."""
    state.item_count[target] = state.item_count[source]
    for rank in range(state.item_count[source]):
        item, start = state.order[source, rank], state.start[source, rank]
        state.order[target, rank] = item
        state.start[target, rank] = start


@helper
def _cost_of_moves(data: RowsData, penalties: Array, staying: float) -> float:
    """Return the penalty for moves beyond the limit, less a tie break for each staying station."""
    excess_moves = max(data.min_staying - staying, 0.0)
    return float(penalties[MOVES_PENALTY].weight * excess_moves - data.tie_break * staying)


@helper
def _is_feasible(data: RowsData, state: RowsState) -> bool:
    """Say whether the current layout fits, satisfies the pair rules, and keeps the move limit."""
    totals = state.totals
    return bool(
        totals[OVERFLOW] < data.position_step / 2
        and totals[VIOLATION] == 0
        and totals[STAYING] >= data.min_staying
    )


@helper
def _keep_if_best(data: RowsData, state: RowsState) -> None:
    """Record the current layout as the best, if it is feasible and has the lowest score so far."""
    totals = state.totals
    score = totals[COST] + totals[ERRANDS_COST] - data.tie_break * totals[STAYING]
    if score < totals[BEST_SCORE] - data.tie_break / 2 and _is_feasible(data, state):
        totals[BEST_SCORE] = score
        copy(state.stretch_of, state.best_stretch_of)
        copy(state.start_of, state.best_start_of)


@kernel
def evaluate(data: RowsData, state: RowsState, points: FrontPoints) -> None:
    """Work out the points and the rest of the state from its `item_count`, `order` and `start`.

    Items that stand too close are pushed apart first. The layout is recorded if it is the best.
    """
    totals = state.totals
    totals[COST] = totals[OVERFLOW] = totals[STAYING] = 0.0
    for stretch in range(len(data.stretch_row)):
        push_apart(data, state, stretch, stretch, True)
        state.staying[stretch] = _count_staying(data, state, stretch, stretch)
        totals[OVERFLOW] += state.overflow[stretch]
        totals[STAYING] += state.staying[stretch]
        for rank in range(state.item_count[stretch]):
            item = state.order[stretch, rank]
            state.stretch_of[item] = stretch
            state.start_of[item] = state.start[stretch, rank]
            locate_item(data, points, item, stretch, state.start_of[item], 0)
            totals[COST] += data.placement_cost[item, stretch]
    for point in range(len(data.item_of)):
        for link in range(data.first_link[point], data.first_link[point + 1]):
            state.link_length[link] = walk_length(data, points, point, np.int64(data.partner[link]))
            # Each link is listed twice.
            totals[COST] += data.link_weight[link] * state.link_length[link] / 2
    totals[VIOLATION] = total_violation(data, points)
    totals[ERRANDS_COST] = errands_cost(data, points)
    _keep_if_best(data, state)


@helper
def _locate_drafts(
    data: RowsData, state: RowsState, points: FrontPoints, draft_count: int
) -> tuple[int, float]:
    """Move the points to where the drafts have them, and list those items in `changed_items`.

    Returns the number of changed items, and the rise in their placement costs.
    """
    change_count = 0
    cost_rise = 0.0
    for draft in range(draft_count):
        slot = len(data.stretch_row) + draft
        stretch = state.drafted_stretch[draft]
        for rank in range(state.item_count[slot]):
            item, start = state.order[slot, rank], state.start[slot, rank]
            old_stretch = state.stretch_of[item]
            if old_stretch != stretch or abs(state.start_of[item] - start) > data.slack / 4:
                old_cost = data.placement_cost[item, old_stretch]
                cost_rise += data.placement_cost[item, stretch] - old_cost
                locate_item(data, points, item, stretch, start, 0)
                for point in range(data.first_point[item], data.end_point[item]):
                    state.link_share[point] = 0.5
                state.changed_items[change_count] = item
                change_count += 1
    return change_count, cost_rise


@helper
def _rise_in_walks(
    data: RowsData, state: RowsState, points: FrontPoints, change_count: int
) -> tuple[float, int]:
    """Return the rise in the cost of the changed items' links, and the number of those links."""
    rise = 0.0
    link_count = 0
    # With unsigned indexes, the dense loops vectorise.
    station_count = np.uint64(len(data.item_of))
    for item in state.changed_items[:change_count]:
        first_point, end_point = data.first_point[item], data.end_point[item]
        for point in range(first_point, end_point):
            first_link = np.uint64(data.first_link[point])
            x, y = points.x[point], points.y[point]
            if data.is_dense:
                for other in range(station_count):
                    length = abs(x - points.x[other]) + abs(y - points.y[other])
                    growth = length - state.link_length[first_link + other]
                    state.rise_by_partner[other] += data.link_weight[first_link + other] * growth
            else:
                for link in range(first_link, np.uint64(data.first_link[point + 1])):
                    partner = data.partner[link]
                    length = walk_length(data, points, point, np.int64(partner))
                    growth = length - state.link_length[link]
                    rise += state.link_share[partner] * data.link_weight[link] * growth
        link_count += data.first_link[end_point] - data.first_link[first_point]
    if data.is_dense:
        for other in range(station_count):
            rise += state.link_share[other] * state.rise_by_partner[other]
            state.rise_by_partner[other] = 0.0
    return rise, link_count


@helper
def _restore_points(
    data: RowsData, state: RowsState, points: FrontPoints, change_count: int
) -> None:
    """Put the points of the changed items back to where the current layout has them."""
    for item in state.changed_items[:change_count]:
        locate_item(data, points, item, state.stretch_of[item], state.start_of[item], 0)
        for point in range(data.first_point[item], data.end_point[item]):
            state.link_share[point] = 1.0


@helper
def _keep_points(data: RowsData, state: RowsState, points: FrontPoints, change_count: int) -> None:
    """Leave the points of the changed items where they are, and store their links' new lengths."""
    for item in state.changed_items[:change_count]:
        for point in range(data.first_point[item], data.end_point[item]):
            state.link_share[point] = 1.0
            for link in range(data.first_link[point], data.first_link[point + 1]):
                length = walk_length(data, points, point, np.int64(data.partner[link]))
                state.link_length[link] = length
                state.link_length[data.reverse_link[link]] = length


@helper
def _adopt_drafts(state: RowsState, first_draft_slot: int, draft_count: int) -> None:
    """Replace the drafted stretches with their drafts."""
    for draft in range(draft_count):
        slot = first_draft_slot + draft
        stretch = state.drafted_stretch[draft]
        copy_slot(state, slot, stretch)
        state.overflow[stretch] = state.overflow[slot]
        state.staying[stretch] = state.staying[slot]
        for rank in range(state.item_count[slot]):
            item = state.order[slot, rank]
            state.stretch_of[item] = stretch
            state.start_of[item] = state.start[slot, rank]


@helper
def try_drafts(
    data: RowsData,
    state: RowsState,
    points: FrontPoints,
    penalties: Array,
    draft_count: int,
    threshold: float,
) -> None:
    """Adopt the drafts if they raise the penalised cost by less than `threshold`.

    Otherwise the current layout stays. Only the first `draft_count` drafts are in use, and those
    must have been pushed apart.
    """
    totals = state.totals
    first_draft_slot = len(data.stretch_row)
    overflow_rise = 0.0
    for draft in range(draft_count):
        old_overflow = state.overflow[state.drafted_stretch[draft]]
        overflow_rise += state.overflow[first_draft_slot + draft] - old_overflow
    overflow_penalty = penalties[OVERFLOW_PENALTY].weight * overflow_rise
    if overflow_penalty > threshold + state.largest_saving:
        # No saving in walks makes up for so much overflow.
        return

    change_count, cost_rise = _locate_drafts(data, state, points, draft_count)
    rise_in_walks, link_count = _rise_in_walks(data, state, points, change_count)
    cost_rise += rise_in_walks
    violation = total_violation(data, points)
    errands = errands_cost(data, points)
    staying = totals[STAYING]
    violation_penalty = penalties[VIOLATION_PENALTY].weight * (violation - totals[VIOLATION])
    # This is the whole rise, but for the new cost of moves.
    rise = cost_rise + errands - totals[ERRANDS_COST] + overflow_penalty
    rise += violation_penalty - _cost_of_moves(data, penalties, staying)

    # Counting moves is slow, so it is done only if the change would pass with no moves at all.
    least_cost_of_moves = _cost_of_moves(data, penalties, len(data.item_of))
    is_accepted = change_count > 0 and rise + least_cost_of_moves < threshold
    if is_accepted:
        for draft in range(draft_count):
            slot = first_draft_slot + draft
            stretch = state.drafted_stretch[draft]
            state.staying[slot] = _count_staying(data, state, slot, stretch)
            staying += state.staying[slot] - state.staying[stretch]
        is_accepted = rise + _cost_of_moves(data, penalties, staying) < threshold

    work_per_link = _DENSE_LINK_WORK if data.is_dense else 1.0
    if not is_accepted:
        totals[WORK] += link_count * work_per_link
        _restore_points(data, state, points, change_count)
        return
    totals[WORK] += link_count * (work_per_link + 1)
    _keep_points(data, state, points, change_count)
    _adopt_drafts(state, first_draft_slot, draft_count)
    totals[COST] += cost_rise
    totals[OVERFLOW] += overflow_rise
    totals[VIOLATION] = violation
    totals[ERRANDS_COST] = errands
    totals[STAYING] = staying
    _keep_if_best(data, state)

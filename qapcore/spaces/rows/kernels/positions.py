"""The best positions for given orders, by steepest descent with minimum cuts.

Where walks are convex in the positions, the cost is L♮-convex (Murota, 2003): positions are best on
a lattice if no set of items gains by sliding one step together. The set that gains most is a
minimum cut (Kolmogorov and Shioura, 2009).
"""

from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.search.kernels import helper, kernel
from qapcore.spaces.rows.kernels.data import NO_ITEM, RowsData
from qapcore.spaces.rows.kernels.state import (
    RowsState,
    highest_start,
    locate_item,
    lowest_start,
    room_before,
)
from qapcore.spaces.rows.kernels.walking import FrontPoints, rule_violation, walk_length

# In `came_from`: the item has not been reached, or is where a search for a path began.
_UNREACHED = -1
_ROOT = -2
# In place of a rule's number: the pair is a link.
_NO_RULE = -1
# A unit of length by which a rule is violated weighs so many times the trips of a typical item.
_VIOLATION_WEIGHT = 1e4


class SlideNetwork(NamedTuple):
    """The flow network whose minimum cut says which items slide. It has a node for each item."""

    # For each item, what it saves by sliding. Flow runs from gains to losses, which are negative.
    gain: Array
    # Item × item: what it costs if the first slides and the second does not, less the flow so far.
    capacity: Array
    # For each item, the number of items that an arc joins it to, in either direction.
    degree: Array
    # Item × item: each row lists those items in its first `degree` entries.
    neighbours: Array
    # For each item, the item from which the breadth-first search reached it, _ROOT or _UNREACHED.
    came_from: Array
    # The items that the latest breadth-first search reached, in order.
    queue: Array
    # Workspace for the cost of one pair: if neither slides, the first, the second, or both.
    pair_costs: Array


@helper
def _add_arc(network: SlideNetwork, item: int, other: int, cost: float) -> None:
    """Add a cost that is due if `item` slides and `other` does not."""
    if network.capacity[item, other] == 0 and network.capacity[other, item] == 0:
        network.neighbours[item, network.degree[item]] = other
        network.neighbours[other, network.degree[other]] = item
        network.degree[item] += 1
        network.degree[other] += 1
    network.capacity[item, other] += cost


@helper
def _add_pair(
    data: RowsData,
    points: FrontPoints,
    network: SlideNetwork,
    point: int,
    other: int,
    rule: int,
    weight: float,
) -> None:
    """Add the cost between two points to the network, as a gain for each item and one arc.

    The cost is `weight` times their violation of the `rule`, or times their walk for _NO_RULE.
    The arc holds what it costs if the two part. Where parting pays, a cut cannot express that, and
    the arc is left out.
    """
    station_count = len(data.item_of)
    costs = network.pair_costs
    # Bit 0 of a case says that the first point slides, to its trial point, and bit 1 the second.
    for case in range(4):
        i = point + station_count * (case & 1)
        j = other + station_count * (case >> 1)
        if rule == _NO_RULE:
            costs[case] = weight * walk_length(data, points, i, j)
        else:
            costs[case] = weight * rule_violation(data, points, rule, i, j)
    neither, first_only, second_only, both = costs[0], costs[1], costs[2], costs[3]

    first_item, second_item = data.item_of[point], data.item_of[other]
    if first_item != NO_ITEM:
        network.gain[first_item] += neither - first_only
    if second_item != NO_ITEM:
        network.gain[second_item] += first_only - both
    are_two_items = first_item != NO_ITEM and second_item != NO_ITEM and first_item != second_item
    parting_cost = first_only + second_only - neither - both
    if are_two_items and parting_cost > weight * data.slack:
        _add_arc(network, second_item, first_item, parting_cost)


@helper
def _reset_nodes(
    data: RowsData, state: RowsState, points: FrontPoints, network: SlideNetwork, shifts: Array
) -> None:
    """Clear the network, set the trial points, and give each item the gain that it has by itself.

    That is a tie break for coming nearer to today's position, or minus infinity if the item would
    leave its stretch.
    """
    for item in range(len(network.gain)):
        for other in network.neighbours[item, : network.degree[item]]:
            network.capacity[item, other] = 0.0
        network.degree[item] = 0
        network.came_from[item] = _UNREACHED

        stretch, start = state.stretch_of[item], state.start_of[item]
        new_start = start + shifts[stretch]
        approach = 0.0
        if data.home_count[item, stretch]:
            home = data.home_start[item, stretch]
            approach = abs(start - home) - abs(new_start - home)
        lowest = lowest_start(data, stretch, item) - data.slack
        highest = highest_start(data, stretch, item) + data.slack
        if lowest <= new_start <= highest:
            network.gain[item] = data.tie_break * approach / data.position_step
        else:
            network.gain[item] = -np.inf
        locate_item(data, points, item, stretch, new_start, len(data.item_of))


@helper
def _add_pushes(data: RowsData, state: RowsState, network: SlideNetwork, shifts: Array) -> None:
    """Add an infinite arc from each item to a neighbour that it cannot slide without pushing."""
    for stretch in range(len(data.stretch_row)):
        shift = shifts[stretch]
        for rank in range(1, state.item_count[stretch]):
            if room_before(data, state, stretch, rank) < abs(shift) - data.slack:
                previous, item = state.order[stretch, rank - 1], state.order[stretch, rank]
                if shift > 0:
                    _add_arc(network, previous, item, np.inf)
                else:
                    _add_arc(network, item, previous, np.inf)


@helper
def _find_path(network: SlideNetwork, root: int, tolerance: float) -> tuple[int, int]:
    """Search breadth first from an item, along arcs with capacity left, for an item with a loss.

    Returns that item or NO_ITEM, and the number of items that were reached. Those are listed in
    `queue`, and are marked in `came_from`.
    """
    network.queue[0] = root
    network.came_from[root] = _ROOT
    visited, reached = 0, 1
    while visited < reached:
        item = network.queue[visited]
        visited += 1
        if network.gain[item] < -tolerance:
            return item, reached
        for other in network.neighbours[item, : network.degree[item]]:
            if network.came_from[other] == _UNREACHED and network.capacity[item, other] > tolerance:
                network.queue[reached] = other
                network.came_from[other] = item
                reached += 1
    return NO_ITEM, reached


@helper
def _augment(network: SlideNetwork, root: int, end: int) -> None:
    """Send as much flow as fits along the path that `_find_path` found from `root` to `end`."""
    amount = min(network.gain[root], -network.gain[end])
    item = end
    while item != root:
        amount = min(amount, network.capacity[network.came_from[item], item])
        item = network.came_from[item]

    network.gain[root] -= amount
    network.gain[end] += amount
    item = end
    while item != root:
        previous = network.came_from[item]
        network.capacity[previous, item] -= amount
        network.capacity[item, previous] += amount
        item = previous


@helper
def _mark_minimum_cut(network: SlideNetwork, tolerance: float) -> None:
    """Mark in `came_from` the smallest set of items that gains most by sliding.

    Gains flow to losses by shortest augmenting paths. The items that a remaining gain still
    reaches stay marked. Gains and capacities up to `tolerance` count as none.
    """
    for root in range(len(network.gain)):
        while network.gain[root] > tolerance and network.came_from[root] == _UNREACHED:
            end, reached = _find_path(network, root, tolerance)
            if end == NO_ITEM:
                break
            _augment(network, root, end)
            for item in network.queue[:reached]:
                network.came_from[item] = _UNREACHED


@kernel
def slide_best_set(
    data: RowsData,
    state: RowsState,
    points: FrontPoints,
    network: SlideNetwork,
    shifts: Array,
    typical_trips: float,
) -> int:
    """Slide the set of items that gains most by sliding together, and return their number.

    The set is a minimum cut (Kolmogorov and Shioura, 2009), for which `network` is the workspace.
    `shifts` has, for each stretch, the signed length by which its items may slide. `typical_trips`
    is what it costs to slide a typical item by a unit of length. Of equally good positions, those
    nearer to today's are preferred.

    Of the state, only `start` is changed, so it must be evaluated afterwards.
    """
    _reset_nodes(data, state, points, network, shifts)
    _add_pushes(data, state, network, shifts)
    for point in range(len(data.item_of)):
        for link in range(data.first_link[point], data.first_link[point + 1]):
            partner = np.int64(data.partner[link])
            if point < partner:
                _add_pair(data, points, network, point, partner, _NO_RULE, data.link_weight[link])
    for rule in range(len(data.rule_kind)):
        point, other = data.rule_points[rule, 0], data.rule_points[rule, 1]
        _add_pair(data, points, network, point, other, rule, _VIOLATION_WEIGHT * typical_trips)

    # The tolerance is a hundredth of one slide's tie break, plus an allowance for rounding errors.
    tie_break = data.tie_break * abs(shifts[0]) / data.position_step
    _mark_minimum_cut(network, tie_break / 100 + 1e-5 * typical_trips * data.slack)

    slid_count = 0
    for stretch in range(len(data.stretch_row)):
        for rank in range(state.item_count[stretch]):
            if network.came_from[state.order[stretch, rank]] != _UNREACHED:
                state.start[stretch, rank] += shifts[stretch]
                slid_count += 1
    return slid_count

"""Simulated annealing on slicing trees, which finds the overall arrangement of a hall.

`slicing_tree.py` describes the trees and their arrays. A move swaps two subtrees, puts one beside
another, turns a cut, mirrors a subtree, regroups four subtrees, or shifts spare area. Stations
never overlap by their cells, but a cell may be too small for its station, which is penalised.
"""

import math

import numpy as np

from qapcore.base import Array
from qapcore.search.kernels.annealing import CoolingSchedule, cool, draw_acceptance_threshold
from qapcore.search.kernels.jit import helper, kernel
from qapcore.search.kernels.penalty import adapt_penalty
from qapcore.search.kernels.random_numbers import below, uniform
from qapcore.spaces.hall.kernels.boxes import (
    BEST_SCORE,
    COST,
    MISFIT,
    RULE_VIOLATION,
    TOLERANCE,
    WORK,
    BoxState,
    HallArrays,
    X,
    Y,
    cost_rise,
    end_box_trial,
    keep_as_best,
    rule_violation,
)
from qapcore.spaces.hall.kernels.slicing_tree import (
    AXIS,
    CELL_DEPTH,
    CELL_MISFIT,
    CELL_WIDTH,
    CELL_X,
    CELL_Y,
    FILLER,
    HIGH,
    LEAF_QUEUE_END,
    LOW,
    PARENT,
    WEIGHT,
    WEIGHT_GRAIN,
    SlicingTree,
    attach,
    end_tree_trial,
    is_in_subtree,
    lay_out,
    leaf_at,
    save_sums,
    set_link,
    shape_station,
    side_of,
    update_sums,
    update_sums_upwards,
)

NO_NODE = -1
# Besides along X and Y, a subtree can be mirrored about its diagonal, or not at all.
DIAGONAL = 2
NO_MIRROR = -1

# The probability that a move shifts spare area, where there is any.
REWEIGH_PROBABILITY = 0.2
# The probability that such a move passes weight from one leaf to another.
TRANSFER_PROBABILITY = 0.5
# Any other move is chosen by the first of these limits that a uniform draw is below. Above the
# last, four subtrees are regrouped.
SWAP_BELOW = 0.33
INSERT_BELOW = 0.80
TURN_BELOW = 0.85
MIRROR_BELOW = 0.94
# Likewise for where a swap or an insertion finds its target. Above the last, that is any node.
ADJACENT_TARGET_BELOW = 0.6
TARGET_NEAR_PARTNER_BELOW = 0.85
# The probability of taking a node's parent in its place, again and again.
CLIMB_PROBABILITY = 0.35

# A point next to a cell lies outside it by this share of the cell's side.
ADJACENT_MARGIN = 0.01
# A transfer's size is stretched by this factor, so that some transfers give all that they can.
TRANSFER_STRETCH = 1.3
# A weight changes in proportion to itself, plus this share of another leaf's, plus a constant.
# So the least weight can grow too.
OTHER_WEIGHT_SHARE = 0.1
BASE_WEIGHT_STEP = 1e-3
# Hardly any move gains more than this many times the temperature. A move that would have to, to
# make up for its penalty, is rejected without working out its cost.
MAX_GAIN_IN_TEMPERATURES = 6


@helper
def _random_ancestor(tree: SlicingTree, node: int, seed: Array) -> int:
    """Return the node itself, or a cut a random number of levels above it."""
    while uniform(seed) < CLIMB_PROBABILITY and tree.links[node, PARENT] < tree.first_room:
        node = tree.links[node, PARENT]
    return node


@helper
def _random_target(
    hall: HallArrays, tree: SlicingTree, state: BoxState, leaf: int, node: int, seed: Array
) -> int:
    """Draw the node that `node` is to be swapped with or put beside.

    The target lies next to `node`, or near a partner of the station at `leaf`, or anywhere.
    """
    cell = tree.cell
    draw = uniform(seed)
    station = tree.station[leaf]
    if draw >= TARGET_NEAR_PARTNER_BELOW:
        return below(seed, tree.first_room)
    if (
        draw >= ADJACENT_TARGET_BELOW
        and station != FILLER
        and hall.first_link[station] < hall.first_link[station + 1]
    ):
        first_link = hall.first_link[station]
        partner = hall.partner[first_link + below(seed, hall.first_link[station + 1] - first_link)]
        spread = 2 * math.sqrt(hall.area[partner] + hall.area[station])
        x = state.trial[X, partner] + (uniform(seed) - 0.5) * spread
        y = state.trial[Y, partner] + (uniform(seed) - 0.5) * spread
    else:
        # The edges 0 to 3 are the cell's left, right, bottom and top.
        edge = below(seed, 4)
        along = uniform(seed)
        across = (1 + 2 * ADJACENT_MARGIN) * (edge & 1) - ADJACENT_MARGIN
        runs_along_x = edge & 2
        x = cell[node, CELL_X] + cell[node, CELL_WIDTH] * (along if runs_along_x else across)
        y = cell[node, CELL_Y] + cell[node, CELL_DEPTH] * (across if runs_along_x else along)
    return _random_ancestor(tree, leaf_at(tree, x, y), seed)


@helper
def _swap_subtrees(tree: SlicingTree, first: int, second: int) -> None:
    """Let two nodes trade places. Neither may lie under the other."""
    first_parent, first_side = tree.links[first, PARENT], side_of(tree, first)
    second_parent, second_side = tree.links[second, PARENT], side_of(tree, second)
    attach(tree, first_parent, first_side, second)
    attach(tree, second_parent, second_side, first)


@helper
def _insert_beside(tree: SlicingTree, node: int, target: int, edge: int) -> int:
    """Move a node to the left, right, bottom or top of `target`, for an `edge` of 0 to 3.

    The node's parent goes along, as the cut between the two. The node's sibling takes that cut's
    old place, and the parent of that place is returned.
    """
    side, axis = edge & 1, edge >> 1
    cut = tree.links[node, PARENT]
    grandparent = tree.links[cut, PARENT]
    sibling = tree.links[cut, 1 - side_of(tree, node)]
    attach(tree, grandparent, side_of(tree, cut), sibling)
    attach(tree, tree.links[target, PARENT], side_of(tree, target), cut)
    attach(tree, cut, side, node)
    attach(tree, cut, 1 - side, target)
    set_link(tree, cut, AXIS, axis)
    return grandparent


@helper
def _turn(tree: SlicingTree, node: int) -> None:
    """Give a cut or a leaf the other axis."""
    set_link(tree, node, AXIS, 1 - tree.links[node, AXIS])


@helper
def _mirror(hall: HallArrays, tree: SlicingTree, root: int, direction: int) -> None:
    """Mirror a subtree, and update the sums of all nodes below its root.

    `direction` is X, Y or DIAGONAL. With NO_MIRROR, only the sums are updated.
    """
    queue = tree.queued_nodes
    queue[0] = root
    queue_end = 1
    at = 0
    while at < queue_end:
        node = queue[at]
        at += 1
        if direction == DIAGONAL:
            _turn(tree, node)
        if node >= len(tree.station):
            low, high = tree.links[node, LOW], tree.links[node, HIGH]
            queue[queue_end], queue[queue_end + 1] = low, high
            queue_end += 2
            if tree.links[node, AXIS] == direction:
                set_link(tree, node, LOW, high)
                set_link(tree, node, HIGH, low)
    # Backwards, children come before their parents.
    for at in range(queue_end - 1, 0, -1):
        update_sums(hall, tree, np.int64(queue[at]))


@helper
def _regroup(tree: SlicingTree, cut: int) -> tuple[int, int]:
    """Turn (a | b) over (c | d) into (a over c) | (b over d), or back, and return the children.

    Returns NO_NODE twice, and changes nothing, unless both children are cuts on the other axis.
    """
    links = tree.links
    low, high = links[cut, LOW], links[cut, HIGH]
    axis = links[cut, AXIS]
    if min(low, high) < len(tree.station) or links[low, AXIS] == axis or links[high, AXIS] == axis:
        return NO_NODE, NO_NODE
    _swap_subtrees(tree, links[low, HIGH], links[high, LOW])
    set_link(tree, cut, AXIS, 1 - axis)
    set_link(tree, low, AXIS, axis)
    set_link(tree, high, AXIS, axis)
    return low, high


@helper
def _reweigh(tree: SlicingTree, seed: Array) -> tuple[int, int]:
    """Change a random leaf's claim to spare area, or pass a part of that claim to another leaf.

    Returns the two leaves that have changed, or the one leaf twice.
    """
    leaves, sums = tree.weighted_leaves, tree.sums
    leaf = leaves[below(seed, len(leaves))]
    other = leaves[below(seed, len(leaves))]
    # The cube makes most changes small.
    size = uniform(seed) ** 3
    save_sums(tree, leaf)
    if leaf != other and uniform(seed) < TRANSFER_PROBABILITY:
        save_sums(tree, other)
        transfer = min(TRANSFER_STRETCH * size, 1.0) * (sums[leaf, WEIGHT] - WEIGHT_GRAIN)
        transfer = math.floor(transfer / WEIGHT_GRAIN) * WEIGHT_GRAIN
        sums[leaf, WEIGHT] -= transfer
        sums[other, WEIGHT] += transfer
        return leaf, other
    scale = sums[leaf, WEIGHT] + OTHER_WEIGHT_SHARE * sums[other, WEIGHT] + BASE_WEIGHT_STEP
    change = scale * size * (4 * uniform(seed) - 2)
    weight = sums[leaf, WEIGHT] + math.floor(change / WEIGHT_GRAIN) * WEIGHT_GRAIN
    sums[leaf, WEIGHT] = min(max(weight, WEIGHT_GRAIN), 1.0)
    return leaf, leaf


@helper
def _make_random_move(
    hall: HallArrays, tree: SlicingTree, state: BoxState, seed: Array
) -> tuple[int, int]:
    """Make a random move, and return the two nodes from which sums must be updated upwards.

    The two may be the same. Both are NO_NODE if the drawn move cannot be made.
    """
    if len(tree.weighted_leaves) and uniform(seed) < REWEIGH_PROBABILITY:
        return _reweigh(tree, seed)
    leaf_count = len(tree.station)
    draw = uniform(seed)
    leaf = below(seed, leaf_count)
    node = _random_ancestor(tree, leaf, seed)
    parent = tree.links[node, PARENT]
    fills_its_room = parent >= tree.first_room
    if draw < INSERT_BELOW:
        target = _random_target(hall, tree, state, leaf, node, seed)
        if is_in_subtree(tree, target, node):
            return NO_NODE, NO_NODE
        # A node cannot swap with its ancestor, so it is inserted beside that instead.
        if draw < SWAP_BELOW and not is_in_subtree(tree, node, target):
            _swap_subtrees(tree, node, target)
            return parent, tree.links[node, PARENT]
        if fills_its_room or target == parent:
            return NO_NODE, NO_NODE
        return _insert_beside(tree, node, target, below(seed, 4)), parent
    # For a rigid station, half of the remaining moves turn the station itself.
    if tree.station[leaf] != FILLER and hall.is_rigid[tree.station[leaf]] and below(seed, 2):
        _turn(tree, leaf)
        return leaf, leaf
    if fills_its_room:
        return NO_NODE, NO_NODE
    if draw < TURN_BELOW:
        _turn(tree, parent)
        return parent, parent
    if draw < MIRROR_BELOW:
        _mirror(hall, tree, parent, below(seed, 3))
        return parent, parent
    return _regroup(tree, leaf_count + below(seed, tree.first_room - leaf_count))


@helper
def _shape_stations(hall: HallArrays, tree: SlicingTree, boxes: Array) -> None:
    """Set the half sides in `boxes` of all stations in the tree, from their accepted cells."""
    cell = tree.cell
    for leaf in range(len(tree.station)):
        if tree.station[leaf] != FILLER:
            shape_station(hall, tree, boxes, leaf, cell[leaf, CELL_WIDTH], cell[leaf, CELL_DEPTH])


@kernel
def lay_out_from_scratch(hall: HallArrays, tree: SlicingTree, state: BoxState) -> None:
    """Work out all sums, cells and boxes, and the total MISFIT, from the links and the leaves."""
    for room in range(tree.first_room, len(tree.cell)):
        _mirror(hall, tree, tree.links[room, LOW], NO_MIRROR)
        update_sums(hall, tree, np.int64(tree.links[room, LOW]))
        changed_count, _ = lay_out(hall, tree, state, room, room)
        end_box_trial(state, changed_count, True)
        end_tree_trial(tree, True)
    state.totals[MISFIT] = 0
    for leaf in range(len(tree.station)):
        state.totals[MISFIT] += tree.cell[leaf, CELL_MISFIT]
    _shape_stations(hall, tree, state.trial)


@helper
def _keep_if_best(hall: HallArrays, tree: SlicingTree, state: BoxState) -> None:
    """Record the accepted layout, with its shapes, if it is feasible and the cheapest so far."""
    totals = state.totals
    is_feasible = totals[MISFIT] + totals[RULE_VIOLATION] < TOLERANCE / 2
    if is_feasible and totals[COST] < totals[BEST_SCORE] - TOLERANCE:
        keep_as_best(state, totals[COST])
        _shape_stations(hall, tree, state.best)


@kernel
def anneal_tree(
    hall: HallArrays,
    tree: SlicingTree,
    state: BoxState,
    seed: Array,
    schedule: CoolingSchedule,
    penalties: Array,
    steps: int,
) -> None:
    """Make so many steps of simulated annealing on a slicing tree.

    Cells that are too small and rules that are violated share the one penalty in `penalties`,
    whose weight rises for as long as there are any. `state.totals` must be up to date, and stays
    so. Its WORK grows by one for each leaf that is laid out.
    """
    totals = state.totals
    penalty = penalties[0]
    _keep_if_best(hall, tree, state)
    for _ in range(steps):
        temperature = cool(schedule)
        adapt_penalty(penalty, totals[MISFIT] + totals[RULE_VIOLATION] > TOLERANCE / 2, seed)
        node, other_node = _make_random_move(hall, tree, state, seed)
        if node == NO_NODE:
            continue
        room = update_sums_upwards(hall, tree, node)
        other_room = room if node == other_node else update_sums_upwards(hall, tree, other_node)
        changed_count, misfit_rise = lay_out(hall, tree, state, room, other_room)
        violation = rule_violation(hall, state.trial)
        penalty_rise = penalty.weight * (misfit_rise + violation - totals[RULE_VIOLATION])
        allowed_rise = draw_acceptance_threshold(temperature, seed) - penalty_rise
        totals[WORK] += tree.counters[LEAF_QUEUE_END]
        is_accepted = False
        rise = 0.0
        if allowed_rise > -MAX_GAIN_IN_TEMPERATURES * temperature:
            rise = cost_rise(hall, state, changed_count)
            is_accepted = rise <= allowed_rise
        end_box_trial(state, changed_count, is_accepted)
        end_tree_trial(tree, is_accepted)
        if is_accepted:
            totals[COST] += rise
            totals[MISFIT] += misfit_rise
            totals[RULE_VIOLATION] = violation
            _keep_if_best(hall, tree, state)

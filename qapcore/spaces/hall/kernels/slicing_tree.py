"""Slicing trees: each room is cut in two, and each part again, until every leaf has a cell.

This is the representation of Komarudin and Wong (2010), with one tree for each room. A room is a
rectangle of free floor. A leaf is a station, or a filler, which needs no area and only takes up
spare floor. Each side of a cut gets the area that it needs, and a share of the rest by its weight.
The cut then shifts, as far as spare area allows, so that neither side is narrower than its
stations can be.

Nodes are numbered: first the leaves, then the cuts, and then the rooms, which have one child each.
Areas and weights are multiples of a power of two. So sums are exact, and a cell that a move does
not reach stays the same to the last bit.

A move is tried in four steps: change the links or weights, `update_sums_upwards`, `lay_out`, and
`end_tree_trial`.
"""

import math
from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.search.kernels.jit import helper
from qapcore.spaces.hall.kernels.boxes import (
    HALF_DEPTH,
    HALF_WIDTH,
    TOLERANCE,
    BoxState,
    HallArrays,
    X,
    Y,
    mark_changed,
)

# The columns of `SlicingTree.links`. LOW and HIGH are also called a cut's sides.
LOW = 0  # the child with the lesser X or Y, and a room's only child
HIGH = 1
PARENT = 2
AXIS = 3  # a cut's children follow each other along it, and a rigid leaf's short side lies along it

# The columns of `SlicingTree.sums`. The least length along an axis is in `MIN_WIDTH + axis`, and
# the least length across that axis in `MIN_DEPTH - axis`.
AREA = 0  # the area that the stations under the node need
WEIGHT = 1  # the node's claim to spare area
MIN_WIDTH = 2
MIN_DEPTH = 3

# The columns of an array of cells. X and Y are those of the lower left corner.
CELL_X = 0
CELL_Y = 1
CELL_WIDTH = 2
CELL_DEPTH = 3
CELL_MISFIT = 4  # for a leaf, the length by which the cell is too small for its station
CELL_COLUMNS = 5

# The entries of `SlicingTree.counters`.
UNDO_LINK_COUNT = 0  # the rows of `undo_links` that are in use
UNDO_SUM_COUNT = 1  # the rows of `undo_nodes` and `undo_sums` that are in use
LEAF_QUEUE_END = 2
CUT_QUEUE_END = 3
TRIAL_NUMBER = 4
COUNTER_COUNT = 5

# What a filler has in place of a station.
FILLER = -1
# Weights are multiples of this, and never less.
WEIGHT_GRAIN = 2.0**-30


class SlicingTree(NamedTuple):
    """The slicing trees of all rooms, with what is needed to try a move and to take it back.

    Attributes:
        station: For each leaf, its station, or FILLER.
        first_room: The number of the first node that is a room.
        links: For each node, its children, its parent and its axis.
        sums: For each node, the area, weight and least sides of all that lies under it.
        cell: For each node, its rectangle in the accepted layout.
        saved_in_trial: For each node, the number of the last trial that saved its sums.
        counters: See UNDO_LINK_COUNT and the entries after it.
        undo_links: For each link that the trial has set: the node, the column and the old value.
        undo_nodes: The nodes whose sums the trial has saved.
        undo_sums: The old sums of those nodes.
        queued_nodes: The nodes that get a new cell in the trial. The leaves queue from index 0,
            and the cuts from one past the number of leaves.
        queued_cells: The new cells of those nodes.
        weighted_leaves: The leaves whose weight may change: fillers and rigid stations. Empty if
            there is no spare area.
    """

    station: Array
    first_room: int
    links: Array
    sums: Array
    cell: Array
    saved_in_trial: Array
    counters: Array
    undo_links: Array
    undo_nodes: Array
    undo_sums: Array
    queued_nodes: Array
    queued_cells: Array
    weighted_leaves: Array


# Links


@helper
def set_link(tree: SlicingTree, node: int, column: int, value: int) -> None:
    """Set one column of a node's links, and save the old value so that it can be restored."""
    at = tree.counters[UNDO_LINK_COUNT]
    undo = tree.undo_links
    undo[at, 0], undo[at, 1], undo[at, 2] = node, column, tree.links[node, column]
    tree.links[node, column] = value
    tree.counters[UNDO_LINK_COUNT] = at + 1


@helper
def attach(tree: SlicingTree, parent: int, side: int, child: int) -> None:
    """Make a node the child of `parent` on the given side, which is LOW or HIGH."""
    set_link(tree, parent, side, child)
    set_link(tree, child, PARENT, parent)


@helper
def side_of(tree: SlicingTree, node: int) -> int:
    """Return which child of its parent a node is: LOW or HIGH."""
    return int(tree.links[tree.links[node, PARENT], LOW] != node)


@helper
def is_in_subtree(tree: SlicingTree, node: int, root: int) -> bool:
    """Say whether a node is `root` or lies under it."""
    while node != root and node < tree.first_room:
        node = tree.links[node, PARENT]
    return node == root


# Sums


@helper
def _copy_sums(source: Array, at: int, target: Array, to: int) -> None:
    """Copy the four sums in row `at` of `source` to row `to` of `target`."""
    row = source[at, 0], source[at, 1], source[at, 2], source[at, 3]
    target[to, 0], target[to, 1], target[to, 2], target[to, 3] = row


@helper
def save_sums(tree: SlicingTree, node: int) -> None:
    """Save a node's sums before they change, unless this trial has saved them already."""
    trial_number = tree.counters[TRIAL_NUMBER]
    if tree.saved_in_trial[node] != trial_number:
        at = tree.counters[UNDO_SUM_COUNT]
        tree.saved_in_trial[node] = trial_number
        tree.undo_nodes[at] = node
        tree.counters[UNDO_SUM_COUNT] = at + 1
        _copy_sums(tree.sums, node, tree.undo_sums, at)


@helper
def update_sums(hall: HallArrays, tree: SlicingTree, node: int) -> None:
    """Work out a cut's sums from its children's, or a leaf's least sides from its station's."""
    save_sums(tree, node)
    sums = tree.sums
    axis = tree.links[node, AXIS]
    along, across = MIN_WIDTH + axis, MIN_DEPTH - axis
    if node >= len(tree.station):
        low, high = tree.links[node, LOW], tree.links[node, HIGH]
        sums[node, AREA] = sums[low, AREA] + sums[high, AREA]
        sums[node, WEIGHT] = sums[low, WEIGHT] + sums[high, WEIGHT]
        sums[node, along] = sums[low, along] + sums[high, along]
        sums[node, across] = max(sums[low, across], sums[high, across])
    elif tree.station[node] != FILLER:
        station = tree.station[node]
        sums[node, along] = hall.short_side[station]
        sums[node, across] = (
            hall.long_side[station] if hall.is_rigid[station] else hall.short_side[station]
        )


@helper
def update_sums_upwards(hall: HallArrays, tree: SlicingTree, node: int) -> int:
    """Update the sums of a node and of all cuts above it, and return the room that it is in."""
    while node < tree.first_room:
        update_sums(hall, tree, node)
        node = tree.links[node, PARENT]
    return node


# Cells


@helper
def _queue_cell(
    tree: SlicingTree, ends: tuple[int, int], node: int, cell: tuple[float, float, float, float]
) -> tuple[int, int]:
    """Queue a node with its new cell, unless neither the cell nor anything in it has changed.

    `ends` are the ends of the leaves' queue and of the cuts' queue. Their new ends are returned.
    """
    leaf_end, cut_end = ends
    is_leaf = node < len(tree.station)
    has_changed = tree.saved_in_trial[node] == tree.counters[TRIAL_NUMBER]
    # To save branches, the entry is always written, and is counted only if it has changed.
    at = np.uint64(leaf_end if is_leaf else cut_end)
    old, new = tree.cell, tree.queued_cells
    tree.queued_nodes[at] = node
    new[at, CELL_X], new[at, CELL_Y], new[at, CELL_WIDTH], new[at, CELL_DEPTH] = cell
    has_changed |= (
        (old[node, CELL_X] != cell[CELL_X])
        | (old[node, CELL_Y] != cell[CELL_Y])
        | (old[node, CELL_WIDTH] != cell[CELL_WIDTH])
        | (old[node, CELL_DEPTH] != cell[CELL_DEPTH])
    )
    return leaf_end + (has_changed & is_leaf), cut_end + (has_changed & (not is_leaf))


@helper
def _rectangle_at(cells: Array, at: int) -> tuple[float, float, float, float]:
    """Return the x, y, width and depth in one row of an array of cells."""
    return cells[at, CELL_X], cells[at, CELL_Y], cells[at, CELL_WIDTH], cells[at, CELL_DEPTH]


@helper
def _low_side_length(tree: SlicingTree, cut: int, along: float, across: float) -> float:
    """Return the length that a cut gives its LOW child, of a cell `along` × `across` its axis.

    Without spare area, the children share the cell in proportion to their areas. Otherwise their
    areas come first, then their least lengths, and then their weights.
    """
    sums = tree.sums
    low, high = tree.links[cut, LOW], tree.links[cut, HIGH]
    min_along = MIN_WIDTH + tree.links[cut, AXIS]
    spare_area = along * across - sums[cut, AREA]
    if spare_area <= TOLERANCE * TOLERANCE:
        return along * sums[low, AREA] / max(sums[cut, AREA], TOLERANCE * TOLERANCE)
    length_per_area = 1 / across
    needed = sums[low, AREA] * length_per_area
    spare = spare_area * length_per_area
    by_weight = needed + spare * (sums[low, WEIGHT] / sums[cut, WEIGHT])
    wide_enough = min(max(by_weight, sums[low, min_along]), along - sums[high, min_along])
    return min(max(wide_enough, needed), needed + spare)


@helper
def shape_station(
    hall: HallArrays,
    tree: SlicingTree,
    boxes: Array,
    leaf: int,
    cell_width: float,
    cell_depth: float,
) -> None:
    """Set the half sides of a leaf's station in `boxes`, as near to its cell's shape as allowed."""
    station = tree.station[leaf]
    width = tree.sums[leaf, MIN_WIDTH]
    if not hall.is_rigid[station]:
        proportional = math.sqrt(hall.area[station] * cell_width / max(cell_depth, TOLERANCE))
        width = min(max(proportional, width), hall.long_side[station])
    boxes[HALF_WIDTH, station] = width / 2
    boxes[HALF_DEPTH, station] = hall.area[station] / width / 2


@helper
def _centre_in_cell(hall: HallArrays, tree: SlicingTree, state: BoxState, at: int) -> float:
    """Put the station of the queued leaf `at` in the middle of its new cell, and return its misfit.

    The misfit is the length that the cell's sides lack, plus any lack of area as a length.
    """
    leaf = tree.queued_nodes[at]
    cells, sums = tree.queued_cells, tree.sums
    station = np.uint64(tree.station[leaf])
    x, y, width, depth = _rectangle_at(cells, at)
    state.trial[X, station] = x + width / 2
    state.trial[Y, station] = y + depth / 2
    # The cost depends on centres alone, so only rules need the shape now.
    if len(hall.rule_distance):
        shape_station(hall, tree, state.trial, leaf, width, depth)
    misfit = max(sums[leaf, MIN_WIDTH] - width, 0.0) + max(sums[leaf, MIN_DEPTH] - depth, 0.0)
    misfit += max(sums[leaf, AREA] - width * depth, 0.0) / hall.short_side[station]
    return misfit if misfit > TOLERANCE else 0.0


@helper
def lay_out(
    hall: HallArrays, tree: SlicingTree, state: BoxState, room: int, other_room: int
) -> tuple[int, float]:
    """Work out the cells and trial boxes that a move changes in two rooms, which may be the same.

    The trees are walked breadth first, and subtrees that have not changed are skipped. Returns
    the number of changed stations, and the rise in their total misfit.
    """
    cell, queued = tree.cell, tree.queued_cells
    at = len(tree.station) + 1
    ends = (0, at)
    for turn in range(1 if room == other_room else 2):
        root = other_room if turn else room
        ends = _queue_cell(tree, ends, tree.links[root, LOW], _rectangle_at(cell, root))
    while at < ends[1]:
        cut = tree.queued_nodes[at]
        x, y, width, depth = _rectangle_at(queued, at)
        # Factors of 0 and 1 stand in for branches, since the processor cannot predict the axis.
        on_y = float(tree.links[cut, AXIS])
        on_x = 1.0 - tree.links[cut, AXIS]
        along, across = on_y * depth + on_x * width, on_y * width + on_x * depth
        low_length = _low_side_length(tree, cut, along, across)
        shift_x, shift_y = on_x * low_length, on_y * low_length
        low_cell = (x, y, shift_x + on_y * width, shift_y + on_x * depth)
        ends = _queue_cell(tree, ends, tree.links[cut, LOW], low_cell)
        high_cell = (x + shift_x, y + shift_y, width - shift_x, depth - shift_y)
        ends = _queue_cell(tree, ends, tree.links[cut, HIGH], high_cell)
        at += 1
    changed_count = 0
    misfit_rise = 0.0
    for at in range(ends[0]):
        leaf = tree.queued_nodes[at]
        queued[at, CELL_MISFIT] = 0
        if tree.station[leaf] != FILLER:
            queued[at, CELL_MISFIT] = _centre_in_cell(hall, tree, state, at)
            misfit_rise += queued[at, CELL_MISFIT] - cell[leaf, CELL_MISFIT]
            changed_count = mark_changed(state, tree.station[leaf], changed_count)
    tree.counters[LEAF_QUEUE_END], tree.counters[CUT_QUEUE_END] = ends
    return changed_count, misfit_rise


@helper
def _accept_cells(tree: SlicingTree, start: int, end: int) -> None:
    """Give the nodes in the part `start:end` of the queue their new cells."""
    for at in range(start, end):
        for column in range(CELL_COLUMNS):
            tree.cell[tree.queued_nodes[at], column] = tree.queued_cells[at, column]


@helper
def end_tree_trial(tree: SlicingTree, is_accepted: bool) -> None:
    """Accept the trial's cells, or else restore the links and sums that the trial changed."""
    counters = tree.counters
    if is_accepted:
        _accept_cells(tree, 0, counters[LEAF_QUEUE_END])
        _accept_cells(tree, len(tree.station) + 1, counters[CUT_QUEUE_END])
    else:
        undo = tree.undo_links
        for at in range(counters[UNDO_LINK_COUNT] - 1, -1, -1):
            node, column, old_value = undo[at, 0], undo[at, 1], undo[at, 2]
            tree.links[node, column] = old_value
        for at in range(counters[UNDO_SUM_COUNT]):
            _copy_sums(tree.undo_sums, at, tree.sums, tree.undo_nodes[at])
    counters[UNDO_LINK_COUNT] = 0
    counters[UNDO_SUM_COUNT] = 0
    counters[TRIAL_NUMBER] += 1


@helper
def leaf_at(tree: SlicingTree, x: float, y: float) -> int:
    """Return the leaf whose cell holds a point. For a point in no room, use the nearest room."""
    cell = tree.cell
    node = 0
    least_gap = math.inf
    for room in range(tree.first_room, len(cell)):
        left, bottom, width, depth = _rectangle_at(cell, room)
        gap = max(max(left - x, x - left - width), max(bottom - y, y - bottom - depth))
        if gap < least_gap:
            node = tree.links[room, LOW]
            least_gap = gap
    while node >= len(tree.station):
        axis = tree.links[node, AXIS]
        high_start = cell[tree.links[node, HIGH], CELL_X + axis]
        # The comparison gives LOW or HIGH without a branch.
        side = int((y if axis else x) >= high_start)
        node = tree.links[node, side]
    return node

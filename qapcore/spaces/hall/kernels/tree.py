"""Slicing trees: each room is cut in two, and each part again, until every leaf has a cell.

A leaf is a station, or a gap that needs no area. Each side of a cut gets what it needs, and the rest by its weight. The
cut then shifts, as far as spare area allows, so that neither side is narrower than its stations can be.

Nodes are numbered: the leaves, the cuts, and then the rooms, which have one child each. Needs and weights are multiples
of a power of two, so sums are exact, and a cell that a change does not reach stays the same to the last bit.
"""

import math
from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.search.kernels.jit import helper
from qapcore.spaces.hall.kernels.boxes import HAIR, HALF_DEPTH, HALF_WIDTH, Boxes, Site, X, Y, note

# A rigid leaf's AXIS is that of its short side.
LOW, HIGH, PARENT, AXIS = range(4)
NEED, WEIGHT, LEAST_WIDTH, LEAST_DEPTH = range(4)
LINKS_NOTED, SUMS_NOTED, LEAVES_END, CUTS_END, TICK = range(5)
GAP = -1


class Tree(NamedTuple):
    """A cell is x, y, width, depth and, of a leaf, its misfit. The `old_` and `new_` arrays hold a change on trial."""

    station: Array
    first_room: int
    links: Array
    sums: Array
    cell: Array
    touched: Array
    counts: Array
    old_links: Array
    old_nodes: Array
    old_sums: Array
    new_nodes: Array
    new_cells: Array
    padded: Array


@helper
def link(tree: Tree, node: int, part: int, value: int) -> None:
    at = tree.counts[LINKS_NOTED]
    tree.old_links[at, 0], tree.old_links[at, 1], tree.old_links[at, 2] = (
        node,
        part,
        tree.links[node, part],
    )
    tree.links[node, part], tree.counts[LINKS_NOTED] = value, at + 1


@helper
def attach(tree: Tree, parent: int, side: int, child: int) -> None:
    link(tree, parent, side, child)
    link(tree, child, PARENT, parent)


@helper
def side_of(tree: Tree, node: int) -> int:
    return int(tree.links[tree.links[node, PARENT], LOW] != node)


@helper
def lies_under(tree: Tree, node: int, top: int) -> bool:
    while node != top and node < tree.first_room:
        node = tree.links[node, PARENT]
    return node == top


@helper
def touch(tree: Tree, node: int) -> None:
    """Before its sums change."""
    if tree.touched[node] != tree.counts[TICK]:
        at = tree.counts[SUMS_NOTED]
        tree.touched[node], tree.old_nodes[at], tree.counts[SUMS_NOTED] = (
            tree.counts[TICK],
            node,
            at + 1,
        )
        old, sums = tree.old_sums, tree.sums
        old[at, 0], old[at, 1], old[at, 2], old[at, 3] = (
            sums[node, 0],
            sums[node, 1],
            sums[node, 2],
            sums[node, 3],
        )


@helper
def sum_up(site: Site, tree: Tree, node: int) -> None:
    touch(tree, node)
    sums, axis = tree.sums, tree.links[node, AXIS]
    if node >= len(tree.station):
        low, high = tree.links[node, LOW], tree.links[node, HIGH]
        sums[node, NEED] = sums[low, NEED] + sums[high, NEED]
        sums[node, WEIGHT] = sums[low, WEIGHT] + sums[high, WEIGHT]
        sums[node, LEAST_WIDTH + axis] = (
            sums[low, LEAST_WIDTH + axis] + sums[high, LEAST_WIDTH + axis]
        )
        sums[node, LEAST_DEPTH - axis] = max(
            sums[low, LEAST_DEPTH - axis], sums[high, LEAST_DEPTH - axis]
        )
    elif tree.station[node] != GAP:
        station = tree.station[node]
        sums[node, LEAST_WIDTH + axis] = site.short[station]
        sums[node, LEAST_DEPTH - axis] = (
            site.long[station] if site.rigid[station] else site.short[station]
        )


@helper
def sum_upwards(site: Site, tree: Tree, node: int) -> int:
    """Returns its room."""
    while node < tree.first_room:
        sum_up(site, tree, node)
        node = tree.links[node, PARENT]
    return node


@helper
def _enter(
    tree: Tree, ends: tuple[int, int], node: int, cell: tuple[float, float, float, float]
) -> tuple[int, int]:
    """Queue a cell, unless neither it nor anything in it has changed. Leaves and cuts queue apart, up to these ends."""
    is_leaf, differs = node < len(tree.station), tree.touched[node] == tree.counts[TICK]
    at = np.uint64(ends[0] if is_leaf else ends[1])
    old, new, tree.new_nodes[at] = tree.cell, tree.new_cells, node
    new[at, 0], new[at, 1], new[at, 2], new[at, 3] = cell
    differs |= (
        (old[node, 0] != cell[0])
        | (old[node, 1] != cell[1])
        | (old[node, 2] != cell[2])
        | (old[node, 3] != cell[3])
    )
    return ends[0] + (differs & is_leaf), ends[1] + (differs & (not is_leaf))


@helper
def _cut(tree: Tree, node: int, along: float, across: float) -> float:
    """The length of the low side."""
    sums, low, high = tree.sums, tree.links[node, LOW], tree.links[node, HIGH]
    least, spare = LEAST_WIDTH + tree.links[node, AXIS], along * across - sums[node, NEED]
    if spare <= HAIR * HAIR:
        return along * sums[low, NEED] / max(sums[node, NEED], HAIR * HAIR)
    per_area = 1 / across
    needed, room = sums[low, NEED] * per_area, spare * per_area
    wanted = needed + room * (sums[low, WEIGHT] / sums[node, WEIGHT])
    return min(
        max(min(max(wanted, sums[low, least]), along - sums[high, least]), needed), needed + room
    )


@helper
def shape(site: Site, tree: Tree, target: Array, leaf: int, width: float, depth: float) -> None:
    """A station takes the proportions of its cell, as far as it may."""
    station, own = tree.station[leaf], tree.sums[leaf, LEAST_WIDTH]
    if not site.rigid[station]:
        own = min(
            max(math.sqrt(site.area[station] * width / max(depth, HAIR)), own), site.long[station]
        )
    target[HALF_WIDTH, station], target[HALF_DEPTH, station] = own / 2, site.area[station] / own / 2


@helper
def _stand(site: Site, tree: Tree, boxes: Boxes, at: int) -> float:
    """Put a station in the middle of its cell. Returns the length that it lacks. Only rules need its shape now."""
    leaf, new, sums = tree.new_nodes[at], tree.new_cells, tree.sums
    station, width, depth = np.uint64(tree.station[leaf]), new[at, 2], new[at, 3]
    boxes.now[X, station], boxes.now[Y, station] = new[at, 0] + width / 2, new[at, 1] + depth / 2
    if len(site.reach):
        shape(site, tree, boxes.now, leaf, width, depth)
    lack = max(sums[leaf, LEAST_WIDTH] - width, 0.0) + max(sums[leaf, LEAST_DEPTH] - depth, 0.0)
    lack += max(sums[leaf, NEED] - width * depth, 0.0) / site.short[station]
    return lack if lack > HAIR else 0.0


@helper
def lay_out(site: Site, tree: Tree, boxes: Boxes, room: int, other_room: int) -> tuple[int, float]:
    """Work out the cells that change in two rooms, which may be one. Returns how many stations do, and the misfit."""
    cell, new, at = tree.cell, tree.new_cells, len(tree.station) + 1
    ends, count, misfit = (0, at), 0, 0.0
    for turn in range(1 + (room != other_room)):
        top = other_room if turn else room
        ends = _enter(
            tree,
            ends,
            tree.links[top, LOW],
            (cell[top, 0], cell[top, 1], cell[top, 2], cell[top, 3]),
        )
    while at < ends[1]:
        node, x, y, width, depth = (
            tree.new_nodes[at],
            new[at, 0],
            new[at, 1],
            new[at, 2],
            new[at, 3],
        )
        # Products, since the processor cannot foresee the axis.
        level, upright = float(tree.links[node, AXIS]), 1.0 - tree.links[node, AXIS]
        part = _cut(tree, node, level * depth + upright * width, level * width + upright * depth)
        right, up = upright * part, level * part
        ends = _enter(
            tree, ends, tree.links[node, LOW], (x, y, right + level * width, up + upright * depth)
        )
        ends = _enter(
            tree, ends, tree.links[node, HIGH], (x + right, y + up, width - right, depth - up)
        )
        at += 1
    for at in range(ends[0]):
        leaf, new[at, 4] = tree.new_nodes[at], 0
        if tree.station[leaf] != GAP:
            new[at, 4] = _stand(site, tree, boxes, at)
            misfit += new[at, 4] - cell[leaf, 4]
            count = note(boxes, tree.station[leaf], count)
    tree.counts[LEAVES_END], tree.counts[CUTS_END] = ends
    return count, misfit


@helper
def _keep_cells(tree: Tree, start: int, end: int) -> None:
    for at in range(start, end):
        for part in range(5):
            tree.cell[tree.new_nodes[at], part] = tree.new_cells[at, part]


@helper
def end_trial(tree: Tree, is_kept: bool) -> None:
    counts = tree.counts
    if is_kept:
        _keep_cells(tree, 0, counts[LEAVES_END])
        _keep_cells(tree, len(tree.station) + 1, counts[CUTS_END])
    else:
        for at in range(counts[LINKS_NOTED] - 1, -1, -1):
            tree.links[tree.old_links[at, 0], tree.old_links[at, 1]] = tree.old_links[at, 2]
        for at in range(counts[SUMS_NOTED]):
            node, old = tree.old_nodes[at], tree.old_sums
            tree.sums[node, 0], tree.sums[node, 1] = old[at, 0], old[at, 1]
            tree.sums[node, 2], tree.sums[node, 3] = old[at, 2], old[at, 3]
    counts[LINKS_NOTED] = counts[SUMS_NOTED] = 0
    counts[TICK] += 1


@helper
def leaf_at(tree: Tree, x: float, y: float) -> int:
    """In the room that is nearest to the point."""
    cell, node, nearest = tree.cell, 0, math.inf
    for room in range(tree.first_room, len(cell)):
        away = max(cell[room, 0] - x, x - cell[room, 0] - cell[room, 2])
        away = max(away, max(cell[room, 1] - y, y - cell[room, 1] - cell[room, 3]))
        if away < nearest:
            node, nearest = tree.links[room, LOW], away
    while node >= len(tree.station):
        axis = tree.links[node, AXIS]
        node = tree.links[node, int((y if axis else x) >= cell[tree.links[node, HIGH], axis])]
    return node

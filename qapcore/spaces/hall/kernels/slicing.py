"""Simulated annealing on slicing trees."""

import math

from qapcore.base import Array
from qapcore.search.kernels.annealing import CoolingSchedule, cool, draw_acceptance_threshold
from qapcore.search.kernels.jit import helper, kernel
from qapcore.search.kernels.penalty import adapt_penalty
from qapcore.search.kernels.random_numbers import below, uniform
from qapcore.spaces.hall.kernels.boxes import (
    BEST,
    BREACH,
    COST,
    HAIR,
    MISFIT,
    WORK,
    Boxes,
    Site,
    X,
    Y,
    breach,
    end_change,
    keep_best,
    rise,
)
from qapcore.spaces.hall.kernels.tree import (
    AXIS,
    GAP,
    HIGH,
    LEAVES_END,
    LOW,
    PARENT,
    WEIGHT,
    Tree,
    attach,
    end_trial,
    lay_out,
    leaf_at,
    lies_under,
    link,
    shape,
    side_of,
    sum_up,
    sum_upwards,
    touch,
)

NONE = -1
# The chances of the moves, summed up: trade places, go beside another, turn a cut, mirror or turn a part, regroup.
TRADE, GO_BESIDE, TURN, MIRROR = 0.33, 0.80, 0.85, 0.94
# The chances of looking for a second node next door and, summed up, beside a partner; and of taking a larger part.
NEXT_DOOR, BY_PARTNER, LARGER = 0.6, 0.85, 0.35
REWEIGH, SHARE_OUT = 0.2, 0.5
# Weights are multiples of this.
GRAIN = 2.0**-30


@helper
def _larger(tree: Tree, node: int, seed: Array) -> int:
    while uniform(seed) < LARGER and tree.links[node, PARENT] < tree.first_room:
        node = tree.links[node, PARENT]
    return node


@helper
def _second(site: Site, tree: Tree, boxes: Boxes, leaf: int, node: int, seed: Array) -> int:
    """A node near this one, or near a partner of its leaf, or any."""
    cell, way, station = tree.cell, uniform(seed), tree.station[leaf]
    if way >= BY_PARTNER:
        return below(seed, tree.first_room)
    if (
        way >= NEXT_DOOR
        and station != GAP
        and site.first_link[station] < site.first_link[station + 1]
    ):
        first = site.first_link[station]
        partner = site.partner[first + below(seed, site.first_link[station + 1] - first)]
        reach = 2 * math.sqrt(site.area[partner] + site.area[station])
        x = boxes.now[X, partner] + (uniform(seed) - 0.5) * reach
        y = boxes.now[Y, partner] + (uniform(seed) - 0.5) * reach
    else:
        side, along = below(seed, 4), uniform(seed)
        across = 1.02 * (side & 1) - 0.01
        x = cell[node, 0] + cell[node, 2] * (along if side & 2 else across)
        y = cell[node, 1] + cell[node, 3] * (across if side & 2 else along)
    return _larger(tree, leaf_at(tree, x, y), seed)


@helper
def _trade(tree: Tree, one: int, other: int) -> None:
    parent, side = tree.links[one, PARENT], side_of(tree, one)
    other_parent, other_side = tree.links[other, PARENT], side_of(tree, other)
    attach(tree, parent, side, other)
    attach(tree, other_parent, other_side, one)


@helper
def _go_beside(tree: Tree, node: int, other: int, way: int) -> int:
    """Its parent goes along, as the cut between the two. Returns the node that it leaves."""
    cut = tree.links[node, PARENT]
    above, sibling = tree.links[cut, PARENT], tree.links[cut, 1 - side_of(tree, node)]
    attach(tree, above, side_of(tree, cut), sibling)
    attach(tree, tree.links[other, PARENT], side_of(tree, other), cut)
    attach(tree, cut, way & 1, node)
    attach(tree, cut, 1 - (way & 1), other)
    link(tree, cut, AXIS, way >> 1)
    return above


@helper
def _mirror(site: Site, tree: Tree, top: int, way: int) -> None:
    """Along X, along Y, or about the diagonal."""
    queue, queued, at = tree.new_nodes, 1, 0
    queue[0] = top
    while at < queued:
        node, at = queue[at], at + 1
        if way == 2:
            link(tree, node, AXIS, 1 - tree.links[node, AXIS])
        if node >= len(tree.station):
            low, high = tree.links[node, LOW], tree.links[node, HIGH]
            queue[queued], queue[queued + 1], queued = low, high, queued + 2
            if tree.links[node, AXIS] == way:
                link(tree, node, LOW, high)
                link(tree, node, HIGH, low)
    for at in range(queued - 1, 0, -1):
        sum_up(site, tree, queue[at])


@helper
def _reweigh(tree: Tree, seed: Array) -> tuple[int, int]:
    """One leaf's claim to spare area grows or shrinks, perhaps at the expense of another's."""
    one, other = (
        tree.padded[below(seed, len(tree.padded))],
        tree.padded[below(seed, len(tree.padded))],
    )
    sums, size = tree.sums, uniform(seed) ** 3
    touch(tree, one)
    if one != other and uniform(seed) < SHARE_OUT:
        touch(tree, other)
        given = math.floor(min(1.3 * size, 1.0) * (sums[one, WEIGHT] - GRAIN) / GRAIN) * GRAIN
        sums[one, WEIGHT] -= given
        sums[other, WEIGHT] += given
        return one, other
    change = (sums[one, WEIGHT] + 0.1 * sums[other, WEIGHT] + 1e-3) * size * (4 * uniform(seed) - 2)
    sums[one, WEIGHT] = min(max(sums[one, WEIGHT] + math.floor(change / GRAIN) * GRAIN, GRAIN), 1.0)
    return one, one


@helper
def _change(site: Site, tree: Tree, boxes: Boxes, seed: Array) -> tuple[int, int]:
    """Make a random move. Returns the nodes from which sums have changed, or NONE if it could not be made."""
    if len(tree.padded) and uniform(seed) < REWEIGH:
        return _reweigh(tree, seed)
    links, leaves, move = tree.links, len(tree.station), uniform(seed)
    leaf = below(seed, leaves)
    node = _larger(tree, leaf, seed)
    cut = links[node, PARENT]
    if move < GO_BESIDE:
        other = _second(site, tree, boxes, leaf, node, seed)
        if lies_under(tree, other, node):
            return NONE, NONE
        if move < TRADE and not lies_under(tree, node, other):
            _trade(tree, node, other)
            return cut, links[node, PARENT]
        if cut >= tree.first_room or other == cut:
            return NONE, NONE
        return _go_beside(tree, node, other, below(seed, 4)), cut
    if tree.station[leaf] != GAP and site.rigid[tree.station[leaf]] and below(seed, 2):
        cut, move = leaf, 0.0
    if cut >= tree.first_room:
        return NONE, NONE
    if move < TURN:
        link(tree, cut, AXIS, 1 - links[cut, AXIS])
        return cut, cut
    if move < MIRROR:
        _mirror(site, tree, cut, below(seed, 3))
        return cut, cut
    # Two by two, the other way round: (a | b) over (c | d) becomes (a over c) | (b over d).
    cut = leaves + below(seed, tree.first_room - leaves)
    low, high, axis = links[cut, LOW], links[cut, HIGH], links[cut, AXIS]
    if min(low, high) < leaves or links[low, AXIS] == axis or links[high, AXIS] == axis:
        return NONE, NONE
    _trade(tree, links[low, HIGH], links[high, LOW])
    link(tree, cut, AXIS, 1 - axis)
    link(tree, low, AXIS, axis)
    link(tree, high, AXIS, axis)
    return low, high


@helper
def _shape_all(site: Site, tree: Tree, target: Array) -> None:
    for leaf in range(len(tree.station)):
        if tree.station[leaf] != GAP:
            shape(site, tree, target, leaf, tree.cell[leaf, 2], tree.cell[leaf, 3])


@kernel
def load(site: Site, tree: Tree, boxes: Boxes) -> None:
    """Work out all sums and cells from the links and the leaves' weights."""
    for room in range(tree.first_room, len(tree.cell)):
        _mirror(site, tree, tree.links[room, LOW], NONE)
        sum_up(site, tree, tree.links[room, LOW])
        end_change(boxes, lay_out(site, tree, boxes, room, room)[0], True)
        end_trial(tree, True)
    boxes.totals[MISFIT] = 0
    for leaf in range(len(tree.station)):
        boxes.totals[MISFIT] += tree.cell[leaf, 4]
    _shape_all(site, tree, boxes.now)


@helper
def _keep_if_best(site: Site, tree: Tree, boxes: Boxes) -> None:
    totals = boxes.totals
    if totals[MISFIT] + totals[BREACH] < HAIR / 2 and totals[COST] < totals[BEST] - HAIR:
        keep_best(boxes, totals[COST])
        _shape_all(site, tree, boxes.best)


@kernel
def anneal(
    site: Site,
    tree: Tree,
    boxes: Boxes,
    seed: Array,
    schedule: CoolingSchedule,
    penalties: Array,
    steps: int,
) -> None:
    """Cells that are too narrow and rules that are missed cost a price, which rises for as long as there are any."""
    totals, penalty = boxes.totals, penalties[0]
    _keep_if_best(site, tree, boxes)
    for _ in range(steps):
        temperature = cool(schedule)
        adapt_penalty(penalty, totals[MISFIT] + totals[BREACH] > HAIR / 2, seed)
        one, other = _change(site, tree, boxes, seed)
        if one == NONE:
            continue
        room = sum_upwards(site, tree, one)
        count, misfit = lay_out(
            site, tree, boxes, room, room if one == other else sum_upwards(site, tree, other)
        )
        missed = breach(site, boxes.now)
        penalty_rise = penalty.weight * (misfit + missed - totals[BREACH])
        allowed = draw_acceptance_threshold(temperature, seed) - penalty_rise
        totals[WORK] += tree.counts[LEAVES_END]
        # Hardly any move gains enough to make up for more.
        is_kept, change = allowed > -6 * temperature, 0.0
        if is_kept:
            change = rise(site, boxes, count)
            is_kept = change <= allowed
        end_change(boxes, count, is_kept)
        end_trial(tree, is_kept)
        if is_kept:
            totals[COST], totals[MISFIT], totals[BREACH] = (
                totals[COST] + change,
                totals[MISFIT] + misfit,
                missed,
            )
            _keep_if_best(site, tree, boxes)

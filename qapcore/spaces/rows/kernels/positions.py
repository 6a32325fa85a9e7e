"""The best positions for given orders.

Where walks are convex in the positions, the cost is L♮-convex (Murota, 2003): positions are best on a lattice if no set
of items gains by sliding one step together. The set that gains most is a minimum cut (Kolmogorov and Shioura, 2009).
"""

from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.search.kernels import helper, kernel
from qapcore.spaces.rows.kernels.state import State, highest, lowest, place, play
from qapcore.spaces.rows.kernels.walking import NOWHERE, Points, Site, breach, walk

UNSEEN, ROOT = -1, -2
# A breach of a rule weighs so many times the trips of an item.
FORBIDDEN = 1e4


class Network(NamedTuple):
    """An item's `gain` is what it saves by sliding. `room[a, b]` is what it costs if a slides and b does not."""

    gain: Array
    room: Array
    degree: Array
    neighbour: Array
    came_from: Array
    queue: Array
    four: Array


@helper
def _join(net: Network, one: int, other: int, cost: float) -> None:
    if net.room[one, other] == 0 and net.room[other, one] == 0:
        net.neighbour[one, net.degree[one]], net.neighbour[other, net.degree[other]] = other, one
        net.degree[one] += 1
        net.degree[other] += 1
    net.room[one, other] += cost


@helper
def _add_pair(
    site: Site, points: Points, net: Network, one: int, other: int, rule: int, weight: float
) -> None:
    """The four costs of two points, as a gain for each and a cost of parting. Where parting pays, that is left out."""
    stations, a, b = len(site.item), site.item[one], site.item[other]
    for slid in range(4):
        i, j = one + stations * (slid & 1), other + stations * (slid >> 1)
        net.four[slid] = weight * (
            walk(site, points, i, j) if rule == NOWHERE else breach(site, points, rule, i, j)
        )
    neither, first, second, both = net.four[0], net.four[1], net.four[2], net.four[3]
    if a != NOWHERE:
        net.gain[a] += neither - first
    if b != NOWHERE:
        net.gain[b] += first - both
    parting = first + second - neither - both
    if min(a, b) > NOWHERE and a != b and parting > weight * site.slack:
        _join(net, b, a, parting)


@helper
def _find_way(net: Network, root: int, noise: float) -> tuple[int, int]:
    """Mark all that follows an item. Returns the first that would lose by it, or NOWHERE, and how many are marked."""
    net.queue[0], net.came_from[root], done, count = root, ROOT, 0, 1
    while done < count:
        item = net.queue[done]
        done += 1
        if net.gain[item] < -noise:
            return item, count
        for other in net.neighbour[item, : net.degree[item]]:
            if net.came_from[other] == UNSEEN and net.room[item, other] > noise:
                net.queue[count], net.came_from[other] = other, item
                count += 1
    return NOWHERE, count


@helper
def _cut(net: Network, noise: float) -> None:
    """Gains flow to losses, by shortest paths. The items that stay marked are the smallest set that gains most."""
    for root in range(len(net.gain)):
        while net.gain[root] > noise and net.came_from[root] == UNSEEN:
            end, count = _find_way(net, root, noise)
            if end == NOWHERE:
                break
            amount, item = min(net.gain[root], -net.gain[end]), end
            while item != root:
                amount, item = min(amount, net.room[net.came_from[item], item]), net.came_from[item]
            net.gain[root] -= amount
            net.gain[end] += amount
            while end != root:
                net.room[net.came_from[end], end] -= amount
                net.room[end, net.came_from[end]] += amount
                end = net.came_from[end]
            for item in net.queue[:count]:
                net.came_from[item] = UNSEEN


@kernel
def slide_best_set(
    site: Site, state: State, points: Points, net: Network, ways: Array, usual_trips: float
) -> int:
    """Change `start` for the items that gain most by sliding their stretch's way, and return their number.

    The state must then be loaded. Of equal positions, those nearer to today's are better.
    """
    stations = len(site.item)
    for item in range(len(net.gain)):
        for other in net.neighbour[item, : net.degree[item]]:
            net.room[item, other] = 0.0
        stretch, start = state.stretch_of[item], state.start_of[item]
        home, way = site.home_at[item, stretch], ways[stretch]
        nearer = (
            (abs(start - home) - abs(start + way - home)) if site.staying[item, stretch] else 0.0
        )
        net.gain[item], net.degree[item], net.came_from[item] = (
            site.tie * nearer / site.step,
            0,
            UNSEEN,
        )
        if (
            not lowest(site, stretch, item) - site.slack
            <= start + way
            <= highest(site, stretch, item) + site.slack
        ):
            net.gain[item] = -np.inf
        place(site, points, item, stretch, start + way, stations)
    for stretch in range(len(site.row)):
        way = ways[stretch]
        for rank in range(1, state.count[stretch]):
            if play(site, state, stretch, rank) < abs(way) - site.slack:
                before, item = state.order[stretch, rank - 1], state.order[stretch, rank]
                _join(net, before if way > 0 else item, item if way > 0 else before, np.inf)
    for point in range(stations):
        for link in range(site.first_link[point], site.first_link[point + 1]):
            if point < site.partner[link]:
                _add_pair(
                    site,
                    points,
                    net,
                    point,
                    np.int64(site.partner[link]),
                    NOWHERE,
                    site.trips[link],
                )
    for rule in range(len(site.rule_kind)):
        _add_pair(
            site,
            points,
            net,
            site.rule_points[rule, 0],
            site.rule_points[rule, 1],
            rule,
            FORBIDDEN * usual_trips,
        )
    _cut(net, site.tie * abs(ways[0]) / site.step / 100 + 1e-5 * usual_trips * site.slack)
    count = 0
    for stretch in range(len(site.row)):
        for rank in range(state.count[stretch]):
            if net.came_from[state.order[stretch, rank]] != UNSEEN:
                state.start[stretch, rank] += ways[stretch]
                count += 1
    return count

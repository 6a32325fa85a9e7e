"""The crossing tabu search, with errands.

An errand's length depends only on where its few members stand. So each adds to price[i, k] its length with member i
at k, and to joint[i, j] what the swap of two members changes beyond their two shifts. Every move's change in cost is
then exact, the new choice of copies included, and a move renews only the errands of the station that moved.
"""

from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.models.assigned.kernels.crossing import COST, Crossing, Site, best_move, leave, shift, survey
from qapcore.search.kernels import helper, kernel

FIRST, COUNT = 0, 1


class Routes(NamedTuple):
    """Ends and stops are each the FIRST of some stations, and their COUNT. An end that is nowhere has none."""

    head: Array
    tail: Array
    start: Array  # into `stops`, for each errand
    stops: Array
    trips: Array
    members_start: Array  # into `members`, for each errand
    members: Array
    group: Array  # of each member: the first of its copies, or -1 minus that if it is one of many at an end
    errands_start: Array  # into `errands`, for each station
    errands: Array
    outward: Array  # the distances, and their transpose
    inward: Array


class Scratch(NamedTuple):
    so_far: Array  # 2 × copies
    by_place: Array  # 2 × copies × locations
    trial: Array  # locations
    lengths: Array  # members × locations


@helper
def _length(routes: Routes, place: Array, errand: int, so_far: Array) -> float:
    """The shortest way through the stops' copies. A step from or to an end is the mean over its copies."""
    now, after, distance = so_far[0], so_far[1], routes.outward
    stop, (head, heads), (tail, tails) = routes.start[errand], _ends(routes.head, errand), _ends(routes.tail, errand)
    first, count = _ends(routes.stops, stop)
    for c in range(count):
        now[c] = 0.0
        for i in range(head, head + heads):
            now[c] += distance[place[i], place[first + c]] / heads
    for later in range(stop + 1, routes.start[errand + 1]):
        next_first, next_count = _ends(routes.stops, later)
        for c in range(next_count):
            after[c] = np.inf
            for b in range(count):
                after[c] = min(after[c], now[b] + distance[place[first + b], place[next_first + c]])
        now, after, first, count = after, now, next_first, next_count
    least = np.inf
    for c in range(count):
        for i in range(tail, tail + tails):
            now[c] += distance[place[first + c], place[i]] / tails
        least = min(least, now[c])
    return float(least)


@helper
def _ends(table: Array, row: int) -> tuple[int, int]:
    return table[row, FIRST], table[row, COUNT]


@helper
def _add_step(routes: Routes, place: Array, roaming: int, i: int, j: int, share: float, row: Array) -> None:
    """The step from i to j, for each place of the station that is `roaming`."""
    if roaming in (i, j):
        lengths = routes.inward[place[j]] if i == roaming else routes.outward[place[i]]
        for k in range(len(row)):
            row[k] += share * lengths[k]
    else:
        length = share * routes.outward[place[i], place[j]]
        for k in range(len(row)):
            row[k] += length


@helper
def _lower(row: Array, other: Array) -> None:
    for k in range(len(row)):
        row[k] = other[k] if other[k] < row[k] else row[k]


@kernel
def _lengths(routes: Routes, place: Array, errand: int, roaming: int, scratch: Scratch, found: Array) -> None:
    """As `_length`, for each place of one station."""
    now, after, trial = scratch.by_place[0], scratch.by_place[1], scratch.trial
    stop, (head, heads), (tail, tails) = routes.start[errand], _ends(routes.head, errand), _ends(routes.tail, errand)
    first, count = _ends(routes.stops, stop)
    for c in range(count):
        now[c, :] = 0.0
        for i in range(head, head + heads):
            _add_step(routes, place, roaming, i, first + c, 1 / heads, now[c])
    for later in range(stop + 1, routes.start[errand + 1]):
        next_first, next_count = _ends(routes.stops, later)
        for c in range(next_count):
            after[c, :] = np.inf
            for b in range(count):
                for k in range(len(trial)):
                    trial[k] = now[b, k]
                _add_step(routes, place, roaming, first + b, next_first + c, 1.0, trial)
                _lower(after[c], trial)
        now, after, first, count = after, now, next_first, next_count
    found[:] = np.inf
    for c in range(count):
        for i in range(tail, tail + tails):
            _add_step(routes, place, roaming, first + c, i, 1 / tails, now[c])
        _lower(found, now[c])


@kernel
def _tally(routes: Routes, state: Crossing, scratch: Scratch, errand: int, sign: int) -> float:
    """Add an errand to the prices, or take it off. Returns its cost."""
    place, lengths, trips = state.place, scratch.lengths, sign * routes.trips[errand]
    span = slice(routes.members_start[errand], routes.members_start[errand + 1])
    members, group = routes.members[span], routes.group[span]
    for a in range(len(members)):
        _lengths(routes, place, errand, members[a], scratch, lengths[a])
        for k in range(len(scratch.trial)):
            state.price[members[a], k] += trips * lengths[a, k]
    now = lengths[0, place[members[0]]]
    for a in range(len(members)):
        for b in range(a + 1, len(members)):
            # Between two ends of many copies it is tiny and costly. It only guides the choice, so it is left out.
            if group[a] >= 0 or group[b] >= 0:
                i, j = members[a], members[b]
                place[i], place[j] = place[j], place[i]
                swapped = now if group[a] == group[b] else _length(routes, place, errand, scratch.so_far)
                place[i], place[j] = place[j], place[i]
                state.joint[i, j] += trips * (swapped + now - lengths[a, place[j]] - lengths[b, place[i]])
    return float(trips * now)


@kernel
def load_errands(routes: Routes, state: Crossing, scratch: Scratch, start: int, count: int) -> None:
    """After `load_site`."""
    if start == 0:
        state.joint[:] = 0.0
    for errand in range(start, start + count):
        state.totals[COST] += _tally(routes, state, scratch, errand, 1)


@kernel
def errand_tabu(
    site: Site,
    routes: Routes,
    state: Crossing,
    scratch: Scratch,
    seed: Array,
    tenure: float,
    agility: float,
    steps: int,
) -> int:
    for _ in range(steps):
        mover, target, partner = best_move(site, state, seed, agility)
        for station, to in ((mover, target), (partner, state.place[mover])):
            if station >= 0:
                own = routes.errands[routes.errands_start[station] : routes.errands_start[station + 1]]
                leave(site, state, seed, station, tenure)
                for errand in own:
                    state.totals[COST] += _tally(routes, state, scratch, errand, -1)
                shift(site, state, station, to)
                for errand in own:
                    state.totals[COST] += _tally(routes, state, scratch, errand, 1)
    survey(site, state)
    return steps

"""Simulated annealing over shifts and swaps, with errands.

The trips that no layout changes are priced as in `crossing`, whose fines for broken limits apply too. An errand's
length depends only on where its few members stand, so a move is costed exactly by walking the movers' errands again.
"""

from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.search.kernels import below, helper, kernel, uniform
from qapcore.spaces.locations.kernels.crossing import (
    COST,
    MOVES,
    Crossing,
    Site,
    adapt,
    penalty_change,
    shift,
    survey,
)

# The columns of `Routes.errands` and `Routes.stops`. Each end or stop is the first of some stations, and their number.
HEAD, HEADS, TAIL, TAILS, FIRST_STOP, END_STOP = range(6)
FIRST, COUNT = range(2)
# The entries of `Walking.heat`.
TEMPERATURE, COOLING = range(2)
SHIFT_CHANCE, AWAY_CHANCE, HOME_CHANCE = 0.5, 0.5, 0.1


class Routes(NamedTuple):
    errands: Array
    stops: Array
    trips: Array
    own_start: Array  # into `own`, for each station
    own: Array  # the errands that it is a member of
    distance: Array
    movable: Array


class Walking(NamedTuple):
    cost: Array  # of each errand
    tried: Array  # the same, after the move that is being tried
    tried_at: Array  # the clock at which that was worked out
    so_far: Array  # 2 × copies
    holder: Array  # who stands at each location, if only one may
    heat: Array


@helper
def _length(routes: Routes, place: Array, errand: int, so_far: Array) -> float:
    """The shortest way through the stops' copies. A step from or to an end is the mean over its copies."""
    row, distance, least = routes.errands[errand], routes.distance, np.inf
    head, heads, tail, tails, stop = row[HEAD], row[HEADS], row[TAIL], row[TAILS], row[FIRST_STOP]
    first, count = routes.stops[stop, FIRST], routes.stops[stop, COUNT]
    if heads == 1 and tails == 1 and stop + 1 == row[END_STOP]:
        start, end = np.uint32(place[head]), np.uint32(place[tail])
        for i in range(first, first + count):
            here = np.uint32(place[i])
            least = min(least, distance[start, here] + distance[here, end])
        return float(least)
    now, after = so_far[0], so_far[1]
    for c in range(count):
        total = 0.0
        for i in range(head, head + heads):
            total += distance[np.uint32(place[i]), np.uint32(place[first + c])]
        now[c] = total / heads if heads > 1 else total
    for later in range(stop + 1, row[END_STOP]):
        next_first, next_count = routes.stops[later, FIRST], routes.stops[later, COUNT]
        for c in range(next_count):
            here, best = np.uint32(place[next_first + c]), np.inf
            for b in range(count):
                best = min(best, now[b] + distance[np.uint32(place[first + b]), here])
            after[c] = best
        now, after, first, count = after, now, next_first, next_count
    for c in range(count):
        total = 0.0
        for i in range(tail, tail + tails):
            total += distance[np.uint32(place[first + c]), np.uint32(place[i])]
        least = min(least, now[c] + (total / tails if tails > 1 else total))
    return float(least)


@kernel
def load_errands(routes: Routes, state: Crossing, walking: Walking, start: int, count: int) -> None:
    """After `load_site`."""
    if start == 0:
        walking.holder[:] = -1
        for i in range(len(state.place)):
            walking.holder[state.place[i]] = i
    for errand in range(start, start + count):
        walking.cost[errand] = routes.trips[errand] * _length(
            routes, state.place, errand, walking.so_far
        )
        walking.tried_at[errand] = 0
        state.totals[COST] += walking.cost[errand]


@helper
def _own(routes: Routes, station: int) -> slice:
    """Empty for -1."""
    return slice(routes.own_start[station], routes.own_start[station + 1])


@helper
def _errands_change(
    routes: Routes, state: Crossing, walking: Walking, i: int, to: int, j: int
) -> float:
    """For i going to `to`, and j, unless it is -1, going the other way."""
    place, origin, now, change = state.place, state.place[i], state.clock[0], 0.0
    place[i if j < 0 else j], place[i] = origin, to
    for station in (i, j):
        for errand in routes.own[_own(routes, station)]:
            if walking.tried_at[errand] != now:
                cost = routes.trips[errand] * _length(routes, place, errand, walking.so_far)
                walking.tried[errand], walking.tried_at[errand] = cost, now
                change += cost - walking.cost[errand]
    place[i if j < 0 else j], place[i] = to, origin
    return change


@helper
def _draw(
    site: Site, routes: Routes, state: Crossing, walking: Walking, seed: Array
) -> tuple[int, int, int]:
    """A station, a place for it, and who goes the other way, or -1."""
    place, home = state.place, site.home
    i, to = routes.movable[below(seed, len(routes.movable))], below(seed, len(state.load))
    if site.budget < len(place) and uniform(seed) < AWAY_CHANCE:
        # Under a budget, the moves that cost none of it are those of the few stations that have left home.
        for _ in range(len(place)):
            if place[i] != home[i]:
                break
            i = routes.movable[below(seed, len(routes.movable))]
        to = home[i] if home[i] >= 0 and uniform(seed) < HOME_CHANCE else to
    if site.exclusive:
        return i, to, walking.holder[to]
    j = -1 if uniform(seed) < SHIFT_CHANCE else below(seed, len(place))
    return i, to if j < 0 else place[j], j


@kernel
def anneal(
    site: Site,
    routes: Routes,
    state: Crossing,
    walking: Walking,
    seed: Array,
    agility: float,
    steps: int,
) -> int:
    """A step tries as many moves as there are locations."""
    place, price, locations = state.place, state.price, len(state.load)
    for _ in range(steps):
        broken = survey(site, state)
        adapt(site, state, seed, agility, broken)
        walking.heat[TEMPERATURE] *= walking.heat[COOLING]
        for _try in range(locations):
            i, to, j = _draw(site, routes, state, walking, seed)
            origin = place[i]
            change = price[i, to] - price[i, origin]
            if j >= 0:
                change += (
                    price[j, origin]
                    - price[j, to]
                    + site.pair_flow[i, j] * site.pair_distance[origin, to]
                )
            if to == origin or change == np.inf or (j >= 0 and site.kind[i] == site.kind[j]):
                continue
            state.clock[0] += 1
            errands = _errands_change(routes, state, walking, i, to, j)
            worse = change + errands + penalty_change(site, state, i, to, j, broken[MOVES])
            if worse > 0 and worse > -walking.heat[TEMPERATURE] * np.log(uniform(seed)):
                continue
            walking.holder[origin], walking.holder[to] = j, i
            for station, target in ((i, to), (j, origin)):
                if station >= 0:
                    shift(site, state, station, target)
                    for errand in routes.own[_own(routes, station)]:
                        walking.cost[errand] = walking.tried[errand]
            state.totals[COST] += errands
            broken = survey(site, state)
    return steps

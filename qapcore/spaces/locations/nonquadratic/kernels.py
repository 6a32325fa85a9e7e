"""Simulated annealing over shifts and swaps, with errands.

The trips that no layout changes are priced as in `crossing`, whose fines for broken limits apply too. An errand's
length depends only on where its few members stand, so a move is costed exactly by walking the movers' errands again.
"""

from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.search.kernels import below, helper, kernel, uniform
from qapcore.search.kernels.annealing import CoolingSchedule, cool, is_accepted
from qapcore.search.kernels.errands import ErrandTable, errand_length
from qapcore.spaces.locations.kernels.crossing import (
    COST,
    MOVES,
    Crossing,
    Site,
    adapt_penalties,
    cost_change,
    penalty_change,
    shift,
    survey,
)

SHIFT_CHANCE, AWAY_CHANCE, HOME_CHANCE = 0.5, 0.5, 0.1


class Routes(NamedTuple):
    errands: ErrandTable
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


@helper
def _distance(floor: tuple[Array, Array], from_station: int, to_station: int) -> float:
    """Return the distance between two stations. `floor` is the distance matrix and the layout."""
    distance, place = floor
    # An unsigned index needs no check for counting from the end.
    return float(distance[np.uint32(place[from_station]), np.uint32(place[to_station])])


@helper
def _errand_cost(routes: Routes, place: Array, errand: int, workspace: Array) -> float:
    """Return the cost of all trips on one errand, with the stations at the locations `place`."""
    length = errand_length(routes.errands, errand, _distance, (routes.distance, place), workspace)
    return float(routes.errands.trips[errand] * length)


@kernel
def load_errands(routes: Routes, state: Crossing, walking: Walking, start: int, count: int) -> None:
    """After `load_site`."""
    if start == 0:
        walking.holder[:] = -1
        for i in range(len(state.place)):
            walking.holder[state.place[i]] = i
    for errand in range(start, start + count):
        walking.cost[errand] = _errand_cost(routes, state.place, errand, walking.so_far)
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
                cost = _errand_cost(routes, place, errand, walking.so_far)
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
    schedule: CoolingSchedule,
    penalties: Array,
    steps: int,
) -> int:
    """A step tries as many moves as there are locations."""
    place, locations = state.place, len(state.load)
    for _ in range(steps):
        broken = survey(site, state)
        adapt_penalties(penalties, broken, seed)
        temperature = cool(schedule)
        for _try in range(locations):
            i, to, j = _draw(site, routes, state, walking, seed)
            origin = place[i]
            change = cost_change(site, state, i, to, j)
            if to == origin or change == np.inf or (j >= 0 and site.kind[i] == site.kind[j]):
                continue
            state.clock[0] += 1
            errands = _errands_change(routes, state, walking, i, to, j)
            worse = (
                change + errands + penalty_change(site, state, penalties, i, to, j, broken[MOVES])
            )
            if not is_accepted(worse, temperature, seed):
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

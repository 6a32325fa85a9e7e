"""Simulated annealing for `spread`, on who owns each location.

A station never leaves its zone in part, but it may be short of area, at a price that adapts. Every move is a few
calls of `give`, which are logged. A refused move is undone from the log, and only one that is kept updates the sums
that prices come from.
"""

from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.search.kernels import below, copy, helper, kernel, uniform
from qapcore.search.kernels.annealing import CoolingSchedule, cool, is_accepted
from qapcore.search.kernels.penalty import adapt_penalty
from qapcore.spaces.locations.kernels.rules import PairLimits, breaks
from qapcore.spaces.locations.spread.kernels.means import Means, follow

EXCHANGE_CHANCE, TWO_FOR_ONE_CHANCE = 0.8, 0.3
GO_HOME_CHANCE, WHOLE_ZONES_CHANCE, PARTNER_CHANCE, TWO_PARTNERS_CHANCE = 0.2, 0.005, 0.75, 0.2
REBUILD_CHANCE, MOST_DRAWS_FOR_A_ZONE, MOST_EXCHANGES = 0.3, 5, 5
COST, BEST = 0, 1
LOGGED, SHORT, CONFLICTS, MOVED = 0, 1, 2, 3


class Yard(NamedTuple):
    """Arrays over stations have one entry more, for nobody."""

    nobody: int
    flows: Array  # terms: station i at k pays flows[t, i, owner[h]] · distances[t, k, h]
    distances: Array
    arrivals: Array  # each term's distances, transposed
    by_mean: (
        bool  # then `Means` has the cost of walking, and `flows` only guide the choice of locations
    )
    placement: Array  # infinite where the station may not stand
    area: Array
    capacity: Array
    zone: Array
    zone_start: Array  # into `by_zone`, which leaves out the locations of fixed stations
    by_zone: Array
    movable: Array
    zone_cost: float
    home: Array  # station × location
    has_home: Array
    budget: int
    limits: PairLimits
    usual_area: float
    usual_weight: float
    sliver: float  # what any shortage counts for at least, in usual areas
    lenience: float  # the shortage that is borne, for each degree of temperature
    noise: float


class Annealing(NamedTuple):
    owner: Array
    best_owner: Array
    totals: Array  # COST, BEST
    penalties: Array  # one, for all that is broken
    counts: Array  # LOGGED, SHORT, CONFLICTS, MOVED
    shortage: Array
    covered: Array
    held: Array
    zone_of: Array
    away: Array  # locations in which a station differs from its home
    zone_use: Array
    log: Array  # of each `give` not yet kept: location, from whom, to whom
    reach: Array  # term × station × location: the distances from all that the station holds, summed
    prices: Array  # working space, as are the rest
    offers: Array
    group: Array


@helper
def _price(yard: Yard, state: Annealing, i: int, k: int) -> float:
    # An unsigned index needs no check for counting from the end.
    i, k = np.uint64(i), np.uint64(k)
    total = yard.placement[i, k]
    for term in range(len(yard.flows)):
        trips, lengths, reach = (
            yard.flows[term, i],
            yard.distances[term, k],
            state.reach[term, :, k],
        )
        even = odd = 0.0
        for j in range(np.uint64(1), np.uint64(len(trips)), np.uint64(2)):
            even += trips[j - np.uint64(1)] * reach[j - np.uint64(1)]
            odd += trips[j] * reach[j]
        for entry in range(state.counts[LOGGED]):
            total += (trips[state.log[entry, 2]] - trips[state.log[entry, 1]]) * lengths[
                state.log[entry, 0]
            ]
        total += even + odd
    return float(total)


@helper
def _lack(yard: Yard, state: Annealing, i: int) -> float:
    """Zero if the station is covered, or stays. Even a sliver counts for something, or it would never be mended."""
    missing = 0.0 if yard.has_home[i] and state.away[i] == 0 else yard.area[i] - state.covered[i]
    return float(
        (yard.sliver + missing / yard.usual_area if missing > 0 else 0.0) + (state.held[i] == 0)
    )


@helper
def _account(yard: Yard, state: Annealing, i: int, k: int, sign: int) -> None:
    """Everything but the cost, for station i taking (+1) or leaving (-1) location k."""
    # An unsigned index needs no check for counting from the end.
    i, k = np.uint64(i), np.uint64(k)
    lack, was_away = _lack(yard, state, i), state.away[i] > 0
    state.covered[i] += sign * yard.capacity[k]
    state.held[i] += sign
    state.zone_of[i] = yard.zone[k]
    state.zone_use[yard.zone[k]] += sign
    if yard.has_home[i]:
        state.away[i] += -sign if yard.home[i, k] else sign
        state.counts[MOVED] += int(state.away[i] > 0) - int(was_away)
    new_lack = _lack(yard, state, i)
    state.shortage[0] += new_lack - lack
    state.counts[SHORT] += int(new_lack > 0) - int(lack > 0)
    for rule in range(yard.limits.start[i], yard.limits.start[i + 1]):
        for h in range(len(state.owner)):
            if state.owner[h] == yard.limits.other[rule] and h != k:
                state.counts[CONFLICTS] += sign * breaks(yard.limits, rule, k, h)


@kernel
def give(yard: Yard, state: Annealing, k: int, to: int) -> None:
    previous = np.int64(state.owner[k])
    for i, sign in ((previous, -1), (to, 1)):
        if i != yard.nobody:
            was_used = state.zone_use[yard.zone[k]] > 0
            _account(yard, state, i, k, sign)
            opened = int(state.zone_use[yard.zone[k]] > 0) - int(was_used)
            price = yard.placement[i, k] if yard.by_mean else _price(yard, state, i, k)
            state.totals[COST] += sign * price + opened * yard.zone_cost
    state.owner[k], entry = to, state.log[state.counts[LOGGED]]
    entry[0], entry[1], entry[2] = k, previous, to
    state.counts[LOGGED] += 1


@kernel
def keep(yard: Yard, state: Annealing) -> None:
    for entry in state.log[: state.counts[LOGGED]]:
        for term in range(len(yard.flows)):
            lengths = yard.arrivals[term, entry[0]]
            giver, taker = state.reach[term, entry[1]], state.reach[term, entry[2]]
            for k in range(len(lengths)):
                giver[k] -= lengths[k]
            for k in range(len(lengths)):
                taker[k] += lengths[k]
    state.counts[LOGGED] = 0


@helper
def _undo(yard: Yard, state: Annealing) -> None:
    for entry in range(state.counts[LOGGED] - 1, -1, -1):
        k, previous = np.int64(state.log[entry, 0]), np.int64(state.log[entry, 1])
        for i, sign in ((np.int64(state.owner[k]), -1), (previous, 1)):
            if i != yard.nobody:
                _account(yard, state, i, k, sign)
        state.owner[k] = previous
    state.counts[LOGGED] = 0


@helper
def _span(yard: Yard, zone: int) -> slice:
    return slice(yard.zone_start[zone], yard.zone_start[zone + 1])


@kernel
def _release(yard: Yard, state: Annealing, i: int) -> None:
    for k in yard.by_zone[_span(yard, state.zone_of[i])]:
        if state.owner[k] == i:
            give(yard, state, k, yard.nobody)


@helper
def _exchange(offers: Array, a: int, b: int) -> None:
    offers[a], offers[b] = offers[b], offers[a]


@helper
def _choose(yard: Yard, state: Annealing, offers: Array, missing: float) -> int:
    """Bring the locations to take to the front, and count them.

    The cheapest for the area still missing comes first. Then they are dropped or exchanged, which may leave some area
    missing at its price.
    """
    prices, capacity, weight, taken = (
        state.prices,
        yard.capacity,
        state.penalties[0].weight / yard.usual_area,
        0,
    )
    while taken < len(offers) and (missing > 0 or not taken):
        chosen, least = taken, np.inf
        for at in range(taken, len(offers)):
            value = prices[offers[at]] / max(
                min(capacity[offers[at]], missing), 1e-9 * yard.usual_area
            )
            chosen, least = (at, value) if value < least else (chosen, least)
        missing -= capacity[offers[chosen]]
        _exchange(offers, taken, chosen)
        taken += 1
    for _ in range(MOST_EXCHANGES):
        least, going, coming = weight * max(missing, 0.0) - yard.noise, -1, -1
        for a in range(taken):
            without, saved = missing + capacity[offers[a]], prices[offers[a]]
            if taken > 1 and weight * max(without, 0.0) - saved < least:
                least, going, coming = weight * max(without, 0.0) - saved, a, -1
            for b in range(taken, len(offers)):
                value = weight * max(without - capacity[offers[b]], 0.0) + prices[offers[b]] - saved
                if value < least:
                    least, going, coming = value, a, b
        if going < 0:
            break
        missing += capacity[offers[going]] - (capacity[offers[coming]] if coming >= 0 else 0.0)
        taken -= coming < 0
        _exchange(offers, going, coming if coming >= 0 else taken)
    return taken


@kernel
def cover(yard: Yard, state: Annealing, seed: Array, i: int, zone: int) -> None:
    """Give free locations of the zone to a station that has none."""
    count, blur = 0, 0.5 * uniform(seed) ** 2
    for k in yard.by_zone[_span(yard, zone)]:
        if state.owner[k] == yard.nobody and yard.placement[i, k] < np.inf:
            state.prices[k] = (_price(yard, state, i, k) + yard.noise) * (1 + blur * uniform(seed))
            state.offers[count] = k
            count += 1
    for k in state.offers[: _choose(yard, state, state.offers[:count], yard.area[i])]:
        give(yard, state, np.int64(k), i)


@helper
def _may_take(yard: Yard, state: Annealing, i: int, k: int) -> bool:
    in_zone = state.held[i] == 0 or state.zone_of[i] == yard.zone[k]
    return bool(i == yard.nobody or (in_zone and yard.placement[i, k] < np.inf))


@helper
def _trade(yard: Yard, state: Annealing, seed: Array) -> None:
    """Within a zone: hand a location over, or exchange it for one or two others."""
    k = yard.by_zone[below(seed, len(yard.by_zone))]
    places = yard.by_zone[_span(yard, yard.zone[k])]
    h, extra = places[below(seed, len(places))], places[below(seed, len(places))]
    first, second, draw = np.int64(state.owner[k]), np.int64(state.owner[h]), uniform(seed)
    if first == second:
        if first != yard.nobody:
            give(yard, state, k, yard.nobody)
    elif _may_take(yard, state, second, k) and _may_take(yard, state, first, h):
        give(yard, state, k, second)
        if draw < EXCHANGE_CHANCE:
            give(yard, state, h, first)
        takes_two = draw < TWO_FOR_ONE_CHANCE and extra != k and state.owner[extra] != first
        if takes_two and _may_take(yard, state, first, extra):
            give(yard, state, extra, first)


@helper
def _send_home(yard: Yard, state: Annealing, seed: Array, i: int) -> None:
    _release(yard, state, i)
    evicted = 0
    for k in yard.by_zone:
        if yard.home[i, k] and _may_take(yard, state, i, k):
            if state.owner[k] != yard.nobody:
                state.group[evicted] = state.owner[k]
                evicted += 1
                _release(yard, state, np.int64(state.owner[k]))
            give(yard, state, k, i)
    for j in state.group[:evicted]:
        cover(yard, state, seed, j, yard.zone[yard.by_zone[below(seed, len(yard.by_zone))]])


@helper
def _zone_near(yard: Yard, seed: Array, here: int) -> int:
    """That of the nearest of a few random locations."""
    own, there, nearest = yard.by_zone[_span(yard, here)], here, np.inf
    lengths = yard.arrivals[0, own[below(seed, len(own))] if len(own) else 0]
    for _ in range(1 + below(seed, MOST_DRAWS_FOR_A_ZONE)):
        k = yard.by_zone[below(seed, len(yard.by_zone))]
        there, nearest = (yard.zone[k], lengths[k]) if lengths[k] < nearest else (there, nearest)
    return there


@helper
def _rebuild(yard: Yard, state: Annealing, seed: Array) -> None:
    """Move a station to a zone; or exchange it with one or two from there; or exchange two whole zones."""
    i, draw = yard.movable[below(seed, len(yard.movable))], uniform(seed)
    if state.away[i] and uniform(seed) < GO_HOME_CHANCE:
        _send_home(yard, state, seed, i)
        return
    here = state.zone_of[i]
    there = _zone_near(yard, seed, here)
    state.group[0], size, places = i, 1, yard.by_zone[_span(yard, there)]
    if draw < WHOLE_ZONES_CHANCE:
        for j in yard.movable:
            if j != i and (state.zone_of[j] == here or state.zone_of[j] == there) and here != there:
                state.group[size] = j
                size += 1
    else:
        for _ in range(int(draw < PARTNER_CHANCE) + int(draw < TWO_PARTNERS_CHANCE)):
            j = np.int64(state.owner[places[below(seed, len(places))]])
            if j != yard.nobody and j != i and j != state.group[size - 1]:
                state.group[size] = j
                size += 1
    for j in state.group[:size]:
        _release(yard, state, j)
    for j in state.group[:size]:
        cover(yard, state, seed, j, there if state.zone_of[j] == here else here)


@helper
def _broken(yard: Yard, state: Annealing) -> float:
    shortage = state.shortage[0] if state.counts[SHORT] else 0.0
    return float(shortage + state.counts[CONFLICTS] + max(0, state.counts[MOVED] - yard.budget))


@kernel
def anneal(
    yard: Yard, state: Annealing, means: Means, seed: Array, schedule: CoolingSchedule, steps: int
) -> int:
    totals, penalty = state.totals, state.penalties[0]
    totals[COST] += follow(yard.distances, state.owner, means) if yard.by_mean else 0.0
    for _ in range(steps):
        cost, broken, shortage = totals[COST], _broken(yard, state), state.shortage[0]
        if broken == 0 and cost < totals[BEST] - yard.noise:
            totals[BEST] = cost
            copy(state.owner, state.best_owner)
        borne = max(yard.lenience * schedule.temperature[0] - 1, 0.0)
        adapt_penalty(penalty, broken > borne, seed)
        temperature = cool(schedule)
        if uniform(seed) < REBUILD_CHANCE:
            _rebuild(yard, state, seed)
        else:
            _trade(yard, state, seed)
        totals[COST] += follow(yard.distances, state.owner, means) if yard.by_mean else 0.0
        worse = totals[COST] - cost + penalty.weight * (_broken(yard, state) - broken)
        if not is_accepted(worse, temperature, seed):
            _undo(yard, state)
            if yard.by_mean:
                follow(yard.distances, state.owner, means)
            totals[COST], state.shortage[0] = cost, shortage
        else:
            keep(yard, state)
    return steps

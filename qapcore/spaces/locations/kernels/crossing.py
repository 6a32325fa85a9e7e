"""Tabu search over shifts and swaps that may cross infeasible layouts, at a price that adapts.

It serves `shared`, and `single` under pair rules or a move budget. price[i, k] is what station i would cost at k with
the others where they are, so a shift changes the cost by price[i, k] − price[i, pi], and a swap by both shifts plus
(F + Fᵀ)[i, j] · (D[pi, pj] + D[pj, pi] − D[pi, pi] − D[pj, pj]).
"""

from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.search.kernels import copy, helper, kernel, uniform
from qapcore.search.kernels.penalty import adapt_penalty
from qapcore.spaces.locations.kernels.rules import PairLimits, breaks, first_rule_between

OCCUPIED = 0.5
COST, BEST = 0, 1
# The constraints, in the order of `penalties` and of what `survey` returns.
OVERFILL, CONFLICTS, MOVES = 0, 1, 2


class Site(NamedTuple):
    flows: Array  # terms, as in `swaps`
    distances: Array
    placement: Array  # infinite where the station may not stand
    pair_flow: Array
    pair_distance: Array
    area: Array  # the least that a station takes
    taken: Array  # station × location: what it takes there
    capacity: Array
    exclusive: bool  # never two stations at one location, not even in passing
    kind: Array
    home: Array
    budget: int
    limits: PairLimits
    usual_weights: Array
    noise: float


class Crossing(NamedTuple):
    place: Array
    best_place: Array
    totals: Array  # COST, and the BEST feasible one
    clock: Array
    price: Array
    conflicts: Array  # the pair rules that station i would break at k
    banned_until: Array
    load: Array
    over: Array
    own: Array
    step: Array


@kernel
def load_site(site: Site, state: Crossing, start: int, count: int) -> None:
    """Add what `count` stations mean for the prices. After the last one the state is ready, with a clean memory."""
    if start == 0:
        state.load[:] = 0
        for i in range(len(state.place)):
            copy(site.placement[i], state.price[i])
            state.conflicts[i, :] = 0
            state.banned_until[i, :] = 0
    for i in range(start, start + count):
        state.load[state.place[i]] += site.taken[i, state.place[i]]
        for term in range(len(site.flows)):
            _add_outer(state.price, site.flows[term, i], site.distances[term, state.place[i]])
        _count_conflicts(site, state, i, 1)
    if start + count == len(state.place):
        twice = 0.0
        for i in range(len(state.place)):
            twice += state.price[i, state.place[i]] + site.placement[i, state.place[i]]
        state.totals[COST], state.totals[BEST] = twice / 2, np.inf
        state.clock[0] = 0
        copy(state.place, state.best_place)


@helper
def _add_outer(price: Array, trips: Array, lengths: Array) -> None:
    for j in range(len(trips)):
        factor = trips[j]
        if factor != 0:
            for k in range(len(lengths)):
                price[j, k] += factor * lengths[k]


@helper
def _count_conflicts(site: Site, state: Crossing, i: int, sign: int) -> None:
    for rule in range(site.limits.start[i], site.limits.start[i + 1]):
        for k in range(len(state.load)):
            state.conflicts[site.limits.other[rule], k] += sign * breaks(
                site.limits, rule, k, state.place[i]
            )


@kernel
def shift(site: Site, state: Crossing, i: int, to: int) -> None:
    origin = state.place[i]
    state.totals[COST] += state.price[i, to] - state.price[i, origin]
    for term in range(len(site.flows)):
        for k in range(len(state.step)):
            state.step[k] = site.distances[term, to, k] - site.distances[term, origin, k]
        _add_outer(state.price, site.flows[term, i], state.step)
    _count_conflicts(site, state, i, -1)
    state.place[i] = to
    _count_conflicts(site, state, i, 1)
    state.load[origin] -= site.taken[i, origin]
    state.load[to] += site.taken[i, to]


@helper
def survey(site: Site, state: Crossing) -> tuple[float, float, float]:
    """Overfill, broken rules and moves beyond the budget (negative if some are left). Keeps a new best layout."""
    overfill, conflicts, moves = 0.0, 0.0, -float(site.budget)
    for k in range(len(state.load)):
        state.over[k] = max(0.0, state.load[k] - site.capacity[k])
        overfill += state.over[k]
    for i in range(len(state.place)):
        state.own[i] = state.price[i, state.place[i]]
        conflicts += state.conflicts[i, state.place[i]] / 2
        moves += site.home[i] >= 0 and site.home[i] != state.place[i]
    if (
        overfill == 0
        and conflicts == 0
        and moves <= 0
        and state.totals[COST] < state.totals[BEST] - site.noise
    ):
        state.totals[BEST] = state.totals[COST]
        copy(state.place, state.best_place)
    return overfill, conflicts, moves


@helper
def cost_change(site: Site, state: Crossing, i: int, to: int, j: int) -> float:
    """Return the change in cost if i goes to `to`, and j, unless it is -1, goes the other way."""
    price, origin = state.price, state.place[i]
    change = price[i, to] - price[i, origin]
    if j >= 0:
        change += (
            price[j, origin] - price[j, to] + site.pair_flow[i, j] * site.pair_distance[origin, to]
        )
    return float(change)


@helper
def penalty_change(
    site: Site, state: Crossing, penalties: Array, i: int, to: int, j: int, moves: float
) -> float:
    """For i going to `to`, and j, unless it is -1, going the other way."""
    origin = state.place[i]
    filled, freed = site.taken[i, to], site.taken[i, origin]
    conflicts = state.conflicts[i, to] - state.conflicts[i, origin]
    extra = int(origin == site.home[i]) - int(to == site.home[i])
    if j >= 0:
        filled, freed = filled - site.taken[j, to], freed - site.taken[j, origin]
        conflicts += state.conflicts[j, origin] - state.conflicts[j, to]
        extra += int(to == site.home[j]) - int(origin == site.home[j])
        for rule in range(first_rule_between(site.limits, i, j), site.limits.start[i + 1]):
            if site.limits.other[rule] != j:
                break
            conflicts += 2 * breaks(site.limits, rule, origin, to)
            conflicts -= int(breaks(site.limits, rule, origin, origin)) + int(
                breaks(site.limits, rule, to, to)
            )
    overfill = max(0.0, state.load[to] + filled - site.capacity[to]) - state.over[to]
    overfill += max(0.0, state.load[origin] - freed - site.capacity[origin]) - state.over[origin]
    beyond = max(0.0, moves + extra) - max(0.0, moves)
    return float(
        penalties[OVERFILL].weight * overfill
        + penalties[CONFLICTS].weight * conflicts
        + penalties[MOVES].weight * beyond
    )


@helper
def adapt_penalties(penalties: Array, broken: tuple[float, float, float], seed: Array) -> float:
    """Adapt each weight to the violations that `survey` found, and return the total penalty."""
    total = 0.0
    for constraint in range(3):
        adapt_penalty(penalties[constraint], broken[constraint] > 0, seed)
        total += penalties[constraint].weight * max(0.0, broken[constraint])
    return total


@kernel
def crossing_tabu(
    site: Site, state: Crossing, seed: Array, tenure: float, penalties: Array, steps: int
) -> int:
    place, price, own, banned_until, kind = (
        state.place,
        state.price,
        state.own,
        state.banned_until,
        site.kind,
    )
    for _ in range(steps):
        state.clock[0] += 1
        now, broken = state.clock[0], survey(site, state)
        penalty = adapt_penalties(penalties, broken, seed)
        record = state.totals[BEST] - state.totals[COST] - site.noise
        mover, target, partner, least = -1, -1, -1, np.inf
        for i in range(len(place)):
            origin = place[i]
            for k in range(len(state.load)):
                change = price[i, k] - own[i]
                if (
                    change - penalty < least
                    and k != origin
                    and not (site.exclusive and state.load[k] > OCCUPIED)
                ):
                    fine = penalty_change(site, state, penalties, i, k, -1, broken[MOVES])
                    aspired = change < record and penalty + fine <= site.noise
                    if change + fine < least and (aspired or banned_until[kind[i], k] < now):
                        mover, target, partner, least = i, k, -1, change + fine
            for j in range(i + 1, len(place)):
                k = place[j]
                change = price[i, k] - own[i] + price[j, origin] - own[j]
                change += site.pair_flow[i, j] * site.pair_distance[origin, k]
                if change - penalty < least and k != origin and kind[i] != kind[j]:
                    fine = penalty_change(site, state, penalties, i, k, j, broken[MOVES])
                    aspired = change < record and penalty + fine <= site.noise
                    free = max(banned_until[kind[i], k], banned_until[kind[j], origin]) < now
                    if change + fine < least and (aspired or free):
                        mover, target, partner, least = i, k, j, change + fine
        if mover >= 0:
            origin = place[mover]
            for station, to in ((mover, target), (partner, origin)):
                if station >= 0:
                    banned_until[kind[station], place[station]] = (
                        now + 1 + int(tenure * uniform(seed) ** 2)
                    )
                    shift(site, state, station, to)
    survey(site, state)
    return steps

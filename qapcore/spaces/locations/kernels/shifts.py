"""Shifts and swaps under capacities, rules and a move budget, and a tabu search over them.

These kernels serve `shared`, and `single` under rules between stations or a move budget. A shift
takes one station to another location, and a swap exchanges the locations of two. The search may
pass through infeasible layouts, for which it pays a penalty with adaptive weights.

price[i, k] is what station i would cost at location k, with the others where they are. With p the
layout, F the flows and D the distances, a shift changes the cost by price[i, k] − price[i, pi]. A
swap changes it by its two shifts plus

    (F + Fᵀ)[i, j] · (D[pi, pj] + D[pj, pi] − D[pi, pi] − D[pj, pj]).
"""

from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.search.kernels import copy, helper, kernel, uniform
from qapcore.search.kernels.penalty import adapt_penalty
from qapcore.spaces.locations.kernels.rules import PairLimits, breaks_rule, first_rule_between

# Where locations are exclusive, one with more than this load has a station.
OCCUPIED_LOAD = 0.5
# In place of the second station of a swap, this makes the move a shift.
NO_PARTNER = -1

# The entries of the state's `totals`.
COST = 0  # of the current layout, without penalties
BEST = 1  # of the best feasible layout, and infinite until there is one

# The constraints, in the order of `penalties` and of what `evaluate_layout` returns.
OVERFILL = 0
CONFLICTS = 1
MOVES = 2
CONSTRAINT_COUNT = 3


class ShiftData(NamedTuple):
    """A problem with one location for each station, as arrays that no search changes.

    Station i at location k pays placement[i, k], and in each term t it pays
    flows[t, j, i] · distances[t, h, k] for each station j at a location h.
    """

    flows: Array  # term × station × station
    distances: Array  # term × location × location
    placement: Array  # station × location, and infinite where the station may not stand
    pair_flow: Array  # station × station: the first factor in the formula for a swap
    pair_distance: Array  # location × location: the second factor in that formula
    area: Array  # for each station: the least capacity that it takes anywhere
    taken: Array  # station × location: the capacity that the station takes there
    capacity: Array  # for each location
    exclusive: bool  # whether two stations never share a location, not even in passing
    kind: Array  # for each station: the first station that is interchangeable with it
    home: Array  # for each station: today's location, or -1
    budget: int  # the most stations that may leave today's location
    limits: PairLimits  # the rules between two stations
    usual_weights: Array  # for each constraint: the scale of its penalty weight
    noise: float  # a change in cost that is smaller than this is rounding


class ShiftState(NamedTuple):
    """One thread's current layout, with the tables from which its shifts and swaps are costed."""

    place: Array  # each station's location
    best_place: Array  # the same for the best feasible layout, or the first if none was feasible
    totals: Array  # COST and BEST
    clock: Array  # an array of one: the steps since the layout was loaded
    price: Array  # station × location: what the station would cost there
    conflicts: Array  # station × location: how many rules the station would break there
    banned_until: Array  # kind × location: the last step in which going there is tabu
    load: Array  # for each location: the capacity that is taken
    overfill: Array  # for each location: the load beyond its capacity, as last evaluated
    current_price: Array  # for each station: its price where it stands, as last evaluated
    distance_change: Array  # working space: how a shift changes the distance to each location


@kernel
def load_stations(data: ShiftData, state: ShiftState, start: int, count: int) -> None:
    """Add `count` stations of `state.place`, from the number `start` on, to the state's tables.

    The call that starts at 0 clears the tables and the tabu list. The call that adds the last
    station sets the cost and forgets the best layout, and then the state is ready for a search.
    """
    if start == 0:
        state.load[:] = 0
        for station in range(len(state.place)):
            copy(data.placement[station], state.price[station])
            state.conflicts[station, :] = 0
            state.banned_until[station, :] = 0
    for station in range(start, start + count):
        location = state.place[station]
        state.load[location] += data.taken[station, location]
        for term in range(len(data.flows)):
            _add_outer(state.price, data.flows[term, station], data.distances[term, location])
        _count_conflicts(data, state, station, 1)
    if start + count == len(state.place):
        # The prices count each trip twice, so the placement costs are added a second time too.
        twice_cost = 0.0
        for station in range(len(state.place)):
            location = state.place[station]
            twice_cost += state.price[station, location] + data.placement[station, location]
        state.totals[COST] = twice_cost / 2
        state.totals[BEST] = np.inf
        state.clock[0] = 0
        copy(state.place, state.best_place)


@helper
def _add_outer(price: Array, trips: Array, lengths: Array) -> None:
    """Add the outer product of `trips`, by station, and `lengths`, by location, to `price`."""
    for station in range(len(trips)):
        factor = trips[station]
        if factor != 0:
            for location in range(len(lengths)):
                price[station, location] += factor * lengths[location]


@helper
def _count_conflicts(data: ShiftData, state: ShiftState, station: int, sign: int) -> None:
    """Add (`sign` 1) or remove (-1) the conflicts that a station's place causes for the others."""
    for rule in range(data.limits.start[station], data.limits.start[station + 1]):
        for location in range(len(state.load)):
            is_broken = breaks_rule(data.limits, rule, location, state.place[station])
            state.conflicts[data.limits.other[rule], location] += sign * int(is_broken)


@kernel
def shift(data: ShiftData, state: ShiftState, station: int, target: int) -> None:
    """Move a station to the location `target`, and update the cost, prices, conflicts and loads."""
    origin = state.place[station]
    state.totals[COST] += state.price[station, target] - state.price[station, origin]
    for term in range(len(data.flows)):
        for location in range(len(state.distance_change)):
            state.distance_change[location] = (
                data.distances[term, target, location] - data.distances[term, origin, location]
            )
        _add_outer(state.price, data.flows[term, station], state.distance_change)
    _count_conflicts(data, state, station, -1)
    state.place[station] = target
    _count_conflicts(data, state, station, 1)
    state.load[origin] -= data.taken[station, origin]
    state.load[target] += data.taken[station, target]


@helper
def evaluate_layout(data: ShiftData, state: ShiftState) -> tuple[float, float, float]:
    """Return the current layout's violations, and keep the layout if it is the best feasible one.

    The violations are the load beyond the capacities, the number of broken rules, and the moves
    beyond the budget, which are negative if some are left. This also refreshes the state's record
    of each location's overfill and of each station's current price.
    """
    overfill = 0.0
    for location in range(len(state.load)):
        state.overfill[location] = max(0.0, state.load[location] - data.capacity[location])
        overfill += state.overfill[location]
    conflicts = 0.0
    excess_moves = -float(data.budget)
    for station in range(len(state.place)):
        location = state.place[station]
        state.current_price[station] = state.price[station, location]
        conflicts += state.conflicts[station, location] / 2  # both its stations count a rule
        excess_moves += int(data.home[station] >= 0 and data.home[station] != location)
    is_feasible = overfill == 0 and conflicts == 0 and excess_moves <= 0
    if is_feasible and state.totals[COST] < state.totals[BEST] - data.noise:
        state.totals[BEST] = state.totals[COST]
        copy(state.place, state.best_place)
    return overfill, conflicts, excess_moves


@helper
def cost_change(
    data: ShiftData, state: ShiftState, station: int, target: int, partner: int
) -> float:
    """Return the change in cost if a station goes to `target`, and any `partner` the other way.

    A negative `partner` means a shift. Otherwise the partner must stand at `target`.
    """
    price = state.price
    origin = state.place[station]
    change = price[station, target] - price[station, origin]
    if partner >= 0:
        change += (
            price[partner, origin]
            - price[partner, target]
            + data.pair_flow[station, partner] * data.pair_distance[origin, target]
        )
    return float(change)


@helper
def penalty_change(
    data: ShiftData,
    state: ShiftState,
    penalties: Array,
    station: int,
    target: int,
    partner: int,
    excess_moves: float,
) -> float:
    """Return the change in penalty if a station goes to `target`, and any `partner` the other way.

    A negative `partner` means a shift. `evaluate_layout` must have been called since the last
    move, and `excess_moves` is the moves beyond the budget that it returned.
    """
    origin = state.place[station]
    filled = data.taken[station, target]
    freed = data.taken[station, origin]
    conflicts = state.conflicts[station, target] - state.conflicts[station, origin]
    added_moves = int(origin == data.home[station]) - int(target == data.home[station])
    if partner >= 0:
        filled -= data.taken[partner, target]
        freed -= data.taken[partner, origin]
        conflicts += state.conflicts[partner, origin] - state.conflicts[partner, target]
        added_moves += int(target == data.home[partner]) - int(origin == data.home[partner])
        # The table has each of the two arrive while the other stays. A swap changes no rule
        # between them, so what was counted for such rules is taken back.
        limits = data.limits
        for rule in range(first_rule_between(limits, station, partner), limits.start[station + 1]):
            if limits.other[rule] != partner:
                break
            conflicts += 2 * int(breaks_rule(limits, rule, origin, target))
            conflicts -= int(breaks_rule(limits, rule, origin, origin))
            conflicts -= int(breaks_rule(limits, rule, target, target))
    overfill = (
        max(0.0, state.load[target] + filled - data.capacity[target]) - state.overfill[target]
    )
    overfill += (
        max(0.0, state.load[origin] - freed - data.capacity[origin]) - state.overfill[origin]
    )
    beyond_budget = max(0.0, excess_moves + added_moves) - max(0.0, excess_moves)
    return float(
        penalties[OVERFILL].weight * overfill
        + penalties[CONFLICTS].weight * conflicts
        + penalties[MOVES].weight * beyond_budget
    )


@helper
def adapt_penalties(penalties: Array, violations: tuple[float, float, float], seed: Array) -> float:
    """Adapt each weight to the violations from `evaluate_layout`, and return the total penalty."""
    total = 0.0
    for constraint in range(CONSTRAINT_COUNT):
        adapt_penalty(penalties[constraint], violations[constraint] > 0, seed)
        total += penalties[constraint].weight * max(0.0, violations[constraint])
    return total


@kernel
def shift_tabu(
    data: ShiftData, state: ShiftState, seed: Array, tenure: float, penalties: Array, steps: int
) -> int:
    """Make `steps` steps of tabu search over all shifts and swaps, and return that number.

    Each step adapts the penalty weights, and makes the move with the least change in cost plus
    penalty. A move is tabu if it takes a station to a location that one of its kind lately left,
    unless it gives a new best feasible layout (aspiration). A ban lasts for a random number of
    steps up to `tenure`, and most are short. `penalties` has a record for each constraint.
    """
    place = state.place
    price = state.price
    current_price = state.current_price
    banned_until = state.banned_until
    kind = data.kind
    for _ in range(steps):
        state.clock[0] += 1
        now = state.clock[0]
        violations = evaluate_layout(data, state)
        penalty = adapt_penalties(penalties, violations, seed)
        aspiration = state.totals[BEST] - state.totals[COST] - data.noise

        # No move can save more than the whole penalty, so most are ruled out by their cost alone.
        mover = target = partner = -1
        least = np.inf
        for station in range(len(place)):
            origin = place[station]
            for location in range(len(state.load)):
                change = price[station, location] - current_price[station]
                if (
                    change - penalty < least
                    and location != origin
                    and not (data.exclusive and state.load[location] > OCCUPIED_LOAD)
                ):
                    penalty_rise = penalty_change(
                        data, state, penalties, station, location, NO_PARTNER, violations[MOVES]
                    )
                    is_new_best = change < aspiration and penalty + penalty_rise <= data.noise
                    if change + penalty_rise < least and (
                        is_new_best or banned_until[kind[station], location] < now
                    ):
                        mover, target, partner = station, location, NO_PARTNER
                        least = change + penalty_rise
            for other in range(station + 1, len(place)):
                location = place[other]
                change = (
                    price[station, location]
                    - current_price[station]
                    + price[other, origin]
                    - current_price[other]
                )
                change += data.pair_flow[station, other] * data.pair_distance[origin, location]
                if change - penalty < least and location != origin and kind[station] != kind[other]:
                    penalty_rise = penalty_change(
                        data, state, penalties, station, location, other, violations[MOVES]
                    )
                    is_new_best = change < aspiration and penalty + penalty_rise <= data.noise
                    ban_end = max(
                        banned_until[kind[station], location], banned_until[kind[other], origin]
                    )
                    if change + penalty_rise < least and (is_new_best or ban_end < now):
                        mover, target, partner = station, location, other
                        least = change + penalty_rise

        if mover >= 0:
            origin = place[mover]
            for station, destination in ((mover, target), (partner, origin)):
                if station >= 0:
                    ban_length = 1 + int(tenure * uniform(seed) ** 2)
                    banned_until[kind[station], place[station]] = now + ban_length
                    shift(data, state, station, destination)
    evaluate_layout(data, state)
    return steps

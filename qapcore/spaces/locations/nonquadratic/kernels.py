"""Simulated annealing over shifts and swaps, for `single` and `shared` with errands.

An errand is a walk by way of the nearest copies of stations. The trips that no layout changes, and
the penalties for violations, are costed as in the tabu search over shifts and swaps. An errand's
length depends only on where its few members stand. So a move is costed exactly, by walking only
the movers' errands again.
"""

from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.search.kernels import below, helper, kernel, uniform
from qapcore.search.kernels.annealing import CoolingSchedule, cool, is_accepted
from qapcore.search.kernels.errands import ErrandTable, errand_length
from qapcore.spaces.locations.kernels.shifts import (
    COST,
    MOVES,
    NO_PARTNER,
    ShiftData,
    ShiftState,
    adapt_penalties,
    cost_change,
    evaluate_layout,
    penalty_change,
    shift,
)

# Where stations share locations: the probability that a move is a shift, and not a swap.
SHIFT_PROBABILITY = 0.5
# Under a move budget: the probability of looking for a station that has already left home.
DISPLACED_STATION_PROBABILITY = 0.5
# The probability that such a station is sent home.
RETURN_HOME_PROBABILITY = 0.1


class ErrandData(NamedTuple):
    """What the annealing must know about a problem's errands, as arrays that it never changes."""

    errands: ErrandTable
    station_start: Array  # station i has the `station_errands` from this[i] up to this[i + 1]
    station_errands: Array  # station by station: the errands whose length its place can change
    distance: Array  # location × location
    movable: Array  # the stations from which a move draws its first, and never empty


class ErrandState(NamedTuple):
    """One thread's costs of the errands in its current layout, and its working space."""

    cost: Array  # for each errand: the cost of all its trips
    trial_cost: Array  # the same, after the move that is being tried
    trial_clock: Array  # for each errand: the clock at which its `trial_cost` was computed
    workspace: Array  # for `errand_length`
    station_at: Array  # for each location: its station or -1, if locations are exclusive


@helper
def _distance(floor: tuple[Array, Array], from_station: int, to_station: int) -> float:
    """Return the distance between two stations. `floor` is the distance matrix and the layout."""
    distance, place = floor
    # An unsigned index needs no check for counting from the end.
    return float(distance[np.uint32(place[from_station]), np.uint32(place[to_station])])


@helper
def _errand_cost(errand_data: ErrandData, place: Array, errand: int, workspace: Array) -> float:
    """Return the cost of all trips on one errand, with the stations at the locations `place`."""
    floor = (errand_data.distance, place)
    length = errand_length(errand_data.errands, errand, _distance, floor, workspace)
    return float(errand_data.errands.trips[errand] * length)


@kernel
def load_errands(
    errand_data: ErrandData, state: ShiftState, errand_state: ErrandState, start: int, count: int
) -> None:
    """Cost `count` errands from the number `start` on, and add them to the state's total.

    The layout must have been loaded into `state` first. The call that starts at 0 also notes
    which station stands at each location.
    """
    if start == 0:
        errand_state.station_at[:] = -1
        for station in range(len(state.place)):
            errand_state.station_at[state.place[station]] = station
    for errand in range(start, start + count):
        cost = _errand_cost(errand_data, state.place, errand, errand_state.workspace)
        errand_state.cost[errand] = cost
        errand_state.trial_clock[errand] = 0
        state.totals[COST] += cost


@helper
def _errands_of(errand_data: ErrandData, station: int) -> slice:
    """Return a station's part of `station_errands`, which is empty for NO_PARTNER."""
    return slice(errand_data.station_start[station], errand_data.station_start[station + 1])


@helper
def _errand_cost_change(
    errand_data: ErrandData,
    state: ShiftState,
    errand_state: ErrandState,
    station: int,
    target: int,
    partner: int,
) -> float:
    """Return the errands' change in cost if a station goes to `target`, and any partner back.

    `partner` stands at `target`, or is NO_PARTNER. The new costs are left in `trial_cost`, and
    the layout is not changed. The clock must have advanced since the last call, because it marks
    the errands that are done, so that one with both stations counts once.
    """
    place = state.place
    origin = place[station]
    now = state.clock[0]
    if partner >= 0:
        place[partner] = origin
    place[station] = target

    change = 0.0
    for mover in (station, partner):
        for errand in errand_data.station_errands[_errands_of(errand_data, mover)]:
            if errand_state.trial_clock[errand] != now:
                cost = _errand_cost(errand_data, place, errand, errand_state.workspace)
                errand_state.trial_cost[errand] = cost
                errand_state.trial_clock[errand] = now
                change += cost - errand_state.cost[errand]

    if partner >= 0:
        place[partner] = target
    place[station] = origin
    return change


@helper
def _draw_move(
    data: ShiftData,
    errand_data: ErrandData,
    state: ShiftState,
    errand_state: ErrandState,
    seed: Array,
) -> tuple[int, int, int]:
    """Draw a station, a location for it, and the station that goes the other way or NO_PARTNER."""
    place, home, movable = state.place, data.home, errand_data.movable
    station = movable[below(seed, len(movable))]
    target = below(seed, len(state.load))
    if data.budget < len(place) and uniform(seed) < DISPLACED_STATION_PROBABILITY:
        # The moves that use none of a budget are those of the few stations that have left home.
        for _ in range(len(place)):
            if place[station] != home[station]:
                break
            station = movable[below(seed, len(movable))]
        if home[station] >= 0 and uniform(seed) < RETURN_HOME_PROBABILITY:
            target = home[station]
    if data.exclusive:
        return station, target, errand_state.station_at[target]
    partner = NO_PARTNER
    if uniform(seed) >= SHIFT_PROBABILITY:
        partner = below(seed, len(place))
        target = place[partner]
    return station, target, partner


@kernel
def anneal(
    data: ShiftData,
    errand_data: ErrandData,
    state: ShiftState,
    errand_state: ErrandState,
    seed: Array,
    schedule: CoolingSchedule,
    penalties: Array,
    steps: int,
) -> int:
    """Make `steps` steps of simulated annealing, and return that number.

    A step adapts the penalty weights, cools once, and tries as many random shifts and swaps as
    there are locations. `penalties` has a record for each constraint. The best feasible layout is
    kept in `state`.
    """
    place = state.place
    locations = len(state.load)
    for _ in range(steps):
        violations = evaluate_layout(data, state)
        adapt_penalties(penalties, violations, seed)
        temperature = cool(schedule)
        for _try in range(locations):
            station, target, partner = _draw_move(data, errand_data, state, errand_state, seed)
            origin = place[station]
            change = cost_change(data, state, station, target, partner)
            if target == origin or change == np.inf:
                continue
            if partner >= 0 and data.kind[station] == data.kind[partner]:
                continue
            state.clock[0] += 1
            errand_change = _errand_cost_change(
                errand_data, state, errand_state, station, target, partner
            )
            penalty_rise = penalty_change(
                data, state, penalties, station, target, partner, violations[MOVES]
            )
            if not is_accepted(change + errand_change + penalty_rise, temperature, seed):
                continue

            errand_state.station_at[origin] = partner
            errand_state.station_at[target] = station
            for mover, destination in ((station, target), (partner, origin)):
                if mover >= 0:
                    shift(data, state, mover, destination)
                    for errand in errand_data.station_errands[_errands_of(errand_data, mover)]:
                        errand_state.cost[errand] = errand_state.trial_cost[errand]
            state.totals[COST] += errand_change
            violations = evaluate_layout(data, state)
    return steps

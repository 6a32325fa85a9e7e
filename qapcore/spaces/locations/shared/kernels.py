"""The construction, local search and path relinking of GRASP for `shared`.

These are Algorithms 2 to 4 of Silva, Resende, Pardalos, Mateus and de Tomi (2013). Every layout
that they give keeps the capacities, and has each station at a location that it may take.
"""

from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.search.kernels import below, copy, helper, kernel, uniform
from qapcore.spaces.locations.kernels.shifts import (
    BEST,
    COST,
    ShiftData,
    ShiftState,
    cost_change,
    shift,
)

# A move is one integer, with the station above these bits. The low bits hold the location for a
# shift, and the number of locations plus the other station for a swap.
MOVE_BITS = 16
MOVE_MASK = 2**MOVE_BITS - 1


class GraspWorkspace(NamedTuple):
    """One thread's working space for the kernels of GRASP."""

    slack: Array  # for each location: its spare capacity, or -1 until a construction opens it
    location_order: Array  # the locations, beginning with those that a construction has opened
    station_list: Array  # the stations that may fit in a construction, or that a trial has moved
    is_fixed: Array  # for each station: whether path relinking may no longer evict it
    trial: Array  # each station's location after the step of path relinking that is being tried
    candidates: Array  # candidate × station: the layouts that path relinking may go to next
    candidate_cost: Array  # the cost of each of those
    moves: Array  # all shifts and swaps, which are shuffled as they are drawn


def new_workspace(stations: int, locations: int) -> GraspWorkspace:
    """Return the working space for one thread, for a problem of this size."""
    station, low_bits = np.indices((stations, locations + stations))
    is_shift = low_bits < locations
    is_swap_with_later = low_bits - locations > station
    return GraspWorkspace(
        slack=np.zeros(locations),
        location_order=np.zeros(locations, dtype=np.int64),
        station_list=np.zeros(stations + 1, dtype=np.int64),
        is_fixed=np.zeros(stations, dtype=bool),
        trial=np.zeros(stations, dtype=np.int64),
        candidates=np.zeros((stations, stations), dtype=np.int64),
        candidate_cost=np.zeros(stations),
        moves=((station << MOVE_BITS) + low_bits)[is_shift | is_swap_with_later],
    )


@helper
def _fits(data: ShiftData, slack: Array, station: int, location: int) -> bool:
    """Say whether a station may stand at a location, and fits into the `slack` there."""
    has_room = data.taken[station, location] <= slack[location]
    return bool(has_room and data.placement[station, location] < np.inf)


@helper
def _draw_location(data: ShiftData, slack: Array, seed: Array, station: int) -> int:
    """Draw one of the locations that a station fits into, or return -1 if there is none."""
    chosen = -1
    seen = 0
    for location in range(len(slack)):
        if _fits(data, slack, station, location):
            seen += 1
            if below(seed, seen) == 0:  # reservoir sampling
                chosen = location
    return chosen


@helper
def _largest_slack(slack: Array) -> float:
    """Return the most spare capacity of any location, and at least -1."""
    largest = -1.0
    for spare in slack:
        largest = max(largest, spare)
    return largest


@kernel
def construct(data: ShiftData, place: Array, workspace: GraspWorkspace, seed: Array) -> bool:
    """Try once to build a random feasible layout in `place`, and say whether that succeeded.

    This is Algorithm 2. Locations are opened in random order, and stations go to random open
    ones. The fewer stations fit into the open locations, the likelier another is opened.
    """
    slack, location_order = workspace.slack, workspace.location_order
    locations = len(slack)
    place[:] = -1
    slack[:] = -1.0
    for location in range(locations):
        location_order[location] = location
    opened = 0
    unplaced = len(place)
    opening_probability = 1.0
    while unplaced:
        if opened < locations and uniform(seed) <= opening_probability:
            pick = opened + below(seed, locations - opened)
            new_location = location_order[pick]
            location_order[pick] = location_order[opened]
            location_order[opened] = new_location
            slack[new_location] = data.capacity[new_location]
            opened += 1
        fitting = _list_fitting_stations(data, place, workspace)
        if fitting:
            # Favouring the larger of two draws leaves small stations for the last gaps.
            first = workspace.station_list[below(seed, fitting)]
            second = workspace.station_list[below(seed, fitting)]
            station = first if data.area[first] >= data.area[second] else second
            place[station] = _draw_location(data, slack, seed, station)
            if place[station] >= 0:
                slack[place[station]] -= data.taken[station, place[station]]
                unplaced -= 1
                still_fitting = _list_fitting_stations(data, place, workspace)
                opening_probability = 1 - still_fitting / max(unplaced, 1)
            elif opened == locations:
                return False
            else:
                opening_probability = 1.0
        elif opened == locations:
            return False
    return True


@helper
def _list_fitting_stations(data: ShiftData, place: Array, workspace: GraspWorkspace) -> int:
    """Count the unplaced stations that the largest slack could hold, and put them in the list."""
    largest = _largest_slack(workspace.slack)
    count = 0
    for station in range(len(place)):
        if place[station] < 0 and data.area[station] <= largest:
            workspace.station_list[count] = station
            count += 1
    return count


@kernel
def local_search(
    data: ShiftData,
    state: ShiftState,
    workspace: GraspWorkspace,
    seed: Array,
    max_improving: int,
    max_samples: int,
    steps: int,
) -> int:
    """Make up to `steps` improving shifts and swaps in `state`, and return their number.

    This is Algorithm 3. Each step samples moves without replacement, until it has `max_improving`
    feasible ones that improve, or has tried `max_samples`. It makes one of those, chosen in
    proportion to its gain. The search ends at a step that finds none.
    """
    place, moves = state.place, workspace.moves
    locations = len(state.load)
    for step in range(steps):
        improving = 0
        total_gain = 0.0
        mover = target = partner = -1
        for drawn in range(min(max_samples, len(moves))):
            pick = drawn + below(seed, len(moves) - drawn)
            moves[drawn], moves[pick] = moves[pick], moves[drawn]
            station = moves[drawn] >> MOVE_BITS
            low_bits = moves[drawn] & MOVE_MASK
            other = low_bits - locations  # negative for a shift
            origin = place[station]
            location = low_bits if other < 0 else place[other]

            change = cost_change(data, state, station, location, other)
            filled = data.taken[station, location]
            freed = data.taken[station, origin]
            if other >= 0:
                filled -= data.taken[other, location]
                freed -= data.taken[other, origin]
            fits_target = state.load[location] + filled <= data.capacity[location]
            fits_origin = state.load[origin] - freed <= data.capacity[origin]
            # For speed, `&` stands for `and`, which would branch.
            if fits_target & fits_origin & (change < -data.noise):
                improving += 1
                total_gain -= change
                if uniform(seed) * total_gain <= -change:  # weighted reservoir sampling
                    mover, target, partner = station, location, other
                if improving == max_improving:
                    break
        if not improving:
            return step
        if partner >= 0:
            shift(data, state, partner, place[mover])
        shift(data, state, mover, target)
    return steps


@helper
def _try_shift_with_evictions(
    data: ShiftData,
    state: ShiftState,
    workspace: GraspWorkspace,
    seed: Array,
    station: int,
    goal: int,
) -> float:
    """Return the cost of the layout with a station shifted to `goal`, and room made for it there.

    This is the paper's makeFeasible. Random stations that are not fixed are evicted from `goal`
    to random locations with room, until its capacity is kept. The layout is left in
    `workspace.trial`, and `state` is not changed. The cost is infinite if no room was made.
    """
    trial, slack, place = workspace.trial, workspace.slack, state.place
    copy(place, trial)
    for location in range(len(slack)):
        slack[location] = data.capacity[location] - state.load[location]
    mover, target = station, goal
    moved_count = 0
    cost = state.totals[COST]
    while True:
        origin = place[mover]
        cost += state.price[mover, target] - state.price[mover, origin]
        # The prices do not know of the stations that this trial has already moved.
        for moved in workspace.station_list[:moved_count]:
            for term in range(len(data.flows)):
                now = data.distances[term, trial[moved]]
                before = data.distances[term, place[moved]]
                correction = now[target] - now[origin] - before[target] + before[origin]
                cost += data.flows[term, moved, mover] * correction
        trial[mover] = target
        slack[origin] += data.taken[mover, origin]
        slack[target] -= data.taken[mover, target]
        workspace.station_list[moved_count] = mover
        moved_count += 1
        if slack[goal] >= 0:
            return float(cost)

        largest = _largest_slack(slack)
        mover = -1
        seen = 0
        for other in range(len(trial)):
            if (
                trial[other] == goal
                and other != station
                and not workspace.is_fixed[other]
                and data.area[other] <= largest
            ):
                seen += 1
                if below(seed, seen) == 0:  # reservoir sampling
                    mover = other
        if mover < 0:
            return np.inf
        target = _draw_location(data, slack, seed, mover)
        if target < 0:
            return np.inf


@kernel
def relink(
    data: ShiftData,
    state: ShiftState,
    workspace: GraspWorkspace,
    seed: Array,
    guide: Array,
    eta: float,
    steps: int,
) -> int:
    """Make up to `steps` steps of path relinking towards `guide`, and return their number.

    This is Algorithm 4. `guide` holds each station's location. A step tries to shift each station
    that differs to its place in the guide. It keeps the share `eta` of those layouts as
    candidates, favouring the cheap ones, and goes to a random candidate. The path ends when there
    is none. The best layout strictly between the ends is left in `state.best_place`.
    """
    place = state.place
    for step in range(steps):
        differing = _count_differences(place, guide)
        max_candidates = max(1, int(eta * differing))
        candidate_count = 0
        for station in range(len(place)):
            if place[station] == guide[station]:
                continue
            cost = _try_shift_with_evictions(data, state, workspace, seed, station, guide[station])
            if candidate_count < max_candidates:
                entry = candidate_count
            else:
                entry = _candidate_to_replace(workspace, candidate_count, cost)
            if cost < np.inf and entry >= 0:
                copy(workspace.trial, workspace.candidates[entry])
                workspace.candidate_cost[entry] = cost
                candidate_count = max(candidate_count, entry + 1)
        if candidate_count == 0:
            return step

        # Go to a candidate, and fix one of the stations that it brings to their place in the guide.
        chosen = workspace.candidates[below(seed, candidate_count)]
        station_to_fix = -1
        seen = 0
        for station in range(len(place)):
            if chosen[station] != place[station]:
                shift(data, state, station, chosen[station])
                if chosen[station] == guide[station]:
                    seen += 1
                    if below(seed, seen) == 0:  # reservoir sampling
                        station_to_fix = station
        workspace.is_fixed[station_to_fix] = True
        if _count_differences(chosen, guide) > 0 and state.totals[COST] < state.totals[BEST]:
            state.totals[BEST] = state.totals[COST]
            copy(place, state.best_place)
    return steps


@helper
def _count_differences(place: Array, other_place: Array) -> int:
    """Count the stations whose locations differ between two layouts."""
    count = 0
    for station in range(len(place)):
        count += int(place[station] != other_place[station])
    return count


@helper
def _candidate_to_replace(workspace: GraspWorkspace, candidate_count: int, cost: float) -> int:
    """Return the candidate most like the trial among those dearer than `cost`, or -1 if none is."""
    chosen = -1
    fewest = len(workspace.trial) + 1
    for candidate in range(candidate_count):
        if workspace.candidate_cost[candidate] > cost:
            differences = _count_differences(workspace.trial, workspace.candidates[candidate])
            if differences < fewest:
                chosen = candidate
                fewest = differences
    return chosen

"""The layout that the annealing for `spread` works on: which station owns each location.

A station's locations always lie in one zone, but they may be short of its area. Every move is a
few calls of `give`, which are logged. `undo` takes a refused move back from the log. `commit`
keeps an accepted one, and only then updates the sums of distances that prices come from.
"""

from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.search.kernels import helper
from qapcore.spaces.locations.kernels.rules import PairLimits, breaks_rule

# The entries of `SpreadState.totals`.
COST = 0  # of the current layout, without the penalty
BEST = 1  # of the best feasible layout, and infinite until there is one

# The entries of `SpreadState.counts`.
LOGGED = 0  # the rows of the log that are in use
SHORT = 1  # the stations that have a shortage
CONFLICTS = 2  # the pairs of locations that break a rule between their stations
MOVED = 3  # the stations that do not hold exactly today's locations

# The columns of `SpreadState.log`.
LOCATION = 0
OLD_OWNER = 1
NEW_OWNER = 2


class SpreadData(NamedTuple):
    """A `spread` problem as arrays that no search changes.

    Station i at location k pays placement[i, k], and in each term t it pays
    flows[t, i, owner[h]] · distances[t, k, h] for each location h.
    """

    # The owner of a free location, which is the number of stations. `flows`, `placement` and
    # `area` have a last entry for it.
    nobody: int
    flows: Array  # term × station × station
    distances: Array  # term × location × location
    distances_to: Array  # each term's distances, transposed
    # Whether a trip counts the mean distance. If so, `MeanDistanceState` gives the cost of
    # walking, and `flows` only guide the choice of locations.
    averages_trips: bool
    placement: Array  # station × location, and infinite where the station may not stand
    area: Array  # for each station: the capacity that it needs
    capacity: Array  # for each location
    zone: Array  # for each location
    zone_start: Array  # zone z has the `open_locations` from zone_start[z] up to zone_start[z + 1]
    open_locations: Array  # the locations that no fixed station holds, sorted by zone
    movable: Array  # the stations that are not fixed
    zone_cost: float  # for each zone that is in use
    home: Array  # station × location: whether the station holds the location today
    has_home: Array  # for each station: whether it holds any location today
    budget: int  # the most stations that may move
    limits: PairLimits  # the rules between two stations
    usual_area: float  # the mean capacity of a location, which is the unit of a shortage
    usual_cost: float  # what a location usually costs: the scale of temperatures and penalties
    min_shortage: float  # this is added to any missing area, in usual areas
    # For each unit of temperature: the violation that is borne without raising the penalty weight.
    tolerance_per_degree: float
    noise: float  # a change in cost that is smaller than this is rounding


class SpreadState(NamedTuple):
    """One annealing's current layout, its running totals, and its working space.

    Arrays over stations have a last entry for `SpreadData.nobody`.
    """

    owner: Array  # for each location: its station, or nobody
    best_owner: Array  # the same for the best feasible layout
    totals: Array  # COST and BEST
    penalties: Array  # one record, whose weight is for all violations together
    counts: Array  # LOGGED, SHORT, CONFLICTS and MOVED
    shortage: Array  # an array of one: the sum of the stations' shortages
    covered: Array  # for each station: the capacity of its locations
    held: Array  # for each station: its number of locations
    zone_of: Array  # for each station: its zone, or its last one if it holds nothing
    away: Array  # for each station: the number of locations in which it differs from its home
    zone_use: Array  # for each zone: its number of locations that have a station
    log: Array  # a row for each `give` that is not yet committed
    # Term × station × location: the sum of the distances between the location and all that the
    # station holds, as of the last `commit`.
    distance_sums: Array
    prices: Array  # working space: one station's price at each location
    offers: Array  # working space: the locations that one station can choose from
    group: Array  # working space: the stations that one move places again


@helper
def price_at(data: SpreadData, state: SpreadState, station: int, location: int) -> float:
    """Return what a station pays for holding a location: its placement cost and its trips.

    The log makes up for the changes of owner that `distance_sums` does not hold yet.
    """
    # An unsigned index needs no check for counting from the end.
    station, location = np.uint64(station), np.uint64(location)
    total = data.placement[station, location]
    for term in range(len(data.flows)):
        trips = data.flows[term, station]
        lengths = data.distances[term, location]
        sums = state.distance_sums[term, :, location]
        # Two sums let the processor add in parallel. An entry that is left over is nobody's.
        even_sum = odd_sum = 0.0
        for other in range(np.uint64(1), np.uint64(len(trips)), np.uint64(2)):
            even_sum += trips[other - np.uint64(1)] * sums[other - np.uint64(1)]
            odd_sum += trips[other] * sums[other]
        for entry in range(state.counts[LOGGED]):
            added_trips = trips[state.log[entry, NEW_OWNER]] - trips[state.log[entry, OLD_OWNER]]
            total += added_trips * lengths[state.log[entry, LOCATION]]
        total += even_sum + odd_sum
    return float(total)


@helper
def _shortage_of(data: SpreadData, state: SpreadState, station: int) -> float:
    """Return how far a station is short of its area, in usual areas, plus 1 if it holds nothing.

    A station that holds exactly today's locations is never short. Any missing area counts for
    `min_shortage` more, or a very small one would never be mended.
    """
    if data.has_home[station] and state.away[station] == 0:
        missing = 0.0
    else:
        missing = data.area[station] - state.covered[station]
    shortage = data.min_shortage + missing / data.usual_area if missing > 0 else 0.0
    return float(shortage + int(state.held[station] == 0))


@helper
def _update_counts(
    data: SpreadData, state: SpreadState, station: int, location: int, sign: int
) -> None:
    """Update all totals but the cost, for a station that takes (1) or leaves (-1) a location."""
    # An unsigned index needs no check for counting from the end.
    station, location = np.uint64(station), np.uint64(location)
    old_shortage = _shortage_of(data, state, station)
    was_away = state.away[station] > 0
    state.covered[station] += sign * data.capacity[location]
    state.held[station] += sign
    state.zone_of[station] = data.zone[location]
    state.zone_use[data.zone[location]] += sign
    if data.has_home[station]:
        state.away[station] += -sign if data.home[station, location] else sign
        state.counts[MOVED] += int(state.away[station] > 0) - int(was_away)
    new_shortage = _shortage_of(data, state, station)
    state.shortage[0] += new_shortage - old_shortage
    state.counts[SHORT] += int(new_shortage > 0) - int(old_shortage > 0)
    for rule in range(data.limits.start[station], data.limits.start[station + 1]):
        for there in range(len(state.owner)):
            if state.owner[there] == data.limits.other[rule] and there != location:
                is_broken = breaks_rule(data.limits, rule, location, there)
                state.counts[CONFLICTS] += sign * int(is_broken)


@helper
def give(data: SpreadData, state: SpreadState, location: int, new_owner: int) -> None:
    """Give a location to a station or to nobody, update the totals, and log the change.

    With mean distances, the cost of walking is left for `update_means` to add.
    """
    old_owner = np.int64(state.owner[location])
    for station, sign in ((old_owner, -1), (new_owner, 1)):
        if station != data.nobody:
            was_used = state.zone_use[data.zone[location]] > 0
            _update_counts(data, state, station, location, sign)
            zones_opened = int(state.zone_use[data.zone[location]] > 0) - int(was_used)
            if data.averages_trips:
                price = data.placement[station, location]
            else:
                price = price_at(data, state, station, location)
            state.totals[COST] += sign * price + zones_opened * data.zone_cost
    state.owner[location] = new_owner
    entry = state.log[state.counts[LOGGED]]
    entry[LOCATION] = location
    entry[OLD_OWNER] = old_owner
    entry[NEW_OWNER] = new_owner
    state.counts[LOGGED] += 1


@helper
def commit(data: SpreadData, state: SpreadState) -> None:
    """Keep the logged changes: add them to the sums of distances, and empty the log."""
    for entry in state.log[: state.counts[LOGGED]]:
        for term in range(len(data.flows)):
            lengths = data.distances_to[term, entry[LOCATION]]
            old_owner_sums = state.distance_sums[term, entry[OLD_OWNER]]
            new_owner_sums = state.distance_sums[term, entry[NEW_OWNER]]
            for location in range(len(lengths)):
                old_owner_sums[location] -= lengths[location]
            for location in range(len(lengths)):
                new_owner_sums[location] += lengths[location]
    state.counts[LOGGED] = 0


@helper
def undo(data: SpreadData, state: SpreadState) -> None:
    """Take back the logged changes, and empty the log. The caller must restore the cost."""
    for entry in range(state.counts[LOGGED] - 1, -1, -1):
        location = np.int64(state.log[entry, LOCATION])
        old_owner = np.int64(state.log[entry, OLD_OWNER])
        for station, sign in ((np.int64(state.owner[location]), -1), (old_owner, 1)):
            if station != data.nobody:
                _update_counts(data, state, station, location, sign)
        state.owner[location] = old_owner
    state.counts[LOGGED] = 0


@helper
def total_violation(data: SpreadData, state: SpreadState) -> float:
    """Return the sum of shortages, conflicts and moves beyond the budget: 0 if feasible."""
    # The running sum of shortages gathers rounding, so the count says whether there is any.
    shortage = state.shortage[0] if state.counts[SHORT] else 0.0
    return float(shortage + state.counts[CONFLICTS] + max(0, state.counts[MOVED] - data.budget))

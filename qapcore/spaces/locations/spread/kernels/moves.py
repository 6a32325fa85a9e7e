"""The random moves of the annealing for `spread`.

`trade_locations` makes a small change within a zone. `relocate_stations` takes whole stations up
and places them again. Both leave their changes in the state's log, to be committed or undone.
"""

import numpy as np

from qapcore.base import Array
from qapcore.search.kernels import below, helper, uniform
from qapcore.spaces.locations.spread.kernels.state import SpreadData, SpreadState, give, price_at

# A trade compares one draw with both of these, so the second case is a part of the first.
EXCHANGE_PROBABILITY = 0.8  # the station that gives a location gets one back
TWO_FOR_ONE_PROBABILITY = 0.3  # it gets a second one too

# The probability that the relocation of a station that has left home sends it back.
RETURN_HOME_PROBABILITY = 0.2
# Any other relocation compares one draw with these three, and the rarest that applies decides.
PARTNER_PROBABILITY = 0.75  # a station of the other zone goes the other way
TWO_PARTNERS_PROBABILITY = 0.2  # two do
WHOLE_ZONES_PROBABILITY = 0.005  # the two zones exchange all their stations
# The other zone is that of the nearest of up to this many random locations.
MAX_DRAWS_FOR_A_ZONE = 5

# For variety, the prices from which a station chooses are raised at random by up to this share.
MAX_PRICE_PERTURBATION = 0.5
# The most steps of local search on a station's greedy choice of locations.
MAX_CHOICE_IMPROVEMENTS = 5
# A location counts as covering at least this many usual areas, so that nothing is divided by zero.
MIN_USEFUL_AREA = 1e-9


@helper
def _zone_span(data: SpreadData, zone: int) -> slice:
    """Return the part of `data.open_locations` that lies in a zone."""
    return slice(data.zone_start[zone], data.zone_start[zone + 1])


@helper
def _draw_from(values: Array, seed: Array) -> int:
    """Draw a random element of an array of integers, which must not be empty."""
    return int(values[below(seed, len(values))])


@helper
def _release(data: SpreadData, state: SpreadState, station: int) -> None:
    """Free all locations that a movable station holds."""
    for location in data.open_locations[_zone_span(data, state.zone_of[station])]:
        if state.owner[location] == station:
            give(data, state, location, data.nobody)


@helper
def _swap_entries(values: Array, first: int, second: int) -> None:
    """Exchange the elements of an array at two positions."""
    values[first], values[second] = values[second], values[first]


@helper
def _choose_offers(data: SpreadData, state: SpreadState, offers: Array, missing: float) -> int:
    """Choose cheap locations that cover the area `missing`, and return how many they are.

    The chosen ones are moved to the front of `offers`, whose prices are in `state.prices`. A
    greedy pass takes the cheapest for the area that is still missing, and takes at least one if
    there is any. A local search then drops or replaces some. That may leave area missing, where
    its penalty is the cheaper.
    """
    prices, capacity = state.prices, data.capacity
    penalty_per_area = state.penalties[0].weight / data.usual_area
    taken = 0
    while taken < len(offers) and (missing > 0 or not taken):
        cheapest = taken
        least = np.inf
        for position in range(taken, len(offers)):
            useful_area = min(capacity[offers[position]], missing)
            value = prices[offers[position]] / max(useful_area, MIN_USEFUL_AREA * data.usual_area)
            if value < least:
                cheapest = position
                least = value
        missing -= capacity[offers[cheapest]]
        _swap_entries(offers, taken, cheapest)
        taken += 1

    for _ in range(MAX_CHOICE_IMPROVEMENTS):
        # A change is valued at the penalty that it leaves, plus what it adds to the prices.
        least = penalty_per_area * max(missing, 0.0) - data.noise
        leaving = entering = -1
        for chosen in range(taken):
            missing_without = missing + capacity[offers[chosen]]
            saved = prices[offers[chosen]]
            value = penalty_per_area * max(missing_without, 0.0) - saved
            if taken > 1 and value < least:
                least = value
                leaving, entering = chosen, -1
            for unchosen in range(taken, len(offers)):
                missing_after = max(missing_without - capacity[offers[unchosen]], 0.0)
                value = penalty_per_area * missing_after + prices[offers[unchosen]] - saved
                if value < least:
                    least = value
                    leaving, entering = chosen, unchosen
        if leaving < 0:
            break
        if entering >= 0:
            missing += capacity[offers[leaving]] - capacity[offers[entering]]
            _swap_entries(offers, leaving, entering)
        else:
            missing += capacity[offers[leaving]]
            taken -= 1
            _swap_entries(offers, leaving, taken)
    return taken


@helper
def place_in_zone(
    data: SpreadData, state: SpreadState, seed: Array, station: int, zone: int
) -> None:
    """Give a station that holds nothing some cheap free locations of a zone, to cover its area.

    The station is left short if the zone has too little room, or if the penalty is cheaper.
    """
    perturbation = MAX_PRICE_PERTURBATION * uniform(seed) ** 2
    offered = 0
    for location in data.open_locations[_zone_span(data, zone)]:
        if state.owner[location] == data.nobody and data.placement[station, location] < np.inf:
            price = price_at(data, state, station, location) + data.noise
            state.prices[location] = price * (1 + perturbation * uniform(seed))
            state.offers[offered] = location
            offered += 1
    taken = _choose_offers(data, state, state.offers[:offered], data.area[station])
    for location in state.offers[:taken]:
        give(data, state, np.int64(location), station)


@helper
def _may_take(data: SpreadData, state: SpreadState, station: int, location: int) -> bool:
    """Say whether a location is allowed for a station, and in its zone. Any may be left free."""
    if station == data.nobody:
        return True
    is_in_zone = state.held[station] == 0 or state.zone_of[station] == data.zone[location]
    return bool(is_in_zone and data.placement[station, location] < np.inf)


@helper
def trade_locations(data: SpreadData, state: SpreadState, seed: Array) -> None:
    """Hand a random location over within its zone, for nothing or for one or two others.

    The location goes to the owner of a second random one, and either owner may be nobody. If one
    station holds both, the first is freed.
    """
    location = _draw_from(data.open_locations, seed)
    same_zone = data.open_locations[_zone_span(data, data.zone[location])]
    second = _draw_from(same_zone, seed)
    third = _draw_from(same_zone, seed)
    giver, taker = np.int64(state.owner[location]), np.int64(state.owner[second])
    draw = uniform(seed)
    if giver == taker:
        if giver != data.nobody:
            give(data, state, location, data.nobody)
    elif _may_take(data, state, taker, location) and _may_take(data, state, giver, second):
        give(data, state, location, taker)
        if draw < EXCHANGE_PROBABILITY:
            give(data, state, second, giver)
        if (
            draw < TWO_FOR_ONE_PROBABILITY
            and third != location
            and state.owner[third] != giver
            and _may_take(data, state, giver, third)
        ):
            give(data, state, third, giver)


@helper
def _send_home(data: SpreadData, state: SpreadState, seed: Array, station: int) -> None:
    """Give a station today's locations back, and place the stations it evicts in random zones."""
    _release(data, state, station)
    evicted_count = 0
    for location in data.open_locations:
        if data.home[station, location] and _may_take(data, state, station, location):
            if state.owner[location] != data.nobody:
                state.group[evicted_count] = state.owner[location]
                evicted_count += 1
                _release(data, state, np.int64(state.owner[location]))
            give(data, state, location, station)
    for evicted in state.group[:evicted_count]:
        place_in_zone(data, state, seed, evicted, data.zone[_draw_from(data.open_locations, seed)])


@helper
def _draw_zone_near(data: SpreadData, seed: Array, zone: int) -> int:
    """Draw a zone that tends to be near `zone`, and may be the same one.

    It is the zone of the nearest of a few random locations.
    """
    in_zone = data.open_locations[_zone_span(data, zone)]
    origin = _draw_from(in_zone, seed) if len(in_zone) else 0
    lengths = data.distances_to[0, origin]
    nearest_zone = zone
    shortest = np.inf
    for _ in range(1 + below(seed, MAX_DRAWS_FOR_A_ZONE)):
        location = _draw_from(data.open_locations, seed)
        if lengths[location] < shortest:
            nearest_zone = data.zone[location]
            shortest = lengths[location]
    return nearest_zone


@helper
def relocate_stations(data: SpreadData, state: SpreadState, seed: Array) -> None:
    """Move a random station to a nearby zone, alone or in exchange for stations from there.

    One or two stations may go the other way, or the two zones exchange all their stations. A
    station that has left home is sometimes sent back instead.
    """
    station = _draw_from(data.movable, seed)
    draw = uniform(seed)
    if state.away[station] and uniform(seed) < RETURN_HOME_PROBABILITY:
        _send_home(data, state, seed, station)
        return
    old_zone = state.zone_of[station]
    new_zone = _draw_zone_near(data, seed, old_zone)

    state.group[0] = station
    group_size = 1
    if draw < WHOLE_ZONES_PROBABILITY:
        for other in data.movable:
            is_in_either = state.zone_of[other] == old_zone or state.zone_of[other] == new_zone
            if other != station and is_in_either and old_zone != new_zone:
                state.group[group_size] = other
                group_size += 1
    else:
        in_new_zone = data.open_locations[_zone_span(data, new_zone)]
        partners = int(draw < PARTNER_PROBABILITY) + int(draw < TWO_PARTNERS_PROBABILITY)
        for _ in range(partners):
            other = np.int64(state.owner[_draw_from(in_new_zone, seed)])
            if other != data.nobody and other != station and other != state.group[group_size - 1]:
                state.group[group_size] = other
                group_size += 1

    for mover in state.group[:group_size]:
        _release(data, state, mover)
    for mover in state.group[:group_size]:
        zone = new_zone if state.zone_of[mover] == old_zone else old_zone
        place_in_zone(data, state, seed, mover, zone)

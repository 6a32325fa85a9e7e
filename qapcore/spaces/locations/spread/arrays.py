"""The conversion of a `spread` problem to the arrays of its annealing kernel, and back."""

from dataclasses import replace

import numpy as np

from qapcore.base import SLACK, Array
from qapcore.search import Layout
from qapcore.search.penalty import PenaltyParams, new_penalties
from qapcore.spaces.locations.kernels.rules import pair_limits
from qapcore.spaces.locations.model import LocationsProblem
from qapcore.spaces.locations.places import occupancy
from qapcore.spaces.locations.search.kernel_costs import (
    kernel_costs_of,
    largest_price,
    without_sunk_costs,
)
from qapcore.spaces.locations.spread.kernels.means import MeanDistanceState
from qapcore.spaces.locations.spread.kernels.state import MOVED, SHORT, SpreadData, SpreadState

# In multiples of `SpreadData.usual_cost`. There is one update in as many moves as locations.
PENALTY_PARAMS = PenaltyParams(
    initial_weight=3, min_weight=1e-3, max_weight=1e6, increase_rate=0.01, decrease_rate=0.02
)
# What any shortage counts for at least is (SMALL_PROBLEM_STATIONS / stations)², up to this cap. A
# large value roughens the landscape, but a small problem's annealings are too short for the
# penalty weight to adapt to less.
SMALL_PROBLEM_STATIONS = 7
MIN_SHORTAGE_CAP = 0.3
# A change in cost under this share of the largest price is rounding.
RELATIVE_NOISE = 1e-12
# Standing away from home costs this many times the noise, so that fewer moves win a tie.
TIE_BREAK_IN_NOISE = 100


def spread_data(problem: LocationsProblem) -> SpreadData:
    """Return a problem as arrays for the annealing kernel. Errands are left out."""
    space = problem.space
    stations = len(problem.stations)
    cost_terms = kernel_costs_of(problem)
    if space.averages_trips:
        # A station's trips to itself are then a mean too, and no part of a location's price.
        cost_terms = cost_terms._replace(placement=problem.placement)

    home: Array = np.zeros(space.size, dtype=bool)
    home[occupancy(problem.home)] = True
    has_home = np.array([bool(place) for place in problem.home])
    open_locations = np.flatnonzero(~home[list(space.pinned)].any(axis=0))
    open_locations = open_locations[np.argsort(space.zone[open_locations], kind="stable")]

    usual_area = _one_if_zero(float(space.capacity.mean()))
    usual_location_counts = np.clip(space.area / usual_area, 1, None)
    flows = cost_terms.flows
    if space.averages_trips:
        flows = flows / np.outer(usual_location_counts, usual_location_counts)
    usual_walking = (np.abs(flows).sum(axis=0) @ usual_location_counts).mean()
    usual_walking *= cost_terms.distances.mean()
    usual_placement = without_sunk_costs(problem, cost_terms.placement).mean()
    usual_cost = _one_if_zero(max(float(usual_walking + usual_placement), space.zone_cost / 10))

    noise = RELATIVE_NOISE * (largest_price(cost_terms) + usual_cost)
    tie_break = np.where(has_home[:, None] & ~home, TIE_BREAK_IN_NOISE * noise, 0.0)
    placement = np.where(space.allowed, cost_terms.placement + tie_break, np.inf)
    return SpreadData(
        nobody=stations,
        flows=_with_nobody(flows),
        distances=cost_terms.distances,
        distances_to=np.ascontiguousarray(cost_terms.distances.transpose(0, 2, 1)),
        averages_trips=space.averages_trips,
        placement=np.pad(placement, ((0, 1), (0, 0))).copy(),
        area=np.pad(space.area * (1 - SLACK / 2), (0, 1)),
        capacity=np.array(space.capacity, dtype=float),
        zone=np.array(space.zone, dtype=np.int64),
        zone_start=np.searchsorted(space.zone[open_locations], np.arange(len(space.zones) + 1)),
        open_locations=open_locations,
        movable=np.setdiff1d(np.arange(stations), space.pinned),
        zone_cost=float(space.zone_cost),
        home=home,
        has_home=has_home,
        budget=stations if problem.budget is None else problem.budget,
        limits=pair_limits(problem),
        usual_area=usual_area,
        usual_cost=usual_cost,
        min_shortage=min(MIN_SHORTAGE_CAP, (SMALL_PROBLEM_STATIONS / stations) ** 2),
        # Of many warm stations, one is always short. A penalty that prevented that would freeze
        # them in their zones.
        tolerance_per_degree=stations / usual_cost,
        noise=noise,
    )


def _one_if_zero(scale: float) -> float:
    """Return a scale that can be divided by: the given one, or 1 in place of 0."""
    return 1.0 if scale == 0 else scale


def _with_nobody(flows: Array) -> Array:
    """Add a last row and column of zeros to each term's flows, for the owner of free locations."""
    return np.pad(flows, ((0, 0), (0, 1), (0, 1)))


def empty_means(problem: LocationsProblem) -> MeanDistanceState:
    """Return the sums for mean distances with no location taken.

    They have no terms unless the problem's trips count mean distances.
    """
    stations, locations = problem.space.size
    distance = problem.space.distance
    if problem.space.averages_trips:
        flows = _with_nobody(kernel_costs_of(problem).flows)
    else:
        flows = np.zeros((0, 1, 1))
    # Between them, the terms count a station's trips to itself twice, unless it was the distances
    # that were added to their transpose, and not the flows.
    are_distances_folded = len(flows) == 1 and not np.array_equal(distance, distance.T)
    return MeanDistanceState(
        flows=flows,
        self_distance=distance.diagonal() / (1.0 if are_distances_folded else 2.0),
        owner=np.full(locations, stations, np.uint32),
        held=np.zeros(stations + 1, dtype=np.int64),
        sums=np.zeros(flows.shape),
    )


def empty_state(data: SpreadData) -> SpreadState:
    """Return the state of an annealing in which no station has a location yet."""
    stations, locations = data.home.shape
    counts = np.zeros(4, dtype=np.int64)
    counts[SHORT] = stations
    counts[MOVED] = data.has_home.sum()
    # Each station holds nothing, and lacks its whole area.
    shortage = (
        stations
        + data.min_shortage * np.count_nonzero(data.area)
        + data.area.sum() / data.usual_area
    )
    penalty_params = replace(PENALTY_PARAMS, update_interval=locations)
    return SpreadState(
        owner=np.full(locations, data.nobody, dtype=np.uint32),
        best_owner=np.full(locations, data.nobody, dtype=np.uint32),
        totals=np.array([0.0, np.inf]),
        penalties=new_penalties((penalty_params, data.usual_cost)),
        counts=counts,
        shortage=np.array([shortage]),
        covered=np.zeros(stations + 1),
        held=np.zeros(stations + 1, dtype=np.int64),
        zone_of=np.zeros(stations + 1, dtype=np.int64),
        away=np.pad(data.home.sum(axis=1), (0, 1)),
        zone_use=np.zeros(len(data.zone_start), dtype=np.int64),
        log=np.zeros((8 * locations + 8, 3), dtype=np.uint32),
        distance_sums=np.zeros((len(data.flows), stations + 1, locations)),
        prices=np.zeros(locations),
        offers=np.zeros(locations, dtype=np.uint32),
        group=np.zeros(stations + 3, dtype=np.int64),
    )


def layout_of(owner: Array, stations: int) -> Layout:
    """Convert each location's owner to a layout. The owner number `stations` means a free one."""
    places: list[list[int]] = [[] for _ in range(stations + 1)]
    for location, station in enumerate(owner.tolist()):
        places[station].append(location)
    return tuple(map(tuple, places[:stations]))

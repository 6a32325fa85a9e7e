"""The arrays for the kernels that know capacities, pair rules and move budgets.

These kernels serve the models in which each station takes one location.
"""

from collections.abc import Generator

import numpy as np

from qapcore.base import SLACK, Array
from qapcore.search import Lane, Run
from qapcore.spaces.locations.kernels.rules import pair_limits, rule_effort
from qapcore.spaces.locations.kernels.shifts import ShiftData, ShiftState, load_stations
from qapcore.spaces.locations.model import LocationsProblem
from qapcore.spaces.locations.places import as_places
from qapcore.spaces.locations.search.kernel_costs import (
    KernelCosts,
    kernel_costs_of,
    largest_price,
    move_penalty,
    station_kinds,
    without_sunk_costs,
)

# The rounding error of a running sum, as a share of the largest value that it holds.
RELATIVE_NOISE = 1e-13
# The penalty that breaks ties between layouts is at least this many times the noise in costs.
TIE_BREAK_OVER_NOISE = 100


def site_of(run: Run[LocationsProblem]) -> ShiftData:
    """Convert the run's problem to the constant arrays that the kernels search on.

    Each move gets a tiny penalty, so that the fewest moves win among layouts of equal cost.
    """
    problem = run.problem
    space = problem.space
    station_count = len(problem.stations)
    costs = kernel_costs_of(problem)
    # Errands are no part of `costs`, but the scale must allow for them.
    scale_costs = kernel_costs_of(problem, problem.even_flow) if problem.errands else costs
    largest = largest_price(scale_costs) or 1.0
    noise = RELATIVE_NOISE * largest
    tie_break = max(problem.grain / (station_count + 1), TIE_BREAK_OVER_NOISE * noise)
    placement = costs.placement + move_penalty(problem, tie_break)
    usual_cost = _usual_cost(problem, scale_costs, costs.placement) or largest
    usual_cost_per_area = usual_cost / (space.area.mean() or 1.0)
    both_ways = costs.distances[0] + costs.distances[-1]
    return ShiftData(
        flows=costs.flows,
        distances=costs.distances,
        placement=np.ascontiguousarray(np.where(space.allowed, placement, np.inf)),
        pair_flow=costs.flows.sum(axis=0),
        pair_distance=both_ways - (both_ways.diagonal()[:, None] + both_ways.diagonal()) / 2,
        area=np.array(space.least_area, dtype=float),
        taken=np.array(space.taken, dtype=float),
        capacity=space.capacity * (1 + SLACK / 2) + RELATIVE_NOISE * space.area.sum(),
        exclusive=space.most_stations_per_location == 1,
        kind=station_kinds(problem, placement).astype(np.uint32),
        home=as_places(problem.home),
        budget=station_count if problem.budget is None else problem.budget,
        limits=pair_limits(problem),
        # For overfilled area, for broken pair rules, and for moves past the budget.
        usual_weights=np.array([usual_cost_per_area, usual_cost, usual_cost]),
        noise=noise,
    )


def _usual_cost(problem: LocationsProblem, costs: KernelCosts, placement: Array) -> float:
    """Estimate how much the cost changes when a station moves, as a scale for penalties.

    The estimate is a quarter of a mean station's travel in `costs` plus the spread of `placement`.
    """
    travel = np.abs(costs.flows).sum() / len(problem.stations) * costs.distances.mean()
    placement_spread = without_sunk_costs(problem, placement).std()
    return float((travel + placement_spread) / 4)


def new_state(site: ShiftData) -> ShiftState:
    """Return zeroed working arrays for one lane's search on a site."""
    stations, locations = site.placement.shape
    return ShiftState(
        place=np.zeros(stations, dtype=np.int64),
        best_place=np.zeros(stations, dtype=np.int64),
        totals=np.zeros(2),
        clock=np.zeros(1, dtype=np.int64),
        price=np.zeros((stations, locations)),
        conflicts=np.zeros((stations, locations), dtype=np.int32),
        banned_until=np.zeros((stations, locations), dtype=np.int64),
        load=np.zeros(locations),
        overfill=np.zeros(locations),
        current_price=np.zeros(stations),
        distance_change=np.zeros(locations),
    )


def shift_effort(site: ShiftData) -> float:
    """Estimate the work of updating a state when one station goes to another location."""
    stations, locations = site.placement.shape
    for_prices = len(site.flows) * stations * (4 + locations / 4)
    for_rules = 2 * rule_effort(site.limits, locations)
    return 30 + for_prices + for_rules


def load_layout(
    site: ShiftData, state: ShiftState, lane: Lane, place: Array
) -> Generator[None, None, None]:
    """Load a layout, which has each station's location in `place`, into a lane's state.

    The state is ready once the returned generator has run to its end, which may take some rounds.
    """
    state.place[:] = place
    return lane.load(
        lambda start, count: load_stations(site, state, start, count),
        len(place),
        shift_effort(site),
    )

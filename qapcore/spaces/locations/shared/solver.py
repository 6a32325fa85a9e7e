"""The methods for `shared`, and its quick lower bound."""

from collections.abc import Iterator

import numpy as np

from qapcore.base import SLACK
from qapcore.search import Run
from qapcore.spaces.locations.model import LocationsProblem
from qapcore.spaces.locations.nonquadratic.breeder import errand_rounds
from qapcore.spaces.locations.search.breeder import crossing_rounds
from qapcore.spaces.locations.search.heuristic import Strategy
from qapcore.spaces.locations.search.kernel_costs import (
    cheapest_placements,
    kernel_costs_of,
    off_diagonal,
)
from qapcore.spaces.locations.search.solver import build_solver, rehearsal_project
from qapcore.spaces.locations.shared import grasp_pr

# In stations² × locations. Past this, the capacity bound would take a noticeable share of a short
# search.
MAX_SIZE_FOR_CAPACITY_BOUND = 2_000_000


def _quick_bound(problem: LocationsProblem) -> float:
    """Return a lower bound on the cost. For a large problem, each trip has the shortest distance.

    Errands count as nothing, since their stops may share a location.
    """
    if len(problem.stations) ** 2 * len(problem.space.locations) <= MAX_SIZE_FOR_CAPACITY_BOUND:
        return _capacity_bound(problem)
    trips = off_diagonal(problem.flow).sum()
    walking = problem.cost_per_distance * trips * problem.space.distance.min()
    return float(cheapest_placements(problem).sum() + walking)


def _capacity_bound(problem: LocationsProblem) -> float:
    """Return a lower bound in which each station's partners fill the capacity nearest to it.

    For a station at a location, the others may be divided, as in a fractional knapsack. Those
    with most flow for their area get the nearest room. Each station then takes the location at
    which it costs least, whatever the others take.
    """
    flows, distances, placement = kernel_costs_of(problem)
    area = problem.space.least_area
    # With one term, flows[0] holds each pair's trips both ways, and each station pays half.
    paid_flows = flows[0] / 2 if len(flows) == 1 else flows[0]
    flow_per_area = np.divide(paid_flows, area, out=np.zeros_like(flows[0]), where=area > 0)
    partner_order = np.argsort(-flow_per_area, axis=1)
    flow_per_area = np.take_along_axis(flow_per_area, partner_order, axis=1)
    # Station × n: the area of the station's first n partners.
    partner_area = np.pad(np.cumsum(area[partner_order], axis=1), ((0, 0), (1, 0)))

    least_cost = np.where(problem.space.allowed, placement, np.inf)
    for location, lengths in enumerate(distances[0]):
        # Among equally near locations, this one comes first.
        nearest = np.lexsort((np.arange(len(lengths)) != location, lengths))
        room = np.pad(problem.space.capacity[nearest] * (1 + SLACK), (1, 0))
        room_times_length = room * np.pad(lengths[nearest], (1, 0))
        # The station itself takes the first of the room, if that is at its location.
        station_area = area[:, None] if nearest[0] == location else 0.0
        area_times_length = np.interp(
            partner_area + station_area, room.cumsum(), room_times_length.cumsum()
        )
        least_cost[:, location] += (flow_per_area * np.diff(area_times_length)).sum(axis=1)
    return float(least_cost.min(axis=1).sum()) * (1 - SLACK)


def _memetic_rounds(run: Run[LocationsProblem], counted: bool) -> Iterator[None]:
    """Return the rounds of the memetic search: with annealings for errands, and else tabu runs."""
    if run.problem.errands:
        return errand_rounds(run, counted)
    return crossing_rounds(run, counted)


# Small projects, each with a method, whose searches compile the kernels.
_REHEARSALS = [(rehearsal_project("shared"), "grasp-pr"), (rehearsal_project("shared"), "exact")]
SOLVER = build_solver(
    Strategy(_memetic_rounds), [grasp_pr.METHOD], _quick_bound, rehearsals=_REHEARSALS
)

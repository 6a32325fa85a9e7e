"""The methods for `spread`, and its quick lower bound."""

import numpy as np

from qapcore.base import SLACK, Array
from qapcore.search import AUTO
from qapcore.spaces.locations.model import LocationsProblem
from qapcore.spaces.locations.search.heuristic import Strategy
from qapcore.spaces.locations.search.kernel_costs import cheapest_placements, off_diagonal
from qapcore.spaces.locations.search.solver import build_solver, rehearsal_project
from qapcore.spaces.locations.spread.search import annealing_rounds


def _quick_bound(problem: LocationsProblem) -> float:
    """Return a lower bound on the cost, as the sum of bounds on placement, walking and zones.

    Each station takes as few locations as it can, and all take as few zones as they can. Errands
    count as nothing.
    """
    space = problem.space
    location_counts = _fewest_to_hold(space.capacity, space.least_area)
    placement = location_counts @ cheapest_placements(problem)
    walking = problem.cost_per_distance * _least_walking(problem, location_counts)
    zone_count = _fewest_to_hold(np.bincount(space.zone, space.capacity), space.least_area.sum())
    return float(placement + walking + space.zone_cost * zone_count) * (1 - SLACK)


def _fewest_to_hold(capacities: Array, areas: Array) -> Array:
    """Return for each area how many of the largest capacities it needs, which is at least one."""
    largest_first = np.sort(capacities)[::-1]
    return np.asarray(np.searchsorted(largest_first.cumsum(), areas * (1 - SLACK)) + 1)


def _least_walking(problem: LocationsProblem, location_counts: Array) -> float:
    """Return a lower bound on trips × distance, if each station takes at least so many locations.

    For the score, the largest flows go over the shortest distances, and no distance is used
    twice. A mean distance is at least the mean of as many of the shortest distances.
    """
    flows = off_diagonal(problem.flow).ravel()
    lengths = np.sort(off_diagonal(problem.space.distance), axis=None)
    largest_first = np.argsort(-flows)
    sum_of_shortest = np.pad(lengths.cumsum(), (1, 0))  # entry n is for the n shortest
    # For each pair of stations, largest flow first: its number of pairs of locations.
    pair_counts = off_diagonal(np.outer(location_counts, location_counts)).ravel()[largest_first]
    pair_counts = np.minimum(pair_counts, len(lengths))
    if problem.space.averages_trips:
        trip_lengths = sum_of_shortest[pair_counts] / pair_counts
    else:
        used_up = np.pad(np.minimum(pair_counts.cumsum(), len(lengths)), (1, 0))
        trip_lengths = np.diff(sum_of_shortest[used_up])
    return float(flows[largest_first] @ trip_lengths)


SOLVER = build_solver(
    Strategy(annealing_rounds), [], _quick_bound, rehearsals=[(rehearsal_project("spread"), AUTO)]
)

"""The methods for `single`, and its quick lower bound."""

import numpy as np

from qapcore.base import Array
from qapcore.project import Errands
from qapcore.search import AUTO, Rehearsals
from qapcore.spaces.locations.kernels.assignment import assign, new_duals
from qapcore.spaces.locations.model import LocationsProblem
from qapcore.spaces.locations.search.heuristic import Strategy
from qapcore.spaces.locations.search.kernel_costs import (
    cheapest_placements,
    kernel_costs_of,
    off_diagonal,
)
from qapcore.spaces.locations.search.solver import build_solver, rehearsal_project
from qapcore.spaces.locations.single import branch_and_bound, elshafei, robust_tabu, tabu, two_opt
from qapcore.spaces.locations.single.breeder import STATIONS_TO_ANNEAL_AT_ONCE, memetic_rounds
from qapcore.spaces.locations.single.proof import prove

# Past this, the Gilmore–Lawler bound would take a noticeable share of a short search.
MAX_LOCATIONS_FOR_GILMORE_LAWLER = 300


def _quick_bound(problem: LocationsProblem) -> float:
    """Return a lower bound on the cost: Gilmore–Lawler's, or a weaker one for a large problem."""
    if len(problem.space.locations) <= MAX_LOCATIONS_FOR_GILMORE_LAWLER:
        return _gilmore_lawler_bound(problem)
    return _sorted_pairs_bound(problem)


def _sorted_pairs_bound(problem: LocationsProblem) -> float:
    """Return a lower bound in which the largest flows go over the shortest distances."""
    flows = np.sort(off_diagonal(problem.flow), axis=None)
    lengths = np.sort(off_diagonal(problem.space.distance), axis=None)
    walking = np.einsum("i,i->", flows[::-1], lengths[: len(flows)])
    return float(cheapest_placements(problem).sum() + problem.cost_per_distance * walking)


def _gilmore_lawler_bound(problem: LocationsProblem) -> float:
    """Return the lower bound of Gilmore (1962) and Lawler (1963).

    A station at a location pays at least its largest flows times the shortest distances from
    there. The bound is the least assignment of those costs.
    """
    flows, distances, placement = kernel_costs_of(problem)
    stations, locations = problem.space.size
    if problem.errands:
        paid_flows, lengths, constant = _relaxed_errands(problem, problem.errands)
    else:
        # With one term, flows[0] holds each pair's trips both ways, and each station pays half.
        paid_flows = flows[0] / 2 if len(flows) == 1 else flows[0]
        lengths = distances[0]
        constant = 0.0
    falling_flows = -np.sort(-off_diagonal(paid_flows))
    rising_lengths = np.sort(off_diagonal(lengths))[:, : stations - 1]
    least_cost = placement + np.einsum("it,kt->ik", falling_flows, rising_lengths)
    least_cost[~problem.space.allowed] = np.inf
    duals = new_duals(locations)
    assigned = assign(np.ascontiguousarray(least_cost), stations, locations, np.inf, duals)
    return constant + float(assigned)


def _relaxed_errands(problem: LocationsProblem, errands: Errands) -> tuple[Array, Array, float]:
    """Return flows, distances and a constant whose Gilmore–Lawler bound holds with errands.

    No step to a copy is shorter than the step to the nearest copy. So the station at the other
    end pays for all its steps to and from the copies, as if they were one partner. The constant
    bounds the steps between two `nearest` stations. Each distance is the shorter of its two ways.
    """
    errand_flow = errands.flows(np.zeros(len(errands.first), dtype=int))  # to the first copies
    is_first_copy = np.isin(np.arange(len(errand_flow)), errands.points[errands.first])
    lengths = np.minimum(problem.space.distance, problem.space.distance.T)
    paid_errand_flows = np.where(is_first_copy[:, None], 0.0, errand_flow + errand_flow.T)
    paid_flows = (problem.flow + problem.flow.T) / 2 + paid_errand_flows
    trips_between_copies = errand_flow[np.ix_(is_first_copy, is_first_copy)].sum()
    walking_between_copies = float(trips_between_copies * off_diagonal(lengths).min())
    cost_per_distance = problem.cost_per_distance
    return cost_per_distance * paid_flows, lengths, cost_per_distance * walking_between_copies


def _rehearsals() -> Rehearsals:
    """Return small projects, each with a method, whose searches compile the kernels.

    Kernels are compiled apart for whole and for fractional numbers, so most come twice.
    """
    whole = rehearsal_project("single")
    fractional = rehearsal_project("single", spacing=np.pi)
    rehearsals = [
        (whole, "exact"),
        (rehearsal_project("single", max_moves=3), AUTO),
        (rehearsal_project("single", size=STATIONS_TO_ANNEAL_AT_ONCE), AUTO),
        (rehearsal_project("single", spacing=np.pi, size=STATIONS_TO_ANNEAL_AT_ONCE), AUTO),
        (fractional, AUTO),
        (rehearsal_project("single", nearest=True), AUTO),
    ]
    for project in (whole, fractional):
        rehearsals += [(project, method) for method in ("two-opt", "tabu", "elshafei")]
    return rehearsals


_PUBLISHED_METHODS = (two_opt.METHOD, tabu.METHOD, robust_tabu.METHOD, elshafei.METHOD)
_STRATEGY = Strategy(memetic_rounds, prove, branch_and_bound.MAX_LOCATIONS)
SOLVER = build_solver(_STRATEGY, _PUBLISHED_METHODS, _quick_bound, rehearsals=_rehearsals())

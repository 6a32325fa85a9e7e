"""The methods for `single`, and its quick bound."""

import numpy as np

from qapcore.base import Array
from qapcore.project import Errands
from qapcore.search import AUTO, Rehearsals
from qapcore.spaces.locations.kernels.assignment import assign, new_duals
from qapcore.spaces.locations.model import LocationsProblem
from qapcore.spaces.locations.search.heuristic import Strategy
from qapcore.spaces.locations.search.kernel_costs import cheapest_placements, off_diagonal, terms
from qapcore.spaces.locations.search.solver import assigning, tiny
from qapcore.spaces.locations.single import elshafei, robust_tabu, tabu, two_opt
from qapcore.spaces.locations.single.branch_and_bound import MOST_LOCATIONS
from qapcore.spaces.locations.single.breeder import ANNEALED_AT_ONCE, swap_rounds
from qapcore.spaces.locations.single.proof import prove

# Past this, the stronger bound would take a noticeable share of a short search.
MOST_TO_ASSIGN = 300


def _bound(problem: LocationsProblem) -> float:
    """For a large problem: the largest flows over the shortest distances, as if each pair could choose freely."""
    if len(problem.space.locations) <= MOST_TO_ASSIGN:
        return _gilmore_lawler(problem)
    flows, lengths = (
        np.sort(off_diagonal(matrix), axis=None)
        for matrix in (problem.flow, problem.space.distance)
    )
    walking = np.einsum("i,i->", flows[::-1], lengths[: len(flows)])
    return float(cheapest_placements(problem).sum() + problem.cost_per_distance * walking)


def _gilmore_lawler(problem: LocationsProblem) -> float:
    flows, distances, placement = terms(problem)
    stations, locations = problem.space.size
    own, lengths, rest = flows[0] / 2 if len(flows) == 1 else flows[0], distances[0], 0.0
    if problem.errands:
        own, lengths, rest = _to_the_nearest(problem, problem.errands)
    falling = -np.sort(-off_diagonal(own))
    least = placement + np.einsum(
        "it,kt->ik", falling, np.sort(off_diagonal(lengths))[:, : stations - 1]
    )
    least[~problem.space.allowed] = np.inf
    return rest + float(
        assign(np.ascontiguousarray(least), stations, locations, np.inf, new_duals(locations))
    )


def _to_the_nearest(problem: LocationsProblem, errands: Errands) -> tuple[Array, Array, float]:
    """Flows and lengths that bound each station's share, and a bound on the steps between `nearest` stations.

    No step to a copy is shorter than that to the nearest one. So the other end pays for them all, as one partner.
    """
    flow = errands.flows(np.zeros(len(errands.first), dtype=int))
    nearest = np.isin(np.arange(len(flow)), errands.points[errands.first])
    lengths, z = (
        np.minimum(problem.space.distance, problem.space.distance.T),
        problem.cost_per_distance,
    )
    own = (problem.flow + problem.flow.T) / 2 + (flow + flow.T) * ~nearest[:, None]
    return (
        z * own,
        lengths,
        z * float(flow[np.ix_(nearest, nearest)].sum() * off_diagonal(lengths).min()),
    )


def _rehearsals() -> Rehearsals:
    """Kernels are compiled apart for whole and for fractional numbers."""
    whole, fractional = tiny("single"), tiny("single", spacing=np.pi)
    others = [
        (project, method)
        for project in (whole, fractional)
        for method in ("two-opt", "tabu", "elshafei")
    ]
    return [
        (whole, "exact"),
        (tiny("single", max_moves=3), AUTO),
        *((tiny("single", spacing, size=ANNEALED_AT_ONCE), AUTO) for spacing in (1.0, np.pi)),
        (fractional, AUTO),
        (tiny("single", nearest=True), AUTO),
        *others,
    ]


_OWN = (two_opt.METHOD, tabu.METHOD, robust_tabu.METHOD, elshafei.METHOD)
_STRATEGY = Strategy(swap_rounds, prove, MOST_LOCATIONS)
SOLVER = assigning(_STRATEGY, _OWN, _bound, rehearsals=_rehearsals())

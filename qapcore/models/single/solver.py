"""The methods for `single`, and its quick bound."""

import numpy as np

from qapcore.models.assigned.heuristic import Strategy
from qapcore.models.assigned.kernels.assignment import assign, new_duals
from qapcore.models.assigned.problem import Assignment
from qapcore.models.assigned.solver import assigning, tiny
from qapcore.models.assigned.terms import cheapest_placements, off_diagonal, terms
from qapcore.models.single import elshafei, robust_tabu, tabu, two_opt
from qapcore.models.single.branch_and_bound import MOST_LOCATIONS, prepare, prove
from qapcore.models.single.breeder import swap_rounds
from qapcore.search import AUTO, Rehearsals

# Past this, the stronger bound would take a noticeable share of a short search.
MOST_TO_ASSIGN = 300


def _bound(problem: Assignment) -> float:
    """For a large problem: the largest flows over the shortest distances, as if each pair could choose freely."""
    if len(problem.locations) <= MOST_TO_ASSIGN:
        return _gilmore_lawler(problem)
    flows, lengths = (np.sort(off_diagonal(matrix), axis=None) for matrix in (problem.flow, problem.distance))
    walking = np.einsum("i,i->", flows[::-1], lengths[: len(flows)])
    return float(cheapest_placements(problem).sum() + problem.cost_per_distance * walking)


def _gilmore_lawler(problem: Assignment) -> float:
    flows, distances, placement = terms(problem)
    stations, locations = problem.size
    falling = -np.sort(-off_diagonal(flows[0] / 2 if len(flows) == 1 else flows[0]))
    least = placement + np.einsum("it,kt->ik", falling, np.sort(off_diagonal(distances[0]))[:, : stations - 1])
    least[~problem.allowed] = np.inf
    return float(assign(np.ascontiguousarray(least), stations, locations, np.inf, new_duals(locations)))


def _rehearsals() -> Rehearsals:
    """Kernels are compiled apart for whole and for fractional numbers."""
    whole, fractional = tiny("single"), tiny("single", spacing=np.pi)
    others = [(project, method) for project in (whole, fractional) for method in ("two-opt", "tabu", "elshafei")]
    return [(whole, "exact"), (tiny("single", max_moves=3), AUTO), (fractional, AUTO), *others]


_OWN = (two_opt.METHOD, tabu.METHOD, robust_tabu.METHOD, elshafei.METHOD)
_STRATEGY = Strategy(swap_rounds, prove, MOST_LOCATIONS, prepare)
SOLVER = assigning(_STRATEGY, _OWN, bound=_bound, rehearsals=_rehearsals())

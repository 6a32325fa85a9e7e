"""A quick lower bound for any problem. Each relaxes the rules, so it holds under them."""

import numpy as np

from qapcore.base import SLACK, Array
from qapcore.models.assigned.kernels.assignment import assign, new_duals
from qapcore.models.assigned.problem import Assignment
from qapcore.models.assigned.terms import terms

# Past these sizes the stronger bounds would take a noticeable share of a short search.
MOST_TO_ASSIGN = 300
MOST_TO_POUR = 2_000_000


def lower_bound(problem: Assignment) -> float:
    stations, locations = problem.size
    if not problem.sized and locations <= MOST_TO_ASSIGN:
        return _gilmore_lawler(problem)
    if problem.shares and stations**2 * locations <= MOST_TO_POUR:
        return _poured(problem)
    return _rearranged(problem)


def _others(matrix: Array) -> Array:
    size = len(matrix)
    return np.asarray(matrix[~np.eye(size, dtype=bool)].reshape(size, size - 1))


def _gilmore_lawler(problem: Assignment) -> float:
    flows, distances, placement = terms(problem)
    stations, locations = problem.size
    falling = -np.sort(-_others(flows[0] / 2 if len(flows) == 1 else flows[0]))
    least = placement + np.einsum("it,kt->ik", falling, np.sort(_others(distances[0]))[:, : stations - 1])
    least[~problem.allowed] = np.inf
    return float(assign(np.ascontiguousarray(least), stations, locations, np.inf, new_duals(locations)))


def _poured(problem: Assignment) -> float:
    """For station i at k, pour the others into the nearest free capacity, those with most flow for their area first."""
    flows, distances, placement = terms(problem)
    area = problem.area
    density = np.divide(
        flows[0] / 2 if len(flows) == 1 else flows[0], area, out=np.zeros_like(flows[0]), where=area > 0
    )
    order = np.argsort(-density, axis=1)
    density = np.take_along_axis(density, order, axis=1)
    poured = np.pad(np.cumsum(area[order], axis=1), ((0, 0), (1, 0)))
    least = np.where(problem.allowed, placement, np.inf)
    for k, lengths in enumerate(distances[0]):
        nearest = np.lexsort((np.arange(len(lengths)) != k, lengths))
        room = np.pad(problem.capacity[nearest] * (1 + SLACK), (1, 0))
        taken = area[:, None] if nearest[0] == k else 0.0
        walked = np.interp(poured + taken, room.cumsum(), (room * np.pad(lengths[nearest], (1, 0))).cumsum())
        least[:, k] += (density * np.diff(walked)).sum(axis=1)
    return float(least.min(axis=1).sum()) * (1 - SLACK)


def _rearranged(problem: Assignment) -> float:
    """The largest flows over the shortest distances, as if each pair could choose freely."""
    placement = problem.placement + problem.cost_per_distance * np.outer(
        problem.flow.diagonal(), problem.distance.diagonal()
    )
    cheapest = np.where(problem.allowed, placement, np.inf).min(axis=1)
    flows, lengths = _others(problem.flow).ravel(), np.sort(_others(problem.distance), axis=None)
    if problem.shares:
        return float(cheapest.sum() + problem.cost_per_distance * flows.sum() * problem.distance.min())
    if not problem.sized:
        walking = np.einsum("i,i->", np.sort(flows)[::-1], lengths[: len(flows)])
        return float(cheapest.sum() + problem.cost_per_distance * walking)
    largest_first = np.sort(problem.capacity)[::-1].cumsum()
    taken = np.searchsorted(largest_first, problem.area * (1 - SLACK)) + 1
    order = np.argsort(-flows)
    ends = np.minimum(_others(np.outer(taken, taken)).ravel()[order].cumsum(), len(lengths))
    walking = flows[order] @ np.diff(np.pad(lengths.cumsum(), (1, 0))[np.pad(ends, (1, 0))])
    zones = np.sort(np.bincount(problem.zone, problem.capacity))[::-1].cumsum()
    in_use = np.searchsorted(zones, problem.area.sum() * (1 - SLACK)) + 1
    return float(taken @ cheapest + problem.cost_per_distance * walking + problem.zone_cost * in_use) * (1 - SLACK)

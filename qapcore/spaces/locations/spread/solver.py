"""The methods for `spread`, and its quick bound."""

import numpy as np

from qapcore.base import SLACK
from qapcore.search import AUTO
from qapcore.spaces.locations.model import LocationsProblem
from qapcore.spaces.locations.search.heuristic import Strategy
from qapcore.spaces.locations.search.kernel_costs import cheapest_placements, off_diagonal
from qapcore.spaces.locations.search.solver import assigning, tiny
from qapcore.spaces.locations.spread import anneal


def _bound(problem: LocationsProblem) -> float:
    """Each station takes as few locations as it can, and the largest flows go over the shortest distances.

    A mean is at least that of as many of the shortest distances. Errands count as nothing.
    """
    flows, lengths = (
        off_diagonal(problem.flow).ravel(),
        np.sort(off_diagonal(problem.space.distance), axis=None),
    )
    taken = (
        np.searchsorted(
            np.sort(problem.space.capacity)[::-1].cumsum(), problem.space.least_area * (1 - SLACK)
        )
        + 1
    )
    order, sums = np.argsort(-flows), np.pad(lengths.cumsum(), (1, 0))
    pairs = np.minimum(off_diagonal(np.outer(taken, taken)).ravel()[order], len(lengths))
    walked = (
        sums[pairs] / pairs
        if problem.space.averages_trips
        else np.diff(sums[np.pad(np.minimum(pairs.cumsum(), len(lengths)), (1, 0))])
    )
    walking = problem.cost_per_distance * (flows[order] @ walked)
    zones = np.sort(np.bincount(problem.space.zone, problem.space.capacity))[::-1].cumsum()
    in_use = np.searchsorted(zones, problem.space.least_area.sum() * (1 - SLACK)) + 1
    return float(
        taken @ cheapest_placements(problem) + walking + problem.space.zone_cost * in_use
    ) * (1 - SLACK)


SOLVER = assigning(Strategy(anneal.search), [], _bound, rehearsals=[(tiny("spread"), AUTO)])

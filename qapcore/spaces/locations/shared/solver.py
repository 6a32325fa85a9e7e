"""The methods for `shared`, and its quick bound."""

from collections.abc import Iterator

import numpy as np

from qapcore.base import SLACK
from qapcore.search import Run
from qapcore.spaces.locations.model import LocationsProblem
from qapcore.spaces.locations.nonquadratic.breeder import errand_rounds
from qapcore.spaces.locations.search.breeder import crossing_rounds
from qapcore.spaces.locations.search.heuristic import Strategy
from qapcore.spaces.locations.search.kernel_costs import cheapest_placements, off_diagonal, terms
from qapcore.spaces.locations.search.solver import assigning, tiny
from qapcore.spaces.locations.shared import grasp_pr

# Past this, the stronger bound would take a noticeable share of a short search.
MOST_TO_POUR = 2_000_000


def _bound(problem: LocationsProblem) -> float:
    """Errands count as nothing, since their stops may share a location."""
    if len(problem.stations) ** 2 * len(problem.space.locations) <= MOST_TO_POUR:
        return _poured(problem)
    walking = (
        problem.cost_per_distance * off_diagonal(problem.flow).sum() * problem.space.distance.min()
    )
    return float(cheapest_placements(problem).sum() + walking)


def _poured(problem: LocationsProblem) -> float:
    """For station i at k, pour the others into the nearest free capacity, those with most flow for their area first."""
    flows, distances, placement = terms(problem)
    area = problem.space.least_area
    one_way = flows[0] / 2 if len(flows) == 1 else flows[0]
    density = np.divide(one_way, area, out=np.zeros_like(flows[0]), where=area > 0)
    order = np.argsort(-density, axis=1)
    density = np.take_along_axis(density, order, axis=1)
    poured = np.pad(np.cumsum(area[order], axis=1), ((0, 0), (1, 0)))
    least = np.where(problem.space.allowed, placement, np.inf)
    for k, lengths in enumerate(distances[0]):
        nearest = np.lexsort((np.arange(len(lengths)) != k, lengths))
        room = np.pad(problem.space.capacity[nearest] * (1 + SLACK), (1, 0))
        taken = area[:, None] if nearest[0] == k else 0.0
        walked = np.interp(
            poured + taken, room.cumsum(), (room * np.pad(lengths[nearest], (1, 0))).cumsum()
        )
        least[:, k] += (density * np.diff(walked)).sum(axis=1)
    return float(least.min(axis=1).sum()) * (1 - SLACK)


def _rounds(run: Run[LocationsProblem], counted: bool) -> Iterator[None]:
    return (errand_rounds if run.problem.errands else crossing_rounds)(run, counted)


_REHEARSALS = [(tiny("shared"), "grasp-pr"), (tiny("shared"), "exact")]
SOLVER = assigning(Strategy(_rounds), [grasp_pr.METHOD], _bound, rehearsals=_REHEARSALS)

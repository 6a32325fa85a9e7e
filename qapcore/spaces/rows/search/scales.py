"""The typical length and cost of a problem in rows, and the lattice of its best positions.

Tuning values are multiples of these, so that they suit a problem in any units.
"""

from typing import Any

import numpy as np

from qapcore.base import grain
from qapcore.geometry import Metric
from qapcore.spaces.rows.model import RowsProblem
from qapcore.spaces.rows.search.items import first_stations

# The widest spacing of the lattice where walks are straight or pair rules bind, as a share of the
# median width of a station.
FINE_LATTICE_SHARE = 1 / 50


def typical_width(problem: RowsProblem) -> float:
    """Return the mean width, with its clearance, of the stations that are not fixed."""
    geometry = problem.space.geometry
    stations = [station for item in problem.space.items for station in item]
    return float((geometry.width + geometry.clearance)[stations].mean())


def typical_cost(problem: RowsProblem) -> float:
    """Return the most that it costs to slide an average item by the typical width.

    The standard deviation of the placement costs is added. If nothing costs anything, this is 1.
    """
    flow = problem.even_flow
    weight = problem.cost_per_distance * (np.abs(flow).sum() - flow.trace())
    slide_cost = 2 * weight * typical_width(problem) / len(problem.space.items)
    cost = float(slide_cost + problem.placement.std())
    return cost if cost else 1.0


def lattice_spacing(problem: RowsProblem) -> float:
    """Return the length whose multiples are the positions that a search chooses from.

    Where walks run along right angles and no pair rule binds, the best positions are multiples of
    half the greatest common divisor of all lengths. Elsewhere that spacing is refined. It is never
    less than ten times the geometry's tolerance.
    """
    space = problem.space
    geometry, aisles = space.geometry, space.geometry.aisles
    lengths: list[Any] = [
        geometry.width,
        geometry.clearance,
        aisles.origin,
        aisles.length,
        aisles.corners[:, :2],
        [place[1] for place in problem.home if place],
        [rule.reach for rule in space.pair_rules],
    ]
    finest = 10 * geometry.slack
    divisor = grain(np.concatenate([np.ravel(part) for part in lengths]).round(9))
    spacing = float(divisor) / 2 if divisor else finest / 2
    if space.pair_rules or aisles.metric == Metric.STRAIGHT:
        median_width = float(np.median(geometry.width[first_stations(space)]))
        while spacing > FINE_LATTICE_SHARE * median_width:
            spacing /= 5
    return max(spacing, finest)

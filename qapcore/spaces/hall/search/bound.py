"""A lower bound: each pair keeps the distance that its sizes force, but overlaps are otherwise allowed.

That is a linear program, which sees that all trips from one door to another must cross the hall.
"""

import numpy as np

from qapcore.base import Array
from qapcore.geometry import Metric, corners_of, flat_lengths
from qapcore.spaces.hall.model import HallProblem
from qapcore.spaces.hall.search.programs import Program

# Past this many pairs with trips, the program would take a noticeable share of a short search.
MOST_PAIRS = 400
# HiGHS's optimum may be off by this share.
DOUBT = 1e-6
DIRECTIONS = 16


def _centres(problem: HallProblem, short: Array) -> tuple[Array, Array]:
    """Axis × station: the least and the most that its centre can be."""
    low = np.tile(short / 2, (2, 1))
    high, fixed = (
        np.maximum(problem.space.geometry.floor[2:, None] - low, low),
        corners_of(problem.space.fixed)[list(problem.space.pinned)],
    )
    low[:, list(problem.space.pinned)] = high[:, list(problem.space.pinned)] = (
        fixed[:, :2] + fixed[:, 2:]
    ).T / 2
    return low, high


def bound(problem: HallProblem) -> float:
    """Errands count as nothing."""
    geometry, trips = (
        problem.space.geometry,
        problem.cost_per_distance * np.triu(problem.flow + problem.flow.T, 1),
    )
    # A station may stay in a shape that it could not take anew.
    short = np.minimum(geometry.short, [min(place[2:], default=np.inf) for place in problem.home])
    (low, high), (one, other) = _centres(problem, short), np.nonzero(trips)
    apart = np.maximum(np.maximum(low[:, one] - high[:, other], low[:, other] - high[:, one]), 0)
    touching = (short[one] + short[other]) / 2 * (short[one] * short[other] > 0)
    least, trips = np.maximum(flat_lengths(apart.T, geometry.metric), touching), trips[one, other]
    by_pairs = float(trips @ least)
    if not (problem.space.pinned and 0 < len(trips) <= MOST_PAIRS):
        return by_pairs * (1 - DOUBT)
    program = Program(low.shape)
    lengths = program.lengths(trips / trips.max())
    program.require([(lengths, 1.0)], least / geometry.side)
    if geometry.metric == Metric.STRAIGHT:
        angles = np.arange(DIRECTIONS)[:, None] * 2 * np.pi / DIRECTIONS
        across, along = np.cos(angles), np.sin(angles)
    else:
        across, along = np.array([[1.0, 1, -1, -1], [1, -1, 1, -1]])[:, :, None]
    program.require(
        [
            (lengths, 1.0),
            *program.offset(0, one, other, across),
            *program.offset(1, one, other, along),
        ],
        0.0,
    )
    found = program.solved(low / geometry.side, high / geometry.side)
    return max(by_pairs, found.cost * trips.max() * geometry.side if found else 0.0) * (1 - DOUBT)

"""A lower bound: each pair keeps the distance that its sizes force, but overlaps are otherwise allowed.

That is a linear program, which sees that all trips from one door to another must cross the hall.
"""

import numpy as np

from qapcore.base import Array
from qapcore.geometry import Metric, corners_of, flat_lengths
from qapcore.spaces.hall.problem import Shaping
from qapcore.spaces.hall.programs import Program

# Past this many pairs with trips, the program would take a noticeable share of a short search.
MOST_PAIRS = 400
# HiGHS's optimum may be off by this share.
DOUBT = 1e-6
DIRECTIONS = 16


def _centres(problem: Shaping, short: Array) -> tuple[Array, Array]:
    """Axis × station: the least and the most that its centre can be."""
    low = np.tile(short / 2, (2, 1))
    high, fixed = (
        np.maximum(problem.space.floor[2:, None] - low, low),
        corners_of(problem.fixed)[list(problem.pinned)],
    )
    low[:, list(problem.pinned)] = high[:, list(problem.pinned)] = (
        fixed[:, :2] + fixed[:, 2:]
    ).T / 2
    return low, high


def bound(problem: Shaping) -> float:
    """Errands count as nothing."""
    space, trips = (
        problem.space,
        problem.cost_per_distance * np.triu(problem.flow + problem.flow.T, 1),
    )
    # A station may stay in a shape that it could not take anew.
    short = np.minimum(space.short, [min(place[2:], default=np.inf) for place in problem.home])
    (low, high), (one, other) = _centres(problem, short), np.nonzero(trips)
    apart = np.maximum(np.maximum(low[:, one] - high[:, other], low[:, other] - high[:, one]), 0)
    touching = (short[one] + short[other]) / 2 * (short[one] * short[other] > 0)
    least, trips = np.maximum(flat_lengths(apart.T, space.metric), touching), trips[one, other]
    by_pairs = float(trips @ least)
    if not (problem.pinned and 0 < len(trips) <= MOST_PAIRS):
        return by_pairs * (1 - DOUBT)
    program = Program(low.shape)
    lengths = program.lengths(trips / trips.max())
    program.require([(lengths, 1.0)], least / space.side)
    if space.metric == Metric.STRAIGHT:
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
    found = program.solved(low / space.side, high / space.side)
    return max(by_pairs, found.cost * trips.max() * space.side if found else 0.0) * (1 - DOUBT)

"""A lower bound: each pair keeps the distance that its sizes force, but blocks may overlap.

With fixed stations, that relaxation is solved as a linear program, which sees that all trips from
one door to another must cross the hall.
"""

from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.geometry import Metric, corners_of, flat_lengths
from qapcore.geometry.rectangles import box_gaps
from qapcore.spaces.hall.geometry import HallGeometry
from qapcore.spaces.hall.kernels.boxes import X, Y
from qapcore.spaces.hall.model import HallModel, HallProblem
from qapcore.spaces.hall.search.linear_program import BoxProgram, LinearTerm

# Past this many pairs with trips, the program would take a noticeable share of a short search.
MAX_PAIRS_FOR_PROGRAM = 400
# HiGHS's optimum may be off by this share, so the bound is lowered by as much.
SAFETY_MARGIN = 1e-6
# A straight distance is at least its projection on each of this many directions.
STRAIGHT_DIRECTIONS = 16


class _LinkedPairs(NamedTuple):
    """The pairs of stations with trips between them. Each array has an entry for each pair."""

    first: Array
    second: Array
    cost_per_length: Array
    least_distance: Array


def lower_bound(problem: HallProblem) -> float:
    """Return a cost that no layout is below, for flows of 0 or more. Errands count as nothing."""
    space = problem.space
    geometry = space.geometry
    # A station may stay in a shape that it could not take anew.
    todays_short_sides = [min(place[2:], default=np.inf) for place in problem.home]
    short_sides = np.minimum(geometry.short, todays_short_sides)
    ranges = _centre_ranges(space, short_sides)
    pairs = _linked_pairs(problem, short_sides, ranges)
    bound = float(pairs.cost_per_length @ pairs.least_distance)
    if space.pinned and 0 < len(pairs.first) <= MAX_PAIRS_FOR_PROGRAM:
        bound = max(bound, _program_bound(geometry, pairs, ranges))
    return bound * (1 - SAFETY_MARGIN)


def _centre_ranges(space: HallModel, short_sides: Array) -> Array:
    """Return for each station the box in which its centre must lie. A fixed one's is a point."""
    low = np.column_stack([short_sides / 2, short_sides / 2])
    high = np.maximum(space.geometry.floor[2:] - low, low)
    pinned = list(space.pinned)
    fixed = corners_of(space.fixed)[pinned]
    low[pinned] = high[pinned] = (fixed[:, :2] + fixed[:, 2:]) / 2
    return np.hstack([low, high])


def _linked_pairs(problem: HallProblem, short_sides: Array, ranges: Array) -> _LinkedPairs:
    """Return the pairs with trips, each with the least distance that its centres can have.

    That is the gap between the centres' `ranges`, or the distance at which two blocks touch.
    """
    costs = problem.cost_per_distance * np.triu(problem.flow + problem.flow.T, 1)
    first, second = np.nonzero(costs)
    range_gaps = np.maximum(box_gaps(ranges[first], ranges[second]), 0)
    between_ranges = flat_lengths(range_gaps, problem.space.geometry.metric)
    # A door may lie anywhere in a block.
    are_blocks = short_sides[first] * short_sides[second] > 0
    touching = np.where(are_blocks, (short_sides[first] + short_sides[second]) / 2, 0.0)
    return _LinkedPairs(first, second, costs[first, second], np.maximum(between_ranges, touching))


def _program_bound(geometry: HallGeometry, pairs: _LinkedPairs, ranges: Array) -> float:
    """Return the least cost of centres within their `ranges`, or 0 if HiGHS finds no optimum.

    Each pair pays for the distance between its centres, or for its least distance if that is more.
    """
    low, high = ranges[:, :2].T, ranges[:, 2:].T
    program = BoxProgram(low.shape)
    cost_scale = pairs.cost_per_length.max()
    lengths = LinearTerm(program.add_lengths(pairs.cost_per_length / cost_scale), 1.0)
    program.require([lengths], pairs.least_distance / geometry.side)
    if geometry.metric == Metric.STRAIGHT:
        angles = np.arange(STRAIGHT_DIRECTIONS) * 2 * np.pi / STRAIGHT_DIRECTIONS
        factors_x, factors_y = np.cos(angles), np.sin(angles)
    else:
        factors_x = np.array([1.0, 1.0, -1.0, -1.0])
        factors_y = np.array([1.0, -1.0, 1.0, -1.0])
    offset_x = program.offset(X, pairs.first, pairs.second, factors_x[:, None])
    offset_y = program.offset(Y, pairs.first, pairs.second, factors_y[:, None])
    program.require([lengths, *offset_x, *offset_y], 0.0)
    solution = program.solve(low / geometry.side, high / geometry.side)
    return solution.cost * cost_scale * geometry.side if solution else 0.0

"""The best shapes and places for blocks that keep their sides of each other: a linear program.

A given area is a hyperbola in the half sides. Its chords lie on the safe side, and the present
shape is an end of two chords, so the present layout stays feasible. Each other curve is replaced by
lines that are exact where the blocks are now, and safe for a rule.

Boxes and lengths are as the kernels hold them.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from qapcore.base import Array
from qapcore.geometry.rectangles import box_gaps
from qapcore.search.kernels.geometry import CLEAR_OF, WITHIN
from qapcore.spaces.hall.kernels.boxes import (
    FIRST_BOX,
    HALF_DEPTH,
    HALF_WIDTH,
    HAS_ALTERNATIVE,
    INSIDE,
    KIND,
    OUTSIDE,
    SECOND_BOX,
    TOLERANCE,
    HallArrays,
    X,
    Y,
    gaps_between,
)
from qapcore.spaces.hall.search.arrays import corners_of_centred
from qapcore.spaces.hall.search.linear_program import BoxProgram, LinearTerm

# The ends of the chords, each as the logarithm of its width over the present width. The outermost
# two are so far out that they are clipped to the station's narrowest and widest shape.
CHORD_ENDS = np.array(
    [-9, -0.9, -0.6, -0.4, -0.24, -0.12, -0.04, 0, 0.04, 0.12, 0.24, 0.4, 0.6, 0.9, 9]
)
# A straight trip is measured by its longest projection on these directions, which are in radians
# from its present direction.
PROJECTION_ANGLES = np.array([0, -0.12, 0.12, -0.4, 0.4, -0.9, 0.9, -1.6, 1.6, math.pi])
# For straight distances, the circle of a rule `within` is replaced by a polygon of so many corners.
CIRCLE_CORNERS = 32
# This is added to a gap when the axes are drawn, so that one along which blocks touch has a chance.
GAP_BIAS = 0.01


class _SizingProgram(BoxProgram):
    """A linear program on boxes that knows where they are now, as `present`."""

    def __init__(self, present: Array) -> None:
        super().__init__(present.shape)
        self.present = present

    def gap(self, axis: int, box: Any, other: Any, factor: Any = 1.0) -> list[LinearTerm]:
        """Return the terms of `factor` × the gap along an axis, for boxes that keep their order."""
        sign = np.where(self.present[axis, box] >= self.present[axis, other], 1.0, -1.0)
        return [
            *self.offset(axis, box, other, sign * factor),
            LinearTerm(self.coordinate(HALF_WIDTH + axis, box), -factor),
            LinearTerm(self.coordinate(HALF_WIDTH + axis, other), -factor),
        ]

    def projection(self, box: Any, other: Any, factor_x: Any, factor_y: Any) -> list[LinearTerm]:
        """Return the terms of the offset between two centres, times a vector."""
        return [*self.offset(X, box, other, factor_x), *self.offset(Y, box, other, factor_y)]


def optimise_sizes(
    hall: HallArrays, boxes: Array, is_free: Array, spread: float, random: np.random.Generator
) -> Array | None:
    """Return the cheapest boxes in which blocks keep their sides of each other, or None if none.

    Only the stations marked in `is_free` move or change shape. With a `spread` under 1, the chords
    are shorter, so shapes near the present ones waste less floor.
    """
    program = _SizingProgram(boxes)
    free = np.flatnonzero(is_free)
    flexible = free[~hall.is_rigid[free]]
    is_separated = _draw_separating_axes(hall, boxes, random)
    for axis in (X, Y):
        _require_order(program, axis, is_separated[axis], is_free)
        _require_within_hall(program, hall, axis, free)
    _add_trip_costs(program, hall, is_free, is_separated)
    _require_areas(program, hall, flexible, spread)
    for rule in _binding_rules(hall, boxes):
        _require_rule(program, hall, rule)

    min_half_side = hall.short_side[flexible] / 2
    max_half_side = hall.long_side[flexible] / 2
    low, high = boxes.copy(), boxes.copy()
    low[:2, free], high[:2, free] = 0, 1
    low[2:, flexible], high[2:, flexible] = min_half_side, max_half_side
    solution = program.solve(low, high)
    if solution is None:
        return None
    # A chord gives a little more area than is needed, so the blocks shrink to their exact areas.
    sized = solution.coordinates
    quarter_area = hall.area[flexible] / 4
    half_width = np.clip(quarter_area / sized[HALF_DEPTH, flexible], min_half_side, max_half_side)
    sized[HALF_WIDTH, flexible] = half_width
    sized[HALF_DEPTH, flexible] = quarter_area / half_width
    return sized


# Blocks stay apart, within the hall, and as large as they must be


def _draw_separating_axes(hall: HallArrays, boxes: Array, random: np.random.Generator) -> Array:
    """Say, axis × station × station, along which one axis each pair of blocks is to stay apart.

    For two that lie corner to corner, the axis is drawn, and a wider gap is more likely. A door is
    kept apart from nothing.
    """
    corners = corners_of_centred(boxes)[: len(hall.area)]
    gaps = np.moveaxis(box_gaps(corners[:, None], corners), -1, 0)
    draws = np.asarray(random.random(gaps.shape))
    symmetric_draws = draws + draws.transpose(0, 2, 1)
    scores = np.where(gaps < -TOLERANCE, gaps, (gaps + GAP_BIAS) * symmetric_draws)
    chosen_axis = scores.argmax(axis=0)
    is_block = hall.area > 0
    return np.asarray(np.array([chosen_axis == X, chosen_axis == Y]) & np.outer(is_block, is_block))


def _require_order(program: _SizingProgram, axis: int, is_separated: Array, is_free: Array) -> None:
    """Keep the pairs that are marked in `is_separated` apart along an axis, in their order."""
    centres = program.present[axis, : len(is_free)]
    is_before = is_separated & (centres[:, None] < centres)
    # If a is before b, and b before c, then a and c need no constraint.
    is_implied = is_before.astype(np.float32) @ is_before.astype(np.float32) > 0
    either_is_free = is_free[:, None] | is_free
    earlier, later = np.nonzero(is_before & ~is_implied & either_is_free)
    program.require(program.gap(axis, earlier, later), 0.0)


def _require_within_hall(
    program: _SizingProgram, hall: HallArrays, axis: int, stations: Array
) -> None:
    """Keep these stations between the hall's two walls along an axis."""
    centre = program.coordinate(axis, stations)
    less_half_side = LinearTerm(program.coordinate(HALF_WIDTH + axis, stations), -1.0)
    far_wall = hall.width if axis == X else hall.depth
    program.require([LinearTerm(centre, 1.0), less_half_side], 0.0)
    program.require([LinearTerm(centre, -1.0), less_half_side], -far_wall)


def _require_areas(
    program: _SizingProgram, hall: HallArrays, flexible: Array, spread: float
) -> None:
    """Give each flexible station at least its area, by the chords of its hyperbola.

    `spread` scales the distance of the inner chords' ends from the present shape.
    """
    log_ratios = np.where(np.abs(CHORD_ENDS) > 1, CHORD_ENDS, CHORD_ENDS * spread)
    half_widths = np.clip(
        program.present[HALF_WIDTH, flexible, None] * np.exp(log_ratios),
        hall.short_side[flexible, None] / 2,
        hall.long_side[flexible, None] / 2,
    )
    rows, chords = np.nonzero(np.diff(half_widths) > TOLERANCE)
    stations = flexible[rows]
    start, end = half_widths[rows, chords], half_widths[rows, chords + 1]
    # The chord of u · v = c from u₁ to u₂ is v + c · u / (u₁ · u₂) = c · (u₁ + u₂) / (u₁ · u₂).
    slope = hall.area[stations] / 4 / (start * end)
    terms = [
        LinearTerm(program.coordinate(HALF_DEPTH, stations), 1.0),
        LinearTerm(program.coordinate(HALF_WIDTH, stations), slope),
    ]
    program.require(terms, slope * (start + end))


# The objective


def _distance_gradient(hall: HallArrays, offsets: Array) -> Array:
    """Return the gradient of the distance at these offsets, whose first axis is X and Y.

    Any offset times the gradient is at most that offset's length, and equals it at these offsets.
    """
    if hall.is_straight:
        return np.asarray(offsets / np.maximum(np.hypot(offsets[X], offsets[Y]), TOLERANCE))
    return np.where(offsets < 0, -1.0, 1.0)


def _add_trip_costs(
    program: _SizingProgram, hall: HallArrays, is_free: Array, is_separated: Array
) -> None:
    """Make trips × distance the objective, over the pairs of which at least one is free.

    A distance counts as linear in the centres for a pair that repels, and along right angles for an
    axis on which the pair keeps its order. Any other distance needs a length variable.
    """
    stations = np.repeat(np.arange(len(is_free)), np.diff(hall.first_link))
    partners = hall.partner.astype(int)
    is_counted = (stations < partners) & (is_free[stations] | is_free[partners])
    stations, partners = stations[is_counted], partners[is_counted]
    trips = hall.trips[is_counted]
    offsets = program.present[:2, stations] - program.present[:2, partners]

    is_linear = np.array([trips < 0, trips < 0])
    if not hall.is_straight:
        is_linear |= is_separated[:, stations, partners]
    slopes = np.where(is_linear, _distance_gradient(hall, offsets) * trips, 0.0)
    for axis in (X, Y):
        for variables, coefficients in program.offset(axis, stations, partners, slopes[axis]):
            np.add.at(program.coordinate_costs, variables, coefficients)

    if hall.is_straight:
        pairs = ~is_linear[X]
        lengths = LinearTerm(program.add_lengths(trips[pairs]), 1.0)
        angles = np.arctan2(offsets[Y, pairs], offsets[X, pairs]) + PROJECTION_ANGLES[:, None]
        less_projection = program.projection(
            stations[pairs], partners[pairs], -np.cos(angles), -np.sin(angles)
        )
        program.require([lengths, *less_projection], 0.0)
        return
    both_signs = np.array([[1.0], [-1.0]])
    for axis in (X, Y):
        pairs = ~is_linear[axis]
        lengths = LinearTerm(program.add_lengths(trips[pairs]), 1.0)
        signed_offset = program.offset(axis, stations[pairs], partners[pairs], both_signs)
        program.require([lengths, *signed_offset], 0.0)


# Rules


def _binding_rules(hall: HallArrays, boxes: Array) -> Iterator[int]:
    """Yield the rows of `hall.rules` that the program is to keep.

    Of alternative regions, that is the one which the station reaches out of the least.
    """

    def overhang(rule: int) -> float:
        station, region = hall.rules[rule, FIRST_BOX], hall.rules[rule, SECOND_BOX]
        centre_offsets = np.abs(boxes[:2, station] - boxes[:2, region])
        return float((centre_offsets + boxes[2:, station] - boxes[2:, region]).max())

    alternatives = []
    for rule in range(len(hall.rules)):
        alternatives.append(rule)
        if not hall.rules[rule, HAS_ALTERNATIVE]:
            yield min(alternatives, key=overhang)
            alternatives = []


def _require_rule(program: _SizingProgram, hall: HallArrays, rule: int) -> None:
    """Add linear constraints that are enough to keep one row of `hall.rules`."""
    boxes = program.present
    first, second = hall.rules[rule, FIRST_BOX], hall.rules[rule, SECOND_BOX]
    kind = hall.rules[rule, KIND]
    distance = hall.rule_distance[rule]
    gaps = np.array(gaps_between(boxes, first, boxes, second))
    if kind == INSIDE:
        for axis in (X, Y):
            signed_offset = program.offset(axis, first, second, np.array([1.0, -1.0]))
            leeway = program.offset(HALF_WIDTH + axis, second, first, 1.0)
            program.require([*signed_offset, *leeway], 0.0)
    elif kind == OUTSIDE or (kind == CLEAR_OF and gaps.min() <= 0):
        program.require(program.gap(int(gaps.argmax()), first, second), distance)
    elif kind == CLEAR_OF:
        # The two lie corner to corner, so the gap is measured in its present direction.
        factor_x, factor_y = gaps / np.hypot(*gaps)
        gap_x = program.gap(X, first, second, factor_x)
        gap_y = program.gap(Y, first, second, factor_y)
        program.require([*gap_x, *gap_y], distance)
    else:
        factor_x, factor_y = _distance_gradient(hall, boxes[:2, first] - boxes[:2, second])
        if kind == WITHIN:
            # The offset stays in a polygon: the diamond of right angles itself, or one within the
            # circle that has a corner in the present direction.
            corners = CIRCLE_CORNERS if hall.is_straight else 4
            first_corner = math.atan2(factor_y, factor_x) if hall.is_straight else 0.0
            normals = first_corner + (np.arange(corners) + 0.5) * 2 * math.pi / corners
            projection = program.projection(first, second, np.cos(normals), np.sin(normals))
            program.require(projection, -distance * math.cos(math.pi / corners))
        else:
            program.require(program.projection(first, second, factor_x, factor_y), distance)

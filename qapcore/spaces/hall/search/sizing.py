"""The best sizes and places for blocks that keep their sides of each other: a linear program.

An area is a hyperbola in the half sides. Its chords lie on the safe side, and the present shape is an end of two, so
the present layout stays feasible. Each other curve is replaced by lines that are safe, and exact where things are now.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from qapcore.base import Array
from qapcore.search.kernels import geometry
from qapcore.spaces.hall.kernels import boxes as kernels
from qapcore.spaces.hall.kernels.boxes import HALF_DEPTH, HALF_WIDTH, Site, X, Y
from qapcore.spaces.hall.search.programs import Program, Term

# The ends of the chords, as the logarithm of their width over the present one.
CHORDS = np.array(
    [-9, -0.9, -0.6, -0.4, -0.24, -0.12, -0.04, 0, 0.04, 0.12, 0.24, 0.4, 0.6, 0.9, 9]
)
# For straight lines: directions that are measured, from the present one.
ANGLES = (0, -0.12, 0.12, -0.4, 0.4, -0.9, 0.9, -1.6, 1.6, math.pi)


class _Program(Program):
    def __init__(self, now: Array) -> None:
        super().__init__(now.shape)
        self.now = now

    def gap(self, axis: Any, one: Any, other: Any, times: Any = 1.0) -> list[Term]:
        """Between two boxes, on the sides of each other where they are now."""
        sign = np.where(self.now[axis, one] >= self.now[axis, other], 1.0, -1.0)
        halves = [(self.figure(2 + axis, box), -times) for box in (one, other)]
        return [*self.offset(axis, one, other, sign * times), *halves]


def _gaps(boxes: Array) -> Array:
    """Axis × box × box."""
    return np.asarray(
        np.abs(boxes[:2, :, None] - boxes[:2, None]) - boxes[2:, :, None] - boxes[2:, None]
    )


def _keep_sides(
    program: _Program, site: Site, is_free: Array, random: np.random.Generator
) -> Array:
    """Two that lie corner to corner keep one side or the other. Returns axis × station × station: which they keep."""
    boxes, is_solid = program.now[:, : len(is_free)], site.area > 0
    gaps = _gaps(boxes)
    chance = np.asarray(random.random(gaps.shape))
    scores = np.where(
        gaps < -kernels.HAIR, gaps, (gaps + 0.01) * (chance + chance.transpose(0, 2, 1))
    )
    sides = (np.arange(2)[:, None, None] == scores.argmax(axis=0)) & is_solid[:, None] & is_solid
    for axis in (X, Y):
        before = sides[axis] & (boxes[axis, :, None] < boxes[axis])
        # What follows from two others needs no row.
        follows = before.astype(np.float32) @ before.astype(np.float32) > 0
        program.require(
            program.gap(axis, *np.nonzero(before & ~follows & (is_free[:, None] | is_free))), 0.0
        )
        free = np.flatnonzero(is_free)
        centre, half = program.figure(axis, free), program.figure(2 + axis, free)
        program.require([(centre, 1.0), (half, -1.0)], 0.0)
        program.require([(centre, -1.0), (half, -1.0)], -(site.width, site.depth)[axis])
    return np.asarray(sides)


def _keep_areas(program: _Program, site: Site, soft: Array, spread: float) -> None:
    steps = np.where(np.abs(CHORDS) > 1, CHORDS, CHORDS * spread)
    ends = program.now[HALF_WIDTH, soft, None] * np.exp(steps)
    ends = np.clip(ends, site.short[soft, None] / 2, site.long[soft, None] / 2)
    # The chord of u · v = c from u₁ to u₂ is v + c · u / (u₁ · u₂) = c · (u₁ + u₂) / (u₁ · u₂).
    at, chord = np.nonzero(np.diff(ends) > kernels.HAIR)
    one, other, own = ends[at, chord], ends[at, chord + 1], soft[at]
    slope = site.area[own] / 4 / (one * other)
    terms = [(program.figure(HALF_DEPTH, own), 1.0), (program.figure(HALF_WIDTH, own), slope)]
    program.require(terms, slope * (one + other))


def _direction(site: Site, offsets: Array) -> Array:
    """The gradient of the length, which is never more than the length along it."""
    lengths = np.hypot(*offsets)
    return np.asarray(
        offsets / np.maximum(lengths, kernels.HAIR)
        if site.straight
        else np.where(offsets < 0, -1.0, 1.0)
    )


def _price_trips(program: _Program, site: Site, is_free: Array, sides: Array) -> None:
    own, partner = (
        np.repeat(np.arange(len(is_free)), np.diff(site.first_link)),
        site.partner.astype(int),
    )
    counts = (own < partner) & (is_free[own] | is_free[partner])
    own, partner, trips = own[counts], partner[counts], site.trips[counts]
    offsets = program.now[:2, own] - program.now[:2, partner]
    is_linear = (trips < 0) | (sides[:, own, partner] & (not site.straight))
    for axis, slope in enumerate(_direction(site, offsets) * trips * is_linear):
        for variables, factors in program.offset(axis, own, partner, slope):
            np.add.at(program.prices[0], variables, factors)
    for axis in (X,) if site.straight else (X, Y):
        bent = ~is_linear[axis]
        ends, lengths = (own[bent], partner[bent]), program.lengths(trips[bent])
        if site.straight:
            angles = np.arctan2(*offsets[::-1, bent]) + np.array(ANGLES)[:, None]
            along = [
                *program.offset(X, *ends, -np.cos(angles)),
                *program.offset(Y, *ends, -np.sin(angles)),
            ]
        else:
            along = program.offset(axis, *ends, np.array([[1.0], [-1.0]]))
        program.require([(lengths, 1.0), *along], 0.0)


def _alternatives(site: Site) -> Iterator[range]:
    ends = np.flatnonzero(site.rules[:, kernels.HAS_ALTERNATIVE] == 0) + 1
    return map(range, [0, *ends], ends)


def _keep_rules(program: _Program, site: Site) -> None:
    boxes = program.now

    def outside(rule: int) -> float:
        one, other = site.rules[rule, :2]
        return float(
            (np.abs(boxes[:2, one] - boxes[:2, other]) + boxes[2:, one] - boxes[2:, other]).max()
        )

    for rule in (min(own, key=outside) for own in _alternatives(site)):
        (one, other, kind, _), reach = site.rules[rule], site.reach[rule]
        offsets = boxes[:2, one] - boxes[:2, other]
        gaps = np.abs(offsets) - boxes[2:, one] - boxes[2:, other]
        if kind == kernels.INSIDE:
            for axis in (X, Y):
                halves = program.offset(2 + axis, other, one, 1.0)
                program.require(
                    [*program.offset(axis, one, other, np.array([1.0, -1.0])), *halves], 0.0
                )
        elif kind == kernels.OUTSIDE or (kind == geometry.CLEAR_OF and gaps.min() <= 0):
            program.require(program.gap(int(gaps.argmax()), one, other), reach)
        elif kind == geometry.CLEAR_OF:
            across, along = gaps / np.hypot(*gaps)
            program.require(
                [*program.gap(X, one, other, across), *program.gap(Y, one, other, along)], reach
            )
        else:
            across, along = _direction(site, offsets)
            if kind == geometry.WITHIN:
                # The polygon in the circle, or the diamond itself.
                corners, first = (32, math.atan2(along, across)) if site.straight else (4, 0.0)
                angles = first + (np.arange(corners) + 0.5) * 2 * math.pi / corners
                across, along, reach = (
                    np.cos(angles),
                    np.sin(angles),
                    -reach * math.cos(math.pi / corners),
                )
            program.require(
                [*program.offset(X, one, other, across), *program.offset(Y, one, other, along)],
                reach,
            )


def resized(
    site: Site, boxes: Array, is_free: Array, spread: float, random: np.random.Generator
) -> Array | None:
    """None if there is no such layout. With a `spread` under 1, shapes near the present ones are followed closely."""
    program, free = _Program(boxes), np.flatnonzero(is_free)
    soft = free[~site.rigid[free]]
    _price_trips(program, site, is_free, _keep_sides(program, site, is_free, random))
    _keep_areas(program, site, soft, spread)
    _keep_rules(program, site)
    low, high = boxes.copy(), boxes.copy()
    low[:2, free], high[:2, free] = 0, 1
    low[2:, soft], high[2:, soft] = site.short[soft] / 2, site.long[soft] / 2
    if (solution := program.solved(low, high)) is None:
        return None
    found = solution.figures
    # A chord gives a little more area than is needed.
    area, depth = site.area[soft] / 4, found[HALF_DEPTH, soft]
    found[HALF_WIDTH, soft] = np.clip(area / depth, low[HALF_WIDTH, soft], high[HALF_WIDTH, soft])
    found[HALF_DEPTH, soft] = area / found[HALF_WIDTH, soft]
    return found

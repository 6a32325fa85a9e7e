"""Distances, gaps and pair rules for the kernels of spaces in which stations are rectangles."""

import math

from qapcore.search.kernels.jit import helper

# The kinds of rule between two stations. WITHIN and APART limit the walk between the two, and
# CLEAR_OF limits the straight distance between their footprints.
WITHIN = 0
APART = 1
CLEAR_OF = 2


@helper
def planar_distance(is_straight: bool, offset_x: float, offset_y: float) -> float:
    """Return the length of an offset: in a straight line, or else along right angles."""
    if is_straight:
        return math.sqrt(offset_x * offset_x + offset_y * offset_y)
    return abs(offset_x) + abs(offset_y)


@helper
def axis_gap(centre_offset: float, half_side: float, other_half_side: float) -> float:
    """Return the gap between two rectangles along one axis, which is negative for an overlap.

    The rectangles themselves overlap only if their gaps along both axes are negative.
    """
    return abs(centre_offset) - half_side - other_half_side


@helper
def clear_distance(gap_x: float, gap_y: float) -> float:
    """Return the shortest distance between two rectangles from their two `axis_gap`s.

    It is 0 if the rectangles touch or overlap.
    """
    return planar_distance(True, max(gap_x, 0.0), max(gap_y, 0.0))


@helper
def pair_rule_violation(kind: int, distance: float, limit: float) -> float:
    """Return the length by which a distance violates a pair rule: 0 or less if it satisfies it.

    `limit` is the greatest distance for WITHIN, and the least for APART and CLEAR_OF.
    """
    return distance - limit if kind == WITHIN else limit - distance

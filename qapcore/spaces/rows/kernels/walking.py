"""Walks between the stations' fronts, and the pair rules and errands that depend on them."""

from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.search.kernels import helper
from qapcore.search.kernels.errands import errand_length
from qapcore.search.kernels.geometry import (
    CLEAR_OF,
    axis_gap,
    clear_distance,
    pair_rule_violation,
    planar_distance,
)
from qapcore.spaces.rows.kernels.data import RowsData

# Longer than any walk. It is finite, so that 0 times it is 0.
_TOO_FAR = 1e300


class FrontPoints(NamedTuple):
    """Where the middle of each station's front is now.

    The arrays have two entries for each of the n stations. Entry i is the point of station i, and
    entry n + i is its trial point, which is where the station would be after a slide.
    """

    row: Array
    segment: Array
    position: Array  # the distance from the start of the row
    x: Array
    y: Array
    errand_workspace: Array  # 2 × the most copies of one stop, for `errand_length`


@helper
def locate(data: RowsData, points: FrontPoints, point: int, row: int, position: float) -> None:
    """Put a point at a position in a row, or at the row's nearer end if that lies outside it."""
    segment = data.first_cut[row]
    last_cut = data.first_cut[row + 1] - 1
    position = min(max(position, 0.0), data.cut_position[last_cut])
    while segment + 1 < last_cut and data.cut_position[segment + 1] <= position:
        segment += 1
    points.row[point] = row
    points.segment[point] = segment
    points.position[point] = position
    points.x[point] = data.origin[row, 0] + position * data.along[row, 0]
    points.y[point] = data.origin[row, 1] + position * data.along[row, 1]


@helper
def walk_length(data: RowsData, points: FrontPoints, point: int, other: int) -> float:
    """Return the length of the shortest walk between two points.

    Along right angles the length is exact. For a straight walk that bends round an obstacle it is
    an estimate: the bilinear interpolation of the walks between the ends of the two segments.
    """
    # Unsigned indexes spare numba its test for negative ones.
    i, j = np.uint32(point), np.uint32(other)
    low_i, low_j = np.uint32(points.segment[i]), np.uint32(points.segment[j])
    offset_x, offset_y = abs(points.x[i] - points.x[j]), abs(points.y[i] - points.y[j])
    if data.is_straight and data.unhindered[low_i, low_j]:
        return planar_distance(True, offset_x, offset_y)
    if data.is_open:
        return float(offset_x + offset_y)

    # Each point lies between a low cut and a high cut.
    high_i, high_j = np.uint32(low_i + 1), np.uint32(low_j + 1)
    i_to_low = points.position[i] - data.cut_position[low_i]
    i_to_high = data.cut_position[high_i] - points.position[i]
    j_to_low = points.position[j] - data.cut_position[low_j]
    j_to_high = data.cut_position[high_j] - points.position[j]
    between = data.cut_distance

    # `from_low` and `from_high` are the walks from the two cuts of i to the point j.
    if data.is_straight:
        share_i = i_to_low / (i_to_low + i_to_high + data.slack)
        share_j = j_to_low / (j_to_low + j_to_high + data.slack)
        low_low, low_high = between[low_i, low_j], between[low_i, high_j]
        high_low, high_high = between[high_i, low_j], between[high_i, high_j]
        from_low = low_low + share_j * (low_high - low_low)
        from_high = high_low + share_j * (high_high - high_low)
        return float(from_low + share_i * (from_high - from_low))
    from_low = min(between[low_i, low_j] + j_to_low, between[low_i, high_j] + j_to_high)
    from_high = min(between[high_i, low_j] + j_to_low, between[high_i, high_j] + j_to_high)
    by_cuts = min(i_to_low + from_low, i_to_high + from_high)
    # This has no branch, for speed: the processor cannot predict which walks are hindered.
    direct = offset_x + offset_y + (1 - data.unhindered[low_i, low_j]) * _TOO_FAR
    return float(min(by_cuts, direct))


@helper
def _footprint_gap(data: RowsData, points: FrontPoints, point: int, other: int, axis: int) -> float:
    """Return the gap between the footprints behind two points, along x (axis 0) or y (axis 1).

    The gap is negative for an overlap. Either point may be a trial point.
    """
    station_count = len(data.item_of)
    coordinate = points.x if axis == 0 else points.y
    centre_offset = coordinate[point] - coordinate[other]
    half_sides = 0.0
    for front, sign in ((point, 1.0), (other, -1.0)):
        row = points.row[front]
        station = front % station_count
        half_depth = data.depth[station, row] / 2
        centre_offset += sign * data.inward[row, axis] * half_depth
        half_sides += data.half_width[station] if data.along[row, axis] else half_depth
    return float(axis_gap(centre_offset, half_sides, 0.0))


@helper
def rule_violation(data: RowsData, points: FrontPoints, rule: int, point: int, other: int) -> float:
    """Return the length by which two points violate a pair rule, or 0 if they satisfy it.

    Any violation counts one `position_step` more, so that a search does not keep a small one.
    """
    if data.rule_kind[rule] == CLEAR_OF:
        gap_x = _footprint_gap(data, points, point, other, 0)
        gap_y = _footprint_gap(data, points, point, other, 1)
        distance = clear_distance(gap_x, gap_y)
    else:
        distance = walk_length(data, points, point, other)
    excess = pair_rule_violation(data.rule_kind[rule], distance, data.rule_reach[rule])
    return float(excess + data.position_step) if excess > data.slack else 0.0


@helper
def total_violation(data: RowsData, points: FrontPoints) -> float:
    """Return the sum of the lengths by which the points violate the pair rules."""
    total = 0.0
    for rule in range(len(data.rule_kind)):
        point, other = data.rule_points[rule, 0], data.rule_points[rule, 1]
        total += rule_violation(data, points, rule, point, other)
    return total


@helper
def _distance(floor: tuple[RowsData, FrontPoints], point: int, other: int) -> float:
    """Return the walk between two points, with the arguments that `errand_length` gives."""
    return walk_length(floor[0], floor[1], np.int64(point), np.int64(other))


@helper
def errands_cost(data: RowsData, points: FrontPoints) -> float:
    """Return the cost of all errands, each by way of the copies that make it shortest."""
    total = 0.0
    for errand in range(len(data.errands.trips)):
        length = errand_length(
            data.errands, errand, _distance, (data, points), points.errand_workspace
        )
        total += data.errands.trips[errand] * length
    return total

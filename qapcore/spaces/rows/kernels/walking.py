"""The cost of a layout in rows, as the kernels see it.

An item is a station or a bank, and a point the middle of one station's front. Items stand in stretches: the parts of
the rows that fixed stations leave. Rows are cut wherever a corner lies beside them, so a walk along right angles either
runs unhindered or leaves each of its two segments by an end.
"""

from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.search.kernels import helper
from qapcore.search.kernels.errands import ErrandTable, errand_length
from qapcore.search.kernels.geometry import (
    CLEAR_OF,
    clear_distance,
    pair_rule_violation,
    planar_distance,
)

NOWHERE, FAR = -1, 1e300


class Site(NamedTuple):
    # Rows
    origin: Array
    along: Array
    inward: Array
    first_cut: Array
    # Cuts. A segment has the number of the cut at which it starts.
    cut_at: Array
    between: Array
    unhindered: Array  # segment × segment
    is_open: bool  # is every walk unhindered?
    straight: bool
    # Stretches. A clearance at an end is that of the fixed station there, or NOWHERE.
    row: Array
    low: Array
    high: Array
    low_clearance: Array
    high_clearance: Array
    # Items, which have the points from `first` up to `last`.
    first: Array
    last: Array
    width: Array
    clearance: Array
    price: Array  # item × stretch; infinite where it may not stand
    staying: Array  # item × stretch: how many of its stations stand there today
    home_at: Array  # item × stretch: where it would then start
    # Points
    item: Array  # or NOWHERE, for a fixed one
    offset: Array
    half_width: Array
    depth: Array  # point × row
    first_link: Array
    # Links: each pair with trips, from both of its sides.
    partner: Array
    trips: Array
    twin: Array
    is_dense: (
        bool  # has each point a link to all, itself too, with unhindered walks along right angles?
    )
    # Rules between two points
    rule_points: Array
    rule_kind: Array
    rule_reach: Array
    errands: ErrandTable
    # Figures
    spare_moves: int  # the budget, less the stations that have a home
    tie: float  # what a move costs, so that of two equal layouts the one with fewer is taken
    step: float  # random positions are multiples of this
    slack: float


class Points(NamedTuple):
    row: Array
    cut: Array
    at: Array
    x: Array
    y: Array
    reach: Array  # 2 × the most copies of one stop


@helper
def locate(site: Site, points: Points, point: int, row: int, at: float) -> None:
    cut, last = site.first_cut[row], site.first_cut[row + 1] - 1
    at = min(max(at, 0.0), site.cut_at[last])
    while cut + 1 < last and site.cut_at[cut + 1] <= at:
        cut += 1
    points.row[point], points.cut[point], points.at[point] = row, cut, at
    points.x[point] = site.origin[row, 0] + at * site.along[row, 0]
    points.y[point] = site.origin[row, 1] + at * site.along[row, 1]


@helper
def walk(site: Site, points: Points, one: int, other: int) -> float:
    """Exact along right angles. A straight walk that bends is interpolated between the segments' ends."""
    i, j = np.uint32(one), np.uint32(other)
    a, b = np.uint32(points.cut[i]), np.uint32(points.cut[j])
    across, along = abs(points.x[i] - points.x[j]), abs(points.y[i] - points.y[j])
    if site.straight and site.unhindered[a, b]:
        return planar_distance(True, across, along)
    if site.is_open:
        return float(across + along)
    next_a, next_b = np.uint32(a + 1), np.uint32(b + 1)
    back, on = points.at[i] - site.cut_at[a], site.cut_at[next_a] - points.at[i]
    other_back, other_on = points.at[j] - site.cut_at[b], site.cut_at[next_b] - points.at[j]
    if site.straight:
        share, other_share = (
            back / (back + on + site.slack),
            other_back / (other_back + other_on + site.slack),
        )
        first = site.between[a, b] + other_share * (site.between[a, next_b] - site.between[a, b])
        second = site.between[next_a, b] + other_share * (
            site.between[next_a, next_b] - site.between[next_a, b]
        )
        return float(first + share * (second - first))
    first = min(site.between[a, b] + other_back, site.between[a, next_b] + other_on)
    second = min(site.between[next_a, b] + other_back, site.between[next_a, next_b] + other_on)
    # No branch, since nothing foretells which walks are hindered.
    return float(
        min(min(back + first, on + second), across + along + (1 - site.unhindered[a, b]) * FAR)
    )


@helper
def _gap_along(site: Site, points: Points, one: int, other: int, axis: int) -> float:
    """Between two footprints, and negative for an overlap.

    A point beyond the stations' number is one of theirs, tried elsewhere.
    """
    ahead, halves, stations = points.x if axis == 0 else points.y, 0.0, len(site.item)
    apart = ahead[one] - ahead[other]
    for point, sign in ((one, 1.0), (other, -1.0)):
        row, station = points.row[point], point % stations
        half_depth = site.depth[station, row] / 2
        apart += sign * site.inward[row, axis] * half_depth
        halves += site.half_width[station] if site.along[row, axis] else half_depth
    return float(abs(apart) - halves)


@helper
def breach(site: Site, points: Points, rule: int, one: int, other: int) -> float:
    """By how much two points break a rule. Any breach counts a step more, so that a small one is not kept."""
    if site.rule_kind[rule] == CLEAR_OF:
        length = clear_distance(
            _gap_along(site, points, one, other, 0), _gap_along(site, points, one, other, 1)
        )
    else:
        length = walk(site, points, one, other)
    beyond = pair_rule_violation(site.rule_kind[rule], length, site.rule_reach[rule])
    return float(beyond + site.step) if beyond > site.slack else 0.0


@helper
def all_breaches(site: Site, points: Points) -> float:
    total = 0.0
    for rule in range(len(site.rule_kind)):
        total += breach(site, points, rule, site.rule_points[rule, 0], site.rule_points[rule, 1])
    return total


@helper
def _distance(floor: tuple[Site, Points], one: int, other: int) -> float:
    """Return the walk between two points, with the arguments that `errand_length` gives."""
    return walk(floor[0], floor[1], one, other)


@helper
def all_errands(site: Site, points: Points) -> float:
    """Return the cost of all errands, each by way of the copies that make it shortest."""
    total = 0.0
    for errand in range(len(site.errands.trips)):
        length = errand_length(site.errands, errand, _distance, (site, points), points.reach)
        total += site.errands.trips[errand] * length
    return total

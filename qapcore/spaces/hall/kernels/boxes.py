"""What both searches share: the problem as arrays, and the cost of changing some boxes.

Lengths are shares of the hall's longer side. A box is its centre and its half sides. The regions that rules name are
boxes too, after the stations'.
"""

import math
from typing import NamedTuple

from qapcore.base import Array
from qapcore.search.kernels.geometry import (
    CLEAR_OF,
    axis_gap,
    clear_distance,
    pair_rule_violation,
    planar_distance,
)
from qapcore.search.kernels.jit import helper, kernel

X, Y, HALF_WIDTH, HALF_DEPTH = range(4)
# The kinds of rule between a station and a region. They follow the kinds of pair rule.
INSIDE, OUTSIDE = CLEAR_OF + 1, CLEAR_OF + 2
FIRST, SECOND, KIND, HAS_ALTERNATIVE = range(4)
# A state's totals.
COST, BREACH, MISFIT, BEST, WORK = range(5)
HAIR = 2e-10


class Site(NamedTuple):
    """The trips between two stations stand with both, as `links` and, if they are dense, in `between`."""

    width: float
    depth: float
    straight: bool
    area: Array
    short: Array
    long: Array
    rigid: Array
    first_link: Array
    partner: Array
    trips: Array
    between: Array
    rules: Array
    reach: Array


class Boxes(NamedTuple):
    """`now` differs from `was` for the first so many of `changed`. Those have a `share` of a half, the others of 1."""

    now: Array
    was: Array
    best: Array
    changed: Array
    share: Array
    rises: Array
    totals: Array


@helper
def box_gaps(boxes: Array, at: int, other_boxes: Array, other_at: int) -> tuple[float, float]:
    """Return the gaps along X and Y between two boxes, each a column of its array.

    The boxes overlap if both gaps are negative.
    """
    offset_x = boxes[X, at] - other_boxes[X, other_at]
    offset_y = boxes[Y, at] - other_boxes[Y, other_at]
    gap_x = axis_gap(offset_x, boxes[HALF_WIDTH, at], other_boxes[HALF_WIDTH, other_at])
    gap_y = axis_gap(offset_y, boxes[HALF_DEPTH, at], other_boxes[HALF_DEPTH, other_at])
    return gap_x, gap_y


@helper
def centre_distance(site: Site, boxes: Array, one: int, other: int) -> float:
    """Return the distance between the centres of two boxes, in the hall's metric."""
    return planar_distance(
        site.straight, boxes[X, one] - boxes[X, other], boxes[Y, one] - boxes[Y, other]
    )


@helper
def rise(site: Site, boxes: Boxes, count: int) -> float:
    """A pair of which both have changed is met twice, at half its trips."""
    now, was, share, rises, total = boxes.now, boxes.was, boxes.share, boxes.rises, 0.0
    for at in range(count):
        own = boxes.changed[at]
        x, y, old_x, old_y = now[X, own], now[Y, own], was[X, own], was[Y, own]
        if len(site.between):
            for other in range(len(rises)):
                new = planar_distance(site.straight, x - now[X, other], y - now[Y, other])
                old = planar_distance(site.straight, old_x - was[X, other], old_y - was[Y, other])
                rises[other] += site.between[own, other] * (new - old)
            continue
        for link in range(site.first_link[own], site.first_link[own + 1]):
            partner = site.partner[link]
            new = planar_distance(site.straight, x - now[X, partner], y - now[Y, partner])
            old = planar_distance(site.straight, old_x - was[X, partner], old_y - was[Y, partner])
            total += share[partner] * site.trips[link] * (new - old)
    for other in range(len(site.between)):
        total += share[other] * rises[other]
        rises[other] = 0
    return total


@helper
def breach(site: Site, now: Array) -> float:
    """The lengths by which rules are missed. Of alternatives, the least counts."""
    total, least = 0.0, math.inf
    for rule in range(len(site.reach)):
        one, other, kind = site.rules[rule, FIRST], site.rules[rule, SECOND], site.rules[rule, KIND]
        gap_x, gap_y = box_gaps(now, one, now, other)
        if kind == CLEAR_OF:
            missed = pair_rule_violation(CLEAR_OF, clear_distance(gap_x, gap_y), site.reach[rule])
        elif kind == INSIDE:
            missed = max(gap_x + 2 * now[HALF_WIDTH, one], 0.0) + max(
                gap_y + 2 * now[HALF_DEPTH, one], 0.0
            )
        elif kind == OUTSIDE:
            missed = -max(gap_x, gap_y)
        else:
            distance = centre_distance(site, now, one, other)
            missed = pair_rule_violation(kind, distance, site.reach[rule])
        least = min(least, missed if missed > HAIR else 0.0)
        if not site.rules[rule, HAS_ALTERNATIVE]:
            total, least = total + least, math.inf
    return total


@helper
def copy_box(source: Array, at: int, target: Array, to: int) -> None:
    target[0, to], target[1, to], target[2, to], target[3, to] = (
        source[0, at],
        source[1, at],
        source[2, at],
        source[3, at],
    )


@helper
def note(boxes: Boxes, station: int, count: int) -> int:
    """Enter a station among the changed, and return their number."""
    if boxes.share[station] != 1:
        return count
    boxes.changed[count], boxes.share[station] = station, 0.5
    return count + 1


@helper
def end_change(boxes: Boxes, count: int, is_kept: bool) -> None:
    for at in range(count):
        station = boxes.changed[at]
        boxes.share[station] = 1
        copy_box(
            boxes.now if is_kept else boxes.was,
            station,
            boxes.was if is_kept else boxes.now,
            station,
        )


@helper
def keep_best(boxes: Boxes, score: float) -> None:
    boxes.totals[BEST] = score
    for part in range(4):
        for station in range(len(boxes.share)):
            boxes.best[part, station] = boxes.now[part, station]


@kernel
def total_up(site: Site, boxes: Boxes) -> None:
    now, cost = boxes.now, 0.0
    for own in range(len(site.area)):
        for link in range(site.first_link[own], site.first_link[own + 1]):
            other = site.partner[link]
            cost += site.trips[link] * centre_distance(site, now, own, other)
    boxes.totals[COST], boxes.totals[BREACH] = cost / 2, breach(site, now)

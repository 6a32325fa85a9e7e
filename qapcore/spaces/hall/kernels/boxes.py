"""What both searches share: the problem as arrays, and the cost of changing some boxes.

Lengths are shares of the hall's longer side. A box is its centre and its half sides. The regions that rules name are
boxes too, after the stations'.
"""

import math
from typing import NamedTuple

from qapcore.base import Array
from qapcore.search.kernels.jit import helper, kernel

X, Y, HALF_WIDTH, HALF_DEPTH = range(4)
WITHIN, APART, CLEAR_OF, INSIDE, OUTSIDE = range(5)
FIRST, SECOND, KIND, HAS_ALTERNATIVE = range(4)
# A state's totals, and the heat: the temperature, its fall with each step, and the price of a fault.
COST, BREACH, MISFIT, BEST, WORK = range(5)
TEMPERATURE, COOLING, PRICE = range(3)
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
def length(straight: bool, across: float, along: float) -> float:
    return math.sqrt(across * across + along * along) if straight else abs(across) + abs(along)


@helper
def rise(site: Site, boxes: Boxes, count: int) -> float:
    """A pair of which both have changed is met twice, at half its trips."""
    now, was, share, rises, total = boxes.now, boxes.was, boxes.share, boxes.rises, 0.0
    for at in range(count):
        own = boxes.changed[at]
        x, y, old_x, old_y = now[X, own], now[Y, own], was[X, own], was[Y, own]
        if len(site.between):
            for other in range(len(rises)):
                new = length(site.straight, x - now[X, other], y - now[Y, other])
                old = length(site.straight, old_x - was[X, other], old_y - was[Y, other])
                rises[other] += site.between[own, other] * (new - old)
            continue
        for link in range(site.first_link[own], site.first_link[own + 1]):
            partner = site.partner[link]
            new = length(site.straight, x - now[X, partner], y - now[Y, partner])
            old = length(site.straight, old_x - was[X, partner], old_y - was[Y, partner])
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
        across, along = abs(now[X, one] - now[X, other]), abs(now[Y, one] - now[Y, other])
        gap_x = across - now[HALF_WIDTH, one] - now[HALF_WIDTH, other]
        gap_y = along - now[HALF_DEPTH, one] - now[HALF_DEPTH, other]
        if kind == CLEAR_OF:
            missed = site.reach[rule] - length(True, max(gap_x, 0.0), max(gap_y, 0.0))
        elif kind == INSIDE:
            missed = max(gap_x + 2 * now[HALF_WIDTH, one], 0.0) + max(
                gap_y + 2 * now[HALF_DEPTH, one], 0.0
            )
        elif kind == OUTSIDE:
            missed = -max(gap_x, gap_y)
        else:
            missed = (length(site.straight, across, along) - site.reach[rule]) * (
                1 if kind == WITHIN else -1
            )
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
            cost += site.trips[link] * length(
                site.straight, now[X, own] - now[X, other], now[Y, own] - now[Y, other]
            )
    boxes.totals[COST], boxes.totals[BREACH] = cost / 2, breach(site, now)

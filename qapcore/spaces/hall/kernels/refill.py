"""Ruin and recreate: lift a few stations, and put each back into free floor.

All others keep their rectangles, so this suits a limit on moves, and any obstacles.
"""

import math
from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.search.kernels.annealing import CoolingSchedule, cool, draw_acceptance_threshold
from qapcore.search.kernels.jit import helper, kernel
from qapcore.search.kernels.random_numbers import below, shuffle, uniform
from qapcore.spaces.hall.kernels.boxes import (
    BEST,
    BREACH,
    COST,
    HAIR,
    HALF_DEPTH,
    HALF_WIDTH,
    MISFIT,
    WORK,
    Boxes,
    Site,
    X,
    Y,
    box_gaps,
    breach,
    centre_distance,
    copy_box,
    end_change,
    keep_best,
    note,
    rise,
)
from qapcore.spaces.hall.kernels.free import take

NONE = -1
# The chance of lifting one more, and the most. Summed up, that it is a neighbour, by a partner, or has moved.
ONE_MORE, MOST_LIFTED, NEIGHBOUR, BY_PARTNER, MOVED = 0.68, 9, 0.55, 0.75, 0.9
# The chances of keeping to corners, of aiming anywhere, of passing a spot over, of going home unasked, and of
# beginning with a station that has no place.
SNUG, WANDER, BLINK, HOMESICK, HOMELESS_FIRST = 0.4, 0.15, 0.15, 0.1, 0.7
# With many stations, only so many of their number of steps look far; the others stay near the lifted ones. With many
# partners, their mean is the aim.
MANY, FAR, MANY_PARTNERS = 20, 12, 16
# A station that has no place costs this for each length of its side, and a move costs that.
HOMELESS, TIE = 200.0, 1e-8


class Yard(NamedTuple):
    """`home` is NaN for a station that has none. A station is held to so many `regions`, from its `first_region` on."""

    movable: Array
    is_movable: Array
    is_placed: Array
    was_placed: Array
    home: Array
    budget: int
    first_region: Array
    regions: Array
    is_shy: Array
    free: Array
    pieces: Array
    spot: Array


@helper
def _is_away(yard: Yard, now: Array, station: int) -> bool:
    home = yard.home
    is_there = (
        yard.is_placed[station]
        & (now[X, station] == home[X, station])
        & (now[Y, station] == home[Y, station])
    )
    is_there &= now[HALF_WIDTH, station] == home[HALF_WIDTH, station]
    return bool((home[X, station] == home[X, station]) & (not is_there))


@helper
def _moves(yard: Yard, now: Array) -> int:
    moves = 0
    for station in yard.movable:
        moves += _is_away(yard, now, station)
    return moves


@helper
def _any_that(yard: Yard, now: Array, is_homeless: bool, seed: Array) -> int:
    """A station that has no place, or else one that has moved. Any, if there is none."""
    chosen, seen = yard.movable[below(seed, len(yard.movable))], 0
    for station in yard.movable:
        if not yard.is_placed[station] if is_homeless else _is_away(yard, now, station):
            seen += 1
            chosen = chosen if below(seed, seen) else station
    return int(chosen)


@helper
def _gap(one: Array, own: int, other: Array, at: int) -> float:
    gap_x, gap_y = box_gaps(one, own, other, at)
    return max(gap_x, gap_y)


@helper
def _near(site: Site, yard: Yard, boxes: Boxes, station: int, seed: Array) -> int:
    """The station that is not lifted yet, and is nearest to a random point in or beside this one."""
    now, spot, chosen, nearest = boxes.now, yard.spot, station, math.inf
    for axis in range(2):
        spot[axis, 0] = now[axis, station] + (2 * uniform(seed) - 1) * (
            1.5 * now[2 + axis, station] + 0.02
        )
        spot[2 + axis, 0] = 0
    for other in yard.movable:
        gap = _gap(spot, 0, now, other) + (boxes.share[other] != 1)
        if gap < nearest:
            chosen, nearest = other, gap
    return chosen


@helper
def _lift(yard: Yard, boxes: Boxes, station: int, count: int) -> int:
    yard.is_placed[station] = False
    return note(boxes, station, count)


@helper
def _ruin(site: Site, yard: Yard, boxes: Boxes, seed: Array, is_local: bool) -> int:
    now, first = boxes.now, int(yard.movable[below(seed, len(yard.movable))])
    if boxes.totals[MISFIT] > HAIR and uniform(seed) < HOMELESS_FIRST:
        first = _any_that(yard, now, True, seed)
    count = _lift(yard, boxes, first, 0)
    while count < MOST_LIFTED and uniform(seed) < ONE_MORE:
        way, beside = 0.0 if is_local else uniform(seed), int(boxes.changed[below(seed, count)])
        partners = int(site.first_link[beside + 1]) - int(site.first_link[beside])
        if NEIGHBOUR <= way < BY_PARTNER and partners:
            beside = int(site.partner[site.first_link[beside] + below(seed, partners)])
        if way < BY_PARTNER:
            station = _near(site, yard, boxes, beside, seed)
        else:
            station = _any_that(yard, now, way >= MOVED, seed)
        count = _lift(yard, boxes, station, count)
    return count


@helper
def _send_home(site: Site, yard: Yard, boxes: Boxes, station: int, count: int) -> int:
    """Whoever is in the way is lifted. If that is fixed, the station stays as it is."""
    for other in range(len(site.area)):
        if (
            site.area[other] > 0
            and not yard.is_movable[other]
            and _gap(yard.home, station, boxes.now, other) < -HAIR
        ):
            return count
    for other in yard.movable:
        if yard.is_placed[other] and _gap(yard.home, station, boxes.now, other) < -HAIR:
            count = _lift(yard, boxes, other, count)
    yard.is_placed[station] = True
    copy_box(yard.home, station, boxes.now, station)
    return note(boxes, station, count)


@helper
def _aim(site: Site, yard: Yard, now: Array, station: int, axis: int, seed: Array) -> float:
    """About the median of its partners, by their trips. Those that are lifted count where they were."""
    first, end, total, mean = site.first_link[station], site.first_link[station + 1], 0.0, 0.0
    for link in range(first, end):
        total += max(site.trips[link], 0.0)
        mean += max(site.trips[link], 0.0) * now[axis, site.partner[link]]
    if total == 0 or end - first > MANY_PARTNERS:
        return float(mean / total if total else now[axis, station])
    wanted, median = total * (0.45 + 0.1 * uniform(seed)), math.inf
    for link in range(first, end):
        at, before = now[axis, site.partner[link]], 0.0
        if at >= median:
            continue
        for other in range(first, end):
            before += max(site.trips[other], 0.0) * (now[axis, site.partner[other]] <= at)
        if before >= wanted:
            median = at
    return median


@helper
def _price(
    site: Site, yard: Yard, now: Array, station: int, breach_weight: float, lifted_count: float
) -> float:
    cost = breach_weight * breach(site, now)
    for link in range(site.first_link[station], site.first_link[station + 1]):
        other = site.partner[link]
        way = centre_distance(site, now, station, other)
        cost += site.trips[link] * way * (1.0 if yard.is_placed[other] else lifted_count)
    return float(cost)


@helper
def _within(low: float, high: float, aim: float, is_snug: bool) -> float:
    return (low if aim - low < high - aim else high) if is_snug else min(max(aim, low), high)


@helper
def _put_back(
    site: Site,
    yard: Yard,
    now: Array,
    station: int,
    count: int,
    breach_weight: float,
    seed: Array,
    is_snug: bool,
) -> bool:
    """In the cheapest of the free boxes, as narrow, as wide, or of any width. False if none holds it."""
    # An unsigned index needs no check for counting from the end.
    station = np.uint64(station)
    free, spot, area, best = yard.free, yard.spot, site.area[station], math.inf
    wanders, lifted_count = uniform(seed) < WANDER, 0.7 * below(seed, 2)
    x = site.width * uniform(seed) if wanders else _aim(site, yard, now, station, X, seed)
    y = site.depth * uniform(seed) if wanders else _aim(site, yard, now, station, Y, seed)
    left, bottom, right, top = 0.0, 0.0, 1.0, 1.0
    if yard.regions[station]:
        at = yard.first_region[station] + below(seed, yard.regions[station])
        left, right = now[X, at] - now[HALF_WIDTH, at], now[X, at] + now[HALF_WIDTH, at]
        bottom, top = now[Y, at] - now[HALF_DEPTH, at], now[Y, at] + now[HALF_DEPTH, at]
    copy_box(now, station, spot, 0)
    for at in range(count):
        x0, y0 = max(free[0, at], left), max(free[1, at], bottom)
        x1, y1 = min(free[2, at], right), min(free[3, at], top)
        least, most = (
            max(site.short[station], area / max(y1 - y0, HAIR)),
            min(site.long[station], x1 - x0),
        )
        for shape in range(0 if least > most + HAIR else 6 if yard.is_shy[station] else 3):
            width = least + (most - least) * (uniform(seed) if shape > 1 else shape)
            if site.rigid[station]:
                width = site.long[station] if shape & 1 else site.short[station]
            if width < least - HAIR or width > most + HAIR:
                continue
            half_width, half_depth = width / 2, area / width / 2
            # One that must keep away from others also tries points at random.
            aim_x, aim_y = (
                (x, y)
                if shape <= 2
                else (x0 + uniform(seed) * (x1 - x0), y0 + uniform(seed) * (y1 - y0))
            )
            now[X, station] = _within(x0 + half_width, x1 - half_width, aim_x, is_snug)
            now[Y, station] = _within(y0 + half_depth, y1 - half_depth, aim_y, is_snug)
            now[HALF_WIDTH, station], now[HALF_DEPTH, station] = half_width, half_depth
            if wanders:
                cost = abs(now[X, station] - x) + abs(now[Y, station] - y) + 0.05 * uniform(seed)
            else:
                cost = _price(site, yard, now, station, breach_weight, lifted_count) + HOMELESS * (
                    uniform(seed) < BLINK
                )
            if cost < best:
                best = cost
                copy_box(now, station, spot, 0)
    copy_box(spot, 0, now, station)
    return best < math.inf


@helper
def _recreate(
    site: Site,
    yard: Yard,
    boxes: Boxes,
    count: int,
    breach_weight: float,
    seed: Array,
    is_local: bool,
) -> float:
    """Returns by how much the sides of the stations without a place have grown. Infinite if it is hopeless."""
    now, free, lifted = boxes.now, yard.free, boxes.changed[:count]
    narrowest, smallest, growth = math.inf, math.inf, 0.0
    free[0, 0], free[1, 0], free[2, 0], free[3, 0] = site.width, site.depth, 0, 0
    for station in lifted:
        narrowest, smallest = min(narrowest, site.short[station]), min(smallest, site.area[station])
        for axis in range(2):
            reach, wall = (
                now[2 + axis, station] + site.short[station] if is_local else 1.0,
                site.depth if axis else site.width,
            )
            free[axis, 0] = max(min(free[axis, 0], now[axis, station] - reach), 0.0)
            free[2 + axis, 0] = min(max(free[2 + axis, 0], now[axis, station] + reach), wall)
    boxes_left, window = 1, yard.spot
    for axis in range(2):
        window[axis, 0], window[2 + axis, 0] = (
            (free[2 + axis, 0] + free[axis, 0]) / 2,
            (free[2 + axis, 0] - free[axis, 0]) / 2,
        )
    for station in range(len(site.area)):
        if yard.is_placed[station] & (site.area[station] > 0) & (_gap(window, 0, now, station) < 0):
            boxes.totals[WORK] += boxes_left
            boxes_left = take(free, boxes_left, yard.pieces, now, station, narrowest, smallest)
    shuffle(seed, lifted)
    is_snug = uniform(seed) < SNUG
    for station in lifted:
        if not yard.is_placed[station]:
            boxes.totals[WORK] += boxes_left * (3 + len(site.reach))
            yard.is_placed[station] = _put_back(
                site, yard, now, station, boxes_left, breach_weight, seed, is_snug
            )
            if yard.is_placed[station]:
                boxes_left = take(free, boxes_left, yard.pieces, now, station, narrowest, smallest)
            elif boxes.totals[MISFIT] < HAIR:
                return math.inf
        growth += (int(yard.was_placed[station]) - int(yard.is_placed[station])) * math.sqrt(
            site.area[station]
        )
    return growth


@kernel
def refill(
    site: Site,
    yard: Yard,
    boxes: Boxes,
    seed: Array,
    schedule: CoolingSchedule,
    penalties: Array,
    steps: int,
) -> None:
    """Annealing. The MISFIT is the sides of the stations that have no place."""
    totals, now, moves = boxes.totals, boxes.now, _moves(yard, boxes.now)
    for _ in range(steps):
        breach_weight = penalties[0].weight
        temperature = cool(schedule)
        is_local = len(yard.movable) > MANY and uniform(seed) * len(yard.movable) > FAR
        count = _ruin(site, yard, boxes, seed, is_local)
        is_homesick = uniform(seed) < HOMESICK
        # Counting is slow, and is needed here only if stations may have to be sent home.
        new_moves = _moves(yard, now) if is_homesick or yard.budget < len(yard.movable) else 0
        for _ in range(3 * MOST_LIFTED):
            if new_moves <= yard.budget and not (is_homesick and new_moves):
                break
            count = _send_home(site, yard, boxes, _any_that(yard, now, False, seed), count)
            new_moves, is_homesick = _moves(yard, now), False
        growth = (
            _recreate(site, yard, boxes, count, breach_weight, seed, is_local)
            if new_moves <= yard.budget
            else math.inf
        )
        is_kept = growth < math.inf
        if is_kept:
            change, missed, new_moves = (
                rise(site, boxes, count),
                breach(site, now),
                _moves(yard, now),
            )
            worse = (
                change
                + breach_weight * (missed - totals[BREACH])
                + HOMELESS * growth
                + TIE * (new_moves - moves)
            )
            is_kept = worse <= draw_acceptance_threshold(temperature, seed)
            if is_kept:
                totals[COST], totals[BREACH], moves = totals[COST] + change, missed, new_moves
                totals[MISFIT] += growth
        end_change(boxes, count, is_kept)
        for station in boxes.changed[:count]:
            is_placed = yard.is_placed[station] if is_kept else yard.was_placed[station]
            yard.is_placed[station] = yard.was_placed[station] = is_placed
        score = totals[COST] + TIE * moves
        if is_kept and totals[MISFIT] + totals[BREACH] < HAIR and score < totals[BEST] - HAIR:
            keep_best(boxes, score)

"""What both searches share: the problem as arrays, and the cost of changing some boxes.

Lengths are shares of the hall's longer side. A box is its centre and its half sides, and is one
column of an array. The regions that rules name are boxes too, and follow the stations' boxes.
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

# The rows of an array of boxes. X and Y also name the axes, and the half side along an axis is in
# the row `HALF_WIDTH + axis`.
X = 0
Y = 1
HALF_WIDTH = 2
HALF_DEPTH = 3

# The kinds of rule between a station and a region. They follow the kinds of pair rule.
INSIDE = CLEAR_OF + 1
OUTSIDE = CLEAR_OF + 2

# The columns of `HallArrays.rules`.
FIRST_BOX = 0  # a station
SECOND_BOX = 1  # another station, or a region
KIND = 2
HAS_ALTERNATIVE = 3  # 1 if the rule in the next row may be kept in place of this one

# The entries of `BoxState.totals`.
COST = 0  # trips × distance of the accepted layout
RULE_VIOLATION = 1  # the total length by which that layout violates rules
MISFIT = 2  # the total length by which its stations lack room, as each search measures that
BEST_SCORE = 3  # the score of `BoxState.best`, which is infinite until a layout is feasible
WORK = 4  # units of work, which a kernel counts and its caller resets
TOTAL_COUNT = 5

# A smaller length or cost than this counts as 0.
TOLERANCE = 2e-10


class HallArrays(NamedTuple):
    """A problem in a hall, as the arrays that kernels read. No search changes them.

    Attributes:
        width: The hall's side along X.
        depth: The hall's side along Y.
        is_straight: Whether distances are straight lines, and not along right angles.
        area: Each station's area, which is 0 for a door.
        short_side: The least length of each station's sides.
        long_side: The greatest length of each station's sides.
        is_rigid: For each station, whether it must have exactly those two sides.
        first_link: Where each station's links begin in `partner` and `trips`, and then their
            end. Two stations with trips between them each have a link to the other.
        partner: For each link, the station that it leads to.
        trips: For each link, the trips in both directions together. Negative for a pair that
            repels.
        dense_trips: The same trips as station × station, if many pairs have some. Else empty.
        rules: One row for each rule between two boxes. See FIRST_BOX and the columns after it.
        rule_distance: For each row of `rules`, the distance that it names. 0 for a region.
    """

    width: float
    depth: float
    is_straight: bool
    area: Array
    short_side: Array
    long_side: Array
    is_rigid: Array
    first_link: Array
    partner: Array
    trips: Array
    dense_trips: Array
    rules: Array
    rule_distance: Array


class BoxState(NamedTuple):
    """The boxes of one run of annealing: those on trial, those last accepted, and the best.

    Attributes:
        trial: The boxes with the move on trial. Between moves, they equal `accepted`.
        accepted: The boxes before the move on trial.
        best: The boxes of the best feasible layout so far.
        changed: The stations that the move on trial has changed. Only the first so many count,
            and functions pass that number on as `changed_count`.
        pair_share: For each station, 0.5 if it is among the changed, and otherwise 1.
        dense_rises: Scratch space for `cost_rise`, with a 0 for each station.
        totals: The running totals. See COST and the entries after it.
    """

    trial: Array
    accepted: Array
    best: Array
    changed: Array
    pair_share: Array
    dense_rises: Array
    totals: Array


@helper
def gaps_between(boxes: Array, at: int, other_boxes: Array, other_at: int) -> tuple[float, float]:
    """Return the gaps along X and Y between two boxes, each a column of its array.

    The boxes overlap if both gaps are negative.
    """
    offset_x = boxes[X, at] - other_boxes[X, other_at]
    offset_y = boxes[Y, at] - other_boxes[Y, other_at]
    gap_x = axis_gap(offset_x, boxes[HALF_WIDTH, at], other_boxes[HALF_WIDTH, other_at])
    gap_y = axis_gap(offset_y, boxes[HALF_DEPTH, at], other_boxes[HALF_DEPTH, other_at])
    return gap_x, gap_y


@helper
def centre_distance(hall: HallArrays, boxes: Array, first: int, second: int) -> float:
    """Return the distance between the centres of two boxes, in the hall's metric."""
    return planar_distance(
        hall.is_straight, boxes[X, first] - boxes[X, second], boxes[Y, first] - boxes[Y, second]
    )


@helper
def cost_rise(hall: HallArrays, state: BoxState, changed_count: int) -> float:
    """Return by how much the move on trial raises trips × distance.

    Only the changed stations' trips are visited. A pair of which both have changed is met twice,
    so `pair_share` counts it half each time.
    """
    trial, accepted = state.trial, state.accepted
    pair_share = state.pair_share
    dense_rises = state.dense_rises
    is_straight = hall.is_straight
    total = 0.0
    for at in range(changed_count):
        station = state.changed[at]
        x, y = trial[X, station], trial[Y, station]
        old_x, old_y = accepted[X, station], accepted[Y, station]
        if len(hall.dense_trips):
            # A sum for each other station lets the compiler vectorise this loop.
            for other in range(len(dense_rises)):
                new = planar_distance(is_straight, x - trial[X, other], y - trial[Y, other])
                old = planar_distance(
                    is_straight, old_x - accepted[X, other], old_y - accepted[Y, other]
                )
                dense_rises[other] += hall.dense_trips[station, other] * (new - old)
            continue
        for link in range(hall.first_link[station], hall.first_link[station + 1]):
            partner = hall.partner[link]
            new = planar_distance(is_straight, x - trial[X, partner], y - trial[Y, partner])
            old = planar_distance(
                is_straight, old_x - accepted[X, partner], old_y - accepted[Y, partner]
            )
            total += pair_share[partner] * hall.trips[link] * (new - old)
    for other in range(len(hall.dense_trips)):
        total += pair_share[other] * dense_rises[other]
        dense_rises[other] = 0
    return total


@helper
def rule_violation(hall: HallArrays, boxes: Array) -> float:
    """Return the total length by which the boxes violate the rules, or 0 if they keep all.

    Of rules that are alternatives to each other, only the least violated counts.
    """
    total = 0.0
    least = math.inf
    for rule in range(len(hall.rule_distance)):
        first, second = hall.rules[rule, FIRST_BOX], hall.rules[rule, SECOND_BOX]
        kind = hall.rules[rule, KIND]
        gap_x, gap_y = gaps_between(boxes, first, boxes, second)
        if kind == CLEAR_OF:
            clearance = clear_distance(gap_x, gap_y)
            violation = pair_rule_violation(CLEAR_OF, clearance, hall.rule_distance[rule])
        elif kind == INSIDE:
            overhang_x = max(gap_x + 2 * boxes[HALF_WIDTH, first], 0.0)
            overhang_y = max(gap_y + 2 * boxes[HALF_DEPTH, first], 0.0)
            violation = overhang_x + overhang_y
        elif kind == OUTSIDE:
            violation = -max(gap_x, gap_y)
        else:
            distance = centre_distance(hall, boxes, first, second)
            violation = pair_rule_violation(kind, distance, hall.rule_distance[rule])
        least = min(least, violation if violation > TOLERANCE else 0.0)
        if not hall.rules[rule, HAS_ALTERNATIVE]:
            total += least
            least = math.inf
    return total


@helper
def copy_box(source: Array, at: int, target: Array, to: int) -> None:
    """Copy the four figures in column `at` of `source` to column `to` of `target`."""
    box = source[0, at], source[1, at], source[2, at], source[3, at]
    target[0, to], target[1, to], target[2, to], target[3, to] = box


@helper
def is_changed(state: BoxState, station: int) -> bool:
    """Say whether a station is among those that the move on trial has changed."""
    return bool(state.pair_share[station] != 1)


@helper
def mark_changed(state: BoxState, station: int, changed_count: int) -> int:
    """List a station among the changed, unless it is listed already, and return their number."""
    if is_changed(state, station):
        return changed_count
    state.changed[changed_count] = station
    state.pair_share[station] = 0.5
    return changed_count + 1


@helper
def end_box_trial(state: BoxState, changed_count: int, is_accepted: bool) -> None:
    """Accept the changed stations' trial boxes or restore their old ones, and unmark them."""
    source = state.trial if is_accepted else state.accepted
    target = state.accepted if is_accepted else state.trial
    for at in range(changed_count):
        station = state.changed[at]
        state.pair_share[station] = 1
        copy_box(source, station, target, station)


@helper
def keep_as_best(state: BoxState, score: float) -> None:
    """Record the stations' trial boxes as the best layout, with this score."""
    state.totals[BEST_SCORE] = score
    for row in range(4):
        for station in range(len(state.pair_share)):
            state.best[row, station] = state.trial[row, station]


@kernel
def compute_totals(hall: HallArrays, state: BoxState) -> None:
    """Work out the totals COST and RULE_VIOLATION from scratch, for the trial boxes."""
    boxes = state.trial
    cost = 0.0
    for station in range(len(hall.area)):
        for link in range(hall.first_link[station], hall.first_link[station + 1]):
            cost += hall.trips[link] * centre_distance(hall, boxes, station, hall.partner[link])
    # Each pair has two links.
    state.totals[COST] = cost / 2
    state.totals[RULE_VIOLATION] = rule_violation(hall, boxes)

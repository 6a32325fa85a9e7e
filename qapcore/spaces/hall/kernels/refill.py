"""Ruin and recreate: lift a few stations, and put each back into free floor.

The method is that of Schrimpf and others (2000), and simulated annealing accepts or rejects each
step. All other stations keep their rectangles, so this suits a limit on moves, and any obstacles.

Placed stations never overlap. A station that finds no room stays unplaced, and the total MISFIT is
the sum of such stations' sides, each taken as the square root of the area.
"""

import math
from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.search.kernels.annealing import CoolingSchedule, cool, draw_acceptance_threshold
from qapcore.search.kernels.jit import helper, kernel
from qapcore.search.kernels.random_numbers import below, shuffle, uniform
from qapcore.spaces.hall.kernels.boxes import (
    BEST_SCORE,
    COST,
    HALF_DEPTH,
    HALF_WIDTH,
    MISFIT,
    RULE_VIOLATION,
    TOLERANCE,
    WORK,
    BoxState,
    HallArrays,
    X,
    Y,
    centre_distance,
    copy_box,
    cost_rise,
    end_box_trial,
    gaps_between,
    is_changed,
    keep_as_best,
    mark_changed,
    rule_violation,
)
from qapcore.spaces.hall.kernels.free_floor import BOTTOM, LEFT, RIGHT, TOP, occupy_floor

# Ruin

UNPLACED_FIRST_PROBABILITY = 0.7
LIFT_ANOTHER_PROBABILITY = 0.68
MAX_LIFTED = 9
# Each further station is chosen by the first of these limits that a uniform draw is below: one
# next to a lifted station, one next to a lifted station's partner, or one that has moved. Above
# the last, it is an unplaced one.
NEIGHBOUR_BELOW = 0.55
NEAR_PARTNER_BELOW = 0.75
MOVED_BELOW = 0.9
# A neighbour is sought from a point within this many of a box's half sides, plus this margin.
NEIGHBOUR_HALF_SIDES = 1.5
NEIGHBOUR_MARGIN = 0.02
# With more movable stations than this, most steps are local: they lift only neighbours, and put
# them back close by.
LOCAL_STEPS_ABOVE = 20
# Of as many steps as there are movable stations, about this many still look at the whole hall.
GLOBAL_STEPS_PER_SWEEP = 12
# The probability of sending a moved station home although the limit on moves does not demand it.
RETURN_HOME_PROBABILITY = 0.1
MAX_RETURNS_HOME = 3 * MAX_LIFTED

# Recreate

CORNER_ONLY_PROBABILITY = 0.4
RANDOM_TARGET_PROBABILITY = 0.15
# Distances to a random target are blurred by up to this length.
RANDOM_TARGET_NOISE = 0.05
# Skipping a position adds variety to the greedy choice. It is still taken if there is no other.
SKIP_POSITION_PROBABILITY = 0.15
SKIPPED_POSITION_COST = 200.0
# In half of the insertions, trips to stations that are still lifted count this much. In the other
# half they do not count.
LIFTED_PARTNER_WEIGHT = 0.7
# With more partners than this, their mean is the target, since the median takes quadratic time.
MAX_PARTNERS_FOR_MEDIAN = 16
# In place of the exact median, a quantile is drawn from this range.
LOWEST_QUANTILE = 0.45
QUANTILE_RANGE = 0.1
# The tries in each free box: the narrowest shape, the widest, and a random one. A station that
# has rules or repels others gets as many again, with random shapes at random points.
TRIES_AT_TARGET = 3
TRIES_WITH_RANDOM_POINTS = 6

# Acceptance

# What an unplaced station costs, for each length of its side.
UNPLACED_COST = 200.0
# What a move costs: just enough to break a tie.
MOVE_COST = 1e-8


class RefillState(NamedTuple):
    """What ruin and recreate needs besides the boxes.

    Attributes:
        movable: The stations that may be lifted.
        is_movable: For each station, whether it is among those.
        is_placed: For each station, whether it stands on the floor in the step on trial. An
            unplaced station keeps its last box, from which its trips are measured.
        was_placed: `is_placed` as it was before the step on trial.
        home: Each station's box of today. NaN if it has none that it could stay in.
        max_moves: The most movable stations that may be away from home.
        first_region: For each station, the column among the boxes of the first region that a rule
            holds it to.
        region_count: For each station, the number of those regions. 0 if it may go anywhere.
        tries_random_points: For each station, whether it has a rule or repels another, so that
            its best place may be far from its partners.
        free: Scratch space for the free boxes.
        pieces: Scratch space for `occupy_floor`.
        scratch_box: Scratch space for one box.
    """

    movable: Array
    is_movable: Array
    is_placed: Array
    was_placed: Array
    home: Array
    max_moves: int
    first_region: Array
    region_count: Array
    tries_random_points: Array
    free: Array
    pieces: Array
    scratch_box: Array


@helper
def _has_moved(refill: RefillState, boxes: Array, station: int) -> bool:
    """Say whether a station that has a home is not in it: lifted, elsewhere, or reshaped."""
    home = refill.home
    # `&` saves the branches of `and`.
    is_at_home = (
        refill.is_placed[station]
        & (boxes[X, station] == home[X, station])
        & (boxes[Y, station] == home[Y, station])
        & (boxes[HALF_WIDTH, station] == home[HALF_WIDTH, station])
    )
    has_home = not math.isnan(home[X, station])
    return bool(has_home & (not is_at_home))


@helper
def _count_moves(refill: RefillState, boxes: Array) -> int:
    """Count the movable stations that have a home and are not in it."""
    moves = 0
    for station in refill.movable:
        moves += _has_moved(refill, boxes, station)
    return moves


@helper
def _random_station(refill: RefillState, boxes: Array, wants_unplaced: bool, seed: Array) -> int:
    """Draw an unplaced station if `wants_unplaced`, and otherwise one that has moved.

    If there is no such station, any movable one is drawn. The method is reservoir sampling.
    """
    chosen = refill.movable[below(seed, len(refill.movable))]
    candidates = 0
    for station in refill.movable:
        if wants_unplaced:
            is_candidate = not refill.is_placed[station]
        else:
            is_candidate = _has_moved(refill, boxes, station)
        if is_candidate:
            candidates += 1
            if below(seed, candidates) == 0:
                chosen = station
    return int(chosen)


@helper
def _separation(boxes: Array, at: int, other_boxes: Array, other_at: int) -> float:
    """Return the larger of two boxes' gaps along X and Y, which is negative if they overlap."""
    gap_x, gap_y = gaps_between(boxes, at, other_boxes, other_at)
    return max(gap_x, gap_y)


# Ruin


@helper
def _random_neighbour(refill: RefillState, state: BoxState, station: int, seed: Array) -> int:
    """Return the movable station nearest to a random point in or beside the given one's box.

    Stations that are not lifted yet come first.
    """
    boxes = state.trial
    point = refill.scratch_box
    for axis in range(2):
        reach = NEIGHBOUR_HALF_SIDES * boxes[HALF_WIDTH + axis, station] + NEIGHBOUR_MARGIN
        point[axis, 0] = boxes[axis, station] + (2 * uniform(seed) - 1) * reach
        point[HALF_WIDTH + axis, 0] = 0
    nearest = station
    least_gap = math.inf
    for other in refill.movable:
        # Without a branch, a lifted station is made further away by the hall's whole side.
        gap = _separation(point, 0, boxes, other) + is_changed(state, other)
        if gap < least_gap:
            nearest = other
            least_gap = gap
    return nearest


@helper
def _lift(refill: RefillState, state: BoxState, station: int, changed_count: int) -> int:
    """Take a station off the floor, and return the new number of changed stations."""
    refill.is_placed[station] = False
    return mark_changed(state, station, changed_count)


@helper
def _ruin(
    hall: HallArrays, refill: RefillState, state: BoxState, seed: Array, is_local: bool
) -> int:
    """Lift a few random stations, and return their number. `state.changed` lists them.

    In a local step, each after the first is a neighbour of one that is lifted already.
    """
    boxes = state.trial
    first = int(refill.movable[below(seed, len(refill.movable))])
    if state.totals[MISFIT] > TOLERANCE and uniform(seed) < UNPLACED_FIRST_PROBABILITY:
        first = _random_station(refill, boxes, True, seed)
    count = _lift(refill, state, first, 0)
    while count < MAX_LIFTED and uniform(seed) < LIFT_ANOTHER_PROBABILITY:
        draw = 0.0 if is_local else uniform(seed)
        anchor = int(state.changed[below(seed, count)])
        partner_count = int(hall.first_link[anchor + 1]) - int(hall.first_link[anchor])
        if NEIGHBOUR_BELOW <= draw < NEAR_PARTNER_BELOW and partner_count:
            anchor = int(hall.partner[hall.first_link[anchor] + below(seed, partner_count)])
        if draw < NEAR_PARTNER_BELOW:
            station = _random_neighbour(refill, state, anchor, seed)
        else:
            station = _random_station(refill, boxes, draw >= MOVED_BELOW, seed)
        count = _lift(refill, state, station, count)
    return count


@helper
def _send_home(
    hall: HallArrays, refill: RefillState, state: BoxState, station: int, changed_count: int
) -> int:
    """Put a station in its box of today, and lift the stations that are in the way.

    Nothing changes if one of those is not movable. Returns the new number of changed stations.
    """
    home, boxes = refill.home, state.trial
    for other in range(len(hall.area)):
        if (
            hall.area[other] > 0
            and not refill.is_movable[other]
            and _separation(home, station, boxes, other) < -TOLERANCE
        ):
            return changed_count
    for other in refill.movable:
        if refill.is_placed[other] and _separation(home, station, boxes, other) < -TOLERANCE:
            changed_count = _lift(refill, state, other, changed_count)
    refill.is_placed[station] = True
    copy_box(home, station, boxes, station)
    return mark_changed(state, station, changed_count)


# Recreate


@helper
def _target_coordinate(
    hall: HallArrays, boxes: Array, station: int, axis: int, seed: Array
) -> float:
    """Return the X or Y that a station aims for: about its partners' median, weighted by trips.

    Lifted partners count where they were, and those that repel do not count. A station that no
    partner attracts aims for where it was.
    """
    first_link, end_link = hall.first_link[station], hall.first_link[station + 1]
    total_trips = 0.0
    weighted_sum = 0.0
    for link in range(first_link, end_link):
        total_trips += max(hall.trips[link], 0.0)
        weighted_sum += max(hall.trips[link], 0.0) * boxes[axis, hall.partner[link]]
    if total_trips == 0:
        return float(boxes[axis, station])
    if end_link - first_link > MAX_PARTNERS_FOR_MEDIAN:
        return float(weighted_sum / total_trips)
    wanted_trips = total_trips * (LOWEST_QUANTILE + QUANTILE_RANGE * uniform(seed))
    median = math.inf
    for link in range(first_link, end_link):
        candidate = boxes[axis, hall.partner[link]]
        if candidate >= median:
            continue
        trips_up_to = 0.0
        for other_link in range(first_link, end_link):
            # The product with a comparison saves a branch.
            is_up_to = boxes[axis, hall.partner[other_link]] <= candidate
            trips_up_to += max(hall.trips[other_link], 0.0) * is_up_to
        if trips_up_to >= wanted_trips:
            median = candidate
    return median


@helper
def _insertion_cost(
    hall: HallArrays,
    refill: RefillState,
    boxes: Array,
    station: int,
    penalty_weight: float,
    lifted_weight: float,
) -> float:
    """Return a station's trips × distance where `boxes` has it, plus the penalty for all rules.

    Trips to unplaced partners are multiplied by `lifted_weight`.
    """
    cost = penalty_weight * rule_violation(hall, boxes)
    for link in range(hall.first_link[station], hall.first_link[station + 1]):
        partner = hall.partner[link]
        distance = centre_distance(hall, boxes, station, partner)
        cost += hall.trips[link] * distance * (1.0 if refill.is_placed[partner] else lifted_weight)
    return float(cost)


@helper
def _nearest_in_range(low: float, high: float, target: float, ends_only: bool) -> float:
    """Return the value from `low` to `high` that is nearest to `target`, or the nearer end."""
    if ends_only:
        return low if target - low < high - target else high
    return min(max(target, low), high)


@helper
def _random_region(
    refill: RefillState, boxes: Array, station: int, seed: Array
) -> tuple[float, float, float, float]:
    """Draw one of the regions that a station is held to, as its left, bottom, right and top.

    For a station without regions, return a square that holds the whole hall.
    """
    if not refill.region_count[station]:
        return 0.0, 0.0, 1.0, 1.0
    region = refill.first_region[station] + below(seed, refill.region_count[station])
    x, y = boxes[X, region], boxes[Y, region]
    half_width, half_depth = boxes[HALF_WIDTH, region], boxes[HALF_DEPTH, region]
    return x - half_width, y - half_depth, x + half_width, y + half_depth


@helper
def _insert(
    hall: HallArrays,
    refill: RefillState,
    boxes: Array,
    station: int,
    free_count: int,
    penalty_weight: float,
    seed: Array,
    corners_only: bool,
) -> bool:
    """Give a station the cheapest place that is tried in the free boxes, and say if there is one.

    In each free box, a few shapes are tried as near to a target point as they can lie, or in the
    nearest corner if `corners_only`. If none fits, the station's box stays as it was.
    """
    # An unsigned index needs no check for counting from the end.
    station = np.uint64(station)
    free, best_box = refill.free, refill.scratch_box
    area = hall.area[station]
    has_random_target = uniform(seed) < RANDOM_TARGET_PROBABILITY
    lifted_weight = LIFTED_PARTNER_WEIGHT * below(seed, 2)
    if has_random_target:
        target_x = hall.width * uniform(seed)
        target_y = hall.depth * uniform(seed)
    else:
        target_x = _target_coordinate(hall, boxes, station, X, seed)
        target_y = _target_coordinate(hall, boxes, station, Y, seed)
    region = _random_region(refill, boxes, station, seed)
    tries = TRIES_WITH_RANDOM_POINTS if refill.tries_random_points[station] else TRIES_AT_TARGET
    best_cost = math.inf
    copy_box(boxes, station, best_box, 0)
    for at in range(free_count):
        left, bottom = max(free[LEFT, at], region[LEFT]), max(free[BOTTOM, at], region[BOTTOM])
        right, top = min(free[RIGHT, at], region[RIGHT]), min(free[TOP, at], region[TOP])
        min_width = max(hall.short_side[station], area / max(top - bottom, TOLERANCE))
        max_width = min(hall.long_side[station], right - left)
        if min_width > max_width + TOLERANCE:
            continue
        for attempt in range(tries):
            # Attempt 0 has the least width, attempt 1 the greatest, and the others a random one.
            stretch = uniform(seed) if attempt > 1 else attempt
            width = min_width + (max_width - min_width) * stretch
            if hall.is_rigid[station]:
                width = hall.long_side[station] if attempt & 1 else hall.short_side[station]
            if width < min_width - TOLERANCE or width > max_width + TOLERANCE:
                continue
            half_width, half_depth = width / 2, area / width / 2
            if attempt < TRIES_AT_TARGET:
                aim_x, aim_y = target_x, target_y
            else:
                aim_x = left + uniform(seed) * (right - left)
                aim_y = bottom + uniform(seed) * (top - bottom)
            x = _nearest_in_range(left + half_width, right - half_width, aim_x, corners_only)
            y = _nearest_in_range(bottom + half_depth, top - half_depth, aim_y, corners_only)
            boxes[X, station], boxes[Y, station] = x, y
            boxes[HALF_WIDTH, station], boxes[HALF_DEPTH, station] = half_width, half_depth
            if has_random_target:
                cost = abs(x - target_x) + abs(y - target_y) + RANDOM_TARGET_NOISE * uniform(seed)
            else:
                cost = _insertion_cost(hall, refill, boxes, station, penalty_weight, lifted_weight)
                # The product with a comparison saves a branch that cannot be predicted.
                cost += SKIPPED_POSITION_COST * (uniform(seed) < SKIP_POSITION_PROBABILITY)
            if cost < best_cost:
                best_cost = cost
                copy_box(boxes, station, best_box, 0)
    copy_box(best_box, 0, boxes, station)
    return best_cost < math.inf


@helper
def _open_window(
    hall: HallArrays, refill: RefillState, boxes: Array, lifted: Array, is_local: bool
) -> None:
    """Set the window: the part of the hall in which the lifted stations may be put back.

    That is the whole hall, or in a local step a rectangle a little larger than they took. It is
    written as the first free box, and as a centre and half sides to `refill.scratch_box`.
    """
    free, window = refill.free, refill.scratch_box
    # The window starts inside out, and grows to hold each station.
    free[LEFT, 0], free[BOTTOM, 0], free[RIGHT, 0], free[TOP, 0] = hall.width, hall.depth, 0, 0
    for station in lifted:
        for axis in range(2):
            centre = boxes[axis, station]
            reach = 1.0
            if is_local:
                reach = boxes[HALF_WIDTH + axis, station] + hall.short_side[station]
            wall = hall.depth if axis == Y else hall.width
            free[LEFT + axis, 0] = max(min(free[LEFT + axis, 0], centre - reach), 0.0)
            free[RIGHT + axis, 0] = min(max(free[RIGHT + axis, 0], centre + reach), wall)
    for axis in range(2):
        low, high = free[LEFT + axis, 0], free[RIGHT + axis, 0]
        window[axis, 0] = (high + low) / 2
        window[HALF_WIDTH + axis, 0] = (high - low) / 2


@helper
def _recreate(
    hall: HallArrays,
    refill: RefillState,
    state: BoxState,
    changed_count: int,
    penalty_weight: float,
    seed: Array,
    is_local: bool,
) -> float:
    """Put the lifted stations back in random order, and return the rise in the total MISFIT.

    Returns infinity at once if a station finds no room, although all had some before the step.
    """
    boxes, free, pieces = state.trial, refill.free, refill.pieces
    lifted = state.changed[:changed_count]
    min_side = math.inf
    min_area = math.inf
    for station in lifted:
        min_side = min(min_side, hall.short_side[station])
        min_area = min(min_area, hall.area[station])

    _open_window(hall, refill, boxes, lifted, is_local)
    window = refill.scratch_box
    free_count = 1
    for station in range(len(hall.area)):
        # `&` saves the branches of `and`.
        is_obstacle = refill.is_placed[station] & (hall.area[station] > 0)
        if is_obstacle & (_separation(window, 0, boxes, station) < 0):
            state.totals[WORK] += free_count
            free_count = occupy_floor(free, free_count, pieces, boxes, station, min_side, min_area)

    shuffle(seed, lifted)
    corners_only = uniform(seed) < CORNER_ONLY_PROBABILITY
    misfit_rise = 0.0
    for station in lifted:
        # A station that was sent home is placed already.
        if not refill.is_placed[station]:
            state.totals[WORK] += free_count * (TRIES_AT_TARGET + len(hall.rule_distance))
            refill.is_placed[station] = _insert(
                hall, refill, boxes, station, free_count, penalty_weight, seed, corners_only
            )
            if refill.is_placed[station]:
                free_count = occupy_floor(
                    free, free_count, pieces, boxes, np.int64(station), min_side, min_area
                )
            elif state.totals[MISFIT] < TOLERANCE:
                return math.inf
        places_lost = int(refill.was_placed[station]) - int(refill.is_placed[station])
        misfit_rise += places_lost * math.sqrt(hall.area[station])
    return misfit_rise


@kernel
def ruin_and_recreate(
    hall: HallArrays,
    refill: RefillState,
    state: BoxState,
    seed: Array,
    schedule: CoolingSchedule,
    penalties: Array,
    steps: int,
) -> None:
    """Make so many steps of ruin and recreate, each accepted or rejected by simulated annealing.

    Violated rules cost the weight of the one penalty in `penalties`, which is not adapted. Between
    ruin and recreate, stations are sent home until the limit on moves holds. `state.totals` must
    be up to date, and stays so. Its WORK grows with the free boxes that are looked at.
    """
    totals, boxes = state.totals, state.trial
    movable_count = len(refill.movable)
    moves = _count_moves(refill, boxes)
    for _ in range(steps):
        penalty_weight = penalties[0].weight
        temperature = cool(schedule)
        is_local = (
            movable_count > LOCAL_STEPS_ABOVE
            and uniform(seed) * movable_count > GLOBAL_STEPS_PER_SWEEP
        )
        changed_count = _ruin(hall, refill, state, seed, is_local)

        wants_return = uniform(seed) < RETURN_HOME_PROBABILITY
        # Counting is slow, and is needed here only if stations may have to be sent home.
        new_moves = 0
        if wants_return or refill.max_moves < movable_count:
            new_moves = _count_moves(refill, boxes)
        for _ in range(MAX_RETURNS_HOME):
            if new_moves <= refill.max_moves and not (wants_return and new_moves):
                break
            moved_station = _random_station(refill, boxes, False, seed)
            changed_count = _send_home(hall, refill, state, moved_station, changed_count)
            new_moves = _count_moves(refill, boxes)
            wants_return = False

        misfit_rise = math.inf
        if new_moves <= refill.max_moves:
            misfit_rise = _recreate(
                hall, refill, state, changed_count, penalty_weight, seed, is_local
            )

        is_accepted = False
        if misfit_rise < math.inf:
            rise = cost_rise(hall, state, changed_count)
            violation = rule_violation(hall, boxes)
            new_moves = _count_moves(refill, boxes)
            penalised_rise = (
                rise
                + penalty_weight * (violation - totals[RULE_VIOLATION])
                + UNPLACED_COST * misfit_rise
                + MOVE_COST * (new_moves - moves)
            )
            is_accepted = penalised_rise <= draw_acceptance_threshold(temperature, seed)
            if is_accepted:
                totals[COST] += rise
                totals[RULE_VIOLATION] = violation
                totals[MISFIT] += misfit_rise
                moves = new_moves
        end_box_trial(state, changed_count, is_accepted)
        for station in state.changed[:changed_count]:
            is_placed = refill.is_placed[station] if is_accepted else refill.was_placed[station]
            refill.is_placed[station] = refill.was_placed[station] = is_placed

        score = totals[COST] + MOVE_COST * moves
        is_feasible = totals[MISFIT] + totals[RULE_VIOLATION] < TOLERANCE
        if is_accepted and is_feasible and score < totals[BEST_SCORE] - TOLERANCE:
            keep_as_best(state, score)

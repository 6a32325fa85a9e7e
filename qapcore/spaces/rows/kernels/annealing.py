"""Simulated annealing over the orders and positions of items in rows.

A move either slides an item along its stretch, or relocates a piece, which is a run of neighbouring
items. The piece is inserted elsewhere, or is exchanged for another piece of about the same length.
Neighbours are pushed aside, and may close the gap that is left. Overflow, violated pair rules and
moves beyond the limit are allowed, at penalties that adapt.

"Upwards" means towards the end of a row. `data.py` and `state.py` explain the other words.
"""

import numpy as np

from qapcore.base import Array
from qapcore.search.kernels import below, helper, kernel, uniform
from qapcore.search.kernels.annealing import CoolingSchedule, cool, draw_acceptance_threshold
from qapcore.search.kernels.penalty import adapt_penalty
from qapcore.spaces.rows.kernels.data import RowsData
from qapcore.spaces.rows.kernels.state import (
    MOVES_PENALTY,
    OVERFLOW,
    OVERFLOW_PENALTY,
    STAYING,
    VIOLATION,
    VIOLATION_PENALTY,
    RowsState,
    copy_slot,
    push_apart,
    room_before,
    try_drafts,
)
from qapcore.spaces.rows.kernels.walking import FrontPoints

# That a move is a slide, and not a relocation.
SLIDE_PROBABILITY = 0.15
# That a relocated piece has a random number of items, and not just one.
LONG_PIECE_PROBABILITY = 0.25
# That a relocation is an exchange, and not an insertion.
EXCHANGE_PROBABILITY = 0.65
# That items which touch keep touching, and that an inserted piece is put against its neighbour.
CLOSE_UP_PROBABILITY = 0.8

# Cumulative probabilities for where a relocation aims. Above the last, it aims anywhere.
AIM_AT_HOME_BELOW = 0.06
AIM_NEARBY_BELOW = 0.6
AIM_AT_PARTNER_BELOW = 0.9

# The longest slide, in widths of the item that slides.
LONGEST_SLIDE_IN_WIDTHS = 4

# The two pieces in `RowsState.piece`.
_RELOCATED = 0
_DISPLACED = 1  # the items that go the other way in an exchange


@helper
def _coin_flip(seed: Array) -> bool:
    """Draw True or False with equal probability."""
    return uniform(seed) < 0.5


@helper
def _rounded(data: RowsData, length: float) -> float:
    """Round a length to the nearest multiple of the position step."""
    return float(np.rint(length / data.position_step) * data.position_step)


@helper
def _end_of(data: RowsData, state: RowsState, slot: int, rank: int) -> float:
    """Return the position where the item at a rank of a slot ends."""
    return float(state.start[slot, rank] + data.width[state.order[slot, rank]])


@helper
def _rank_of(state: RowsState, item: int) -> int:
    """Return an item's rank in its stretch, in the current layout."""
    rank = 0
    while state.order[state.stretch_of[item], rank] != item:
        rank += 1
    return rank


@helper
def _draft_slide(data: RowsData, state: RowsState, seed: Array, item: int) -> None:
    """Slide an item in the first draft, which must be a copy of the item's stretch.

    The direction is random and the length is log-uniform. Items ahead are pushed on, and the items
    that touch it from behind may follow.
    """
    slot = len(data.stretch_row)
    rank = _rank_of(state, item)
    upwards = _coin_flip(seed)
    most_steps = LONGEST_SLIDE_IN_WIDTHS * data.width[item] / data.position_step
    length = _rounded(data, data.position_step * most_steps ** uniform(seed))
    shift = length if upwards else -length

    first = last = rank
    if uniform(seed) < CLOSE_UP_PROBABILITY:
        if upwards:
            while first > 0 and room_before(data, state, slot, first) <= data.slack:
                first -= 1
        else:
            count = state.item_count[slot]
            while last + 1 < count and room_before(data, state, slot, last + 1) <= data.slack:
                last += 1

    # Half of the slides stop where they meet the next item, unless they touch it already.
    rank_after_gap = rank + 1 if upwards else rank
    if _coin_flip(seed) and 0 < rank_after_gap < state.item_count[slot]:
        room = room_before(data, state, slot, rank_after_gap)
        if room > data.slack:
            shift = min(max(shift, -room), room)

    for sliding in range(first, last + 1):
        state.start[slot, sliding] += shift
    push_apart(data, state, slot, state.stretch_of[item], upwards)


@helper
def _nearest_position(
    data: RowsData, points: FrontPoints, point: int, stretch: int
) -> tuple[float, float]:
    """Return the position in a stretch that is nearest to a point, and its distance from the point.

    The distance runs along right angles, and ignores whatever is in the way.
    """
    row = data.stretch_row[stretch]
    offset_x = points.x[point] - data.origin[row, 0]
    offset_y = points.y[point] - data.origin[row, 1]
    along_x, along_y = data.along[row, 0], data.along[row, 1]
    projected = offset_x * along_x + offset_y * along_y
    position = min(max(projected, data.stretch_low[stretch]), data.stretch_high[stretch])
    return position, abs(offset_x - position * along_x) + abs(offset_y - position * along_y)


@helper
def _draw_target(
    data: RowsData, state: RowsState, points: FrontPoints, seed: Array, item: int
) -> tuple[int, float]:
    """Draw where an item is to go: a stretch, and the position there of the item's middle.

    The target is the item's place of today, or is near the item, or near a partner, or anywhere.
    An item that has no place today, or no partner, aims near itself instead.
    """
    stretch_count = len(data.stretch_row)
    aim = uniform(seed)
    stretch = below(seed, stretch_count)
    if aim < AIM_AT_HOME_BELOW:
        for home in range(stretch_count):
            if data.home_count[item, home]:
                return home, data.home_start[item, home] + data.width[item] / 2
    if aim >= AIM_AT_PARTNER_BELOW:
        low, high = data.stretch_low[stretch], data.stretch_high[stretch]
        return stretch, low + uniform(seed) * (high - low)

    point = data.first_point[item]
    link_count = data.first_link[point + 1] - data.first_link[point]
    if aim >= AIM_NEARBY_BELOW and link_count:
        point = np.int64(data.partner[data.first_link[point] + below(seed, link_count)])

    # Of a few random stretches, take the one that comes nearest to the point.
    position, distance = _nearest_position(data, points, point, stretch)
    for _ in range(stretch_count // 3):
        other = below(seed, stretch_count)
        other_position, other_distance = _nearest_position(data, points, point, other)
        if other_distance < distance:
            stretch, position, distance = other, other_position, other_distance

    # Add triangular noise, which reaches a few items to either side.
    stretch_length = data.stretch_high[stretch] - data.stretch_low[stretch]
    scatter = stretch_length / (2 * state.item_count[stretch] + 4) + data.width[item]
    return stretch, position + scatter * (uniform(seed) - uniform(seed)) * 2


@helper
def _copy_to_piece(
    data: RowsData,
    state: RowsState,
    piece: int,
    stretch: int,
    rank: int,
    count: int,
    is_reversed: bool,
) -> float:
    """Copy `count` items of a stretch, from `rank` on, into a piece, and return its length.

    The items keep their gaps. If `is_reversed`, the piece is their mirror image.
    """
    if not count:
        return 0.0
    low = state.start[stretch, rank]
    high = _end_of(data, state, stretch, rank + count - 1)
    for index in range(count):
        if is_reversed:
            source = rank + count - 1 - index
            start = high - _end_of(data, state, stretch, source)
        else:
            source = rank + index
            start = state.start[stretch, source] - low
        state.piece[piece, index] = state.order[stretch, source]
        state.piece_start[piece, index] = start
    return float(high - low)


@helper
def _splice(
    data: RowsData,
    state: RowsState,
    slot: int,
    rank: int,
    leaving: int,
    piece: int,
    coming: int,
    edge: float,
    upwards: bool,
    closes_up: bool,
) -> None:
    """Replace `leaving` items of a slot, from `rank` on, with the `coming` items of a piece.

    If `upwards`, the piece starts where the leaving items started. Otherwise it ends where they
    ended. If none leave, it starts or ends at the position `edge`. With `closes_up`, the items
    that touched the leaving ones on the other side close the gap.

    Items may overlap afterwards, so the caller must push them apart.
    """
    count = state.item_count[slot]
    order, start = state.order[slot], state.start[slot]
    rank_after = rank + leaving

    # Items that close up are piled at the edge. Pushing apart then lines them up behind the piece.
    low, high = rank, rank_after
    if leaving:
        edge = start[rank] if upwards else _end_of(data, state, slot, rank_after - 1)
        if closes_up and upwards:
            while high < count and room_before(data, state, slot, high) <= data.slack:
                high += 1
        elif closes_up:
            while low > 0 and room_before(data, state, slot, low) <= data.slack:
                low -= 1
    for closing in range(rank_after, high):
        start[closing] = edge
    for closing in range(low, rank):
        start[closing] = edge - data.width[order[closing]]

    # Give the later items their new ranks, in the order that overwrites none of them.
    growth = coming - leaving
    if growth:
        for index in range(count - rank_after):
            source = count - 1 - index if growth > 0 else rank_after + index
            order[source + growth] = order[source]
            start[source + growth] = start[source]

    if not upwards and coming:
        edge -= state.piece_start[piece, coming - 1] + data.width[state.piece[piece, coming - 1]]
    for index in range(coming):
        order[rank + index] = state.piece[piece, index]
        start[rank + index] = edge + state.piece_start[piece, index]
    state.item_count[slot] = count + growth


@helper
def _is_allowed(data: RowsData, state: RowsState, piece: int, count: int, stretch: int) -> bool:
    """Say whether all `count` items of a piece may stand in a stretch."""
    cost = 0.0
    for index in range(count):
        cost += data.placement_cost[state.piece[piece, index], stretch]
    return cost < np.inf


@helper
def _rank_at(
    data: RowsData, state: RowsState, stretch: int, position: float, share_of_width: float
) -> int:
    """Return the rank of a stretch's first item that lies beyond a position, or else their count.

    Items are measured at a share of their width: 0.5 for their middles, or 1 for their ends.
    """
    rank = 0
    while rank < state.item_count[stretch]:
        width = data.width[state.order[stretch, rank]]
        if state.start[stretch, rank] + width * share_of_width > position:
            break
        rank += 1
    return rank


@helper
def _draw_displaced_count(
    data: RowsData, state: RowsState, seed: Array, stretch: int, rank: int, length: float
) -> int:
    """Draw how many items of a stretch, from `rank` on, give way to a piece of a given length.

    They are about as long as the piece, and are at least one if the stretch has any there.
    """
    count = 0
    while rank + count < state.item_count[stretch]:
        excess = _end_of(data, state, stretch, rank + count) - state.start[stretch, rank] - length
        if count and excess > data.width[state.order[stretch, rank + count]] * uniform(seed) ** 2:
            break
        count += 1
    return count


@helper
def _draft_relocation(
    data: RowsData, state: RowsState, points: FrontPoints, seed: Array, item: int
) -> int:
    """Draft the insertion or exchange of a piece that starts with an item.

    The first draft must be a copy of the item's stretch. Each piece is reversed half of the time.
    Returns the number of drafts, which is 0 if an item may not stand where it would go.
    """
    source = state.stretch_of[item]
    rank = _rank_of(state, item)
    target, middle = _draw_target(data, state, points, seed, item)
    count = 1
    if uniform(seed) < LONG_PIECE_PROBABILITY:
        count += below(seed, state.item_count[source] - rank)
    length = _copy_to_piece(data, state, _RELOCATED, source, rank, count, _coin_flip(seed))
    item_to_piece_middle = (length - data.width[item]) / 2
    middle += item_to_piece_middle

    # Find the rank at which the piece arrives, and the items that it displaces there.
    if uniform(seed) < EXCHANGE_PROBABILITY:
        target_rank = _rank_at(data, state, target, middle - item_to_piece_middle, 1.0)
        displaced = _draw_displaced_count(data, state, seed, target, target_rank, length)
    else:
        target_rank = _rank_at(data, state, target, middle, 0.5)
        displaced = 0
    is_in_place = False
    if target == source:
        meets_itself = target_rank <= rank + count and rank <= target_rank + displaced
        swaps_with_neighbours = displaced > 0 and count == 1 and target_rank != rank
        if meets_itself and not swaps_with_neighbours:
            # The piece replaces itself, which turns it round if it was reversed.
            is_in_place = True
            target_rank = rank
            displaced = 0
        elif target_rank < rank < target_rank + displaced:
            displaced = rank - target_rank
    _copy_to_piece(data, state, _DISPLACED, target, target_rank, displaced, _coin_flip(seed))
    if not _is_allowed(data, state, _RELOCATED, count, target):
        return 0
    if not _is_allowed(data, state, _DISPLACED, displaced, source):
        return 0

    # An inserted piece starts at the edge if `upwards`, and else ends there.
    closes_up = uniform(seed) < CLOSE_UP_PROBABILITY
    upwards = _coin_flip(seed)
    edge = _rounded(data, middle - length / 2 if upwards else middle + length / 2)
    neighbour = target_rank - 1 if upwards else target_rank
    if 0 <= neighbour < state.item_count[target] and uniform(seed) < CLOSE_UP_PROBABILITY:
        if upwards:
            edge = _end_of(data, state, target, neighbour)
        else:
            edge = state.start[target, neighbour]

    source_slot = target_slot = len(data.stretch_row)
    draft_count = 1
    if target != source:
        draft_count = 2
        target_slot = source_slot + 1
        state.drafted_stretch[1] = target
        copy_slot(state, target, target_slot)

    # Within one stretch the later place changes first, so that the earlier one keeps its rank.
    target_turn = 0 if target_rank > rank else 1
    for turn in range(1 if is_in_place else 2):
        if is_in_place:
            slot, first, piece = source_slot, rank, _RELOCATED
            leaving, coming = count, count
        elif turn == target_turn:
            slot, first, piece = target_slot, target_rank, _RELOCATED
            leaving, coming = displaced, count
        else:
            slot, first, piece = source_slot, rank, _DISPLACED
            leaving, coming = count, displaced
        _splice(data, state, slot, first, leaving, piece, coming, edge, upwards, closes_up)
    for draft in range(draft_count):
        push_apart(data, state, source_slot + draft, state.drafted_stretch[draft], upwards)
    return draft_count


@kernel
def anneal(
    data: RowsData,
    state: RowsState,
    points: FrontPoints,
    seed: Array,
    schedule: CoolingSchedule,
    penalties: Array,
    steps: int,
) -> None:
    """Make `steps` steps of simulated annealing, each of which tries one slide or relocation.

    A move is accepted by the Metropolis rule (Metropolis and others, 1953). `state` and `points`
    hold the current layout, which must have been evaluated, and `state` records the best one.
    `seed` is the state of the random numbers. `penalties` holds the adaptive penalties, indexed by
    OVERFLOW_PENALTY, VIOLATION_PENALTY and MOVES_PENALTY.
    """
    totals = state.totals
    for _ in range(steps):
        item = below(seed, len(data.width))
        state.drafted_stretch[0] = state.stretch_of[item]
        copy_slot(state, state.drafted_stretch[0], len(data.stretch_row))
        if uniform(seed) < SLIDE_PROBABILITY:
            _draft_slide(data, state, seed, item)
            draft_count = 1
        else:
            draft_count = _draft_relocation(data, state, points, seed, item)
        if draft_count:
            threshold = draw_acceptance_threshold(schedule.temperature[0], seed)
            # At a temperature of 0, the small margin rejects a gain that is only a rounding error.
            threshold -= data.tie_break / 1000
            try_drafts(data, state, points, penalties, draft_count, threshold)
        cool(schedule)
        adapt_penalty(penalties[OVERFLOW_PENALTY], totals[OVERFLOW] > data.position_step / 2, seed)
        adapt_penalty(penalties[VIOLATION_PENALTY], totals[VIOLATION] > 0, seed)
        adapt_penalty(penalties[MOVES_PENALTY], totals[STAYING] < data.min_staying, seed)

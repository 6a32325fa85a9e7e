"""Simulated annealing over orders and positions. Neighbours are pushed aside, and may close the gap that is left."""

import numpy as np

from qapcore.base import Array
from qapcore.search.kernels import below, helper, kernel, uniform
from qapcore.search.kernels.annealing import CoolingSchedule, cool, draw_acceptance_threshold
from qapcore.search.kernels.penalty import adapt_penalty
from qapcore.spaces.rows.kernels.state import (
    BREACH,
    BREACH_PENALTY,
    MOVES_PENALTY,
    OVERFLOW,
    OVERFLOW_PENALTY,
    STAYING,
    State,
    copy_slot,
    play,
    spread,
    try_drafts,
)
from qapcore.spaces.rows.kernels.walking import Points, Site

# The chances of a slide; of carrying several items; of an exchange rather than an insertion; of closing up.
SLIDE, SEVERAL, EXCHANGE, CLOSE_UP = 0.15, 0.25, 0.65, 0.8
# The chances, added up, that an item goes home; near to where it is; to a partner. Else it goes anywhere.
HOME, NEARBY, PARTNER = 0.06, 0.6, 0.9
EVENS = 0.5


@helper
def _rounded(site: Site, length: float) -> float:
    return float(np.rint(length / site.step) * site.step)


@helper
def _end(site: Site, state: State, slot: int, rank: int) -> float:
    return float(state.start[slot, rank] + site.width[state.order[slot, rank]])


@helper
def _rank_of(state: State, item: int) -> int:
    rank = 0
    while state.order[state.stretch_of[item], rank] != item:
        rank += 1
    return rank


@helper
def _slide(site: Site, state: State, seed: Array, item: int) -> None:
    """By a length whose logarithm is even. Those that touch it from behind may follow."""
    slot, rank, upwards = len(site.row), _rank_of(state, item), uniform(seed) < EVENS
    way = _rounded(site, site.step * (4 * site.width[item] / site.step) ** uniform(seed)) * (
        1 if upwards else -1
    )
    low = high = rank
    if uniform(seed) < CLOSE_UP:
        while upwards and low > 0 and play(site, state, slot, low) <= site.slack:
            low -= 1
        while (
            not upwards
            and high + 1 < state.count[slot]
            and play(site, state, slot, high + 1) <= site.slack
        ):
            high += 1
    # Mostly it stops where it meets the next.
    if uniform(seed) < EVENS and 0 < rank + upwards < state.count[slot]:
        room = play(site, state, slot, rank + upwards)
        way = min(max(way, -room), room) if room > site.slack else way
    for moving in range(low, high + 1):
        state.start[slot, moving] += way
    spread(site, state, slot, state.stretch_of[item], upwards)


@helper
def _along(site: Site, points: Points, point: int, stretch: int) -> tuple[float, float]:
    """The position in a stretch that is nearest to a point, and roughly how far that is."""
    row = site.row[stretch]
    across, up = points.x[point] - site.origin[row, 0], points.y[point] - site.origin[row, 1]
    at = min(
        max(across * site.along[row, 0] + up * site.along[row, 1], site.low[stretch]),
        site.high[stretch],
    )
    return at, abs(across - at * site.along[row, 0]) + abs(up - at * site.along[row, 1])


@helper
def _aim(site: Site, state: State, points: Points, seed: Array, item: int) -> tuple[int, float]:
    """A stretch, and the position there of the item's middle."""
    stretches, chance, point = len(site.row), uniform(seed), site.first[item]
    stretch, links = below(seed, stretches), site.first_link[point + 1] - site.first_link[point]
    for home in range(stretches if chance < HOME else 0):
        if site.staying[item, home]:
            return home, site.home_at[item, home] + site.width[item] / 2
    if chance >= PARTNER:
        return stretch, site.low[stretch] + uniform(seed) * (site.high[stretch] - site.low[stretch])
    if chance >= NEARBY and links:
        point = np.int64(site.partner[site.first_link[point] + below(seed, links)])
    at, away = _along(site, points, point, stretch)
    for _ in range(stretches // 3):
        other = below(seed, stretches)
        other_at, other_away = _along(site, points, point, other)
        if other_away < away:
            stretch, at, away = other, other_at, other_away
    usual = (site.high[stretch] - site.low[stretch]) / (2 * state.count[stretch] + 4) + site.width[
        item
    ]
    return stretch, at + usual * (uniform(seed) - uniform(seed)) * 2


@helper
def _lift(
    site: Site, state: State, which: int, stretch: int, rank: int, count: int, turned: bool
) -> float:
    """Copy these items into a piece, with positions from its start. Returns its length."""
    if not count:
        return 0.0
    low, high = state.start[stretch, rank], _end(site, state, stretch, rank + count - 1)
    for at in range(count):
        source = rank + count - 1 - at if turned else rank + at
        state.piece[which, at] = state.order[stretch, source]
        state.piece_start[which, at] = (
            high - _end(site, state, stretch, source)
            if turned
            else state.start[stretch, source] - low
        )
    return float(high - low)


@helper
def _splice(
    site: Site,
    state: State,
    slot: int,
    rank: int,
    leaving: int,
    which: int,
    coming: int,
    edge: float,
    how: int,
) -> None:
    """Put a piece in the place of some items, or at `edge` if none leave. The positions may then overlap.

    If `how` is above 0, the piece starts where they did, and else it ends where they did. At ±2, the items that
    touched them on the other side close up.
    """
    count, order, start = state.count[slot], state.order[slot], state.start[slot]
    low, high = rank, rank + leaving
    if leaving:
        edge = start[rank] if how > 0 else _end(site, state, slot, high - 1)
        while how == 2 and high < count and play(site, state, slot, high) <= site.slack:
            high += 1
        while how == -2 and low > 0 and play(site, state, slot, low) <= site.slack:
            low -= 1
    for closing in range(rank + leaving, high):
        start[closing] = edge
    for closing in range(low, rank):
        start[closing] = edge - site.width[order[closing]]
    more = coming - leaving
    for at in range(count - rank - leaving if more else 0):
        source = count - 1 - at if more > 0 else rank + leaving + at
        order[source + more], start[source + more] = order[source], start[source]
    if how < 0 and coming:
        edge -= state.piece_start[which, coming - 1] + site.width[state.piece[which, coming - 1]]
    for at in range(coming):
        order[rank + at], start[rank + at] = (
            state.piece[which, at],
            edge + state.piece_start[which, at],
        )
    state.count[slot] = count + more


@helper
def _may_stand(site: Site, state: State, which: int, count: int, stretch: int) -> bool:
    price = 0.0
    for at in range(count):
        price += site.price[state.piece[which, at], stretch]
    return price < np.inf


@helper
def _carry(site: Site, state: State, points: Points, seed: Array, item: int) -> int:
    """Some neighbours go elsewhere, in exchange for about as much or for nothing. Returns the number of drafts."""
    slot, source, rank = len(site.row), state.stretch_of[item], _rank_of(state, item)
    target, middle = _aim(site, state, points, seed, item)
    count = 1 + below(seed, state.count[source] - rank) if uniform(seed) < SEVERAL else 1
    length = _lift(site, state, 0, source, rank, count, uniform(seed) < EVENS)
    middle += (length - site.width[item]) / 2
    exchanging, there, others = uniform(seed) < EXCHANGE, 0, 0
    from_here = middle - (length - site.width[item]) / 2 * exchanging
    while there < state.count[target]:
        half = site.width[state.order[target, there]] / 2
        if state.start[target, there] + half * (1 + exchanging) > from_here:
            break
        there += 1
    while exchanging and there + others < state.count[target]:
        beyond = _end(site, state, target, there + others) - state.start[target, there] - length
        if others and beyond > site.width[state.order[target, there + others]] * uniform(seed) ** 2:
            break
        others += 1
    if (
        target == source
        and there <= rank + count
        and rank <= there + others
        and not (others and count == 1 and there != rank)
    ):
        # It would land on itself, so it turns round there.
        there, others = rank, -1
    elif target == source and there < rank < there + others:
        others = rank - there
    _lift(site, state, 1, target, there, max(others, 0), uniform(seed) < EVENS)
    if not (
        _may_stand(site, state, 0, count, target) and _may_stand(site, state, 1, others, source)
    ):
        return 0
    how = (2 if uniform(seed) < CLOSE_UP else 1) * (1 if uniform(seed) < EVENS else -1)
    edge = _rounded(site, middle - np.sign(how) * length / 2)
    neighbour = there - 1 if how > 0 else there
    if 0 <= neighbour < state.count[target] and uniform(seed) < CLOSE_UP:
        edge = _end(site, state, target, neighbour) if how > 0 else state.start[target, neighbour]
    drafts = 1 if target == source else 2
    if drafts == 2:
        state.drafted[1] = target
        copy_slot(state, target, slot + 1)
    # Within one stretch the later place changes first, so that the earlier one keeps its rank.
    for turn in range(2 if others >= 0 else 1):
        arriving = others < 0 or (turn == 0) == (there > rank)
        at, leaving = (there, others if others >= 0 else count) if arriving else (rank, count)
        into = slot + drafts - 1 if arriving else slot
        _splice(
            site,
            state,
            into,
            at,
            leaving,
            0 if arriving else 1,
            count if arriving else others,
            edge,
            how,
        )
    for draft in range(drafts):
        spread(site, state, slot + draft, state.drafted[draft], how > 0)
    return drafts


@kernel
def anneal(
    site: Site,
    state: State,
    points: Points,
    seed: Array,
    schedule: CoolingSchedule,
    penalties: Array,
    steps: int,
) -> None:
    """Make so many steps of simulated annealing, each of which tries to slide or carry items."""
    totals = state.totals
    for _ in range(steps):
        item, drafts = below(seed, len(site.width)), 1
        state.drafted[0] = state.stretch_of[item]
        copy_slot(state, state.drafted[0], len(site.row))
        if uniform(seed) < SLIDE:
            _slide(site, state, seed, item)
        else:
            drafts = _carry(site, state, points, seed, item)
        if drafts:
            threshold = draw_acceptance_threshold(schedule.temperature[0], seed)
            try_drafts(site, state, points, penalties, drafts, threshold - site.tie / 1000)
        cool(schedule)
        adapt_penalty(penalties[OVERFLOW_PENALTY], totals[OVERFLOW] > site.step / 2, seed)
        adapt_penalty(penalties[BREACH_PENALTY], totals[BREACH] > 0, seed)
        adapt_penalty(penalties[MOVES_PENALTY], totals[STAYING] + site.spare_moves < 0, seed)

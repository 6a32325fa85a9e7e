"""A layout in the making: each stretch's order, and what a change to one or two of them costs."""

from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.search.kernels import copy, helper, kernel
from qapcore.spaces.rows.kernels.walking import (
    Points,
    Site,
    all_breaches,
    all_errands,
    locate,
    walk,
)

# Of `totals`. The three after the cost are what makes a layout infeasible.
COST, OVERFLOW, BREACH, STAYING, ERRANDS, BEST, WORK = range(7)
# Of `penalties`: for overflow, for breaches of pair rules, and for moves beyond the budget.
OVERFLOW_PENALTY, BREACH_PENALTY, MOVES_PENALTY = range(3)
# The work for a link in a vectorised pass, against that for one by itself.
DENSE_WORK = 0.2


class State(NamedTuple):
    """`order` and `start` have two more rows than there are stretches: the drafts of those that a move changes."""

    count: Array
    order: Array
    start: Array
    overflow: Array
    staying: Array
    drafted: Array  # the stretch of each draft
    stretch_of: Array
    start_of: Array
    best_stretch: Array
    best_start: Array
    held: Array  # each link's length
    share: Array  # 1 for a point, or a half while it is changed, since links between two such are met twice
    rises: Array  # by partner, since a sum into an array vectorises
    changed: Array
    chain: Array
    piece: Array  # 2 × items: what is carried between two places
    piece_start: Array
    totals: Array
    largest_saving: float  # the most that one change is taken to save in walks


@helper
def gap(site: Site, one: int, other: int) -> float:
    return float(max(site.clearance[one], site.clearance[other]))


@helper
def lowest(site: Site, stretch: int, item: int) -> float:
    fixed = site.low_clearance[stretch]
    return float(site.low[stretch] + (max(fixed, site.clearance[item]) if fixed >= 0 else 0.0))


@helper
def highest(site: Site, stretch: int, item: int) -> float:
    fixed = site.high_clearance[stretch]
    return float(
        site.high[stretch]
        - site.width[item]
        - (max(fixed, site.clearance[item]) if fixed >= 0 else 0.0)
    )


@helper
def play(site: Site, state: State, slot: int, rank: int) -> float:
    """The room between an item and the one before it, beyond their clearance."""
    before, item = state.order[slot, rank - 1], state.order[slot, rank]
    return float(
        state.start[slot, rank]
        - state.start[slot, rank - 1]
        - site.width[before]
        - gap(site, before, item)
    )


@helper
def spread(site: Site, state: State, slot: int, stretch: int, upwards: bool) -> None:
    """Push items apart, first in one direction. What is too much sticks out at the far end."""
    count = state.count[slot]
    for turn in range(0 if upwards else 1, 3 if count else 0):
        if turn == 1:
            state.start[slot, count - 1] = min(
                state.start[slot, count - 1], highest(site, stretch, state.order[slot, count - 1])
            )
            for rank in range(count - 1, 0, -1):
                state.start[slot, rank - 1] += min(play(site, state, slot, rank), 0.0)
        elif turn == 0 or state.start[slot, 0] < lowest(site, stretch, state.order[slot, 0]):
            state.start[slot, 0] = max(
                state.start[slot, 0], lowest(site, stretch, state.order[slot, 0])
            )
            for rank in range(1, count):
                state.start[slot, rank] -= min(play(site, state, slot, rank), 0.0)
    beyond = (
        state.start[slot, count - 1] - highest(site, stretch, state.order[slot, count - 1])
        if count
        else 0.0
    )
    state.overflow[slot] = beyond + site.step if beyond > site.slack else 0.0


@helper
def count_staying(site: Site, state: State, slot: int, stretch: int) -> float:
    """The most stations that are here in today's order: a heaviest rising subsequence."""
    most = 0.0
    for rank in range(state.count[slot]):
        item, before = state.order[slot, rank], 0.0
        for earlier in range(rank if site.staying[item, stretch] else 0):
            if site.home_at[state.order[slot, earlier], stretch] < site.home_at[item, stretch]:
                before = max(before, state.chain[earlier])
        state.chain[rank] = before + site.staying[item, stretch]
        most = max(most, state.chain[rank])
    return most


@helper
def place(site: Site, points: Points, item: int, stretch: int, start: float, shift: int) -> None:
    for point in range(site.first[item], site.last[item]):
        locate(site, points, point + shift, site.row[stretch], start + site.offset[point])


@helper
def price_of_moves(site: Site, penalties: Array, staying: float) -> float:
    return float(
        penalties[MOVES_PENALTY].weight * max(-site.spare_moves - staying, 0.0) - site.tie * staying
    )


@helper
def is_feasible(site: Site, state: State) -> bool:
    totals = state.totals
    return bool(
        totals[OVERFLOW] < site.step / 2
        and totals[BREACH] == 0
        and totals[STAYING] + site.spare_moves >= 0
    )


@helper
def note_if_best(site: Site, state: State) -> None:
    score = state.totals[COST] + state.totals[ERRANDS] - site.tie * state.totals[STAYING]
    if score < state.totals[BEST] - site.tie / 2 and is_feasible(site, state):
        state.totals[BEST] = score
        copy(state.stretch_of, state.best_stretch)
        copy(state.start_of, state.best_start)


@kernel
def load(site: Site, state: State, points: Points) -> None:
    """Work out everything from `count`, `order` and `start`."""
    totals = state.totals
    totals[COST] = totals[OVERFLOW] = totals[STAYING] = 0.0
    for stretch in range(len(site.row)):
        spread(site, state, stretch, stretch, True)
        state.staying[stretch] = count_staying(site, state, stretch, stretch)
        totals[OVERFLOW] += state.overflow[stretch]
        totals[STAYING] += state.staying[stretch]
        for rank in range(state.count[stretch]):
            item = state.order[stretch, rank]
            state.stretch_of[item], state.start_of[item] = stretch, state.start[stretch, rank]
            place(site, points, item, stretch, state.start_of[item], 0)
            totals[COST] += site.price[item, stretch]
    for point in range(len(site.item)):
        for link in range(site.first_link[point], site.first_link[point + 1]):
            state.held[link] = walk(site, points, point, np.int64(site.partner[link]))
            totals[COST] += site.trips[link] * state.held[link] / 2
    totals[BREACH], totals[ERRANDS] = all_breaches(site, points), all_errands(site, points)
    note_if_best(site, state)


@helper
def _rise_in_walks(site: Site, state: State, points: Points, changes: int) -> tuple[float, int]:
    """With the number of links that were looked at."""
    rise, links, stations = 0.0, 0, np.uint64(len(site.item))
    for item in state.changed[:changes]:
        for point in range(site.first[item], site.last[item]):
            first, x, y = np.uint64(site.first_link[point]), points.x[point], points.y[point]
            if site.is_dense:
                for other in range(stations):
                    longer = (
                        abs(x - points.x[other])
                        + abs(y - points.y[other])
                        - state.held[first + other]
                    )
                    state.rises[other] += site.trips[first + other] * longer
            else:
                for link in range(first, np.uint64(site.first_link[point + 1])):
                    partner = site.partner[link]
                    longer = walk(site, points, point, partner) - state.held[link]
                    rise += state.share[partner] * site.trips[link] * longer
        links += site.first_link[site.last[item]] - site.first_link[site.first[item]]
    for other in range(stations if site.is_dense else np.uint64(0)):
        rise += state.share[other] * state.rises[other]
        state.rises[other] = 0.0
    return rise, links


@helper
def try_drafts(
    site: Site, state: State, points: Points, penalties: Array, drafts: int, allowance: float
) -> bool:
    """Make the drafted change if it costs less than the allowance."""
    stretches, totals, changes, cost, overflow = len(site.row), state.totals, 0, 0.0, 0.0
    for draft in range(drafts):
        overflow += state.overflow[stretches + draft] - state.overflow[state.drafted[draft]]
    # Beyond this, no saving in walks makes up for it.
    if penalties[OVERFLOW_PENALTY].weight * overflow > allowance + state.largest_saving:
        return False
    for draft in range(drafts):
        slot, stretch = stretches + draft, state.drafted[draft]
        for rank in range(state.count[slot]):
            item, start = state.order[slot, rank], state.start[slot, rank]
            if (
                state.stretch_of[item] != stretch
                or abs(state.start_of[item] - start) > site.slack / 4
            ):
                cost += site.price[item, stretch] - site.price[item, state.stretch_of[item]]
                place(site, points, item, stretch, start, 0)
                for point in range(site.first[item], site.last[item]):
                    state.share[point] = 0.5
                state.changed[changes] = item
                changes += 1
    rise_in_walks, links = _rise_in_walks(site, state, points, changes)
    cost += rise_in_walks
    breaches, errands, staying = (
        all_breaches(site, points),
        all_errands(site, points),
        totals[STAYING],
    )
    rise = cost + errands - totals[ERRANDS] + penalties[OVERFLOW_PENALTY].weight * overflow
    rise += penalties[BREACH_PENALTY].weight * (breaches - totals[BREACH]) - price_of_moves(
        site, penalties, staying
    )
    accepted = changes > 0 and rise + price_of_moves(site, penalties, len(site.item)) < allowance
    for draft in range(drafts if accepted else 0):
        state.staying[stretches + draft] = count_staying(
            site, state, stretches + draft, state.drafted[draft]
        )
        staying += state.staying[stretches + draft] - state.staying[state.drafted[draft]]
    accepted = accepted and rise + price_of_moves(site, penalties, staying) < allowance
    totals[WORK] += links * ((DENSE_WORK if site.is_dense else 1) + accepted)
    for item in state.changed[:changes]:
        if not accepted:
            place(site, points, item, state.stretch_of[item], state.start_of[item], 0)
        for point in range(site.first[item], site.last[item]):
            state.share[point] = 1.0
            for link in range(
                site.first_link[point], site.first_link[point + 1] if accepted else 0
            ):
                state.held[link] = state.held[site.twin[link]] = walk(
                    site, points, point, site.partner[link]
                )
    if accepted:
        _adopt(state, stretches, drafts)
        totals[COST] += cost
        totals[OVERFLOW] += overflow
        totals[BREACH], totals[ERRANDS], totals[STAYING] = breaches, errands, staying
        note_if_best(site, state)
    return accepted


@helper
def _adopt(state: State, stretches: int, drafts: int) -> None:
    for draft in range(drafts):
        slot, stretch = stretches + draft, state.drafted[draft]
        copy_slot(state, slot, stretch)
        state.overflow[stretch], state.staying[stretch] = state.overflow[slot], state.staying[slot]
        for rank in range(state.count[slot]):
            item = state.order[slot, rank]
            state.stretch_of[item], state.start_of[item] = stretch, state.start[slot, rank]


@helper
def copy_slot(state: State, source: int, target: int) -> None:
    state.count[target] = state.count[source]
    for rank in range(state.count[source]):
        state.order[target, rank], state.start[target, rank] = (
            state.order[source, rank],
            state.start[source, rank],
        )

"""The change in cost of every swap of two stations, kept up to date in O(n²) a move.

price[i, k] is what station i would cost at location k with the others where they are. With p the layout,

    change(i, j) = price[i, pj] + price[j, pi] − price[i, pi] − price[j, pj] + (F + Fᵀ)[i, j] · (D + Dᵀ)[pi, pj].

Swapping r and s adds u ⊗ v to price, where u = flows[r] − flows[s] and v = distances[ps] − distances[pr]. So for
every other pair, change(i, j) falls by (u[i] − u[j]) · (v[pi] − v[pj]): no gather, and no branch. There is one such
term if either matrix is symmetric, and two otherwise.
"""

from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.search.kernels import copy, helper, kernel
from qapcore.search.kernels.vectors import WIDTH, first_true, load, lowest, repeat, store, where

BARRED = 2**31 - 1
COST, BEST = 0, 1


class SwapData(NamedTuple):
    """Square, with an idle station for each empty location. Rows are padded to whole vectors."""

    size: int
    active: int  # stations from here on are idle, and need no swaps among themselves
    flows: Array
    distances: Array
    placement: Array
    pair_flow: Array
    pair_distance: Array
    kind: Array  # the first station that is interchangeable with this one
    visited: Array  # whether the station has any flow
    never_left: Array  # how `banned_until` starts: BARRED where a rule forbids the place
    ceiling: float  # above any change
    noise: float  # a change smaller than this is rounding


class Walk(NamedTuple):
    place: Array
    best_place: Array
    totals: Array  # COST, BEST
    clock: Array
    price: Array
    own: Array  # price[i, place[i]]
    change: Array  # for i up to the end of j's strip, at `slot(i, j)`
    free_from: Array  # likewise: when the swap stops being tabu
    banned_until: Array  # kind × location
    banned_at: Array  # its transpose
    u: Array
    v: Array
    v_at: Array  # v[place[i]]
    rows: Array  # working space
    touched: Array  # likewise
    bans: Array  # likewise; BARRED past the last station


@helper
def slot(i: int, j: int) -> int:
    """The triangle is stored in strips of WIDTH columns, so that the scan reads memory straight through."""
    strip = j >> 4
    return ((strip * (strip + 1)) << 7) + (i << 4) + (j & 15)


@helper
def rows_of_strip(data: SwapData, j: int) -> int:
    return min((j | (WIDTH - 1)) + 1, data.active)


@helper
def add_outer(price: Array, rows: int, u: Array, v: Array, touched: Array) -> None:
    """Rows with nothing to add are passed over. They are listed first, since a branch on each would be mispredicted."""
    width, count = len(v), np.uint64(0)
    for i in range(rows):
        touched[count] = i
        count += np.uint64(u[i] != 0)
    for i in touched[:count]:
        factor = repeat(u[i], price)
        for k in range(0, width, WIDTH):
            store(price, i * width + k, load(price, i * width + k) + factor * load(v, k))


@helper
def change_of(data: SwapData, walk: Walk, i: int, j: int) -> float:
    """With integers, only the low 32 bits of the parts are meaningful, and the whole is known to fit in them."""
    at_i, at_j = walk.place[i], walk.place[j]
    apart = walk.price[i, at_j] + walk.price[j, at_i] - walk.own[i] - walk.own[j]
    return apart + data.pair_flow[i, j] * data.pair_distance[at_i, at_j]


@helper
def free_from(data: SwapData, walk: Walk, i: int, j: int) -> int:
    """A swap is tabu while both stations would return to a place that they lately left."""
    first, second = (
        walk.banned_until[data.kind[i], walk.place[j]],
        walk.banned_until[data.kind[j], walk.place[i]],
    )
    return (
        BARRED
        if (max(first, second) == BARRED) | (data.kind[i] == data.kind[j])
        else min(first, second)
    )


@kernel
def load_prices(data: SwapData, walk: Walk, start: int, count: int) -> None:
    """Add what `count` stations mean for the prices. After the last one the walk is ready, with a clean memory."""
    if start == 0:
        for i in range(data.size):
            copy(data.placement[i], walk.price[i])
            for k in range(data.size):
                walk.banned_until[i, k] = walk.banned_at[k, i] = data.never_left[i, k]
    for j in range(start, start + count):
        for term in range(len(data.flows)):
            add_outer(
                walk.price,
                data.active,
                data.flows[term, j],
                data.distances[term, walk.place[j]],
                walk.touched,
            )
    if start + count < data.size:
        return
    twice = 0.0
    for j in range(data.size):
        walk.own[j] = walk.price[j, walk.place[j]]
        walk.u[0, j] = 0
        twice += walk.own[j] + data.placement[j, walk.place[j]]
    for j in range(data.size):
        _renew(data, walk, j)
    walk.totals[COST] = walk.totals[BEST] = twice / 2
    walk.clock[0] = 0
    copy(walk.place, walk.best_place)


@helper
def exchange(data: SwapData, walk: Walk, r: int, s: int) -> None:
    """Swap two stations, and keep prices, cost and best layout up to date."""
    walk.totals[COST] += change_of(data, walk, r, s)
    from_r, from_s = walk.place[r], walk.place[s]
    walk.place[r], walk.place[s] = from_s, from_r
    for term in range(len(data.flows)):
        flows, distances = data.flows[term], data.distances[term]
        u, v, v_at = walk.u[term], walk.v[term], walk.v_at[term]
        for k in range(0, len(v), WIDTH):
            store(u, k, load(flows[r], k) - load(flows[s], k))
            store(v, k, load(distances[from_s], k) - load(distances[from_r], k))
        _gather(v, walk.place, v_at)
        add_outer(walk.price, data.active, u, v, walk.touched)
        for k in range(0, len(v), WIDTH):
            store(walk.own, k, load(walk.own, k) + load(u, k) * load(v_at, k))
    walk.own[r], walk.own[s] = walk.price[r, from_s], walk.price[s, from_r]
    if walk.totals[COST] < walk.totals[BEST] - data.noise:
        walk.totals[BEST] = walk.totals[COST]
        copy(walk.place, walk.best_place)


@helper
def _gather(source: Array, indices: Array, target: Array) -> None:
    for j in range(len(indices)):
        target[j] = source[indices[j]]


@helper
def _renew(data: SwapData, walk: Walk, i: int) -> None:
    """Work out all swaps of station i afresh, plus what the next scan will take off them."""
    here, u, v_at = walk.place[i], walk.u[0], walk.v_at[0]
    going, coming, apart, mine, theirs = (
        walk.rows[0],
        walk.rows[1],
        walk.rows[2],
        walk.bans[0],
        walk.bans[1],
    )
    _gather(walk.price[i], walk.place, going)
    _gather(data.pair_distance[here], walk.place, apart)
    _gather(walk.banned_until[data.kind[i]], walk.place, mine)
    _gather(walk.banned_at[here], data.kind[: data.size], theirs)
    for j in range(data.size):
        coming[j] = walk.price[j, here]
    barred = repeat(BARRED, mine)
    for j in range(0, data.size, WIDTH):
        change = load(going, j) + load(coming, j) - load(walk.own, j) - repeat(walk.own[i], u)
        change = change + load(data.pair_flow[i], j) * load(apart, j)
        change = change + (repeat(u[i], u) - load(u, j)) * (repeat(v_at[i], u) - load(v_at, j))
        first, second = load(mine, j), load(theirs, j)
        since = where(
            where(first < second, second, first) < barred,
            where(first < second, first, second),
            barred,
        )
        since = where(load(data.kind, j) == repeat(data.kind[i], data.kind), barred, since)
        store(going, j, change)
        store(mine, j, since)
        if j + WIDTH > i:
            store(walk.change, slot(i, j), change)
            store(walk.free_from, slot(i, j), since)
    changes, free = walk.change[slot(0, i) :], walk.free_from[slot(0, i) :]
    for j in range(rows_of_strip(data, i)):
        changes[np.uint64(j * WIDTH)], free[np.uint64(j * WIDTH)] = going[j], mine[j]


@helper
def refresh(data: SwapData, walk: Walk, r: int, s: int) -> None:
    """After `exchange`: bring the swaps up to date, but for the first term, which `best_swap` applies as it scans."""
    if len(data.flows) == 2:
        u, v_at = walk.u[1], walk.v_at[1]
        for j in range(0, data.size, WIDTH):
            u_j, v_j, strip = load(u, j), load(v_at, j), slot(0, j)
            for i in range(rows_of_strip(data, j)):
                step = (repeat(u[i], u) - u_j) * (repeat(v_at[i], u) - v_j)
                store(walk.change, strip + i * WIDTH, load(walk.change, strip + i * WIDTH) - step)
    for i in (r, s):
        _renew(data, walk, i)


@helper
def best_swap(data: SwapData, walk: Walk, now: int, aspiration: float) -> tuple[int, int]:
    """The cheapest swap that is free before `now` or changes the cost by less than `aspiration`, or (-1, -1)."""
    change, free, u, v_at = walk.change, walk.free_from, walk.u[0], walk.v_at[0]
    aspiration = max(aspiration, -data.ceiling)
    barred, clock = repeat(BARRED, free), repeat(now, free)
    aspired, ceiling = repeat(aspiration, change), repeat(data.ceiling, change)
    lowest_change, column = lowest(ceiling), -1
    for j in range(0, data.size, WIDTH):
        u_j, v_j, strip, least = load(u, j), load(v_at, j), slot(0, j), ceiling
        for i in range(rows_of_strip(data, j)):
            at = strip + i * WIDTH
            value = load(change, at) - (repeat(u[i], u) - u_j) * (repeat(v_at[i], u) - v_j)
            store(change, at, value)
            offer = where(load(free, at) < where(value < aspired, barred, clock), value, ceiling)
            least = where(offer < least, offer, least)
        column = (
            j + first_true(least == repeat(lowest(least), u))
            if lowest(least) < lowest_change
            else column
        )
        lowest_change = min(lowest_change, lowest(least))
    for k in range(0, len(u), WIDTH):
        store(u, k, repeat(0, u))
    if column >= 0:
        limit = BARRED if lowest_change < aspiration else now
        for i in range(rows_of_strip(data, column)):
            if (
                change[np.uint64(slot(i, column))] == lowest_change
                and free[slot(i, column)] < limit
            ):
                return i, column
    return -1, -1


@helper
def longest_free(data: SwapData, walk: Walk) -> int:
    """The earliest time from which any swap has been free."""
    oldest = repeat(BARRED, walk.free_from)
    for j in range(0, data.size, WIDTH):
        for i in range(rows_of_strip(data, j)):
            since = load(walk.free_from, slot(i, j))
            oldest = where(since < oldest, since, oldest)
    return lowest(oldest)


@helper
def ban(data: SwapData, walk: Walk, station: int, until: int) -> None:
    """Keep a station, and those like it, from coming back to where it is now."""
    walk.banned_until[data.kind[station], walk.place[station]] = until
    walk.banned_at[walk.place[station], data.kind[station]] = until

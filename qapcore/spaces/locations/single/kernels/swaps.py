"""The change in cost of every swap of two stations, kept up to date in O(n²) a move.

price[i, k] is what station i would cost at location k, with the others where they are. With p the
layout, F the flows and D the distances, swapping the stations i and j changes the cost by

    change(i, j) = price[i, pj] + price[j, pi] − price[i, pi] − price[j, pj]
                   + (F + Fᵀ)[i, j] · (D + Dᵀ)[pi, pj].

Swapping r and s adds the outer product u ⊗ v to price, where

    u = flows[r] − flows[s]   and   v = distances[ps] − distances[pr].

So for every other pair, change(i, j) falls by (u[i] − u[j]) · (v[pi] − v[pj]), which needs no
gather and no branch. There is one such term if either matrix is symmetric, and otherwise two.

The code uses the same letters: i, j, r and s are stations, and k is a location. A move of tabu
search calls `best_swap`, `ban_return`, `apply_swap` and `update_swap_table`, in that order.
"""

from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.search.kernels import copy, helper, kernel
from qapcore.search.kernels.vectors import WIDTH, first_true, load, lowest, repeat, store, where

# The end of a ban that never ends, which marks a forbidden place or swap. It is the largest int32.
FOREVER = 2**31 - 1

# The entries of `SwapState.totals`.
COST = 0  # of the current layout
BEST = 1  # of the best layout since the last load


class SwapData(NamedTuple):
    """A `single` problem as arrays that no search changes.

    The problem is square: it has an idle station, without flows, for each spare location. Rows
    are padded to whole vectors. Costs are int32 or float64, and need not be in the problem's unit.
    Station i at location k pays placement[i, k], and in each term t it pays
    flows[t, j, i] · distances[t, h, k] for each station j at a location h.
    """

    size: int  # the number of locations, and of stations with the idle ones
    active: int  # stations from this number on are idle, and need no swaps among themselves
    flows: Array  # term × station × station
    distances: Array  # term × location × location
    placement: Array  # station × location
    pair_flow: Array  # station × station: the first factor of the product in change(i, j)
    pair_distance: Array  # location × location: the second factor of that product
    kind: Array  # for each station: the first station that is interchangeable with it
    has_flow: Array  # for each station: whether any trip begins or ends there
    initial_bans: Array  # how `banned_until` starts: FOREVER where forbidden, and else negative
    ceiling: float  # a number above any change in cost
    noise: float  # a change that is smaller than this is rounding


class SwapState(NamedTuple):
    """One thread's current layout, with its prices, its table of swaps and its tabu list.

    The table of swaps is `change` and `tabu_until`. It holds the swap of i and j at `slot(i, j)`.
    """

    place: Array  # each station's location
    best_place: Array  # the same for the best layout since the last load
    totals: Array  # COST and BEST
    clock: Array  # an array of one: the steps of tabu search since the last load
    price: Array  # station × location: what the station would cost there
    current_price: Array  # for each station: price[i, place[i]]
    change: Array  # for each swap: its change in cost, before the update that `best_swap` applies
    tabu_until: Array  # for each swap: the last step in which it is tabu
    banned_until: Array  # kind × location: the last step in which going there is banned
    banned_by_location: Array  # the transpose of `banned_until`
    u: Array  # term × station: the difference in flows of the last swap
    v: Array  # term × location: the difference in distances of the last swap
    v_by_station: Array  # term × station: v[place[i]]
    scratch_costs: Array  # working space: three rows of costs
    scratch_stations: Array  # working space: a list of stations
    scratch_bans: Array  # working space: two rows of steps, with FOREVER past the last station


@helper
def slot(i: int, j: int) -> int:
    """Return the index of the swap of the stations i and j in the table of swaps.

    The table is the upper triangle of a matrix, so i must not lie beyond the end of j's strip. It
    is stored in strips of WIDTH columns, so that a scan reads memory straight through. The shifts
    stand for WIDTH = 16: strip n has 16 (n + 1) rows, and so starts at 128 n (n + 1).
    """
    strip = j >> 4
    return ((strip * (strip + 1)) << 7) + (i << 4) + (j & 15)


@helper
def _rows_of_strip(data: SwapData, j: int) -> int:
    """Return the number of rows in use in the strip of the swap table that holds the column j."""
    return min((j | (WIDTH - 1)) + 1, data.active)


@helper
def _add_outer(price: Array, rows: int, u: Array, v: Array, nonzero_rows: Array) -> None:
    """Add the outer product u ⊗ v to the first `rows` rows of `price`.

    Rows with nothing to add are passed over. The others are first listed in the working space
    `nonzero_rows`, by arithmetic, since a branch on each row would be mispredicted.
    """
    width = len(v)
    count = np.uint64(0)
    for i in range(rows):
        nonzero_rows[count] = i
        count += np.uint64(u[i] != 0)
    for i in nonzero_rows[:count]:
        factor = repeat(u[i], price)
        for k in range(0, width, WIDTH):
            store(price, i * width + k, load(price, i * width + k) + factor * load(v, k))


@helper
def _gather(source: Array, indices: Array, target: Array) -> None:
    """Write source[indices] to the beginning of `target`."""
    for position in range(len(indices)):
        target[position] = source[indices[position]]


@helper
def swap_change(data: SwapData, state: SwapState, i: int, j: int) -> float:
    """Return the change in cost of swapping the stations i and j, computed from the prices.

    With integers, only the low 32 bits of the parts are meaningful, and the whole is known to fit
    in them.
    """
    at_i, at_j = state.place[i], state.place[j]
    both_shifts = (
        state.price[i, at_j]
        + state.price[j, at_i]
        - state.current_price[i]
        - state.current_price[j]
    )
    return both_shifts + data.pair_flow[i, j] * data.pair_distance[at_i, at_j]


@helper
def swap_tabu_until(data: SwapData, state: SwapState, i: int, j: int) -> int:
    """Return the last step in which swapping the stations i and j is tabu.

    A swap is tabu while both stations would return to a place that they lately left. The result
    is FOREVER if either may not take the other's place, or if the two are interchangeable.
    """
    ban_of_i = state.banned_until[data.kind[i], state.place[j]]
    ban_of_j = state.banned_until[data.kind[j], state.place[i]]
    # For speed, `|` stands for `or`, which would branch.
    is_forbidden = (max(ban_of_i, ban_of_j) == FOREVER) | (data.kind[i] == data.kind[j])
    return FOREVER if is_forbidden else min(ban_of_i, ban_of_j)


@kernel
def load_prices(data: SwapData, state: SwapState, start: int, count: int) -> None:
    """Add `count` stations of `state.place`, from the number `start` on, to the prices.

    The call that starts at 0 clears the prices and the tabu list. The call that adds the last
    station fills the table of swaps and makes this layout the best, and then the state is ready.
    """
    if start == 0:
        for i in range(data.size):
            copy(data.placement[i], state.price[i])
            for k in range(data.size):
                state.banned_until[i, k] = state.banned_by_location[k, i] = data.initial_bans[i, k]
    for j in range(start, start + count):
        for term in range(len(data.flows)):
            trips = data.flows[term, j]
            lengths = data.distances[term, state.place[j]]
            _add_outer(state.price, data.active, trips, lengths, state.scratch_stations)
    if start + count < data.size:
        return
    # The prices count each trip twice, so the placement costs are added a second time too.
    twice_cost = 0.0
    for j in range(data.size):
        state.current_price[j] = state.price[j, state.place[j]]
        state.u[0, j] = 0
        twice_cost += state.current_price[j] + data.placement[j, state.place[j]]
    for j in range(data.size):
        _recompute_swaps_of(data, state, j)
    state.totals[COST] = state.totals[BEST] = twice_cost / 2
    state.clock[0] = 0
    copy(state.place, state.best_place)


@helper
def apply_swap(data: SwapData, state: SwapState, r: int, s: int) -> None:
    """Swap two stations, and update the prices, the cost and the best layout.

    The table of swaps is left as it is. A search that uses it must call `update_swap_table` next.
    """
    state.totals[COST] += swap_change(data, state, r, s)
    from_r, from_s = state.place[r], state.place[s]
    state.place[r], state.place[s] = from_s, from_r
    current_price = state.current_price
    for term in range(len(data.flows)):
        flows, distances = data.flows[term], data.distances[term]
        u, v, v_by_station = state.u[term], state.v[term], state.v_by_station[term]
        for k in range(0, len(v), WIDTH):
            store(u, k, load(flows[r], k) - load(flows[s], k))
            store(v, k, load(distances[from_s], k) - load(distances[from_r], k))
        _gather(v, state.place, v_by_station)
        _add_outer(state.price, data.active, u, v, state.scratch_stations)
        for j in range(0, len(v), WIDTH):
            store(current_price, j, load(current_price, j) + load(u, j) * load(v_by_station, j))
    current_price[r], current_price[s] = state.price[r, from_s], state.price[s, from_r]
    if state.totals[COST] < state.totals[BEST] - data.noise:
        state.totals[BEST] = state.totals[COST]
        copy(state.place, state.best_place)


@helper
def _recompute_swaps_of(data: SwapData, state: SwapState, i: int) -> None:
    """Compute station i's row and column of the table of swaps afresh.

    This is `swap_change` and `swap_tabu_until` on whole vectors. Each change is stored plus the
    update that the next `best_swap` will take off it.
    """
    here = state.place[i]
    u, v_by_station = state.u[0], state.v_by_station[0]
    current_price = state.current_price

    # Each of these rows has an entry for each other station j.
    price_of_i = state.scratch_costs[0]  # at j's location
    price_of_j = state.scratch_costs[1]  # at i's location
    distance = state.scratch_costs[2]
    bans_of_i = state.scratch_bans[0]
    bans_of_j = state.scratch_bans[1]
    _gather(state.price[i], state.place, price_of_i)
    _gather(data.pair_distance[here], state.place, distance)
    _gather(state.banned_until[data.kind[i]], state.place, bans_of_i)
    _gather(state.banned_by_location[here], data.kind[: data.size], bans_of_j)
    for j in range(data.size):
        price_of_j[j] = state.price[j, here]

    # The results overwrite two of those rows, and go straight into row i of the table.
    new_changes, new_tabu_until = price_of_i, bans_of_i
    forever = repeat(FOREVER, bans_of_i)
    for j in range(0, data.size, WIDTH):
        change = load(price_of_i, j) + load(price_of_j, j)
        change = change - load(current_price, j) - repeat(current_price[i], u)
        change = change + load(data.pair_flow[i], j) * load(distance, j)
        u_difference = repeat(u[i], u) - load(u, j)
        v_difference = repeat(v_by_station[i], u) - load(v_by_station, j)
        change = change + u_difference * v_difference

        ban_of_i, ban_of_j = load(bans_of_i, j), load(bans_of_j, j)
        later_ban = where(ban_of_i < ban_of_j, ban_of_j, ban_of_i)
        earlier_ban = where(ban_of_i < ban_of_j, ban_of_i, ban_of_j)
        tabu_until = where(later_ban < forever, earlier_ban, forever)
        is_same_kind = load(data.kind, j) == repeat(data.kind[i], data.kind)
        tabu_until = where(is_same_kind, forever, tabu_until)

        store(new_changes, j, change)
        store(new_tabu_until, j, tabu_until)
        if j + WIDTH > i:
            store(state.change, slot(i, j), change)
            store(state.tabu_until, slot(i, j), tabu_until)

    # Column i has one entry in every WIDTH. An unsigned index needs no check for a negative one.
    change_column = state.change[slot(0, i) :]
    tabu_column = state.tabu_until[slot(0, i) :]
    for j in range(_rows_of_strip(data, i)):
        entry = np.uint64(j * WIDTH)
        change_column[entry], tabu_column[entry] = new_changes[j], new_tabu_until[j]


@helper
def update_swap_table(data: SwapData, state: SwapState, r: int, s: int) -> None:
    """Update the table of swaps after `apply_swap` has swapped the stations r and s.

    The first term's update is left out, because `best_swap` applies that as it scans the table.
    """
    if len(data.flows) == 2:
        u, v_by_station = state.u[1], state.v_by_station[1]
        for j in range(0, data.size, WIDTH):
            u_j, v_j = load(u, j), load(v_by_station, j)
            strip_start = slot(0, j)
            for i in range(_rows_of_strip(data, j)):
                entry = strip_start + i * WIDTH
                update = (repeat(u[i], u) - u_j) * (repeat(v_by_station[i], u) - v_j)
                store(state.change, entry, load(state.change, entry) - update)
    for i in (r, s):
        _recompute_swaps_of(data, state, i)


@helper
def best_swap(data: SwapData, state: SwapState, now: int, aspiration: float) -> tuple[int, int]:
    """Return the two stations of the cheapest admissible swap, or (-1, -1) if there is none.

    A swap is admissible if its ban ended before the step `now`, or if it changes the cost by less
    than `aspiration` and is not forbidden. The same pass over the table applies the first term's
    update from the last swap. That is then cleared, so a second call is harmless.
    """
    changes, tabu_until = state.change, state.tabu_until
    u, v_by_station = state.u[0], state.v_by_station[0]
    aspiration = max(aspiration, -data.ceiling)
    forever_vector = repeat(FOREVER, tabu_until)
    now_vector = repeat(now, tabu_until)
    aspiration_vector = repeat(aspiration, changes)
    ceiling_vector = repeat(data.ceiling, changes)

    # Find the least change and its column. For speed, the inner loop has no branch.
    best_change = lowest(ceiling_vector)
    best_column = -1
    for j in range(0, data.size, WIDTH):
        u_j, v_j = load(u, j), load(v_by_station, j)
        strip_start = slot(0, j)
        column_minima = ceiling_vector
        for i in range(_rows_of_strip(data, j)):
            entry = strip_start + i * WIDTH
            update = (repeat(u[i], u) - u_j) * (repeat(v_by_station[i], u) - v_j)
            change = load(changes, entry) - update
            store(changes, entry, change)
            ban_limit = where(change < aspiration_vector, forever_vector, now_vector)
            admissible = where(load(tabu_until, entry) < ban_limit, change, ceiling_vector)
            column_minima = where(admissible < column_minima, admissible, column_minima)
        strip_minimum = lowest(column_minima)
        if strip_minimum < best_change:
            best_column = j + first_true(column_minima == repeat(strip_minimum, u))
        best_change = min(best_change, strip_minimum)
    for j in range(0, len(u), WIDTH):
        store(u, j, repeat(0, u))

    # Find the row of that change in its column.
    if best_column >= 0:
        limit = FOREVER if best_change < aspiration else now
        for i in range(_rows_of_strip(data, best_column)):
            entry = slot(i, best_column)
            if changes[np.uint64(entry)] == best_change and tabu_until[entry] < limit:
                return i, best_column
    return -1, -1


@helper
def earliest_tabu_end(data: SwapData, state: SwapState) -> int:
    """Return the earliest step in which any swap's ban ends, or FOREVER if all are forbidden."""
    earliest = repeat(FOREVER, state.tabu_until)
    for j in range(0, data.size, WIDTH):
        for i in range(_rows_of_strip(data, j)):
            tabu_until = load(state.tabu_until, slot(i, j))
            earliest = where(tabu_until < earliest, tabu_until, earliest)
    return lowest(earliest)


@helper
def ban_return(data: SwapData, state: SwapState, station: int, until: int) -> None:
    """Ban a station, and all of its kind, from its current location up to the step `until`."""
    state.banned_until[data.kind[station], state.place[station]] = until
    state.banned_by_location[state.place[station], data.kind[station]] = until

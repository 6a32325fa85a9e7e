"""One location for each station: at random within the rules, or at least cost."""

from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.search.kernels import helper, kernel, shuffle


@kernel
def complete(allowed: Array, place: Array, seed: Array, scratch: Array) -> bool:
    """Give each station at -1 a random allowed location, moving others along an augmenting path where it must."""
    holder, order, reached_from, queue, waiting = (
        scratch[0],
        scratch[1],
        scratch[2],
        scratch[3],
        scratch[4],
    )
    for k in range(len(holder)):
        holder[k], order[k], waiting[k] = -1, k, k
    for i in range(len(place)):
        if place[i] >= 0:
            holder[place[i]] = i
    shuffle(seed, order)
    shuffle(seed, waiting)
    for first in waiting:
        if first >= len(place) or place[first] >= 0:
            continue
        reached_from[:] = -1
        queue[0], head, tail, free = first, 0, 1, -1
        while free < 0:
            if head == tail:
                return False
            for k in order:
                if reached_from[k] < 0 and allowed[queue[head], k]:
                    reached_from[k] = queue[head]
                    if holder[k] < 0:
                        free = k
                        break
                    queue[tail] = holder[k]
                    tail += 1
            head += 1
        while free >= 0:
            mover = reached_from[free]
            holder[free] = mover
            place[mover], free = free, place[mover]
    return True


class Duals(NamedTuple):
    """The answer of `assign`, and its working space."""

    row: Array
    column: Array
    reach: Array
    column_of: Array
    row_of: Array
    previous: Array
    unseen: Array


def new_duals(size: int) -> Duals:
    return Duals(*np.zeros((3, size)), *np.zeros((4, size), dtype=np.uint32))


NOBODY = 2**32 - 1


@kernel
def assign(cost: Array, rows: int, columns: int, enough: float, duals: Duals) -> float:
    """The least cost of giving each row its own column, by shortest augmenting paths (Jonker and Volgenant, 1987).

    The dual value only rises, so the search returns as soon as that reaches `enough`. The column duals that it is
    given are its first guess.
    """
    u, v, reach, column_of, row_of, previous, unseen = duals
    total = _reduce(cost, rows, columns, duals)
    for start in range(rows):
        if total >= enough:
            return total
        if column_of[start] != NOBODY:
            continue
        for k in range(columns):
            reach[k], unseen[k] = np.inf, k
        row, left, length, end = np.uint32(start), columns, 0.0, np.uint32(0)
        while row != NOBODY:
            base, nearest, length = length - u[row], 0, np.inf
            for position in range(left):
                k = unseen[position]
                through = base + cost[row, k] - v[k]
                previous[k] = row if through < reach[k] else previous[k]
                reach[k] = min(reach[k], through)
                nearest = position if reach[k] < length else nearest
                length = min(length, reach[k])
            if total + length >= enough:
                return total + length
            left -= 1
            end = unseen[nearest]
            unseen[nearest], unseen[left] = unseen[left], end
            row = row_of[end]
        total += length
        u[start] += length
        for position in range(left + 1, columns):
            k = unseen[position]
            u[row_of[k]] += length - reach[k]
            v[k] -= length - reach[k]
        while end != NOBODY:
            row = previous[end]
            row_of[end] = row
            column_of[row], end = end, column_of[row]
    return total


@helper
def _reduce(cost: Array, rows: int, columns: int, duals: Duals) -> float:
    """Subtract row minima, and column minima if every column will be used, and match what zeros that leaves."""
    u, v, guess, column_of, row_of, _, _ = duals
    total = 0.0
    for k in range(columns):
        guess[k], v[k] = (v[k], np.inf) if rows == columns else (0.0, 0.0)
        row_of[k] = NOBODY
    for i in range(rows):
        least = np.inf
        for k in range(columns):
            least = min(least, cost[i, k] - guess[k])
        if least == np.inf:
            return least
        u[i] = least
        total += least
        for k in range(columns):
            v[k] = min(v[k], cost[i, k] - least)
    for k in range(columns):
        total += v[k]
    for i in range(rows):
        zero = NOBODY
        for k in range(columns):
            zero = k if (cost[i, k] - u[i] <= v[k]) & (row_of[k] == NOBODY) else zero
        column_of[i] = zero
        if zero != NOBODY:
            row_of[zero] = i
    return total

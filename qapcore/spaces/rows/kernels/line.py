"""One row without gaps (Simmons, 1969). A `pull` is an item's trips to what lies before the row's start.

An item's balance is its trips to the left less those to the right. When i passes its right neighbour j, the cost
changes by width[j] · (balance[i] + f) + width[i] · (f − balance[j]), with f the trips between them. So one sweep
prices all insertions of an item.
"""

from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.search.kernels import below, copy, helper, kernel, shuffle

NOW, KEPT, BEST, IDLE, SWEEPS = range(5)


class Line(NamedTuple):
    trips: Array  # both ways together
    pull: Array
    width: Array
    noise: float


class Walk(NamedTuple):
    order: Array
    balance: Array
    kept_order: Array
    kept_balance: Array
    best_order: Array
    figures: Array


@helper
def _insert(line: Line, walk: Walk, rank: int, target: int) -> None:
    item, way = walk.order[rank], 1 if target > rank else -1
    for at in range(rank, target, way):
        other = walk.order[at + way]
        trips = way * line.trips[item, other]
        change = line.width[other] * (walk.balance[item] + trips) + line.width[item] * (
            trips - walk.balance[other]
        )
        walk.figures[NOW] += way * change
        walk.balance[item] += 2 * trips
        walk.balance[other] -= 2 * trips
        walk.order[at] = other
    walk.order[target] = item


@helper
def _best_insertion(line: Line, walk: Walk, rank: int) -> int:
    item, best, least = walk.order[rank], rank, -line.noise
    own, width = line.trips[item], line.width[item]
    for way in (1, -1):
        change, balance = 0.0, way * walk.balance[item]
        for at in range(rank + way, len(walk.order) if way > 0 else -1, way):
            other = walk.order[np.uint64(at)]
            change += line.width[other] * (balance + own[other]) + width * (
                own[other] - way * walk.balance[other]
            )
            balance += 2 * own[other]
            if change < least:
                best, least = at, change
    return best


@helper
def _descend(line: Line, walk: Walk, rank: int) -> None:
    count, quiet = len(walk.order), 0
    while quiet < count:
        target = _best_insertion(line, walk, rank)
        _insert(line, walk, rank, target)
        quiet, rank = quiet + 1 if target == rank else 0, (rank + 1) % count
        walk.figures[SWEEPS] += 1


@helper
def _start_afresh(line: Line, walk: Walk, seed: Array) -> None:
    shuffle(seed, walk.order)
    cost = 0.0
    for rank, item in enumerate(walk.order):
        balance = line.pull[item]
        for at, other in enumerate(walk.order):
            balance += line.trips[item, other] * np.sign(rank - at)
        walk.balance[item] = balance
    # The cost is the sum of each item's position times its balance.
    position = 0.0
    for item in walk.order:
        cost += (position + line.width[item] / 2) * walk.balance[item]
        position += line.width[item]
    walk.figures[NOW], walk.figures[KEPT], walk.figures[IDLE] = cost, np.inf, 0


@kernel
def iterate(line: Line, walk: Walk, seed: Array, patience: float, steps: int) -> None:
    """Iterated local search: a few random insertions, and the best ones until none gains. It restarts when idle."""
    count, figures = len(walk.order), walk.figures
    for _ in range(steps):
        if figures[IDLE] >= patience:
            _start_afresh(line, walk, seed)
        for _kick in range(2 + below(seed, 2 + count // 4)):
            _insert(line, walk, below(seed, count), below(seed, count))
        _descend(line, walk, below(seed, count))
        figures[IDLE] = 0 if figures[NOW] < figures[KEPT] - line.noise else figures[IDLE] + 1
        if figures[NOW] < figures[BEST] - line.noise:
            figures[BEST] = figures[NOW]
            copy(walk.order, walk.best_order)
        if figures[NOW] <= figures[KEPT] + line.noise:
            figures[KEPT] = figures[NOW]
            copy(walk.order, walk.kept_order)
            copy(walk.balance, walk.kept_balance)
        else:
            figures[NOW] = figures[KEPT]
            copy(walk.kept_order, walk.order)
            copy(walk.kept_balance, walk.balance)


@kernel
def fill_table(
    line: Line, gaps: Array, kind: Array, cut: Array, least: Array, first: int, count: int
) -> None:
    """Dynamic programming over the sets that stand first (Picard and Queyranne, 1981), for so many from `first`.

    cut[S] is the trips that leave S, and least[S, c] the least cost up to the end of S, if its last item has the
    clearance c. gaps[c, k] is the gap between two clearances. The empty set is given.
    """
    items = len(line.width)
    for chosen in range(first, first + count):
        lowest = 0
        while not chosen >> lowest & 1:
            lowest += 1
        leaving = cut[chosen & chosen - 1] - line.pull[lowest]
        for other in range(items):
            leaving += line.trips[lowest, other] * (1 - 2 * (chosen >> other & 1))
        cut[chosen] = leaving
        least[chosen] = np.inf
        for item in range(lowest, items):
            if chosen >> item & 1:
                before, own = chosen ^ 1 << item, kind[item]
                across = line.width[item] * (cut[before] + leaving) / 2
                for last in range(least.shape[1]):
                    gap = gaps[last if before else least.shape[1], own]
                    least[chosen, own] = min(
                        least[chosen, own], least[before, last] + cut[before] * gap + across
                    )

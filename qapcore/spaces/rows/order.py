"""The order of the stations in each row, and which stations keep theirs in a new layout.

A place is a row's number and a position in that row.
"""

from collections.abc import Collection, Sequence

import numpy as np

from qapcore.base import Array
from qapcore.search import Layout


def by_row(layout: Layout) -> dict[int, list[int]]:
    """Map each row or spot that has stations to those stations, in order from its start."""
    rows: dict[int, list[int]] = {}
    for place, station in sorted((place, station) for station, place in enumerate(layout) if place):
        rows.setdefault(place[0], []).append(station)
    return rows


def staying(
    home: Layout, layout: Layout, originals: Sequence[str], pinned: Collection[int]
) -> dict[int, int]:
    """Map each station that keeps its row and order to the station that stands for it in `layout`.

    That is the station itself, or a copy of it: one with the same name in `originals`. The stations
    that stay are the longest subsequence that a row's order in `home` and in `layout` have in
    common. It holds the `pinned` stations, and of several that are as long it is the one that
    slides least.
    """
    _, original_of = np.unique(originals, return_inverse=True)
    new_orders = by_row(layout)
    stand_ins = {}
    for row, old_order in by_row(home).items():
        new_order = new_orders.get(row, [])
        old_starts = [home[station][1] for station in old_order]
        new_starts = [layout[station][1] for station in new_order]
        slides = np.abs(np.subtract.outer(old_starts, new_starts))

        # A match is worth 1. A pinned station in its place outweighs all other matches together,
        # and the bonuses for short slides add up to less than one match.
        is_pinned = np.array([station in pinned for station in old_order])
        pinned_bonus = np.where(is_pinned[:, None] & (slides == 0), len(old_order), 0)
        weights = 1 + pinned_bonus + 1 / ((len(old_order) + 1) * (1 + slides))
        weights[original_of[old_order][:, None] != original_of[new_order]] = 0
        for old_rank, new_rank in _heaviest_common_subsequence(weights):
            stand_ins[old_order[old_rank]] = new_order[new_rank]
    return stand_ins


def _heaviest_common_subsequence(weights: Array) -> list[tuple[int, int]]:
    """Match the entries of two sequences in order, so that the matches weigh most.

    `weights[i, j]` is the weight of matching entry i of the first with entry j of the second, or 0
    if they do not match. Returns the matches as pairs (i, j), from the last to the first.
    """
    i, j = weights.shape
    # best[i, j] is the most weight among the first i and the first j entries.
    best = np.zeros((i + 1, j + 1))
    for row, row_weights in enumerate(weights):
        with_or_without_match = np.maximum(best[row, 1:], best[row, :-1] + row_weights)
        best[row + 1, 1:] = np.maximum.accumulate(with_or_without_match)

    matches = []
    while best[i, j]:
        if best[i, j] == best[i - 1, j]:
            i -= 1
        elif best[i, j] == best[i, j - 1]:
            j -= 1
        else:
            i, j = i - 1, j - 1
            matches.append((i, j))
    return matches

"""Who stands where in each row, and who has kept their place in its order. A place is a row's number and a position."""

from collections.abc import Collection, Sequence

import numpy as np

from qapcore.search import Layout


def by_row(layout: Layout) -> dict[int, list[int]]:
    """The stations of each row that has any, from its start."""
    rows: dict[int, list[int]] = {}
    for place, station in sorted((place, station) for station, place in enumerate(layout) if place):
        rows.setdefault(place[0], []).append(station)
    return rows


def staying(
    home: Layout, layout: Layout, originals: Sequence[str], pinned: Collection[int]
) -> dict[int, int]:
    """For each station that keeps its row and its order: whose place in the layout is its own, or a copy's.

    They are the longest subsequence that a row's old and new order have in common. It holds the fixed stations, and
    of several that are as long it is the one that slides least.
    """
    kind, new_rows, found = np.unique(originals, return_inverse=True)[1], by_row(layout), {}
    for row, old in by_row(home).items():
        new = new_rows.get(row, [])
        slid = np.abs(np.subtract.outer([home[i][1] for i in old], [layout[i][1] for i in new]))
        is_held = np.array([i in pinned for i in old])[:, None] & (slid == 0)
        worth = 1 + len(old) * is_held + 1 / ((len(old) + 1) * (1 + slid))
        worth[kind[old][:, None] != kind[new]] = 0
        best = np.zeros((len(old) + 1, len(new) + 1))
        for at, own in enumerate(worth):
            best[at + 1, 1:] = np.maximum.accumulate(np.maximum(best[at, 1:], best[at, :-1] + own))
        before, after = len(old), len(new)
        while best[before, after]:
            if best[before, after] == best[before - 1, after]:
                before -= 1
            elif best[before, after] == best[before, after - 1]:
                after -= 1
            else:
                before, after = before - 1, after - 1
                found[old[before]] = new[after]
    return found

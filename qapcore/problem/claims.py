"""Which pieces of floor stations take before and after a change, so that moves can be ordered."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from qapcore.base import Array
from qapcore.search import Layout


class Claims(NamedTuple):
    """Numbered pieces of space, and the stations that take them in an old and a new layout."""

    # For each station, the numbers of the pieces that it takes.
    before: Layout
    after: Layout
    # For each station, how much it takes of each of its pieces.
    size: Array
    # For each piece, how much it holds.
    room: Array
    # Groups of stations that must move at once.
    together: Sequence[Sequence[int]] = ()

    def load(self, taken: Sequence[Sequence[int]]) -> Array:
        """Return how much of each piece is used while each station takes the pieces in `taken`."""
        sizes = np.repeat(self.size, [len(pieces) for pieces in taken])
        all_pieces = np.array([piece for pieces in taken for piece in pieces], dtype=int)
        return np.bincount(all_pieces, sizes, len(self.room))

    @classmethod
    def of_pairs(cls, pairs: Sequence[tuple[int, int]], stations: int) -> Self:
        """Make a piece for each pair, whose first station must leave before its second can come."""

        def pieces_by_station(takers: Array) -> Layout:
            return tuple(tuple(np.flatnonzero(takers == i).tolist()) for i in range(stations))

        leaving, coming = np.array(pairs).reshape(-1, 2).T
        return cls(
            before=pieces_by_station(leaving),
            after=pieces_by_station(coming),
            size=np.ones(stations),
            room=np.ones(len(pairs)),
        )

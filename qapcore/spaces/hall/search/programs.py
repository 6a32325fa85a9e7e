"""Linear programs on the figures of boxes, solved by HiGHS. Lengths are shares of the hall's longer side."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from qapcore.base import Array

# A simplex that needs longer has lost its way.
MOST_SECONDS = 5.0
# HiGHS keeps rows to within 1e-7, so it is given larger lengths.
SCALE = 4096.0
# Variables, and their factors.
Term = tuple[Any, Any]


class Solution(NamedTuple):
    figures: Array
    cost: float


class Program:
    """Its variables are a table of figures, with a column for each box, and then any lengths."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        self.boxes, self.rows = shape[1], 0
        self.prices = [np.zeros(shape[0] * shape[1])]
        self.entries: list[Array] = []
        self.least: list[Array] = []

    def figure(self, part: Any, box: Any) -> Any:
        return part * self.boxes + box

    def offset(self, part: Any, one: Any, other: Any, times: Any) -> list[Term]:
        return [(self.figure(part, one), times), (self.figure(part, other), -times)]

    def lengths(self, prices: Array) -> Array:
        self.prices.append(prices)
        return np.arange(len(prices)) + sum(map(len, self.prices[:-1]))

    def require(self, terms: Iterable[Term], least: Any) -> None:
        """All are broadcast to as many rows as there are."""
        least, *parts = map(
            np.ravel, np.broadcast_arrays(least, *(part for term in terms for part in term))
        )
        rows = self.rows + np.arange(len(least))
        self.entries += [
            np.array([rows, *term]) for term in zip(parts[::2], parts[1::2], strict=True)
        ]
        self.least.append(least)
        self.rows += len(least)

    def solved(self, low: Array, high: Array) -> Solution | None:
        """With the figures between these."""
        from scipy import optimize, sparse

        (*cells, factors), prices = np.hstack(self.entries), np.concatenate(self.prices)
        matrix = sparse.csc_array(
            (factors, tuple(np.array(cells, dtype=np.int32))), (self.rows, len(prices))
        )
        more = np.zeros(len(prices) - low.size)
        bounds = optimize.Bounds(
            np.append(SCALE * low, more), np.append(SCALE * high, more + np.inf)
        )
        kept = optimize.LinearConstraint(matrix, SCALE * np.concatenate(self.least))
        found = optimize.milp(
            prices, constraints=kept, bounds=bounds, options={"time_limit": MOST_SECONDS}
        )
        return (
            Solution(found.x[: low.size].reshape(low.shape) / SCALE, found.fun / SCALE)
            if found.success
            else None
        )

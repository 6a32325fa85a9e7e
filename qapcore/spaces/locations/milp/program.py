"""A mixed-integer program, gathered as sparse arrays."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse

from qapcore.base import Array


class Program:
    """Minimise cost · v with row_low ≤ matrix · v ≤ row_high. The first variables are x[station, location]."""

    def __init__(self) -> None:
        self.cost = self.low = self.high = self.row_low = self.row_high = np.zeros(0)
        self.whole = np.zeros(0, dtype=bool)
        # The largest cost that is worked out in a row, and so is subject to the rows' tolerance.
        self.largest_in_rows = 0.0
        self.groups: list[tuple[str, tuple[int, ...]]] = []
        self._values: list[Callable[[Array], Array]] = []
        self._entries: list[list[Array]] = []

    def variables(
        self,
        name: str,
        cost: Array,
        value: Callable[[Array], Array],
        low: Any = 0,
        high: Any = 1,
        whole: bool = False,
    ) -> Array:
        """Add variables shaped like `cost`, and return their numbers. `value(x)` gives them for a layout's x."""
        numbers = len(self.cost) + np.arange(cost.size).reshape(cost.shape)
        self.cost, self.low, self.high, self.whole = (
            np.concatenate([old, np.broadcast_to(new, cost.shape).ravel()])
            for old, new in (
                (self.cost, cost),
                (self.low, low),
                (self.high, high),
                (self.whole, whole),
            )
        )
        self.groups.append((name, cost.shape))
        self._values.append(value)
        return numbers

    def rows(self, shape: tuple[int, ...], low: Any = -np.inf, high: Any = np.inf) -> Array:
        numbers = len(self.row_low) + np.arange(int(np.prod(shape))).reshape(shape)
        self.row_low = np.concatenate([self.row_low, np.broadcast_to(low, shape).ravel()])
        self.row_high = np.concatenate([self.row_high, np.broadcast_to(high, shape).ravel()])
        return numbers

    def put(self, rows: Array, variables: Array, factors: Any = 1.0) -> None:
        """Add factor · variable to each row. The three broadcast against each other."""
        arrays = np.broadcast_arrays(rows, variables, np.asarray(factors, dtype=float))
        self._entries.append([array[arrays[2] != 0] for array in arrays])

    def matrix(self) -> Any:
        rows, variables, factors = (
            np.concatenate(part) for part in zip(*self._entries, strict=True)
        )
        return sparse.csr_array(
            (factors, (rows, variables)), shape=(len(self.row_low), len(self.cost))
        )

    def values(self, x: Array) -> Array:
        return np.concatenate([np.ravel(value(x)) for value in self._values]).astype(float)

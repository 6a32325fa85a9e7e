"""A mixed-integer linear program, which is built up from blocks of variables and of rows."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from qapcore.base import Array


class VariableBlock(NamedTuple):
    """An array of variables that were added to a program together."""

    name: str
    shape: tuple[int, ...]
    # Returns the variables' values in a layout, given that layout's 0/1 matrix x.
    values_for: Callable[[Array], Array]


class MixedIntegerProgram:
    """The program: minimise cost · v, with row_low ≤ matrix · v ≤ row_high and low ≤ v ≤ high.

    Variables and rows go by their numbers, which the methods take and return as arrays.

    Attributes:
        cost: Each variable's coefficient in the objective.
        low: Each variable's lower bound.
        high: Each variable's upper bound.
        is_integer: Whether each variable must be a whole number.
        row_low: Each row's lower bound.
        row_high: Each row's upper bound.
        largest_cost_in_rows: The largest cost that is worked out in a row, and so is subject to
            the solver's tolerance for rows.
        blocks: The variables, in the order of their numbers.
    """

    def __init__(self) -> None:
        self.cost = np.zeros(0)
        self.low = np.zeros(0)
        self.high = np.zeros(0)
        self.is_integer = np.zeros(0, dtype=bool)
        self.row_low = np.zeros(0)
        self.row_high = np.zeros(0)
        self.largest_cost_in_rows = 0.0
        self.blocks: list[VariableBlock] = []
        # The matrix's entries that are not 0, in pieces that are parallel across the three lists.
        self._entry_rows: list[Array] = []
        self._entry_variables: list[Array] = []
        self._entry_factors: list[Array] = []

    def add_variables(
        self,
        name: str,
        cost: Array,
        values_for: Callable[[Array], Array],
        low: ArrayLike = 0,
        high: ArrayLike = 1,
        is_integer: bool = False,
    ) -> Array:
        """Add one variable for each entry of `cost`, and return their numbers in the same shape.

        `values_for(x)` gives their values in the layout whose 0/1 matrix is x.
        """
        numbers = len(self.cost) + np.arange(cost.size).reshape(cost.shape)
        self.cost = _extended(self.cost, cost, cost.shape)
        self.low = _extended(self.low, low, cost.shape)
        self.high = _extended(self.high, high, cost.shape)
        self.is_integer = _extended(self.is_integer, is_integer, cost.shape)
        self.blocks.append(VariableBlock(name, cost.shape, values_for))
        return numbers

    def add_rows(
        self, shape: tuple[int, ...], low: ArrayLike = -np.inf, high: ArrayLike = np.inf
    ) -> Array:
        """Add an array of empty rows with these bounds, and return their numbers."""
        numbers = len(self.row_low) + np.arange(int(np.prod(shape))).reshape(shape)
        self.row_low = _extended(self.row_low, low, shape)
        self.row_high = _extended(self.row_high, high, shape)
        return numbers

    def add_terms(self, rows: Array, variables: Array, factors: ArrayLike = 1.0) -> None:
        """Add factor · variable to each row. The three arrays broadcast against each other."""
        rows, variables, all_factors = np.broadcast_arrays(
            rows, variables, np.asarray(factors, dtype=float)
        )
        is_nonzero = all_factors != 0
        self._entry_rows.append(rows[is_nonzero])
        self._entry_variables.append(variables[is_nonzero])
        self._entry_factors.append(all_factors[is_nonzero])

    def cap_costs(self, cap: float) -> None:
        """Cut each cost down to `cap`, and clear the costs of variables that must be 0."""
        self.cost = np.minimum(self.cost, cap) * (self.high > 0)

    def matrix(self) -> Any:
        """Return the coefficients, row × variable, as a sparse array in CSR format."""
        # Every model imports this module, and few runs need SciPy, which is slow to load.
        from scipy import sparse

        positions = (np.concatenate(self._entry_rows), np.concatenate(self._entry_variables))
        factors = np.concatenate(self._entry_factors)
        return sparse.csr_array((factors, positions), shape=(len(self.row_low), len(self.cost)))

    def values_for(self, x: Array) -> Array:
        """Return the values of all variables in the layout whose 0/1 matrix is x."""
        by_block = [np.ravel(block.values_for(x)) for block in self.blocks]
        return np.concatenate(by_block).astype(float)


def _extended(values: Array, added: ArrayLike, shape: tuple[int, ...]) -> Array:
    """Return `values` followed by `added`, which is broadcast to a shape and flattened."""
    return np.concatenate([values, np.broadcast_to(added, shape).ravel()])

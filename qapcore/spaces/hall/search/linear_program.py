"""Linear programs on the coordinates of boxes, solved by HiGHS.

Lengths are shares of the hall's longer side.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from qapcore.base import Array

# A simplex that needs longer has lost its way.
TIME_LIMIT_SECONDS = 5.0
# HiGHS keeps constraints to within 1e-7, so it is given lengths that are this many times larger.
LENGTH_SCALE = 4096.0


class LinearTerm(NamedTuple):
    """A variable times a coefficient. Either may be an array, with an entry for each constraint."""

    variables: Any
    coefficients: Any


class BoxSolution(NamedTuple):
    """The optimum of a BoxProgram: its table of coordinates, and the objective's value."""

    coordinates: Array
    cost: float


class BoxProgram:
    """A linear program to be minimised, which is built up many constraints at a time.

    The first variables are a table of coordinates, with a column for each box. Its rows are X and
    Y, and perhaps the half sides. Any further variables are lengths of 0 or more. Wherever a method
    takes a row, a box or a coefficient, it takes an array of them too.

    Attributes:
        coordinate_costs: The objective's coefficient for each coordinate, by its variable's number.
    """

    def __init__(self, shape: tuple[int, ...]) -> None:
        row_count, self._box_count = shape
        self.coordinate_costs = np.zeros(row_count * self._box_count)
        self._length_costs: list[Array] = []
        self._constraint_count = 0
        # The matrix, in blocks of three rows: constraints, variables and coefficients.
        self._entries: list[Array] = []
        self._lower_limits: list[Array] = []

    def coordinate(self, row: Any, box: Any) -> Any:
        """Return the number of the variable in this row of a box's column."""
        return row * self._box_count + box

    def offset(self, row: Any, box: Any, other: Any, factor: Any) -> list[LinearTerm]:
        """Return the terms of `factor` × (a coordinate of `box` - the same one of `other`)."""
        return [
            LinearTerm(self.coordinate(row, box), factor),
            LinearTerm(self.coordinate(row, other), -factor),
        ]

    def add_lengths(self, costs: Array) -> Array:
        """Add a length variable for each of these costs, and return the variables' numbers."""
        first = len(self.coordinate_costs) + sum(map(len, self._length_costs))
        self._length_costs.append(costs)
        return first + np.arange(len(costs))

    def require(self, terms: Iterable[LinearTerm], at_least: Any) -> None:
        """Add the constraint that the terms sum to `at_least` or more.

        All arrays are broadcast together, and each element of the result is one constraint.
        """
        terms = list(terms)
        shapes = [np.shape(part) for term in terms for part in term]
        shape = np.broadcast_shapes(np.shape(at_least), *shapes)

        def per_constraint(values: Any) -> Array:
            return np.broadcast_to(values, shape).ravel()

        limits = per_constraint(at_least)
        constraints = self._constraint_count + np.arange(len(limits))
        for variables, coefficients in terms:
            entries = [constraints, per_constraint(variables), per_constraint(coefficients)]
            self._entries.append(np.array(entries))
        self._lower_limits.append(limits)
        self._constraint_count += len(limits)

    def solve(self, low: Array, high: Array) -> BoxSolution | None:
        """Return the optimum with each coordinate between its entries in `low` and `high`.

        Returns None if there is none, or if HiGHS does not find it in time.
        """
        from scipy import optimize, sparse

        costs = np.concatenate([self.coordinate_costs, *self._length_costs])
        constraints, variables, coefficients = np.hstack(self._entries)
        matrix = sparse.csc_array(
            (coefficients, (constraints.astype(np.int32), variables.astype(np.int32))),
            shape=(self._constraint_count, len(costs)),
        )
        lower_limits = LENGTH_SCALE * np.concatenate(self._lower_limits)
        length_count = len(costs) - low.size
        bounds = optimize.Bounds(
            np.append(LENGTH_SCALE * low, np.zeros(length_count)),
            np.append(LENGTH_SCALE * high, np.full(length_count, np.inf)),
        )
        result = optimize.milp(
            costs,
            constraints=optimize.LinearConstraint(matrix, lower_limits),
            bounds=bounds,
            options={"time_limit": TIME_LIMIT_SECONDS},
        )
        if not result.success:
            return None
        coordinates = result.x[: low.size].reshape(low.shape) / LENGTH_SCALE
        return BoxSolution(coordinates, result.fun / LENGTH_SCALE)

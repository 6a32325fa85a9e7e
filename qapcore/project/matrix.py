"""A table of numbers whose rows and columns have names."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qapcore.base import Array


@dataclass(frozen=True, eq=False)
class Matrix:
    """Numbers with a name for each row and column. The values cannot be written to."""

    rows: tuple[str, ...]
    columns: tuple[str, ...]
    values: Array

    def __post_init__(self) -> None:
        self.values.setflags(write=False)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Matrix):
            return False
        if self.rows != other.rows or self.columns != other.columns:
            return False
        return np.array_equal(self.values, other.values, equal_nan=True)

    def take(self, rows: Sequence[str], columns: Sequence[str]) -> Array:
        """Return the named rows and columns in that order, with zeros for an unknown name."""
        row_of = {name: index for index, name in enumerate(self.rows)}
        column_of = {name: index for index, name in enumerate(self.columns)}
        # The index -1 is the row and the column of zeros that are added here.
        padded = np.pad(self.values, (0, 1))
        row_indices = [row_of.get(name, -1) for name in rows]
        column_indices = [column_of.get(name, -1) for name in columns]
        return padded[row_indices][:, column_indices]

"""A sample of whole groups of a table's rows, on which the evidence is gathered."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qapcore.base import Array
from qapcore.reading.tables import Column

# The number of rows that a sample aims at.
SAMPLED_ROWS = 2000
_MAX_SAMPLED_ROWS = 3 * SAMPLED_ROWS
_MIN_SAMPLED_GROUPS = 8


def share(flags: Array) -> float:
    """Return the share of the flags that are true, or 0 if there are none."""
    return float(flags.mean()) if len(flags) else 0.0


@dataclass(eq=False)
class GroupedRows:
    """Some rows of a table, listed group after group.

    A pair is a row and the next row of the same group. The `values` that the methods take have one
    entry for each of these rows, in the same order.

    Attributes:
        positions: Each row's position in the table.
        groups: The code of each row's group.
    """

    positions: Array
    groups: Array

    @classmethod
    def sample(cls, codes: Array) -> "GroupedRows":
        """Sample about SAMPLED_ROWS rows, as whole groups from all over the table.

        `codes` gives the group of each of the table's rows, or -1 for none. Within a group the rows
        keep the table's order. If the groups are very large, the sample is cut short.
        """
        has_group = codes >= 0
        last_code = int(codes.max())
        stride_for_rows = math.ceil(int(has_group.sum()) / SAMPLED_ROWS)
        stride = max(1, min(stride_for_rows, last_code // _MIN_SAMPLED_GROUPS))
        positions = np.flatnonzero(has_group & (codes % stride == last_code % stride))
        positions = positions[np.argsort(codes[positions], kind="stable")][:_MAX_SAMPLED_ROWS]
        return cls(positions, codes[positions])

    @cached_property
    def is_pair(self) -> Array:
        """For each row but the last, whether the next row is in the same group."""
        return np.asarray(self.groups[1:] == self.groups[:-1])

    @cached_property
    def group_starts(self) -> Array:
        """The index, among these rows, of each group's first row."""
        return np.flatnonzero(np.r_[True, ~self.is_pair][: len(self.positions)])

    @property
    def group_count(self) -> int:
        """The number of groups among these rows."""
        return len(self.group_starts)

    @property
    def paired_share(self) -> float:
        """The share of rows that have another row in their group."""
        return share(np.r_[False, self.is_pair] | np.r_[self.is_pair, False])

    def codes(self, column: Column) -> Array:
        """Return the code of the column's value in each of these rows, or -1 where it is empty."""
        return np.asarray(column.profile.codes[self.positions])

    def differences(self, values: Array) -> Array:
        """Return, for each pair, the second row's value less the first row's."""
        return np.asarray(np.diff(values)[self.is_pair])

    def argsort(self, values: Array) -> Array:
        """Return the indexes of a stable sort of the rows by value within each group."""
        return np.lexsort((values, self.groups))

    def sorted_by(self, values: Array) -> "GroupedRows":
        """Return these rows sorted by value within each group."""
        return self.take(self.argsort(values))

    def take(self, selection: Array) -> "GroupedRows":
        """Return the rows that an array of indexes or a boolean mask selects."""
        return GroupedRows(self.positions[selection], self.groups[selection])

    def is_constant(self, column: Column) -> bool:
        """Say whether the column has just one value within each group, ignoring empty cells."""
        codes = self.codes(column)
        is_filled = codes >= 0
        return not self.take(is_filled).differences(codes[is_filled]).any()

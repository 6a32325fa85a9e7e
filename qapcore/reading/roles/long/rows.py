"""A sample of whole groups of rows, on which the evidence is gathered."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qapcore.base import Array
from qapcore.reading.tables import Column

SAMPLED_ROWS, FEWEST_GROUPS = 2000, 8


def share(flags: Array) -> float:
    return float(flags.mean()) if len(flags) else 0.0


@dataclass(eq=False)
class Rows:
    """`at` are positions in the table, group after group. A pair is a row and the next one of its group."""

    at: Array
    group: Array

    @classmethod
    def of(cls, codes: Array) -> "Rows":
        stride = max(
            1, min(-(-int((codes >= 0).sum()) // SAMPLED_ROWS), int(codes.max()) // FEWEST_GROUPS)
        )
        at = np.flatnonzero((codes >= 0) & (codes % stride == codes.max() % stride))
        at = at[np.argsort(codes[at], kind="stable")][: 3 * SAMPLED_ROWS]
        return cls(at, codes[at])

    @cached_property
    def paired(self) -> Array:
        return np.asarray(self.group[1:] == self.group[:-1])

    @cached_property
    def firsts(self) -> Array:
        return np.flatnonzero(np.r_[True, ~self.paired][: len(self.at)])

    @property
    def explained(self) -> float:
        """The share of rows that have another in their group."""
        return share(np.r_[False, self.paired] | np.r_[self.paired, False])

    def codes(self, column: Column) -> Array:
        return np.asarray(column.profile.codes[self.at])

    def steps(self, values: Array) -> Array:
        """How the values change over each pair."""
        return np.asarray(np.diff(values)[self.paired])

    def ranking(self, values: Array) -> Array:
        """The rows by value within their groups. Ties keep their order."""
        return np.lexsort((values, self.group))

    def take(self, chosen: Array) -> "Rows":
        return Rows(self.at[chosen], self.group[chosen])

    def is_constant(self, column: Column) -> bool:
        codes = self.codes(column)
        given = self.take(codes >= 0)
        return not given.steps(codes[codes >= 0]).any()

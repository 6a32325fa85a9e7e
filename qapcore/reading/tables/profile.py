"""What a column is like, whatever its header says."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from qapcore.base import Array, key, limits
from qapcore.reading.files.coded import Coded, coded
from qapcore.reading.files.grid import BLANK, error_value
from qapcore.reading.tables.moments import is_stamp
from qapcore.reading.tables.values import DASHES, fault_of, is_amount, number_of, text_of

SAMPLED_VALUES, MOST_KEYS = 60, 100_000
STRETCHES, STRETCH = 8, 400
# Shares of a column's rows: any, the filled ones, and those whose names another column has too.
HALF, NEARLY_ALL = 0.5, 0.9
SPARSE, GAPPY = 0.2, 0.75
SAME_NAMES = 0.6
# What databases and data tools write for an empty cell.
NULLS = frozenset(
    {BLANK, "NULL", "null", "\\N", "NaN", "nan", "NaT", "<NA>", "#N/A", error_value("#N/A")}
)


class Content(Enum):
    EMPTY = auto()
    NUMBER = auto()
    TIME = auto()
    TEXT = auto()


@dataclass(eq=False)
class Profile:
    """What can be told at a glance is, since numbering all of a long column's values takes time.

    `codes` numbers each row's value by its first appearance, and is -1 for an empty cell.
    """

    cells: Sequence[Any]

    @cached_property
    def _glance(self) -> list[Any]:
        """All of a short column, and stretches from all over a long one."""
        if len(self.cells) <= STRETCHES * STRETCH:
            return list(self.cells)
        starts = np.linspace(0, len(self.cells) - STRETCH, STRETCHES).astype(int).tolist()
        return [value for start in starts for value in self.cells[start : start + STRETCH]]

    @cached_property
    def _seen(self) -> list[Any]:
        return [value for value in dict.fromkeys(self._glance) if value not in NULLS]

    @property
    def has_many_values(self) -> bool:
        """More than there can be stations. If not, there may still be more in a long column."""
        return len(self._seen) > limits.STATIONS

    @property
    def is_scattered(self) -> bool:
        """Does it have many values, of which neighbouring rows hardly share one?"""
        return (
            self.has_many_values and len(self._seen) > 0.8 * len(self._glance) * self.filled_share
        )

    @property
    def has_runs(self) -> bool:
        """Is a value much likelier to come again within a stretch of rows than in another stretch?"""
        stretches = [self._glance[at : at + STRETCH] for at in range(0, len(self._glance), STRETCH)]
        mixed = [self._glance[at :: len(stretches)] for at in range(len(stretches))]
        return sum(len({*values}) for values in stretches) < 0.85 * sum(
            len({*values}) for values in mixed
        )

    @property
    def is_empty(self) -> bool:
        return not self._seen and not self.filled

    @cached_property
    def coded(self) -> Coded:
        return coded(self.cells)

    @cached_property
    def codes(self) -> Array:
        empty = np.zeros(len(self.coded.distinct), dtype=bool)
        empty[self.coded.codes_of(NULLS)] = True
        return (
            np.where(empty[self.coded.codes], -1, self.coded.codes)
            if empty.any()
            else self.coded.codes
        )

    @cached_property
    def counts(self) -> Array:
        """The rows that hold each code."""
        return np.bincount(self.codes + 1, minlength=1)[1:]

    @cached_property
    def filled(self) -> int:
        return int(self.counts.sum())

    @cached_property
    def distinct(self) -> int:
        return int(np.count_nonzero(self.counts))

    @cached_property
    def filled_share(self) -> float:
        return sum(value not in NULLS for value in self._glance) / max(1, len(self._glance))

    @property
    def distinct_share(self) -> float:
        """1 for an identifier of rows, and near 0 for a few repeated names."""
        return self.distinct / max(1, self.filled)

    @cached_property
    def sample(self) -> list[Any]:
        """Distinct values from all over the column."""
        return self._seen[:: -(-len(self._seen) // SAMPLED_VALUES) or 1]

    @cached_property
    def content(self) -> Content:
        values = [
            value for value in self.sample if value not in DASHES and value not in ("NA", "N/A")
        ]
        if not values:
            return Content.EMPTY
        for content, test in ((Content.NUMBER, is_amount), (Content.TIME, is_stamp)):
            if sum(map(test, values)) > 0.7 * len(values):
                return content
        return Content.TEXT

    @cached_property
    def whole(self) -> bool:
        """Does it hold whole numbers only?"""
        return self.content == Content.NUMBER and not any(
            number % 1 > 0 for number in map(number_of, self.sample)
        )

    @property
    def has_few_whole_numbers(self) -> bool:
        return self.whole and not self.has_many_values

    @cached_property
    def keys(self) -> set[str]:
        """Of its names, or of the first of them if there are very many."""
        return {key(text_of(value)) for value in islice(self.values(), MOST_KEYS)}

    def values(self) -> Iterator[Any]:
        """Each distinct value that is neither empty nor faulty."""
        return (
            value for value in self.coded.distinct if value not in NULLS and not fault_of(value)
        )

"""What a column is like, whatever its header says."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from typing import Any

import numpy as np

from qapcore.project import Array
from qapcore.reading.files.coded import Coded
from qapcore.reading.files.grid import BLANK, error_value
from qapcore.reading.tables.moments import looks_like_moment
from qapcore.reading.tables.values import DASHES, fault_of, is_amount, is_number, number_of

SAMPLED_VALUES = 60
# What databases and data tools write for an empty cell.
NULLS = frozenset({BLANK, "NULL", "null", "\\N", "NaN", "nan", "NaT", "<NA>", "#N/A", error_value("#N/A")})


class Content(Enum):
    EMPTY = auto()
    NUMBER = auto()
    TIME = auto()
    TEXT = auto()


@dataclass(eq=False)
class Profile:
    """`codes` numbers each row's value by its first appearance, and is -1 for an empty cell."""

    coded: Coded

    @cached_property
    def codes(self) -> Array:
        empty = np.zeros(len(self.coded.distinct), dtype=bool)
        empty[self.coded.codes_of(NULLS)] = True
        return np.where(empty[self.coded.codes], -1, self.coded.codes) if empty.any() else self.coded.codes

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

    @property
    def filled_share(self) -> float:
        return self.filled / max(1, len(self.codes))

    @property
    def distinct_share(self) -> float:
        """1 for an identifier of rows, and near 0 for a few repeated names."""
        return self.distinct / max(1, self.filled)

    @cached_property
    def sample(self) -> list[Any]:
        """Distinct values from all over the column."""
        used = np.flatnonzero(self.counts)
        return [self.coded.distinct[code] for code in used[:: -(-len(used) // SAMPLED_VALUES) or 1].tolist()]

    @cached_property
    def content(self) -> Content:
        values = [value for value in self.sample if value not in DASHES and value not in ("NA", "N/A")]
        if not values:
            return Content.EMPTY
        for content, test in ((Content.NUMBER, is_amount), (Content.TIME, _is_time)):
            if sum(map(test, values)) > 0.7 * len(values):
                return content
        return Content.TEXT

    @cached_property
    def whole(self) -> bool:
        """Does it hold whole numbers only?"""
        return self.content == Content.NUMBER and not any(number % 1 > 0 for number in map(number_of, self.sample))

    def values(self) -> Iterator[Any]:
        """Each distinct value that is neither empty nor faulty."""
        found = (self.coded.distinct[code] for code in np.flatnonzero(self.counts).tolist())
        return (value for value in found if not fault_of(value))


def _is_time(value: Any) -> bool:
    return not is_number(value) and looks_like_moment(value)


def profile_of(values: Sequence[Any]) -> Profile:
    return Profile(values if isinstance(values, Coded) else Coded.of(values))

"""Statistics of a column's values, which say what the column is like whatever its header says."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from qapcore.base import Array, key, limits
from qapcore.reading.files.coded import CodedColumn, encode_column
from qapcore.reading.files.grid import BLANK, error_value
from qapcore.reading.tables.moments import is_timestamp
from qapcore.reading.tables.values import DASHES, fault_of, is_amount, number_of, text_of

# Shares of rows, for thresholds that need no finer tuning.
HALF = 0.5
NEARLY_ALL = 0.9
# A column is sparse if at most this share of its rows is filled.
SPARSE_SHARE = 0.2
# A column has many gaps if less than this share of its rows is filled.
GAPPY_SHARE = 0.75
# Two columns name the same things if their `Column.overlap` is at least this.
SAME_NAMES_OVERLAP = 0.6
# What databases and data tools write for an empty cell.
NULLS = frozenset(
    {BLANK, "NULL", "null", "\\N", "NaN", "nan", "NaT", "<NA>", "#N/A", error_value("#N/A")}
)

# The preview of a long column is this many blocks of neighbouring rows.
_PREVIEW_BLOCKS = 8
_ROWS_PER_BLOCK = 400
_MAX_SAMPLE_SIZE = 60
_MAX_KEYS = 100_000
# A column holds numbers, or times, if more than this share of its sample does.
_CONTENT_SHARE = 0.7
# A column is scattered if more than this share of its preview's filled cells is distinct.
_SCATTERED_SHARE = 0.8
# A column has runs if blocks of neighbouring rows hold less than this share of the distinct values
# that as many rows from all over the column hold.
_RUNS_VARIETY_RATIO = 0.85


class Content(Enum):
    """The type of most of a column's values."""

    EMPTY = auto()
    NUMBER = auto()
    TIME = auto()
    TEXT = auto()


@dataclass(eq=False)
class Profile:
    """The statistics of one column's cells, each computed when it is first needed.

    Numbering all values of a long column takes time. So whatever can be is estimated from a
    preview of a few thousand rows. Only `coded`, and what builds on it, reads the whole column.
    """

    cells: Sequence[Any]

    @cached_property
    def _preview(self) -> list[Any]:
        """All cells of a short column, or evenly spaced blocks of cells from a long one."""
        if len(self.cells) <= _PREVIEW_BLOCKS * _ROWS_PER_BLOCK:
            return list(self.cells)
        last_start = len(self.cells) - _ROWS_PER_BLOCK
        starts = np.linspace(0, last_start, _PREVIEW_BLOCKS).astype(int).tolist()
        return [value for start in starts for value in self.cells[start : start + _ROWS_PER_BLOCK]]

    @cached_property
    def _preview_values(self) -> list[Any]:
        """The distinct values of the preview that are not empty, in order of appearance."""
        return [value for value in dict.fromkeys(self._preview) if value not in NULLS]

    @property
    def has_many_values(self) -> bool:
        """Whether the preview has more distinct values than there can be stations.

        If it has not, the rest of a long column may still have more.
        """
        return len(self._preview_values) > limits.STATIONS

    @property
    def is_scattered(self) -> bool:
        """Whether the column has many values, of which neighbouring rows hardly share one."""
        if not self.has_many_values:
            return False
        return len(self._preview_values) > _SCATTERED_SHARE * len(self._preview) * self.filled_share

    @property
    def has_runs(self) -> bool:
        """Whether a value is much likelier to recur in nearby rows than in distant ones."""
        preview = self._preview
        starts = range(0, len(preview), _ROWS_PER_BLOCK)
        block_count = len(starts)
        in_blocks = sum(len(set(preview[start : start + _ROWS_PER_BLOCK])) for start in starts)
        across_blocks = sum(len(set(preview[offset::block_count])) for offset in range(block_count))
        return in_blocks < _RUNS_VARIETY_RATIO * across_blocks

    @property
    def is_empty(self) -> bool:
        """Whether every cell of the column is empty."""
        # The preview is asked first, since it is quicker.
        return not self._preview_values and not self.filled_count

    @cached_property
    def coded(self) -> CodedColumn:
        """The column's distinct values, empty ones included, and each row's index into them."""
        return encode_column(self.cells)

    @cached_property
    def codes(self) -> Array:
        """For each row, the number of its value in order of first appearance, or -1 if empty."""
        is_null = np.zeros(len(self.coded.distinct), dtype=bool)
        is_null[self.coded.codes_of(NULLS)] = True
        if not is_null.any():
            return self.coded.codes
        return np.where(is_null[self.coded.codes], -1, self.coded.codes)

    @cached_property
    def _rows_per_code(self) -> Array:
        """For each code, the number of rows that hold it. Empty cells are not counted."""
        return np.bincount(self.codes + 1, minlength=1)[1:]

    @cached_property
    def filled_count(self) -> int:
        """The number of cells that are not empty."""
        return int(self._rows_per_code.sum())

    @cached_property
    def distinct_count(self) -> int:
        """The number of distinct values that are not empty."""
        return int(np.count_nonzero(self._rows_per_code))

    @cached_property
    def filled_share(self) -> float:
        """The share of cells that are not empty, estimated from the preview."""
        return sum(value not in NULLS for value in self._preview) / max(1, len(self._preview))

    @property
    def distinct_share(self) -> float:
        """Distinct values per filled cell: 1 if none repeats, near 0 for a few repeated names."""
        return self.distinct_count / max(1, self.filled_count)

    @cached_property
    def sample(self) -> list[Any]:
        """Up to 60 distinct values from all over the column, none of them empty."""
        stride = max(1, math.ceil(len(self._preview_values) / _MAX_SAMPLE_SIZE))
        return self._preview_values[::stride]

    @cached_property
    def content(self) -> Content:
        """The type of most values in the sample. Dashes and "N/A" count as empty."""
        values = [
            value for value in self.sample if value not in DASHES and value not in ("NA", "N/A")
        ]
        if not values:
            return Content.EMPTY
        if sum(map(is_amount, values)) > _CONTENT_SHARE * len(values):
            return Content.NUMBER
        if sum(map(is_timestamp, values)) > _CONTENT_SHARE * len(values):
            return Content.TIME
        return Content.TEXT

    @cached_property
    def has_whole_numbers(self) -> bool:
        """Whether the column holds numbers, and none in the sample has a fraction."""
        if self.content != Content.NUMBER:
            return False
        return not any(number_of(value) % 1 > 0 for value in self.sample)

    @property
    def has_few_whole_numbers(self) -> bool:
        """Whether the column holds whole numbers, and no more kinds than there can be stations."""
        return self.has_whole_numbers and not self.has_many_values

    @cached_property
    def keys(self) -> set[str]:
        """The keys by which the column's names are compared; of very many, only the first."""
        return {key(text_of(value)) for value in islice(self.values(), _MAX_KEYS)}

    def values(self) -> Iterator[Any]:
        """Iterate over the distinct values that are neither empty nor faulty."""
        return (
            value for value in self.coded.distinct if value not in NULLS and not fault_of(value)
        )

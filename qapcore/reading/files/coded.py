"""Dictionary encoding of columns: each distinct value is held once, and each row holds a number."""

from abc import abstractmethod
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import numpy as np

from qapcore.base import Array


class CodedColumn(NamedTuple):
    """A dictionary-encoded column.

    `distinct` lists the column's different values, in order of appearance.
    `codes` holds each row's index into `distinct`.
    """

    codes: Array
    distinct: Sequence[Any]

    def codes_of(self, wanted: Collection[Any]) -> list[int]:
        """List the codes of the wanted values. Values that the column lacks are passed over."""
        if isinstance(self.distinct, Texts):
            return self.distinct.find(wanted)
        return [code for code, value in enumerate(self.distinct) if value in wanted]

    def rows_with(self, wanted: Collection[Any]) -> Array:
        """Return a boolean for each row, which says whether its value is among the wanted."""
        return np.isin(self.codes, self.codes_of(wanted))


class Texts(Sequence[str]):
    """Very many texts, which are worked on without each becoming a Python object."""

    @abstractmethod
    def take(self, positions: Array) -> list[str]:
        """List the texts at these positions."""

    @abstractmethod
    def coded(self) -> CodedColumn:
        """Dictionary-encode the texts."""

    @abstractmethod
    def find(self, wanted: Collection[Any]) -> list[int]:
        """List the positions of the texts that are among the wanted values."""

    @abstractmethod
    def groups(self, pattern: str) -> dict[str, CodedColumn]:
        """Match a regular expression to every text, and return a column for each named group.

        Where a text does not match, all groups are empty.
        """


def encode_column(values: Sequence[Any]) -> CodedColumn:
    """Dictionary-encode a column of any values."""
    if isinstance(values, Texts):
        return values.coded()
    code_of = {value: code for code, value in enumerate(dict.fromkeys(values))}
    codes = np.fromiter(map(code_of.__getitem__, values), np.int32, len(values))
    return CodedColumn(codes, list(code_of))


def values_at(values: Sequence[Any], positions: Array) -> list[Any]:
    """List a column's values at these positions."""
    if isinstance(values, Texts):
        return values.take(positions)
    return [values[position] for position in positions.tolist()]

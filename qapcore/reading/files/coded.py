"""Columns as numbers: each distinct value is held once."""

from abc import abstractmethod
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import numpy as np

from qapcore.base import Array


class Coded(NamedTuple):
    """A column as each row's index into its distinct values, which are in order of appearance."""

    codes: Array
    distinct: Sequence[Any]

    def codes_of(self, wanted: Collection[Any]) -> list[int]:
        if isinstance(self.distinct, Texts):
            return self.distinct.find(wanted)
        return [code for code, value in enumerate(self.distinct) if value in wanted]

    def rows_with(self, wanted: Collection[Any]) -> Array:
        return np.isin(self.codes, self.codes_of(wanted))


class Texts(Sequence[str]):
    """Very many texts, which are worked on without each becoming an object."""

    @abstractmethod
    def take(self, positions: Array) -> list[str]: ...

    @abstractmethod
    def coded(self) -> Coded: ...

    @abstractmethod
    def find(self, wanted: Collection[Any]) -> list[int]:
        """The positions of those that are wanted."""

    @abstractmethod
    def groups(self, pattern: str) -> dict[str, Coded]:
        """What each named group of the pattern holds in each text. All are empty where it does not match."""


def coded(values: Sequence[Any]) -> Coded:
    if isinstance(values, Texts):
        return values.coded()
    index = {value: code for code, value in enumerate(dict.fromkeys(values))}
    return Coded(np.fromiter(map(index.__getitem__, values), np.int32, len(values)), list(index))


def taken(values: Sequence[Any], positions: Array) -> list[Any]:
    return (
        values.take(positions)
        if isinstance(values, Texts)
        else [values[at] for at in positions.tolist()]
    )

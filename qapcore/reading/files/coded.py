"""Columns in which each distinct value is held once."""

from abc import abstractmethod
from collections.abc import Collection, Iterator, Sequence
from typing import Any

import numpy as np

from qapcore.project import Array


class Coded(Sequence[Any]):
    """A column as its distinct values, in order of appearance, and each row's index into them."""

    def __init__(self, codes: Array, distinct: Sequence[Any]) -> None:
        self.codes, self.distinct = codes, distinct

    @classmethod
    def of(cls, values: Sequence[Any]) -> "Coded":
        index = {value: code for code, value in enumerate(dict.fromkeys(values))}
        return cls(np.fromiter(map(index.__getitem__, values), np.int32, len(values)), list(index))

    def codes_of(self, wanted: Collection[Any]) -> list[int]:
        if isinstance(self.distinct, Texts):
            return self.distinct.find(wanted)
        return [code for code, value in enumerate(self.distinct) if value in wanted]

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, at: Any) -> Any:
        if isinstance(at, slice):
            return [self.distinct[code] for code in self.codes[at].tolist()]
        return self.distinct[self.codes[at]]

    def __iter__(self) -> Iterator[Any]:
        return map(list(self.distinct).__getitem__, self.codes.tolist())


class Texts(Sequence[str]):
    """Very many texts, which are searched without each becoming an object."""

    @abstractmethod
    def find(self, wanted: Collection[Any]) -> list[int]:
        """The indexes of those that are wanted."""

    @abstractmethod
    def groups(self, pattern: str) -> dict[str, Coded]:
        """What each named group of the pattern holds in each text. All are empty where it does not match."""

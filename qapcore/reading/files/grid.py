"""A sheet as rows of values, whatever file it came from."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from qapcore import limits
from qapcore.errors import InputError
from qapcore.names import cell_name
from qapcore.project import Array

Cell = tuple[int, int]
BLANK = ""
# Fills darker than this, on a scale from 0 to 1, are walls. Mid grey is one; the usual highlights are not.
DARK = 0.53


class Source(NamedTuple):
    name: str
    data: bytes


@dataclass(frozen=True)
class Broken:
    """A cell with no usable value, and why."""

    reason: str


class Verbatim(str):
    """Text that this program wrote, so that it is a name even if it reads like #REF!."""


UNSAVED_FORMULA = Broken("this formula has no saved value. Open the file in Excel, and save it again.")


def error_value(text: str) -> Broken:
    return Broken(f"this cell holds the error {text}.")


class Coded(Sequence[Any]):
    """A column as its distinct values, in order of appearance, and each row's index into them."""

    def __init__(self, codes: Array, distinct: Sequence[Any]) -> None:
        self.codes, self.distinct = codes, distinct

    @classmethod
    def of(cls, values: Sequence[Any]) -> "Coded":
        index = {value: code for code, value in enumerate(dict.fromkeys(values))}
        return cls(np.fromiter(map(index.__getitem__, values), np.int32, len(values)), list(index))

    def codes_of(self, wanted: Collection[Any]) -> list[int]:
        return [code for code, value in enumerate(self.distinct) if value in wanted]

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, at: Any) -> Any:
        if isinstance(at, slice):
            return [self.distinct[code] for code in self.codes[at].tolist()]
        return self.distinct[self.codes[at]]

    def __iter__(self) -> Iterator[Any]:
        return map(list(self.distinct).__getitem__, self.codes.tolist())


@dataclass(eq=False)
class Grid:
    """Rows may be of any length. `merged` holds first and last cells; `dark_cells` is slow, so it is asked for."""

    file: str
    sheet: str | None
    rows: list[list[Any]]
    merged: list[tuple[Cell, Cell]] = field(default_factory=list)
    dark_cells: Callable[[], set[Cell]] = set
    hidden: bool = False
    hidden_rows: set[int] = field(default_factory=set)
    separator: str | None = None
    encoding: str | None = None

    @property
    def name(self) -> str:
        return self.sheet or self.file.rpartition(".")[0] or self.file

    @property
    def source(self) -> str:
        return f"{self.file}, sheet {self.sheet}" if self.sheet else self.file

    def where(self, row: int, column: int) -> str:
        return f"{self.source}, {cell_name(row, column)}"

    def at(self, row: int, column: int) -> Any:
        inside = 0 <= row < len(self.rows) and 0 <= column < len(self.rows[row])
        return self.rows[row][column] if inside else BLANK

    def put(self, row: int, column: int, value: Any) -> None:
        self.rows.extend([] for _ in range(row + 1 - len(self.rows)))
        self.rows[row].extend([BLANK] * (column + 1 - len(self.rows[row])))
        self.rows[row][column] = value


def check_rows(source: str, rows: int) -> None:
    """One row more than the limit is the header."""
    if rows > limits.ROWS + 1:
        raise InputError(f"{source}: there are more than {limits.ROWS:,} rows, which is the limit.")


def is_dark(red: float, green: float, blue: float) -> bool:
    return (0.299 * red + 0.587 * green + 0.114 * blue) / 255 < DARK

"""A sheet as rows of values, whatever file it came from."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from qapcore.base import cell_name, limits
from qapcore.reading.files.coded import Texts
from qapcore.reading.findings import Findings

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


class Code(str):
    """A number that its format shows as a name, such as 7 as M007. Where a count is wanted, it is `number`."""

    number: float

    def __new__(cls, text: str, number: float = 0.0) -> "Code":
        code = super().__new__(cls, text)
        code.number = number
        return code


UNSAVED_FORMULA = Broken(
    "this formula has no saved value. Open the file in Excel, and save it again."
)


def error_value(text: str) -> Broken:
    return Broken(f"this cell holds the error {text}.")


@dataclass
class Fills:
    """Where a sheet is dark: single cells, and whole rows and columns.

    A cell's own style comes before its row's, and a row's before its column's. So a light cell or row makes a gap in a
    dark line. Give the columns first, and a row before its cells.
    """

    cells: set[Cell] = field(default_factory=set)
    rows: set[int] = field(default_factory=set)
    columns: set[int] = field(default_factory=set)
    gaps: set[Cell] = field(default_factory=set)
    gap_rows: set[int] = field(default_factory=set)

    def style_row(self, row: int, dark: bool) -> None:
        if dark or self.columns:
            (self.rows if dark else self.gap_rows).add(row)

    def style_cell(self, row: int, column: int, dark: bool) -> None:
        chosen = self.cells if dark else self.gaps
        # One cell too many for a floor is enough to refuse it.
        if (dark or self.on_dark_line(row, column)) and len(chosen) <= limits.FLOOR_CELLS:
            chosen.add((row, column))

    def on_dark_line(self, row: int, column: int) -> bool:
        return row in self.rows or (column in self.columns and row not in self.gap_rows)


class Body(Protocol):
    """All of a long text file, of which a grid holds only the first rows."""

    def columns(self, first_row: int, findings: Findings) -> list[Texts] | None:
        """From this row to the end, or None if that is not one even table."""

    def as_rows(self) -> "Grid":
        """The whole grid, within the limits of files that are no logs."""


@dataclass(eq=False)
class Grid:
    """Rows may be of any length. `merged` holds first and last cells; `fills` are slow, so they are asked for."""

    file: str
    sheet: str | None
    rows: list[list[Any]]
    merged: list[tuple[Cell, Cell]] = field(default_factory=list)
    fills: Callable[[], Fills] = Fills
    hidden: bool = False
    hidden_rows: set[int] = field(default_factory=set)
    separator: str | None = None
    encoding: str | None = None
    body: Body | None = None

    @property
    def name(self) -> str:
        return self.sheet or plain_name(self.file).rpartition(".")[0] or self.file

    @property
    def source(self) -> str:
        return f"{self.file}, sheet {self.sheet}" if self.sheet else self.file

    def where(self, row: int, column: int) -> str:
        return f"{self.source}, {cell_name(row, column)}"

    def at(self, row: int, column: int) -> Any:
        inside = 0 <= row < len(self.rows) and 0 <= column < len(self.rows[row])
        return self.rows[row][column] if inside else BLANK

    def filled(self, row: int) -> dict[int, Any]:
        """The row's values by column, without the blanks."""
        return (
            {at: value for at, value in enumerate(self.rows[row]) if value != BLANK}
            if row < len(self.rows)
            else {}
        )

    def put(self, row: int, column: int, value: Any) -> None:
        while len(self.rows) <= row:
            self.rows.append([])
        values = self.rows[row]
        if len(values) <= column:
            values += [BLANK] * (column + 1 - len(values))
        values[column] = value

    def growth(self, row: int, column: int) -> int:
        """How many cells a value put there would add."""
        return max(0, column + 1 - (len(self.rows[row]) if row < len(self.rows) else 0))

    def hide_rows(self, rows: Iterable[int]) -> None:
        """Only rows that hold something count: people hide all the empty rows below a table."""
        inside = (row for row in rows if 0 <= row < len(self.rows))
        self.hidden_rows.update(
            row for row in inside if self.rows[row].count(BLANK) < len(self.rows[row])
        )


def plain_name(file: str) -> str:
    """A file's name as it was before it was packed."""
    return file[:-3] if file.lower().endswith(".gz") else file


def is_dark(red: float, green: float, blue: float) -> bool:
    return (0.299 * red + 0.587 * green + 0.114 * blue) / 255 < DARK


def is_dark_hex(colour: str) -> bool:
    return colour.startswith("#") and is_dark(*bytes.fromhex(colour[1:]))

"""A sheet as rows of values, whatever file it came from."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from qapcore.base import cell_name, limits
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.files.coded import Texts

# A row and a column, which count from 0.
Cell = tuple[int, int]
# The value of an empty cell.
BLANK = ""
# Fills with less brightness than this, on a scale from 0 to 1, are walls. Mid grey is a wall, and
# the usual highlights are not.
_DARK_BELOW_BRIGHTNESS = 0.53


class Source(NamedTuple):
    """A file to be read: the name by which messages call it, and its bytes."""

    name: str
    data: bytes


@dataclass(frozen=True)
class BrokenCell:
    """A cell with no usable value. `reason` is the message that tells the user why."""

    reason: str


class Verbatim(str):
    """Text that this program wrote, so that it is a name even if it reads like #REF!."""


class FormattedCode(str):
    """A number that its format shows as a name, such as 7 as M007.

    The string is the name. Where a count is wanted, `number` is used instead.
    """

    number: float

    def __new__(cls, text: str, number: float = 0.0) -> "FormattedCode":
        """Make the code that shows `number` as `text`."""
        code = super().__new__(cls, text)
        code.number = number
        return code


UNSAVED_FORMULA = BrokenCell(
    "this formula has no saved value. Open the file in Excel, and save it again."
)


def error_value(text: str) -> BrokenCell:
    """Return the value of a cell that holds a spreadsheet's error, such as #REF!."""
    return BrokenCell(f"this cell holds the error {text}.")


@dataclass
class Fills:
    """Where a sheet has a dark fill, which in a drawn floor is a wall.

    `cells`, `rows` and `columns` hold the single cells, whole rows and whole columns that are dark.
    `gaps` holds the light cells within dark rows and columns.
    `gap_rows` holds the light rows that cross dark columns.

    A cell's style comes before its row's, and a row's before its column's. So set the columns
    first, and give a row's style before those of its cells.
    """

    cells: set[Cell] = field(default_factory=set)
    rows: set[int] = field(default_factory=set)
    columns: set[int] = field(default_factory=set)
    gaps: set[Cell] = field(default_factory=set)
    gap_rows: set[int] = field(default_factory=set)

    def style_row(self, row: int, dark: bool) -> None:
        """Record a whole row's fill. A light row matters only if there are dark columns."""
        if dark:
            self.rows.add(row)
        elif self.columns:
            self.gap_rows.add(row)

    def style_cell(self, row: int, column: int, dark: bool) -> None:
        """Record one cell's fill. A light cell matters only in a dark row or column.

        Recording stops at one cell more than a floor may have, which is enough to refuse it.
        """
        if not dark and not self.on_dark_line(row, column):
            return
        recorded = self.cells if dark else self.gaps
        if len(recorded) <= limits.FLOOR_CELLS:
            recorded.add((row, column))

    def on_dark_line(self, row: int, column: int) -> bool:
        """Say whether a cell would be dark by the fill of its whole row or column."""
        return row in self.rows or (column in self.columns and row not in self.gap_rows)


class GridBody(Protocol):
    """All of a long text file, of which a grid holds only the first rows."""

    def columns(self, first_row: int, diagnostics: Diagnostics) -> list[Texts] | None:
        """Return the columns from this row to the end, or None if that is not one even table."""

    def as_rows(self) -> "Grid":
        """Read the whole file into a grid, within the limits for files that are no logs."""


@dataclass(eq=False)
class Grid:
    """The cells of one sheet or text file. Rows and columns count from 0.

    `file` is the file's name, and `sheet` the sheet's, or None if the format has no sheets.
    `rows` holds the values. Rows may be of any length.
    `merged` holds the first and the last cell of each merged range.
    `fills` works out the dark fills. That is slow, so it is called only when they are needed.
    `hidden` says that the whole sheet is hidden.
    `hidden_rows` holds the hidden rows that are not empty.
    `separator` and `encoding` are those with which a text was read.
    `body` is the whole of a long text file, of which `rows` is then only the start.
    """

    file: str
    sheet: str | None
    rows: list[list[Any]]
    merged: list[tuple[Cell, Cell]] = field(default_factory=list)
    fills: Callable[[], Fills] = Fills
    hidden: bool = False
    hidden_rows: set[int] = field(default_factory=set)
    separator: str | None = None
    encoding: str | None = None
    body: GridBody | None = None

    @property
    def name(self) -> str:
        """The sheet's name, or else the file's name without its ending."""
        if self.sheet:
            return self.sheet
        stem = without_gzip_ending(self.file).rpartition(".")[0]
        return stem or self.file

    @property
    def source(self) -> str:
        """The grid as messages name it, such as "plant.xlsx, sheet Flows"."""
        return f"{self.file}, sheet {self.sheet}" if self.sheet else self.file

    def where(self, row: int, column: int) -> str:
        """Name a cell for a message, as in "plant.xlsx, sheet Flows, B7"."""
        return f"{self.source}, {cell_name(row, column)}"

    def at(self, row: int, column: int) -> Any:
        """Return a cell's value. Any cell outside the rows is blank, even at a negative index."""
        inside = 0 <= row < len(self.rows) and 0 <= column < len(self.rows[row])
        return self.rows[row][column] if inside else BLANK

    def filled(self, row: int) -> dict[int, Any]:
        """Return a row's values by column, without the blanks. A row past the end has none."""
        if row >= len(self.rows):
            return {}
        return {column: value for column, value in enumerate(self.rows[row]) if value != BLANK}

    def put(self, row: int, column: int, value: Any) -> None:
        """Set a cell's value, adding empty rows and blank cells to reach it."""
        while len(self.rows) <= row:
            self.rows.append([])
        values = self.rows[row]
        if len(values) <= column:
            values += [BLANK] * (column + 1 - len(values))
        values[column] = value

    def cells_added_by_put(self, row: int, column: int) -> int:
        """Count the cells by which the row would grow if a value were put into this cell."""
        length = len(self.rows[row]) if row < len(self.rows) else 0
        return max(0, column + 1 - length)

    def hide_rows(self, rows: Iterable[int]) -> None:
        """Mark these rows as hidden, except for empty ones: people hide all rows below a table."""
        for row in rows:
            if 0 <= row < len(self.rows) and self.rows[row].count(BLANK) < len(self.rows[row]):
                self.hidden_rows.add(row)


def without_gzip_ending(file: str) -> str:
    """Return a file's name without a final ".gz", in either case."""
    return file[: -len(".gz")] if file.lower().endswith(".gz") else file


def is_dark(red: float, green: float, blue: float) -> bool:
    """Say whether a colour, with channels from 0 to 255, is dark enough to be a wall."""
    brightness = (0.299 * red + 0.587 * green + 0.114 * blue) / 255
    return brightness < _DARK_BELOW_BRIGHTNESS


def is_dark_hex(colour: str) -> bool:
    """Say whether a colour written as #RRGGBB is dark. A word, such as "transparent", is not."""
    return colour.startswith("#") and is_dark(*bytes.fromhex(colour[1:]))

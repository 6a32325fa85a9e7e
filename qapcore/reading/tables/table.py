"""A table found in a grid. Each of its values can say which cell it came from."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from qapcore.names import cell_name
from qapcore.reading.files.grid import BLANK, Grid
from qapcore.reading.findings import Findings
from qapcore.reading.tables.kinds import UNUSED, Kind
from qapcore.reading.tables.values import fault_of, read_numbers, text_of


@dataclass(eq=False)
class Column:
    index: int
    header: Any
    values: list[Any]
    role: str = UNUSED

    @property
    def label(self) -> str:
        return text_of(self.header)


@dataclass(eq=False)
class Table:
    """`top` is the header's row, and `lines` the rows of values. If `turned`, rows and columns trade places.

    In a `literal` table, one that this program wrote, no row is a total, a note or a repeated header.
    """

    grid: Grid
    top: int
    lines: list[int]
    columns: list[Column]
    kind: Kind = Kind.UNUSED
    title: str = ""
    turned: bool = False
    literal: bool = False
    corrected: bool = False
    doubts: list[str] = field(default_factory=list)
    last_dropped: int = 0

    def _cell(self, line: int, index: int) -> str:
        return cell_name(index, max(line, 0)) if self.turned else cell_name(max(line, 0), index)

    @property
    def range(self) -> str:
        first, last = (
            self._cell(self.top, self.columns[0].index),
            self._cell(max([self.top, self.last_dropped, *self.lines[-1:]]), self.columns[-1].index),
        )
        return first if first == last else f"{first}:{last}"

    @property
    def source(self) -> str:
        return f"{self.grid.source}, {self.range}"

    @property
    def id(self) -> str:
        return self.source.rpartition(":")[0] if ":" in self.range else self.source

    def where(self, column: Column, position: int | None = None) -> str:
        """The cell of a value, or of the header."""
        return f"{self.grid.source}, {self._cell(self.top if position is None else self.lines[position], column.index)}"

    def all(self, role: str) -> list[Column]:
        return [column for column in self.columns if column.role == role]

    def column(self, role: str) -> Column:
        """The column with this role, or an empty one."""
        return next(iter(self.all(role)), None) or Column(self.columns[0].index, BLANK, [BLANK] * len(self.lines))

    def at(self, role: str, position: int) -> str:
        return self.where(next(iter(self.all(role)), self.columns[0]), position)

    def names(self, column: Column | str, findings: Findings) -> list[str]:
        """A faulty cell is reported, and blank."""
        column = self.column(column) if isinstance(column, str) else column
        texts = {value: None if fault_of(value) else text_of(value) for value in set(column.values)}
        if None in texts.values():
            for position, value in enumerate(column.values):
                if texts[value] is None:
                    findings.error(self.where(column, position), fault_of(value) or "")
        # True and 1 are one key to a dict, but two names.
        return [
            text_of(value) if value.__class__ is bool or value in (0, 1) else texts[value] or ""
            for value in column.values
        ]

    def numbers(self, role: str, findings: Findings, signed: bool = False) -> list[float | None]:
        column = self.column(role)
        return read_numbers(
            column.values, lambda position: self.where(column, position), self.grid.separator, findings, signed
        )

    def drop(self, positions: Iterable[int]) -> None:
        if gone := set(positions):
            self.last_dropped = max(self.last_dropped, self.lines[max(gone)])
            for values in (self.lines, *(column.values for column in self.columns)):
                values[:] = [value for position, value in enumerate(values) if position not in gone]


def cut(grid: Grid, top: int, lines: list[int], headers: dict[int, Any], turned: bool = False) -> Table:
    rows = grid.rows
    if turned:
        columns = [Column(index, header, [grid.at(index, line) for line in lines]) for index, header in headers.items()]
    else:
        body = [rows[line] for line in lines]
        columns = [
            Column(at, header, [row[at] if at < len(row) else BLANK for row in body]) for at, header in headers.items()
        ]
    return Table(grid, top, lines, columns, turned=turned)

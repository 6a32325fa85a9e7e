"""A table found in a grid, with the roles of its columns and the cell that each value came from.

A line is the index of a row in the sheet. A position is an index into a column's values.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

from qapcore.base import cell_name, column_letters
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.files.grid import BLANK, Cell, Grid
from qapcore.reading.tables.doubts import ChosenRoles, Doubt, Question, ReadingFit
from qapcore.reading.tables.hints import Hint, hints_of
from qapcore.reading.tables.kinds import UNUSED, TableKind
from qapcore.reading.tables.profile import Content, Profile
from qapcore.reading.tables.values import fault_of, read_numbers, text_of
from qapcore.reading.tables.vocabulary import roles_of

_HEAD_ROWS = 40
# A column holds each name about once if at least this share of its filled cells is distinct.
_UNIQUE_NAMES_SHARE = 0.75
# Among fewer names than this, repeats say nothing.
_MIN_NAMES_TO_JUDGE = 4
# The numbers of these roles may be written with their unit, as in "600 pcs".
_ROLES_WITH_UNITS = ("members", "visits", "trips", "batch size", "count", "area", "capacity")


@dataclass(eq=False)
class Column:
    """One column of a table.

    Attributes:
        index: The column's index in the sheet. It is below 0 for a column that is not in the sheet
            as such, but was put together from other cells.
        header: The value of the header's cell.
        values: One value for each of the table's lines.
        cells: For a column that is not in the sheet, the cell that each line's value came from.
    """

    index: int
    header: Any
    values: Sequence[Any]
    cells: Mapping[int, Cell] | None = None

    @cached_property
    def label(self) -> str:
        """The header as text."""
        return text_of(self.header)

    @cached_property
    def profile(self) -> Profile:
        """The statistics of the column's values."""
        return Profile(self.values)

    @property
    def claims(self) -> dict[str, int]:
        """The roles that the header may name, each with the claim's rank. 0 is the strongest."""
        return roles_of(self.header)

    @property
    def hints(self) -> frozenset[Hint]:
        """The meanings that single words within the header suggest."""
        return hints_of(self.header)

    @property
    def is_text(self) -> bool:
        """Whether the column holds text, and not mostly numbers or times."""
        return self.profile.content == Content.TEXT

    @property
    def is_numeric(self) -> bool:
        """Whether most distinct values, sampled from all over the column, are numbers."""
        return self.profile.content == Content.NUMBER

    @property
    def head(self) -> Sequence[Any]:
        """The values of the first 40 rows."""
        return self.values[:_HEAD_ROWS]

    @property
    def filled_head(self) -> list[Any]:
        """The values of the first 40 rows, without the blanks."""
        return [value for value in self.head if value != BLANK]

    def overlap(self, other: "Column") -> float:
        """Return the share of names that two columns have in common, of the one that has fewer."""
        keys = self.profile.keys
        other_keys = other.profile.keys
        return len(keys & other_keys) / max(1, min(len(keys), len(other_keys)))

    def forget_profile(self) -> None:
        """Discard the cached profile, which is stale once the values have changed."""
        vars(self).pop("profile", None)


@dataclass(eq=False)
class Table:
    """A block of cells under a row of headers, and how it is read.

    Attributes:
        grid: The sheet that holds the table.
        top: The sheet's row that holds the headers.
        lines: The sheet's rows that hold the values.
        columns: The table's columns.
        title: The table's title in the sheet, or "" if it has none.
        is_transposed: Whether the table is transposed, so that rows and columns trade places.
        literal: Whether this program wrote the table. Then no row is a note or a repeated header.
        chosen_roles: The roles that the user has chosen.
        chosen_kind: The kind that the user has chosen, or None.
        kind: What the table is read as.
        fit: How well that reading fits.
        weight: The strength of the evidence, which ranks readings of equal fit.
        by_day: Whether each person's rows in a log are cut into one visit for each day.
        roles: The columns that have each role.
        doubts: The choices that were made, though another was sensible.
        questions: The choices that the user must make.
        skipped: The number of rows that are not used, by reason.
        dropped: The sheet's rows that `drop` has taken out of `lines`.
    """

    grid: Grid
    top: int
    lines: Sequence[int]
    columns: list[Column]
    title: str = ""
    is_transposed: bool = False
    literal: bool = False
    chosen_roles: ChosenRoles = field(default_factory=dict)
    chosen_kind: TableKind | None = None
    kind: TableKind = TableKind.UNUSED
    fit: ReadingFit = ReadingFit.NONE
    weight: float = 0.0
    by_day: bool = False
    roles: dict[str, list[Column]] = field(default_factory=dict)
    doubts: list[Doubt] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    skipped: Counter[str] = field(default_factory=Counter)
    dropped: list[int] = field(default_factory=list)

    def _cell_name(self, line: int, column_index: int) -> str:
        """Return the name of a cell in the sheet, such as "B3", whichever way the table lies."""
        # A table without headers at the top of its sheet has its `top` at -1.
        line = max(line, 0)
        return (
            cell_name(column_index, line) if self.is_transposed else cell_name(line, column_index)
        )

    @property
    def headed(self) -> bool:
        """Whether the sheet has any header for the table. A transposed table always has."""
        return self.is_transposed or any(
            self.grid.at(self.top, column.index) != BLANK for column in self.columns
        )

    @property
    def range(self) -> str:
        """The cells that the table covers, such as "A1:D20", with its dropped rows."""
        sheet_indexes = [column.index for column in self.columns if column.index >= 0]
        if self.headed or not self.lines:
            first_line = self.top
        else:
            first_line = min([self.lines[0], *self.dropped])
        last_line = max([self.top, *self.dropped, *self.lines[-1:]])
        first = self._cell_name(first_line, sheet_indexes[0])
        last = self._cell_name(last_line, self.columns[-1].index)
        return first if first == last else f"{first}:{last}"

    @property
    def source(self) -> str:
        """The table's file, sheet and range, as messages give them."""
        return f"{self.grid.source}, {self.range}"

    @property
    def id(self) -> str:
        """The table's file, sheet and first cell, which tell it from all other tables."""
        return f"{self.grid.source}, {self.range.partition(':')[0]}"

    def where(self, column: Column, position: int | None = None) -> str:
        """Return the file, sheet and cell of the column's value at `position`, or of its header.

        A column that is not in the sheet has no header there, so its first value stands in.
        """
        if column.cells:
            line = self.lines[0 if position is None else position]
            return self.grid.where(*column.cells[line])
        line = self.top if position is None else self.lines[position]
        return f"{self.grid.source}, {self._cell_name(line, column.index)}"

    @cached_property
    def labels(self) -> Counter[str]:
        """The number of columns under each header."""
        return Counter(column.label for column in self.columns)

    def name_of(self, column: Column) -> str:
        """Return what the user calls a column: its header if that is unique, or else its letter.

        In a transposed table, the number of the sheet's row takes the place of the letter.
        """
        if column.label and self.labels[column.label] == 1:
            return column.label
        return str(column.index + 1) if self.is_transposed else column_letters(column.index)

    def has_unique_names(self, role: str) -> bool:
        """Say whether the role's first column holds each name about once.

        If it does not, a row is hardly one station or one program. The answer is True if no column
        has the role, or if there are too few names to judge.
        """
        column = self.first(role)
        if column is None:
            return True
        profile = column.profile
        return (
            profile.distinct_share >= _UNIQUE_NAMES_SHARE
            or profile.filled_count < _MIN_NAMES_TO_JUDGE
        )

    def by_index(self, indexes: Iterable[int]) -> list[Column]:
        """Return the columns with these indexes in the sheet, ignoring any outside the table."""
        columns = {column.index: column for column in self.columns}
        return [columns[index] for index in indexes if index in columns]

    def trial(self) -> "Table":
        """Return a copy to try a reading on, which has only the roles that the user has chosen.

        The copy shares the table's columns. Its fit is SURE until a recogniser lowers it.
        """
        return replace(
            self,
            kind=TableKind.UNUSED,
            fit=ReadingFit.SURE,
            weight=0.0,
            by_day=False,
            roles={role: self.by_index(indexes) for role, indexes in self.chosen_roles.items()},
            doubts=[],
            questions=[],
        )

    def adopt(self, trial: "Table") -> None:
        """Take over the reading of a copy that `trial()` made."""
        self.kind = trial.kind
        self.fit = trial.fit
        self.weight = trial.weight
        self.by_day = trial.by_day
        self.roles = trial.roles
        self.doubts = trial.doubts
        self.questions = trial.questions

    def give_role(self, role: str, *columns: Column) -> None:
        """Give the role to these columns, in addition to any that have it already."""
        self.roles[role] = [*self.columns_with(role), *columns]

    def release(self, *columns: Column) -> None:
        """Take every role away from these columns."""
        self.roles = {
            role: [column for column in role_columns if column not in columns]
            for role, role_columns in self.roles.items()
        }

    def columns_with(self, role: str) -> list[Column]:
        """Return the columns that have the role, which may be none."""
        return self.roles.get(role, [])

    def first(self, role: str) -> Column | None:
        """Return the first column that has the role, or None if none has."""
        columns = self.columns_with(role)
        return columns[0] if columns else None

    @property
    def free_columns(self) -> list[Column]:
        """The columns that have no role yet, and so may still get one."""
        taken = {column for role_columns in self.roles.values() for column in role_columns}
        return [column for column in self.columns if column not in taken]

    @property
    def unused(self) -> list[Column]:
        """The columns that have no role or are marked as not used, in the sheet's order."""
        return sorted(
            [*self.free_columns, *self.columns_with(UNUSED)], key=lambda column: column.index
        )

    def column(self, role: str) -> Column:
        """Return the first column that has the role, or a column of blanks if none has."""
        column = self.first(role)
        if column is None:
            return Column(self.columns[0].index, BLANK, [BLANK] * len(self.lines))
        return column

    def where_role(self, role: str, position: int) -> str:
        """Return the file, sheet and cell of the role's value at `position`.

        If no column has the role, the cell is that of the table's first column.
        """
        return self.where(self.first(role) or self.columns[0], position)

    def names(self, column: Column | str, diagnostics: Diagnostics) -> list[str]:
        """Return the values of a column, or of a role's columns, as one name for each row.

        If several columns have the role, their names are joined by spaces. A faulty cell is
        reported to `diagnostics`, and its name is "".
        """
        if isinstance(column, Column):
            return self._names_in(column, diagnostics)
        role = column
        if len(self.columns_with(role)) <= 1:
            return self._names_in(self.column(role), diagnostics)
        parts = [
            self._names_in(role_column, diagnostics) for role_column in self.columns_with(role)
        ]
        return [" ".join(filter(None, row)) for row in zip(*parts, strict=True)]

    def _names_in(self, column: Column, diagnostics: Diagnostics) -> list[str]:
        """Return one column's values as names. A faulty cell is reported, and its name is ""."""
        faults = {}
        texts = {}
        for value in set(column.values):
            fault = fault_of(value)
            if fault:
                faults[value] = fault
            texts[value] = "" if fault else text_of(value)
        if faults:
            for position, value in enumerate(column.values):
                if value in faults:
                    diagnostics.error(self.where(column, position), faults[value])
        # True and 1 are one key to a dict, but two names.
        return [text_of(value) if value in (0, 1) else texts[value] for value in column.values]

    def figures(
        self,
        cells: Sequence[Any],
        where: Callable[[int], str],
        diagnostics: Diagnostics,
        signed: bool = False,
    ) -> list[float | None]:
        """Read any cells of the table as numbers: None for a blank, NaN for a reported fault.

        `where` gives the location of the cell at an index, for messages. A negative number is a
        fault unless `signed` is true.
        """
        return read_numbers(cells, where, self.grid.separator, diagnostics, signed)

    def numbers(self, role: str, diagnostics: Diagnostics) -> list[float | None]:
        """Return the role's number for each row: None for a blank, NaN for a reported fault.

        If several columns have the role, their numbers are added up.
        """

        def read(column: Column) -> list[float | None]:
            where = partial(self.where, column)
            with_unit = role in _ROLES_WITH_UNITS
            separator = self.grid.separator
            return read_numbers(column.values, where, separator, diagnostics, with_unit=with_unit)

        if len(self.columns_with(role)) <= 1:
            return read(self.column(role))
        sums = []
        for row in zip(*map(read, self.columns_with(role)), strict=True):
            numbers = [number for number in row if number is not None]
            sums.append(sum(numbers) if numbers else None)
        return sums

    def drop(self, positions: Iterable[int], reason: str) -> None:
        """Remove the rows at these positions, and count them in `skipped` under the reason."""
        removed = set(positions)
        if not removed:
            return
        self.skipped[reason] += len(removed)
        self.dropped += [self.lines[position] for position in removed]
        self.lines = [line for position, line in enumerate(self.lines) if position not in removed]
        for column in self.columns:
            column.values = [
                value for position, value in enumerate(column.values) if position not in removed
            ]
            column.forget_profile()

    def drop_totals(self, positions: Sequence[int], diagnostics: Diagnostics) -> None:
        """Remove the rows at these positions as totals, and tell the user of each."""
        for position in positions:
            diagnostics.skip(self.where(self.columns[0], position), "a total row")
        self.drop(positions, "a total")


def cut_table(
    grid: Grid, top: int, lines: list[int], headers: dict[int, Any], turned: bool = False
) -> Table:
    """Cut a table out of a grid. The table has no kind and no roles yet.

    `top` is the row of the headers, and `lines` are the rows of the values. `headers` gives the
    header of each column to take, by its index. If `turned`, rows and columns trade places.
    """
    columns = []
    if turned:
        for index, header in headers.items():
            columns.append(Column(index, header, [grid.at(index, line) for line in lines]))
    else:
        rows = [grid.rows[line] for line in lines]
        for index, header in headers.items():
            values = [row[index] if index < len(row) else BLANK for row in rows]
            columns.append(Column(index, header, values))
    return Table(grid, top, lines, columns, is_transposed=turned)

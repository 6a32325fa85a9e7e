"""A table found in a grid. Each of its values can say which cell it came from."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

from qapcore.base import cell_name, column_letters
from qapcore.reading.files.grid import BLANK, Cell, Grid
from qapcore.reading.findings import Findings
from qapcore.reading.tables.doubts import Doubt, Fit, Question, Told
from qapcore.reading.tables.hints import Hint, hints_of
from qapcore.reading.tables.kinds import UNUSED, Kind
from qapcore.reading.tables.profile import Content, Profile
from qapcore.reading.tables.values import fault_of, read_numbers, text_of
from qapcore.reading.tables.vocabulary import roles_of

HEAD_ROWS, ABOUT_ONCE, FEWEST_NAMES = 40, 0.75, 4
# These may be written with their unit, as in "600 pcs".
_AMOUNTS = ("members", "visits", "trips", "batch size", "count", "area", "capacity")


@dataclass(eq=False)
class Column:
    """One that is not in the sheet as such has an index below 0, and in `cells` where each line's value came from."""

    index: int
    header: Any
    values: Sequence[Any]
    cells: Mapping[int, Cell] | None = None

    @cached_property
    def label(self) -> str:
        return text_of(self.header)

    @cached_property
    def profile(self) -> Profile:
        return Profile(self.values)

    @property
    def claims(self) -> dict[str, int]:
        return roles_of(self.header)

    @property
    def hints(self) -> frozenset[Hint]:
        return hints_of(self.header)

    @property
    def is_text(self) -> bool:
        return self.profile.content == Content.TEXT

    @property
    def is_numeric(self) -> bool:
        return self.profile.content == Content.NUMBER

    @property
    def head(self) -> Sequence[Any]:
        return self.values[:HEAD_ROWS]

    @property
    def filled_head(self) -> list[Any]:
        return [value for value in self.head if value != BLANK]

    def overlap(self, other: "Column") -> float:
        """The share of names that two columns have in common, of the one that has fewer."""
        own, others = self.profile.keys, other.profile.keys
        return len(own & others) / max(1, min(len(own), len(others)))


@dataclass(eq=False)
class Table:
    """`top` is the header's row, and `lines` the rows of values. If `turned`, rows and columns trade places.

    In a `literal` table, one that this program wrote, no row is a note or a repeated header. `weight` orders readings
    of equal fit. `by_day` cuts a log into days. `skipped` counts the rows that are not used, by reason;
    those in `dropped` are gone from `lines`.
    """

    grid: Grid
    top: int
    lines: Sequence[int]
    columns: list[Column]
    title: str = ""
    turned: bool = False
    literal: bool = False
    told: Told = field(default_factory=dict)
    told_kind: Kind | None = None
    kind: Kind = Kind.UNUSED
    fit: Fit = Fit.NONE
    weight: float = 0.0
    by_day: bool = False
    roles: dict[str, list[Column]] = field(default_factory=dict)
    doubts: list[Doubt] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    skipped: Counter[str] = field(default_factory=Counter)
    dropped: list[int] = field(default_factory=list)

    def _cell(self, line: int, index: int) -> str:
        return cell_name(index, max(line, 0)) if self.turned else cell_name(max(line, 0), index)

    @property
    def headed(self) -> bool:
        return self.turned or any(
            self.grid.at(self.top, column.index) != BLANK for column in self.columns
        )

    @property
    def range(self) -> str:
        own = [column.index for column in self.columns if column.index >= 0]
        top = self.top if self.headed or not self.lines else min([self.lines[0], *self.dropped])
        first = self._cell(top, own[0])
        last = self._cell(max([self.top, *self.dropped, *self.lines[-1:]]), self.columns[-1].index)
        return first if first == last else f"{first}:{last}"

    @property
    def source(self) -> str:
        return f"{self.grid.source}, {self.range}"

    @property
    def id(self) -> str:
        return f"{self.grid.source}, {self.range.partition(':')[0]}"

    def where(self, column: Column, position: int | None = None) -> str:
        """The cell of a value, or of the header."""
        if column.cells:
            return self.grid.where(*column.cells[self.lines[position or 0]])
        return f"{self.grid.source}, {self._cell(self.top if position is None else self.lines[position], column.index)}"

    @cached_property
    def labels(self) -> Counter[str]:
        return Counter(column.label for column in self.columns)

    def name_of(self, column: Column) -> str:
        """What the user calls a column: its header, or else its letter."""
        if column.label and self.labels[column.label] == 1:
            return column.label
        return str(column.index + 1) if self.turned else column_letters(column.index)

    def names_its_rows(self, role: str) -> bool:
        """Does the role's column hold each name about once? If not, a row is hardly one station or one program."""
        profiles = (column.profile for column in self.all(role)[:1])
        return all(
            profile.distinct_share >= ABOUT_ONCE or profile.filled < FEWEST_NAMES
            for profile in profiles
        )

    def by_index(self, indexes: Iterable[int]) -> list[Column]:
        columns = {column.index: column for column in self.columns}
        return [columns[index] for index in indexes if index in columns]

    def trial(self) -> "Table":
        """A copy to try a reading on. It has only the roles that the user told."""
        roles = {role: self.by_index(indexes) for role, indexes in self.told.items()}
        fresh: dict[str, Any] = {"weight": 0.0, "by_day": False, "doubts": [], "questions": []}
        return replace(self, kind=Kind.UNUSED, fit=Fit.SURE, roles=roles, **fresh)

    def adopt(self, trial: "Table") -> None:
        self.kind, self.fit, self.weight, self.by_day = (
            trial.kind,
            trial.fit,
            trial.weight,
            trial.by_day,
        )
        self.roles, self.doubts, self.questions = trial.roles, trial.doubts, trial.questions

    def give(self, role: str, *columns: Column) -> None:
        self.roles[role] = [*self.all(role), *columns]

    def release(self, *columns: Column) -> None:
        self.roles = {
            role: [one for one in own if one not in columns] for role, own in self.roles.items()
        }

    def all(self, role: str) -> list[Column]:
        return self.roles.get(role, [])

    @property
    def free(self) -> list[Column]:
        """The columns that may still get a role."""
        taken = {column for own in self.roles.values() for column in own}
        return [column for column in self.columns if column not in taken]

    @property
    def unused(self) -> list[Column]:
        return sorted([*self.free, *self.all(UNUSED)], key=lambda column: column.index)

    def column(self, role: str) -> Column:
        """The column with this role, or an empty one."""
        return next(iter(self.all(role)), None) or Column(
            self.columns[0].index, BLANK, [BLANK] * len(self.lines)
        )

    def at(self, role: str, position: int) -> str:
        return self.where(next(iter(self.all(role)), self.columns[0]), position)

    def names(self, column: Column | str, findings: Findings) -> list[str]:
        """A faulty cell is reported, and blank. The names of joined columns are joined."""
        if isinstance(column, str) and self.all(column)[1:]:
            parts = zip(*(self.names(one, findings) for one in self.all(column)), strict=True)
            return [" ".join(filter(None, names)) for names in parts]
        column = self.column(column) if isinstance(column, str) else column
        texts = {value: None if fault_of(value) else text_of(value) for value in set(column.values)}
        if None in texts.values():
            for position, value in enumerate(column.values):
                if texts[value] is None:
                    findings.error(self.where(column, position), fault_of(value) or "")
        # True and 1 are one key to a dict, but two names.
        return [
            text_of(value) if value in (0, 1) else texts[value] or "" for value in column.values
        ]

    def figures(
        self,
        cells: Sequence[Any],
        where: Callable[[int], str],
        findings: Findings,
        signed: bool = False,
    ) -> list[float | None]:
        return read_numbers(cells, where, self.grid.separator, findings, signed)

    def numbers(self, role: str, findings: Findings) -> list[float | None]:
        """Joined columns are added up."""

        def read(column: Column) -> list[float | None]:
            where = partial(self.where, column)
            return read_numbers(
                column.values, where, self.grid.separator, findings, with_unit=role in _AMOUNTS
            )

        if not self.all(role)[1:]:
            return read(self.column(role))
        rows = (
            [part for part in parts if part is not None]
            for parts in zip(*map(read, self.all(role)), strict=True)
        )
        return [sum(parts) if parts else None for parts in rows]

    def drop(self, positions: Iterable[int], reason: str) -> None:
        if gone := set(positions):
            self.skipped[reason] += len(gone)
            self.dropped += [self.lines[position] for position in gone]
            self.lines = [line for position, line in enumerate(self.lines) if position not in gone]
            for column in self.columns:
                column.values = [
                    value for position, value in enumerate(column.values) if position not in gone
                ]
                vars(column).pop("profile", None)

    def drop_totals(self, positions: Sequence[int], findings: Findings) -> None:
        for position in positions:
            findings.skip(self.where(self.columns[0], position), "a total row")
        self.drop(positions, "a total")


def cut(
    grid: Grid, top: int, lines: list[int], headers: dict[int, Any], turned: bool = False
) -> Table:
    rows = grid.rows
    if turned:
        columns = [
            Column(index, header, [grid.at(index, line) for line in lines])
            for index, header in headers.items()
        ]
    else:
        body = [rows[line] for line in lines]
        cells = {at: [row[at] if at < len(row) else BLANK for row in body] for at in headers}
        columns = [Column(at, header, cells[at]) for at, header in headers.items()]
    return Table(grid, top, lines, columns, turned=turned)

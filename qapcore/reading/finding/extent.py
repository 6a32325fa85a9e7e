"""Where a table ends."""

from typing import Any

from qapcore.base import key
from qapcore.reading.files.grid import BLANK
from qapcore.reading.finding.headers import Headers, known_words
from qapcore.reading.finding.sheet import is_figure
from qapcore.reading.findings import Findings
from qapcore.reading.roles.weighing import assume, weigh
from qapcore.reading.shapes.settings import setting_named
from qapcore.reading.tables import (
    MATRICES,
    Fit,
    Kind,
    Table,
    cut,
    is_number,
    is_total,
    roles_of,
    text_of,
)

CLOSELY_READ_ROWS = 5000
WIDE_GAP, MOST_WORDS_IN_A_NAME = 5, 4
ROWS_COMPARED = 3


class Extent:
    def __init__(self, headers: Headers, findings: Findings) -> None:
        self.headers, self.findings = headers, findings
        self.sheet, self.grid, self.used = headers.sheet, headers.grid, headers.used

    def grow(self, sample: Table, position: int) -> Table:
        """The whole table, from its sample: down to the next table's title or header."""
        grid, row = self.grid, self.used[position]
        columns = (
            [column.index for column in sample.columns]
            if not sample.turned
            else [sample.top, *sample.lines]
        )
        top = row if sample.turned else sample.top
        if sample.kind == Kind.SEQUENCES and not sample.turned:
            columns = self._with_spill(sample, columns)
        lines, repeats, end = self._lines(sample, position, top, columns)
        self.sheet.claims.append((range(row, end), range(columns[0], columns[-1] + 1)))
        if sample.turned or sample.kind == Kind.STATIONS:
            wide = len(columns) > 2 and (sample.turned or len(sample.unused) > 1)
            if turned := (wide and self.headers.turn(row, lines, columns)) or (
                sample.turned and sample
            ):
                return turned
        known = {column.index: column for column in sample.columns}
        table = cut(
            grid, top, lines, {at: known[at].header if at in known else BLANK for at in columns}
        )
        table.title, table.dropped = sample.title, repeats
        table.skipped["a repeated header"] = len(repeats)
        if sample.fit == Fit.GIVEN:
            assume(table, sample.kind)
        else:
            weigh(table)
        return table

    def _with_spill(self, sample: Table, columns: list[int]) -> list[int]:
        """A sequence may run on into columns that have no header."""
        if sample.columns[-1] not in sample.all("sequence") and sample.columns[-1].label:
            return columns
        rows = self.grid.rows[sample.top + 1 :]
        last = columns[-1]
        while self.grid.at(sample.top, last + 1) == BLANK and any(
            len(row) > last + 1 and BLANK not in row[last : last + 2] for row in rows
        ):
            last += 1
        return columns + list(range(columns[-1] + 1, last + 1))

    def _lines(
        self, sample: Table, start: int, top: int, columns: list[int]
    ) -> tuple[list[int], list[int], int]:
        """The rows of values, those that repeat the header, and the row after the table."""
        rows, first, stop = self.grid.rows, columns[0], columns[-1] + 1
        header = (
            [text_of(value).lower() for value in rows[top][first:stop]]
            if top >= self.used[start]
            else None
        )
        lines: list[int] = []
        repeats: list[int] = []
        previous, suspect, is_matrix = top, False, sample.kind in (*MATRICES, Kind.CLOSENESS_CHART)
        labels = {key(column.label) for column in sample.all("to")} - {""} if is_matrix else set()
        for position in range(start, len(self.used)):
            row = self.used[position]
            cells = rows[row][first:stop]
            filled = len(cells) - cells.count(BLANK)
            if row <= top or not filled:
                continue
            lead = cells[0] if cells[0] != BLANK else next(cell for cell in cells if cell != BLANK)
            gap = row > previous + 1
            if labels and key(text_of(cells[0])) in labels:
                lines.append(row)
                previous, suspect = row, False
                continue
            may_head = (is_matrix and cells[0] == BLANK) or (
                len(lines) < CLOSELY_READ_ROWS and roles_of(lead)
            )
            if gap or suspect or may_head or cells == rows[top][first:stop]:
                if [text_of(value).lower() for value in cells] == header and not is_matrix:
                    self.findings.skip(self.grid.where(row, first), "a repeated header")
                    repeats.append(row)
                    previous = row
                    continue
                if lines and self._starts_table(position, first, stop, gap or suspect, is_matrix):
                    while lines and self._is_caption(lines, first, stop):
                        if sample.kind == Kind.STEP_ROWS and not self._lone_tail(
                            lines, first, stop
                        ):
                            break
                        lines.pop()
                    break
            lines.append(row)
            previous = row
            suspect = (
                filled == 1
                and (gap or suspect or len(columns) > 1)
                and len(lines) < CLOSELY_READ_ROWS
            )
        keeps_lone_cells = sample.kind in (
            Kind.STEP_ROWS,
            Kind.PROGRAM_COLUMNS,
            Kind.CLOSENESS_CHART,
            *MATRICES,
        )
        while len(lines) > 1 and self._is_footnote(
            lines, first, stop, keeps_lone_cells or len(columns) == 1
        ):
            lines.pop()
        return lines, repeats, max([top, *lines[-1:]]) + 1

    def _starts_table(
        self, position: int, first: int, stop: int, after_gap: bool, in_matrix: bool
    ) -> bool:
        row = self.used[position]
        for run in self.sheet.runs(row):
            words = [self.grid.at(row, column) for column in run]
            if run[-1] < first or run[0] >= stop or is_total(words[0]):
                continue
            blank_corner = run[0] > first or self.grid.at(row, first) == BLANK
            titled = after_gap and (
                setting_named(words[0]) or (len(run) == 1 and roles_of(words[0]))
            )
            named = titled or known_words(words)
            unlike_values = (
                not any(map(is_number, words)) or blank_corner or "from" in str(words[0]).lower()
            )
            if after_gap and not in_matrix and self._heads_other_columns(position, run):
                return True
            if named or (unlike_values and len(run) > 1 and (after_gap or in_matrix)):
                table = self.headers.sample(position, run, nested=True)
                kind = table.kind if table else None
                sure = named or kind in MATRICES or (kind == Kind.ORDER_GRID and roles_of(words[0]))
                if table and (sure or (after_gap and self._breaks_figures(position, run))):
                    return not (
                        table.top < row
                        and setting_named(self.grid.at(self.used[position - 1], first))
                    )
        return False

    def _heads_other_columns(self, position: int, run: list[int]) -> bool:
        """Is it a row of words, with figures below it in a column that had names above?"""
        above, below = (
            self.used[max(0, position - ROWS_COMPARED) : position],
            self.used[position + 2 : position + 4],
        )
        if len(run) < 2 or any(
            is_figure(self.grid.at(self.used[position], column)) for column in run
        ):
            return False

        def turns(column: int) -> bool:
            before = [cell for row in above if (cell := self.grid.at(row, column)) != BLANK]
            had_names = len(before) == ROWS_COMPARED and not any(map(is_figure, before))
            return had_names and all(is_figure(self.grid.at(row, column)) for row in below)

        return len(below) == 2 and sum(map(turns, run[:30])) >= min(2, len(run) - 1)

    def _breaks_figures(self, position: int, run: list[int]) -> bool:
        """Is it a row of words, where the rows above and below it have numbers or times?"""
        rows = [
            self.used[at] for at in range(max(0, position - 3), min(position + 2, len(self.used)))
        ]
        figures = {row: sum(is_figure(self.grid.at(row, column)) for column in run) for row in rows}
        row = self.used[position]
        full = all(self.grid.at(row, column) != BLANK for column in run)
        between_figures = bool(figures[rows[-1]]) and any(
            figures[above] for above in rows if above < row
        )
        return full and not figures[row] and between_figures

    def _lone_cell(self, row: int, first: int, stop: int) -> Any:
        cells = [cell for cell in self.grid.rows[row][first:stop] if cell != BLANK]
        return (
            cells[0]
            if len(cells) == 1 and isinstance(cells[0], str) and not is_number(cells[0])
            else None
        )

    def _lone_tail(self, lines: list[int], first: int, stop: int) -> int:
        """How many lone cells end the table, if a gap sets them off from it."""
        for count in range(1, min(len(lines), 12)):
            if not self._lone_cell(lines[-count], first, stop):
                break
            if lines[-count] > lines[-count - 1] + 1:
                return count
        return 0

    def _is_caption(self, lines: list[int], first: int, stop: int) -> bool:
        """Is the last line the title of the table that follows?"""
        text = self._lone_cell(lines[-1], first, stop)
        topical = any(
            word in str(text).lower() for word in ("distance", "flow", "trips", "setting")
        ) or roles_of(text)
        return bool(
            text
            and (topical or (0 < self._lone_tail(lines, first, stop) <= 2 and stop - first > 1))
        )

    def _is_footnote(
        self, lines: list[int], first: int, stop: int, lone_cells_are_values: bool
    ) -> bool:
        count = self._lone_tail(lines, first, stop)
        text = self._lone_cell(lines[-1], first, stop) or ""
        far = count and lines[-count] - lines[-count - 1] > WIDE_GAP
        prose = (
            len(text.split()) > MOST_WORDS_IN_A_NAME or ": " in text or text.startswith(("*", "#"))
        )
        return bool(count and (far or prose or not lone_cells_are_values))

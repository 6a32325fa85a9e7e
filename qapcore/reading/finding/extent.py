"""Finding where a table ends, once its header has been recognised."""

from typing import Any, NamedTuple

from qapcore.base import key
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.files.grid import BLANK, Grid
from qapcore.reading.finding.header_checks import are_known_headers, is_figure
from qapcore.reading.finding.headers import HeaderRecogniser
from qapcore.reading.finding.trailing_notes import TrailingNotes
from qapcore.reading.roles.weighing import choose_reading, read_as_kind
from qapcore.reading.shapes.settings import is_setting_label
from qapcore.reading.tables import (
    MATRICES,
    ReadingFit,
    Table,
    TableKind,
    cut_table,
    is_number,
    is_total,
    roles_of,
    text_of,
)

# Beyond this many rows, neither a known word nor a lone cell makes a row a suspected header.
_CLOSELY_READ_ROWS = 5000
# A suspected header is compared with this many rows above it, in up to so many columns.
_ROWS_COMPARED = 3
_COLUMNS_COMPARED = 30


def claim_whole_table(
    recogniser: HeaderRecogniser, sample: Table, position: int, diagnostics: Diagnostics
) -> Table:
    """Extend a sample down to the next table's title or header, claim it, and read it anew.

    `position` is that of the used row in which the sample begins. Rows that repeat the header are
    left out, and noted in `diagnostics`.
    """
    sheet = recogniser.sheet
    row = sheet.used_rows[position]
    top = row if sample.is_transposed else sample.top
    columns = _columns_of(sample)
    body = _BodyScanner(recogniser, sample, top, columns).scan(position, diagnostics)
    last_row = body.lines[-1] if body.lines else top
    sheet.claim(range(row, last_row + 1), range(columns[0], columns[-1] + 1))

    # What looks like a list of stations with many unused columns may be a turned table.
    may_be_turned = sample.is_transposed or (
        sample.kind == TableKind.STATIONS and len(sample.unused) > 1
    )
    if may_be_turned and len(columns) > 2:
        turned = recogniser.turned_table(row, body.lines, columns)
        if turned is not None:
            return turned
    if sample.is_transposed:
        return sample

    sample_headers = {column.index: column.header for column in sample.columns}
    headers = {column: sample_headers.get(column, BLANK) for column in columns}
    table = cut_table(sheet.grid, top, body.lines, headers)
    table.title = sample.title
    table.dropped = body.repeated_headers
    table.skipped["a repeated header"] = len(body.repeated_headers)
    if sample.fit == ReadingFit.GIVEN:
        read_as_kind(table, sample.kind)
    else:
        choose_reading(table)
    return table


def _columns_of(sample: Table) -> list[int]:
    """List the grid's columns that a table takes, with any into which its sequences run on."""
    if sample.is_transposed:
        return [sample.top, *sample.lines]
    columns = [column.index for column in sample.columns]
    last = sample.columns[-1]
    if sample.kind == TableKind.SEQUENCES and (
        last in sample.columns_with("sequence") or not last.label
    ):
        columns += _overflow_columns(sample.grid, sample.top, last.index)
    return columns


def _overflow_columns(grid: Grid, header_row: int, last_column: int) -> range:
    """Return the columns without a header, after `last_column`, into which any row runs on."""
    rows = grid.rows[header_row + 1 :]
    stop = last_column + 1
    while grid.at(header_row, stop) == BLANK and any(
        len(values) > stop and BLANK not in values[stop - 1 : stop + 1] for values in rows
    ):
        stop += 1
    return range(last_column + 1, stop)


class _TableBody(NamedTuple):
    """The rows under a table's header: those that hold values, and those that repeat the header."""

    lines: list[int]
    repeated_headers: list[int]


class _BodyScanner:
    """Walks down from one table's header, until the sheet ends or another table begins.

    `top` is the header's row, or the row above the values if there is no header. `columns` lists
    the grid's columns that the table takes.
    """

    def __init__(
        self, recogniser: HeaderRecogniser, sample: Table, top: int, columns: list[int]
    ) -> None:
        self._recogniser = recogniser
        self._grid = recogniser.sheet.grid
        self._used_rows = recogniser.sheet.used_rows
        self._top = top
        self._span = slice(columns[0], columns[-1] + 1)
        self._is_one_column = len(columns) == 1
        self._top_cells = self._grid.rows[top][self._span]
        self._notes = TrailingNotes(self._grid, columns, sample.kind)
        self._is_matrix = sample.kind in (*MATRICES, TableKind.CLOSENESS_CHART)
        # A row that begins with one of a matrix's column labels surely belongs to the matrix.
        self._matrix_labels: set[str] = set()
        if self._is_matrix:
            self._matrix_labels = {key(column.label) for column in sample.columns_with("to")} - {""}

    def scan(self, start: int, diagnostics: Diagnostics) -> _TableBody:
        """Collect the table's rows from the position `start` on, without titles and footnotes.

        Each repeated header is noted in `diagnostics`. For speed, a row is examined closely only if
        it is set off from the rows above, or may be a header at a glance.
        """
        may_repeat_header = self._top >= self._used_rows[start] and not self._is_matrix
        header_texts = _lower_case_texts(self._top_cells)
        lines: list[int] = []
        repeated_headers: list[int] = []
        previous_row = self._top
        follows_lone_cell = False
        for position in range(start, len(self._used_rows)):
            row = self._used_rows[position]
            cells = self._grid.rows[row][self._span]
            filled_count = len(cells) - cells.count(BLANK)
            if row <= self._top or filled_count == 0:
                continue
            is_set_off = row > previous_row + 1 or follows_lone_cell
            previous_row = row
            if self._matrix_labels and key(text_of(cells[0])) in self._matrix_labels:
                lines.append(row)
                follows_lone_cell = False
                continue
            if is_set_off or self._may_be_header(cells, len(lines)):
                if may_repeat_header and _lower_case_texts(cells) == header_texts:
                    diagnostics.skip(self._grid.where(row, self._span.start), "a repeated header")
                    repeated_headers.append(row)
                    continue
                if lines and self._starts_another_table(position, is_set_off):
                    self._notes.drop_next_title(lines)
                    break
            lines.append(row)
            # A lone cell may be a title. In a table of one column, it has to be set off too.
            follows_lone_cell = (
                filled_count == 1
                and (is_set_off or not self._is_one_column)
                and len(lines) < _CLOSELY_READ_ROWS
            )
        self._notes.drop_footnotes(lines)
        return _TableBody(lines, repeated_headers)

    def _may_be_header(self, cells: list[Any], lines_so_far: int) -> bool:
        """Say whether a row's cells, of which one at least is filled, may be a header at a glance.

        They may if they equal the table's header, if a matrix's row has no label, or if their first
        value is a known header.
        """
        if cells == self._top_cells or (self._is_matrix and cells[0] == BLANK):
            return True
        if lines_so_far >= _CLOSELY_READ_ROWS:
            return False
        return bool(roles_of(next(cell for cell in cells if cell != BLANK)))

    def _starts_another_table(self, position: int, is_set_off: bool) -> bool:
        """Say whether another table begins in the row at this position, in this table's columns.

        `is_set_off` says that the row follows a gap or a lone cell.
        """
        row = self._used_rows[position]
        for run in self._recogniser.sheet.runs(row):
            is_beside_table = run[-1] < self._span.start or run[0] >= self._span.stop
            if is_beside_table or is_total(self._grid.at(row, run[0])):
                continue
            if is_set_off and not self._is_matrix and self._turns_names_to_figures(position, run):
                return True
            other = self._convincing_sample(position, run, is_set_off)
            if other is not None:
                # Settings have no header, so each row of a list of them looks like a new table.
                cell_above = self._grid.at(self._used_rows[position - 1], self._span.start)
                continues_settings = other.top < row and is_setting_label(cell_above)
                return not continues_settings
        return False

    def _convincing_sample(self, position: int, run: list[int], is_set_off: bool) -> Table | None:
        """Return the sample of a table that a run of cells heads, if that is convincing, or None.

        Known words convince. Other headers must be unlike values, and must head a matrix or a
        grid of orders, or else be set off and interrupt figures.
        """
        row = self._used_rows[position]
        cells = [self._grid.at(row, column) for column in run]
        is_title_or_setting = is_set_off and (
            is_setting_label(cells[0]) or (len(run) == 1 and roles_of(cells[0]))
        )
        if is_title_or_setting or are_known_headers(cells):
            return self._recogniser.sample(position, run, inside_table=True)

        if len(run) < 2 or not (is_set_off or self._is_matrix):
            return None
        left = self._span.start
        has_blank_corner = run[0] > left or self._grid.at(row, left) == BLANK
        has_matrix_corner = has_blank_corner or "from" in str(cells[0]).lower()
        if any(map(is_number, cells)) and not has_matrix_corner:
            return None
        sample = self._recogniser.sample(position, run, inside_table=True)
        if sample is None:
            return None
        if sample.kind in MATRICES or (sample.kind == TableKind.ORDER_GRID and roles_of(cells[0])):
            return sample
        return sample if is_set_off and self._interrupts_figures(position, run) else None

    def _turns_names_to_figures(self, position: int, run: list[int]) -> bool:
        """Say whether a run is all words, with figures below in columns that had names above.

        Two such columns are needed, or one in a run of two. The row right below is passed over.
        """
        if len(run) < 2 or self._has_figure(self._used_rows[position], run):
            return False
        rows_above = self._used_rows[max(0, position - _ROWS_COMPARED) : position]
        rows_below = self._used_rows[position + 2 : position + 4]
        if len(rows_above) < _ROWS_COMPARED or len(rows_below) < 2:
            return False

        changed_columns = 0
        for column in run[:_COLUMNS_COMPARED]:
            above = [self._grid.at(row, column) for row in rows_above]
            below = [self._grid.at(row, column) for row in rows_below]
            had_names = BLANK not in above and not any(map(is_figure, above))
            if had_names and all(map(is_figure, below)):
                changed_columns += 1
        return changed_columns >= min(2, len(run) - 1)

    def _interrupts_figures(self, position: int, run: list[int]) -> bool:
        """Say whether a run is full of words, with figures in the next row and in a row above."""
        row = self._used_rows[position]
        if any(self._grid.at(row, column) == BLANK for column in run) or self._has_figure(row, run):
            return False
        if position + 1 == len(self._used_rows):
            return False
        rows_above = self._used_rows[max(0, position - _ROWS_COMPARED) : position]
        return self._has_figure(self._used_rows[position + 1], run) and any(
            self._has_figure(above, run) for above in rows_above
        )

    def _has_figure(self, row: int, columns: list[int]) -> bool:
        """Say whether the row has an amount, a date or a time in any of these columns."""
        return any(is_figure(self._grid.at(row, column)) for column in columns)


def _lower_case_texts(cells: list[Any]) -> list[str]:
    """Return the cells as texts in lower case, for comparing a row with the header."""
    return [text_of(cell).lower() for cell in cells]

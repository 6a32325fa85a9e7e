"""Deciding whether a row is a table's header.

It is one if a reading fits the rows below it, or if it is a row of words over figures. The result
is a *sample*: the table with only its first rows. `extent.py` then finds where the table ends.
"""

from collections.abc import Collection, Iterable
from typing import Any, NamedTuple

from qapcore.base import key
from qapcore.reading.files.grid import BLANK
from qapcore.reading.finding.claims import ClaimedSheet
from qapcore.reading.finding.header_checks import are_known_headers, has_plausible_header, is_figure
from qapcore.reading.roles import listings, routes
from qapcore.reading.roles.columns import is_matrix_entry, mostly
from qapcore.reading.roles.weighing import choose_reading, read_as_kind
from qapcore.reading.shapes.sequences import ARROW
from qapcore.reading.shapes.settings import is_setting_label
from qapcore.reading.tables import (
    ReadingFit,
    Table,
    TableKind,
    cut_table,
    is_number,
    is_timestamp,
    roles_of,
    step_number,
    text_of,
)

_SAMPLE_ROWS = 40
# Quick checks look only at this many of a row's columns.
_COLUMNS_CHECKED = 60
# Checks of what stands right above or below a row look at this many rows.
_NEARBY_ROWS = 3
_MOST_EMPTY_COLUMNS_IN_A_TABLE = 2
_MOST_RUNS_IN_A_HEADER = 200
_MOST_CELLS_IN_A_TITLE_ROW = 2
_LEAST_SHARE_OF_KNOWN_PROGRAMS = 0.6


def heads_programs(cells: Iterable[Any], programs: Collection[str]) -> bool:
    """Say whether the cells hold several different names, most of which are known programs.

    `programs` holds the keys of the known names. Names over columns of names mean nothing until
    the same names turn up elsewhere with counts.
    """
    names = [key(text_of(cell)) for cell in cells if cell != BLANK]
    return (
        len(names) > 1
        and mostly(names, programs.__contains__, _LEAST_SHARE_OF_KNOWN_PROGRAMS)
        and len(set(names)) == len(names)
    )


class _HeaderCandidate(NamedTuple):
    """One way to divide a sample into a header and values.

    `top` is the header's row, or the lower of its two rows.
    `headers` holds each column's header, by the column's index.
    `lines` lists the first rows of values.
    """

    top: int
    headers: dict[int, Any]
    lines: list[int]


class HeaderRecogniser:
    """Tries rows of a sheet as headers, and returns samples of the tables that they begin.

    `programs` holds the keys of the names that are known to be programs. A `position` is an index
    into the sheet's used rows. No method claims any cell.
    """

    def __init__(self, sheet: ClaimedSheet, programs: Collection[str]) -> None:
        self.sheet = sheet
        self._grid = sheet.grid
        self._used_rows = sheet.used_rows
        self._programs = programs

    def sample_across_runs(self, position: int, runs: list[list[int]]) -> tuple[Table | None, int]:
        """Return the sample whose header begins with the first run, and how many runs it takes.

        `runs` are the row's groups of neighbouring columns. Empty columns may lie within a table,
        so further runs are joined if that gives more columns a role. If there is no table, the
        result is None and 1.
        """
        columns = runs[0]
        best = self.sample(position, columns)
        runs_taken = 1
        for run_count, run in enumerate(runs[1:_MOST_RUNS_IN_A_HEADER], start=2):
            empty_columns = run[0] - columns[-1] - 1
            if empty_columns > _MOST_EMPTY_COLUMNS_IN_A_TABLE:
                break
            if best is not None and self._is_separate_table(position, run, best):
                break
            columns = columns + run
            wider = self.sample(position, columns)
            if wider is None:
                continue
            if best is None or _count_used_columns(wider) > _count_used_columns(best):
                best = wider
                runs_taken = run_count
        return best, runs_taken

    def _is_separate_table(self, position: int, run: list[int], neighbour: Table) -> bool:
        """Say whether a run of columns is a table in itself, and no part of the one to its left.

        A single column is one only if it lists stations, and the neighbour neither counts members
        nor has steps.
        """
        row = self._used_rows[position]
        if len(run) == 1 and not self.sheet.has_values_below(row + 1, run[0] + 1):
            lists_stations = "station" in roles_of(self._grid.at(row, run[0]))
            return (
                lists_stations
                and neighbour.kind != TableKind.MEMBERS
                and not neighbour.columns_with("step")
            )
        return self.sample(position, run) is not None

    def sample(self, position: int, columns: list[int], inside_table: bool = False) -> Table | None:
        """Return the first rows of the table that begins in this row and these columns, or None.

        `inside_table` says that the row may be just another row of a table above it. Then neither
        a turned table nor a list of values without a header is considered.
        """
        row = self._used_rows[position]
        if self._is_setting_with_value(row, columns):
            return self._settings_without_header(row, columns)
        if not self._is_worth_trying(position, columns):
            return None
        lines = self._first_lines(position, columns)
        if self._starts_column_of_times(row, columns, lines):
            return None if inside_table else self._table_without_header(row, columns, lines)

        headers = {column: self._grid.at(row, column) for column in columns}
        left = columns[0] - 1
        if self._is_column_of_row_labels(row, left, lines):
            headers = {left: BLANK, **headers}
            lines = self._first_lines(position, list(headers))
        candidate = _HeaderCandidate(row, headers, lines)

        table = self._program_columns(candidate)
        if table is None:
            table = self._recognised_table(position, columns, candidate)
        if table is None and not inside_table:
            table = self._turned_sample(candidate)
        if table is None and not inside_table:
            table = self._table_without_header(row, columns, lines)
        if table is None:
            table = self._words_over_figures(position, candidate)
        return table

    def _is_setting_with_value(self, row: int, columns: list[int]) -> bool:
        """Say whether the first cell names a setting, and the second is not a known header."""
        if len(columns) < 2 or not is_setting_label(self._grid.at(row, columns[0])):
            return False
        return not roles_of(self._grid.at(row, columns[1]))

    def _settings_without_header(self, row: int, columns: list[int]) -> Table:
        """Return the row's first two cells as a table of settings, with blank headers."""
        table = cut_table(self._grid, row - 1, [row], dict.fromkeys(columns[:2], BLANK))
        read_as_kind(table, TableKind.SETTINGS)
        return table

    def _is_worth_trying(self, position: int, columns: list[int]) -> bool:
        """Say whether a row may be a header, as a quick check before any reading is tried.

        Amid prose, a row needs a known word, or something in or below it that is not prose. When
        programs are known, every row is worth trying.
        """
        if self._programs:
            return True
        row = self._used_rows[position]
        checked_columns = columns[:_COLUMNS_CHECKED]
        cells = [self._grid.at(row, column) for column in checked_columns]
        if any(roles_of(cell) or step_number(cell) is not None for cell in cells):
            return True

        rows_below = self._used_rows[position + 1 : position + 1 + _NEARBY_ROWS]
        next_row = rows_below[0] if rows_below else row
        # One unknown word can head only a column that has labels to its left.
        if len(columns) == 1 and self._grid.at(next_row, columns[0] - 1) == BLANK:
            return False
        if self._is_top_of_block(row, columns):
            return True
        return any(
            _is_unlike_prose(self._grid.at(line, column))
            for line in (row, *rows_below)
            for column in checked_columns
        )

    def _is_top_of_block(self, row: int, columns: list[int]) -> bool:
        """Say whether the row above is blank or claimed in any of these columns."""
        return any(
            self._grid.at(row - 1, column) == BLANK or self.sheet.is_claimed(row - 1, column)
            for column in columns[:_COLUMNS_CHECKED]
        )

    def _first_lines(self, position: int, columns: list[int]) -> list[int]:
        """List the first rows of values under the header at this position.

        The list ends before a row of known headers, and before a row after a gap that looks like
        a matrix's header. A lone cell after a gap, such as a title, is left out.
        """
        lines: list[int] = []
        for row in self._used_rows[position + 1 : position + 1 + _SAMPLE_ROWS]:
            cells = [self._grid.at(row, column) for column in columns[:_COLUMNS_CHECKED]]
            values = [cell for cell in cells if cell != BLANK]
            after_gap = bool(lines) and row > lines[-1] + 1
            heads_a_matrix = after_gap and cells[0] == BLANK and len(values) > 2
            if lines and (heads_a_matrix or are_known_headers(values)):
                break
            is_stray_cell = after_gap and len(values) == 1 and len(columns) > 1
            if values and not is_stray_cell:
                lines.append(row)
        return lines

    def _starts_column_of_times(self, row: int, columns: list[int], lines: list[int]) -> bool:
        """Say whether the row has a time with more times below it, and so holds values."""
        if len(lines) < _NEARBY_ROWS:
            return False
        rows = [row, *lines[:_NEARBY_ROWS]]
        return any(
            all(is_timestamp(self._grid.at(line, column)) for line in rows)
            for column in columns[:_COLUMNS_CHECKED]
        )

    def _is_column_of_row_labels(self, header_row: int, column: int, lines: list[int]) -> bool:
        """Say whether a column has no header, is unclaimed, and is filled in most of the lines."""
        if column < 0 or self._grid.at(header_row, column) != BLANK:
            return False
        if self.sheet.is_claimed(header_row + 1, column):
            return False
        return sum(self._grid.at(line, column) != BLANK for line in lines) > len(lines) / 2

    def _program_columns(self, candidate: _HeaderCandidate) -> Table | None:
        """Return a table with a column for each program, if the headers name known programs."""
        headers = candidate.headers.values()
        if not (self._programs and candidate.lines and heads_programs(headers, self._programs)):
            return None
        table = cut_table(self._grid, candidate.top, candidate.lines, candidate.headers)
        if key(table.columns[0].label) not in self._programs or any(map(is_number, headers)):
            return None
        read_as_kind(table, TableKind.PROGRAM_COLUMNS)
        return table

    def _recognised_table(
        self, position: int, columns: list[int], one_row: _HeaderCandidate
    ) -> Table | None:
        """Return the table under a header of one or two rows, if a reading fits it well enough.

        A fit that is not sure also needs a plausible header, which stands over figures or at the
        top of its block of cells.
        """
        for candidate in self._header_candidates(position, one_row):
            table = self._titled_table(position, candidate)
            is_one_column = len(candidate.headers) == 1
            if is_one_column and not candidate.lines:
                continue
            if not choose_reading(table):
                continue
            fits_well = table.fit >= ReadingFit.SURE or (
                has_plausible_header(table)
                and (_starts_with_figures(table) or self._is_top_of_block(one_row.top, columns))
            )
            if fits_well and not (is_one_column and self._is_title(position, columns[0])):
                return table
        return None

    def _header_candidates(
        self, position: int, one_row: _HeaderCandidate
    ) -> list[_HeaderCandidate]:
        """List the headers to try, best first: this row joined to the next, and this row alone."""
        lower_row = one_row.top + 1
        joined_headers = self._two_row_headers(one_row.top, one_row.headers)
        if joined_headers is not None:
            lines = self._first_lines(position + 1, list(joined_headers))
            lines = [line for line in lines if line > lower_row]
            return [_HeaderCandidate(lower_row, joined_headers, lines), one_row]

        # Over a row of known headers, words that only group them are no header themselves.
        lower_cells = [self._grid.at(lower_row, column) for column in one_row.headers]
        only_groups_headers = (
            lower_row in one_row.lines
            and are_known_headers([cell for cell in lower_cells if cell != BLANK])
            and not are_known_headers(list(one_row.headers.values()))
        )
        return [] if only_groups_headers else [one_row]

    def _two_row_headers(self, row: int, upper: dict[int, Any]) -> dict[int, Any] | None:
        """Join a row's headers, `upper`, to the row below, or return None if that holds values.

        Units in brackets are appended to the upper headers. Other words of the lower row replace
        them, if each row fills gaps in the other, or if the lower has known headers and gaps.
        """
        lower = self._cells_below(row, first=min(upper), last=max(upper))
        lower_words = [cell for cell in lower.values() if cell != BLANK]
        if not lower_words or sum(header != BLANK for header in upper.values()) < 2:
            return None
        if all(map(_is_in_brackets, lower_words)):
            return {
                column: f"{text_of(upper.get(column, BLANK))} {unit}".strip()
                for column, unit in lower.items()
            }

        first = min(upper)
        upper_fills_gap = lower[first] == BLANK and upper[first] != BLANK
        lower_fills_gap = any(
            cell != BLANK and upper.get(column, BLANK) == BLANK for column, cell in lower.items()
        )
        is_partial_header = BLANK in lower.values() and are_known_headers(lower_words)
        if not ((upper_fills_gap and lower_fills_gap) or is_partial_header):
            return None
        return {
            column: upper.get(column, BLANK) if cell == BLANK else cell
            for column, cell in lower.items()
        }

    def _cells_below(self, row: int, first: int, last: int) -> dict[int, Any]:
        """Return the next row's cells from column `first` to `last`, by column.

        Unclaimed values that follow `last` without a gap are included.
        """
        below = row + 1
        stop = last + 1
        while self._grid.at(below, stop) != BLANK and not self.sheet.is_claimed(below, stop):
            stop += 1
        return {column: self._grid.at(below, column) for column in range(first, stop)}

    def _is_title(self, position: int, column: int) -> bool:
        """Say whether a lone word, such as "Stations", is the title of a table right below it.

        It is, if the next used row is wider, or has a header for stations or locations there.
        """
        below = self._used_rows[position + 1]
        roles = roles_of(self._grid.at(below, column))
        if "station" in roles or "location" in roles:
            return True
        return self._grid.at(below, column + 1) != BLANK

    def _words_over_figures(self, position: int, candidate: _HeaderCandidate) -> Table | None:
        """Return the table without a reading, if it has a plausible header over figures."""
        table = self._titled_table(position, candidate)
        return table if has_plausible_header(table) and _starts_with_figures(table) else None

    def _titled_table(self, position: int, candidate: _HeaderCandidate) -> Table:
        """Cut a candidate's table from the grid, with the title above the row at this position."""
        table = cut_table(self._grid, candidate.top, candidate.lines, candidate.headers)
        table.title = self.title_above(position, list(candidate.headers))
        return table

    def title_above(self, position: int, columns: list[int]) -> str:
        """Join the texts in the few used rows above a header, nearest first, as the table's title.

        The columns searched are the header's, and one more to the left. The search ends at a row
        that is too full for a title, or that belongs to another table. No title gives "".
        """
        searched_columns = range(max(0, columns[0] - 1), columns[-1] + 1)
        texts: list[str] = []
        for row in reversed(self._used_rows[max(0, position - _NEARBY_ROWS) : position]):
            row_texts = [
                text_of(self._grid.at(row, column))
                for column in searched_columns
                if self._grid.at(row, column) != BLANK and not self.sheet.is_claimed(row, column)
            ]
            is_too_full = len(row_texts) > _MOST_CELLS_IN_A_TITLE_ROW
            if is_too_full or self.sheet.is_claimed(row, columns[0]):
                break
            texts += row_texts
        return " ".join(texts)

    def _turned_sample(self, candidate: _HeaderCandidate) -> Table | None:
        """Try the cells as a turned table, if their corner is a header for programs or stations."""
        columns = list(candidate.headers)
        if len(columns) < 2 or not candidate.lines:
            return None
        corner_roles = roles_of(self._grid.at(candidate.top, columns[0]))
        if "program" not in corner_roles and "station" not in corner_roles:
            return None
        return self.turned_table(candidate.top, candidate.lines, columns)

    def turned_table(self, top: int, lines: list[int], columns: list[int]) -> Table | None:
        """Read cells as a table whose headers run down its first column.

        The cells are those of the row `top` and the rows `lines`, in `columns`. Return None unless
        they are surely routes or counts of members, with no row that names people.
        """
        headers = {row: self._grid.at(row, columns[0]) for row in [top, *lines]}
        recognisers = [routes.step_columns, routes.sequences, listings.members]
        if "station" in roles_of(headers[top]):
            # The corner heads the stations below it, so the cells to its right name programs.
            headers[top] = "Program"
            recognisers = [routes.order_grid]
        table = cut_table(self._grid, columns[0], columns[1:], headers, turned=True)
        if (
            choose_reading(table, recognisers)
            and table.fit >= ReadingFit.SURE
            and not table.columns_with("person")
        ):
            return table
        return None

    def _table_without_header(self, row: int, columns: list[int], lines: list[int]) -> Table | None:
        """Return a table whose first values are in this row, with blank headers, or None.

        It needs several columns, and either a column of times, or a number in its first row and a
        reading as sequences.
        """
        if len(columns) < 2:
            return None
        has_times = self._starts_column_of_times(row, columns, lines)
        if not has_times and not any(is_number(self._grid.at(row, column)) for column in columns):
            return None
        table = cut_table(self._grid, row - 1, [row, *lines], dict.fromkeys(columns, BLANK))
        holds_sequences = choose_reading(table, (routes.unlabelled_sequences,))
        return table if holds_sequences or has_times else None


def _is_unlike_prose(value: Any) -> bool:
    """Say whether a cell holds a matrix's entry, a single character, or a route with arrows."""
    if value == BLANK:
        return False
    return is_matrix_entry(value) or len(str(value)) < 2 or bool(ARROW.search(str(value)))


def _is_in_brackets(value: Any) -> bool:
    """Say whether a filled cell is a text in round or square brackets, as a unit is."""
    return isinstance(value, str) and value[0] + value[-1] in ("()", "[]")


def _starts_with_figures(table: Table) -> bool:
    """Say whether a table has several rows of values, with a figure in the first of them."""
    return len(table.lines) > 1 and any(is_figure(column.values[0]) for column in table.columns)


def _count_used_columns(table: Table) -> int:
    """Count the columns that the table's reading uses."""
    return len(table.columns) - len(table.unused)

"""Is this row a table's header? It is if a reading fits the rows below it, or if it is words over figures."""

import re
from collections.abc import Collection, Iterable
from typing import Any

from qapcore.base import key
from qapcore.reading.files.grid import BLANK
from qapcore.reading.finding.sheet import Sheet, is_figure
from qapcore.reading.roles import listings, routes
from qapcore.reading.roles.columns import is_entry, mostly
from qapcore.reading.roles.weighing import assume, weigh
from qapcore.reading.shapes.sequences import ARROW
from qapcore.reading.shapes.settings import setting_named
from qapcore.reading.tables import (
    Fit,
    Kind,
    Table,
    cut,
    is_number,
    is_stamp,
    roles_of,
    step_number,
    text_of,
)

WIDEST_GAP = 3
SAMPLE_ROWS = 40


def heads_programs(cells: Iterable[Any], programs: Collection[str]) -> bool:
    """Names over columns of names mean nothing until the same names turn up with counts."""
    names = [key(text_of(cell)) for cell in cells if cell != BLANK]
    return (
        len(names) > 1
        and mostly(names, programs.__contains__, 0.6)
        and len(set(names)) == len(names)
    )


class Headers:
    """`programs` are keys of the names that are known to be programs."""

    def __init__(self, sheet: Sheet, programs: Collection[str]) -> None:
        self.sheet, self.grid, self.used, self.programs = sheet, sheet.grid, sheet.used, programs

    def table_at(self, position: int, runs: list[list[int]]) -> tuple[Table | None, int]:
        """The table that begins with the first run, and how many runs it takes. An empty column may lie within."""
        columns, table, taken = runs[0], self.sample(position, runs[0]), 1
        for count, run in enumerate(runs[1:200], 2):
            if run[0] - columns[-1] > WIDEST_GAP or (
                table and self._stands_alone(position, run, table)
            ):
                break
            columns = columns + run
            wider = self.sample(position, columns)
            if wider and (not table or _columns_used(wider) > _columns_used(table)):
                table, taken = wider, count
        return table, taken

    def _stands_alone(self, position: int, run: list[int], beside: Table) -> bool:
        if len(run) == 1 and not self.sheet.has_values(self.used[position] + 1, run[0] + 1):
            names_stations = "station" in roles_of(self.grid.at(self.used[position], run[0]))
            return names_stations and beside.kind != Kind.MEMBERS and not beside.all("step")
        return self.sample(position, run) is not None

    def sample(self, position: int, columns: list[int], nested: bool = False) -> Table | None:
        """The table with this header, recognised from its first rows."""
        grid, row = self.grid, self.used[position]
        headers = {column: grid.at(row, column) for column in columns}
        if (
            setting_named(headers[columns[0]])
            and len(columns) > 1
            and not roles_of(headers[columns[1]])
        ):
            return self._bare_settings(position, columns)
        if not self._is_worth_a_look(position, columns):
            return None
        lines = self._first_lines(position, columns)
        if self._continues_below(row, columns, lines):
            return None if nested else self._headless(position, columns, lines)
        left = columns[0] - 1
        labelled = (
            left >= 0 and grid.at(row, left) == BLANK and not self.sheet.claimed(row + 1, left)
        )
        if labelled and sum(grid.at(line, left) != BLANK for line in lines) > len(lines) / 2:
            headers = {left: BLANK, **headers}
            lines = self._first_lines(position, [left, *columns])
        if self.programs and lines and heads_programs(headers.values(), self.programs):
            table = cut(grid, row, lines, headers)
            if key(table.columns[0].label) in self.programs and not any(
                map(is_number, headers.values())
            ):
                assume(table, Kind.PROGRAM_COLUMNS)
                return table
        options = [(row, headers, lines)]
        if lower := self._second_header(row, headers):
            body = [line for line in self._first_lines(position + 1, list(lower)) if line > row + 1]
            options.insert(0, (row + 1, lower, body))
        elif row + 1 in lines and known_words(
            [cell for at in headers if (cell := grid.at(row + 1, at)) != BLANK]
        ):
            # Over a row of known headers, words that group them are no header themselves.
            options = options if known_words(list(headers.values())) else []
        for top, labels, body in options:
            table = cut(grid, top, body, labels)
            table.title = self.title(position, list(labels))
            alone = len(labels) == 1
            if (alone and not body) or not weigh(table):
                continue
            fits = table.fit >= Fit.SURE or (
                is_headed(table) and (_has_figures(table) or self._is_first(position, columns))
            )
            if fits and not (alone and self._is_title(position, columns[0])):
                return table
        plain = cut(grid, row, lines, headers)
        plain.title = self.title(position, list(headers))
        if not nested and (
            other := self._turned(position, list(headers), lines)
            or self._headless(position, columns, lines)
        ):
            return other
        return plain if is_headed(plain) and _has_figures(plain) else None

    def _is_worth_a_look(self, position: int, columns: list[int]) -> bool:
        """Amid prose, a row needs a known word in it, or something below it that is not prose."""
        row, below = self.used[position], self.used[position + 1 : position + 4]
        cells = [self.grid.at(row, column) for column in columns[:60]]
        if self.programs or any(roles_of(cell) or step_number(cell) is not None for cell in cells):
            return True
        if len(columns) == 1 and self.grid.at(below[0] if below else row, columns[0] - 1) == BLANK:
            return False
        values = (self.grid.at(line, column) for line in (row, *below) for column in columns[:60])
        unlike_prose = (
            is_entry(one) or len(str(one)) < 2 or ARROW.search(str(one))
            for one in values
            if one != BLANK
        )
        return self._is_first(position, columns) or any(unlike_prose)

    def _is_first(self, position: int, columns: list[int]) -> bool:
        """Is there no row as wide right above it?"""
        above = self.used[position] - 1
        return any(
            self.grid.at(above, column) == BLANK or self.sheet.claimed(above, column)
            for column in columns[:60]
        )

    def _continues_below(self, row: int, columns: list[int], lines: list[int]) -> bool:
        """A time of day with more of them below it is a value, and its row no header."""
        stamped = (
            all(is_stamp(self.grid.at(line, column)) for line in (row, *lines[:3]))
            for column in columns[:60]
        )
        return len(lines) > 2 and any(stamped)

    def _is_title(self, position: int, column: int) -> bool:
        """A lone word such as "Stations" over a wider table is that table's title."""
        below = self.used[position + 1]
        lists_things = bool(roles_of(self.grid.at(below, column)).keys() & {"station", "location"})
        return lists_things or self.grid.at(below, column + 1) != BLANK

    def _first_lines(self, position: int, columns: list[int]) -> list[int]:
        """The rows under a header, up to the first gap that something unlike them follows."""
        lines: list[int] = []
        for row in self.used[position + 1 : position + 1 + SAMPLE_ROWS]:
            cells = [self.grid.at(row, column) for column in columns[:60]]
            filled = [cell for cell in cells if cell != BLANK]
            after_gap = bool(lines) and row > lines[-1] + 1
            heads_a_matrix = after_gap and cells[0] == BLANK and len(filled) > 2
            if lines and (heads_a_matrix or known_words(filled)):
                break
            if filled and not (after_gap and len(filled) == 1 < len(columns)):
                lines.append(row)
        return lines

    def _second_header(self, row: int, headers: dict[int, Any]) -> dict[int, Any] | None:
        """Two rows as one header, if the lower holds words that the upper lacks."""
        first, last = min(headers), max(headers)
        while self.grid.at(row + 1, last + 1) != BLANK and not self.sheet.claimed(
            row + 1, last + 1
        ):
            last += 1
        lower = {column: self.grid.at(row + 1, column) for column in range(first, last + 1)}
        words = [value for value in lower.values() if value != BLANK]
        if not words or sum(header != BLANK for header in headers.values()) < 2:
            return None
        units = all(isinstance(word, str) and word[0] + word[-1] in ("()", "[]") for word in words)
        fills_gaps = any(headers.get(at, BLANK) == BLANK != lower[at] for at in lower)
        gaps_match = lower[first] == BLANK != headers[first] and fills_gaps
        if units:
            return {
                column: f"{text_of(headers.get(column, BLANK))} {value}".strip()
                for column, value in lower.items()
            }
        if not gaps_match and not (known_words(words) and BLANK in lower.values()):
            return None
        return {
            column: headers.get(column, BLANK) if value == BLANK else value
            for column, value in lower.items()
        }

    def title(self, position: int, columns: list[int]) -> str:
        texts: list[str] = []
        for row in reversed(self.used[max(0, position - 3) : position]):
            cells = [
                (column, self.grid.at(row, column))
                for column in range(max(0, columns[0] - 1), columns[-1] + 1)
            ]
            free = [
                text_of(value)
                for column, value in cells
                if value != BLANK and not self.sheet.claimed(row, column)
            ]
            if len(free) > 2 or any(self.sheet.claimed(row, column) for column in columns[:1]):
                break
            texts += free
        return " ".join(texts)

    def _bare_settings(self, position: int, columns: list[int]) -> Table:
        row = self.used[position]
        table = cut(self.grid, row - 1, [row], dict.fromkeys(columns[:2], BLANK))
        assume(table, Kind.SETTINGS)
        return table

    def _turned(self, position: int, columns: list[int], lines: list[int]) -> Table | None:
        """A table whose headers run down its first column."""
        row = self.used[position]
        corner = roles_of(self.grid.at(row, columns[0]))
        if len(columns) < 2 or not lines or not corner.keys() & {"program", "station"}:
            return None
        return self.turn(row, lines, columns)

    def turn(self, row: int, lines: list[int], columns: list[int]) -> Table | None:
        headers = {line: self.grid.at(line, columns[0]) for line in [row, *lines]}
        by_station = "station" in roles_of(headers[row])
        table = cut(
            self.grid,
            columns[0],
            columns[1:],
            headers | ({row: "Program"} if by_station else {}),
            turned=True,
        )
        recognisers = (
            (routes.order_grid,)
            if by_station
            else (routes.step_columns, routes.sequences, listings.members)
        )
        return (
            table
            if weigh(table, recognisers) and table.fit >= Fit.SURE and not table.all("person")
            else None
        )

    def _headless(self, position: int, columns: list[int], lines: list[int]) -> Table | None:
        row = self.used[position]
        timed = self._continues_below(row, columns, lines)
        if len(columns) < 2 or not (
            timed or any(is_number(self.grid.at(row, column)) for column in columns)
        ):
            return None
        table = cut(self.grid, row - 1, [row, *lines], dict.fromkeys(columns, BLANK))
        return table if weigh(table, (routes.unlabelled_sequences,)) or timed else None


def is_headed(table: Table) -> bool:
    """Headers are words or years, hardly one twice, over nearly every column that has values."""
    labels = [column.label for column in table.columns if column.label]
    # Years and dates may head the columns after the first two.
    figures = [(at, label) for at, label in enumerate(labels) if is_figure(label)]
    dated = all(
        (at and re.fullmatch(r"20\d\d", label)) or (at > 1 and is_stamp(label))
        for at, label in figures
    )
    beside, *widths = (len(table.grid.filled(line)) for line in (table.top, *table.lines[:3]))
    header = tuple(one.header for one in table.columns)
    below = [
        row for row in zip(*(one.head[:8] for one in table.columns), strict=True) if row != header
    ]
    repeats = sum(any(row[at] == word != BLANK for row in below) for at, word in enumerate(header))
    distinct = len(set(labels)) >= 0.8 * len(labels) and 2 * repeats < len(labels)
    return dated and len(labels) > 1 and distinct and beside >= 0.6 * max(widths, default=0)


def _has_figures(table: Table) -> bool:
    return len(table.lines) > 1 and any(
        is_figure(value) for column in table.columns for value in column.head[:1]
    )


def _columns_used(table: Table) -> int:
    return len(table.columns) - len(table.unused)


def known_words(cells: list[Any]) -> bool:
    """Is it a row of headers? Numbered steps count only beside a known word, since stations can be named so."""
    known = sum(bool(roles_of(cell)) and len(cell) > 1 for cell in cells)
    steps = sum(
        isinstance(cell, str) and not is_number(cell) and step_number(cell) is not None
        for cell in cells
    )
    short = sum(isinstance(cell, str) and cell.lower() in ("x", "y") for cell in cells)
    return (
        not any(map(is_number, cells))
        and known >= 1
        and known + steps + short >= max(2, len(cells) / 2)
    )

"""Finding the tables in a grid: scan for a row that a recogniser takes for a header, and claim what lies below it."""

from collections.abc import Collection, Iterable, Iterator
from itertools import islice
from typing import Any

from qapcore.names import cell_name, key
from qapcore.reading.files.grid import BLANK, Grid
from qapcore.reading.findings import Findings
from qapcore.reading.roles import listings, routes
from qapcore.reading.roles.columns import mostly
from qapcore.reading.roles.weighing import assume, weigh
from qapcore.reading.shapes.settings import setting_named
from qapcore.reading.tables.doubts import Fit
from qapcore.reading.tables.kinds import MATRICES, Kind
from qapcore.reading.tables.table import Table, cut
from qapcore.reading.tables.values import is_number, text_of
from qapcore.reading.tables.vocabulary import is_total, roles_of, step_number

SAMPLE_ROWS = 40
# After this many rows that are no header, only a row that follows a gap is looked at.
PATIENCE = 25


def find_tables(grid: Grid, findings: Findings, programs: Collection[str] = ()) -> list[Table]:
    """Blocks that no recogniser knows come back as tables that are not used. `programs` are keys of known names."""
    return _Finder(grid, findings, programs).tables()


def heads_programs(cells: Iterable[Any], programs: Collection[str]) -> bool:
    """Names over columns of names mean nothing until the same names turn up with counts."""
    names = [key(text_of(cell)) for cell in cells if cell != BLANK]
    return len(names) > 1 and mostly(names, programs.__contains__, 0.6) and len(set(names)) == len(names)


class _Finder:
    def __init__(self, grid: Grid, findings: Findings, programs: Collection[str]) -> None:
        self.grid, self.findings, self.programs = grid, findings, programs
        self.used = [number for number, row in enumerate(grid.rows) if row.count(BLANK) < len(row)]
        self.claims: list[tuple[range, range]] = []

    def tables(self) -> list[Table]:
        found, loose, misses = [], list[Any](), 0
        for position in self._open_positions():
            row = self.used[position]
            misses = 0 if position and self.used[position - 1] < row - 1 and len(loose) < 500 else misses
            runs = self._runs(row) if misses < PATIENCE else []
            while runs:
                table, taken = self._table_at(position, runs)
                if table:
                    found.append(self._grow(table, position))
                    misses = -1
                runs = [run for run in runs[taken:] if not self._claimed(row, run[0])]
            misses += 1
            loose.append(row)
        return found + list(self._leftovers(loose))

    def _open_positions(self) -> Iterator[int]:
        """Rows that may hold something unclaimed. A long table's own rows are passed quickly."""
        for position, row in enumerate(self.used):
            values = self.grid.rows[row]
            for lines, span in reversed(self.claims):
                if row in lines:
                    outside = values[: span.start] + values[span.stop :] if len(values) > len(span) else ()
                    if outside.count(BLANK) == len(outside):
                        break
            else:
                yield position

    def _claimed(self, row: int, column: int) -> bool:
        return any(row in lines and column in span for lines, span in self.claims)

    def _runs(self, row: int) -> list[list[int]]:
        """The row's unclaimed cells, in groups that are split by an empty column."""
        runs: list[list[int]] = []
        spans = [span for lines, span in self.claims if row in lines]
        for column, value in enumerate(self.grid.rows[row]):
            if value == BLANK or any(column in span for span in spans):
                continue
            gap = range(runs[-1][-1] + 1, column) if runs else range(0)
            if runs and len(gap) < 30 and all(self._has_values(row, at) and not self._claimed(row, at) for at in gap):
                runs[-1] += [*gap, column]
            else:
                runs.append([column])
        return runs

    def _has_values(self, row: int, column: int) -> bool:
        return any(self.grid.at(row + down, column) != BLANK for down in range(1, 5))

    def _table_at(self, position: int, runs: list[list[int]]) -> tuple[Table | None, int]:
        """The table that begins with the first run, and how many runs it takes. An empty column may lie within."""
        columns, table, taken = runs[0], self._sample(position, runs[0]), 1
        for count, run in enumerate(runs[1:200], 2):
            if run[0] - columns[-1] > 3 or (table and self._stands_alone(position, run, table)):
                break
            columns = columns + run
            wider = self._sample(position, columns)
            if wider and (not table or _roles(wider) > _roles(table)):
                table, taken = wider, count
        return table, taken

    def _stands_alone(self, position: int, run: list[int], beside: Table) -> bool:
        if len(run) == 1 and not self._has_values(self.used[position] + 1, run[0] + 1):
            return (
                "station" in roles_of(self.grid.at(self.used[position], run[0]))
                and beside.kind != Kind.MEMBERS
                and not beside.all("step")
            )
        return self._sample(position, run) is not None

    def _sample(self, position: int, columns: list[int], nested: bool = False) -> Table | None:
        """The table with this header, recognised from its first rows."""
        grid, row = self.grid, self.used[position]
        headers = {column: grid.at(row, column) for column in columns}
        if setting_named(headers[columns[0]]) and len(columns) > 1 and not roles_of(headers[columns[1]]):
            return self._bare_settings(position, columns)
        lines = self._first_lines(position, columns)
        left = columns[0] - 1
        labelled = left >= 0 and grid.at(row, left) == BLANK and not self._claimed(row + 1, left)
        if labelled and sum(grid.at(line, left) != BLANK for line in lines) > len(lines) / 2:
            headers = {left: BLANK, **headers}
            lines = self._first_lines(position, [left, *columns])
        if self.programs and lines and heads_programs(headers.values(), self.programs):
            table = cut(grid, row, lines, headers)
            if key(table.columns[0].label) in self.programs and not any(map(is_number, headers.values())):
                assume(table, Kind.PROGRAM_COLUMNS)
                return table
        options = [(row, headers, lines)]
        if lower := self._second_header(row, headers):
            options.insert(
                0, (row + 1, lower, [line for line in self._first_lines(position + 1, list(lower)) if line > row + 1])
            )
        elif row + 1 in lines and _known_words([cell for at in headers if (cell := grid.at(row + 1, at)) != BLANK]):
            # Over a row of known headers, words that group them are no header themselves.
            options = options if _known_words(list(headers.values())) else []
        for top, labels, body in options:
            table = cut(grid, top, body, labels)
            table.title = self._title(position, list(labels))
            alone = len(labels) == 1
            if (body or not alone) and weigh(table) and not (alone and self._is_title(position, columns[0])):
                return table
        return (
            None if nested else self._turned(position, list(headers), lines) or self._headless(position, columns, lines)
        )

    def _is_title(self, position: int, column: int) -> bool:
        """A lone word such as "Stations" over a wider table is that table's title."""
        below = self.used[position + 1]
        return self.grid.at(below, column + 1) != BLANK or bool(
            roles_of(self.grid.at(below, column)).keys() & {"station", "location"}
        )

    def _first_lines(self, position: int, columns: list[int]) -> list[int]:
        """The rows under a header, up to the first gap that something unlike them follows."""
        lines: list[int] = []
        for row in (
            islice(self.used, position + 1, position + 1 + SAMPLE_ROWS)
            if position < 2000
            else self.used[position + 1 : position + 1 + SAMPLE_ROWS]
        ):
            cells = [self.grid.at(row, column) for column in columns[:60]]
            filled = [cell for cell in cells if cell != BLANK]
            after_gap = bool(lines) and row > lines[-1] + 1
            if lines and (
                _known_words(filled) or (after_gap and len(columns) > 2 and cells[0] == BLANK and len(filled) > 2)
            ):
                break
            if filled and not (after_gap and len(filled) == 1 < len(columns)):
                lines.append(row)
        return lines

    def _second_header(self, row: int, headers: dict[int, Any]) -> dict[int, Any] | None:
        """Two rows as one header, if the lower holds words that the upper lacks."""
        first, last = min(headers), max(headers)
        while self.grid.at(row + 1, last + 1) != BLANK and not self._claimed(row + 1, last + 1):
            last += 1
        lower = {column: self.grid.at(row + 1, column) for column in range(first, last + 1)}
        words = [value for value in lower.values() if value != BLANK]
        if not words or sum(header != BLANK for header in headers.values()) < 2:
            return None
        units = all(isinstance(word, str) and word[0] + word[-1] in ("()", "[]") for word in words)
        gaps_match = lower[first] == BLANK != headers[first] and any(
            headers.get(at, BLANK) == BLANK != lower[at] for at in lower
        )
        if units:
            return {column: f"{text_of(headers.get(column, BLANK))} {value}".strip() for column, value in lower.items()}
        if not gaps_match and not (_known_words(words) and BLANK in lower.values()):
            return None
        return {column: headers.get(column, BLANK) if value == BLANK else value for column, value in lower.items()}

    def _title(self, position: int, columns: list[int]) -> str:
        texts: list[str] = []
        for row in reversed(self.used[max(0, position - 3) : position]):
            cells = [(column, self.grid.at(row, column)) for column in range(max(0, columns[0] - 1), columns[-1] + 1)]
            free = [text_of(value) for column, value in cells if value != BLANK and not self._claimed(row, column)]
            if len(free) > 2 or any(self._claimed(row, column) for column in columns[:1]):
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
        return self._turn(row, lines, columns)

    def _turn(self, row: int, lines: list[int], columns: list[int]) -> Table | None:
        headers = {line: self.grid.at(line, columns[0]) for line in [row, *lines]}
        by_station = "station" in roles_of(headers[row])
        table = cut(self.grid, columns[0], columns[1:], headers | ({row: "Program"} if by_station else {}), turned=True)
        recognisers = (routes.order_grid,) if by_station else (routes.step_columns, routes.sequences, listings.members)
        return table if weigh(table, recognisers) else None

    def _headless(self, position: int, columns: list[int], lines: list[int]) -> Table | None:
        row = self.used[position]
        if len(columns) < 2 or not any(is_number(self.grid.at(row, column)) for column in columns):
            return None
        table = cut(self.grid, row - 1, [row, *lines], dict.fromkeys(columns, BLANK))
        return table if weigh(table, (routes.unlabelled_sequences,)) else None

    def _grow(self, sample: Table, position: int) -> Table:
        """The whole table, from its sample: down to the next table's title or header."""
        grid, row = self.grid, self.used[position]
        columns = [column.index for column in sample.columns] if not sample.turned else [sample.top, *sample.lines]
        top = row if sample.turned else sample.top
        if sample.kind == Kind.SEQUENCES and not sample.turned:
            columns = self._with_spill(sample, columns)
        lines, repeats, end = self._lines(sample, position, top, columns)
        self.claims.append((range(row, end), range(columns[0], columns[-1] + 1)))
        if sample.turned or sample.kind == Kind.STATIONS:
            wide = len(columns) > 2 and (sample.turned or len(sample.unused) > 1)
            if turned := (wide and self._turn(row, lines, columns)) or (sample.turned and sample):
                return turned
        known = {column.index: column for column in sample.columns}
        table = cut(grid, top, lines, {at: known[at].header if at in known else BLANK for at in columns})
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

    def _lines(self, sample: Table, start: int, top: int, columns: list[int]) -> tuple[list[int], list[int], int]:
        """The rows of values, those that repeat the header, and the row after the table."""
        rows, first, stop = self.grid.rows, columns[0], columns[-1] + 1
        header = (
            [text_of(value).lower() for value in rows[max(top, 0)][first:stop]] if top >= self.used[start] else None
        )
        lines: list[int] = []
        repeats: list[int] = []
        previous, suspect, is_matrix = top, False, sample.kind in MATRICES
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
            if (
                gap
                or suspect
                or (is_matrix and cells[0] == BLANK)
                or (len(lines) < 5000 and roles_of(lead))
                or cells == rows[top][first:stop]
            ):
                if [text_of(value).lower() for value in cells] == header and not is_matrix:
                    self.findings.skip(self.grid.where(row, first), "a repeated header")
                    repeats.append(row)
                    previous = row
                    continue
                if lines and self._starts_table(position, first, stop, gap or suspect, is_matrix):
                    while lines and self._is_caption(lines, first, stop):
                        lines.pop()
                    break
            lines.append(row)
            previous, suspect = row, filled == 1 and (gap or suspect or len(columns) > 1) and len(lines) < 5000
        keeps_lone_cells = sample.kind in (Kind.STEP_ROWS, Kind.PROGRAM_COLUMNS, *MATRICES)
        while len(lines) > 1 and self._is_footnote(lines, first, stop, keeps_lone_cells or len(columns) == 1):
            lines.pop()
        return lines, repeats, max([top, *lines[-1:]]) + 1

    def _starts_table(self, position: int, first: int, stop: int, after_gap: bool, in_matrix: bool) -> bool:
        row = self.used[position]
        for run in self._runs(row):
            words = [self.grid.at(row, column) for column in run]
            if run[-1] < first or run[0] >= stop or is_total(words[0]):
                continue
            blank_corner = run[0] > first or self.grid.at(row, first) == BLANK
            named = _known_words(words) or (
                after_gap and (setting_named(words[0]) or (len(run) == 1 and roles_of(words[0])))
            )
            unlike_values = not any(map(is_number, words)) or blank_corner or "from" in str(words[0]).lower()
            if named or (unlike_values and len(run) > 1 and (after_gap or in_matrix)):
                table = self._sample(position, run, nested=True)
                if table and (
                    named or table.kind in MATRICES or (table.kind == Kind.ORDER_GRID and roles_of(words[0]))
                ):
                    return not (table.top < row and setting_named(self.grid.at(self.used[position - 1], first)))
        return False

    def _lone_cell(self, row: int, first: int, stop: int) -> Any:
        cells = [cell for cell in self.grid.rows[row][first:stop] if cell != BLANK]
        return cells[0] if len(cells) == 1 and isinstance(cells[0], str) and not is_number(cells[0]) else None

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
        topical = any(word in str(text).lower() for word in ("distance", "flow", "trips", "setting")) or roles_of(text)
        return bool(text and (topical or (0 < self._lone_tail(lines, first, stop) <= 2 and stop - first > 1)))

    def _is_footnote(self, lines: list[int], first: int, stop: int, lone_cells_are_values: bool) -> bool:
        count = self._lone_tail(lines, first, stop)
        text = self._lone_cell(lines[-1], first, stop) or ""
        far = count and lines[-count] - lines[-count - 1] > 5
        prose = len(text.split()) > 4 or ": " in text or text.startswith(("*", "#"))
        return bool(count and (far or prose or not lone_cells_are_values))

    def _leftovers(self, rows: list[int]) -> Iterator[Table]:
        """Unclaimed cells, as blocks of adjoining rows."""
        blocks: list[tuple[list[int], set[int]]] = []
        for row in rows:
            spans = [span for lines, span in self.claims if row in lines]
            cells = {
                at
                for at, value in enumerate(self.grid.rows[row])
                if value != BLANK and not any(at in span for span in spans)
            }
            if cells and blocks and blocks[-1][0][-1] == row - 1 and (len(blocks[-1][1]) > 1 or len(cells) == 1):
                blocks[-1][0].append(row)
                blocks[-1][1].update(cells)
            elif cells:
                blocks.append(([row], cells))
        for (top, *lines), columns in blocks[:50]:
            if lines and len(columns) > 1:
                yield cut(self.grid, top, lines, {column: self.grid.at(top, column) for column in sorted(columns)})
            else:
                text = text_of(self.grid.at(top, min(columns)))
                where = self.grid.where(top, min(columns)) + (f":{cell_name(lines[-1], max(columns))}" if lines else "")
                self.findings.skip(where, f'the text "{text[:50]}{"…" * (len(text) > 50)}"')
        if len(blocks) > 50:
            self.findings.skip(self.grid.source, f"{len(blocks) - 50:,} more scattered blocks of cells")


def _roles(table: Table) -> int:
    return len(table.columns) - len(table.unused)


def _known_words(cells: list[Any]) -> bool:
    """Is it a row of headers? Numbered steps count only beside a known word, since stations can be named so."""
    known = sum(bool(roles_of(cell)) and len(cell) > 1 for cell in cells)
    steps = sum(isinstance(cell, str) and not is_number(cell) and step_number(cell) is not None for cell in cells)
    short = sum(isinstance(cell, str) and cell.lower() in ("x", "y") for cell in cells)
    return not any(map(is_number, cells)) and known >= 1 and known + steps + short >= max(2, len(cells) / 2)

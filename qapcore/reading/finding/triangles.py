"""Closeness charts whose columns bear no names.

Each row names a station and has letters for its ratings. Which other station a letter refers to
follows from numbers over the columns, from names on the diagonal, or from its place in a full
triangle. Here a station is known by its index among the chart's rows.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from qapcore.base import key, limits
from qapcore.reading.files.grid import BLANK, Cell, Grid
from qapcore.reading.finding.claims import ClaimedSheet
from qapcore.reading.roles.closeness import TICKS, rating_of
from qapcore.reading.tables import (
    DASHES,
    Column,
    ReadingFit,
    Table,
    TableKind,
    is_number,
    number_of,
    text_of,
)

# A chart is looked for in this many used rows at the top of a sheet, and in so many columns.
_ROWS_SEARCHED = 30
_COLUMNS_SEARCHED = 60
_FEWEST_STATIONS = 3
_FEWEST_LETTERS = 3
_MOST_TITLE_ROWS = 2
_MOST_NOTE_ROWS = 1
_ROWS_CHECKED_FOR_HEADER = 2
# The number before a name, as in "1. Office" or "1) Office".
_LIST_NUMBER = re.compile(r"^\d+[.)] ")

# For each pair of stations, the cell of their letter. The first station is that of the cell's row.
_CellsByPair = dict[tuple[int, int], Cell]


class _ChartRow(NamedTuple):
    """A row with exactly one name: the row's number, the name's column and the letters' columns."""

    row: int
    name_column: int
    letter_columns: list[int]


def claim_triangular_chart(sheet: ClaimedSheet) -> Table | None:
    """Claim and return the sheet's first closeness chart without names over its columns, if any."""
    grid = sheet.grid
    rated_row = _first_rated_row(sheet)
    if rated_row is None:
        return None
    block = _block_around(grid, rated_row)
    if _has_names_above(grid, block) or not _holds_mostly_ratings(grid, block):
        return None
    for rows in _without_titles_and_notes(block):
        for cells_by_pair, top in _interpretations(grid, rows):
            if cells_by_pair:
                claimed_rows = range(top, rows[-1].row + 1)
                width = max(len(grid.rows[row]) for row in claimed_rows)
                sheet.claim(claimed_rows, range(width))
                return _as_square_table(grid, rows, cells_by_pair, top)
    return None


def _first_rated_row(sheet: ClaimedSheet) -> _ChartRow | None:
    """Find the first row with one name, and with a rating that cannot be a mere tick, as X can."""
    for row in sheet.used_rows[:_ROWS_SEARCHED]:
        ratings = {rating_of(value) for value in sheet.grid.rows[row][:_COLUMNS_SEARCHED]}
        if ratings - TICKS:
            chart_row = _as_chart_row(sheet.grid, row)
            if chart_row is not None:
                return chart_row
    return None


def _as_chart_row(grid: Grid, row: int) -> _ChartRow | None:
    """Sort a row's cells into a name and letters, or return None unless it has exactly one name.

    Numbers and dashes are passed over. A name is longer than one character, and is no rating.
    """
    if not 0 <= row < len(grid.rows) or len(grid.rows[row]) > 2 * limits.STATIONS:
        return None
    name_columns = []
    letter_columns = []
    for column, value in grid.filled(row).items():
        if is_number(value) or value in DASHES:
            continue
        if len(text_of(value)) > 1 and not rating_of(value):
            name_columns.append(column)
        else:
            letter_columns.append(column)
    if len(name_columns) != 1:
        return None
    return _ChartRow(row, name_columns[0], letter_columns)


def _block_around(grid: Grid, start: _ChartRow) -> list[_ChartRow]:
    """Extend a row upwards and downwards over all adjoining rows that have one name."""
    block = [start]
    while True:
        above = _as_chart_row(grid, block[0].row - 1)
        if above is None:
            break
        block.insert(0, above)
    while len(block) < 2 * limits.STATIONS:
        below = _as_chart_row(grid, block[-1].row + 1)
        if below is None:
            break
        block.append(below)
    return block


def _has_names_above(grid: Grid, block: list[_ChartRow]) -> bool:
    """Say whether a row just above the block repeats several of its names, as a header would."""
    names = {key(text_of(grid.at(line.row, line.name_column))) for line in block}
    top = block[0].row
    for row in range(max(top - _ROWS_CHECKED_FOR_HEADER, 0), top):
        headers = {key(text_of(value)) for value in grid.filled(row).values()}
        if len(names & headers) > 1:
            return True
    return False


def _holds_mostly_ratings(grid: Grid, block: list[_ChartRow]) -> bool:
    """Say whether the block has enough letters for a chart, and more than half are ratings."""
    letters = [grid.at(line.row, column) for line in block for column in line.letter_columns]
    rating_count = sum(rating_of(letter) is not None for letter in letters)
    return len(letters) >= _FEWEST_LETTERS and rating_count > len(letters) / 2


def _without_titles_and_notes(block: list[_ChartRow]) -> Iterator[list[_ChartRow]]:
    """Yield the whole block, and then the block without rows at its ends that have no letters.

    A title above a chart, or a note below it, looks like a station without ratings. Choices with
    too few stations are left out.
    """
    for title_rows in range(_MOST_TITLE_ROWS + 1):
        for note_rows in range(_MOST_NOTE_ROWS + 1):
            stop = len(block) - note_rows
            rows = block[title_rows:stop]
            drops_letters = any(line.letter_columns for line in block[:title_rows] + block[stop:])
            if len(rows) >= _FEWEST_STATIONS and not drops_letters:
                yield rows


def _interpretations(grid: Grid, rows: list[_ChartRow]) -> Iterator[tuple[_CellsByPair, int]]:
    """Yield each way to assign the letters to pairs, with the row at which the chart then begins.

    In order: by numbers above the chart, by names on the diagonal, as a lower triangle, and as an
    upper triangle. An assignment is empty if it cannot place every letter.
    """
    top = rows[0].row
    count = len(rows)
    numbered_columns = _numbered_columns(grid, top - 1, count)
    if numbered_columns:
        yield _pairs_by_column(rows, numbered_columns), top - 1

    name_columns = [line.name_column for line in rows]
    if name_columns == list(range(name_columns[0], name_columns[0] + count)):
        station_of_column = {column: station for station, column in enumerate(name_columns)}
        yield _pairs_by_column(rows, station_of_column), top

    letter_counts = [len(line.letter_columns) for line in rows]
    if letter_counts == list(range(count)):
        yield _pairs_in_triangle(rows, is_upper=False), top
    if letter_counts == list(reversed(range(count))):
        yield _pairs_in_triangle(rows, is_upper=True), top


def _numbered_columns(grid: Grid, row: int, station_count: int) -> dict[int, int]:
    """Return each column's station, if the row numbers the columns from 1. Else return nothing.

    Each number in the row must be a different station's, and only one station may lack a column.
    """
    if row < 0:
        return {}
    station_of_column = {}
    for column, value in grid.filled(row).items():
        number = number_of(value)
        if number in range(1, station_count + 1):
            station_of_column[column] = int(number) - 1
    count = len(station_of_column)
    are_distinct = len(set(station_of_column.values())) == count
    has_no_other_numbers = sum(map(is_number, grid.rows[row])) == count
    if are_distinct and has_no_other_numbers and count >= station_count - 1:
        return station_of_column
    return {}


def _pairs_by_column(rows: list[_ChartRow], station_of_column: dict[int, int]) -> _CellsByPair:
    """Pair each letter's row with its column's station. Return nothing if a column has none."""
    cells_by_pair = {}
    for station, line in enumerate(rows):
        for column in line.letter_columns:
            if column not in station_of_column:
                return {}
            cells_by_pair[station, station_of_column[column]] = (line.row, column)
    return cells_by_pair


def _pairs_in_triangle(rows: list[_ChartRow], is_upper: bool) -> _CellsByPair:
    """Pair each row's letters, in order, with the earlier stations, or the later if `is_upper`."""
    cells_by_pair = {}
    for station, line in enumerate(rows):
        first_other = station + 1 if is_upper else 0
        for other, column in enumerate(line.letter_columns, start=first_other):
            cells_by_pair[station, other] = (line.row, column)
    return cells_by_pair


def _as_square_table(
    grid: Grid, rows: list[_ChartRow], cells_by_pair: _CellsByPair, top: int
) -> Table:
    """Build the usual form of the chart: a column of names, and a column for each station.

    Each value remembers its cell. A pair without a letter is blank, and points to the name of the
    column's station.
    """
    name_cells = {line.row: (line.row, line.name_column) for line in rows}
    names = [_LIST_NUMBER.sub("", text_of(grid.at(*cell))) for cell in name_cells.values()]
    used_columns = [column for line in rows for column in (line.name_column, *line.letter_columns)]
    left = min(used_columns)
    right = max(used_columns)
    labels = Column(left, "Labels", names, name_cells)

    station_columns = []
    for other, name in enumerate(names):
        values = []
        cells = {}
        for station, line in enumerate(rows):
            cell = cells_by_pair.get((station, other))
            values.append(BLANK if cell is None else grid.at(*cell))
            cells[line.row] = name_cells[rows[other].row] if cell is None else cell
        station_columns.append(Column(min(left + 1 + other, right), name, values, cells))
    return Table(
        grid,
        top,
        [line.row for line in rows],
        [labels, *station_columns],
        kind=TableKind.CLOSENESS_CHART,
        fit=ReadingFit.GIVEN,
        roles={"from": [labels], "to": station_columns},
    )

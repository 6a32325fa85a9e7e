"""Bare matrices: square blocks of numbers with no labels down their side.

They have no labels at all, or labels along the top only, or labels on the diagonal.
"""

from itertools import islice
from typing import Any

from qapcore.base import key, limits
from qapcore.reading.files.grid import BLANK, Grid
from qapcore.reading.finding.claims import ClaimedSheet
from qapcore.reading.roles.columns import is_matrix_entry
from qapcore.reading.roles.questions import ask_flows_or_distances
from qapcore.reading.roles.topics import DISTANCE, FLOW, topic_of
from qapcore.reading.roles.weighing import read_as_kind
from qapcore.reading.tables import (
    Column,
    Table,
    TableKind,
    cut_table,
    is_number,
    number_of,
    text_of,
)

_MOST_CELLS_IN_A_TITLE_ROW = 2
# Words are counted among this many of a row's values.
_VALUES_CHECKED_IN_A_ROW = 40
# The share of entries is measured in a top left corner of this many rows and columns.
_CORNER_SIZE = 60
_LEAST_SHARE_OF_ENTRIES = 0.95

# The cells of a square, row by row. A row of labels may stand above the square.
_Block = list[list[Any]]


def claim_bare_matrix(sheet: ClaimedSheet, position: int, title: str) -> Table | None:
    """Claim and return the bare matrix that begins in the used row at this position, if any.

    The table gets a column of labels, so that it reads like the usual matrix. Unless its topic
    (from `title`, for example) is flows or distances, it must be larger than 2 × 2 and have no
    positive number on its diagonal. If it has no names either, the user is asked which it is.
    """
    grid = sheet.grid
    top = sheet.used_rows[position]
    if not _may_begin_matrix(sheet, top):
        return None
    rows = _rows_of_block(grid, top)
    columns = _columns_of_block(grid, rows)
    size = len(columns)
    if len(rows) not in (size, size + 1):
        return None
    block = [[grid.at(row, column) for column in columns] for row in rows]
    labels = _labels_of(block, size)
    if not labels:
        return None

    table = _labelled_table(grid, list(rows[-size:]), columns, labels)
    table.title = title
    topic = topic_of(table, DISTANCE, FLOW)
    if topic == DISTANCE:
        read_as_kind(table, TableKind.DISTANCE_MATRIX)
    elif topic == FLOW:
        read_as_kind(table, TableKind.FLOW_MATRIX)
    elif size > 2 and not _has_positive_number(_diagonal(block[-size:])):
        read_as_kind(table, TableKind.MATRIX)
        if all(map(is_number, labels)):
            ask_flows_or_distances(table)
    else:
        return None
    sheet.claim(rows, columns)
    return table


def _may_begin_matrix(sheet: ClaimedSheet, row: int) -> bool:
    """Say whether a used row may be the first of a bare matrix, or the labels along its top."""
    grid = sheet.grid
    columns = list(grid.filled(row))
    above = grid.rows[row - 1] if row > 0 else []
    if len(above) - above.count(BLANK) > _MOST_CELLS_IN_A_TITLE_ROW:
        return False
    if sheet.is_claimed(row, columns[0]):
        return False

    values = [grid.rows[row][column] for column in columns[:_VALUES_CHECKED_IN_A_ROW]]
    word_count = sum(map(_is_word, values))
    if word_count == 1 and len(values) == 1:
        # A lone word may be the first name on the diagonal of a lower triangle.
        return any(map(is_number, grid.filled(row + 1).values()))
    if word_count <= 1:
        return True
    # Labels along the top and down the side are the usual matrix.
    has_side_labels = grid.at(row + 1, columns[0] - 1) != BLANK
    return word_count == len(values) and _is_matrix_row(grid, row + 1) and not has_side_labels


def _rows_of_block(grid: Grid, top: int) -> range:
    """Return the row `top` and the rows after it, as long as they may be rows of a bare matrix."""
    stop = top + 1
    while stop - top < 2 * limits.LOCATIONS and _is_matrix_row(grid, stop):
        stop += 1
    return range(top, stop)


def _is_matrix_row(grid: Grid, row: int) -> bool:
    """Say whether a row has values, with at most one word among them: its name on the diagonal."""
    if row >= len(grid.rows):
        return False
    filled = (value for value in grid.rows[row] if value != BLANK)
    values = list(islice(filled, _VALUES_CHECKED_IN_A_ROW))
    return bool(values) and sum(map(_is_word, values)) <= 1


def _columns_of_block(grid: Grid, rows: range) -> range:
    """Return the columns from the leftmost to the rightmost value in these rows, two at least.

    A blank diagonal may leave the first or the last column of a triangle empty.
    """
    filled_columns: set[int] = set()
    for row in rows:
        filled_columns.update(grid.filled(row))
    left = min(filled_columns)
    return range(left, max(max(filled_columns) + 1, left + 2))


def _labelled_table(grid: Grid, lines: list[int], columns: range, labels: list[Any]) -> Table:
    """Cut a square from the grid, with `labels` as its headers and as an added first column.

    Messages about a label in that column point to the diagonal.
    """
    table = cut_table(grid, lines[0] - 1, lines, dict(zip(columns, labels, strict=True)))
    diagonal_cells = {line: (line, column) for line, column in zip(lines, columns, strict=True)}
    table.columns.insert(0, Column(-1, "Labels", labels, diagonal_cells))
    return table


def _labels_of(block: _Block, size: int) -> list[Any]:
    """Return the labels of a bare matrix, or an empty list if the block is not one.

    `block` has `size` columns, and `size` rows or one more. The labels are the names on the
    diagonal, or the additional row at the top, or else the numbers from 1.
    """
    square = block[-size:]
    if not _holds_entries_off_diagonal(square):
        return []
    diagonal = _diagonal(square)
    has_header = len(block) > size
    if all(map(_is_word, diagonal)):
        return diagonal if not has_header or block[0] == diagonal else []
    if has_header:
        is_matrix = size > 2 and _is_row_of_labels(block[0]) and not _has_positive_number(diagonal)
        return block[0] if is_matrix else []
    if any(map(_is_word, diagonal)) or _has_numbers_as_labels(block):
        return []
    return list(range(1, size + 1))


def _holds_entries_off_diagonal(square: _Block) -> bool:
    """Say whether a square's corner has values off the diagonal, and nearly all are entries."""
    values = []
    for index, row in enumerate(square[:_CORNER_SIZE]):
        off_diagonal = row[:index] + row[index + 1 : _CORNER_SIZE]
        values += [value for value in off_diagonal if value != BLANK]
    return bool(values) and sum(map(is_matrix_entry, values)) >= _LEAST_SHARE_OF_ENTRIES * len(
        values
    )


def _is_row_of_labels(cells: list[Any]) -> bool:
    """Say whether the cells are all words, or count up from 0 or from 1."""
    numbers = [number_of(cell) for cell in cells]
    counts_up = numbers in (list(range(len(cells))), list(range(1, len(cells) + 1)))
    return counts_up or all(map(_is_word, cells))


def _has_numbers_as_labels(square: _Block) -> bool:
    """Say whether a square's first row and column are labels, which makes it the usual matrix.

    They are if they hold different numbers, largely the same in both. Besides, the corner must be
    unlike an entry of the diagonal, or the numbers must count up from it.
    """
    across = _keys(square[0][1:])
    down = _keys([row[0] for row in square[1:]])
    for labels in (across, down):
        if "" in labels or len(set(labels)) < len(labels):
            return False
    if len(set(across) & set(down)) < len(across) / 2 - 1:
        return False
    corner = square[0][0]
    if not is_number(corner):
        return corner == BLANK or corner != square[1][1]
    counting = [str(number) for number in range(1, len(square))]
    if across != counting or down != counting:
        return False
    # The distances along a line count up too, and go on doing so in the next row.
    return _keys(square[1][2:]) != across[:-1]


def _is_word(value: Any) -> bool:
    """Say whether a cell holds something that could not be an entry of a matrix."""
    return value != BLANK and not is_matrix_entry(value)


def _diagonal(square: _Block) -> list[Any]:
    """List the cells on a square's main diagonal."""
    return [row[index] for index, row in enumerate(square)]


def _has_positive_number(values: list[Any]) -> bool:
    """Say whether any of the values reads as a number above 0."""
    return any(number_of(value) > 0 for value in values)


def _keys(values: list[Any]) -> list[str]:
    """List the keys by which these values are compared as names."""
    return [key(text_of(value)) for value in values]

"""Finding a row or a column of totals by arithmetic and by its place, whatever it is called."""

from collections.abc import Sequence

import numpy as np

from qapcore.base import Array
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.tables.table import Column, Table
from qapcore.reading.tables.values import is_amount, read_numbers

# The relative difference that is allowed between a total and the sum of its parts. Figures with
# decimals may each have been rounded.
_ROUNDED_TOLERANCE = 0.01
_EXACT_TOLERANCE = 1e-9
# Only this many rows are checked for a column of totals.
_CHECKED_ROWS = 200


def number_matrix(table: Table, columns: Sequence[Column], rows: slice = slice(None)) -> Array:
    """Return the numbers in these columns and rows as a matrix that lies as the table does.

    A cell that holds no number is NaN, and is not reported.
    """
    if not columns:
        return np.zeros((len(table.lines), 0))
    cells = [
        value if is_amount(value) else "" for column in columns for value in column.values[rows]
    ]
    numbers = read_numbers(
        cells, str, table.grid.separator, Diagnostics(), signed=True, with_unit=True
    )
    return np.array(numbers, dtype=float).reshape(len(columns), -1).T


def count_matching_sums(line: Array, others: Array, addends: int = 2) -> int:
    """Count the entries of `line` that are the sum of the matching column of `others`.

    An entry counts only if at least `addends` of its parts are above zero. The count is 0 if any
    entry differs from its sum. NaN stands for an empty cell, which is passed over.
    """
    sums = np.nansum(others, axis=0)
    has_decimals = np.nansum(others % 1) != 0
    tolerance = _ROUNDED_TOLERANCE if has_decimals else _EXACT_TOLERANCE
    agrees = abs(line - sums) <= tolerance * abs(sums)
    if not agrees[~np.isnan(line)].all():
        return 0
    has_enough_addends = (others > 0).sum(axis=0) >= addends
    return int((agrees & has_enough_addends).sum())


def summing_rows(table: Table, columns: Sequence[Column], addends: int = 2) -> list[int]:
    """Return the position of the row that totals the other rows, in a list of at most one.

    The last row is tried, and then the first. Only the numeric ones of `columns` are compared, and
    at least one of the sums must have `addends` parts above zero.
    """
    matrix = number_matrix(table, [column for column in columns if column.is_numeric])
    if len(matrix) <= addends:
        return []
    for position in (len(matrix) - 1, 0):
        if count_matching_sums(matrix[position], np.delete(matrix, position, axis=0), addends):
            return [position]
    return []


def summing_column(table: Table, columns: Sequence[Column]) -> Column | None:
    """Return the last or else the first of the columns if it is the sum of the others, or None."""
    if len(columns) <= 2:
        return None
    by_column = number_matrix(table, columns, slice(_CHECKED_ROWS)).T
    sums_needed = min(2, len(table.lines))
    for index in (len(columns) - 1, 0):
        if np.isnan(by_column[index]).any():
            continue
        if (
            count_matching_sums(by_column[index], np.delete(by_column, index, axis=0))
            >= sums_needed
        ):
            return columns[index]
    return None

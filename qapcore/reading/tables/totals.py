"""A total is known by arithmetic and by its place, whatever it is called."""

from collections.abc import Sequence

import numpy as np

from qapcore.base import Array
from qapcore.reading.findings import Findings
from qapcore.reading.tables.table import Column, Table
from qapcore.reading.tables.values import is_amount, read_numbers


def figures(table: Table, columns: Sequence[Column], rows: slice = slice(None)) -> Array:
    """A row for each of the table's, with NaN where there is no number."""
    cells = [
        value if is_amount(value) else "" for column in columns for value in column.values[rows]
    ]
    numbers = read_numbers(
        cells, str, table.grid.separator, Findings(), signed=True, with_unit=True
    )
    return (
        np.array(numbers, dtype=float).reshape(len(columns), -1).T
        if columns
        else np.zeros((len(table.lines), 0))
    )


def sums_shown(line: Array, others: Array, addends: int = 2) -> int:
    """In how many places the line is the sum of several of the others, or 0 if it is ever another figure."""
    total, given = np.nansum(others, axis=0), ~np.isnan(line)
    # Figures with decimals may each have been rounded.
    slack = 0.01 if np.nansum(others % 1) else 1e-9
    agrees = abs(line - total) <= slack * abs(total)
    return int((agrees & ((others > 0).sum(axis=0) >= addends)).sum()) if agrees[given].all() else 0


def summing_rows(table: Table, columns: Sequence[Column], addends: int = 2) -> list[int]:
    """The last or the first row, if its figures in these columns are the sums of the others'."""
    values = figures(table, [column for column in columns if column.is_numeric])
    ends = (len(values) - 1, 0) if len(values) > addends else ()
    return [at for at in ends if sums_shown(values[at], np.delete(values, at, axis=0), addends)][:1]


def summing_column(table: Table, columns: Sequence[Column]) -> Column | None:
    """The last or the first of these columns, if it is the sum of the others."""
    values = figures(table, columns, slice(200)).T
    ends = (len(columns) - 1, 0) if len(columns) > 2 else ()
    enough = min(2, len(table.lines))
    full = (at for at in ends if not np.isnan(values[at]).any())
    return next(
        (
            columns[at]
            for at in full
            if sums_shown(values[at], np.delete(values, at, axis=0)) >= enough
        ),
        None,
    )

"""Checks of whether cells look like headers or like values, wherever they stand in a sheet."""

import re
from typing import Any

from qapcore.reading.files.grid import BLANK
from qapcore.reading.tables import Table, is_amount, is_number, is_timestamp, roles_of, step_number

_YEAR = re.compile(r"20\d\d")
_LEAST_SHARE_OF_DISTINCT_HEADERS = 0.8
# The filled cells of a header row, as a share of those of the fullest of the first rows below it.
_LEAST_SHARE_OF_HEADED_COLUMNS = 0.6
_ROWS_CHECKED_FOR_WIDTH = 3
_ROWS_CHECKED_FOR_REPEATS = 8


def is_figure(value: Any) -> bool:
    """Say whether a value is an amount, a date or a time, as opposed to a word."""
    return is_amount(value) or is_timestamp(value)


def are_known_headers(cells: list[Any]) -> bool:
    """Say whether at least two cells, and half of them, are known headers, and none is a number.

    Numbered steps ("Step 2") and the letters X and Y count only beside a word of the vocabulary,
    since stations can be named so.
    """
    known_words = sum(bool(roles_of(cell)) and len(cell) > 1 for cell in cells)
    if known_words == 0 or any(map(is_number, cells)):
        return False
    texts = [cell for cell in cells if isinstance(cell, str)]
    numbered_steps = sum(step_number(text) is not None for text in texts)
    coordinates = sum(text.lower() in ("x", "y") for text in texts)
    return known_words + numbered_steps + coordinates >= max(2, len(cells) / 2)


def has_plausible_header(table: Table) -> bool:
    """Say whether a table's top row looks like a header, whether or not its words are known.

    It must have two or more labels, which are words or dates. Hardly any may occur twice or recur
    as a value, and they must stand over most of the columns that have values.
    """
    labels = [column.label for column in table.columns if column.label]
    return (
        len(labels) > 1
        and all(_may_be_header(label, index) for index, label in enumerate(labels))
        and len(set(labels)) >= _LEAST_SHARE_OF_DISTINCT_HEADERS * len(labels)
        and _count_headers_among_values(table) < len(labels) / 2
        and _header_covers_most_columns(table)
    )


def _may_be_header(label: str, index: int) -> bool:
    """Say whether a label may be the header with this index, counting from 0.

    A word always may. So may a year after the first header, and a date after the second.
    """
    if not is_figure(label):
        return True
    if index > 0 and _YEAR.fullmatch(label):
        return True
    return index > 1 and is_timestamp(label)


def _count_headers_among_values(table: Table) -> int:
    """Count the columns whose header recurs among their first values.

    Rows that repeat the whole header are left out.
    """
    headers = tuple(column.header for column in table.columns)
    first_values = (column.head[:_ROWS_CHECKED_FOR_REPEATS] for column in table.columns)
    rows = [row for row in zip(*first_values, strict=True) if row != headers]
    return sum(
        header != BLANK and any(row[index] == header for row in rows)
        for index, header in enumerate(headers)
    )


def _header_covers_most_columns(table: Table) -> bool:
    """Say whether the header's row is nearly as full as each of the first rows of values."""
    header_width = len(table.grid.filled(table.top))
    widths = [len(table.grid.filled(line)) for line in table.lines[:_ROWS_CHECKED_FOR_WIDTH]]
    return header_width >= _LEAST_SHARE_OF_HEADED_COLUMNS * max(widths, default=0)

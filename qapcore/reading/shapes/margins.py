"""The totals along the edges of a matrix."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from qapcore.base import Array, key
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.tables import (
    Table,
    count_matching_sums,
    is_total,
    number_matrix,
    roles_of,
    text_of,
)

OFTEN_SMALLER = 0.25
# Of a large matrix, this many lines across are evidence enough.
CHECKED = 150
# A share, or the other margin, may follow a total.
MOST_AT_AN_EDGE = 3
# So many sums do not come out right by chance.
MOSTLY_RIGHT = 3


def drop_margins(table: Table, is_listed: Callable[[str], Any], diagnostics: Diagnostics) -> None:
    """A name on both axes is a station, unless both its row and its column are totals."""
    body = table.columns_with("to")
    down, across = (
        list(map(text_of, table.column("from").values)),
        [column.label for column in body],
    )
    if (
        table.column("from").cells
        or not down
        or not across
        or (table.literal and all(map(is_listed, down + across)))
    ):
        return
    by_row, by_column = (
        number_matrix(table, body[:CHECKED]),
        number_matrix(table, body, slice(CHECKED)).T,
    )
    rows, columns = set(_totals(down, across, by_row)), set(_totals(across, down, by_column))
    summed = {key(down[at]) for at in rows} & {key(across[at]) for at in columns}
    on_both = {*map(key, down)} & {*map(key, across)} - summed - {""}

    def gone(labels: list[str], found: set[int]) -> list[int]:
        return [
            at
            for at in sorted(found)
            if key(labels[at]) not in on_both and not is_listed(labels[at])
        ]

    for at in gone(across, columns):
        table.release(body[at])
    # A cross table of pandas has a row for the name of its index.
    headed = (
        "from" in roles_of(down[0]) and np.isnan(by_row[0]).all() and key(down[0]) not in on_both
    )
    table.drop_totals(gone(down, rows), diagnostics)
    table.drop([0] if headed else [], "a heading")


def _totals(labels: list[str], opposite: list[str], lines: Array) -> Iterator[int]:
    """Along one axis: the lines that are called totals and are large enough to be, and those that sum the others."""
    others, left = {*map(key, opposite)}, []
    for at, label in enumerate(labels):
        is_called = is_total(label) or (not label and at == len(labels) - 1 > 0)
        if is_called and (key(label) not in others or not _is_small(lines, at)):
            yield at
        else:
            left.append(at)
    for start in range(len(left) - 1, max(1, len(left) - 1 - MOST_AT_AN_EDGE), -1):
        if _sums(lines[left[start]], lines[left[:start]]):
            yield from left[start:]
            return
        if key(labels[left[start]]) in others:
            break
    if left[2:] and _sums(lines[left[0]], lines[left[1:]]):
        yield left[0]


def _is_small(lines: Array, at: int) -> bool:
    largest = np.nanmax(np.delete(lines, at, axis=0), axis=0, initial=0)
    return bool(
        (np.nan_to_num(lines[at]) < largest).mean() > OFTEN_SMALLER
        and not np.isnan(lines[at]).all()
    )


def _sums(line: Array, others: Array) -> bool:
    """Where this line crosses the other margin, it may hold the grand total or anything else.

    Totals that were typed, and not computed, are often out of date in a place or two.
    """
    filled = np.nan_to_num(line)
    agrees = [count_matching_sums(filled[[at]], others[:, [at]]) for at in range(len(line))]
    if sum(agrees) >= max(MOSTLY_RIGHT, 0.6 * (filled > 0).sum()):
        return True
    inner = (slice(None), slice(-1), slice(1, None))
    parts = (part for part in inner if (filled[part] > 0).sum() > 1)
    return any(
        count_matching_sums(filled[part], others[:, part]) >= 1 + (part != inner[0])
        for part in parts
    )

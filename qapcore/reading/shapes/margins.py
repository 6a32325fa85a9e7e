"""Finding and dropping the totals along the edges of a matrix.

A line is a row or a column of the matrix. The same code serves both axes.
"""

from collections.abc import Callable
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

# A line is no total if another line exceeds it in more than this share of its entries.
_MAX_EXCEEDED_SHARE = 0.25
# Of a large matrix, this many entries of each line are evidence enough.
_CHECKED_ENTRIES = 150
# A share, or the other margin, may follow a total.
_MAX_MARGIN_LINES = 3
# This many sums do not come out right by chance.
_MIN_MATCHING_SUMS = 3
# The share of a line's positive entries that must be right, if the rest may be out of date.
_MIN_MATCHING_SHARE = 0.6


def drop_margins(table: Table, is_listed: Callable[[str], Any], diagnostics: Diagnostics) -> None:
    """Drop a matrix's rows of totals, and take the role away from its columns of totals.

    `is_listed` says whether a name is a known station or location, which is never a total. A name
    on both axes is a station too, unless both its row and its column are totals.
    """
    body = table.columns_with("to")
    row_labels = [text_of(label) for label in table.column("from").values]
    column_labels = [column.label for column in body]
    if table.column("from").cells or not row_labels or not column_labels:
        return
    if table.literal and all(map(is_listed, row_labels + column_labels)):
        return

    by_row = number_matrix(table, body[:_CHECKED_ENTRIES])
    by_column = number_matrix(table, body, slice(_CHECKED_ENTRIES)).T
    total_rows = _total_lines(row_labels, column_labels, by_row)
    total_columns = _total_lines(column_labels, row_labels, by_column)

    total_row_keys = {key(row_labels[index]) for index in total_rows}
    total_column_keys = {key(column_labels[index]) for index in total_columns}
    on_both_axes = set(map(key, row_labels)) & set(map(key, column_labels))
    station_keys = on_both_axes - (total_row_keys & total_column_keys) - {""}

    def is_station(label: str) -> bool:
        return key(label) in station_keys or bool(is_listed(label))

    for index in total_columns:
        if not is_station(column_labels[index]):
            table.release(body[index])
    # A cross table of pandas has a row for the name of its index.
    starts_with_heading = (
        "from" in roles_of(row_labels[0])
        and np.isnan(by_row[0]).all()
        and key(row_labels[0]) not in station_keys
    )
    table.drop_totals(
        [index for index in total_rows if not is_station(row_labels[index])], diagnostics
    )
    if starts_with_heading:
        table.drop([0], "a heading")


def _total_lines(labels: list[str], opposite_labels: list[str], lines: Array) -> list[int]:
    """Return the sorted indexes of the totals along one axis, found by label or by arithmetic.

    `lines` has a row of figures for each label. An unlabelled last line counts as labelled a total.
    A total's label that is on the opposite axis too counts only if its figures are large enough.
    """
    opposite_keys = set(map(key, opposite_labels))
    labelled_totals = []
    remaining = []
    for index, label in enumerate(labels):
        is_unlabelled_last = not label and index > 0 and index == len(labels) - 1
        is_called_total = is_total(label) or is_unlabelled_last
        if is_called_total and (
            key(label) not in opposite_keys or not _is_too_small_for_total(lines, index)
        ):
            labelled_totals.append(index)
        else:
            remaining.append(index)

    last = len(remaining) - 1
    for start in range(last, max(1, last - _MAX_MARGIN_LINES), -1):
        if _is_sum_of(lines[remaining[start]], lines[remaining[:start]]):
            return sorted(labelled_totals + remaining[start:])
        if key(labels[remaining[start]]) in opposite_keys:
            break
    if len(remaining) > 2 and _is_sum_of(lines[remaining[0]], lines[remaining[1:]]):
        return sorted([*labelled_totals, remaining[0]])
    return labelled_totals


def _is_too_small_for_total(lines: Array, index: int) -> bool:
    """Say whether other lines exceed this one too often for a total. A blank line may be one."""
    largest_of_others = np.nanmax(np.delete(lines, index, axis=0), axis=0, initial=0)
    exceeded_share = (np.nan_to_num(lines[index]) < largest_of_others).mean()
    return bool(exceeded_share > _MAX_EXCEEDED_SHARE and not np.isnan(lines[index]).all())


def _is_sum_of(line: Array, others: Array) -> bool:
    """Say whether a line holds the sums of the `others`, allowing for a few wrong entries.

    Totals that were typed, and not computed, are often out of date in a place or two. And at
    either end, where the line crosses the other margin, it may hold the grand total or anything.
    """
    totals = np.nan_to_num(line)
    matching = sum(
        count_matching_sums(totals[[index]], others[:, [index]]) for index in range(len(line))
    )
    if matching >= max(_MIN_MATCHING_SUMS, _MIN_MATCHING_SHARE * (totals > 0).sum()):
        return True

    def matches_throughout(part: slice, sums_needed: int) -> bool:
        if (totals[part] > 0).sum() <= 1:
            return False
        return count_matching_sums(totals[part], others[:, part]) >= sums_needed

    return (
        matches_throughout(slice(None), sums_needed=1)
        or matches_throughout(slice(-1), sums_needed=2)
        or matches_throughout(slice(1, None), sums_needed=2)
    )

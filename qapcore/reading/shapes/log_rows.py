"""The rows of a long table, checked and counted as arrays."""

from collections.abc import Sequence

import numpy as np

from qapcore.base import Array
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.shapes.register import Register
from qapcore.reading.tables import (
    DASHES,
    NULLS,
    Column,
    Content,
    Table,
    combined_codes,
    fault_of,
    is_total,
    mark_of,
    text_of,
)

MOST_FAULTS = 200
# R writes NA for an empty cell, but among names it is one.
_MISSING = ("NA", "N/A", *DASHES)


class LogRows:
    """`used` says which rows are still in use."""

    def __init__(self, table: Table, diagnostics: Diagnostics) -> None:
        self.table, self.diagnostics = table, diagnostics
        self.used = np.ones(len(table.lines), dtype=bool)
        self._first_skipped: dict[str, int] = {}
        used = list(dict.fromkeys(column for own in table.roles.values() for column in own))
        used.sort(key=lambda column: column.profile.is_scattered)
        if (headed := [column for column in used if column.label])[1:]:
            # Numbering a scattered column takes long.
            quick = headed[:2] + [
                column for column in headed[2:] if not column.profile.is_scattered
            ]
            labels = np.sum(
                [column.profile.coded.rows_with([column.label]) for column in quick], axis=0
            )
            self.skip(labels > 1, "a repeated header")
        ends_in_a_gap = any(one.values[-1] in NULLS for one in used)
        if ends_in_a_gap and any(is_total(column.values[-1]) for column in table.columns[:2]):
            self.skip(np.arange(len(self.used)) == len(self.used) - 1, "a total")

    def skip(self, flags: Array, reason: str, quietly: bool = False) -> None:
        if len(gone := np.flatnonzero(flags & self.used)):
            self.used[gone] = False
            self.table.skipped[reason] += len(gone)
            if not quietly:
                self._first_skipped.setdefault(reason, int(gone[0]))

    def refuse(self, column: Column, flags: Array, fault: str) -> None:
        """An error for each of these rows that holds something in the column."""
        if not flags.any():
            return
        given = ~column.profile.coded.rows_with([*NULLS, *_MISSING])
        for position in np.flatnonzero(flags & given & self.used)[:MOST_FAULTS].tolist():
            value = column.values[position]
            self.diagnostics.error(
                self.table.where(column, position),
                fault_of(value) or f'"{text_of(value)}" {fault}.',
            )

    def refuse_faults(self, column: Column) -> None:
        if column.profile.content != Content.TIME:
            coded = column.profile.coded
            faulty = [code for code, value in enumerate(coded.distinct) if fault_of(value)]
            self.refuse(column, np.isin(coded.codes, faulty), "")

    def report(self) -> None:
        for reason, position in self._first_skipped.items():
            where, count = (
                self.table.where(self.table.columns[0], position),
                self.table.skipped[reason],
            )
            text = f"{count:,} rows have {reason}, and were not used. This is the first."
            self.diagnostics.warn(
                where, text if count > 1 else f"this row has {reason}, and was not used."
            )


def station_numbers(
    rows: LogRows, columns: Sequence[Column], stops: dict[str, int], stations: Register
) -> Array:
    """Each row's number in `stops`, or -1. Data tools write 12 as 12.0 in a column that has gaps."""
    for column in columns:
        rows.refuse_faults(column)
    codes = np.where(rows.used, combined_codes(*(column.profile.codes for column in columns)), -1)
    first = np.full(int(codes.max()) + 2, len(codes))
    np.minimum.at(first, codes, np.arange(len(codes)))
    numbers = np.full(len(first), -1)
    numeric = all(column.is_numeric for column in columns)
    for position in np.sort(first[:-1][first[:-1] < len(codes)]).tolist():
        name = " ".join(
            (mark_of if numeric else text_of)(column.values[position]) for column in columns
        )
        if name and (name not in (_MISSING if numeric else DASHES) or stations.find(name)):
            known = stations.resolve(name, rows.table.where(columns[0], position))
            numbers[codes[position]] = stops.setdefault(known, len(stops))
    return np.asarray(numbers[codes])


def stages_of(lifecycle: Column) -> Array:
    """For each row: 0 for the start of a step, 1 for its completion, and 2 for any other event."""
    coded = lifecycle.profile.coded
    stages = [
        {"start": 0, "complete": 1}.get(text_of(value).lower(), 2) for value in coded.distinct
    ]
    return np.asarray(np.array(stages)[coded.codes])

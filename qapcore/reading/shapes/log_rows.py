"""The rows of a long table, checked and counted as arrays for speed."""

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

# The stages of a step that a lifecycle column tells apart, in their order.
STAGE_START = 0
STAGE_COMPLETE = 1
STAGE_OTHER = 2

_STAGE_OF_WORD = {"start": STAGE_START, "complete": STAGE_COMPLETE}
_MAX_ERRORS_PER_CHECK = 200
# R writes NA for an empty cell, but in a column of names NA is a name.
_MISSING_MARKS = ("NA", "N/A", *DASHES)


class LogRows:
    """Tracks which rows of a long table are still used, and why the others are not.

    Repeated headers and a closing total are skipped from the start.

    Attributes:
        used: A boolean for each row, which is true while the row is in use.
    """

    def __init__(self, table: Table, diagnostics: Diagnostics) -> None:
        self.table = table
        self.diagnostics = diagnostics
        self.used = np.ones(len(table.lines), dtype=bool)
        self._first_position_by_reason: dict[str, int] = {}
        columns = [column for role_columns in table.roles.values() for column in role_columns]
        columns = list(dict.fromkeys(columns))
        self._skip_repeated_headers(columns)
        self._skip_closing_total(columns)

    def _skip_repeated_headers(self, columns: list[Column]) -> None:
        """Skip the rows in which at least two of the columns hold their header again."""
        # Encoding a column whose values hardly repeat takes long, so those are a last resort.
        quickest_first = sorted(columns, key=lambda column: column.profile.is_scattered)
        headed = [column for column in quickest_first if column.label]
        if len(headed) < 2:
            return
        checked = headed[:2] + [column for column in headed[2:] if not column.profile.is_scattered]
        headers_in_row = np.sum(
            [column.profile.coded.rows_with([column.label]) for column in checked], axis=0
        )
        self.skip(headers_in_row > 1, "a repeated header")

    def _skip_closing_total(self, columns: list[Column]) -> None:
        """Skip the last row if it is labelled as a total, and is empty in one of the columns."""
        has_gap = any(column.values[-1] in NULLS for column in columns)
        if has_gap and any(is_total(column.values[-1]) for column in self.table.columns[:2]):
            is_last = np.arange(len(self.used)) == len(self.used) - 1
            self.skip(is_last, "a total")

    def skip(self, flags: Array, reason: str, quietly: bool = False) -> None:
        """Stop using the rows whose flag is true, and count them under the reason.

        The reason completes "this row has ...". Unless `quietly` is true, `report` warns of it.
        """
        positions = np.flatnonzero(flags & self.used)
        if not len(positions):
            return
        self.used[positions] = False
        self.table.skipped[reason] += len(positions)
        if not quietly:
            self._first_position_by_reason.setdefault(reason, int(positions[0]))

    def refuse(self, column: Column, flags: Array, fault: str) -> None:
        """Add an error for each flagged row that is in use and holds something in the column.

        `fault` follows the quoted value in the message, as "is not a step number" does. Only the
        first 200 rows are reported.
        """
        if not flags.any():
            return
        is_filled = ~column.profile.coded.rows_with([*NULLS, *_MISSING_MARKS])
        positions = np.flatnonzero(flags & is_filled & self.used)
        for position in positions[:_MAX_ERRORS_PER_CHECK].tolist():
            value = column.values[position]
            self.diagnostics.error(
                self.table.where(column, position),
                fault_of(value) or f'"{text_of(value)}" {fault}.',
            )

    def refuse_faults(self, column: Column) -> None:
        """Add an error for each broken cell, such as #N/A, unless the column holds times."""
        if column.profile.content == Content.TIME:
            return
        coded = column.profile.coded
        faulty_codes = [code for code, value in enumerate(coded.distinct) if fault_of(value)]
        self.refuse(column, np.isin(coded.codes, faulty_codes), "")

    def report(self) -> None:
        """Add one warning for each reason why rows were skipped, at the first such row."""
        for reason, position in self._first_position_by_reason.items():
            count = self.table.skipped[reason]
            if count > 1:
                message = f"{count:,} rows have {reason}, and were not used. This is the first."
            else:
                message = f"this row has {reason}, and was not used."
            self.diagnostics.warn(self.table.where(self.table.columns[0], position), message)


def station_numbers(
    rows: LogRows, columns: Sequence[Column], number_by_station: dict[str, int], stations: Register
) -> Array:
    """Return the number of each row's station, or -1 for a row that has none or is not used.

    The values of the `columns` together make the name. Stations that are new to
    `number_by_station` are added to it, in the order of their first rows.
    """
    for column in columns:
        rows.refuse_faults(column)
    codes = np.where(rows.used, combined_codes(*(column.profile.codes for column in columns)), -1)
    row_count = len(codes)
    # The arrays by code have one more entry at the end, which the code -1 indexes.
    first_row_by_code = np.full(int(codes.max()) + 2, row_count)
    np.minimum.at(first_row_by_code, codes, np.arange(row_count))
    number_by_code = np.full(len(first_row_by_code), -1)
    first_rows = first_row_by_code[:-1]

    is_numeric = all(column.is_numeric for column in columns)
    # Data tools write 12 as 12.0 in a column that has gaps.
    as_text = mark_of if is_numeric else text_of
    missing_marks = _MISSING_MARKS if is_numeric else DASHES
    for position in np.sort(first_rows[first_rows < row_count]).tolist():
        name = " ".join(as_text(column.values[position]) for column in columns)
        if name and (name not in missing_marks or stations.find(name)):
            station = stations.resolve(name, rows.table.where(columns[0], position))
            number = number_by_station.setdefault(station, len(number_by_station))
            number_by_code[codes[position]] = number
    return np.asarray(number_by_code[codes])


def stages_of(lifecycle: Column) -> Array:
    """Return STAGE_START, STAGE_COMPLETE or STAGE_OTHER for each row of a lifecycle column."""
    coded = lifecycle.profile.coded
    stages = [_STAGE_OF_WORD.get(text_of(value).lower(), STAGE_OTHER) for value in coded.distinct]
    return np.asarray(np.array(stages)[coded.codes])

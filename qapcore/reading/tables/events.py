"""The rows of a long table as arrays: the group that each belongs to, its step and its time.

A code is a whole number that stands for one distinct value. The code -1 marks a missing value.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from qapcore.base import Array
from qapcore.reading.files.coded import Texts, encode_column, values_at
from qapcore.reading.tables.moments import DAY, Times, times_of
from qapcore.reading.tables.profile import GAPPY_SHARE, Content
from qapcore.reading.tables.table import Column
from qapcore.reading.tables.values import is_number, number_of
from qapcore.reading.tables.vocabulary import step_number

# A time identifies a visit if the rows that share it have at least this many stations on average.
_MIN_STATIONS_PER_VISIT = 1.5


def combined_codes(*parts: Array) -> Array:
    """Combine several arrays of codes into one code for each distinct combination.

    The result is -1 in the rows where any part is missing.
    """
    codes = parts[0]
    for part in parts[1:]:
        missing = (codes < 0) | (part < 0)
        pairs = codes.astype(np.int64) * (int(part.max(initial=0)) + 1) + part
        codes = np.where(missing, -1, np.unique(pairs, return_inverse=True)[1])
    return codes


def is_written_once_per_group(codes: Array) -> bool:
    """Say whether each name is only on the first row of its group, as under merged cells."""
    if not len(codes):
        return False
    filled = codes >= 0
    repeats_row_above = filled[1:] & (codes[1:] == codes[:-1])
    return bool(filled[0] and filled.mean() < GAPPY_SHARE and not repeats_row_above.any())


def filled_down(codes: Array) -> Array:
    """Return the codes with each missing one replaced by the nearest code above it."""
    filled_positions = np.where(codes >= 0, np.arange(len(codes)), 0)
    return np.asarray(codes[np.maximum.accumulate(filled_positions)])


def _values_to_parse(column: Column, positions: Array | None) -> tuple[Sequence[Any], Array]:
    """Return the distinct values of the rows at `positions`, and each row's index into them.

    None stands for all rows. A long text column that hardly repeats a value is returned whole,
    since finding its distinct values would save no parsing.
    """
    if positions is not None:
        codes, distinct = encode_column(values_at(column.values, positions))
    elif isinstance(column.values, Texts) and column.profile.is_scattered:
        return column.values, np.arange(len(column.values))
    else:
        codes, distinct = column.profile.coded
    return distinct, codes


def _number_or_step(value: Any) -> float:
    """Return the value as a number, with "Step 3" as 3, or NaN if it is neither."""
    number = number_of(value) if is_number(value) else step_number(value)
    return math.nan if number is None else number


def numbers_at(column: Column, positions: Array | None = None) -> Array:
    """Return the column's numbers in the rows at `positions`, or in all rows.

    "Step 3" is read as 3, and a value that is no number as NaN.
    """
    values, value_of_row = _values_to_parse(column, positions)
    numbers = np.array([_number_or_step(value) for value in values], dtype=float)
    return np.asarray(numbers[value_of_row])


def times_at(columns: Sequence[Column], positions: Array | None = None) -> Times:
    """Return the times in the rows at `positions`, or in all rows.

    `columns` is either one column, or a column of dates and one of times of day, in either order.
    """
    parts = []
    for column in columns:
        values, value_of_row = _values_to_parse(column, positions)
        parts.append(times_of(values).take(value_of_row))
    if len(parts) == 1:
        return parts[0]
    time_of_day, date = sorted(parts[:2], key=lambda times: np.nanmax(times.local, initial=0))
    return Times(date.local // DAY * DAY + time_of_day.local % DAY, time_of_day.zone, date.guess)


def day_codes(times: Times) -> Array:
    """Return the number of each time's local calendar day, or -1 where there is no time."""
    return np.asarray(np.nan_to_num(times.local // DAY, nan=-1).astype(np.int64))


def identifier_codes(column: Column) -> Array:
    """Return a code for each row's identifier. In a column of numbers, -1 counts as missing."""
    profile = column.profile
    if profile.content != Content.NUMBER:
        return profile.codes
    codes_of_minus_one = profile.coded.codes_of(["-1", -1])
    if not codes_of_minus_one:
        return profile.codes
    return np.where(np.isin(profile.codes, codes_of_minus_one), -1, profile.codes)


def visit_codes(columns: Sequence[Column], stations: Sequence[Column]) -> Array:
    """Return a code for each row's visit, which the values of `columns` identify together.

    The code is -1 where the first column is empty. A column of times counts only by its day if
    most exact times have just one station, since such a time marks a stop and not a visit.
    `stations` are the columns that name the station; without any, each row is a different stop.
    """
    parts = [identifier_codes(column) for column in columns]
    parts = [filled_down(codes) if is_written_once_per_group(codes) else codes for codes in parts]
    # The first column says whose a row is. In the others, a blank is one more value.
    parts[1:] = [codes + 1 for codes in parts[1:]]
    exact_visits = combined_codes(*parts)
    if not any(column.profile.content == Content.TIME for column in columns):
        return exact_visits

    if stations:
        stops = combined_codes(exact_visits, *(column.profile.codes for column in stations))
    else:
        stops = np.arange(len(exact_visits))
    if len(np.unique(stops)) >= _MIN_STATIONS_PER_VISIT * len(np.unique(exact_visits)):
        return exact_visits

    for index, column in enumerate(columns):
        if column.profile.content == Content.TIME:
            parts[index] = day_codes(times_at([column]))
    return combined_codes(*parts)

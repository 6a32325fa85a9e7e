"""The rows of a long table as arrays: whose each is, and when it was."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from qapcore.base import Array
from qapcore.reading.files.coded import Texts, coded, taken
from qapcore.reading.tables.moments import DAY, Times, times_of
from qapcore.reading.tables.profile import GAPPY, Content
from qapcore.reading.tables.table import Column
from qapcore.reading.tables.values import is_number, number_of
from qapcore.reading.tables.vocabulary import step_number


def joined(*parts: Array) -> Array:
    """A code for each combination of codes, and -1 where one is missing."""
    codes = parts[0]
    for part in parts[1:]:
        missing = (codes < 0) | (part < 0)
        pairs = codes.astype(np.int64) * (int(part.max(initial=0)) + 1) + part
        codes = np.where(missing, -1, np.unique(pairs, return_inverse=True)[1])
    return codes


def heads_its_rows(codes: Array) -> bool:
    """Is each name written once, on the first of its rows, as under merged cells?"""
    given = codes >= 0
    twice = given[1:] & (codes[1:] == codes[:-1])
    return bool(len(codes) and given[0] and given.mean() < GAPPY and not twice.any())


def filled_down(codes: Array) -> Array:
    return np.asarray(codes[np.maximum.accumulate(np.where(codes >= 0, np.arange(len(codes)), 0))])


def _distinct_at(column: Column, at: Array | None) -> tuple[Sequence[Any], Array]:
    if at is None and isinstance(column.values, Texts) and column.profile.is_scattered:
        return column.values, np.arange(len(column.values))
    codes, distinct = column.profile.coded if at is None else coded(taken(column.values, at))
    return distinct, codes


def _step(value: Any) -> float:
    number = number_of(value) if is_number(value) else step_number(value)
    return math.nan if number is None else number


def numbers_at(column: Column, at: Array | None = None) -> Array:
    """At these rows, or all. "Step 3" is 3, and what is no number is NaN."""
    values, inverse = _distinct_at(column, at)
    return np.asarray(np.array([_step(value) for value in values], dtype=float)[inverse])


def times_at(columns: Sequence[Column], at: Array | None = None) -> Times:
    """From one column, or from a date's and a clock's in either order."""
    parts = [
        times_of(values).take(inverse)
        for values, inverse in (_distinct_at(one, at) for one in columns)
    ]
    if len(parts) == 1:
        return parts[0]
    clock, date = sorted(parts[:2], key=lambda times: np.nanmax(times.local, initial=0))
    return Times(date.local // DAY * DAY + clock.local % DAY, clock.zone, date.guess)


def day_codes(times: Times) -> Array:
    return np.asarray(np.nan_to_num(times.local // DAY, nan=-1).astype(np.int64))


def group_codes(column: Column) -> Array:
    """An identifier of -1 stands for none."""
    profile = column.profile
    none = profile.coded.codes_of(["-1", -1]) if profile.content == Content.NUMBER else []
    return np.where(np.isin(profile.codes, none), -1, profile.codes) if none else profile.codes


def visit_codes(columns: Sequence[Column], stations: Sequence[Column]) -> Array:
    """A code for each row's group. A time among the columns counts by its day if each moment has one station."""
    parts = list(map(group_codes, columns))
    parts = [filled_down(codes) if heads_its_rows(codes) else codes for codes in parts]
    # The first column says whose a row is. In the others, a blank is one more value.
    parts = [parts[0], *(codes + 1 for codes in parts[1:])]
    exact = joined(*parts)
    timed = [column.profile.content == Content.TIME for column in columns]
    if not any(timed):
        return exact
    stops = (
        joined(exact, *(column.profile.codes for column in stations))
        if stations
        else np.arange(len(exact))
    )
    if len(np.unique(stops)) >= 1.5 * len(np.unique(exact)):
        return exact
    days = (
        day_codes(times_at([one])) if timed[at] else parts[at] for at, one in enumerate(columns)
    )
    return joined(*days)

"""Finding the columns that could say when each row of a long table happened."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from qapcore.base import Array
from qapcore.reading.roles.long import MAX_COLUMNS
from qapcore.reading.roles.long.grouped_rows import SAMPLED_ROWS
from qapcore.reading.tables import (
    DAY,
    HALF,
    Column,
    Content,
    Hint,
    Table,
    Times,
    looks_like_moment,
    text_of,
    times_at,
)

# The points of a header that names a time or a date, and of one that only hints at one.
NAMED_TIME_POINTS = 3
HINTED_TIME_POINTS = 2
# The first of these hints that a header has decides its points.
_POINTS_OF_HINT = {Hint.OTHER: -1, Hint.END: 1, Hint.TIME: HINTED_TIME_POINTS}
# It takes this many distinct numbers of eight digits to call them dates without a header's help.
_MIN_DIGIT_DATES = 6
_MAX_TIME_SOURCES = 8
_SAMPLED_TIMES = SAMPLED_ROWS // 4


@dataclass(eq=False)
class TimeSource:
    """The columns that give each row a time: one column, or one of dates and one of hours."""

    columns: tuple[Column, ...]
    # The times that have been parsed, by the bytes of their sorted positions.
    _parsed: dict[bytes, Times] = field(default_factory=dict)

    def at(self, positions: Array) -> Times:
        """Return the times of the rows at these positions. Each set of rows is parsed only once.

        `positions` index the table's rows, and the times come in the same order.
        """
        in_order = np.sort(positions)
        cache_key = in_order.tobytes()
        if cache_key not in self._parsed:
            self._parsed[cache_key] = times_at(self.columns, in_order)
        return self._parsed[cache_key].take(np.searchsorted(in_order, positions))

    @cached_property
    def sample(self) -> Array:
        """Local times in seconds, from rows all over the table, without those that are missing."""
        row_count = len(self.columns[0].values)
        local = self.at(np.arange(0, row_count, math.ceil(row_count / _SAMPLED_TIMES))).local
        return np.asarray(local[~np.isnan(local)])

    @property
    def has_time_of_day(self) -> bool:
        """Whether any sampled time is not midnight."""
        return bool((self.sample % DAY).any())

    @property
    def header_points(self) -> int:
        """How clearly the headers speak of a time. Of two headers, the weaker counts."""
        return min(map(_time_header_points, self.columns))


def _time_header_points(column: Column) -> int:
    """Return how clearly the header speaks of a time: from -1 for something else, to 3."""
    if column.claims.keys() & {"time", "date"}:
        return NAMED_TIME_POINTS
    for hint, points in _POINTS_OF_HINT.items():
        if hint in column.hints:
            return points
    return 0


def is_time(column: Column) -> bool:
    """Say whether the column holds dates or times.

    Numbers are times only under a header that suggests so, or if all are dates such as 20260302.
    """
    profile = column.profile
    if profile.content != Content.NUMBER:
        return profile.content == Content.TIME
    could_be_digit_dates = len(profile.sample) >= _MIN_DIGIT_DATES and all(
        len(text_of(value)) == len("20260302") for value in profile.sample
    )
    if not could_be_digit_dates and _time_header_points(column) <= 0:
        return False
    return all(map(looks_like_moment, profile.sample))


def _single_column_sources(table: Table, chosen: list[Column]) -> list[TimeSource]:
    """Return a source for each column of times, beginning with those that the user has `chosen`.

    A column that has one and the same date throughout is left out, unless it is chosen.
    """
    others = [
        column
        for column in (*table.free_columns[:MAX_COLUMNS], *table.columns_with("visit"))
        if column.profile.filled_share >= HALF and is_time(column)
    ]
    sources = []
    for column in dict.fromkeys([*chosen, *others]):
        source = TimeSource((column,))
        if not len(source.sample):
            continue
        if np.ptp(source.sample) > 0 or source.has_time_of_day or column in chosen:
            sources.append(source)
    return sources


def find_time_sources(table: Table) -> list[TimeSource]:
    """Return the ways to give the table's rows a time: at most one if the user has chosen.

    A column of dates without hours is joined with each column of hours alone. Hours alone are a
    source only if the table has no dates.

    If the user chose that there is no time, and chose no date, the list is empty.
    """
    chosen = table.columns_with("date") + table.columns_with("time")
    if len(chosen) > 1 or table.chosen_roles.get("time") == ():
        return [TimeSource(tuple(chosen))] if chosen else []

    singles = _single_column_sources(table, chosen)
    hours_alone = [
        source
        for source in singles
        if source.sample.max() < DAY and (source.header_points >= 0 or source.columns[0] in chosen)
    ]
    with_dates = []
    for source in singles:
        if source.sample.max() < DAY:
            continue
        needs_hours = not source.has_time_of_day and source.columns[0] not in table.columns_with(
            "time"
        )
        if needs_hours and hours_alone:
            with_dates += [TimeSource(source.columns + hours.columns) for hours in hours_alone]
        else:
            with_dates.append(source)

    if not chosen:
        return (with_dates or hours_alone)[:_MAX_TIME_SOURCES]
    for source in with_dates:
        if chosen[0] in source.columns:
            return [source]
    return [TimeSource(tuple(chosen))]

"""What a log's times suggest for waiting: how long a use of a station takes, and the rush.

A use is a run of one visit's rows at one station. The figures are only suggestions, and nothing is
used until the user agrees.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.base.units import HOURS_A_DAY
from qapcore.project import Observed
from qapcore.reading.shapes.log_rows import STAGE_OTHER, stages_of
from qapcore.reading.shapes.use_figures import durations_in, has_durations, minutes_in
from qapcore.reading.tables import (
    DAY,
    HALF,
    HOUR,
    Column,
    Content,
    Hint,
    Table,
    Times,
    number_of,
    text_of,
    times_at,
)

_SECONDS_PER_MINUTE = 60
# Stated durations are read from only this many rows, which is plenty for a mean.
_MAX_ROWS_WITH_DURATIONS = 15_000
_MAX_USES_AVERAGED = 10 * _MAX_ROWS_WITH_DURATIONS
# A use that lasts more than this many times the median was left open, and is not averaged.
_OUTLIER_FACTOR = 20
# This share of the uses must end before the next begins, or the end is that of the whole visit.
_MIN_SHARE_ENDING_IN_TIME = 0.7
# A use that overlaps the next by no more than this many minutes still ends in time.
_OVERLAP_TOLERANCE = 1
# A column marks the start of the use if it lies before the end in more than this share of rows.
_MIN_SHARE_STARTING_LATER = 0.7
# An hour belongs to the rush if it has this share of the busiest hour's arrivals.
_MIN_SHARE_OF_PEAK = 0.75


class StatedDurations(NamedTuple):
    """How long the log says that each row's use took.

    `minutes` has an entry for each row, which is NaN where nothing is stated.
    `columns` names the columns that the minutes come from.
    """

    minutes: Array
    columns: tuple[str, ...]


class TimedRows(NamedTuple):
    """A log's rows, sorted by visit and then by their order within the visit.

    `local` is each row's local time in seconds, or NaN.
    `minutes` is each row's stated duration, or NaN.
    `station` is the number of each row's station.
    `weight` is the number of members that each row stands for.
    `use_starts` and `visit_starts` are the indexes of the rows at which uses and visits begin.
    """

    local: Array
    minutes: Array
    station: Array
    weight: Array
    use_starts: Array
    visit_starts: Array


class _Rush(NamedTuple):
    """The busiest stretch of the day: its arrivals an hour, its first hour, and its length."""

    arrivals_per_hour: float
    first_hour: int
    hours: int


def stated_durations(
    table: Table, visit: Array, station: Array, times: Times | None
) -> StatedDurations:
    """Return how long each row's use took, from the first source that gives a positive duration.

    The sources are pairs of start and completion rows, end times, and columns of durations.
    `visit` and `station` hold each row's codes. All minutes are NaN without `times`, and beyond
    the first 15,000 rows.
    """
    minutes = np.full(len(visit), np.nan, dtype=np.float32)
    if not times:
        return StatedDurations(minutes, ())
    positions = np.arange(min(len(visit), _MAX_ROWS_WITH_DURATIONS))
    candidates = [
        *_durations_from_lifecycle(table, visit, station, times),
        *_durations_from_end_times(table, positions, times),
        *_durations_from_columns(table, positions),
    ]
    for candidate in candidates:
        if (candidate.minutes > 0).any():
            minutes[positions] = candidate.minutes
            return StatedDurations(minutes, candidate.columns)
    return StatedDurations(minutes, ())


def _durations_from_lifecycle(
    table: Table, visit: Array, station: Array, times: Times
) -> Iterator[StatedDurations]:
    """Yield, for each lifecycle column, the minutes from each start row to its completion row."""
    rows = slice(_MAX_ROWS_WITH_DURATIONS)
    for column in table.columns_with("lifecycle"):
        stage = stages_of(column)[rows]
        local = times.local[rows]
        order = np.lexsort((stage, local, station[rows], visit[rows]))
        order = order[stage[order] != STAGE_OTHER]
        earlier, later = order[:-1], order[1:]
        is_one_step = (
            (stage[earlier] < stage[later])
            & (visit[earlier] == visit[later])
            & (station[earlier] == station[later])
        )
        starts, completions = earlier[is_one_step], later[is_one_step]
        minutes = np.full(len(stage), np.nan)
        minutes[starts] = (local[completions] - local[starts]) / _SECONDS_PER_MINUTE
        yield StatedDurations(minutes, (table.name_of(column),))


def _durations_from_end_times(
    table: Table, positions: Array, times: Times
) -> Iterator[StatedDurations]:
    """Yield, for each column of end times, the minutes until that end in the rows at `positions`.

    A use starts at the row's time, unless another column mostly has a later time before the end.
    The use then began at that later time, and what came before was the wait.
    """
    hinted = [column for column in table.free_columns if column.hints & {Hint.TIME, Hint.END}]
    time_columns = [
        column
        for column in table.columns_with("end") + hinted
        if column.profile.content == Content.TIME
    ]
    end_columns = [
        column
        for column in time_columns
        if Hint.END in column.hints or column in table.columns_with("end")
    ]
    other_columns = [column for column in time_columns if column not in end_columns]

    for end_column in end_columns:
        until_end = _minutes_after_row(end_column, positions, times)
        minutes = until_end
        start_column = table.column("time")
        for column in other_columns:
            remainder = until_end - _minutes_after_row(column, positions, times)
            starts_later = (remainder > 0) & (remainder <= minutes)
            if starts_later.sum() > _MIN_SHARE_STARTING_LATER * (minutes > 0).sum():
                minutes = remainder
                start_column = column
        yield StatedDurations(minutes, (table.name_of(start_column), table.name_of(end_column)))


def _minutes_after_row(column: Column, positions: Array, row_times: Times) -> Array:
    """Return the minutes from each row's time to its time in the column, at `positions`.

    A time without a date is taken to lie within the next 24 hours.
    """
    local = times_at([column], positions).local
    seconds = local - row_times.local[positions]
    has_no_dates = np.nanmax(local, initial=0) < DAY
    if has_no_dates:
        seconds = seconds % DAY
    return np.asarray(seconds / _SECONDS_PER_MINUTE)


def _durations_from_columns(table: Table, positions: Array) -> Iterator[StatedDurations]:
    """Yield the minutes at `positions` in each unused column of durations. No unit gives NaN."""
    for column in table.free_columns:
        if "minutes" not in column.claims or not has_durations(column):
            continue
        cells = durations_in(column, (column.values[position] for position in positions.tolist()))
        header_unit = minutes_in(column.label) or np.nan
        minutes = [number_of(value) * (cell_unit or header_unit) for value, cell_unit in cells]
        yield StatedDurations(np.array(minutes), (table.name_of(column),))


def times_are_ends(table: Table) -> bool:
    """Say whether a row's time is that at which its use ended, and not began."""
    stages = {
        text_of(value).lower()
        for column in table.columns_with("lifecycle")
        for value in column.profile.coded.distinct
    }
    has_only_completions = "complete" in stages and "start" not in stages
    return has_only_completions or Hint.END in table.column("time").hints


def observe_times(
    rows: TimedRows, names: Sequence[str], are_ends: bool, columns: tuple[str, ...]
) -> Observed | None:
    """Return the minutes of a use at each station and the rush, or None without times of day.

    Stated durations are used if most end before the next use begins. Otherwise the gaps between
    uses stand in. `names` are the stations by number, `are_ends` says that a row's time ends its
    use, and `columns` names where the stated durations come from.
    """
    use_times = rows.local[rows.use_starts]
    if not np.nan_to_num(use_times % DAY).any():
        return None
    gaps = np.append(np.diff(use_times) / _SECONDS_PER_MINUTE, np.nan)
    last_use_of_visit = np.searchsorted(rows.use_starts, rows.visit_starts) - 1
    gaps[last_use_of_visit] = np.nan
    if are_ends:
        gaps = np.roll(gaps, 1)
    stated = np.add.reduceat(rows.minutes, rows.use_starts).astype(float)
    station = rows.station[rows.use_starts]

    has_both = ~np.isnan(stated + gaps)
    ends_in_time = (stated <= gaps + _OVERLAP_TOLERANCE) & (gaps > 0)
    trusts_stated = has_both.any() and ends_in_time[has_both].mean() >= _MIN_SHARE_ENDING_IN_TIME
    # The rows of a workout may all bear the time of its start.
    has_real_gaps = (gaps > 0).sum() > HALF * (~np.isnan(gaps)).sum()
    if trusts_stated:
        minutes = _typical_minutes(station, stated, names, are_stated=True)
    elif has_real_gaps:
        minutes = _typical_minutes(station, gaps, names, are_stated=False)
    else:
        minutes = {}

    rush = _find_rush(rows.local[rows.visit_starts], rows.weight[rows.visit_starts])
    return Observed(
        minutes,
        columns if trusts_stated else (),
        arrivals=rush.arrivals_per_hour,
        starts=rush.first_hour,
        hours=rush.hours,
    )


def _typical_minutes(
    station: Array, minutes: Array, names: Sequence[str], are_stated: bool
) -> dict[str, float]:
    """Return the typical minutes of a use by station's name, from each use's station and minutes.

    For stated durations this is the mean without outliers. For gaps until the next station it is
    the median, which suffers less from the walks and waits in them.
    """
    uses = np.flatnonzero(minutes > 0)[:_MAX_USES_AVERAGED]
    uses = uses[np.argsort(station[uses], kind="stable")]
    numbers, group_starts = np.unique(station[uses], return_index=True)
    groups = np.split(minutes[uses], group_starts[1:])
    minutes_by_name = {}
    for number, durations in zip(numbers.tolist(), groups, strict=False):
        median = np.median(durations)
        typical = durations[durations <= _OUTLIER_FACTOR * median].mean() if are_stated else median
        minutes_by_name[names[number]] = _to_three_digits(typical)
    return minutes_by_name


def _find_rush(arrival_times: Array, weight: Array) -> _Rush:
    """Return the busiest hour of the day, with the adjacent hours that are nearly as busy.

    `arrival_times` are the visits' local times in seconds, and `weight` their members. Arrivals
    are averaged over the days that have any visit. The rush may run over midnight.
    """
    has_time = ~np.isnan(arrival_times)
    arrival_times = arrival_times[has_time]
    hour_of_day = (arrival_times % DAY // HOUR).astype(int)
    day_count = len(np.unique(arrival_times // DAY))
    arrivals_by_hour = np.bincount(hour_of_day, weight[has_time], HOURS_A_DAY) / day_count

    is_busy = arrivals_by_hour >= _MIN_SHARE_OF_PEAK * arrivals_by_hour.max()
    first = last = int(arrivals_by_hour.argmax())
    while last - first + 1 < HOURS_A_DAY:
        if is_busy[(first - 1) % HOURS_A_DAY]:
            first -= 1
        elif is_busy[(last + 1) % HOURS_A_DAY]:
            last += 1
        else:
            break
    arrivals = arrivals_by_hour[np.arange(first, last + 1) % HOURS_A_DAY].mean()
    return _Rush(_to_three_digits(arrivals), first % HOURS_A_DAY, last - first + 1)


def _to_three_digits(number: float) -> float:
    """Round a number to three significant digits."""
    return float(f"{number:.3g}")

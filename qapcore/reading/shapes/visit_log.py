"""Reading a log: its rows are gathered into visits, and visits with one route make a program."""

import datetime
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from qapcore.base import Array, counted, key
from qapcore.notices import Notice
from qapcore.project import Observed, Program
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.options import other_reading_advice
from qapcore.reading.shapes.log_rows import STAGE_OTHER, LogRows, stages_of, station_numbers
from qapcore.reading.shapes.log_times import (
    TimedRows,
    observe_times,
    stated_durations,
    times_are_ends,
)
from qapcore.reading.shapes.register import Register
from qapcore.reading.tables import DAY, GROUP_ROLES, HALF, Answer, Content, Table, Times, text_of
from qapcore.reading.tables.events import (
    combined_codes,
    day_codes,
    numbers_at,
    times_at,
    visit_codes,
)

# A saved project keeps a sequence in one cell, which holds 32,767 characters.
_MAX_SEQUENCE_CHARACTERS = 30_000
# The characters that a saved step needs beside its name: an arrow, two spaces and two quotes.
_CHARACTERS_PER_SEPARATOR = 5
# More than there are days in the calendar, or rows in a log.
_MAX_PARTS_OF_VISIT = 4_000_000
# Times up to this one, in seconds, come from a clock alone, which gives an order but no date.
_LAST_UNDATED_TIME = (datetime.date(1900, 1, 1).toordinal() + 1) * DAY
_DAYS_PER_YEAR = 365
_MAX_PLAUSIBLE_DAYS = 20 * _DAYS_PER_YEAR


class _Events(NamedTuple):
    """The rows of a log, as arrays with one entry for each row.

    `visit` is the code of the row's visit.
    `rank` puts the rows of a visit in order: a step number, a time, or the row's index.
    `station` is the number of the row's station.
    `weight` is the number of members that the row stands for.
    `local` is the row's local time in seconds, or NaN.
    `minutes` is how long the log says that the row's use took, or NaN.
    """

    visit: Array
    rank: Array
    station: Array
    weight: Array
    local: Array
    minutes: Array

    def select(self, rows: Array) -> "_Events":
        """Return the events that a boolean mask or an array of indexes picks."""
        return _Events(*(values[rows] for values in self))


class Log(NamedTuple):
    """What the logs of a project give.

    `programs` has one program for each distinct route, the most frequent first.
    `period` is the time that the logs cover, such as "day" or "30 days", or None without dates.
    `observed` is what the times suggest for waiting, or None without times of day.
    """

    programs: Sequence[Program] = ()
    period: str | None = None
    observed: Observed | None = None


def read_log(tables: list[Table], stations: Register, diagnostics: Diagnostics) -> Log:
    """Read one or more tables as one log, and return its programs, period and observed times.

    Consecutive rows of a visit at one station are one stop. The result is empty if no row can be
    used, or if `diagnostics` holds any error once the rows are read.
    """
    number_by_station: dict[str, int] = {}
    number_by_visit: dict[object, int] | None = {} if len(tables) > 1 else None
    events_by_table = []
    duration_columns_by_table = []
    for table in tables:
        events, duration_columns = _read_events(
            table, number_by_station, number_by_visit, stations, diagnostics
        )
        events_by_table.append(events)
        duration_columns_by_table.append(duration_columns)
    events = _join_without_copies(events_by_table, tables, diagnostics)
    if diagnostics.errors or not len(events.visit):
        return Log()

    first_table = tables[0]
    events = _sorted_by_visit(events)
    # These have an entry for each row but the first, which they compare with the row before.
    is_same_visit = events.visit[1:] == events.visit[:-1]
    is_other_station = events.station[1:] != events.station[:-1]
    is_trip = is_same_visit & is_other_station
    if not is_trip.any():
        diagnostics.error(
            first_table.source,
            "no visit in this log goes from one station to another, so there are no flows.",
        )
    _warn_of_ties(first_table, is_trip & (events.rank[1:] == events.rank[:-1]), diagnostics)

    starts_visit = np.r_[True, ~is_same_visit]
    starts_use = np.r_[True, ~is_same_visit | is_other_station]
    names = list(number_by_station)
    members_by_route = _members_by_route(events, names, starts_use, starts_visit)
    period = _covered_period(events.local, first_table, diagnostics)
    timed_rows = TimedRows(
        events.local,
        events.minutes,
        events.station,
        events.weight,
        use_starts=np.flatnonzero(starts_use),
        visit_starts=np.flatnonzero(starts_visit),
    )
    observed = observe_times(
        timed_rows,
        names,
        are_ends=times_are_ends(first_table),
        columns=duration_columns_by_table[0],
    )
    max_steps = _MAX_SEQUENCE_CHARACTERS // (max(map(len, names)) + _CHARACTERS_PER_SEPARATOR)
    return Log(list(_programs_of(members_by_route, max(2, max_steps))), period, observed)


def _join_without_copies(
    events_by_table: list[_Events], tables: list[Table], diagnostics: Diagnostics
) -> _Events:
    """Join the events of all tables, without those that an earlier table has too.

    Exports overlap, and sheets are copied. Events are the same if visit, rank and station are.
    Each table that loses rows gets a warning.
    """
    if len(events_by_table) == 1:
        return events_by_table[0]
    events = _Events(*(np.concatenate(arrays) for arrays in zip(*events_by_table, strict=True)))
    table_index = np.repeat(np.arange(len(tables)), [len(part.visit) for part in events_by_table])
    identity = (events.visit, events.rank, events.station)
    event_code = combined_codes(*(np.unique(values, return_inverse=True)[1] for values in identity))
    first_row_by_code = np.unique(event_code, return_index=True)[1]
    is_copy = table_index > table_index[first_row_by_code][event_code]
    copies_by_table = np.bincount(table_index[is_copy], minlength=len(tables)).tolist()
    for table, copies in zip(tables, copies_by_table, strict=True):
        if copies:
            table.skipped["already in another table"] += copies
            diagnostics.warn(
                table.source,
                f"an earlier table has {counted(copies, 'row')} of this one too. Each counts once.",
            )
    return events.select(~is_copy)


def _sorted_by_visit(events: _Events) -> _Events:
    """Return the events sorted by visit and then by rank. Ties keep the order of the rows."""
    visit_change = np.diff(events.visit)
    if (visit_change >= 0).all() and ((np.diff(events.rank) >= 0) | (visit_change > 0)).all():
        return events
    return events.select(np.lexsort((events.rank, events.visit)))


def _warn_of_ties(table: Table, is_tied: Array, diagnostics: Diagnostics) -> None:
    """Warn of trips between two rows with the same time or step number, which `is_tied` flags.

    Ties are expected if the time identifies the visit, as when all rows of a workout bear its
    start.
    """
    if is_tied.any() and table.columns_with("visit") != table.columns_with("time"):
        rank_noun = "step number" if table.columns_with("step") else "time"
        diagnostics.warn(
            table.source,
            f"{counted(int(is_tied.sum()), 'row')} had the same {rank_noun} as the one before; "
            "the order of the rows was kept.",
        )


def _members_by_route(
    events: _Events, names: list[str], starts_use: Array, starts_visit: Array
) -> dict[tuple[str, ...], float]:
    """Return how many members took each distinct route, which is a tuple of stations' names.

    The events are sorted, and `names` are the stations by number. The two masks flag the rows that
    begin a new stop and a new visit. A visit has the weight of its first row.
    """
    stops = np.array(names, dtype=object)[events.station[starts_use]]
    first_stops = np.flatnonzero(starts_visit[starts_use])
    spans = pairwise([*first_stops.tolist(), len(stops)])
    members_by_route: dict[tuple[str, ...], float] = defaultdict(float)
    for (start, end), members in zip(spans, events.weight[starts_visit].tolist(), strict=True):
        members_by_route[tuple(stops[start:end].tolist())] += members
    return members_by_route


def _covered_period(local: Array, table: Table, diagnostics: Diagnostics) -> str | None:
    """Return the days from the first date to the last, as "day" or "30 days", or None if undated.

    `local` holds times in seconds. A span of more than 20 years adds a warning.
    """
    dated = local[local > _LAST_UNDATED_TIME]
    if not len(dated):
        return None
    days = int(dated.max() // DAY - dated.min() // DAY) + 1
    if days > _MAX_PLAUSIBLE_DAYS:
        diagnostics.warn(
            table.source,
            f"the dates span {days // _DAYS_PER_YEAR} years. "
            "If they were shifted or mistyped, set the Period.",
        )
    return "day" if days == 1 else f"{days} days"


def _programs_of(
    members_by_route: dict[tuple[str, ...], float], max_steps: int
) -> Iterator[Program]:
    """Yield a program for each route, named "Visit 1" and so on from the most frequent.

    A route of more than `max_steps` is cut into parts. Each part starts where the one before ends,
    so no trip is lost.
    """
    routes = sorted(members_by_route, key=members_by_route.__getitem__, reverse=True)
    for number, route in enumerate(routes, 1):
        members = members_by_route[route]
        if len(route) <= max_steps:
            yield Program(f"Visit {number}", members, route)
            continue
        for part, start in enumerate(range(0, len(route) - 1, max_steps - 1), 1):
            yield Program(f"Visit {number}, part {part}", members, route[start : start + max_steps])


def _read_events(
    table: Table,
    number_by_station: dict[str, int],
    number_by_visit: dict[object, int] | None,
    stations: Register,
    diagnostics: Diagnostics,
) -> tuple[_Events, tuple[str, ...]]:
    """Return the events of a table's usable rows, and the columns that give their durations.

    The two dicts number stations and visits across tables, and are added to. `number_by_visit` is
    None if the log has only this table.
    """
    rows = LogRows(table, diagnostics)
    station = station_numbers(rows, table.columns_with("station"), number_by_station, stations)
    rows.skip(station < 0, "no station")
    group_role = next(role for role in GROUP_ROLES if table.columns_with(role))
    visit = _read_visits(rows, group_role, number_by_visit)
    rows.skip(visit < 0, f"no {group_role}")
    times, is_clock = _read_times(rows)
    rank = _read_ranks(rows, times)
    if table.by_day:
        day = day_codes(times) if times else np.full(len(visit), -1)
        rows.skip(day < 0, "no time")
        visit = _subdivided(visit, day)
    elif times and table.columns_with("end"):
        visit = _cut_at_absences(rows, visit, times)
    _keep_earliest_stage(rows, visit, station)
    weight = _read_weights(rows)
    rows.report()

    clock_times = times if is_clock else None
    local = clock_times.local if clock_times else np.full(len(visit), np.nan)
    durations = stated_durations(table, visit, station, clock_times)
    events = _Events(visit, rank, station, weight, local, durations.minutes)
    return events.select(rows.used), durations.columns


def _read_visits(rows: LogRows, role: str, number_by_visit: dict[object, int] | None) -> Array:
    """Return a code for each row's visit or person, from the columns with the `role`, or -1.

    People's names match whatever their case and spacing. The identifiers of visits are taken as
    they stand. `number_by_visit` keeps the codes the same across tables, or is None for one table.
    """
    table = rows.table
    columns = table.columns_with(role)
    codes = visit_codes(columns, table.columns_with("station"))
    for column in columns:
        rows.refuse_faults(column)
    if number_by_visit is None:
        if role == "visit" or len(columns) > 1:
            return codes
        number_by_visit = {}

    distinct_codes, first_rows = np.unique(codes, return_index=True)
    identifiers_by_column: list[list[Any]] = []
    for column in columns:
        if column in columns[1:] and column.profile.content == Content.TIME:
            identifiers_by_column.append(day_codes(times_at([column], first_rows)).tolist())
            continue
        texts = [text_of(column.values[row]) for row in first_rows.tolist()]
        identifiers_by_column.append(texts if role == "visit" else list(map(key, texts)))
    # Without times, nothing says that order 1 of one file is order 1 of another.
    scope = None if table.columns_with("time") else table.id
    numbers = np.array(
        [
            number_by_visit.setdefault((scope, identifier), len(number_by_visit))
            for identifier in zip(*identifiers_by_column, strict=True)
        ]
    )
    return np.where(codes < 0, -1, numbers[np.searchsorted(distinct_codes, codes)])


def _read_times(rows: LogRows) -> tuple[Times | None, bool]:
    """Return each row's time, and whether these are dates or times of day, not mere numbers.

    The times are None if the table has no column for them. An unreadable time adds an error.
    """
    table = rows.table
    columns = table.columns_with("date") + table.columns_with("time")
    if not columns:
        return None, False
    times = times_at(columns)
    if columns[0].is_numeric and np.isnan(times.local).mean() > HALF:
        # Minutes since the start, say: they give an order, but no days.
        return Times(numbers_at(columns[0]), np.zeros(len(times.local))), False
    if np.isnan(times.local).any():
        for column in columns:
            rows.refuse(column, np.isnan(times_at([column]).local), "is not a date or time")
    if times.guess:
        example = columns[0].profile.sample[0]
        rows.diagnostics.warn(
            table.where(columns[0], 0),
            f'dates such as "{example}" were read with the {times.guess}.',
        )
    if np.nanmax(times.local, initial=0) < DAY:
        rows.diagnostics.warn(
            table.source, "the times have no date, so all were taken to be on one day."
        )
    return times, True


def _read_ranks(rows: LogRows, times: Times | None) -> Array:
    """Return what orders each row within its visit: its step number, else its time, else its index.

    Rows that lack the step number or the time are skipped.
    """
    table = rows.table
    step_column = table.first("step")
    if step_column:
        steps = numbers_at(step_column)
        rows.refuse(step_column, np.isnan(steps), "is not a step number")
        rows.skip(np.isnan(steps), "no step number")
        return steps
    if times:
        absolute = times.absolute
        rows.skip(np.isnan(absolute), "no time")
        return absolute
    rows.diagnostics.warn(
        table.source, "there is no time and no step number, so the rows' own order was assumed."
    )
    return np.arange(len(rows.used), dtype=float)


def _read_weights(rows: LogRows) -> Array:
    """Return the members that each row stands for, which is 1 without a column of counts.

    The first used row that lacks its count adds an error.
    """
    table = rows.table
    if not table.columns_with("members"):
        return np.ones(len(rows.used))
    weight = np.array(table.numbers("members", rows.diagnostics), dtype=float)
    missing = np.flatnonzero(rows.used & np.isnan(weight))
    if len(missing):
        rows.diagnostics.error(
            table.where_role("members", int(missing[0])), "the count is missing, or is no number."
        )
    return weight


def _subdivided(visit: Array, part: Array) -> Array:
    """Return new codes of visits, in which each part of a visit, such as a day, is a visit."""
    return np.asarray(visit.astype(np.int64) * _MAX_PARTS_OF_VISIT + part)


def _cut_at_absences(rows: LogRows, visit: Array, times: Times) -> Array:
    """Return new codes of visits, in which an absence of more than a day begins a new visit.

    Someone whose row ends more than a day before their next one went home, and walked nowhere. If
    there is any such absence, a warning gives the option that keeps the visits whole.
    """
    table = rows.table
    used = np.flatnonzero(rows.used)
    order = used[np.lexsort((times.absolute[used], visit[used]))]
    starts = times.absolute[order]
    ends = times_at(table.columns_with("end")).absolute[order]
    is_same_visit = np.diff(visit[order]) == 0
    is_absence = is_same_visit & (starts[1:] - ends[:-1] > DAY)
    absences_so_far = np.r_[0, np.cumsum(is_absence)]
    starts_visit = np.r_[True, ~is_same_visit]
    absences_before_visit = np.maximum.accumulate(np.where(starts_visit, absences_so_far, 0))
    stay = np.zeros(len(visit), dtype=np.int64)
    stay[order] = absences_so_far - absences_before_visit

    if is_absence.any():
        group_columns = table.columns_with("person") or table.columns_with("visit")
        keep_whole = Answer("", {"visit": tuple(column.index for column in group_columns)})
        absences = counted(int(is_absence.sum()), "absence")
        rows.diagnostics.warn(
            table.source,
            Notice(
                f'"{table.name_of(table.column("end"))}" shows {absences} of more than a day. '
                "Each begins a new stay.",
                advice=other_reading_advice(table, keep_whole),
            ),
        )
    return _subdivided(visit, stay)


def _keep_earliest_stage(rows: LogRows, visit: Array, station: Array) -> None:
    """Skip all but the earliest lifecycle stage that a visit has at a station, such as its starts.

    Where steps overlap, their starts and ends together would make trips that nobody walks.
    """
    for column in rows.table.columns_with("lifecycle"):
        stage = stages_of(column)
        step = combined_codes(visit, station)
        # The code -1 indexes the extra entry at the end.
        earliest_stage = np.full(step.max() + 2, STAGE_OTHER)
        np.minimum.at(earliest_stage, step[rows.used], stage[rows.used])
        is_later = stage > earliest_stage[step]
        rows.skip(is_later, "another event of a step that is used", quietly=True)

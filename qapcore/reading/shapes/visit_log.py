"""A log's rows, gathered into visits and put in order. Equal visits make one program."""

import datetime
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from qapcore.base import Array, counted, key
from qapcore.project import Observed, Program
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.options import FOR_THAT, option_line
from qapcore.reading.shapes.log_rows import LogRows, stages_of, station_numbers
from qapcore.reading.shapes.log_times import Timed, marks_ends, observed, own_minutes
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
LONGEST_SEQUENCE = 30_000
# More than there are days in the calendar, or rows in a log.
_MOST_PARTS = 4_000_000
_FIRST_DAY = datetime.date(1900, 1, 1).toordinal()
LONGEST_LIKELY_DAYS = 20 * 365


class _Events(NamedTuple):
    """One entry for each row that is used. `local` is its time on the wall, and `minutes` how long it took, or NaN."""

    visit: Array
    rank: Array
    station: Array
    weight: Array
    local: Array
    minutes: Array


class Log(NamedTuple):
    """`period` is what the logs cover."""

    programs: Sequence[Program] = ()
    period: str | None = None
    observed: Observed | None = None


def read_log(tables: list[Table], stations: Register, diagnostics: Diagnostics) -> Log:
    stops: dict[str, int] = {}
    known: dict[object, int] = {}
    read = [
        _events(table, stops, known if tables[1:] else None, stations, diagnostics)
        for table in tables
    ]
    parts, columns = [events for events, _ in read], read[0][1]
    events = _without_copies(parts, tables, diagnostics) if parts[1:] else parts[0]
    if diagnostics.errors or not len(events.visit):
        return Log()
    in_order = (np.diff(events.visit) >= 0).all() and (
        (np.diff(events.rank) >= 0) | (np.diff(events.visit) > 0)
    ).all()
    order = slice(None) if in_order else np.lexsort((events.rank, events.visit))
    visit, rank, station, weight, local, minutes = (values[order] for values in events)
    same, moved = visit[1:] == visit[:-1], station[1:] != station[:-1]
    if not (same & moved).any():
        source = tables[0].source
        diagnostics.error(
            source, "no visit in this log goes from one station to another, so there are no flows."
        )
    _warn_of_ties(tables[0], same & moved & (rank[1:] == rank[:-1]), diagnostics)
    kept = np.r_[True, ~same | moved]
    names = np.array(list(stops), dtype=object)[station[kept]]
    starts = np.flatnonzero(np.r_[True, ~same][kept])
    visits: dict[tuple[str, ...], float] = defaultdict(float)
    spans = pairwise([*starts.tolist(), len(names)])
    for (start, end), count in zip(spans, weight[kept][starts].tolist(), strict=True):
        visits[tuple(names[start:end].tolist())] += count
    most_steps = LONGEST_SEQUENCE // (max(map(len, stops)) + 5)
    timed = Timed(
        local,
        minutes,
        station,
        weight,
        uses=np.flatnonzero(kept),
        visits=np.flatnonzero(np.r_[True, ~same]),
    )
    # A clock alone gives an order, but no dates.
    period = _period(local[local > (_FIRST_DAY + 1) * DAY], tables[0], diagnostics)
    suggested = observed(timed, list(stops), are_ends=marks_ends(tables[0]), columns=columns)
    return Log(list(_programs(visits, max(2, most_steps))), period, suggested)


def _warn_of_ties(table: Table, tied: Array, diagnostics: Diagnostics) -> None:
    """But the rows of a workout all bear the time of its start."""
    if tied.any() and table.columns_with("visit") != table.columns_with("time"):
        what = "step number" if table.columns_with("step") else "time"
        rows = counted(int(tied.sum()), "row")
        diagnostics.warn(
            table.source,
            f"{rows} had the same {what} as the one before; the order of the rows was kept.",
        )


def _period(local: Array, table: Table, diagnostics: Diagnostics) -> str | None:
    if not len(local):
        return None
    if (span := int(local.max() // DAY - local.min() // DAY) + 1) > LONGEST_LIKELY_DAYS:
        text = (
            f"the dates span {span // 365} years. If they were shifted or mistyped, set the Period."
        )
        diagnostics.warn(table.source, text)
    return "day" if span == 1 else f"{span} days"


def _without_copies(parts: list[_Events], tables: list[Table], diagnostics: Diagnostics) -> _Events:
    """Exports overlap, and sheets are copied. An event counts once, in the first table that has it."""
    events = _Events(*(np.concatenate(part) for part in zip(*parts, strict=True)))
    source = np.repeat(np.arange(len(parts)), [len(part.visit) for part in parts])
    same = combined_codes(*(np.unique(values, return_inverse=True)[1] for values in events[:3]))
    copied = source > source[np.unique(same, return_index=True)[1]][same]
    for table, count in zip(
        tables, np.bincount(source[copied], minlength=len(parts)).tolist(), strict=True
    ):
        if count:
            table.skipped["already in another table"] += count
            rows = counted(count, "row")
            diagnostics.warn(
                table.source, f"an earlier table has {rows} of this one too. Each counts once."
            )
    return _Events(*(values[~copied] for values in events))


def _programs(visits: dict[tuple[str, ...], float], most_steps: int) -> Iterator[Program]:
    for number, route in enumerate(sorted(visits, key=visits.__getitem__, reverse=True), 1):
        if len(route) <= most_steps:
            yield Program(f"Visit {number}", visits[route], route)
            continue
        for part, start in enumerate(range(0, len(route) - 1, most_steps - 1), 1):
            yield Program(
                f"Visit {number}, part {part}", visits[route], route[start : start + most_steps]
            )


def _events(
    table: Table,
    stops: dict[str, int],
    known: dict[object, int] | None,
    stations: Register,
    diagnostics: Diagnostics,
) -> tuple[_Events, tuple[str, ...]]:
    """With the columns that say how long they took. `known` numbers the visits across tables, if there are several."""
    rows = LogRows(table, diagnostics)
    station = station_numbers(rows, table.columns_with("station"), stops, stations)
    rows.skip(station < 0, "no station")
    role = next(role for role in GROUP_ROLES if table.columns_with(role))
    visit = _visits(table, role, known, rows)
    rows.skip(visit < 0, f"no {role}")
    times, is_clock = _times(table, rows)
    clock = times if is_clock else None
    if table.columns_with("step"):
        rank = numbers_at(table.column("step"))
        rows.refuse(table.column("step"), np.isnan(rank), "is not a step number")
        rows.skip(np.isnan(rank), "no step number")
    elif times:
        rank = times.absolute
        rows.skip(np.isnan(rank), "no time")
    else:
        rank = np.arange(len(visit), dtype=float)
        diagnostics.warn(
            table.source, "there is no time and no step number, so the rows' own order was assumed."
        )
    if table.by_day:
        day = day_codes(times) if times else np.full(len(visit), -1)
        rows.skip(day < 0, "no time")
        visit = visit.astype(np.int64) * _MOST_PARTS + day
    elif times and table.columns_with("end"):
        visit = _cut_at_absences(table, rows, visit, times)
    _keep_one_row_for_each_step(table, rows, visit, station)
    weight = np.ones(len(visit))
    if table.columns_with("members"):
        weight = np.array(table.numbers("members", diagnostics), dtype=float)
        for position in np.flatnonzero(rows.used & np.isnan(weight))[:1].tolist():
            diagnostics.error(
                table.where_role("members", position), "the count is missing, or is no number."
            )
    rows.report()
    local = clock.local if clock else np.full(len(visit), np.nan)
    minutes, columns = own_minutes(table, visit, station, clock)
    return _Events(
        *(values[rows.used] for values in (visit, rank, station, weight, local, minutes))
    ), columns


def _visits(table: Table, role: str, known: dict[object, int] | None, rows: LogRows) -> Array:
    """People's names match whatever their case and spacing. The codes of visits are taken as they stand."""
    columns = table.columns_with(role)
    codes = visit_codes(columns, table.columns_with("station"))
    for column in columns:
        rows.refuse_faults(column)
    if known is None and (role == "visit" or columns[1:]):
        return codes
    known = {} if known is None else known
    distinct, first = np.unique(codes, return_index=True)
    spelt = text_of if role == "visit" else lambda value: key(text_of(value))
    dates = {
        one: day_codes(times_at([one], first))
        for one in columns[1:]
        if one.profile.content == Content.TIME
    }
    at = first.tolist()
    parts = (
        dates[one].tolist() if one in dates else [spelt(one.values[row]) for row in at]
        for one in columns
    )
    # Without times, nothing says that order 1 of one file is order 1 of another.
    scope = None if table.columns_with("time") else table.id
    numbers = np.array(
        [known.setdefault((scope, name), len(known)) for name in zip(*parts, strict=True)]
    )
    return np.where(codes < 0, -1, numbers[np.searchsorted(distinct, codes)])


def _times(table: Table, rows: LogRows) -> tuple[Times | None, bool]:
    """The times, and whether they are those of a clock."""
    if not (columns := table.columns_with("date") + table.columns_with("time")):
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


def _cut_at_absences(table: Table, rows: LogRows, visit: Array, times: Times) -> Array:
    """Someone who left more than a day before their next row went home, and walked nowhere."""
    used = np.flatnonzero(rows.used)
    order = used[np.lexsort((times.absolute[used], visit[used]))]
    same = np.diff(visit[order]) == 0
    away = same & (
        times.absolute[order][1:] - times_at(table.columns_with("end")).absolute[order][:-1] > DAY
    )
    returns = np.r_[0, np.cumsum(away)]
    stay = np.zeros(len(visit), dtype=np.int64)
    stay[order] = returns - np.maximum.accumulate(np.where(np.r_[True, ~same], returns, 0))
    if away.any():
        told = Answer(
            "",
            {
                "visit": tuple(
                    column.index
                    for column in table.columns_with("person") or table.columns_with("visit")
                )
            },
        )
        text = f'"{table.name_of(table.column("end"))}" shows {counted(int(away.sum()), "absence")} of more than a day.'
        rows.diagnostics.warn(
            table.source, f"{text} Each begins a new stay.{FOR_THAT}{option_line(table, told)}"
        )
    return np.asarray(visit.astype(np.int64) * _MOST_PARTS + stay)


def _keep_one_row_for_each_step(table: Table, rows: LogRows, visit: Array, station: Array) -> None:
    """Where steps overlap, their starts and ends together would make trips that nobody walks."""
    for column in table.columns_with("lifecycle"):
        stage, step = stages_of(column), combined_codes(visit, station)
        earliest = np.full(step.max() + 2, 2)
        np.minimum.at(earliest, step[rows.used], stage[rows.used])
        rows.skip(stage > earliest[step], "another event of a step that is used", quietly=True)

"""What a log's times suggest for waiting: how long a use takes, and the rush. Nothing is used until the user agrees."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.base.units import HOURS_A_DAY
from qapcore.project import Observed
from qapcore.reading.shapes.log_rows import stages_of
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

MINUTE = 60
# The lengths of uses are taken from so many rows, which is plenty for a mean.
MOST_ROWS = 15_000
# A use that is so many times the median was left open.
LEFT_OPEN = 20
# So many uses must end before the next begins, or the end is that of the whole visit.
MOSTLY = 0.7
# An hour belongs to the rush if it has this share of the busiest hour's arrivals.
NEARLY_AS_BUSY = 0.75
# Minutes for each row, and the columns that they come from.
Lengths = tuple[Array, tuple[str, ...]]


class Timed(NamedTuple):
    """Rows in their order: each one's time on the wall, and its own minutes or NaN.

    `uses` and `visits` are the rows at which those begin.
    """

    local: Array
    minutes: Array
    station: Array
    weight: Array
    uses: Array
    visits: Array


def _told_minutes(table: Table, at: Array, times: Times) -> Iterator[Lengths]:
    named = (
        *table.columns_with("end"),
        *(column for column in table.free_columns if column.hints & {Hint.TIME, Hint.END}),
    )
    clocks = [column for column in named if column.profile.content == Content.TIME]
    ends = [
        column
        for column in clocks
        if Hint.END in column.hints or column in table.columns_with("end")
    ]

    def since_the_row(column: Column) -> Array:
        local = times_at([column], at).local
        seconds = local - times.local[at]
        return np.asarray(
            (seconds % DAY if np.nanmax(local, initial=0) < DAY else seconds) / MINUTE
        )

    for end in ends:
        minutes, start = since_the_row(end), table.column("time")
        whole = minutes
        # A later time before the end is when the use began. What came before that was the wait.
        for column in (column for column in clocks if column not in ends):
            rest = whole - since_the_row(column)
            if ((rest > 0) & (rest <= minutes)).sum() > MOSTLY * (minutes > 0).sum():
                minutes, start = rest, column
        yield minutes, (table.name_of(start), table.name_of(end))
    for column in (
        column
        for column in table.free_columns
        if "minutes" in column.claims and has_durations(column)
    ):
        cells = durations_in(column, (column.values[row] for row in at.tolist()))
        usual = minutes_in(column.label) or np.nan
        yield (
            np.array([number_of(value) * (unit or usual) for value, unit in cells]),
            (table.name_of(column),),
        )


def _until_completed(table: Table, visit: Array, station: Array, times: Times) -> Iterator[Lengths]:
    """Where a step has a row for its start, and one for its completion."""
    for column in table.columns_with("lifecycle"):
        rows = slice(MOST_ROWS)
        stage, local = stages_of(column)[rows], times.local[rows]
        order = np.lexsort((stage, local, station[rows], visit[rows]))
        first, then = order[stage[order] < 2][:-1], order[stage[order] < 2][1:]
        ends = (
            (stage[first] < stage[then])
            & (visit[first] == visit[then])
            & (station[first] == station[then])
        )
        minutes = np.full(len(stage), np.nan)
        minutes[first[ends]] = (local[then[ends]] - local[first[ends]]) / MINUTE
        yield minutes, (table.name_of(column),)


def own_minutes(table: Table, visit: Array, station: Array, times: Times | None) -> Lengths:
    """How long each row's use took, where the log says so."""
    minutes, at = (
        np.full(len(visit), np.nan, dtype=np.float32),
        np.arange(min(len(visit), MOST_ROWS)),
    )
    found = (
        (*_until_completed(table, visit, station, times), *_told_minutes(table, at, times))
        if times
        else ()
    )
    minutes[at], columns = next((one for one in found if (one[0] > 0).any()), (np.nan, ()))
    return minutes, columns


def marks_ends(table: Table) -> bool:
    """Is a row's time that at which its use ended?"""
    stages = {
        text_of(one).lower()
        for column in table.columns_with("lifecycle")
        for one in column.profile.coded.distinct
    }
    return ("complete" in stages and "start" not in stages) or Hint.END in table.column(
        "time"
    ).hints


def observed(
    rows: Timed, names: Sequence[str], are_ends: bool, columns: tuple[str, ...]
) -> Observed | None:
    """None unless the rows have times of day."""
    local = rows.local[rows.uses]
    if not np.nan_to_num(local % DAY).any():
        return None
    gaps = np.append(np.diff(local) / MINUTE, np.nan)
    gaps[np.searchsorted(rows.uses, rows.visits) - 1] = np.nan
    own, station = np.add.reduceat(rows.minutes, rows.uses).astype(float), rows.station[rows.uses]
    gaps = np.roll(gaps, 1) if are_ends else gaps
    both = ~np.isnan(own + gaps)
    is_own = bool(both.any() and ((own <= gaps + 1) & (gaps > 0))[both].mean() >= MOSTLY)
    # The rows of a workout may all bear the time of its start.
    is_timed = (gaps > 0).sum() > HALF * (~np.isnan(gaps)).sum()
    minutes = (
        _by_station(station, own if is_own else gaps, names, is_own) if is_own or is_timed else {}
    )
    return Observed(
        minutes,
        columns if is_own else (),
        *_rush(rows.local[rows.visits], rows.weight[rows.visits]),
    )


def _by_station(
    station: Array, minutes: Array, names: Sequence[str], is_own: bool
) -> dict[str, float]:
    """A gap until the next station has a walk and a wait in it, which the median suffers less from."""
    known = np.flatnonzero(minutes > 0)[: 10 * MOST_ROWS]
    known = known[np.argsort(station[known], kind="stable")]
    stations, starts = np.unique(station[known], return_index=True)
    found = {}
    for one, own in zip(stations.tolist(), np.split(minutes[known], starts[1:]), strict=False):
        median = np.median(own)
        found[names[one]] = float(
            f"{own[own <= LEFT_OPEN * median].mean() if is_own else median:.3g}"
        )
    return found


def _rush(local: Array, weight: Array) -> tuple[float, int, int]:
    """Arrivals an hour, the hour at which the rush starts, and its hours. Only days with any visit count."""
    local, weight = local[~np.isnan(local)], weight[~np.isnan(local)]
    by_hour = np.bincount((local % DAY // HOUR).astype(int), weight, HOURS_A_DAY) / len(
        np.unique(local // DAY)
    )
    first = last = int(by_hour.argmax())
    is_busy = by_hour >= NEARLY_AS_BUSY * by_hour.max()
    while last - first + 1 < HOURS_A_DAY and (
        is_busy[(first - 1) % HOURS_A_DAY] or is_busy[(last + 1) % HOURS_A_DAY]
    ):
        first, last = (first - 1, last) if is_busy[(first - 1) % HOURS_A_DAY] else (first, last + 1)
    arrivals = by_hour[np.arange(first, last + 1) % HOURS_A_DAY].mean()
    return float(f"{arrivals:.3g}"), first % HOURS_A_DAY, last - first + 1

"""Deciding whether a person's rows are one stay that lasts for days, or a visit on each day."""

from enum import Enum, auto

import numpy as np

from qapcore.base import Array
from qapcore.reading.roles.long.grouped_rows import GroupedRows, share
from qapcore.reading.roles.long.time_sources import TimeSource
from qapcore.reading.tables import DAY, HOUR, Column

# Each of these shares is of the changes of day within a person's rows.
_CHAINED_SHARE = 0.3  # a row ends within an hour of the next row's start
_OVERNIGHT_SHARE = 0.15  # the next row follows within _MAX_OVERNIGHT_GAP
_ALWAYS_MOVES_SHARE = 0.97  # the new day begins at another station
_SELDOM_BACK_SHARE = 0.2  # the new day begins at the entrance
_MAX_OVERNIGHT_GAP = 6 * HOUR
# A station is the entrance if at least this share of the people begin there.
_ENTRANCE_SHARE = 0.8
# Fewer changes of day, or people, than this show no pattern.
_MIN_CASES = 5
# Daily visits have at least this many moves for each change of day, with at most this median gap.
_MIN_MOVES_PER_DAY = 1.5
_MAX_GAP_WITHIN_VISIT = 0.75 * HOUR


class VisitPattern(Enum):
    """How the rows of one person spread over days."""

    # There is nothing to cut: each person's rows are on one day, or are numbered as one sequence.
    SINGLE_VISIT = auto()
    # A person comes anew on each day, as to a gym.
    DAILY_VISITS = auto()
    # A person stays for days, as in a hospital.
    LONG_STAYS = auto()
    UNCLEAR = auto()


def find_end_time(
    rows: GroupedRows, start: TimeSource, time_sources: list[TimeSource]
) -> TimeSource | None:
    """Return the source of the time at which each row ends, or None if no source shows itself so.

    It is known by often being when the next row starts, on a later day. `rows` must be in order.

    `start` gives the time at which each row starts, and `time_sources` are the candidates. The
    first that fits is returned.
    """
    starts = start.at(rows.positions).local
    is_new_day = rows.differences(starts // DAY) > 0
    for source in time_sources:
        if source is start:
            continue
        ends = source.at(rows.positions).local
        meets_next_start = abs(starts[1:] - ends[:-1]) <= HOUR
        if share(meets_next_start[rows.is_pair][is_new_day]) >= _CHAINED_SHARE:
            return source
    return None


def _enter_only_once(rows: GroupedRows, stations: Array, is_new_day: Array) -> bool:
    """Say whether nearly all people begin at one station, and seldom begin a later day there.

    `stations` has a code for each row, and `is_new_day` a flag for each pair of rows.

    A pair is two consecutive rows of one person. With fewer than five people or changes of day, the
    result is False.
    """
    if min(is_new_day.sum(), rows.group_count) < _MIN_CASES:
        return False
    first_stations = stations[rows.group_starts]
    entrance = np.bincount(first_stations).argmax()
    later_first_stations = stations[1:][rows.is_pair][is_new_day]
    return (
        share(first_stations == entrance) >= _ENTRANCE_SHARE
        and share(later_first_stations == entrance) < _SELDOM_BACK_SHARE
    )


def find_visit_pattern(
    rows: GroupedRows, station: Column, time: TimeSource, has_end_time: bool
) -> VisitPattern:
    """Judge from the times and the moves whether people come anew each day, or stay for days.

    `rows` must be grouped by person and in order. With `has_end_time`, rows over several days are
    always stays.

    `has_end_time` says that a column gives each row's end. The result is SINGLE_VISIT if nobody's
    rows span two days, and UNCLEAR if neither pattern shows.
    """
    rows = rows.take((rows.codes(station) >= 0) & ~np.isnan(time.at(rows.positions).local))
    times = time.at(rows.positions).local
    stations = rows.codes(station)
    # These three have an entry for each pair of rows.
    gaps = rows.differences(times)
    is_move = rows.differences(stations) != 0
    is_new_day = rows.differences(times // DAY) != 0
    nights = int(is_new_day.sum())
    if not nights:
        return VisitPattern.SINGLE_VISIT

    gaps_of_daytime_moves = gaps[is_move & ~is_new_day]
    daytime_moves = len(gaps_of_daytime_moves)
    goes_on_overnight = share(gaps[is_new_day] < _MAX_OVERNIGHT_GAP) >= _OVERNIGHT_SHARE
    always_moves_on = (
        nights >= _MIN_CASES
        and daytime_moves < nights
        and share(is_move[is_new_day]) >= _ALWAYS_MOVES_SHARE
    )
    if (
        has_end_time
        or goes_on_overnight
        or always_moves_on
        or not daytime_moves
        or _enter_only_once(rows, stations, is_new_day)
    ):
        return VisitPattern.LONG_STAYS

    moves_in_sessions = (
        daytime_moves >= _MIN_MOVES_PER_DAY * nights
        and np.median(gaps_of_daytime_moves) <= _MAX_GAP_WITHIN_VISIT
    )
    people_come_back = nights >= rows.group_count / 2
    if moves_in_sessions and people_come_back:
        return VisitPattern.DAILY_VISITS
    return VisitPattern.UNCLEAR

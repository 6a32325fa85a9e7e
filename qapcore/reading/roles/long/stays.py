"""Are a person's rows one stay that lasts for days, or a visit on each day?"""

from enum import Enum, auto

import numpy as np

from qapcore.reading.roles.long.order import Clock
from qapcore.reading.roles.long.rows import Rows, share
from qapcore.reading.tables import DAY, HOUR, Column

OFTEN_CHAINED, OFTEN_OVERNIGHT, ALWAYS_MOVES = 0.3, 0.15, 0.97
ONE_ENTRANCE, SELDOM_BACK = 0.8, 0.2
# Fewer changes of day than this show no pattern.
ENOUGH = 5


class Lasting(Enum):
    ONE_DAY = auto()
    DAILY_VISITS = auto()
    LONG_STAYS = auto()
    UNCLEAR = auto()


def end_of(rows: Rows, clock: Clock, clocks: list[Clock]) -> Clock | None:
    """The time at which a row ends, if that is often when the next begins, on a later day."""
    times = clock.at(rows.at).local
    new_day = rows.steps(times // DAY) > 0

    def meets_the_next(other: Clock) -> bool:
        return (
            share((abs(times[1:] - other.at(rows.at).local[:-1]) <= HOUR)[rows.paired][new_day])
            >= OFTEN_CHAINED
        )

    return next((other for other in clocks if other is not clock and meets_the_next(other)), None)


def lasting(rows: Rows, station: Column, clock: Clock, chained: bool) -> Lasting:
    """`rows` are in their order."""
    rows = rows.take((rows.codes(station) >= 0) & ~np.isnan(clock.at(rows.at).local))
    times, stops = clock.at(rows.at).local, rows.codes(station)
    gaps, moved, new_day = rows.steps(times), rows.steps(stops) != 0, rows.steps(times // DAY) != 0
    nights, moves_by_day = int(new_day.sum()), int((moved & ~new_day).sum())
    if not nights:
        return Lasting.ONE_DAY
    overnight = share(gaps[new_day] < 6 * HOUR) >= OFTEN_OVERNIGHT
    always_moves_on = (
        nights >= ENOUGH and moves_by_day < nights and share(moved[new_day]) >= ALWAYS_MOVES
    )
    entrance = np.bincount(stops[rows.firsts]).argmax()
    first, back = (
        share(some == entrance) for some in (stops[rows.firsts], stops[1:][rows.paired][new_day])
    )
    enters_once = (
        min(nights, len(rows.firsts)) >= ENOUGH and first >= ONE_ENTRANCE and back < SELDOM_BACK
    )
    if chained or overnight or always_moves_on or enters_once or not moves_by_day:
        return Lasting.LONG_STAYS
    in_sessions = moves_by_day >= 1.5 * nights and np.median(gaps[moved & ~new_day]) <= 0.75 * HOUR
    return (
        Lasting.DAILY_VISITS if in_sessions and nights >= len(rows.firsts) / 2 else Lasting.UNCLEAR
    )

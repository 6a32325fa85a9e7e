"""What orders the rows of a group: a step number, else a time, else the file."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from qapcore.base import Array
from qapcore.reading.roles.long import MOST_COLUMNS
from qapcore.reading.roles.long.rows import SAMPLED_ROWS, Rows, share
from qapcore.reading.tables import (
    HALF,
    NEARLY_ALL,
    Column,
    Content,
    Hint,
    Table,
    numbers_at,
    text_of,
    times_at,
)
from qapcore.reading.tables.moments import DAY, Times, looks_like_moment

FEW_DATES, FEWEST_PAIRS = 5, 4
FEW_REPEATS, REGULAR = 0.1, 0.7
# Two orders that differ in fewer of their rows than this are the same but for faults in the data.
SAME_ORDER = 0.1
MOST_CLOCKS = 8
NAMED_TIME = 3
_TIME_HINTS = {Hint.OTHER: -1, Hint.END: 1, Hint.TIME: 2}


@dataclass(eq=False)
class Clock:
    """A column of times, or a date's column and a clock's."""

    columns: tuple[Column, ...]
    _read: dict[bytes, Times] = field(default_factory=dict)

    def at(self, positions: Array) -> Times:
        in_order = np.sort(positions)
        if (known := in_order.tobytes()) not in self._read:
            self._read[known] = times_at(self.columns, in_order)
        return self._read[known].take(np.searchsorted(in_order, positions))

    @cached_property
    def spread(self) -> Array:
        """Times from all over the table."""
        count = len(self.columns[0].values)
        local = self.at(np.arange(0, count, -(-count // (SAMPLED_ROWS // 4)))).local
        return np.asarray(local[~np.isnan(local)])

    @property
    def words(self) -> int:
        return min(map(_time_words, self.columns))


def _time_words(column: Column) -> int:
    hinted = next((points for hint, points in _TIME_HINTS.items() if hint in column.hints), 0)
    return NAMED_TIME if column.claims.keys() & {"time", "date"} else hinted


def is_time(column: Column) -> bool:
    """A number is a time under a header that says so, or if all are dates such as 20260302."""
    profile = column.profile
    if profile.content != Content.NUMBER:
        return profile.content == Content.TIME
    dates = len(profile.sample) > FEW_DATES and all(
        len(text_of(value)) == len("20260302") for value in profile.sample
    )
    return (dates or _time_words(column) > 0) and all(map(looks_like_moment, profile.sample))


def clocks_of(table: Table) -> list[Clock]:
    """A date without hours is joined with each column of hours alone."""
    told = table.all("date") + table.all("time")
    if told[1:] or table.told.get("time") == ():
        return [Clock(tuple(told))] if told else []
    others = [*table.free[:MOST_COLUMNS], *table.all("visit")]
    columns = dict.fromkeys(
        [*told, *(one for one in others if one.profile.filled_share >= HALF and is_time(one))]
    )
    single = [clock for clock in (Clock((column,)) for column in columns) if len(clock.spread)]
    single = [
        one
        for one in single
        if np.ptp(one.spread) or (one.spread % DAY).any() or one.columns[0] in told
    ]
    hours = [
        clock
        for clock in single
        if clock.spread.max() < DAY and (clock.words >= 0 or clock.columns[0] in told)
    ]
    found = []
    for clock in (clock for clock in single if clock.spread.max() >= DAY):
        wants_hours = (
            hours and not (clock.spread % DAY).any() and clock.columns[0] not in table.all("time")
        )
        found += [Clock(clock.columns + hour.columns) for hour in hours] if wants_hours else [clock]
    if told:
        return [clock for clock in found if told[0] in clock.columns][:1] or [Clock(tuple(told))]
    return (found or hours)[:MOST_CLOCKS]


def is_local(rows: Rows, clock: Clock) -> bool:
    """Are the rows of a group much closer in time than rows taken at random would be?"""
    own = clock.at(rows.at).local
    known = rows.take(~np.isnan(own))
    if known.paired.sum() < FEWEST_PAIRS or not len(clock.spread):
        return False
    by_chance = np.resize(np.random.default_rng(0).permutation(clock.spread), len(known.at))
    gaps, usual = (
        known.steps(times[known.ranking(times)]) for times in (own[~np.isnan(own)], by_chance)
    )
    # A gap is compared with those of chance by rank, so that the unit and the breaks between days do not matter.
    shorter = np.searchsorted(np.sort(usual), gaps, "right") + np.searchsorted(
        np.sort(usual), gaps, "left"
    )
    return bool(shorter.mean() / (2 * len(usual)) < 0.5 - max(0.1, 1 / np.sqrt(len(gaps))))


def step_words(column: Column) -> int:
    """2 for a header that says so, 1 for a hint, and less than 0 for one that says otherwise."""
    hints, roles = column.hints, column.claims
    if "step" in roles:
        return 2 if roles["step"] < 2 else 1
    if hints & {Hint.STATION, Hint.PLACE} or roles.keys() & {"station", "members", "batch size"}:
        return -1
    return 1 if Hint.STEP in hints else -1 if hints & {Hint.OTHER, Hint.COUNT, Hint.TIME} else 0


@dataclass
class Counter:
    """A column of numbers, as it runs within the groups."""

    column: Column
    values: Array
    repeats: float
    starts_alike: bool
    even: bool

    @property
    def counts_up(self) -> bool:
        return self.repeats <= FEW_REPEATS and self.starts_alike and self.even


def counters_of(table: Table, rows: Rows, apart: list[Column]) -> list[Counter]:
    """The columns that could number the steps, those with the best headers first."""
    found = []
    for column in table.all("step") if "step" in table.told else table.free[:MOST_COLUMNS]:
        named = "step" in table.told or step_words(column) > 0
        if column in apart or not (
            named or (step_words(column) == 0 and column.profile.has_few_whole_numbers)
        ):
            continue
        values = numbers_at(column, rows.at)
        if share(np.isnan(values)) > HALF and "step" not in table.told:
            continue
        known = rows.take(~np.isnan(values))
        rising = values[~np.isnan(values)]
        rising = rising[known.ranking(rising)]
        gaps = known.steps(rising)
        enough = len(gaps) >= (1 if named else 4) and gaps.any()
        alike = enough and share(rising[known.firsts] == rising.min()) >= REGULAR
        even = enough and share(gaps[gaps > 0] == np.median(gaps[gaps > 0])) >= REGULAR
        # Steps count 1, 2, 3 or 10, 20, 30. Repetitions that go 8, 10, 12 only rise.
        even = even and (named or rising.min() in (0, 1, np.median(gaps[gaps > 0])))
        found.append(Counter(column, values, share(gaps == 0), bool(alike), bool(even)))
    return sorted(found, key=lambda counter: -step_words(counter.column))


def differ(rows: Rows, first: Array, second: Array) -> bool:
    return share(rows.ranking(first) != rows.ranking(second)) > SAME_ORDER


@dataclass
class Order:
    """`open_steps` and `open_clocks` hold the candidates, where none is clearly the one."""

    step: Counter | None = None
    clock: Clock | None = None
    clock_varies: bool = False
    local: bool = False
    believed: bool = True
    open_steps: list[Column] = field(default_factory=list)
    open_clocks: list[Clock] = field(default_factory=list)

    @property
    def counts_up(self) -> bool:
        return bool(self.step and self.step.counts_up)

    def sorted(self, rows: Rows) -> Rows:
        if self.clock and not self.step:
            return rows.take(rows.ranking(self.clock.at(rows.at).absolute))
        return rows.take(rows.ranking(self.step.values)) if self.step else rows


def order_of(table: Table, rows: Rows, clocks: list[Clock], counters: list[Counter]) -> Order:
    order = _by_time(rows, clocks, told=bool(table.all("time")))
    if "step" in table.told:
        order.step = next(iter(counters), None)
    elif not table.all("time") or not order.clock_varies:
        _by_step(rows, counters, order)
    if order.step:
        order.open_clocks, order.clock = [], order.clock if order.believed else None
        order.clock_varies &= order.believed
    return order


def _by_time(rows: Rows, clocks: list[Clock], told: bool) -> Order:
    """A time is believed for its header, if the file follows it either way, or if it keeps each group together."""
    times = {clock: clock.at(rows.at).absolute for clock in clocks}
    local = {clock: is_local(rows, clock) for clock in clocks}
    varying, points = [], {}
    for clock in clocks:
        gaps = np.nan_to_num(rows.steps(times[clock]))
        gaps = gaps[gaps != 0]
        followed = len(gaps) >= FEWEST_PAIRS and max(share(gaps > 0), share(gaps < 0)) >= NEARLY_ALL
        points[clock] = clock.words + 2 * (told or followed or local[clock] or not len(gaps))
        varying += [clock] * bool(len(gaps))
    ranked = sorted(
        clocks, key=lambda clock: (-points[clock], np.nanmin(times[clock], initial=np.inf))
    )
    believed = [clock for clock in ranked if clock in varying and points[clock] > 1]
    if believed and points[believed[0]] >= points[ranked[0]] - 1:
        best = believed[0]
        rivals = [
            one
            for one in believed[1:]
            if points[one] == points[best] and differ(rows, times[one], times[best])
        ]
        return Order(None, best, True, local[best], open_clocks=[best, *rivals] if rivals else [])
    steady = next((clock for clock in ranked if clock not in varying), None)
    doubtful = [
        clock for clock in varying if clock.words >= 0 and differ(rows, times[clock], rows.at)
    ]
    if doubtful and not (steady and steady.words > 1):
        return Order(
            None,
            doubtful[0],
            True,
            believed=False,
            open_clocks=[*doubtful, steady] if steady else doubtful,
        )
    chosen = steady or next((clock for clock in ranked if clock.words >= 0), None)
    return Order(None, chosen, chosen in varying, bool(chosen and local[chosen]))


def _by_step(rows: Rows, counters: list[Counter], order: Order) -> None:
    def numbers_rows(counter: Counter) -> bool:
        return counter.column.profile.distinct_share == 1 and len(rows.firsts) > 1

    unique = [counter for counter in counters if counter.repeats <= FEW_REPEATS]
    named = [
        one
        for one in unique
        if step_words(one.column) > 0 and not (order.clock_varies and numbers_rows(one))
    ]
    regular = [counter for counter in unique if counter.counts_up]
    # A header alone does not overrule the time, unless it leaves no doubt.
    sure = [
        one
        for one in named
        if one.counts_up or not order.clock_varies or step_words(one.column) > 1
    ]
    if fitting := sorted(sure, key=lambda counter: not counter.counts_up) or regular:
        order.step = fitting[0]
        rivals = [
            one.column
            for one in regular
            if not sure and differ(rows, one.values, fitting[0].values)
        ]
        order.open_steps = [fitting[0].column, *rivals] if rivals else []
    elif not order.clock_varies:
        scattered = share(rows.steps(rows.at) > 1) > HALF
        if not scattered:
            patterned = [one for one in unique if one.starts_alike or not np.nansum(one.values % 5)]
            unique = patterned if len(rows.firsts) > 2 else []
        order.open_steps = [
            counter.column for counter in unique if differ(rows, counter.values, rows.at)
        ]

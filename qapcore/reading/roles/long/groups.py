"""Which column gathers the rows into visits, people or programs."""

import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.reading.roles.long import CLEARLY_AHEAD, CLOSE_LOOK_ROWS, MOST_COLUMNS, stations
from qapcore.reading.roles.long.order import Clock, Counter, Order, counters_of, is_time, order_of
from qapcore.reading.roles.long.rows import SAMPLED_ROWS, Rows, share
from qapcore.reading.tables import (
    GROUP_ROLES,
    Column,
    Content,
    Hint,
    Table,
    is_period,
    number_of,
    text_of,
    words_of,
)
from qapcore.reading.tables.events import (
    day_codes,
    filled_down,
    group_codes,
    heads_its_rows,
    joined,
    visit_codes,
)
from qapcore.reading.tables.profile import HALF, NEARLY_ALL, SPARSE
from qapcore.reading.tables.vocabulary import heads_a_program

LARGEST_FIRST_STEP, IN_DAILY_GROUPS = 10, 0.8
NAMED, HINTED, MISNAMED = 5, 4, -3
HOLDS_TOGETHER, COUNTS_ITS_STEPS = 3, 4
MOST_TRIED = 8
# With fewer rows, it says little that a group does not hold together.
ENOUGH_ROWS = 40
FAULTY_SHARE = 0.02
_PART_OF_A_NAME = re.compile(
    r"(?:first|last|given|family|sur|fore|vor|nach) ?name|prenom|nom|nombre|apellidos?"
)


@dataclass(eq=False)
class Grouping:
    """`role` is what the header says that a group is. `daily` says that the steps start anew each day."""

    columns: list[Column]
    codes: Array
    role: str | None
    words: int
    rows: Rows
    counters: list[Counter]
    order: Order
    stations: list[stations.Candidate]
    evidence: int
    daily: bool

    @property
    def points(self) -> float:
        return (
            self.words
            + self.evidence
            + _looks_like_identifier(self.columns[0])
            + self.stations[0].points
        )

    def straying(self, other: "Grouping") -> float:
        """0 if each of its groups is part of one of the other's, as an admission is of a patient's rows."""
        return share(self.rows.steps(other.codes[self.rows.at]) != 0)

    def is_nested_with(self, other: "Grouping") -> bool:
        return min(self.straying(other), other.straying(self)) < FAULTY_SHARE


def claim_of(column: Column) -> tuple[str | None, int]:
    """The role that the header claims, and the points that this is worth."""
    hints, roles = column.hints, column.claims
    if is_time(column) or ("program" not in roles and is_period("", column.profile.sample)):
        return "visit", -1
    if heads_a_program(column.header):
        return "program", NAMED
    if roles.get("person") == 0:
        return "visit" if Hint.VISIT in hints else "person", NAMED
    if "person" in roles or "program" in roles:
        return None, 1
    if hints & {Hint.OTHER, Hint.STATION, Hint.PLACE, Hint.COUNT, Hint.FROM} or "members" in roles:
        return None, MISNAMED
    for role, hint in (("visit", Hint.VISIT), ("person", Hint.PERSON), ("program", Hint.PROGRAM)):
        if hint in hints:
            return role, HINTED
    return None, MISNAMED if hints - {Hint.TO} else 0


def _claims(columns: list[Column], timed: bool) -> dict[Column, tuple[str | None, int]]:
    """Where several headers make a claim, a visit's comes first, then in a log a person's, and else a program's."""
    claims = {column: claim_of(column) for column in columns}
    known = [column.claims for column in columns]
    routed = not timed or any("members" in roles for roles in known)
    rivals = [one for one in columns if claims[one][1] >= HINTED and not _may_be_steps(one)]
    usual = "program" if routed else "person"
    leaders = [one for one in rivals if claims[one][0] == "visit"] or [
        one for one in rivals if claims[one][0] == usual
    ]
    # "Name" or "ID" is a claim too, beside a column that is plainly the stations.
    if any(roles.keys() & {"station", "activity"} for roles in known):
        vague = [column for column in columns if claims[column][1] == 1][:1]
        claims |= dict.fromkeys(vague, (usual, HINTED if leaders else NAMED))
        leaders = leaders or vague
    if first := max(leaders, key=lambda column: claims[column][1], default=None):
        role, words = claims[first]
        claims[first] = role, words + CLEARLY_AHEAD * (words == NAMED)
    return claims


def _may_be_steps(column: Column) -> bool:
    """ "Order" heads the numbers of orders, and the order of steps too."""
    numbered = "step" in column.claims and column.profile.whole
    return numbered and any(number_of(one) <= LARGEST_FIRST_STEP for one in column.profile.sample)


def _looks_like_identifier(column: Column) -> bool:
    """The same few letters before a number, or one length and many digits."""
    texts = list(map(text_of, column.profile.sample))
    stems = {re.sub(r"\d+", "0", text) for text in texts}
    alike = len(stems) == 1 or len(set(map(len, texts))) == 1
    round_figures = column.profile.whole and all(text[-1] in "05" for text in texts)
    numbered = all(len(text) > 2 and re.search(r"\d", text) for text in texts)
    return alike and numbered and not round_figures and not is_time(column)


def _stands_together(codes: Array) -> bool:
    """Do the rows of each group follow one another in the file?"""
    codes = codes[codes >= 0]
    groups = np.count_nonzero(np.bincount(codes))
    return bool((codes[1:] == codes[:-1]).sum() >= 0.9 * (len(codes) - groups) > 0)


def groupings(table: Table, clocks: list[Clock]) -> list[Grouping]:
    """Each way of grouping under which some column could hold stations, the best first."""
    for told_role in GROUP_ROLES:
        if told := table.all(told_role):
            codes = visit_codes(told, table.all("station"))
            return list(
                filter(
                    None, [_tried(table, clocks, _Option(NAMED, 0, told, codes, told_role, NAMED))]
                )
            )
    claims = _claims(columns := table.free[:MOST_COLUMNS], timed=bool(clocks))
    # Where a header or runs of an identifier show the groups, only a column with runs can do better.
    long = columns if len(table.lines) > CLOSE_LOOK_ROWS else []
    runs = (one.profile.has_runs and _looks_like_identifier(one) for one in long)
    shown = any(words >= HINTED for _, words in claims.values())
    if len(table.lines) > SAMPLED_ROWS and (shown or any(runs)):
        columns = [one for one in columns if claims[one][1] > 0 or one.profile.has_runs]
    options = [_option(one, *claims[one], is_first=one is table.columns[0]) for one in columns]
    if (
        len(
            names := [
                column
                for column in table.free
                if _PART_OF_A_NAME.fullmatch(words_of(column.header))
            ]
        )
        == 2
    ):
        options = [option for option in options if option and option.columns[0] not in names]
        options.append(_Option(NAMED, 0, names, visit_codes(names, []), "person", HINTED))
    ranked = sorted(filter(None, options), key=lambda option: option[:2], reverse=True)
    if ranked and ranked[0].promise >= HINTED + HOLDS_TOGETHER:
        ranked = [
            one for one in ranked if one.promise >= HOLDS_TOGETHER or one.groups > ranked[0].groups
        ]
    found = [one for option in ranked[:MOST_TRIED] if (one := _tried(table, clocks, option))]
    local = (
        one.order.local and one.words >= 0 and _looks_like_identifier(one.columns[0])
        for one in found
    )
    if len(table.lines) > ENOUGH_ROWS and any(local):
        # A badge names a person, but rows taken at random would be as close in time as its rows are.
        for scattered in (one for one in found if one.evidence <= 0 and one.words > 0):
            scattered.words = 0
    if any(one.evidence >= HOLDS_TOGETHER + COUNTS_ITS_STEPS for one in found):
        found = [one for one in found if one.evidence > 0 or one.words >= NAMED]
    return sorted(found, key=lambda grouping: -grouping.points)


class _Option(NamedTuple):
    """`promise` is the points that are quick to tell."""

    promise: int
    groups: int
    columns: list[Column]
    codes: Array
    role: str | None
    words: int


def _option(column: Column, role: str | None, words: int, is_first: bool) -> _Option | None:
    profile = column.profile
    if profile.content == Content.EMPTY or (
        column.is_numeric and not (profile.whole or role or words > 0)
    ):
        return None
    codes = group_codes(column)
    heads = (words > 0 or is_first) and heads_its_rows(codes)
    codes = filled_down(codes) if heads else codes
    repeats = heads or (profile.filled_share > SPARSE and profile.distinct_share < 1)
    if not repeats or (profile.distinct < 2 and words < NAMED):
        return None
    promise = words + HOLDS_TOGETHER * _stands_together(codes) + _looks_like_identifier(column)
    return _Option(promise, profile.distinct, [column], codes, role, words)


def _tried(table: Table, clocks: list[Clock], option: _Option) -> Grouping | None:
    _, _, columns, codes, role, words = option
    rows = Rows.of(codes)
    if rows.explained <= (0 if words >= NAMED else 0.2):
        return None
    counters = counters_of(table, rows, columns)
    order, daily = order_of(table, rows, clocks, counters), False
    together = _stands_together(codes)
    clock = order.clock if order.clock_varies and role != "visit" else None
    if clock and (days := _by_day(rows, clock)).explained > IN_DAILY_GROUPS:
        together |= share(days.steps(days.at) == 1) >= NEARLY_ALL
        if not order.counts_up:
            each_day = counters_of(table, days, columns)
            by_day = order_of(table, days, clocks, each_day)
            if daily := bool(by_day.counts_up and by_day.clock and not by_day.clock_varies):
                rows, counters, order = days, each_day, by_day
    apart = [*columns, *(one for clock in clocks for one in clock.columns)]
    apart += [order.step.column] if order.step else []
    is_routing = role == "program" and bool(order.step or not order.clock_varies)
    if not (found := stations.candidates(table, order.sorted(rows), apart, is_routing)):
        return None
    # The sets of one exercise count up each day too, so that is a sign only where the header names a person.
    evidence = COUNTS_ITS_STEPS * (order.counts_up and (words > 0 or not daily))
    evidence += HOLDS_TOGETHER * (together or order.local)
    evidence -= HOLDS_TOGETHER * (
        rows.explained * share(codes >= 0) < HALF or (words <= 0 and _is_a_flag(codes))
    )
    return Grouping(columns, codes, role, words, rows, counters, order, found, int(evidence), daily)


def _by_day(rows: Rows, clock: Clock) -> Rows:
    days = Rows(rows.at, joined(rows.group, day_codes(clock.at(rows.at))))
    return days.take(days.ranking(rows.at))


def _is_a_flag(codes: Array) -> bool:
    """One value on most rows, or three on nearly all, hold together by themselves."""
    sizes = np.sort(np.bincount(codes[codes >= 0]))
    return len(codes) > ENOUGH_ROWS and bool(
        sizes[-1] > 0.5 * len(codes) or sizes[-3:].sum() > 0.9 * len(codes)
    )


def finest(best: Grouping, others: list[Grouping]) -> Grouping:
    """An admission within a patient, a work order within a product, a workout within a plan."""
    for other in others:
        if other.role == best.role and other.words < best.words:
            continue
        numbered = (
            best.order.step
            and best.order.step.counts_up
            and not best.order.step.repeats
            and not best.daily
        )
        settled = numbered or (best.role == "visit" and best.words > 0 and other.role != "visit")
        sound = other.evidence >= HOLDS_TOGETHER and (other.words >= 0 or other.role == "visit")
        whole = other.rows.explained * share(other.codes >= 0) >= (0.6 if other.words > 0 else 0.9)
        finer = other.straying(best) < min(FAULTY_SHARE, best.straying(other))
        if (
            finer
            and sound
            and whole
            and not settled
            and best.stations[0].column is other.stations[0].column
        ):
            best = other
    return best

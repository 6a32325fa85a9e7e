"""From the evidence on a long table to its roles, doubts and questions."""

import re
from itertools import permutations

import numpy as np

from qapcore.reading.roles.columns import has_arrows, mostly, names_a_count
from qapcore.reading.roles.counts import could_count, looks_like_demand, take_counts
from qapcore.reading.roles.long import CLEARLY_AHEAD, groups, stations
from qapcore.reading.roles.long.groups import Grouping
from qapcore.reading.roles.long.order import NAMED_TIME, Clock, clocks_of, step_words
from qapcore.reading.roles.long.rows import Rows, share
from qapcore.reading.roles.long.stations import OFTEN_STAYS
from qapcore.reading.roles.long.stays import Lasting, end_of, lasting
from qapcore.reading.roles.questions import ask, doubt_between
from qapcore.reading.tables import (
    DAY,
    GAPPY,
    GROUP_ROLES,
    HALF,
    NEARLY_ALL,
    Column,
    Hint,
    Kind,
    Table,
    joined,
    text_of,
)
from qapcore.reading.tables.doubts import Answer, Doubt, Fit, Question

HARDLY_EVER, UNLIKE_STATIONS = 0.05, -3
# The transitions of IEEE 1849's standard lifecycle.
_TRANSITIONS = re.compile(
    r"(?i)start|complete|schedule|(?:re)?assign|suspend|resume|withdraw|(?:auto|manual)skip|(?:ate|pi)_abort|unknown"
)


def long_table(table: Table) -> Kind | None:
    if len(table.lines) < 2 or any(map(_holds_routes, table.free)):
        return None
    _take_lifecycle(table)
    clocks = clocks_of(table)
    if not (options := groups.groupings(table, clocks)):
        return None
    best = groups.finest(options[0], options[1:])
    rows = best.order.sorted(best.rows)
    ranked, leg = _without_echoes(best, rows)
    if leg and not table.told:
        return _as_trips(table, *leg)
    station = _take_station(table, ranked)
    table.weight = best.points
    refined = best is not options[0] and _is_in_known_words(options[0], station.column)
    table.fit = Fit.SURE if refined else _fit(table, best, station)
    if table.fit == Fit.NONE:
        return None
    kind = _take_group(table, best, options)
    _take_order(table, best, station.column, kind)
    if kind == Kind.STEP_ROWS:
        take_counts(table)
        _join_customer(table, best)
        return kind
    if best.role != "visit":
        _cut_into_days_or_not(table, best, rows, clocks)
    for column in (one for one in table.free if could_count(one) and Hint.COUNT in one.hints):
        if "members" not in table.told and rows.is_constant(column):
            text = f'each visit counts once, and "{column.label}" was not used.'
            table.doubts.append(
                Doubt(text, Answer(f"Count by {column.label}", {"members": (column.index,)}))
            )
    return kind


def _join_customer(table: Table, best: Grouping) -> None:
    """A routing that is given again for each customer, with that customer's demand."""
    if "program" in table.told or not table.all("step") or not table.all("members"):
        return
    steps = joined(best.codes, table.column("step").profile.codes)
    for column in (one for one in table.free if Hint.PERSON in one.hints):
        if (
            len(np.unique(steps))
            < len(np.unique(joined(steps, column.profile.codes)))
            == len(steps)
        ):
            table.give("program", column)
            return


def _holds_routes(column: Column) -> bool:
    """Each row is then a whole program. "Pathway" can head names such as P-17 as well as routes."""
    roles = column.claims
    if "sequence" not in roles or "station" in roles or column.profile.distinct_share < HALF:
        return False
    if "program" in roles:
        return has_arrows(column)
    return mostly(column.filled_head, lambda value: re.search(r"\w\s*[,;|→>–-]\W*\w", str(value)))


def _take_lifecycle(table: Table) -> None:
    for column in table.free if "lifecycle" not in table.told else ():
        values = {text_of(value).lower() for value in column.profile.sample}
        if {"start", "complete"} <= values and all(map(_TRANSITIONS.fullmatch, values)):
            table.give("lifecycle", column)
            return


def _without_echoes(
    best: Grouping, rows: Rows
) -> tuple[list[stations.Candidate], tuple[Column, Column] | None]:
    """A previous ward adds nothing to the ward, unless it says where a visit came from: then each row is a trip."""
    ranked = best.stations
    pairs = [
        pair
        for pair in permutations([one.column for one in ranked[:6]], 2)
        if stations.follows(rows, *pair)
    ]
    echoes = [
        earlier
        for earlier, _ in pairs
        if share(rows.codes(earlier)[rows.firsts] >= 0) < HARDLY_EVER
    ]
    ranked = [one for one in ranked if one.column not in echoes] or ranked
    return ranked, next(
        (pair for pair in pairs if pair[0] not in echoes and ranked[0].column in pair), None
    )


def _as_trips(table: Table, start: Column, end: Column) -> Kind:
    table.roles, table.fit = {"from": [start], "to": [end]}, Fit.LIKELY
    return Kind.FLOW_LIST


def _take_station(table: Table, ranked: list[stations.Candidate]) -> stations.Candidate:
    best = ranked[0]
    if "station" in table.told:
        return best
    synonyms = [
        one
        for one in ranked[1:4]
        if one.words >= 0 and stations.are_synonyms(best.column, one.column)
    ]
    # Of a thing and the place that it has today, the thing is what can move.
    if Hint.PLACE in best.column.hints and best.words < stations.HINTED:
        best = next((one for one in synonyms if one.words >= stations.SUGGESTED), best)
    others = [one for one in ranked if one is not best]
    rivals = [one for one in others if one not in (ranked[0], *synonyms)]
    close = any(one.points > ranked[0].points - CLEARLY_AHEAD for one in rivals)
    table.give("station", best.column)
    if close or (best.points < -1 and (others or not best.column.is_text)):
        ask(table, "station", [best.column, *(one.column for one in others[:8])])
        return best
    sensible = (one for one in others if one.words > 1 or (one.points >= 0 and one.column.is_text))
    for one in list(sensible)[:2]:
        doubt_between(table, "station", best.column, one.column)
    return best


def _fit(table: Table, best: Grouping, station: stations.Candidate) -> Fit:
    """Names under repeated names may as well be a demand by customer, so there must be a sign of a sequence."""
    order = best.order
    if "station" in table.told and table.told.keys() & {*GROUP_ROLES}:
        return Fit.LIKELY
    if _may_list_stations(table, best, station.column):
        return Fit.POSSIBLE
    if _is_in_known_words(best, station.column):
        return Fit.SURE
    if best.words + best.evidence < 1 or station.points < UNLIKE_STATIONS:
        promising = (order.clock and station.points >= 0) or best.evidence > groups.COUNTS_ITS_STEPS
        return Fit.POSSIBLE if table.told or table.told_kind or promising else Fit.NONE
    if best.words < 0 and best.role == "visit" and not _is_a_diary(best, station):
        return Fit.POSSIBLE
    picked = best.role == "visit" and best.words > 0 and station.words >= stations.SUGGESTED
    named = station.words > stations.SUGGESTED and best.role
    sequence = order.step or order.clock_varies or station.in_sets or picked or named
    return Fit.LIKELY if sequence and not _is_a_full_cross(best, station) else Fit.POSSIBLE


def _may_list_stations(table: Table, best: Grouping, station: Column) -> bool:
    """Each station once, under a family or beside the place that it has now."""
    if best.order.clock_varies:
        return False
    counted = names_a_count(table.free) or best.columns[0].profile.filled_share < GAPPY
    in_families = (
        not counted
        and best.role not in ("visit", "person")
        and best.columns[0].claims.get("program", 2) >= 2
    )
    placed = any(column.claims.keys() & {"current location", "fixed"} for column in table.free)
    return station.profile.distinct_share == 1 and (placed or (in_families and not best.order.step))


def _is_in_known_words(best: Grouping, station: Column) -> bool:
    group, order = best.columns[0].claims, best.order
    enough = NAMED_TIME - (best.words >= groups.NAMED and order.clock_varies)
    timed = "person" in group and order.clock and order.clock.words >= enough
    routed = best.role == "program" or ("program" in group and order.step)
    return bool(group and station.claims.keys() & {"station", "activity"} and (timed or routed))


def _is_a_diary(best: Grouping, station: stations.Candidate) -> bool:
    """Rows under one date are one visit if they follow a clock or repeat in sets. A census by day does neither."""
    clock = best.order.clock
    repeats = share(best.rows.steps(best.rows.codes(station.column)) == 0) > OFTEN_STAYS
    hours = bool(clock and (clock.spread % DAY).any()) and not _is_a_full_cross(
        best, station._replace(words=0)
    )
    return repeats or hours


def _is_a_full_cross(best: Grouping, station: stations.Candidate) -> bool:
    """Every group has every name once and in one order, as products under each month of a forecast."""
    rows = best.order.sorted(best.rows)
    names, stops = station.column.profile.distinct, rows.codes(station.column)
    same = (
        len(stops) == names * len(rows.firsts) and (stops.reshape(-1, names) == stops[:names]).all()
    )
    return bool(same and (station.words <= 0 or Hint.GOODS in station.column.hints))


def _holds_programs(table: Table, best: Grouping) -> bool:
    """A program is followed by many, and has a count. A visit happened once."""
    order = best.order
    if table.told_kind or table.all("time") or best.daily:
        return table.told_kind == Kind.STEP_ROWS
    if best.role == "program":
        counted = table.all("members") or names_a_count(table.free)
        return bool(counted or order.step or not order.clock_varies)
    figures = (
        column for column in table.free if could_count(column) and best.rows.is_constant(column)
    )
    routing = order.step and any(looks_like_demand(column, order.step.column) for column in figures)
    return best.role is None and bool(not order.clock or routing)


def _take_group(table: Table, best: Grouping, options: list[Grouping]) -> Kind:
    programs = _holds_programs(table, best)
    if not any(map(table.all, GROUP_ROLES)):
        role = (
            "program"
            if programs
            else "person"
            if best.role != "visit" and best.order.clock
            else "visit"
        )
        table.give(role, *best.columns)
        least = min(best.words, 0 if best.words > 0 else -1)
        rivals = [one for one in options if not one.is_nested_with(best) and one.words >= least]
        close = any(one.points > options[0].points - CLEARLY_AHEAD for one in rivals)
        if close or (table.fit == Fit.POSSIBLE and best.words < groups.HINTED):
            ask(
                table,
                role,
                [*best.columns, *(one.columns[0] for one in options if one is not best)],
            )
    return Kind.STEP_ROWS if programs else Kind.VISIT_LOG


def _take_order(table: Table, best: Grouping, station: Column, kind: Kind) -> None:
    order = best.order
    if "step" not in table.told:
        step = order.step.column if order.step else _named_step(best, station, kind)
        if step:
            table.give("step", step)
        if (rivals := [one for one in order.open_steps if one is not station]) and not (
            step and len(rivals) < 2
        ):
            ask(table, "step", rivals, "none: the rows are in order")
    needs_time = kind == Kind.VISIT_LOG and not table.all("time")[1:]
    if order.clock and needs_time and (order.clock.columns[1:] or "date" not in table.told):
        table.roles |= {
            role: table.by_index(indexes) for role, indexes in _told_of(order.clock).items()
        }
        if order.open_clocks:
            named = (
                (" and ".join(map(table.name_of, one.columns)), _told_of(one))
                for one in order.open_clocks
            )
            answers = [Answer(label, roles, names_columns=True) for label, roles in named]
            none = Answer("none: the rows are in order", {"time": ()})
            table.questions.append(Question("Which column says when it was?", (*answers, none)))


def _told_of(clock: Clock) -> dict[str, tuple[int, ...]]:
    *date, time = (column.index for column in clock.columns)
    return {"date": (date[0],), "time": (time,)} if date else {"time": (time,)}


def _named_step(best: Grouping, station: Column, kind: Kind) -> Column | None:
    """A step number may repeat for the rows of one station. In a program, a clash is reported where it stands."""
    for counter in (
        one for one in best.counters if one.column is not station and not best.order.clock_varies
    ):
        ranking = best.rows.ranking(counter.values)
        rows, words = best.rows.take(ranking), step_words(counter.column)
        tied, moved = rows.steps(counter.values[ranking]) == 0, rows.steps(rows.codes(station)) != 0
        agrees = (
            counter.starts_alike
            and (words > 0 or counter.even)
            and share(tied == ~moved) >= NEARLY_ALL
        )
        if agrees or (words > 1 and kind == Kind.STEP_ROWS):
            return counter.column
    return None


def _cut_into_days_or_not(table: Table, best: Grouping, rows: Rows, clocks: list[Clock]) -> None:
    clock, who = best.order.clock, tuple(column.index for column in best.columns)
    if clock is None or table.all("visit"):
        return
    end = end_of(rows, clock, clocks)
    verdict = lasting(rows, table.column("station"), clock, chained=bool(end or table.all("end")))
    if best.daily or best.order.counts_up:
        verdict = Lasting.DAILY_VISITS if best.daily else Lasting.ONE_DAY
    if verdict == Lasting.ONE_DAY:
        return
    name = "+".join(map(table.name_of, best.columns))
    whole = Answer("One sequence, however many days it lasts", {"visit": who})
    daily = Answer("A new visit on each day", {"visit": (*who, clock.columns[0].index)})
    table.by_day = verdict != Lasting.LONG_STAYS
    if verdict == Lasting.UNCLEAR and best.role is None:
        table.questions.append(Question(f'What are the rows of one "{name}"?', (whole, daily)))
    elif table.by_day:
        table.doubts.append(
            Doubt(f'the rows of each "{name}" were cut into days, each a visit of its own.', whole)
        )
    else:
        if end and not end.columns[1:] and "end" not in table.told:
            table.give("end", *end.columns)
        table.doubts.append(
            Doubt(f'the stays last for days, so the rows of each "{name}" are one sequence.', daily)
        )

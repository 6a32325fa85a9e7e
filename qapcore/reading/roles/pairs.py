"""Recognisers of matrices and lists of pairs."""

import itertools
import operator
import re

from qapcore.base import key
from qapcore.reading.roles.columns import has_times, is_entry, mostly, numeric, take, wordy
from qapcore.reading.roles.questions import ask
from qapcore.reading.roles.topics import DISTANCE, FLOW, PLACEMENT, topic_of
from qapcore.reading.tables import (
    Column,
    Content,
    Hint,
    Kind,
    Table,
    looks_like_moment,
    without_periods,
)
from qapcore.reading.tables.doubts import Answer, Doubt, Fit
from qapcore.reading.tables.profile import HALF, SAME_NAMES
from qapcore.reading.tables.values import is_number, text_of
from qapcore.reading.tables.vocabulary import heads_a_program, is_total, plain

WITHOUT_GAPS = 0.95


def _matrix(table: Table, square: bool) -> Kind | None:
    corner, *body = table.columns
    labels = {key(text_of(value)) for value in corner.filled_head if not is_total(value)}
    headers = [key(column.label) for column in body if column.label and not is_total(column.header)]
    entries = [
        value
        for column in body
        for value in column.filled_head
        if value != column.header or is_number(value)
    ]
    topic = topic_of(table, PLACEMENT, DISTANCE, FLOW)
    if (
        not labels
        or not headers
        or not mostly(entries, is_entry, 0.6)
        or heads_a_program(corner.header)
    ):
        return None
    if square:
        if len(labels & set(headers)) < max(2, min(len(labels), len(headers)) / 2):
            return None
    elif (
        sum(map(wordy, body)) > 1
        or headers == ["to"]
        or not (topic or not corner.label or re.search(r"from.*to|to.*from", plain(corner.label)))
        or (not labels & set(headers) and topic == FLOW and not _could_be_stations(corner, body))
    ):
        return None
    if corner in table.free:
        table.give("from", corner)
    if not table.all("to"):
        table.give(
            "to",
            *(column for column in table.free if not wordy(column) or key(column.label) in labels),
        )
    kinds = {PLACEMENT: Kind.PLACEMENT, DISTANCE: Kind.DISTANCE_MATRIX, FLOW: Kind.FLOW_MATRIX}
    return kinds.get(topic or "", Kind.MATRIX)


def _could_be_stations(corner: Column, body: list[Column]) -> bool:
    """A chart may lead from some stations to others. Under measures or periods, it is a table of totals."""
    measure = rf"\b(?:{FLOW}|in|out|in\w*bound|outbound|sent|received|total|sum)"
    named = [column for column in body if column.label and not is_total(column.header)]
    words = [one for one in named if not is_number(one.header)]
    counts = any(
        re.search(measure + r"s?\b", plain(one.label)) or "members" in one.claims for one in words
    )
    periods = not all(without_periods(one.label) for one in words)
    records = (
        sum(bool(one.hints & {Hint.VISIT, Hint.PERSON, Hint.TIME}) for one in (corner, *named)) > 1
    )
    wide = len(named) > 2 or not corner.label or bool(re.search(r"from.*to", plain(corner.label)))
    return wide and not (counts or periods or records)


def square_matrix(table: Table) -> Kind | None:
    return _matrix(table, square=True)


def other_matrix(table: Table) -> Kind | None:
    return _matrix(table, square=False)


def placement_costs(table: Table) -> Kind | None:
    return _matrix(table, square=False) if topic_of(table, PLACEMENT) else None


def _take_end(table: Table, role: str, hint: Hint) -> Column | None:
    def names(column: Column) -> bool:
        return not mostly(column.filled_head, looks_like_moment) or column.is_numeric

    if named := take(table, role, test=names):
        return named
    hinted = [
        one for one in table.free if hint in one.hints and one.profile.content != Content.TIME
    ]
    hinted = [one for one in hinted if one.is_text or one.profile.whole]
    table.fit = Fit.LIKELY
    if role == "to":
        hinted = [one for one in hinted if one.overlap(table.column("from")) >= HALF]
    # A name says more than its code.
    table.give(role, *sorted(hinted, key=lambda one: not one.is_text)[:1])
    return next(iter(table.all(role)), None)


def pair_list(table: Table) -> Kind | None:
    if not ((start := _take_end(table, "from", Hint.FROM)) and _take_end(table, "to", Hint.TO)):
        return None
    if start.profile.filled_share < WITHOUT_GAPS and has_times(table.free):
        # Where visits begin from nowhere, the table is better read as a log, which keeps them.
        table.fit = Fit.POSSIBLE
    return _with_amounts(table)


def twin_columns(table: Table) -> Kind | None:
    """Two columns of the same names, under headers that do not say which comes first."""
    texts = [
        one
        for one in table.free
        if one.is_text and one.profile.sample[2:] and not one.profile.has_many_values
    ]
    twins = [
        pair
        for pair in itertools.combinations(texts[:12], 2)
        if Column.overlap(*pair) >= SAME_NAMES
    ]
    if (
        len(twins) != 1
        or table.told
        or mostly(list(map(operator.eq, *(one.head for one in twins[0]))), bool)
    ):
        return None
    start, end = twins[0]
    table.roles |= {"from": [start], "to": [end]}
    text = f'trips were read as going from "{table.name_of(start)}" to "{table.name_of(end)}".'
    table.doubts.append(
        Doubt(text, Answer("The other way round", {"from": (end.index,), "to": (start.index,)}))
    )
    table.fit = Fit.LIKELY
    if any(column.profile.content in (Content.TEXT, Content.TIME) for column in table.free):
        table.fit = Fit.POSSIBLE
        ask(table, "from", twins[0])
    return _with_amounts(table)


def _with_amounts(table: Table) -> Kind:
    """Without a count, each row is one trip. In a log of trips, a number is a count only if its header says so."""
    distance = take(table, "distance")
    if take(table, "trips") or take(table, "trips", "members") or "trips" in table.told:
        table.release(*([] if "distance" in table.told else table.all("distance")))
        return Kind.FLOW_LIST
    ends = list(
        zip(table.column("from").values[:500], table.column("to").values[:500], strict=True)
    )
    timed = len({*ends}) < len(ends) and has_times(table.free)
    if distance and not timed:
        return Kind.DISTANCE_LIST
    table.release(*table.all("distance"))
    lengths = [
        column
        for column in table.free
        if numeric(column) and re.search(DISTANCE, plain(column.label))
    ]
    numbers = lengths or [column for column in table.free if numeric(column)]
    if timed or not numbers:
        table.fit = min(table.fit, Fit.LIKELY)
        table.doubts.append(Doubt("no column counts the trips, so each row was read as one."))
        return Kind.FLOW_LIST
    role = "distance" if lengths or topic_of(table, DISTANCE, FLOW) == DISTANCE else "trips"
    numbers = [column for column in numbers if Hint.COUNT in column.hints] or numbers
    table.give(role, numbers[0])
    if numbers[1:]:
        table.fit = min(table.fit, Fit.LIKELY)
        ask(table, role, numbers, "none: each row is one trip" if role == "trips" else None)
    else:
        table.doubts.append(Doubt(f'"{table.name_of(numbers[0])}" was read as the {role}.'))
    return Kind.FLOW_LIST if role == "trips" else Kind.DISTANCE_LIST


def like_distances(table: Table) -> bool:
    """Every pair has one figure above zero, or the same one twice."""
    rows = [key(text_of(label)) for label in table.column("from").values[:40]]
    figures: dict[frozenset[str], set[str]] = {}
    for column in table.all("to")[:40]:
        for row, value in zip(rows, column.values, strict=False):
            if row and row != key(column.label):
                own = figures.setdefault(frozenset((row, key(column.label))), set())
                own.update([text_of(value)] if is_number(value) and text_of(value) != "0" else [])
    return sum(len(own) == 1 for own in figures.values()) >= 0.9 * len(figures)

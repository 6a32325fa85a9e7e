"""Recognisers of matrices and lists of pairs."""

import re

from qapcore.names import key
from qapcore.reading.roles.columns import (
    DISTANCE,
    FLOW,
    PLACEMENT,
    filled,
    is_entry,
    mostly,
    numeric,
    take,
    topic_of,
    wordy,
)
from qapcore.reading.tables.doubts import Doubt
from qapcore.reading.tables.kinds import Kind
from qapcore.reading.tables.moments import looks_like_moment
from qapcore.reading.tables.table import Table
from qapcore.reading.tables.values import text_of
from qapcore.reading.tables.vocabulary import is_total, plain, roles_of


def _matrix(table: Table, square: bool) -> Kind | None:
    corner, *body = table.columns
    labels = {key(text_of(value)) for value in filled(corner) if not is_total(value)}
    headers = [key(column.label) for column in body if column.label and not is_total(column.header)]
    entries = [value for column in body for value in filled(column)]
    topic = topic_of(table, PLACEMENT, DISTANCE, FLOW)
    if not labels or not headers or not mostly(entries, is_entry, 0.6) or roles_of(corner.header).get("program", 9) < 3:
        return None
    if square:
        if len(labels & set(headers)) < max(2, min(len(labels), len(headers)) / 2):
            return None
    elif headers == ["to"] or not (topic or not corner.label or re.search(r"from.*to|to.*from", plain(corner.label))):
        return None
    if corner in table.free:
        table.give("from", corner)
    if not table.all("to"):
        table.give("to", *(column for column in table.free if not wordy(column) or key(column.label) in labels))
    return {PLACEMENT: Kind.PLACEMENT, DISTANCE: Kind.DISTANCE_MATRIX, FLOW: Kind.FLOW_MATRIX}.get(
        topic or "", Kind.MATRIX
    )


def square_matrix(table: Table) -> Kind | None:
    return _matrix(table, square=True)


def other_matrix(table: Table) -> Kind | None:
    return _matrix(table, square=False)


def placement_costs(table: Table) -> Kind | None:
    return _matrix(table, square=False) if topic_of(table, PLACEMENT) else None


def pair_list(table: Table) -> Kind | None:
    if not (take(table, "from") and take(table, "to")) or mostly(filled(table.column("from")), looks_like_moment):
        return None
    distance = take(table, "distance")
    if take(table, "trips") or take(table, "trips", "members"):
        return Kind.FLOW_LIST
    numbers = [column for column in table.free if numeric(column)]
    if distance or len(numbers) != 1:
        return Kind.DISTANCE_LIST if distance else None
    role = "distance" if topic_of(table, DISTANCE, FLOW) == DISTANCE else "trips"
    table.give(role, numbers[0])
    table.doubts.append(Doubt(f'"{numbers[0].label}" was read as the {role}.'))
    return Kind.FLOW_LIST if role == "trips" else Kind.DISTANCE_LIST

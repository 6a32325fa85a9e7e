"""Recognisers of closeness charts, which are known by their letters."""

import re
from functools import partial
from typing import Any

from qapcore.base import key
from qapcore.project import Rating
from qapcore.reading.files.grid import BLANK
from qapcore.reading.roles.columns import mostly, numeric, take
from qapcore.reading.roles.topics import CLOSENESS, topic_of
from qapcore.reading.tables import DASHES, Column, Kind, Table, plain, text_of

# Planners write their reasons' numbers beside the letter, as in "A/1,2" or "E (3)".
_RATED = re.compile(r"([AEIOUX])(?: ?[/:(-]? ?\d[\d,; ]*\)?)?", re.IGNORECASE)
_WORDS = (
    "absolutely necessary",
    "especially important",
    "important",
    "ordinary",
    "unimportant",
    "undesirable",
)
_IN_WORDS = dict(zip(_WORDS, Rating, strict=True))
TICKS = frozenset({Rating.X, Rating.O, None})
MOSTLY, WIDEST = 0.6, 12


def rating_of(value: Any) -> Rating | None:
    if not isinstance(value, str):
        return None
    return (
        Rating(found[1].upper())
        if (found := _RATED.fullmatch(value))
        else _IN_WORDS.get(value.lower())
    )


def is_reason(value: Any) -> bool:
    """Numbers such as "1, 3", which planners also write across the diagonal from a letter."""
    return bool(re.fullmatch(r"\d[\d,;. ]*", text_of(value)))


def _are_ratings(table: Table, values: list[Any]) -> bool:
    """Crosses, or crosses and noughts, are ticks unless a title says otherwise."""
    letters = set(map(rating_of, values := [value for value in values if value not in DASHES]))
    is_telling = letters - TICKS or topic_of(table, CLOSENESS)
    return bool(is_telling) and mostly(values, rating_of, MOSTLY)


def closeness_chart(table: Table) -> Kind | None:
    headers = {key(column.label) for column in table.columns} - {""}

    def shared(column: Column) -> int:
        return len(headers.intersection(key(text_of(value)) for value in column.filled_head))

    # The names may follow a column of numbers. A triangle may leave out its first row and its last column.
    names = max(table.columns[:WIDEST], key=shared)
    body = [column for column in table.columns if column is not names]
    if shared(names) < max(min(len(names.filled_head), len(body) - 1) / 2, 1):
        return None
    rated = [
        column
        for column in body
        if key(column.label) in names.profile.keys or any(map(rating_of, column.head))
    ]
    values = [value for one in rated for value in one.head if value not in (BLANK, one.header)]
    reasons = sum(map(is_reason, values))
    if 2 * reasons > len(values) or not _are_ratings(
        table, [value for value in values if not is_reason(value)]
    ):
        return None
    table.roles |= {"from": table.all("from") or [names], "to": table.all("to") or rated}
    return Kind.CLOSENESS_CHART


def _has_letters(table: Table, column: Column) -> bool:
    """Under the header Rating, crosses are no ticks."""
    is_headed = plain(column.label) == "rating" and all(map(rating_of, column.filled_head))
    return (is_headed and bool(column.filled_head or not table.lines)) or _are_ratings(
        table, column.filled_head
    )


def closeness_list(table: Table) -> Kind | None:
    """One that counts trips too is a list of flows, with its ratings."""
    has_letters = partial(_has_letters, table)
    if not take(table, "rating", test=has_letters):
        if not topic_of(table, CLOSENESS) or not (letters := list(filter(has_letters, table.free))):
            return None
        table.give("rating", letters[-1])
    if not (take(table, "from") and take(table, "to")):
        names = [column for column in table.free if column.is_text and not has_letters(column)]
        if (
            table.all("from")
            or not names[1:]
            or not (topic_of(table, CLOSENESS) or names[0].overlap(names[1]))
        ):
            return None
        table.roles |= {"from": names[:1], "to": names[1:2]}
    return Kind.FLOW_LIST if take(table, "trips", test=numeric) else Kind.CLOSENESS_LIST

"""Recognisers of closeness charts and lists, which are known by the letters A, E, I, O, U and X."""

import re
from functools import partial
from typing import Any

from qapcore.base import key
from qapcore.project import Rating
from qapcore.reading.files.grid import BLANK
from qapcore.reading.roles.columns import mostly, starts_with_numbers, take_role
from qapcore.reading.roles.topics import CLOSENESS, topic_of
from qapcore.reading.tables import DASHES, Column, Table, TableKind, plain_words, text_of

# The results of `rating_of` that a grid of ticks gives too: crosses, noughts, and no rating.
TICKS = frozenset({Rating.X, Rating.O, None})

# Planners write their reasons' numbers beside the letter, as in "A/1,2" or "E (3)".
_LETTER_WITH_REASONS = re.compile(r"([AEIOUX])(?: ?[/:(-]? ?\d[\d,; ]*\)?)?", re.IGNORECASE)
_RATING_OF_WORDS = {
    "absolutely necessary": Rating.A,
    "especially important": Rating.E,
    "important": Rating.I,
    "ordinary": Rating.O,
    "unimportant": Rating.U,
    "undesirable": Rating.X,
}
_MIN_RATED_SHARE = 0.6
# A chart's names are looked for in this many of its first columns.
_MAX_NAME_COLUMNS = 12


def rating_of(value: Any) -> Rating | None:
    """Return the rating in a cell such as "A", "E (3)" or "important", or None if it has none."""
    if not isinstance(value, str):
        return None
    match = _LETTER_WITH_REASONS.fullmatch(value)
    if match:
        return Rating(match[1].upper())
    return _RATING_OF_WORDS.get(value.lower())


def is_reason(value: Any) -> bool:
    """Say whether the cell holds only the numbers of a rating's reasons, such as "1, 3".

    Planners also write these across the diagonal from the letter.
    """
    return bool(re.fullmatch(r"\d[\d,;. ]*", text_of(value)))


def _are_ratings(table: Table, values: list[Any]) -> bool:
    """Say whether most of the values, apart from dashes, are closeness ratings.

    Crosses, or crosses and noughts, are ticks unless the topic (see `topic_of`) is closeness.
    """
    values = [value for value in values if value not in DASHES]
    could_be_ticks = set(map(rating_of, values)) <= TICKS
    if could_be_ticks and not topic_of(table, CLOSENESS):
        return False
    return mostly(values, rating_of, _MIN_RATED_SHARE)


def closeness_chart(table: Table) -> TableKind | None:
    """Recognise a matrix with the same names on both sides, and ratings in its cells.

    Gives the column of names the role "from", and the rated columns "to". Returns
    CLOSENESS_CHART, or None if too few names are headers too, or too few cells are ratings.
    """
    headers = {key(column.label) for column in table.columns} - {""}

    def count_headers_in(column: Column) -> int:
        return len(headers.intersection(key(text_of(value)) for value in column.filled_head))

    # The names may follow a column of numbers.
    names = max(table.columns[:_MAX_NAME_COLUMNS], key=count_headers_in)
    body = [column for column in table.columns if column is not names]
    # A triangle may leave out its first row and its last column.
    possible_matches = min(len(names.filled_head), len(body) - 1)
    if count_headers_in(names) < max(possible_matches / 2, 1):
        return None

    rated_columns = [
        column
        for column in body
        if key(column.label) in names.profile.keys or any(map(rating_of, column.head))
    ]
    cells = []
    for column in rated_columns:
        cells += [value for value in column.head if value not in (BLANK, column.header)]
    without_reasons = [value for value in cells if not is_reason(value)]
    if len(without_reasons) < len(cells) / 2 or not _are_ratings(table, without_reasons):
        return None
    table.roles["from"] = table.columns_with("from") or [names]
    table.roles["to"] = table.columns_with("to") or rated_columns
    return TableKind.CLOSENESS_CHART


def _has_ratings(table: Table, column: Column) -> bool:
    """Say whether the column holds ratings. Under the header "Rating", crosses alone do too.

    Under any other header, crosses and noughts count only if the table's topic (see `topic_of`) is
    closeness. An empty "Rating" column passes only if the table has no rows.
    """
    cells = column.filled_head
    is_headed_ratings = plain_words(column.label) == "rating" and all(map(rating_of, cells))
    if is_headed_ratings and (cells or not table.lines):
        return True
    return _are_ratings(table, cells)


def _take_ratings(table: Table) -> bool:
    """Give a column the role "rating", and say whether one now has it.

    The column's cells must be ratings, whatever its header. If no such column has a header for
    ratings, the last of them is taken, provided that the topic (see `topic_of`) is closeness.
    """
    has_ratings = partial(_has_ratings, table)
    if take_role(table, "rating", accept=has_ratings):
        return True
    if not topic_of(table, CLOSENESS):
        return False
    rated_columns = list(filter(has_ratings, table.free_columns))
    if rated_columns:
        table.give_role("rating", rated_columns[-1])
    return bool(rated_columns)


def _take_rated_pair(table: Table) -> bool:
    """Give two columns the roles "from" and "to", and say whether both are now given.

    Without headers for them, the first two columns of names are taken, if they share a name or if
    the table's topic (see `topic_of`) is closeness.

    If a header names "from" but none names "to", no column is guessed and the result is False.
    """
    if take_role(table, "from"):
        return take_role(table, "to") is not None
    names = [
        column
        for column in table.free_columns
        if column.is_text and not _has_ratings(table, column)
    ]
    if len(names) < 2:
        return False
    if not topic_of(table, CLOSENESS) and names[0].overlap(names[1]) == 0:
        return False
    table.roles |= {"from": [names[0]], "to": [names[1]]}
    return True


def closeness_list(table: Table) -> TableKind | None:
    """Recognise a list of pairs of stations, each with a rating.

    A list that counts trips too is a list of flows, with its ratings.

    Gives the roles "rating", "from", "to" and, if there is a count, "trips". Returns
    CLOSENESS_LIST or FLOW_LIST, or None without ratings or without two columns of names.
    """
    if not _take_ratings(table) or not _take_rated_pair(table):
        return None
    return (
        TableKind.FLOW_LIST
        if take_role(table, "trips", accept=starts_with_numbers)
        else TableKind.CLOSENESS_LIST
    )

"""Recognisers of flows, distances and placement costs, as matrices or as lists of pairs."""

import itertools
import operator
import re

from qapcore.base import key
from qapcore.reading.roles.columns import (
    has_times,
    is_matrix_entry,
    mostly,
    starts_with_numbers,
    starts_with_words,
    take_role,
)
from qapcore.reading.roles.questions import ask_which_column
from qapcore.reading.roles.topics import DISTANCE, FLOW, PLACEMENT, topic_of
from qapcore.reading.tables import (
    HALF,
    NEARLY_ALL,
    SAME_NAMES_OVERLAP,
    Answer,
    Column,
    Content,
    Doubt,
    Hint,
    ReadingFit,
    Table,
    TableKind,
    is_number,
    is_total,
    looks_like_moment,
    plain_words,
    text_of,
    without_periods,
)
from qapcore.reading.tables.vocabulary import heads_a_program

_MATRIX_KIND_OF_TOPIC = {
    PLACEMENT: TableKind.PLACEMENT,
    DISTANCE: TableKind.DISTANCE_MATRIX,
    FLOW: TableKind.FLOW_MATRIX,
}
# A header over totals of trips, such as "Inbound" or "Moves".
_MEASURE_HEADER = re.compile(
    rf"\b(?:{FLOW}|in|out|in\w*bound|outbound|sent|received|total|sum)s?\b"
)
# At least this share of a matrix's filled cells must be numbers or marks.
_MIN_ENTRY_SHARE = 0.6
# A column that is filled less than this has gaps that mean something.
_GAPLESS_SHARE = 0.95
# Limits on what is examined in a large table.
_MAX_TWIN_CANDIDATES = 12
_ROWS_CHECKED_FOR_REPEATS = 500
_NAMES_CHECKED_FOR_SYMMETRY = 40


def _row_keys(table: Table) -> set[str]:
    """Return the keys of the first names down a matrix's first column, without totals."""
    return {key(text_of(value)) for value in table.columns[0].filled_head if not is_total(value)}


def _named_body(table: Table) -> list[Column]:
    """Return a matrix's columns after the first, without totals and those that have no header."""
    return [column for column in table.columns[1:] if column.label and not is_total(column.header)]


def _header_keys(table: Table) -> list[str]:
    """Return the keys of the names along the top of a matrix, without totals."""
    return [key(column.label) for column in _named_body(table)]


def _has_matrix_shape(table: Table) -> bool:
    """Say whether the table has names down its side and along its top, and numbers between."""
    side, *body = table.columns
    if not _named_body(table) or heads_a_program(side.header) or not _row_keys(table):
        return False
    # A cell that repeats the name in its column's header is not counted.
    cells = [
        value
        for column in body
        for value in column.filled_head
        if value != column.header or is_number(value)
    ]
    return mostly(cells, is_matrix_entry, _MIN_ENTRY_SHARE)


def _take_matrix_roles(table: Table) -> TableKind:
    """Give the first column the role "from" and the body the role "to", and return the kind.

    The kind follows from the table's topic (see `topic_of`), and is MATRIX if that does not say.

    The body is the columns without a role, except columns of words whose header is no row's name.
    Roles that are given already stay.
    """
    side = table.columns[0]
    if side in table.free_columns:
        table.give_role("from", side)
    if not table.columns_with("to"):
        row_keys = _row_keys(table)
        body = [
            column
            for column in table.free_columns
            if not starts_with_words(column) or key(column.label) in row_keys
        ]
        table.give_role("to", *body)
    topic = topic_of(table, *_MATRIX_KIND_OF_TOPIC)
    return _MATRIX_KIND_OF_TOPIC[topic] if topic else TableKind.MATRIX


def _headers_could_be_stations(table: Table) -> bool:
    """Say whether the headers of a table about flows could name stations that its rows do not.

    A chart may lead from some stations to others. But under measures or periods the table holds
    totals, and under several headers for visits, people or times it holds records.
    """
    side = table.columns[0]
    body = _named_body(table)
    worded = [column for column in body if not is_number(column.header)]
    for column in worded:
        is_measure = _MEASURE_HEADER.search(plain_words(column.label)) or "members" in column.claims
        is_only_a_period = not without_periods(column.label)
        if is_measure or is_only_a_period:
            return False
    record_hints = {Hint.VISIT, Hint.PERSON, Hint.TIME}
    record_fields = [column for column in (side, *body) if column.hints & record_hints]
    if len(record_fields) > 1:
        return False
    return len(body) > 2 or not side.label or bool(re.search(r"from.*to", plain_words(side.label)))


def square_matrix(table: Table) -> TableKind | None:
    """Recognise a matrix whose rows and columns have largely the same names.

    Gives the roles "from" and "to", and returns the kind that the table's topic suggests (see
    `topic_of`), or else MATRIX. Returns None without a matrix's shape, or unless at least two
    names, and half of those on the shorter side, are on both sides.
    """
    if not _has_matrix_shape(table):
        return None
    row_keys = _row_keys(table)
    header_keys = _header_keys(table)
    matches_needed = max(2, min(len(row_keys), len(header_keys)) / 2)
    if len(row_keys.intersection(header_keys)) < matches_needed:
        return None
    return _take_matrix_roles(table)


def other_matrix(table: Table) -> TableKind | None:
    """Recognise a matrix whose rows and columns need not have the same names.

    Its topic (see `topic_of`) must say what it holds, or its corner must be empty or say "from" and
    "to".

    Gives the roles "from" and "to", and returns the kind that the topic suggests, or else
    MATRIX. Returns None otherwise, or if several columns of the body hold words, or if a table
    about flows seems to hold totals or records.
    """
    if not _has_matrix_shape(table):
        return None
    side, *body = table.columns
    header_keys = _header_keys(table)
    if sum(map(starts_with_words, body)) > 1 or header_keys == ["to"]:
        return None
    topic = topic_of(table, *_MATRIX_KIND_OF_TOPIC)
    has_matrix_corner = not side.label or re.search(r"from.*to|to.*from", plain_words(side.label))
    if not topic and not has_matrix_corner:
        return None
    shares_no_name = _row_keys(table).isdisjoint(header_keys)
    if topic == FLOW and shares_no_name and not _headers_could_be_stations(table):
        return None
    return _take_matrix_roles(table)


def placement_costs(table: Table) -> TableKind | None:
    """Recognise a matrix of stations and locations whose topic is placement costs.

    With that topic (see `topic_of`), the roles and the result are those of `other_matrix`.
    Otherwise the result is None.
    """
    return other_matrix(table) if topic_of(table, PLACEMENT) else None


def _take_trip_end(table: Table, role: str, hint: Hint) -> Column | None:
    """Give the role "from" or "to" to a column, and return that column, or None if there is none.

    Without a header for the role, a column with the hint is taken, and the fit is only LIKELY.

    The table's fit is set to LIKELY even if no column has the hint. A hinted column for "to"
    must largely share its names with the column for "from".

    `hint` is Hint.FROM or Hint.TO: a word within a header that suggests that end of a trip. The fit
    says how sure the reading is. Text is preferred to codes.
    """

    def could_hold_names(column: Column) -> bool:
        return not mostly(column.filled_head, looks_like_moment) or column.is_numeric

    claimant = take_role(table, role, accept=could_hold_names)
    if claimant:
        return claimant
    table.fit = ReadingFit.LIKELY
    hinted = [
        column
        for column in table.free_columns
        if hint in column.hints and (column.is_text or column.profile.has_whole_numbers)
    ]
    if role == "to":
        hinted = [column for column in hinted if column.overlap(table.column("from")) >= HALF]
    # A name says more than its code.
    hinted.sort(key=lambda column: not column.is_text)
    table.give_role(role, *hinted[:1])
    return table.first(role)


def pair_list(table: Table) -> TableKind | None:
    """Recognise a list of flows or distances by its headers for "from" and "to".

    Gives those roles and that of the amounts, and may lower the fit or add doubts and questions.
    Returns FLOW_LIST or DISTANCE_LIST, or None if either end has no column.

    The fit says how sure the reading is, and a doubt is a note that tells the user of a guess.
    """
    start = _take_trip_end(table, "from", Hint.FROM)
    if not start or not _take_trip_end(table, "to", Hint.TO):
        return None
    if start.profile.filled_share < _GAPLESS_SHARE and has_times(table.free_columns):
        # Where visits begin from nowhere, the table is better read as a log, which keeps them.
        table.fit = ReadingFit.POSSIBLE
    return _take_amounts(table)


def twin_columns(table: Table) -> TableKind | None:
    """Recognise a list of pairs by two columns of the same names, under unknown headers.

    The trips are read from the left column to the right one, and a doubt says so.

    Gives the roles "from", "to" and that of the amounts, lowers the fit, and may add questions.
    Returns FLOW_LIST or DISTANCE_LIST. Returns None if the user has chosen any role, unless
    there is exactly one such pair of columns, or if the two are equal in half of the first rows.

    The fit says how sure the reading is, and a doubt is a note that offers the other direction.
    """
    if table.chosen_roles:
        return None
    name_columns = [
        column
        for column in table.free_columns
        if column.is_text and len(column.profile.sample) > 2 and not column.profile.has_many_values
    ]
    twins = [
        (left, right)
        for left, right in itertools.combinations(name_columns[:_MAX_TWIN_CANDIDATES], 2)
        if left.overlap(right) >= SAME_NAMES_OVERLAP
    ]
    if len(twins) != 1:
        return None
    start, end = twins[0]
    ends_are_equal = list(map(operator.eq, start.head, end.head))
    if mostly(ends_are_equal, bool):
        return None

    table.roles |= {"from": [start], "to": [end]}
    text = f'trips were read as going from "{table.name_of(start)}" to "{table.name_of(end)}".'
    reverse = Answer("The other way round", {"from": (end.index,), "to": (start.index,)})
    table.doubts.append(Doubt(text, reverse))
    table.fit = ReadingFit.LIKELY
    if any(column.profile.content in (Content.TEXT, Content.TIME) for column in table.free_columns):
        table.fit = ReadingFit.POSSIBLE
        ask_which_column(table, "from", (start, end))
    return _take_amounts(table)


def _is_log_of_trips(table: Table) -> bool:
    """Say whether a list of pairs repeats a pair and has times, so that each row is one trip."""
    starts = table.column("from").values[:_ROWS_CHECKED_FOR_REPEATS]
    ends = table.column("to").values[:_ROWS_CHECKED_FOR_REPEATS]
    pairs = list(zip(starts, ends, strict=True))
    return len(set(pairs)) < len(pairs) and has_times(table.free_columns)


def _take_amounts(table: Table) -> TableKind:
    """Find the column of trips or of distances in a list of pairs, and return the list's kind.

    Without a count, each row is one trip. In a log of trips, a number is a count only if its header
    says so.

    The column gets the role "trips" or "distance", and the kind is FLOW_LIST or DISTANCE_LIST.
    Without a header for the amounts, a doubt or a question is added, and the fit may be lowered.

    If headers name both trips and distances, the trips win. A doubt is a note that tells the user
    of a guess, and the fit says how sure the reading is.
    """
    distances = take_role(table, "distance")
    trips = take_role(table, "trips") or take_role(table, "trips", claimed_as="members")
    if trips or "trips" in table.chosen_roles:
        if "distance" not in table.chosen_roles:
            table.release(*table.columns_with("distance"))
        return TableKind.FLOW_LIST
    is_log = _is_log_of_trips(table)
    if distances and not is_log:
        return TableKind.DISTANCE_LIST

    table.release(*table.columns_with("distance"))
    numeric_columns = [column for column in table.free_columns if starts_with_numbers(column)]
    if is_log or not numeric_columns:
        table.fit = min(table.fit, ReadingFit.LIKELY)
        table.doubts.append(Doubt("no column counts the trips, so each row was read as one."))
        return TableKind.FLOW_LIST
    return _guess_amounts(table, numeric_columns)


def _guess_amounts(table: Table, numeric_columns: list[Column]) -> TableKind:
    """Take one of these columns, which have unknown headers, as the trips or the distances.

    They are distances if a header or the table's topic (see `topic_of`) suggests so. The result is
    the list's kind.

    The column gets the role "distance" or "trips". A single candidate adds a doubt. Several add
    a question, and lower the fit to at most LIKELY.

    `numeric_columns` must not be empty. Headers with a word for distance, then for a quantity, are
    preferred, and the first is taken. A doubt is a note to the user, and the fit says how sure the
    reading is.
    """
    lengths = [
        column for column in numeric_columns if re.search(DISTANCE, plain_words(column.label))
    ]
    are_distances = bool(lengths) or topic_of(table, DISTANCE, FLOW) == DISTANCE
    role = "distance" if are_distances else "trips"
    candidates = lengths or numeric_columns
    candidates = [column for column in candidates if Hint.COUNT in column.hints] or candidates
    table.give_role(role, candidates[0])
    if len(candidates) > 1:
        table.fit = min(table.fit, ReadingFit.LIKELY)
        none_label = None if are_distances else "none: each row is one trip"
        ask_which_column(table, role, candidates, none_label)
    else:
        table.doubts.append(Doubt(f'"{table.name_of(candidates[0])}" was read as the {role}.'))
    return TableKind.DISTANCE_LIST if are_distances else TableKind.FLOW_LIST


def could_be_distances(table: Table) -> bool:
    """Say whether a matrix could hold distances, going by its first 40 rows and columns.

    Nearly every pair of names must have one figure other than zero, or the same figure both ways.
    """
    row_names = table.column("from").values[:_NAMES_CHECKED_FOR_SYMMETRY]
    row_keys = [key(text_of(name)) for name in row_names]
    figures_by_pair: dict[frozenset[str], set[str]] = {}
    for column in table.columns_with("to")[:_NAMES_CHECKED_FOR_SYMMETRY]:
        column_key = key(column.label)
        for row_key, value in zip(row_keys, column.values, strict=False):
            if not row_key or row_key == column_key:
                continue
            figures = figures_by_pair.setdefault(frozenset((row_key, column_key)), set())
            if is_number(value) and text_of(value) != "0":
                figures.add(text_of(value))
    pairs_with_one_figure = sum(len(figures) == 1 for figures in figures_by_pair.values())
    return pairs_with_one_figure >= NEARLY_ALL * len(figures_by_pair)

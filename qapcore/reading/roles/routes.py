"""Recognisers of programs, in each shape but a row per step, which `long/` recognises."""

import itertools
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from enum import IntEnum
from typing import Any

from qapcore.base import key
from qapcore.reading.files.grid import BLANK
from qapcore.reading.roles.columns import (
    has_arrows,
    has_times,
    is_matrix_entry,
    mostly,
    starts_with_numbers,
    starts_with_words,
    take_program,
    take_role,
)
from qapcore.reading.roles.counts import take_counts, take_rate
from qapcore.reading.roles.questions import ask_which_column, describe_roles
from qapcore.reading.roles.topics import DISTANCE, FLOW, topic_of
from qapcore.reading.shapes.sequences import ARROW
from qapcore.reading.tables import (
    NEARLY_ALL,
    Column,
    Doubt,
    Hint,
    ReadingFit,
    Table,
    TableKind,
    are_periods,
    is_number,
    is_total,
    mark_of,
    plain_words,
    roles_of,
    step_number,
    yes_or_no,
)
from qapcore.reading.tables.vocabulary import heads_a_program

# A number in a header is a year from here on, and not a step.
_FIRST_YEAR = 1900
# More than this share of the headers of steps must differ.
_DISTINCT_STEP_HEADERS_SHARE = 0.7
_MAX_COMPARED_COLUMNS = 8
# A column continues a run of steps if it shares a name with one of this many columns before it.
_STEPS_LOOKED_BACK = 4
# From this rank on, a header's claim to "sequence" is vague, as that of "Steps" or "Process" is.
_VAGUE_SEQUENCE_CLAIM = 2
# At least this share of the stops of a program must be distinct.
_MIN_DISTINCT_STOPS_SHARE = 0.4
_LIST_SEPARATORS = ("\n", ";", "|", " - ", " – ", ",", "、", "，", "/", "-")
# For cells to be lists of stations: the share of cells with several names, the share of mentions
# that are of a name in several cells, and the average number of positions at which a name stands.
_MIN_LIST_SHARE = 0.7
_MIN_RECURRING_SHARE = 0.6
_MIN_POSITIONS_PER_NAME = 1.3


def _rows_of_heads(columns: list[Column]) -> list[tuple[Any, ...]]:
    """Return the first values of these columns, row by row."""
    return list(zip(*(column.head for column in columns), strict=True))


def _is_headed_as_step(column: Column) -> bool:
    """Say whether the header numbers a step, as "Step 2" or "2" does, and is not a year."""
    number = step_number(column.header) if column.label else None
    return number is not None and number < _FIRST_YEAR


def _find_step_columns(table: Table) -> list[Column]:
    """Return the free columns that each hold one step of the programs, or an empty list.

    Headers such as "Step 1" and "Step 2" decide. Without them the content does, and the table's fit
    is lowered to LIKELY.

    A free column has no role yet, and the fit says how sure the reading is. It is lowered even if
    no steps are then found. Step headers that often repeat give an empty list.
    """
    steps = list(filter(_is_headed_as_step, table.free_columns))
    if len(steps) > 1:
        labels = {column.label for column in steps}
        return steps if len(labels) > _DISTINCT_STEP_HEADERS_SHARE * len(steps) else []
    table.fit = ReadingFit.LIKELY
    return _columns_numbered_alike(table) or _left_packed_columns(table)


def _columns_numbered_alike(table: Table) -> list[Column]:
    """Return the longest series of free columns whose headers differ only in a number.

    "Room 1" and "Room 2" are such headers. The columns must hold text and share names, as
    `_share_names` tests. Without such a series the list is empty.
    """
    columns_by_stem = defaultdict(list)
    for column in table.free_columns:
        has_one_number = len(re.findall(r"\d+", column.label)) == 1
        if has_one_number and not column.profile.has_many_values and Hint.OTHER not in column.hints:
            columns_by_stem[re.sub(r"\d+", "", column.label)].append(column)
    series = [
        columns
        for columns in columns_by_stem.values()
        if len({column.label for column in columns}) == len(columns) and _share_names(columns)
    ]
    return max(series, key=len, default=[])


def _share_names(columns: list[Column]) -> bool:
    """Say whether at least half of the text columns each share a value with any other of them.

    Only the first _MAX_COMPARED_COLUMNS text columns are compared. The result is False if there
    are fewer than two, or if the first of `columns` does not hold text.
    """
    text_columns = [column for column in columns if column.is_text][:_MAX_COMPARED_COLUMNS]
    if len(text_columns) < 2 or not columns[0].is_text:
        return False

    def shares_a_name(column: Column) -> bool:
        return any(column.overlap(other) > 0 for other in text_columns if other is not column)

    return mostly(text_columns, shares_a_name)


def _continues_steps(steps: list[Column], column: Column) -> bool:
    """Say whether the column draws on the steps' names, and is filled only where the last is.

    `steps` are the columns found so far. The column must hold text, and share a value with one
    of the last _STEPS_LOOKED_BACK of them. Without any steps the result is False.
    """
    if not steps or not column.is_text:
        return False
    is_filled_after_gap = (column.profile.codes >= 0) & (steps[-1].profile.codes < 0)
    if is_filled_after_gap.any():
        return False
    return any(column.overlap(step) > 0 for step in steps[-_STEPS_LOOKED_BACK:])


def _left_packed_columns(table: Table) -> list[Column]:
    """Return three or more neighbouring columns that look like steps, or an empty list.

    Such columns draw on the same names, and leave their gaps at the end of a row. The first must be
    full and the last must not. The table must have unique names in its first column, and no times.
    """
    if has_times(table.columns) or table.columns[0].profile.distinct_share < 1:
        return []
    steps: list[Column] = []
    for column in table.free_columns[1:]:
        if _continues_steps(steps, column):
            steps.append(column)
        elif len(steps) > 2:
            break
        else:
            steps = [column] if column.is_text else []
    if len(steps) <= 2:
        return []
    is_ragged = steps[-1].profile.filled_count < steps[0].profile.filled_count == len(table.lines)
    return steps if is_ragged else []


def _could_be_grid_of_marks(steps: list[Column]) -> bool:
    """Say whether the columns hold numbers or ticks, under headers that do not call them steps.

    Under "Machine 1" or a bare 1, such cells are more likely a grid than the names of stations.
    """
    # This finds "step", "stop", "stage", "op", "1st" and "2nd".
    if re.search("st[eoa]|op|[0-9](st|nd)", plain_words(steps[0].label).replace("station", "")):
        return False
    cells = [value for column in steps for value in column.filled_head]
    return mostly(cells, _is_grid_mark)


def _has_gaps_within_rows(columns: list[Column]) -> bool:
    """Say whether one of the first rows has a filled cell to the right of a blank."""
    return any(
        left == BLANK and right != BLANK
        for row in _rows_of_heads(columns)
        for left, right in itertools.pairwise(row)
    )


def step_columns(table: Table) -> TableKind | None:
    """Recognise programs that have a row each, with a column for each step.

    Gives the steps' columns the role "station", takes the program and the counts, and may lower
    the fit or add doubts. Returns STEP_COLUMNS. Returns None with fewer than two steps and,
    unless the user chose the steps, if the cells are a grid of marks, the first header claims
    "station", or there is neither a program nor a count.

    The fit says how sure the reading is, and a doubt is a note to the user. A header claims
    "station" by being a known name for stations.
    """
    if "station" in table.chosen_roles:
        take_counts(table)
        take_program(table)
        return TableKind.STEP_COLUMNS if len(table.columns_with("station")) > 1 else None
    steps = _find_step_columns(table)
    if len(steps) < 2 or "station" in table.columns[0].claims:
        return None
    table.give_role("station", *steps)
    if _could_be_grid_of_marks(steps):
        if _looks_like_grid(steps) or _has_gaps_within_rows(steps):
            return None
        text = "the numbers were read as stations, in the order of the columns."
        table.doubts.append(Doubt(text))
    take_counts(table)
    return TableKind.STEP_COLUMNS if take_program(table) or table.columns_with("members") else None


def _take_sequence(table: Table) -> Column | None:
    """Give the role "sequence" to a column by its header, and return that column, or None.

    A column with arrows is preferred. A header such as "Pathway" may name the program as well, and
    is taken for the sequence only if a column before it can be the program.
    """

    def is_not_needed_as_program(column: Column) -> bool:
        before = table.columns[: table.columns.index(column)]
        return "program" not in column.claims or any("program" in other.claims for other in before)

    return (
        take_role(table, "sequence", accept=has_arrows)
        or take_role(table, "sequence", accept=is_not_needed_as_program)
        or take_role(table, "sequence", claimed_as="station", accept=has_arrows)
    )


def sequences(table: Table) -> TableKind | None:
    """Recognise programs that each list their stations in one cell, under a known header.

    Gives the role "sequence", and takes the program and the counts. The fit drops to POSSIBLE if
    programs repeat beside times or numeric routes. Returns SEQUENCES. Returns None without such
    a column, if its header is vague and nothing else supports it, or if there is no program,
    count or choice by the user.

    The fit says how sure the reading is. A vague header, such as "Steps", needs arrows in the
    cells, or a plain header for programs beside routes that are not numbers.
    """
    route = _take_sequence(table)
    if not route:
        return None
    take_counts(table)
    has_vague_header = route.claims.get("sequence", _VAGUE_SEQUENCE_CLAIM) >= _VAGUE_SEQUENCE_CLAIM
    if has_vague_header and not has_arrows(route) and "sequence" not in table.chosen_roles:
        names = take_role(table, "program", accept=lambda column: heads_a_program(column.header))
        if not names or starts_with_numbers(route):
            return None
    if not (take_program(table) or table.columns_with("members") or table.chosen_roles):
        return None
    if (has_times(table.columns) or starts_with_numbers(route)) and not table.has_unique_names(
        "program"
    ):
        table.fit = ReadingFit.POSSIBLE
    return TableKind.SEQUENCES


def _order_numbers(value: Any) -> list[int]:
    """Return the step numbers in a grid's cell such as "2" or "1, 4", or else an empty list."""
    text = mark_of(value)
    if not re.fullmatch(r"\d{1,4}(?:[ ,;/&+]+\d{1,4})*", text):
        return []
    return [int(digits) for digits in re.findall(r"\d+", text)]


def _is_grid_mark(value: Any) -> bool:
    """Say whether the cell holds step numbers, a yes or a no."""
    return bool(_order_numbers(value)) or yes_or_no(value) is not None


def _is_grid_row(row: Sequence[Any]) -> bool:
    """Say whether the row has several numbers that count up from 1 or 10, or just several ticks."""
    numbers = sorted(number for value in row for number in _order_numbers(value) if number)
    if len(numbers) > 1:
        first, last = numbers[0], numbers[-1]
        # One step may be left out.
        if first in (1, 10) and last <= first * (len(numbers) + 1):
            return True
    ticks = [yes_or_no(value) for value in row]
    return None not in ticks and ticks.count(True) > 1


def _looks_like_grid(columns: list[Column]) -> bool:
    """Say whether most of the first rows hold only ticks, or numbers that count up evenly."""
    return len(columns) > 1 and mostly(_rows_of_heads(columns), _is_grid_row)


def _could_be_station_of_grid(column: Column) -> bool:
    """Say whether the column could be a station of a grid: named, and empty or holding marks."""
    is_remark = re.match(r"(?:notes?|comments?|remarks?|no|nr)\b", plain_words(column.label))
    if not column.label or is_remark or is_total(column.header):
        return False
    cells = column.filled_head
    return not cells or mostly(cells, lambda value: _is_grid_mark(value) or is_matrix_entry(value))


def order_grid(table: Table) -> TableKind | None:
    """Recognise a grid of programs by stations, with step numbers or ticks in its cells.

    Gives the role "program", takes the counts, and gives the grid's columns the role "station".
    Returns ORDER_GRID. Returns None without unique programs or such cells, if the headers are
    periods, or if the table lists widths.
    """
    first = table.columns[0]
    # Small sizes count up as steps do, whichever way the list is turned.
    if not table.chosen_roles and any(
        "width" in roles_of(text) for text in (*first.head, *table.labels)
    ):
        return None
    if (
        not take_role(table, "program")
        and not first.claims
        and starts_with_words(first)
        and not topic_of(table, DISTANCE, FLOW)
    ):
        table.give_role("program", first)
    take_role(table, "batch size")
    take_role(table, "members", accept=starts_with_numbers)
    take_rate(table)
    stations = list(filter(_could_be_station_of_grid, table.free_columns))
    table.give_role("station", *stations)
    if are_periods([column.label for column in stations]):
        return None
    if not table.columns_with("program") or not table.has_unique_names("program"):
        return None
    return TableKind.ORDER_GRID if _looks_like_grid(stations) else None


def _have_row_of_counts(columns: list[Column]) -> bool:
    """Say whether the columns' first or last row is all numbers, and could hold their counts.

    No column may have more than one number among its first filled cells. If all the headers are
    numbers, at least half of the columns must have three filled cells or more.
    """
    first_is_numbers = all(is_number(column.values[0]) for column in columns)
    last_is_numbers = all(is_number(column.values[-1]) for column in columns)
    if not first_is_numbers and not last_is_numbers:
        return False
    are_headed_by_numbers = all(is_number(column.header) for column in columns)
    if are_headed_by_numbers and not mostly(columns, lambda column: len(column.filled_head) > 2):
        return False
    return all(sum(map(is_number, column.filled_head)) <= 1 for column in columns)


def _labels_the_count(value: Any) -> bool:
    """Say whether the cell labels a row of counts, as "Members" does."""
    return "members" in roles_of(value)


def _labels_steps(column: Column) -> bool:
    """Say whether nearly all of the column's first cells number a step or label the counts."""
    return mostly(
        column.filled_head,
        lambda value: step_number(value) is not None or _labels_the_count(value),
        NEARLY_ALL,
    )


def _could_each_be_a_program(columns: list[Column]) -> bool:
    """Say whether each of the columns holds single names, and seldom repeats one.

    Programs draw on the same stations, and seldom come back to one. The columns of a log do the
    opposite.
    """
    if not all(map(starts_with_words, columns)) or any(map(has_arrows, columns)):
        return False
    return all(column.profile.distinct_share >= _MIN_DISTINCT_STOPS_SHARE for column in columns)


def program_columns(table: Table) -> TableKind | None:
    """Recognise programs side by side, each with its stations down a column.

    They are known by a first column of step numbers, or by a row of counts among the names.

    Gives the programs' columns the role "program", and a first column of step numbers "step".
    Returns PROGRAM_COLUMNS, or None without either sign, if the table has times, or if the
    columns do not look like routes.
    """
    if not table.lines:
        return None
    first, *rest = table.columns
    has_step_labels = _labels_steps(first)
    candidates = rest if has_step_labels else table.columns
    programs = [column for column in candidates if column.label]
    if not programs or has_times(table.columns) or not _could_each_be_a_program(programs):
        return None
    if has_step_labels:
        if first.label and not first.claims.keys() & {"step", "program"}:
            return None
        has_known_headers = any(column.claims for column in programs)
        if has_known_headers and not any(map(_labels_the_count, first.head)):
            return None
        table.give_role("step", first)
    elif len(programs) < 2 or not _have_row_of_counts(programs):
        return None
    table.give_role("program", *programs)
    return TableKind.PROGRAM_COLUMNS


class _RouteEvidence(IntEnum):
    """How clearly a column's cells are lists of stations. A higher value is clearer."""

    NONE = 0
    SEPARATED_NAMES = 1
    ARROWS = 2


def _split_into_routes(texts: list[str], separator: str) -> bool:
    """Say whether the separator splits the texts into lists of names that look like routes.

    In routes the same names come again and again, as the parts of free text do not. They also come
    at different positions, while each part of a code such as A-12-3 keeps to its place.
    """
    routes = []
    for text in dict.fromkeys(texts):
        routes.append([key(part) for part in text.split(separator) if part.strip()])
    if not mostly(routes, lambda route: len(route) > 1, _MIN_LIST_SHARE):
        return False
    if max(map(len, routes)) <= 2:
        return False
    routes_per_name = Counter(name for route in routes for name in set(route))
    recurring = sum(count for count in routes_per_name.values() if count > 1)
    placings = {(name, position) for route in routes for position, name in enumerate(route)}
    names_recur = recurring >= _MIN_RECURRING_SHARE * routes_per_name.total()
    names_move = len(placings) >= _MIN_POSITIONS_PER_NAME * len(routes_per_name)
    return names_recur and names_move


def _route_evidence(column: Column) -> _RouteEvidence:
    """Return how clearly the column's first cells are lists of stations.

    Arrows say nothing if the header has one too.

    The result is ARROWS for cells such as "Saw > Mill", SEPARATED_NAMES for recurring names between
    commas or the like, and otherwise NONE.
    """
    if has_arrows(column):
        return _RouteEvidence.NONE if ARROW.search(column.label) else _RouteEvidence.ARROWS
    texts = [value for value in column.filled_head if isinstance(value, str)]
    if not column.is_text or len(texts) < 2:
        return _RouteEvidence.NONE
    if any(_split_into_routes(texts, separator) for separator in _LIST_SEPARATORS):
        return _RouteEvidence.SEPARATED_NAMES
    return _RouteEvidence.NONE


def unlabelled_sequences(table: Table) -> TableKind | None:
    """Recognise programs under unknown headers, by a column whose cells are lists of names.

    Gives the role "sequence", takes the program and the counts, sets the fit, and adds a doubt.
    Equally good columns without arrows add a question. Returns SEQUENCES, or None if no column
    holds lists, the table has only one column, or the user has chosen the sequence.

    The fit says how sure the reading is: POSSIBLE if the table could be a log, else SURE with
    arrows, else LIKELY. The doubt is a note that tells the user what was read.
    """
    if len(table.columns) < 2 or "sequence" in table.chosen_roles:
        return None
    evidence = {column: _route_evidence(column) for column in table.free_columns}
    best = max(evidence.values(), default=_RouteEvidence.NONE)
    if best == _RouteEvidence.NONE:
        return None
    routes = [column for column in evidence if evidence[column] == best]
    table.give_role("sequence", routes[0])
    take_counts(table)
    take_program(table)
    if len(routes) > 1 and best == _RouteEvidence.SEPARATED_NAMES:
        ask_which_column(table, "sequence", routes)

    could_be_a_log = has_times(table.columns) and not table.has_unique_names("program")
    if could_be_a_log:
        table.fit = ReadingFit.POSSIBLE
    elif best == _RouteEvidence.ARROWS:
        table.fit = ReadingFit.SURE
    else:
        table.fit = ReadingFit.LIKELY
    text = f"the headers are not known words, so the content decided: {describe_roles(table)}."
    table.doubts.append(Doubt(text))
    return TableKind.SEQUENCES

"""Recognisers of programs, in each of their shapes."""

import itertools
import re
from collections import Counter, defaultdict
from typing import Any

from qapcore.base import key
from qapcore.reading.files.grid import BLANK
from qapcore.reading.roles.columns import (
    has_arrows,
    has_times,
    is_entry,
    mostly,
    numeric,
    take,
    take_program,
    wordy,
)
from qapcore.reading.roles.counts import take_counts, take_rate
from qapcore.reading.roles.questions import ask
from qapcore.reading.roles.topics import DISTANCE, FLOW, topic_of
from qapcore.reading.shapes.sequences import ARROW
from qapcore.reading.tables import (
    Column,
    Doubt,
    Fit,
    Hint,
    Kind,
    Table,
    is_number,
    is_period,
    mark_of,
    yes_or_no,
)
from qapcore.reading.tables.vocabulary import (
    heads_a_program,
    is_total,
    plain,
    roles_of,
    step_number,
)

SELDOM_REPEATED = 0.4
FIRST_YEAR = 1900
_LIST_MARKS = ("\n", ";", "|", " - ", " – ", ",", "、", "，", "/", "-")


def _numbered(table: Table) -> list[Column]:
    """Columns under "Step 1", "Step 2" and so on, or of names under any one word with rising numbers."""
    steps = [
        column
        for column in table.free
        if column.label and (step_number(column.header) or 0) < FIRST_YEAR
    ]
    if (steps := [column for column in steps if step_number(column.header) is not None])[1:]:
        return steps if len({column.label for column in steps}) > 0.7 * len(steps) else []
    by_stem = defaultdict(list)
    for column in table.free:
        numbered = len(re.findall(r"\d+", column.label)) == 1
        if numbered and not column.profile.has_many_values and Hint.OTHER not in column.hints:
            by_stem[re.sub(r"\d+", "", column.label)].append(column)
    table.fit = Fit.LIKELY
    runs = (
        run
        for run in by_stem.values()
        if len({one.label for one in run}) == len(run) and _share_names(run)
    )
    return max(runs, key=len, default=[]) or _left_packed(table)


def _share_names(columns: list[Column]) -> bool:
    texts = [column for column in columns if column.is_text]
    shared = sum(
        any(one.overlap(other) > 0 for other in texts[:8] if other is not one) for one in texts[:8]
    )
    return len(texts) > 1 and columns[0] in texts and shared >= len(texts[:8]) / 2


def _left_packed(table: Table) -> list[Column]:
    """Three or more neighbours that draw on the same names, and leave their gaps at the end of a row."""
    run: list[Column] = []
    if has_times(table.columns) or table.columns[0].profile.distinct_share < 1:
        return run
    for column in table.free[1:]:
        given = column.profile.codes >= 0
        packed = run and column.is_text and not (given & (run[-1].profile.codes < 0)).any()
        if packed and any(column.overlap(other) > 0 for other in run[-4:]):
            run.append(column)
        elif len(run) > 2:
            break
        else:
            run = [column] if column.is_text else []
    ragged = len(run) > 2 and run[-1].profile.filled < run[0].profile.filled == len(table.lines)
    return run if ragged else []


def step_columns(table: Table) -> Kind | None:
    if "station" in table.told:
        take_counts(table)
        take_program(table)
        return Kind.STEP_COLUMNS if table.all("station")[1:] else None
    steps = _numbered(table)
    if len(steps) < 2 or table.columns[0].claims.get("station") is not None:
        return None
    table.give("station", *steps)
    entries = [value for column in steps for value in column.filled_head]
    # Under "Machine 1" or a bare 1, numbers and ticks are more likely a grid than the names of stations.
    called_steps = re.search(
        "st[eoa]|op|[0-9](st|nd)", plain(steps[0].label).replace("station", "")
    )
    if not called_steps and mostly(
        entries, lambda value: _order_numbers(value) or yes_or_no(value) is not None
    ):
        rows = zip(*(column.head for column in steps), strict=True)
        gapless = all(
            left != BLANK or right == BLANK
            for row in rows
            for left, right in itertools.pairwise(row)
        )
        if _looks_like_grid(steps) or not gapless:
            return None
        table.doubts.append(
            Doubt("the numbers were read as stations, in the order of the columns.")
        )
    take_counts(table)
    return Kind.STEP_COLUMNS if take_program(table) or table.all("members") else None


def sequences(table: Table) -> Kind | None:
    def not_program(column: Column) -> bool:
        before = table.columns[: table.columns.index(column)]
        return "program" not in column.claims or any("program" in other.claims for other in before)

    route = take(table, "sequence", test=has_arrows) or take(table, "sequence", test=not_program)
    route = route or take(table, "sequence", "station", has_arrows)
    if not route:
        return None
    take_counts(table)
    weak = (
        route.claims.get("sequence", 2) >= 2
        and not has_arrows(route)
        and "sequence" not in table.told
    )
    if weak and not (
        take(table, "program", test=lambda column: heads_a_program(column.header))
        and not numeric(route)
    ):
        return None
    if not (table.all("program") or take_program(table) or table.all("members") or table.told):
        return None
    if (has_times(table.columns) or numeric(route)) and not table.names_its_rows("program"):
        table.fit = Fit.POSSIBLE
    return Kind.SEQUENCES


def _order_numbers(value: Any) -> list[int]:
    text = mark_of(value)
    is_listed = re.fullmatch(r"\d{1,4}(?:[ ,;/&+]+\d{1,4})*", text)
    return [int(part) for part in re.findall(r"\d+", text)] if is_listed else []


def _looks_like_grid(columns: list[Column]) -> bool:
    """In most rows there are only ticks, or numbers that count up evenly."""

    def fits(row: tuple[Any, ...]) -> bool:
        numbers = sorted(number for value in row for number in _order_numbers(value) if number)
        counting = (
            len(numbers) > 1
            and numbers[0] in (1, 10)
            and numbers[-1] <= numbers[0] * (len(numbers) + 1)
        )
        ticks = list(map(yes_or_no, row))
        return counting or (None not in ticks and ticks.count(True) > 1)

    return len(columns) > 1 and mostly(
        list(zip(*(column.head for column in columns), strict=True)), fits
    )


def _could_be_a_grids_station(column: Column) -> bool:
    remark = re.match(r"(?:notes?|comments?|remarks?|no|nr)\b", plain(column.label))
    if not column.label or remark or is_total(column.header):
        return False
    cells = column.filled_head
    return not cells or mostly(
        cells, lambda one: _order_numbers(one) or is_entry(one) or yes_or_no(one) is not None
    )


def order_grid(table: Table) -> Kind | None:
    first = table.columns[0]
    # Small sizes count up as steps do, whichever way the list is turned.
    if not table.told and any("width" in roles_of(text) for text in (*first.head, *table.labels)):
        return None
    if (
        not take(table, "program")
        and not first.claims
        and wordy(first)
        and not topic_of(table, DISTANCE, FLOW)
    ):
        table.give("program", first)
    take(table, "batch size")
    take(table, "members", test=numeric)
    take_rate(table)
    stations = list(filter(_could_be_a_grids_station, table.free))
    table.give("station", *stations)
    periods = is_period("", [column.label for column in stations])
    fits = (
        not periods
        and table.all("program")
        and table.names_its_rows("program")
        and _looks_like_grid(stations)
    )
    return Kind.ORDER_GRID if fits else None


def _have_a_row_of_counts(columns: list[Column]) -> bool:
    """The first or the last, and no other numbers."""
    counted = any(all(is_number(column.values[row]) for column in columns) for row in (0, -1))
    short = all(is_number(one.header) for one in columns) and not mostly(
        columns, lambda one: one.filled_head[2:]
    )
    return (
        counted
        and not short
        and all(sum(map(is_number, column.filled_head)) <= 1 for column in columns)
    )


def program_columns(table: Table) -> Kind | None:
    """Programs side by side: known by a column of step numbers, or by a row of counts among the names."""
    if not table.lines:
        return None
    first, *rest = table.columns
    labelled = mostly(
        first.filled_head,
        lambda value: step_number(value) is not None or "members" in roles_of(value),
        0.9,
    )
    programs = [column for column in (rest if labelled else table.columns) if column.label]
    if (
        not programs
        or not all(map(wordy, programs))
        or any(map(has_arrows, programs))
        or has_times(table.columns)
    ):
        return None
    # Programs draw on the same stations, and seldom come back to one. The columns of a log do the opposite.
    if any(column.profile.distinct_share < SELDOM_REPEATED for column in programs):
        return None
    if labelled:
        table.give("step", first)
        if first.label and not {"step", "program"} & set(first.claims):
            return None
        if any(one.claims for one in programs) and not any(
            "members" in roles_of(value) for value in first.head
        ):
            return None
    elif len(programs) < 2 or not _have_a_row_of_counts(programs):
        return None
    table.give("program", *programs)
    return Kind.PROGRAM_COLUMNS


def _list_points(column: Column) -> int:
    """2 for arrows; 1 for cells that one mark splits into names which come again and again, as free text does not."""
    if has_arrows(column):
        return 2 * (not ARROW.search(column.label))
    texts = [value for value in column.filled_head if isinstance(value, str)]
    for mark in _LIST_MARKS if column.is_text and len(texts) > 1 else ():
        lists = [
            [key(part) for part in text.split(mark) if part.strip()]
            for text in dict.fromkeys(texts)
        ]
        uses = Counter(name for names in lists for name in set(names))
        long = mostly(lists, lambda names: len(names) > 1, 0.7) and max(map(len, lists)) > 2
        # In a code such as A-12-3, each part keeps to its own place.
        places = {(name, at) for names in lists for at, name in enumerate(names)}
        recurring = sum(count for count in uses.values() if count > 1) >= 0.6 * uses.total()
        if long and recurring and len(places) >= 1.3 * len(uses):
            return 1
    return 0


def unlabelled_sequences(table: Table) -> Kind | None:
    """Headers in unknown words: a column of lists of names gives the table away."""
    points = {column: _list_points(column) for column in table.free}
    best = max(points.values(), default=0)
    routes = [column for column in table.free if points[column] == best]
    if not best or len(table.columns) < 2 or "sequence" in table.told:
        return None
    table.give("sequence", routes[0])
    take_counts(table)
    take_program(table)
    if routes[1:] and best == 1:
        ask(table, "sequence", routes)
    like_a_log = has_times(table.columns) and not table.names_its_rows("program")
    table.fit = Fit.POSSIBLE if like_a_log else Fit.SURE if best > 1 else Fit.LIKELY
    used = ", ".join(
        f'"{table.name_of(own[0])}" as the {role}' for role, own in table.roles.items() if own
    )
    table.doubts.append(Doubt(f"the headers are not known words, so the content decided: {used}."))
    return Kind.SEQUENCES

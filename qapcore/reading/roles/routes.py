"""Recognisers of programs, in each of their shapes."""

import itertools
import re
from typing import Any

from qapcore.names import key
from qapcore.reading.files.grid import BLANK
from qapcore.reading.roles.columns import (
    DISTANCE,
    FLOW,
    filled,
    has_arrows,
    is_entry,
    mostly,
    numeric,
    take,
    take_counts,
    take_program,
    topic_of,
    wordy,
)
from qapcore.reading.shapes.sequences import ARROW
from qapcore.reading.tables.doubts import Doubt
from qapcore.reading.tables.kinds import Kind
from qapcore.reading.tables.moments import looks_like_moment
from qapcore.reading.tables.table import Column, Table
from qapcore.reading.tables.values import is_number, mark_of, text_of, yes_or_no
from qapcore.reading.tables.vocabulary import is_total, plain, roles_of, step_number


def visit_log(table: Table) -> Kind | None:
    def dated(column: Column) -> bool:
        return mostly(filled(column), looks_like_moment)

    when = [take(table, "time", test=dated), take(table, "date", test=dated)]
    found = any(when) and (take(table, "station") or take(table, "station", "activity")) and take(table, "person")
    if not found or take(table, "members", test=numeric):
        return None
    return Kind.VISIT_LOG


def step_columns(table: Table) -> Kind | None:
    steps = [column for column in table.columns if column.label and step_number(column.header) is not None]
    if len(steps) < 2 or roles_of(table.columns[0].header).get("station") is not None:
        return None
    table.give("station", *steps)
    entries = [value for column in steps for value in filled(column)]
    # Under "Machine 1" or a bare 1, numbers and ticks are more likely a grid than the names of stations.
    called_steps = re.search("st[eoa]|op|[0-9](st|nd)", plain(steps[0].label).replace("station", ""))
    if not called_steps and mostly(entries, lambda value: _order_numbers(value) or yes_or_no(value) is not None):
        gapless = all(
            a != BLANK or b == BLANK
            for left, right in itertools.pairwise(steps)
            for a, b in zip(left.head, right.head, strict=True)
        )
        if _looks_like_grid(steps) or not gapless:
            return None
        table.doubts.append(Doubt("the numbers were read as stations, in the order of the columns."))
    take_counts(table)
    return Kind.STEP_COLUMNS if take_program(table) or table.all("members") else None


def step_rows(table: Table) -> Kind | None:
    def routes(column: Column) -> bool:
        return mostly(filled(column), lambda value: re.search(r"\w\s*[,;|→>–-]\W*\w", str(value)))

    def holds_routes(column: Column) -> bool:
        roles = roles_of(column.header)
        # "Pathway" can head names such as P-17 as well as routes.
        return "sequence" in roles and "station" not in roles and (has_arrows if "program" in roles else routes)(column)

    if any(map(holds_routes, table.columns)):
        return None
    take(
        table,
        "step",
        test=lambda column: mostly(filled(column), lambda value: step_number(value) is not None or is_number(value)),
    )
    station = take(table, "station") or take(table, "station", "activity")
    program = take(table, "program", test=lambda column: roles_of(column.header)["program"] < 3 or table.all("step"))
    if not station or not program or has_arrows(station):
        return None
    names = [key(text_of(value)) for value in program.head]
    if len(set(names) - {""}) == len(names) and not table.all("step") and (routes(station) or len(names) > 1):
        return None
    if any({"current location", "fixed"} & set(roles_of(column.header)) for column in table.free):
        return None
    for step in table.all("step"):
        if roles_of(step.header)["step"] == 2 and len(set(step.head)) < len(step.head) > len(filled(step)):
            table.release(step)
    take_counts(table)
    return Kind.STEP_ROWS


def sequences(table: Table) -> Kind | None:
    def not_program(column: Column) -> bool:
        return "program" not in roles_of(column.header) or any(
            roles_of(other.header).get("program") is not None for other in table.columns[: table.columns.index(column)]
        )

    route = (
        take(table, "sequence", test=has_arrows)
        or take(table, "sequence", test=not_program)
        or take(table, "sequence", "station", has_arrows)
    )
    if not route:
        return None
    take_counts(table)
    weak = roles_of(route.header).get("sequence", 2) >= 2 and not has_arrows(route)
    if weak and not (
        take(table, "program", test=lambda column: roles_of(column.header)["program"] < 3) and not numeric(route)
    ):
        return None
    return Kind.SEQUENCES if table.all("program") or take_program(table) or table.all("members") else None


def _order_numbers(value: Any) -> list[int]:
    text = mark_of(value)
    return (
        [int(part) for part in re.findall(r"\d+", text)] if re.fullmatch(r"\d{1,4}(?:[ ,;/&+]+\d{1,4})*", text) else []
    )


def _looks_like_grid(columns: list[Column]) -> bool:
    """In most rows there are only ticks, or numbers that count up evenly."""

    def fits(row: tuple[Any, ...]) -> bool:
        numbers = sorted(number for value in row for number in _order_numbers(value) if number)
        counting = len(numbers) > 1 and numbers[0] in (1, 10) and numbers[-1] <= numbers[0] * (len(numbers) + 1)
        return counting or (
            all(yes_or_no(value) is not None for value in row) and sum(map(bool, map(yes_or_no, row))) > 1
        )

    return len(columns) > 1 and mostly(list(zip(*(column.head for column in columns), strict=True)), fits)


def order_grid(table: Table) -> Kind | None:
    first = table.columns[0]
    if (
        not take(table, "program")
        and not roles_of(first.header)
        and wordy(first)
        and not topic_of(table, DISTANCE, FLOW)
    ):
        table.give("program", first)
    take(table, "batch size")
    take(table, "members", test=numeric)
    stations = [
        column
        for column in table.free
        if column.label
        and not is_total(column.header)
        and not re.match(r"notes?\b|comments?\b|remarks?\b|no\b|nr\b", plain(column.label))
        and (
            not filled(column)
            or mostly(
                filled(column), lambda value: _order_numbers(value) or is_entry(value) or yes_or_no(value) is not None
            )
        )
    ]
    table.give("station", *stations)
    return Kind.ORDER_GRID if table.all("program") and _looks_like_grid(stations) else None


def program_columns(table: Table) -> Kind | None:
    """Programs side by side: known by a column of step numbers, or by a row of counts among the names."""
    if not table.lines:
        return None
    first, *rest = table.columns
    labelled = mostly(filled(first), lambda value: step_number(value) is not None or "members" in roles_of(value), 0.9)
    programs = [column for column in (rest if labelled else table.columns) if column.label]
    if not programs or not all(map(wordy, programs)) or any(map(has_arrows, programs)):
        return None
    if labelled:
        table.give("step", first)
        if first.label and not {"step", "program"} & set(roles_of(first.header)):
            return None
        if any(roles_of(column.header) for column in programs) and not any(
            "members" in roles_of(value) for value in first.head
        ):
            return None
    elif len(programs) < 2 or not any(all(is_number(column.values[row]) for column in programs) for row in (0, -1)):
        return None
    table.give("program", *programs)
    return Kind.PROGRAM_COLUMNS


def unlabelled_sequences(table: Table) -> Kind | None:
    """Headers in unknown words: a column of routes with arrows gives the table away."""
    route = next((column for column in table.free if has_arrows(column)), None)
    if route is None or len(table.columns) < 2 or ARROW.search(route.label):
        return None
    table.give("sequence", route)
    take_counts(table)
    take_program(table)
    numbers = [column for column in table.free if numeric(column)]
    if len(numbers) == 1 and not table.all("members"):
        table.give("members", numbers[0])
    used = ", ".join(f'"{table.name_of(own[0])}" as the {role}' for role, own in table.roles.items() if own)
    table.doubts.append(Doubt(f"the headers are not known words, so the content decided: {used}."))
    return Kind.SEQUENCES

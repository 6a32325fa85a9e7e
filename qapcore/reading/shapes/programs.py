"""Programs from each shape of table, joined with their counts."""

import itertools
import math
import re
from collections.abc import Container, Iterator
from functools import partial
from typing import Any

from qapcore.base import key, listed, suggestion
from qapcore.project import Program
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.files.grid import BLANK
from qapcore.reading.shapes.drafts import ProgramDraft, Stop, added_up, counts_of, drafts_of
from qapcore.reading.shapes.register import Register
from qapcore.reading.shapes.sequences import ARROW, split_column
from qapcore.reading.tables import (
    Table,
    TableKind,
    fault_of,
    is_total,
    roles_of,
    step_number,
    summing_column,
    summing_rows,
)
from qapcore.reading.tables.values import DASHES, is_number, mark_of, number_of, text_of, yes_or_no

MOST_COMPARISONS = 100_000
THIRD_STEP = 3


def drop_totals(table: Table, diagnostics: Diagnostics, content: str) -> None:
    """Drop rows that sum up or head a section. They have nothing in the columns with the role `content`."""
    holders = table.columns_with(content)
    is_grid = table.kind == TableKind.ORDER_GRID
    summing = summing_rows(table, [*table.columns_with("members"), *holders * is_grid])
    gone = [
        at
        for at in summing
        if (is_grid and table.lines[3:]) or all(one.values[at] == BLANK for one in holders)
    ]
    if table.literal:
        table.drop_totals(gone, diagnostics)
        return
    counts = table.column("members").values
    for position, cells in enumerate(
        zip(*(column.values for column in table.columns), strict=True)
    ):
        own = [
            cell
            for cell, column in zip(cells, table.columns, strict=True)
            if column in holders and cell != BLANK
        ]
        filled = [cell for cell in cells if cell != BLANK]
        only_figures = all(map(is_number, own)) and table.kind != TableKind.SEQUENCES
        summed = (
            filled
            and is_total(filled[0])
            and (only_figures or (len(own) == 1 and own[0] is filled[0]))
        )
        bare_sum = (
            not own
            and len(filled) == 1
            and is_number(counts[position])
            and position == len(counts) - 1
        )
        if summed or bare_sum or (not own and any(is_total(cell, loosely=True) for cell in filled)):
            gone.append(position)
    table.drop_totals(sorted(set(gone)), diagnostics)


def _sequences(table: Table, stations: Register, diagnostics: Diagnostics) -> list[ProgramDraft]:
    route = table.column("sequence")
    spill = []
    for column in table.columns[table.columns.index(route) + 1 :]:
        if column.label or column not in table.free_columns:
            break
        spill.append(column)
    texts = (
        value for column in (route, *spill) for value in column.values if isinstance(value, str)
    )
    if any(column.profile.filled_count for column in spill) and not any(
        re.search(r"[,;>→]| - ", text) for text in texts
    ):
        table.release(route)
        table.give_role("station", route, *spill)
        table.kind = TableKind.STEP_COLUMNS
        return _step_columns(table, stations, diagnostics)
    drop_totals(table, diagnostics, "sequence")
    drafts = drafts_of(table, diagnostics)
    for position, names in enumerate(
        split_column(route.values, lambda at: table.where(route, at), stations, diagnostics)
    ):
        where = table.where(route, position)
        drafts[position].stops, drafts[position].faulty = (
            [(name, where) for name in names or ()],
            names is None,
        )
    return drafts


def _step_columns(table: Table, stations: Register, diagnostics: Diagnostics) -> list[ProgramDraft]:
    drop_totals(table, diagnostics, "station")
    drafts, steps = drafts_of(table, diagnostics), table.columns_with("station")
    numbers = {
        column: step_number(column.header) or step_number(re.sub(r"\D", "", column.label))
        for column in steps
    }
    if None not in numbers.values() and "station" not in table.chosen_roles:
        steps = sorted(steps, key=lambda column: numbers[column] or 0)
    for column in steps:
        for position, name in enumerate(table.names(column, diagnostics)):
            if name and (name not in DASHES or stations.find(name)):
                where = table.where(column, position)
                parts = [name] if stations.find(name) else map(str.strip, ARROW.split(name))
                drafts[position].stops += [(part, where) for part in parts if part]
    return drafts


def _in_order(steps: list[tuple[float, Stop]], name: str, diagnostics: Diagnostics) -> list[Stop]:
    steps.sort(key=lambda step: step[0])
    for (number, first), (again, second) in itertools.pairwise(steps):
        if number == again and key(first[0]) != key(second[0]):
            diagnostics.error(
                second[1], f'"{name}" has two steps numbered {number:g}; the other is {first[1]}.'
            )
    return [stop for _, stop in steps]


def _step_rows(table: Table, stations: Register, diagnostics: Diagnostics) -> list[ProgramDraft]:
    drop_totals(table, diagnostics, "station")
    step = table.column("step")
    values = [
        step_number(one) or one if isinstance(one, str) and not is_number(one) else one
        for one in step.values
    ]
    numbers = table.figures(values, lambda at: table.where(step, at), diagnostics)
    drafts: dict[str, tuple[ProgramDraft, list[tuple[float, Stop]]]] = {}
    current = ""
    rows = zip(drafts_of(table, diagnostics), table.names("station", diagnostics), strict=True)
    for position, (row, name) in enumerate(rows):
        current = key(row.name) or current
        draft, steps = drafts.setdefault(current, (row, []))
        for role, figure in (
            ("members", "members"),
            ("batch size", "batch_size"),
            ("visits", "visits"),
        ):
            old, new = getattr(draft, figure), getattr(row, figure)
            if old is None:
                setattr(draft, figure, new)
            elif new is not None and old != new and not math.isnan(old + new):
                text = f'"{draft.name}" has {new:g} here, but {old:g} above. Give it one figure.'
                diagnostics.error(table.where_role(role, position), text)
        number, where = numbers[position], table.where_role("station", position)
        if name and number is None and table.columns_with("step"):
            diagnostics.error(table.where_role("step", position), "the step number is missing.")
        elif name:
            steps.append((position if number is None else number, (name, where)))
        elif number is not None and table.column("station").values[position] == BLANK:
            diagnostics.error(where, "the station is missing.")
        elif draft is not row:
            row.skip("no station")
    for draft, steps in drafts.values():
        draft.stops = _in_order(steps, draft.name, diagnostics)
    return [draft for draft, _ in drafts.values()]


def _program_columns(
    table: Table, stations: Register, diagnostics: Diagnostics
) -> list[ProgramDraft]:
    programs, labels = table.columns_with("program"), table.column("step").values
    rows = range(len(table.lines))
    counts = [at for at in rows if "members" in roles_of(labels[at]) or is_total(labels[at])]
    unlabelled = (at for at in (rows[0], rows[-1]) if labels[at] == BLANK)
    counts = counts or [
        at for at in unlabelled if all(is_number(column.values[at]) for column in programs)
    ]
    members: list[float | None] = [None] * len(programs)
    if counts:
        values = [column.values[counts[0]] for column in programs]
        members = table.figures(
            values, lambda at: table.where(programs[at], counts[0]), diagnostics
        )
    steps = [at for at in rows if at not in counts]
    if all(step_number(labels[at]) is not None for at in steps):
        steps.sort(key=lambda at: step_number(labels[at]) or 0)
    drafts = []
    for column, count in zip(programs, members, strict=True):
        names = table.names(column, diagnostics)
        stops = [
            (names[at], table.where(column, at))
            for at in steps
            if names[at] and names[at] not in DASHES
        ]
        drafts.append(ProgramDraft(column.label, table.where(column), count, stops=stops))
    return drafts


def _order_grid(table: Table, stations: Register, diagnostics: Diagnostics) -> list[ProgramDraft]:
    # A third step is the sum of the first two, but leaves no gap in the numbers.
    total = summing_column(table, table.columns_with("station"))
    if total and table.lines[1:] and any(number_of(value) != THIRD_STEP for value in total.values):
        table.release(total)
    drop_totals(table, diagnostics, "station")
    drafts, columns = drafts_of(table, diagnostics), table.columns_with("station")
    for column in columns:
        stations.resolve(column.label, table.where(column))
    ticked = []
    for position, draft in enumerate(drafts):
        cells = [
            (column.values[position], (column.label, table.where(column, position)))
            for column in columns
        ]
        cells = [(value, stop) for value, stop in cells if yes_or_no(value) is not False]
        if all(yes_or_no(value) for value, _ in cells):
            draft.stops = [stop for _, stop in cells]
            ticked += [draft.name] * (len(cells) > 1)
            continue
        steps = []
        for value, stop in cells:
            if not re.fullmatch(r"\d+(?:[ ,;/&+]+\d+)*", mark_of(value)) or fault_of(value):
                fault = (
                    fault_of(value)
                    or f'"{text_of(value)}" is not an order number such as 3 or "2, 4".'
                )
                diagnostics.error(stop[1], fault)
            steps += [(float(number), stop) for number in re.findall(r"\d+", mark_of(value))]
        draft.stops = _in_order(steps, draft.name, diagnostics)
    if ticked:
        order = " → ".join(column.label for column in columns)
        diagnostics.warn(
            table.source,
            f"ticks hold no order. For {listed(ticked)}, this order was assumed: {order}.",
        )
    return drafts


READERS = {
    TableKind.SEQUENCES: _sequences,
    TableKind.STEP_COLUMNS: _step_columns,
    TableKind.STEP_ROWS: _step_rows,
    TableKind.PROGRAM_COLUMNS: _program_columns,
    TableKind.ORDER_GRID: _order_grid,
}


def _with_sequences(drafts: list[ProgramDraft], diagnostics: Diagnostics) -> Iterator[ProgramDraft]:
    for draft in drafts:
        if not draft.stops and not draft.faulty and draft.members is None:
            diagnostics.warn(
                draft.where, f'passed over "{draft.name[:60]}", which has no sequence and no count.'
            )
            draft.skip("no sequence and no count")
        elif not draft.name:
            diagnostics.error(draft.where, "the program's name is missing.")
        else:
            if not draft.stops and not draft.faulty:
                diagnostics.error(draft.where, f'"{draft.name}" has no sequence.')
            yield draft


def read_programs(
    tables: list[Table],
    stations: Register,
    diagnostics: Diagnostics,
    counted: Container[str] = (),
    visit_rates: dict[str, float] | None = None,
) -> list[Program]:
    """Read the programs of all tables. Those whose keys are `counted` elsewhere may lack a count, and then get NaN.

    `visit_rates` gains each program whose members say how often they come.
    """
    drafts = [
        draft
        for one in tables
        if one.kind in READERS
        for draft in READERS[one.kind](one, stations, diagnostics)
    ]
    blank = {key(draft.name) for draft in drafts if not draft.stops and not draft.faulty}
    drafts = added_up(list(_with_sequences(drafts, diagnostics)), diagnostics)
    names = {key(draft.name): draft.name for draft in drafts}
    counts = counts_of(
        [table for table in tables if table.kind == TableKind.MEMBERS], set(names), diagnostics
    )
    unmatched = [count for name, count in counts.items() if name not in names]
    for count in unmatched if drafts else ():
        report: Any = diagnostics.error if key(count.name) in blank else diagnostics.warn
        hint = (
            suggestion(count.name, names.values())
            if len(names) * len(unmatched) < MOST_COMPARISONS
            else ""
        )
        report(
            count.where, f'"{count.name}" has a count but no sequence, so it adds no flow.{hint}'
        )
        count.skip("no such program")
    programs, taken = [], dict[str, ProgramDraft]()
    for draft in drafts:
        count, name, error = (
            counts.get(key(draft.name), draft),
            draft.name,
            partial(diagnostics.error, draft.where),
        )
        members = count.members if draft.members is None else draft.members
        if members is None and draft.table and draft.table.chosen_roles.get("members") == ():
            members = 1.0
        if members is None and key(name) in counted:
            members = math.nan
        elif members is None:
            hint = suggestion(name, (other.name for other in unmatched[:200])).replace(
                "Did you mean", "Is it"
            )
            error(
                f'"{name}" has no count. Give it one under Members, here or in a table of its own.{hint}'
            )
        elif (
            count.members is not None
            and members != count.members
            and not math.isnan(members + count.members)
        ):
            error(
                f'"{name}" has a count of {members:g} here, but {count.members:g} at {count.where}.'
            )
        if first := taken.get(key(name)):
            error(
                f'the program "{name}" is listed twice; the first is {first.where}. Give each its own name.'
            )
        taken[key(name)] = draft
        sequence = tuple(stations.resolve(*stop) for stop in draft.stops)
        rate = count.visits if draft.visits is None else draft.visits
        if (
            rate is None
            and members
            and any(one.table and one.table.columns_with("visits") for one in (draft, count))
        ):
            diagnostics.warn(
                draft.where,
                f'"{name}" does not say how often its members come, so each counts once.',
            )
        if rate is not None and visit_rates is not None:
            visit_rates[name] = rate
        visits = (members or 0.0) * (1.0 if rate is None else rate)
        programs.append(
            Program(name, visits, sequence, batch_size=draft.batch_size or count.batch_size or 1.0)
        )
    unbatched = [
        draft
        for draft in drafts
        if not (draft.batch_size or counts.get(key(draft.name), draft).batch_size)
    ]
    if 0 < len(unbatched) < len(drafts) and not any(table.literal for table in tables):
        names_of = listed(draft.name for draft in unbatched)
        diagnostics.warn(
            unbatched[0].where,
            f"no batch size is given for {names_of}, so each piece counts as a trip.",
        )
    return programs

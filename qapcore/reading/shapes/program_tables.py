"""Reading drafts of programs from each shape of table that can hold their sequences."""

import itertools
import math
import re
from functools import partial
from typing import Any, NamedTuple

from qapcore.base import key, listed
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.files.grid import BLANK
from qapcore.reading.shapes.drafts import DraftStop, ProgramDraft, drafts_of
from qapcore.reading.shapes.register import Register
from qapcore.reading.shapes.sequences import ARROW, split_column
from qapcore.reading.tables import (
    Column,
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

# In a grid of order numbers, a third step is the sum of the first two without being a total.
_THIRD_STEP = 3
# In a grid with fewer rows, a row of order numbers is not taken for a total by arithmetic alone.
_MIN_GRID_ROWS_FOR_TOTAL = 4
_ORDER_NUMBERS = re.compile(r"\d+(?:[ ,;/&+]+\d+)*")
# The field of ProgramDraft that holds the figure of each role.
_FIELD_BY_ROLE = {"members": "members", "batch size": "batch_size", "visits": "visits_per_member"}


class _NumberedStop(NamedTuple):
    """A stop, and the step number that puts it in order within its program."""

    number: float
    stop: DraftStop


def _drop_totals(table: Table, diagnostics: Diagnostics, stops_role: str) -> None:
    """Drop the rows of a table of programs that are totals, or the headings of totals.

    `stops_role` is the role of the columns that hold the stops, which a total mostly leaves blank.
    In a saved project, only a row whose figures add up is dropped.
    """
    stop_columns = table.columns_with(stops_role)
    is_grid = table.kind == TableKind.ORDER_GRID
    summed_columns = table.columns_with("members")
    if is_grid:
        summed_columns = summed_columns + stop_columns
    is_long_grid = is_grid and len(table.lines) >= _MIN_GRID_ROWS_FOR_TOTAL
    totals = {
        position
        for position in summing_rows(table, summed_columns)
        if is_long_grid or all(column.values[position] == BLANK for column in stop_columns)
    }
    if not table.literal:
        totals.update(_rows_written_like_totals(table, stop_columns))
    table.drop_totals(sorted(totals), diagnostics)


def _rows_written_like_totals(table: Table, stop_columns: list[Column]) -> list[int]:
    """Return the positions of the rows that are labelled as totals, or are a lone count at the end.

    A row that names stops in the `stop_columns` is a program, whatever it is called.
    """
    counts = table.column("members").values
    rows = zip(*(column.values for column in table.columns), strict=True)
    positions = []
    for position, cells in enumerate(rows):
        filled = [cell for cell in cells if cell != BLANK]
        if not filled:
            continue
        stop_cells = [
            cell
            for cell, column in zip(cells, table.columns, strict=True)
            if column in stop_columns and cell != BLANK
        ]
        stops_are_figures = all(map(is_number, stop_cells)) and table.kind != TableKind.SEQUENCES
        label_is_only_stop = len(stop_cells) == 1 and stop_cells[0] is filled[0]
        if is_total(filled[0]) and (stops_are_figures or label_is_only_stop):
            positions.append(position)
        elif not stop_cells:
            is_last = position == len(counts) - 1
            is_lone_count = is_last and len(filled) == 1 and is_number(counts[position])
            if is_lone_count or any(is_total(cell, loosely=True) for cell in filled):
                positions.append(position)
    return positions


def _read_sequences(
    table: Table, stations: Register, diagnostics: Diagnostics
) -> list[ProgramDraft]:
    """Read a table with a row for each program, and its whole sequence in one cell.

    If the sequences prove to run on into unheaded columns, one stop a cell, the table's kind and
    roles are changed to those of step columns, and it is read so.
    """
    column = table.column("sequence")
    overflow = _overflow_columns(table, column)
    if overflow:
        table.release(column)
        table.give_role("station", column, *overflow)
        table.kind = TableKind.STEP_COLUMNS
        return _read_step_columns(table, stations, diagnostics)

    _drop_totals(table, diagnostics, "sequence")
    drafts = drafts_of(table, diagnostics)
    sequences = split_column(column.values, partial(table.where, column), stations, diagnostics)
    for position, names in enumerate(sequences):
        if names is None:
            drafts[position].has_faulty_sequence = True
        else:
            where = table.where(column, position)
            drafts[position].stops = [DraftStop(name, where) for name in names]
    return drafts


def _overflow_columns(table: Table, sequence_column: Column) -> list[Column]:
    """Return the unheaded columns right of the sequences, if the stops run on into them.

    The list is empty if those columns are blank, or if any cell has a separator in it.
    """
    overflow = []
    for column in table.columns[table.columns.index(sequence_column) + 1 :]:
        if column.label or column not in table.free_columns:
            break
        overflow.append(column)
    if not any(column.profile.filled_count for column in overflow):
        return []
    for column in (sequence_column, *overflow):
        texts = (value for value in column.values if isinstance(value, str))
        if any(re.search(r"[,;>→]| - ", text) for text in texts):
            return []
    return overflow


def _read_step_columns(
    table: Table, stations: Register, diagnostics: Diagnostics
) -> list[ProgramDraft]:
    """Read a table with a row for each program, and a column for each step.

    The columns are put in the order of their headers' numbers if all have one, unless the user
    chose them. A cell may hold several stops, with arrows between them.
    """
    _drop_totals(table, diagnostics, "station")
    drafts = drafts_of(table, diagnostics)
    columns = table.columns_with("station")
    numbers = {}
    for column in columns:
        number = step_number(column.header) or step_number(re.sub(r"\D", "", column.label))
        if number is not None:
            numbers[column] = number
    if all(column in numbers for column in columns) and "station" not in table.chosen_roles:
        columns = sorted(columns, key=lambda column: numbers[column])

    for column in columns:
        for position, text in enumerate(table.names(column, diagnostics)):
            if not text:
                continue
            if stations.find(text):
                names = [text]
            elif text in DASHES:
                continue
            else:
                names = [part.strip() for part in ARROW.split(text)]
            where = table.where(column, position)
            drafts[position].stops += [DraftStop(name, where) for name in names if name]
    return drafts


def _read_step_rows(
    table: Table, stations: Register, diagnostics: Diagnostics
) -> list[ProgramDraft]:
    """Read a table with a row for each step of each program.

    A row without a program's name belongs to the program above it. Without a column of step
    numbers, the order of the rows is that of the steps.
    """
    _drop_totals(table, diagnostics, "station")
    step_column = table.column("step")
    step_figures = [_step_figure(value) for value in step_column.values]
    numbers = table.figures(step_figures, partial(table.where, step_column), diagnostics)
    drafts: dict[str, ProgramDraft] = {}
    steps_by_program: dict[str, list[_NumberedStop]] = {}
    program_key = ""
    rows = zip(drafts_of(table, diagnostics), table.names("station", diagnostics), strict=True)
    for position, (row, station) in enumerate(rows):
        program_key = key(row.name) or program_key
        draft = drafts.setdefault(program_key, row)
        steps = steps_by_program.setdefault(program_key, [])
        _take_figures(draft, row, table, diagnostics)
        number = numbers[position]
        where = table.where_role("station", position)
        if station and number is None and table.columns_with("step"):
            diagnostics.error(table.where_role("step", position), "the step number is missing.")
        elif station:
            rank = position if number is None else number
            steps.append(_NumberedStop(rank, DraftStop(station, where)))
        elif number is not None and table.column("station").values[position] == BLANK:
            diagnostics.error(where, "the station is missing.")
        elif draft is not row:
            row.skip("no station")
    for program_key, draft in drafts.items():
        draft.stops = _stops_in_order(steps_by_program[program_key], draft.name, diagnostics)
    return list(drafts.values())


def _step_figure(value: Any) -> Any:
    """Return 3 for a text such as "Step 3", and any other value as it is."""
    if isinstance(value, str) and not is_number(value):
        return step_number(value) or value
    return value


def _take_figures(
    draft: ProgramDraft, row: ProgramDraft, table: Table, diagnostics: Diagnostics
) -> None:
    """Fill a program's blank figures from the `row` of one of its steps, and report conflicts."""
    for role, field in _FIELD_BY_ROLE.items():
        earlier = getattr(draft, field)
        figure = getattr(row, field)
        if earlier is None:
            setattr(draft, field, figure)
        elif figure is not None and earlier != figure and not math.isnan(earlier + figure):
            diagnostics.error(
                table.where_role(role, row.position),
                f'"{draft.name}" has {figure:g} here, but {earlier:g} above. Give it one figure.',
            )


def _stops_in_order(
    steps: list[_NumberedStop], program: str, diagnostics: Diagnostics
) -> list[DraftStop]:
    """Return a program's stops by step number. Two stations with one number add an error."""
    steps = sorted(steps, key=lambda step: step.number)
    for first, second in itertools.pairwise(steps):
        if first.number == second.number and key(first.stop.name) != key(second.stop.name):
            diagnostics.error(
                second.stop.where,
                f'"{program}" has two steps numbered {first.number:g}; '
                f"the other is {first.stop.where}.",
            )
    return [step.stop for step in steps]


def _read_program_columns(
    table: Table, stations: Register, diagnostics: Diagnostics
) -> list[ProgramDraft]:
    """Read a table with a column for each program, a row for each step, and maybe one of counts."""
    columns = table.columns_with("program")
    labels = table.column("step").values
    count_rows = _rows_of_counts(table)
    members: list[float | None] = [None] * len(columns)
    if count_rows:
        count_row = count_rows[0]
        members = table.figures(
            [column.values[count_row] for column in columns],
            lambda index: table.where(columns[index], count_row),
            diagnostics,
        )

    step_rows = [row for row in range(len(table.lines)) if row not in count_rows]
    numbers = {}
    for row in step_rows:
        number = step_number(labels[row])
        if number is not None:
            numbers[row] = number
    if len(numbers) == len(step_rows):
        step_rows.sort(key=lambda row: numbers[row])

    drafts = []
    for column, count in zip(columns, members, strict=True):
        names = table.names(column, diagnostics)
        stops = [
            DraftStop(names[row], table.where(column, row))
            for row in step_rows
            if names[row] and names[row] not in DASHES
        ]
        drafts.append(ProgramDraft(column.label, table.where(column), count, stops=stops))
    return drafts


def _rows_of_counts(table: Table) -> list[int]:
    """Return the positions of the rows that hold counts, in a table with a column a program.

    Such a row is labelled as members or as a total. Failing that, it is a first or last row with
    no label and only numbers.
    """
    labels = table.column("step").values
    rows = range(len(table.lines))
    labelled = [row for row in rows if "members" in roles_of(labels[row]) or is_total(labels[row])]
    if labelled:
        return labelled
    columns = table.columns_with("program")
    return [
        row
        for row in (rows[0], rows[-1])
        if labels[row] == BLANK and all(is_number(column.values[row]) for column in columns)
    ]


def _read_order_grid(
    table: Table, stations: Register, diagnostics: Diagnostics
) -> list[ProgramDraft]:
    """Read a table with a row for each program, a column for each station, and order numbers.

    A row with only ticks is taken to visit its stations from left to right, with a warning.
    """
    total_column = summing_column(table, table.columns_with("station"))
    if (
        total_column
        and len(table.lines) > 1
        and any(number_of(value) != _THIRD_STEP for value in total_column.values)
    ):
        table.release(total_column)
    _drop_totals(table, diagnostics, "station")
    drafts = drafts_of(table, diagnostics)
    columns = table.columns_with("station")
    for column in columns:
        stations.resolve(column.label, table.where(column))

    ticked_programs = []
    for position, draft in enumerate(drafts):
        visited = [column for column in columns if yes_or_no(column.values[position]) is not False]
        marks = [column.values[position] for column in visited]
        stops = [DraftStop(column.label, table.where(column, position)) for column in visited]
        if all(yes_or_no(mark) for mark in marks):
            draft.stops = stops
            if len(stops) > 1:
                ticked_programs.append(draft.name)
            continue
        steps = []
        for mark, stop in zip(marks, stops, strict=True):
            numbers = _order_numbers(mark, stop.where, diagnostics)
            steps += [_NumberedStop(number, stop) for number in numbers]
        draft.stops = _stops_in_order(steps, draft.name, diagnostics)

    if ticked_programs:
        order = " → ".join(column.label for column in columns)
        diagnostics.warn(
            table.source,
            f"ticks hold no order. For {listed(ticked_programs)}, this order was assumed: {order}.",
        )
    return drafts


def _order_numbers(value: Any, where: str, diagnostics: Diagnostics) -> list[float]:
    """Return the whole numbers in a cell such as 3 or "2, 4". Any other content adds an error."""
    fault = fault_of(value)
    if not fault and not _ORDER_NUMBERS.fullmatch(mark_of(value)):
        fault = f'"{text_of(value)}" is not an order number such as 3 or "2, 4".'
    if fault:
        diagnostics.error(where, fault)
    return [float(digits) for digits in re.findall(r"\d+", mark_of(value))]


# The reader for each kind of table that holds the sequences of programs.
READERS = {
    TableKind.SEQUENCES: _read_sequences,
    TableKind.STEP_COLUMNS: _read_step_columns,
    TableKind.STEP_ROWS: _read_step_rows,
    TableKind.PROGRAM_COLUMNS: _read_program_columns,
    TableKind.ORDER_GRID: _read_order_grid,
}

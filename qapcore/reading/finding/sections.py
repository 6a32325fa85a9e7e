"""Routings that are printed in sections, each under a line such as "Part: 4711".

In such a line, "Part" is a *label* and 4711 its value. All sections become one table, in which each
label is a column beside the steps.
"""

import re
from collections import Counter
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from qapcore.base import key
from qapcore.reading.files.grid import BLANK, Cell, Grid
from qapcore.reading.finding.claims import ClaimedSheet
from qapcore.reading.finding.header_checks import is_figure
from qapcore.reading.roles.long.recogniser import long_table
from qapcore.reading.roles.weighing import choose_reading
from qapcore.reading.tables import (
    GROUP_ROLES,
    Column,
    Hint,
    ReadingFit,
    Table,
    cut_table,
    hints_of,
    roles_of,
)
from qapcore.reading.tables.vocabulary import heads_a_program

# A label and what follows its colon. Neither a key such as org:group nor an address matches.
_LABEL_AND_VALUE = re.compile(r"([^\W\d][^:,;|]{0,29}?) ?[:：](?![a-z/])\s*(.*)", re.DOTALL)
# The break between labels where one cell holds several, as in "Part: 4711  Qty: 600".
_NEXT_LABEL = re.compile(r"(?:\s{2,}|[,;|] *)(?=[^\W\d][^:,;|]{0,29}:)|\s(?=[^\W\d]+:\s)(?<=\d\s)")
# A sheet has sections only if one of this many used rows at its top begins with a label.
_ROWS_SEARCHED = 30


class _LabelledValue(NamedTuple):
    """The value that follows a label, and the cell in which the value stands."""

    value: Any
    cell: Cell


_ValuesByLabel = dict[str, _LabelledValue]


@dataclass
class _Section:
    """One program's or visit's part of the sheet.

    `top` is the row whose label opens the section.
    `values` holds the values of all the section's labels.
    `lines` lists the rows without labels: the steps, and any header above them.
    """

    top: int
    values: _ValuesByLabel
    lines: list[int] = field(default_factory=list)


def claim_sectioned_table(sheet: ClaimedSheet) -> Table | None:
    """Claim and return the one table that all the sections of a sheet make together.

    Return None if the sheet has no sections, or if they are not likely to be routings or visits.
    """
    grid = sheet.grid
    if not any(_labelled_values(grid, row) for row in sheet.used_rows[:_ROWS_SEARCHED]):
        return None
    labelled_rows = {}
    for row in sheet.used_rows:
        values = _labelled_values(grid, row)
        if values:
            labelled_rows[row] = values
    opening_label = _opening_label(labelled_rows)
    if opening_label is None:
        return None
    sections = _split_into_sections(sheet, labelled_rows, opening_label)
    if not sections:
        return None

    table = _table_of_steps(sheet, sections)
    _add_label_columns(table, sections)
    if not _read_as_routings(table, opening_label):
        return None
    top = sections[0].top
    if table.headed:
        top = min(top, table.top)
    sheet.claim(range(top, table.lines[-1] + 1), range(max(map(len, grid.rows))))
    return table


def _labelled_values(grid: Grid, row: int) -> _ValuesByLabel:
    """Return a row's values by their labels, or nothing if the row's first cell has no label.

    A label's value follows it in the same cell, or else in the next filled cell.
    """
    cells = list(grid.filled(row).items())
    values: _ValuesByLabel = {}
    for index, (column, content) in enumerate(cells):
        for label, text in _split_labels(content):
            if text or index == len(cells) - 1:
                values[label] = _LabelledValue(text, (row, column))
            else:
                next_column, next_content = cells[index + 1]
                values[label] = _LabelledValue(next_content, (row, next_column))
        if not values:
            break
    return values


def _split_labels(content: Any) -> list[tuple[str, str]]:
    """List the labels in one cell, each with the text after its colon, which may be empty."""
    if not isinstance(content, str):
        return []
    matches = (_LABEL_AND_VALUE.fullmatch(part.strip()) for part in _NEXT_LABEL.split(content))
    return [(match[1].strip(), match[2]) for match in matches if match]


def _opening_label(labelled_rows: dict[int, _ValuesByLabel]) -> str | None:
    """Choose the label that opens each section, from those with which the rows begin.

    A label for programs or visits is preferred, and then the most frequent. Any other label must
    occur twice, or the result is None.
    """
    counts = Counter(next(iter(values)) for values in labelled_rows.values())
    best = max(counts, key=lambda label: (_names_program_or_visit(label), counts[label]))
    return best if counts[best] > 1 or _names_program_or_visit(best) else None


def _names_program_or_visit(label: str) -> bool:
    """Say whether a label, such as "Part", suggests that its value is a program or a visit."""
    return heads_a_program(label) or bool(hints_of(label) & {Hint.PROGRAM, Hint.VISIT})


def _split_into_sections(
    sheet: ClaimedSheet, labelled_rows: dict[int, _ValuesByLabel], opening_label: str
) -> list[_Section]:
    """Split the sheet at each row with the opening label, and return the sections that have lines.

    A section runs to the next one. The last ends at a gap, after which another table may follow.
    """
    opening_rows = {row for row, values in labelled_rows.items() if opening_label in values}
    last_opening_row = max(opening_rows)
    sections: list[_Section] = []
    for row in sheet.used_rows:
        if row in opening_rows:
            sections.append(_Section(row, dict(labelled_rows[row])))
        elif sections and row in labelled_rows:
            sections[-1].values |= labelled_rows[row]
        elif sections:
            lines = sections[-1].lines
            if row > last_opening_row and len(lines) > 1 and row > lines[-1] + 1:
                break
            lines.append(row)
    return [section for section in sections if section.lines]


def _table_of_steps(sheet: ClaimedSheet, sections: list[_Section]) -> Table:
    """Cut one table from the lines of all sections, without the lines that repeat the header.

    If there is no header, the table's headers are blank and its `top` is -1.
    """
    grid = sheet.grid
    header_row = _find_header_row(sheet, sections[0])
    lines = [line for section in sections for line in section.lines]
    if header_row is not None:
        header_keys = _cell_keys(grid, header_row)
        lines = [line for line in lines if _cell_keys(grid, line) != header_keys]
    if not lines:
        lines = sections[0].lines
    columns = sorted({column for line in lines for column in grid.filled(line)})
    if header_row is None:
        return cut_table(grid, -1, lines, dict.fromkeys(columns, BLANK))
    return cut_table(
        grid, header_row, lines, {column: grid.at(header_row, column) for column in columns}
    )


def _find_header_row(sheet: ClaimedSheet, first_section: _Section) -> int | None:
    """Return the row of the steps' header, or None if they have none.

    It is the first section's first line, or else the nearest row above that section with at least
    as many values as that line.
    """
    grid = sheet.grid
    first_line = first_section.lines[0]
    last_line = first_section.lines[-1]
    if _is_header(grid, first_line, last_line):
        return first_line
    width = len(grid.filled(first_line))
    full_rows_above = [
        row for row in sheet.used_rows if row < first_section.top and len(grid.filled(row)) >= width
    ]
    if full_rows_above and _is_header(grid, full_rows_above[-1], last_line):
        return full_rows_above[-1]
    return None


def _is_header(grid: Grid, row: int, step_row: int) -> bool:
    """Say whether a row is the header for steps like the one in `step_row`.

    It must have no figures. Besides, the step must have some, or the row must consist of several
    familiar words, or begin with a header for stations.
    """
    cells = list(grid.filled(row).values())
    if any(map(is_figure, cells)):
        return False
    if any(map(is_figure, grid.rows[step_row])):
        return True
    are_familiar = len(cells) > 1 and all(roles_of(cell) or hints_of(cell) for cell in cells)
    return are_familiar or "station" in roles_of(cells[0])


def _cell_keys(grid: Grid, row: int) -> list[str]:
    """List the keys of a row's values, by which a repeated header is recognised."""
    return [key(str(value)) for value in grid.rows[row] if value != BLANK]


def _add_label_columns(table: Table, sections: list[_Section]) -> None:
    """Put a column for each label before the table's columns, with each line's section's value.

    These columns are not in the sheet as such, so their indexes are -1, -2 and so on.
    """
    section_of_line = {line: section for section in sections for line in section.lines}
    labels = dict.fromkeys(label for section in sections for label in section.values)
    for index, label in enumerate(labels):
        values = []
        cells = {}
        for line in table.lines:
            section = section_of_line[line]
            labelled = section.values.get(label)
            if labelled is None:
                labelled = _LabelledValue(BLANK, (section.top, 0))
            values.append(labelled.value)
            cells[line] = labelled.cell
        table.columns.insert(index, Column(-1 - index, label, values, cells))


def _read_as_routings(table: Table, opening_label: str) -> bool:
    """Read the table as a row for each step, and say whether that is likely to be right.

    It is only if the opening label's column is one that groups the steps. Where the steps have a
    single column under a label for programs or visits, that column is taken for the stations.
    """
    step_columns = [column for column in table.columns if not column.cells]
    if len(step_columns) == 1 and _names_program_or_visit(opening_label):
        role = "visit" if Hint.VISIT in hints_of(opening_label) else "program"
        table.chosen_roles = {
            "station": (step_columns[0].index,),
            role: tuple(column.index for column in table.columns if column.label == opening_label),
        }
    if not choose_reading(table, (long_table,)) or table.fit < ReadingFit.LIKELY:
        return False
    return any(
        column.label == opening_label for role in GROUP_ROLES for column in table.columns_with(role)
    )

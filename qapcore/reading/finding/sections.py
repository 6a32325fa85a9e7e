"""Routings printed under lines such as "Part: 4711". Each label becomes a column beside the steps."""

import re
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from qapcore.base import key
from qapcore.reading.files.grid import BLANK, Cell
from qapcore.reading.finding.sheet import Sheet, is_figure
from qapcore.reading.roles.long.recogniser import long_table
from qapcore.reading.roles.weighing import weigh
from qapcore.reading.tables import GROUP_ROLES, Column, Fit, Hint, Table, cut, hints_of, roles_of
from qapcore.reading.tables.vocabulary import heads_a_program

# Not a key such as org:group, nor an address.
_LABELLED = re.compile(r"([^\W\d][^:,;|]{0,29}?) ?[:：](?![a-z/])\s*(.*)", re.DOTALL)
# Where one cell holds several labels, as in "Part: 4711  Qty: 600".
_NEXT_LABEL = re.compile(r"(?:\s{2,}|[,;|] *)(?=[^\W\d][^:,;|]{0,29}:)|\s(?=[^\W\d]+:\s)(?<=\d\s)")
FIRST_ROWS = 30


@dataclass
class _Section:
    top: int
    facts: dict[str, tuple[Any, Cell]]
    lines: list[int] = field(default_factory=list)


def _facts(sheet: Sheet, row: int) -> dict[str, tuple[Any, Cell]]:
    """Of a row that begins with a label. A label's value follows it in its cell, or in the next."""
    cells = list(sheet.grid.filled(row).items())
    facts: dict[str, tuple[Any, Cell]] = {}
    for number, (at, value) in enumerate(cells):
        for part in _NEXT_LABEL.split(value) if isinstance(value, str) else ():
            if found := _LABELLED.fullmatch(part.strip()):
                column, fact = (
                    (at, found[2]) if found[2] or number + 1 == len(cells) else cells[number + 1]
                )
                facts[found[1].strip()] = (fact, (row, column))
        if not facts:
            break
    return facts


def sectioned_table(sheet: Sheet) -> Table | None:
    """The table that all sections of a sheet make together, which is then claimed."""
    if not any(_facts(sheet, row) for row in sheet.used[:FIRST_ROWS]):
        return None
    facts = {row: found for row in sheet.used if (found := _facts(sheet, row))}
    uses = Counter(next(iter(found)) for found in facts.values())
    main = max(uses, key=lambda label: (_names_a_program(label), uses[label]))
    if uses[main] < 2 and not _names_a_program(main):
        return None
    sections = _sections(sheet, facts, main)
    if not (sections := [section for section in sections if section.lines]):
        return None
    table = _table(sheet, sections)
    if len(
        own := [column.index for column in table.columns if not column.cells]
    ) == 1 and _names_a_program(main):
        role = "visit" if Hint.VISIT in hints_of(main) else "program"
        table.told = {
            "station": (own[0],),
            role: tuple(one.index for one in table.columns if one.label == main),
        }
    groups = (column for role in GROUP_ROLES for column in table.all(role))
    if not (
        weigh(table, (long_table,))
        and table.fit >= Fit.LIKELY
        and any(column.label == main for column in groups)
    ):
        return None
    top = min(sections[0].top, table.top if table.headed else sections[0].top)
    sheet.claims.append((range(top, table.lines[-1] + 1), range(max(map(len, sheet.grid.rows)))))
    return table


def _names_a_program(label: str) -> bool:
    return heads_a_program(label) or bool(hints_of(label) & {Hint.PROGRAM, Hint.VISIT})


def _sections(
    sheet: Sheet, facts: dict[int, dict[str, tuple[Any, Cell]]], main: str
) -> list[_Section]:
    """A section runs to the next one. The last ends at a gap, after which another table may follow."""
    sections: list[_Section] = []
    last = max(row for row, found in facts.items() if main in found)
    for row in sheet.used:
        if main in facts.get(row, ()):
            sections.append(_Section(row, dict(facts[row])))
        elif sections and row in facts:
            sections[-1].facts |= facts[row]
        elif sections:
            if row > last and sections[-1].lines[1:] and row > sections[-1].lines[-1] + 1:
                break
            sections[-1].lines.append(row)
    return sections


def _table(sheet: Sheet, sections: list[_Section]) -> Table:
    grid = sheet.grid

    def words(row: int) -> list[str]:
        return [key(str(value)) for value in grid.rows[row] if value != BLANK]

    def is_header(row: int, below: int) -> bool:
        cells = [value for value in grid.rows[row] if value != BLANK]
        telling = len(cells) > 1 and all(roles_of(cell) or hints_of(cell) for cell in cells)
        over_figures = any(map(is_figure, grid.rows[below]))
        return not any(map(is_figure, cells)) and (
            over_figures or telling or "station" in roles_of(cells[0])
        )

    first = sections[0]
    above = [
        row
        for row in sheet.used
        if row < first.top and len(words(row)) >= len(words(first.lines[0]))
    ][-1:]
    top = next((row for row in (first.lines[0], *above) if is_header(row, first.lines[-1])), None)
    repeats = [
        line
        for one in sections
        for line in one.lines
        if top is not None and words(line) == words(top)
    ]
    section_of = {line: one for one in sections for line in one.lines if line not in repeats}
    lines = list(section_of) or first.lines
    filled = sorted({at for line in lines for at in grid.filled(line)})
    headers = {at: BLANK if top is None else grid.at(top, at) for at in filled}
    table = cut(grid, -1 if top is None else top, lines, headers)
    for number, label in enumerate(
        dict.fromkeys(label for one in sections for label in one.facts), 1
    ):
        own = [section_of.get(line, first) for line in lines]
        values, cells = zip(
            *(one.facts.get(label, (BLANK, (one.top, 0))) for one in own), strict=True
        )
        table.columns.insert(
            number - 1, Column(-number, label, list(values), dict(zip(lines, cells, strict=True)))
        )
    return table

"""Closeness charts whose columns bear no names: they are numbered, named on the diagonal, or a full triangle."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from qapcore.base import key, limits
from qapcore.reading.files.grid import BLANK, Cell, Grid
from qapcore.reading.finding.sheet import Sheet
from qapcore.reading.roles.closeness import TICKS, rating_of
from qapcore.reading.tables import DASHES, Column, Fit, Kind, Table, is_number, number_of, text_of

ROWS_SEARCHED, FEWEST_STATIONS = 30, 3
# For each two stations, by their rows' order: the cell of their letter.
Pairs = dict[tuple[int, int], Cell]


class Line(NamedTuple):
    """A row with one name, and the columns of its letters."""

    row: int
    name_at: int
    letters: list[int]


def _line(grid: Grid, row: int) -> Line | None:
    if not 0 <= row < len(grid.rows) or len(grid.rows[row]) > 2 * limits.STATIONS:
        return None
    cells = {
        at: value
        for at, value in grid.filled(row).items()
        if not (is_number(value) or value in DASHES)
    }
    names = [at for at, value in cells.items() if len(text_of(value)) > 1 and not rating_of(value)]
    return Line(row, names[0], [at for at in cells if at != names[0]]) if len(names) == 1 else None


def _by_columns(lines: list[Line], station_at: dict[int, int]) -> Pairs | None:
    if not all(at in station_at for line in lines for at in line.letters):
        return None
    return {
        (own, station_at[at]): (line.row, at)
        for own, line in enumerate(lines)
        for at in line.letters
    }


def _readings(grid: Grid, lines: list[Line]) -> Iterator[tuple[Pairs | None, int]]:
    """Each with the row at which the chart begins."""
    top, count = lines[0].row, len(lines)
    numbers = {at: number_of(value) for at, value in grid.filled(top - 1).items()} if top else {}
    numbered = {
        at: int(number) - 1 for at, number in numbers.items() if number in range(1, count + 1)
    }
    if (
        len(set(numbered.values()))
        == len(numbered)
        == sum(map(is_number, grid.rows[top - 1]))
        >= count - 1
    ):
        yield _by_columns(lines, numbered), top - 1
    if all(line.name_at == lines[0].name_at + own for own, line in enumerate(lines)):
        yield _by_columns(lines, {line.name_at: own for own, line in enumerate(lines)}), top
    sizes = [len(line.letters) for line in lines]
    for first in ([0] * count, range(1, count + 1)):
        if sizes == [count - after if after else own for own, after in enumerate(first)]:
            cells = (
                (own, line, *letter)
                for own, line in enumerate(lines)
                for letter in enumerate(line.letters)
            )
            yield {(own, first[own] + step): (line.row, at) for own, line, step, at in cells}, top


def _table(grid: Grid, lines: list[Line], pairs: Pairs, top: int) -> Table:
    names = [re.sub(r"^\d+[.)] ", "", text_of(grid.at(line.row, line.name_at))) for line in lines]
    used = [at for line in lines for at in (line.name_at, *line.letters)]
    labels = Column(
        min(used), "Labels", names, {line.row: (line.row, line.name_at) for line in lines}
    )
    columns = []
    for other, name in enumerate(names):
        cells = {
            line.row: pairs.get((own, other), (lines[other].row, lines[other].name_at))
            for own, line in enumerate(lines)
        }
        values = [
            grid.at(*pairs[own, other]) if (own, other) in pairs else BLANK
            for own in range(len(lines))
        ]
        columns.append(Column(min(min(used) + 1 + other, max(used)), name, values, cells))
    table = Table(
        grid,
        top,
        [line.row for line in lines],
        [labels, *columns],
        roles={"from": [labels], "to": columns},
    )
    table.kind, table.fit = Kind.CLOSENESS_CHART, Fit.GIVEN
    return table


def triangle(sheet: Sheet) -> Table | None:
    """The first in the sheet, which is then claimed. A title above it, or a note below it, looks like a row of it."""
    grid = sheet.grid
    telling = (
        row for row in sheet.used[:ROWS_SEARCHED] if {*map(rating_of, grid.rows[row][:60])} - TICKS
    )
    if not (first := next(filter(None, (_line(grid, row) for row in telling)), None)):
        return None
    block = [first]
    while line := _line(grid, block[0].row - 1):
        block.insert(0, line)
    while len(block) < 2 * limits.STATIONS and (line := _line(grid, block[-1].row + 1)):
        block.append(line)
    names = {key(text_of(grid.at(line.row, line.name_at))) for line in block}
    above = (grid.filled(row).values() for row in range(max(block[0].row - 2, 0), block[0].row))
    if any(
        len(names.intersection(key(text_of(value)) for value in header)) > 1 for header in above
    ):
        return None
    letters = [grid.at(line.row, at) for line in block for at in line.letters]
    if (
        2 * sum(rating_of(letter) is not None for letter in letters) <= len(letters)
        or not letters[2:]
    ):
        return None
    for lines in (block[start : len(block) - end] for start in range(3) for end in range(2)):
        if len(lines) >= FEWEST_STATIONS and sum(len(line.letters) for line in lines) == len(
            letters
        ):
            for pairs, top in _readings(grid, lines):
                if pairs:
                    sheet.claims.append(
                        (
                            range(top, lines[-1].row + 1),
                            range(max(len(grid.rows[at]) for at in range(top, lines[-1].row + 1))),
                        )
                    )
                    return _table(grid, lines, pairs, top)
    return None

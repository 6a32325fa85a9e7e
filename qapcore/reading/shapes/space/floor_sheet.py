"""Reading a floor that is drawn in the cells of a sheet.

While it is read, a drawing is a dict of the text in each cell that is not blank. "#" is a wall, "."
is free floor, and any other text is a name. A dark fill is a wall too.
"""

import re
from collections.abc import Callable, Collection
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from qapcore.base import key, limits
from qapcore.errors import too_many
from qapcore.geometry import WALL, Floor, check_size, names_a_link
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.files.grid import BLANK, Cell, Fills, Grid
from qapcore.reading.shapes.register import Register
from qapcore.reading.tables import fault_of, plain_words, roles_of, text_of

# What the user is told that a skipped sheet is.
NOTHING_DRAWN = "a floor with no location drawn on it"

# A sheet with more rows is a drawing only if it is named like a floor.
_MAX_ROWS_OF_UNNAMED_DRAWING = 5000
# The fills of a sheet with this many rows or more are not looked at to tell whether it is a floor.
_ROW_LIMIT_FOR_FILLS = 600
# This many cells with "#", or this many dark and blank cells, suggest a drawing.
_MIN_WALL_MARKS = 6
_MIN_DARK_CELLS = 12
# Dark cells must lie in this many different rows, and columns, to be walls.
_MIN_WALL_LENGTH = 4
# More dark rows or columns than this side by side are no wall, but the rest of a sheet greyed out.
_MAX_WALL_THICKNESS = 50
# The share of a drawing's outline that must be wall for what lies outside to be no part of it.
_MIN_WALLED_SHARE = 0.7
_MAX_TEXT_LENGTH_IN_WARNING = 50
_LEGEND_HEADING = re.compile(r"legend\b|key$|notes?(?::|$)", re.IGNORECASE)

CellTexts = dict[Cell, str]
# Says whether a text is the name of a known station or location.
IsKnown = Callable[[str], bool]


class _CellRange(NamedTuple):
    """A rectangle of a sheet's cells, as the indexes of its rows and of its columns."""

    rows: range
    columns: range

    def holds(self, cell: Cell) -> bool:
        """Say whether the cell lies in the rectangle, its edge included."""
        row, column = cell
        return row in self.rows and column in self.columns


# Recognising a drawing.


def is_drawing(grid: Grid, has_tables: bool) -> bool:
    """Say whether a sheet is a drawn floor, going by its walls and its name.

    Several "#" suffice, and so does a name such as "Floor 2" if the sheet starts with no header.
    Dark fills, or a looser name, count only if `has_tables` says that no table was found in it.
    """
    if len(grid.rows) > _MAX_ROWS_OF_UNNAMED_DRAWING and not _is_named_like_floor(grid):
        return False
    filled_rows = [row for row in grid.rows if row.count(BLANK) < len(row)]
    if not filled_rows:
        return False
    if re.fullmatch(r"floor ?\d*", plain_words(grid.name)) and not roles_of(filled_rows[0][0]):
        return True
    if sum(row.count("#") for row in filled_rows) >= _MIN_WALL_MARKS:
        return True
    return not has_tables and (_is_named_like_floor(grid) or _has_dark_walls(grid))


def _is_named_like_floor(grid: Grid) -> bool:
    """Say whether the sheet's name has a word such as "floor", "level" or "basement"."""
    pattern = r"\b(?:floor|level|storey|basement|ground)(?:\b|\d|plan)"
    return bool(re.search(pattern, plain_words(grid.name)))


def _has_dark_walls(grid: Grid) -> bool:
    """Say whether the sheet's dark fills look like walls, which are blank and run both ways.

    A dark header is no wall: it has text in it, and runs one way only.
    """
    fills = grid.fills() if len(grid.rows) < _ROW_LIMIT_FOR_FILLS else Fills()
    dark_cells = {cell for cell in fills.cells if grid.at(*cell) == BLANK}
    has_wall_rows = len(_group_into_walls(fills.rows)) >= 2
    has_wall_columns = len(_group_into_walls(fills.columns)) >= 2
    if not (has_wall_rows or has_wall_columns or len(dark_cells) >= _MIN_DARK_CELLS):
        return False
    runs_across = has_wall_rows or len({column for _, column in dark_cells}) >= _MIN_WALL_LENGTH
    runs_down = has_wall_columns or len({row for row, _ in dark_cells}) >= _MIN_WALL_LENGTH
    return runs_across and runs_down


def _group_into_walls(lines: set[int]) -> list[list[int]]:
    """Group the indexes of dark rows or columns into adjacent runs that are thin enough walls."""
    runs: list[list[int]] = []
    for line in sorted(lines):
        if runs and line == runs[-1][-1] + 1:
            runs[-1].append(line)
        else:
            runs.append([line])
    return [run for run in runs if len(run) <= _MAX_WALL_THICKNESS]


# Reading a drawing.


def read_floor(
    grid: Grid, stations: Register, locations: Register, literal: bool, diagnostics: Diagnostics
) -> Floor | None:
    """Return the floor that is drawn in a sheet, or None if nothing is drawn.

    A legend and unknown text outside the walls are left out, unless `literal` says that this
    program wrote the sheet. Raises InputError for a floor with too many cells or names.
    """

    def is_known(text: str) -> bool:
        return bool(stations.find(text) or locations.find(text))

    texts = _read_cell_texts(grid, diagnostics)
    if literal:
        texts = _with_dark_lines(grid, texts, is_known)
    else:
        texts = _without_legend(texts, is_known)
        texts = _with_dark_lines(grid, texts, is_known)
        texts = _without_text_outside(grid, texts, is_known, diagnostics)
        if not texts:
            diagnostics.skip(grid.source, NOTHING_DRAWN)
            return None

    covered = list(texts)
    if _fills_whole_sheet(grid, texts):
        covered += [(0, 0), (len(grid.rows) - 1, max(map(len, grid.rows)) - 1)]
    covered_cells = np.array(covered)
    top, left = covered_cells.min(axis=0).tolist()
    shape = np.ptp(covered_cells, axis=0) + 1
    check_size(grid.source, int(shape.prod()))

    # A cell holds 0 for free floor, WALL, or the number of its name, counted from 1.
    cells = np.zeros(shape, dtype=np.int16)
    number_by_key: dict[str, int] = {}
    names = []
    for (row, column), text in sorted(texts.items()):
        if _is_name(text):
            if key(text) not in number_by_key:
                names.append(locations.find(text) or stations.find(text) or text)
                number_by_key[key(text)] = len(names)
            if len(names) > 2 * limits.LOCATIONS:
                raise too_many(grid.source, limits.LOCATIONS, "locations")
            cells[row - top, column - left] = number_by_key[key(text)]
        elif "#" in text:
            cells[row - top, column - left] = WALL
    return Floor(grid.name, cells, tuple(names), source=grid.source, origin=(top, left))


def _is_name(text: str) -> bool:
    """Say whether a cell's text is a name, and not just the marks for wall and free floor."""
    return bool(text.strip("#."))


def _read_cell_texts(grid: Grid, diagnostics: Diagnostics) -> CellTexts:
    """Return the text of each filled cell, with "#" for a dark one that is blank.

    All cells of a merged range get its text. Raises InputError if there are too many cells.
    """
    texts: CellTexts = {}
    for row, values in enumerate(grid.rows):
        for column, value in enumerate(values):
            if value == "#":
                texts[row, column] = "#"
            elif value != BLANK:
                fault = fault_of(value)
                if fault:
                    diagnostics.error(grid.where(row, column), fault)
                texts[row, column] = text_of(value) or "."
        check_size(grid.source, len(texts))
    texts = dict.fromkeys(grid.fills().cells, "#") | texts
    for (top, left), (bottom, right) in grid.merged:
        if (top, left) in texts:
            check_size(grid.source, (bottom - top + 1) * (right - left + 1))
            merged_cells = product(range(top, bottom + 1), range(left, right + 1))
            texts |= dict.fromkeys(merged_cells, texts[top, left])
    return texts


def _fills_whole_sheet(grid: Grid, texts: CellTexts) -> bool:
    """Say whether the floor extends over all the sheet's cells, the blank ones at its edges too.

    A text file spells out its blank cells, so they are floor, unless the drawing has an outer wall
    or part of the file was passed over.
    """
    nothing_passed_over = len(texts) == sum(len(row) - row.count(BLANK) for row in grid.rows)
    return grid.separator is not None and nothing_passed_over and _outer_wall(texts) is None


def _outer_wall(texts: CellTexts) -> _CellRange | None:
    """Return the rectangle around all walls if most of its outline is wall, or else None."""
    wall_cells = [cell for cell, text in texts.items() if "#" in text and not text.strip("#")]
    if not wall_cells:
        return None
    walls = np.array(wall_cells)
    top_left = walls.min(axis=0)
    bottom_right = walls.max(axis=0)
    spans = bottom_right - top_left
    if spans.min() < 2:
        return None
    walls_on_outline = ((walls == top_left) | (walls == bottom_right)).any(axis=1).sum()
    if walls_on_outline / (2 * spans.sum()) < _MIN_WALLED_SHARE:
        return None
    top, left = top_left
    bottom, right = bottom_right
    return _CellRange(range(top, bottom + 1), range(left, right + 1))


def _without_legend(texts: CellTexts, is_known: IsKnown) -> CellTexts:
    """Return the drawing without any legend, which is its heading and all below and right of it."""
    for (top, left), heading in list(texts.items()):
        if _LEGEND_HEADING.match(heading) and not is_known(heading) and (top, left) in texts:
            texts = {
                (row, column): text
                for (row, column), text in texts.items()
                if row < top or column < left
            }
    return texts


def _with_dark_lines(grid: Grid, texts: CellTexts, is_known: IsKnown) -> CellTexts:
    """Return the drawing with the sheet's whole dark rows and columns drawn in as walls.

    Such lines have no ends, so they are walls as far as the drawing goes. That is the outer wall
    around the names, so that a title or a note does not stretch them. Without an outer wall, it is
    as far as anything is drawn, a gap in such a line included.
    """
    fills = grid.fills()
    names = {cell: text for cell, text in texts.items() if _is_name(text)}
    if not names or not (fills.rows or fills.columns):
        return texts
    wall_rows = [row for wall in _group_into_walls(fills.rows) for row in wall]
    wall_columns = [column for wall in _group_into_walls(fills.columns) for column in wall]

    certain_cells = [cell for cell, text in texts.items() if cell not in names or is_known(text)]
    # A row with a name in it may be a title's band.
    named_rows = {row for row, _ in names}
    unnamed_wall_rows = [row for row in wall_rows if row not in named_rows]
    # Ever more of the dark lines are taken in, until the names are enclosed.
    for rows, columns in (([], []), (unnamed_wall_rows, wall_columns), (wall_rows, wall_columns)):
        walled = _draw_dark_lines(grid, fills, texts, _bounding_range(certain_cells, rows, columns))
        if _encloses(walled, names, is_known):
            return walled

    blank_gaps = [cell for cell in fills.gaps if grid.at(*cell) == BLANK]
    if wall_columns:
        wall_rows += fills.gap_rows
    extent = _bounding_range([*texts, *blank_gaps], wall_rows, wall_columns)
    return _draw_dark_lines(grid, fills, texts, extent)


def _bounding_range(
    cells: Collection[Cell], rows: Collection[int], columns: Collection[int]
) -> _CellRange | None:
    """Return the smallest rectangle that reaches all these cells, rows and columns, or None."""
    all_rows = {row for row, _ in cells}.union(rows)
    all_columns = {column for _, column in cells}.union(columns)
    if not all_rows or not all_columns:
        return None
    return _CellRange(
        range(min(all_rows), max(all_rows) + 1), range(min(all_columns), max(all_columns) + 1)
    )


def _draw_dark_lines(
    grid: Grid, fills: Fills, texts: CellTexts, extent: _CellRange | None
) -> CellTexts:
    """Return the drawing with walls where dark rows and columns cross the `extent`, if any.

    Gaps in those lines are free floor, and existing texts stay. Raises InputError if the extent
    has too many cells.
    """
    if extent is None:
        return texts
    rows, columns = extent
    check_size(grid.source, len(rows) * len(columns))
    lines = {
        cell: "." if cell in fills.gaps else "#"
        for cell in product(rows, columns)
        if fills.on_dark_line(*cell)
    }
    # Full stops in two corners keep the floor's extent.
    corners = {(rows[0], columns[0]): ".", (rows[-1], columns[-1]): "."}
    return corners | lines | texts


def _encloses(texts: CellTexts, names: CellTexts, is_known: IsKnown) -> bool:
    """Say whether a four-sided outer wall holds at least half the `names`, and all known ones."""
    wall = _outer_wall(texts)
    if wall is None:
        return False
    rows, columns = wall
    sides = (
        product([rows[0]], columns[1:-1]),
        product([rows[-1]], columns[1:-1]),
        product(rows[1:-1], [columns[0]]),
        product(rows[1:-1], [columns[-1]]),
    )
    for side in sides:
        if not any(texts.get(cell) == "#" for cell in side):
            return False
    outside = [name for cell, name in names.items() if not wall.holds(cell)]
    return 2 * len(outside) <= len(names) and not any(map(is_known, outside))


def _without_text_outside(
    grid: Grid, texts: CellTexts, is_known: IsKnown, diagnostics: Diagnostics
) -> CellTexts:
    """Return the drawing without unknown text outside its outer wall, and report each such text."""
    wall = _outer_wall(texts)
    if wall is None:
        return texts
    outside = {
        cell: text
        for cell, text in texts.items()
        if not wall.holds(cell) and text != "." and not is_known(text)
    }
    first_cell_by_text = {text: cell for cell, text in reversed(outside.items())}
    for text, cell in first_cell_by_text.items():
        shortened = text[:_MAX_TEXT_LENGTH_IN_WARNING]
        diagnostics.skip(grid.where(*cell), f'"{shortened}", which is outside the walls')
    return {cell: text for cell, text in texts.items() if cell not in outside}


# Joining floors.


def with_links(
    floors: list[Floor],
    stations: Register,
    locations: Register,
    stated: set[str],
    diagnostics: Diagnostics,
) -> list[Floor]:
    """Return the floors with their stairs and lifts as `links`, and each name in one spelling.

    A listed location is never a link. Any other name is one if it is among those `stated` to be.
    A name that is no station is also a link if it says so, or if it is on several floors.
    """
    spelling_by_key: dict[str, str] = {}
    respelt = []
    for floor in floors:
        marks = tuple(spelling_by_key.setdefault(key(mark), mark) for mark in floor.marks)
        respelt.append(replace(floor, marks=marks))

    links = set()
    for mark in spelling_by_key.values():
        if locations.find(mark):
            continue
        if mark in stated:
            links.add(mark)
            continue
        if stations.find(mark):
            continue
        floors_with_mark = [floor for floor in respelt if mark in floor.marks]
        if names_a_link(plain_words(mark)):
            links.add(mark)
            if len(floors_with_mark) == 1:
                diagnostics.warn(
                    floors_with_mark[0].source,
                    f'"{mark}" is on one floor only, so it leads nowhere and counts as aisle.',
                )
        elif len(floors_with_mark) > 1:
            links.add(mark)
            diagnostics.warn(
                floors_with_mark[-1].source,
                f'"{mark}" is on several floors, so it was read as stairs or a lift.',
            )
    return [replace(floor, links=frozenset(links & set(floor.marks))) for floor in respelt]

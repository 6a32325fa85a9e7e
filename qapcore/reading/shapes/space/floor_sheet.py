"""A floor drawn in cells."""

import re
from collections.abc import Callable, Collection
from dataclasses import replace
from itertools import groupby, product

import numpy as np

from qapcore.base import key, limits
from qapcore.errors import too_many
from qapcore.geometry import WALL, Floor, check_size, names_a_link
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.files.grid import BLANK, Cell, Fills, Grid
from qapcore.reading.shapes.register import Register
from qapcore.reading.tables import fault_of, plain_words, roles_of, text_of

TALLEST_UNNAMED, FEWEST_WALL_MARKS, TALLEST_BY_FILLS = 5000, 6, 600
FEWEST_DARK_CELLS, SHORTEST_WALL = 12, 4
_LEGEND = re.compile(r"legend\b|key$|notes?(?::|$)", re.IGNORECASE)
# The share of a drawing's outline that must be wall for what lies outside to be no part of it.
WALLED_IN = 0.7
# More dark rows or columns than this side by side are no wall, but the rest of the sheet greyed out.
THICKEST_WALL = 50
NOTHING_DRAWN = "a floor with no location drawn on it"


def named_like_floor(grid: Grid) -> bool:
    return bool(
        re.search(r"\b(?:floor|level|storey|basement|ground)(?:\b|\d|plan)", plain_words(grid.name))
    )


def is_drawing(grid: Grid, has_tables: bool) -> bool:
    """By its walls, or by its name if it does not begin with a table's header."""
    if len(grid.rows) > TALLEST_UNNAMED and not named_like_floor(grid):
        return False
    rows = [row for row in grid.rows if row.count(BLANK) < len(row)]
    called_floor = (
        rows and re.fullmatch(r"floor ?\d*", plain_words(grid.name)) and not roles_of(rows[0][0])
    )
    if called_floor or sum(row.count("#") for row in rows) >= FEWEST_WALL_MARKS:
        return True
    return bool(rows) and not has_tables and (named_like_floor(grid) or _has_dark_walls(grid))


def _has_dark_walls(grid: Grid) -> bool:
    """A dark header is no wall: it has text in it, and runs one way only."""
    fills = grid.fills() if len(grid.rows) < TALLEST_BY_FILLS else Fills()
    walls = {cell for cell in fills.cells if grid.at(*cell) == BLANK}
    across, down = len(_wall_lines(fills.rows)) >= 2, len(_wall_lines(fills.columns)) >= 2
    tall, wide = (len({cell[axis] for cell in walls}) >= SHORTEST_WALL for axis in (0, 1))
    return (
        (across or down or len(walls) >= FEWEST_DARK_CELLS) and (across or wide) and (down or tall)
    )


def _wall_lines(lines: set[int]) -> list[list[int]]:
    """Dark rows or columns, grouped into walls."""
    runs = (
        [line for _, line in run]
        for _, run in groupby(enumerate(sorted(lines)), lambda pair: pair[1] - pair[0])
    )
    return [run for run in runs if len(run) <= THICKEST_WALL]


def read_floor(
    grid: Grid, stations: Register, locations: Register, literal: bool, diagnostics: Diagnostics
) -> Floor | None:
    texts: dict[Cell, str] = {}
    for row, values in enumerate(grid.rows):
        for column, value in enumerate(values):
            if value == "#":
                texts[row, column] = "#"
            elif value != BLANK:
                if fault := fault_of(value):
                    diagnostics.error(grid.where(row, column), fault)
                texts[row, column] = text_of(value) or "."
        check_size(grid.source, len(texts))
    texts = dict.fromkeys(grid.fills().cells, "#") | texts
    for (top, left), (bottom, right) in grid.merged:
        if (top, left) in texts:
            check_size(grid.source, (bottom - top + 1) * (right - left + 1))
            texts |= dict.fromkeys(
                product(range(top, bottom + 1), range(left, right + 1)), texts[top, left]
            )

    def known(text: str) -> bool:
        return bool(stations.find(text) or locations.find(text))

    texts = _with_dark_lines(grid, texts if literal else _without_legend(texts, known), known)
    if not literal:
        texts = _inside_walls(grid, texts, known, diagnostics)
    if not texts and not literal:
        diagnostics.skip(grid.source, NOTHING_DRAWN)
        return None
    sheet = (
        [(0, 0), (len(grid.rows) - 1, max(map(len, grid.rows)) - 1)]
        if _whole_sheet(grid, texts)
        else []
    )
    corners = np.array([*texts, *sheet])
    origin, shape = corners.min(axis=0), np.ptp(corners, axis=0) + 1
    check_size(grid.source, int(shape.prod()))
    cells = np.zeros(shape, dtype=np.int16)
    marks: dict[str, tuple[int, str]] = {}
    for (row, column), text in sorted(texts.items()):
        if text.strip("#."):
            cells[row - origin[0], column - origin[1]] = marks.setdefault(
                key(text), (len(marks) + 1, text)
            )[0]
            if len(marks) > 2 * limits.LOCATIONS:
                raise too_many(grid.source, limits.LOCATIONS, "locations")
        elif "#" in text:
            cells[row - origin[0], column - origin[1]] = WALL
    names = tuple(locations.find(text) or stations.find(text) or text for _, text in marks.values())
    return Floor(
        grid.name, cells, names, source=grid.source, origin=(int(origin[0]), int(origin[1]))
    )


def _whole_sheet(grid: Grid, texts: dict[Cell, str]) -> bool:
    """A text file spells out its blank cells, so they are floor, unless part of the file was passed over."""
    nothing_passed_over = len(texts) == sum(len(row) - row.count(BLANK) for row in grid.rows)
    return grid.separator is not None and nothing_passed_over and not _walled(texts)


def _walled(texts: dict[Cell, str]) -> tuple[range, range] | None:
    walls = np.array(
        [cell for cell, text in texts.items() if "#" in text and not text.strip("#")]
    ).reshape(-1, 2)
    if not len(walls) or np.ptp(walls, axis=0).min() < 2:
        return None
    low, high = walls.min(axis=0), walls.max(axis=0)
    outline = ((walls == low) | (walls == high)).any(axis=1).sum() / (2 * (high - low).sum())
    return (
        (range(low[0], high[0] + 1), range(low[1], high[1] + 1)) if outline >= WALLED_IN else None
    )


def _without_legend(texts: dict[Cell, str], known: Callable[[str], bool]) -> dict[Cell, str]:
    """A legend is all below and right of its heading."""
    for (top, left), text in list(texts.items()):
        if _LEGEND.match(text) and not known(text) and (top, left) in texts:
            texts = {cell: text for cell, text in texts.items() if cell[0] < top or cell[1] < left}
    return texts


def _with_dark_lines(
    grid: Grid, texts: dict[Cell, str], known: Callable[[str], bool]
) -> dict[Cell, str]:
    """Whole dark rows and columns have no ends, so they are walls as far as the drawing goes.

    That is the outer wall around the names, so that a title or a note does not stretch them. Without one, it
    is as far as anything is drawn, a gap in such a line included.
    """
    fills = grid.fills()
    names = {cell: text for cell, text in texts.items() if text.strip("#.")}
    if not names or not (fills.rows or fills.columns):
        return texts
    gaps = {cell for cell in fills.gaps if grid.at(*cell) == BLANK}
    rows, columns = (
        [line for wall in _wall_lines(lines) for line in wall]
        for lines in (fills.rows, fills.columns)
    )

    def drawn(
        cells: Collection[Cell], rows: Collection[int] = (), columns: Collection[int] = ()
    ) -> dict[Cell, str]:
        down, across = (
            {*rows, *(cell[0] for cell in cells)},
            {*columns, *(cell[1] for cell in cells)},
        )
        if not down or not across:
            return texts
        box = range(min(down), max(down) + 1), range(min(across), max(across) + 1)
        check_size(grid.source, len(box[0]) * len(box[1]))
        lines = {
            cell: "." if cell in fills.gaps else "#"
            for cell in product(*box)
            if fills.on_dark_line(*cell)
        }
        # Full stops in two corners keep the floor's extent.
        return {(min(down), min(across)): ".", (max(down), max(across)): "."} | lines | texts

    sure = [cell for cell, text in texts.items() if cell not in names or known(text)]
    # A row with a name in it may be a title's band.
    titled = {row for row, _ in names}
    for reach in ((), ([row for row in rows if row not in titled], columns), (rows, columns)):
        if _encloses(walled := drawn(sure, *reach), names, known):
            return walled
    return drawn([*texts, *gaps], [*rows, *(fills.gap_rows if columns else ())], columns)


def _encloses(texts: dict[Cell, str], names: dict[Cell, str], known: Callable[[str], bool]) -> bool:
    """Is there a wall on all four sides of at least half the names, and of every known one?"""
    if not (box := _walled(texts)):
        return False
    down, across = box
    sides = [product([down[end]], across[1:-1]) for end in (0, -1)]
    sides += [product(down[1:-1], [across[end]]) for end in (0, -1)]
    outside = [
        text for (row, column), text in names.items() if row not in down or column not in across
    ]
    closed = all(any(texts.get(cell) == "#" for cell in side) for side in sides)
    return closed and 2 * len(outside) <= len(names) and not any(map(known, outside))


def _inside_walls(
    grid: Grid, texts: dict[Cell, str], known: Callable[[str], bool], diagnostics: Diagnostics
) -> dict[Cell, str]:
    """Without text outside the outer wall."""
    if box := _walled(texts):
        beyond = (cell for cell in texts if cell[0] not in box[0] or cell[1] not in box[1])
        outside = {cell: texts[cell] for cell in beyond if not known(texts[cell])}
        for text, cell in {
            text: cell for cell, text in reversed(outside.items()) if text != "."
        }.items():
            diagnostics.skip(grid.where(*cell), f'"{text[:50]}", which is outside the walls')
        texts = {cell: text for cell, text in texts.items() if outside.get(cell, ".") == "."}
    return texts


def with_links(
    floors: list[Floor],
    stations: Register,
    locations: Register,
    stated: set[str],
    diagnostics: Diagnostics,
) -> list[Floor]:
    """A name that is no location or station is stairs or a lift if it says so, or if it is on several floors."""
    spelling: dict[str, str] = {}
    floors = [
        replace(one, marks=tuple(spelling.setdefault(key(mark), mark) for mark in one.marks))
        for one in floors
    ]
    links = set()
    for mark in spelling.values():
        on = [floor for floor in floors if mark in floor.marks]
        says_so = names_a_link(plain_words(mark))
        if locations.find(mark) or not (
            mark in stated or (not stations.find(mark) and (says_so or len(on) > 1))
        ):
            continue
        links.add(mark)
        if not says_so and mark not in stated:
            diagnostics.warn(
                on[-1].source, f'"{mark}" is on several floors, so it was read as stairs or a lift.'
            )
        elif len(on) == 1 and mark not in stated:
            diagnostics.warn(
                on[0].source,
                f'"{mark}" is on one floor only, so it leads nowhere and counts as aisle.',
            )
    return [replace(floor, links=frozenset(links & set(floor.marks))) for floor in floors]

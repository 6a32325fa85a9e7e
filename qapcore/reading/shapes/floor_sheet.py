"""A floor drawn in cells."""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from qapcore import limits
from qapcore.errors import InputError
from qapcore.floors import check_size
from qapcore.names import key
from qapcore.project import WALL, Floor
from qapcore.reading.files.grid import BLANK, Cell, Grid
from qapcore.reading.findings import Findings
from qapcore.reading.shapes.register import Register
from qapcore.reading.tables.values import fault_of, text_of
from qapcore.reading.tables.vocabulary import plain, roles_of

_LINK = re.compile(
    r"\b(?:stair(?:s|case|well|way)?|lifts?|elevators?|escalators?|ramps?|treppe|aufzug|merdiven|asansor)\b"
)
_LEGEND = re.compile(r"legend\b|key$|notes?(?::|$)", re.IGNORECASE)
# The share of a drawing's outline that must be wall for what lies outside to be no part of it.
WALLED_IN = 0.7


def named_like_floor(grid: Grid) -> bool:
    return bool(re.search(r"\b(?:floor|level|storey|basement|ground)(?:\b|\d|plan)", plain(grid.name)))


def is_drawing(grid: Grid, has_tables: bool) -> bool:
    """By its walls, or by its name if it does not begin with a table's header."""
    if len(grid.rows) > 5000 and not named_like_floor(grid):
        return False
    rows = [row for row in grid.rows if row.count(BLANK) < len(row)]
    if sum(row.count("#") for row in rows) >= 6 or (
        rows and re.fullmatch(r"floor ?\d*", plain(grid.name)) and not roles_of(rows[0][0])
    ):
        return True
    return bool(rows) and not has_tables and (named_like_floor(grid) or _has_dark_walls(grid))


def _has_dark_walls(grid: Grid) -> bool:
    """A dark header is no wall: it has text in it, and runs one way only."""
    walls = {cell for cell in grid.fills().cells if grid.at(*cell) == BLANK} if len(grid.rows) < 600 else set()
    return len(walls) >= 12 and min(len({row for row, _ in walls}), len({column for _, column in walls})) >= 4


def read_floor(grid: Grid, stations: Register, locations: Register, literal: bool, findings: Findings) -> Floor | None:
    texts: dict[Cell, str] = {}
    for row, values in enumerate(grid.rows):
        for column, value in enumerate(values):
            if value == "#":
                texts[row, column] = "#"
            elif value != BLANK:
                if fault := fault_of(value):
                    findings.error(grid.where(row, column), fault)
                texts[row, column] = text_of(value) or "."
        check_size(grid.source, len(texts))
    texts = dict.fromkeys(grid.fills().cells, "#") | texts
    for (top, left), (bottom, right) in grid.merged:
        if (top, left) in texts:
            check_size(grid.source, (bottom - top + 1) * (right - left + 1))
            texts |= {
                (row, column): texts[top, left] for row in range(top, bottom + 1) for column in range(left, right + 1)
            }

    def known(text: str) -> bool:
        return bool(stations.find(text) or locations.find(text))

    if not literal:
        texts = _drawing_only(grid, texts, known, findings)
    if not any(text.strip("#.") for text in texts.values()) and not literal:
        findings.skip(grid.source, "a floor with no location drawn on it")
        return None
    corners = np.array(
        [*texts, *([(0, 0), (len(grid.rows) - 1, max(map(len, grid.rows)) - 1)] if _whole_sheet(grid, texts) else [])]
    )
    origin, shape = corners.min(axis=0), np.ptp(corners, axis=0) + 1
    check_size(grid.source, int(shape.prod()))
    cells = np.zeros(shape, dtype=np.int16)
    marks: dict[str, tuple[int, str]] = {}
    for (row, column), text in sorted(texts.items()):
        if text.strip("#."):
            cells[row - origin[0], column - origin[1]] = marks.setdefault(key(text), (len(marks) + 1, text))[0]
            if len(marks) > 2 * limits.LOCATIONS:
                raise InputError(
                    f"{grid.source}: there are more than {limits.LOCATIONS:,} locations, which is the limit."
                )
        elif "#" in text:
            cells[row - origin[0], column - origin[1]] = WALL
    names = tuple(locations.find(text) or stations.find(text) or text for _, text in marks.values())
    return Floor(grid.name, cells, names, source=grid.source, origin=(int(origin[0]), int(origin[1])))


def _whole_sheet(grid: Grid, texts: dict[Cell, str]) -> bool:
    """A text file spells out its blank cells, so they are floor, unless part of the file was passed over."""
    return (
        grid.separator is not None
        and len(texts) == sum(len(row) - row.count(BLANK) for row in grid.rows)
        and not _walled(texts)
    )


def _walled(texts: dict[Cell, str]) -> tuple[range, range] | None:
    walls = np.array([cell for cell, text in texts.items() if "#" in text and not text.strip("#")]).reshape(-1, 2)
    if not len(walls) or np.ptp(walls, axis=0).min() < 2:
        return None
    low, high = walls.min(axis=0), walls.max(axis=0)
    outline = ((walls == low) | (walls == high)).any(axis=1).sum() / (2 * (high - low).sum())
    return (range(low[0], high[0] + 1), range(low[1], high[1] + 1)) if outline >= WALLED_IN else None


def _drawing_only(
    grid: Grid, texts: dict[Cell, str], known: Callable[[str], bool], findings: Findings
) -> dict[Cell, str]:
    """Without a legend, which is all below and right of its heading, and without text outside the outer wall."""
    for (top, left), text in list(texts.items()):
        if _LEGEND.match(text) and not known(text) and (top, left) in texts:
            texts = {cell: text for cell, text in texts.items() if cell[0] < top or cell[1] < left}
    if box := _walled(texts):
        outside = {
            cell: text
            for cell, text in texts.items()
            if (cell[0] not in box[0] or cell[1] not in box[1]) and not known(text)
        }
        for text, cell in {text: cell for cell, text in reversed(outside.items()) if text != "."}.items():
            findings.skip(grid.where(*cell), f'"{text[:50]}", which is outside the walls')
        texts = {cell: text for cell, text in texts.items() if outside.get(cell, ".") == "."}
    return texts


def with_links(
    floors: list[Floor], stations: Register, locations: Register, stated: set[str], findings: Findings
) -> list[Floor]:
    """A name that is no location or station is stairs or a lift if it says so, or if it is on several floors."""
    spelling: dict[str, str] = {}
    floors = [
        replace(floor, marks=tuple(spelling.setdefault(key(mark), mark) for mark in floor.marks)) for floor in floors
    ]
    links = set()
    for mark in spelling.values():
        on = [floor for floor in floors if mark in floor.marks]
        says_so = _LINK.search(plain(mark))
        if locations.find(mark) or not (mark in stated or (not stations.find(mark) and (says_so or len(on) > 1))):
            continue
        links.add(mark)
        if not says_so and mark not in stated:
            findings.warn(on[-1].source, f'"{mark}" is on several floors, so it was read as stairs or a lift.')
        elif len(on) == 1 and mark not in stated:
            findings.warn(on[0].source, f'"{mark}" is on one floor only, so it leads nowhere and counts as aisle.')
    return [replace(floor, links=frozenset(links & set(floor.marks))) for floor in floors]

"""Rows on the Floor page: what its canvas draws, what a drag does, and the columns that may say where things stand."""

import math
import re
from dataclasses import replace
from typing import Any, NamedTuple

from qapcore.base import key
from qapcore.changes import row_edits
from qapcore.charts.look import AFTER, FADED
from qapcore.geometry import Facing, Hall, Rect, Row, drawn_locations
from qapcore.project import Project, RuleKind, hall_of
from qapcore.project.records import Rule
from qapcore.reading.findings import Findings
from qapcore.reading.shapes.lists import is_fixed
from qapcore.reading.tables import DASHES, Kind, plain
from qapcore.views.data import Opening
from qapcore.views.space.floor import Marked

ARROWS = {Facing.NORTH: "↑", Facing.SOUTH: "↓", Facing.EAST: "→", Facing.WEST: "←"}
# Of the floor's longer side: the margin, a handle or the door, the line along a front, and a magnet's reach.
MARGIN, HANDLE, FRONT, MAGNET = 1 / 18, 1 / 28, 1 / 160, 1 / 80
MOST_WORDS = 30
_PLACE_WORDS = re.compile(
    r"\b(?:where|now|today|current|row|wall|location|island|aisle|bay|line|side)\b"
)


class Board(NamedTuple):
    """The hall on the canvas, whose cells have the side `cell`."""

    hall: Hall
    bounds: Rect
    cell: float

    @property
    def side(self) -> float:
        return max(self.hall.extent[2:])

    @classmethod
    def of(cls, hall: Hall) -> "Board":
        side = max(hall.extent[2:])
        margin = MARGIN * side * (1 if hall.room else 2)
        bounds = hall.extent.resized(
            hall.extent.width + 2 * margin, hall.extent.height + 2 * margin
        )
        return cls(hall, bounds, cell=10.0 ** math.floor(math.log10(side / 5)))

    def box(self, rect: Rect) -> list[float]:
        top = self.bounds.y + self.bounds.height - rect.y - rect.height
        return [
            float(part / self.cell)
            for part in (rect.x - self.bounds.x, top, rect.width, rect.height)
        ]

    def point(self, cells: Any) -> tuple[float, float]:
        return self.bounds.x + cells[0] * self.cell, self.bounds.y + self.bounds.height - cells[
            1
        ] * self.cell

    def handles(self, row: Row) -> list[Rect]:
        length = min(HANDLE * self.side, row.length / 4)
        return [row.piece(start, length, row.depth) for start in (0, row.length - length)]

    def door(self, spot: Row) -> Rect:
        return spot.rect.resized(2.8 * HANDLE * self.side, 1.3 * HANDLE * self.side)

    def snapped(self, low: float, length: float, axis: int, moving: Rect | None = None) -> float:
        """To a round figure, or so that an edge meets a wall or another row. It stays in the room."""
        rects = (*(row.rect for row in self.hall.rows), *self.hall.walls)
        room, others = self.hall.room, [rect for rect in rects if rect != moving]
        edges = [
            at
            for rect in (*others, *filter(None, [room]))
            for at in (rect[axis], rect[axis] + rect[2 + axis])
        ]
        meeting = (
            at - part
            for at in edges
            for part in (0, length)
            if abs(at - part - low) < MAGNET * self.side
        )
        low = min(
            meeting,
            key=lambda at: abs(at - low),
            default=round(10 * low / self.cell) * self.cell / 10,
        )
        return round(
            max(min(low, room[axis] + room[2 + axis] - length), room[axis]) if room else low, 9
        )


def board_of(project: Project) -> Board:
    """Raises InputError for a hall that cannot be drawn."""
    return Board.of(hall_of(project))


def rows_canvas(board: Board) -> dict[str, Any]:
    hall, faulty = board.hall, {name for name, _ in board.hall.faults()}
    walls, marks = [*hall.walls, *hall.outer_walls(FRONT * board.side)], []

    def mark(rect: Rect, fill: str, *lines: str) -> dict[str, Any]:
        return {"lines": list(lines), "fill": fill, "boxes": [board.box(rect)]}

    for row in hall.rows:
        lines = (
            [*row.name.split(), ARROWS[row.faces]]
            if row.faces.axis
            else [f"{row.name} {ARROWS[row.faces]}"]
        )
        marks.append(mark(row.rect, "#F5B9A5" if row.name in faulty else "#DCE9F3", *lines))
        marks += [mark(handle, FADED) for handle in board.handles(row)]
        marks.append(mark(row.piece(0, row.length, min(FRONT * board.side, row.depth)), AFTER))
    marks += [mark(board.door(spot), "#F0C987", spot.name) for spot in hall.spots]
    grips = [
        *map(board.door, hall.spots),
        *(part for row in hall.rows for part in (*board.handles(row), row.rect)),
    ]
    size = {
        "columns": board.bounds.width / board.cell,
        "rows": board.bounds.height / board.cell,
        "tallest": 400,
        "widest": 590,
    }
    return size | {
        "marks": marks,
        "walls": list(map(board.box, walls)),
        "grips": list(map(board.box, grips)),
        "free": True,
    }


def _dragged(board: Board, row: Row, start: tuple[float, float], way: tuple[float, float]) -> Row:
    axis, rect = row.faces.axis, row.rect
    ends = [rect[axis], rect[axis] + row.length]
    for end, handle in enumerate(board.handles(row)):
        if handle.holds(start):
            ends[end] = board.snapped(ends[end] + way[axis], 0, axis, rect)
            corner = rect._replace(**{"xy"[axis]: ends[0]})
            return (
                replace(row, x=corner.x, y=corner.y, length=ends[1] - ends[0])
                if ends[1] > ends[0]
                else row
            )
    x, y = (
        board.snapped(rect[along] + way[along], rect[2 + along], along, rect) for along in range(2)
    )
    return replace(row, x=x, y=y)


def with_drag(project: Project, marked: Marked) -> Project:
    """A door or a row goes along, and a row's end makes it longer or shorter. Over free floor, a new row is drawn."""
    board = board_of(project)
    start, end = map(board.point, marked[:2])
    if not marked.dragged:
        return project
    drawn = drawn_locations(project.floors)
    for spot in (
        spot
        for spot in board.hall.spots
        if board.door(spot).holds(start) and spot.name not in drawn
    ):
        x, y = (
            board.snapped(spot.rect[axis] + end[axis] - start[axis], 0, axis) for axis in range(2)
        )
        moved = (
            replace(place, x=x, y=y) if place.name == spot.name else place
            for place in project.locations
        )
        return replace(project, locations=tuple(moved))
    for row in (row for row in project.rows if row.rect.holds(start)):
        new = row_edits.rounded(_dragged(board, row, start, (end[0] - start[0], end[1] - start[1])))
        return row_edits.with_rows(project, [new if one == row else one for one in project.rows])
    (x, right), (y, top) = (
        sorted(board.snapped(at[axis], 0, axis) for at in (start, end)) for axis in range(2)
    )
    if x == right or y == top:
        return project
    # It faces the middle of the floor.
    across = int(right - x >= top - y)
    ways = (Facing.NORTH, Facing.SOUTH) if across else (Facing.EAST, Facing.WEST)
    faces = ways[(x + right, y + top)[across] / 2 > board.hall.extent.centre[across]]
    depth, length = sorted((right - x, top - y))
    new = row_edits.rounded(Row(row_edits.next_row_name(project), x, y, length, depth, faces))
    return row_edits.with_rows(project, [*project.rows, new])


class RowColumn(NamedTuple):
    """A column of the user's list of stations, with its word for each of them."""

    header: str
    words: dict[str, str]
    is_likely: bool
    fixed: frozenset[str | None]  # those that the list fixes, which needs a place

    def guesses(self, project: Project) -> dict[str, str | None]:
        """For each word, the row whose name has the same words."""
        rows = {frozenset(plain(row.name).split()): row.name for row in project.rows}
        return {
            word: rows.get(frozenset(plain(word).split()))
            for word in dict.fromkeys(self.words.values())
        }


def row_columns(project: Project, read: Opening | None) -> list[RowColumn]:
    """Those that no reading uses, and that hold few different words. The likeliest is first."""
    known, found = {key(name): name for name in project.station_names}, []
    for table in (
        table for table in (read.reading.tables if read else ()) if table.kind == Kind.STATIONS
    ):
        names = [known.get(key(name)) for name in table.names("station", Findings())]
        fixed = frozenset(name for at, name in enumerate(names) if is_fixed(table, at, Findings()))
        for column in table.unused:
            spelling: dict[str, str] = {}
            cells = zip(names, table.names(column, Findings()), strict=True)
            words = {
                name: spelling.setdefault(key(word), word)
                for name, word in cells
                if name and word and word not in DASHES
            }
            is_headed = bool(_PLACE_WORDS.search(plain(column.label)))
            if (column.is_text or is_headed) and 0 < len(spelling) <= min(
                MOST_WORDS, len(words) - (not is_headed)
            ):
                is_likely = is_headed or any(
                    _PLACE_WORDS.search(plain(word)) for word in spelling.values()
                )
                found.append(RowColumn(table.name_of(column), words, is_likely, fixed=fixed))
    return sorted(found, key=lambda column: not column.is_likely)


def with_row_column(project: Project, column: RowColumn, rows: dict[str, str]) -> Project:
    """What was said of the column as unused, and of fixed stations without a place, no longer holds."""
    project = row_edits.with_rows_from(project, column.words, rows)
    stations = tuple(
        replace(one, fixed=True) if one.name in column.fixed and one.current else one
        for one in project.stations
    )
    outdated = [f'"{column.header}" seems to name rows']
    outdated += [
        f'"{one.name}" {words}'
        for one in stations
        if one.fixed
        for words in ("is fixed, but", "cannot move, but")
    ]
    warnings = (text for text in project.warnings if not any(words in text for words in outdated))
    return replace(project, stations=stations, warnings=tuple(warnings))


def _row_rules(project: Project) -> dict[str, Rule]:
    rows = {row.name for row in project.rows}
    placed = (one for one in project.stations if one.current and rows.issuperset(one.current))
    return {
        one.name: Rule(RuleKind.ONLY_AT, one.name, tuple(dict.fromkeys(one.current)))
        for one in placed
    }


def kept_to_rows(project: Project) -> dict[str, bool]:
    """For each station that stands in a row: does a rule keep it there?"""
    return {name: rule in project.rules for name, rule in _row_rules(project).items()}


def with_kept_to_rows(project: Project, names: list[str]) -> Project:
    rules = _row_rules(project)
    others = (rule for rule in project.rules if rule not in rules.values())
    return replace(project, rules=(*others, *(rules[name] for name in names)))

"""An open hall on a canvas, for today's layout: what it draws, and what a drag does."""

import math
from collections.abc import Sequence
from enum import StrEnum
from typing import Any, NamedTuple

from qapcore.base import units
from qapcore.changes import hall_edits
from qapcore.charts.look import FADED, STANDING
from qapcore.geometry import Hall, Rect
from qapcore.project import Project, area_of, drawn_hall, outline_of, without_size
from qapcore.views.space.floor import Marked
from qapcore.views.space.rows import FRONT, HANDLE, Board

CLASHING, DOOR = "#F5B9A5", "#99DDFF"


class HallTool(StrEnum):
    MOVE = "Move or resize"
    PLACE = "Door or department"
    FIXED = "Aisle or pillar"
    REMOVE = "Remove"


class Block(NamedTuple):
    """A door's rectangle has no size."""

    name: str
    rect: Rect
    is_fixture: bool
    is_fixed: bool


class Grip(NamedTuple):
    number: int
    rect: Rect
    resizes: bool


class HallBoard(NamedTuple):
    board: Board
    blocks: Sequence[Block]
    outer_walls: Sequence[Rect]

    @classmethod
    def of(cls, project: Project, blocks: Sequence[Block]) -> "HallBoard":
        room = Rect(
            0.0, 0.0, project.settings.hall_width or 1.0, project.settings.hall_depth or 1.0
        )
        walls = tuple(block.rect for block in blocks if block.rect.width)
        board, drawing = (
            Board.of(Hall((), room=room, walls=walls, unit=project.settings.distance_unit)),
            drawn_hall(project),
        )
        return cls(
            board, blocks, drawing.walls if drawing else board.hall.outer_walls(FRONT * board.side)
        )

    def _drawn(self, rect: Rect) -> Rect:
        side = HANDLE * self.board.side
        return rect if rect.width else rect.resized(2.8 * side, 1.1 * side)

    def grips(self) -> list[Grip]:
        """The upper right corners first, and then the smaller blocks, which may lie on the larger."""
        order = sorted(range(len(self.blocks)), key=lambda at: math.prod(self.blocks[at].rect[2:]))
        corners = []
        for at in (at for at in order if self.blocks[at].rect.width):
            x, y, width, depth = self.blocks[at].rect
            side = min(HANDLE * self.board.side / 1.5, width / 2, depth / 2)
            corners.append(
                Grip(at, Rect(x + width - side, y + depth - side, side, side), resizes=True)
            )
        return corners + [
            Grip(at, self._drawn(self.blocks[at].rect), resizes=False) for at in order
        ]

    def grip_at(self, marked: Marked) -> Grip | None:
        return next(
            (grip for grip in self.grips() if grip.rect.holds(self.board.point(marked.start))), None
        )

    def canvas(self) -> dict[str, Any]:
        board, hall, grips, marks = self.board, self.board.hall, self.grips(), []
        for grip in reversed(grips):
            name, rect, is_fixture, is_fixed = self.blocks[grip.number]
            fill = DOOR if not rect.width else FADED if is_fixture else STANDING
            clashes = sum(max(rect.gap(other)) < -hall.hair for other in hall.walls) > 1
            size = f"{units.rounded(rect.width)} × {units.rounded(rect.height)} {hall.unit or ''}"
            lines = (
                []
                if grip.resizes
                else [name]
                if is_fixture
                else [name, size, *["fixed"] * is_fixed]
            )
            # A column has no room for its name.
            lines = [] if is_fixture and 0 < max(rect[2:]) < HANDLE * board.side else lines
            fill = "#FFFFFF" if grip.resizes else CLASHING if clashes and rect.width else fill
            marks.append({"lines": lines, "fill": fill, "boxes": [board.box(grip.rect)]})
        return {
            "columns": board.bounds.width / board.cell,
            "rows": board.bounds.height / board.cell,
            "marks": marks,
            "walls": list(map(board.box, self.outer_walls)),
            "grips": [board.box(grip.rect) for grip in grips],
            "room": board.box(hall.extent),
            "free": True,
        }

    def dragged(
        self, number: int, start: Sequence[float], end: Sequence[float], resizes: bool
    ) -> Rect:
        """From one point of the hall to another."""
        board, rect = self.board, self.blocks[number].rect
        if not resizes:
            x, y = (
                board.snapped(rect[at] + end[at] - start[at], rect[2 + at], at, rect)
                for at in range(2)
            )
            return rect._replace(x=x, y=y)
        right, top = (
            board.snapped(rect[at] + rect[2 + at] + end[at] - start[at], 0, at, rect)
            for at in range(2)
        )
        return (
            Rect(rect.x, rect.y, right - rect.x, top - rect.y)
            if right > rect.x and top > rect.y
            else rect
        )

    def marked_out(self, marked: Marked) -> Rect:
        ends = list(map(self.board.point, marked[:2]))
        (x, right), (y, top) = (
            sorted(self.board.snapped(end[axis], 0, axis) for end in ends) for axis in range(2)
        )
        return Rect(x, y, right - x, top - y)


def todays_board(project: Project) -> HallBoard:
    """From the stations themselves, so that it can show what keeps the project from being built."""
    outlines = ((one, outline_of(one, project.settings)) for one in project.stations)
    blocks = [
        Block(one.name, own, not own.width or (one.fixed and not one.area), one.fixed)
        for one, own in outlines
        if own
    ]
    return HallBoard.of(project, blocks)


def waiting(project: Project) -> list[str]:
    """The stations that have no place yet, those without a size first."""
    unplaced = [one.name for one in project.stations if outline_of(one, project.settings) is None]
    return list(dict.fromkeys([*without_size(project), *unplaced]))


def _placed(project: Project, name: str, board: HallBoard, marked: Marked) -> Rect:
    """A click puts its middle there. A drag gives its corner and, if it has an area, its proportions."""
    station, drawn = project.stations[project.station_names.index(name)], board.marked_out(marked)
    sides, is_drawn = (station.width or 0.0, station.depth or 0.0), min(drawn[2:]) > 0
    if area := area_of(station, project.settings):
        width = math.sqrt(area * (drawn.width / drawn.height if is_drawn else 1))
        sides = width, area / width
    elif is_drawn and not any(sides):
        return drawn
    x, y = (
        board.board.snapped(drawn[at] - sides[at] / 2 * (not is_drawn), sides[at], at)
        for at in range(2)
    )
    return Rect(x, y, *sides)


def with_hall_mark(project: Project, marked: Marked, tool: HallTool, name: str | None) -> Project:
    """`name` is the station that is to be placed."""
    board = todays_board(project)
    if tool == HallTool.PLACE and name:
        return hall_edits.with_outline(project, name, _placed(project, name, board, marked))
    if tool == HallTool.FIXED and min((rect := board.marked_out(marked))[2:]) > 0:
        return hall_edits.with_fixed_block(project, rect)
    if (grip := board.grip_at(marked)) and tool == HallTool.REMOVE:
        return hall_edits.without_outline(project, board.blocks[grip.number].name)
    if grip and tool == HallTool.MOVE and marked.dragged:
        rect = board.dragged(
            grip.number,
            board.board.point(marked.start),
            board.board.point(marked.end),
            grip.resizes,
        )
        return hall_edits.with_outline(project, board.blocks[grip.number].name, rect)
    return project

"""What the pages show of an open hall, and what a click or a drag on today's layout does."""

import math
from enum import StrEnum
from typing import Any

from qapcore.base import units
from qapcore.charts.look import FADED, STATION_FILL
from qapcore.geometry import Floor, Rect
from qapcore.project import Project, Station, has_distances
from qapcore.spaces.board import HANDLE_SIZE, Board
from qapcore.spaces.hall import edits
from qapcore.spaces.hall.board import Block, HallBoard, dragged_block, todays_board
from qapcore.spaces.hall.outlines import area_of, outline_of, without_size
from qapcore.spaces.hall.tracing import with_hall_in
from qapcore.views.space.floor import PointerStroke
from qapcore.views.space.space_view import SpaceQuestion, SpaceView

CLASH_COLOUR = "#F5B9A5"
DOOR_COLOUR = "#99DDFF"
CORNER_COLOUR = "#FFFFFF"
HALL_QUESTION = SpaceQuestion(
    "Your departments have areas, so they can take shape in a hall. How large is it?"
)


class HallView(SpaceView):
    """The view of an open hall."""

    purpose = "Departments in an open hall"
    hidden_columns = (*SpaceView.hidden_columns, "Current location")
    live_plan_seconds = 0.4

    def question(self, project: Project) -> SpaceQuestion | None:
        """Ask for the hall's size if that is not known."""
        return None if has_distances(project) else HALL_QUESTION

    def floor_lead(self, project: Project, has_homes: bool) -> str | None:
        """Ask for the hall's size, and then for what is fixed in it."""
        if not has_distances(project):
            return "How large is the hall?"
        if not has_homes:
            return "Place the doors, the aisles and what is fixed."
        return None

    def may_stay(self, project: Project) -> list[Station]:
        """Return the stations that have a rectangle, other than doors, aisles and pillars."""
        return [
            station
            for station in super().may_stay(project)
            if station.width and (station.area or not station.fixed)
        ]

    def with_traced_floor(self, project: Project, floor: Floor, arrangement: str | None) -> Project:
        """Return the project in the open hall that a traced floor shows."""
        return with_hall_in(project, floor)


class HallTool(StrEnum):
    """What a click or a drag on the hall does. The values label the choice on the page."""

    MOVE = "Move or resize"
    PLACE = "Door or department"
    FIXED = "Aisle or pillar"
    REMOVE = "Remove"


def hall_canvas(hall: HallBoard) -> dict[str, Any]:
    """Return what the canvas draws of the hall, in cells."""
    board = hall.board
    grips = hall.grips()
    marks = []
    for grip in reversed(grips):
        block = hall.blocks[grip.number]
        lines = [] if grip.resizes else _label(block, board)
        fill = CORNER_COLOUR if grip.resizes else _colour(block, board)
        marks.append({"lines": lines, "fill": fill, "boxes": [board.box(grip.rect)]})
    return {
        "columns": board.bounds.width / board.cell,
        "rows": board.bounds.height / board.cell,
        "marks": marks,
        "walls": [board.box(wall) for wall in hall.outer_walls],
        "grips": [board.box(grip.rect) for grip in grips],
        "room": board.box(board.floor.extent),
        "free": True,
    }


def _label(block: Block, board: Board) -> list[str]:
    """Return the lines to write on a block. A column has no room for its name."""
    width, depth = block.rect.width, block.rect.height
    if block.is_fixture:
        is_small = 0 < max(width, depth) < HANDLE_SIZE * board.side
        return [] if is_small else [block.name]
    size = f"{units.rounded(width)} × {units.rounded(depth)} {board.floor.unit or ''}"
    return [block.name, size, "fixed"] if block.is_fixed else [block.name, size]


def _colour(block: Block, board: Board) -> str:
    """Return a block's colour, which shows whether it overlaps another."""
    if not block.rect.width:
        return DOOR_COLOUR
    # The floor's walls are the blocks themselves, so each overlaps at least one.
    overlaps = sum(block.rect.overlaps(other, board.floor.tolerance) for other in board.floor.walls)
    if overlaps > 1:
        return CLASH_COLOUR
    return FADED if block.is_fixture else STATION_FILL


def unplaced_stations(project: Project) -> list[str]:
    """Return the stations that have no place yet, with those that have no size first."""
    unplaced = [
        station.name
        for station in project.stations
        if outline_of(station, project.settings) is None
    ]
    return list(dict.fromkeys([*without_size(project), *unplaced]))


def with_hall_mark(
    project: Project, marked: PointerStroke, tool: HallTool, name: str | None
) -> Project:
    """Return the project after a click or a drag with a tool. `name` is the station to place."""
    hall = todays_board(project)
    start = hall.board.point(marked.start)
    end = hall.board.point(marked.end)
    drawn = hall.board.rect_between(start, end)
    if tool == HallTool.PLACE and name:
        return edits.with_outline(project, name, _placed(project, name, hall.board, drawn))
    if tool == HallTool.FIXED and min(drawn.width, drawn.height) > 0:
        return edits.with_fixed_block(project, drawn)
    grip = hall.grip_at(start)
    if grip and tool == HallTool.REMOVE:
        return edits.without_outline(project, hall.blocks[grip.number].name)
    if grip and tool == HallTool.MOVE and marked.dragged:
        rect = dragged_block(hall.board, hall.blocks[grip.number].rect, start, end, grip.resizes)
        return edits.with_outline(project, hall.blocks[grip.number].name, rect)
    return project


def _placed(project: Project, name: str, board: Board, drawn: Rect) -> Rect:
    """Return the rectangle for a station that the user has placed by marking `drawn`.

    A click gives its middle. A drag gives its corner and, if it has an area, its proportions.
    """
    station = project.stations[project.station_names.index(name)]
    is_drag = min(drawn.width, drawn.height) > 0
    width = station.width or 0.0
    depth = station.depth or 0.0
    area = area_of(station, project.settings)
    if area:
        aspect = drawn.width / drawn.height if is_drag else 1
        width = math.sqrt(area * aspect)
        depth = area / width
    elif is_drag and not (width or depth):
        return drawn
    x, y = drawn.x, drawn.y
    if not is_drag:
        x -= width / 2
        y -= depth / 2
    return Rect(board.snapped(x, width, axis=0), board.snapped(y, depth, axis=1), width, depth)

"""Rows on the Floor page's canvas: what it draws, and what a drag does."""

from dataclasses import replace
from typing import Any

from qapcore.charts.look import AFTER, FADED
from qapcore.geometry import Facing, Rect, Row, drawn_locations
from qapcore.project import Project, with_tables
from qapcore.spaces.board import HANDLE_SIZE, LINE_THICKNESS, Board
from qapcore.spaces.rows import edits
from qapcore.spaces.rows.floor import rows_floor_of, rows_of
from qapcore.views.space.floor import PointerStroke

ARROWS = {Facing.NORTH: "↑", Facing.SOUTH: "↓", Facing.EAST: "→", Facing.WEST: "←"}
ROW_COLOUR = "#DCE9F3"
FAULTY_ROW_COLOUR = "#F5B9A5"
SPOT_COLOUR = "#F0C987"


def board_of(project: Project) -> Board:
    """Return the project's rows on a board. Raises InputError if their floor cannot be drawn."""
    return Board.of(rows_floor_of(project))


def _handles(board: Board, row: Row) -> list[Rect]:
    """Return the rectangles at a row's start and end, by which it is made longer or shorter."""
    length = min(HANDLE_SIZE * board.side, row.length / 4)
    return [row.piece(start, length, row.depth) for start in (0, row.length - length)]


def _spot_rect(board: Board, spot: Row) -> Rect:
    """Return the rectangle that shows a spot, which itself has no size."""
    return spot.rect.resized(2.8 * HANDLE_SIZE * board.side, 1.3 * HANDLE_SIZE * board.side)


def rows_canvas(board: Board) -> dict[str, Any]:
    """Return what the canvas draws of the rows, their room and its doors, in cells."""
    floor = board.floor
    faulty = {name for name, _ in floor.faults()}
    thickness = LINE_THICKNESS * board.side

    def mark(rect: Rect, fill: str, *lines: str) -> dict[str, Any]:
        return {"lines": list(lines), "fill": fill, "boxes": [board.box(rect)]}

    marks = []
    grips = [_spot_rect(board, spot) for spot in floor.spots]
    for row in floor.rows:
        arrow = ARROWS[row.faces]
        # A row that runs along Y is narrow on the canvas, so each word has its line.
        lines = [*row.name.split(), arrow] if row.faces.axis else [f"{row.name} {arrow}"]
        handles = _handles(board, row)
        marks.append(
            mark(row.rect, FAULTY_ROW_COLOUR if row.name in faulty else ROW_COLOUR, *lines)
        )
        marks += [mark(handle, FADED) for handle in handles]
        marks.append(mark(row.piece(0, row.length, min(thickness, row.depth)), AFTER))
        grips += [*handles, row.rect]
    marks += [mark(_spot_rect(board, spot), SPOT_COLOUR, spot.name) for spot in floor.spots]
    return {
        "columns": board.bounds.width / board.cell,
        "rows": board.bounds.height / board.cell,
        "tallest": 400,
        "widest": 590,
        "marks": marks,
        "walls": [board.box(wall) for wall in (*floor.walls, *floor.outer_walls(thickness))],
        "grips": [board.box(grip) for grip in grips],
        "free": True,
    }


def with_drag(project: Project, marked: PointerStroke) -> Project:
    """Return the project after a drag on the canvas. A click changes nothing.

    A door or a row goes along, and a row's end makes the row longer or shorter. Over free floor,
    a new row is drawn. A door that is part of a drawing stays.
    """
    board = board_of(project)
    if not marked.dragged:
        return project
    start = board.point(marked.start)
    end = board.point(marked.end)
    drawn = drawn_locations(project.space.floors)
    for spot in board.floor.spots:
        if _spot_rect(board, spot).contains(start) and spot.name not in drawn:
            x = board.snapped(spot.x + end[0] - start[0], 0, axis=0)
            y = board.snapped(spot.y + end[1] - start[1], 0, axis=1)
            locations = tuple(
                replace(place, x=x, y=y) if place.name == spot.name else place
                for place in project.space.locations
            )
            return with_tables(project, locations=locations)
    rows = rows_of(project)
    for row in rows:
        if row.rect.contains(start):
            moved = edits.rounded(_dragged(board, row, start, end))
            return edits.with_rows(project, [moved if old == row else old for old in rows])
    rect = board.rect_between(start, end)
    if not (rect.width and rect.height):
        return project
    new = _row_in(rect, edits.next_row_name(project), board.floor.extent.centre)
    return edits.with_rows(project, [*rows, edits.rounded(new)])


def _dragged(board: Board, row: Row, start: tuple[float, float], end: tuple[float, float]) -> Row:
    """Return the row after a drag that starts in it: resized from a handle, and else moved."""
    axis = row.faces.axis
    rect = row.rect
    shift = (end[0] - start[0], end[1] - start[1])
    ends = [rect[axis], rect[axis] + row.length]
    for index, handle in enumerate(_handles(board, row)):
        if handle.contains(start):
            ends[index] = board.snapped(ends[index] + shift[axis], 0, axis, moving=rect)
            low, high = ends
            if high <= low:
                return row
            x, y = (rect.x, low) if axis else (low, rect.y)
            return replace(row, x=x, y=y, length=high - low)
    x = board.snapped(rect.x + shift[0], rect.width, axis=0, moving=rect)
    y = board.snapped(rect.y + shift[1], rect.height, axis=1, moving=rect)
    return replace(row, x=x, y=y)


def _row_in(rect: Rect, name: str, middle: tuple[float, float]) -> Row:
    """Return a row that fills a rectangle, runs along its longer side, and faces the `middle`."""
    if rect.width >= rect.height:
        faces = Facing.SOUTH if rect.centre[1] > middle[1] else Facing.NORTH
        return Row(name, rect.x, rect.y, rect.width, rect.height, faces)
    faces = Facing.WEST if rect.centre[0] > middle[0] else Facing.EAST
    return Row(name, rect.x, rect.y, rect.height, rect.width, faces)

"""The blocks of an open hall on the canvas: where each can be gripped, and where a drag ends."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from qapcore.geometry import Rect, RowsFloor
from qapcore.project import Project
from qapcore.spaces.board import HANDLE_SIZE, LINE_THICKNESS, Board
from qapcore.spaces.hall.outlines import drawn_hall, outline_of


class Block(NamedTuple):
    """A station in the hall. A door's rectangle has no size.

    `is_fixture` marks a door, an aisle or a pillar.
    """

    name: str
    rect: Rect
    is_fixture: bool
    is_fixed: bool


class Grip(NamedTuple):
    """A rectangle in which a drag can start.

    `number` is the index of the block that the drag moves, or that it `resizes`.
    """

    number: int
    rect: Rect
    resizes: bool


class HallBoard(NamedTuple):
    """A hall with its blocks, as the canvas shows it."""

    board: Board
    blocks: Sequence[Block]
    outer_walls: Sequence[Rect]

    @classmethod
    def of(cls, project: Project, blocks: Sequence[Block]) -> "HallBoard":
        """Return the project's hall with these blocks in it. A drag snaps to their sides."""
        settings = project.settings
        width, depth = settings.hall_width or 1.0, settings.hall_depth or 1.0
        rects = (block.rect for block in blocks)
        board = snapping_board(width, depth, settings.distance_unit, rects)
        drawing = drawn_hall(project)
        if drawing:
            return cls(board, blocks, drawing.walls)
        return cls(board, blocks, board.floor.outer_walls(LINE_THICKNESS * board.side))

    def grips(self) -> list[Grip]:
        """Return all grips, with those that lie on top first.

        These are the upper right corners, and then the blocks from the smallest to the largest.
        """
        rects = [block.rect for block in self.blocks]
        order = sorted(range(len(rects)), key=lambda at: rects[at].width * rects[at].height)
        handle = HANDLE_SIZE * self.board.side
        corners = []
        bodies = []
        for number in order:
            x, y, width, depth = rect = rects[number]
            if width:
                side = min(handle / 1.5, width / 2, depth / 2)
                corner = Rect(x + width - side, y + depth - side, side, side)
                corners.append(Grip(number, corner, resizes=True))
            else:
                # A door has no size, so it is given one to be seen and gripped by.
                rect = rect.resized(2.8 * handle, 1.1 * handle)
            bodies.append(Grip(number, rect, resizes=False))
        return corners + bodies

    def grip_at(self, point: tuple[float, float]) -> Grip | None:
        """Return the topmost grip at a point of the hall, or None over free floor."""
        return next((grip for grip in self.grips() if grip.rect.contains(point)), None)


def snapping_board(width: float, depth: float, unit: str | None, rects: Iterable[Rect]) -> Board:
    """Return the board of a hall, on which drags snap to the walls and to these rectangles."""
    solid = tuple(rect for rect in rects if rect.width)
    return Board.of(RowsFloor((), room=Rect(0.0, 0.0, width, depth), walls=solid, unit=unit))


def dragged_block(
    board: Board, rect: Rect, start: Sequence[float], end: Sequence[float], resizes: bool
) -> Rect:
    """Return a block's rectangle after a drag between two points of the hall.

    The drag moves the block, or its upper right corner if it `resizes`. A block that would be
    left without a size stays as it is.
    """
    if not resizes:
        x = board.snapped(rect.x + end[0] - start[0], rect.width, axis=0, moving=rect)
        y = board.snapped(rect.y + end[1] - start[1], rect.height, axis=1, moving=rect)
        return rect._replace(x=x, y=y)
    right = board.snapped(rect.right + end[0] - start[0], 0, axis=0, moving=rect)
    top = board.snapped(rect.top + end[1] - start[1], 0, axis=1, moving=rect)
    if right > rect.x and top > rect.y:
        return Rect.from_corners(rect.x, rect.y, right, top)
    return rect


def todays_board(project: Project) -> HallBoard:
    """Return the hall as it is today.

    It is made from the stations themselves, so that it can show what keeps the project from being
    built.
    """
    blocks = []
    for station in project.stations:
        outline = outline_of(station, project.settings)
        if outline:
            is_fixture = not outline.width or (station.fixed and not station.area)
            blocks.append(Block(station.name, outline, is_fixture, station.fixed))
    return HallBoard.of(project, blocks)

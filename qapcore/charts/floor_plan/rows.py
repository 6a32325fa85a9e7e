"""Rows on a plan: each strip with its name, and the banks of copies in them."""

from collections.abc import Iterator, Sequence

from qapcore.charts.floor_plan.canvas import Canvas
from qapcore.charts.floor_plan.drawing import Box, Drawing, Label, Point, Token, centred_rect
from qapcore.charts.look import GREY
from qapcore.charts.text_fitting import Lines, text_extent, wrapped
from qapcore.geometry import Rect, Row
from qapcore.problem import Plan

# Between a row and its name, in pixels.
NAME_GAP = 4
WRAPPED_NAME_EMS = 5


def _sides_for_name(row: Row, centre: Point, door: Point) -> list[tuple[int, int]]:
    """Return the directions in the picture in which a row's name may stand, the best first.

    These are behind the row, beyond the end that is far from the `door`, beyond the other end, and
    in front. `centre` is the middle of the row, in pixels as `door` is.
    """
    axis = row.faces.axis
    away = 1 if centre[axis] >= door[axis] else -1
    if axis == 0:
        # In the picture, y runs the other way.
        front = -row.faces.sign
        return [(0, -front), (away, 0), (-away, 0), (0, front)]
    front = row.faces.sign
    return [(-front, 0), (0, away), (0, -away), (front, 0)]


def _name_candidates(
    row: Row, strip: Rect, door: Point, font_size: int
) -> Iterator[tuple[Lines, Rect]]:
    """Yield ways to write a row's name around its `strip`, the best first: the lines and their box.

    A name to the left or right is wrapped if it can be, and one above or below is on one line.
    """
    x, y = strip.centre
    narrow = wrapped(row.name, WRAPPED_NAME_EMS)
    one_line = (row.name,)
    for side_x, side_y in _sides_for_name(row, strip.centre, door):
        spellings = (narrow, one_line) if side_x else (one_line, narrow)
        for lines in spellings:
            width, height = text_extent(lines, font_size)
            middle = (
                x + side_x * ((strip.width + width) / 2 + NAME_GAP),
                y + side_y * ((strip.height + height) / 2 + NAME_GAP),
            )
            yield lines, centred_rect(middle, width, height)


def add_rows(drawing: Drawing, canvas: Canvas, plan: Plan, font_size: int) -> None:
    """Add each row's strip, with its name beside it. A name that has no free room is left out."""
    strips = [canvas.rect(0, row.rect) for row in plan.rows]
    drawing.floor += [Box(strip, GREY, opacity=0.14, outline=GREY, weight=0.5) for strip in strips]
    doors = [
        canvas.rect(0, caption.room) for caption in plan.captions.values() if caption.is_outside
    ]
    walls = [canvas.rect(0, wall) for wall in canvas.ground.levels[0].walls]
    taken = strips + doors + walls
    first_door = doors[0].centre if doors else (0, 0)
    for row, strip in zip(plan.rows, strips, strict=True):
        for lines, rect in _name_candidates(row, strip, first_door, font_size):
            is_in_picture = canvas.bounds.union(rect) == canvas.bounds
            if is_in_picture and all(max(rect.gap(other)) >= 0 for other in taken):
                drawing.labels.append(Label(rect.centre, lines, font_size))
                taken.append(rect)
                break


def bank_boxes(plan: Plan, canvas: Canvas, tokens: Sequence[Token]) -> list[Box]:
    """Return boxes that join, in their colour, the copies in a row that share one name."""
    if not plan.rows:
        return []
    return [
        Box(canvas.rect(0, plan.captions[token.station].room), token.box.fill)
        for token in tokens
        if token.is_covered
    ]

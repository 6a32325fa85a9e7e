"""Rows on a plan: each strip with its name."""

from collections.abc import Iterator, Sequence

from qapcore.charts.floor_plan.canvas import Canvas
from qapcore.charts.floor_plan.drawing import Box, Drawing, Label, Point, Token
from qapcore.charts.lettering import LINE_HEIGHT, width_of, wrapped
from qapcore.charts.look import GREY
from qapcore.geometry import Rect, Row
from qapcore.problem import Plan

PADDING = 4


def _name_boxes(
    canvas: Canvas, row: Row, busy: Point, size: int
) -> Iterator[tuple[tuple[str, ...], Rect]]:
    """Behind it, beyond its ends (the one far from the `busy` point first), and before it."""
    strip = canvas.rect(0, row.rect)
    (x, y), (across, down) = (
        strip.centre,
        (row.faces.sign, 0) if row.faces.axis else (0, -row.faces.sign),
    )
    away = 1 if (x, y)[row.faces.axis] >= busy[row.faces.axis] else -1
    end = (away * abs(down), away * abs(across))
    for side_x, side_y in ((-across, -down), end, (-end[0], -end[1]), (across, down)):
        for lines in (wrapped(row.name, 5), (row.name,))[:: 1 if side_x else -1]:
            wide, tall = size * max(map(width_of, lines)), size * LINE_HEIGHT * len(lines)
            middle = (
                x + side_x * ((strip.width + wide) / 2 + PADDING),
                y + side_y * ((strip.height + tall) / 2 + PADDING),
            )
            yield lines, Rect(*middle, 0, 0).resized(wide, tall)


def add_rows(drawing: Drawing, canvas: Canvas, plan: Plan, size: int) -> None:
    """A name that has no room is left out."""
    picture = canvas.bounds
    taken = [canvas.rect(0, row.rect) for row in plan.rows]
    drawing.floor += [Box(rect, GREY, 0.14, GREY, 0.5) for rect in taken]
    doors = [
        canvas.rect(0, caption.room) for caption in plan.captions.values() if caption.is_outside
    ]
    taken += [*doors, *(canvas.rect(0, wall) for wall in canvas.ground.levels[0].walls)]
    for row in plan.rows:
        for lines, rect in _name_boxes(
            canvas, row, busy=doors[0].centre if doors else (0, 0), size=size
        ):
            if picture.around(rect) == picture and all(
                max(rect.gap(other)) >= 0 for other in taken
            ):
                drawing.labels.append(Label(rect.centre, lines, size))
                taken.append(rect)
                break


def bank_boxes(plan: Plan, canvas: Canvas, tokens: Sequence[Token]) -> Iterator[Box]:
    """Copies that share a name are joined by their colour."""
    for token in (token for token in tokens if token.is_covered and plan.rows):
        yield Box(canvas.rect(0, plan.captions[token.station].room), token.box.fill)

"""Rows on a plan: each strip with its name."""

from collections.abc import Iterator, Sequence
from functools import reduce

from qapcore.charts.canvas import Canvas
from qapcore.charts.drawing import Box, Drawing, Label, Point, Spot, SpotKind, Token
from qapcore.charts.lettering import LINE_HEIGHT, width_of, wrapped
from qapcore.charts.look import GREY
from qapcore.floor import Rect, Row
from qapcore.models import Plan

STRIP = "#E9ECEF"
SIZE, PADDING = 11, 5


def _name_boxes(canvas: Canvas, row: Row, busy: Point) -> Iterator[tuple[tuple[str, ...], Rect]]:
    """Behind it, beyond its ends (the one far from the `busy` point first), and before it."""
    strip = canvas.rect(0, row.rect)
    (x, y), (across, down) = strip.centre, (row.faces.sign, 0) if row.faces.axis else (0, -row.faces.sign)
    away = 1 if (x, y)[row.faces.axis] >= busy[row.faces.axis] else -1
    end = (away * abs(down), away * abs(across))
    for side_x, side_y in ((-across, -down), end, (-end[0], -end[1]), (across, down)):
        for lines in (wrapped(row.name, 5), (row.name,))[:: 1 if side_x else -1]:
            wide, tall = SIZE * max(map(width_of, lines)), SIZE * LINE_HEIGHT * len(lines)
            middle = (
                x + side_x * ((strip.width + wide) / 2 + PADDING),
                y + side_y * ((strip.height + tall) / 2 + PADDING),
            )
            yield lines, Rect(*middle, 0, 0).resized(wide, tall)


def add_rows(drawing: Drawing, canvas: Canvas, plan: Plan) -> None:
    """A name that has no room is left out. The free parts of the rows can be pointed at."""
    drawing.loose_names = True
    picture = Rect(0, 0, canvas.panels[0].width + 4, canvas.height)
    taken = [canvas.rect(0, row.rect) for row in plan.rows]
    drawing.boxes += [Box(rect, STRIP, outline=GREY, weight=0.5) for rect in taken]
    doors = [canvas.rect(0, caption.room) for caption in plan.captions.values() if caption.is_outside]
    taken += [*doors, *(canvas.rect(0, wall) for wall in canvas.ground.levels[0].walls)]
    for row in plan.rows:
        for lines, rect in _name_boxes(canvas, row, busy=doors[0].centre if doors else (0, 0)):
            if picture.around(rect) == picture and all(max(rect.gap(other)) >= 0 for other in taken):
                drawing.labels.append(Label(rect.centre, lines, SIZE))
                taken.append(rect)
                break
    for number, target in enumerate(plan.targets):
        drawing.spots.append(Spot(canvas.rect(*target.parts[0]), (target.name, "free"), SpotKind.ROOM, number))


def bank_boxes(tokens: Sequence[Token]) -> Iterator[Box]:
    """Copies that share a label are joined by a paler ground."""
    banks: dict[Point, list[Token]] = {}
    for token in tokens:
        banks.setdefault(token.label.at, []).append(token)
    for own in (own for own in banks.values() if any(token.is_covered for token in own)):
        yield Box(reduce(Rect.around, (token.box.rect for token in own)), own[0].box.fill, 0.5)

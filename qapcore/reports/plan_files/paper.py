"""The new layout on a sheet of paper, at a round scale. Its parts are in pixels, as a drawing's are."""

import math
from typing import NamedTuple

from qapcore.base import SLACK, units
from qapcore.charts import Box, Drawing, Label, Stroke, plans, wrapped
from qapcore.floor import Rect
from qapcore.models import Result
from qapcore.project import Project

# In millimetres.
PAPERS, PIXEL, MARGIN = {"A4": (297, 210), "A3": (420, 297)}, 0.25, 10
HEADING, LINE, NOTE_LINES, SMALL = 34, 14, 4, 11
_METRIC, _IMPERIAL = (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 7.5, 10), (12, 24, 32, 48, 64, 96, 128, 192, 240, 360, 480, 600)


class Picture(NamedTuple):
    rect: Rect
    data: bytes


Part = Picture | Box | Stroke | Label


class Sheet(NamedTuple):
    """`size` is the paper's, in millimetres, and a pixel is so many. The drawing's 0, 0 lies at `corner`."""

    title: str
    size: tuple[float, float]
    pixel: float
    corner: tuple[float, float]
    parts: list[Part]


def _round_scale(least: float, unit: str) -> float:
    """The next of those that rulers have. 48 is a quarter of an inch to the foot."""
    power = 10 ** math.floor(math.log10(least))
    steps = (
        *(_IMPERIAL if unit in ("in", "ft", "yd") and least > _IMPERIAL[0] / 2 else ()),
        *(step * power for step in _METRIC),
    )
    return next(step for step in steps if step >= least * (1 - SLACK))


def _parts(drawing: Drawing) -> list[Part]:
    """From the bottom up."""
    parts: list[Part] = [*(Picture(*picture) for picture in drawing.pictures), *drawing.floor, *drawing.strokes]
    parts += [*drawing.boxes, *(token.box for token in drawing.tokens), *drawing.lines_in_front, *drawing.marks]
    return [*parts, *drawing.labels, *(token.label for token in drawing.tokens)]


def _on(paper: str, project: Project, result: Result, title: str) -> tuple[Sheet, Drawing]:
    def draw(room: tuple[float, float]) -> Drawing:
        return plans(project, result.problem, [result.places], room)[0]

    def room_on(size: tuple[float, float]) -> tuple[float, float]:
        width, height = ((side - 2 * MARGIN) / PIXEL for side in size)
        return width, height - HEADING - (NOTE_LINES + 1) * LINE

    drawing, size = max(
        ((draw(room_on(own)), own) for own in (PAPERS[paper], PAPERS[paper][::-1])), key=lambda one: one[0].scale
    )
    (width, height), unit, pixel = room_on(size), project.settings.distance_unit, PIXEL
    to_scale = result.problem.plan(result.places).ground.to_scale
    printing = "No unit is given, so it has no scale on paper." if to_scale else "Not to scale."
    if to_scale and unit in units.METRES:
        millimetres = units.factor(unit, "mm")
        scale = _round_scale(millimetres / (drawing.scale * PIXEL), unit)
        # Drawn again at about that scale, so that its letters keep their size. The pixel makes it exact.
        shrink = millimetres / (scale * PIXEL) / drawing.scale
        smaller = plans(project, result.problem, [result.places], (width, height), largest=drawing.scale * shrink)[0]
        drawing, pixel = smaller, millimetres / (scale * smaller.scale)
        printing = f"Scale 1:{scale:,.6g} on {paper}. Print it at 100%, not fitted to the page."
    notes = wrapped(drawing.note, width / SMALL)
    room = int((height - drawing.height) / LINE) + NOTE_LINES
    lines = [printing, *notes[:room]]
    labels = [
        Label((2, drawing.height + LINE * (at + 0.7)), (line,), SMALL, left=True) for at, line in enumerate(lines)
    ]
    heading = Label((2, -HEADING / 2 - 4), wrapped(title, width / 18)[:1], 18, left=True)
    corner = (MARGIN, MARGIN + HEADING * pixel)
    return Sheet(title, size, pixel, corner, parts=[*_parts(drawing), heading, *labels]), drawing


def sheet_of(project: Project, result: Result, title: str) -> Sheet:
    """On A4, unless names would not fit there."""
    sheet, drawing = _on("A4", project, result, title)
    return _on("A3", project, result, title)[0] if drawing.key else sheet

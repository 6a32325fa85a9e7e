"""The new layout on paper, at a round scale, with what goes where. Its parts are in pixels, as a drawing's are."""

import math
from typing import NamedTuple

from qapcore.base import SLACK, units
from qapcore.charts import LINE_HEIGHT, Drawing, Label, Pane, Part, fitted, picture, width_of
from qapcore.charts.lettering import SMALLEST
from qapcore.charts.look import shortened
from qapcore.problem import Result
from qapcore.project import Project

# In millimetres.
PAPERS, PIXEL, MARGIN = {"A4": (297, 210), "A3": (420, 297)}, 0.25, 10
HEADING, LINE, NOTE_LINES, SMALL = 34, 14, 3, 11
# Of the sheet's height, the most that the list of moves takes.
LIST_SHARE = 0.4
_METRIC, _IMPERIAL = (
    (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 7.5, 10),
    (12, 24, 32, 48, 64, 96, 128, 192, 240, 360, 480, 600),
)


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


def _what_goes_where(result: Result) -> list[str]:
    """Those that move, are new or slide. Without a current layout, all."""
    problem, layout = result.problem, result.places
    changed = sorted(
        problem.disturbed(layout), key=lambda station: problem.stations[station].casefold()
    )
    starts = (
        f" {problem.briefly(problem.home[station])}" * bool(problem.home[station])
        for station in changed
    )
    return [
        f"{problem.stations[i]}:{start} → {problem.named(layout[i])}"
        for i, start in zip(changed, starts, strict=True)
    ]


def _in_columns(lines: list[str], width: float, most_rows: int) -> tuple[list[Label], float]:
    """The labels from 0, 0 on, and their height. A list that is too long is cut, and says so."""
    if not lines:
        return [], 0
    step = min(max(map(width_of, lines)) * SMALL + 20, width)
    columns = int(width // step)
    if len(lines) > (room := columns * most_rows):
        lines = [*lines[: room - 1], f"and {len(lines) - room + 1:,} more, in the Excel report"]
    rows = math.ceil(len(lines) / columns)
    places = ((2 + at // rows * step, LINE * (1.9 + at % rows)) for at in range(len(lines)))
    labels = [Label(at, (line,), SMALL, left=True) for at, line in zip(places, lines, strict=True)]
    return [
        Label((2, LINE * 0.7), ("What goes where",), SMALL + 1, left=True, bold=True),
        *labels,
    ], LINE * (rows + 1.7)


def _on(paper: str, project: Project, result: Result, title: str) -> tuple[Sheet, Drawing]:
    def draw(
        size: tuple[float, float], largest: float = math.inf
    ) -> tuple[Drawing, list[Label], float]:
        """With the list that goes below it, and the width of both."""
        width, height = ((side - 2 * MARGIN) / PIXEL for side in size)
        height -= HEADING + (NOTE_LINES + 1) * LINE
        listing, taken = _in_columns(
            _what_goes_where(result), width, most_rows=int(LIST_SHARE * height / LINE)
        )
        pane = Pane("", project, result.problem, result.places)
        return picture([pane], (width, height - taken), lines=0, largest=largest), listing, width

    size = max((PAPERS[paper], PAPERS[paper][::-1]), key=lambda own: draw(own)[0].scale)
    (drawing, listing, width), unit, pixel = draw(size), project.settings.distance_unit, PIXEL
    to_scale = drawing.canvases[0].ground.to_scale
    printing = "No unit is given, so it has no scale on paper." if to_scale else "Not to scale."
    if to_scale and unit in units.METRES:
        millimetres = units.factor(unit, "mm")
        scale = _round_scale(millimetres / (drawing.scale * PIXEL), unit)
        # Drawn again at about that scale, so that its letters keep their size. The pixel makes it exact.
        drawing = draw(size, largest=millimetres / (scale * PIXEL))[0]
        pixel = millimetres / (scale * drawing.scale)
        printing = f"Scale 1:{scale:,.6g} on {paper}. Print it at 100%, not fitted to the page."
    about = f"From {project.name}. {result.problem.about_places} {drawing.note}"
    notes = fitted(" ".join(about.split()), width, NOTE_LINES * LINE, SMALL) or (
        ("Stations are numbered in their order.",),
        SMALL,
    )
    top = drawing.height + LINE + len(notes[0]) * notes[1] * LINE_HEIGHT
    labels = [Label((2, drawing.height + LINE * 0.6), (printing,), SMALL, left=True)]
    labels += [Label((2, (drawing.height + LINE + top) / 2), *notes, left=True)]
    labels += [one._replace(at=(one.at[0], one.at[1] + top)) for one in listing]
    heading = fitted(title, width, HEADING, 18) or ((shortened(title, 120),), SMALLEST)
    parts = [*drawing.parts(), Label((2, -HEADING / 2 - 2), *heading, left=True), *labels]
    return Sheet(
        title, size, pixel, corner=(MARGIN, MARGIN + HEADING * pixel), parts=parts
    ), drawing


def sheet_of(project: Project, result: Result, title: str) -> Sheet:
    """On A4, unless names would not fit there."""
    sheet, drawing = _on("A4", project, result, title)
    return _on("A3", project, result, title)[0] if drawing.key else sheet

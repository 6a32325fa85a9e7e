"""The new layout on a page of paper, at a round scale, with a list of what goes where.

The page's parts are in pixels, as a drawing's are.
"""

import math
from typing import NamedTuple

from qapcore.base import SLACK, units
from qapcore.charts import Drawing, DrawingPart, Label, Pane, Size, picture
from qapcore.charts.text_fitting import (
    SMALLEST_FONT_SIZE,
    LevelText,
    fit_level_text,
    shortened,
    text_height,
    widest_line,
)
from qapcore.problem import Result
from qapcore.project import Project

# In millimetres.
LANDSCAPE_SIZES = {"A4": (297, 210), "A3": (420, 297)}
MARGIN = 10
USUAL_PIXEL = 0.25
# In pixels.
TITLE_HEIGHT = 34
TITLE_FONT_SIZE = 18
FONT_SIZE = 11
LINE_SPACING = 14
INDENT = 2
COLUMN_GAP = 20

MOST_NOTE_LINES = 3
# A title that fits at no size is cut to so many characters.
LONGEST_TITLE = 120
# The largest share of the height for the plan and the list of moves that the list takes.
LIST_SHARE = 0.4
# The scales that rulers have. Metric ones are times any power of ten. Of the imperial ones, 48 is a
# quarter of an inch to the foot.
METRIC_SCALES = (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 7.5, 10)
IMPERIAL_SCALES = (12, 24, 32, 48, 64, 96, 128, 192, 240, 360, 480, 600)


class PaperPlan(NamedTuple):
    """A page with a plan, ready to be written to a file.

    `size` is the paper's width and height in millimetres.
    `corner` is where the pixel 0, 0 lies, in millimetres from the paper's top left.
    `parts` are all that is drawn, in pixels.
    `has_all_names` is False if numbers stand in for any names that did not fit.
    """

    title: str
    size: tuple[float, float]
    millimetres_per_pixel: float
    corner: tuple[float, float]
    parts: list[DrawingPart]
    has_all_names: bool


class _PageContent(NamedTuple):
    """The plan and the list of moves, as they fit on one size of paper.

    `move_list` is laid out from 0, 0, and is still to be shifted below the plan.
    `width` is the pixels between the margins.
    """

    drawing: Drawing
    move_list: list[Label]
    width: float


def paper_plan(project: Project, result: Result, title: str) -> PaperPlan:
    """Lay a result's plan out on A4, or on A3 if not all names fit on A4."""
    page = _plan_on("A4", project, result, title)
    return page if page.has_all_names else _plan_on("A3", project, result, title)


def _round_scale(least: float, unit: str) -> float:
    """Return the first N from `least` up for which rulers have the scale 1:N.

    With an imperial `unit`, imperial scales are preferred where they cover that range.
    """
    scales: list[float] = []
    if unit in ("in", "ft", "yd") and least > IMPERIAL_SCALES[0] / 2:
        scales += IMPERIAL_SCALES
    power = 10 ** math.floor(math.log10(least))
    scales += [scale * power for scale in METRIC_SCALES]
    return next(scale for scale in scales if scale >= least * (1 - SLACK))


def _what_goes_where(result: Result) -> list[str]:
    """Return a line such as "Bike: A → B" for each station that moves, slides or is new.

    Without a current layout, that is every station. The lines are in the order of the names.
    """
    problem = result.problem
    layout = result.places
    changed = problem.space.changed(layout)
    lines = []
    for station in sorted(changed, key=lambda station: problem.stations[station].casefold()):
        home = problem.home[station]
        start = f" {problem.space.describe_briefly(home)}" if home else ""
        lines.append(
            f"{problem.stations[station]}:{start} → {problem.space.describe(layout[station])}"
        )
    return lines


def _move_list(lines: list[str], width: float, most_rows: int) -> tuple[list[Label], float]:
    """Set the lines in columns under a heading, from 0, 0. Return the labels and their height.

    A list that is too long is cut, and its last line says so.
    """
    if not lines:
        return [], 0
    column_width = min(widest_line(lines, FONT_SIZE) + COLUMN_GAP, width)
    columns = int(width // column_width)
    capacity = columns * most_rows
    if len(lines) > capacity:
        left_out = len(lines) - (capacity - 1)
        lines = [*lines[: capacity - 1], f"and {left_out:,} more, in the Excel report"]
    rows = math.ceil(len(lines) / columns)

    heading_start = (INDENT, LINE_SPACING * 0.7)
    labels = [Label(heading_start, ("What goes where",), FONT_SIZE + 1, left=True, bold=True)]
    for index, line in enumerate(lines):
        column, row = divmod(index, rows)
        start = (INDENT + column * column_width, LINE_SPACING * (1.9 + row))
        labels.append(Label(start, (line,), FONT_SIZE, left=True))
    return labels, LINE_SPACING * (rows + 1.7)


def _page_content(
    project: Project, result: Result, paper_size: Size, largest_scale: float = math.inf
) -> _PageContent:
    """Fit the plan and the list of moves on paper of this size in millimetres.

    Room is left for the title and the notes. `largest_scale` limits the pixels for a unit.
    """
    width, height = ((side - 2 * MARGIN) / USUAL_PIXEL for side in paper_size)
    # One line states the scale.
    height -= TITLE_HEIGHT + (MOST_NOTE_LINES + 1) * LINE_SPACING
    most_rows = int(LIST_SHARE * height / LINE_SPACING)
    move_list, list_height = _move_list(_what_goes_where(result), width, most_rows)
    pane = Pane("", project, result.problem, result.places)
    drawing = picture([pane], (width, height - list_height), lines=0, largest=largest_scale)
    return _PageContent(drawing, move_list, width)


def _title_label(title: str, width: float) -> Label:
    """Return the title above the plan: shrunk to fit the width, and if that fails, cut."""
    fit = fit_level_text(title, width, TITLE_HEIGHT, TITLE_FONT_SIZE)
    if not fit:
        fit = LevelText((shortened(title, LONGEST_TITLE),), SMALLEST_FONT_SIZE)
    return Label((INDENT, -TITLE_HEIGHT / 2 - 2), fit.lines, fit.size, left=True)


def _labels_below_plan(content: _PageContent, scale_note: str, note: str) -> list[Label]:
    """Return the line on the scale, the note and the list of moves, in turn under the plan.

    A note that does not fit is taken to have too long a key, and a short sentence replaces it.
    """
    fit = fit_level_text(
        " ".join(note.split()), content.width, MOST_NOTE_LINES * LINE_SPACING, FONT_SIZE
    )
    if not fit:
        fit = LevelText(("Stations are numbered in their order.",), FONT_SIZE)
    plan_bottom = content.drawing.height
    note_top = plan_bottom + LINE_SPACING
    list_top = note_top + text_height(fit.size, len(fit.lines))
    labels = [
        Label((INDENT, plan_bottom + LINE_SPACING * 0.6), (scale_note,), FONT_SIZE, left=True),
        Label((INDENT, (note_top + list_top) / 2), fit.lines, fit.size, left=True),
    ]
    for label in content.move_list:
        x, y = label.at
        labels.append(label._replace(at=(x, y + list_top)))
    return labels


def _plan_on(paper: str, project: Project, result: Result, title: str) -> PaperPlan:
    """Lay the plan out on "A4" or "A3", turned whichever way draws the plan larger.

    The scale is a round one, if the plan is to scale and its unit is known.
    """
    landscape = LANDSCAPE_SIZES[paper]
    portrait = (landscape[1], landscape[0])
    contents = {size: _page_content(project, result, size) for size in (landscape, portrait)}
    paper_size = max(contents, key=lambda size: contents[size].drawing.scale)
    content = contents[paper_size]

    unit = project.settings.distance_unit
    pixel = USUAL_PIXEL
    if not content.drawing.canvases[0].ground.to_scale:
        scale_note = "Not to scale."
    elif unit not in units.METRES:
        scale_note = "No unit is given, so it has no scale on paper."
    else:
        millimetres_per_unit = units.factor(unit, "mm")
        scale = _round_scale(millimetres_per_unit / (content.drawing.scale * USUAL_PIXEL), unit)
        # The plan is drawn again at about that scale, so that its letters keep their size. The
        # size of the pixel then makes the scale exact.
        pixels_per_unit = millimetres_per_unit / (scale * USUAL_PIXEL)
        content = _page_content(project, result, paper_size, pixels_per_unit)
        pixel = millimetres_per_unit / (scale * content.drawing.scale)
        scale_note = f"Scale 1:{scale:,.6g} on {paper}. Print it at 100%, not fitted to the page."

    drawing = content.drawing
    note = f"From {project.name}. {result.problem.space.wording.about_places} {drawing.note}"
    parts = list(drawing.parts())
    parts.append(_title_label(title, content.width))
    parts += _labels_below_plan(content, scale_note, note)
    corner = (MARGIN, MARGIN + TITLE_HEIGHT * pixel)
    return PaperPlan(title, paper_size, pixel, corner, parts, has_all_names=not drawing.key)

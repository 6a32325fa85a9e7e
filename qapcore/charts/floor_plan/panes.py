"""Where the panes of a picture lie, with their titles and the lines between them."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

from qapcore.charts.floor_plan.canvas import MARGIN, Canvas
from qapcore.charts.floor_plan.drawing import Box, Label, Pane, Size
from qapcore.charts.look import GREY
from qapcore.charts.text_fitting import BOLD_WIDENING, fit_level_text
from qapcore.geometry import Rect
from qapcore.problem import Plan

PANE_GAP = 24  # in pixels
# One column fewer must draw the plans so many times larger to be chosen.
COLUMN_PREFERENCE = 1.1


def _canvases_in_columns(
    plans: Sequence[Plan], columns: int, size: Size, title_height: float, largest_scale: float
) -> list[Canvas]:
    """Return a canvas for each plan in a grid of so many columns, all on one scale."""
    total_width, total_height = size
    rows = math.ceil(len(plans) / columns)
    width = (total_width - PANE_GAP * (columns - 1)) / columns
    height = total_height / rows - title_height

    trials = [Canvas(plan, Rect(0, 0, width, height), largest_scale) for plan in plans]
    scale = min(trial.scale for trial in trials)
    row_height = max(trial.bounds.height for trial in trials) + title_height

    canvases = []
    for index, plan in enumerate(plans):
        row, column = divmod(index, columns)
        cell = Rect(column * (width + PANE_GAP), title_height + row * row_height, width, height)
        canvases.append(Canvas(plan, cell, scale))
    return canvases


def arrange_canvases(
    plans: Sequence[Plan], size: Size, title_height: float, largest_scale: float
) -> list[Canvas]:
    """Return a canvas for each plan: side by side, unless they are clearly larger when stacked.

    All lie within `size`, each below a free strip of `title_height`. They share one scale, of at
    most `largest_scale` pixels for a unit of the ground.
    """
    grids = {
        columns: _canvases_in_columns(plans, columns, size, title_height, largest_scale)
        for columns in range(len(plans), 0, -1)
    }
    best = max(grids, key=lambda columns: grids[columns][0].scale * COLUMN_PREFERENCE**columns)
    return grids[best]


def pane_titles(
    panes: Sequence[Pane], canvases: Sequence[Canvas], strip: Size, font_size: int
) -> Iterator[Label]:
    """Yield each pane's title above its canvas, unless the title is empty or does not fit.

    `strip` is the width of the whole picture, and the height that is left for a title.
    """
    total_width, height = strip
    columns = len({canvas.bounds.x for canvas in canvases})
    width = total_width / columns / BOLD_WIDENING - PANE_GAP
    for pane, canvas in zip(panes, canvases, strict=True):
        if not pane.title:
            continue
        fit = fit_level_text(pane.title, width, height, font_size)
        if fit:
            start = (canvas.bounds.x + MARGIN, canvas.bounds.y - height / 2)
            yield Label(start, fit.lines, fit.size, left=True, bold=True)


def dividers(canvases: Sequence[Canvas]) -> Iterator[Box]:
    """Yield a thin line between neighbouring panes, which without walls would read as one."""
    for left, right in pairwise(canvas.bounds for canvas in canvases):
        if right.x > left.x:
            middle = (left.x + left.width + right.x) / 2
            yield Box(Rect(middle, left.y, 1, left.height), GREY)

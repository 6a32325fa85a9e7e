"""Drawing the samples' thumbnails, and the pictures of the first screen and the README.

Run `python -m sample_data.draw` in the project's folder.
"""

from pathlib import Path

import qapcore
from qapcore.analysis import wording
from qapcore.charts import Box, DrawingPart, Label, Pane, picture
from qapcore.charts.floor_plan.svg import elements, svg_document
from qapcore.charts.look import INK
from qapcore.geometry import Rect
from qapcore.problem import Result
from qapcore.project import Project
from qapcore.reports import layout_plans
from sample_data import RESULT_PICTURE, SAMPLES

# Sizes in pixels.
THUMBNAIL_SIZE = (420, 150)
FIRST_SCREEN_SIZE = (1040, 440)
README_SIZE = (1200, 520)
HEADLINE_HEIGHT = 44
HEADLINE_FONT_SIZE = 24
MARGIN = 16
# The height that a plan gets for its legend, which a thumbnail then leaves out.
LEGEND_HEIGHT = 80

THUMBNAIL_ITERATIONS = 2000
# The sample whose result is pictured, and the length of its search.
RESULT_SAMPLE = "gym-in-rows.xlsx"
RESULT_ITERATIONS = 2_000_000


def _standalone(svg: str) -> str:
    """Give an SVG the namespace and the text colour that it needs outside an HTML page."""
    return svg.replace("<svg ", f'<svg xmlns="http://www.w3.org/2000/svg" color="{INK}" ', 1)


def thumbnail(project: Project) -> str:
    """Return a small SVG plan, without text, of the current layout or else of a new one."""
    result = qapcore.solve(project, iterations=THUMBNAIL_ITERATIONS, threads=1)
    pane = Pane("", project, result.problem, result.problem.current or result.places)
    width, height = THUMBNAIL_SIZE
    drawing = picture([pane], (width, height + LEGEND_HEIGHT), lines=0)
    plan = drawing.canvases[0].bounds
    boxes = [
        part
        for part in drawing.parts()
        if isinstance(part, Box) and plan.contains(part.rect.centre)
    ]
    scale = min(width / plan.width, height / plan.height)
    x = (width - plan.width * scale) / 2
    y = (height - plan.height * scale) / 2
    centred = f'<g transform="translate({x:.1f} {y:.1f}) scale({scale:.3f})">{elements(boxes)}</g>'
    return _standalone(svg_document(centred, THUMBNAIL_SIZE, "A small plan"))


def result_picture(
    project: Project, result: Result, size: tuple[float, float], background: str | None
) -> str:
    """Return an SVG of the plans before and after a result, under the result's headline.

    `size` is the room for the plans, in pixels. A `background` of None is transparent.
    """
    drawing = layout_plans(project, result, "").draw(size)
    headline = wording.headline(project.settings, result)
    width = drawing.width + 2 * MARGIN
    height = drawing.height + HEADLINE_HEIGHT + MARGIN
    headline_start = (MARGIN, HEADLINE_HEIGHT / 2 + 4)
    frame: list[DrawingPart] = [
        Box(Rect(0, 0, width, height), background),
        Label(headline_start, (headline,), HEADLINE_FONT_SIZE, left=True, bold=True),
    ]
    plans = f'<g transform="translate({MARGIN} {HEADLINE_HEIGHT})">{elements(drawing.parts())}</g>'
    return svg_document(elements(frame) + plans, (width, height), headline)


def main() -> None:
    """Write all the pictures, to `sample_data/pictures` and to `docs`."""
    RESULT_PICTURE.parent.mkdir(exist_ok=True)
    for sample in SAMPLES:
        sample.thumbnail.write_text(thumbnail(qapcore.read(sample.path)), encoding="utf-8")
    project = qapcore.read(Path(__file__).parent / RESULT_SAMPLE)
    result = qapcore.solve(project, iterations=RESULT_ITERATIONS, threads=1)
    first_screen = result_picture(project, result, FIRST_SCREEN_SIZE, background=None)
    RESULT_PICTURE.write_text(first_screen, encoding="utf-8")
    readme = _standalone(result_picture(project, result, README_SIZE, background="#FFFFFF"))
    Path("docs", RESULT_PICTURE.name).write_text(readme, encoding="utf-8")


if __name__ == "__main__":
    main()

"""Draws the samples' thumbnails, the first screen's picture, and the README's. Run it in the project's folder."""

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
from sample_data import RESULT, SAMPLES

THUMBNAIL, HEADLINE, MARGIN = (420, 150), 44, 16
ITERATIONS, SHOWN = 2_000_000, "gym-in-rows.xlsx"


def _for_an_image(svg: str) -> str:
    """Outside a page, it must name its language and its ink."""
    return svg.replace("<svg ", f'<svg xmlns="http://www.w3.org/2000/svg" color="{INK}" ', 1)


def thumbnail(project: Project) -> str:
    result = qapcore.solve(project, iterations=2000, threads=1)
    pane = Pane("", project, result.problem, result.problem.current or result.places)
    drawing = picture([pane], (THUMBNAIL[0], THUMBNAIL[1] + 80), lines=0)
    canvas = drawing.canvases[0].bounds
    boxes = [
        part
        for part in drawing.parts()
        if isinstance(part, Box) and canvas.contains(part.rect.centre)
    ]
    scale = min(room / side for room, side in zip(THUMBNAIL, canvas[2:], strict=True))
    x, y = ((room - side * scale) / 2 for room, side in zip(THUMBNAIL, canvas[2:], strict=True))
    centred = f'<g transform="translate({x:.1f} {y:.1f}) scale({scale:.3f})">{elements(boxes)}</g>'
    return _for_an_image(svg_document(centred, THUMBNAIL, "A small plan"))


def result_picture(
    project: Project, result: Result, size: tuple[float, float], paper: str | None
) -> str:
    drawing, headline = (
        layout_plans(project, result, "").draw(size),
        wording.headline(project.settings, result),
    )
    whole = (drawing.width + 2 * MARGIN, drawing.height + HEADLINE + MARGIN)
    top: list[DrawingPart] = [
        Box(Rect(0, 0, *whole), paper),
        Label((MARGIN, HEADLINE / 2 + 4), (headline,), 24, left=True, bold=True),
    ]
    below = f'<g transform="translate({MARGIN} {HEADLINE})">{elements(drawing.parts())}</g>'
    return svg_document(elements(top) + below, whole, headline)


def main() -> None:
    RESULT.parent.mkdir(exist_ok=True)
    for sample in SAMPLES:
        sample.thumbnail.write_text(thumbnail(qapcore.read(sample.path)), encoding="utf-8")
    project = qapcore.read(RESULT.parents[1] / SHOWN)
    result = qapcore.solve(project, iterations=ITERATIONS, threads=1)
    RESULT.write_text(result_picture(project, result, (1040, 440), paper=None), encoding="utf-8")
    readme = _for_an_image(result_picture(project, result, (1200, 520), paper="#FFFFFF"))
    Path("docs", RESULT.name).write_text(readme, encoding="utf-8")


if __name__ == "__main__":
    main()

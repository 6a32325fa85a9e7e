"""The drawing of a plan as PowerPoint's native shapes, which the user can drag."""

import io
import math
from typing import Any

from pptx.enum.shapes import MSO_SHAPE
from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.oxml.ns import qn

from qapcore.charts import Box, Drawing, Label, Photo, Point, Stroke
from qapcore.charts.look import INK
from qapcore.geometry import Rect
from qapcore.reports.deck.styles import (
    EMU_PER_PIXEL,
    paint,
    plain_text_frame,
    to_emu,
    to_points,
    write_lines,
)

# Of more lines for trips than this, the thinnest are left out.
MOST_STROKES = 600
# A name that is less than so many pixels from the middle of its box counts as centred in it.
MOST_OFF_CENTRE = 6
# PowerPoint may wrap a left-aligned label, so its box is so many pixels wider than its text.
LEFT_LABEL_SLACK = 8


def add_drawing(slide: Any, drawing: Drawing, corner: Point) -> None:
    """Add a drawing to a slide, with the drawing's top left at `corner`."""
    shapes = slide.shapes
    label_by_box = _centred_labels(drawing)
    too_thin = set(sorted(drawing.lines, key=lambda stroke: stroke.weight)[:-MOST_STROKES])
    shapes.turbo_add_enabled = True
    for part in drawing.parts():
        if isinstance(part, Photo):
            shapes.add_picture(io.BytesIO(part.data), *_placed(part.rect, corner))
        elif isinstance(part, Box):
            _add_box(shapes, part, label_by_box.get(part), corner)
        elif isinstance(part, Stroke) and part not in too_thin:
            _add_stroke(shapes, part, corner)
        elif isinstance(part, Label) and part not in label_by_box.values():
            _add_label(shapes, part, corner)
    shapes.turbo_add_enabled = False


def _centred_labels(drawing: Drawing) -> dict[Box, Label]:
    """Return, by their boxes, the stations' names that lie in the middle and need no backing.

    Such a name becomes the text of its box's shape, so that the two are dragged together.
    """
    backed = {mark.rect for mark in drawing.marks}
    labels = {}
    for token in drawing.tokens:
        label = token.label
        is_centred = math.dist(label.at, token.box.rect.centre) < MOST_OFF_CENTRE
        if label.lines and is_centred and label.rect not in backed:
            labels[token.box] = label
    return labels


def _placed(rect: Rect, corner: Point) -> list[Any]:
    """Return the left, top, width and height on the slide, in EMU, of a drawing's rectangle."""
    left, top = corner
    return to_emu([rect.x + left, rect.y + top, rect.width, rect.height])


def _add_box(shapes: Any, box: Box, label: Label | None, corner: Point) -> None:
    """Add a rectangle to a slide's shapes, with any label as its text."""
    shape = shapes.add_shape(MSO_SHAPE.RECTANGLE, *_placed(box.rect, corner))
    _remove_theme(shape)
    if box.fill:
        paint(shape.fill, box.fill)
        _set_opacity(shape, "./p:spPr/a:solidFill/a:srgbClr", box.opacity)
    else:
        shape.fill.background()
    if box.outline:
        paint(shape.line.fill, box.outline)
    else:
        shape.line.fill.background()
    shape.line.width = to_points(box.weight)
    if label:
        _write_label(shape, label)
        # A margin at the top moves centred text down by half of it.
        drop = max(label.at[1] - box.rect.centre[1], 0)
        shape.text_frame.margin_top = round(2 * drop * EMU_PER_PIXEL)


def _add_stroke(shapes: Any, stroke: Stroke, corner: Point) -> None:
    """Add an open line to a slide's shapes."""
    left, top = corner
    points = [to_emu([x + left, y + top]) for x, y in stroke.points]
    builder = shapes.build_freeform(*points[0])
    builder.add_line_segments(points[1:], close=False)
    shape = builder.convert_to_shape()
    _remove_theme(shape)
    shape.fill.background()
    paint(shape.line.fill, stroke.colour)
    _set_opacity(shape, "./p:spPr/a:ln/a:solidFill/a:srgbClr", stroke.opacity)
    shape.line.width = to_points(stroke.weight)


def _add_label(shapes: Any, label: Label, corner: Point) -> None:
    """Add a label to a slide's shapes, as a text box."""
    rect = label.rect
    if label.left:
        rect = rect._replace(width=rect.width + LEFT_LABEL_SLACK)
    _write_label(shapes.add_textbox(*_placed(rect, corner)), label)


def _write_label(shape: Any, label: Label) -> None:
    """Write a label's lines as the text of a shape."""
    frame = plain_text_frame(shape, MSO_ANCHOR.MIDDLE, wrap=label.left)
    if label.turned:
        # python-pptx has no setting for turned text.
        shape.element.xpath("./p:txBody/a:bodyPr")[0].set("vert", "vert270")
    align = PP_ALIGN.LEFT if label.left else PP_ALIGN.CENTER
    colour = label.colour if label.colour else INK
    write_lines(frame, label.lines, label.size, colour, align, label.bold)


def _set_opacity(shape: Any, colour_path: str, opacity: float) -> None:
    """Give an opacity from 0 to 1 to the colour that an XPath finds in a shape's XML."""
    if opacity < 1:
        # python-pptx has no setting for this. DrawingML counts thousandths of a percent.
        colour = shape.element.xpath(colour_path)[0]
        colour.append(colour.makeelement(qn("a:alpha"), {"val": str(round(100_000 * opacity))}))


def _remove_theme(shape: Any) -> None:
    """Take the theme's style from a shape, since that would add a shadow."""
    shape.element.remove(shape.element.xpath("./p:style")[0])

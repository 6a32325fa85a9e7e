"""A drawing as SVG. Text without a colour takes the page's, so it suits light and dark pages."""

from collections.abc import Iterable
from html import escape

from qapcore.base import tidy
from qapcore.charts.floor_plan.drawing import (
    Box,
    Drawing,
    DrawingPart,
    Label,
    Photo,
    Size,
    Spot,
    SpotKind,
    Stroke,
)
from qapcore.charts.look import PLAN_FONT
from qapcore.charts.text_fitting import text_height
from qapcore.geometry import Rect

# How far a line's baseline lies below its middle, in multiples of the font size.
BASELINE_DROP = 0.35


def _rect_attributes(rect: Rect) -> str:
    """Return the attributes x, y, width and height."""
    x, y, width, height = rect
    return f'x="{x:.2f}" y="{y:.2f}" width="{width:.2f}" height="{height:.2f}"'


def _box_element(box: Box) -> str:
    """Return a box as a `rect` element."""
    fill = box.fill if box.fill else "none"
    if box.outline:
        edge = f'stroke="{box.outline}" stroke-width="{box.weight:g}"'
    else:
        edge = 'shape-rendering="crispEdges"'
    return (
        f'<rect {_rect_attributes(box.rect)} fill="{fill}" fill-opacity="{box.opacity:g}" {edge}/>'
    )


def _stroke_element(stroke: Stroke) -> str:
    """Return a stroke as a `polyline` element."""
    points = " ".join(f"{x:.1f},{y:.1f}" for x, y in stroke.points)
    return (
        f'<polyline points="{points}" fill="none" stroke-linejoin="round" stroke="{stroke.colour}"'
        f' stroke-width="{stroke.weight:g}" stroke-opacity="{stroke.opacity:g}"/>'
    )


def _label_element(label: Label) -> str:
    """Return a label as a `text` element with its text escaped, or nothing if it has no lines."""
    if not label.lines:
        return ""
    x, y = label.at
    colour = label.colour if label.colour else "currentColor"
    attributes = f'font-size="{label.size}" fill="{colour}"'
    if not label.left:
        attributes += ' text-anchor="middle"'
    if label.bold:
        attributes += ' font-weight="bold"'
    if label.turned:
        attributes += f' transform="rotate(-90 {x:.2f} {y:.2f})"'

    line_height = text_height(label.size)
    first_baseline = y - line_height * (len(label.lines) - 1) / 2 + BASELINE_DROP * label.size
    spans = []
    for index, line in enumerate(label.lines):
        baseline = first_baseline + index * line_height
        spans.append(f'<tspan x="{x:.2f}" y="{baseline:.2f}">{escape(tidy(line))}</tspan>')
    return f"<text {attributes}>{' '.join(spans)}</text>"


def _photo_element(photo: Photo) -> str:
    """Return a picture as an `image` element that holds its data."""
    place = _rect_attributes(photo.rect)
    return f'<image {place} preserveAspectRatio="none" href="{photo.data_url}"/>'


def element(part: DrawingPart) -> str:
    """Return one part of a drawing as an SVG element."""
    if isinstance(part, Box):
        return _box_element(part)
    if isinstance(part, Stroke):
        return _stroke_element(part)
    if isinstance(part, Label):
        return _label_element(part)
    return _photo_element(part)


def elements(parts: Iterable[DrawingPart]) -> str:
    """Return parts of a drawing as SVG elements, with later ones on top."""
    return "".join(map(element, parts))


def _spot_element(spot: Spot) -> str:
    """Return a spot as a transparent rectangle with a tooltip, and with any station's index."""
    attributes = f'class="spot" {_rect_attributes(spot.rect)} fill="transparent"'
    if spot.kind == SpotKind.STATION:
        attributes += f' data-station="{spot.number}"'
    tooltip = escape("\n".join(map(tidy, spot.lines)))
    return f"<rect {attributes}><title>{tooltip}</title></rect>"


def svg_document(content: str, size: Size, about: str) -> str:
    """Wrap SVG elements in an `svg` element of `size` pixels. `about` is for screen readers."""
    width, height = size
    return (
        f'<svg viewBox="0 0 {width:.2f} {height:.2f}" font-family="{PLAN_FONT}" role="img"'
        f' aria-label="{escape(about)}">{content}</svg>'
    )


def drawing_svg(drawing: Drawing, about: str = "Floor plan", more: str = "") -> str:
    """Return a drawing as a whole SVG, in which stations can be pointed at and dragged.

    `about` is for screen readers. `more` has further SVG elements that lie over the drawing.
    """
    # Stations come last, so that they take the pointer from the locations under them.
    spots = sorted(drawing.spots, key=lambda spot: spot.kind == SpotKind.STATION)
    content = elements(drawing.parts()) + more + "".join(map(_spot_element, spots))
    return svg_document(content, (drawing.width, drawing.height), about)

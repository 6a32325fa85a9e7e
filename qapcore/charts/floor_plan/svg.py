"""A drawing as SVG. Text without a colour of its own takes the page's, so it suits light and dark pages."""

from collections.abc import Iterable
from html import escape

from qapcore.base import tidy
from qapcore.charts.floor_plan.drawing import Box, Drawing, Label, Part, Spot, SpotKind, Stroke
from qapcore.charts.lettering import LINE_HEIGHT
from qapcore.charts.look import PLAN_FONT
from qapcore.geometry import Rect


def _place(rect: Rect) -> str:
    return 'x="{:.2f}" y="{:.2f}" width="{:.2f}" height="{:.2f}"'.format(*rect)


def _text(label: Label) -> str:
    (x, y), step = label.at, label.size * LINE_HEIGHT
    first = y - step * (len(label.lines) - 1) / 2 + 0.35 * label.size
    look = f'font-size="{label.size}" fill="{label.colour or "currentColor"}"'
    look += ' text-anchor="middle"' * (not label.left) + ' font-weight="bold"' * label.bold
    look += f' transform="rotate(-90 {x:.2f} {y:.2f})"' * label.turned
    lines = enumerate(map(escape, map(tidy, label.lines)))
    spans = " ".join(
        f'<tspan x="{x:.2f}" y="{first + at * step:.2f}">{line}</tspan>' for at, line in lines
    )
    return f"<text {look}>{spans}</text>" if spans else ""


def element(part: Part) -> str:
    if isinstance(part, Box):
        edge = (
            f'stroke="{part.outline}" stroke-width="{part.weight:g}"'
            if part.outline
            else 'shape-rendering="crispEdges"'
        )
        return f'<rect {_place(part.rect)} fill="{part.fill or "none"}" fill-opacity="{part.opacity:g}" {edge}/>'
    if isinstance(part, Stroke):
        points = " ".join(f"{x:.1f},{y:.1f}" for x, y in part.points)
        pen = f'stroke="{part.colour}" stroke-width="{part.weight:g}" stroke-opacity="{part.opacity:g}"'
        return f'<polyline points="{points}" fill="none" stroke-linejoin="round" {pen}/>'
    if isinstance(part, Label):
        return _text(part)
    return f'<image {_place(part.rect)} preserveAspectRatio="none" href="{part.data_url}"/>'


def elements(parts: Iterable[Part]) -> str:
    return "".join(map(element, parts))


def _spot(spot: Spot) -> str:
    station = f' data-station="{spot.number}"' * (spot.kind == SpotKind.STATION)
    about = escape("\n".join(map(tidy, spot.lines)))
    return f'<rect class="spot" {_place(spot.rect)} fill="transparent"{station}><title>{about}</title></rect>'


def framed(content: str, size: tuple[float, float], about: str) -> str:
    box = f'viewBox="0 0 {size[0]:.2f} {size[1]:.2f}"'
    return f'<svg {box} font-family="{PLAN_FONT}" role="img" aria-label="{escape(about)}">{content}</svg>'


def drawing_svg(drawing: Drawing, about: str = "Floor plan", more: str = "") -> str:
    """Draw a plan for the canvas, on which its stations can be dragged. `more` lies on top."""
    spots = sorted(drawing.spots, key=lambda spot: spot.kind == SpotKind.STATION)
    return framed(
        elements(drawing.parts()) + more + "".join(map(_spot, spots)),
        (drawing.width, drawing.height),
        about,
    )

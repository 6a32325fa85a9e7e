"""A sheet as SVG, whose size is given in millimetres."""

from html import escape

from qapcore.base import tidy
from qapcore.charts import LINE_HEIGHT, Box, Label, Stroke
from qapcore.charts.look import INK, PLAN_FONT
from qapcore.charts.plan_figure import picture_address
from qapcore.floor import Rect
from qapcore.reports.plan_files.paper import Part, Sheet


def _place(rect: Rect) -> str:
    return 'x="{:.2f}" y="{:.2f}" width="{:.2f}" height="{:.2f}"'.format(*rect)


def _element(part: Part) -> str:
    if isinstance(part, Box):
        edge = (
            f'stroke="{part.outline}" stroke-width="{part.weight}"' if part.outline else 'shape-rendering="crispEdges"'
        )
        return f'<rect {_place(part.rect)} fill="{part.fill or "none"}" fill-opacity="{part.opacity}" {edge}/>'
    if isinstance(part, Stroke):
        points = " ".join(f"{x:.2f},{y:.2f}" for x, y in part.points)
        pen = f'stroke="{part.colour}" stroke-width="{part.weight}" stroke-opacity="{part.opacity}"'
        return f'<polyline points="{points}" fill="none" {pen}/>'
    if isinstance(part, Label):
        (x, y), step = part.at, part.size * LINE_HEIGHT
        first = y - step * (len(part.lines) - 1) / 2 + 0.35 * part.size
        look = f'font-size="{part.size}" fill="{part.colour or INK}" text-anchor="{"start" if part.left else "middle"}"'
        lines = enumerate(map(escape, map(tidy, part.lines)))
        return "".join(f'<text x="{x:.2f}" y="{first + at * step:.2f}" {look}>{line}</text>' for at, line in lines)
    source = f'xlink:href="{picture_address(part.data)}"'
    return f'<image {_place(part.rect)} opacity="0.8" preserveAspectRatio="none" {source}/>'


def svg_bytes(sheet: Sheet) -> bytes:
    (width, height), (x, y), elements = sheet.size, sheet.corner, "\n".join(map(_element, sheet.parts))
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"
 width="{width}mm" height="{height}mm" viewBox="0 0 {width} {height}" font-family="{PLAN_FONT}">
<title>{escape(tidy(sheet.title))}</title>
<style>@page {{ size: {width}mm {height}mm; margin: 0 }}</style>
<rect width="{width}" height="{height}" fill="#FFFFFF"/>
<g transform="translate({x:.4f} {y:.4f}) scale({sheet.pixel:.8f})">
{elements}
</g>
</svg>
""".encode()

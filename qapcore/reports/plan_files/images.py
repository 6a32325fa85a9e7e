"""A sheet as SVG, PNG or PDF. Each says how large it is on paper. vl-convert renders the last two from the SVG."""

from html import escape

from qapcore.base import tidy
from qapcore.charts.floor_plan.svg import elements
from qapcore.charts.look import INK, PLAN_FONT
from qapcore.reports.plan_files.paper import Sheet

# 12 to the millimetre, which a PNG can state exactly.
DOTS_PER_INCH = 304.8
POINTS_PER_MILLIMETRE = 72 / 25.4


def svg_bytes(sheet: Sheet) -> bytes:
    """Write the sheet as SVG."""
    width, height = sheet.size
    return _svg(sheet, f'width="{width}mm" height="{height}mm"').encode()


def png_bytes(sheet: Sheet) -> bytes:
    """Render the sheet as a picture."""
    import vl_convert

    return vl_convert.svg_to_png(_svg_in_points(sheet), ppi=DOTS_PER_INCH)


def pdf_bytes(sheet: Sheet) -> bytes:
    """Render the sheet as vectors, with text that can be searched."""
    import vl_convert

    return vl_convert.svg_to_pdf(_svg_in_points(sheet))


def _svg_in_points(sheet: Sheet) -> str:
    """vl-convert takes a pixel for a point."""
    width, height = (side * POINTS_PER_MILLIMETRE for side in sheet.size)
    return _svg(sheet, f'width="{width:.4f}" height="{height:.4f}"')


def _svg(sheet: Sheet, size_attributes: str) -> str:
    width, height = sheet.size
    x, y = sheet.corner
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<svg xmlns="http://www.w3.org/2000/svg" {size_attributes} viewBox="0 0 {width} {height}"
 font-family="{PLAN_FONT}" color="{INK}">
<title>{escape(tidy(sheet.title))}</title>
<style>@page {{ size: {width}mm {height}mm; margin: 0 }}</style>
<rect width="{width}" height="{height}" fill="#FFFFFF"/>
<g transform="translate({x:.4f} {y:.4f}) scale({sheet.pixel:.8f})">
{elements(sheet.parts)}
</g>
</svg>
"""

"""A plan on paper as an SVG, PNG or PDF file, each of which states its size on paper.

vl-convert renders the last two from the SVG.
"""

from html import escape

from qapcore.base import tidy
from qapcore.charts.floor_plan.svg import elements
from qapcore.charts.look import INK, PLAN_FONT
from qapcore.reports.plan_files.paper import PaperPlan

# 12 to the millimetre, which a PNG can state exactly.
DOTS_PER_INCH = 304.8
POINTS_PER_MILLIMETRE = 72 / 25.4


def svg_bytes(page: PaperPlan) -> bytes:
    """Return the page as an SVG file, whose size is in millimetres."""
    width, height = page.size
    return _svg(page, f'width="{width}mm" height="{height}mm"').encode()


def png_bytes(page: PaperPlan) -> bytes:
    """Return the page as a PNG file."""
    import vl_convert

    return vl_convert.svg_to_png(_svg_in_points(page), ppi=DOTS_PER_INCH)


def pdf_bytes(page: PaperPlan) -> bytes:
    """Return the page as a PDF file of vectors, with text that can be searched."""
    import vl_convert

    return vl_convert.svg_to_pdf(_svg_in_points(page))


def _svg_in_points(page: PaperPlan) -> str:
    """Return the page as SVG sized in points, since vl-convert takes a pixel for a point."""
    width, height = (side * POINTS_PER_MILLIMETRE for side in page.size)
    return _svg(page, f'width="{width:.4f}" height="{height:.4f}"')


def _svg(page: PaperPlan, size_attributes: str) -> str:
    """Return the page as SVG. `size_attributes` are the root element's width and height."""
    width, height = page.size
    x, y = page.corner
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<svg xmlns="http://www.w3.org/2000/svg" {size_attributes} viewBox="0 0 {width} {height}"
 font-family="{PLAN_FONT}" color="{INK}">
<title>{escape(tidy(page.title))}</title>
<style>@page {{ size: {width}mm {height}mm; margin: 0 }}</style>
<rect width="{width}" height="{height}" fill="#FFFFFF"/>
<g transform="translate({x:.4f} {y:.4f}) scale({page.millimetres_per_pixel:.8f})">
{elements(page.parts)}
</g>
</svg>
"""

"""Units, fills and text for slides. Measures in this package are pixels of a 1280 × 720 slide."""

from collections.abc import Sequence
from typing import Any

from pptx.dml.color import RGBColor
from pptx.enum.text import MSO_ANCHOR, MSO_AUTO_SIZE, PP_ALIGN
from pptx.util import Emu, Pt

from qapcore.charts.look import INK, rgb
from qapcore.charts.text_fitting import BOLD_WIDENING, fit_level_text
from qapcore.geometry import Rect

# PowerPoint measures places in English Metric Units, and fonts and lines in points.
EMU_PER_PIXEL = 9525
POINTS_PER_PIXEL = 0.75
FONT = "Arial"
# PowerPoint wraps text itself, so regular text is taken to be so much wider than its estimate.
WRAPPING_ALLOWANCE = 1.02
# The font size of a text that fits at no size.
FALLBACK_FONT_SIZE = 9


def to_emu(pixels: Sequence[float]) -> list[Any]:
    """Convert lengths in pixels to PowerPoint's English Metric Units."""
    return [Emu(round(length * EMU_PER_PIXEL)) for length in pixels]


def to_points(pixels: float) -> Any:
    """Convert a font size or a line's width in pixels to PowerPoint's points."""
    return Pt(pixels * POINTS_PER_PIXEL)


def to_colour(colour: str) -> Any:
    """Convert a "#RRGGBB" colour to python-pptx's type."""
    return RGBColor(*rgb(colour))


def paint(fill: Any, colour: str) -> None:
    """Make a python-pptx fill solid, in this colour."""
    fill.solid()
    fill.fore_color.rgb = to_colour(colour)


def set_font(font: Any, size: float, colour: str = INK, bold: bool = False) -> None:
    """Give a python-pptx font the deck's typeface, a size in pixels, a colour and a weight."""
    font.name = FONT
    font.size = to_points(size)
    font.bold = bold
    font.color.rgb = to_colour(colour)


def write_lines(
    frame: Any, lines: Sequence[str], size: float, colour: str, align: Any, bold: bool = False
) -> None:
    """Write each line as a paragraph of an empty text frame. `align` is a PP_ALIGN, or None."""
    for index, line in enumerate(lines):
        paragraph = frame.paragraphs[0] if index == 0 else frame.add_paragraph()
        paragraph.alignment = align
        run = paragraph.add_run()
        run.text = line
        set_font(run.font, size, colour, bold)


def plain_text_frame(shape: Any, anchor: Any, wrap: bool) -> Any:
    """Return a shape's text frame, set to have no margins and never to resize.

    `anchor` is the MSO_ANCHOR for the text's vertical place, and `wrap` lets PowerPoint wrap it.
    """
    frame = shape.text_frame
    frame.margin_left = frame.margin_right = frame.margin_top = frame.margin_bottom = 0
    frame.word_wrap = wrap
    frame.vertical_anchor = anchor
    frame.auto_size = MSO_AUTO_SIZE.NONE
    return frame


def add_text(
    slide: Any,
    text: str,
    rect: Rect,
    largest: int,
    colour: str = INK,
    bold: bool = False,
    placeholder: Any = None,
) -> None:
    """Write a paragraph into a rectangle, at the largest font size up to `largest` that fits.

    The text goes into a new text box, or into the `placeholder`, which is moved to the rectangle.
    """
    shape = slide.shapes.add_textbox(*to_emu(rect)) if placeholder is None else placeholder
    shape.left, shape.top, shape.width, shape.height = to_emu(rect)
    widening = BOLD_WIDENING if bold else WRAPPING_ALLOWANCE
    fit = fit_level_text(text, rect.width / widening, rect.height, largest)
    size = fit.size if fit else FALLBACK_FONT_SIZE
    frame = plain_text_frame(shape, MSO_ANCHOR.TOP, wrap=True)
    write_lines(frame, [text], size, colour, PP_ALIGN.LEFT, bold)

"""Tables on slides: choosing the font size, widths and breaks, and adding the native tables."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from pptx.enum.text import MSO_ANCHOR, PP_ALIGN

from qapcore.charts import Point
from qapcore.charts.look import INK, TINTS, WHITE
from qapcore.charts.text_fitting import (
    BOLD_WIDENING,
    count_lines,
    text_height,
    widest_line,
    wrapped,
)
from qapcore.reports.deck.styles import EMU_PER_PIXEL, paint, to_emu, write_lines
from qapcore.reports.tables import ReportTable, cell_text

MOST_SLIDES = 4
USUAL_FONT_SIZES = (24, 22, 20, 18)
SMALLEST_FONT_SIZE = 16
# The largest font size for a table whose cells have to wrap.
LARGEST_WRAPPED_FONT_SIZE = 20
# A column's header wraps at this width, in multiples of the font size.
HEADER_EMS = 7
# In pixels.
CELL_SIDE_MARGINS = 22  # at both sides together
ROW_PADDING = 6
MOST_EXTRA_PADDING = 18  # that a row gains where the slide has height to spare
BLOCK_GAP = 24

HEADER_FILL = "#DCE9F3"
STRIPE_FILL = "#F4F6F8"
MARKED_FILL = TINTS[0]
MARKED_HEADER_FILL = TINTS[1]

# The cells' texts, row by row, with the header first.
_Texts = list[list[str]]


class TableLayout(NamedTuple):
    """How a table is set on slides. Rows are counted with the header as row 0.

    `widths` has each column's width, and `heights` each row's height.
    `blocks` are the runs of rows that stand together, each under a copy of the header.
    `blocks_per_slide` is how many of them stand side by side.
    """

    font_size: int
    widths: list[float]
    heights: list[float]
    blocks: list[range]
    blocks_per_slide: int


def lay_out_table(table: ReportTable, width: float, height: float) -> TableLayout:
    """Choose the largest font at which a table fits the fewest slides, each with this much room.

    A narrow table is continued beside itself. If even the smallest font needs over MOST_SLIDES,
    the layout's blocks leave out the last rows.
    """
    texts = [[cell_text(cell) for cell in row] for row in (table.header, *table.rows)]
    for slide_count, font_size in _slide_counts_and_font_sizes():
        widths = _column_widths(texts, font_size, width)
        if sum(widths) > width + 1 and font_size != SMALLEST_FONT_SIZE:
            continue
        cells_wrap = math.isclose(sum(widths), width)
        if cells_wrap and font_size > LARGEST_WRAPPED_FONT_SIZE:
            continue
        layout = _layout_with(texts, font_size, widths, width, height)
        if len(layout.blocks) <= layout.blocks_per_slide * slide_count:
            layout = _with_even_blocks(layout, height)
            break
    return layout._replace(blocks=layout.blocks[: layout.blocks_per_slide * MOST_SLIDES])


def _slide_counts_and_font_sizes() -> Iterator[tuple[int, int]]:
    """Yield the choices to try, the best first. Another slide comes before the smallest font."""
    for slide_count in range(1, MOST_SLIDES + 1):
        for font_size in USUAL_FONT_SIZES:
            yield slide_count, font_size
    yield MOST_SLIDES, SMALLEST_FONT_SIZE


def _column_widths(texts: _Texts, font_size: int, table_width: float) -> list[float]:
    """Return the width that each column needs, or less if the table would be too wide.

    Cells then wrap. No column gets less than its longest word needs, up to a third of the table,
    so the sum may still be more than `table_width`.
    """

    def width_for(lines: Iterable[str]) -> float:
        # Any cell may be bold.
        return widest_line(lines, BOLD_WIDENING * font_size) + CELL_SIDE_MARGINS

    unwrapped_widths = []
    word_widths = []
    for header, *cells in zip(*texts, strict=True):
        unwrapped_widths.append(width_for([*wrapped(header, HEADER_EMS), *cells]))
        words = [word for text in (header, *cells) for word in wrapped(text, ems=0)]
        word_widths.append(min(width_for(words), table_width / 3))
    most = np.array(unwrapped_widths)
    least = np.array(word_widths)
    if least.sum() >= table_width:
        return word_widths
    if most.sum() <= table_width:
        return unwrapped_widths
    # What the longest words leave is shared out in proportion to what else each column needs.
    shared_out = (most - least) * (table_width - least.sum()) / (most - least).sum()
    return list((least + shared_out).tolist())


def _row_height(row: Sequence[str], widths: Sequence[float], font_size: int) -> float:
    """Return the height that a row needs, with its cells wrapped to their columns' widths."""
    line_counts = [
        count_lines(text, width - CELL_SIDE_MARGINS, font_size, break_words=True)
        for text, width in zip(row, widths, strict=True)
    ]
    return text_height(font_size, max(1, *line_counts)) + ROW_PADDING


def _layout_with(
    texts: _Texts, font_size: int, widths: list[float], width: float, height: float
) -> TableLayout:
    """Lay a table out at one font size, with columns of `widths`, on slides with this much room.

    A table that stands alone on its slide is stretched to the whole width, and its rows share any
    height that is left.
    """
    blocks_per_slide = max(1, int((width + BLOCK_GAP) // (sum(widths) + BLOCK_GAP)))
    heights = [_row_height(row, widths, font_size) for row in texts]
    if blocks_per_slide == 1 or sum(heights) <= height:
        blocks_per_slide = 1
        widths = [column_width * width / sum(widths) for column_width in widths]
        heights = [_row_height(row, widths, font_size) for row in texts]
        # A hundredth less keeps rounding from pushing the last row into another block.
        spare = (height - sum(heights)) / len(heights) - 0.01
        padding = min(MOST_EXTRA_PADDING, max(spare, 0))
        heights = [row_height + padding for row_height in heights]
    return TableLayout(font_size, widths, heights, _blocks(heights, height), blocks_per_slide)


def _blocks(heights: Sequence[float], most_height: float) -> list[range]:
    """Split the rows after the header into runs that, with a header, are at most so tall.

    `heights` has the header first. A run has at least one row, however tall that is.
    """
    blocks = []
    start = 1
    while start < len(heights):
        end = start + 1
        while end < len(heights) and heights[0] + sum(heights[start : end + 1]) <= most_height:
            end += 1
        blocks.append(range(start, end))
        start = end
    return blocks


def _with_even_blocks(layout: TableLayout, most_height: float) -> TableLayout:
    """Split a layout's rows again, into blocks of about equal height and at most so tall."""
    heights = layout.heights
    even_height = heights[0] + sum(heights[1:]) / max(len(layout.blocks), 1) + max(heights)
    return layout._replace(blocks=_blocks(heights, min(even_height, most_height)))


def _cell_fill(row: int, is_marked: bool) -> str:
    """Return the colour of a cell in this row, where row 0 is the header."""
    if row == 0:
        return MARKED_HEADER_FILL if is_marked else HEADER_FILL
    if is_marked:
        return MARKED_FILL
    return WHITE if row % 2 else STRIPE_FILL


def add_table_block(
    slide: Any,
    table: ReportTable,
    layout: TableLayout,
    block: range,
    corner: Point,
    marked: int | None,
) -> None:
    """Add one block of a table's rows, under the header, with its top left at `corner`.

    The column `marked` stands out.
    """
    body = [table.rows[row - 1] for row in block]
    rows = [table.header, *body]
    heights = [layout.heights[row] for row in (0, *block)]
    place = to_emu([*corner, sum(layout.widths), sum(heights)])
    native = slide.shapes.add_table(len(rows), len(layout.widths), *place).table
    for column, width in zip(native.columns, to_emu(layout.widths), strict=True):
        column.width = width
    is_numeric = ReportTable(table.header, body).numeric
    for row_index, (row, height) in enumerate(zip(native.rows, to_emu(heights), strict=True)):
        row.height = height
        for column_index, (cell, value) in enumerate(zip(row.cells, rows[row_index], strict=True)):
            is_marked = column_index == marked
            cell.margin_top = cell.margin_bottom = 2 * EMU_PER_PIXEL
            cell.vertical_anchor = MSO_ANCHOR.MIDDLE
            paint(cell.fill, _cell_fill(row_index, is_marked))
            text = cell_text(value)
            write_lines(
                cell.text_frame,
                [text if text else " "],
                layout.font_size,
                INK,
                align=PP_ALIGN.RIGHT if is_numeric[column_index] else PP_ALIGN.LEFT,
                bold=row_index == 0 or is_marked,
            )

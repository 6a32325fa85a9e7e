"""The PowerPoint report: the answer, then a slide for each section."""

import io
import math
from datetime import UTC, datetime
from typing import Any

from pptx import Presentation

from qapcore.charts import LINE_HEIGHT, Chart, width_of, wrapped
from qapcore.floor import Rect
from qapcore.reports.content import Report
from qapcore.reports.sections import Plans, Section
from qapcore.reports.slide_parts import add_chart, add_drawing, add_table, add_text, emu, number_shapes
from qapcore.reports.tables import Table, shown

LEFT, WIDTH, BOTTOM = 48, 1184, 692
BLUE, QUIET = "#1B6AA5", "#555D66"
TITLE_ONLY = 5
MOST_TABLE_SLIDES = 2
CELL_MARGINS, BETWEEN_PANES = 22, 24
TABLE_TEXT_SIZES = (22, 20, 18, 16, 14, 13)


def slides_bytes(report: Report) -> bytes:
    deck = Presentation()
    deck.slide_width, deck.slide_height = emu([1280, 720])
    about = deck.core_properties
    about.title, about.author, about.last_modified_by, about.comments = report.title[:250], "", "", ""
    about.created = about.modified = datetime.now(UTC)
    _answer(deck, report)
    for section in report.sections:
        if isinstance(section.body, Table):
            _table(deck, section, section.body)
            continue
        slide, top = _slide(deck, section.title, section.lead)
        if isinstance(section.body, Chart):
            add_chart(slide, section.body, Rect(LEFT, top, WIDTH, BOTTOM - top))
        else:
            _plans(slide, section.body, top)
    for slide in deck.slides:
        number_shapes(slide)
    stream = io.BytesIO()
    deck.save(stream)
    return stream.getvalue()


def _slide(deck: Any, title: str, lead: str = "") -> tuple[Any, float]:
    """The slide, and where its body may begin."""
    slide = deck.slides.add_slide(deck.slide_layouts[TITLE_ONLY])
    add_text(slide, title, Rect(LEFT, 30, WIDTH, 48), 34, BLUE, bold=True, shape=slide.shapes.title)
    height = 28 * min(len(wrapped(lead, WIDTH / 23)), 3) if lead else 0
    if lead:
        add_text(slide, lead, Rect(LEFT, 84, WIDTH, height), 22)
    return slide, 94 + height


def _answer(deck: Any, report: Report) -> None:
    slide, _ = _slide(deck, report.title)
    add_text(slide, report.headline, Rect(LEFT, 130, WIDTH, 150), 54, bold=True)
    for number, (label, value) in enumerate(report.figures):
        x, y = LEFT + number % 4 * WIDTH / 4, 320 + number // 4 * 110
        add_text(slide, label, Rect(x, y, WIDTH / 4 - 12, 26), 19, QUIET)
        add_text(slide, value, Rect(x, y + 28, WIDTH / 4 - 12, 52), 40, BLUE, bold=True)
    add_text(slide, f"{report.totals} {report.proof}", Rect(LEFT, 540, WIDTH, 80), 22)
    if small_print := f"{report.assumed} {report.inputs}".strip():
        add_text(slide, small_print, Rect(LEFT, 626, WIDTH, 84), 16, QUIET)


def _plans(slide: Any, plans: Plans, top: float) -> None:
    drawing = plans.draw((WIDTH, BOTTOM - top - 30), 15)
    add_drawing(slide, drawing, LEFT + (WIDTH - drawing.width) / 2, top)
    add_text(slide, drawing.note, Rect(LEFT, top + drawing.height + 4, WIDTH, 708 - top - drawing.height), 15, QUIET)


def _column_widths(texts: list[list[str]], size: int) -> list[float]:
    """A header may wrap. If that is still too wide, narrow columns get what they need and wide ones share the rest."""
    columns = ([*wrapped(header, 7), *cells] for header, *cells in zip(*texts, strict=True))
    needs = [1.1 * size * max(map(width_of, column)) + CELL_MARGINS for column in columns]
    if sum(needs) <= WIDTH:
        return needs
    narrow = sum(need for need in needs if need <= WIDTH / len(needs))
    return [need * (WIDTH - narrow) / (sum(needs) - narrow) if need > WIDTH / len(needs) else need for need in needs]


def _row_height(row: list[str], widths: list[float], size: int) -> float:
    rooms = [(width - CELL_MARGINS) / size for width in widths]
    cells = zip(row, rooms, strict=True)
    lines = (sum(math.ceil(width_of(line) / room) for line in wrapped(text, room)) for text, room in cells)
    return max(1, *lines) * size * LINE_HEIGHT + 6


def _panes(heights: list[float], room: float) -> list[range]:
    """The rows under the header, in runs that are no taller than the room."""
    panes, start = [], 1
    while start < len(heights):
        end = start + 1
        while end < len(heights) and heights[0] + sum(heights[start : end + 1]) <= room:
            end += 1
        panes.append(range(start, end))
        start = end
    return panes


def _table(deck: Any, section: Section, table: Table) -> None:
    """In the largest type that fits one slide, with a narrow table continued beside itself."""
    rows = [table.header, *table.rows]
    texts = [[shown(cell) for cell in row] for row in rows]
    slide, top = _slide(deck, section.title, section.lead)
    for size in TABLE_TEXT_SIZES:
        widths = _column_widths(texts, size)
        across = max(1, int((WIDTH + BETWEEN_PANES) // (sum(widths) + BETWEEN_PANES)))
        heights = [_row_height(row, widths, size) for row in texts]
        if len(panes := _panes(heights, BOTTOM - 10 - top)) <= across:
            even = heights[0] + sum(heights[1:]) / len(panes) + max(heights[1:])
            panes = _panes(heights, min(even, BOTTOM - 10 - top))
            break
    for number, pane in enumerate(panes := panes[: across * MOST_TABLE_SLIDES]):
        if number and not number % across:
            slide, _ = _slide(deck, f"{section.title}, continued")
        left, shown_rows = LEFT + number % across * (sum(widths) + BETWEEN_PANES), [0, *pane]
        add_table(slide, [rows[at] for at in shown_rows], widths, [heights[at] for at in shown_rows], (left, top), size)
    if rest := len(rows) - panes[-1].stop:
        text = f"{rest:,} more rows are in the Excel and HTML reports."
        add_text(slide, text, Rect(LEFT, BOTTOM - 4, WIDTH, 22), size=15, colour=QUIET)

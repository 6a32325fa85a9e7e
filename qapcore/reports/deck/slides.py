"""The PowerPoint report: a slide for each section. Measures are in pixels."""

import io
from datetime import UTC, datetime
from typing import Any

from pptx import Presentation

from qapcore.base import counted
from qapcore.charts import Chart
from qapcore.charts.text_fitting import count_lines, text_height
from qapcore.geometry import Rect
from qapcore.reports.content import Report
from qapcore.reports.deck.charts import add_chart
from qapcore.reports.deck.plans import add_drawing
from qapcore.reports.deck.styles import WRAPPING_ALLOWANCE, add_text, to_emu
from qapcore.reports.deck.tables import BLOCK_GAP, add_table_block, lay_out_table
from qapcore.reports.sections import Plans, ReportPart, Section
from qapcore.reports.tables import ReportTable

SLIDE_SIZE = (1280, 720)
# The part of a slide that holds content.
LEFT = 48
WIDTH = 1184
BOTTOM = 708

TITLE_FONT_SIZE = 32
TITLE_LINE_HEIGHT = 40
MOST_TITLE_LINES = 2
LEAD_FONT_SIZE = 22
LEAD_LINE_HEIGHT = 27
MOST_LEAD_LINES = 3
SMALL_FONT_SIZE = 16  # for notes, kickers and plans
MOST_NOTE_LINES = 4
NOTE_GAP = 6
# The height that is kept under a table, to say that rows were left out.
LEAST_TABLE_FOOTER = 30

TITLE_COLOUR = "#1B6AA5"
SMALL_PRINT_COLOUR = "#555D66"
# The index of the layout "Title Only" in python-pptx's default template.
TITLE_ONLY_LAYOUT = 5
# python-pptx refuses a document property of over 255 characters.
LONGEST_PROPERTY = 250


def slides_bytes(report: Report) -> bytes:
    """Return a report as a .pptx file."""
    deck = Presentation()
    deck.slide_width, deck.slide_height = to_emu(SLIDE_SIZE)
    properties = deck.core_properties
    properties.title = report.title[:LONGEST_PROPERTY]
    properties.author = properties.last_modified_by = properties.comments = ""
    properties.created = properties.modified = datetime.now(UTC)

    kickers = {ReportPart.DECISION: report.title, ReportPart.APPENDIX: "Appendix"}
    for part in ReportPart:
        for section in report.sections(part):
            _add_section(deck, section, kickers.get(part, ""))
    for slide in deck.slides:
        _renumber_shapes(slide)
    stream = io.BytesIO()
    deck.save(stream)
    return stream.getvalue()


def _renumber_shapes(slide: Any) -> None:
    """Give each shape on a slide a different id, as the file format requires.

    python-pptx numbers freeforms apart from its quick count of the other shapes, so ids repeat.
    """
    for number, properties in enumerate(slide.element.xpath(".//p:cNvPr"), 1):
        properties.set("id", str(number))


def _line_count(text: str, font_size: int, most: int) -> int:
    """Count the lines that a text takes across a slide, up to `most`."""
    return min(count_lines(text, WIDTH / WRAPPING_ALLOWANCE, font_size), most)


def _add_slide(deck: Any, title: str, lead: str = "", kicker: str = "") -> tuple[Any, float]:
    """Add a slide with its heading. Return the slide, and the y at which its body may begin.

    The `kicker` is a small line above the title, and the `lead` is the text below it.
    """
    slide = deck.slides.add_slide(deck.slide_layouts[TITLE_ONLY_LAYOUT])
    top = 24
    if kicker:
        add_text(slide, kicker, Rect(LEFT, 12, WIDTH, 22), SMALL_FONT_SIZE, SMALL_PRINT_COLOUR)
        top = 36
    # A title shrinks a little before it takes a second line.
    height = TITLE_LINE_HEIGHT * _line_count(title, TITLE_FONT_SIZE - 1, MOST_TITLE_LINES)
    add_text(
        slide,
        title,
        Rect(LEFT, top, WIDTH, height),
        TITLE_FONT_SIZE,
        TITLE_COLOUR,
        bold=True,
        placeholder=slide.shapes.title,
    )
    if lead:
        top += height + 6
        height = LEAD_LINE_HEIGHT * _line_count(lead, LEAD_FONT_SIZE, MOST_LEAD_LINES)
        add_text(slide, lead, Rect(LEFT, top, WIDTH, height), LEAD_FONT_SIZE)
    return slide, top + height + 10


def _add_note(slide: Any, text: str, top: float) -> None:
    """Add small print between `top` and the foot of a slide, unless the text is empty."""
    if text:
        rect = Rect(LEFT, top, WIDTH, BOTTOM - top)
        add_text(slide, text, rect, SMALL_FONT_SIZE, SMALL_PRINT_COLOUR)


def _note_height(note: str) -> float:
    """Return the height to keep free for a note, with a gap that even an empty note has."""
    return text_height(SMALL_FONT_SIZE, _line_count(note, SMALL_FONT_SIZE, MOST_NOTE_LINES)) + 10


def _add_section(deck: Any, section: Section, kicker: str) -> None:
    """Add a section's slide, or several for a long table. The `kicker` stands above the title."""
    slide, top = _add_slide(deck, section.title, section.lead, kicker)
    body = section.body
    if isinstance(body, ReportTable):
        _add_table(deck, slide, section, body, top)
    elif isinstance(body, Chart):
        bottom = BOTTOM - _note_height(section.note)
        add_chart(slide, body, Rect(LEFT, top, WIDTH, bottom - top))
        _add_note(slide, section.note, bottom + NOTE_GAP)
    else:
        _add_plans(slide, body, section.note, top)


def _add_plans(slide: Any, plans: Plans, section_note: str, top: float) -> None:
    """Add plans below `top`, a little above the middle of the room, with both notes under them."""
    note = section_note
    # The drawing has a note too, whose length is known only once it has been drawn.
    for _ in range(2):
        drawing = plans.draw((WIDTH, BOTTOM - top - _note_height(note)), SMALL_FONT_SIZE)
        note = f"{section_note} {drawing.note}".strip()
    top += (BOTTOM - top - _note_height(note) - drawing.height) / 3
    add_drawing(slide, drawing, (LEFT + (WIDTH - drawing.width) / 2, top))
    _add_note(slide, note, top + drawing.height + NOTE_GAP)


def _add_table(deck: Any, slide: Any, section: Section, table: ReportTable, top: float) -> None:
    """Add a section's table below `top` on its slide, and on further slides if it is long.

    If rows are left out even so, the last slide says how many.
    """
    bottom = BOTTOM - max(_note_height(section.note), LEAST_TABLE_FOOTER)
    layout = lay_out_table(table, WIDTH, bottom - top)
    _add_note(slide, section.note, min(top + sum(layout.heights), bottom) + 10)
    for index, block in enumerate(layout.blocks):
        column = index % layout.blocks_per_slide
        if index > 0 and column == 0:
            slide, _ = _add_slide(deck, f"{section.title}, continued")
        corner = (LEFT + column * (sum(layout.widths) + BLOCK_GAP), top)
        add_table_block(slide, table, layout, block, corner, section.marked)
    left_out = len(table.rows) - sum(len(block) for block in layout.blocks)
    if left_out:
        text = f"The Excel and HTML reports have {counted(left_out, 'more row')}."
        _add_note(slide, text, bottom + NOTE_GAP)

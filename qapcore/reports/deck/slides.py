"""The PowerPoint report: a slide for each section."""

import io
import math
from collections.abc import Iterable
from datetime import UTC, datetime
from itertools import product
from typing import Any

import numpy as np
from pptx import Presentation

from qapcore.base import counted
from qapcore.charts import LINE_HEIGHT, Chart, width_of, wrapped
from qapcore.geometry import Rect
from qapcore.reports.content import Report
from qapcore.reports.deck.parts import (
    add_chart,
    add_drawing,
    add_table,
    add_text,
    emu,
    number_shapes,
)
from qapcore.reports.sections import Part, Section
from qapcore.reports.tables import Table, shown

LEFT, WIDTH, FOOT = 48, 1184, 708
NOTE, MOST_NOTE_LINES, AIR = 16, 4, 18
BLUE, QUIET = "#1B6AA5", "#555D66"
TITLE_ONLY = 5
MOST_TABLE_SLIDES = 4
CELL_MARGINS, BETWEEN_PANES = 22, 24
TABLE_TEXT_SIZES = (24, 22, 20, 18, 16)
LARGEST_WRAPPED = 20


def slides_bytes(report: Report) -> bytes:
    deck = Presentation()
    deck.slide_width, deck.slide_height = emu([1280, 720])
    about = deck.core_properties
    about.title, about.author, about.last_modified_by, about.comments = (
        report.title[:250],
        "",
        "",
        "",
    )
    about.created = about.modified = datetime.now(UTC)
    for part in Part:
        for section in report.sections(part):
            _section(
                deck,
                section,
                kicker=report.title
                if part == Part.DECISION
                else "Appendix" * (part == Part.APPENDIX),
            )
    for slide in deck.slides:
        number_shapes(slide)
    stream = io.BytesIO()
    deck.save(stream)
    return stream.getvalue()


def _lines(text: str, size: int) -> int:
    return len(wrapped(text, WIDTH / size / 1.02)) if text else 0


def _slide(deck: Any, title: str, lead: str = "", kicker: str = "") -> tuple[Any, float]:
    """The slide, and where its body may begin. The `kicker` stands above the title."""
    slide = deck.slides.add_slide(deck.slide_layouts[TITLE_ONLY])
    if kicker:
        add_text(slide, kicker, Rect(LEFT, 12, WIDTH, 22), 16, QUIET)
    # A title shrinks a little before it takes a second line.
    top, height = 36 if kicker else 24, 40 * min(_lines(title, 31), 2)
    add_text(
        slide, title, Rect(LEFT, top, WIDTH, height), 32, BLUE, bold=True, shape=slide.shapes.title
    )
    if lead:
        top, height = top + height + 6, 27 * min(_lines(lead, 22), 3)
        add_text(slide, lead, Rect(LEFT, top, WIDTH, height), 22)
    return slide, top + height + 10


def _note(slide: Any, text: str, top: float) -> None:
    if text:
        add_text(slide, text, Rect(LEFT, top, WIDTH, FOOT - top), NOTE, QUIET)


def _room_for(note: str) -> float:
    return NOTE * LINE_HEIGHT * min(_lines(note, NOTE), MOST_NOTE_LINES) + 10


def _section(deck: Any, section: Section, kicker: str) -> None:
    slide, top = _slide(deck, section.title, section.lead, kicker)
    if isinstance(body := section.body, Table):
        _table(deck, slide, section, body, top)
    elif isinstance(body, Chart):
        add_chart(
            slide, body, Rect(LEFT, top, WIDTH, (bottom := FOOT - _room_for(section.note)) - top)
        )
        _note(slide, section.note, bottom + 6)
    else:
        drawing = body.draw((WIDTH, FOOT - top - _room_for(section.note)), NOTE)
        # Only now is it known how long its own note is.
        drawing = body.draw(
            (WIDTH, FOOT - top - _room_for(f"{section.note} {drawing.note}".strip())), NOTE
        )
        note = f"{section.note} {drawing.note}".strip()
        top += (FOOT - top - _room_for(note) - drawing.height) / 3
        add_drawing(slide, drawing, LEFT + (WIDTH - drawing.width) / 2, top)
        _note(slide, note, top + drawing.height + 6)


def _column_widths(texts: list[list[str]], size: int) -> list[float]:
    """Each gets what it needs. If that is too wide, cells wrap, but no column gets less than its longest word."""

    def widest(lines: Iterable[str]) -> float:
        return 1.1 * size * max(map(width_of, lines)) + CELL_MARGINS

    columns = list(zip(*texts, strict=True))
    needs = np.array([widest([*wrapped(header, 7), *cells]) for header, *cells in columns])
    least = np.array(
        [
            min(widest(word for cell in own for word in wrapped(cell, 0)), WIDTH / 3)
            for own in columns
        ]
    )
    if needs.sum() > WIDTH > least.sum():
        needs = least + (needs - least) * (WIDTH - least.sum()) / (needs - least).sum()
    return list((least if least.sum() >= WIDTH else needs).tolist())


def _row_height(row: list[str], widths: list[float], size: int) -> float:
    rooms = [(width - CELL_MARGINS) / size for width in widths]
    cells = zip(row, rooms, strict=True)
    lines = (
        sum(math.ceil(width_of(line) / room) for line in wrapped(text, room))
        for text, room in cells
    )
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


def _sizes_to_try() -> list[tuple[int, int]]:
    """The number of slides, and the type. Another slide comes before the smallest type."""
    *usual, smallest = TABLE_TEXT_SIZES
    return [*product(range(1, MOST_TABLE_SLIDES + 1), usual), (MOST_TABLE_SLIDES, smallest)]


def _table(deck: Any, slide: Any, section: Section, table: Table, top: float) -> None:
    """In the largest type that fits the fewest slides, with a narrow table continued beside itself."""
    rows, bottom = [table.header, *table.rows], FOOT - max(_room_for(section.note), 30)
    texts = [[shown(cell) for cell in row] for row in rows]
    for slides, size in _sizes_to_try():
        if sum(widths := _column_widths(texts, size)) > WIDTH + 1 and size != TABLE_TEXT_SIZES[-1]:
            continue
        if math.isclose(sum(widths), WIDTH) and size > LARGEST_WRAPPED:
            continue
        across = max(1, int((WIDTH + BETWEEN_PANES) // (sum(widths) + BETWEEN_PANES)))
        heights = [_row_height(row, widths, size) for row in texts]
        if across == 1 or sum(heights) <= bottom - top:
            # Alone on its slide, it takes the width, and any air that is left.
            widths, across = [width * WIDTH / sum(widths) for width in widths], 1
            heights = [_row_height(row, widths, size) for row in texts]
            air = min(AIR, max((bottom - top - sum(heights)) / len(heights) - 0.01, 0))
            heights = [height + air for height in heights]
        if len(panes := _panes(heights, bottom - top)) <= across * slides:
            even = heights[0] + sum(heights[1:]) / max(len(panes), 1) + max(heights)
            panes = _panes(heights, min(even, bottom - top))
            break
    _note(slide, section.note, min(top + sum(heights), bottom) + 10)
    for number, pane in enumerate(panes := panes[: across * MOST_TABLE_SLIDES]):
        if number and not number % across:
            slide, _ = _slide(deck, f"{section.title}, continued")
        at, own = (LEFT + number % across * (sum(widths) + BETWEEN_PANES), top), [0, *pane]
        add_table(
            slide,
            [rows[row] for row in own],
            widths,
            [heights[row] for row in own],
            at,
            size=size,
            marked=section.marked,
        )
    if panes and (rest := len(rows) - panes[-1].stop):
        _note(slide, f"The Excel and HTML reports have {counted(rest, 'more row')}.", bottom + 6)

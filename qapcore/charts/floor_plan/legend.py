"""The strip under a plan: its scale, and what its colours, edges and lines mean."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from qapcore.base import units
from qapcore.charts.floor_plan.drawing import Box, DrawingPart, Label, Point, Stroke, centred_rect
from qapcore.charts.look import GREY
from qapcore.charts.text_fitting import shortened, text_height, widest_line
from qapcore.geometry import Rect

# In pixels.
LONGEST_SCALE_BAR = 100
SWATCH_WIDTH = 16
SWATCH_HEIGHT = 12
LINE_SAMPLE_LENGTH = 22
SYMBOL_GAP = 5  # between a symbol and its text
ENTRY_GAP = 8
GROUP_GAP = 16  # on top of the gap between entries
LINE_GAP = 6
# A box with this rectangle, which has no size, fills its swatch.
WHOLE_SWATCH = Rect(0, 0, 0, 0)


class LegendEntry(NamedTuple):
    """A text in the legend, with any symbol before it.

    `symbol_width` is the width of the symbol and of the gap after it.
    `symbol` returns the symbol's shapes, given the middle of its left edge.
    """

    text: str
    symbol_width: float = 0.0
    symbol: Callable[[Point], Sequence[DrawingPart]] = lambda start: ()

    def width(self, font_size: int) -> float:
        """Return the width of the symbol and the text together."""
        return self.symbol_width + widest_line([self.text], font_size)


# Entries that stay on one line if they can.
EntryGroup = list[LegendEntry]


def swatch(text: str, box: Box) -> LegendEntry:
    """Return an entry whose symbol is the box. A box without a size takes the whole swatch."""
    width = box.rect.width if box.rect.width else SWATCH_WIDTH
    height = box.rect.height if box.rect.height else SWATCH_HEIGHT

    def symbol(start: Point) -> list[DrawingPart]:
        x, y = start
        return [box._replace(rect=centred_rect((x + SWATCH_WIDTH / 2, y), width, height))]

    return LegendEntry(shortened(text), SWATCH_WIDTH + SYMBOL_GAP, symbol)


def ramp(colours: Sequence[str], top_text: str) -> EntryGroup:
    """Return the entries of a colour scale: "0", the colours side by side, and `top_text`."""

    def symbol(start: Point) -> list[DrawingPart]:
        x, y = start
        return [
            Box(Rect(x + SWATCH_WIDTH * index, y - 5, SWATCH_WIDTH, 10), colour)
            for index, colour in enumerate(colours)
        ]

    width = SWATCH_WIDTH * len(colours) + SYMBOL_GAP
    return [LegendEntry("0"), LegendEntry(top_text, width, symbol)]


def line_sample(text: str, colour: str) -> LegendEntry:
    """Return an entry whose symbol is a short line of the colour."""

    def symbol(start: Point) -> list[DrawingPart]:
        x, y = start
        return [Stroke((start, (x + LINE_SAMPLE_LENGTH, y)), 4, colour)]

    return LegendEntry(text, LINE_SAMPLE_LENGTH + SYMBOL_GAP, symbol)


def scale_bar(scale: float, unit: str | None) -> LegendEntry:
    """Return a bar of a round length, for a plan with `scale` pixels for each `unit`."""
    length = units.round_below(LONGEST_SCALE_BAR / scale)

    def symbol(start: Point) -> list[DrawingPart]:
        left, y = start
        right = left + length * scale
        return [Stroke(((left, y - 3), (left, y + 2), (right, y + 2), (right, y - 3)), 2, GREY)]

    return LegendEntry(units.distance(length, unit), length * scale + 6, symbol)


def scale_bar_placeholder() -> LegendEntry:
    """Return an entry that reserves room for a scale bar, while the scale is not yet known."""
    return LegendEntry("0000000", LONGEST_SCALE_BAR)


def lay_out(
    groups: Sequence[EntryGroup], strip: Rect, font_size: int
) -> tuple[list[DrawingPart], Rect]:
    """Set the entries in lines from the strip's top left. Return the shapes, and the area taken.

    The strip's width limits the lines, and its height is ignored. A group is broken only if it is
    longer than a line.
    """
    line_height = text_height(font_size) + LINE_GAP
    parts: list[DrawingPart] = []
    x = strip.x
    y = strip.y + line_height / 2
    widest = 0.0
    for group in groups:
        for index, entry in enumerate(group):
            if index == 0:
                needed = sum(member.width(font_size) + ENTRY_GAP for member in group)
            else:
                needed = entry.width(font_size)
            if x > strip.x and x + needed > strip.x + strip.width:
                x = strip.x
                y += line_height
            parts += entry.symbol((x, y))
            parts.append(Label((x + entry.symbol_width, y), (entry.text,), font_size, left=True))
            x += entry.width(font_size) + ENTRY_GAP
            widest = max(widest, x - strip.x)
        x += GROUP_GAP
    height = y + line_height / 2 - strip.y if parts else 0
    return parts, Rect(strip.x, strip.y, min(widest, strip.width), height)

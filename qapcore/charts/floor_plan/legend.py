"""The strip under a plan: its scale, and what its colours, edges and lines mean."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from qapcore.base import units
from qapcore.charts.floor_plan.drawing import Box, Label, Part, Point, Stroke
from qapcore.charts.lettering import LINE_HEIGHT, width_of
from qapcore.charts.look import GREY, shortened
from qapcore.geometry import Rect

LONGEST_BAR, SWATCH, BETWEEN = 100, 16, 16


class Entry(NamedTuple):
    """`sign` draws what stands before the text, from a point at its left and in a width of `room`."""

    text: str
    room: float = 0.0
    sign: Callable[[Point], Sequence[Part]] = lambda at: ()

    def width(self, size: int) -> float:
        return self.room + size * width_of(self.text)


def swatch(text: str, box: Box) -> Entry:
    """A box without a size takes the whole swatch."""

    def sign(at: Point) -> list[Part]:
        rect = Rect(at[0] + SWATCH / 2, at[1], 0, 0).resized(
            box.rect.width or SWATCH, box.rect.height or 12
        )
        return [box._replace(rect=rect)]

    return Entry(shortened(text), SWATCH + 5, sign)


def ramp(colours: Sequence[str], top: str) -> list[Entry]:
    def sign(at: Point) -> list[Part]:
        return [
            Box(Rect(at[0] + SWATCH * step, at[1] - 5, SWATCH, 10), one)
            for step, one in enumerate(colours)
        ]

    return [Entry("0"), Entry(top, SWATCH * len(colours) + 5, sign)]


def line(text: str, colour: str) -> Entry:
    return Entry(text, 27, lambda at: [Stroke((at, (at[0] + 22, at[1])), 4, colour)])


def scale_bar(scale: float, unit: str | None) -> Entry:
    length = units.round_below(LONGEST_BAR / scale)

    def sign(at: Point) -> list[Part]:
        (left, y), right = at, at[0] + length * scale
        return [Stroke(((left, y - 3), (left, y + 2), (right, y + 2), (right, y - 3)), 2, GREY)]

    return Entry(units.distance(length, unit), length * scale + 6, sign)


def laid_out(groups: Sequence[Sequence[Entry]], room: Rect, size: int) -> tuple[list[Part], Rect]:
    """The parts, and what they take of the room. A group is broken only if it is longer than a line."""
    parts, step = list[Part](), size * LINE_HEIGHT + 6
    x, y, widest = room.x, room.y + step / 2, 0.0
    for group in filter(None, groups):
        for number, entry in enumerate(group):
            needed = (
                entry.width(size) if number else sum(one.width(size) + BETWEEN / 2 for one in group)
            )
            if x > room.x and x + needed > room.x + room.width:
                x, y = room.x, y + step
            parts += [
                *entry.sign((x, y)),
                Label((x + entry.room, y), (entry.text,), size, left=True),
            ]
            x += entry.width(size) + BETWEEN / 2
            widest = max(widest, x - room.x)
        x += BETWEEN
    return parts, Rect(
        room.x, room.y, min(widest, room.width), y + step / 2 - room.y if parts else 0
    )

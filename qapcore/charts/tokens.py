"""Stations on the ground: a box for each, with a label that fits."""

import math
from collections.abc import Collection, Mapping
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from qapcore.base import units
from qapcore.charts.canvas import Canvas
from qapcore.charts.drawing import Box, Label, Token
from qapcore.charts.lettering import LARGEST, LINE_HEIGHT, SMALLEST, fitted, hyphenated, width_of
from qapcore.charts.look import AFTER, FADED, GREY, INK, TINTS, station_colour
from qapcore.floor import Rect, clear_box
from qapcore.models import Caption, Plan, Problem

HEADED_HEIGHT, HEADED_WIDTH = 36, 30
HEADING, GAUGE = 14, 7
# A larger name would reach far past a narrow machine, and leave no line for a figure.
IN_ROWS = 11


class Tints(NamedTuple):
    """A figure for some stations, which sets their colour and follows their name. The others are `without` one."""

    values: Mapping[int, float]
    unit: str
    about: str
    without: str

    @property
    def top(self) -> float:
        return max(filter(math.isfinite, self.values.values()), default=0.0) or 1.0

    def colour(self, station: int) -> str:
        step = len(TINTS) * self.values[station] / self.top if station in self.values else None
        return FADED if step is None else TINTS[int(min(step, len(TINTS) - 1))]

    def text(self, station: int) -> str:
        if (value := self.values.get(station)) is None:
            return ""
        return "no end" if math.isinf(value) else f"{units.rounded(round(value, 1 if self.top > 1 else 3))} {self.unit}"


class Placer:
    def __init__(self, problem: Problem, canvas: Canvas, plan: Plan, tints: Tints | None = None) -> None:
        """`plan` sets the font size, which most labels then share."""
        self.problem, self.canvas, self.tints = problem, canvas, tints
        self.rects = [canvas.rect(*room.parts[0]) for room in plan.rooms]
        # Does a station fill its location, so that the location's name is written on the station?
        self.filling = any(room.capacity is None for room in plan.rooms)
        self.numbered: dict[int, str] = {}
        texts = (self._text(i, rect, plan.captions.get(i)) for i, rect in self._slots(plan)[0])
        sizes = [fit[1] for text, room in texts if text and (fit := fitted(text, *room[2:]))]
        self.size = max(10, int(np.quantile(sizes, 0.3))) if sizes else 10
        self.size = min(self.size, IN_ROWS) if plan.rows or problem.takes_shape or tints else self.size

    @cached_property
    def _clear(self) -> tuple[float, float]:
        return clear_box([np.array([rect.centre for rect in self.rects])]) if len(self.rects) > 1 else (90, 40)

    def has_heading(self, rect: Rect) -> bool:
        """Is there room to name the location too?"""
        return rect.height >= HEADED_HEIGHT and rect.width >= HEADED_WIDTH

    def _text_room(self, rect: Rect) -> Rect:
        top = 10 if self.filling and self.has_heading(rect) else 0
        return Rect(rect.x, rect.y + top, round(rect.width, 1), round(rect.height - top, 1))

    def _text(self, station: int, rect: Rect, caption: Caption | None) -> tuple[str, Rect]:
        if caption:
            return caption.text, self._text_room(self.canvas.rect(0, caption.room))
        return self.problem.stations[station], self._text_room(rect)

    def _slots(self, plan: Plan) -> tuple[list[tuple[int, Rect]], list[tuple[int, Rect]]]:
        """The boxes that bear a station's name, and the rest of their footprints."""
        slots: list[tuple[int, Rect]] = []
        for room, rect in zip(plan.rooms, self.rects, strict=True):
            if room.capacity is not None:
                top = HEADING if self.has_heading(rect) else 2
                bottom = GAUGE if room.shared and self.has_heading(rect) else 2
                rect = Rect(rect.x + 2, rect.y + top, max(rect.width - 4, 1), max(rect.height - top - bottom, 1))
            slots += zip(room.holds, _tiles(rect, len(room.holds), room.shared), strict=True) if room.holds else ()
        parts = [(station, self.canvas.rect(*part)) for station, part in plan.outside_rooms()]
        firsts = dict(reversed(parts))
        return sorted([*slots, *firsts.items()]), [(i, rect) for i, rect in parts if rect != firsts[i]]

    def tokens(self, plan: Plan, faded: Collection[int] = ()) -> list[Token]:
        named, rest = self._slots(plan)
        tokens = [self.token(station, rect, station in faded, plan.captions.get(station)) for station, rect in named]
        fills = {token.station: token.box.fill for token in tokens}
        return tokens + [Token(i, Box(rect, fills[i]), Label(rect.centre, (), SMALLEST, INK)) for i, rect in rest]

    def token(self, station: int, rect: Rect, faded: bool = False, caption: Caption | None = None) -> Token:
        (name, room), found = self._text(station, rect, caption), None
        if station in self.problem.fixtures:
            return self._fixture(station, rect, name, room, is_door=bool(caption and caption.is_outside))
        # A block may be narrow and tall.
        spellings = (name, hyphenated(name)) if self.problem.takes_shape else (name,)
        for text in (*spellings, str(station + 1)) if name else ():
            if found := fitted(text, room.width, room.height, min(self.size, LARGEST)):
                break
            # On a drawn floor, a tag may be larger than a small footprint, if it touches no other.
            if self.canvas.cell and self.filling and (found := fitted(text, *(side - 3 for side in self._clear), 10)):
                wide, tall = max(map(width_of, found[0])) * found[1] + 3, len(found[0]) * found[1] * LINE_HEIGHT + 2
                room = rect = rect.resized(max(wide, rect.width), max(tall, rect.height))
                break
        if found and text not in spellings:
            self.numbered[station + 1] = name
        if found and (detail := self.tints.text(station) if self.tints else caption and caption.detail):
            if self.tints and text in spellings:
                # The figure matters more than large type.
                found = fitted(text, room.width, room.height - SMALLEST * LINE_HEIGHT, found[1]) or found
            found = _with_detail(*found, detail, room)
        fill = FADED if faded else station_colour(self.problem.originals[station])
        fill = self.tints.colour(station) if self.tints else fill
        # Stations in a row or a hall may touch, and need an edge.
        edge = 1.5 if self.problem.takes_shape else 0.5 * self.problem.lines_up
        box = Box(rect, fill, outline="#FFFFFF", weight=edge) if edge else Box(rect, fill)
        return Token(station, box, Label(room.centre, *(found or ((), SMALLEST)), INK), is_covered=not name)

    def _fixture(self, station: int, rect: Rect, name: str, room: Rect, is_door: bool) -> Token:
        """Grey, and named where there is room. A door's name stands on the page itself."""
        found = fitted(name, room.width, room.height, self.size)
        if is_door and not found and (found := fitted(str(station + 1), room.width, room.height, self.size)):
            self.numbered[station + 1] = name
        box = Box(rect, AFTER if is_door else FADED, outline=GREY, weight=0.5)
        return Token(station, box, Label(room.centre, *(found or ((), SMALLEST)), None if is_door else INK), not found)


def _with_detail(lines: tuple[str, ...], size: int, detail: str, room: Rect) -> tuple[tuple[str, ...], int]:
    """The type may shrink a little for it, and it may do without its spaces and its unit."""
    for smaller, text in product(range(size, max(size - 3, SMALLEST - 1), -1), (detail, "".join(detail.split()[:3]))):
        if width_of(text) * smaller <= room.width - 3 and (len(lines) + 1) * smaller * LINE_HEIGHT <= room.height:
            return (*lines, text), smaller
    return lines, size


def _tiles(rect: Rect, count: int, chips: bool) -> list[Rect]:
    if count == 1 and not chips:
        return [rect]

    def size(columns: int) -> tuple[float, float]:
        return min(rect.width / columns, 130), min(rect.height / -(-count // columns), 44)

    columns = max(range(1, count + 1), key=lambda columns: (min(size(columns)[0], 2.6 * size(columns)[1]), -columns))
    wide, tall = size(columns)
    tiles = (Rect(rect.x + at % columns * wide, rect.y + at // columns * tall, wide, tall) for at in range(count))
    return [tile.resized(max(wide - 2, wide / 2), max(tall - 2, tall / 2)) for tile in tiles]

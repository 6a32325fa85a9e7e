"""Stations on the ground: a box for each, with a name that fits."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import product

import numpy as np

from qapcore.charts.floor_plan.canvas import Canvas
from qapcore.charts.floor_plan.colouring import Colouring
from qapcore.charts.floor_plan.drawing import Box, Label, Token
from qapcore.charts.lettering import LINE_HEIGHT, SMALLEST, best_fit, fitted, width_of
from qapcore.charts.look import AFTER, FADED, GREY, INK
from qapcore.geometry import Rect, clear_box
from qapcore.problem import Caption, Plan, Room
from qapcore.project import Project

HEADED_HEIGHT, HEADED_WIDTH, LOW_BOX = 31, 30, 60
LOW_HEADING, HEADING = 12, 15
EDGE = "#5A626C"
# Names need boxes that are about this much wider than tall.
WIDE = 1.6
# What a name keeps clear of its box's edges, unless the box is tight.
PADDING, TIGHT = 5, 26
# A name reaches beyond its box only if it would be smaller than this within it.
READABLE = 10


def heading_of(rect: Rect) -> int:
    """The height that is left at its top, to name the location too."""
    if rect.height < HEADED_HEIGHT or rect.width < HEADED_WIDTH:
        return 0
    return LOW_HEADING if rect.height < LOW_BOX else HEADING


class Placer:
    def __init__(
        self,
        project: Project,
        plan: Plan,
        canvas: Canvas,
        colouring: Colouring,
        largest: int,
        details: Mapping[int, str],
        numbers: dict[str, int],
    ) -> None:
        """`plan` sets the font size, which most labels then share. `details` follow the names, where they fit.

        `numbers` stand for names that do not fit. Placers share them, and each adds its own stations.
        """
        self.problem, self.canvas, self.colouring, self.details = (
            plan.problem,
            canvas,
            colouring,
            details,
        )
        self.titles = {one.name: one.title for one in project.stations if one.title}
        self.rects = [canvas.rect(*room.parts[0]) for room in plan.rooms]
        # Does a station fill its location, so that the location's name is written on the station?
        self.filling = any(room.capacity is None for room in plan.rooms)
        self.numbers = numbers
        for name in plan.problem.stations:
            numbers.setdefault(name, len(numbers) + 1)
        self.numbered: dict[int, str] = {}
        texts = (self._text(i, rect, plan.captions.get(i)) for i, rect in self._slots(plan)[0])
        sizes = [
            fit.size
            for names, room in texts
            if names[0] and (fit := best_fit(names[0], *room[2:], largest))
        ]
        self.size = max(largest - 3, int(np.quantile(sizes, 0.4))) if sizes else largest

    @cached_property
    def _clear(self) -> tuple[float, float]:
        return (
            clear_box([np.array([rect.centre for rect in self.rects])])
            if len(self.rects) > 1
            else (90, 40)
        )

    def _text(self, station: int, rect: Rect, caption: Caption | None) -> tuple[list[str], Rect]:
        """What to write, the best first: the name in full, where the station has a code. And the room for it."""
        name, code = (
            caption.text if caption else self.problem.stations[station],
            self.problem.originals[station],
        )
        names = [name.replace(code, self.titles[code], 1), name] if code in self.titles else [name]
        room = self.canvas.rect(0, caption.room) if caption else rect
        top, padding = (
            heading_of(room) if self.filling else 0,
            PADDING if min(room[2:]) > TIGHT else 0,
        )
        room = Rect(room.x, room.y + top, room.width, room.height - top)
        return names, room.resized(
            round(room.width - padding, 1), round(room.height - padding / 2, 1)
        )

    def _shares(self, room: Room, rect: Rect) -> Sequence[Rect]:
        if room.capacity is None:
            return _tiles(rect, [1.0] * len(room.holds))
        top = heading_of(rect) or 2
        rect = Rect(rect.x + 2, rect.y + top, max(rect.width - 4, 1), max(rect.height - top - 2, 1))
        areas = (
            self.problem.area[list(room.holds)].tolist() if room.shared else [1.0] * len(room.holds)
        )
        spare = max(room.capacity - sum(areas), 0) if room.shared else 0
        return _tiles(rect, [*areas, spare])[:-1]

    def _slots(self, plan: Plan) -> tuple[list[tuple[int, Rect]], list[tuple[int, Rect]]]:
        """The boxes that bear a station's name, and the rest of their footprints."""
        slots: list[tuple[int, Rect]] = []
        for room, rect in zip(plan.rooms, self.rects, strict=True):
            slots += zip(room.holds, self._shares(room, rect), strict=True) if room.holds else ()
        parts = [(station, self.canvas.rect(*part)) for station, part in plan.outside_rooms()]
        firsts = dict(reversed(parts))
        return sorted([*slots, *firsts.items()]), [
            (i, rect) for i, rect in parts if rect != firsts[i]
        ]

    def tokens(self, plan: Plan, faded: Collection[int] = ()) -> list[Token]:
        named, rest = self._slots(plan)
        tokens = [
            self.token(station, rect, station in faded, plan.captions.get(station))
            for station, rect in named
        ]
        boxes = {token.station: token.box for token in tokens}
        return tokens + [
            Token(i, boxes[i]._replace(rect=rect), Label(rect.centre, (), SMALLEST), True)
            for i, rect in rest
        ]

    def _label(self, station: int, names: Sequence[str], room: Rect) -> Label | None:
        if not (
            fit := next(
                filter(None, (best_fit(name, *room[2:], self.size) for name in names if name)), None
            )
        ):
            return None
        label = Label(room.centre, fit.lines, fit.size, INK, turned=fit.turned)
        return (
            _with_detail(label, self.details[station], room) if self.details.get(station) else label
        )

    def _spilling(
        self, station: int, names: Sequence[str], rect: Rect, spare: Rect
    ) -> Label | None:
        """As near to the station's middle as the spare room allows."""
        if not (
            label := self._label(station, names, spare.resized(spare.width - 1, spare.height - 1))
        ):
            return None
        play = np.subtract(spare[2:], label.rect[2:]) / 2
        x, y = np.clip(rect.centre, spare.centre - play, spare.centre + play).tolist()
        return label._replace(at=(x, y))

    def token(
        self, station: int, rect: Rect, faded: bool = False, caption: Caption | None = None
    ) -> Token:
        names, room = self._text(station, rect, caption)
        is_door, is_fixture = bool(caption and caption.is_outside), station in self.problem.fixtures
        label, detail = self._label(station, names, room), self.details.get(station)
        if (
            caption
            and caption.spare
            and (
                not label
                or label.size < min(self.size, READABLE)
                or (detail and detail not in label.lines)
            )
        ):
            label = (
                self._spilling(station, names, room, self.canvas.rect(0, caption.spare)) or label
            )
        # On a drawn floor, a tag may be larger than a small footprint, if it touches no other.
        may_grow = names[0] and not label and self.canvas.cell and self.filling
        if may_grow and (fit := best_fit(names[-1], *(side - 3 for side in self._clear), 10)):
            label = Label(rect.centre, fit.lines, fit.size, INK, turned=fit.turned)
        is_needed = bool(names[0]) and (is_door or not is_fixture)
        if is_needed and not label:
            number = self.numbers[self.problem.stations[station]]
            self.numbered[number], label = names[0], self._label(station, [str(number)], room)
        fill = FADED if faded or is_fixture else self.colouring.of(self.problem, station)
        if is_door and is_fixture:
            # Its name stands beside it, on the page itself.
            fill, label = AFTER, label and label._replace(colour=None)
        box = Box(rect, fill, outline=GREY if is_fixture else EDGE, weight=0.5 if is_fixture else 1)
        return Token(
            station,
            box,
            label or Label(room.centre, (), SMALLEST),
            is_covered=not (is_needed or label),
        )


def backing(tokens: Sequence[Token]) -> Iterator[Box]:
    """Behind each name that reaches beyond its box, so that the edges which run through it fade."""
    for _, box, label, _ in tokens:
        if (
            label.lines
            and label.colour
            and np.subtract(box.rect.around(label.rect)[2:], box.rect[2:]).max() > 1
        ):
            yield Box(label.rect, box.fill, 0.8)


def _with_detail(label: Label, detail: str, room: Rect) -> Label:
    """The type may shrink for it, and turn."""
    name = " ".join(label.lines).replace("- ", "-")
    for size, turned in product(
        range(label.size, SMALLEST - 1, -1), (label.turned, not label.turned)
    ):
        wide, tall = room[2:][:: -1 if turned else 1]
        fit = fitted(name, wide, tall - size * LINE_HEIGHT, size)
        if fit and fit[1] == size and width_of(detail) * size <= wide - 3:
            return label._replace(lines=(*fit[0], detail), size=size, turned=turned)
    return label


def _tiles(rect: Rect, areas: Sequence[float]) -> list[Rect]:
    """Each takes its share of the rectangle. The list is cut near the middle of its area, and so is the rectangle."""
    if len(areas) == 1:
        return [rect]
    sums = np.cumsum(areas)
    cut = int(np.abs(sums[:-1] - sums[-1] / 2).argmin()) + 1
    (x, y, wide, tall), share = (
        rect,
        float(sums[cut - 1] / sums[-1]) if sums[-1] else cut / len(areas),
    )
    if wide > WIDE * tall:
        first, second = (
            Rect(x, y, wide * share, tall),
            Rect(x + wide * share, y, wide * (1 - share), tall),
        )
    else:
        first, second = (
            Rect(x, y, wide, tall * share),
            Rect(x, y + tall * share, wide, tall * (1 - share)),
        )
    return _tiles(first, areas[:cut]) + _tiles(second, areas[cut:])

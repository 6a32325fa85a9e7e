"""A layout under the pointer: where a station would land, and what that would do. Points are the drawing's pixels."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from qapcore.base import proves, units
from qapcore.charts import Drawing, Pane, Point, Size, SpotKind, drawing_svg
from qapcore.charts.floor_plan.drawing import Box
from qapcore.charts.floor_plan.svg import element
from qapcore.charts.look import INK, WORSE
from qapcore.geometry import Rect
from qapcore.problem import Plan, Problem
from qapcore.reports import Plans
from qapcore.search import Layout
from qapcore.spaces.hall.board import Block, HallBoard
from qapcore.views.by_hand import Draft

HANDLE, MOST_FAULTS, MOST_FORESEEN = 12, 2, 120
# How many presses of an arrow key take a block through the hall.
STEPS_ACROSS = 60


class Drag(NamedTuple):
    """With `resizes`, it is a block's upper right corner that goes."""

    station: int
    start: Sequence[float]
    end: Sequence[float]
    resizes: bool = False


@dataclass(frozen=True)
class Dragging:
    draft: Draft
    size: Size
    picked: int | None = None
    lines: int | None = None

    @property
    def problem(self) -> Problem:
        return self.draft.own.problem

    @cached_property
    def plan(self) -> Plan:
        return self.problem.plan(self.draft.layout)

    @cached_property
    def drawing(self) -> Drawing:
        pane = Pane("", self.draft.own.project, self.problem, self.draft.layout)
        return Plans([pane]).draw_to_fit(self.size, lines=self.lines, pinned=self.draft.pins)

    @cached_property
    def svg(self) -> str:
        """The station that is picked has a frame, and in a hall a handle."""
        rects = [token.box.rect for token in self.drawing.tokens if token.station == self.picked]
        frames = (
            Box(rect.resized(rect.width + 5, rect.height + 5), outline=WORSE, weight=3)
            for rect in rects
        )
        svg, handle = drawing_svg(self.drawing, more="".join(map(element, frames))), ""
        if rects and self.problem.takes_shape and self.picked not in self.problem.pinned:
            corner = Rect(rects[0].x + rects[0].width - HANDLE, rects[0].y, HANDLE, HANDLE)
            handle = element(Box(corner, "#FFFFFF", outline=INK)).replace(
                "<rect", f'<rect data-handle="{self.picked}"'
            )
        return svg.removesuffix("</svg>") + handle + "</svg>"

    def keys(self) -> dict[str, Any]:
        """Where the arrow keys stop, or else how far each takes a block."""
        canvas, problem = self.drawing.canvases[0], self.problem
        stops: list[dict[str, Any]] = [
            {
                "at": token.box.rect.centre,
                "station": token.station,
                "name": problem.stations[token.station],
            }
            for token in self.drawing.tokens
        ]
        free = (room for room in self.plan.targets if not room.holds)
        stops += [{"at": canvas.rect(*room.parts[0]).centre, "station": None} for room in free]
        step = units.round_below(canvas.bounds.width / canvas.scale / STEPS_ACROSS) * canvas.scale
        return {"stops": stops, "step": step if problem.takes_shape else 0, "picked": self.picked}

    def _on_ground(self, point: Sequence[float]) -> tuple[int, Point]:
        return self.drawing.canvases[0].on_ground((point[0], point[1]))

    def _in_hall(self, drag: Drag) -> Layout:
        layout, names = self.draft.layout, self.problem.stations
        blocks = [
            Block(name, Rect(*place), is_fixture=False, is_fixed=False)
            for name, place in zip(names, layout, strict=True)
        ]
        (_, start), (_, end), old = (
            self._on_ground(drag.start),
            self._on_ground(drag.end),
            blocks[drag.station].rect,
        )
        new = HallBoard.of(self.draft.own.project, blocks).dragged(
            drag.station, start, end, resizes=drag.resizes
        )
        if drag.resizes and abs(new.height - old.height) > abs(new.width - old.width):
            new = new._replace(width=old.width * old.height / new.height)
        return self.problem.moved_to(layout, drag.station, new)

    def _readings(self, drag: Drag) -> Iterator[Layout]:
        """What a drop can mean: that the station goes there, or that it trades places with the one that is there."""
        problem, layout, station = self.problem, self.draft.layout, drag.station
        if problem.takes_shape:
            yield self._in_hall(drag)
        elif place := self.plan.place_at(*self._on_ground(drag.end)):
            # Of a station's several locations, the one that is dragged is given up.
            left = self.plan.place_at(*self._on_ground(drag.start)) if problem.spreads else ()
            rest = (
                tuple(at for at in layout[station] if at not in left) if left else layout[station]
            )
            yield problem.moved_to(
                (*layout[:station], rest, *layout[station + 1 :]), station, place
            )
        below = (
            one
            for one in self.drawing.spots
            if one.kind == SpotKind.STATION and one.rect.holds((drag.end[0], drag.end[1]))
        )
        for other in [
            spot.number for spot in below if spot.number not in (station, *problem.fixtures)
        ][-1:] * (not drag.resizes):
            yield problem.swapped(layout, station, other)

    @cached_property
    def _cost(self) -> float:
        return self.problem.cost(self.draft.layout)

    @cached_property
    def _pinned(self) -> Problem:
        return self.draft.around_pins()

    @cached_property
    def _faults(self) -> set[str]:
        return set(self._pinned.violations(self.draft.layout))

    def landed(self, drag: Drag) -> Layout:
        """The first reading for which there is room. Without any, a block just lies where it is dropped."""
        readings = list(self._readings(drag)) or [self.draft.layout]
        roomy = (one for one in readings if self._faults.issuperset(self.problem.space_faults(one)))
        return next(roomy, readings[0 if self.problem.takes_shape else -1])

    def preview(self, drag: Drag) -> dict[str, Any]:
        """The `text` beside the pointer, whether that is `worse`, and the `landing` of what would move."""
        problem, after, canvas = self.problem, self.landed(drag), self.drawing.canvases[0]
        if problem.matched(after) == self.draft.layout:
            return {"text": "No change", "worse": False, "landing": []}
        cost, faults = (
            problem.cost(after),
            [
                one
                for one in dict.fromkeys(self._pinned.violations(after))
                if one not in self._faults
            ],
        )
        is_same = proves(cost, self._cost) and proves(self._cost, cost)
        lines = [
            "The same"
            if is_same
            else f"{self.draft.amount(cost - self._cost)} {'more' if cost > self._cost else 'less'}"
        ]
        changed = [i for i, place in enumerate(after) if place != self.draft.layout[i]]
        footprints = problem.plan(after).footprints
        landing = [
            list(map(float, canvas.rect(*part)))
            for station in changed
            for part in footprints[station]
        ]
        is_worse = bool(faults) or (cost > self._cost and not is_same)
        return {
            "text": "\n".join([*lines, *faults[:MOST_FAULTS]]),
            "worse": bool(is_worse),
            "landing": landing,
        }

    def foreseen(self, drag: Drag) -> list[dict[str, Any]]:
        """Each `box` within which all drops are alike, with its `preview`. Later ones lie on top."""
        if self.problem.lines_up or not 0 < len(self.plan.rooms) <= MOST_FORESEEN:
            return []
        stations = [spot.rect for spot in self.drawing.spots if spot.kind == SpotKind.STATION]
        rooms = (spot.rect for spot in self.drawing.spots if spot.kind == SpotKind.ROOM)
        free = (
            room for room in rooms if not any(station.holds(room.centre) for station in stations)
        )
        return [
            {"box": list(map(float, box)), "preview": self.preview(drag._replace(end=box.centre))}
            for box in (*free, *stations)
        ]

"""A layout under the pointer: where a dragged station would land, and what that would do.

Points are in the pixels of the drawing.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from qapcore.base import proves
from qapcore.charts import Drawing, Pane, Size, SpotKind, drawing_svg
from qapcore.charts.floor_plan.drawing import Box
from qapcore.charts.floor_plan.svg import element
from qapcore.charts.look import INK, WORSE
from qapcore.geometry import Rect
from qapcore.problem import Gesture, GroundPoint, Plan, Problem
from qapcore.reports import Plans
from qapcore.search import Layout
from qapcore.views.by_hand import Draft

HANDLE_PIXELS = 12
# How much wider and taller than the picked station its frame is.
FRAME_PIXELS = 5
MOST_FAULTS_SHOWN = 2
# Up to this many locations, the previews for all of them are sent when a drag begins.
MOST_FORESEEN = 120


class Drag(NamedTuple):
    """A drag of one station between two points of the drawing."""

    station: int
    start: Sequence[float]
    end: Sequence[float]
    # Whether the station's upper right corner was dragged, to change its shape.
    resizes: bool = False


@dataclass(frozen=True)
class Dragging:
    """A draft as the canvas shows it, and the answers to the canvas's questions during a drag."""

    draft: Draft
    # The room for the drawing, in pixels.
    size: Size
    # The station that the user has clicked.
    picked: int | None = None
    # How many flow lines to draw. None leaves that to the plan.
    lines: int | None = None

    @property
    def problem(self) -> Problem:
        """The problem that the draft is a layout of."""
        return self.draft.case.problem

    @cached_property
    def plan(self) -> Plan:
        """The draft's layout on the ground."""
        return self.problem.plan(self.draft.layout)

    @cached_property
    def drawing(self) -> Drawing:
        """The picture of the draft, with its pins."""
        pane = Pane("", self.draft.case.project, self.problem, self.draft.layout)
        return Plans([pane]).draw_to_fit(self.size, lines=self.lines, pinned=self.draft.pins)

    @cached_property
    def svg(self) -> str:
        """The picture as SVG. The picked station has a frame and, if reshapable, a handle."""
        rects = [token.box.rect for token in self.drawing.tokens if token.station == self.picked]
        frames = ""
        for rect in rects:
            frame = rect.resized(rect.width + FRAME_PIXELS, rect.height + FRAME_PIXELS)
            frames += element(Box(frame, outline=WORSE, weight=3))
        svg = drawing_svg(self.drawing, more=frames)
        if not rects or self.picked is None or not self.problem.placer.can_reshape(self.picked):
            return svg
        corner = Rect(rects[0].right - HANDLE_PIXELS, rects[0].y, HANDLE_PIXELS, HANDLE_PIXELS)
        handle = element(Box(corner, "#FFFFFF", outline=INK))
        handle = handle.replace("<rect", f'<rect data-handle="{self.picked}"')
        return svg.removesuffix("</svg>") + handle + "</svg>"

    def keys(self) -> dict[str, Any]:
        """Tell the canvas the `stops` of the arrow keys, their `step` in pixels, and the `picked`.

        With a step of 0, a lifted station jumps from stop to stop.
        """
        canvas = self.drawing.canvases[0]
        stops: list[dict[str, Any]] = [
            {
                "at": token.box.rect.centre,
                "station": token.station,
                "name": self.problem.stations[token.station],
            }
            for token in self.drawing.tokens
        ]
        for room in self.plan.targets:
            if not room.holds:
                stops.append({"at": canvas.rect(*room.parts[0]).centre, "station": None})
        step = self.problem.placer.arrow_step(canvas.bounds.width / canvas.scale) * canvas.scale
        return {"stops": stops, "step": step, "picked": self.picked}

    def _on_ground(self, point: Sequence[float]) -> GroundPoint:
        """Convert a point of the drawing to the floor and position that it shows."""
        return GroundPoint(*self.drawing.canvases[0].on_ground((point[0], point[1])))

    def _readings(self, drag: Drag) -> Iterator[Layout]:
        """Yield what a drop can mean: the station goes there, or swaps with the one there."""
        placer = self.problem.placer
        start, end = self._on_ground(drag.start), self._on_ground(drag.end)
        dropped = placer.dropped(self.plan, Gesture(drag.station, start, end, drag.resizes))
        if dropped:
            yield dropped
        below = [
            spot.number
            for spot in self.drawing.spots
            if spot.kind == SpotKind.STATION
            and spot.rect.contains((drag.end[0], drag.end[1]))
            and spot.number not in (drag.station, *self.problem.space.fixtures)
        ]
        if below and not drag.resizes:
            yield placer.swapped(self.draft.layout, drag.station, below[-1])

    @cached_property
    def _cost(self) -> float:
        """The cost of the draft before the drag."""
        return self.problem.cost(self.draft.layout)

    @cached_property
    def _with_pins(self) -> Problem:
        """The problem in which the draft's pinned stations are fixed."""
        return self.draft.problem_with_pins()

    @cached_property
    def _faults(self) -> set[str]:
        """The violations that the draft has before the drag."""
        return set(self._with_pins.violations(self.draft.layout))

    def landed(self, drag: Drag) -> Layout:
        """Return the layout after a drag: the first reading of it for which there is room.

        Failing that, it is the first whose overlaps the space lets pass, or else the last.
        """
        space, placer = self.problem.space, self.problem.placer
        readings = list(self._readings(drag)) or [self.draft.layout]
        for layout in readings:
            if self._faults.issuperset(space.space_faults(layout)):
                return layout
        for layout in readings:
            if set(placer.passing_faults(layout)).issuperset(space.space_faults(layout)):
                return layout
        return readings[-1]

    def preview(self, drag: Drag) -> dict[str, Any]:
        """Describe a drop for the canvas, without making it.

        The keys are the `text` beside the pointer, whether the drop is `worse`, and the `landing`
        rectangles of the stations that would move.
        """
        problem, before, after = self.problem, self.draft.layout, self.landed(drag)
        if problem.matched(after) == before:
            return {"text": "No change", "worse": False, "landing": []}
        cost = problem.cost(after)
        faults = [fault for fault in self._with_pins.violations(after) if fault not in self._faults]
        is_same = proves(cost, self._cost) and proves(self._cost, cost)
        costs_more = bool(cost > self._cost) and not is_same
        change = "The same"
        if not is_same:
            change = f"{self.draft.amount(cost - self._cost)} {'more' if costs_more else 'less'}"
        canvas, footprints = self.drawing.canvases[0], problem.plan(after).footprints
        landing = [
            list(map(float, canvas.rect(*part)))
            for station, parts in enumerate(footprints)
            if after[station] != before[station]
            for part in parts
        ]
        return {
            "text": "\n".join([change, *faults[:MOST_FAULTS_SHOWN]]),
            "worse": bool(faults) or costs_more,
            "landing": landing,
        }

    def foreseen(self, drag: Drag) -> list[dict[str, Any]]:
        """List each `box` within which all drops are alike, with its `preview`.

        Later boxes lie on top. The list is empty for a plan without rooms, or with very many.
        """
        if not 0 < len(self.plan.rooms) <= MOST_FORESEEN:
            return []
        stations = [spot.rect for spot in self.drawing.spots if spot.kind == SpotKind.STATION]
        rooms = [spot.rect for spot in self.drawing.spots if spot.kind == SpotKind.ROOM]
        free = [room for room in rooms if not any(rect.contains(room.centre) for rect in stations)]
        return [
            {"box": list(map(float, box)), "preview": self.preview(drag._replace(end=box.centre))}
            for box in (*free, *stations)
        ]

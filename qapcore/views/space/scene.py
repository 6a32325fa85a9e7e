"""A floor that is being drawn, as the canvas gets it: SVG, and what its script needs to follow the pointer."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from qapcore.charts import Box, DrawingPart, Label, Photo, Stroke, fit_level_text
from qapcore.charts.floor_plan.svg import elements, svg_document
from qapcore.charts.look import GREY, INK, WORSE
from qapcore.charts.text_fitting import SMALLEST_FONT_SIZE, best_fit
from qapcore.geometry import Rect

BAR, LEAST_RULED, TAG, CORNERS_OF_A_RING = 20, 5, (34, 11), 16
# x, y, width and height, in cells.
Cells = Sequence[float]


@dataclass(frozen=True, kw_only=True)
class Scene:
    """Each of the `marks` has `lines`, a `fill` and `boxes`. A drag that starts in one of the `grips` carries it along.

    `free` rectangles do not keep to the cells, and may lie on each other. While `measuring`, a drag is a `line`.
    """

    columns: float
    rows: float
    walls: Sequence[Cells] = ()
    marks: Sequence[dict[str, Any]] = ()
    names: Sequence[dict[str, Any]] = ()
    faults: Sequence[tuple[int, int]] = ()
    grips: Sequence[Cells] = ()
    picture: bytes | None = None
    picture_box: Cells | None = None
    room: Cells | None = None
    outline: Cells | None = None
    line: Sequence[Sequence[float]] | None = None
    scale: dict[str, Any] | None = None
    widest: float = 940
    tallest: float = 440
    zoom: float = 1
    free: bool = False
    measuring: bool = False
    is_ruled: bool = True

    @property
    def cell(self) -> float:
        return min(self.widest / self.columns, self.tallest / self.rows) * self.zoom

    def _rect(self, box: Cells) -> Rect:
        return Rect(*(part * self.cell for part in box))

    def _ruling(self) -> Iterator[DrawingPart]:
        left, low = (self.room[0], self.room[1] + self.room[3]) if self.room else (0, 0)
        across = [
            (left % 1 + at, 0, 0.6 / self.cell, self.rows)
            for at in range(math.ceil(self.columns - left % 1))
        ]
        down = [
            (0, low % 1 + at, self.columns, 0.6 / self.cell)
            for at in range(math.ceil(self.rows - low % 1))
        ]
        return (Box(self._rect(box), GREY, 0.25) for box in across + down)

    def _name(self, lines: Sequence[str], rect: Rect) -> Iterator[Label]:
        """With as many of its lines as fit. On a small mark, the first may be wider than that."""
        for shown in range(len(lines), 1, -1):
            fits = [
                fit_level_text(line, rect.width, rect.height / shown, 13) for line in lines[:shown]
            ]
            if len(known := [fit for fit in fits if fit]) == shown:
                yield Label(
                    rect.centre,
                    sum((fit[0] for fit in known), ()),
                    min(fit[1] for fit in known),
                    INK,
                )
                return
        if lines and (
            fit := best_fit(lines[0], *rect[2:], 13)
            or best_fit(lines[0], *map(max, rect[2:], TAG), SMALLEST_FONT_SIZE)
        ):
            yield Label(rect.centre, fit.lines, fit.size, INK, turned=fit.turned)

    def _ring(self, x: float, y: float, radius: float) -> Stroke:
        angles = (2 * math.pi * at / CORNERS_OF_A_RING for at in range(CORNERS_OF_A_RING + 1))
        points = (
            (x * self.cell + radius * math.cos(at), y * self.cell + radius * math.sin(at))
            for at in angles
        )
        return Stroke(tuple(points), 3, WORSE)

    def parts(self) -> Iterator[DrawingPart]:
        whole = self._rect((0, 0, self.columns, self.rows))
        yield Box(whole, GREY, 0.06)
        if self.picture:
            yield Photo(self._rect(self.picture_box) if self.picture_box else whole, self.picture)
        if self.is_ruled and not self.measuring and self.cell >= LEAST_RULED:
            yield from self._ruling()
        yield from (Box(self._rect(wall), GREY) for wall in self.walls)
        for layer in [[mark] for mark in self.marks] if self.free else [self.marks]:
            for mark in layer:
                edge = None if mark["boxes"][1:] else GREY
                yield from (
                    Box(self._rect(box), mark["fill"], outline=edge) for box in mark["boxes"]
                )
            yield from (
                label
                for mark in layer
                for label in self._name(mark["lines"], self._rect(mark["boxes"][0]))
            )
        for name in self.names:
            if fit := fit_level_text(name["text"], *(rect := self._rect(name["box"]))[2:], 11):
                yield Label(rect.centre, *fit, INK)
        if self.scale:
            y, right = whole.height + BAR / 2, 6 + self.scale["cells"] * self.cell
            yield Stroke(((6, y - 4), (6, y + 3), (right, y + 3), (right, y - 4)), 2, GREY)
            yield Label((right + 6, y), (self.scale["text"],), 12, left=True)
        yield from (
            self._ring(column + 0.5, row + 0.5, max(self.cell, 12)) for row, column in self.faults
        )
        if self.outline:
            yield Box(self._rect(self.outline), outline=WORSE, weight=3)
        if self.measuring and self.line:
            yield Stroke(tuple((x * self.cell, y * self.cell) for x, y in self.line), 3, WORSE)
            yield from (self._ring(x, y, 4) for x, y in self.line)

    def svg(self) -> str:
        size = (self.columns * self.cell, self.rows * self.cell + (BAR if self.scale else 0))
        return svg_document(elements(self.parts()), size, "Floor")

    def marking(self) -> dict[str, Any]:
        known = ("cell", "columns", "rows", "grips", "free", "measuring")
        return {name: getattr(self, name) for name in known}

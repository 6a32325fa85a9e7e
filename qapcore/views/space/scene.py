"""A floor that is being drawn, as the canvas gets it: SVG, and the data for the canvas's script."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from qapcore.charts import Box, DrawingPart, Label, Photo, Stroke
from qapcore.charts.floor_plan.svg import elements, svg_document
from qapcore.charts.look import GREY, INK, WORSE
from qapcore.charts.text_fitting import SMALLEST_FONT_SIZE, best_fit, fit_level_text
from qapcore.geometry import Rect

# Sizes in pixels.
SCALE_BAR_HEIGHT = 20  # of the strip below the floor
SCALE_BAR_GAP = 6  # before the bar, and between the bar and its text
SMALLEST_RULED_CELL = 5  # smaller cells get no grid lines
GRID_LINE_WIDTH = 0.6
HIGHLIGHT_WEIGHT = 3
SMALLEST_FAULT_RADIUS = 12
LINE_END_RADIUS = 4
# The room that a mark's name may take, even if the mark is smaller.
LEAST_LABEL_WIDTH = 34
LEAST_LABEL_HEIGHT = 11
LARGEST_MARK_FONT_SIZE = 13
LARGEST_NAME_FONT_SIZE = 11
SCALE_FONT_SIZE = 12

# A ring is drawn as a polygon with so many corners.
RING_CORNERS = 16

# A rectangle as x, y, width and height, in cells.
Cells = Sequence[float]


def _stacked_label(lines: Sequence[str], rect: Rect) -> Label | None:
    """Return a level label in which each line has an equal share of a rectangle's height.

    Return None if any line does not fit its share.
    """
    wrapped_lines: list[str] = []
    size = LARGEST_MARK_FONT_SIZE
    for line in lines:
        fit = fit_level_text(line, rect.width, rect.height / len(lines), LARGEST_MARK_FONT_SIZE)
        if fit is None:
            return None
        wrapped_lines.extend(fit.lines)
        size = min(size, fit.size)
    return Label(rect.centre, tuple(wrapped_lines), size, INK)


def _mark_label(lines: Sequence[str], rect: Rect) -> Label | None:
    """Return a label with as many of the first lines as fit a rectangle of pixels, or None.

    On a small mark, the first line may overrun the rectangle a little.
    """
    if not lines:
        return None
    for count in range(len(lines), 1, -1):
        label = _stacked_label(lines[:count], rect)
        if label:
            return label
    fit = best_fit(lines[0], rect.width, rect.height, LARGEST_MARK_FONT_SIZE)
    if fit is None:
        width = max(rect.width, LEAST_LABEL_WIDTH)
        height = max(rect.height, LEAST_LABEL_HEIGHT)
        fit = best_fit(lines[0], width, height, SMALLEST_FONT_SIZE)
    if fit is None:
        return None
    return Label(rect.centre, fit.lines, fit.size, INK, turned=fit.turned)


@dataclass(frozen=True, kw_only=True)
class Scene:
    """All that the canvas draws of a floor. Places are in cells, from the upper left corner."""

    # The floor's size in cells, which need not be whole.
    columns: float
    rows: float
    walls: Sequence[Cells] = ()
    # Filled shapes. Each has `lines` of text, a `fill` colour, and the `boxes` that it is made of.
    marks: Sequence[dict[str, Any]] = ()
    # Labels without a shape. Each has a `text`, and the `box` that the text must fit.
    names: Sequence[dict[str, Any]] = ()
    # The (row, column) of each cell that gets a ring.
    faults: Sequence[tuple[int, int]] = ()
    # Rectangles that a drag carries along if it starts in them.
    grips: Sequence[Cells] = ()
    # A PNG or JPEG under everything, and where it lies. Without a box, it covers the whole floor.
    picture: bytes | None = None
    picture_box: Cells | None = None
    # A rectangle with whose lower left corner the grid lines are aligned.
    room: Cells | None = None
    # A rectangle to highlight.
    outline: Cells | None = None
    # The ends of the line that the user has marked while `measuring`.
    line: Sequence[Sequence[float]] | None = None
    # A scale bar: its length in `cells`, and its `text`.
    scale: dict[str, Any] | None = None
    # The most pixels that the floor takes at a `zoom` of 1.
    widest: float = 940
    tallest: float = 440
    zoom: float = 1
    # Whether rectangles need not keep to the cells, and may lie on each other.
    free: bool = False
    # Whether a drag marks a line, and not a rectangle.
    measuring: bool = False
    # Whether grid lines are drawn, where the cells are large enough.
    is_ruled: bool = True

    @property
    def cell(self) -> float:
        """The side of a cell, in pixels."""
        return min(self.widest / self.columns, self.tallest / self.rows) * self.zoom

    def _in_pixels(self, box: Cells) -> Rect:
        """Convert a rectangle from cells to pixels."""
        return Rect(*(part * self.cell for part in box))

    def _grid_lines(self) -> list[Box]:
        """Return the faint lines between the cells, as thin boxes."""
        first_x: float = 0
        first_y: float = 0
        if self.room:
            left, top, _, height = self.room
            first_x = left % 1
            first_y = (top + height) % 1
        thickness = GRID_LINE_WIDTH / self.cell
        vertical = [
            (first_x + column, 0, thickness, self.rows)
            for column in range(math.ceil(self.columns - first_x))
        ]
        horizontal = [
            (0, first_y + row, self.columns, thickness)
            for row in range(math.ceil(self.rows - first_y))
        ]
        return [Box(self._in_pixels(line), GREY, 0.25) for line in vertical + horizontal]

    def _mark_parts(self, marks: Sequence[dict[str, Any]]) -> Iterator[DrawingPart]:
        """Yield the boxes of all these marks, and then their labels."""
        for mark in marks:
            # Outlines would show the seams of a mark that is made of several boxes.
            outline = GREY if len(mark["boxes"]) == 1 else None
            for box in mark["boxes"]:
                yield Box(self._in_pixels(box), mark["fill"], outline=outline)
        for mark in marks:
            label = _mark_label(mark["lines"], self._in_pixels(mark["boxes"][0]))
            if label:
                yield label

    def _name_labels(self) -> Iterator[Label]:
        """Yield a label for each of the `names` that fits its box."""
        for name in self.names:
            rect = self._in_pixels(name["box"])
            fit = fit_level_text(name["text"], rect.width, rect.height, LARGEST_NAME_FONT_SIZE)
            if fit:
                yield Label(rect.centre, fit.lines, fit.size, INK)

    def _scale_bar(self, scale: dict[str, Any]) -> Iterator[DrawingPart]:
        """Yield the bracket and the text of a scale bar, in the strip below the floor."""
        middle = self.rows * self.cell + SCALE_BAR_HEIGHT / 2
        top = middle - 4
        bottom = middle + 3
        left = SCALE_BAR_GAP
        right = left + scale["cells"] * self.cell
        yield Stroke(((left, top), (left, bottom), (right, bottom), (right, top)), 2, GREY)
        yield Label((right + SCALE_BAR_GAP, middle), (scale["text"],), SCALE_FONT_SIZE, left=True)

    def _ring(self, x: float, y: float, radius: float) -> Stroke:
        """Return a ring around a point that is given in cells. The `radius` is in pixels."""
        centre_x, centre_y = x * self.cell, y * self.cell
        points = []
        for corner in range(RING_CORNERS + 1):
            angle = 2 * math.pi * corner / RING_CORNERS
            points.append(
                (centre_x + radius * math.cos(angle), centre_y + radius * math.sin(angle))
            )
        return Stroke(tuple(points), HIGHLIGHT_WEIGHT, WORSE)

    def _highlights(self) -> Iterator[DrawingPart]:
        """Yield the rings around faults, any outline, and any line that is being measured."""
        for row, column in self.faults:
            yield self._ring(column + 0.5, row + 0.5, max(self.cell, SMALLEST_FAULT_RADIUS))
        if self.outline:
            yield Box(self._in_pixels(self.outline), outline=WORSE, weight=HIGHLIGHT_WEIGHT)
        if self.measuring and self.line:
            ends = tuple((x * self.cell, y * self.cell) for x, y in self.line)
            yield Stroke(ends, HIGHLIGHT_WEIGHT, WORSE)
            for x, y in self.line:
                yield self._ring(x, y, LINE_END_RADIUS)

    def parts(self) -> Iterator[DrawingPart]:
        """Yield all shapes and labels of the scene, in pixels, from the bottom layer up."""
        whole = self._in_pixels((0, 0, self.columns, self.rows))
        yield Box(whole, GREY, 0.06)
        if self.picture:
            rect = self._in_pixels(self.picture_box) if self.picture_box else whole
            yield Photo(rect, self.picture)
        if self.is_ruled and not self.measuring and self.cell >= SMALLEST_RULED_CELL:
            yield from self._grid_lines()
        for wall in self.walls:
            yield Box(self._in_pixels(wall), GREY)
        if self.free:
            # A mark that lies on another one also covers that one's label.
            for mark in self.marks:
                yield from self._mark_parts([mark])
        else:
            yield from self._mark_parts(self.marks)
        yield from self._name_labels()
        if self.scale:
            yield from self._scale_bar(self.scale)
        yield from self._highlights()

    def svg(self) -> str:
        """Return the scene as a whole SVG."""
        height = self.rows * self.cell
        if self.scale:
            height += SCALE_BAR_HEIGHT
        return svg_document(elements(self.parts()), (self.columns * self.cell, height), "Floor")

    def marking(self) -> dict[str, Any]:
        """Return the data that the canvas's script needs to follow the pointer."""
        return {
            "cell": self.cell,
            "columns": self.columns,
            "rows": self.rows,
            "grips": self.grips,
            "free": self.free,
            "measuring": self.measuring,
        }

"""Placing stairs and lifts among locations that have only X, Y and a floor."""

import math
from typing import Any, NamedTuple

import numpy as np

from qapcore.base import Array, units
from qapcore.charts.look import FADED
from qapcore.geometry import Rect, clear_box
from qapcore.project import Project
from qapcore.views.space.floor import PointerStroke

# The number of the canvas's cells along the map's longer side.
CELLS_ALONG_MAP = 240
STAIRS_FILL = "#F0C987"
# The size of the box of stairs, against that of a location.
STAIRS_BOX_SHARE = 0.7


class StairsMap(NamedTuple):
    """A map of one floor's locations and of all stairs, on which the user clicks to add stairs."""

    canvas: dict[str, Any]  # the fields of a `Scene`
    bounds: Rect  # the part of the ground that the canvas shows, in X and Y
    step: float  # a click is rounded to a multiple of this

    def point(self, marked: PointerStroke) -> tuple[float, float]:
        """Return the rounded X and Y of the point at which a click or a drag ended."""
        across, down = marked.end
        cell = self.bounds.width / self.canvas["columns"]
        x = self.bounds.x + across * cell
        y = self.bounds.y + self.bounds.height - down * cell
        return self._rounded(x), self._rounded(y)

    def _rounded(self, coordinate: float) -> float:
        """Round a coordinate to a multiple of the step, without floating-point noise."""
        return round(round(coordinate / self.step) * self.step, 9)


def stairs_map(project: Project, floor: str | None) -> StairsMap | None:
    """Return the map of the named floor, or None unless every location has an X and a Y.

    The maps of all floors show the same part of the ground.
    """
    locations = project.space.locations
    if any(location.x is None or location.y is None for location in locations):
        return None
    points = [(location.x, location.y) for location in locations]
    points += [(stairs.x, stairs.y) for stairs in project.space.stairs]
    all_points = np.array(points, dtype=float)
    extent = np.ptp(all_points, axis=0)
    longer_side = float(extent.max()) if extent.any() else 1.0

    margin = longer_side / 10
    left, bottom = (all_points.min(axis=0) - margin).tolist()
    width, height = (extent + 2 * margin).tolist()
    cell = max(width, height) / CELLS_ALONG_MAP

    on_floor = [location for location in locations if location.floor == floor]
    floor_points = np.array([(location.x, location.y) for location in on_floor], dtype=float)
    # Boxes leave gaps between neighbours, but are neither tiny nor huge on the map.
    box_size = np.clip(0.7 * np.array(clear_box([floor_points])), longer_side / 40, longer_side / 7)

    def mark(name: str, x: Any, y: Any, fill: str, size: Array) -> dict[str, Any]:
        rect = Rect(x - left, bottom + height - y, 0, 0).resized(*size)
        return {"lines": [name], "fill": fill, "boxes": [[float(part / cell) for part in rect]]}

    marks = [mark(location.name, location.x, location.y, FADED, box_size) for location in on_floor]
    for stairs in project.space.stairs:
        marks.append(
            mark(stairs.name, stairs.x, stairs.y, STAIRS_FILL, box_size * STAIRS_BOX_SHARE)
        )
    canvas = {
        "columns": width / cell,
        "rows": height / cell,
        "marks": marks,
        "tallest": 250,
        "widest": 700,
    }
    # The largest power of ten that gives at least twenty steps along the longer side.
    step = 10.0 ** math.floor(math.log10(longer_side / 20))
    return StairsMap(canvas, Rect(left, bottom, width, height), step)


def stairs_lines(project: Project) -> dict[str, str]:
    """Map the name of each staircase or lift to a line such as "Lift, at X 3, Y 12 m"."""
    unit = project.settings.distance_unit or ""
    lines = {}
    for stairs in project.space.stairs:
        place = f"X {units.number(stairs.x)}, Y {units.number(stairs.y)} {unit}"
        lines[stairs.name] = f"{stairs.name}, at {place}".strip()
    return lines

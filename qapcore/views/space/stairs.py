"""Placing stairs and lifts among locations that have only X, Y and a floor."""

import math
from typing import Any, NamedTuple

import numpy as np

from qapcore.base import units
from qapcore.charts.look import FADED
from qapcore.geometry import Rect, clear_box
from qapcore.project import Project
from qapcore.views.space.floor import Marked

CELLS_ALONG = 240


class StairsMap(NamedTuple):
    """One floor's locations, for the canvas. A click is rounded to `step`."""

    canvas: dict[str, Any]
    bounds: Rect
    step: float

    def point(self, marked: Marked) -> tuple[float, float]:
        (across, down), cell = marked.end, self.bounds.width / self.canvas["columns"]
        x, y = self.bounds.x + across * cell, self.bounds.y + self.bounds.height - down * cell
        return round(round(x / self.step) * self.step, 9), round(
            round(y / self.step) * self.step, 9
        )


def stairs_chart(project: Project, floor: str | None) -> StairsMap | None:
    """None until every location has X and Y."""
    if any(place.x is None or place.y is None for place in project.space.locations):
        return None
    shown = [place for place in project.space.locations if place.floor == floor]
    points = [(place.x, place.y) for place in project.space.locations] + [
        (one.x, one.y) for one in project.space.stairs
    ]
    everything = np.array(points, dtype=float)
    span = float(np.ptp(everything, axis=0).max()) or 1.0
    clear = clear_box([np.array([(place.x, place.y) for place in shown], dtype=float)])
    box = np.clip(0.7 * np.array(clear), span / 40, span / 7)
    low, size = everything.min(axis=0) - span / 10, np.ptp(everything, axis=0) + span / 5
    bounds, cell = Rect(*low.tolist(), *size.tolist()), size.max() / CELLS_ALONG

    def mark(name: str, x: Any, y: Any, fill: str, share: float) -> dict[str, Any]:
        rect = Rect(x - bounds.x, bounds.y + bounds.height - y, 0, 0).resized(*box * share)
        return {"lines": [name], "fill": fill, "boxes": [[float(part / cell) for part in rect]]}

    marks = [mark(place.name, place.x, place.y, FADED, 1) for place in shown]
    marks += [mark(one.name, one.x, one.y, "#F0C987", 0.7) for one in project.space.stairs]
    canvas = {
        "columns": float(size[0] / cell),
        "rows": float(size[1] / cell),
        "marks": marks,
        "tallest": 250,
        "widest": 700,
    }
    return StairsMap(canvas, bounds, step=10.0 ** math.floor(math.log10(span / 20)))


def stairs_lines(project: Project) -> dict[str, str]:
    unit = project.settings.distance_unit or ""
    places = {
        one.name: f"X {units.number(one.x)}, Y {units.number(one.y)} {unit}"
        for one in project.space.stairs
    }
    return {name: f"{name}, at {place}".strip() for name, place in places.items()}

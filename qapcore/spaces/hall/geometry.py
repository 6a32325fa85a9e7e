"""The hall, and the shapes that stations may take in it. A place is a rectangle: x, y, width and depth."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qapcore.base import Array, units
from qapcore.geometry import Metric, Rect, corners_of, flat_lengths, free_rectangles
from qapcore.project import DECIMALS
from qapcore.search import Layout, Place

# Of the hall's longer side, for what counts as touching; and of a station's own figures, for what counts as equal.
HAIR, ALIKE = 2e-9, 1e-6
MOST_NAMED = 20


def place_of(box: Sequence[float] | Array) -> Place:
    """Its corners are rounded, so that neighbours share an edge and it survives a spreadsheet."""
    x, y, right, top = (round(float(at), DECIMALS) + 0.0 for at in box)
    return x, y, round(right - x, DECIMALS), round(top - y, DECIMALS)


@dataclass(frozen=True, eq=False)
class HallGeometry:
    """Each station has an `area`, and no side under `short`. One that is `rigid` has just that side. A door has 0."""

    width: float
    depth: float
    metric: Metric
    unit: str | None
    area: Array
    short: Array
    rigid: Array

    @property
    def floor(self) -> Array:
        return np.array([0.0, 0.0, self.width, self.depth])

    @property
    def side(self) -> float:
        return max(self.width, self.depth)

    @property
    def slack(self) -> float:
        return max(HAIR * self.side, 3 * 10.0**-DECIMALS)

    @cached_property
    def long(self) -> Array:
        return np.asarray(self.area / np.where(self.short > 0, self.short, 1))

    def length(self, value: float) -> str:
        return f"{units.number(round(value, DECIMALS - 3))} {self.unit or ''}".strip()

    def squares(self, area: float) -> str:
        return self.length(area) + "²" * bool(self.unit)

    def sides(self, width: float, depth: float) -> str:
        return f"{units.number(width)} × {self.length(depth)}"

    def rounded(self, length: float, digits: int) -> float:
        """To the decimals that give the hall's side so many digits."""
        return round(length, max(0, digits - 1 - math.floor(math.log10(self.side))))

    def rough_sides(self, place: Place) -> str:
        """For a plan."""
        return self.sides(self.rounded(place[2], 3), self.rounded(place[3], 3))

    def walks(self, layout: Layout, absent: float = 0.0) -> Array:
        boxes = corners_of(layout)
        centres = (boxes[:, :2] + boxes[:, 2:]) / 2
        return np.nan_to_num(flat_lengths(centres[:, None] - centres, self.metric), nan=absent)

    def free(self, layout: Layout, narrowest: float = 0.0) -> Array:
        return free_rectangles(self.floor, corners_of(layout), narrowest, self.slack)

    def widths_in(self, station: int, width: float, depth: float) -> list[float]:
        """Its least and its greatest width within a box of this size. None if it does not fit."""
        area, short, long, slack = (
            self.area[station],
            self.short[station],
            self.long[station],
            self.slack,
        )
        if self.rigid[station]:
            return [
                own for own in (short, long) if own <= width + slack and area / own <= depth + slack
            ]
        least, most = max(short, area / depth), min(long, width)
        return [min(least, most), most] if least <= most + slack else []

    def beyond(self, boxes: Array) -> Array:
        """How far each reaches outside the hall."""
        return np.asarray(np.maximum(-boxes[:, :2], boxes[:, 2:] - self.floor[2:]).max(axis=1))

    def overlaps(self, boxes: Array) -> Array:
        """Station × station: by how much the two overlap, along the axis where that is least."""
        shared = np.minimum(boxes[:, None, 2:], boxes[:, 2:]) - np.maximum(
            boxes[:, None, :2], boxes[:, :2]
        )
        return np.where(
            np.eye(len(boxes), dtype=bool),
            0,
            np.nan_to_num(np.minimum(shared[..., 0], shared[..., 1])),
        )

    def faults(self, layout: Layout, names: Sequence[str]) -> Iterator[tuple[int, str]]:
        """A station, and a sentence without its full stop."""
        boxes = corners_of(layout)
        beyond, overlaps = self.beyond(boxes), self.overlaps(boxes)
        for station in np.flatnonzero(beyond > self.slack).tolist():
            yield (
                station,
                f'"{names[station]}" reaches {self.length(beyond[station])} outside the hall',
            )
        for one, other in np.argwhere(np.triu(overlaps) > self.slack)[:MOST_NAMED].tolist():
            yield (
                other,
                f'"{names[one]}" and "{names[other]}" overlap by {self.length(overlaps[one, other])}',
            )

    def shape_fault(self, station: int, place: Place, alike: float = ALIKE) -> str | None:
        """What the station lacks in that rectangle, as the end of a sentence. Areas may differ by the share `alike`."""
        area, short, (_, _, width, depth) = self.area[station], self.short[station], Rect(*place)
        has_area = math.isclose(
            width * depth, area, rel_tol=alike, abs_tol=self.slack * (width + depth)
        )
        narrower = short - min(width, depth)
        if self.rigid[station] and not (has_area and abs(narrower) <= self.slack):
            return f"is {self.sides(self.long[station], short)}, and not {self.sides(width, depth)}"
        if not has_area:
            return f"needs {self.squares(area)}, and has {self.squares(width * depth)}"
        if narrower > self.slack:
            return (
                f"needs sides of at least {self.length(short)}, and is {self.sides(width, depth)}"
            )
        return None

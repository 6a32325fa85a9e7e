"""The hall, and the shapes that stations may take in it.

A place is a rectangle as x, y, width and depth, and a box is one as x0, y0, x1 and y1. Lengths are
in the project's Distance unit.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qapcore.base import Array, units
from qapcore.geometry import Metric, corners_of, flat_lengths, free_rectangles
from qapcore.geometry.rectangles import boxes_overlap, shorter_sides
from qapcore.project import DECIMALS
from qapcore.search import Layout, Place

# Edges count as touching if they are within this share of the hall's longer side.
TOUCHING_TOLERANCE = 2e-9
# Areas count as equal if they differ by no more than this share.
AREA_TOLERANCE = 1e-6
MOST_OVERLAPS_NAMED = 20
# On a plan, a block's sides have the decimals that give the hall's side this many digits.
CAPTION_DIGITS = 3


def place_of(box: Sequence[float] | Array) -> Place:
    """Convert a box to a place.

    The corners are rounded, so that neighbours share an edge and the place survives a spreadsheet.
    """
    # Adding 0.0 turns -0.0 into 0.0.
    x, y, right, top = (round(float(edge), DECIMALS) + 0.0 for edge in box)
    return x, y, round(right - x, DECIMALS), round(top - y, DECIMALS)


def intersections(boxes: Array, others: Array) -> Array:
    """Return the box that each of `boxes` shares with each of `others`, as they are broadcast.

    Where two boxes lie apart, the result has a negative side.
    """
    low = np.maximum(boxes[..., :2], others[..., :2])
    high = np.minimum(boxes[..., 2:], others[..., 2:])
    return np.concatenate([low, high], axis=-1)


@dataclass(frozen=True, eq=False)
class HallGeometry:
    """The size of a hall, and the limits on the shapes of its stations.

    Attributes:
        width: The hall's side along X.
        depth: The hall's side along Y.
        metric: How the distance between two centres is measured.
        unit: The name of the unit of length, or None if the project gives none.
        area: Each station's area, which is 0 for a door.
        short: The least length of each station's sides, which is 0 for a door.
        rigid: For each station, whether its shorter side must be exactly `short`.
    """

    width: float
    depth: float
    metric: Metric
    unit: str | None
    area: Array
    short: Array
    rigid: Array

    @property
    def floor(self) -> Array:
        """The whole hall as a box."""
        return np.array([0.0, 0.0, self.width, self.depth])

    @property
    def side(self) -> float:
        """The hall's longer side."""
        return max(self.width, self.depth)

    @property
    def slack(self) -> float:
        """The tolerance for lengths, which covers the rounding of places."""
        return max(TOUCHING_TOLERANCE * self.side, 3 * 10.0**-DECIMALS)

    @cached_property
    def long(self) -> Array:
        """The greatest length of each station's sides, which is 0 for a door."""
        return np.asarray(self.area / np.where(self.short > 0, self.short, 1))

    # Wording

    def format_length(self, length: float) -> str:
        """Word a length with its unit, as in "2.5 m"."""
        return f"{units.number(round(length, DECIMALS - 3))} {self.unit or ''}".strip()

    def format_area(self, area: float) -> str:
        """Word an area with its unit, as in "40 m²"."""
        text = self.format_length(area)
        return f"{text}²" if self.unit else text

    def format_sides(self, width: float, depth: float) -> str:
        """Word the sides of a rectangle, as in "5 × 8 m"."""
        return f"{units.number(width)} × {self.format_length(depth)}"

    def format_rounded_sides(self, place: Place) -> str:
        """Word a place's sides with few digits, for its caption on a plan."""
        width, depth = (self.rounded(side, CAPTION_DIGITS) for side in place[2:])
        return self.format_sides(width, depth)

    def rounded(self, length: float, digits: int) -> float:
        """Round a length to the decimals that give the hall's longer side so many digits."""
        return round(length, max(0, digits - 1 - math.floor(math.log10(self.side))))

    # Measuring

    def centre_distances(self, layout: Layout, absent: float = 0.0) -> Array:
        """Return the distances between centres, station × station.

        The distance to a station without a place is `absent`.
        """
        boxes = corners_of(layout)
        centres = (boxes[:, :2] + boxes[:, 2:]) / 2
        return np.nan_to_num(flat_lengths(centres[:, None] - centres, self.metric), nan=absent)

    def free_boxes(self, layout: Layout, narrowest: float = 0.0) -> Array:
        """Return the largest boxes that a layout leaves free, with no side under `narrowest`.

        The boxes may overlap each other.
        """
        return free_rectangles(self.floor, corners_of(layout), narrowest, self.slack)

    def widths_in(self, station: int, width: float, depth: float) -> list[float]:
        """Return the least and the greatest width that a station can have in a box of this size.

        For a rigid station, return its width in each of its two orientations that fits. The list
        is empty if the station does not fit.
        """
        area = self.area[station]
        short, long = self.short[station], self.long[station]
        slack = self.slack
        if self.rigid[station]:
            return [
                side
                for side in (short, long)
                if side <= width + slack and area / side <= depth + slack
            ]
        least = max(short, area / depth)
        most = min(long, width)
        return [min(least, most), most] if least <= most + slack else []

    def overhang(self, boxes: Array) -> Array:
        """Return how far each box reaches outside the hall.

        For a box within the hall, that is minus its distance to the nearest wall. A box of NaN
        gives NaN.
        """
        return np.asarray(np.maximum(-boxes[:, :2], boxes[:, 2:] - self.floor[2:]).max(axis=1))

    def overlapping(self, boxes: Array) -> Array:
        """Say, box × box, which two different boxes overlap by more than `slack`.

        A door overlaps nothing, even inside a block, and nor does a box of NaN.
        """
        has_size = shorter_sides(boxes) > self.slack
        overlaps = boxes_overlap(boxes[:, None], boxes, self.slack) & np.outer(has_size, has_size)
        np.fill_diagonal(overlaps, False)
        return np.asarray(overlaps)

    # Faults

    def faults(self, layout: Layout, names: Sequence[str]) -> Iterator[tuple[int, str]]:
        """Yield the blocks that reach outside the hall, and then the first pairs that overlap.

        Each fault is a station and a sentence without its full stop. Of a pair, the station is
        the later one. `names` are the stations' names.
        """
        boxes = corners_of(layout)
        overhang = self.overhang(boxes)
        for station in np.flatnonzero(overhang > self.slack).tolist():
            length = self.format_length(overhang[station])
            yield station, f'"{names[station]}" reaches {length} outside the hall'
        pairs = np.argwhere(np.triu(self.overlapping(boxes)))
        for first, second in pairs[:MOST_OVERLAPS_NAMED].tolist():
            shared = intersections(boxes[[first]], boxes[[second]])
            length = self.format_length(shorter_sides(shared)[0])
            yield second, f'"{names[first]}" and "{names[second]}" overlap by {length}'

    def shape_fault(
        self, station: int, place: Place, area_tolerance: float = AREA_TOLERANCE
    ) -> str | None:
        """Word why a place has the wrong size or shape for a station, or return None if it suits.

        The words follow the station's name in a sentence. The area may be off by the share
        `area_tolerance`.
        """
        area, short = self.area[station], self.short[station]
        _, _, width, depth = place
        has_area = math.isclose(
            width * depth, area, rel_tol=area_tolerance, abs_tol=self.slack * (width + depth)
        )
        shortfall = short - min(width, depth)
        if self.rigid[station] and not (has_area and abs(shortfall) <= self.slack):
            rigid_sides = self.format_sides(self.long[station], short)
            return f"is {rigid_sides}, and not {self.format_sides(width, depth)}"
        if not has_area:
            return f"needs {self.format_area(area)}, and has {self.format_area(width * depth)}"
        if shortfall > self.slack:
            sides = self.format_sides(width, depth)
            return f"needs sides of at least {self.format_length(short)}, and is {sides}"
        return None

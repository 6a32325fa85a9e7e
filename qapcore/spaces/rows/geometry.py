"""Stations of given sizes in rows: where each may stand, and where its rectangle and front lie.

A place is the number of a row, and the distance from the row's start to the station's near side.
Spots outside the rows, such as doors, are numbered after the rows.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.geometry import Aisles, Rect, Row, RowsFloor, corners_of
from qapcore.problem.layouts import placed_stations
from qapcore.project import DECIMALS
from qapcore.search import Layout, Place
from qapcore.spaces.rows.order import by_row

NO_NEIGHBOUR = -1


class Stretch(NamedTuple):
    """A free part of a row, between two stations or a station and an end. Clearances lie in it."""

    row: int
    # Its distances from the row's start.
    low: float
    high: float
    # The stations on either side, or NO_NEIGHBOUR at an end of the row.
    before: int
    after: int


def place_at(row: int, position: float) -> Place:
    """Return the place at a position in a row, rounded so that it survives a spreadsheet."""
    # Adding 0 turns -0.0 into 0.0.
    return int(row), round(float(position), DECIMALS) + 0.0


@dataclass(frozen=True, eq=False)
class RowGeometry:
    """A floor with rows, the walks on it, and the sizes of the stations that stand there."""

    floor: RowsFloor
    aisles: Aisles
    # For each station: its size along the row, and into the row. A depth of 0 is the row's own.
    width: Array
    depth: Array
    # For each station, the gap that it needs to its neighbours.
    clearance: Array

    @property
    def slack(self) -> float:
        """The tolerance within which two lengths are equal."""
        return max(self.floor.tolerance / 100, 4 * 10.0**-DECIMALS)

    def in_row(self, place: Place) -> bool:
        """Say whether a place lies in a row, and is neither empty nor a spot."""
        return bool(place) and place[0] < len(self.floor.rows)

    def gap(self, station: int, neighbour: int) -> float:
        """Return the gap that two neighbours need. None is needed to the end of a row."""
        if NO_NEIGHBOUR in (station, neighbour):
            return 0.0
        return float(max(self.clearance[station], self.clearance[neighbour]))

    def end_clearances(self, stretch: Stretch) -> tuple[float, float]:
        """Return the clearances of the stations before and after a stretch, or 0 at a row's end."""
        return self.gap(stretch.before, stretch.before), self.gap(stretch.after, stretch.after)

    def length_of(self, stations: Sequence[int]) -> float:
        """Return the length that stations take side by side in this order, with their gaps."""
        gaps = sum(self.gap(*pair) for pair in pairwise(stations))
        return float(self.width[list(stations)].sum() + gaps)

    def room_for(self, stretch: Stretch, station: int) -> tuple[float, float]:
        """Return the two ends of what a stretch leaves a station, once the gaps are kept."""
        low = stretch.low + self.gap(stretch.before, station)
        high = stretch.high - self.gap(station, stretch.after)
        return low, high

    def stretches(self, layout: Layout) -> list[Stretch]:
        """List the free stretches that the placed stations of a layout leave in the rows."""
        stretches = []
        standing = by_row(layout)
        for number, row in enumerate(self.floor.rows):
            for before, after in pairwise([NO_NEIGHBOUR, *standing.get(number, ()), NO_NEIGHBOUR]):
                low, high = 0.0, row.length
                if before != NO_NEIGHBOUR:
                    low = layout[before][1] + float(self.width[before])
                if after != NO_NEIGHBOUR:
                    high = layout[after][1]
                if high > low + self.slack:
                    stretches.append(Stretch(number, low, high, before, after))
        return stretches

    def rect(self, station: int, place: Place) -> Rect:
        """Return a station's rectangle at a place.

        In a row that is too shallow it fills the row and no more. At a spot it is centred there.
        """
        line = self.floor.lines[place[0]]
        width, depth = float(self.width[station]), float(self.depth[station])
        if not self.in_row(place):
            return line.rect.resized(width, depth)
        return line.piece(place[1], width, min(depth or line.depth, line.depth))

    def boxes(self, layout: Layout) -> Array:
        """Return x0, y0, x1 and y1 for each station, with NaN for one that has no place."""
        return corners_of(self.rect(i, place) if place else () for i, place in enumerate(layout))

    def fronts(self, stations: Sequence[int], places: Sequence[Place]) -> Array:
        """Return the middle of each station's front at its place, as a point of the aisles."""
        lines, starts = np.array(places, dtype=float).reshape(-1, 2).T
        return self.aisles.points(lines.astype(int), starts + self.width[list(stations)] / 2)

    def walks(self, layout: Layout, absent: float = 0.0) -> Array:
        """Return the walks between fronts, station × station, with `absent` for an unplaced one."""
        placed = placed_stations(layout)
        points = self.fronts(placed, [layout[station] for station in placed])
        lengths = np.full((len(layout), len(layout)), absent)
        lengths[np.ix_(placed, placed)] = self.aisles.between(points, points)
        return lengths

    def faults(self, layout: Layout, names: Sequence[str], pinned: Sequence[int]) -> Iterator[str]:
        """Yield a sentence for each overlap, each gap that is too small, and each overhang.

        Two `pinned` stations may stand closer than their clearance.
        """
        length = self.floor.format_length
        for number, stations in by_row(layout).items():
            if number >= len(self.floor.rows):
                continue
            row = self.floor.rows[number]
            for first, second in pairwise(stations):
                between = layout[second][1] - layout[first][1] - self.width[first]
                needed = self.gap(first, second)
                both = f'"{names[first]}" and "{names[second]}"'
                if between < -self.slack:
                    yield f'{both} overlap by {length(-between)} in "{row.name}".'
                elif between < needed - self.slack and not (first in pinned and second in pinned):
                    yield f"{both} are {length(between)} apart, and need {length(needed)}."
            yield from self._overhangs(layout, names, row, stations)

    def _overhangs(
        self, layout: Layout, names: Sequence[str], row: Row, stations: Sequence[int]
    ) -> Iterator[str]:
        """Yield a sentence if the first or the last of a row's stations reaches past its end."""
        first, last = stations[0], stations[-1]
        past_start = -layout[first][1]
        past_end = layout[last][1] + self.width[last] - row.length
        for station, overhang, end in ((first, past_start, "start"), (last, past_end, "end")):
            if overhang > self.slack:
                length = self.floor.format_length(overhang)
                yield f'"{names[station]}" reaches {length} past the {end} of "{row.name}".'

    def packed(
        self, stretch: Stretch, stations: Sequence[int], wanted: Sequence[float]
    ) -> list[Place]:
        """Place stations in a stretch in the given order, each near its `wanted` position.

        They are first pushed back from the stretch's end, and then forward from its start.
        """
        starts = list(wanted)
        widths = self.width[list(stations)].tolist()
        edge, neighbour = stretch.high, stretch.after
        for index, station in reversed(list(enumerate(stations))):
            starts[index] = min(starts[index], edge - self.gap(station, neighbour) - widths[index])
            edge, neighbour = starts[index], station
        edge, neighbour = stretch.low, stretch.before
        for index, station in enumerate(stations):
            starts[index] = max(starts[index], edge + self.gap(neighbour, station))
            edge, neighbour = starts[index] + widths[index], station
        return [place_at(stretch.row, start) for start in starts]

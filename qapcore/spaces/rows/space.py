"""Stations of given sizes in a hall: where each may stand, and where its rectangle and its front then are."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.geometry import Aisles, Hall, Rect
from qapcore.project import DECIMALS
from qapcore.search import Layout, Place
from qapcore.spaces.rows.order import by_row

NO_NEIGHBOUR = -1


class Stretch(NamedTuple):
    """A part of a row between two stations, or between one and the row's end. It includes their clearances."""

    row: int
    low: float
    high: float
    before: int
    after: int


def place_at(row: int, position: float) -> Place:
    return int(row), round(float(position), DECIMALS) + 0.0


@dataclass(frozen=True, eq=False)
class Space:
    """A depth of 0 is not known, and is taken to be the row's."""

    hall: Hall
    aisles: Aisles
    width: Array
    depth: Array
    clearance: Array

    @property
    def slack(self) -> float:
        """Lengths that differ by no more are equal."""
        return max(self.hall.hair / 100, 4 * 10.0**-DECIMALS)

    def in_row(self, place: Place) -> bool:
        return bool(place) and place[0] < len(self.hall.rows)

    def gap(self, one: int, other: int) -> float:
        return (
            0.0
            if NO_NEIGHBOUR in (one, other)
            else float(max(self.clearance[one], self.clearance[other]))
        )

    def length_of(self, stations: Sequence[int]) -> float:
        """Side by side, in this order."""
        return float(
            self.width[list(stations)].sum() + sum(self.gap(*pair) for pair in pairwise(stations))
        )

    def room_for(self, stretch: Stretch, station: int) -> tuple[float, float]:
        return stretch.low + self.gap(stretch.before, station), stretch.high - self.gap(
            station, stretch.after
        )

    def stretches(self, layout: Layout) -> list[Stretch]:
        """Those between the stations that have a place."""
        found, standing = [], by_row(layout)
        for number, row in enumerate(self.hall.rows):
            for before, after in pairwise([NO_NEIGHBOUR, *standing.get(number, ()), NO_NEIGHBOUR]):
                low = (
                    0.0 if before == NO_NEIGHBOUR else layout[before][1] + float(self.width[before])
                )
                high = row.length if after == NO_NEIGHBOUR else layout[after][1]
                if high > low + self.slack:
                    found.append(Stretch(number, low, high, before, after))
        return found

    def rect(self, station: int, place: Place) -> Rect:
        """One that stays in a row that is too shallow fills it, and no more. At a spot, it lies around that."""
        line, width, depth = (
            self.hall.lines[place[0]],
            float(self.width[station]),
            float(self.depth[station]),
        )
        if not self.in_row(place):
            return line.rect.resized(width, depth)
        return line.piece(place[1], width, min(depth or line.depth, line.depth))

    def boxes(self, layout: Layout) -> Array:
        """x0, y0, x1 and y1 of each station, or NaN."""
        rects = np.array(
            [self.rect(i, place) if place else [np.nan] * 4 for i, place in enumerate(layout)]
        )
        return np.hstack([rects[:, :2], rects[:, :2] + rects[:, 2:]])

    def fronts(self, stations: Sequence[int], places: Sequence[Place]) -> Array:
        lines, starts = np.array(places, dtype=float).reshape(-1, 2).T
        return self.aisles.points(lines.astype(int), starts + self.width[list(stations)] / 2)

    def walks(self, layout: Layout, absent: float = 0.0) -> Array:
        """Station × station, with `absent` for one that has no place."""
        placed = [station for station, place in enumerate(layout) if place]
        points = self.fronts(placed, [layout[station] for station in placed])
        lengths = np.full((len(layout),) * 2, absent)
        lengths[np.ix_(placed, placed)] = self.aisles.between(points, points)
        return lengths

    def faults(self, layout: Layout, names: Sequence[str], pinned: Sequence[int]) -> Iterator[str]:
        """Two fixed stations may be as close as they are."""
        length = self.hall.length
        for number, stations in by_row(layout).items():
            if number >= len(self.hall.rows):
                continue
            row, last = self.hall.rows[number], stations[-1]
            for one, other in pairwise(stations):
                between = layout[other][1] - layout[one][1] - self.width[one]
                if between < -self.slack:
                    yield f'"{names[one]}" and "{names[other]}" overlap by {length(-between)} in "{row.name}".'
                elif between < self.gap(one, other) - self.slack and not (
                    one in pinned and other in pinned
                ):
                    needed = f"{length(between)} apart, and need {length(self.gap(one, other))}"
                    yield f'"{names[one]}" and "{names[other]}" are {needed}.'
            for station, beyond, end in (
                (stations[0], -layout[stations[0]][1], "start"),
                (last, layout[last][1] + self.width[last] - row.length, "end"),
            ):
                if beyond > self.slack:
                    yield f'"{names[station]}" reaches {length(beyond)} past the {end} of "{row.name}".'

    def packed(
        self, stretch: Stretch, stations: Sequence[int], wanted: Sequence[float]
    ) -> list[Place]:
        """In this order, each as near to its wanted position as those before it and the stretch's ends allow."""
        starts, widths = list(wanted), self.width[list(stations)].tolist()
        edge, neighbour = stretch.high, stretch.after
        for at, station in reversed(list(enumerate(stations))):
            edge = starts[at] = min(starts[at], edge - self.gap(station, neighbour) - widths[at])
            neighbour = station
        edge, neighbour = stretch.low, stretch.before
        for at, station in enumerate(stations):
            starts[at] = max(starts[at], edge + self.gap(neighbour, station))
            edge, neighbour = starts[at] + widths[at], station
        return [place_at(stretch.row, start) for start in starts]

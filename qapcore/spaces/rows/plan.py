"""The plan of stations in rows."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import product
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from qapcore.base import Array
from qapcore.geometry import WALL, Floor, Ground, Level, MeasureFrom, Measures, Rect, Row, walks
from qapcore.problem.claims import Claims
from qapcore.problem.layouts import placed_stations
from qapcore.problem.plan import Caption, Footprint, Listing, Plan, Room, WalkedWays
from qapcore.search import Place
from qapcore.spaces.rows.geometry import RowGeometry, place_at

if TYPE_CHECKING:
    from qapcore.spaces.rows.model import RowsModel  # noqa: F401

# Of the floor's longer side: a cell in which passes are counted, the margin for the rows' names, a wall, a door.
CELL, MARGIN, THICKNESS, DOOR = 1 / 40, 1 / 19, 1 / 200, 1 / 24
MOST_CELLS_ALONG = 160
# A walk over cells that differs by more from the true one has missed an aisle, or gone through a row.
DETOUR, CELLS_OFF = 0.1, 6


def ground_of(geometry: RowGeometry, drawing: Ground | None) -> Ground:
    if drawing:
        return drawing._replace(
            levels=[replace(drawing.levels[0], marks={}, links=frozenset(), outlines=None)]
        )
    hall, side = geometry.floor, max(geometry.floor.extent[2:])
    about = max(min(CELL * side, float(np.median(geometry.width))), side / MOST_CELLS_ALONG * 2.5)
    power = 10.0 ** math.floor(math.log10(about))
    cell = max(step * power for step in (1, 2, 5) if step * power <= about * 1.001)
    (x, y, wide, tall), margin = hall.extent, math.ceil(MARGIN * side / cell) * cell
    bounds = Rect(
        x - margin,
        y - margin,
        *(math.ceil(own / cell - 1e-6) * cell + 2 * margin for own in (wide, tall)),
    )
    walls = hall.outer_walls(THICKNESS * side)
    return Ground([Level("Floor", bounds, walls=walls, origin=None, inside=hall.room)], cell=cell)


class RowsPlan(Plan["RowsModel"]):
    @property
    def ground(self) -> Ground:
        return self.space.ground

    @property
    def rows(self) -> Sequence[Row]:
        return self.space.geometry.floor.rows

    @cached_property
    def outlines(self) -> list[list[Footprint]]:
        return [
            [Footprint(0, self.space.geometry.rect(i, place))] if place else []
            for i, place in enumerate(self.layout)
        ]

    @cached_property
    def footprints(self) -> list[list[Footprint]]:
        """A door is drawn, though it has no size."""
        side = DOOR * max(self.space.geometry.floor.extent[2:])
        drawn = (
            (rect.resized(rect.width or 2.4 * side, rect.height or side) for _, rect in own)
            for own in self.outlines
        )
        return [[Footprint(0, rect) for rect in own] for own in drawn]

    @cached_property
    def captions(self) -> dict[int, Caption]:
        """Copies that stand together share one. It may reach into the clearance, and to the back of the row."""
        geometry, layout, captions = self.space.geometry, self.layout, dict[int, Caption]()
        runs: list[list[int]] = []
        for station in sorted(
            (i for i, place in enumerate(layout) if place), key=layout.__getitem__
        ):
            last = runs[-1][-1] if runs else station
            is_copy = (
                last != station and self.space.originals[last] == self.space.originals[station]
            )
            if is_copy and self.space.is_together(layout, [last, station]):
                runs[-1].append(station)
            else:
                runs.append([station])
        for first, *rest in runs:
            name = (
                f"{self.space.originals[first]} ×{len(rest) + 1}"
                if rest
                else self.space.stations[first]
            )
            room = self.footprints[first][0].rect.union(self.footprints[(first, *rest)[-1]][0].rect)
            caption = Caption(name, room, is_outside=True)
            if geometry.in_row(layout[first]):
                row, clearance = self.rows[layout[first][0]], float(geometry.clearance[first])
                low, high = row.span(room.resized(room.width + clearance, room.height + clearance))
                caption = Caption(name, room, spare=row.piece(low, high - low, row.depth))
            captions |= {first: caption} | dict.fromkeys(rest, Caption("", room))
        return captions

    @cached_property
    def distance(self) -> Array:
        return self.space.geometry.walks(self.layout)

    @cached_property
    def targets(self) -> list[Room]:
        """The free parts of the rows, in pieces that are about square. A piece's place is its middle."""
        pieces = []
        for number, low, high, *neighbours in self.space.geometry.stretches(self.layout):
            row, needed = (
                self.rows[number],
                sum(self.space.geometry.gap(one, one) for one in neighbours),
            )
            count = (
                min(math.ceil((high - low) / row.depth), MOST_CELLS_ALONG)
                if high - low > needed
                else 0
            )
            for start, length in (
                (low + at * (high - low) / count, (high - low) / count) for at in range(count)
            ):
                part = Footprint(0, row.piece(start, length, row.depth))
                pieces.append(
                    Room(row.name, [part], place=place_at(number, round(start + length / 2, 1)))
                )
        return pieces

    def facing(self, station: int) -> tuple[float, float] | None:
        if not self.space.geometry.in_row(place := self.layout[station]):
            return None
        faces = self.rows[place[0]].faces
        return (faces.sign, 0) if faces.axis else (0, faces.sign)

    def place_at(self, level: int, point: tuple[float, float]) -> Place:
        """It is for a station's middle."""
        holding = (
            (number, row) for number, row in enumerate(self.rows) if row.rect.contains(point)
        )
        along = (
            (number, point[row.faces.axis] - row.rect[row.faces.axis]) for number, row in holding
        )
        return next((place_at(number, round(at, 1)) for number, at in along), ())

    @property
    def occupancy(self) -> tuple[Array, Array]:
        """The stations that have a place, and their rows or spots."""
        placed = placed_stations(self.layout)
        lines = [self.layout[station][0] for station in placed]
        return np.array(placed, dtype=int), np.array(lines, dtype=int)

    def can_trade(self) -> Array:
        """Say, station × station, whether the first may move, and may stand in the second's row."""
        allowed = self.space.allowed[:, [place[0] for place in self.layout]]
        allowed[list(self.space.pinned)] = False
        return allowed

    def listing(self, titles: Mapping[str, str | None]) -> Listing:
        """Tabulate the stations row by row from each row's start, for those who carry them."""
        space, layout = self.space, self.layout
        moved, slides = set(space.moved(layout)), space.slides(layout)
        in_rows = [i for i, place in enumerate(layout) if space.geometry.in_row(place)]
        rows: list[tuple[str | float | None, ...]] = []
        for station in sorted(in_rows, key=layout.__getitem__):
            today = space.leaving.get(station) or space.names(space.home[station])
            if station in moved or station in space.leaving:
                change = f"moves from {today[0]}"
            elif station in slides:
                change = f"slides {slides[station].wording}"
            elif today:
                change = "stays"
            else:
                change = "new" if space.has_homes else ""
            row, position = layout[station]
            rows.append((self.rows[row].name, position, space.stations[station], change))
        return Listing(("Row", "From its start", "Station", "Change"), rows, ("From its start",))

    def claims(self, after: Self) -> Claims:
        """A station takes its clearance too, and one that slides takes all that it passes over."""
        geometry, sliding = self.space.geometry, self.space.slides(after.layout)

        def taken(station: int, place: Place, passing: bool) -> tuple[float, float]:
            starts = [self.layout[station][1], after.layout[station][1]] if passing else [place[1]]
            return min(starts), max(starts) + geometry.width[station]

        def is_in_the_way(leaving: int, coming: int) -> bool:
            old, new = self.layout[leaving], after.layout[coming]
            low, high = taken(leaving, old, passing=leaving in sliding and coming not in sliding)
            new_low, new_high = taken(coming, new, passing=coming in sliding)
            return bool(
                old[0] == new[0]
                and max(low - new_high, new_low - high)
                < geometry.gap(leaving, coming) - geometry.slack
            )

        changing = self.space.changed(after.layout)
        pieces = [(i, j) for i, j in product(changing, repeat=2) if i != j and is_in_the_way(i, j)]
        return Claims.of_pairs(pieces, len(self.layout))._replace(together=self.space.banks)

    def traffic(self, flow: Array) -> WalkedWays | None:
        """Over the ground's cells, from the cell behind the middle of each front. None if those are too coarse."""
        ground, geometry = self.ground, self.space.geometry
        placed = [station for station, place in enumerate(self.layout) if place]
        if not placed or not flow[np.ix_(placed, placed)].any():
            return None
        cells, fronts = self._obstacles(), geometry.fronts(placed, [self.layout[i] for i in placed])
        inward = np.sign(fronts[:, 2:] - fronts[:, :2]) * (
            np.abs(fronts[:, 2:] - fronts[:, :2]) > geometry.floor.tolerance
        )
        behind = ground.cells_of(
            np.column_stack([np.zeros(len(placed)), fronts[:, :2] + 0.499 * ground.cell * inward])
        )
        doors = np.clip(np.rint(behind[:, 1:]).astype(int), 0, np.subtract(cells.shape, 1))
        doors, mark = np.unique(doors, axis=0, return_inverse=True)
        cells[tuple(doors.T)] = np.arange(1, len(doors) + 1)
        names, trips = tuple(map(str, range(len(doors)))), np.zeros((len(doors),) * 2)
        np.add.at(trips, np.ix_(mark.ravel(), mark.ravel()), flow[np.ix_(placed, placed)])
        measures = Measures(geometry.aisles.metric, ground.cell, None, 1.0, MeasureFrom.EDGE)
        found = walks((Floor("Floor", cells, names),), measures)
        on_cells, true = (
            found.distance[np.ix_(mark.ravel(), mark.ravel())],
            self.distance[np.ix_(placed, placed)],
        )
        if not np.allclose(on_cells, true, rtol=DETOUR, atol=CELLS_OFF * ground.cell):
            return None
        starts, ends, *rest = found.traffic(names, trips * ~np.eye(len(trips), dtype=bool))
        return WalkedWays(ground.points_of(starts), ground.points_of(ends), *rest)

    def _obstacles(self) -> Array:
        """A cell is a wall if its middle lies in a row or a wall, or outside the room."""
        ground, hall = self.ground, self.space.geometry.floor
        shape = [round(side / ground.cell) for side in ground.levels[0].bounds[:1:-1]]
        x = ground.points_of(np.outer(range(shape[1]), (0, 0, 1)))[:, 1]
        y = ground.points_of(np.outer(range(shape[0]), (0, 1, 0)))[:, 2]

        def inside(rect: Rect) -> Any:
            return np.ix_(
                (y >= rect.y) & (y <= rect.y + rect.height),
                (x >= rect.x) & (x <= rect.x + rect.width),
            )

        cells = np.full(shape, WALL, dtype=np.int16)
        cells[inside(hall.room or ground.levels[0].bounds)] = 0
        for rect in (*(row.rect for row in hall.rows), *hall.walls):
            cells[inside(rect)] = WALL
        return cells

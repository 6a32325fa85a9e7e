"""The plan of stations in rows: their footprints, captions and distances, and what moves take."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import permutations
from typing import TYPE_CHECKING, Self

import numpy as np

from qapcore.base import Array
from qapcore.geometry import Ground, Rect, Row
from qapcore.problem.claims import Claims
from qapcore.problem.layouts import placed_stations
from qapcore.problem.plan import Caption, Footprint, Listing, Plan, Room, WalkedWays
from qapcore.search import Place
from qapcore.spaces.rows.geometry import Stretch, place_at
from qapcore.spaces.rows.ground import traffic_over_cells

if TYPE_CHECKING:
    from qapcore.spaces.rows.model import RowsModel  # noqa: F401

# A door without a size is drawn so high, as a share of the floor's longer side.
DOOR_HEIGHT_SHARE = 1 / 24
DOOR_WIDTH_IN_HEIGHTS = 2.4
MAX_TARGETS_PER_STRETCH = 160


class RowsPlan(Plan["RowsModel"]):
    """One layout of stations in rows. Everything stands on level 0."""

    @property
    def ground(self) -> Ground:
        """The floor, with its walls, that the rows lie on."""
        return self.space.ground

    @property
    def rows(self) -> Sequence[Row]:
        """The rows, without the spots outside them."""
        return self.space.geometry.floor.rows

    @cached_property
    def outlines(self) -> list[list[Footprint]]:
        """For each station, its one rectangle at its true size, or none if it has no place."""
        geometry = self.space.geometry
        return [
            [Footprint(0, geometry.rect(station, place))] if place else []
            for station, place in enumerate(self.layout)
        ]

    @cached_property
    def footprints(self) -> list[list[Footprint]]:
        """The outlines as they are drawn, in which a door without a size is given one."""
        extent = self.space.geometry.floor.extent
        door_height = DOOR_HEIGHT_SHARE * max(extent.width, extent.height)
        door_width = DOOR_WIDTH_IN_HEIGHTS * door_height

        def drawn(rect: Rect) -> Footprint:
            width = rect.width if rect.width else door_width
            height = rect.height if rect.height else door_height
            return Footprint(0, rect.resized(width, height))

        return [[drawn(part.rect) for part in parts] for parts in self.outlines]

    @cached_property
    def captions(self) -> dict[int, Caption]:
        """The caption of each placed station. Of copies side by side, only the first has a text."""
        captions = {}
        for group in self._groups_side_by_side():
            caption = self._caption_of(group)
            captions[group[0]] = caption
            for station in group[1:]:
                captions[station] = Caption(None, caption.room)
        return captions

    def _groups_side_by_side(self) -> list[list[int]]:
        """Split the placed stations, in order of place, into runs of copies that stand together."""
        space, layout = self.space, self.layout
        groups: list[list[int]] = []
        for station in sorted(placed_stations(layout), key=layout.__getitem__):
            if groups:
                previous = groups[-1][-1]
                is_copy = space.originals[previous] == space.originals[station]
                if is_copy and space.is_together(layout, [previous, station]):
                    groups[-1].append(station)
                    continue
            groups.append([station])
        return groups

    def _caption_of(self, group: Sequence[int]) -> Caption:
        """Return the one caption for a station, or for copies that stand side by side.

        In a row, small text may reach into the clearance, and to the back of the row.
        """
        space = self.space
        first, last = group[0], group[-1]
        suffix = f" ×{len(group)}" if len(group) > 1 else space.name_suffixes[first]
        rect = self.footprints[first][0].rect.union(self.footprints[last][0].rect)
        place = self.layout[first]
        if not space.geometry.in_row(place):
            return Caption(suffix, rect, is_outside=True)
        row = self.rows[place[0]]
        clearance = float(space.geometry.clearance[first])
        low, high = row.span(rect.resized(rect.width + clearance, rect.height + clearance))
        return Caption(suffix, rect, spare=row.piece(low, high - low, row.depth))

    @cached_property
    def distance(self) -> Array:
        """The walk between the middles of fronts, station × station. It is 0 without a place."""
        return self.space.geometry.walks(self.layout)

    @cached_property
    def targets(self) -> list[Room]:
        """The free parts of the rows, in pieces at which the arrow keys stop with a station."""
        stretches = self.space.geometry.stretches(self.layout)
        return [target for stretch in stretches for target in self._targets_in(stretch)]

    def _targets_in(self, stretch: Stretch) -> list[Room]:
        """Divide a free stretch into pieces that are about square, with their middles as places.

        There are none if the neighbours' clearances take the whole stretch.
        """
        row = self.rows[stretch.row]
        free_length = stretch.high - stretch.low
        if free_length <= sum(self.space.geometry.end_clearances(stretch)):
            return []
        count = min(math.ceil(free_length / row.depth), MAX_TARGETS_PER_STRETCH)
        piece_length = free_length / count
        targets = []
        for number in range(count):
            start = stretch.low + number * free_length / count
            piece = Footprint(0, row.piece(start, piece_length, row.depth))
            middle = place_at(stretch.row, round(start + piece_length / 2, 1))
            targets.append(Room(row.name, [piece], place=middle))
        return targets

    def facing(self, station: int) -> tuple[float, float] | None:
        """Return the x and y of the direction that a station faces, or None if it is in no row."""
        place = self.layout[station]
        if not self.space.geometry.in_row(place):
            return None
        faces = self.rows[place[0]].faces
        return (faces.sign, 0) if faces.axis else (0, faces.sign)

    def place_at(self, level: int, point: tuple[float, float]) -> Place:
        """Return the row at a point and the position there, or an empty place outside the rows.

        The position is rounded to a tenth. It is meant for a station's middle, not its near side.
        """
        for number, row in enumerate(self.rows):
            if row.rect.contains(point):
                axis = row.faces.axis
                return place_at(number, round(point[axis] - row.rect[axis], 1))
        return ()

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
        """Work out which stations must leave before others can come, on the way to a new plan.

        A station takes its clearance too, and one that slides takes all that it passes over.
        The copies of a bank go together.
        """
        geometry = self.space.geometry
        sliding = self.space.slides(after.layout)

        def span(station: int, place: Place, is_swept: bool) -> tuple[float, float]:
            starts = [self.layout[station][1], after.layout[station][1]] if is_swept else [place[1]]
            return min(starts), max(starts) + geometry.width[station]

        def is_in_the_way(leaving: int, coming: int) -> bool:
            old, new = self.layout[leaving], after.layout[coming]
            old_low, old_high = span(leaving, old, leaving in sliding and coming not in sliding)
            new_low, new_high = span(coming, new, coming in sliding)
            gap = max(old_low - new_high, new_low - old_high)
            return bool(old[0] == new[0] and gap < geometry.gap(leaving, coming) - geometry.slack)

        changing = self.space.changed(after.layout)
        pairs = [pair for pair in permutations(changing, 2) if is_in_the_way(*pair)]
        return Claims.of_pairs(pairs, len(self.layout))._replace(together=self.space.banks)

    def traffic(self, flow: Array) -> WalkedWays | None:
        """Lay station × station trips along their ways over the ground's cells.

        A way starts at the cell behind the middle of a front. Returns None if the placed stations
        have no trips, or if the cells are too coarse for the aisles.
        """
        placed = placed_stations(self.layout)
        pairs = np.ix_(placed, placed)
        if not placed or not flow[pairs].any():
            return None
        geometry = self.space.geometry
        fronts = geometry.fronts(placed, [self.layout[station] for station in placed])
        return traffic_over_cells(self.ground, geometry, fronts, flow[pairs], self.distance[pairs])

"""The plan of blocks in a hall."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cached_property, reduce
from typing import TYPE_CHECKING

import numpy as np

from qapcore.base import Array
from qapcore.geometry import Ground, Level, Rect, RowsFloor, corners_of
from qapcore.problem.claims import Claims
from qapcore.problem.plan import Caption, Footprint, Listing, Plan
from qapcore.search import Place
from qapcore.spaces.hall.geometry import HallGeometry

if TYPE_CHECKING:
    from qapcore.spaces.hall.model import HallModel  # noqa: F401

# Of the hall's longer side: the margin, the room for a door's name, a wall, and a door.
MARGIN, NAME, THICKNESS, DOOR = 1 / 60, (1 / 5, 1 / 22), 1 / 130, 1 / 60


def _beside(
    geometry: HallGeometry, door: Place, width: float, height: float, away: float = 0.0
) -> Rect:
    """A rectangle so far outside the wall that a door is in. Above the door, if it is in none."""
    (x, y, *_), near = door, DOOR * geometry.side
    if x < near or x > geometry.width - near:
        return Rect(
            -away - width if x < near else geometry.width + away, y - height / 2, width, height
        )
    return Rect(x - width / 2, -away - height if y < near else y + away, width, height)


def _name_of_door(geometry: HallGeometry, door: Place) -> Rect:
    """Along its wall."""
    (along, across), near = (share * geometry.side for share in NAME), DOOR * geometry.side
    is_upright = door[0] < near or door[0] > geometry.width - near
    return _beside(
        geometry, door, across if is_upright else along, along if is_upright else across, away=near
    )


def ground_of(geometry: HallGeometry, doors: Iterable[Place], drawing: Level | None) -> Ground:
    """A drawing's walls have their doors."""
    room, margin = Rect(0.0, 0.0, geometry.width, geometry.depth), MARGIN * geometry.side
    names = (_name_of_door(geometry, door) for door in doors)
    bounds = reduce(
        Rect.union, names, room.resized(room.width + 2 * margin, room.height + 2 * margin)
    )
    walls = (
        drawing.walls
        if drawing
        else RowsFloor((), room=room).outer_walls(THICKNESS * geometry.side)
    )
    bounds = reduce(Rect.union, walls, bounds) if drawing else bounds
    return Ground([Level("Hall", bounds, walls=walls, origin=None, inside=room)])


class HallPlan(Plan["HallModel"]):
    @property
    def ground(self) -> Ground:
        return self.space.ground

    @cached_property
    def outlines(self) -> list[list[Footprint]]:
        return [[Footprint(0, Rect(*place))] if place else [] for place in self.layout]

    @cached_property
    def footprints(self) -> list[list[Footprint]]:
        """A door is drawn, though it has no size."""
        geometry, side = self.space.geometry, DOOR * self.space.geometry.side
        drawn = (
            (rect if rect.width else _beside(geometry, rect, side, side) for _, rect in own)
            for own in self.outlines
        )
        return [[Footprint(0, rect) for rect in own] for own in drawn]

    @cached_property
    def distance(self) -> Array:
        return self.space.geometry.walks(self.layout)

    @cached_property
    def gaps(self) -> Array:
        """From edge to edge, so all that touch a block are its neighbours. An aisle or a pillar is nobody's."""
        geometry, boxes = self.space.geometry, corners_of(self.layout)
        apart = np.maximum(
            np.maximum(boxes[:, None, :2] - boxes[:, 2:], boxes[:, :2] - boxes[:, None, 2:]), 0
        )
        gaps = np.maximum(apart.sum(axis=2), 10 * geometry.slack)
        solid = [station for station in self.space.fixtures if geometry.area[station]]
        gaps[solid] = gaps[:, solid] = geometry.width + geometry.depth
        return np.asarray(gaps)

    @cached_property
    def captions(self) -> dict[int, Caption]:
        geometry, captions = self.space.geometry, {}
        for station, place in enumerate(self.layout):
            if place and not place[2]:
                captions[station] = Caption(
                    self.space.stations[station], _name_of_door(geometry, place), True
                )
            elif place:
                captions[station] = Caption(
                    self.space.stations[station], Rect(*place), detail=geometry.rough_sides(place)
                )
        return captions

    def can_trade(self) -> Array:
        """Say, station × station, whether both are free to move."""
        is_movable = np.isin(range(len(self.layout)), self.space.movable)
        return np.outer(is_movable, is_movable)

    def listing(self, titles: Mapping[str, str | None]) -> Listing:
        """Tabulate each block's corner and sides, for those who mark the floor out."""
        space = self.space
        moved = set(space.moved(self.layout))
        rows: list[tuple[str | float | None, ...]] = []
        for station, (x, y, width, depth) in enumerate(self.layout):
            if station in moved:
                change = "moves"
            elif station in space.pinned:
                change = "fixed"
            elif space.home[station]:
                change = "stays"
            else:
                change = "new" if space.has_homes else ""
            sides = (width, depth) if width else (None, None)
            rows.append((space.stations[station], x, y, *sides, change))
        lengths = ("X", "Y", "Width", "Depth")
        return Listing(("Station", *lengths, "Change"), rows, lengths)

    def claims(self, after: HallPlan) -> Claims:
        count, geometry = len(self.layout), self.space.geometry
        overlaps = geometry.overlaps(corners_of((*self.layout, *after.layout)))[:count, count:]
        pairs = np.argwhere((overlaps > geometry.slack) & ~np.eye(count, dtype=bool))
        return Claims.of_pairs([(leaving, coming) for leaving, coming in pairs.tolist()], count)

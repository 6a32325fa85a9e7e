"""The plan of blocks in a hall: its walls, and each station's footprint and caption."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from qapcore.base import Array
from qapcore.geometry import Ground, Level, Rect, RowsFloor, corners_of
from qapcore.geometry.rectangles import box_gaps
from qapcore.problem.claims import Claims
from qapcore.problem.plan import Caption, Footprint, Listing, Plan
from qapcore.search import Place
from qapcore.spaces.hall.geometry import HallGeometry

if TYPE_CHECKING:
    from qapcore.spaces.hall.model import HallModel  # noqa: F401

# Sizes on the plan, as shares of the hall's longer side.
MARGIN = 1 / 60
WALL_THICKNESS = 1 / 130
DOOR_SIZE = 1 / 60  # a door that is nearer to a wall than this counts as in that wall
DOOR_CAPTION_LENGTH = 1 / 5
DOOR_CAPTION_HEIGHT = 1 / 22
# Blocks that touch have a gap of this many times the tolerance for lengths, so all of them tie.
TOUCHING_GAP_IN_SLACKS = 10


def _is_in_side_wall(geometry: HallGeometry, door: Place) -> bool:
    """Say whether a door is in the hall's left or right wall."""
    reach = DOOR_SIZE * geometry.side
    return door[0] < reach or door[0] > geometry.width - reach


def _rect_outside_door(
    geometry: HallGeometry, door: Place, width: float, height: float, distance: float = 0.0
) -> Rect:
    """Return a rectangle of this size in front of a door, `distance` outside the door's wall.

    For a door that is in no wall, the rectangle lies that far above the door.
    """
    x, y = door[:2]
    reach = DOOR_SIZE * geometry.side
    if _is_in_side_wall(geometry, door):
        left = -distance - width if x < reach else geometry.width + distance
        return Rect(left, y - height / 2, width, height)
    bottom = -distance - height if y < reach else y + distance
    return Rect(x - width / 2, bottom, width, height)


def _door_caption_rect(geometry: HallGeometry, door: Place) -> Rect:
    """Return the room for a door's name, which runs along the outside of the door's wall."""
    width = DOOR_CAPTION_LENGTH * geometry.side
    height = DOOR_CAPTION_HEIGHT * geometry.side
    if _is_in_side_wall(geometry, door):
        width, height = height, width
    return _rect_outside_door(geometry, door, width, height, distance=DOOR_SIZE * geometry.side)


def ground_of(geometry: HallGeometry, doors: Iterable[Place], drawing: Level | None) -> Ground:
    """Return the ground of a hall: one level with its walls, and room around it for doors' names.

    The walls are those of the `drawing` with their openings, or four plain ones if there is none.
    """
    room = Rect(0.0, 0.0, geometry.width, geometry.depth)
    margin = MARGIN * geometry.side
    bounds = room.resized(room.width + 2 * margin, room.height + 2 * margin)
    for door in doors:
        bounds = bounds.union(_door_caption_rect(geometry, door))
    if drawing:
        walls = drawing.walls
        for wall in walls:
            bounds = bounds.union(wall)
    else:
        walls = RowsFloor((), room=room).outer_walls(WALL_THICKNESS * geometry.side)
    return Ground([Level("Hall", bounds, walls=walls, origin=None, inside=room)])


class HallPlan(Plan["HallModel"]):
    """A layout of blocks in an open hall."""

    @property
    def ground(self) -> Ground:
        """The hall with its walls."""
        return self.space.ground

    @cached_property
    def outlines(self) -> list[list[Footprint]]:
        """Each station's true rectangle, which has no size for a door. Empty without a place."""
        return [[Footprint(0, Rect(*place))] if place else [] for place in self.layout]

    @cached_property
    def footprints(self) -> list[list[Footprint]]:
        """Each station's rectangle as it is drawn. A door is a small square outside its wall."""
        geometry = self.space.geometry
        door_size = DOOR_SIZE * geometry.side

        def drawn(place: Place) -> Rect:
            if place[2]:
                return Rect(*place)
            return _rect_outside_door(geometry, place, door_size, door_size)

        return [[Footprint(0, drawn(place))] if place else [] for place in self.layout]

    @cached_property
    def distance(self) -> Array:
        """The distances between centres, station × station."""
        return self.space.geometry.centre_distances(self.layout)

    @cached_property
    def gaps(self) -> Array:
        """The distances from edge to edge, so that all that touch a block are its neighbours.

        An aisle or a pillar is nobody's neighbour, so it counts as far from everything.
        """
        geometry = self.space.geometry
        boxes = corners_of(self.layout)
        axis_gaps = np.maximum(box_gaps(boxes[:, None], boxes), 0)
        gaps = np.maximum(axis_gaps.sum(axis=2), TOUCHING_GAP_IN_SLACKS * geometry.slack)
        obstacles = [station for station in self.space.fixtures if geometry.area[station]]
        gaps[obstacles] = gaps[:, obstacles] = geometry.width + geometry.depth
        return np.asarray(gaps)

    @cached_property
    def captions(self) -> dict[int, Caption]:
        """The placed stations' captions: a block's name and sides, or a door's name outside."""
        geometry = self.space.geometry
        captions = {}
        for station, place in enumerate(self.layout):
            if not place:
                continue
            suffix = self.space.name_suffixes[station]
            if place[2]:
                sides = geometry.format_rounded_sides(place)
                captions[station] = Caption(suffix, Rect(*place), detail=sides)
            else:
                room = _door_caption_rect(geometry, place)
                captions[station] = Caption(suffix, room, is_outside=True)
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
        """Work out which blocks must leave before others can come, on the way to a new plan.

        One block waits for another wherever its new rectangle overlaps the other's old one.
        """
        count = len(self.layout)
        old_and_new = corners_of((*self.layout, *after.layout))
        is_in_the_way = self.space.geometry.overlapping(old_and_new)[:count, count:]
        np.fill_diagonal(is_in_the_way, False)
        pairs = [(leaving, coming) for leaving, coming in np.argwhere(is_in_the_way).tolist()]
        return Claims.of_pairs(pairs, count)

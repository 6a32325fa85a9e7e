"""The plan of blocks in a hall."""

from collections.abc import Iterable
from functools import cached_property, reduce

import numpy as np

from qapcore.base import Array
from qapcore.geometry import Ground, Hall, Level, Rect, corners_of
from qapcore.problem.plan import Caption, Claims, Footprint, Plan
from qapcore.search import Place
from qapcore.spaces.hall.problem import Shaping
from qapcore.spaces.hall.space import Space

# Of the hall's longer side: the margin, the room for a door's name, a wall, and a door.
MARGIN, NAME, THICKNESS, DOOR = 1 / 60, (1 / 5, 1 / 22), 1 / 130, 1 / 60


def _beside(space: Space, door: Place, width: float, height: float, away: float = 0.0) -> Rect:
    """A rectangle so far outside the wall that a door is in. Above the door, if it is in none."""
    (x, y, *_), near = door, DOOR * space.side
    if x < near or x > space.width - near:
        return Rect(
            -away - width if x < near else space.width + away, y - height / 2, width, height
        )
    return Rect(x - width / 2, -away - height if y < near else y + away, width, height)


def _name_of_door(space: Space, door: Place) -> Rect:
    """Along its wall."""
    (along, across), near = (share * space.side for share in NAME), DOOR * space.side
    is_upright = door[0] < near or door[0] > space.width - near
    return _beside(
        space, door, across if is_upright else along, along if is_upright else across, away=near
    )


def ground_of(space: Space, doors: Iterable[Place], drawing: Level | None) -> Ground:
    """A drawing's walls have their doors."""
    room, margin = Rect(0.0, 0.0, space.width, space.depth), MARGIN * space.side
    names = (_name_of_door(space, door) for door in doors)
    bounds = reduce(
        Rect.around, names, room.resized(room.width + 2 * margin, room.height + 2 * margin)
    )
    walls = drawing.walls if drawing else Hall((), room=room).outer_walls(THICKNESS * space.side)
    bounds = reduce(Rect.around, walls, bounds) if drawing else bounds
    return Ground([Level("Hall", bounds, walls=walls, origin=None, inside=room)])


class BlocksPlan(Plan[Shaping]):
    @property
    def ground(self) -> Ground:
        return self.problem.ground

    @cached_property
    def outlines(self) -> list[list[Footprint]]:
        return [[Footprint(0, Rect(*place))] if place else [] for place in self.layout]

    @cached_property
    def footprints(self) -> list[list[Footprint]]:
        """A door is drawn, though it has no size."""
        space, side = self.problem.space, DOOR * self.problem.space.side
        drawn = (
            (rect if rect.width else _beside(space, rect, side, side) for _, rect in own)
            for own in self.outlines
        )
        return [[Footprint(0, rect) for rect in own] for own in drawn]

    @cached_property
    def distance(self) -> Array:
        return self.problem.space.walks(self.layout)

    @cached_property
    def gaps(self) -> Array:
        """From edge to edge, so all that touch a block are its neighbours. An aisle or a pillar is nobody's."""
        space, boxes = self.problem.space, corners_of(self.layout)
        apart = np.maximum(
            np.maximum(boxes[:, None, :2] - boxes[:, 2:], boxes[:, :2] - boxes[:, None, 2:]), 0
        )
        gaps = np.maximum(apart.sum(axis=2), 10 * space.slack)
        solid = [station for station in self.problem.fixtures if space.area[station]]
        gaps[solid] = gaps[:, solid] = space.width + space.depth
        return np.asarray(gaps)

    @cached_property
    def captions(self) -> dict[int, Caption]:
        space, captions = self.problem.space, {}
        for station, place in enumerate(self.layout):
            if place and not place[2]:
                captions[station] = Caption(
                    self.problem.stations[station], _name_of_door(space, place), True
                )
            elif place:
                captions[station] = Caption(
                    self.problem.stations[station], Rect(*place), detail=space.rough_sides(place)
                )
        return captions

    def trades(self) -> tuple[Array, Array]:
        is_free = np.isin(range(len(self.layout)), self.problem.free)
        return np.zeros(self.distance.shape), np.outer(is_free, is_free)

    def claims(self, after: "BlocksPlan") -> Claims:
        count, space = len(self.layout), self.problem.space
        overlaps = space.overlaps(corners_of((*self.layout, *after.layout)))[:count, count:]
        pairs = np.argwhere((overlaps > space.slack) & ~np.eye(count, dtype=bool))
        return Claims.of_pairs([(leaving, coming) for leaving, coming in pairs.tolist()], count)

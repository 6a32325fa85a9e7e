"""The rooms of a traced floor that people walk through, as a real building has some."""

from collections import deque
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.geometry.drawn import AISLE, WALL, Floor
from qapcore.geometry.traced.indoors import indoors

# A room is a hall if it has at least this many exits, and walls make this share of its sides.
MIN_EXITS_OF_HALL = 3
MIN_WALLED_SHARE_OF_HALL = 0.5

_WALLS = 0  # the number of the region that all the walls make


class _Regions(NamedTuple):
    """A floor as a graph of numbered regions.

    The walls are region 0. The rooms follow, with the numbers of their marks. Then come the
    connected pieces of aisle indoors, and last those outdoors.
    """

    room_count: int
    indoor_aisles: range
    outdoor_aisles: range
    cell_counts: Array  # for each region
    shared_sides: Any  # sparse, region × region: the number of cells' sides between the two
    neighbours: list[set[int]]  # for each region: those that it touches, but for the walls

    def connected_rooms(self) -> set[int]:
        """Return the largest set of rooms that no wall parts from each other.

        Rooms are given by their region numbers, and may be joined through aisles or other rooms.
        """
        from scipy.sparse import csgraph

        _, components = csgraph.connected_components(self.shared_sides[1:, 1:], directed=False)
        room_components = components[: self.room_count]
        largest = np.bincount(room_components).argmax()
        return set((np.flatnonzero(room_components == largest) + 1).tolist())

    def exit_count(self, room: int) -> int:
        """Count the regions that a room leads to. A piece of aisle that is a dead end is none."""
        return sum(
            neighbour <= self.room_count or len(self.neighbours[neighbour]) > 1
            for neighbour in self.neighbours[room]
        )

    def walled(self) -> Array:
        """Say for each region whether walls make enough of its sides for it to be a hall."""
        wall_sides = self.shared_sides[[_WALLS]].toarray()[0]
        return np.asarray(wall_sides >= MIN_WALLED_SHARE_OF_HALL * self.shared_sides.sum(axis=1))

    def connects(self, rooms: set[int], walkable: set[int]) -> bool:
        """Say whether one connected group of walkable regions includes or touches every room.

        Both sets hold region numbers, and `rooms` must not be empty.
        """
        first_room = min(rooms)
        for start in (self.neighbours[first_room] | {first_room}) & walkable:
            reached = {start}
            queue = deque([start])
            while queue:
                newly_reached = self.neighbours[queue.popleft()] - reached
                reached |= newly_reached
                queue.extend(newly_reached & walkable)
            if rooms <= reached:
                return True
        return False


@lru_cache(maxsize=16)
def passages(floor: Floor) -> frozenset[str]:
    """Return the names of the rooms that people may walk through; none unless the floor is traced.

    These are the halls, and as few other rooms as let everyone reach every room. Large rooms are
    preferred to small ones, and any room is preferred to a walk outdoors.
    """
    if floor.survey is None or len(floor.marks) < 2:
        return frozenset()
    regions = _regions_of(floor, floor.survey.cell)
    rooms = regions.connected_rooms()
    is_walled = regions.walled()
    exits = {room: regions.exit_count(room) for room in rooms}
    halls = {room for room in rooms if exits[room] >= MIN_EXITS_OF_HALL and is_walled[room]}
    links = {room for room in rooms if floor.marks[room - 1] in floor.links}
    walkable = halls | links | set(regions.indoor_aisles)

    other_rooms = rooms - walkable
    if other_rooms and len(rooms) > 2 and not regions.connects(rooms, walkable):
        through_rooms = [room for room in other_rooms if exits[room] > 1]
        through_rooms.sort(key=lambda room: (regions.cell_counts[room], room))
        # Open all the candidates, then close each that is not needed, the least wanted first.
        candidates = [*regions.outdoor_aisles, *through_rooms]
        walkable.update(candidates)
        for region in candidates:
            if regions.connects(rooms, walkable - {region}):
                walkable.remove(region)
    return frozenset(floor.marks[room - 1] for room in walkable & rooms) - floor.links


def _regions_of(floor: Floor, cell: float) -> _Regions:
    """Divide a floor into regions, and find which touch. `cell` is a cell's side in metres."""
    from scipy import ndimage

    is_wall = floor.cells == WALL
    is_aisle = floor.cells == AISLE
    is_indoors = indoors(is_wall, cell)
    indoor_pieces, indoor_count = ndimage.label(is_aisle & is_indoors)
    outdoor_pieces, outdoor_count = ndimage.label(is_aisle & ~is_indoors)

    room_count = len(floor.marks)
    last_indoor = room_count + indoor_count
    region_count = last_indoor + outdoor_count + 1
    region = np.select(
        [is_wall, indoor_pieces > 0, outdoor_pieces > 0],
        [_WALLS, indoor_pieces + room_count, outdoor_pieces + last_indoor],
        default=floor.cells,
    ).astype(np.int64)

    shared_sides = _count_shared_sides(region, region_count)
    touching = np.split(shared_sides.indices, shared_sides.indptr[1:-1])
    return _Regions(
        room_count,
        indoor_aisles=range(room_count + 1, last_indoor + 1),
        outdoor_aisles=range(last_indoor + 1, region_count),
        cell_counts=np.bincount(region.ravel(), minlength=region_count),
        shared_sides=shared_sides,
        neighbours=[set(others.tolist()) - {_WALLS} for others in touching],
    )


def _count_shared_sides(region: Array, region_count: int) -> Any:
    """Count the cells' sides between each two regions, as a symmetric sparse matrix.

    `region` holds the number of each cell's region.
    """
    from scipy.sparse import coo_array

    first = np.concatenate([region[1:].ravel(), region[:, 1:].ravel()])
    second = np.concatenate([region[:-1].ravel(), region[:, :-1].ravel()])
    differ = first != second
    counts = coo_array(
        (np.ones(differ.sum()), (first[differ], second[differ])),
        shape=(region_count, region_count),
    ).tocsr()
    return counts + counts.T

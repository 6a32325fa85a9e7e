"""The rooms of a traced floor that people walk through. A real building has some that lead to others."""

from collections import deque
from functools import lru_cache

import numpy as np

from qapcore.geometry.drawn import AISLE, WALL, Floor
from qapcore.geometry.traced.indoors import indoors

# A room with ways to so many different places is a hall, if walls make at least this share of its sides.
HUB, WALLED = 3, 0.5


def _joins_all(rooms: set[int], open_places: set[int], neighbours: list[set[int]]) -> bool:
    """Is there one stretch of open places that every room lies in or on?"""
    for start in (neighbours[first := min(rooms)] | {first}) & open_places:
        seen, waiting = {start}, deque([start])
        while waiting:
            new = neighbours[waiting.popleft()] - seen
            seen |= new
            waiting.extend(new & open_places)
        if rooms <= seen:
            return True
    return False


@lru_cache(maxsize=16)
def passages(floor: Floor) -> frozenset[str]:
    """The halls, and as few others as let everyone reach every room, indoors if they can. Large ones first."""
    if floor.survey is None or not floor.marks[1:]:
        return frozenset()
    from scipy import ndimage
    from scipy.sparse import coo_array, csgraph

    # Places are numbered: 0 for walls, then the rooms, then the pieces of aisle indoors, then those outdoors.
    count, is_aisle, inside = (
        len(floor.marks),
        floor.cells == AISLE,
        indoors(floor.cells == WALL, floor.survey.cell),
    )
    (aisles, within), (yards, outside) = (
        ndimage.label(is_aisle & inside),
        ndimage.label(is_aisle & ~inside),
    )
    aisles, pieces = np.where(yards > 0, yards + within, aisles), within + outside
    place = np.where(
        floor.cells == WALL, 0, np.where(aisles > 0, aisles + count, floor.cells)
    ).astype(np.int64)
    one, other = np.hstack([[own[1:].ravel(), own[:-1].ravel()] for own in (place, place.T)])
    differ, size = one != other, count + pieces + 1
    sides = coo_array(
        (np.ones(differ.sum()), (one[differ], other[differ])), shape=(size, size)
    ).tocsr()
    sides = sides + sides.T
    neighbours = [
        {*sides.indices[sides.indptr[at] : sides.indptr[at + 1]].tolist()} - {0}
        for at in range(size)
    ]
    part = csgraph.connected_components(sides[1:, 1:], directed=False)[1][:count]
    rooms = {*(np.flatnonzero(part == np.bincount(part).argmax()) + 1).tolist()}
    is_walled, cells = (
        sides[[0]].toarray()[0] >= WALLED * sides.sum(axis=1),
        np.bincount(place.ravel(), minlength=size),
    )
    # A dead end is no way to anywhere.
    ways = {
        at: sum(other <= count or len(neighbours[other]) > 1 for other in neighbours[at])
        for at in rooms
    }
    kept = {
        at
        for at in rooms
        if (ways[at] >= HUB and is_walled[at]) or floor.marks[at - 1] in floor.links
    }
    open_places, outdoors = (
        kept | {*range(count + 1, count + within + 1)},
        [*range(count + within + 1, size)],
    )
    if rooms - kept and len(rooms) > 2 and not _joins_all(rooms, open_places, neighbours):
        through = sorted(
            (at for at in rooms - kept if ways[at] > 1), key=lambda at: (cells[at], at)
        )
        open_places |= {*outdoors, *through}
        for at in (*outdoors, *through):
            if _joins_all(rooms, open_places - {at}, neighbours):
                open_places.remove(at)
    return frozenset(floor.marks[at - 1] for at in open_places & rooms) - floor.links

"""Rooms of a drawing that has names but no outlines: what the walls enclose once their doors are shut."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from qapcore.base import Array
from qapcore.geometry.traced.lines import NO_LINES, directions, lengths
from qapcore.geometry.traced.nearby import Nearby
from qapcore.tracing.cells import SHORT, Grid, wall_cells
from qapcore.tracing.rooms import ALIKE, AROUND_TAG, Label, Room

# In metres and m².
NARROWEST_GAP, SINGLE_DOOR, WIDEST_GAP, SMALLEST_ROOM = 0.3, 1.25, 2.1, 1.2
# How many times as large a room may be with what lies beyond its waist.
BEYOND_WAIST = 2.2
# A space with so many names is none of them.
OPEN_PLAN = 3
# How far a door's line is drawn on, to be sure that it meets its wall.
INTO_WALL = 0.15


def _across_gaps(walls: Array) -> Array:
    """Lines from each end of a wall straight on to the next wall, where that is about a door away."""
    long = walls[lengths(walls) > SHORT / 2]
    ends = np.concatenate([long, long[:, ::-1]])
    ways = directions(ends)[:, None]
    gaps = (
        Nearby(walls).sight(ends[:, 1:] + ways * [[NARROWEST_GAP / 10], [WIDEST_GAP]])
        + NARROWEST_GAP / 10
    )
    is_gap = (gaps > NARROWEST_GAP) & (gaps < np.inf)
    return np.asarray(ends[is_gap, 1:] + ways[is_gap] * gaps[is_gap, None, None] * [[0], [1]])


def _pieces(lines: Array, grid: Grid) -> Array:
    """Numbered from 1. What reaches the edge lies outside, and is 0 like the walls."""
    from scipy import ndimage

    pieces, _ = ndimage.label(~wall_cells(lines, NO_LINES, grid))
    return np.where(
        np.isin(pieces, [*pieces[[0, -1]].ravel(), *pieces[:, [0, -1]].ravel()]), 0, pieces
    )


def _names_apart(labels: Sequence[Label]) -> int:
    """How many of the largest texts stand well away from each other."""
    tallest, apart = max(label.height for label in labels), list[Array]()
    for label in (label for label in labels if label.height >= tallest * (1 - ALIKE)):
        apart += [label.at] * all(
            np.hypot(*(label.at - other)) > WIDEST_GAP for other in apart[:OPEN_PLAN]
        )
    return len(apart)


def _enclosed_rooms(
    walls: Array, doorways: Array, labels: Sequence[Label], grid: Grid
) -> list[Room]:
    """A wide gap may be a double door, or only the waist of a room. It is a waist if little lies beyond, unnamed."""
    from scipy import ndimage

    if not (labels := [label for label in labels if label.text[1:]]) or not len(walls):
        return []
    shut = np.concatenate(
        [walls, doorways + directions(doorways)[:, None] * [[-INTO_WALL], [INTO_WALL]]]
    )
    gaps, spots = _across_gaps(shut), grid.at(np.array([label.at for label in labels]))
    tight, loose = (
        _pieces(np.concatenate([shut, own]), grid)
        for own in (gaps, gaps[lengths(gaps) < SINGLE_DOOR])
    )
    held = defaultdict[tuple[int, int], list[Label]](list)
    for label, piece, wider in zip(
        labels, tight[spots].tolist(), loose[spots].tolist(), strict=True
    ):
        if piece:
            held[piece, wider].append(label)
    shared, rooms = Counter(wider for _, wider in held), []
    sizes, wider_sizes = (np.bincount(own.ravel()) for own in (tight, loose))
    boxes, wider_boxes = map(ndimage.find_objects, (tight, loose))
    for (piece, wider), own in held.items():
        is_one = wider and shared[wider] == 1 and wider_sizes[wider] <= BEYOND_WAIST * sizes[piece]
        where = wider_boxes[wider - 1] if is_one else boxes[piece - 1]
        cells = loose[where] == wider if is_one else tight[where] == piece
        # On average, a room reaches half a cell into the cells of its walls.
        edges = sum(np.diff(np.pad(cells, 1), axis=axis).sum() for axis in range(2))
        if (area := float((cells.sum() + edges / 2 + 1) * grid.cell**2)) >= SMALLEST_ROOM:
            rooms.append(
                Room(own, area, cells=(where, cells), is_open_floor=_names_apart(own) >= OPEN_PLAN)
            )
    return rooms


def with_enclosed(
    outlined: list[Room], walls: Array, doorways: Array, labels: Sequence[Label], grid: Grid
) -> list[Room]:
    """Outlines on a layer of rooms are the rooms. Others may be a few desks, or the building's footprint."""
    if any(room.is_sure for room in outlined) and not any(room.may_be_tag for room in outlined):
        return outlined
    enclosed = _enclosed_rooms(walls, doorways, labels, grid)
    lies_in = {id(label): room for room in enclosed for label in room.labels}

    def untagged(room: Room) -> Room:
        around = lies_in.get(id(room.labels[0]), room)
        is_tag = (
            room.may_be_tag
            and len(around.labels) == len(room.labels)
            and around.area > AROUND_TAG * room.area
        )
        return around if is_tag else room

    outlined = list(map(untagged, outlined))
    if any(room.is_sure for room in outlined):
        return outlined
    single = [
        room
        for room in outlined
        if len({lies_in.get(id(label)) for label in room.labels} - {None}) <= 1
    ]
    taken = {lies_in.get(id(label)) for room in single for label in room.labels}
    more = [room for room in enclosed if room not in taken]
    return single + more if len(more) > len(single) else single

"""A ground for locations that are only points, or only rows of a table of distances."""

import math
from collections.abc import Sequence

import numpy as np

from qapcore.base import SLACK, Array
from qapcore.geometry.drawn import floor_levels
from qapcore.geometry.ground import Ground, Level
from qapcore.geometry.points import Location, Stairs
from qapcore.geometry.rectangles import Rect

# Boxes that cover less of the floor than this are too small to label, so the locations are spread over a grid.
LEAST_COVER = 0.06
# A schematic that is flatter than this is stretched, which makes room for the flows between its rows.
FLATTEST = 0.35
MOST_TO_MATCH = 300
SHORT_FLOOR_NAME = 2
# Against a location's box.
STAIRS_SIZE = 0.45
# The width over the depth of a room that has only an area.
ROOM_SHAPE = 1.8


def clear_box(groups: list[Array]) -> tuple[float, float]:
    """The largest width and height of a box around every point such that no two in one group overlap."""
    gaps = [np.abs(points[:, None] - points)[np.triu_indices(len(points), 1)] for points in groups]
    across, along = np.concatenate(gaps).T
    if not len(across):
        return 1.5, 1.0
    heights = {
        shape: float(np.maximum(across / shape, along).min())
        for shape in (1.5, 4 / 3, 1.0, 2.0, 0.8)
    }
    shape = max(heights, key=lambda shape: round(shape**1.1 * heights[shape] ** 2, 12))
    return shape * heights[shape], heights[shape]


def _scaled_out(distance: Array) -> Array:
    """Classical multidimensional scaling (Torgerson, 1952)."""
    from scipy.linalg import eigh

    size = len(distance)
    if size <= 2:
        return np.column_stack([np.arange(size), np.zeros(size)])
    squares = ((distance + distance.T) / (distance.max() or 1.0)) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    values, vectors = eigh(-centred / 2, subset_by_index=[size - 2, size - 1])
    points = vectors[:, ::-1] * np.sqrt(np.maximum(values[::-1], 0))
    return np.asarray(points * np.where(points[0] > 0, -1, 1))


def _on_grid(points: Array) -> Array:
    """Each point at its own spot of a grid, moved as little as can be."""
    from scipy.optimize import linear_sum_assignment

    columns = math.ceil(math.sqrt(len(points)))
    rows = math.ceil(len(points) / columns)
    if len(points) > MOST_TO_MATCH:
        order = np.argsort(points[:, 0], kind="stable").argsort() // rows
        within = np.lexsort((points[:, 1], order)).argsort() % rows
        return np.column_stack([1.5 * order, within])
    spots = np.indices((columns, rows)).reshape(2, -1).T
    spread = (
        (points - points.min(axis=0))
        / np.maximum(np.ptp(points, axis=0), 1e-12)
        * (columns - 1, rows - 1)
    )
    return np.asarray(
        spots[linear_sum_assignment(((spread[:, None] - spots) ** 2).sum(axis=2))[1]] * (1.5, 1.0)
    )


def _true_sizes(places: Sequence[Location], points: Array, square: float) -> Array | None:
    """A room that has only an area is as wide as its neighbours allow, for its name. None if any two would overlap."""
    apart, sizes = np.abs(points[:, None] - points), []
    for place, (across, along) in zip(places, apart.transpose(0, 2, 1), strict=True):
        if not (area := square * (place.area or 0)) and not (place.width and place.depth):
            return None
        width = min(math.sqrt(ROOM_SHAPE * area), 0.95 * across[across > along].min(initial=np.inf))
        sizes.append(
            (place.width, place.depth) if place.width and place.depth else (width, area / width)
        )
    overlap = ((np.array(sizes)[:, None] + sizes) / 2 * (1 - SLACK) > apart).all(axis=2)
    return None if overlap.sum() > len(places) else np.array(sizes)


def point_ground(
    places: Sequence[Location],
    distance: Array,
    tabled: bool,
    filled: tuple[float, float],
    stairs: Sequence[Stairs],
    square: float = 1.0,
) -> Ground:
    """Each location gets a box of its true size, or else the share `filled` of the width and height that are free
    around it. A unit of area is so many times the `square` of a unit of length.

    Beside a table of distances, which `tabled` says that there is, X and Y only say roughly where things are.
    """
    levels = floor_levels(place.floor for place in places)
    floors = sorted(levels, key=levels.__getitem__)
    members = [[at for at, place in enumerate(places) if place.floor == floor] for floor in floors]
    # Until the boxes are made, y runs down from a corner.
    corner = np.zeros(2)
    if measured := all(place.x is not None and place.y is not None for place in places):
        points = np.array([(place.x, place.y) for place in places], dtype=float) * (1, -1)
        corner = points.min(axis=0)
        groups = [points[own] - corner for own in members]
    else:
        groups = [_scaled_out(distance[np.ix_(own, own)]) for own in members]
    box = clear_box(groups)
    extent = np.max([group.max(axis=0) for group in groups], axis=0) + box
    if not measured or max(map(len, members)) * box[0] * box[1] <= LEAST_COVER * extent.prod():
        measured, groups = False, [_on_grid(group) for group in groups]
        box = clear_box(groups)
        extent = np.max([group.max(axis=0) for group in groups], axis=0) + box
    to_scale = measured and not tabled
    if not to_scale and len(floors) == 1 and extent[1] > box[1]:
        stretch = np.clip((extent[0] * FLATTEST - box[1]) / (extent[1] - box[1]), 1, 3)
        groups, extent = [groups[0] * (1, stretch)], (extent - box) * (1, stretch) + box

    def around(point: Array, size: Array) -> Rect:
        return Rect(*((point + corner) * (1, -1) - size / 2).tolist(), *size.tolist())

    found, bounds, size = [], around((extent - box) / 2, extent), np.multiply(box, filled)
    links = {
        one.name: [Rect(one.x, one.y, 0, 0).resized(*size * STAIRS_SIZE)]
        for one in stairs
        if to_scale
    }
    links = {
        name: rects for name, rects in links.items() if all(name != place.name for place in places)
    }
    for (rect,) in links.values():
        bounds = bounds.around(rect)
    true = [
        _true_sizes([places[at] for at in own], group, square)
        if to_scale and len(own) <= MOST_TO_MATCH
        else None
        for own, group in zip(members, groups, strict=True)
    ]
    known = [own for own in true if own is not None]
    is_true = (
        len(known) == len(true)
        and min(own.prod(axis=1).sum() for own in known) > LEAST_COVER * extent.prod()
    )
    sizes = known if is_true else [np.tile(size, (len(own), 1)) for own in members]
    boxes = [list(map(around, group, own)) for group, own in zip(groups, sizes, strict=True)]
    for rect in (rect for rects in boxes for rect in rects if is_true):
        bounds = bounds.around(rect)
    for floor, own, rects in zip(floors, members, boxes, strict=True):
        marks = {places[at].name: [rect] for at, rect in zip(own, rects, strict=True)}
        name = f"Floor {floor}" if floor and len(floor) <= SHORT_FLOOR_NAME else floor or ""
        found.append(Level(name, bounds, marks | links, frozenset(links), floor=floor))
    return Ground(found, to_scale, pitch=box[0])

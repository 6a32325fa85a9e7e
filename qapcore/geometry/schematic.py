"""A ground for locations that are only points, or only rows of a table of distances."""

import math
from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from qapcore.base import SLACK, Array
from qapcore.geometry.drawn import floor_levels
from qapcore.geometry.ground import Ground, Level
from qapcore.geometry.points import Location, Stairs
from qapcore.geometry.rectangles import Rect, boxes_overlap

# Boxes that cover less than this share of the floor are too small to label.
MIN_COVERED_SHARE = 0.06
# A schematic whose height over its width is below this is stretched, by at most MAX_STRETCH. That
# makes room for the flows between its rows.
MIN_HEIGHT_TO_WIDTH = 0.35
MAX_STRETCH = 3
# On a floor with more locations, the work that compares all pairs of them is left out.
MAX_LOCATIONS_TO_COMPARE = 300
# A floor's name of up to this many characters gets the word "Floor" before it.
SHORT_FLOOR_NAME = 2
# The size of the box for stairs, as a share of a location's box.
STAIRS_SIZE = 0.45

# An aspect is a width over a height.
BOX_ASPECTS = (1.5, 4 / 3, 1.0, 2.0, 0.8)  # tried for the locations' boxes, in order of preference
GRID_ASPECT = 1.5
ROOM_ASPECT = 1.8  # for a room that has only an area
# Such a room is no wider than this share of the distance to the next room at its side.
MAX_SHARE_OF_SPACING = 0.95


class _Arrangement(NamedTuple):
    """Where the locations are drawn, with y running down from the top left."""

    points: list[Array]  # for each floor: the centres of its locations
    box: tuple[float, float]  # the width and height that are free around every centre
    extent: Array  # the width and height that hold all the boxes

    @classmethod
    def of(cls, points: list[Array]) -> "_Arrangement":
        """Return the arrangement of each floor's points, with the largest boxes that fit."""
        box = clear_box(points)
        extent = np.max([on_floor.max(axis=0) for on_floor in points], axis=0) + box
        return cls(points, box, extent)

    @property
    def is_too_sparse(self) -> bool:
        """Whether the boxes cover too little of even the fullest floor to be labelled."""
        covered = max(map(len, self.points)) * self.box[0] * self.box[1]
        return bool(covered <= MIN_COVERED_SHARE * self.extent.prod())

    def stretched(self) -> "_Arrangement":
        """Return the arrangement with its rows further apart, if it is a single, flat floor.

        Only y is scaled, by at most MAX_STRETCH, to bring the height towards MIN_HEIGHT_TO_WIDTH
        of the width. The boxes keep their size.
        """
        width, height = self.extent
        box_height = self.box[1]
        if len(self.points) != 1 or height <= box_height:
            return self
        wanted = (width * MIN_HEIGHT_TO_WIDTH - box_height) / (height - box_height)
        scale = (1, np.clip(wanted, 1, MAX_STRETCH))
        extent = (self.extent - self.box) * scale + self.box
        return _Arrangement([self.points[0] * scale], self.box, extent)


def point_ground(
    places: Sequence[Location],
    distance: Array,
    tabled: bool,
    filled: tuple[float, float],
    stairs: Sequence[Stairs],
    square: float = 1.0,
) -> Ground:
    """Return a ground with a box for each location, where no floor is drawn.

    Locations are drawn at their X and Y, at their true sizes if those are known and fit. Without
    X and Y, or if the boxes would be tiny, the locations are spread over a grid.

    `distance` is location × location, and arranges locations that have no X and Y.
    `tabled` says that the distances come from a table. X and Y are then only rough, and the ground
    is not to scale.
    `filled` is the share of the free width and height that a box without a true size takes.
    `square` is the number of square units of distance in one unit of area.
    """
    level_of = floor_levels(place.floor for place in places)
    floors = sorted(level_of, key=level_of.__getitem__)
    members = [
        [index for index, place in enumerate(places) if place.floor == floor] for floor in floors
    ]
    floor_places = [[places[index] for index in indexes] for indexes in members]

    has_coordinates = all(place.x is not None and place.y is not None for place in places)
    if has_coordinates:
        points = np.array([(place.x, place.y) for place in places], dtype=float) * (1, -1)
        origin = points.min(axis=0)
        floor_points = [points[indexes] - origin for indexes in members]
    else:
        origin = np.zeros(2)
        floor_points = [_embed_in_plane(distance[np.ix_(indexes, indexes)]) for indexes in members]
    arrangement = _Arrangement.of(floor_points)
    needs_grid = not has_coordinates or arrangement.is_too_sparse
    if needs_grid:
        arrangement = _Arrangement.of([_snap_to_grid(points) for points in floor_points])
    to_scale = not needs_grid and not tabled
    if not to_scale:
        arrangement = arrangement.stretched()

    def rect_at(centre: Array, size: Array) -> Rect:
        x, y = ((centre + origin) * (1, -1) - size / 2).tolist()
        return Rect(x, y, *size.tolist())

    box_size = np.multiply(arrangement.box, filled)
    links = _stairs_rects(stairs, places, box_size * STAIRS_SIZE) if to_scale else {}
    true_sizes = _true_sizes(floor_places, arrangement, square) if to_scale else None
    sizes = true_sizes or [np.tile(box_size, (len(indexes), 1)) for indexes in members]
    floor_rects = [
        list(map(rect_at, centres, floor_sizes))
        for centres, floor_sizes in zip(arrangement.points, sizes, strict=True)
    ]

    bounds = rect_at((arrangement.extent - arrangement.box) / 2, arrangement.extent)
    bounds = reduce(Rect.union, links.values(), bounds)
    if true_sizes:
        for rects in floor_rects:
            bounds = reduce(Rect.union, rects, bounds)

    levels = []
    for floor, on_floor, rects in zip(floors, floor_places, floor_rects, strict=True):
        marks = {place.name: [rect] for place, rect in zip(on_floor, rects, strict=True)}
        marks |= {name: [rect] for name, rect in links.items()}
        levels.append(Level(_floor_title(floor), bounds, marks, frozenset(links), floor=floor))
    return Ground(levels, to_scale, pitch=arrangement.box[0])


def clear_box(groups: list[Array]) -> tuple[float, float]:
    """Return the largest width and height for boxes around points, so that none overlap.

    Each of the `groups` holds the x and y of some points. Only boxes of one group can overlap.
    All boxes have one size, whose shape is one of BOX_ASPECTS. If no group has two points, the
    result is (GRID_ASPECT, 1).
    """
    offsets = [
        np.abs(points[:, None] - points)[np.triu_indices(len(points), 1)] for points in groups
    ]
    dx, dy = np.concatenate(offsets).T
    if not len(dx):
        return GRID_ASPECT, 1.0
    heights = {aspect: float(np.maximum(dx / aspect, dy).min()) for aspect in BOX_ASPECTS}
    # The largest area wins, with a slight preference for wide boxes.
    best = max(heights, key=lambda aspect: round(aspect**1.1 * heights[aspect] ** 2, 12))
    return best * heights[best], heights[best]


def _embed_in_plane(distance: Array) -> Array:
    """Return points in a plane whose distances resemble the given ones, up to a common scale.

    This is classical multidimensional scaling (Torgerson, 1952). `distance` is point × point,
    and need not be symmetric. The result is point × (x, y).
    """
    from scipy.linalg import eigh

    size = len(distance)
    if size <= 2:
        return np.column_stack([np.arange(size), np.zeros(size)])
    squares = ((distance + distance.T) / (distance.max() or 1.0)) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    values, vectors = eigh(-centred / 2, subset_by_index=[size - 2, size - 1])
    points = vectors[:, ::-1] * np.sqrt(np.maximum(values[::-1], 0))
    # An eigenvector's sign is arbitrary, so the first point is put towards the top left.
    return np.asarray(points * np.where(points[0] > 0, -1, 1))


def _snap_to_grid(points: Array) -> Array:
    """Move each point to a different node of a square grid, keeping their arrangement if it can.

    Up to MAX_LOCATIONS_TO_COMPARE points are assigned optimally. More are sorted into columns.

    The result is the new x and y of each point, in order. The nodes start at (0, 0), and are
    GRID_ASPECT apart along x and 1 along y.
    """
    from scipy.optimize import linear_sum_assignment

    columns = math.ceil(math.sqrt(len(points)))
    rows = math.ceil(len(points) / columns)
    if len(points) > MAX_LOCATIONS_TO_COMPARE:
        column = np.argsort(points[:, 0], kind="stable").argsort() // rows
        row = np.lexsort((points[:, 1], column)).argsort() % rows
        return np.column_stack([GRID_ASPECT * column, row])
    nodes = np.indices((columns, rows)).reshape(2, -1).T
    in_unit_square = (points - points.min(axis=0)) / np.maximum(np.ptp(points, axis=0), 1e-12)
    spread = in_unit_square * (columns - 1, rows - 1)
    _, chosen = linear_sum_assignment(((spread[:, None] - nodes) ** 2).sum(axis=2))
    return np.asarray(nodes[chosen] * (GRID_ASPECT, 1.0))


def _stairs_rects(
    stairs: Sequence[Stairs], places: Sequence[Location], size: Array
) -> dict[str, Rect]:
    """Return by name a rectangle of `size` around all stairs that are not locations themselves."""
    location_names = {place.name for place in places}
    return {
        link.name: Rect(link.x, link.y, 0, 0).resized(*size)
        for link in stairs
        if link.name not in location_names
    }


def _true_sizes(
    floor_places: Sequence[Sequence[Location]], arrangement: _Arrangement, square: float
) -> list[Array] | None:
    """Return for each floor the true widths and depths of its locations.

    Returns None unless every floor can be drawn so, with boxes that are large enough to label.
    Each array is location × (width, depth). `square` is the number of square units of distance
    in one unit of area.
    """
    floor_sizes = []
    for places, points in zip(floor_places, arrangement.points, strict=True):
        if len(places) > MAX_LOCATIONS_TO_COMPARE:
            return None
        sizes = _true_sizes_on_floor(places, points, square)
        if sizes is None:
            return None
        floor_sizes.append(sizes)
    least_covered = min(sizes.prod(axis=1).sum() for sizes in floor_sizes)
    return floor_sizes if least_covered > MIN_COVERED_SHARE * arrangement.extent.prod() else None


def _true_sizes_on_floor(places: Sequence[Location], points: Array, square: float) -> Array | None:
    """Return each location's width and depth; None if one has no size, or if two would overlap.

    A room that has only an area is made as wide as its neighbours allow, to fit its name.
    `points` are the locations' centres. `square` is the number of square units of distance in
    one unit of area.
    """
    sizes = []
    for place, point in zip(places, points, strict=True):
        if place.width and place.depth:
            sizes.append((place.width, place.depth))
        elif place.area:
            area = square * place.area
            dx, dy = np.abs(point - points).T
            spacing = dx[dx > dy].min(initial=np.inf)
            width = min(math.sqrt(ROOM_ASPECT * area), MAX_SHARE_OF_SPACING * spacing)
            sizes.append((width, area / width))
        else:
            return None
    half_sizes = np.array(sizes) / 2 * (1 - SLACK)
    boxes = np.hstack([points - half_sizes, points + half_sizes])
    # Each box overlaps itself.
    if boxes_overlap(boxes[:, None], boxes).sum() > len(places):
        return None
    return np.array(sizes)


def _floor_title(floor: str | None) -> str:
    """Return the title for a floor: "Floor 2" for a short name such as "2", else the name.

    A floor without a name has an empty title.
    """
    if not floor:
        return ""
    return f"Floor {floor}" if len(floor) <= SHORT_FLOOR_NAME else floor

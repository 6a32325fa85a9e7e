"""Between polygons and rectangles."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from qapcore.base import Array
from qapcore.floor.free import corners_of
from qapcore.floor.ground import Rect, blocks
from qapcore.floor.traced.lines import area_of, box_of, directions, encloses, leftward, ring

DECIMALS, MOST_CORNERS = 6, 60
# The share of its box that a polygon must fill to be a rectangle.
RECTANGULAR = 0.999


def corners_around(rect: Rect) -> Array:
    x, y, width, height = rect
    return np.array([(x, y), (x + width, y), (x + width, y + height), (x, y + height)])


def rectangles_in(corners: Array) -> list[Rect] | None:
    """The largest first. None unless all sides run along X or Y."""
    corners = corners.round(DECIMALS)
    if len(corners) > MOST_CORNERS or (corners != np.roll(corners, 1, axis=0)).all(axis=1).any():
        return None
    xs, ys = (np.unique(along) for along in corners.T)
    x, y = np.meshgrid((xs[1:] + xs[:-1]) / 2, (ys[1:] + ys[:-1]) / 2)
    inside = encloses(corners, np.column_stack([x.ravel(), y.ravel()])).reshape(x.shape)
    pieces = (map(int, piece) for piece in blocks(inside.astype(int)).get(1, ()))
    rects = (Rect(xs[i], ys[j], xs[i + wide] - xs[i], ys[j + deep] - ys[j]) for i, j, wide, deep in pieces)
    return sorted((Rect(*map(float, rect)) for rect in rects), key=lambda rect: -rect.width * rect.height) or None


def sides_of(corners: Array) -> tuple[float, float] | None:
    """Those of a rectangle at any angle. None for another shape."""
    way = directions(sides := ring(corners))[np.abs(sides[:, 1] - sides[:, 0]).sum(axis=1).argmax()]
    box = box_of((corners - corners[0]) @ np.column_stack([way, leftward(way)]))
    width, depth = (box[2:] - box[:2]).round(DECIMALS).tolist()
    is_across = abs(way[0]) >= abs(way[1])
    return None if area_of(corners) < RECTANGULAR * width * depth else (width, depth) if is_across else (depth, width)


def edges_of(inside: Array) -> Array:
    """The lines around the marked cells, as columns and rows. Each is as long as can be, and has them on its left."""
    found, padded = [], np.pad(inside, 1).astype(np.int8)
    for axis, cells in enumerate((padded, padded.T)):
        for side in (1, -1):
            row, column = np.nonzero(np.diff(np.diff(cells, axis=0) == side, axis=1))
            lines = np.column_stack([column, row]).reshape(-1, 2, 2)[:, ::side]
            found.append(lines[:, ::-1, ::-1] if axis else lines)
    return np.concatenate(found)


def loops_around(rects: Sequence[Rect]) -> list[Array]:
    """The outlines of rectangles that touch, and of any holes, the largest first."""
    boxes = corners_of(rects).round(DECIMALS)
    xs, ys = (np.unique(boxes[:, axis::2]) for axis in range(2))
    inside = np.zeros((len(ys) - 1, len(xs) - 1), dtype=bool)
    for box in boxes:
        inside[slice(*ys.searchsorted(box[1::2])), slice(*xs.searchsorted(box[::2]))] = True
    onward, loops = defaultdict(list), []
    for start, end in edges_of(inside).tolist():
        onward[tuple(start)].append(tuple(end))
    for first in list(onward):
        loop = [first]
        while onward[loop[-1]]:
            loop.append(onward[loop[-1]].pop())
        loops += [np.array([(xs[column], ys[row]) for column, row in loop[:-1]])] if loop[1:] else []
    return sorted(loops, key=area_of, reverse=True)

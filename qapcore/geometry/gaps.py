"""Straight lines from footprint to footprint, through walls and floors."""

from collections.abc import Sequence

import numpy as np

from qapcore.base import Array
from qapcore.geometry.drawn import Floor, cells_by_mark, floor_levels
from qapcore.geometry.ground import blocks
from qapcore.geometry.points import Location, Positions


def _gaps(boxes: Array, counts: Sequence[int]) -> Array:
    """A box is its middle in three dimensions, and its half sides. Each location has so many of them, in order."""
    starts = np.cumsum([0, *counts[:-1]])
    rows = []
    for first, count in zip(starts, counts, strict=True):
        own = boxes[first : first + count, None]
        apart = np.maximum(np.abs(own[..., :3] - boxes[:, :3]) - (own[..., 3:] + boxes[:, 3:]), 0)
        rows.append(np.minimum.reduceat(np.linalg.norm(apart, axis=2).min(axis=0), starts))
    return np.array(rows)


def point_gaps(locations: Sequence[Location], places: Positions, floor_height: float) -> Array:
    """A location with a Width and a Depth is that rectangle around its X and Y. Any other is the point."""
    halves = [((one.width or 0) / 2, (one.depth or 0) / 2, 0) for one in locations]
    return _gaps(
        np.column_stack([places.points, places.levels * floor_height, halves]), [1] * len(locations)
    )


def _shifts(floors: Sequence[Floor]) -> list[Array]:
    """The rows and columns that lay each drawing over the earlier ones.

    Drawings of one size lie corner on corner. Of others, the stairs or lift that they share lie over each other.
    """
    shifts: list[Array] = []
    shafts: dict[str, Array] = {}
    for floor in floors:
        middles = {
            mark: cells.mean(axis=0)
            for mark, cells in cells_by_mark(floor).items()
            if mark in floor.links
        }
        shared = (
            sorted(middles.keys() & shafts.keys())
            if floor.cells.shape != floors[0].cells.shape
            else []
        )
        shifts.append(shafts[shared[0]] - middles[shared[0]] if shared else np.zeros(2))
        shafts = {mark: middle + shifts[-1] for mark, middle in middles.items()} | shafts
    return shifts


def drawn_gaps(
    floors: Sequence[Floor], names: Sequence[str], cell_size: float, floor_height: float
) -> Array:
    levels, boxes = floor_levels(floor.name for floor in floors), {}
    for floor, (down, across) in zip(floors, _shifts(floors), strict=True):
        height, rects = levels[floor.name] * floor_height / cell_size, blocks(floor.cells)
        for number, mark in enumerate(floor.marks, 1):
            boxes[mark] = [
                (
                    rect.centre[0] + across,
                    rect.centre[1] + down,
                    height,
                    rect.width / 2,
                    rect.height / 2,
                    0,
                )
                for rect in rects[number]
            ]
    return cell_size * _gaps(
        np.concatenate([boxes[name] for name in names]), [len(boxes[name]) for name in names]
    )

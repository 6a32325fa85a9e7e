"""The gaps between locations: straight lines from edge to edge, through walls and floors."""

from collections.abc import Sequence

import numpy as np

from qapcore.base import Array
from qapcore.geometry.drawn import Floor, cells_by_mark, floor_levels
from qapcore.geometry.ground import rectangles_by_value
from qapcore.geometry.points import Location, Positions


def point_gaps(locations: Sequence[Location], places: Positions, floor_height: float) -> Array:
    """Return the gap between each pair of locations that are given by X and Y.

    A location with a Width and a Depth is that rectangle around its point. Any other is the point.

    The result is location × location. A gap is the Euclidean distance from edge to edge, with
    `floor_height` for each storey between, and is 0 where the two touch.
    """
    half_sizes = [
        ((location.width or 0) / 2, (location.depth or 0) / 2, 0) for location in locations
    ]
    cuboids = np.column_stack([places.points, places.levels * floor_height, half_sizes])
    return _gaps_between_groups(cuboids, [1] * len(locations))


def drawn_gaps(
    floors: Sequence[Floor], names: Sequence[str], cell_size: float, floor_height: float
) -> Array:
    """Return the gap between each pair of the named locations on drawn floors.

    The gaps are in the unit of `cell_size` and `floor_height`.

    A gap is the Euclidean distance from edge to edge, through walls and floors. The result is a
    square matrix in the order of `names`.
    """
    levels = floor_levels(floor.name for floor in floors)
    cuboids_by_mark = {}
    for floor, (row_shift, column_shift) in zip(floors, _stacking_shifts(floors), strict=True):
        z = levels[floor.name] * floor_height / cell_size
        rects = rectangles_by_value(floor.cells)
        for number, mark in enumerate(floor.marks, 1):
            cuboids = []
            for rect in rects[number]:
                x, y = rect.centre
                cuboids.append(
                    (x + column_shift, y + row_shift, z, rect.width / 2, rect.height / 2, 0)
                )
            cuboids_by_mark[mark] = cuboids
    groups = [cuboids_by_mark[name] for name in names]
    group_sizes = [len(group) for group in groups]
    return cell_size * _gaps_between_groups(np.concatenate(groups), group_sizes)


def _gaps_between_groups(cuboids: Array, group_sizes: Sequence[int]) -> Array:
    """Return the shortest straight line between each pair of groups of cuboids.

    A cuboid is its centre (x, y, z), followed by its half sizes along those axes. The groups
    follow one another in `cuboids`, and `group_sizes` counts the cuboids of each. The result is
    group × group, and holds lengths from surface to surface: 0 where two touch.
    """
    centres = cuboids[:, :3]
    half_sizes = cuboids[:, 3:]
    group_starts = np.cumsum([0, *group_sizes[:-1]])
    rows = []
    for start, size in zip(group_starts, group_sizes, strict=True):
        group = slice(start, start + size)
        offsets = np.abs(centres[group, None] - centres)
        axis_gaps = np.maximum(offsets - (half_sizes[group, None] + half_sizes), 0)
        gap_to_each_cuboid = np.linalg.norm(axis_gaps, axis=2).min(axis=0)
        rows.append(np.minimum.reduceat(gap_to_each_cuboid, group_starts))
    return np.array(rows)


def _stacking_shifts(floors: Sequence[Floor]) -> list[Array]:
    """Return for each floor the rows and columns by which to shift it over the earlier floors.

    A floor of the same size as the first is not shifted. Any other is shifted so that it lines up
    with the first stairs or lift, by name, that it shares with an earlier floor.
    """
    shifts = []
    shaft_centres: dict[str, Array] = {}
    for floor in floors:
        link_centres = {
            mark: cells.mean(axis=0)
            for mark, cells in cells_by_mark(floor).items()
            if mark in floor.links
        }
        shared_links = link_centres.keys() & shaft_centres.keys()
        shift = np.zeros(2)
        if shared_links and floor.cells.shape != floors[0].cells.shape:
            link = min(shared_links)
            shift = shaft_centres[link] - link_centres[link]
        shifts.append(shift)
        for link, centre in link_centres.items():
            shaft_centres.setdefault(link, centre + shift)
    return shifts

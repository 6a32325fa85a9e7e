"""Where floors, walls and locations lie on a picture of a given size. Units are pixels, and y runs down."""

import math
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.floor import WALL, floor_levels
from qapcore.models import model_of
from qapcore.project import Project

TITLE, GAP = 20, 14
LARGEST_PLACE = {"single": 130, "shared": 330, "spread": 150}
# Boxes that cover less of the floor than this are too small to label, so the locations are spread over a grid.
LEAST_COVER = 0.06


class Rect(NamedTuple):
    x: float
    y: float
    width: float
    height: float

    @property
    def centre(self) -> tuple[float, float]:
        return self.x + self.width / 2, self.y + self.height / 2

    def resized(self, width: float, height: float) -> "Rect":
        return Rect(self.centre[0] - width / 2, self.centre[1] - height / 2, width, height)


@dataclass
class Ground:
    """`scale` is pixels per distance unit, or None for a schematic. A location's largest rectangle comes first."""

    width: float
    height: float
    scale: float | None
    panels: list[tuple[str, Rect]]
    places: dict[str, list[Rect]] = field(default_factory=dict)
    walls: list[Rect] = field(default_factory=list)
    links: list[tuple[str, list[Rect]]] = field(default_factory=list)
    cell: float = 0.0

    def centres_of(self, cells: Array) -> Array:
        """The x and y of (floor, row, column) rows."""
        corners = np.array([panel[:2] for _, panel in self.panels])
        return np.asarray(corners[cells[:, 0]] + (cells[:, :0:-1] + 0.5) * self.cell)


def ground(project: Project, distance: Array, width: float, height: float) -> Ground:
    drawn = {mark for floor in project.floors for mark in floor.marks}
    if drawn and drawn.issuperset(project.location_names):
        return _drawn(project, width, height)
    return _from_points(project, distance, width, height)


def _arranged(names: list[str], sizes: list[tuple[float, float]], width: float, height: float, most: float) -> Ground:
    """Floors in as many columns as draws them largest. `cell` is the pixels for one unit of `sizes`."""
    wide, tall = map(max, zip(*sizes, strict=True))
    title = TITLE * (len(names) > 1)

    def scale_for(columns: int) -> float:
        rows = math.ceil(len(names) / columns)
        across, down = (width - 4 - GAP * (columns - 1)) / columns, (height - 4 - GAP * (rows - 1)) / rows - title
        return min(across / wide, down / tall, most)

    columns = max(range(len(names), 0, -1), key=scale_for)
    scale = max(scale_for(columns), 2 / max(wide, tall))
    step_x, step_y = wide * scale + GAP, tall * scale + GAP + title
    panels = [
        (name, Rect(2 + at % columns * step_x, 2 + title + at // columns * step_y, size[0] * scale, size[1] * scale))
        for at, (name, size) in enumerate(zip(names, sizes, strict=True))
    ]
    return Ground(width, math.ceil(len(names) / columns) * step_y - GAP + 4, None, panels, cell=scale)


def blocks(cells: Array) -> dict[int, list[Rect]]:
    """Each non-zero value's cells as a few rectangles, in cells."""
    found: dict[int, list[Rect]] = {}
    growing: dict[tuple[int, int, int], int] = {}
    for row, values in enumerate(np.pad(cells, ((0, 1), (1, 1)))):
        edges = np.flatnonzero(np.diff(values)).tolist()
        runs = [(int(values[end]), start, end) for start, end in pairwise(edges) if values[end]]
        going_on = {run: growing.pop(run, row) for run in runs}
        for (value, start, end), top in growing.items():
            found.setdefault(value, []).append(Rect(start, top, end - start, row - top))
        growing = going_on
    return found


def _drawn(project: Project, width: float, height: float) -> Ground:
    floors = project.floors
    sizes = [(float(floor.cells.shape[1]), float(floor.cells.shape[0])) for floor in floors]
    site = _arranged([floor.name for floor in floors], sizes, width, height, most=60)
    site.scale = site.cell / project.settings.cell_size if project.settings.cell_size else None
    for floor, (_, panel) in zip(floors, site.panels, strict=True):
        for value, parts in blocks(floor.cells).items():
            parts.sort(key=lambda part: -part.width * part.height)
            rects = [
                Rect(panel.x + x * site.cell, panel.y + y * site.cell, w * site.cell, h * site.cell)
                for x, y, w, h in parts
            ]
            if value == WALL:
                site.walls += rects
            elif floor.marks[value - 1] in floor.links:
                site.links.append((floor.marks[value - 1], rects))
            else:
                site.places[floor.marks[value - 1]] = rects
    return site


def clear_box(groups: list[Array]) -> tuple[float, float]:
    """The largest width and height of a box around every point such that no two in one group overlap."""
    gaps = [np.abs(points[:, None] - points)[np.triu_indices(len(points), 1)] for points in groups]
    across, along = np.concatenate(gaps).T
    if not len(across):
        return 1.5, 1.0
    heights = {shape: float(np.maximum(across / shape, along).min()) for shape in (1.5, 4 / 3, 1.0, 2.0, 0.8)}
    shape = max(heights, key=lambda shape: round(shape**1.1 * heights[shape] ** 2, 12))
    return shape * heights[shape], heights[shape]


def _scaled_out(distance: Array) -> Array:
    """Classical multidimensional scaling (Torgerson, 1952)."""
    from scipy.linalg import eigh

    size = len(distance)
    if size < 3:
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
    if len(points) > 300:
        order = np.argsort(points[:, 0], kind="stable").argsort() // rows
        within = np.lexsort((points[:, 1], order)).argsort() % rows
        return np.column_stack([1.5 * order, within])
    spots = np.indices((columns, rows)).reshape(2, -1).T
    spread = (points - points.min(axis=0)) / np.maximum(np.ptp(points, axis=0), 1e-12) * (columns - 1, rows - 1)
    return np.asarray(spots[linear_sum_assignment(((spread[:, None] - spots) ** 2).sum(axis=2))[1]] * (1.5, 1.0))


def _from_points(project: Project, distance: Array, width: float, height: float) -> Ground:
    places = project.locations
    levels = floor_levels(place.floor for place in places)
    floors = sorted(levels, key=levels.__getitem__)
    members = [[at for at, place in enumerate(places) if place.floor == floor] for floor in floors]
    measured = all(place.x is not None and place.y is not None for place in places)
    if measured:
        points = np.array([(place.x, place.y) for place in places], dtype=float) * (1, -1)
        groups = [points[own] - points.min(axis=0) for own in members]
    else:
        groups = [_scaled_out(distance[np.ix_(own, own)]) for own in members]
    box = clear_box(groups)
    extent = np.max([group.max(axis=0) for group in groups], axis=0) + box
    if not measured or max(map(len, members)) * box[0] * box[1] <= LEAST_COVER * extent.prod():
        measured, groups = False, [_on_grid(group) for group in groups]
        box = clear_box(groups)
        extent = np.max([group.max(axis=0) for group in groups], axis=0) + box
    # Beside a table of distances, X and Y only say roughly where things are.
    to_scale = measured and not project.distances
    if not to_scale and len(floors) == 1 and extent[1] > box[1]:
        # A long, thin schematic is stretched, which makes room for the flows between its rows.
        stretch = np.clip((extent[0] * min(0.35, height / width) - box[1]) / (extent[1] - box[1]), 1, 3)
        groups, extent = [groups[0] * (1, stretch)], (extent - box) * (1, stretch) + box
    names = [f"Floor {floor}" if floor and len(floor) < 3 else floor or "" for floor in floors]
    site = _arranged(names, [tuple(extent)] * len(floors), width, height, LARGEST_PLACE[project.model] / box[0])
    scale = site.cell
    # The gaps between boxes are where the flows show.
    filled = (0.84, 0.7) if not model_of(project).sized else (0.88, 0.86)
    for own, group, (_, panel) in zip(members, groups, site.panels, strict=True):
        for at, (x, y) in zip(own, (group * scale + panel[:2]).tolist(), strict=True):
            whole = Rect(x, y, box[0] * scale, box[1] * scale)
            site.places[places[at].name] = [whole.resized(whole.width * filled[0], whole.height * filled[1])]
    site.scale, site.cell = scale if to_scale else None, 0.0
    return site

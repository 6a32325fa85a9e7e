"""A traced floor as one hall, for rows of machines or for departments.

A box is x0, y0, x1, y1 in metres. A span is a box in cells: its first column and row, then those
past its last.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qapcore.base import SLACK, Array
from qapcore.errors import InputError
from qapcore.geometry.drawn import WALL, Floor
from qapcore.geometry.ground import rectangles_by_value
from qapcore.geometry.rectangles import (
    Rect,
    boxes_overlap,
    corners_of,
    opposite_side,
    shorter_sides,
)
from qapcore.geometry.rows import Row
from qapcore.geometry.traced.indoors import indoors
from qapcore.geometry.traced.lines import box_of, box_size, grown, lengths
from qapcore.geometry.traced.nearby import clipped
from qapcore.geometry.traced.survey import Survey
from qapcore.notices import Notice

# Each obstacle is a fixed block, and the search slows with their number.
MAX_OBSTACLES = 80
# The margin within which lines and boxes only touch, as a share of a cell.
CELL_TOLERANCE = 0.01

# In metres.
LINE_TOLERANCE = 0.01  # a line that slants by less runs along its axis; a thinner box is a line
DOOR_CLEARANCE = 0.4  # kept free at each side of a door
FRONT_CLEARANCE = 0.8  # must be free before a row
MIN_ROW_LENGTH = 1.0
MAX_OBSTACLE_STEP = 2.0  # the coarsest steps by which slanting walls are covered

# An obstacle that is no wider than this, in metres, and fills this share of its box is one column.
MAX_COLUMN_WIDTH = 1.5
MIN_COLUMN_FILL = 0.6


@dataclass(frozen=True, eq=False)
class OpenFloor:
    """The largest connected indoor part of a traced floor, taken as one rectangular hall.

    Rectangles and rows are in metres, in the drawing's coordinates. Here, unlike in `floor`, rows
    of cells run upwards.
    """

    floor: Floor
    survey: Survey

    @property
    def in_cells(self) -> Rect:
        """The hall's rectangle as far as its free cells reach."""
        return _rect_of(self._box_of_span(self._hall_span))

    @cached_property
    def hall(self) -> Rect:
        """The hall's rectangle out to the true faces of its walls, which lie in the next cells."""
        box = self._box_of_span(self._hall_span)
        for side in range(4):
            box[side] = self._wall_face(box, side)
        return _rect_of(box)

    def obstacles(self) -> list[Rect]:
        """Return rectangles over the hall's inner walls, its columns, and any part outdoors.

        Raises InputError if too many are needed.
        """
        left, bottom, right, top = self._hall_span
        is_blocked = ~self._is_free[_cells_in(self._hall_span)]
        self._fill_columns(is_blocked)
        spans = self._covering_spans(is_blocked) + np.array([left, bottom, left, bottom])
        spans = np.minimum(spans, (right, top, right, top)).astype(int)
        obstacles = []
        for span in spans:
            # A side on the hall's edge reaches out to the true wall.
            box = np.where(span == self._hall_span, self.hall.corners, self._tight_box(span))
            obstacles.append(_rect_of(box))
        return obstacles

    def free_stretches(self, row: Row) -> Iterator[tuple[float, float]]:
        """Return the start and end of each stretch of a row where stations can stand.

        There the row meets no obstacle, faces none, and has no door behind it. Stretches below
        MIN_ROW_LENGTH are left out. The row must lie within `in_cells`. Both are in metres from
        the start of the row.
        """
        from scipy import ndimage

        cell = self.survey.cell
        axis = row.faces.axis
        with_front = row.rect.union(row.piece(0, row.length, -FRONT_CLEARANCE))
        is_free = self._all_across(self._is_free, with_front, axis)

        with_back = row.piece(0, row.length, row.depth + cell / 2)
        is_open_behind = self._all_across(~self._is_wall, with_back, axis)
        is_door = is_open_behind & is_free
        # An opening behind the row is a door only if the row mostly stands against a wall.
        if not is_open_behind.all() and is_door.sum() < is_free.sum() / 2:
            is_free &= ~ndimage.maximum_filter1d(is_door, 2 * round(DOOR_CLEARANCE / cell) + 1)

        start_in_cell = (row.rect[axis] - self.survey.corner[axis] + SLACK * cell) % cell
        edges = np.flatnonzero(np.diff(np.pad(is_free, 1))) * cell - start_in_cell
        stretches = edges.clip(0, row.length).round(6).reshape(-1, 2).tolist()
        return ((start, end) for start, end in stretches if end - start >= MIN_ROW_LENGTH)

    def reached(self, rows: Sequence[Row]) -> list[Row]:
        """Return the rows whose fronts lie on the largest piece of floor that the rows leave free.

        That leaves out rows that the others shut in, as in a small room.
        """
        from scipy import ndimage

        def cells_under(rect: Rect) -> tuple[slice, slice]:
            return _cells_in(np.rint(self._in_cell_units(rect)).astype(int).clip(0))

        is_free = self._is_free.copy()
        for row in rows:
            is_free[cells_under(row.rect)] = False
        pieces, _ = ndimage.label(is_free)
        main_piece = np.bincount(pieces.ravel(), minlength=2)[1:].argmax() + 1
        reached = []
        for row in rows:
            in_front = row.piece(0, row.length, -2 * self.survey.cell)
            if (pieces[cells_under(in_front)] == main_piece).any():
                reached.append(row)
        return reached

    def spots(self) -> Array:
        """Return the x and y of the middles of the hall's free cells, nearest to an entrance first.

        If no free cell leads out of the hall, the middle of its left side counts as the entrance.
        """
        in_hall = np.zeros(self._is_wall.shape, dtype=bool)
        in_hall[_cells_in(self._hall_span)] = True
        cells = np.argwhere(self._is_free & in_hall)
        cells_beyond = np.argwhere(self._is_free & ~in_hall)
        if len(cells_beyond):
            entrance = cells_beyond[len(cells_beyond) // 2]
        else:
            left, bottom, _, top = self._hall_span
            entrance = np.array([(bottom + top) // 2, left])
        nearest_first = cells[np.argsort(np.abs(cells - entrance).sum(axis=1), kind="stable")]
        return np.asarray(self.survey.corner + (nearest_first[:, ::-1] + 0.5) * self.survey.cell)

    @cached_property
    def _is_wall(self) -> Array:
        """A mask of the cells that are walls."""
        return np.asarray(self.floor.cells[::-1] == WALL)

    @cached_property
    def _is_free(self) -> Array:
        """A mask of the largest connected piece of floor indoors. Raises InputError if none is."""
        from scipy import ndimage

        pieces, _ = ndimage.label(indoors(self._is_wall, self.survey.cell))
        if not pieces.any():
            raise InputError(Notice("the walls leave no floor.", where=self.survey.file))
        return np.asarray(pieces == np.bincount(pieces.ravel())[1:].argmax() + 1)

    @cached_property
    def _hall_span(self) -> Array:
        """The span of the hall's cells.

        It starts as the span of the free cells. Each side then moves in for as long as it is more
        wall than floor, as a wall with a door in it is.
        """
        span = box_of(np.argwhere(self._is_free)[:, ::-1]) + np.array([0, 0, 1, 1])
        # Moving one side shortens two others, so all get a second turn.
        for side in (0, 1, 2, 3, 0, 1, 2, 3):
            inward = 1 if side < 2 else -1
            while box_size(span).min() > 1:
                outermost = span.copy()
                outermost[opposite_side(side)] = span[side] + inward
                cells = _cells_in(outermost)
                if self._is_free[cells].sum() >= self._is_wall[cells].sum():
                    break
                span[side] += inward
        return np.asarray(span)

    def _box_of_span(self, span: Array) -> Array:
        """Convert a span of cells to a box in metres."""
        return np.asarray(np.tile(self.survey.corner, 2) + span * self.survey.cell)

    def _in_cell_units(self, rect: Rect) -> Array:
        """Convert a rectangle in metres to a span of cells, with fractions."""
        from_corner = np.array(rect.corners) - np.tile(self.survey.corner, 2)
        return np.asarray(from_corner / self.survey.cell)

    def _wall_face(self, box: Array, side: int) -> float:
        """Return the coordinate of the true wall within a cell beyond one side of a box.

        `side` is an index into the box. Of the faces that are at least half as long as the
        longest, the innermost is taken. Without any, the side stays where it is. The result is
        an x for sides 0 and 2, and a y for sides 1 and 3, in metres.
        """
        axis = side % 2
        is_low_side = side < 2
        reach = self.survey.cell * (1 + CELL_TOLERANCE)
        strip = box.copy()
        strip[opposite_side(side)] = box[side]
        strip[side] += -reach if is_low_side else reach

        lines = clipped(self.survey.walls, strip)
        lines = lines[np.abs(lines[:, 0, axis] - lines[:, 1, axis]) < LINE_TOLERANCE]
        faces, face_of_line = np.unique(lines[:, 0, axis].round(6), return_inverse=True)
        if not len(faces):
            return float(box[side])
        face_lengths = np.bincount(face_of_line, lengths(lines))
        long_faces = faces[face_lengths >= face_lengths.max() / 2]
        return float(long_faces.max() if is_low_side else long_faces.min())

    def _fill_columns(self, is_blocked: Array) -> None:
        """Fill each small, nearly solid obstacle in the mask out to its bounding box, in place."""
        from scipy import ndimage

        for bounds in ndimage.find_objects(ndimage.label(is_blocked)[0]):
            cells = is_blocked[bounds]
            is_small = max(cells.shape) * self.survey.cell <= MAX_COLUMN_WIDTH
            if is_small and cells.mean() >= MIN_COLUMN_FILL:
                is_blocked[bounds] = True

    def _covering_spans(self, is_blocked: Array) -> Array:
        """Cover the blocked cells with at most MAX_OBSTACLES spans.

        A slanting wall needs many, so the mask is halved in resolution until few enough will do.
        Raises InputError if the steps would grow too coarse. The result is span × 4, in cells of
        `is_blocked`. Coarse spans may cover free cells too, and reach past the mask's edge.
        """
        step = 1
        while True:
            rects = rectangles_by_value(is_blocked.astype(int)).get(1, [])
            if len(rects) <= MAX_OBSTACLES:
                return corners_of(rects) * step
            is_blocked = _at_half_resolution(is_blocked)
            step *= 2
            if step * self.survey.cell > MAX_OBSTACLE_STEP:
                raise InputError(
                    Notice(
                        f"more than {MAX_OBSTACLES} walls and columns stand in it, "
                        "which is too many for an open hall. "
                        "Crop it to one hall, or take fewer layers as walls.",
                        where=self.survey.file,
                    )
                )

    def _tight_box(self, span: Array) -> Array:
        """Return an obstacle's box, shrunk from its span of cells to the true lines in them.

        The box keeps its size along an axis on which the lines have no extent. It is not shrunk at
        all if it covers floor that is outdoors or shut in.
        """
        box = self._box_of_span(span)
        lines = clipped(self.survey.walls, box)
        cells = _cells_in(span)
        if not len(lines) or not (self._is_wall[cells] | self._is_free[cells]).all():
            return box
        around_lines = box_of(lines)
        has_extent = box_size(around_lines) > LINE_TOLERANCE
        return np.where(np.tile(has_extent, 2), around_lines, box)

    def _all_across(self, mask: Array, rect: Rect, axis: int) -> Array:
        """Say for each cell along a rectangle whether the mask is true all the way across it.

        `axis` is 0 to go along x, and 1 to go along y. Cells beyond the floor count as false.
        `mask` covers the floor's cells, with rows running upwards, and `rect` is in metres.
        """
        padded_span = self._in_cell_units(rect) + 1
        left, bottom = np.floor(padded_span[:2] + SLACK).astype(int).clip(0)
        right, top = np.ceil(padded_span[2:] - SLACK).astype(int)
        return np.asarray(np.pad(mask, 1)[bottom:top, left:right].all(axis=axis))


def walls_beside(
    rows: Sequence[Row], walls: Sequence[Rect], lines: Array, cell: float
) -> tuple[Rect, ...]:
    """Cut back the rectangles of traced walls where they only seem to overlap a row.

    The cells of a wall reach further than the wall itself. So `walls` give way to each row that
    crosses none of the walls' true `lines`, and reaches no deeper than one `cell` into them. The
    result is all the walls, cut or not. `lines` is line × end × axis, and `cell` is a cell's
    side, in the same unit as the rows.
    """
    boxes = corners_of(walls)
    for row in rows:
        with_front = row.rect.union(row.piece(0, row.length, -cell * CELL_TOLERANCE))
        row_box = corners_of([with_front])[0]
        crosses_a_line = len(clipped(lines, grown(row_box, -cell * CELL_TOLERANCE / 2))) > 0
        is_deep_in_wall = boxes_overlap(boxes, row_box, cell * (1 + 2 * CELL_TOLERANCE)).any()
        if not crosses_a_line and not is_deep_in_wall:
            boxes = _cut_out(boxes, row_box, SLACK * cell)
    return tuple(map(_rect_of, boxes))


def _cut_out(boxes: Array, hole: Array, min_side: float) -> Array:
    """Replace each box that overlaps `hole` by its parts on the four sides of the hole.

    Parts with a side of no more than `min_side` are dropped.
    """
    is_cut = boxes_overlap(boxes, hole)
    pieces = np.repeat(boxes[None, is_cut], 4, axis=0)
    for side in range(4):
        move_inward = np.maximum if side < 2 else np.minimum
        pieces[side, :, side] = move_inward(pieces[side, :, side], hole[opposite_side(side)])
    pieces = pieces.reshape(-1, 4)
    return np.vstack([boxes[~is_cut], pieces[shorter_sides(pieces) > min_side]])


def _at_half_resolution(mask: Array) -> Array:
    """Merge each 2 × 2 cells of a mask into one, which is true if any of the four is."""
    rows, columns = (math.ceil(side / 2) for side in mask.shape)
    padded = np.pad(mask, [(0, side % 2) for side in mask.shape])
    return np.asarray(padded.reshape(rows, 2, columns, 2).any(axis=(1, 3)))


def _cells_in(span: Array) -> tuple[slice, slice]:
    """Return the rows and the columns of a span, to index a mask with."""
    left, bottom, right, top = span
    return slice(bottom, top), slice(left, right)


def _rect_of(box: Array) -> Rect:
    """Convert a box to a rectangle of plain floats."""
    return Rect.from_corners(*box.tolist())

"""A traced floor as one hall, for rows of machines or for departments."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qapcore.base import SLACK, Array
from qapcore.errors import InputError
from qapcore.geometry.drawn import WALL, Floor
from qapcore.geometry.ground import blocks
from qapcore.geometry.rectangles import Rect, corners_of
from qapcore.geometry.rows import Row
from qapcore.geometry.traced.indoors import indoors
from qapcore.geometry.traced.lines import box_of, grown, lengths
from qapcore.geometry.traced.nearby import clipped
from qapcore.geometry.traced.survey import Survey

# Each is a fixed block, and the search slows with their number.
MOST_OBSTACLES = 80
# In metres: how far a row may overlap a true line, the room beside a door, and the shortest row.
TOUCHING, BESIDE_DOOR, SHORTEST_ROW = 0.01, 0.4, 1.0
# What is no wider, in metres, and fills this share of its box is one block.
COLUMN, SOLID = 1.5, 0.6


@dataclass(frozen=True, eq=False)
class OpenFloor:
    """Rectangles are in metres, in the drawing's coordinates. Rows of cells run upwards."""

    floor: Floor
    survey: Survey

    @cached_property
    def _is_wall(self) -> Array:
        return np.asarray(self.floor.cells[::-1] == WALL)

    @cached_property
    def _is_free(self) -> Array:
        from scipy import ndimage

        pieces, _ = ndimage.label(indoors(self._is_wall, self.survey.cell))
        if not pieces.any():
            raise InputError(f"{self.survey.file}: the walls leave no floor.")
        return np.asarray(pieces == np.bincount(pieces.ravel())[1:].argmax() + 1)

    @cached_property
    def _span(self) -> Array:
        """The box of the hall's cells. A side moves in while it is more wall than floor, as where a door is in it."""
        span = box_of(np.argwhere(self._is_free)[:, ::-1]) + np.array([0, 0, 1, 1])
        for side in (*range(4), *range(4)):
            while (span[2:] - span[:2]).min() > 1:
                edge = span.copy()
                edge[side - 2] = span[side] + (step := 1 if side < 2 else -1)
                if (
                    self._is_free[where := np.s_[edge[1] : edge[3], edge[0] : edge[2]]].sum()
                    >= self._is_wall[where].sum()
                ):
                    break
                span[side] += step
        return np.asarray(span)

    def _box(self, span: Array) -> Array:
        return np.asarray(np.tile(self.survey.corner, 2) + span * self.survey.cell)

    @property
    def in_cells(self) -> Rect:
        return _rect(self._box(self._span))

    @cached_property
    def hall(self) -> Rect:
        """Out to the true faces of its walls, which lie in the next cells."""
        box, cell = self._box(self._span), self.survey.cell
        for side in range(4):
            axis, strip = side % 2, box.copy()
            strip[[axis, axis + 2]] = box[side] + np.array(
                [-cell, 0] if side < 2 else [0, cell]
            ) * (1 + TOUCHING)
            lines = clipped(self.survey.walls, strip)
            lines = lines[np.abs(lines[:, 0, axis] - lines[:, 1, axis]) < TOUCHING]
            faces, number = np.unique(lines[:, 0, axis].round(6), return_inverse=True)
            if len(faces):
                long = np.bincount(number, lengths(lines))
                box[side] = faces[long >= long.max() / 2][-1 if side < 2 else 0]
        return _rect(box)

    def obstacles(self) -> list[Rect]:
        """Inner walls, columns and what lies outdoors. Slanting ones are covered by larger steps."""
        from scipy import ndimage

        left, low, right, high = self._span
        taken, step = ~self._is_free[low:high, left:right], 1
        for around in ndimage.find_objects(ndimage.label(taken)[0]):
            taken[around] |= (
                taken[around].mean() >= SOLID
                and max(taken[around].shape) * self.survey.cell <= COLUMN
            )
        while len(pieces := blocks(taken.astype(int)).get(1, [])) > MOST_OBSTACLES:
            rows, columns = (-(-side // 2) for side in taken.shape)
            padded = np.pad(taken, [(0, side % 2) for side in taken.shape])
            taken, step = np.asarray(padded.reshape(rows, 2, columns, 2).any(axis=(1, 3))), 2 * step
            if step * self.survey.cell > 2 * SHORTEST_ROW:
                many = f"more than {MOST_OBSTACLES} walls and columns stand in it, which is too many for an open hall"
                raise InputError(
                    f"{self.survey.file}: {many}. Crop it to one hall, or take fewer layers as walls."
                )
        spans = np.minimum(
            corners_of(pieces) * step + (left, low, left, low), (right, high, right, high)
        ).astype(int)
        return [
            _rect(np.where(span == self._span, corners_of([self.hall])[0], self._tight(span)))
            for span in spans
        ]

    def _tight(self, span: Array) -> Array:
        """A column is as large as its lines, and not as its cells."""
        box = self._box(span)
        lines = clipped(self.survey.walls, box)
        where = np.s_[span[1] : span[3], span[0] : span[2]]
        if not len(lines) or not (self._is_wall[where] | self._is_free[where]).all():
            return box
        own = box_of(lines)
        return np.where(np.tile(own[2:] - own[:2] > TOUCHING, 2), own, box)

    def free_stretches(self, row: Row) -> Iterator[tuple[float, float]]:
        """Where a row in `in_cells` meets no obstacle, faces none, and has no door behind it."""
        from scipy import ndimage

        cell, axis = self.survey.cell, row.faces.axis

        def cells(marked: Array, rect: Rect) -> Array:
            box = (corners_of([rect])[0] - np.tile(self.survey.corner, 2)) / cell + 1
            (left, low), (right, high) = (
                np.floor(box[:2] + SLACK).astype(int),
                np.ceil(box[2:] - SLACK).astype(int),
            )
            return np.asarray(
                np.pad(marked, 1)[max(low, 0) : high, max(left, 0) : right].all(axis=axis)
            )

        is_free = cells(self._is_free, row.rect.around(row.piece(0, row.length, -2 * BESIDE_DOOR)))
        behind = row.piece(0, row.length, row.depth + cell / 2)
        if not cells(~self._is_wall, behind).all():
            is_door = cells(~self._is_wall, behind) & is_free
            is_at_wall = is_door.sum() < is_free.sum() / 2
            is_free &= ~ndimage.maximum_filter1d(
                is_door & is_at_wall, 2 * round(BESIDE_DOOR / cell) + 1
            )
        lead = (row.rect[axis] - self.survey.corner[axis] + SLACK * cell) % cell
        ends = (
            (np.flatnonzero(np.diff(np.pad(is_free, 1))) * cell - lead).clip(0, row.length).round(6)
        )
        return (
            (start, end)
            for start, end in ends.reshape(-1, 2).tolist()
            if end - start >= SHORTEST_ROW
        )

    def reached(self, rows: Sequence[Row]) -> list[Row]:
        """Without those that the others shut in, as in a small room."""
        from scipy import ndimage

        free, corner, cell = self._is_free.copy(), np.tile(self.survey.corner, 2), self.survey.cell

        def cells(rect: Rect) -> tuple[slice, slice]:
            left, low, right, high = (
                np.rint((corners_of([rect])[0] - corner) / cell).astype(int).clip(0)
            )
            return np.s_[low:high, left:right]

        for row in rows:
            free[cells(row.rect)] = False
        pieces, _ = ndimage.label(free)
        main = np.bincount(pieces.ravel(), minlength=2)[1:].argmax() + 1
        return [
            row
            for row in rows
            if (pieces[cells(row.piece(0, row.length, -2 * cell))] == main).any()
        ]

    def spots(self) -> Array:
        """The middles of free cells in the hall, the nearest to a way in first."""
        left, low, right, high = self._span
        in_hall = np.zeros(self._is_wall.shape, dtype=bool)
        in_hall[low:high, left:right] = True
        cells, outside = np.argwhere(self._is_free & in_hall), np.argwhere(self._is_free & ~in_hall)
        door = outside[len(outside) // 2] if len(outside) else ((low + high) // 2, left)
        nearest = cells[np.argsort(np.abs(cells - door).sum(axis=1), kind="stable")]
        return np.asarray(self.survey.corner + (nearest[:, ::-1] + 0.5) * self.survey.cell)


def _rect(box: Array) -> Rect:
    x, y, right, top = box.tolist()
    return Rect(x, y, right - x, top - y)


def walls_beside(
    rows: Sequence[Row], walls: Sequence[Rect], lines: Array, cell: float
) -> tuple[Rect, ...]:
    """A wall's cells reach further than the wall. They give way to each row that crosses none of its true `lines`."""
    boxes = corners_of(walls)
    for row in rows:
        box = corners_of([row.rect.around(row.piece(0, row.length, -cell * TOUCHING))])[0]
        inner = grown(box, -cell * TOUCHING / 2)
        is_cut = ((boxes[:, :2] < box[2:]) & (boxes[:, 2:] > box[:2])).all(axis=1)
        core = grown(box, -cell * (1 + 2 * TOUCHING))
        if (
            len(clipped(lines, inner))
            or ((boxes[:, :2] < core[2:]) & (boxes[:, 2:] > core[:2])).all(axis=1).any()
        ):
            continue
        pieces = np.repeat(boxes[None, is_cut], 4, axis=0)
        for side, (keep, edge) in enumerate(
            ((np.maximum, 2), (np.maximum, 3), (np.minimum, 0), (np.minimum, 1))
        ):
            pieces[side, :, side] = keep(pieces[side, :, side], box[edge])
        pieces = pieces.reshape(-1, 4)
        boxes = np.vstack(
            [boxes[~is_cut], pieces[(pieces[:, 2:] - pieces[:, :2]).min(axis=1) > SLACK * cell]]
        )
    return tuple(map(_rect, boxes))

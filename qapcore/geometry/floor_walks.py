"""Shortest walks on one drawn floor, between its locations, stairs and lifts. Lengths are in cells."""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from qapcore.base import SLACK, Array
from qapcore.geometry.drawn import WALL, Floor, cells_by_mark
from qapcore.geometry.measures import MeasureFrom, Measures, Metric
from qapcore.geometry.traced.passages import passages
from qapcore.search import CORES

# Of several shortest walks, this order decides which is taken.
STEPS = np.array([(-1, 0), (0, -1), (0, 1), (1, 0), (-1, -1), (-1, 1), (1, -1), (1, 1)])


class LevelWalks(NamedTuple):
    """Rows and columns are the floor's marks. Cells are numbered row after row."""

    length: Array
    arrival: Array  # the cell by which a walk enters its end
    came_by: Array  # mark × cell: the last of the STEPS from the mark to the cell
    owner: Array  # for each cell WALL, 0 where anyone may walk, or 1 + the mark

    def steps(self, trips: Array) -> Array:
        """The passes of each of the STEPS into each cell, from the door of one mark to that of the other."""
        from qapcore.geometry.kernels import START

        source, end = np.nonzero(trips * ~np.eye(len(trips), dtype=bool))
        cell, passes = self.arrival[source, end], trips[source, end]
        total, offsets = np.zeros((self.owner.size, len(STEPS))), STEPS @ (self.owner.shape[1], 1)
        while len(cell):
            step = self.came_by[source, cell]
            going = (step != START) & (self.owner.ravel()[cell] != source + 1)
            source, cell, passes, step = source[going], cell[going], passes[going], step[going]
            np.add.at(total, (cell, step), passes)
            cell = cell - offsets[step]
        return total


def _open_steps(owner: Array, metric: Metric) -> tuple[Array, Array]:
    """For each cell, a bit for each step that may be taken; and whether one of them leaves its location."""
    rows, columns = owner.shape
    around = np.pad(owner, 1, constant_values=WALL)
    bits, leaves = np.zeros(owner.shape, dtype=np.uint8), np.zeros(owner.shape, dtype=bool)
    for number, (down, right) in enumerate(
        STEPS[: None if metric == Metric.STRAIGHT else 4].tolist()
    ):
        shifts = ((down, right), (down, 0), (0, right))
        target, *beside = (around[1 + r : 1 + r + rows, 1 + c : 1 + c + columns] for r, c in shifts)
        free = (owner != WALL) & (target != WALL)
        if down and right:
            others = [(side > 0) & (side != owner) & (side != target) for side in beside]
            free &= (beside[0] != WALL) & (beside[1] != WALL) & ~(others[0] & others[1])
        bits |= free.astype(np.uint8) << number
        leaves |= free & (target != owner)
    return bits.ravel(), leaves.ravel()


def _across(offset: Array, metric: Metric) -> Array:
    """The shortest walk over open floor, for rows and columns on the last axis."""
    long, short = np.abs(offset).max(axis=-1), np.abs(offset).min(axis=-1)
    return np.asarray(long + short * (np.sqrt(2) - 1 if metric == Metric.STRAIGHT else 1))


def landing(cells: Array) -> Array:
    """The cell that is nearest to the middle of these."""
    return np.asarray(cells[np.abs(cells - cells.mean(axis=0)).sum(axis=1).argmin()])


def _middle(cells: Array) -> Array:
    """The one, two or four cells that meet at the middle. If it lies outside, as in a U, the cell nearest to it."""
    middle = np.rint(2 * cells.mean(axis=0)) / 2
    touching = cells[np.abs(cells - middle).max(axis=1) < 1]
    return touching if len(touching) == np.where(middle % 1, 2, 1).prod() else landing(cells)[None]


def _between_middles(length: Array, starts: list[Array], metric: Metric) -> Array:
    """`length` runs between the cells around two middles. The rest is added, but for the detour that a walk along
    cells' centres makes where nothing is in the way.
    """
    middle, half = (
        np.array([one.mean(axis=0) for one in starts]),
        np.array([np.ptp(one, axis=0) / 2 for one in starts]),
    )
    apart, rest = np.abs(middle[:, None] - middle), _across(half, metric)
    unhindered = length <= _across(np.maximum(apart - half[:, None] - half, 0), metric) * (
        1 + SLACK
    )
    return np.where(unhindered, _across(apart, metric), length + rest[:, None] + rest)


def _search(
    owner: Array, open_steps: Array, starts: list[tuple[int, Array]], wanted: Array
) -> tuple[Array, Array]:
    """From each owner's cells, on all cores: how far the `wanted` cells are, and the last step to every cell."""
    # Reading a file loads no compiler.
    from qapcore.geometry.kernels import Cells, spread_out

    cells = Cells(owner.ravel(), open_steps, STEPS @ (owner.shape[1], 1))
    found, came_by = (
        np.zeros((len(starts), len(wanted))),
        np.zeros((len(starts), owner.size), dtype=np.uint8),
    )

    def share(first: int) -> None:
        reach, rings = np.zeros(owner.size), np.zeros((3, owner.size + 1), dtype=np.uint32)
        for mark in range(first, len(starts), CORES):
            spread_out(cells, *starts[mark], reach, came_by[mark], rings)
            found[mark] = reach[wanted]

    with ThreadPoolExecutor(CORES) as threads:
        list(threads.map(share, range(min(CORES, len(starts)))))
    return found, came_by


def level_walks(floor: Floor, measures: Measures) -> LevelWalks:
    numbers = [0 if mark in floor.links else number for number, mark in enumerate(floor.marks, 1)]
    owner, row_by_row = (
        np.array([0, *numbers, WALL], dtype=np.int16)[floor.cells],
        (floor.cells.shape[1], 1),
    )
    open_steps, leaves = _open_steps(owner, measures.metric)
    from_centre = measures.measure_from == MeasureFrom.CENTRE
    starts, doors = [], []
    for number, own in zip(numbers, cells_by_mark(floor).values(), strict=True):
        starts.append(landing(own)[None] if not number else _middle(own) if from_centre else own)
        numbered = (own if number else starts[-1]) @ row_by_row
        # A location that is walled in has no door. Any cell of it is then as far away as the others.
        doors.append(numbered[leaves[numbered]] if leaves[numbered].any() else numbered[:1])
    sources = [(number, own @ row_by_row) for number, own in zip(numbers, starts, strict=True)]
    is_passage = np.isin(owner, [floor.marks.index(name) + 1 for name in passages(floor)])
    at_doors, came_by = _search(
        np.where(is_passage, 0, owner),
        open_steps,
        sources,
        np.concatenate([np.zeros(0, dtype=int), *doors]),
    )

    length, first = np.zeros((len(doors), len(doors))), 0
    arrival = np.zeros(length.shape, dtype=np.int64)
    for mark, own in enumerate(doors):
        columns = slice(first, first := first + len(own))
        # The way on from a door to the middle is the way out, backwards.
        whole = at_doors[:, columns] + at_doors[mark, columns]
        length[:, mark], arrival[:, mark] = whole.min(axis=1), own[whole.argmin(axis=1)]
    if from_centre and starts:
        length = _between_middles(length, starts, measures.metric)
    return LevelWalks(length, arrival, came_by, owner)

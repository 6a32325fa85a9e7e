"""Shortest walks on one drawn floor, between its locations, stairs and lifts.

Lengths are in cells. Where a cell is one number, the cells are counted row after row.
"""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from qapcore.base import SLACK, Array
from qapcore.geometry.drawn import AISLE, WALL, Floor, cells_by_mark
from qapcore.geometry.measures import MeasureFrom, Measures, Metric
from qapcore.geometry.traced.passages import passages
from qapcore.search import CORES

# The steps from a cell, in rows and columns: four across its sides, then four diagonal ones. Of
# several shortest walks, this order decides which is taken.
STEPS = np.array([(-1, 0), (0, -1), (0, 1), (1, 0), (-1, -1), (-1, 1), (1, -1), (1, 1)])


class FloorWalks(NamedTuple):
    """The shortest walks between all the marks of one floor."""

    length: Array  # mark × mark: the length of the walk, or infinity
    arrival: Array  # mark × mark: the cell by which the walk enters the second mark
    last_step: Array  # mark × cell: the last of the STEPS on the walk from the mark to the cell
    owner: Array  # row × column: WALL, AISLE (also for stairs and lifts), or 1 + the mark

    def passes(self, trips: Array) -> Array:
        """Count how often each cell is entered by each of the STEPS, as an array cell × step.

        `trips` is mark × mark. A trip is followed from the door of one mark to that of the other.
        """
        from qapcore.geometry.kernels import NO_STEP

        source, destination = np.nonzero(trips * ~np.eye(len(trips), dtype=bool))
        cell = self.arrival[source, destination]
        count = trips[source, destination]
        offsets = _cell_numbers(STEPS, self.owner)
        passes = np.zeros((self.owner.size, len(STEPS)))
        # All the walks are followed backwards together, until each has reached its source.
        while len(cell):
            step = self.last_step[source, cell]
            goes_on = (step != NO_STEP) & (self.owner.ravel()[cell] != source + 1)
            source, cell, count, step = (
                source[goes_on],
                cell[goes_on],
                count[goes_on],
                step[goes_on],
            )
            np.add.at(passes, (cell, step), count)
            cell = cell - offsets[step]
        return passes


def floor_walks(floor: Floor, measures: Measures) -> FloorWalks:
    """Find the shortest walks between all the marks of a floor.

    Walks cross aisles, stairs, lifts and the passages of a traced floor, but no other location.
    Lengths are in cells. Of `measures`, only the metric and `measure_from` count.
    """
    mark_owners = [
        AISLE if mark in floor.links else number for number, mark in enumerate(floor.marks, 1)
    ]
    # WALL is -1, so it picks the last entry.
    owner = np.array([AISLE, *mark_owners, WALL], dtype=np.int16)[floor.cells]
    open_steps, is_door = _open_steps(owner, measures.metric)
    from_centre = measures.measure_from == MeasureFrom.CENTRE

    starts, sources, doors = [], [], []
    for mark_owner, cells in zip(mark_owners, cells_by_mark(floor).values(), strict=True):
        if mark_owner == AISLE:
            # Stairs or a lift count as one cell, their landing.
            cells = central_cell(cells)[None]
        start_cells = _middle_cells(cells) if from_centre else cells
        starts.append(start_cells)
        sources.append((mark_owner, _cell_numbers(start_cells, owner)))
        doors.append(_doors_among(_cell_numbers(cells, owner), is_door))

    is_passage = np.isin(owner, [floor.marks.index(name) + 1 for name in passages(floor)])
    all_doors = np.concatenate([np.zeros(0, dtype=int), *doors])
    door_distance, last_step = _search_from_each(
        np.where(is_passage, AISLE, owner), open_steps, sources, all_doors
    )
    length, arrival = _through_best_doors(door_distance, doors)
    if from_centre and starts:
        length = _between_exact_middles(length, starts, measures.metric)
    return FloorWalks(length, arrival, last_step, owner)


def central_cell(cells: Array) -> Array:
    """Return the one of some (row, column) pairs that is nearest to their centre.

    The centre is their mean, and nearness is rectilinear.
    """
    return np.asarray(cells[np.abs(cells - cells.mean(axis=0)).sum(axis=1).argmin()])


def _middle_cells(cells: Array) -> Array:
    """Return the one, two or four cells that meet at the middle of a location.

    If the middle lies outside the location, as in a U, the result is the cell nearest to it.
    Both `cells` and the result are (row, column) pairs.
    """
    middle = np.rint(2 * cells.mean(axis=0)) / 2
    touching = cells[np.abs(cells - middle).max(axis=1) < 1]
    expected_count = np.where(middle % 1, 2, 1).prod()
    return touching if len(touching) == expected_count else central_cell(cells)[None]


def _cell_numbers(cells: Array, grid: Array) -> Array:
    """Convert (row, column) pairs to indexes into the flattened `grid`."""
    return np.asarray(cells @ (grid.shape[1], 1))


def _doors_among(cells: Array, is_door: Array) -> Array:
    """Return those of a mark's numbered cells from which a step leads out of the mark.

    A location that is walled in has no such cell. Its first cell is returned then, since it is
    as far away as any other. `is_door` has that flag for every numbered cell of the floor.
    """
    doors = cells[is_door[cells]]
    return np.asarray(doors if len(doors) else cells[:1])


def _open_steps(owner: Array, metric: Metric) -> tuple[Array, Array]:
    """Return for each numbered cell the steps that may be taken, and whether it is a door.

    The steps are bits, in the order of STEPS. A door has a step to a cell of another owner. A
    diagonal step may not cut the corner of a wall, or squeeze between two other locations.
    `owner` is row × column, as in `FloorWalks`. Only the straight metric has diagonal steps.
    """
    rows, columns = owner.shape
    padded = np.pad(owner, 1, constant_values=WALL)

    def neighbour(down: int, right: int) -> Array:
        return padded[1 + down : 1 + down + rows, 1 + right : 1 + right + columns]

    step_bits = np.zeros(owner.shape, dtype=np.uint8)
    is_door = np.zeros(owner.shape, dtype=bool)
    steps = STEPS if metric == Metric.STRAIGHT else STEPS[:4]
    for number, (down, right) in enumerate(steps.tolist()):
        target = neighbour(down, right)
        is_open = (owner != WALL) & (target != WALL)
        if down and right:
            is_squeezed = np.ones(owner.shape, dtype=bool)
            for flank in (neighbour(down, 0), neighbour(0, right)):
                is_open &= flank != WALL
                is_squeezed &= (flank > 0) & (flank != owner) & (flank != target)
            is_open &= ~is_squeezed
        step_bits |= is_open.astype(np.uint8) << number
        is_door |= is_open & (target != owner)
    return step_bits.ravel(), is_door.ravel()


def _search_from_each(
    owner: Array, open_steps: Array, sources: list[tuple[int, Array]], targets: Array
) -> tuple[Array, Array]:
    """Search for shortest walks from each source, on all cores.

    A source is an owner's number, with the numbered cells from which its walks begin. Returns the
    distances, as source × target, and the last step of the walk to every cell, as source × cell.

    `owner` is row × column, `open_steps` is from `_open_steps`, and `targets` are numbered
    cells. Distances are in cells, and infinite where there is no walk. A step is an index into
    STEPS.
    """
    # Imported here, so that reading a file loads no compiler.
    from qapcore.geometry.kernels import CellGraph, shortest_walks

    graph = CellGraph(owner.ravel(), open_steps, _cell_numbers(STEPS, owner))
    target_distance = np.zeros((len(sources), len(targets)))
    last_step = np.zeros((len(sources), owner.size), dtype=np.uint8)

    def search_share(thread: int) -> None:
        distance = np.zeros(owner.size)
        buckets = np.zeros((3, owner.size + 1), dtype=np.uint32)
        for index in range(thread, len(sources), CORES):
            source_owner, start_cells = sources[index]
            shortest_walks(graph, source_owner, start_cells, distance, last_step[index], buckets)
            target_distance[index] = distance[targets]

    with ThreadPoolExecutor(CORES) as threads:
        list(threads.map(search_share, range(min(CORES, len(sources)))))
    return target_distance, last_step


def _through_best_doors(door_distance: Array, doors: list[Array]) -> tuple[Array, Array]:
    """Return for each pair of marks the length of the walk, and the door by which it arrives.

    `doors` has the numbered cells of each mark's doors. `door_distance` has a row for each mark,
    with its distance to all those doors in order. Both results are mark × mark. Lengths are in
    cells, and a door is a numbered cell.
    """
    length = np.zeros((len(doors), len(doors)))
    arrival = np.zeros(length.shape, dtype=np.int64)
    first_column = 0
    for mark, mark_doors in enumerate(doors):
        columns = slice(first_column, first_column + len(mark_doors))
        first_column = columns.stop
        # The way on from a door to the mark's middle is the mark's own way out, backwards.
        via_door = door_distance[:, columns] + door_distance[mark, columns]
        length[:, mark] = via_door.min(axis=1)
        arrival[:, mark] = mark_doors[via_door.argmin(axis=1)]
    return length, arrival


def _between_exact_middles(length: Array, middle_cells: list[Array], metric: Metric) -> Array:
    """Extend walks between the cells around the marks' middles to the middles themselves.

    The last half cell is added at each end. Where nothing is in the way, the direct length is
    taken instead, since a walk along the centres of cells would make a small detour.

    `length` is mark × mark, in cells, and a new such array is returned. `middle_cells` has the
    (row, column) pairs around each mark's middle.
    """
    middles = np.array([cells.mean(axis=0) for cells in middle_cells])
    half_spans = np.array([np.ptp(cells, axis=0) / 2 for cells in middle_cells])
    offsets = np.abs(middles[:, None] - middles)
    cell_offsets = np.maximum(offsets - half_spans[:, None] - half_spans, 0)
    is_unhindered = length <= _open_floor_length(cell_offsets, metric) * (1 + SLACK)
    remainder = _open_floor_length(half_spans, metric)
    extended = length + remainder[:, None] + remainder
    return np.where(is_unhindered, _open_floor_length(offsets, metric), extended)


def _open_floor_length(offsets: Array, metric: Metric) -> Array:
    """Return the length of the shortest walk over open cells, for (row, column) offsets.

    The offsets are on the last axis, and lengths are in cells. The rectilinear metric adds the
    two. The straight one also allows diagonal steps of √2, so it is not quite Euclidean.
    """
    longer = np.abs(offsets).max(axis=-1)
    shorter = np.abs(offsets).min(axis=-1)
    extra_per_sideways_cell = np.sqrt(2) - 1 if metric == Metric.STRAIGHT else 1
    return np.asarray(longer + shorter * extra_per_sideways_cell)

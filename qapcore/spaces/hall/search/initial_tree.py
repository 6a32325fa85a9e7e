"""A first slicing tree: the free floor as rooms, and the stations shared out over them.

Lengths are shares of the hall's longer side.
"""

import math
from collections.abc import Sequence

import numpy as np

from qapcore.base import Array
from qapcore.geometry import free_boxes_without
from qapcore.spaces.hall.kernels.boxes import TOLERANCE, HallArrays, X, Y
from qapcore.spaces.hall.kernels.slicing_tree import (
    AREA,
    AXIS,
    CELL_COLUMNS,
    CELL_MISFIT,
    COUNTER_COUNT,
    FILLER,
    HIGH,
    LOW,
    PARENT,
    TRIAL_NUMBER,
    WEIGHT,
    WEIGHT_GRAIN,
    SlicingTree,
)

# Areas are rounded to multiples of this, so that their sums are exact.
AREA_GRAIN = 2.0**-50
# A floor with less spare area than this share counts as full.
MIN_SPARE_SHARE = 0.002
# With spare area, each room gets a filler, and so many more go to random rooms.
FILLERS_PER_STATION = 0.25
MIN_FILLERS = 3
INITIAL_FILLER_WEIGHT = 2.0**-4
# Whenever rooms or stations are ordered by area, it is blurred by a log-normal factor with this σ.
ROOM_AREA_NOISE = 0.5
STATION_AREA_NOISE = 0.1
# One move sets at most two links for each node, and so many more.
EXTRA_UNDO_LINKS = 26


def split_into_rooms(free: Array, narrowest: float, random: np.random.Generator) -> Array:
    """Divide the floor in the `free` boxes into rooms: boxes that do not overlap.

    Large ones are taken first, with some noise. What is left with a side under `narrowest` is
    not used.
    """
    rooms = []
    while len(free):
        areas = np.prod(free[:, 2:] - free[:, :2], axis=1)
        room = free[(areas * random.lognormal(0, ROOM_AREA_NOISE, len(free))).argmax()]
        rooms.append(room)
        free = free_boxes_without(free, room, narrowest, TOLERANCE)
    return np.array(rooms).reshape(-1, 4)


def _assign_to_rooms(
    hall: HallArrays, stations: Sequence[int], room_sizes: Array, random: np.random.Generator
) -> list[list[int]]:
    """Share the stations out, and return each room's leaves, which are indices into `stations`.

    The largest go first, each to the room with the most area left among those that are wide enough.
    """
    area_left = np.prod(room_sizes, axis=1)
    leaves_by_room: list[list[int]] = [[] for _ in room_sizes]
    noise = random.lognormal(0, STATION_AREA_NOISE, len(stations))
    for leaf in np.argsort(-hall.area[stations] * noise).tolist():
        station = stations[leaf]
        is_too_narrow = room_sizes.min(axis=1) < hall.short_side[station] - TOLERANCE
        # No area is more than 1, so taking 1 off puts the narrow rooms behind.
        room = int(np.where(is_too_narrow, area_left - 1, area_left).argmax())
        area_left[room] -= hall.area[station]
        leaves_by_room[room].append(leaf)
    return leaves_by_room


def _unlinked_tree(
    hall: HallArrays, leaf_stations: list[int], rooms: Array, has_spare_area: bool
) -> SlicingTree:
    """Return a tree with its leaves' areas and weights and its rooms' cells, but no links yet.

    `leaf_stations` has each leaf's station, or FILLER.
    """
    # A room with n leaves has n - 1 cuts, and is a node itself.
    node_count = 2 * len(leaf_stations)
    first_room = node_count - len(rooms)
    station = np.array(leaf_stations, dtype=np.int64)
    is_filler = station == FILLER
    station_leaves = np.flatnonzero(~is_filler)

    sums = np.zeros((node_count, 4))
    areas = hall.area[station[station_leaves]]
    sums[station_leaves, AREA] = np.rint(areas / AREA_GRAIN) * AREA_GRAIN
    sums[: len(station), WEIGHT] = np.where(is_filler, INITIAL_FILLER_WEIGHT, WEIGHT_GRAIN)
    cell = np.zeros((node_count, CELL_COLUMNS))
    cell[first_room:, :CELL_MISFIT] = np.hstack([rooms[:, :2], rooms[:, 2:] - rooms[:, :2]])
    counters = np.zeros(COUNTER_COUNT, dtype=np.int64)
    counters[TRIAL_NUMBER] = 1
    weighted_leaves = [
        leaf
        for leaf in range(len(station))
        if has_spare_area and (is_filler[leaf] or hall.is_rigid[station[leaf]])
    ]
    return SlicingTree(
        station=station,
        first_room=first_room,
        links=np.zeros((node_count, 4), dtype=np.uint32),
        sums=sums,
        cell=cell,
        saved_in_trial=np.zeros(node_count, dtype=np.int64),
        counters=counters,
        undo_links=np.zeros((2 * node_count + EXTRA_UNDO_LINKS, 3), dtype=np.uint32),
        undo_nodes=np.zeros(node_count, dtype=np.uint32),
        undo_sums=np.zeros((node_count, 4)),
        queued_nodes=np.zeros(node_count + 2, dtype=np.uint32),
        queued_cells=np.zeros((node_count + 1, CELL_COLUMNS)),
        weighted_leaves=np.array(weighted_leaves, dtype=np.uint32),
    )


class _TreeLinker:
    """Links the leaves of a tree by recursive bisection, and hands out the numbers of its cuts."""

    def __init__(self, tree: SlicingTree) -> None:
        self._links = tree.links
        self._areas = tree.sums[:, AREA].tolist()
        self._weights = tree.sums[:, WEIGHT].tolist()
        self._unused_cuts = iter(range(len(tree.station), tree.first_room))

    def link_room(
        self, room: int, leaves: list[int], size: list[float], random: np.random.Generator
    ) -> None:
        """Link leaves under the node `room`, whose width and depth are `size`."""

        def noisy_area(leaf: int) -> float:
            return float(self._areas[leaf] * random.lognormal(0, STATION_AREA_NOISE))

        # Stations of like size go together, since a small one beside a large one gets a sliver.
        largest_first = sorted(leaves, key=noisy_area, reverse=True)
        self._link_subtree(largest_first, size, room, LOW)

    def _link_subtree(self, leaves: list[int], size: list[float], parent: int, side: int) -> None:
        """Link leaves as a subtree on one side of `parent`, in a cell of this width and depth."""
        longer_axis = Y if size[Y] > size[X] else X
        is_leaf = len(leaves) == 1
        node = leaves[0] if is_leaf else next(self._unused_cuts)
        self._links[parent, side] = node
        self._links[node, PARENT] = parent
        if is_leaf:
            # A rigid station's short side lies along the cell's short side.
            self._links[node, AXIS] = 1 - longer_axis
            return
        self._links[node, AXIS] = longer_axis
        low_count, low_share = self._halve(leaves, size[X] * size[Y])
        low_size, high_size = list(size), list(size)
        low_size[longer_axis] *= low_share
        high_size[longer_axis] *= 1 - low_share
        self._link_subtree(leaves[:low_count], low_size, node, LOW)
        self._link_subtree(leaves[low_count:], high_size, node, HIGH)

    def _halve(self, leaves: list[int], cell_area: float) -> tuple[int, float]:
        """Return how many of the first leaves take nearest to half of a cell, and their share."""
        areas = [self._areas[leaf] for leaf in leaves]
        weights = [self._weights[leaf] for leaf in leaves]
        spare_area = max(cell_area - sum(areas), 0)
        taken = np.cumsum(areas) + spare_area * np.cumsum(weights) / sum(weights) + TOLERANCE
        last = int(np.abs(taken[:-1] - taken[-1] / 2).argmin())
        return last + 1, float(taken[last] / taken[-1])


def initial_tree(
    hall: HallArrays, stations: Sequence[int], rooms: Array, random: np.random.Generator
) -> SlicingTree:
    """Return a random slicing tree of these stations in these rooms, which are boxes.

    Each room is halved across its longer side, again and again, so most cells start out nearly
    square. The cuts' sums and all cells but the rooms' are left to `lay_out_from_scratch`.
    """
    room_sizes = rooms[:, 2:] - rooms[:, :2]
    floor_area = np.prod(room_sizes, axis=1).sum()
    has_spare_area = hall.area[stations].sum() < (1 - MIN_SPARE_SHARE) * floor_area
    leaves_by_room = _assign_to_rooms(hall, stations, room_sizes, random)

    if has_spare_area:
        extra_fillers = max(MIN_FILLERS, math.ceil(FILLERS_PER_STATION * len(stations)))
        random_rooms = random.integers(len(rooms), size=extra_fillers).tolist()
        filler_rooms = [*range(len(rooms)), *random_rooms]
    else:
        # Every room needs a leaf.
        filler_rooms = [room for room, leaves in enumerate(leaves_by_room) if not leaves]
    leaf_stations = list(stations)
    for room in filler_rooms:
        leaves_by_room[room].append(len(leaf_stations))
        leaf_stations.append(FILLER)

    tree = _unlinked_tree(hall, leaf_stations, rooms, has_spare_area)
    linker = _TreeLinker(tree)
    for room, leaves in enumerate(leaves_by_room):
        linker.link_room(tree.first_room + room, leaves, room_sizes[room].tolist(), random)
    return tree

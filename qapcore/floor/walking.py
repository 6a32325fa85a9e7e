"""Shortest walks over drawn floors.

Each cell is a node. A location's cells can be entered but not left, so nobody walks through one; its own walks start
from copies of those cells. A distance runs between the nearest cells of two locations.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np

from qapcore.base import Array
from qapcore.floor.drawn import WALL, Floor, cells_by_mark, floor_levels, link_length
from qapcore.floor.measures import Measures, Metric

SIDES = ((0, 1), (1, 0), (0, -1), (-1, 0))
CORNERS = ((1, 1), (1, -1), (-1, 1), (-1, -1))
MOST_STEPS_HELD = 1_000_000


@dataclass(frozen=True, eq=False)
class Walks:
    locations: dict[str, int]
    distance: Array
    arrival: Array  # location × location: the node at which the walk ends
    previous: Array  # location × node
    graph: Any
    position: Array  # node: floor, row, column

    def between(self, names: Sequence[str]) -> Array:
        index = [self.locations[name] for name in names]
        return np.asarray(self.distance[np.ix_(index, index)])

    def traffic(self, names: tuple[str, ...], trips: Array) -> tuple[Array, Array, Array, Array]:
        """For trips between the named locations: the start, end, length and passes of each step in use."""
        from scipy import sparse

        index = np.array([self.locations[name] for name in names])
        starts, ends = np.nonzero(trips * ~np.eye(len(names), dtype=bool))
        source, node, passes = index[starts], self.arrival[index[starts], index[ends]], trips[starts, ends]
        total, steps = sparse.csr_array(self.graph.shape), []
        while len(node):
            before = self.previous[source, node]
            walking = self.position[before, 0] >= 0
            steps.append((passes[walking], before[walking], node[walking]))
            source, (passes, node, _) = source[walking], steps[-1]
            if not len(node) or len(steps) * len(node) > MOST_STEPS_HELD:
                weights, tails, heads = (np.concatenate(part) for part in zip(*steps, strict=True))
                total, steps = total + sparse.csr_array((weights, (tails, heads)), shape=total.shape), []
        used = total.tocoo()
        lengths = self.graph[used.row, used.col] if used.nnz else np.zeros(0)
        return self.position[used.row], self.position[used.col], lengths, used.data


def _steps(owner: Array, diagonal: bool) -> tuple[Array, Array, Array]:
    """The cells that each step joins, and its length in cells. `owner` is WALL, 0 for an aisle, or a location."""
    rows, columns = owner.shape
    around = np.pad(owner, 1, constant_values=WALL)
    found = []
    for down, right in SIDES + CORNERS if diagonal else SIDES:
        shifts = ((down, right), (down, 0), (0, right))
        target, *beside = (around[1 + r : 1 + r + rows, 1 + c : 1 + c + columns] for r, c in shifts)
        free = (owner != WALL) & (target != WALL) & ((owner == 0) | (target != owner))
        if down and right:
            others = [(side > 0) & (side != owner) & (side != target) for side in beside]
            free &= (beside[0] != WALL) & (beside[1] != WALL) & ~(others[0] & others[1])
        tails = np.flatnonzero(free)
        found.append((tails, tails + down * columns + right, np.full(len(tails), np.hypot(down, right))))
    tails, heads, lengths = (np.concatenate(part) for part in zip(*found, strict=True))
    return tails, heads, lengths


def _steps_from(graph: Any, source: int) -> tuple[Array, Array]:
    """Breadth first, which is ten times as quick as Dijkstra. The source's own edges, to its doors, count as none."""
    from scipy.sparse import csgraph

    order, previous = csgraph.breadth_first_order(graph, source)
    # Nodes come level by level, so the next level ends with the last child of this one.
    last_child = np.bincount(previous[order[1:]], minlength=len(previous))[order].cumsum()
    ends = [0]
    while ends[-1] < len(order) - 1:
        ends.append(last_child[ends[-1]])
    steps = np.full(len(previous), np.inf)
    steps[order[1:]] = np.repeat(np.arange(len(ends) - 1), np.diff(ends))
    return steps, previous


@lru_cache(maxsize=3)
def walks(floors: tuple[Floor, ...], measures: Measures) -> Walks:
    from scipy import sparse
    from scipy.sparse import csgraph

    cell_size, height = measures.cell_size or 1.0, measures.floor_height or 0.0
    locations: dict[str, int] = {}
    owners, positions, edges = [], [], []
    landings: dict[str, list[tuple[float, int]]] = {}
    levels, first = floor_levels(floor.name for floor in floors), 0
    for number, floor in enumerate(floors):
        numbers = [0 if mark in floor.links else locations.setdefault(mark, len(locations)) + 1 for mark in floor.marks]
        owner = np.array([0, *numbers, WALL])[floor.cells]
        tails, heads, lengths = _steps(owner, diagonal=measures.metric == Metric.STRAIGHT)
        edges.append((tails + first, heads + first, lengths * cell_size))
        for mark, cells in cells_by_mark(floor).items():
            if mark in floor.links:
                row, column = cells[np.abs(cells - cells.mean(axis=0)).sum(axis=1).argmin()]
                landings.setdefault(mark, []).append((levels[floor.name], first + row * owner.shape[1] + column))
        owners.append(owner.ravel())
        positions.append(np.column_stack([np.full(owner.size, number), *np.indices(owner.shape).reshape(2, -1)]))
        first += owner.size
    for mark, stops in landings.items():
        climb = measures.floor_change_factor * (height if (stated := link_length(mark)) is None else stated)
        for (low, bottom), (high, top) in pairwise(sorted(stops)):
            edges.append((np.array([bottom, top]), np.array([top, bottom]), np.full(2, climb * (high - low))))
    owner, position = np.concatenate(owners), np.concatenate(positions)
    tails, heads, lengths = (np.concatenate(part) for part in zip(*edges, strict=True))
    doors = np.unique(tails[owner[tails] > 0])
    tails = np.where(owner[tails] > 0, first + np.searchsorted(doors, tails), tails)
    sources = first + len(doors) + np.arange(len(locations))
    size = first + len(doors) + len(locations)
    tails, heads = np.append(tails, sources[owner[doors] - 1]), np.append(heads, first + np.arange(len(doors)))
    entries = (np.append(lengths, np.zeros(len(doors))), (tails.astype(np.int32), heads.astype(np.int32)))
    graph = sparse.csr_array(entries, shape=(size, size))
    previous = np.empty((len(locations), size), dtype=np.int32)
    at_doors = np.empty((len(locations), len(doors)))
    equal_steps = bool((lengths == cell_size).all())
    for number, source in enumerate(sources.tolist()):
        if equal_steps:
            steps, previous[number] = _steps_from(graph, source)
            at_doors[number] = steps[doors] * cell_size
        else:
            reach, previous[number] = csgraph.dijkstra(graph, indices=source, return_predecessors=True)
            at_doors[number] = reach[doors]
    distance, arrival = np.full((len(locations),) * 2, np.inf), np.zeros((len(locations),) * 2, dtype=np.int32)
    for location in range(len(locations)):
        if len(own := np.flatnonzero(owner[doors] == location + 1)):
            distance[:, location] = at_doors[:, own].min(axis=1)
            arrival[:, location] = doors[own[at_doors[:, own].argmin(axis=1)]]
    np.fill_diagonal(distance, 0)
    position = np.concatenate([position, position[doors], np.full((len(locations), 3), -1)])
    # The two directions differ only by rounding, and exact symmetry halves a search's work.
    return Walks(locations, np.minimum(distance, distance.T), arrival, previous, graph, position)

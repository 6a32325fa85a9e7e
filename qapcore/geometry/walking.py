"""Shortest walks over drawn floors: on each floor, and between floors by stairs and lifts.

A node is a mark on one floor: a location, or a landing of stairs or a lift. Nodes are numbered
floor by floor.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from qapcore.base import ROUNDING, Array
from qapcore.geometry.drawn import Floor, cells_by_mark
from qapcore.geometry.flights import flights
from qapcore.geometry.floor_walks import STEPS, FloorWalks, central_cell, floor_walks
from qapcore.geometry.measures import Measures

# In `Walks.via`: the walk passes no landing.
DIRECT = -1


class WalkedSteps(NamedTuple):
    """The steps that people take, from cell to cell or from landing to landing.

    Each of the `starts` and `ends` is a floor's index, a row and a column.
    `lengths` are in the project's unit.
    `passes` count how often each step is taken.
    """

    starts: Array
    ends: Array
    lengths: Array
    passes: Array


@dataclass(frozen=True, eq=False)
class Walks:
    """The shortest walks between all the nodes of some drawn floors."""

    floors: tuple[Floor, ...]
    on_floors: list[FloorWalks]  # the walks within each floor
    cell_size: float
    locations: dict[str, int]  # each location's node, by name
    distance: Array  # node × node, in the project's unit; infinite where there is no walk
    via: Array  # node × node: a landing on the way, or DIRECT

    def between(self, names: Sequence[str]) -> Array:
        """Return the walking distance between each pair of the named locations."""
        nodes = [self.locations[name] for name in names]
        return np.asarray(self.distance[np.ix_(nodes, nodes)])

    def traffic(self, names: Sequence[str], trips: Array) -> WalkedSteps:
        """Return the steps that trips take from door to door, and how often each is taken.

        `trips` has a row and a column for each of the named locations.
        """
        legs = self._legs(names, trips)
        parts = []
        for index, nodes in enumerate(_node_ranges(self.floors)):
            parts.append(self._steps_on_floor(index, legs[nodes, nodes]))
            legs[nodes, nodes] = 0
        parts.append(self._steps_between_floors(legs))
        return WalkedSteps(*(np.concatenate(column) for column in zip(*parts, strict=True)))

    def _legs(self, names: Sequence[str], trips: Array) -> Array:
        """Cut the trips at every landing that they pass, and count the legs as node × node.

        `trips` is a matrix of counts, with a row and a column for each of `names`. Entry [a, b]
        of the result counts the trips that go from node a to node b with no landing between.
        """
        nodes = [self.locations[name] for name in names]
        legs = np.zeros(self.distance.shape)
        legs[np.ix_(nodes, nodes)] = trips
        while True:
            starts, ends = np.nonzero(legs * (self.via != DIRECT))
            if not len(starts):
                return legs
            counts = legs[starts, ends]
            landings = self.via[starts, ends]
            legs[starts, ends] = 0
            np.add.at(legs, (starts, landings), counts)
            np.add.at(legs, (landings, ends), counts)

    def _steps_on_floor(self, index: int, legs: Array) -> WalkedSteps:
        """Return the steps from cell to cell on one floor, given the legs between its marks.

        `index` is the floor's. `legs` is a matrix, mark × mark, of the number of trips.
        """
        on_floor = self.on_floors[index]
        passes = on_floor.passes(legs)
        cells, steps = np.nonzero(passes)
        rows, columns = np.divmod(cells, on_floor.owner.shape[1])
        ends = np.column_stack([np.full(len(cells), index), rows, columns])
        starts = ends.copy()
        starts[:, 1:] -= STEPS[steps]
        lengths = np.hypot(*STEPS[steps].T) * self.cell_size
        return WalkedSteps(starts, ends, lengths, passes[cells, steps])

    def _steps_between_floors(self, legs: Array) -> WalkedSteps:
        """Return a step from landing to landing for each entry of `legs` that is not zero.

        `legs` is a square matrix: entry [a, b] counts the trips from node a straight to node b.
        The entries within a floor must be zero already. A step joins the central cells of the
        two nodes, its length is their walking distance, and its passes are the entry.
        """
        node_cells = np.array(
            [
                (index, *central_cell(cells))
                for index, floor in enumerate(self.floors)
                for cells in cells_by_mark(floor).values()
            ]
        )
        starts, ends = np.nonzero(legs)
        return WalkedSteps(
            node_cells[starts], node_cells[ends], self.distance[starts, ends], legs[starts, ends]
        )


@lru_cache(maxsize=3)
def walks(floors: tuple[Floor, ...], measures: Measures) -> Walks:
    """Find the shortest walks between all locations on the floors. The last few are cached."""
    cell_size = measures.cell_size or 1.0
    on_floors = [floor_walks(floor, measures) for floor in floors]
    nodes = [(floor, mark) for floor in floors for mark in floor.marks]
    distance = np.full((len(nodes), len(nodes)), np.inf)
    for on_floor, floor_nodes in zip(on_floors, _node_ranges(floors), strict=True):
        # The two directions differ only by rounding, and exact symmetry halves a search's work.
        symmetric = np.minimum(on_floor.length, on_floor.length.T)
        distance[floor_nodes, floor_nodes] = symmetric * cell_size
    np.fill_diagonal(distance, 0)

    node_of = {floor_and_mark: node for node, floor_and_mark in enumerate(nodes)}
    landings = set()
    for flight in flights(floors, measures):
        bottom = node_of[floors[flight.lower], flight.name]
        top = node_of[floors[flight.upper], flight.name]
        distance[bottom, top] = distance[top, bottom] = flight.climb + flight.detour
        landings |= {bottom, top}

    via = _shorten_through(sorted(landings), distance)
    locations = {mark: node for node, (floor, mark) in enumerate(nodes) if mark not in floor.links}
    return Walks(floors, on_floors, cell_size, locations, distance=distance, via=via)


def _node_ranges(floors: Sequence[Floor]) -> Iterator[slice]:
    """Yield for each floor the range of its nodes."""
    first = 0
    for floor in floors:
        yield slice(first, first + len(floor.marks))
        first += len(floor.marks)


def _shorten_through(landings: Sequence[int], distance: Array) -> Array:
    """Shorten `distance` in place by Floyd–Warshall, with only the landings as stops on the way.

    Returns for each pair of nodes a landing on their shortest walk, or DIRECT. `landings` are
    numbers of nodes. `distance` and the result are node × node.
    """
    via = np.full(distance.shape, DIRECT)
    for landing in landings:
        through_landing = distance[:, landing, None] + distance[landing]
        is_shorter = through_landing < distance * (1 - ROUNDING)
        distance[is_shorter] = through_landing[is_shorter]
        via[is_shorter] = landing
    return via

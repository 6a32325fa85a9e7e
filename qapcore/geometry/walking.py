"""Shortest walks over drawn floors: on each floor, and from one to the next by its stairs and lifts."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from qapcore.base import ROUNDING, Array
from qapcore.geometry.drawn import Floor, cells_by_mark
from qapcore.geometry.flights import flights
from qapcore.geometry.measures import Measures
from qapcore.geometry.one_level import STEPS, LevelWalks, landing, level_walks

DIRECT = -1


@dataclass(frozen=True, eq=False)
class Walks:
    """An end is a mark on one floor: a location, or a landing of stairs or a lift. They are numbered floor by floor."""

    floors: tuple[Floor, ...]
    levels: list[LevelWalks]
    cell_size: float
    locations: dict[str, int]
    distance: Array
    via: Array  # end × end: a landing on the way, or DIRECT

    def between(self, names: Sequence[str]) -> Array:
        index = [self.locations[name] for name in names]
        return np.asarray(self.distance[np.ix_(index, index)])

    def _legs(self, names: Sequence[str], trips: Array) -> Array:
        """End × end: the trips, cut at each landing."""
        legs, index = np.zeros(self.distance.shape), [self.locations[name] for name in names]
        legs[np.ix_(index, index)] = trips
        while len((pairs := np.nonzero(legs * (self.via != DIRECT)))[0]):
            passes, legs[pairs] = legs[pairs], 0
            np.add.at(legs, (pairs[0], self.via[pairs]), passes)
            np.add.at(legs, (self.via[pairs], pairs[1]), passes)
        return legs

    def traffic(self, names: Sequence[str], trips: Array) -> tuple[Array, Array, Array, Array]:
        """For trips between the named locations: the start, end, length and passes of each step in use, from door to
        door. A start or end is a floor, a row and a column.
        """
        legs, found, first = self._legs(names, trips), [], 0
        for number, level in enumerate(self.levels):
            own = slice(first, first := first + len(level.length))
            passes, legs[own, own] = level.steps(legs[own, own]), 0
            cells, steps = np.nonzero(passes)
            ends = np.column_stack(
                [np.full(len(cells), number), *np.divmod(cells, level.owner.shape[1])]
            )
            lengths = np.hypot(*STEPS[steps].T) * self.cell_size
            found.append(
                (ends - np.pad(STEPS[steps], ((0, 0), (1, 0))), ends, lengths, passes[cells, steps])
            )
        marks = (
            (number, own)
            for number, floor in enumerate(self.floors)
            for own in cells_by_mark(floor).values()
        )
        spots, climbs = (
            np.array([(number, *landing(own)) for number, own in marks]),
            np.nonzero(legs),
        )
        found.append((spots[climbs[0]], spots[climbs[1]], self.distance[climbs], legs[climbs]))
        starts, ends, lengths, passes = (np.concatenate(part) for part in zip(*found, strict=True))
        return starts, ends, lengths, passes


@lru_cache(maxsize=3)
def walks(floors: tuple[Floor, ...], measures: Measures) -> Walks:
    cell_size = measures.cell_size or 1.0
    levels = [level_walks(floor, measures) for floor in floors]
    ends = [(floor, mark) for floor in floors for mark in floor.marks]
    distance, first = np.full((len(ends), len(ends)), np.inf), 0
    for level in levels:
        own = slice(first, first := first + len(level.length))
        # The two directions differ only by rounding, and exact symmetry halves a search's work.
        distance[own, own] = np.minimum(level.length, level.length.T) * cell_size
    np.fill_diagonal(distance, 0)

    end_of = {floor_and_mark: end for end, floor_and_mark in enumerate(ends)}
    landings = set()
    for flight in flights(floors, measures):
        bottom, top = (
            end_of[floors[flight.lower], flight.name],
            end_of[floors[flight.upper], flight.name],
        )
        distance[bottom, top] = distance[top, bottom] = flight.climb + flight.detour
        landings |= {bottom, top}

    # Floyd–Warshall, with only landings on the way.
    via = np.full(distance.shape, DIRECT)
    for end in sorted(landings):
        through = distance[:, end, None] + distance[end]
        shorter = through < distance * (1 - ROUNDING)
        distance[shorter], via[shorter] = through[shorter], end
    locations = {mark: end for end, (floor, mark) in enumerate(ends) if mark not in floor.links}
    return Walks(floors, levels, cell_size, locations, distance=distance, via=via)

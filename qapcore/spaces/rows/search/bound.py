"""A lower bound for any rows, after Gilmore (1962).

Each station is taken by itself, in its best row, with its busiest partners as near as they can be.
Here a line is a row or a spot. The rows have the lower numbers.
"""

import numpy as np

from qapcore.base import Array
from qapcore.spaces.rows.model import RowsProblem


def line_distances(problem: RowsProblem) -> Array:
    """Return, line × line, the least distance between their fronts if nothing were in the way."""
    aisles = problem.space.geometry.aisles
    low = aisles.origin
    high = aisles.origin + aisles.along * aisles.length[:, None]
    gaps = np.maximum(np.maximum(low[:, None] - high, low - high[:, None]), 0)
    return aisles.unhindered(gaps.reshape(-1, 2), np.zeros((1, 2))).reshape(len(low), len(low))


def lower_bound(problem: RowsProblem) -> float:
    """Return a cost that no layout is below, or 0 if some station can stand nowhere."""
    bound = _RowsGilmoreBound(problem)
    total = 0.0
    for station in range(len(problem.stations)):
        total += bound.least_cost(station)
    return float(total) if np.isfinite(total) else 0.0


class _RowsGilmoreBound:
    """The least cost that each station can have, whatever the others cost.

    Attributes:
        trips: Station × station, both ways together.
        allowed: Station × line: whether it may stand there. A fixed station has one line.
        may_be_in_row: For each station, whether any of those lines is a row.
        clearance: For each station, the gap that it is sure to keep.
        pitch: The least distance between the middles of two fronts in one row.
        from_any_line: Station × line: the least distance to that line from a line of the station.
        from_other_line: The same, if the station does not stand in that line itself.
    """

    def __init__(self, problem: RowsProblem) -> None:
        space, geometry = problem.space, problem.space.geometry
        self.problem = problem
        self.width = geometry.width
        self.row_count = len(geometry.floor.rows)
        self.line_distances = line_distances(problem)
        self.trips = problem.flow + problem.flow.T
        np.fill_diagonal(self.trips, 0)

        self.allowed = space.allowed.copy()
        for station in space.pinned:
            self.allowed[station] = np.arange(len(self.line_distances)) == space.home[station][0]
        self.may_be_in_row = np.asarray(self.allowed[:, : self.row_count].any(axis=1))

        # Two fixed stations may stand closer than their clearance.
        self.clearance = np.where([bool(place) for place in space.fixed], 0, geometry.clearance)
        pitches = (self.width + self.clearance)[self.may_be_in_row]
        self.pitch = float(pitches.min()) if len(pitches) else 0.0

        between_others = np.where(np.eye(len(self.line_distances)), np.inf, self.line_distances)
        self.from_any_line = self._least_from_allowed(self.line_distances)
        self.from_other_line = self._least_from_allowed(between_others)

    def _least_from_allowed(self, distances: Array) -> Array:
        """Return, station × line, the least of line × line `distances` from an allowed line."""
        return np.array([distances[lines].min(axis=0, initial=np.inf) for lines in self.allowed])

    def least_cost(self, station: int) -> float:
        """Return a bound on a station's placement cost plus half of the cost of its trips."""
        problem = self.problem
        partners = np.flatnonzero(self.trips[station])
        lines = np.flatnonzero(self.allowed[station])
        walking = np.maximum(
            self._walking_by_pairs(station, lines, partners),
            self._walking_by_ranks(station, lines, partners),
        )
        costs = problem.cost_per_distance * walking / 2 + problem.placement[station, lines]
        return float(costs.min(initial=np.inf))

    def _walking_by_pairs(self, station: int, lines: Array, partners: Array) -> Array:
        """Return, for each of `lines`, a lower bound on a station's trips × distance there.

        Each partner is taken to be as near as it can be, so they may stand on top of each other.
        """
        gaps = np.maximum(self.clearance[station], self.clearance[partners])
        side_by_side = (self.width[station] + self.width[partners]) / 2 + gaps
        # These arrays are line × partner, with every line of the floor.
        in_same_row = np.where(self.allowed[partners].T, side_by_side, np.inf)
        from_a_row = np.minimum(self.from_other_line[partners].T, in_same_row)
        from_a_spot = self.from_any_line[partners].T
        distances = np.concatenate([from_a_row[: self.row_count], from_a_spot[self.row_count :]])
        trips = self.trips[station, partners]
        return np.array([trips @ to_partners for to_partners in distances[lines]])

    def _walking_by_ranks(self, station: int, lines: Array, partners: Array) -> Array:
        """Return, for each of `lines`, a lower bound on a station's trips × distance there.

        Each partner is taken to have a place of its own, and busier partners have the nearer ones.
        Fronts in one row are at least a pitch apart. So the k-th nearest front of a row, counted
        from 0, is at least k / 2 pitches away. Partners at spots are left out.
        """
        in_rows = partners[self.may_be_in_row[partners]]
        busiest_first = np.sort(self.trips[station, in_rows])[::-1]
        ranks = np.arange(len(in_rows))
        along_other_row = ranks * self.pitch / 2
        # In the station's own row, the places come in pairs, with one on either side.
        to_neighbour = (self.width[station] + self.clearance[station] + self.pitch) / 2
        along_own_row = to_neighbour + ranks // 2 * self.pitch

        walking = []
        for line in lines.tolist():
            to_rows = self.line_distances[line, : self.row_count, None]
            distances = np.maximum(to_rows, along_other_row)
            if line < self.row_count:
                distances[line] = along_own_row
            nearest_first = np.sort(distances, axis=None)[: len(ranks)]
            walking.append(busiest_first @ nearest_first)
        return np.array(walking)

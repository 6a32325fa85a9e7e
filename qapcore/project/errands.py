"""Walks by way of `nearest` stations, whose trips depend on the layout.

An errand is a stretch of a program that visits only such stations, with the stops before and after
it. Those two stops leave no choice, so the copies that make each errand shortest make the whole
walk shortest.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.project.flows import legs
from qapcore.project.kinds import Uses
from qapcore.project.project import Project

# The point before the first stop of a walk, and after its last. It is at no distance from any.
NOWHERE = -1
# The most pairs of copies that are compared in one array, which limits the memory used.
_MOST_PAIRS_PER_BATCH = 2_000_000


@dataclass(frozen=True, eq=False)
class Errands:
    """All the different errands of a project, as flat arrays.

    Copies are numbered through all stations, in the project's order.
    A point is one copy of a `nearest` station, or all copies of any other station together.
    A stop is a visit to a `nearest` station. Stops are numbered through all errands.
    A part is a source of trips: each program, and then each station's row of the direct flows.

    Attributes:
        points: Each point's first copy, followed by the number of all copies.
        head: For each errand, the point that it comes from, or NOWHERE.
        tail: For each errand, the point that it goes on to, or NOWHERE.
        start: Errand e makes the stops from start[e] up to, but not including, start[e + 1].
        first: For each stop, the first of the consecutive points to choose from.
        copies: For each stop, the number of points to choose from.
        trips: For each errand, how often it is made in a period.
        shares: A row (part, errand, trips) for each time that an errand occurs in a part.
    """

    points: Array
    head: Array
    tail: Array
    start: Array
    first: Array
    copies: Array
    trips: Array
    shares: Array

    def facts(self) -> tuple[Any, ...]:
        """Return the arrays that decide a layout's cost, for the problem's fingerprint."""
        return self.points, self.head, self.tail, self.start, self.first, self.trips

    def shortest(self, lengths: Array) -> tuple[Array, Array]:
        """Return each errand's least length, and for each stop the copy that achieves it.

        `lengths` holds the distance from each copy to each. A chosen copy is counted from 0 within
        its station. The method is dynamic programming over the stops, for all errands at once.
        """
        between = self._point_lengths(lengths)
        first_stops = self.start[:-1]
        last_stops = self.start[1:] - 1
        most_copies = int(self.copies.max())
        # Stop × choice: the point. A stop with fewer copies than the most repeats its last one.
        options = self.first[:, None] + np.minimum(np.arange(most_copies), self.copies[:, None] - 1)
        # Stop × choice: the least length up to there, and the choice at the stop before.
        length_so_far = np.zeros(options.shape)
        came_from = np.zeros(options.shape, dtype=int)

        length_so_far[first_stops] = between[self.head[:, None], options[first_stops]]
        batches = self._batches_of_later_stops(most_copies)
        for stops in batches:
            # Stop × choice at the stop before × choice at this stop.
            steps = between[options[stops - 1, :, None], options[stops, None]]
            candidates = length_so_far[stops - 1, :, None] + steps
            length_so_far[stops] = candidates.min(axis=1)
            came_from[stops] = candidates.argmin(axis=1)
        totals = length_so_far[last_stops] + between[options[last_stops], self.tail[:, None]]

        chosen = np.zeros(len(options), dtype=int)
        chosen[last_stops] = totals.argmin(axis=1)
        for stops in reversed(batches):
            chosen[stops - 1] = came_from[stops, chosen[stops]]
        return totals.min(axis=1), chosen

    def flows(self, chosen: Array) -> Array:
        """Return the errands' trips from each copy to each, if the `chosen` copies are taken.

        `chosen` has a copy for each stop, as `shortest` returns it. The trips of a point that has
        several copies are split evenly among them.
        """
        copies_per_point = np.diff(self.points)
        point_count = len(copies_per_point)
        point_at_stop = self.first + chosen
        next_point = np.roll(point_at_stop, -1)
        next_point[self.start[1:] - 1] = self.tail
        # The last row and column gather the trips from and to NOWHERE, which are dropped.
        trips = np.zeros((point_count + 1, point_count + 1))
        np.add.at(trips, (self.head, point_at_stop[self.start[:-1]]), self.trips)
        np.add.at(trips, (point_at_stop, next_point), np.repeat(self.trips, np.diff(self.start)))
        trips_per_pair = trips[:-1, :-1] / np.outer(copies_per_point, copies_per_point)
        point_of_copy = np.repeat(np.arange(point_count), copies_per_point)
        return np.asarray(trips_per_pair[point_of_copy][:, point_of_copy])

    def copies_taken(self, lengths: Array) -> dict[int, list[int]]:
        """Return for each part that has errands the copy that it takes at each stop, in order.

        `lengths` and the numbers of the copies are as for `shortest`.
        """
        chosen = self.shortest(lengths)[1].tolist()
        copies_by_part: dict[int, list[int]] = {}
        for part, errand in self.shares[:, :2].astype(int).tolist():
            copies = chosen[self.start[errand] : self.start[errand + 1]]
            copies_by_part.setdefault(part, []).extend(copies)
        return copies_by_part

    def by_part(self, lengths: Array, parts: int) -> Array:
        """Return the distance that each part walks on errands in a period.

        `lengths` holds the distance from each copy to each. `parts` is the number of parts.
        """
        errand_lengths, _ = self.shortest(lengths)
        part, errand = self.shares[:, :2].astype(int).T
        trips = self.shares[:, 2]
        return np.bincount(part, weights=trips * errand_lengths[errand], minlength=parts)

    def _point_lengths(self, lengths: Array) -> Array:
        """Return the mean distance from each point to each, given that from each copy to each.

        A last row and column of zeros stand for NOWHERE.
        """
        copies_per_point = np.diff(self.points)
        point_count = len(copies_per_point)
        sums = lengths
        if point_count < len(lengths):
            first_copies = self.points[:-1]
            sums = np.add.reduceat(np.add.reduceat(lengths, first_copies), first_copies, axis=1)
        between = np.zeros((point_count + 1, point_count + 1))
        between[:-1, :-1] = sums / np.outer(copies_per_point, copies_per_point)
        return between

    def _batches_of_later_stops(self, most_copies: int) -> list[Array]:
        """Return the errands' second stops, then their third and so on, in batches of limited size.

        `most_copies` is the most choices that any stop has.
        """
        stop_counts = np.diff(self.start)
        batch_size = max(_MOST_PAIRS_PER_BATCH // most_copies**2, 1)
        batches = []
        for depth in range(1, stop_counts.max()):
            stops = self.start[:-1][stop_counts > depth] + depth
            for offset in range(0, len(stops), batch_size):
                batches.append(stops[offset : offset + batch_size])
        return batches


class _PartRoute(NamedTuple):
    """The indexes of the stations that a part visits in turn, and its trips in a period."""

    part: int
    trips: float
    stations: Sequence[int]


def has_nearest_copies(project: Project) -> Array:
    """Say for each station whether it has several copies, of which people take the nearest."""
    return np.array(
        [station.uses == Uses.NEAREST and station.count > 1 for station in project.stations],
        dtype=bool,
    )


def errands_of(project: Project) -> Errands | None:
    """Return the project's errands, or None if no trip visits a `nearest` station with copies."""
    is_nearest = has_nearest_copies(project)
    if not is_nearest.any():
        return None
    errands, shares = _distinct_errands(project, is_nearest)
    if not errands:
        return None
    counts = np.array([station.count for station in project.stations])
    points_per_station = np.where(is_nearest, counts, 1)
    copies_per_point = np.repeat(np.where(is_nearest, 1, counts), points_per_station)
    # Each station's first point. The added last entry makes the station NOWHERE the point NOWHERE.
    first_point = np.append(points_per_station.cumsum() - points_per_station, NOWHERE)
    stops_by_errand = [errand[1:-1] for errand in errands]
    station_at_stop = np.concatenate(stops_by_errand)
    return Errands(
        points=np.pad(copies_per_point.cumsum(), (1, 0)),
        head=first_point[[errand[0] for errand in errands]],
        tail=first_point[[errand[-1] for errand in errands]],
        start=np.cumsum([0, *map(len, stops_by_errand)]),
        first=first_point[station_at_stop],
        copies=counts[station_at_stop],
        trips=np.bincount(shares[:, 1].astype(int), weights=shares[:, 2]),
        shares=shares,
    )


def _distinct_errands(project: Project, is_nearest: Array) -> tuple[list[tuple[int, ...]], Array]:
    """Cut all routes into errands. Return the different errands, and `Errands.shares` for them.

    Each errand is the indexes of its stations, with those before and after it (or NOWHERE).
    """
    errand_numbers: dict[tuple[int, ...], int] = {}
    shares = []
    nearest_stations = set(np.flatnonzero(is_nearest).tolist())
    for route in _routes(project, is_nearest):
        if not route.trips:
            continue
        padded = (NOWHERE, *route.stations, NOWHERE)
        run_start = 0
        for is_errand, run in groupby(route.stations, lambda station: station in nearest_stations):
            run_end = run_start + len(list(run))
            if is_errand:
                # The padding shifts all by one, so this slice has a further station at each end.
                errand = padded[run_start : run_end + 2]
                number = errand_numbers.setdefault(errand, len(errand_numbers))
                shares.append((route.part, number, route.trips))
            run_start = run_end
    return list(errand_numbers), np.array(shares)


def _routes(project: Project, is_nearest: Array) -> Iterator[_PartRoute]:
    """Yield the route of each program, and of each direct flow from or to a `nearest` station.

    A direct flow is a route of two stations.
    """
    names = project.station_names
    index_of = {name: index for index, name in enumerate(names)}
    for part, program in enumerate(project.programs):
        program_legs = legs(program, project.settings)
        if program_legs:
            first_station, _ = program_legs[0]
            stations = [index_of[first_station], *(index_of[end] for _, end in program_legs)]
            yield _PartRoute(part, program.members / program.batch_size, stations)
    if project.flows:
        touches_nearest = is_nearest[:, None] | is_nearest
        is_between_two = ~np.eye(len(names), dtype=bool)
        flows = project.flows.take(names, names) * touches_nearest * is_between_two
        for start, end in np.argwhere(flows).tolist():
            yield _PartRoute(len(project.programs) + start, float(flows[start, end]), (start, end))

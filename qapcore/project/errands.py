"""Walks by way of `nearest` stations, whose trips depend on the layout.

An errand is a stretch of a program that visits only such stations, with the stops before and after it. Those two leave
no choice, so the copies that make each errand shortest make the whole walk shortest.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np

from qapcore.base import Array
from qapcore.project.flows import legs
from qapcore.project.kinds import Uses
from qapcore.project.project import Project

NOWHERE = -1
MOST_WAYS_HELD = 2_000_000


@dataclass(frozen=True, eq=False)
class Errands:
    """A point is a copy of a `nearest` station, or all copies of another. `points` gives each one's first copy.

    Errand e comes from the point head[e], makes the stops start[e] up to start[e + 1], and goes on to tail[e]. At a
    stop there are so many `copies` to choose from, which are the points from `first` on. `shares` has a row of a part,
    an errand and its trips for each time that one is made. A part is a program, or a station's row of the direct flows.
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
        return self.points, self.head, self.tail, self.start, self.first, self.trips

    def _between(self, lengths: Array) -> Array:
        """Point × point, with a last row and column for NOWHERE."""
        sizes = np.diff(self.points)
        if len(sizes) < len(lengths):
            lengths = np.add.reduceat(
                np.add.reduceat(lengths, self.points[:-1]), self.points[:-1], axis=1
            )
        between = np.zeros((len(sizes) + 1,) * 2)
        between[:-1, :-1] = lengths / np.outer(sizes, sizes)
        return between

    def shortest(self, lengths: Array) -> tuple[Array, Array]:
        """For lengths between copies: each errand's length, and the copy that it takes at each stop, counted from 0."""
        between, stops, choices = (
            self._between(lengths),
            np.diff(self.start),
            np.arange(self.copies.max()),
        )
        # A stop with fewer copies than the most repeats its last one.
        options = self.first[:, None] + np.minimum(choices, self.copies[:, None] - 1)
        so_far, came_from = np.zeros(options.shape), np.zeros(options.shape, dtype=int)
        so_far[self.start[:-1]] = between[self.head[:, None], options[self.start[:-1]]]
        by_depth = [self.start[:-1][stops > depth] + depth for depth in range(1, stops.max())]
        at_once = max(MOST_WAYS_HELD // len(choices) ** 2, 1)
        later = [
            at[first : first + at_once] for at in by_depth for first in range(0, len(at), at_once)
        ]
        for at in later:
            ways = so_far[at - 1, :, None] + between[options[at - 1, :, None], options[at, None]]
            so_far[at], came_from[at] = ways.min(axis=1), ways.argmin(axis=1)
        last, chosen = self.start[1:] - 1, np.zeros(len(options), dtype=int)
        whole = so_far[last] + between[options[last], self.tail[:, None]]
        chosen[last] = whole.argmin(axis=1)
        for at in reversed(later):
            chosen[at - 1] = came_from[at, chosen[at]]
        return whole.min(axis=1), chosen

    def flows(self, chosen: Array) -> Array:
        """Copy × copy: the trips, if these copies are taken."""
        sizes, taken, last = np.diff(self.points), self.first + chosen, self.start[1:] - 1
        onward = np.roll(taken, -1)
        onward[last] = self.tail
        trips = np.zeros((len(sizes) + 1,) * 2)
        np.add.at(trips, (self.head, taken[self.start[:-1]]), self.trips)
        np.add.at(trips, (taken, onward), np.repeat(self.trips, np.diff(self.start)))
        point = np.repeat(np.arange(len(sizes)), sizes)
        return np.asarray((trips[:-1, :-1] / np.outer(sizes, sizes))[point][:, point])

    def taken(self, lengths: Array) -> dict[int, list[int]]:
        """For each part: the copy that it takes at each `nearest` stop, in its order."""
        chosen, taken = self.shortest(lengths)[1].tolist(), dict[int, list[int]]()
        for part, errand in self.shares[:, :2].astype(int).tolist():
            taken.setdefault(part, []).extend(chosen[self.start[errand] : self.start[errand + 1]])
        return taken

    def by_part(self, lengths: Array, parts: int) -> Array:
        """Trips × lengths, for each part."""
        part, errand = self.shares[:, :2].astype(int).T
        return np.bincount(part, self.shares[:, 2] * self.shortest(lengths)[0][errand], parts)


def chosen_among(project: Project) -> Array:
    """For each station: do people choose among copies of it?"""
    return np.array(
        [one.uses == Uses.NEAREST and one.count > 1 for one in project.stations], dtype=bool
    )


def _walks(project: Project, nearest: Array) -> Iterator[tuple[int, float, Sequence[int]]]:
    """Each part's number, trips and stations. A direct flow is a program of two steps."""
    names = project.station_names
    index = {name: at for at, name in enumerate(names)}
    for number, program in enumerate(project.programs):
        if steps := legs(program, project.settings):
            yield (
                number,
                program.members / program.batch_size,
                [index[steps[0][0]], *(index[end] for _, end in steps)],
            )
    if project.flows:
        flows = (
            project.flows.take(names, names)
            * (nearest[:, None] | nearest)
            * ~np.eye(len(names), dtype=bool)
        )
        for start, end in np.argwhere(flows).tolist():
            yield len(project.programs) + start, float(flows[start, end]), (start, end)


def errands_of(project: Project) -> Errands | None:
    if not (nearest := chosen_among(project)).any():
        return None
    numbers: dict[tuple[int, ...], int] = {}
    shares, is_nearest = [], nearest.tolist()
    for part, trips, stops in _walks(project, nearest):
        padded, at = (NOWHERE, *stops, NOWHERE), 0
        for chooses, run in groupby(stops, is_nearest.__getitem__):
            before, at = at, at + len(list(run))
            if chooses and trips:
                shares.append(
                    (part, numbers.setdefault(padded[before : at + 2], len(numbers)), trips)
                )
    if not shares:
        return None
    counts = np.array([station.count for station in project.stations])
    own_points = np.where(nearest, counts, 1)
    point = np.append(own_points.cumsum() - own_points, NOWHERE)
    visited, made = np.concatenate([errand[1:-1] for errand in numbers]), np.array(shares)
    return Errands(
        points=np.pad(np.repeat(np.where(nearest, 1, counts), own_points).cumsum(), (1, 0)),
        head=point[[errand[0] for errand in numbers]],
        tail=point[[errand[-1] for errand in numbers]],
        start=np.cumsum([0, *(len(errand) - 2 for errand in numbers)]),
        first=point[visited],
        copies=counts[visited],
        trips=np.bincount(made[:, 1].astype(int), made[:, 2]),
        shares=made,
    )

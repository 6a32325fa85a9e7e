"""Choose which stations move together, and in what order.

After each group the layout works, and is better than before that group. A group is made of sets:
a set is some stations together with all that must leave to make room for them.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from qapcore.base import SLACK
from qapcore.problem import Claims, Problem
from qapcore.search import Layout

# Limits on the sets that are costed for each choice: on their number times the square of the
# number of stations, and on their number alone.
COSTING_WORK = 20_000
MAX_SETS_COSTED = 16
# The sets to cost are the smallest of this many times as many.
CANDIDATES_PER_COSTED_SET = 8


class _MoveSet(NamedTuple):
    """Stations that can move now, as long as they move together.

    `freed` has the room that their moves free in each piece, which is negative if they take room.
    """

    stations: set[int]
    freed: dict[int, float]


class MoveGrouper:
    """A greedy split of the moves to a layout into groups. Each instance serves once.

    `layout` is the layout to reach.
    `keep_room` makes stations that only trade places go first, while there is room to park one.
    `remaining` has the stations that are not yet in a group.
    `held` has the pieces that each station takes at the start.
    `free` has the room in each piece, after the moves so far.
    `leavers` has the stations that leave each piece, the largest first.
    `companions` has the stations that must move at once with a station, if there are any.
    `tolerated` has the faults that the start or the end has too, which count against no group.
    """

    def __init__(self, problem: Problem, layout: Layout, claims: Claims, keep_room: bool) -> None:
        self.problem = problem
        self.layout = layout
        self.claims = claims
        self.keep_room = keep_room
        self.remaining = set(problem.space.changed(layout))
        self.held = [
            claims.before[station] if home else () for station, home in enumerate(problem.home)
        ]
        start_load = claims.load(self.held)
        # A piece that is overfilled at the start or at the end may be so in between.
        capacity = np.maximum(claims.room, np.maximum(start_load, claims.load(claims.after)))
        self.free = (capacity - start_load).tolist()
        self.leavers: dict[int, list[int]] = defaultdict(list)
        for station in sorted(self.remaining, key=lambda station: -claims.size[station]):
            for piece in set(self.held[station]).difference(claims.after[station]):
                self.leavers[piece].append(station)
        self.companions = {station: bank for bank in claims.together for station in bank}
        self.tolerated = {*problem.space.space_faults(problem.home), *problem.violations(layout)}

    def groups(self) -> Iterator[tuple[list[set[int]], float]]:
        """Yield each group as its sets of stations in order, with the layout's cost after it.

        The first group has all the stations that have no place yet.
        """
        group = []
        unplaced = self._commit(
            station for station in self.remaining if not self.problem.home[station]
        )
        if unplaced:
            group.append(unplaced)
        # The cost that the next group must beat. None if the start is not a layout that works.
        cost_to_beat = None
        if not group and not self._count_faults(self._layout_after()):
            cost_to_beat = self.problem.cost(self._layout_after())
        final_cost = self.problem.cost(self.layout)
        while self.remaining:
            layout = self._layout_after()
            cost = self.problem.cost(layout)
            has_gained = cost_to_beat is None or _is_lower(cost, cost_to_beat)
            # A stop that is no worse than the end would leave a last group that gains nothing.
            leaves_a_gain = _is_lower(final_cost, cost)
            if group and has_gained and leaves_a_gain and not self._count_faults(layout):
                yield group, cost
                group = []
                cost_to_beat = cost
            group.append(self._commit(self._best_next_set(cost)))
        if group:
            yield group, final_cost

    def _set_for(self, wanted: Iterable[int]) -> _MoveSet:
        """Return the `wanted` stations that have yet to move, with all that must move for them."""
        stations: set[int] = set()
        freed: dict[int, float] = defaultdict(float)
        stations_to_add = list(wanted)
        pieces_to_check: list[int] = []
        while stations_to_add or pieces_to_check:
            if stations_to_add:
                station = stations_to_add.pop()
                if station not in self.remaining or station in stations:
                    continue
                stations.add(station)
                for piece in self.held[station]:
                    freed[piece] += self.claims.size[station]
                for piece in self.claims.after[station]:
                    freed[piece] -= self.claims.size[station]
                stations_to_add.extend(self.companions.get(station, ()))
                pieces_to_check.extend(self.claims.after[station])
            else:
                piece = pieces_to_check.pop()
                if self.free[piece] + freed[piece] >= -SLACK:
                    continue
                leaver = self._largest_leaver(piece, apart_from=stations)
                if leaver is not None:
                    stations_to_add.append(leaver)
                    pieces_to_check.append(piece)  # one leaver may not free enough
        return _MoveSet(stations, freed)

    def _largest_leaver(self, piece: int, apart_from: set[int]) -> int | None:
        """Return the largest station that has yet to leave a piece, or None if there is none."""
        for station in self.leavers[piece]:
            if station in self.remaining and station not in apart_from:
                return station
        return None

    def _layout_after(self, also_moved: Iterable[int] = ()) -> Layout:
        """Return the layout after the moves so far, and those of the stations `also_moved`."""
        staying = self.remaining.difference(also_moved)
        return tuple(
            self.problem.home[station] if station in staying else place
            for station, place in enumerate(self.layout)
        )

    def _count_faults(self, layout: Layout) -> int:
        """Count a layout's overlaps, overfilled places and broken rules that are not tolerated."""
        faults = {
            *self.problem.space.space_faults(layout),
            *self.problem.space.broken_rules(layout),
        }
        return len(faults - self.tolerated)

    def _commit(self, wanted: Iterable[int]) -> set[int]:
        """Mark the `wanted` stations as moved, with all that must move for them, and return all."""
        stations, freed = self._set_for(wanted)
        self.remaining -= stations
        for piece, room in freed.items():
            self.free[piece] += room
        return stations

    def _best_next_set(self, cost: float) -> frozenset[int]:
        """Choose the stations to move next, from among the smallest sets that can go now.

        The fewest faults win, and then the largest saving for each station, from the `cost` so
        far. With `keep_room`, a set that takes up free room ranks last.
        """
        set_count = min(max(COSTING_WORK // len(self.layout) ** 2, 1), MAX_SETS_COSTED)
        first_stations = sorted(self.remaining)[: CANDIDATES_PER_COSTED_SET * set_count]
        candidates = dict.fromkeys(
            frozenset(self._set_for([station]).stations) for station in first_stations
        )

        def rank(stations: frozenset[int]) -> tuple[bool, int, float]:
            layout = self._layout_after(stations)
            takes_room = False
            if self.keep_room:
                takes_room = any(room < -SLACK for room in self._set_for(stations).freed.values())
            change_per_station = (self.problem.cost(layout) - cost) / len(stations)
            return takes_room, self._count_faults(layout), change_per_station

        smallest = sorted(candidates, key=len)[:set_count]
        return min(smallest, key=rank)


def _is_lower(cost: float, other: float) -> bool:
    """Say whether `cost` is below `other` by more than a rounding error."""
    return cost < other - SLACK * abs(other)

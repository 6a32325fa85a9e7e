"""Which stations go together, and in what order. After each group the layout works, and is better than before it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from qapcore.base import SLACK
from qapcore.problem import Claims, Problem
from qapcore.search import Layout

# Stations squared, times the sets that are costed for each choice. And the most of those.
WORK, MOST_COSTED = 20_000, 16


class Grouping:
    def __init__(self, problem: Problem, layout: Layout, claims: Claims, keep_room: bool) -> None:
        """With `keep_room`, stations that only trade places go first, while there is still room to park one."""
        self.problem, self.layout, self.claims, self.keep_room = problem, layout, claims, keep_room
        self.left = set(problem.disturbed(layout))
        self.held = [
            claims.before[station] if home else () for station, home in enumerate(problem.home)
        ]
        start = claims.load(self.held)
        # What is overfilled at the start or at the end may be so in between.
        self.free = (
            np.maximum(claims.room, np.maximum(start, claims.load(claims.after))) - start
        ).tolist()
        self.leavers = defaultdict[int, list[int]](list)
        for station in sorted(self.left, key=lambda station: -claims.size[station]):
            for piece in set(self.held[station]).difference(claims.after[station]):
                self.leavers[piece].append(station)
        self.banks = {station: bank for bank in claims.together for station in bank}
        self.tolerated = {*problem.space_faults(problem.home), *problem.violations(layout)}

    def _needs(self, wanted: Iterable[int]) -> tuple[set[int], dict[int, float]]:
        """These, with all that must leave to make room for them. And the room that this frees in each piece."""
        found, freed, waiting, to_check = (
            set[int](),
            defaultdict[int, float](float),
            list(wanted),
            list[int](),
        )
        while waiting or to_check:
            if not waiting:
                piece = to_check.pop()
                is_short = self.free[piece] + freed[piece] < -SLACK
                if leavers := [
                    one
                    for one in self.leavers[piece]
                    if is_short and one in self.left and one not in found
                ]:
                    waiting, to_check = leavers[:1], [*to_check, piece]
            elif (station := waiting.pop()) in self.left and station not in found:
                found.add(station)
                for pieces, sign in ((self.held[station], 1), (self.claims.after[station], -1)):
                    for piece in pieces:
                        freed[piece] += sign * self.claims.size[station]
                waiting, to_check = (
                    [*waiting, *self.banks.get(station, ())],
                    [*to_check, *self.claims.after[station]],
                )
        return found, freed

    def _state(self, more: Iterable[int] = ()) -> Layout:
        staying = self.left.difference(more)
        return tuple(
            self.problem.home[i] if i in staying else place for i, place in enumerate(self.layout)
        )

    def _faults(self, state: Layout) -> int:
        return len(
            {*self.problem.space_faults(state), *self.problem.broken_rules(state)} - self.tolerated
        )

    def _take(self, wanted: Iterable[int]) -> set[int]:
        found, freed = self._needs(wanted)
        self.left -= found
        for piece, room in freed.items():
            self.free[piece] += room
        return found

    def _best(self, cost: float) -> frozenset[int]:
        """Of the smallest sets that can go now: one with the fewest faults, and then the most saved for each step."""
        most = min(max(WORK // len(self.layout) ** 2, 1), MOST_COSTED)
        sets = dict.fromkeys(
            frozenset(self._needs([station])[0]) for station in sorted(self.left)[: 8 * most]
        )

        def rank(stations: frozenset[int]) -> tuple[bool, int, float]:
            state, takes_room = (
                self._state(stations),
                self.keep_room and min(self._needs(stations)[1].values(), default=0) < -SLACK,
            )
            return (
                bool(takes_room),
                self._faults(state),
                (self.problem.cost(state) - cost) / len(stations),
            )

        return min(sorted(sets, key=len)[:most], key=rank)

    def groups(self) -> Iterator[tuple[list[set[int]], float]]:
        """Each as the sets that go in turn, with the cost after it. The first has all that have no place."""
        group = list(
            filter(
                None,
                [self._take(station for station in self.left if not self.problem.home[station])],
            )
        )
        last = None if group or self._faults(self._state()) else self.problem.cost(self._state())
        final = self.problem.cost(self.layout)
        while self.left:
            cost = self.problem.cost(state := self._state())
            # A stop that is no worse than the end would leave a last group that gains nothing.
            is_worth_it = final < cost - SLACK * abs(cost) and (
                last is None or cost < last - SLACK * abs(last)
            )
            if group and is_worth_it and not self._faults(state):
                yield group, cost
                group, last = [], cost
            group.append(self._take(self._best(cost)))
        if group:
            yield group, final

"""Order the steps of one set of stations, so that each goes to a place that has room by then."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from qapcore.problem import Claims, Problem
from qapcore.search import Layout, Place

MAX_RANDOM_ORDERS = 60
# A limit on the orders that are tried, times the square of the number of stations to order.
ORDERING_WORK = 50_000


class Step(NamedTuple):
    """One carrying or sliding of one station.

    `start` is empty if the station is new, or comes from off the floor.
    `end` is empty if the station is parked off the floor.
    `slide` is such as "0.4 m east" if the station only slides along, and otherwise empty.
    `is_parked` says that the station only waits at `end`, and a later step takes it on.
    """

    station: int
    start: Place
    end: Place
    slide: str = ""
    is_parked: bool = False


def most_parked(steps: Sequence[Step]) -> int:
    """Return the largest number of stations that are parked at one time during the steps."""
    parked: set[int] = set()
    most = 0
    for step in steps:
        if step.is_parked:
            parked.add(step.station)
        else:
            parked.discard(step.station)
        most = max(most, len(parked))
    return most


def step_orders(
    problem: Problem,
    layout: Layout,
    claims: Claims,
    done: set[int],
    stations: set[int],
    slides: Mapping[int, str],
) -> list[tuple[Step, ...]]:
    """Return sequences of steps that bring `stations` to their places in `layout`.

    The stations in `done` have moved already. `slides` has the wording for each station that only
    slides. Sequences with the fewest stations parked at once come first, and then the shortest.
    Parked stations have no parking place yet.
    """
    held: list[tuple[int, ...]] = []
    for station, pieces_before in enumerate(claims.before):
        if station in done:
            held.append(claims.after[station])
        elif problem.home[station]:
            held.append(pieces_before)
        else:
            held.append(())
    free = claims.room - claims.load(held)

    # Where each station fills one whole piece, orders differ only in who is parked. Then it is
    # enough to let each station go first once.
    most_pieces = max(len(pieces) for pieces in claims.before + claims.after)
    fills_one_piece = most_pieces <= 1 and (claims.room <= claims.size.min()).all()
    attempts = len(stations) if fills_one_piece else MAX_RANDOM_ORDERS
    attempts = min(attempts, math.ceil(ORDERING_WORK / len(stations) ** 2))

    priority = sorted(stations)
    random = np.random.default_rng(0)
    sequences = []
    for _ in range(attempts):
        sequencer = _StepSequencer(problem.home, layout, claims, free.tolist(), priority, slides)
        steps = sequencer.run()
        sequences.append(steps)
        if len(steps) == len(stations):
            break  # nothing is parked, so no order is better
        if fills_one_piece:
            priority = [*priority[1:], priority[0]]
        else:
            priority = random.permutation(priority).tolist()
    return sorted(dict.fromkeys(sequences), key=lambda steps: (most_parked(steps), len(steps)))


class _StepSequencer:
    """A greedy ordering of steps, which parks a station whenever no other can go to its place.

    `home` and `layout` have every station's place at the start and at the end.
    `free` has the room in each piece, and changes as stations are carried.
    `priority` has the stations to move. Of several that can go, the earlier one goes first.
    `places` has where each station stands that has yet to arrive. A parked or new one's is empty.
    `held` has the pieces that each station to move takes now.
    """

    def __init__(
        self,
        home: Layout,
        layout: Layout,
        claims: Claims,
        free: list[float],
        priority: list[int],
        slides: Mapping[int, str],
    ) -> None:
        self.home = home
        self.layout = layout
        self.claims = claims
        self.free = free
        self.slides = slides
        self.sizes: list[float] = claims.size.tolist()
        self.places = {station: home[station] for station in priority}
        self.held = {
            station: claims.before[station] if home[station] else () for station in priority
        }
        self.steps: list[Step] = []

    def run(self) -> tuple[Step, ...]:
        """Carry every station to its place, and return the steps that this took."""
        while self.places:
            waiting = sorted(self.places, key=lambda station: not self._is_parked(station))
            ready = next((station for station in waiting if self._shortfall(station) == 0), None)
            standing = [station for station in waiting if self.places[station]]
            if ready is None and standing:
                self._carry(self._station_to_park(waiting[0], standing), end=())
                continue
            if ready is None:
                ready = waiting[0]  # its place is too full, but nothing is left to clear away
            self._carry(ready, self.layout[ready])
            del self.places[ready]
        return tuple(self.steps)

    def _is_parked(self, station: int) -> bool:
        """Say whether a station that has yet to arrive has been lifted from its place."""
        return bool(self.home[station]) and not self.places[station]

    def _shortfall(self, station: int, without: int | None = None) -> float:
        """Return the room that a station's new place lacks, if the station `without` were gone."""
        vacated = {}
        if without is not None:
            vacated = dict.fromkeys(self.held[without], self.sizes[without])
        size = self.sizes[station]
        return sum(
            max(size - self.free[piece] - vacated.get(piece, 0), 0.0)
            for piece in self.claims.after[station]
            if piece not in self.held[station]
        )

    def _main_blocker(self, blocked: int, standing: list[int]) -> int:
        """Return the one of the `standing` stations that is most in the way of `blocked`."""

        def shortfall_without(other: int) -> float:
            return math.inf if other == blocked else self._shortfall(blocked, without=other)

        return min(standing, key=shortfall_without)

    def _station_to_park(self, blocked: int, standing: list[int]) -> int:
        """Choose one of the `standing` stations to lift, so as to make room for `blocked`.

        If the main blocker only slides, the station that blocks its slide is taken, and so on.
        """
        station = blocked
        for _ in range(len(standing)):
            station = self._main_blocker(station, standing)
            if station not in self.slides:
                break
        return station

    def _carry(self, station: int, end: Place) -> None:
        """Add the step that takes a station to its new place, or parks it if `end` is empty."""
        start = self.places[station]
        slide = self.slides.get(station, "") if start and end else ""
        self.steps.append(Step(station, start, end, slide=slide, is_parked=not end))
        new_pieces = self.claims.after[station] if end else ()
        for piece in self.held[station]:
            self.free[piece] += self.sizes[station]
        for piece in new_pieces:
            self.free[piece] -= self.sizes[station]
        self.places[station] = end
        self.held[station] = new_pieces

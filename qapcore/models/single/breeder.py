"""The memetic search's tabu runs for `single`, on the vectorised swap kernel."""

from collections.abc import Generator

import numpy as np

from qapcore.base import Array
from qapcore.models.single.robust_tabu import MOVES_BETWEEN_RELOADS
from qapcore.models.single.walker import Walker
from qapcore.search.memetic import Member


class SwapBreeder:
    def __init__(self, walker: Walker) -> None:
        self.walker, self.lane = walker, walker.lane
        kind = walker.data.kind[: walker.stations]
        self._by_kind = np.argsort(kind, kind="stable")
        self._offset = kind.astype(np.int64) * walker.data.size

    def improve(self, wish: Array | None, moves: int) -> Generator[None, None, Member]:
        walker = self.walker
        yield from walker.begin(walker.completed(wish))
        tenure = walker.stations * 0.5 * 8 ** self.lane.random.random()
        made = yield from walker.tabu(min(moves, MOVES_BETWEEN_RELOADS), tenure)
        self.lane.count(0 if made else 1)
        # Interchangeable stations are put in one order, so that equal layouts look equal.
        place = np.empty(walker.stations, dtype=np.int64)
        place[self._by_kind] = np.sort(self._offset + walker.walk.best_place[: walker.stations]) % walker.data.size
        return Member(walker.best_score, place)

    def mutate(self, place: Array) -> Array:
        random = self.lane.random
        return np.where(random.random(len(place)) < random.uniform(0.1, 0.5), -1, place)

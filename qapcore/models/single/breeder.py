"""The memetic search's tabu runs for `single`, on the vectorised swap kernel."""

from collections.abc import Generator, Iterator

import numpy as np

from qapcore.base import Array
from qapcore.models.assigned.breeder import crossing_rounds, crossover
from qapcore.models.assigned.nonquadratic.breeder import errand_rounds
from qapcore.models.assigned.problem import Assignment, as_layout, as_places
from qapcore.models.single.robust_tabu import MOVES_BETWEEN_RELOADS
from qapcore.models.single.walker import Walker, walkers
from qapcore.search import Member, Run, evolve


class SwapBreeder:
    layout = staticmethod(as_layout)

    def __init__(self, walker: Walker, distance: Array) -> None:
        self.walker, self.lane, self.distance = walker, walker.lane, distance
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

    def cross(self, mother: Array, father: Array) -> Array:
        return crossover(mother, father, self.distance, exclusive=True, random=self.lane.random)


def swap_rounds(run: Run[Assignment], counted: bool) -> Iterator[None]:
    """The swap kernel knows no errands, pair rules or budget."""
    if run.problem.errands:
        return errand_rounds(run, counted)
    if run.problem.pair_rules or run.problem.budget is not None:
        return crossing_rounds(run, counted)
    breeders = [SwapBreeder(walker, run.problem.distance) for walker in walkers(run)]
    return evolve(run, breeders, start=as_places(run.best) if run.best else None, counted=counted)

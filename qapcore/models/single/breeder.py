"""The memetic search's tabu runs and annealings for `single`, on the vectorised swap kernel."""

from collections.abc import Generator, Iterator

import numpy as np

from qapcore.base import Array
from qapcore.models.assigned.breeder import crossing_rounds, crossover
from qapcore.models.assigned.nonquadratic.breeder import errand_rounds
from qapcore.models.assigned.problem import Assignment, as_layout, as_places
from qapcore.models.single.growth import grow
from qapcore.models.single.robust_tabu import MOVES_BETWEEN_RELOADS
from qapcore.models.single.walker import Cooling, Walker, walkers
from qapcore.search import Member, Run, evolve
from qapcore.search.memetic import FIRST_LENGTH

# Work is given in tabu runs of the population's length.
GROWING = 8
FOUNDER, CHILD = Cooling(first=0.2, last=0.04), Cooling(first=0.07, last=0.04)
FOUNDER_WORK, ANNEALED_CHILDREN, TABU_AFTERWARDS = 6, 0.5, 1 / 8
# Runs shorter than the first ones for this many stations leave no time to cool.
ANNEALED_AT_ONCE = 100
# Up to this many, tabu runs find the best at once, and nobody need wait for another kernel to compile.
NEVER_ANNEALED = 35
FEWEST_TO_ANNEAL = FIRST_LENGTH * ANNEALED_AT_ONCE


class SwapBreeder:
    layout = staticmethod(as_layout)

    def __init__(self, walker: Walker, distance: Array) -> None:
        self.walker, self.lane, self.distance = walker, walker.lane, distance
        kind = walker.data.kind[: walker.stations]
        self._by_kind = np.argsort(kind, kind="stable")
        self._offset = kind.astype(np.int64) * walker.data.size
        self._moves = 0

    def improve(self, wish: Array | None, moves: int) -> Generator[None, None, Member]:
        walker, random, work = self.walker, self.lane.random, moves * self.walker.effort
        # Each population has longer runs. The first is for a quick answer, and grows no layout.
        is_new_population, self._moves = 0 < self._moves < moves, moves
        may_anneal = moves >= FEWEST_TO_ANNEAL and walker.stations > NEVER_ANNEALED
        if wish is None and is_new_population:
            wish = yield from grow(walker.data, walker.allowed[: walker.stations], self.lane, GROWING * work)
        elif may_anneal and (wish is None or random.random() < ANNEALED_CHILDREN):
            yield from walker.begin(walker.completed(wish))
            yield from walker.anneal(*((FOUNDER, FOUNDER_WORK * work) if wish is None else (CHILD, work)))
            wish, moves = walker.walk.best_place.copy(), int(moves * TABU_AFTERWARDS)
        yield from walker.begin(walker.completed(wish))
        tenure = walker.stations * 0.5 * 8 ** random.random()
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

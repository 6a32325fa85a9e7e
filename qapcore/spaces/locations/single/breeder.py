"""The memetic search's tabu runs and annealings for `single`, on the vectorised swap kernel."""

import math
from collections.abc import Generator, Iterator

import numpy as np

from qapcore.base import Array
from qapcore.search import Member, Run, evolve
from qapcore.search.annealing import CoolingParams
from qapcore.search.memetic import FIRST_LENGTH
from qapcore.spaces.locations.model import LocationsProblem
from qapcore.spaces.locations.nonquadratic.breeder import errand_rounds
from qapcore.spaces.locations.places import as_layout, as_places
from qapcore.spaces.locations.search.breeder import crossing_rounds, crossover
from qapcore.spaces.locations.single.growth import grow
from qapcore.spaces.locations.single.robust_tabu import MOVES_BETWEEN_RELOADS
from qapcore.spaces.locations.single.walker import Walker, walkers

# Work is given in tabu runs of the population's length.
GROWING = 8
# In uphill swaps for each station and sweep.
FOUNDER_COOLING = CoolingParams(start=0.2, end=0.04)
CHILD_COOLING = CoolingParams(start=0.07, end=0.04)
FOUNDER_WORK, TABU_AFTERWARDS = (2, 6), 1 / 8
# The share of children that are annealed, from where they win this share of their duels to where they win that.
ANNEALED_CHILDREN, WINS, FORGETTING = (0.04, 0.5), (0.45, 0.65), 0.08
# Runs shorter than the first ones for this many stations leave no time to cool.
ANNEALED_AT_ONCE = 100
# Up to this many, tabu runs find the best at once, and nobody need wait for another kernel to compile.
NEVER_ANNEALED = 35
FEWEST_TO_ANNEAL = FIRST_LENGTH * ANNEALED_AT_ONCE


class Duels:
    """Does annealing suit the problem? Each annealed child meets the last one that had a tabu run.

    On sparse flows it mostly wins. On dense, random ones it mostly loses, and takes longer too.
    """

    def __init__(self) -> None:
        self._wins, self._rival = sum(WINS) / 2, math.inf

    def note(self, score: float, annealed: bool) -> None:
        if not annealed:
            self._rival = score
        elif score != self._rival:
            self._wins += FORGETTING * ((score < self._rival) - self._wins)

    def between(self, ends: tuple[float, float]) -> float:
        return float(np.interp(self._wins, WINS, ends))


class SwapBreeder:
    layout = staticmethod(as_layout)

    def __init__(self, walker: Walker, distance: Array) -> None:
        self.walker, self.lane, self.distance = walker, walker.lane, distance
        kind = walker.data.kind[: walker.stations]
        self._by_kind = np.argsort(kind, kind="stable")
        self._offset = kind.astype(np.int64) * walker.data.size
        self._moves, self._duels = 0, Duels()

    def improve(self, wish: Array | None, moves: int) -> Generator[None, None, Member]:
        walker, random, work = self.walker, self.lane.random, moves * self.walker.effort
        # Each population has longer runs. The first is for a quick answer, and grows no layout.
        is_new_population, self._moves = 0 < self._moves < moves, moves
        is_child, duels = wish is not None, self._duels
        may_anneal = moves >= FEWEST_TO_ANNEAL and walker.stations > NEVER_ANNEALED
        anneals = may_anneal and (
            not is_child or random.random() < duels.between(ANNEALED_CHILDREN)
        )
        if is_new_population and not is_child:
            wish = yield from grow(
                walker.data, walker.allowed[: walker.stations], self.lane, GROWING * work
            )
        elif anneals:
            yield from walker.begin(walker.completed(wish))
            if is_child:
                yield from walker.anneal(CHILD_COOLING, work)
            else:
                yield from walker.anneal(FOUNDER_COOLING, duels.between(FOUNDER_WORK) * work)
            wish, moves = walker.walk.best_place.copy(), int(moves * TABU_AFTERWARDS)
        yield from walker.begin(walker.completed(wish))
        tenure = walker.stations * 0.5 * 8 ** random.random()
        made = yield from walker.tabu(min(moves, MOVES_BETWEEN_RELOADS), tenure)
        self.lane.count(0 if made else 1)
        if is_child:
            duels.note(walker.best_score, anneals)
        # Interchangeable stations are put in one order, so that equal layouts look equal.
        place = np.empty(walker.stations, dtype=np.int64)
        place[self._by_kind] = (
            np.sort(self._offset + walker.walk.best_place[: walker.stations]) % walker.data.size
        )
        return Member(walker.best_score, place)

    def mutate(self, place: Array) -> Array:
        random = self.lane.random
        return np.where(random.random(len(place)) < random.uniform(0.1, 0.5), -1, place)

    def cross(self, mother: Array, father: Array) -> Array:
        return crossover(mother, father, self.distance, exclusive=True, random=self.lane.random)


def swap_rounds(run: Run[LocationsProblem], counted: bool) -> Iterator[None]:
    """The swap kernel knows no errands, pair rules or budget."""
    if run.problem.errands:
        return errand_rounds(run, counted)
    if run.problem.space.pair_rules or run.problem.budget is not None:
        return crossing_rounds(run, counted)
    breeders = [SwapBreeder(walker, run.problem.space.distance) for walker in walkers(run)]
    return evolve(run, breeders, start=as_places(run.best) if run.best else None, counted=counted)

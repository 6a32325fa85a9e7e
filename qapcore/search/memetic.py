"""A memetic search, after Benlic and Hao (2015).

It has a small population, crossover, and a short local search on each child. When the population
stops improving, a larger one is grown with longer local searches. So good layouts come early, and
more time keeps buying better ones.
"""

from collections.abc import Generator, Iterator, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from qapcore.base import Array, proves
from qapcore.search.lanes import Lane
from qapcore.search.problem import Layout
from qapcore.search.run import Run

# The number of members of a population, and its factor at each restart.
FIRST_SIZE = 8
LARGEST_SIZE = 48
SIZE_GROWTH = 1.6
# The moves of a local search for each station, and their factor at each restart.
FIRST_LENGTH = 4.0
LENGTH_GROWTH = 1.6
# Local searches are at least as long as for this many stations, or Python would take the time.
FEWEST_STATIONS = 50
# Layouts that differ in at most this share of the stations compete for one place in the population.
NICHE_RADIUS = 0.1
# A population restarts after so many children for each member, if none entered its better half.
STAGNATION_LIMIT = 6
MUTATION_PROBABILITY = 0.15
BREEDING_WORK = 100_000  # the work in Python for each child


class Member(NamedTuple):
    """A layout in a population."""

    score: float  # orders layouts as the cost does, and is infinite for an infeasible one
    place: Array  # the location of each station


class Breeder(Protocol):
    """One thread's operators for one kind of problem.

    A layout is an array with each station's location. In a wish, -1 leaves a station's place open.
    """

    lane: Lane

    def improve(self, wish: Array | None, moves: int) -> Generator[None, None, Member]:
        """Run a local search of about so many moves, and return its best layout.

        The search starts from `wish`, with random places wherever that is -1 or cannot be met.
        None asks for a fresh start. The score is infinite if no feasible layout was found.
        """

    def mutate(self, place: Array) -> Array:
        """Return a wish that differs from a layout at random."""

    def cross(self, mother: Array, father: Array) -> Array:
        """Return a wish that combines two layouts."""

    def layout(self, place: Array) -> Layout:
        """Convert an array of locations to a `Layout`."""


class Population:
    """A set of good layouts that differ from each other, which restarts when it stagnates.

    Attributes:
        members: The layouts, best first.
        size: The most members, before rounding down.
        search_length: The moves of a child's local search, for each station.
        restarts: How often the population has been emptied.
        births: The number of children since the last restart.
    """

    def __init__(self) -> None:
        self.members: list[Member] = []
        self.size = float(FIRST_SIZE)
        self.search_length = FIRST_LENGTH
        self.restarts = 0
        self.births = 0
        self._births_without_progress = 0

    def admit(self, child: Member) -> None:
        """Add a feasible child in place of the members like it, if it beats them all.

        The worst member leaves a full population. One that has stagnated restarts, and is empty.
        """
        self.births += 1
        self._births_without_progress += 1
        similar, different = [], []
        for member in self.members:
            if np.count_nonzero(member.place != child.place) <= NICHE_RADIUS * len(child.place):
                similar.append(member)
            else:
                different.append(member)
        if child.score < np.inf and all(child.score < member.score for member in similar):
            ranked = sorted([*different, child], key=lambda member: member.score)
            self.members = ranked[: int(self.size)]
            better_half = self.members[: int(self.size) // 2]
            if any(member is child for member in better_half):
                self._births_without_progress = 0
        if self._births_without_progress > STAGNATION_LIMIT * self.size:
            self._restart()

    def _restart(self) -> None:
        """Empty the population, and allow the next one more members and longer local searches."""
        self.members = []
        self.births = 0
        self._births_without_progress = 0
        self.size = min(self.size * SIZE_GROWTH, LARGEST_SIZE)
        self.search_length *= LENGTH_GROWTH
        self.restarts += 1


class _Birth(NamedTuple):
    """A child that waits for the end of the round to join the population."""

    child: Member
    restarts: int  # those of the population when the child was begun


def evolve(
    run: Run, breeders: Sequence[Breeder], start: Array | None, counted: bool
) -> Iterator[None]:
    """Run the memetic search with a lane for each breeder, and yield after each round, for ever.

    The first breeder begins from `start`, which is the run's best layout or None. `counted` says
    whether moves count as the run's iterations. Between restarts, the population's best cost is
    one of the run's `endings`.
    """
    population = Population()
    stations = max(len(run.problem.stations), FEWEST_STATIONS)
    start_cost = run.cost if start is not None else np.inf
    ending_indices: dict[int, int] = {}  # by the number of restarts

    def record_ending(best: Member) -> None:
        cost = run.problem.cost(breeders[0].layout(best.place))
        # The first population was given the start, so only a better layout is its find.
        if population.restarts == 0 and proves(cost, start_cost):
            return
        if population.restarts in ending_indices:
            run.endings[ending_indices[population.restarts]] = cost
        else:
            ending_indices[population.restarts] = len(run.endings)
            run.endings.append(cost)

    births_by_lane: list[list[_Birth]] = [[] for _ in breeders]
    walks = [
        _breed(breeder, population, births, start if number == 0 else None, stations)
        for number, (breeder, births) in enumerate(zip(breeders, births_by_lane, strict=True))
    ]
    for _ in run.rounds([breeder.lane for breeder in breeders], walks, counted):
        for births in births_by_lane:
            for child, restarts in births:
                if restarts == population.restarts:
                    population.admit(child)
                    if population.members and population.members[0] is child:
                        record_ending(child)
            births.clear()
        yield


def _breed(
    breeder: Breeder,
    population: Population,
    births: list[_Birth],
    wish: Array | None,
    stations: int,
) -> Iterator[None]:
    """Append children to `births` for ever, the first of them from `wish`.

    This runs on the breeder's lane, and only reads the population. Children start afresh until
    there have been enough to fill the population. `stations` sets the length of local searches.
    """
    while True:
        restarts = population.restarts
        child = yield from breeder.improve(wish, int(population.search_length * stations))
        births.append(_Birth(child, restarts))
        yield from breeder.lane.spend(BREEDING_WORK)
        if population.births + len(births) < population.size or not population.members:
            wish = None
        else:
            wish = _offspring(breeder, population.members)


def _offspring(breeder: Breeder, members: Sequence[Member]) -> Array:
    """Return a wish that crosses two random members, or sometimes mutates one."""
    random = breeder.lane.random
    mother, father = (members[index].place for index in random.integers(len(members), size=2))
    if mother is father or random.random() < MUTATION_PROBABILITY:
        return breeder.mutate(mother)
    return breeder.cross(mother, father)

"""A memetic search, after Benlic and Hao (2015): a small population, crossover, and a short tabu run on each child.

When the population stops changing, a larger one is grown with longer runs. So good layouts come early, and more
time keeps buying better ones.
"""

from collections.abc import Generator, Iterator, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from qapcore.base import Array
from qapcore.models.assigned.problem import as_places
from qapcore.search.lanes import Lane
from qapcore.search.run import Run

FIRST_SIZE, LARGEST_SIZE, SIZE_GROWTH = 8, 48, 1.6
FIRST_LENGTH, LENGTH_GROWTH = 4.0, 1.6
# Layouts that differ in less than this share of the stations compete for one place in the population.
NICHE = 0.1
BREEDING = 100_000
# Shorter runs than for this many stations would spend their time in Python.
FEWEST_STATIONS = 50


class Member(NamedTuple):
    score: float
    place: Array


class Breeder(Protocol):
    """What one thread does for one model."""

    lane: Lane

    def improve(self, wish: Array | None, moves: int) -> Generator[None, None, Member]:
        """Search from a layout that is random wherever the wish is -1 or cannot be met. Infeasible scores infinity."""

    def mutate(self, place: Array) -> Array: ...


class Population:
    def __init__(self) -> None:
        self.members: list[Member] = []
        self.size, self.length = float(FIRST_SIZE), FIRST_LENGTH
        self.generation = self.births = self.idle = 0

    def admit(self, child: Member) -> None:
        self.births += 1
        self.idle += 1
        near = [m for m in self.members if np.count_nonzero(m.place != child.place) <= NICHE * len(child.place)]
        if child.score < np.inf and all(child.score < member.score for member in near):
            rest = [member for member in self.members if not any(member is other for other in near)]
            self.members = sorted([*rest, child], key=lambda member: member.score)[: int(self.size)]
            if any(member is child for member in self.members[: int(self.size) // 2]):
                self.idle = 0
        if self.idle > 6 * self.size:
            self.members, self.births, self.idle = [], 0, 0
            self.size, self.length = min(self.size * SIZE_GROWTH, LARGEST_SIZE), self.length * LENGTH_GROWTH
            self.generation += 1


def crossover(mother: Array, father: Array, distance: Array, exclusive: bool, random: np.random.Generator) -> Array:
    """The mother's stations in one part of the floor, or at random, and the father's elsewhere."""
    locations = len(distance)
    if random.random() < 0.6:
        nearness = distance[random.integers(locations)] * (1 + 1e-9 * random.random(locations))
        region = nearness <= np.partition(nearness, locations // 2)[locations // 2]
        from_mother = region[mother]
    else:
        from_mother = random.random(len(mother)) < 0.5
    child = np.where(from_mother, mother, father)
    if exclusive:
        taken = np.zeros(locations, dtype=bool)
        taken[mother[from_mother]] = True
        clash = ~from_mother & taken[father]
        taken[child[~clash]] = True
        child[clash] = np.where(taken[mother[clash]], -1, mother[clash])
    return child


def evolve(run: Run, breeders: Sequence[Breeder], counted: bool) -> Iterator[None]:
    problem, population = run.problem, Population()
    nurseries: list[list[tuple[int, Member]]] = [[] for _ in breeders]
    stations = len(problem.stations)

    def walk(breeder: Breeder, nursery: list[tuple[int, Member]], wish: Array | None) -> Iterator[None]:
        random = breeder.lane.random
        while True:
            generation = population.generation
            nursery.append(
                (
                    generation,
                    (yield from breeder.improve(wish, int(population.length * max(stations, FEWEST_STATIONS)))),
                )
            )
            yield from breeder.lane.spend(BREEDING)
            members = population.members
            if population.births + len(nursery) < population.size or not members:
                wish = None
                continue
            first, second = (members[index].place for index in random.integers(len(members), size=2))
            if first is second or random.random() < 0.15:
                wish = breeder.mutate(first)
            else:
                wish = crossover(first, second, problem.distance, not problem.sized, random)

    starts = [as_places(run.best) if run.best and number == 0 else None for number in range(len(breeders))]
    for _ in run.rounds([breeder.lane for breeder in breeders], list(map(walk, breeders, nurseries, starts)), counted):
        for nursery in nurseries:
            for generation, child in nursery:
                if generation == population.generation:
                    population.admit(child)
            nursery.clear()
        yield

"""A memetic search, after Benlic and Hao (2015): a small population, crossover, and a short tabu run on each child.

When the population stops changing, a larger one is grown with longer runs. So good layouts come early, and more
time keeps buying better ones.
"""

from collections.abc import Generator, Iterator, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from qapcore.base import Array, proves
from qapcore.search.lanes import Lane
from qapcore.search.problem import Layout
from qapcore.search.run import Run

FIRST_SIZE, LARGEST_SIZE, SIZE_GROWTH = 8, 48, 1.6
FIRST_LENGTH, LENGTH_GROWTH = 4.0, 1.6
# Layouts that differ in less than this share of the stations compete for one place in the population.
NICHE = 0.1
MUTATION = 0.15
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

    def cross(self, mother: Array, father: Array) -> Array: ...

    def layout(self, place: Array) -> Layout: ...


class Population:
    def __init__(self) -> None:
        self.members: list[Member] = []
        self.size, self.length = float(FIRST_SIZE), FIRST_LENGTH
        self.generation = self.births = self.idle = 0

    def admit(self, child: Member) -> None:
        self.births += 1
        self.idle += 1
        near = [
            m
            for m in self.members
            if np.count_nonzero(m.place != child.place) <= NICHE * len(child.place)
        ]
        if child.score < np.inf and all(child.score < member.score for member in near):
            rest = [member for member in self.members if not any(member is other for other in near)]
            self.members = sorted([*rest, child], key=lambda member: member.score)[: int(self.size)]
            if any(member is child for member in self.members[: int(self.size) // 2]):
                self.idle = 0
        if self.idle > 6 * self.size:
            self.members, self.births, self.idle = [], 0, 0
            self.size, self.length = (
                min(self.size * SIZE_GROWTH, LARGEST_SIZE),
                self.length * LENGTH_GROWTH,
            )
            self.generation += 1


def evolve(
    run: Run, breeders: Sequence[Breeder], start: Array | None, counted: bool
) -> Iterator[None]:
    """The first breeder begins with `start`, the run's best. Each population is one of the run's `endings`."""
    population, stations = Population(), max(len(run.problem.stations), FEWEST_STATIONS)
    nurseries: list[list[tuple[int, Member]]] = [[] for _ in breeders]
    given, slots = run.cost if start is not None else np.inf, dict[int, int]()

    def note(best: Member) -> None:
        cost = run.problem.cost(breeders[0].layout(best.place))
        # To be handed the best layout is not to find it.
        if population.generation or not proves(cost, given):
            slot = slots.setdefault(population.generation, len(run.endings))
            run.endings[slot : slot + 1] = [cost]

    def walk(
        breeder: Breeder, nursery: list[tuple[int, Member]], wish: Array | None
    ) -> Iterator[None]:
        random = breeder.lane.random
        while True:
            generation = population.generation
            child = yield from breeder.improve(wish, int(population.length * stations))
            nursery.append((generation, child))
            yield from breeder.lane.spend(BREEDING)
            members = population.members
            if population.births + len(nursery) < population.size or not members:
                wish = None
                continue
            first, second = (
                members[index].place for index in random.integers(len(members), size=2)
            )
            mutating = first is second or random.random() < MUTATION
            wish = breeder.mutate(first) if mutating else breeder.cross(first, second)

    starts = [start, *(None for _ in breeders[1:])]
    for _ in run.rounds(
        [breeder.lane for breeder in breeders],
        list(map(walk, breeders, nurseries, starts)),
        counted,
    ):
        for nursery in nurseries:
            for generation, child in nursery:
                if generation == population.generation:
                    population.admit(child)
                    if population.members and population.members[0] is child:
                        note(child)
            nursery.clear()
        yield

"""The memetic search's tabu runs for `shared`, and for `single` under pair rules or a move budget."""

from collections.abc import Callable, Generator, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from qapcore.base import Array
from qapcore.search import Lane, Member, Run, Slices, evolve
from qapcore.search.penalty import PenaltyParams, new_penalties
from qapcore.spaces.locations.kernels.assignment import complete
from qapcore.spaces.locations.kernels.crossing import BEST, Site, crossing_tabu
from qapcore.spaces.locations.model import LocationsProblem
from qapcore.spaces.locations.places import as_layout, as_places
from qapcore.spaces.locations.search.site import begin, new_state, shift_effort, site_of

SCATTER_CHANCE, REGION_CHANCE, EVEN_CHANCE = 0.3, 0.6, 0.5
# In multiples of `Site.usual_weights`.
PENALTY_PARAMS = PenaltyParams(
    initial_weight=1.0,
    min_weight=1e-3,
    max_weight=1e6,
    increase_rate=0.1,
    decrease_rate=0.1,
    is_randomised=True,
)
# Each run's initial weight is larger or smaller by up to this factor.
INITIAL_WEIGHT_SPREAD = 4
# Each run's rates are larger by up to this factor.
RATE_SPREAD = 8


class CrossingBreeder:
    layout = staticmethod(as_layout)

    def __init__(self, site: Site, lane: Lane, distance: Array) -> None:
        self.site, self.lane, self.distance, self.state = site, lane, distance, new_state(site)
        self.allowed = np.isfinite(site.placement)
        stations, locations = self.allowed.shape
        self._scratch = np.zeros((5, locations), dtype=np.int64)
        self.effort = 100 + stations * (stations * 1.5 + locations * 2) + 2 * shift_effort(site)

    def start_for(self, wish: Array | None) -> Array:
        return self._completed(self._fresh() if wish is None else wish)

    def _draw_penalties(self) -> Array:
        """Return the penalties for one run, with a random initial weight and random rates."""
        weight_factor = INITIAL_WEIGHT_SPREAD ** self.lane.random.uniform(-1, 1)
        rate_factor = RATE_SPREAD ** self.lane.random.random()
        params = replace(
            PENALTY_PARAMS,
            initial_weight=PENALTY_PARAMS.initial_weight * weight_factor,
            increase_rate=PENALTY_PARAMS.increase_rate * rate_factor,
            decrease_rate=PENALTY_PARAMS.decrease_rate * rate_factor,
        )
        return new_penalties(*((params, scale) for scale in self.site.usual_weights.tolist()))

    def search(self, kernel: Callable[[Array, int], int], moves: int) -> Slices:
        """Search from the loaded state. The kernel is given new penalties and a number of moves."""
        state, lane = self.state, self.lane
        penalties = self._draw_penalties()

        def advance(count: int) -> int:
            kernel(penalties, count)
            lane.report(state.totals[BEST], lambda: as_layout(state.best_place))
            return count

        return lane.repeat(advance, moves, self.effort)

    def improve(self, wish: Array | None, moves: int) -> Generator[None, None, Member]:
        site, state, lane = self.site, self.state, self.lane
        yield from begin(site, state, lane, self.start_for(wish))
        tenure = (3 + len(site.area) / 2) * 4 ** lane.random.random()
        yield from self.search(partial(crossing_tabu, site, state, lane.seed, tenure), moves + 50)
        return Member(float(state.totals[BEST]), state.best_place.copy())

    def mutate(self, place: Array) -> Array:
        """Exchange all that two locations hold, which no short run of single moves would; or scatter a few."""
        random, place = self.lane.random, place.copy()
        if self.site.exclusive or random.random() < SCATTER_CHANCE:
            return np.where(random.random(len(place)) < random.uniform(0.1, 0.4), -1, place)
        for _ in range(random.integers(1, 4)):
            here, there = random.choice(place), random.integers(self.allowed.shape[1])
            place = np.where(place == here, there, np.where(place == there, here, place))
        return place

    def cross(self, mother: Array, father: Array) -> Array:
        return crossover(
            mother, father, self.distance, exclusive=self.site.exclusive, random=self.lane.random
        )

    def _fresh(self) -> Array:
        """Everything at random, or, under a budget, about as many stations as may move."""
        home = self.site.home
        return np.where(self.lane.random.random(len(home)) * len(home) < self.site.budget, -1, home)

    def _completed(self, wish: Array) -> Array:
        place = np.where(self.allowed[np.arange(len(wish)), wish], wish, -1)
        if self.site.exclusive:
            _, first = np.unique(place, return_index=True)
            place[np.setdiff1d(np.arange(len(place)), first, assume_unique=True)] = -1
            complete(self.allowed, place, self.lane.seed, self._scratch)
        else:
            gaps = self.allowed[place < 0]
            place[place < 0] = ((1 + self.lane.random.random(gaps.shape)) * gaps).argmax(axis=1)
        return place


def crossover(
    mother: Array, father: Array, distance: Array, exclusive: bool, random: np.random.Generator
) -> Array:
    """The mother's stations in one part of the floor, or at random, and the father's elsewhere."""
    locations = len(distance)
    if random.random() < REGION_CHANCE:
        nearness = distance[random.integers(locations)] * (1 + 1e-9 * random.random(locations))
        region = nearness <= np.partition(nearness, locations // 2)[locations // 2]
        from_mother = region[mother]
    else:
        from_mother = random.random(len(mother)) < EVEN_CHANCE
    child = np.where(from_mother, mother, father)
    if exclusive:
        taken = np.zeros(locations, dtype=bool)
        taken[mother[from_mother]] = True
        clash = ~from_mother & taken[father]
        taken[child[~clash]] = True
        child[clash] = np.where(taken[mother[clash]], -1, mother[clash])
    return child


def crossing_rounds(run: Run[LocationsProblem], counted: bool) -> Iterator[None]:
    site = site_of(run)
    breeders = [CrossingBreeder(site, lane, run.problem.space.distance) for lane in run.lanes()]
    return evolve(run, breeders, start=as_places(run.best) if run.best else None, counted=counted)

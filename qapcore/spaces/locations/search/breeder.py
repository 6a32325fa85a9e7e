"""The memetic search for `shared`, and for `single` under pair rules or a move budget.

Its local search is a tabu search that may cross infeasible layouts, at a penalty. A layout here is
an array with each station's location. A wish is such an array in which a station may have
NO_LOCATION, or a location that it cannot get.
"""

from collections.abc import Callable, Generator, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from qapcore.base import Array
from qapcore.search import Lane, Member, Run, Slices, evolve
from qapcore.search.penalty import PenaltyParams, new_penalties
from qapcore.spaces.locations.kernels.assignment import complete_at_random
from qapcore.spaces.locations.kernels.shifts import BEST, ShiftData, shift_tabu
from qapcore.spaces.locations.model import LocationsProblem
from qapcore.spaces.locations.places import NO_LOCATION, as_layout, as_places
from qapcore.spaces.locations.search.site import load_layout, new_state, shift_effort, site_of

# Where locations are shared: that a mutation scatters stations, rather than exchanging locations.
SCATTER_PROBABILITY = 0.3
# The range of the share of stations that are scattered.
SCATTERED_SHARES = (0.1, 0.4)
MAX_EXCHANGES = 3
# That a crossover takes the mother's stations in one region, rather than at random.
REGION_CROSSOVER_PROBABILITY = 0.6
# That a station takes after the mother, in a crossover at random.
MOTHER_PROBABILITY = 0.5
# In multiples of `ShiftData.usual_weights`.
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
# Each run's tabu tenure is larger than the least by up to this factor.
TENURE_SPREAD = 4
# The moves that each tabu run makes beyond those that it is asked for.
EXTRA_MOVES = 50


class CrossingBreeder:
    """One lane's operators for the memetic search: local search, mutation and crossover.

    Attributes:
        site: The problem's arrays.
        lane: The lane that gives the random numbers, and is charged for the work.
        distance: Location × location, from which a crossover takes its regions.
        state: The kernels' working arrays.
        allowed: Station × location: where each station may stand.
        effort: The estimated work of one move of the local search.
    """

    layout = staticmethod(as_layout)

    def __init__(self, site: ShiftData, lane: Lane, distance: Array) -> None:
        self.site = site
        self.lane = lane
        self.distance = distance
        self.state = new_state(site)
        self.allowed = np.isfinite(site.placement)
        stations, locations = self.allowed.shape
        self.effort = 100 + stations * (stations * 1.5 + locations * 2) + 2 * shift_effort(site)
        # The five working rows of the kernel `complete_at_random`.
        self._scratch = np.zeros((5, locations), dtype=np.int64)

    def improve(self, wish: Array | None, moves: int) -> Generator[None, None, Member]:
        """Run a tabu search of about so many moves from a wish, or from a random layout for None.

        Returns the best feasible layout. Its score is infinite if none was found.
        """
        site, state, lane = self.site, self.state, self.lane
        yield from load_layout(site, state, lane, self.start_for(wish))
        least_tenure = 3 + len(site.area) / 2
        tenure = least_tenure * TENURE_SPREAD ** lane.random.random()
        tabu_search = partial(shift_tabu, site, state, lane.seed, tenure)
        yield from self.search(tabu_search, moves + EXTRA_MOVES)
        return Member(float(state.totals[BEST]), state.best_place.copy())

    def search(self, kernel: Callable[[Array, int], int], moves: int) -> Slices:
        """Search from the loaded state. The kernel is given new penalties and a number of moves."""
        state, lane = self.state, self.lane
        penalties = self._draw_penalties()

        def advance(count: int) -> int:
            kernel(penalties, count)
            lane.report(state.totals[BEST], lambda: as_layout(state.best_place))
            return count

        return lane.repeat(advance, moves, self.effort)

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

    def mutate(self, place: Array) -> Array:
        """Return a wish that differs from a layout at random.

        Either some stations lose their locations, or a few pairs of shared locations exchange all
        that they hold, which no short run of single moves would do.
        """
        random = self.lane.random
        if self.site.exclusive or random.random() < SCATTER_PROBABILITY:
            draws = random.random(len(place))
            is_scattered = draws < random.uniform(*SCATTERED_SHARES)
            return np.where(is_scattered, NO_LOCATION, place)
        wish = place.copy()
        for _ in range(random.integers(1, MAX_EXCHANGES + 1)):
            occupied = random.choice(wish)
            other = random.integers(self.allowed.shape[1])
            is_at_occupied, is_at_other = wish == occupied, wish == other
            wish[is_at_other] = occupied
            wish[is_at_occupied] = other
        return wish

    def cross(self, mother: Array, father: Array) -> Array:
        """Return a wish that combines two layouts, by `crossover`."""
        return crossover(
            mother, father, self.distance, exclusive=self.site.exclusive, random=self.lane.random
        )

    def start_for(self, wish: Array | None) -> Array:
        """Return a whole layout that follows a wish where it can, or a random layout for None.

        Each station gets an allowed location. Capacities, pair rules and the budget may be broken.
        """
        if wish is None:
            wish = self._random_wish()
        is_allowed = self.allowed[np.arange(len(wish)), wish]
        place = np.where(is_allowed, wish, NO_LOCATION)
        if self.site.exclusive:
            self._complete_by_matching(place)
        else:
            self._complete_at_random(place)
        return place

    def _random_wish(self) -> Array:
        """Return today's layout with about as many stations left open as the budget lets move.

        Without a budget, all are left open.
        """
        home = self.site.home
        is_open = self.lane.random.random(len(home)) * len(home) < self.site.budget
        return np.where(is_open, NO_LOCATION, home)

    def _complete_by_matching(self, place: Array) -> None:
        """Change `place` so that each station has an allowed location to itself.

        Of the stations that wish for the same location, the first has priority.
        """
        _, first_claimants = np.unique(place, return_index=True)
        losers = np.setdiff1d(np.arange(len(place)), first_claimants, assume_unique=True)
        place[losers] = NO_LOCATION
        complete_at_random(self.allowed, place, self.lane.seed, self._scratch)

    def _complete_at_random(self, place: Array) -> None:
        """Give each station that has no location in `place` a random allowed one."""
        is_open = place < 0
        allowed = self.allowed[is_open]
        scores = np.where(allowed, 1 + self.lane.random.random(allowed.shape), 0.0)
        place[is_open] = scores.argmax(axis=1)


def crossover(
    mother: Array, father: Array, distance: Array, exclusive: bool, random: np.random.Generator
) -> Array:
    """Return a wish with some stations where the mother has them, and the rest as in the father.

    The mother gives the stations in the half of the floor around a random location, or a random
    half of the stations. If locations are `exclusive`, a station whose father's location is taken
    gets its mother's, or NO_LOCATION if that is taken too.
    """
    location_count = len(distance)
    if random.random() < REGION_CROSSOVER_PROBABILITY:
        centre = random.integers(location_count)
        # The tiny random factor breaks ties between equal distances.
        from_centre = distance[centre] * (1 + 1e-9 * random.random(location_count))
        median = np.partition(from_centre, location_count // 2)[location_count // 2]
        from_mother = from_centre[mother] <= median
    else:
        from_mother = random.random(len(mother)) < MOTHER_PROBABILITY
    child = np.where(from_mother, mother, father)
    if exclusive:
        is_taken = np.zeros(location_count, dtype=bool)
        is_taken[mother[from_mother]] = True
        clashes = ~from_mother & is_taken[father]
        is_taken[child[~clashes]] = True
        child[clashes] = np.where(is_taken[mother[clashes]], NO_LOCATION, mother[clashes])
    return child


def crossing_rounds(run: Run[LocationsProblem], counted: bool) -> Iterator[None]:
    """Start the memetic search from the run's best layout, if any. It yields after each round.

    Its iterations count towards the run's limit if `counted`.
    """
    site = site_of(run)
    breeders = [CrossingBreeder(site, lane, run.problem.space.distance) for lane in run.lanes()]
    start = as_places(run.best) if run.best else None
    return evolve(run, breeders, start=start, counted=counted)

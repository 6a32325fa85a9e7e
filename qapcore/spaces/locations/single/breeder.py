"""The memetic search's operators for `single`: tabu runs and annealings on the swap kernels."""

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
from qapcore.spaces.locations.single.searcher import (
    MOVES_BETWEEN_RELOADS,
    SwapSearcher,
    swap_searchers,
)

# A tabu run's longest ban is at least this many moves for each station.
MIN_TENURE_PER_STATION = 0.5
# Each run draws a ban that is longer by up to this factor.
TENURE_SPREAD = 8
# A mutation places a share of the stations afresh, which is drawn from this range.
MUTATED_SHARE_RANGE = (0.1, 0.5)
# The work of growing a layout by beam search, in tabu runs of the population's length.
GROWTH_WORK = 8

# In uphill swaps for each station and sweep: for a fresh layout, and for a bred one.
FOUNDER_COOLING = CoolingParams(start=0.2, end=0.04)
CHILD_COOLING = CoolingParams(start=0.07, end=0.04)
# The tabu run that follows an annealing has this share of the usual length.
TABU_SHARE_AFTER_ANNEALING = 1 / 8

# As annealing's win rate rises through this range, the next two values rise through theirs.
WIN_RATE_RANGE = (0.45, 0.65)
ANNEALED_CHILD_SHARE_RANGE = (0.04, 0.5)
FOUNDER_WORK_RANGE = (2, 6)  # for a founder's annealing, in tabu runs of the population's length
# The weight of the latest comparison in the win rate, which is an exponential moving average.
WIN_RATE_SMOOTHING = 0.08

# With up to this many stations nothing is annealed. Tabu runs find the best at once, and nobody
# need wait for another kernel to compile.
MAX_STATIONS_WITHOUT_ANNEALING = 35
# With at least this many stations, even the first population is annealed.
STATIONS_TO_ANNEAL_AT_ONCE = 100
# Shorter runs than that population's leave no time to cool.
MIN_MOVES_TO_ANNEAL = FIRST_LENGTH * STATIONS_TO_ANNEAL_AT_ONCE


class AnnealingWinRate:
    """A running measure of how well annealing suits the problem, compared with tabu search.

    Each annealed child is compared with the last child that had only a tabu run. On sparse flows
    the annealed one mostly wins. On dense, random flows it mostly loses, and takes longer too.
    """

    def __init__(self) -> None:
        self._win_rate = sum(WIN_RATE_RANGE) / 2
        self._last_tabu_score = math.inf

    def record(self, score: float, annealed: bool) -> None:
        """Record a child's score. An annealed child updates the win rate, unless it ties."""
        if not annealed:
            self._last_tabu_score = score
        elif score != self._last_tabu_score:
            outcome = 1.0 if score < self._last_tabu_score else 0.0
            self._win_rate += WIN_RATE_SMOOTHING * (outcome - self._win_rate)

    def interpolate(self, value_range: tuple[float, float]) -> float:
        """Return a value in a range: the start if annealing mostly loses, the end if it wins."""
        return float(np.interp(self._win_rate, WIN_RATE_RANGE, value_range))


class SwapBreeder:
    """One thread's `Breeder` for `single` without errands, rules between stations or a budget.

    A founder is a member that starts from nothing, and a child is one that was bred.
    """

    layout = staticmethod(as_layout)

    def __init__(self, searcher: SwapSearcher, distance: Array) -> None:
        self.lane = searcher.lane
        self._searcher = searcher
        self._distance = distance
        kind = searcher.data.kind[: searcher.stations]
        self._stations_by_kind = np.argsort(kind, kind="stable")
        # Added to the stations' locations, this makes them sort by kind first.
        self._kind_offset = kind.astype(np.int64) * searcher.data.size
        self._last_run_length = 0
        self._win_rate = AnnealingWinRate()

    def improve(self, wish: Array | None, moves: int) -> Generator[None, None, Member]:
        """Run a tabu search of about so many moves from `wish`, and return its best layout.

        `wish` holds each station's location or -1, and None asks for a founder. On a large
        problem, founders and some children are annealed first. The first founder of each later
        population is grown by beam search instead.
        """
        searcher, random = self._searcher, self.lane.random
        work = moves * searcher.move_effort
        is_child = wish is not None
        # Each population has longer runs. The first is for a quick answer, and grows no layout.
        is_new_population = 0 < self._last_run_length < moves
        self._last_run_length = moves
        should_anneal = self._should_anneal(moves, is_child)

        start = wish
        if is_new_population and not is_child:
            allowed = searcher.allowed[: searcher.stations]
            start = yield from grow(searcher.data, allowed, self.lane, GROWTH_WORK * work)
        elif should_anneal:
            start = yield from self._anneal(wish, work)
            moves = int(moves * TABU_SHARE_AFTER_ANNEALING)

        yield from searcher.load(searcher.complete_layout(start))
        tenure = searcher.stations * MIN_TENURE_PER_STATION * TENURE_SPREAD ** random.random()
        moves_made = yield from searcher.tabu(min(moves, MOVES_BETWEEN_RELOADS), tenure)
        if not moves_made:
            # A limit on iterations must be reached even where no swap is allowed.
            self.lane.count(1)
        if is_child:
            self._win_rate.record(searcher.best_score, should_anneal)
        return Member(searcher.best_score, self._canonical_best_place())

    def mutate(self, place: Array) -> Array:
        """Return a layout with a random share of its stations left open, at -1."""
        random = self.lane.random
        is_left_open = random.random(len(place)) < random.uniform(*MUTATED_SHARE_RANGE)
        return np.where(is_left_open, -1, place)

    def cross(self, mother: Array, father: Array) -> Array:
        """Return a layout that combines two, with -1 for the stations whose places clash."""
        return crossover(mother, father, self._distance, exclusive=True, random=self.lane.random)

    def _should_anneal(self, moves: int, is_child: bool) -> bool:
        """Decide whether a member is annealed before its tabu run. For a child, this is a draw."""
        if moves < MIN_MOVES_TO_ANNEAL or self._searcher.stations <= MAX_STATIONS_WITHOUT_ANNEALING:
            return False
        if not is_child:
            return True
        return self.lane.random.random() < self._win_rate.interpolate(ANNEALED_CHILD_SHARE_RANGE)

    def _anneal(self, wish: Array | None, tabu_work: float) -> Generator[None, None, Array]:
        """Anneal a child, or a founder if `wish` is None, and return the best layout found.

        A child gets `tabu_work`, which is the work of one tabu run, and a founder gets more.
        """
        searcher = self._searcher
        yield from searcher.load(searcher.complete_layout(wish))
        if wish is None:
            work = self._win_rate.interpolate(FOUNDER_WORK_RANGE) * tabu_work
            yield from searcher.anneal(FOUNDER_COOLING, work)
        else:
            yield from searcher.anneal(CHILD_COOLING, tabu_work)
        return searcher.state.best_place.copy()

    def _canonical_best_place(self) -> Array:
        """Return the best layout with interchangeable stations sorted, so equal ones match."""
        searcher = self._searcher
        sort_keys = self._kind_offset + searcher.state.best_place[: searcher.stations]
        place = np.empty(searcher.stations, dtype=np.int64)
        place[self._stations_by_kind] = np.sort(sort_keys) % searcher.data.size
        return place


def memetic_rounds(run: Run[LocationsProblem], counted: bool) -> Iterator[None]:
    """Return the rounds of the memetic search for `single`, on the kernels that suit the problem.

    The swap kernels are the fastest, but know no errands, rules between stations or move budget.
    `counted` says whether the moves count as the run's iterations.
    """
    problem = run.problem
    if problem.errands:
        return errand_rounds(run, counted)
    if problem.space.pair_rules or problem.budget is not None:
        return crossing_rounds(run, counted)
    breeders = [SwapBreeder(searcher, problem.space.distance) for searcher in swap_searchers(run)]
    return evolve(run, breeders, start=as_places(run.best) if run.best else None, counted=counted)

"""One search in progress: its limits, its best layout, its bound and its trace."""

import math
import threading
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from qapcore.base import SLACK, proves
from qapcore.search.clock import SearchClock
from qapcore.search.lanes import ALONE, CORES, POOL, SECOND, Hands, Lane
from qapcore.search.problem import Layout, Searchable

Searched = TypeVar("Searched", bound=Searchable)
# Rounds start short, so that the trace shows the first steep fall, and grow until their overhead is nothing.
FIRST_ROUND, LONGEST_ROUND, ROUND_GROWTH = 2e-5 * SECOND, 0.025 * SECOND, 1.25
LONGEST_UNASKED = 30 * SECOND


class Point(NamedTuple):
    """A moment of a search. `cost` is None until there is a layout."""

    seconds: float
    iterations: int
    cost: float | None
    bound: float


class Run(Generic[Searched]):
    def __init__(self, problem: Searched, seed: int = 0, threads: int = CORES) -> None:
        self.problem, self.seed, self.threads = problem, seed, threads
        self.method, self.params = "", dict[str, Any]()
        self.time_limit: float | None = None
        self.iteration_limit: int | None = None
        self.work_limit: float | None = None
        self.proof_limit = math.inf
        self.cancel = threading.Event()
        self.clock = SearchClock()
        self.best: Layout | None = None
        self.also_found: list[Layout] = []
        # The best cost of each search within this one that began from nothing, and shared no layout with another.
        self.endings: list[float] = []
        self.cost, self.bound = math.inf, problem.least_cost
        self.iterations = 0
        self.work = self.work_at_best = 0.0
        self.trace: list[Point] = []
        self.warnings: list[str] = []
        self._seeds = np.random.SeedSequence(seed)
        self._round, self._pace = FIRST_ROUND, SECOND

    @property
    def proven(self) -> bool:
        return self.best is not None and proves(self.bound, self.cost)

    @property
    def open_ended(self) -> bool:
        """Is it left to the method to decide when to stop?"""
        return self.time_limit is None and self.iteration_limit is None and self.work_limit is None

    @property
    def now(self) -> Point:
        cost = self.cost if self.best else None
        return Point(
            self.clock.seconds(), self.iterations, cost=cost, bound=min(self.bound, self.cost)
        )

    @property
    def agreeing(self) -> int:
        """How many of the `endings` are at the best cost."""
        return sum(proves(self.cost, cost) for cost in self.endings)

    def has_converged(self, patience: float) -> bool:
        """Has it gone on for twice the work that led to its best, and for `patience` more?"""
        return self.work > min(2 * self.work_at_best + patience, LONGEST_UNASKED)

    def offer(self, layout: Layout) -> None:
        """Keep a layout if it is feasible and the best so far. Its cost is recomputed here, apart from any kernel."""
        value = self.problem.cost(layout)
        if self.best is not None and proves(value, self.cost):
            tied = proves(self.cost, value)
            if not tied or self.problem.upheaval(layout) >= self.problem.upheaval(self.best):
                return
        if not self.problem.violations(layout):
            self.best, self.cost, self.work_at_best = self.problem.matched(layout), value, self.work
            self.trace.append(self.now)

    def raise_bound(self, bound: float) -> None:
        """No layout costs less than this."""
        if (grain := self.problem.grain) and math.isfinite(bound):
            possible = math.ceil((bound - SLACK * abs(bound)) / grain - 1e-6) * grain
            # Up to the next possible cost, or down to one that it passes by rounding alone.
            bound = possible if proves(possible, bound) else bound
        if bound > self.bound:
            self.bound = float(bound)
            if not self.trace or self.clock.seconds() > 1.02 * self.trace[-1].seconds:
                self.trace.append(self.now)

    def lanes(self, count: int | None = None) -> list[Lane]:
        return [Lane(seed) for seed in self._seeds.spawn(count or self.threads)]

    @property
    def hands(self) -> Hands:
        """Not for a lane, which would wait for the pool that it is in."""

        def do(task: Callable[[Any], None], parts: Sequence[Any]) -> object:
            return list(POOL.map(self.clock.on_this_thread()(task), parts))

        return Hands(self.threads, do) if self.threads > 1 else ALONE

    def paced(self, efforts: Iterator[float]) -> Iterator[None]:
        """Rounds of a search without lanes, which yields the work that it has done."""
        done = 0.0
        for effort in efforts:
            self.work, done = self.work + effort, done + effort
            if done >= LONGEST_ROUND / 2:
                done = 0.0
                yield

    def _round_size(self) -> float:
        """The last round is cut to the time that is left, unless a count of iterations must repeat exactly."""
        if self.time_limit is None or self.iteration_limit is not None:
            return self._round
        return min(self._round, self._pace * max(self.time_limit - self.clock.seconds(), 0.005))

    def rounds(
        self, lanes: Sequence[Lane], walks: Sequence[Iterator[None]], counted: bool = True
    ) -> Iterator[None]:
        """Advance each lane's walk by one round at a time, until all have ended. Their iterations may be uncounted."""

        def advance(walk: Iterator[None]) -> bool:
            with self.clock.on_this_thread():
                return next(walk, False) is None

        going = list(zip(lanes, walks, strict=True))
        while going:
            left = (
                self.iteration_limit - self.iterations
                if counted and self.iteration_limit is not None
                else None
            )
            size, began = self._round_size(), self.clock.seconds()
            for number, (lane, _) in enumerate(going):
                lane.work_left, lane.iterations = min(lane.work_left, 0) + size, 0
                lane.iterations_left = math.inf if left is None else (left + number) // len(going)
            alive = list(POOL.map(advance, [walk for _, walk in going]))
            self.work += size
            self._pace = size / max(self.clock.seconds() - began, 1e-6)
            # On a large problem a round must outweigh the recomputation in `offer`.
            self._round = min(
                self._round * ROUND_GROWTH,
                max(LONGEST_ROUND, 50.0 * len(self.problem.stations) ** 2),
            )
            self.iterations += sum(lane.iterations for lane, _ in going) if counted else 0
            reporting = [lane for lane, _ in going if lane.news]
            for lane in sorted(reporting, key=lambda lane: lane.best_score)[:1]:
                self.offer(lane.news or ())
            for lane in reporting:
                lane.news = None
            going = [pair for pair, goes_on in zip(going, alive, strict=True) if goes_on]
            yield


class Metered:
    """A search that takes turns with another, and the work that it has had."""

    def __init__(self, run: Run, steps: Iterator[None]) -> None:
        self._run, self._steps, self.work, self.has_ended = run, steps, 0.0, False

    def advance(self) -> float:
        """One round. Returns its work."""
        before = self._run.work
        self.has_ended = next(self._steps, "ended") is not None
        self.work += self._run.work - before
        return self._run.work - before


Watch = Callable[[Run], None]

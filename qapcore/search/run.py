"""One search in progress: its limits, its best layout, its bound and its trace."""

import math
import threading
from collections.abc import Callable, Iterator, Sequence
from itertools import compress
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from qapcore.base import SLACK, proves
from qapcore.search.clock import SearchClock
from qapcore.search.lanes import CORES, POOL, SECOND, SINGLE_WORKER, Lane, Workers
from qapcore.search.problem import Layout, Searchable

ProblemType = TypeVar("ProblemType", bound=Searchable)
# The work of a round. Rounds start short, so that the trace shows the first steep fall, and grow
# until their overhead is negligible.
FIRST_ROUND = 2e-5 * SECOND
LONGEST_ROUND = 0.025 * SECOND
ROUND_GROWTH = 1.25
# On a large problem a round grows further, to this work for each pair of stations, so that it
# outweighs the recomputation in `Run.offer`.
ROUND_WORK_PER_PAIR = 50.0
# A round is never cut to less than this to meet a time limit.
SHORTEST_LAST_ROUND_SECONDS = 0.005
# After this work a search counts as converged, even if it still improves.
MAX_WORK_TO_CONVERGE = 30 * SECOND
# A better bound enters the trace only once the time has grown by this factor since the last point.
BOUND_TRACE_SPACING = 1.02
# The value of `next(steps, _ENDED)` for a search that has ended. One that goes on yields None.
_ENDED = object()


class TracePoint(NamedTuple):
    """The state of a search at one moment of its trace."""

    seconds: float
    iterations: int
    cost: float | None  # of the best layout, and None until there is one
    bound: float


class Run(Generic[ProblemType]):
    """One search in progress, to which a method offers its layouts and lower bounds.

    Work is in the units of `SECOND`. A limit of None means that there is no such limit.

    Attributes:
        method: The name of the method.
        params: The values of the method's parameters.
        time_limit: The most seconds on the `clock`.
        iteration_limit: The most iterations, summed over the lanes.
        work_limit: The most work.
        proof_limit: The most work that a proof may take.
        cancel: An event that stops the search after its current round.
        best: The best feasible layout so far, or None.
        cost: The cost of `best`, which is infinite until there is a layout.
        bound: The best lower bound on the cost.
        also_found: Further feasible layouts, from which alternatives to the best are chosen.
        endings: The best cost of each independent search within this one: a search that began
            from nothing, and shared no layout with another.
        iterations: The iterations so far, summed over the lanes.
        work: The work so far. A round counts once, however many lanes it has.
        work_at_best: The value of `work` when `best` was found.
        trace: The points at which the layout or the bound improved.
        warnings: Messages for the user.
    """

    def __init__(self, problem: ProblemType, seed: int = 0, threads: int = CORES) -> None:
        self.problem = problem
        self.seed = seed
        self.threads = threads
        self.method = ""
        self.params: dict[str, Any] = {}
        self.time_limit: float | None = None
        self.iteration_limit: int | None = None
        self.work_limit: float | None = None
        self.proof_limit = math.inf
        self.cancel = threading.Event()
        self.clock = SearchClock()
        self.best: Layout | None = None
        self.cost = math.inf
        self.bound = problem.least_cost
        self.also_found: list[Layout] = []
        self.endings: list[float] = []
        self.iterations = 0
        self.work = 0.0
        self.work_at_best = 0.0
        self.trace: list[TracePoint] = []
        self.warnings: list[str] = []
        self._seeds = np.random.SeedSequence(seed)
        self._round_work = FIRST_ROUND
        self._work_per_second = SECOND  # as measured in the last round

    @property
    def proven(self) -> bool:
        """Say whether the bound proves the best layout optimal."""
        return self.best is not None and proves(self.bound, self.cost)

    @property
    def open_ended(self) -> bool:
        """Say whether the run has no limit, so that the method decides when to stop."""
        return self.time_limit is None and self.iteration_limit is None and self.work_limit is None

    @property
    def now(self) -> TracePoint:
        """Return the present state as a point for the trace."""
        cost = self.cost if self.best else None
        return TracePoint(
            self.clock.seconds(), self.iterations, cost=cost, bound=min(self.bound, self.cost)
        )

    @property
    def agreeing(self) -> int:
        """Count the independent searches (`endings`) that reached the best cost."""
        return sum(proves(self.cost, cost) for cost in self.endings)

    def has_converged(self, patience: float) -> bool:
        """Say whether the run has done twice the work that led to its best, and `patience` more.

        Past `MAX_WORK_TO_CONVERGE`, the answer is always yes.
        """
        return self.work > min(2 * self.work_at_best + patience, MAX_WORK_TO_CONVERGE)

    def offer(self, layout: Layout) -> None:
        """Keep a layout if it is feasible and the best so far.

        Its cost is recomputed here, apart from any kernel. Less upheaval breaks a tie in cost.
        """
        cost = self.problem.cost(layout)
        if self._beats_best(layout, cost) and not self.problem.violations(layout):
            self.best = self.problem.matched(layout)
            self.cost = cost
            self.work_at_best = self.work
            self.trace.append(self.now)

    def _beats_best(self, layout: Layout, cost: float) -> bool:
        """Say whether a layout is cheaper than the best, or as cheap with less upheaval."""
        if self.best is None or not proves(cost, self.cost):
            return True
        is_tied = proves(self.cost, cost)
        return is_tied and self.problem.upheaval(layout) < self.problem.upheaval(self.best)

    def raise_bound(self, bound: float) -> None:
        """Record that no layout costs less than `bound`, unless a higher bound is known.

        If all costs are multiples of a grain, the bound is first rounded to such a multiple.
        """
        grain = self.problem.grain
        if grain and math.isfinite(bound):
            # Up to the next possible cost, or down to one that the bound passes by rounding alone.
            possible_cost = math.ceil((bound - SLACK * abs(bound)) / grain - 1e-6) * grain
            if proves(possible_cost, bound):
                bound = possible_cost
        if bound > self.bound:
            self.bound = float(bound)
            if (
                not self.trace
                or self.clock.seconds() > BOUND_TRACE_SPACING * self.trace[-1].seconds
            ):
                self.trace.append(self.now)

    def lanes(self, count: int | None = None) -> list[Lane]:
        """Return new lanes with independent random numbers: `count`, or one for each thread."""
        return [Lane(seed) for seed in self._seeds.spawn(count or self.threads)]

    @property
    def workers(self) -> Workers:
        """Return the run's threads, for one piece of work that comes in parts.

        A lane must not use them, since it would wait for the pool that it occupies.
        """

        def do(task: Callable[[Any], None], parts: Sequence[Any]) -> object:
            timed_task = self.clock.on_this_thread()(task)
            return list(POOL.map(timed_task, parts))

        return Workers(self.threads, do) if self.threads > 1 else SINGLE_WORKER

    def paced(self, efforts: Iterator[float]) -> Iterator[None]:
        """Advance a search that has no lanes, and yield after about each round's worth of work.

        `efforts` is the search. It yields the work of each of its steps, which is added to `work`.
        """
        round_work = 0.0
        for effort in efforts:
            self.work += effort
            round_work += effort
            if round_work >= LONGEST_ROUND / 2:
                round_work = 0.0
                yield

    def rounds(
        self, lanes: Sequence[Lane], walks: Sequence[Iterator[None]], counted: bool = True
    ) -> Iterator[None]:
        """Advance the lanes in parallel, and yield after each round, until all have ended.

        `walks` holds each lane's search. The best layout that the lanes report in a round is
        offered to the run. Unless `counted`, their iterations neither count nor are limited.
        """
        active = dict(zip(lanes, walks, strict=True))
        while active:
            work = self._next_round_work()
            began = self.clock.seconds()
            self._start_round(list(active), work, counted)
            goes_on = list(POOL.map(self._advance, active.values()))
            self._end_round(work, self.clock.seconds() - began)
            if counted:
                self.iterations += sum(lane.iterations for lane in active)
            self._collect_layouts(list(active))
            active = dict(compress(active.items(), goes_on))
            yield

    def _next_round_work(self) -> float:
        """Return the work that each lane gets in the next round.

        The last round is cut to the time that is left, unless a count of iterations must repeat
        exactly.
        """
        if self.time_limit is None or self.iteration_limit is not None:
            return self._round_work
        seconds_left = max(self.time_limit - self.clock.seconds(), SHORTEST_LAST_ROUND_SECONDS)
        return min(self._round_work, self._work_per_second * seconds_left)

    def _start_round(self, lanes: Sequence[Lane], work: float, counted: bool) -> None:
        """Allow each lane the round's work, and an even share of the iterations that are left."""
        for number, lane in enumerate(lanes):
            iterations = math.inf
            if counted and self.iteration_limit is not None:
                # Adding the lane's number makes the rounded shares sum to exactly what is left.
                iterations = (self.iteration_limit - self.iterations + number) // len(lanes)
            lane.start_round(work, iterations)

    def _advance(self, walk: Iterator[None]) -> bool:
        """Run one lane's search for a round on this thread, and say whether it goes on."""
        with self.clock.on_this_thread():
            return next(walk, _ENDED) is None

    def _end_round(self, work: float, seconds: float) -> None:
        """Count the work of a round that took so many seconds, and lengthen the next round."""
        self.work += work
        self._work_per_second = work / max(seconds, 1e-6)
        longest = max(LONGEST_ROUND, ROUND_WORK_PER_PAIR * len(self.problem.stations) ** 2)
        self._round_work = min(self._round_work * ROUND_GROWTH, longest)

    def _collect_layouts(self, lanes: Sequence[Lane]) -> None:
        """Offer the best of the layouts that the lanes have newly reported, and clear them all."""
        reporting = [lane for lane in lanes if lane.new_best]
        if reporting:
            best_lane = min(reporting, key=lambda lane: lane.best_score)
            self.offer(best_lane.new_best or ())
        for lane in reporting:
            lane.new_best = None


class MeteredSearch:
    """A search that takes turns with another in one run, with a count of the work that it has had.

    Attributes:
        work: The part of the run's work that this search has done.
        has_ended: Whether the search has come to its end.
    """

    def __init__(self, run: Run, steps: Iterator[None]) -> None:
        self._run = run
        self._steps = steps
        self.work = 0.0
        self.has_ended = False

    def advance(self) -> float:
        """Run the search for one round, and return the work of that round."""
        work_before = self._run.work
        self.has_ended = next(self._steps, _ENDED) is not None
        round_work = self._run.work - work_before
        self.work += round_work
        return round_work


# A function that is called with the run after every round.
Watch = Callable[[Run], None]

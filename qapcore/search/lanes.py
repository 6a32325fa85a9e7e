"""How a search uses threads: each thread has a lane, and all lanes advance in rounds.

A round is a fixed amount of estimated work, never of time, and lanes meet only between rounds. So a
seed gives the same search however the threads are scheduled. All searches of a process queue their
rounds in one pool, which shares the cores fairly between them.

A lane's search is a generator, which yields whenever it has used up its round.
"""

import math
import os
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np

from qapcore.search.problem import Layout


def _usable_cores() -> int:
    """Return the number of cores that this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


CORES = _usable_cores()
POOL = ThreadPoolExecutor(CORES, thread_name_prefix="qapcore-lane")
# Work is counted in rough nanoseconds of a recent core.
SECOND = 1e9
PYTHON_CALL = 5_000  # the work of calling a kernel from Python
# A part of a lane's search that yields at the end of each round, and returns its number of steps.
Slices = Generator[None, None, int]


class Workers(NamedTuple):
    """The threads that share one piece of work that comes in independent parts."""

    # The number of parts that can be worked on at once.
    count: int  # type: ignore[assignment]
    # `do(task, parts)` calls `task` with each part, and returns when all are done.
    do: Callable[[Callable[[Any], None], Sequence[Any]], object]


# Works through the parts on the calling thread.
SINGLE_WORKER = Workers(1, lambda task, parts: list(map(task, parts)))


class Lane:
    """One thread's share of a search: its random numbers, its allowance, and its best layout.

    Attributes:
        random: The random number generator for Python code.
        seed: The state of the random number generator for kernels.
        work_left: The work that is left in this round. An overdraft is taken from the next.
        iterations_left: The iterations that the lane may still make in this round.
        iterations: The iterations that the lane has made in this round.
        best_score: The lowest score that the lane has reported.
        new_best: The layout with that score until the run collects it after the round, and else
            None.
    """

    def __init__(self, seed: "np.random.SeedSequence") -> None:
        self.random = np.random.default_rng(seed)
        self.seed = self.random.integers(2**63, size=1, dtype=np.uint64)
        self.work_left = 0.0
        self.iterations_left: float = math.inf
        self.iterations = 0
        self.best_score = math.inf
        self.new_best: Layout | None = None

    def start_round(self, work: float, iterations: float) -> None:
        """Allow the lane so much work, less any overdraft, and at most so many iterations."""
        self.work_left = min(self.work_left, 0) + work
        self.iterations_left = iterations
        self.iterations = 0

    def report(self, score: float, layout: Callable[[], Layout]) -> None:
        """Keep a feasible layout for the run to collect, if its score is this lane's best.

        `layout` builds the layout, and is called only then. The score need not be the cost, but
        must order layouts as the cost does.
        """
        if score < self.best_score:
            self.new_best = layout()
            self.best_score = float(score)

    def count(self, iterations: int) -> None:
        """Count iterations that the lane has made."""
        self.iterations += iterations
        self.iterations_left -= iterations

    def spend(self, work: float) -> Generator[None, None, None]:
        """Charge the lane for some work, then yield until it has work and iterations left again."""
        self.work_left -= work
        while self.work_left <= 0 or self.iterations_left <= 0:
            yield

    def affordable_steps(self, wanted: float, effort: float, counted: bool = True) -> int:
        """Return how many of the `wanted` steps fit into this round, at `effort` work each.

        The last step may overdraw the round's work. `counted` steps are limited by the
        iterations that are left, too.
        """
        iterations = self.iterations_left if counted else math.inf
        return int(min(wanted, self.work_left // effort + 1, iterations))

    def repeat(
        self, advance: Callable[[int], int], steps: float, effort: float, counted: bool = True
    ) -> Slices:
        """Make up to `steps` steps, over as many rounds as they need, and return their number.

        `advance(count)` makes up to `count` steps and returns their number. If it makes fewer than
        it was asked for, the repetition ends. Each step costs `effort` work, and is an iteration
        if `counted`.
        """
        total = 0
        while total < steps:
            yield from self.spend(PYTHON_CALL)
            asked = self.affordable_steps(steps - total, effort, counted)
            made = advance(asked)
            total += made
            self.work_left -= made * effort
            if counted:
                self.count(made)
            if made < asked:
                break
        return total

    def load(
        self, add: Callable[[int, int], None], stations: int, effort: float
    ) -> Generator[None, None, None]:
        """Load all stations into a kernel's state, over as many rounds as that needs.

        `add(start, count)` loads `count` stations from the number `start` on. Each station costs
        `effort` work, and none counts as an iteration.
        """
        start = 0

        def advance(count: int) -> int:
            nonlocal start
            add(start, count)
            start += count
            return count

        yield from self.repeat(advance, stations, effort, counted=False)

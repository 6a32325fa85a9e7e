"""How a search uses threads: each has a lane, and all lanes advance in rounds.

A round is a fixed amount of estimated work, never of time, and lanes meet only between rounds. So a seed gives the
same search however the threads are scheduled. All searches of a process queue their rounds in one pool, which
shares the cores fairly between them.
"""

import math
import os
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np

from qapcore.search.problem import Layout

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
POOL = ThreadPoolExecutor(CORES, thread_name_prefix="qapcore-lane")
# Work is counted in rough nanoseconds of a recent core.
SECOND = 1e9
PYTHON_CALL = 5_000
Slices = Generator[None, None, int]


class Hands(NamedTuple):
    """For one piece of work that comes in parts: `do(task, parts)` takes `count` of them at once."""

    count: int  # type: ignore[assignment]
    do: Callable[[Callable[[Any], None], Sequence[Any]], object]


ALONE = Hands(1, lambda task, parts: list(map(task, parts)))


class Lane:
    def __init__(self, seed: "np.random.SeedSequence") -> None:
        self.random = np.random.default_rng(seed)
        self.seed = self.random.integers(2**63, size=1, dtype=np.uint64)
        self.work_left = 0.0
        self.iterations_left: float = math.inf
        self.iterations = 0
        self.best_score = math.inf
        self.news: Layout | None = None

    def report(self, score: float, layout: Callable[[], Layout]) -> None:
        """Hand in a feasible layout if it is this lane's best. The score only has to order layouts as cost does."""
        if score < self.best_score:
            self.best_score, self.news = float(score), layout()

    def count(self, iterations: int) -> None:
        self.iterations += iterations
        self.iterations_left -= iterations

    def spend(self, work: float) -> Generator[None, None, None]:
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
        """Call `advance(count)` in slices until `steps` are made or it makes fewer than asked. Returns the total."""
        total = 0
        while total < steps:
            yield from self.spend(PYTHON_CALL)
            asked = self.affordable_steps(steps - total, effort, counted)
            made = advance(asked)
            total += made
            self.work_left -= made * effort
            self.count(made if counted else 0)
            if made < asked:
                break
        return total

    def load(
        self, add: Callable[[int, int], None], stations: int, effort: float
    ) -> Generator[None, None, None]:
        """Call `add(start, count)` in slices over all stations. It counts as no iterations."""
        start = 0

        def advance(count: int) -> int:
            nonlocal start
            add(start, count)
            start += count
            return count

        yield from self.repeat(advance, stations, effort, counted=False)

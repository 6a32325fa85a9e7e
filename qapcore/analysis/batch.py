"""Run many searches at once, on threads or on a Dask cluster."""

import math
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from qapcore.analysis.cluster import FALLBACK_NOTICE, POLL_SECONDS, Cluster
from qapcore.errors import InputError
from qapcore.problem import Problem, Result
from qapcore.search import CORES, Options, Watch
from qapcore.spaces.solving import solve_problem

Task = tuple[Problem, Options]
Outcome = Result | InputError

# The effort of a short search grows with the pairs of a station and a place, within limits.
EFFORT_SECONDS_PER_PAIR = 7e-5
MIN_EFFORT_SECONDS = 0.01
MAX_EFFORT_SECONDS = 0.4


class Pool(NamedTuple):
    """The workers of a batch: local threads, and perhaps a cluster.

    The `threads` run every search that the `cluster` does not finish.
    """

    threads: ThreadPoolExecutor
    cluster: Cluster | None = None


@contextmanager
def executor(
    scheduler: str | None = None,
    at_once: int = CORES,
    warn: Callable[[str], None] | None = None,
    may_be_absent: bool = False,
) -> Iterator[Pool]:
    """Open a pool of `at_once` threads, and connect to the Dask `scheduler` if one is given.

    If the cluster fails during a batch, the threads take over and `warn` is told why. Without
    `warn`, the batch raises InputError. A scheduler that cannot be reached at all raises
    InputError here, unless `may_be_absent` is set and `warn` is given.
    """
    with (
        ThreadPoolExecutor(at_once, thread_name_prefix="qapcore-batch") as threads,
        ExitStack() as cleanup,
    ):
        cluster = None
        try:
            if scheduler:
                cluster = cleanup.enter_context(closing(Cluster(scheduler, warn)))
        except InputError as error:
            if not (warn and may_be_absent):
                raise
            warn(f"{error} {FALLBACK_NOTICE}")
        yield Pool(threads, cluster)


def _solve_task(
    task: Task, cancel: threading.Event | None = None, watch: Watch | None = None
) -> Outcome:
    """Run one search. An InputError is returned, so that the other searches go on."""
    problem, options = task
    try:
        return solve_problem(problem, options, cancel, watch)
    except InputError as error:
        return error


@dataclass(frozen=True)
class Batch:
    """A pool of workers, with the means to follow and stop its searches.

    `cancel` stops the searches when it is set.
    `progress(done, total)` is called repeatedly while searches run.
    `watch` sees the searches that run in this process, but not those on a cluster.
    """

    pool: Pool
    cancel: threading.Event = field(default_factory=threading.Event)
    progress: Callable[[int, int], None] = lambda done, total: None
    watch: Watch | None = None

    def solve(self, tasks: Sequence[Task]) -> list[Outcome | None]:
        """Run the searches, and return each one's result or InputError, in the tasks' order.

        A task that was cancelled before it had an answer gives None. A task has one thread unless
        its options say otherwise, so the answers do not depend on the pool or its machines.
        """
        tasks = [
            (problem, replace(options, threads=options.threads or 1)) for problem, options in tasks
        ]
        total = len(tasks)
        cluster = self.pool.cluster
        outcomes: dict[int, Outcome] = {}
        if cluster:
            outcomes = cluster.run(
                _solve_task, tasks, self.cancel, lambda done: self.progress(done, total)
            )
        if not (cluster and self.cancel.is_set()):
            unsolved = {index: task for index, task in enumerate(tasks) if index not in outcomes}
            outcomes |= self._solve_on_threads(unsolved, total)
        return [outcomes.get(index) for index in range(total)]

    def _solve_on_threads(self, tasks: dict[int, Task], total: int) -> dict[int, Outcome]:
        """Run the tasks locally, and return their outcomes under the same keys.

        `total` is the size of the whole batch, for `progress`. Tasks that were cancelled before
        they started are left out.
        """
        futures = {
            index: self.pool.threads.submit(_solve_task, task, self.cancel, self.watch)
            for index, task in tasks.items()
        }
        pending = set(futures.values())
        try:
            while pending and not self.cancel.is_set():
                self.progress(total - len(pending), total)
                pending = wait(pending, POLL_SECONDS, FIRST_COMPLETED).not_done
        finally:
            for future in pending:
                future.cancel()
        return {
            index: future.result() for index, future in futures.items() if not future.cancelled()
        }


def effort_for(problem: Problem) -> float:
    """Return the seconds of work to give one short search among many on this problem."""
    seconds = (
        EFFORT_SECONDS_PER_PAIR * problem.space.relative_effort * math.prod(problem.space.size)
    )
    return min(max(seconds, MIN_EFFORT_SECONDS), MAX_EFFORT_SECONDS)

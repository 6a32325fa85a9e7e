"""Many searches at once, on threads or on a Dask cluster."""

import math
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from qapcore.analysis.cluster import CARRYING_ON, SECONDS_BETWEEN_LOOKS, Cluster
from qapcore.errors import InputError
from qapcore.problem import Problem, Result
from qapcore.search import CORES, Options, Watch
from qapcore.spaces import solve_problem

Task = tuple[Problem, Options]
Outcome = Result | InputError


class Pool(NamedTuple):
    """The `threads` do whatever the `cluster` does not."""

    threads: ThreadPoolExecutor
    cluster: Cluster | None = None


@contextmanager
def executor(
    scheduler: str | None = None,
    at_once: int = CORES,
    warn: Callable[[str], None] | None = None,
    may_be_absent: bool = False,
) -> Iterator[Pool]:
    """If the cluster fails, threads take over and `warn` is told why. With nobody to warn, it is an InputError.

    So is a scheduler that cannot be reached at all, unless it `may_be_absent`.
    """
    with (
        ThreadPoolExecutor(at_once, thread_name_prefix="qapcore-batch") as threads,
        ExitStack() as held,
    ):
        cluster = None
        try:
            if scheduler:
                cluster = held.enter_context(closing(Cluster(scheduler, warn)))
        except InputError as error:
            if not (warn and may_be_absent):
                raise
            warn(f"{error} {CARRYING_ON}")
        yield Pool(threads, cluster)


def _attempt(
    task: Task, cancel: threading.Event | None = None, watch: Watch | None = None
) -> Outcome:
    try:
        return solve_problem(*task, cancel, watch)
    except InputError as error:
        return error


@dataclass(frozen=True)
class Batch:
    """`progress(done, total)` is called as searches end. `watch` sees the searches that run in this process."""

    pool: Pool
    cancel: threading.Event = field(default_factory=threading.Event)
    progress: Callable[[int, int], None] = lambda done, total: None
    watch: Watch | None = None

    def solve(self, tasks: Sequence[Task]) -> list[Outcome | None]:
        """An outcome for each task, or None if `cancel` came first. A task has one thread unless it says otherwise.

        So the answers do not depend on the executor, or on its machines.
        """
        tasks = [
            (problem, replace(options, threads=options.threads or 1)) for problem, options in tasks
        ]
        (threads, cluster), total = self.pool, len(tasks)
        found = (
            cluster.run(_attempt, tasks, self.cancel, lambda done: self.progress(done, total))
            if cluster
            else {}
        )
        left = (
            []
            if cluster and self.cancel.is_set()
            else [at for at in range(total) if at not in found]
        )
        futures = {at: threads.submit(_attempt, tasks[at], self.cancel, self.watch) for at in left}
        waiting = set(futures.values())
        try:
            while waiting and not self.cancel.is_set():
                self.progress(total - len(waiting), total)
                waiting = wait(waiting, SECONDS_BETWEEN_LOOKS, FIRST_COMPLETED).not_done
        finally:
            for future in waiting:
                future.cancel()
        found |= {at: future.result() for at, future in futures.items() if not future.cancelled()}
        return [found.get(at) for at in range(total)]


def effort_for(problem: Problem) -> float:
    """Seconds of work for one search among many."""
    return min(max(7e-5 * problem.slowness * math.prod(problem.size), 0.01), 0.4)

"""Many searches at once, through any `concurrent.futures` executor: threads, or a Dask cluster."""

import math
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from qapcore.errors import InputError
from qapcore.models import Problem, Result, solve_problem
from qapcore.search import CORES, Options, Watch

Task = tuple[Problem, Options]
Outcome = Result | InputError


@contextmanager
def executor(scheduler: str | None = None, at_once: int = CORES) -> Iterator[Executor]:
    if not scheduler:
        with ThreadPoolExecutor(at_once, thread_name_prefix="qapcore-batch") as pool:
            yield pool
        return
    try:
        from distributed import Client

        client = Client(scheduler, timeout=10, set_as_default=False)
    except ImportError:
        raise InputError('A scheduler needs Dask. Install this package with its extra "dask".') from None
    except (OSError, ValueError):
        raise InputError(f'No Dask scheduler answers at "{scheduler}".') from None
    with client:
        yield client.get_executor(pure=False)


def _attempt(task: Task, cancel: threading.Event | None = None, watch: Watch | None = None) -> Outcome:
    try:
        return solve_problem(*task, cancel, watch)
    except InputError as error:
        return error


@dataclass(frozen=True)
class Batch:
    """`progress(done, total)` is called as searches end. `watch` sees the searches that run in this process."""

    pool: Executor
    cancel: threading.Event = field(default_factory=threading.Event)
    progress: Callable[[int, int], None] = lambda done, total: None
    watch: Watch | None = None

    def solve(self, tasks: Sequence[Task]) -> list[Outcome | None]:
        """An outcome for each task, or None if it was cancelled. A task has one thread unless it says otherwise.

        So the answers do not depend on the executor, or on its machines.
        """
        here = isinstance(self.pool, ThreadPoolExecutor)
        shared = (self.cancel, self.watch) if here else ()
        tasks = [(problem, replace(options, threads=options.threads or 1)) for problem, options in tasks]
        futures = [self.pool.submit(_attempt, task, *shared) for task in tasks]
        waiting = set(futures)
        while waiting and not self.cancel.is_set():
            self.progress(len(futures) - len(waiting), len(futures))
            waiting = wait(waiting, timeout=0.05, return_when=FIRST_COMPLETED).not_done
        for future in waiting:
            future.cancel()
        return [None if future.cancelled() or not (here or future.done()) else future.result() for future in futures]


def effort_for(problem: Problem) -> float:
    """Seconds of work for one search among many."""
    return min(max(7e-5 * problem.slowness * math.prod(problem.size), 0.01), 0.4)

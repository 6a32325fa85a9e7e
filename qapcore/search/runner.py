"""The one runner: it checks the options, drives a method, and stops it."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from threading import Event
from typing import Any

from qapcore.base import proves
from qapcore.errors import InputError, NoLayoutFoundError
from qapcore.search.lanes import CORES, SECOND
from qapcore.search.method import AUTO
from qapcore.search.problem import Layout, Searchable
from qapcore.search.run import Run, Watch
from qapcore.search.solver import Solver

MOST_THREADS = 256


@dataclass(frozen=True)
class Options:
    """How to search. `start` is a layout to begin from, and never to do worse than.

    `effort` limits a heuristic to about that many seconds. It counts work and not time, so the answer repeats exactly.
    """

    method: str = AUTO
    params: Mapping[str, Any] = field(default_factory=dict)
    time_limit: float | None = None
    iterations: int | None = None
    target: float | None = None
    seed: int = 0
    threads: int | None = None
    start: Layout | None = None
    effort: float | None = None

    def __post_init__(self) -> None:
        checks = {
            "The time limit must be more than 0 seconds.": self.time_limit is None
            or 0 < self.time_limit < math.inf,
            "The number of iterations must be 1 or more.": self.iterations is None
            or self.iterations >= 1,
            "The target must be a number.": self.target is None or math.isfinite(self.target),
            "The seed must be 0 or more.": self.seed >= 0,
            f"Threads must be from 1 to {MOST_THREADS}.": self.threads is None
            or 1 <= self.threads <= MOST_THREADS,
        }
        if not all(checks.values()):
            raise InputError(message for message, holds in checks.items() if not holds)


def run_search(
    problem: Searchable,
    solver: Solver,
    options: Options,
    cancel: Event | None = None,
    watch: Watch | None = None,
) -> Run:
    """Search until a limit, a proof, the method's own end, or `cancel`. `watch` is called after every round.

    The run that is returned has a layout, and its trace ends with its final state.
    """
    method = next(method for method in solver.methods if method.name == options.method)
    given = method.read_parameters(options.params)
    params = method.declared(**given)
    if objection := method.objection(problem):
        raise InputError(objection)
    iterations = options.iterations
    if (
        method.length
        and iterations is None
        and (options.time_limit is None or method.length in given)
    ):
        iterations = getattr(params, method.length)
    solver.check(problem)
    run = Run(problem, options.seed, options.threads or CORES)
    run.time_limit, run.iteration_limit, run.cancel = (
        options.time_limit,
        iterations,
        cancel or run.cancel,
    )
    run.method, run.params = method.name, asdict(params)
    run.work_limit = options.effort * SECOND if options.effort else None
    with run.clock.on_this_thread():
        run.raise_bound(solver.bound(problem))
        if options.start:
            run.offer(options.start)
        for _ in method.search(run, params):
            if watch:
                watch(run)
            if _is_over(run, options.target):
                break
    end = run.now
    if run.best is None and problem.current:
        run.offer(problem.current)
    if run.best is None and not run.cancel.is_set():
        solver.settle(run, math.inf if run.bound == math.inf else 0.15 if options.time_limit else 3)
    if run.best is None:
        advice = "One may still exist: allow more time."
        raise NoLayoutFoundError(
            f"No layout that fits and keeps every rule was found in the time. {advice}"
        )
    for image in solver.twins(problem, run.best):
        run.offer(image)
    if (
        not run.endings
        and (method.length or method.name == AUTO)
        and not _was_handed(run, options.start)
    ):
        run.endings = [run.cost]
    run.trace = [
        *(point for point in run.trace if point.seconds <= end.seconds),
        end._replace(cost=run.cost),
    ]
    return run


def _was_handed(run: Run, start: Layout | None) -> bool:
    """Did it begin from someone's layout, or find nothing better than today's?"""
    current = run.problem.current
    return bool(
        start
        or (
            current
            and proves(run.cost, run.problem.cost(current))
            and not run.problem.violations(current)
        )
    )


def _is_over(run: Run, target: float | None) -> bool:
    return (
        run.cancel.is_set()
        or (run.time_limit is not None and run.clock.seconds() >= run.time_limit)
        or (run.iteration_limit is not None and run.iterations >= run.iteration_limit)
        or (run.work_limit is not None and run.work >= run.work_limit)
        or (target is not None and proves(target, run.cost))
    )

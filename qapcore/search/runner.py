"""The runner of every search: it checks the options, drives a method, and stops it."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field
from threading import Event
from typing import Any

from qapcore.base import proves
from qapcore.errors import InputError, NoLayoutFoundError
from qapcore.search.lanes import CORES, SECOND
from qapcore.search.method import AUTO, Method
from qapcore.search.problem import Layout, Searchable
from qapcore.search.run import Run, Watch
from qapcore.search.solver import Solver

MAX_THREADS = 256
# The time in which a solver may look for any feasible layout, after a search that found none.
SETTLE_SECONDS = 3
SETTLE_SECONDS_UNDER_TIME_LIMIT = 0.15


@dataclass(frozen=True)
class Options:
    """How to search. A value that is out of range raises InputError.

    Attributes:
        method: The name of the method.
        params: Values for the method's parameters, or their text, by name.
        time_limit: The most seconds to search for.
        iterations: The most iterations, summed over the threads.
        target: A cost that is good enough to stop at.
        seed: The seed of the random numbers.
        threads: The number of threads. None means one for each core.
        start: A layout to begin from, and never to do worse than.
        effort: A limit of about that many seconds on a heuristic. It counts work and not time, so
            the answer repeats exactly.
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
        faults = list(self._faults())
        if faults:
            raise InputError(faults)

    def _faults(self) -> Iterator[str]:
        """Yield a message for each value that is out of range. NaN is in no range."""
        if self.time_limit is not None and not 0 < self.time_limit < math.inf:
            yield "The time limit must be more than 0 seconds."
        if self.iterations is not None and not self.iterations >= 1:
            yield "The number of iterations must be 1 or more."
        if self.target is not None and not math.isfinite(self.target):
            yield "The target must be a number."
        if not self.seed >= 0:
            yield "The seed must be 0 or more."
        if self.threads is not None and not 1 <= self.threads <= MAX_THREADS:
            yield f"Threads must be from 1 to {MAX_THREADS}."


def run_search(
    problem: Searchable,
    solver: Solver,
    options: Options,
    cancel: Event | None = None,
    watch: Watch | None = None,
) -> Run:
    """Search until a limit, a proof, the method's end or `cancel`, and return the finished run.

    `watch` is called after every round. The run that is returned has a layout, and its trace ends
    with its final state.

    Raises InputError for a bad parameter or a method that cannot take the problem, InfeasibleError
    if the solver shows that no layout exists, and NoLayoutFoundError if none was found.
    """
    method = next(method for method in solver.methods if method.name == options.method)
    given_params = method.read_parameters(options.params)
    params = method.parameter_class(**given_params)
    objection = method.objection(problem)
    if objection:
        raise InputError(objection)
    solver.check(problem)

    run = Run(problem, options.seed, options.threads or CORES)
    run.method = method.name
    run.params = asdict(params)
    run.time_limit = options.time_limit
    run.iteration_limit = _iteration_limit(method, options, given_params)
    run.work_limit = options.effort * SECOND if options.effort else None
    if cancel is not None:
        run.cancel = cancel

    with run.clock.on_this_thread():
        run.raise_bound(solver.bound(problem))
        if options.start:
            run.offer(options.start)
        for _ in method.search(run, params):
            if watch:
                watch(run)
            if _should_stop(run, options.target):
                break
    _finish(run, solver, method, options)
    return run


def _iteration_limit(
    method: Method, options: Options, given_params: Mapping[str, Any]
) -> int | None:
    """Return the limit on iterations: that of the options, or else that of a method's parameter.

    The method's `length_parameter` names that parameter. Under a time limit, it counts only if the
    user gave it. None means no limit.
    """
    if options.iterations is not None or not method.length_parameter:
        return options.iterations
    if method.length_parameter in given_params:
        return int(given_params[method.length_parameter])
    if options.time_limit is None:
        return int(getattr(method.parameter_class(), method.length_parameter))
    return None


def _should_stop(run: Run, target: float | None) -> bool:
    """Say whether the run is cancelled, is at one of its limits, or has reached the target cost."""
    return (
        run.cancel.is_set()
        or (run.time_limit is not None and run.clock.seconds() >= run.time_limit)
        or (run.iteration_limit is not None and run.iterations >= run.iteration_limit)
        or (run.work_limit is not None and run.work >= run.work_limit)
        or (target is not None and proves(target, run.cost))
    )


def _finish(run: Run, solver: Solver, method: Method, options: Options) -> None:
    """Give a run whose search has stopped its final layout, its `endings` and its last point.

    The time that this takes is left out of the trace.
    """
    end = run.now
    best = _best_or_fallback(run, solver)
    for twin in solver.twins(run.problem, best):
        run.offer(twin)
    # A heuristic that kept no count of its independent searches was one such search.
    is_heuristic = bool(method.length_parameter) or method.name == AUTO
    if not run.endings and is_heuristic and not options.start and not _is_current_as_good(run):
        run.endings = [run.cost]
    run.trace = [point for point in run.trace if point.seconds <= end.seconds]
    run.trace.append(end._replace(cost=run.cost))


def _best_or_fallback(run: Run, solver: Solver) -> Layout:
    """Return the run's best layout. If it has none, offer it today's, or any that the solver finds.

    Raises NoLayoutFoundError if it still has none, unless the solver raises why none exists.
    """
    if run.best is None and run.problem.current:
        run.offer(run.problem.current)
    if run.best is None and not run.cancel.is_set():
        solver.settle(run, _settle_seconds(run))
    if run.best is None:
        raise NoLayoutFoundError(
            "No layout that fits and keeps every rule was found in the time. "
            "One may still exist: allow more time."
        )
    return run.best


def _settle_seconds(run: Run) -> float:
    """Return the time in which the solver may find any layout, or why there is none.

    An infinite bound has proven that there is none. Finding the reason then has no limit.
    """
    if run.bound == math.inf:
        return math.inf
    return SETTLE_SECONDS_UNDER_TIME_LIMIT if run.time_limit else SETTLE_SECONDS


def _is_current_as_good(run: Run) -> bool:
    """Say whether today's layout is feasible, and costs no more than the run's best."""
    current = run.problem.current
    if not current:
        return False
    return proves(run.cost, run.problem.cost(current)) and not run.problem.violations(current)

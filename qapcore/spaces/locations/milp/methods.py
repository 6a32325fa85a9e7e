"""The methods `milp-fy` and `milp-kb`. An iteration is a node of HiGHS's search tree."""

from __future__ import annotations

import math
import pickle
import queue
import subprocess
import threading
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

from qapcore.base import proves
from qapcore.errors import InputError
from qapcore.search import SECOND, Run, parameter
from qapcore.search.processes import shielded_from_ctrl_c, start_module
from qapcore.spaces.locations.milp.messages import WorkerEvent, WorkerJob, WorkerMessage
from qapcore.spaces.locations.milp.size import MilpForm, refusal_of
from qapcore.spaces.locations.model import LocationsProblem
from qapcore.spaces.locations.search.heuristic import Strategy, head_start

# The longest wait for a message, before the runner gets a chance to stop the search.
POLL_SECONDS = 0.03
UNSURE_WARNING = (
    "The costs differ too much in size for the integer program to prove that this layout is the "
    "best."
)
CRASH_WARNING = "The integer program's solver ended early, perhaps for lack of memory."


@dataclass(frozen=True)
class MilpParams:
    """The parameters of `milp-fy` and `milp-kb`."""

    warm_start: bool = parameter(True, "Start from the heuristic's layout.")


def search(
    strategy: Strategy, form: MilpForm, run: Run[LocationsProblem], params: MilpParams
) -> Iterator[None]:
    """Solve the run's problem as one integer program, after any warm start by the heuristic.

    Raises InputError if the program would be too large, or cannot express the cost.
    """
    refusal = refusal_of(run.problem, form)
    if refusal:
        raise InputError(refusal)
    if params.warm_start:
        yield from head_start(run, strategy, SECOND)
    yield from race(run, [form], seed=int(run.lanes(1)[0].seed[0]))


def race(run: Run[LocationsProblem], forms: Sequence[MilpForm], seed: int = 0) -> Iterator[None]:
    """Solve each form in a process of its own, until the run has a proof or all have ended.

    Each starts from the run's best layout, and the run gets the layouts and bounds of them all.
    """
    messages: queue.Queue[WorkerMessage] = queue.Queue()
    jobs = [WorkerJob(run.problem, form, run.best, seed, run.iteration_limit) for form in forms]
    processes = [_start_worker(job, messages) for job in jobs]
    running = len(processes)
    is_unsure = False
    try:
        while running and not run.proven:
            try:
                event, value = messages.get(timeout=POLL_SECONDS)
            except queue.Empty:
                event, value = None, None
            if event == WorkerEvent.INFEASIBLE and run.best is None:
                run.raise_bound(math.inf)
                return
            if event == WorkerEvent.UNSURE:
                is_unsure = True
            elif event == WorkerEvent.EXITED:
                running -= 1
            if event is not None:
                _record(run, WorkerMessage(event, value))
            yield
        if is_unsure and not run.proven:
            run.warnings.append(UNSURE_WARNING)
    finally:
        for process in processes:
            process.kill()


def _record(run: Run[LocationsProblem], message: WorkerMessage) -> None:
    """Give the run any layout, bound or warning that follows from a worker's message."""
    event, value = message
    if event == WorkerEvent.LAYOUT:
        run.offer(value)
    elif event == WorkerEvent.BOUND:
        run.iterations = max(run.iterations, value.nodes)
        # A bound above a known layout's cost is wrong, and proves nothing.
        if value.bound < run.cost:
            run.raise_bound(value.bound)
    elif event == WorkerEvent.OPTIMAL and run.best and proves(run.cost, value):
        run.raise_bound(run.cost)
    elif event == WorkerEvent.EXITED and value:
        run.warnings.append(CRASH_WARNING)


def _start_worker(job: WorkerJob, messages: queue.Queue[WorkerMessage]) -> subprocess.Popen[bytes]:
    """Start a process for a job, and a thread that puts its messages and its exit in the queue."""
    process = start_module("qapcore.spaces.locations.milp.worker", **shielded_from_ctrl_c())

    def relay() -> None:
        assert process.stdin and process.stdout
        with suppress(EOFError, OSError, pickle.UnpicklingError), process:
            pickle.dump(job, process.stdin)
            process.stdin.flush()
            while True:
                messages.put(pickle.load(process.stdout))
        messages.put(WorkerMessage(WorkerEvent.EXITED, process.returncode))

    threading.Thread(target=relay, daemon=True).start()
    return process

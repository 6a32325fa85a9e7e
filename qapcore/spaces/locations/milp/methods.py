"""`milp-fy` and `milp-kb`. An iteration is a node of HiGHS's search tree."""

import math
import pickle
import queue
import subprocess
import threading
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from qapcore.base import proves
from qapcore.errors import InputError
from qapcore.search import SECOND, Run, parameter
from qapcore.search.processes import shielded_from_ctrl_c, start_module
from qapcore.spaces.locations.milp.news import News
from qapcore.spaces.locations.milp.size import Form, too_large
from qapcore.spaces.locations.model import LocationsProblem
from qapcore.spaces.locations.search.heuristic import Strategy, head_start

UNSURE = "The costs differ too much in size for the integer program to prove that this layout is the best."


@dataclass(frozen=True)
class Parameters:
    warm_start: bool = parameter(True, "Start from the heuristic's layout.")


def _start(
    job: tuple[Any, ...], messages: "queue.Queue[tuple[News | None, Any]]"
) -> "subprocess.Popen[bytes]":
    process = start_module("qapcore.spaces.locations.milp.worker", **shielded_from_ctrl_c())

    def talk() -> None:
        assert process.stdin and process.stdout
        with suppress(EOFError, OSError, pickle.UnpicklingError), process:
            pickle.dump(job, process.stdin)
            process.stdin.flush()
            while True:
                messages.put(pickle.load(process.stdout))
        messages.put((News.GONE, process.returncode))

    threading.Thread(target=talk, daemon=True).start()
    return process


def race(run: Run[LocationsProblem], forms: Sequence[Form], seed: int = 0) -> Iterator[None]:
    """Solve the forms side by side, sharing the best layout and bound, until one has the proof."""
    messages: queue.Queue[tuple[News | None, Any]] = queue.Queue()
    processes = [
        _start((run.problem, form, run.best, seed, run.iteration_limit), messages) for form in forms
    ]
    running, unsure = len(processes), False
    try:
        while running and not run.proven:
            try:
                kind, value = messages.get(timeout=0.03)
            except queue.Empty:
                kind, value = None, None
            if kind == News.LAYOUT:
                run.offer(value)
            elif kind == News.BOUND:
                run.iterations = max(run.iterations, value[1])
                # A bound above a known layout's cost is wrong, and proves nothing.
                if value[0] < run.cost:
                    run.raise_bound(value[0])
            elif kind == News.OPTIMAL and run.best and proves(run.cost, value):
                run.raise_bound(run.cost)
            elif kind == News.UNSURE:
                unsure = True
            elif kind == News.INFEASIBLE and run.best is None:
                run.raise_bound(math.inf)
                return
            elif kind == News.GONE:
                running -= 1
                if value:
                    run.warnings.append(
                        "The integer program's solver ended early, perhaps for lack of memory."
                    )
            yield
        if unsure and not run.proven:
            run.warnings.append(UNSURE)
    finally:
        for process in processes:
            process.kill()


def search(
    strategy: Strategy, form: Form, run: Run[LocationsProblem], params: Parameters
) -> Iterator[None]:
    if refusal := too_large(run.problem, form):
        raise InputError(refusal)
    if params.warm_start:
        yield from head_start(run, strategy, SECOND)
    yield from race(run, [form], int(run.lanes(1)[0].seed[0]))

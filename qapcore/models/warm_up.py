"""Compile or load the kernels before anyone waits for them, by solving tiny problems of each kind."""

import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from qapcore.models.assigned.problem import Problem
from qapcore.search.kernels.jit import mark_compiled
from qapcore.search.runner import Options, solve_problem


def _tiny() -> Problem:
    size = 7
    names, steps = tuple("abcdefg"), np.arange(size, dtype=float)
    flow = np.random.default_rng(0).integers(9, size=(size, size)).astype(float)
    home = tuple((place,) for place in range(size))
    tables = (flow, np.abs(steps[:, None] - steps), np.zeros((size, size)))
    sizes = (np.ones(size), np.ones(size), np.zeros(size, dtype=int))
    return Problem("single", names, names, names, *tables, *sizes, ("",), home, current=home)


def warm_up() -> Iterator[None]:
    """Yields between steps, so that a caller can give way to a real search. The most used kernels come first."""
    whole = _tiny()
    fractional = replace(whole, distance=whole.distance * np.pi)
    steps = [(whole, "exact"), (replace(whole, max_moves=3), "auto"), (fractional, "auto")]
    steps += [(whole, "two-opt"), (whole, "tabu"), (replace(whole, model="spread"), "auto")]
    steps += [(replace(whole, model="shared"), "grasp-pr"), (whole, "elshafei")]
    steps += [(fractional, method) for method in ("two-opt", "tabu", "elshafei")]
    for problem, method in steps:
        solve_problem(problem, Options(method, iterations=200 if problem.model == "spread" else 20, threads=1))
        yield
    mark_compiled()


if __name__ == "__main__":
    # A line for each step. If nobody reads them any more, this ends.
    with suppress(BrokenPipeError, KeyboardInterrupt):
        for _ in warm_up():
            os.write(1, b".\n")

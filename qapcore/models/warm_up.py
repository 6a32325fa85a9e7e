"""Compile or load the kernels before anyone waits for them, by solving tiny problems of each kind."""

import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from qapcore.floor import Location
from qapcore.models.building import build
from qapcore.models.problem import Problem
from qapcore.project import Matrix, Project, Settings, Station
from qapcore.search.kernels.jit import mark_compiled
from qapcore.search.runner import Options, solve_problem


def _tiny(model: str, spacing: float = 1.0, max_moves: int | None = None) -> Problem:
    names = tuple("abcdefg")
    flows = Matrix(names, names, np.random.default_rng(0).integers(9, size=(len(names), len(names))).astype(float))
    stations = tuple(Station(name, current=(name,), area=1.0) for name in names)
    locations = tuple(Location(name, at * spacing, 0.0, capacity=1.0) for at, name in enumerate(names))
    return build(Project((), stations, locations, flows, settings=Settings(model=model)), max_moves)


def warm_up() -> Iterator[None]:
    """Yields between steps, so that a caller can give way to a real search. The most used kernels come first."""
    whole, fractional = _tiny("single"), _tiny("single", np.pi)
    steps = [(whole, "exact"), (replace(whole, max_moves=3), "auto"), (fractional, "auto")]
    steps += [(whole, "two-opt"), (whole, "tabu"), (_tiny("spread"), "auto")]
    steps += [(_tiny("shared"), "grasp-pr"), (whole, "elshafei")]
    steps += [(fractional, method) for method in ("two-opt", "tabu", "elshafei")]
    for problem, method in steps:
        solve_problem(problem, Options(method, iterations=200 if problem.spreads else 20, threads=1))
        yield
    mark_compiled()


if __name__ == "__main__":
    # A line for each step. If nobody reads them any more, this ends.
    with suppress(BrokenPipeError, KeyboardInterrupt):
        for _ in warm_up():
            os.write(1, b".\n")

"""Compiling or loading the kernels ahead of need, by solving tiny problems of each kind."""

import os
from collections.abc import Iterator
from contextlib import suppress

from qapcore.geometry import aisle_floor, walks
from qapcore.project import Settings
from qapcore.search import AUTO, Options
from qapcore.search.kernels.cache import mark_warmed_up
from qapcore.spaces.catalogue import build, model_named, model_names
from qapcore.spaces.solving import solve_problem

_MOST_USED_METHODS = (AUTO, "exact")


def warm_up() -> Iterator[None]:
    """Compile or load the kernels step by step, the most used first.

    This yields after each step, so that the caller can give way to a real search.
    """
    walks((aisle_floor("Floor", rows=1, columns=2, size=1, aisle=1),), Settings().measures)
    yield
    steps = [
        step for model in map(model_named, model_names()) for step in model.solver().rehearsals
    ]
    first = [(project, method) for project, method in steps if method in _MOST_USED_METHODS]
    later = [(project, method) for project, method in steps if method not in _MOST_USED_METHODS]
    for project, method in first + later:
        solve_problem(build(project), Options(method, iterations=20, threads=1))
        yield
    mark_warmed_up()


if __name__ == "__main__":
    # One line is written for each step. If nobody reads the lines any more, the process ends.
    with suppress(BrokenPipeError, KeyboardInterrupt):
        for _ in warm_up():
            os.write(1, b".\n")

"""Compile or load the kernels before anyone waits for them, by solving tiny problems of each kind."""

import os
from collections.abc import Iterator
from contextlib import suppress

from qapcore.geometry import aisle_floor, walks
from qapcore.project import Settings
from qapcore.search import AUTO, Options
from qapcore.search.kernels.cache import mark_warmed_up
from qapcore.spaces.catalogue import build, models
from qapcore.spaces.solving import solve_problem


def warm_up() -> Iterator[None]:
    """Yields between steps, so that a caller can give way to a real search. The most used kernels come first."""
    walks((aisle_floor("Floor", rows=1, columns=2, size=1, aisle=1),), Settings().measures)
    yield
    steps = [step for model in models().values() for step in model.solver().rehearsals]
    for project, method in sorted(steps, key=lambda step: step[1] not in (AUTO, "exact")):
        solve_problem(build(project), Options(method, iterations=20, threads=1))
        yield
    mark_warmed_up()


if __name__ == "__main__":
    # A line for each step. If nobody reads them any more, this ends.
    with suppress(BrokenPipeError, KeyboardInterrupt):
        for _ in warm_up():
            os.write(1, b".\n")

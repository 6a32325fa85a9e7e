"""`two-opt`, after Eligüzel, Özceylan and Atasagun (2021). An iteration is one restart."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from qapcore.search import SECOND, Method, Run, parameter
from qapcore.spaces.locations.model import LocationsProblem
from qapcore.spaces.locations.single.kernels.swap_searches import descents
from qapcore.spaces.locations.single.walker import Walker, walkers

LONGEST_UNSLICED = 0.002 * SECOND


@dataclass(frozen=True)
class Parameters:
    restarts: int = parameter(
        5000, "Random layouts to start from. The gym study used 500.", 1, 100_000_000
    )


def search(run: Run[LocationsProblem], params: Parameters) -> Iterator[None]:
    def walk(walker: Walker) -> Iterator[None]:
        data, lane = walker.data, walker.lane
        effort = 1.5 * data.size * walker.effort

        def whole_descents(count: int) -> int:
            return descents(
                data, walker.walk, lane.seed, walker.allowed, walker.scratch, lane.best_score, count
            )

        while True:
            if effort < LONGEST_UNSLICED:
                yield from walker.repeat(whole_descents, math.inf, effort)
            else:
                yield from walker.begin(walker.completed())
                yield from walker.tabu(math.inf, tenure=0.0, counted=False)
                lane.count(1)

    team = walkers(run)
    return run.rounds([walker.lane for walker in team], [walk(walker) for walker in team])


_SUMMARY = "Makes the best swap until none helps, from many random starts."
METHOD = Method("two-opt", _SUMMARY, search, Parameters, length_parameter="restarts")

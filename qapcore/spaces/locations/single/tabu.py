"""`tabu`, after the outline in Eligüzel, Özceylan and Atasagun (2021): one walk, on one thread."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from qapcore.search import Method, Run, parameter
from qapcore.spaces.locations.model import LocationsProblem
from qapcore.spaces.locations.single.kernels.swap_searches import sampled_tabu
from qapcore.spaces.locations.single.robust_tabu import MOVES_BETWEEN_RELOADS
from qapcore.spaces.locations.single.walker import walkers


@dataclass(frozen=True)
class Parameters:
    iterations: int = parameter(8000, "Moves to make.", 1, 2_000_000_000)
    neighbours: int = parameter(400, "Random swaps to look at for each move.", 1, 100_000)
    tenure: int = parameter(
        8, "Moves for which a swap may not be undone: the short-term list.", 0, 100_000
    )
    cycle: int = parameter(
        60,
        "Moves before the long-term memory steers away from usual layouts; 0 is never.",
        0,
        10**9,
    )


def search(run: Run[LocationsProblem], params: Parameters) -> Iterator[None]:
    (walker,) = walkers(run, 1)
    data, lane = walker.data, walker.lane
    visits = np.zeros((data.size, data.size), dtype=np.int32)
    settings = (params.neighbours, params.tenure, params.cycle, visits)

    def walk() -> Iterator[None]:
        place = walker.completed()
        while True:
            yield from walker.begin(place)
            advance = partial(sampled_tabu, data, walker.walk, lane.seed, *settings)
            effort = walker.effort / 2 + params.neighbours * 3 * math.log2(8 + data.size)
            yield from walker.repeat(advance, MOVES_BETWEEN_RELOADS, effort)
            place = walker.walk.place.copy()
            visits[:] = 0

    return run.rounds([lane], [walk()])


_SUMMARY = "Takes the best of a sample of swaps, and remembers where it has been."
METHOD = Method("tabu", _SUMMARY, search, Parameters, length_parameter="iterations")

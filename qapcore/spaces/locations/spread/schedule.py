"""How a yard is cooled. Temperatures are shares of what a location usually costs.

Stations settle into their zones while it is warm, so that part takes longest. On a large yard one long annealing does
better than several short ones, so a search with a limit ends with one.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from qapcore.search import SECOND, Run
from qapcore.search.annealing import (
    CoolingParams,
    constant_temperature,
    geometric_cooling,
    temperature_at,
)
from qapcore.search.kernels.annealing import CoolingSchedule

HOT, TEPID, COLD = 0.17, 0.022, 0.001
# For a run from nothing, and for one from the best layout.
FRESH_COOLING = CoolingParams(start=(10**-1.5, 10**-0.5), end=COLD)
REHEAT_COOLING = CoolingParams(start=(10**-2.3, 10**-1.3), end=COLD)
WARM_SHARE = 0.75
# The part of the limit that the long annealing takes.
LONG_FROM, LONG_UNTIL = 0.08, 0.98
STAGE = 0.002 * SECOND


class Stage(NamedTuple):
    """A part of an annealing: a number of moves, and their temperatures."""

    schedule: CoolingSchedule
    moves: int


def of_length(start: float, end: float, moves: int, scale: float) -> Iterator[Stage]:
    """Yield the stages of an annealing of so many moves, with temperatures times `scale`."""
    if start > TEPID:
        warm = int(WARM_SHARE * moves)
        yield Stage(geometric_cooling(start, TEPID, warm, scale), warm)
        start, moves = TEPID, moves - warm
    yield Stage(geometric_cooling(start, end, moves, scale), moves)


def _used(run: Run) -> float:
    """The share of the limit. A count of iterations must repeat exactly, so it cannot follow the clock."""
    if run.iteration_limit:
        return 0.0
    return max(
        run.work / (run.work_limit or math.inf), run.clock.seconds() / (run.time_limit or math.inf)
    )


def is_time_for_the_longest(run: Run, most_work: float) -> bool:
    limit, used = min(run.work_limit or math.inf, SECOND * (run.time_limit or math.inf)), _used(run)
    return LONG_FROM < used < WARM_SHARE and (1 - used) * limit < most_work


def to_the_limit(run: Run, effort: float, scale: float) -> Iterator[Stage]:
    """Yield short stages that cool as the run's limit nears. `effort` is the work of a move."""
    began = _used(run)
    while (done := (_used(run) - began) / (LONG_UNTIL - began)) < 1:
        if done < WARM_SHARE:
            temperature = temperature_at(HOT, TEPID, done / WARM_SHARE)
        else:
            temperature = temperature_at(TEPID, COLD, (done - WARM_SHARE) / (1 - WARM_SHARE))
        yield Stage(constant_temperature(temperature * scale), int(STAGE / effort) + 1)

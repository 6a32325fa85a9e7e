"""How a yard is cooled. Temperatures are shares of what a location usually costs.

Stations settle into their zones while it is warm, so that part takes longest. On a large yard one long annealing does
better than several short ones, so a search with a limit ends with one.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from qapcore.search import SECOND, Run

HOT, TEPID, COLD = 0.17, 0.022, 0.001
WARM_SHARE = 0.75
# The part of the limit that the long annealing takes.
LONG_FROM, LONG_UNTIL = 0.08, 0.98
STAGE = 0.002 * SECOND


class Stage(NamedTuple):
    temperature: float
    cooling: float  # for each move
    moves: int


def of_length(hot: float, moves: int) -> Iterator[Stage]:
    if hot > TEPID:
        warm = int(WARM_SHARE * moves)
        yield Stage(hot, (TEPID / hot) ** (1 / warm), warm)
        hot, moves = TEPID, moves - warm
    yield Stage(hot, (COLD / hot) ** (1 / moves), moves)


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


def to_the_limit(run: Run, effort: float) -> Iterator[Stage]:
    """`effort` is the work of a move."""
    began = _used(run)
    while (done := (_used(run) - began) / (LONG_UNTIL - began)) < 1:
        warm, cold = min(done / WARM_SHARE, 1), max(done - WARM_SHARE, 0) / (1 - WARM_SHARE)
        yield Stage(
            HOT * (TEPID / HOT) ** warm * (COLD / TEPID) ** cold, 1.0, int(STAGE / effort) + 1
        )

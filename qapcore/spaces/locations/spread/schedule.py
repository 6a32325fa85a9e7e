"""The cooling schedules for `spread`. Temperatures are shares of what a location usually costs.

Stations settle into their zones while it is warm, so that phase takes longest. On a large problem
one long annealing does better than several short ones, so a search with a limit ends with one.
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

# The warm phase of an annealing ends at this temperature, and takes this share of its length.
WARM_PHASE_END = 0.022
WARM_PHASE_SHARE = 0.75
END_TEMPERATURE = 0.001
# For a run from nothing, and for one from the best layout.
FRESH_COOLING = CoolingParams(start=(10**-1.5, 10**-0.5), end=END_TEMPERATURE)
REHEAT_COOLING = CoolingParams(start=(10**-2.3, 10**-1.3), end=END_TEMPERATURE)

LONG_RUN_START_TEMPERATURE = 0.17
# When the long annealing may begin, and when it ends, as shares of the run's limit.
LONG_RUN_EARLIEST_START = 0.08
LONG_RUN_LATEST_START = WARM_PHASE_SHARE
LONG_RUN_END = 0.98
# The long annealing keeps one temperature for this much work, and then looks at the limit again.
LONG_RUN_STAGE_WORK = 0.002 * SECOND


class CoolingStage(NamedTuple):
    """A part of an annealing: a number of moves, and their temperatures."""

    schedule: CoolingSchedule
    moves: int


def stages_of_length(start: float, end: float, moves: int, scale: float) -> Iterator[CoolingStage]:
    """Yield the stages of an annealing of so many moves, from `start * scale` to `end * scale`.

    There are two stages if it starts in the warm phase, and otherwise one.
    """
    if start > WARM_PHASE_END:
        warm_moves = int(WARM_PHASE_SHARE * moves)
        yield CoolingStage(geometric_cooling(start, WARM_PHASE_END, warm_moves, scale), warm_moves)
        start = WARM_PHASE_END
        moves -= warm_moves
    yield CoolingStage(geometric_cooling(start, end, moves, scale), moves)


def stages_to_the_limit(run: Run, effort: float, scale: float) -> Iterator[CoolingStage]:
    """Yield the short stages of the long annealing, which cool as the run's limit nears.

    `effort` is the work of one move, and the temperatures are multiplied by `scale`.
    """
    used_at_start = _share_used(run)
    while True:
        progress = (_share_used(run) - used_at_start) / (LONG_RUN_END - used_at_start)
        if progress >= 1:
            return
        schedule = constant_temperature(_long_run_temperature(progress) * scale)
        yield CoolingStage(schedule, int(LONG_RUN_STAGE_WORK / effort) + 1)


def is_long_run_due(run: Run, max_work: float) -> bool:
    """Say whether to begin the long annealing, which takes nearly all that is left of the limit.

    It is due only in the right part of the run, and if less than `max_work` is left.
    """
    work_limit, time_limit = _limits(run)
    used = _share_used(run)
    work_left = (1 - used) * min(work_limit, SECOND * time_limit)
    return LONG_RUN_EARLIEST_START < used < LONG_RUN_LATEST_START and work_left < max_work


def _long_run_temperature(progress: float) -> float:
    """Return the long annealing's temperature at `progress`, which runs from 0 to 1."""
    if progress < WARM_PHASE_SHARE:
        warm_progress = progress / WARM_PHASE_SHARE
        return temperature_at(LONG_RUN_START_TEMPERATURE, WARM_PHASE_END, warm_progress)
    cold_progress = (progress - WARM_PHASE_SHARE) / (1 - WARM_PHASE_SHARE)
    return temperature_at(WARM_PHASE_END, END_TEMPERATURE, cold_progress)


def _share_used(run: Run) -> float:
    """Return the share of its limit on work or time that a run has used, whichever is larger.

    It is 0 under a limit on iterations: such a run must repeat exactly, so it cannot follow the
    clock.
    """
    if run.iteration_limit:
        return 0.0
    work_limit, time_limit = _limits(run)
    return max(run.work / work_limit, run.clock.seconds() / time_limit)


def _limits(run: Run) -> tuple[float, float]:
    """Return a run's limits on work and on seconds, each infinite if there is none."""
    work_limit = run.work_limit if run.work_limit else math.inf
    time_limit = run.time_limit if run.time_limit else math.inf
    return work_limit, time_limit

"""The method `two-opt`: steepest descent over swaps, from many random layouts.

It follows Eligüzel, Özceylan and Atasagun (2021). An iteration is one restart.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from qapcore.search import SECOND, Method, Run, parameter
from qapcore.spaces.locations.model import LocationsProblem
from qapcore.spaces.locations.single.kernels.swap_searches import random_descents
from qapcore.spaces.locations.single.searcher import SwapSearcher, swap_searchers

# A descent takes about as much work as this many moves for each location.
DESCENT_MOVES_PER_LOCATION = 1.5
# A descent of more work than this is made in slices, so that a round can end in the middle of it.
MAX_UNSLICED_WORK = 0.002 * SECOND


@dataclass(frozen=True)
class TwoOptParams:
    """The parameters of `two-opt` that a user can set."""

    restarts: int = parameter(
        5000, "Random layouts to start from. The gym study used 500.", 1, 100_000_000
    )


def search(run: Run[LocationsProblem], params: TwoOptParams) -> Iterator[None]:
    """Return the rounds of a search on all threads. The run's limit counts the restarts."""
    searchers = swap_searchers(run)
    lanes = [searcher.lane for searcher in searchers]
    return run.rounds(lanes, [_search_lane(searcher) for searcher in searchers])


def _search_lane(searcher: SwapSearcher) -> Iterator[None]:
    """Descend from one random layout after another, without end."""
    lane = searcher.lane
    descent_effort = DESCENT_MOVES_PER_LOCATION * searcher.data.size * searcher.move_effort

    def descend(count: int) -> int:
        return random_descents(
            searcher.data,
            searcher.state,
            lane.seed,
            searcher.allowed,
            searcher.scratch,
            lane.best_score,
            count,
        )

    while True:
        if descent_effort < MAX_UNSLICED_WORK:
            yield from searcher.repeat(descend, math.inf, descent_effort)
        else:
            yield from searcher.load(searcher.complete_layout())
            yield from searcher.tabu(math.inf, tenure=0.0, counted=False)
            lane.count(1)


_SUMMARY = "Makes the best swap until none helps, from many random starts."
METHOD = Method("two-opt", _SUMMARY, search, TwoOptParams, length_parameter="restarts")

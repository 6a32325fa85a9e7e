"""The method `tabu`: tabu search on samples of swaps, with a long-term memory.

It follows the outline in Eligüzel, Özceylan and Atasagun (2021), and runs on one thread.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from qapcore.search import Method, Run, parameter
from qapcore.spaces.locations.model import LocationsProblem
from qapcore.spaces.locations.single.kernels.swap_searches import sampled_tabu
from qapcore.spaces.locations.single.searcher import (
    MOVES_BETWEEN_RELOADS,
    SwapSearcher,
    swap_searchers,
)


@dataclass(frozen=True)
class TabuParams:
    """The parameters of `tabu` that a user can set."""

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


def search(run: Run[LocationsProblem], params: TabuParams) -> Iterator[None]:
    """Return the rounds of a search on one thread. An iteration is one move."""
    (searcher,) = swap_searchers(run, 1)
    return run.rounds([searcher.lane], [_search_lane(searcher, params)])


def _search_lane(searcher: SwapSearcher, params: TabuParams) -> Iterator[None]:
    """Run the tabu search from a random layout, without end. Each reload clears both memories."""
    data = searcher.data
    visits = np.zeros((data.size, data.size), dtype=np.int32)
    advance = partial(
        sampled_tabu,
        data,
        searcher.state,
        searcher.lane.seed,
        params.neighbours,
        params.tenure,
        params.cycle,
        visits,
    )
    effort = searcher.move_effort / 2 + params.neighbours * 3 * math.log2(8 + data.size)
    place = searcher.complete_layout()
    while True:
        yield from searcher.load(place)
        yield from searcher.repeat(advance, MOVES_BETWEEN_RELOADS, effort)
        place = searcher.state.place.copy()
        visits[:] = 0


_SUMMARY = "Takes the best of a sample of swaps, and remembers where it has been."
METHOD = Method("tabu", _SUMMARY, search, TabuParams, length_parameter="iterations")

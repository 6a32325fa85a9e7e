"""The method `robust-tabu`: robust tabu search (Taillard, 1991), apart on each thread."""

from collections.abc import Iterator
from dataclasses import dataclass

from qapcore.search import Method, Run, parameter
from qapcore.spaces.locations.model import LocationsProblem
from qapcore.spaces.locations.single.searcher import (
    MOVES_BETWEEN_RELOADS,
    SwapSearcher,
    swap_searchers,
)


@dataclass(frozen=True)
class RobustTabuParams:
    """The parameters of `robust-tabu` that a user can set."""

    iterations: int = parameter(200_000, "Moves to make, summed over threads.", 1, 2_000_000_000)
    tenure: float = parameter(
        4.0, "The longest ban on undoing a move, in moves per station.", 0.01, 100
    )
    horizon: float = parameter(
        5.0, "A swap unused for this many moves per pair of stations is forced.", 0.1, 1000
    )


def search(run: Run[LocationsProblem], params: RobustTabuParams) -> Iterator[None]:
    """Return the rounds of a search on all threads. An iteration is one move."""
    searchers = swap_searchers(run)
    lanes = [searcher.lane for searcher in searchers]
    return run.rounds(lanes, [_search_lane(searcher, params) for searcher in searchers])


def _search_lane(searcher: SwapSearcher, params: RobustTabuParams) -> Iterator[None]:
    """Run robust tabu search from a random layout, without end."""
    tenure = params.tenure * searcher.data.size
    horizon = int(params.horizon * searcher.data.size**2) + 1
    place = searcher.complete_layout()
    while True:
        yield from searcher.load(place)
        moves_made = yield from searcher.tabu(MOVES_BETWEEN_RELOADS, tenure, horizon)
        if moves_made:
            place = searcher.state.place.copy()
        else:
            # Rules can leave a layout from which no swap is allowed, though other layouts exist.
            place = searcher.complete_layout()
            searcher.lane.count(1)


_SUMMARY = "Takes the best of all swaps at each move, with bans of random length."
METHOD = Method("robust-tabu", _SUMMARY, search, RobustTabuParams, length_parameter="iterations")

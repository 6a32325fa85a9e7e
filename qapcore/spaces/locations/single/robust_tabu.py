"""`robust-tabu` (Taillard, 1991): an independent walk on each thread."""

from collections.abc import Iterator
from dataclasses import dataclass

from qapcore.search import Method, Run, parameter
from qapcore.spaces.locations.model import LocationsProblem
from qapcore.spaces.locations.single.walker import Walker, walkers

# Reloading keeps the 32-bit tabu clock from overflowing, and clears what rounding has built up.
MOVES_BETWEEN_RELOADS = 2**22


@dataclass(frozen=True)
class Parameters:
    iterations: int = parameter(200_000, "Moves to make, summed over threads.", 1, 2_000_000_000)
    tenure: float = parameter(
        4.0, "The longest ban on undoing a move, in moves per station.", 0.01, 100
    )
    horizon: float = parameter(
        5.0, "A swap unused for this many moves per pair of stations is forced.", 0.1, 1000
    )


def search(run: Run[LocationsProblem], params: Parameters) -> Iterator[None]:
    def walk(walker: Walker) -> Iterator[None]:
        size, place = walker.data.size, walker.completed()
        while True:
            yield from walker.begin(place)
            horizon = int(params.horizon * size**2) + 1
            made = yield from walker.tabu(MOVES_BETWEEN_RELOADS, params.tenure * size, horizon)
            # Rules can leave a layout from which no swap is allowed, though other layouts exist.
            place = walker.walk.place.copy() if made else walker.completed()
            walker.lane.count(0 if made else 1)

    team = walkers(run)
    return run.rounds([walker.lane for walker in team], [walk(walker) for walker in team])


_SUMMARY = "Takes the best of all swaps at each move, with bans of random length."
METHOD = Method("robust-tabu", _SUMMARY, search, Parameters, length_parameter="iterations")

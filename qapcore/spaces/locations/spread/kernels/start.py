"""The kernels that build a first layout for `spread`, one committed change at a time.

They use the annealing's helpers on its arrays, which `state.py` describes. Calling those helpers
from Python as kernels of their own would compile all that they use a second time.
"""

from qapcore.base import Array
from qapcore.search.kernels import kernel
from qapcore.spaces.locations.spread.kernels.moves import place_in_zone
from qapcore.spaces.locations.spread.kernels.state import SpreadData, SpreadState, commit, give


@kernel
def start_at_location(data: SpreadData, state: SpreadState, station: int, location: int) -> None:
    """Give a station this free location, and commit the change."""
    give(data, state, location, station)
    commit(data, state)


@kernel
def start_in_zone(
    data: SpreadData, state: SpreadState, seed: Array, station: int, zone: int
) -> None:
    """Place a station that holds nothing in a zone, as `place_in_zone` does, and commit that."""
    place_in_zone(data, state, seed, station, zone)
    commit(data, state)

"""A beam search that grows a layout from one station outwards.

Where each station has few partners, swaps end with patches that are each right but do not fit
together. A layout that is grown from one station, as a crystal grows, has no such seams.
"""

from collections.abc import Generator

import numpy as np

from qapcore.base import Array
from qapcore.search import PYTHON_CALL, Lane
from qapcore.spaces.locations.single.kernels.swaps import SwapData

# The work for one location in one partial layout: to select among them, and for each partner.
SELECTION_WORK = 8.0
WORK_PER_PARTNER = 1.0
# Placing one station in the whole beam is not interrupted, so it must be short.
MAX_STEP_WORK = 2e7
# A narrower beam than this is not begun.
MIN_BEAM_WIDTH = 20


def grow(
    data: SwapData, allowed: Array, lane: Lane, work: float
) -> Generator[None, None, Array | None]:
    """Build a layout by beam search in about so much work, and return each station's location.

    Each step places one more station in every possible way, and keeps the cheapest partial
    layouts. `allowed` is station × location, without the idle stations. Returns None if the work
    is too little for a useful beam, or if the rules lead into a dead end.
    """
    stations, locations = allowed.shape
    flows = data.flows[:, :stations, :stations]
    distances = data.distances[:, :, :locations]
    mean_partner_work = WORK_PER_PARTNER * np.count_nonzero(flows) / stations / 2
    work_per_layout = locations * (SELECTION_WORK + mean_partner_work)
    beam_width = int(min(work / stations, MAX_STEP_WORK) / work_per_layout)
    if beam_width < MIN_BEAM_WIDTH:
        return None

    # The beam has a row for each partial layout, cheapest first.
    places = np.full((1, stations), -1)
    is_taken = np.zeros((1, locations), dtype=bool)
    costs = np.zeros(1)
    for station in _growth_order(np.abs(flows).sum(axis=0) > 0, lane.random):
        prices = np.tile(data.placement[station, :locations], (len(costs), 1))
        placed_partners = np.argwhere((flows[:, :, station] != 0) & (places[0] >= 0))
        for term, partner in placed_partners:
            prices += flows[term, partner, station] * distances[term, places[:, partner]]
        totals = np.where(is_taken | ~allowed[station], np.inf, prices + costs[:, None]).ravel()
        kept = _cheapest(totals, beam_width)
        if not len(kept):
            return None

        parents, chosen_locations = np.divmod(kept, locations)
        places = places[parents]
        places[:, station] = chosen_locations
        is_taken = is_taken[parents]
        is_taken[np.arange(len(kept)), chosen_locations] = True
        costs = totals[kept]

        python_work = (SELECTION_WORK + len(placed_partners)) * PYTHON_CALL
        array_work = totals.size * (SELECTION_WORK + WORK_PER_PARTNER * len(placed_partners))
        yield from lane.spend(python_work + array_work)
    return np.asarray(places[0])


def _growth_order(is_partner: Array, random: np.random.Generator) -> list[int]:
    """Return the order in which to place the stations. `is_partner` is station × station.

    Next comes the station with most partners already placed, and of those the one whose partners
    came first. Chance breaks the remaining ties, and so picks the first station.
    """
    stations = len(is_partner)
    priority = random.random(stations) / stations**2
    order = []
    for step in range(stations):
        station = int(priority.argmax())
        order.append(station)
        earliness = (1 - step / stations) / stations
        priority += is_partner[station] * (1 + earliness)
        priority[station] = -np.inf
    return order


def _cheapest(costs: Array, count: int) -> Array:
    """Return the indices of up to `count` of the lowest finite costs, lowest first."""
    last = min(count, len(costs)) - 1
    cutoff = np.partition(costs, last)[last]
    indices = np.flatnonzero((costs <= cutoff) & (costs < np.inf))
    return indices[np.argsort(costs[indices], kind="stable")[:count]]

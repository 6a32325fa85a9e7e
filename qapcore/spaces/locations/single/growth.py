"""Grow a layout from one station outwards, keeping the cheapest partial layouts at each step: a beam search.

Where each station has few partners, a layout is like a crystal. Swaps end with patches that are each right but do not
fit together, and growth does not.
"""

from collections.abc import Generator

import numpy as np

from qapcore.base import Array
from qapcore.search import PYTHON_CALL, Lane
from qapcore.spaces.locations.single.kernels.swaps import SwapData

# The work for one price: to choose among them, and for each partner in it.
CHOOSING, PER_PARTNER = 8.0, 1.0
# One step is not interrupted, so it must be short.
LONGEST_STEP = 2e7
NARROWEST = 20


def _order(is_partner: Array, random: np.random.Generator) -> list[int]:
    """Next comes the station with most partners already placed, and of those the one whose partners came first."""
    stations = len(is_partner)
    pull, order = random.random(stations) / stations**2, []
    for step in range(stations):
        order.append(int(pull.argmax()))
        pull += is_partner[order[-1]] * (1 + (1 - step / stations) / stations)
        pull[order[-1]] = -np.inf
    return order


def grow(
    data: SwapData, allowed: Array, lane: Lane, work: float
) -> Generator[None, None, Array | None]:
    """`allowed` is station × location. Too little work, or a dead end in the rules, gives no layout."""
    stations, size = allowed.shape
    flows, distances = data.flows[:, :stations, :stations], data.distances[:, :, :size]
    step = size * (CHOOSING + PER_PARTNER * np.count_nonzero(flows) / stations / 2)
    if (width := int(min(work / stations, LONGEST_STEP) / step)) < NARROWEST:
        return None
    places, is_taken, costs = (
        np.full((1, stations), -1),
        np.zeros((1, size), dtype=bool),
        np.zeros(1),
    )
    for station in _order(np.abs(flows).sum(axis=0) > 0, lane.random):
        prices = np.tile(data.placement[station, :size], (len(costs), 1))
        partners = np.argwhere((flows[:, :, station] != 0) & (places[0] >= 0))
        for term, partner in partners:
            prices += flows[term, partner, station] * distances[term, places[:, partner]]
        totals = np.where(is_taken | ~allowed[station], np.inf, prices + costs[:, None]).ravel()
        last = min(width, len(totals)) - 1
        kept = np.flatnonzero((totals <= np.partition(totals, last)[last]) & (totals < np.inf))
        kept = kept[np.argsort(totals[kept], kind="stable")[:width]]
        if not len(kept):
            return None
        parents, locations = np.divmod(kept, size)
        places, is_taken, costs = places[parents], is_taken[parents], totals[kept]
        places[:, station], is_taken[np.arange(len(kept)), locations] = locations, True
        calls = (CHOOSING + len(partners)) * PYTHON_CALL
        yield from lane.spend(calls + totals.size * (CHOOSING + PER_PARTNER * len(partners)))
    return np.asarray(places[0])

"""The passes over a lifted matrix, each for the rows from `start` on."""

from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.search.kernels import helper, kernel


class Entries(NamedTuple):
    """What the costs L are made of. An entry that is no place belongs to a last station, which has no flows."""

    flows: Array
    distances: Array
    station: Array
    location: Array
    half_price: Array  # the first row and column
    clash: Array
    starts: Array  # of each station's places, and then of the slacks


@helper
def _add_costs(entries: Entries, a: int, row: Array) -> None:
    station, location, clash = entries.station, entries.location, entries.clash[a]
    for term in range(len(entries.flows)):
        trips, lengths = entries.flows[term, station[a]], entries.distances[term, location[a]]
        for b in range(len(row)):
            row[b] += trips[station[b]] * lengths[location[b]]
    for b in range(len(row)):
        row[b] = np.inf if clash[b] else row[b]
    row[0] += entries.half_price[a]
    for b in range(len(row) if a == 0 else 0):
        row[b] += entries.half_price[b]


@kernel
def add_costs(entries: Entries, start: int, rows: Array, least: Array) -> None:
    """Add L, infinite where two places clash. `least` gets what each row, and its entry in the first, adds at least."""
    for at in range(len(rows)):
        row = rows[at]
        _add_costs(entries, start + at, row)
        total = 2 * row[0]
        for station in range(len(entries.starts) - 1):
            lowest = np.inf
            for value in row[entries.starts[station] : entries.starts[station + 1]]:
                lowest = value if value < lowest else lowest
            total += lowest
        for value in row[entries.starts[-1] :]:
            total += min(value, 0.0)
        least[start + at] = total if start + at else row[0]


@kernel
def reflect(state: Array, costs: Array, multiplier: Array, stride: float) -> None:
    """One step of the splitting: towards the non-negative matrix, from the semidefinite one."""
    share, nothing = np.float32(stride), np.float32(0)
    for a in range(len(state)):
        own, cost, dual = state[a], costs[a], multiplier[a]
        for b in range(len(own)):
            semidefinite = own[b] - dual[b]
            reflected = semidefinite - dual[b] - cost[b]
            own[b] += share * ((reflected if reflected > nothing else nothing) - semidefinite)

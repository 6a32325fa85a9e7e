"""The cost of walking by mean distances, kept up to date as locations change owner.

A trip between two stations counts the sum of the distances between their locations, divided by
the number of such pairs of locations. So the sums and the numbers of locations are kept.
"""

from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.search.kernels import helper, kernel


class MeanDistanceState(NamedTuple):
    """The sums from which mean distances come, for a layout that follows the annealing's.

    Arrays over stations have one more entry, for the free locations.
    """

    flows: Array  # term × station × station, with terms as in `SpreadData`
    self_distance: Array  # for each location: what it adds to its station's sum with itself
    owner: Array  # for each location: its station, as of the last `update_means`
    held: Array  # for each station: its number of locations
    sums: Array  # term × station × station: the sum of the distances between their locations


@helper
def _walking_cost(means: MeanDistanceState, station: int) -> float:
    """Return the cost of all trips to and from a station, which is 0 if it has no location."""
    if means.held[station] == 0:
        return 0.0
    total = 0.0
    for term in range(len(means.flows)):
        for other in range(len(means.held) - 1):
            walked = means.flows[term, station, other] * means.sums[term, station, other]
            # For speed, a station without locations is left out by arithmetic, not by a branch.
            total += walked / max(means.held[other], 1) * (means.held[other] > 0)
    return float(total / max(means.held[station], 1))


@helper
def _update_sums(
    distances: Array, means: MeanDistanceState, station: int, location: int, sign: int
) -> None:
    """Update the sums for a station that takes (`sign` 1) or leaves (-1) a location.

    `distances` have a zero diagonal, and those of the last term are the first's, transposed.
    """
    terms = len(means.flows)
    for term in range(terms):
        sums = means.sums[term, station]
        lengths = distances[term, location]
        for other_location in range(len(lengths)):
            sums[means.owner[other_location]] += sign * lengths[other_location]
        sums[station] += sign * means.self_distance[location]
    for term in range(terms):
        for other in range(len(means.held)):
            if other != station:
                means.sums[terms - 1 - term, other, station] = means.sums[term, station, other]
    means.held[station] += sign


@kernel
def update_means(distances: Array, owner: Array, means: MeanDistanceState) -> float:
    """Bring `means` up to date with a layout, and return the change in the cost of walking.

    `owner` holds each location's station. `distances` is term × location × location.
    """
    nobody = len(means.held) - 1
    change = 0.0
    for location in range(len(owner)):
        if means.owner[location] != owner[location]:
            old_owner, new_owner = np.int64(means.owner[location]), np.int64(owner[location])
            for station, sign in ((old_owner, -1), (new_owner, 1)):
                if station != nobody:
                    change -= _walking_cost(means, station)
                    _update_sums(distances, means, station, location, sign)
                    change += _walking_cost(means, station)
            means.owner[location] = owner[location]
    return change

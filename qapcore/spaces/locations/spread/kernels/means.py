"""The cost by mean distances, kept up to date as locations change owner."""

from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.search.kernels import helper, kernel


class Means(NamedTuple):
    """It follows the annealing's owners, with a copy of its own."""

    flows: Array  # terms, as in Yard
    loops: Array  # what a location adds to the `sums` of its station with itself
    owner: Array
    held: Array
    sums: Array  # term × station × station: of the distances between their locations


@helper
def _walking(means: Means, i: int) -> float:
    """The cost of all trips to and from a station."""
    total = 0.0
    for term in range(len(means.flows) if means.held[i] else 0):
        for j in range(len(means.held) - 1):
            total += (
                means.flows[term, i, j]
                * means.sums[term, i, j]
                / max(means.held[j], 1)
                * (means.held[j] > 0)
            )
    return float(total / max(means.held[i], 1))


@helper
def _add_sums(distances: Array, means: Means, i: int, k: int, sign: int) -> None:
    """The last term's distances are the first's, transposed. A location is no distance from itself."""
    terms = len(means.flows)
    for term in range(terms):
        sums, lengths = means.sums[term, i], distances[term, k]
        for h in range(len(lengths)):
            sums[means.owner[h]] += sign * lengths[h]
        sums[i] += sign * means.loops[k]
    for term in range(terms):
        for j in range(len(means.held)):
            if j != i:
                means.sums[terms - 1 - term, j, i] = means.sums[term, i, j]
    means.held[i] += sign


@kernel
def follow(distances: Array, owner: Array, means: Means) -> float:
    """Take over the changes of owner. Returns what they add to the cost."""
    change = 0.0
    for k in range(len(owner)):
        if means.owner[k] != owner[k]:
            for i, sign in ((np.int64(means.owner[k]), -1), (np.int64(owner[k]), 1)):
                if i != len(means.held) - 1:
                    change -= _walking(means, i)
                    _add_sums(distances, means, i, k, sign)
                    change += _walking(means, i)
            means.owner[k] = owner[k]
    return change

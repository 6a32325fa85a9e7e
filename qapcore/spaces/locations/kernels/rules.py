"""Rules that limit the distance between two stations, as arrays for kernels."""

from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.search.kernels import helper
from qapcore.spaces.locations.model import LocationsProblem


class PairLimits(NamedTuple):
    """A table of the rules between two stations, in which each is listed for both its stations.

    The entries are sorted by `station`, and then by `other`.
    """

    start: Array  # the entries of station i are those from start[i] up to start[i + 1]
    station: Array  # for each entry: the station that it is listed for
    other: Array  # for each entry: the station at the other end
    shortest: Array  # for each entry: the least distance that is allowed
    longest: Array  # for each entry: the greatest distance that is allowed
    measure: Array  # for each entry: which matrix of `lengths` it limits
    lengths: Array  # measure × location × location: walks, or straight lines


def pair_limits(problem: LocationsProblem) -> PairLimits:
    """Return the table of a problem's rules between two stations, which may have no entries."""
    rules = problem.space.pair_rules
    # Rules that limit the same matrix share one copy of it.
    matrices = {id(rule.lengths): rule.lengths for rule in rules}

    # The columns are station, other, measure, shortest and longest.
    blocks = [np.zeros((0, 5))]
    for rule in rules:
        limit = (list(matrices).index(id(rule.lengths)), *rule.span)
        for pairs in (rule.rising_pairs, rule.rising_pairs[:, ::-1]):
            blocks.append(np.column_stack([pairs, np.tile(limit, (len(pairs), 1))]))
    entries = np.concatenate(blocks)
    columns = entries[np.lexsort((entries[:, 1], entries[:, 0]))].T.copy()
    station, other, measure = columns[:3].astype(np.int64)
    shortest, longest = columns[3:]

    if matrices:
        lengths = np.array(list(matrices.values()), dtype=float, order="C")
    else:
        lengths = np.zeros((1, 1, 1))
    start = np.searchsorted(station, np.arange(len(problem.stations) + 1))
    return PairLimits(start, station, other, shortest, longest, measure, lengths)


def rule_effort(limits: PairLimits, locations: int) -> float:
    """Estimate the work of checking an average station's rules against every location."""
    stations = len(limits.start) - 1
    return 4 * locations * len(limits.station) / stations


@helper
def first_rule_between(limits: PairLimits, station: int, other: int) -> int:
    """Return the first entry for a rule between two stations, or where such an entry would stand.

    This is a binary search, since copies can give one station hundreds of rules.
    """
    low, high = limits.start[station], limits.start[station + 1]
    while low < high:
        middle = (low + high) // 2
        if limits.other[middle] < other:
            low = middle + 1
        else:
            high = middle
    return int(low)


@helper
def breaks_rule(limits: PairLimits, rule: int, here: int, there: int) -> bool:
    """Say whether stations at two locations break the entry `rule`, in either direction."""
    measure = limits.measure[rule]
    out = limits.lengths[measure, here, there]
    back = limits.lengths[measure, there, here]
    return bool(min(out, back) < limits.shortest[rule] or max(out, back) > limits.longest[rule])

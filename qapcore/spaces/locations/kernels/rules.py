"""Rules between two stations, as arrays."""

from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.search.kernels import helper
from qapcore.spaces.locations.model import LocationsProblem


class PairLimits(NamedTuple):
    """Each rule is listed for both its stations. Those of i are start[i] up to start[i + 1], by `other`."""

    start: Array
    station: Array
    other: Array
    shortest: Array
    longest: Array
    measure: Array  # which of the `lengths` it limits
    lengths: Array


def pair_limits(problem: LocationsProblem) -> PairLimits:
    parts, lengths = (
        [np.zeros((0, 5))],
        {id(pair.lengths): pair.lengths for pair in problem.space.pair_rules},
    )
    for pair in problem.space.pair_rules:
        pairs, limit = pair.rising_pairs, (list(lengths).index(id(pair.lengths)), *pair.span)
        parts += [
            np.column_stack([ends, np.tile(limit, (len(ends), 1))])
            for ends in (pairs, pairs[:, ::-1])
        ]
    rows = np.concatenate(parts)
    columns = rows[np.lexsort((rows[:, 1], rows[:, 0]))].T.copy()
    (station, other, measure), (shortest, longest) = columns[:3].astype(np.int64), columns[3:]
    start = np.searchsorted(station, np.arange(len(problem.stations) + 1))
    tables = (
        np.array([*lengths.values()], dtype=float, order="C") if lengths else np.zeros((1, 1, 1))
    )
    return PairLimits(start, station, other, shortest, longest, measure=measure, lengths=tables)


def rule_effort(limits: PairLimits, locations: int) -> float:
    """The work of checking a usual station's rules against every location."""
    return 4 * locations * len(limits.station) / (len(limits.start) - 1)


@helper
def first_rule_between(limits: PairLimits, i: int, j: int) -> int:
    """Or where it would stand. Copies can give one station hundreds of rules."""
    low, high = limits.start[i], limits.start[i + 1]
    while low < high:
        middle = (low + high) // 2
        if limits.other[middle] < j:
            low = middle + 1
        else:
            high = middle
    return int(low)


@helper
def breaks(limits: PairLimits, rule: int, here: int, there: int) -> bool:
    measure = limits.measure[rule]
    out, back = limits.lengths[measure, here, there], limits.lengths[measure, there, here]
    return bool(min(out, back) < limits.shortest[rule] or max(out, back) > limits.longest[rule])

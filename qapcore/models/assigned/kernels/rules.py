"""`within` and `apart` rules as arrays."""

from typing import NamedTuple

import numpy as np

from qapcore.base import SLACK, Array
from qapcore.models.assigned.problem import Assignment
from qapcore.project import RuleKind
from qapcore.search.kernels import helper


class PairLimits(NamedTuple):
    """Each rule is listed for both its stations. Those of i are start[i] up to start[i + 1], by `other`."""

    start: Array
    station: Array
    other: Array
    shortest: Array
    longest: Array
    distance: Array


def pair_limits(problem: Assignment) -> PairLimits:
    parts = [np.zeros((0, 4))]
    for pair in problem.pair_rules:
        reach, pairs = pair.rule.distance or 0.0, pair.pairs()
        span = (0.0, reach * (1 + SLACK)) if pair.rule.kind == RuleKind.WITHIN else (reach * (1 - SLACK), np.inf)
        parts += [np.column_stack([ends, np.tile(span, (len(ends), 1))]) for ends in (pairs, pairs[:, ::-1])]
    rows = np.concatenate(parts)
    station, other, shortest, longest = rows[np.lexsort((rows[:, 1], rows[:, 0]))].T.copy()
    start = np.searchsorted(station, np.arange(len(problem.stations) + 1))
    distance = np.array(problem.distance, dtype=float, order="C") if len(rows) else np.zeros((1, 1))
    return PairLimits(start, station.astype(np.int64), other.astype(np.int64), shortest, longest, distance)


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
    out, back = limits.distance[here, there], limits.distance[there, here]
    return bool(min(out, back) < limits.shortest[rule] or max(out, back) > limits.longest[rule])

"""`within` and `apart` rules as arrays."""

from typing import NamedTuple

import numpy as np

from qapcore.base import SLACK, Array
from qapcore.models.assigned.problem import Assignment
from qapcore.project import RuleKind
from qapcore.search.kernels import helper


class PairLimits(NamedTuple):
    """Each rule is listed for both of its stations. Those of station i are start[i] up to start[i + 1]."""

    start: Array
    station: Array
    other: Array
    shortest: Array
    longest: Array
    distance: Array


def pair_limits(problem: Assignment) -> PairLimits:
    rows = []
    for first, second, rule in problem.pair_rules:
        reach = rule.distance or 0.0
        span = (0.0, reach * (1 + SLACK)) if rule.kind == RuleKind.WITHIN else (reach * (1 - SLACK), np.inf)
        rows += [(first, second, *span), (second, first, *span)]
    station, other, shortest, longest = np.array(sorted(rows), dtype=float).reshape(-1, 4).T.copy()
    start = np.searchsorted(station, np.arange(len(problem.stations) + 1))
    distance = np.array(problem.distance, dtype=float, order="C") if rows else np.zeros((1, 1))
    return PairLimits(start, station.astype(np.int64), other.astype(np.int64), shortest, longest, distance)


@helper
def breaks(limits: PairLimits, rule: int, here: int, there: int) -> bool:
    out, back = limits.distance[here, there], limits.distance[there, here]
    return bool(min(out, back) < limits.shortest[rule] or max(out, back) > limits.longest[rule])

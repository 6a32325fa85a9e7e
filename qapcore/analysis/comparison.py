"""Methods compared over seeds."""

from collections.abc import Sequence
from dataclasses import replace
from enum import StrEnum
from statistics import mean, median
from typing import NamedTuple

import numpy as np

from qapcore.base import SLACK, Array
from qapcore.models import Problem, Result
from qapcore.search import Point


class Progress(StrEnum):
    """What a search's course is measured in. The values are fields of Point."""

    TIME = "seconds"
    ITERATION = "iterations"


class Record(NamedTuple):
    """A run without its problem and layout. Its trace ends with its final state."""

    method: str
    seed: int
    cost: float
    proven: bool
    trace: tuple[Point, ...]

    def reached(self, target: float) -> float | None:
        """The seconds that it took to get to this cost."""
        good = (point for point in self.trace if point.cost is not None and point.cost <= target + SLACK * abs(target))
        return next((point.seconds for point in good), None)

    def course(self, moments: Array, by: Progress, field: str = "cost") -> Array:
        """The cost or bound at each moment. NaN before the first."""
        known = [point for point in self.trace if getattr(point, field) is not None]
        values = np.array([np.nan, *(getattr(point, field) for point in known)])
        return np.asarray(values[np.searchsorted([getattr(point, by) for point in known], moments, side="right")])


class Summary(NamedTuple):
    """A hit is a run that reached the best cost of all runs. `seconds_to_best` is the median over hits."""

    method: str
    runs: int
    best: float
    mean: float
    hits: int
    seconds_to_best: float | None


def record(result: Result) -> Record:
    return Record(result.method, result.seed, result.cost, result.proven_optimal, result.trace)


def by_method(records: Sequence[Record]) -> dict[str, list[Record]]:
    groups: dict[str, list[Record]] = {}
    for one in records:
        groups.setdefault(one.method, []).append(one)
    return groups


def summaries(records: Sequence[Record]) -> list[Summary]:
    best, found = min(one.cost for one in records), []
    for method, runs in by_method(records).items():
        costs = [run.cost for run in runs]
        times = [seconds for run in runs if (seconds := run.reached(best)) is not None]
        found.append(Summary(method, len(runs), min(costs), mean(costs), len(times), median(times) if times else None))
    return found


class Runs(NamedTuple):
    """The last search's runs, and the data and budget that they were for."""

    fingerprint: str
    budget: int | None
    current_cost: float | None
    records: list[Record]

    def are_for(self, problem: Problem) -> bool:
        return (self.fingerprint, self.budget) == (problem.fingerprint, problem.budget)


def best_of(results: Sequence[Result]) -> Result:
    """Of several for one problem, with the best of their bounds."""
    best = min(results, key=lambda result: (result.cost, result.moves))
    bound = min(max(result.lower_bound for result in results), best.cost)
    return replace(best, lower_bound=bound, proven_optimal=any(result.proven_optimal for result in results))

"""Methods compared over seeds."""

from collections.abc import Sequence
from dataclasses import replace
from enum import StrEnum
from statistics import mean, median
from typing import NamedTuple

import numpy as np

from qapcore.base import SLACK, Array, proves
from qapcore.problem import Problem, Result
from qapcore.search import Point

# Far above those that people choose.
FIRST_FRESH_SEED = 10**9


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
        good = (
            point
            for point in self.trace
            if point.cost is not None and point.cost <= target + SLACK * abs(target)
        )
        return next((point.seconds for point in good), None)

    def course(self, moments: Array, by: Progress, field: str = "cost") -> Array:
        """The cost or bound at each moment. NaN before the first."""
        known = [point for point in self.trace if getattr(point, field) is not None]
        values = np.array([np.nan, *(getattr(point, field) for point in known)])
        return np.asarray(
            values[np.searchsorted([getattr(point, by) for point in known], moments, side="right")]
        )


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
        found.append(
            Summary(
                method,
                len(runs),
                min(costs),
                mean(costs),
                len(times),
                median(times) if times else None,
            )
        )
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
    """Of several for one problem, with all that they show. Of methods with one seed, only one counts as independent."""
    best = min(results, key=lambda result: (result.cost, result.moves))
    counted = {
        one.seed: one for one in sorted(results, key=lambda result: result.searches)
    }.values()
    return _with_evidence(with_bounds_of(best, results), list(counted))


def better_of(known: Result, found: Result) -> Result:
    """Choose between the layout that is kept and a new result for the same problem, with the bounds of both.

    Of two that cost the same, the known one stays unless the new one moves fewer stations.
    """
    if not proves(found.cost, known.cost):
        return with_bounds_of(found, [known])
    if not proves(known.cost, found.cost):
        return with_bounds_of(known, [found])
    best = found if (found.moves or 0) < (known.moves or 0) else known
    # The two may share seeds, so their searches are not added up.
    evidence = max(known, found, key=lambda result: result.searches)
    return _with_evidence(with_bounds_of(best, [known, found]), [evidence])


def with_bounds_of(result: Result, others: Sequence[Result]) -> Result:
    bound = min(max(one.lower_bound for one in (result, *others)), result.cost)
    return replace(result, lower_bound=bound, proven_optimal=proves(bound, result.cost))


def _with_evidence(result: Result, independent: Sequence[Result]) -> Result:
    at_cost = sum(one.searches_at_cost for one in independent if proves(result.cost, one.cost))
    return replace(
        result, searches=sum(one.searches for one in independent), searches_at_cost=at_cost
    )


def fresh_seeds(known: Result, count: int) -> range:
    """Seeds that no search behind this result has had."""
    first = max(known.seed, FIRST_FRESH_SEED) + known.searches + 1
    return range(first, first + count)


def added_to(known: Result, more: Sequence[Result]) -> Result:
    """`more` had `fresh_seeds`. The known layout stays unless one is better."""
    best = min(more, key=lambda result: result.cost, default=known)
    best = known if proves(best.cost, known.cost) else best
    return _with_evidence(with_bounds_of(best, [known, *more]), [known, *more])

"""Compare the runs of several methods and seeds, and combine their results into one."""

from collections.abc import Sequence
from dataclasses import replace
from enum import StrEnum
from statistics import mean, median
from typing import NamedTuple

import numpy as np

from qapcore.base import SLACK, Array, proves
from qapcore.problem import Problem, Result
from qapcore.search import TracePoint

FIRST_FRESH_SEED = 10**9  # far above the seeds that people choose


class ProgressAxis(StrEnum):
    """The axis along which a search's progress is measured. Each value names a trace's field."""

    TIME = "seconds"
    ITERATION = "iterations"


class RunRecord(NamedTuple):
    """The figures of one run of a search, without its problem and layout.

    `proven` says whether the run proved its `cost` optimal.
    `trace` has the cost and the bound as the run went on, and ends with their final values.
    """

    method: str
    seed: int
    cost: float
    proven: bool
    trace: tuple[TracePoint, ...]

    def seconds_to_reach(self, target: float) -> float | None:
        """Return the seconds that the run took to reach the cost `target`, or None if never."""
        for point in self.trace:
            if point.cost is not None and point.cost <= target + SLACK * abs(target):
                return point.seconds
        return None

    def values_at(self, moments: Array, by: ProgressAxis, field: str = "cost") -> Array:
        """Return the run's "cost" or "bound", as `field` says, at each of the `moments`.

        `by` says whether the moments are seconds or iterations. A moment before the first known
        value gives NaN.
        """
        points = [point for point in self.trace if getattr(point, field) is not None]
        point_moments = [getattr(point, by) for point in points]
        values = np.array([np.nan] + [getattr(point, field) for point in points])
        return np.asarray(values[np.searchsorted(point_moments, moments, side="right")])


class Summary(NamedTuple):
    """How one method did over its runs.

    `best` and `mean` are of the runs' final costs.
    `hits` counts the runs that reached the best cost of all methods.
    `seconds_to_best` is the median time that the hits took, or None without a hit.
    """

    method: str
    runs: int
    best: float
    mean: float
    hits: int
    seconds_to_best: float | None


def record(result: Result) -> RunRecord:
    """Return the record of the run that gave this result."""
    return RunRecord(result.method, result.seed, result.cost, result.proven_optimal, result.trace)


def by_method(records: Sequence[RunRecord]) -> dict[str, list[RunRecord]]:
    """Group the records by the name of their method, and keep their order."""
    groups: dict[str, list[RunRecord]] = {}
    for run in records:
        groups.setdefault(run.method, []).append(run)
    return groups


def summaries(records: Sequence[RunRecord]) -> list[Summary]:
    """Return a summary of each method's runs. There must be at least one record."""
    best_cost = min(run.cost for run in records)
    rows = []
    for method, runs in by_method(records).items():
        costs = [run.cost for run in runs]
        times = [run.seconds_to_reach(best_cost) for run in runs]
        hit_times = [seconds for seconds in times if seconds is not None]
        rows.append(
            Summary(
                method,
                runs=len(runs),
                best=min(costs),
                mean=mean(costs),
                hits=len(hit_times),
                seconds_to_best=median(hit_times) if hit_times else None,
            )
        )
    return rows


class Runs(NamedTuple):
    """The records of the last search's runs, and the problem that they were made for.

    `fingerprint` and `budget` identify that problem's data and its limit on moves.
    `current_cost` is the cost of its current layout, if it has one.
    """

    fingerprint: str
    budget: int | None
    current_cost: float | None
    records: list[RunRecord]

    def are_for(self, problem: Problem) -> bool:
        """Say whether the runs were made for this problem's data and move budget."""
        return self.fingerprint == problem.fingerprint and self.budget == problem.budget


def best_of(results: Sequence[Result]) -> Result:
    """Return the best of several results for one problem, with the bounds and searches of all.

    Of equal costs, the fewest moves win. Results that share a seed are not independent, so of
    those only the one with the most searches is counted.
    """
    best = min(results, key=lambda result: (result.cost, result.moves))
    by_seed = {}
    for result in sorted(results, key=lambda result: result.searches):
        by_seed[result.seed] = result
    return _with_search_counts(with_bounds_of(best, results), list(by_seed.values()))


def better_of(known: Result, found: Result) -> Result:
    """Return the better of a kept result and a new one for its problem, with the bounds of both.

    Of two that cost the same, the `known` one stays unless the new one moves fewer stations.
    """
    if _is_cheaper(found, known):
        return with_bounds_of(found, [known])
    if _is_cheaper(known, found):
        return with_bounds_of(known, [found])
    best = found if (found.moves or 0) < (known.moves or 0) else known
    # The two may share seeds, so their searches are not added up.
    most_searched = max(known, found, key=lambda result: result.searches)
    return _with_search_counts(with_bounds_of(best, [known, found]), [most_searched])


def _is_cheaper(result: Result, other: Result) -> bool:
    """Say whether `result` costs less than `other`, by more than a rounding error."""
    return not proves(result.cost, other.cost)


def with_bounds_of(result: Result, others: Sequence[Result]) -> Result:
    """Return `result` with the highest lower bound of it and the `others`, and any proof."""
    highest = max(source.lower_bound for source in (result, *others))
    bound = min(highest, result.cost)
    return replace(result, lower_bound=bound, proven_optimal=proves(bound, result.cost))


def _with_search_counts(result: Result, independent: Sequence[Result]) -> Result:
    """Return `result` with its counts of searches replaced by the sums over `independent`."""
    searches = sum(other.searches for other in independent)
    searches_at_cost = sum(
        other.searches_at_cost for other in independent if not _is_cheaper(result, other)
    )
    return replace(result, searches=searches, searches_at_cost=searches_at_cost)


def fresh_seeds(known: Result, count: int) -> range:
    """Return `count` seeds that none of the searches behind the `known` result has used."""
    first = max(known.seed, FIRST_FRESH_SEED) + known.searches + 1
    return range(first, first + count)


def added_to(known: Result, more: Sequence[Result]) -> Result:
    """Combine a known result with further searches, which must have used `fresh_seeds`.

    The known layout stays unless a new one is cheaper. The bounds and searches of all count.
    """
    best = min(more, key=lambda result: result.cost, default=known)
    if not _is_cheaper(best, known):
        best = known
    results = [known, *more]
    return _with_search_counts(with_bounds_of(best, results), results)

"""`elshafei`: the two-part heuristic of Elshafei (1977). It uses no chance. An iteration is a placement or a swap."""

from collections.abc import Generator, Iterator
from dataclasses import dataclass

import numpy as np

from qapcore.base import Array
from qapcore.search import Lane, Method, Run, parameter
from qapcore.spaces.locations.model import LocationsProblem
from qapcore.spaces.locations.places import as_layout
from qapcore.spaces.locations.search.kernel_costs import terms
from qapcore.spaces.locations.single.kernels.swap_searches import best_partners, make_swap
from qapcore.spaces.locations.single.kernels.swaps import COST
from qapcore.spaces.locations.single.walker import Walker, walkers


@dataclass(frozen=True)
class Parameters:
    part_b: bool = parameter(True, "Improve the constructed layout by exchanges.")
    patterns: int = parameter(
        50, "Stored patterns to try without improvement before stopping (m).", 0, 100_000
    )


def _ranks(values: Array) -> Array:
    """0 for the largest; ties share a rank."""
    return np.asarray(np.searchsorted(np.sort(-values), -values))


def _construct(problem: LocationsProblem, lane: Lane) -> Generator[None, None, Array]:
    """Part A. Two strategies take turns, and each placement is followed by the best exchange that helps."""
    (flows, distances, price), allowed = terms(problem), problem.space.allowed
    between, apart = flows.sum(axis=0), distances[0] + distances[-1]
    stations = np.argsort(
        _ranks((between > 0).sum(axis=1)) + _ranks(between.sum(axis=1)), kind="stable"
    )
    locations = np.argsort(apart.sum(axis=1), kind="stable")
    place, free = np.full(len(stations), -1), np.ones(len(locations), dtype=bool)

    def put(station: int, location: int) -> None:
        for trips, lengths in zip(flows[:, station], distances, strict=True):
            partners = np.flatnonzero(trips)
            change = lengths[location] - (lengths[place[station]] if place[station] >= 0 else 0)
            price[partners] += np.outer(trips[partners], change)
        place[station], free[location] = location, False

    for station in problem.space.pinned:
        put(station, problem.home[station][0])
    last = 0
    for turn in range(len(stations) - len(problem.space.pinned)):
        waiting, open_places = stations[place[stations] < 0], locations[free[locations]]
        others = np.setdiff1d(np.flatnonzero(place >= 0), problem.space.pinned)
        last = waiting[between[last, waiting].argmax()] if turn % 2 else waiting[0]
        fitting = open_places[allowed[last, open_places]]
        open_places = fitting if len(fitting) else open_places
        here = open_places[price[last, open_places].argmin()] if turn % 2 else open_places[0]
        put(last, here)
        there = place[others]
        change = price[last, there] + price[others, here] - price[last, here] - price[others, there]
        change += between[last, others] * apart[here, there]
        change[~(allowed[last, there] & allowed[others, here])] = np.inf
        if len(others) and change.min() < 0:
            put(last, there[change.argmin()])
            put(others[change.argmin()], here)
        lane.count(turn > 0)
        if (place < 0).any():
            yield from lane.spend(5e4 + 3 * np.count_nonzero(flows[:, last]) * len(locations))
    return place if allowed[np.arange(len(place)), place].all() else _mended(problem, place)


def _mended(problem: LocationsProblem, place: Array) -> Array:
    """The paper has no sizes. A station that was left with no place that it may take displaces as few as it can."""
    from scipy.optimize import linear_sum_assignment

    shifted = problem.space.distance[place] / (len(place) * problem.space.distance.max() + 1)
    shifted += place[:, None] != np.arange(len(problem.space.locations))
    return np.asarray(linear_sum_assignment(np.where(problem.space.allowed, shifted, np.inf))[1])


def _improve(walker: Walker, most_patterns: int) -> Iterator[None]:
    """Part B. Each station's best exchange is made if it beats the best layout, and is stored as a pattern if not."""
    data, walk, lane = walker.data, walker.walk, walker.lane
    partner, change = np.zeros(data.active, dtype=np.int64), np.zeros(data.active)
    patterns: dict[bytes, float] = {}
    tried: set[bytes] = set()
    while True:
        yield from lane.spend(3e4 + 4 * data.size**2)
        best_partners(data, walk, partner, change)
        costs = np.where(partner >= 0, walk.totals[COST] + change, np.inf)
        lane.count(1)
        if len(better := np.flatnonzero(costs < lane.best_score - data.noise)):
            make_swap(data, walk, int(better[0]), int(partner[better[0]]))
            walker.report()
            patterns, tried = {}, set()
            continue
        tried.add(walk.place.tobytes())
        for station in np.argsort(costs, kind="stable")[
            : min(most_patterns + 1, np.isfinite(costs).sum())
        ]:
            pattern = walk.place.copy()
            pattern[[station, partner[station]]] = pattern[[partner[station], station]]
            if pattern.tobytes() not in tried:
                patterns[pattern.tobytes()] = costs[station]
        if not patterns or len(tried) > most_patterns:
            return
        cheapest, *rest = sorted(patterns, key=patterns.__getitem__)[: most_patterns + 1]
        patterns = {pattern: patterns[pattern] for pattern in rest}
        target = np.frombuffer(cheapest, dtype=walk.place.dtype)
        while len(differing := np.flatnonzero(walk.place != target)):
            make_swap(
                data,
                walk,
                int(differing[0]),
                int(np.flatnonzero(walk.place == target[differing[0]])[0]),
            )


def search(run: Run[LocationsProblem], params: Parameters) -> Iterator[None]:
    (walker,) = walkers(run, 1)

    def walk() -> Iterator[None]:
        place = yield from _construct(run.problem, walker.lane)
        walker.lane.new_best = as_layout(place)
        if params.part_b:
            yield from walker.begin(walker.completed(place))
            yield from _improve(walker, params.patterns)

    return run.rounds([walker.lane], [walk()])


_SUMMARY = "Builds a layout from the busiest stations outwards, then exchanges."
METHOD = Method("elshafei", _SUMMARY, search, Parameters)

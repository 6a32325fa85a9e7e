"""The method `elshafei`: the two-part heuristic of Elshafei (1977).

Part A constructs a layout, and Part B improves it by swaps, which the paper calls exchanges. The
method uses no chance. An iteration is a placement or a swap.
"""

from collections.abc import Generator, Iterator
from dataclasses import dataclass

import numpy as np

from qapcore.base import Array
from qapcore.search import Lane, Method, Run, parameter
from qapcore.spaces.locations.model import LocationsProblem
from qapcore.spaces.locations.places import as_layout
from qapcore.spaces.locations.search.kernel_costs import kernel_costs_of
from qapcore.spaces.locations.single.kernels.swap_searches import best_partners, make_swap
from qapcore.spaces.locations.single.kernels.swaps import COST
from qapcore.spaces.locations.single.searcher import SwapSearcher, swap_searchers

# The work in Python for each placement of Part A, and for each step of Part B.
PLACEMENT_OVERHEAD = 5e4
IMPROVEMENT_OVERHEAD = 3e4


@dataclass(frozen=True)
class ElshafeiParams:
    """The parameters of `elshafei` that a user can set."""

    part_b: bool = parameter(True, "Improve the constructed layout by exchanges.")
    patterns: int = parameter(
        50, "Stored patterns to try without improvement before stopping (m).", 0, 100_000
    )


def search(run: Run[LocationsProblem], params: ElshafeiParams) -> Iterator[None]:
    """Return the rounds of the heuristic, which runs on one thread and ends by itself."""
    (searcher,) = swap_searchers(run, 1)
    return run.rounds([searcher.lane], [_search_lane(run.problem, searcher, params)])


def _search_lane(
    problem: LocationsProblem, searcher: SwapSearcher, params: ElshafeiParams
) -> Iterator[None]:
    """Run Part A, and then Part B if it is asked for."""
    place = yield from _construct(problem, searcher.lane)
    searcher.lane.new_best = as_layout(place)
    if params.part_b:
        yield from searcher.load(searcher.complete_layout(place))
        yield from _improve(searcher, params.patterns)


class _ElshafeiConstruction:
    """The partial layout of Part A, and the two strategies that extend it.

    Attributes:
        place: Each station's location, or -1 until it is placed.
    """

    def __init__(self, problem: LocationsProblem) -> None:
        self._allowed = problem.space.allowed
        self._pinned = problem.space.pinned
        # The prices, station × location, count the trips to the stations that are placed.
        self._flows, self._distances, self._price = kernel_costs_of(problem)
        self._pair_flow = self._flows.sum(axis=0)
        self._pair_distance = self._distances[0] + self._distances[-1]

        rank_by_partners = _ranks((self._pair_flow > 0).sum(axis=1))
        rank_by_flow = _ranks(self._pair_flow.sum(axis=1))
        self._busiest_first = np.argsort(rank_by_partners + rank_by_flow, kind="stable")
        self._most_central_first = np.argsort(self._pair_distance.sum(axis=1), kind="stable")

        self.place = np.full(len(self._busiest_first), -1)
        self._is_free = np.ones(len(self._most_central_first), dtype=bool)
        for station in self._pinned:
            self._put(station, problem.home[station][0])

    def place_busiest(self) -> int:
        """Put the busiest unplaced station at the most central free location, and return it."""
        station = int(self._unplaced()[0])
        self._put(station, self._free_locations_for(station)[0])
        return station

    def place_partner_of(self, previous: int) -> int:
        """Put the unplaced station with most flow with `previous` where it costs least.

        Returns that station.
        """
        unplaced = self._unplaced()
        station = int(unplaced[self._pair_flow[previous, unplaced].argmax()])
        locations = self._free_locations_for(station)
        self._put(station, locations[self._price[station, locations].argmin()])
        return station

    def make_best_swap(self, station: int) -> None:
        """Swap a station with the placed one that saves most, if any allowed swap saves at all."""
        placed = np.flatnonzero(self.place >= 0)
        others = np.setdiff1d(placed[placed != station], self._pinned)
        here, there = self.place[station], self.place[others]
        price = self._price
        change = (
            price[station, there]
            + price[others, here]
            - price[station, here]
            - price[others, there]
        )
        change += self._pair_flow[station, others] * self._pair_distance[here, there]
        change[~(self._allowed[station, there] & self._allowed[others, here])] = np.inf
        if len(others) and change.min() < 0:
            best = change.argmin()
            self._put(station, there[best])
            self._put(others[best], here)

    def placement_work(self, station: int) -> float:
        """Estimate the work of placing a station, which grows with its number of partners."""
        partners = np.count_nonzero(self._flows[:, station])
        return float(PLACEMENT_OVERHEAD + 3 * partners * len(self._is_free))

    def _unplaced(self) -> Array:
        """Return the stations that have no location yet, busiest first."""
        return self._busiest_first[self.place[self._busiest_first] < 0]

    def _free_locations_for(self, station: int) -> Array:
        """Return the free locations that a station may take, most central first.

        If it may take none, all free locations are returned, and the layout is repaired later.
        """
        free = self._most_central_first[self._is_free[self._most_central_first]]
        allowed = free[self._allowed[station, free]]
        return allowed if len(allowed) else free

    def _put(self, station: int, location: int) -> None:
        """Place or move a station, and update its partners' prices. No location becomes free."""
        origin = self.place[station]
        for trips, lengths in zip(self._flows[:, station], self._distances, strict=True):
            partners = np.flatnonzero(trips)
            change = lengths[location] - lengths[origin] if origin >= 0 else lengths[location]
            self._price[partners] += np.outer(trips[partners], change)
        self.place[station] = location
        self._is_free[location] = False


def _ranks(values: Array) -> Array:
    """Return each value's rank, with 0 for the largest. Equal values share a rank."""
    return np.asarray(np.searchsorted(np.sort(-values), -values))


def _construct(problem: LocationsProblem, lane: Lane) -> Generator[None, None, Array]:
    """Build a layout by Part A, and return each station's location.

    Two strategies take turns, and each placement is followed by the best swap that helps.
    """
    construction = _ElshafeiConstruction(problem)
    station = 0
    for turn in range(len(problem.stations) - len(problem.space.pinned)):
        if turn % 2 == 0:
            station = construction.place_busiest()
        else:
            station = construction.place_partner_of(station)
        construction.make_best_swap(station)
        if turn > 0:
            lane.count(1)
        if (construction.place < 0).any():
            yield from lane.spend(construction.placement_work(station))
    place = construction.place
    if problem.space.allowed[np.arange(len(place)), place].all():
        return place
    return _repaired(problem, place)


def _repaired(problem: LocationsProblem, place: Array) -> Array:
    """Return the layout with every station at an allowed location that moves the fewest stations.

    The paper has no sizes, so Part A can leave a station with no place that it may take. Distance
    breaks ties: it is scaled so that all distances together count for less than one move.
    """
    from scipy.optimize import linear_sum_assignment

    space = problem.space
    cost = space.distance[place] / (len(place) * space.distance.max() + 1)
    cost += place[:, None] != np.arange(len(space.locations))
    _, locations = linear_sum_assignment(np.where(space.allowed, cost, np.inf))
    return np.asarray(locations)


def _improve(searcher: SwapSearcher, max_patterns: int) -> Iterator[None]:
    """Improve the loaded layout by Part B, until `max_patterns` patterns have brought nothing.

    The first station whose best swap beats the best layout makes that swap. If there is none, the
    layouts that those swaps would give are stored as patterns, and the search goes on from the
    cheapest stored pattern.
    """
    data, state, lane = searcher.data, searcher.state, searcher.lane
    partner = np.zeros(data.active, dtype=np.int64)
    change = np.zeros(data.active)
    # Layouts are kept as the bytes of their arrays.
    pattern_costs: dict[bytes, float] = {}
    tried: set[bytes] = set()
    while True:
        yield from lane.spend(IMPROVEMENT_OVERHEAD + 4 * data.size**2)
        best_partners(data, state, partner, change)
        costs = np.where(partner >= 0, state.totals[COST] + change, np.inf)
        lane.count(1)
        improving = np.flatnonzero(costs < lane.best_score - data.noise)
        if len(improving):
            make_swap(data, state, int(improving[0]), int(partner[improving[0]]))
            searcher.report()
            pattern_costs.clear()
            tried.clear()
            continue

        tried.add(state.place.tobytes())
        new_patterns = min(max_patterns + 1, np.isfinite(costs).sum())
        for station in np.argsort(costs, kind="stable")[:new_patterns]:
            pattern = state.place.copy()
            pattern[[station, partner[station]]] = pattern[[partner[station], station]]
            if pattern.tobytes() not in tried:
                pattern_costs[pattern.tobytes()] = costs[station]
        if not pattern_costs or len(tried) > max_patterns:
            return
        cheapest, *others = sorted(pattern_costs, key=pattern_costs.__getitem__)
        pattern_costs = {other: pattern_costs[other] for other in others[:max_patterns]}
        _swap_into(searcher, np.frombuffer(cheapest, dtype=state.place.dtype))


def _swap_into(searcher: SwapSearcher, target: Array) -> None:
    """Swap stations until each stands at its location in `target`."""
    place = searcher.state.place
    for station in np.flatnonzero(place != target).tolist():
        if place[station] != target[station]:
            occupant = int(np.flatnonzero(place == target[station])[0])
            make_swap(searcher.data, searcher.state, station, occupant)


_SUMMARY = "Builds a layout from the busiest stations outwards, then exchanges."
METHOD = Method("elshafei", _SUMMARY, search, ElshafeiParams)

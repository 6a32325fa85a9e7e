"""The memetic search's annealings for `single` and `shared` with `nearest` copies."""

from collections.abc import Generator, Iterator
from functools import partial

import numpy as np

from qapcore.base import Array
from qapcore.project import Errands
from qapcore.search import Lane, Member, Run, evolve
from qapcore.search.annealing import CoolingParams, constant_temperature
from qapcore.search.kernels.errands import (
    FIRST_HEAD,
    FIRST_TAIL,
    HEAD_COUNT,
    TAIL_COUNT,
    ErrandTable,
)
from qapcore.spaces.errand_table import errand_table, errand_workspace
from qapcore.spaces.locations.kernels.shifts import BEST, CONFLICTS, ShiftData
from qapcore.spaces.locations.model import LocationsProblem
from qapcore.spaces.locations.nonquadratic.kernels import (
    ErrandData,
    ErrandState,
    anneal,
    load_errands,
)
from qapcore.spaces.locations.places import as_layout, as_places
from qapcore.spaces.locations.search.breeder import CrossingBreeder
from qapcore.spaces.locations.search.site import load_layout, shift_effort, site_of

# In multiples of what a usual station's trips cost: from a random layout, and from a bred one.
FOUNDER_COOLING = CoolingParams(start=(10**-1.1, 10**-0.8), end=10**-2.1)
CHILD_COOLING = CoolingParams(start=(10**-1.6, 10**-1.1), end=10**-2.1)
# The steps of an annealing, for each move that a tabu run would have.
STEPS_PER_MOVE = 2
# Afterwards come steps at a temperature of zero, in which stations with little flow settle too.
# They are at most a quarter as many as the annealing's.
QUENCH_STEPS_PER_STATION = 2


class ErrandBreeder(CrossingBreeder):
    """One thread's `Breeder` for a problem with errands, which anneals in place of a tabu run."""

    def __init__(
        self,
        problem: LocationsProblem,
        errands: Errands,
        data: ShiftData,
        errand_data: ErrandData,
        lane: Lane,
    ) -> None:
        super().__init__(data, lane, errand_data.distance)
        stations, locations = problem.space.size
        errand_count = len(errands.trips)
        self._problem = problem
        self._errand_data = errand_data
        self._errand_state = ErrandState(
            cost=np.zeros(errand_count),
            trial_cost=np.zeros(errand_count),
            trial_clock=np.zeros(errand_count, dtype=np.int64),
            workspace=errand_workspace(errand_data.errands),
            station_at=np.zeros(locations, dtype=np.int64),
        )
        errand_efforts = _errand_efforts(errands)
        self._mean_errand_effort = float(errand_efforts.mean())
        # A step tries a move for each location, and a move walks two stations' errands again.
        walking_effort = 2 * errand_efforts[errand_data.station_errands].sum() / stations
        self.effort = locations * (40 + walking_effort + shift_effort(data) / 10)

    def improve(self, wish: Array | None, moves: int) -> Generator[None, None, Member]:
        """Anneal from `wish` for a length in proportion to `moves`, and return the best layout.

        `wish` holds each station's location or -1. None asks for a fresh and hotter start. The
        score is infinite if no feasible layout was found.
        """
        data, state, lane = self.site, self.state, self.lane
        errand_data, errand_state = self._errand_data, self._errand_state
        yield from load_layout(data, state, lane, self.start_for(wish))
        add_errands = partial(load_errands, errand_data, state, errand_state)
        yield from lane.load(add_errands, len(errand_state.cost), self._mean_errand_effort)

        steps = moves * STEPS_PER_MOVE
        cooling = FOUNDER_COOLING if wish is None else CHILD_COOLING
        schedule = cooling.schedule(steps, data.usual_weights[CONFLICTS], lane.random)
        kernel = partial(anneal, data, errand_data, state, errand_state, lane.seed)
        yield from self.search(partial(kernel, schedule), steps)

        quench_steps = min(QUENCH_STEPS_PER_STATION * len(data.area), steps // 4)
        yield from self.search(partial(kernel, constant_temperature(0)), quench_steps)
        return Member(float(state.totals[BEST]), self._canonical(state.best_place))

    def _canonical(self, place: Array) -> Array:
        """Return a layout with each station's copies in one order, so that equal ones match."""
        place = place.copy()
        for copies in self._problem.space.copies:
            place[copies] = np.sort(place[copies])
        return as_places(self._problem.matched(as_layout(place)))


def errand_rounds(run: Run[LocationsProblem], counted: bool) -> Iterator[None]:
    """Return the rounds of the memetic search for a problem that has errands.

    `counted` says whether the steps of the annealings count as the run's iterations.
    """
    problem = run.problem
    data = site_of(run)
    assert problem.errands
    errand_data = _errand_data(problem, problem.errands)
    breeders = [
        ErrandBreeder(problem, problem.errands, data, errand_data, lane) for lane in run.lanes()
    ]
    return evolve(run, breeders, start=as_places(run.best) if run.best else None, counted=counted)


def _errand_data(problem: LocationsProblem, errands: Errands) -> ErrandData:
    """Return a problem's errands as arrays for the annealing kernel."""
    stations = len(problem.stations)
    table = errand_table(errands, problem.cost_per_distance)
    member_stations, member_errands = _errand_members(errands, table)
    # One station counts as movable even if all are fixed, so that the kernel has one to draw.
    fixed = problem.space.pinned[: stations - 1]
    return ErrandData(
        errands=table,
        station_start=np.searchsorted(member_stations, np.arange(stations + 1)),
        station_errands=member_errands.astype(np.uint32),
        distance=np.array(problem.space.distance, dtype=float, order="C"),
        movable=np.setdiff1d(np.arange(stations), fixed),
    )


def _errand_members(errands: Errands, table: ErrandTable) -> tuple[Array, Array]:
    """Return each pair of a station and an errand that may pass it, as two arrays.

    The pairs are sorted by station. An errand may pass every copy of its head, tail and stops.
    """
    errand_count = len(table.errands)
    numbers = np.arange(errand_count)
    # Each head, tail and stop is a span of consecutive stations.
    heads = table.errands[:, [FIRST_HEAD, HEAD_COUNT]]
    tails = table.errands[:, [FIRST_TAIL, TAIL_COUNT]]
    span_first, span_length = np.concatenate([heads, tails, table.stops], dtype=np.int64).T
    span_errand = np.concatenate([numbers, numbers, np.repeat(numbers, np.diff(errands.start))])

    # Write all spans out, one after the other.
    span_offset = span_length.cumsum() - span_length
    station = np.repeat(span_first - span_offset, span_length) + np.arange(span_length.sum())
    errand = np.repeat(span_errand, span_length)
    return np.divmod(np.unique(station * errand_count + errand), errand_count)


def _errand_efforts(errands: Errands) -> Array:
    """Estimate the work of finding each errand's length, as the distances that it looks up."""
    point_sizes = np.append(np.diff(errands.points), 0)  # the last is for a missing head or tail
    between_stops = np.add.reduceat(errands.copies**2, errands.start[:-1])
    at_ends = errands.copies.max() * (point_sizes[errands.head] + point_sizes[errands.tail])
    return np.asarray(between_stops + at_ends)

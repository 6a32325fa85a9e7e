"""The memetic search's annealings for `single` and `shared` with `nearest` copies."""

from collections.abc import Generator, Iterator
from functools import partial

import numpy as np

from qapcore.base import Array
from qapcore.project import Errands
from qapcore.search import Lane, Member, Run, evolve
from qapcore.search.annealing import CoolingParams, constant_temperature
from qapcore.search.kernels.errands import FIRST_HEAD, FIRST_TAIL, HEAD_COUNT, TAIL_COUNT
from qapcore.spaces.errand_table import errand_table, errand_workspace
from qapcore.spaces.locations.kernels.crossing import BEST, CONFLICTS, Site
from qapcore.spaces.locations.model import LocationsProblem
from qapcore.spaces.locations.nonquadratic.kernels import Routes, Walking, anneal, load_errands
from qapcore.spaces.locations.places import as_layout, as_places
from qapcore.spaces.locations.search.breeder import CrossingBreeder
from qapcore.spaces.locations.search.site import begin, shift_effort, site_of

# In multiples of what a usual station's trips cost: from a random layout, and from a bred one.
FOUNDER_COOLING = CoolingParams(start=(10**-1.1, 10**-0.8), end=10**-2.1)
CHILD_COOLING = CoolingParams(start=(10**-1.6, 10**-1.1), end=10**-2.1)
# The steps of an annealing, for each move of a tabu run. And for each station, those at no heat, in which
# quiet stations settle too.
LENGTH, SETTLING = 2, 2


def routes_of(problem: LocationsProblem, errands: Errands) -> Routes:
    table = errand_table(errands, problem.cost_per_distance)
    head = table.errands[:, [FIRST_HEAD, HEAD_COUNT]]
    tail = table.errands[:, [FIRST_TAIL, TAIL_COUNT]]
    numbers = np.arange(len(table.errands))
    first, count = np.concatenate([head, tail, table.stops], dtype=np.int64).T
    members = np.repeat(first + count - count.cumsum(), count) + np.arange(count.sum())
    of = np.repeat(
        np.concatenate([numbers, numbers, np.repeat(numbers, np.diff(errands.start))]), count
    )
    station, own = np.divmod(np.unique(members * len(numbers) + of), len(numbers))
    return Routes(
        errands=table,
        own_start=np.searchsorted(station, np.arange(len(problem.stations) + 1)),
        own=own.astype(np.uint32),
        distance=np.array(problem.space.distance, dtype=float, order="C"),
        movable=np.setdiff1d(
            np.arange(len(problem.stations)), problem.space.pinned[: len(problem.stations) - 1]
        ),
    )


class ErrandBreeder(CrossingBreeder):
    def __init__(
        self, problem: LocationsProblem, errands: Errands, site: Site, routes: Routes, lane: Lane
    ) -> None:
        super().__init__(site, lane, routes.distance)
        (stations, locations), count = problem.space.size, len(errands.trips)
        self.problem, self.routes = problem, routes
        self.walking = Walking(
            cost=np.zeros(count),
            tried=np.zeros(count),
            tried_at=np.zeros(count, dtype=np.int64),
            so_far=errand_workspace(routes.errands),
            holder=np.zeros(locations, dtype=np.int64),
        )
        ends = np.append(np.diff(errands.points), 0)
        steps = np.add.reduceat(errands.copies**2, errands.start[:-1]) + errands.copies.max() * (
            ends[errands.head] + ends[errands.tail]
        )
        self._loading = float(steps.mean())
        self.effort = locations * (
            40 + 2 * steps[routes.own].sum() / stations + shift_effort(site) / 10
        )

    def improve(self, wish: Array | None, moves: int) -> Generator[None, None, Member]:
        site, state, lane, walking = self.site, self.state, self.lane, self.walking
        yield from begin(site, state, lane, self.start_for(wish))
        yield from lane.load(
            partial(load_errands, self.routes, state, walking), len(walking.cost), self._loading
        )
        moves *= LENGTH
        cooling = FOUNDER_COOLING if wish is None else CHILD_COOLING
        schedule = cooling.schedule(moves, site.usual_weights[CONFLICTS], lane.random)
        kernel = partial(anneal, site, self.routes, state, walking, lane.seed)
        yield from self.search(partial(kernel, schedule), moves)
        settling_moves = min(SETTLING * len(site.area), moves // 4)
        yield from self.search(partial(kernel, constant_temperature(0)), settling_moves)
        return Member(float(state.totals[BEST]), self._in_order(state.best_place))

    def _in_order(self, place: Array) -> Array:
        """Copies are put in one order, so that equal layouts look equal."""
        place = place.copy()
        for group in self.problem.space.copies:
            place[group] = np.sort(place[group])
        return as_places(self.problem.matched(as_layout(place)))


def errand_rounds(run: Run[LocationsProblem], counted: bool) -> Iterator[None]:
    problem, site = run.problem, site_of(run)
    assert problem.errands
    routes = routes_of(problem, problem.errands)
    breeders = [ErrandBreeder(problem, problem.errands, site, routes, lane) for lane in run.lanes()]
    return evolve(run, breeders, start=as_places(run.best) if run.best else None, counted=counted)

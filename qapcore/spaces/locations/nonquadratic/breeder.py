"""The memetic search's annealings for `single` and `shared` with `nearest` copies."""

from collections.abc import Generator, Iterator
from functools import partial

import numpy as np

from qapcore.base import Array
from qapcore.project import Errands
from qapcore.search import Lane, Member, Run, evolve
from qapcore.spaces.locations.breeder import CrossingBreeder
from qapcore.spaces.locations.kernels.crossing import BEST, CONFLICTS, Site
from qapcore.spaces.locations.nonquadratic.kernels import Routes, Walking, anneal, load_errands
from qapcore.spaces.locations.problem import Assignment, as_layout, as_places
from qapcore.spaces.locations.site import begin, shift_effort, site_of

# Temperatures, as powers of ten of what a usual station's trips cost.
HOT, WARM, COLD = (-1.1, -0.8), (-1.6, -1.1), -2.1
# The steps of an annealing, for each move of a tabu run. And for each station, those at no heat, in which
# quiet stations settle too.
LENGTH, SETTLING = 2, 2


def routes_of(problem: Assignment, errands: Errands) -> Routes:
    spans = np.column_stack([errands.points, np.append(np.diff(errands.points), 0)])
    head, tail = spans[errands.head], spans[errands.tail]
    stops = np.column_stack([errands.points[errands.first], errands.copies])
    numbers, (first, count) = np.arange(len(head)), np.concatenate([head, tail, stops]).T
    members = np.repeat(first + count - count.cumsum(), count) + np.arange(count.sum())
    of = np.repeat(
        np.concatenate([numbers, numbers, np.repeat(numbers, np.diff(errands.start))]), count
    )
    station, own = np.divmod(np.unique(members * len(numbers) + of), len(numbers))
    return Routes(
        errands=np.column_stack([head, tail, errands.start[:-1], errands.start[1:]]).astype(
            np.uint32
        ),
        stops=stops.astype(np.uint32),
        trips=errands.trips * float(problem.cost_per_distance),
        own_start=np.searchsorted(station, np.arange(len(problem.stations) + 1)),
        own=own.astype(np.uint32),
        distance=np.array(problem.distance, dtype=float, order="C"),
        movable=np.setdiff1d(
            np.arange(len(problem.stations)), problem.pinned[: len(problem.stations) - 1]
        ),
    )


class ErrandBreeder(CrossingBreeder):
    def __init__(
        self, problem: Assignment, errands: Errands, site: Site, routes: Routes, lane: Lane
    ) -> None:
        super().__init__(site, lane, routes.distance)
        (stations, locations), count = problem.size, len(errands.trips)
        self.problem, self.routes = problem, routes
        self.walking = Walking(
            cost=np.zeros(count),
            tried=np.zeros(count),
            tried_at=np.zeros(count, dtype=np.int64),
            so_far=np.zeros((2, errands.copies.max())),
            holder=np.zeros(locations, dtype=np.int64),
            heat=np.zeros(2),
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
        heat, moves = lane.random.uniform(*(HOT if wish is None else WARM)), moves * LENGTH
        walking.heat[:] = site.usual_weights[CONFLICTS] * 10**heat, 10 ** ((COLD - heat) / moves)
        kernel = partial(anneal, site, self.routes, state, walking, lane.seed)
        yield from self.search(kernel, moves)
        walking.heat[:] = 0
        yield from self.search(kernel, min(SETTLING * len(site.area), moves // 4))
        return Member(float(state.totals[BEST]), self._in_order(state.best_place))

    def _in_order(self, place: Array) -> Array:
        """Copies are put in one order, so that equal layouts look equal."""
        place = place.copy()
        for group in self.problem.copies:
            place[group] = np.sort(place[group])
        return as_places(self.problem.matched(as_layout(place)))


def errand_rounds(run: Run[Assignment], counted: bool) -> Iterator[None]:
    problem, site = run.problem, site_of(run)
    assert problem.errands
    routes = routes_of(problem, problem.errands)
    breeders = [ErrandBreeder(problem, problem.errands, site, routes, lane) for lane in run.lanes()]
    return evolve(run, breeders, start=as_places(run.best) if run.best else None, counted=counted)

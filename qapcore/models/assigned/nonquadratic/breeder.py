"""The memetic search's tabu runs for `single` and `shared` with `nearest` copies."""

from collections.abc import Generator, Iterator
from functools import partial

import numpy as np

from qapcore.base import Array
from qapcore.models.assigned.breeder import CrossingBreeder
from qapcore.models.assigned.kernels.crossing import Site
from qapcore.models.assigned.nonquadratic.kernels import COUNT, Routes, Scratch, errand_tabu, load_errands
from qapcore.models.assigned.problem import Assignment, as_places
from qapcore.models.assigned.site import site_of
from qapcore.project import Errands
from qapcore.search import Lane, Run, evolve

# The copies at an end, past which their swaps with each other are only estimated.
MANY_COPIES = 3


def routes_of(problem: Assignment, errands: Errands) -> Routes:
    spans = np.column_stack([errands.points, np.append(np.diff(errands.points), 0)])
    head, tail = spans[errands.head], spans[errands.tail]
    stops = np.column_stack([errands.points[errands.first], errands.copies])
    members, groups = [], []
    for errand, (start, end) in enumerate(zip(errands.start, errands.start[1:], strict=False)):
        ends = {first: count for first, count in (head[errand].tolist(), tail[errand].tolist()) if count}
        own = sorted((ends | dict(stops[start:end].tolist())).items())
        members.append([first + copy for first, count in own for copy in range(count)])
        groups += [
            ~first if first in ends and count > MANY_COPIES else first for first, count in own for _ in range(count)
        ]
    sizes, everyone = list(map(len, members)), np.concatenate(members)
    distance = np.array(problem.distance, dtype=float, order="C")
    return Routes(
        head=head,
        tail=tail,
        start=errands.start,
        stops=stops,
        trips=errands.trips * float(problem.cost_per_distance),
        members_start=np.cumsum([0, *sizes]),
        members=everyone,
        group=np.array(groups),
        errands_start=np.pad(np.bincount(everyone, minlength=len(problem.stations)).cumsum(), (1, 0)),
        errands=np.repeat(np.arange(len(sizes)), sizes)[np.argsort(everyone, kind="stable")],
        outward=distance,
        inward=distance.T.copy(),
    )


def _efforts(routes: Routes, locations: int) -> Array:
    """The work of pricing each errand."""
    members, copies = np.diff(routes.members_start), np.add.reduceat(routes.stops[:, COUNT], routes.start[:-1])
    widest = np.maximum.reduceat(routes.stops[:, COUNT], routes.start[:-1])
    steps = widest * (2 + routes.head[:, COUNT] + routes.tail[:, COUNT] + 3 * (copies - widest))
    return np.asarray(members * steps * (10 + locations / 6 + np.minimum(members, copies + 1)))


class ErrandBreeder(CrossingBreeder):
    def __init__(self, site: Site, routes: Routes, lane: Lane) -> None:
        super().__init__(site, lane, routes.outward)
        locations, copies = len(routes.outward), int(routes.stops[:, COUNT].max())
        self.routes = routes
        self.scratch = Scratch(
            so_far=np.zeros((2, copies)),
            by_place=np.zeros((2, copies, locations)),
            trial=np.zeros(locations),
            lengths=np.zeros((np.diff(routes.members_start).max(), locations)),
        )
        efforts = _efforts(routes, locations)
        self._pricing = float(efforts.mean())
        self.effort += 4 * efforts[routes.errands].sum() / len(site.area)

    def begin(self, place: Array) -> Generator[None, None, None]:
        yield from super().begin(place)
        load = partial(load_errands, self.routes, self.state, self.scratch)
        yield from self.lane.load(load, len(self.routes.trips), self._pricing)

    def advance(self, tenure: float, agility: float, steps: int) -> None:
        errand_tabu(self.site, self.routes, self.state, self.scratch, self.lane.seed, tenure, agility, steps)


def errand_rounds(run: Run[Assignment], counted: bool) -> Iterator[None]:
    assert run.problem.errands
    site, routes = site_of(run), routes_of(run.problem, run.problem.errands)
    breeders = [ErrandBreeder(site, routes, lane) for lane in run.lanes()]
    return evolve(run, breeders, start=as_places(run.best) if run.best else None, counted=counted)

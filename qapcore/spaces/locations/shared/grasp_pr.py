"""`grasp-pr`: Algorithm 1 of Silva, Resende, Pardalos, Mateus and de Tomi (2013), with an elite set on each thread."""

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from qapcore.base import Array
from qapcore.search import PYTHON_CALL, Lane, Member, Method, Run, parameter
from qapcore.spaces.locations.kernels.crossing import BEST, COST, Site
from qapcore.spaces.locations.model import LocationsProblem
from qapcore.spaces.locations.places import as_layout
from qapcore.spaces.locations.search.site import begin, new_state, shift_effort, site_of
from qapcore.spaces.locations.shared.kernels import Workspace, construct, local_search, relink

CONSTRUCTION_TRIES = 10


@dataclass(frozen=True)
class Parameters:
    iterations: int = parameter(
        2000, "Layouts to construct and improve, summed over threads.", 1, 2_000_000_000
    )
    path_relinking: bool = parameter(True, "Walk from each new layout towards an elite one.")
    elite: int = parameter(10, "Layouts in the elite set.", 2, 200)
    difference: int = parameter(
        4, "An elite layout differs from the others in more stations than this.", 0, 1000
    )
    max_cls: int = parameter(
        10, "Improving moves to collect before one is chosen (MaxCLS).", 1, 1000
    )
    max_itr: int = parameter(
        2000, "Moves to sample before the local search gives up (MaxItr).", 1, 1_000_000
    )
    eta: float = parameter(0.5, "The share of relinking steps that are candidates (η).", 0.01, 1)
    patience: int = parameter(
        200, "Iterations without a new elite layout before the set is emptied.", 1, 1_000_000
    )


def _admit(elite: list[Member], new: Member, params: Parameters) -> bool:
    """A layout too like an elite one enters only by beating it; else it replaces the most like among the worse."""
    differences = [np.count_nonzero(member.place != new.place) for member in elite]
    alike = [index for index, count in enumerate(differences) if count <= params.difference]
    worse = [index for index, member in enumerate(elite) if member.score > new.score * (1 + 1e-12)]
    if not set(alike) <= set(worse) or (len(elite) >= params.elite and not worse):
        return False
    leaving = alike or (
        [min(worse, key=differences.__getitem__)] if len(elite) >= params.elite else []
    )
    elite[:] = [member for index, member in enumerate(elite) if index not in leaving] + [new]
    return True


def _walk(site: Site, lane: Lane, params: Parameters) -> Iterator[None]:
    stations, locations = site.placement.shape
    state = new_state(site)
    station, other = np.indices((stations, locations + stations))
    work = Workspace(
        slack=np.zeros(locations),
        opened=np.zeros(locations, dtype=np.int64),
        options=np.zeros(stations + 1, dtype=np.int64),
        fixed=np.zeros(stations, dtype=bool),
        trial=np.zeros(stations, dtype=np.int64),
        candidates=np.zeros((stations, stations), dtype=np.int64),
        candidate_cost=np.zeros(stations),
        untried=((station << 16) + other)[(other < locations) | (other - locations > station)],
    )

    def descend(place: Array) -> Generator[None, None, Member]:
        yield from begin(site, state, lane, place)
        advance = partial(
            local_search, site, state, work, lane.seed, params.max_cls, params.max_itr
        )
        effort = 2 * shift_effort(site) + 3 * min(params.max_itr, len(work.untried))
        yield from lane.repeat(advance, math.inf, effort, counted=False)
        lane.report(state.totals[COST], lambda: as_layout(state.place))
        return Member(float(state.totals[COST]), state.place.copy())

    def relinked(start: Member, guide: Array) -> Generator[None, None, Member]:
        work.fixed[:] = False
        advance = partial(relink, site, state, work, lane.seed, guide, params.eta)
        yield from lane.repeat(
            advance, math.inf, effort=3 * stations * (stations + locations), counted=False
        )
        if state.totals[BEST] == np.inf:
            return start
        return (yield from descend(state.best_place.copy()))

    elite: list[Member] = []
    idle, place = 0, np.zeros(stations, dtype=np.int64)
    while True:
        built = False
        for _ in range(CONSTRUCTION_TRIES):
            yield from lane.spend(PYTHON_CALL + 3 * stations * (stations + locations))
            if built := construct(site, place, work, lane.seed):
                break
        if built or elite:
            found = yield from descend(
                place if built else elite[lane.random.integers(len(elite))].place
            )
            if params.path_relinking and len(elite) >= 2:
                between = yield from relinked(found, elite[lane.random.integers(len(elite))].place)
                found = min(found, between, key=lambda member: member.score)
            idle = 0 if _admit(elite, found, params) else idle + 1
            if idle > params.patience:
                elite, idle = [], 0
        lane.count(1)
        yield from lane.spend(10 * PYTHON_CALL)


def search(run: Run[LocationsProblem], params: Parameters) -> Iterator[None]:
    site, lanes = site_of(run), run.lanes()
    return run.rounds(lanes, [_walk(site, lane, params) for lane in lanes])


_SUMMARY = "Builds random layouts, improves them, and combines them with the best so far."
METHOD = Method("grasp-pr", _SUMMARY, search, Parameters, length_parameter="iterations")

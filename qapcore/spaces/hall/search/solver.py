"""The solver of the model `blocks`, whose one method runs a `HallSearcher` on each thread."""

import math
from collections.abc import Iterator

import numpy as np

from qapcore.problem.bounds import allowing_repulsion
from qapcore.project import Program, Project, Settings, Station, new_space
from qapcore.search import AUTO, SECOND, CostForm, Layout, Limit, Method, NoParameters, Run, Solver
from qapcore.spaces.hall.geometry import place_of
from qapcore.spaces.hall.model import HallProblem
from qapcore.spaces.hall.search.alternatives import distinct_alternatives
from qapcore.spaces.hall.search.bound import lower_bound
from qapcore.spaces.hall.search.feasibility import check_feasibility, explain_failure
from qapcore.spaces.hall.search.searcher import HallSearcher

# One run of annealing may take a share of the search's time. The share rises with each movable
# station past those of a small hall, from the least to the greatest.
MIN_RUN_SHARE = 0.2
MAX_RUN_SHARE = 0.5
RUN_SHARE_PER_STATION = 0.003
SMALL_HALL_STATIONS = 60

# Sizes can always be polished a little more. A smaller share of the cost is no reason to go on.
MIN_SIGNIFICANT_GAIN = 0.001
# A search has plainly converged after this much work without a significant gain, in seconds: a
# base, plus a part for the square of the number of movable stations, up to a limit.
BASE_PATIENCE = 0.1
PATIENCE_PER_PAIR = 0.012
MAX_PATIENCE = 8
# Until there is a layout, this share of the work so far counts as having led to the best.
WORK_SHARE_WITHOUT_LAYOUT = 0.25


def _held_places(problem: HallProblem) -> Layout:
    """Return the places of the stations that the search does not move, and () for the others.

    Those are the fixed stations, all of today's if no move is allowed, and any that exactly fills
    the one region that a rule holds it to.
    """
    space = problem.space
    places = list(problem.home if problem.budget == 0 else space.fixed)
    for rule in space.region_rules:
        if not rule.inside or len(rule.regions) != 1:
            continue
        station = rule.stations[0]
        region = place_of(rule.regions[0])
        if not places[station] and not space.geometry.shape_fault(station, region):
            places[station] = region
    return tuple(places)


def _max_run_work(run: Run[HallProblem]) -> float:
    """Return the most work for one run of annealing. Infinite without a limit on time or work.

    It is infinite under a limit on iterations too.
    """
    if run.iteration_limit:
        return math.inf
    further_stations = len(run.problem.space.movable) - SMALL_HALL_STATIONS
    share = MIN_RUN_SHARE + RUN_SHARE_PER_STATION * further_stations
    total_work = min(run.work_limit or math.inf, SECOND * (run.time_limit or math.inf))
    return total_work * float(np.clip(share, MIN_RUN_SHARE, MAX_RUN_SHARE))


def _search(run: Run[HallProblem], _: NoParameters) -> Iterator[None]:
    """Search on all lanes, and yield after each round. An open-ended run stops once it converges.

    The first lane starts from the best known layout or today's, and the others from nothing.
    """
    problem = run.problem
    space = problem.space
    held = _held_places(problem)
    if problem.current:
        run.offer(problem.current)
    if all(held):
        run.offer(held)
        if held == problem.home and (problem.budget == 0 or not space.movable):
            run.raise_bound(run.cost)
        return

    lanes = run.lanes()
    start = run.best
    if not start and space.has_homes:
        start = problem.home
    max_run_work = _max_run_work(run)
    searches = []
    for number, lane in enumerate(lanes):
        searcher = HallSearcher(problem, held, lane, run.also_found)
        searches.append(searcher.search(start if number == 0 else None, max_run_work))

    patience_seconds = BASE_PATIENCE + PATIENCE_PER_PAIR * len(space.movable) ** 2
    patience = SECOND * min(patience_seconds, MAX_PATIENCE)
    cost_at_gain = math.inf
    work_at_gain = 0.0
    for _round in run.rounds(lanes, searches):
        if run.best and cost_at_gain - run.cost > MIN_SIGNIFICANT_GAIN * abs(run.cost):
            cost_at_gain = run.cost
            work_at_gain = run.work
        run.work_at_best = work_at_gain if run.best else WORK_SHARE_WITHOUT_LAYOUT * run.work
        if run.open_ended and run.has_converged(patience):
            return
        yield


def _rehearsal_project() -> Project:
    """Return a tiny hall, whose search makes numba compile the kernels."""
    names = tuple("abcd")
    return Project(
        (Program("p", 1, names),),
        tuple(Station(name, area=1.0) for name in names),
        space=new_space(),
        settings=Settings(hall_width=3.0, hall_depth=2.0),
    )


SOLVER = Solver(
    methods=[
        Method(
            AUTO,
            "The strongest search for blocks.",
            _search,
            keeps=tuple(Limit),
            accepts=(CostForm.PAIRWISE, CostForm.SEQUENCES),
        )
    ],
    bound=allowing_repulsion(lower_bound),
    check=check_feasibility,
    settle=explain_failure,
    others=distinct_alternatives,
    rehearsals=[(_rehearsal_project(), AUTO)],
)

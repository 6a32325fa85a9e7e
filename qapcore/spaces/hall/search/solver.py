"""The method of `blocks`."""

import math
from collections.abc import Iterator

import numpy as np

from qapcore.problem.bounds import allowing_repulsion
from qapcore.project import Program, Project, Settings, Station, new_space
from qapcore.search import AUTO, SECOND, CostForm, Layout, Limit, Method, NoParameters, Run, Solver
from qapcore.spaces.hall.geometry import place_of
from qapcore.spaces.hall.model import HallProblem
from qapcore.spaces.hall.search import variety
from qapcore.spaces.hall.search.bound import bound
from qapcore.spaces.hall.search.feasibility import check, settle
from qapcore.spaces.hall.search.searcher import Searcher

# No run of annealing takes more than this share of the time. It rises with each station past the first so many.
LONGEST, LONGEST_BY_STATION, SMALL_HALL = (0.2, 0.5), 0.003, 60
# Sizes can always be polished a little more. A smaller gain than this is no reason to go on.
WORTH_WAITING = 0.001


def _held(problem: HallProblem) -> Layout:
    """The fixed stations, those that may not move for lack of a budget, and those that just fill their one region."""
    places = list(problem.home if problem.budget == 0 else problem.space.fixed)
    for rule in (
        rule for rule in problem.space.region_rules if rule.inside and len(rule.regions) == 1
    ):
        station, place = rule.stations[0], place_of(rule.regions[0])
        if not (places[station] or problem.space.geometry.shape_fault(station, place)):
            places[station] = place
    return tuple(places)


def _search(run: Run[HallProblem], _: NoParameters) -> Iterator[None]:
    problem, held = run.problem, _held(run.problem)
    if problem.current:
        run.offer(problem.current)
    if all(held):
        run.offer(held)
        if held == problem.home and (problem.budget == 0 or not problem.space.movable):
            run.raise_bound(run.cost)
        return
    lanes, start = run.lanes(), run.best or (problem.home if problem.space.has_homes else None)
    share = np.clip(
        LONGEST[0] + LONGEST_BY_STATION * (len(problem.space.movable) - SMALL_HALL), *LONGEST
    )
    longest = min(run.work_limit or math.inf, SECOND * (run.time_limit or math.inf)) * float(share)
    searchers = (Searcher(problem, held, lane, run.also_found) for lane in lanes)
    walks = [
        one.search(None if at else start, math.inf if run.iteration_limit else longest)
        for at, one in enumerate(searchers)
    ]
    # The work without improvement after which a search of this size has plainly converged.
    patience = SECOND * min(0.1 + 0.012 * len(problem.space.movable) ** 2, 8)
    cost, gained_at = math.inf, 0.0
    for _round in run.rounds(lanes, walks):
        if run.best and cost - run.cost > WORTH_WAITING * abs(run.cost):
            cost, gained_at = run.cost, run.work
        run.work_at_best = gained_at if run.best else run.work / 4
        if run.open_ended and run.has_converged(patience):
            return
        yield


def _tiny() -> Project:
    names = tuple("abcd")
    stations = tuple(Station(name, area=1.0) for name in names)
    return Project(
        (Program("p", 1, names),),
        stations,
        space=new_space(),
        settings=Settings(hall_width=3.0, hall_depth=2.0),
    )


SOLVER = Solver(
    [
        Method(
            AUTO,
            "The strongest search for blocks.",
            _search,
            keeps=tuple(Limit),
            accepts=(CostForm.PAIRWISE, CostForm.SEQUENCES),
        )
    ],
    allowing_repulsion(bound),
    check,
    settle,
    others=variety.others,
    rehearsals=[(_tiny(), AUTO)],
)

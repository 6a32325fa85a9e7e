"""Changing a layout by hand, and the best next change."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qapcore.analysis.savings import station_distances
from qapcore.base import SLACK, proves
from qapcore.models import Problem, Result
from qapcore.models.assigned.problem import occupancy
from qapcore.search import Layout

MOST_CHECKED = 300


class Swap(NamedTuple):
    first: int
    second: int
    saving: float


def swapped(layout: Layout, first: int, second: int) -> Layout:
    places = list(layout)
    places[first], places[second] = places[second], places[first]
    return tuple(places)


def moved_to(problem: Problem, layout: Layout, station: int, location: int) -> Layout:
    """A spread station takes the location as well. Any other stands there instead."""
    places = tuple(sorted({*layout[station], location})) if problem.spreads else (location,)
    return (*layout[:station], places, *layout[station + 1 :])


def as_result(problem: Problem, layout: Layout, bound: float = 0.0) -> Result:
    """`bound` is one that holds for this problem."""
    value = problem.cost(layout)
    proven = proves(bound, value) and not problem.violations(layout)
    return Result("by hand", value, min(bound, value), proven, 0, 0.0, 0, 1, {}, problem.warnings, problem, layout)


def new_faults(problem: Problem, before: Layout, after: Layout) -> list[str]:
    """What a change breaks, the move budget aside: a person may want to pass through more moves."""
    unlimited = replace(problem, max_moves=None)
    known = unlimited.violations(before)
    return [fault for fault in unlimited.violations(after) if fault not in known]


def best_swap(problem: Problem, layout: Layout) -> Swap | None:
    """The exchange of two stations that saves most and breaks nothing, if any saves."""
    stations, places = occupancy(layout)
    first_place = np.searchsorted(stations, np.arange(len(layout)))
    flow, between = problem.flow * problem.cost_per_distance, station_distances(problem, layout, mean=False)
    # price[i, j]: station i at j's place while all others stay. The last term corrects the pair's own trips.
    price = flow @ between.T + flow.T @ between + np.add.reduceat(problem.placement[:, places], first_place, axis=1)
    own, loop, stay = price.diagonal(), flow.diagonal(), between.diagonal()
    pair = (loop[:, None] + loop - flow - flow.T) * (stay[:, None] + stay - between - between.T)
    change = price + price.T - own[:, None] - own + pair
    suits = np.logical_and.reduceat(problem.allowed[:, places], first_place, axis=1)
    if problem.shares:
        spare = (problem.capacity * (1 + SLACK) - np.bincount(places, problem.area, len(problem.locations)))[places]
        suits &= problem.area[:, None] <= np.maximum(spare, 0) + problem.area
    elif problem.spreads:
        suits &= problem.area[:, None] * (1 - SLACK) <= np.add.reduceat(problem.capacity[places], first_place)
    known = set(problem.violations(layout))
    firsts, seconds = np.nonzero(np.triu(suits & suits.T & (change < -1e-10 * problem.cost(layout)), 1))
    for at in np.argsort(change[firsts, seconds], kind="stable")[:MOST_CHECKED]:
        first, second = int(firsts[at]), int(seconds[at])
        if known.issuperset(problem.violations(swapped(layout, first, second))):
            return Swap(first, second, -float(change[first, second]))
    return None

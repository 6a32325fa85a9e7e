"""The "before" layout when some stations have no place yet: they take the best free ones while the rest stay."""

from itertools import combinations

import numpy as np

from qapcore.base import SLACK, Array
from qapcore.models.assigned.problem import Layout, Problem, occupancy, pair_allowed

# Placements tried before the best so far is accepted. The first complete one is the greedy choice.
MOST_TRIALS = 3000
# A zone with no more free locations than this has all its subsets tried.
SMALL_ZONE = 8


def fill_gaps(problem: Problem) -> Layout | None:
    """Depth-first search, cheapest place first. Rules are kept where they can be. None if there is no room."""
    gaps = sorted((i for i, home in enumerate(problem.home) if not home), key=lambda i: -problem.area[i])
    if not gaps:
        return problem.home
    return _search(problem, gaps, keep_rules=True) or _search(problem, gaps, keep_rules=False)


def _search(problem: Problem, gaps: list[int], keep_rules: bool) -> Layout | None:
    layout = list(problem.home)
    best, best_cost = None, np.inf
    trials = len(gaps) + MOST_TRIALS * 20 // max(20, len(problem.locations))
    open_options = [(0.0, _options(problem, tuple(layout), gaps[0], keep_rules))]
    while open_options and trials:
        so_far, options = open_options[-1]
        depth = len(open_options) - 1
        if not options or so_far + options[-1][0] >= best_cost:
            layout[gaps[depth]] = ()
            open_options.pop()
            continue
        added, layout[gaps[depth]] = options.pop()
        trials -= 1
        if depth + 1 == len(gaps):
            best, best_cost = tuple(layout), so_far + added
        else:
            open_options.append((so_far + added, _options(problem, tuple(layout), gaps[depth + 1], keep_rules)))
    return best


def _options(problem: Problem, layout: Layout, station: int, keep_rules: bool) -> list[tuple[float, tuple[int, ...]]]:
    """Where the station could go and what that adds to the cost, cheapest last."""
    stations, places = occupancy(layout)
    flow, distance, z = problem.flow, problem.distance, problem.cost_per_distance
    count = len(problem.locations)
    outward, inward = (
        np.bincount(places, trips, count) for trips in (flow[station, stations], flow[stations, station])
    )
    own = z * flow[station, station]
    price = problem.placement[station] + z * (distance @ outward + inward @ distance)
    if problem.model == "shared":
        free = np.bincount(places, problem.area[stations], count) + problem.area[station] <= problem.capacity * (
            1 + SLACK
        )
    else:
        free = np.bincount(places, minlength=count) == 0
    if keep_rules:
        free &= problem.allowed[station]
        for first, second, rule in problem.pair_rules:
            if station in (first, second):
                free &= pair_allowed(rule, distance)[:, list(layout[first + second - station])].all(axis=1)
    if problem.model != "spread":
        price = price + own * distance.diagonal()
        return sorted(((float(price[place]), (place,)) for place in np.flatnonzero(free).tolist()), reverse=True)
    options = []
    for zone in range(len(problem.zones)):
        opening = 0.0 if zone in problem.zone[places] else problem.zone_cost
        for cover in _covers(problem, station, np.flatnonzero(free & (problem.zone == zone)), price):
            added = opening + price[cover].sum() + own * distance[np.ix_(cover, cover)].sum()
            options.append((float(added), tuple(sorted(cover))))
    return sorted(options, reverse=True)


def _covers(problem: Problem, station: int, free: Array, price: Array) -> list[list[int]]:
    need, capacity = problem.area[station] * (1 - SLACK), problem.capacity
    if len(free) <= SMALL_ZONE:
        subsets = [list(subset) for size in range(len(free)) for subset in combinations(free.tolist(), size + 1)]
        return [subset for subset in subsets if capacity[subset].sum() >= need]
    by_value = free[np.argsort(price[free] / np.maximum(capacity[free], SLACK), kind="stable")]
    enough = int(np.searchsorted(np.cumsum(capacity[by_value]), need))
    # Each start of the cheapest-per-area order, finished by the cheapest location that is large enough.
    covers = []
    for taken in range(min(enough + 1, len(free))):
        rest = by_value[taken:]
        rest = rest[capacity[rest] >= need - capacity[by_value[:taken]].sum()]
        if len(rest):
            covers.append([*by_value[:taken].tolist(), int(rest[price[rest].argmin()])])
    return covers

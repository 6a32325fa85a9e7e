"""Choosing good layouts that really differ, to show beside the best."""

from collections.abc import Iterable

import numpy as np

from qapcore.search import Layout
from qapcore.spaces.hall.model import HallProblem

ALTERNATIVE_COUNT = 2
# An alternative may cost this share more than the best layout.
MAX_EXTRA_COST = 0.12
# The least `difference` between any two layouts. Each is tried in turn, until enough reach it.
MIN_DIFFERENCES = (0.25, 0.18, 0.12)


def difference(problem: HallProblem, first: Layout, second: Layout) -> float:
    """Return by how much distances differ between two layouts, as a share of their mean.

    Only distances from stations that are not at home in both count. So a mirror image has a
    difference of 0, unless it changes the distances to what is fixed, and so have copies that
    trade places.
    """
    space = problem.space
    changing = [
        station
        for station in space.movable
        if not first[station] == second[station] == problem.home[station]
    ]
    first_distances = space.geometry.centre_distances(first)
    second_distances = space.geometry.centre_distances(second)
    for group in space.copies:
        for distances in (first_distances, second_distances):
            distances[group] = np.sort(distances[group], axis=0)
            distances[:, group] = np.sort(distances[:, group], axis=1)
    change = np.abs(first_distances - second_distances)[changing].sum()
    total = (first_distances + second_distances)[changing].sum()
    return float(2 * change / total) if total else 0.0


def distinct_alternatives(
    problem: HallProblem, best: Layout, candidates: Iterable[Layout]
) -> list[Layout]:
    """Return the cheapest candidates that differ from the best layout and from each other.

    There are at most ALTERNATIVE_COUNT, cheapest first. Today's layout is never among them.
    """
    best_cost = problem.cost(best)
    max_cost = best_cost + MAX_EXTRA_COST * abs(best_cost)
    ranked = sorted((problem.cost(layout), layout) for layout in set(candidates))
    good = [layout for cost, layout in ranked if cost <= max_cost and layout != problem.current]
    for min_difference in MIN_DIFFERENCES:
        chosen: list[Layout] = []
        for layout in good:
            differences = (difference(problem, layout, other) for other in (best, *chosen))
            if all(share >= min_difference for share in differences):
                chosen.append(layout)
            if len(chosen) == ALTERNATIVE_COUNT:
                return chosen
    return chosen

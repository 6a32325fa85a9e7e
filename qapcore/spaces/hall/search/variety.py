"""Good layouts that really differ."""

from collections.abc import Iterable

import numpy as np

from qapcore.search import Layout
from qapcore.spaces.hall.model import HallProblem

OTHERS = 2
# The first difference that enough layouts reach is asked for. One that costs this share more is not good.
DIFFERENCES, DEARER = (0.25, 0.18, 0.12), 0.12


def difference(problem: HallProblem, one: Layout, other: Layout) -> float:
    """By how much the distances from the stations that go anywhere change, as a share of them.

    So a mirror image is no other layout, unless it changes the ways to what is fixed. Nor are copies that trade places.
    """
    changing = [
        station
        for station in problem.space.movable
        if not one[station] == other[station] == problem.home[station]
    ]
    first, second = (problem.space.geometry.walks(layout) for layout in (one, other))
    for group in problem.space.copies:
        for lengths in (first, second):
            lengths[group] = np.sort(lengths[group], axis=0)
            lengths[:, group] = np.sort(lengths[:, group], axis=1)
    return float(
        2 * np.abs(first - second)[changing].sum() / ((first + second)[changing].sum() or 1.0)
    )


def others(problem: HallProblem, best: Layout, found: Iterable[Layout]) -> list[Layout]:
    """The cheapest that differ from the best and from each other."""
    least = problem.cost(best)
    ranked = sorted((problem.cost(layout), layout) for layout in set(found))
    good = [
        layout
        for cost, layout in ranked
        if cost <= least + DEARER * abs(least) and layout != problem.current
    ]
    for wanted in DIFFERENCES:
        chosen = [best]
        for layout in good:
            if len(chosen) <= OTHERS and all(
                difference(problem, layout, one) >= wanted for one in chosen
            ):
                chosen.append(layout)
        if len(chosen) > OTHERS:
            break
    return chosen[1:]

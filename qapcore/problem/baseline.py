"""The layout that savings are measured from, when some stations have no place yet.

Those stations take the best free places, while the others stay where they are.
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from qapcore.problem.layouts import with_place
from qapcore.problem.placer import Opening
from qapcore.problem.problem import Problem
from qapcore.search import Layout

# Placements that are tried before the best layout so far is accepted.
MOST_TRIALS = 3000
# Layouts that are costed in full, where openings only estimate the cost.
MOST_COSTED = 1500
# Both limits hold up to this many stations or places, and shrink in proportion beyond it.
SMALL_PROBLEM = 20


def fill_gaps(problem: Problem) -> Layout | None:
    """Complete today's layout as cheaply as can be found, or return None if there is no room.

    The rules are kept if that is possible.
    """
    start = problem.placer.with_new_stations()
    unplaced = [station for station, place in enumerate(start) if not place]
    if not unplaced:
        return start
    unplaced = problem.placer.in_placing_order(unplaced)
    for keep_rules in (True, False):
        layout = _depth_first(problem, start, unplaced, keep_rules)
        if layout is None:
            continue
        if problem.is_quadratic:
            return layout
        return _by_true_cost(problem, layout, unplaced, keep_rules)
    return None


def _depth_first(
    problem: Problem, start: Layout, unplaced: list[int], keep_rules: bool
) -> Layout | None:
    """Place the stations by branch and bound, cheapest opening first. None if nothing is found.

    The first complete layout is the greedy one.
    """
    layout = list(start)
    best = None
    best_cost = np.inf
    _, places = problem.space.size
    trials = len(unplaced) + MOST_TRIALS * SMALL_PROBLEM // max(SMALL_PROBLEM, places)

    def dearest_first(station: int) -> list[Opening]:
        return sorted(problem.placer.openings(tuple(layout), station, keep_rules), reverse=True)

    # For each depth: the cost of the stations above it, and the openings that are left to try.
    stack = [(0.0, dearest_first(unplaced[0]))]
    while stack and trials:
        cost_so_far, openings = stack[-1]
        depth = len(stack) - 1
        if not openings or cost_so_far + openings[-1].added_cost >= best_cost:
            layout[unplaced[depth]] = ()
            stack.pop()
            continue
        opening = openings.pop()
        layout[unplaced[depth]] = opening.place
        cost = cost_so_far + opening.added_cost
        trials -= 1
        if depth + 1 == len(unplaced):
            best, best_cost = tuple(layout), cost
        else:
            stack.append((cost, dearest_first(unplaced[depth + 1])))
    return best


def _by_true_cost(problem: Problem, layout: Layout, new: list[int], keep_rules: bool) -> Layout:
    """Improve the places of the `new` stations by costing whole layouts.

    All their combinations are tried if those are few. Otherwise the stations take turns.
    """

    def placed_anew(stations: list[int], most: int) -> list[Layout]:
        without = tuple(() if i in stations else place for i, place in enumerate(layout))
        return list(islice(_completions(problem, without, stations, keep_rules), most))

    stations, _ = problem.space.size
    most = MOST_COSTED * SMALL_PROBLEM // max(SMALL_PROBLEM, stations)
    combinations = placed_anew(new, most + 1)
    if len(combinations) <= most:
        return min([layout, *combinations], key=problem.cost)
    two_rounds = new * 2
    for station in two_rounds[:most]:
        trials = placed_anew([station], max(most // len(new), 1))
        layout = min([layout, *trials], key=problem.cost)
    return layout


def _completions(
    problem: Problem, layout: Layout, unplaced: list[int], keep_rules: bool
) -> Iterator[Layout]:
    """Yield every way to give the unplaced stations a place, with the cheapest openings first."""
    if not unplaced:
        yield layout
        return
    station, *rest = unplaced
    for opening in sorted(problem.placer.openings(layout, station, keep_rules)):
        extended = with_place(layout, station, opening.place)
        yield from _completions(problem, extended, rest, keep_rules)

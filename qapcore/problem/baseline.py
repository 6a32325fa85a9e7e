"""The "before" layout when some stations have no place yet: they take the best free ones while the rest stay."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from qapcore.problem.problem import Problem
from qapcore.search import Layout, Place

# Placements tried before the best so far is accepted. The first complete one is the greedy choice.
MOST_TRIALS = 3000
MOST_COSTED = 1500


def fill_gaps(problem: Problem) -> Layout | None:
    """Depth-first search, cheapest place first. Rules are kept where they can be. None if there is no room."""
    start = problem.with_new_copies()
    gaps = sorted((i for i, place in enumerate(start) if not place), key=lambda i: -problem.area[i])
    if not gaps:
        return start
    for keep_rules in (True, False):
        if layout := _search(problem, start, gaps, keep_rules):
            return (
                layout if problem.is_quadratic else _by_true_cost(problem, layout, gaps, keep_rules)
            )
    return None


def _by_true_cost(problem: Problem, layout: Layout, gaps: list[int], keep_rules: bool) -> Layout:
    """Where openings are only estimates: try the stations' places all together if they are few, else one by one."""

    def completions(part: Layout, waiting: list[int]) -> Iterator[Layout]:
        if not waiting:
            yield part
        for _, place in sorted(problem.openings(part, waiting[0], keep_rules)) if waiting else ():
            yield from completions(
                (*part[: waiting[0]], place, *part[waiting[0] + 1 :]), waiting[1:]
            )

    def tried(waiting: list[int], most: int) -> list[Layout]:
        return list(
            islice(
                completions(
                    tuple(() if i in waiting else own for i, own in enumerate(layout)), waiting
                ),
                most,
            )
        )

    most = MOST_COSTED * 20 // max(20, problem.size[0])
    if len(everything := tried(gaps, most + 1)) <= most:
        return min([layout, *everything], key=problem.cost)
    for station in (gaps * 2)[:most]:
        layout = min([layout, *tried([station], max(most // len(gaps), 1))], key=problem.cost)
    return layout


def _search(problem: Problem, start: Layout, gaps: list[int], keep_rules: bool) -> Layout | None:
    layout = list(start)
    best, best_cost = None, np.inf
    trials = len(gaps) + MOST_TRIALS * 20 // max(20, problem.size[1])

    def dearest_first(station: int) -> list[tuple[float, Place]]:
        return sorted(problem.openings(tuple(layout), station, keep_rules), reverse=True)

    open_options = [(0.0, dearest_first(gaps[0]))]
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
            open_options.append((so_far + added, dearest_first(gaps[depth + 1])))
    return best

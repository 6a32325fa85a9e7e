"""The "before" layout when some stations have no place yet: they take the best free ones while the rest stay."""

import numpy as np

from qapcore.models.problem import Problem
from qapcore.search import Layout, Place

# Placements tried before the best so far is accepted. The first complete one is the greedy choice.
MOST_TRIALS = 3000


def fill_gaps(problem: Problem) -> Layout | None:
    """Depth-first search, cheapest place first. Rules are kept where they can be. None if there is no room."""
    gaps = sorted((i for i, home in enumerate(problem.home) if not home), key=lambda i: -problem.area[i])
    if not gaps:
        return problem.home
    return _search(problem, gaps, keep_rules=True) or _search(problem, gaps, keep_rules=False)


def _search(problem: Problem, gaps: list[int], keep_rules: bool) -> Layout | None:
    layout = list(problem.home)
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

"""The rules that today's layout breaks, and the fewest moves that mend them."""

import math
from dataclasses import replace
from typing import NamedTuple

from qapcore.analysis.batch import effort_for
from qapcore.base import counted, listed
from qapcore.errors import InputError
from qapcore.problem import Problem, Result
from qapcore.search import Layout, Options
from qapcore.spaces import solve_problem, with_budget

SECONDS_TO_COUNT = 2.0
FEWEST_SECONDS = 0.3
MOST_BUDGETS_TRIED = 8
# These searches begin without a layout that keeps the rules, so they need more work than most short ones.
LEAST_EFFORT_SECONDS = 0.1


class Mending(NamedTuple):
    """`result` is the best layout found with those moves. `is_fewest` says that no fewer can do."""

    result: Result | None
    is_fewest: bool = False

    @property
    def sentence(self) -> str:
        if self.result is None:
            return "A short search found no moves that mend the rules that today's layout breaks. A full search may."
        problem, layout = self.result.problem, self.result.places
        moves = [
            f'"{problem.stations[i]}" from "{problem.named(problem.home[i])}" to "{problem.named(layout[i])}"'
            for i in problem.moved(layout)
        ]
        if not moves:
            return "Sliding stations along their rows mends the rules that today's layout breaks."
        does = "mend" if len(moves) != 1 else "mends"
        fewest = "no fewer can" if self.is_fewest else "no fewer were found"
        mends = f"{counted(len(moves), 'move')} {does} the rules that today's layout breaks"
        return f"{mends}, and {fewest}: {listed(moves, 8, '')}."


def broken_today(problem: Problem) -> list[str]:
    """A station that has no place yet breaks nothing."""
    return list(dict.fromkeys(problem.broken_rules(problem.home)))


def mending(
    problem: Problem, seconds: float | None = None, known: Layout | None = None
) -> Mending | None:
    """Look for the fewest moves that mend the broken rules. Returns None if no rule is broken.

    The move budget is set aside. `seconds` limits each search. `known` is a layout that was found already: if it keeps
    the rules, the answer never needs more moves than that layout.
    """
    if not broken_today(problem):
        return None
    free = replace(problem, max_moves=None)

    def best_with(moves: int, start: Layout | None = None) -> Result | None:
        options = Options(
            start=start,
            effort=max(effort_for(free), LEAST_EFFORT_SECONDS),
            time_limit=seconds,
            threads=1,
        )
        try:
            return solve_problem(with_budget(free, moves), options)
        except InputError:
            return None

    nearest = free.solver().nearest_layout(
        free, min(SECONDS_TO_COUNT, max(seconds or math.inf, FEWEST_SECONDS))
    )
    if nearest:
        return Mending(
            best_with(len(free.moved(nearest[0])), start=nearest[0]), is_fewest=nearest[1]
        )
    if known and free.violations(known):
        known = None
    fewest = 0 if problem.lines_up else 1
    too_many = min(len(free.moved(known)) if known else math.inf, MOST_BUDGETS_TRIED + 1)
    budgets = range(fewest, int(too_many)) if nearest is None else ()
    result = next(filter(None, map(best_with, budgets)), None)
    if result is None and known:
        result = best_with(len(free.moved(known)), start=known)
    return Mending(result, is_fewest=bool(result and result.moves == fewest))

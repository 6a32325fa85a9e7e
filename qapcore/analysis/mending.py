"""Find the rules that today's layout breaks, and the fewest moves that mend them."""

import math
from typing import NamedTuple

from qapcore.analysis.batch import effort_for
from qapcore.base import counted, listed
from qapcore.errors import InputError
from qapcore.problem import Problem, Result
from qapcore.search import Layout, Options
from qapcore.spaces.solving import solve_problem

# The time that a space's solver gets to find the nearest layout that keeps the rules.
MAX_NEAREST_LAYOUT_SECONDS = 2.0
MIN_NEAREST_LAYOUT_SECONDS = 0.3
MAX_BUDGET_TRIED = 8
# These searches begin without a layout that keeps the rules, so they need more work than most
# short ones.
MIN_EFFORT_SECONDS = 0.1
MAX_MOVES_LISTED = 8


class Mending(NamedTuple):
    """The fewest moves that were found to mend the rules that today's layout breaks.

    `result` is the best layout found with that many moves, or None if no layout was found.
    `is_fewest` says that fewer moves certainly cannot mend the rules.
    """

    result: Result | None
    is_fewest: bool = False

    @property
    def sentence(self) -> str:
        """Return a sentence that lists the moves, or says that none were found."""
        if self.result is None:
            return (
                "A short search found no moves that mend the rules that today's layout breaks. "
                "A full search may."
            )
        problem = self.result.problem
        layout = self.result.places
        moves = []
        for station in problem.moved(layout):
            start = problem.space.describe(problem.home[station])
            end = problem.space.describe(layout[station])
            moves.append(f'"{problem.stations[station]}" from "{start}" to "{end}"')
        if not moves:
            return "Sliding stations along their rows mends the rules that today's layout breaks."
        verb = "mends" if len(moves) == 1 else "mend"
        fewest = "no fewer can" if self.is_fewest else "no fewer were found"
        return (
            f"{counted(len(moves), 'move')} {verb} the rules that today's layout breaks, "
            f"and {fewest}: {listed(moves, MAX_MOVES_LISTED, quote='')}."
        )


def broken_today(problem: Problem) -> list[str]:
    """Return the wording of each rule that today's layout breaks, without repeats.

    A station that has no place yet breaks nothing.
    """
    return list(dict.fromkeys(problem.space.broken_rules(problem.home)))


def mending(
    problem: Problem, seconds: float | None = None, known: Layout | None = None
) -> Mending | None:
    """Look for the fewest moves that mend the broken rules, or return None if none is broken.

    The move budget is set aside. `seconds` limits each search. `known` is a layout that was found
    already: if it keeps the rules, the answer never needs more moves than that layout.
    """
    if not broken_today(problem):
        return None
    unlimited = problem.with_max_moves(None)
    solver_seconds = MAX_NEAREST_LAYOUT_SECONDS
    if seconds:
        solver_seconds = min(solver_seconds, max(seconds, MIN_NEAREST_LAYOUT_SECONDS))
    nearest = unlimited.space.solver().nearest_layout(unlimited, solver_seconds)
    if nearest:
        layout, is_fewest = nearest
        moves = len(unlimited.moved(layout))
        return Mending(_best_within(unlimited, moves, seconds, start=layout), is_fewest)

    if known and unlimited.violations(known):
        known = None
    fewest_possible = min(problem.space.moves_in_smallest_change, 1)
    result = None
    # None means that the solver did not try. False means that it tried in vain.
    if nearest is None:
        known_moves = len(unlimited.moved(known)) if known else math.inf
        for moves in range(fewest_possible, MAX_BUDGET_TRIED + 1):
            if result is not None or moves >= known_moves:
                break
            result = _best_within(unlimited, moves, seconds)
    if result is None and known:
        result = _best_within(unlimited, len(unlimited.moved(known)), seconds, start=known)
    return Mending(result, is_fewest=result is not None and result.moves == fewest_possible)


def _best_within(
    problem: Problem, moves: int, seconds: float | None, start: Layout | None = None
) -> Result | None:
    """Make a short search with at most `moves` moves. Returns None if it finds no layout."""
    effort = max(effort_for(problem), MIN_EFFORT_SECONDS)
    options = Options(start=start, effort=effort, time_limit=seconds, threads=1)
    try:
        return solve_problem(problem.with_max_moves(moves), options)
    except InputError:
        return None

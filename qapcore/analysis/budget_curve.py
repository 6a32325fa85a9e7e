"""The budget curve: the best layout for each limit on the number of stations moved.

A curve is a dictionary from a move budget to the best result within that budget.
"""

from dataclasses import replace

import numpy as np

from qapcore.analysis.batch import Batch, effort_for
from qapcore.base import proves
from qapcore.errors import InputError
from qapcore.problem import Problem, Result
from qapcore.search import Options

# With up to this many stations that can move, the curve has a point for every budget.
MAX_MOVES_FOR_FULL_CURVE = 24
# A larger problem gets these low budgets, and then some that are spaced geometrically.
LOW_BUDGETS = (0, 2, 3, 4, 5, 6, 8)
FIRST_SPACED_BUDGET = 10
SPACED_BUDGET_COUNT = 10
# Budgets up to this allow few layouts, so their searches get a share of the usual effort.
MAX_EASY_BUDGET = 2
EASY_EFFORT_SHARE = 0.25


def _curve_budgets(problem: Problem) -> list[int]:
    """Return the move budgets that the curve has points for, in rising order.

    A small problem gets every budget. For a large one the low budgets, where the curve bends, lie
    closest together.
    """
    most_moves = problem.space.most_moves
    if most_moves <= MAX_MOVES_FOR_FULL_CURVE:
        return list(range(most_moves + 1))
    spaced = np.geomspace(FIRST_SPACED_BUDGET, most_moves, SPACED_BUDGET_COUNT)
    budgets = {*LOW_BUDGETS, budget_of(problem)}
    budgets.update(np.rint(spaced).astype(int).tolist())
    if problem.space.moves_in_smallest_change <= 1:
        budgets.add(1)
    return sorted(budgets)


def budget_curve(
    problem: Problem, batch: Batch, known: Result | None = None, seed: int = 0
) -> dict[int, Result]:
    """Search for the best layout within each move budget, and return the results by budget.

    `known` is an earlier result for this problem, which competes with the new ones. A budget is
    left out if no layout within it was found that keeps the rules. Raises InputError if there is
    no current layout, or if the searches fail and there is no result at all.
    """
    if problem.current is None:
        raise InputError(
            "A budget of moves needs a current layout. "
            "Say where each station is, in the Stations sheet."
        )
    problems = {moves: problem.with_max_moves(moves) for moves in _curve_budgets(problem)}
    tasks = []
    # Easy budgets go last, to fill the gaps between the cores.
    for moves in sorted(problems, reverse=True):
        effort = effort_for(problem)
        if moves <= MAX_EASY_BUDGET:
            effort *= EASY_EFFORT_SHARE
        tasks.append((problems[moves], Options(seed=seed, effort=effort)))
    outcomes = batch.solve(tasks)
    results = [outcome for outcome in (known, *outcomes) if isinstance(outcome, Result)]
    if not results and isinstance(outcomes[0], InputError):
        raise outcomes[0]
    return _best_for_each_budget(problems, results)


def budget_of(problem: Problem) -> int:
    """Return the problem's move budget or, without one, the number of stations that can move."""
    return problem.space.most_moves if problem.budget is None else problem.budget


def curve_with_result(points: dict[int, Result], result: Result) -> dict[int, Result]:
    """Return the curve `points` with a new result used wherever that result is better.

    The curve also gains a point for the result's budget, if it had none.
    """
    budgets = sorted({*points, budget_of(result.problem)})
    problems = {moves: result.problem.with_max_moves(moves) for moves in budgets}
    return _best_for_each_budget(problems, [result, *points.values()])


def _best_for_each_budget(problems: dict[int, Problem], results: list[Result]) -> dict[int, Result]:
    """Return the curve that gives each budget the cheapest of the results that is feasible there.

    `problems` has the problem for each budget. Of costs that agree to 12 digits, the one with the
    fewest moves wins. A budget for which no result is feasible is left out.
    """
    ranked = sorted(results, key=lambda result: (float(f"{result.cost:.12g}"), result.moves))
    points = {}
    for budget, problem in problems.items():
        for result in ranked:
            if (result.moves or 0) <= budget and not problem.violations(result.places):
                points[budget] = _as_point(result, problem, budget, results)
                break
    return points


def _as_point(best: Result, problem: Problem, budget: int, results: list[Result]) -> Result:
    """Restate `best` as a result of `problem`, which is limited to `budget` moves.

    The point gets the highest of the lower bounds in `results` that hold for this budget.
    """
    # A bound for a larger budget holds for every smaller one.
    bounds = [
        result.lower_bound
        for result in results
        if result.problem.budget is None or result.problem.budget >= budget
    ]
    bound = min(max(bounds, default=problem.least_cost), best.cost)
    if best.problem.budget != problem.budget:
        # The alternatives and the counts of searches belong to the other budget.
        best = replace(best, others=(), searches=0, searches_at_cost=0)
    return replace(
        best, problem=problem, lower_bound=bound, proven_optimal=proves(bound, best.cost)
    )

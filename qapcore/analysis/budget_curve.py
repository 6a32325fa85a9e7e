"""The best saving for each number of stations moved."""

from dataclasses import replace

import numpy as np

from qapcore.analysis.batch import Batch, effort_for
from qapcore.base import proves
from qapcore.errors import InputError
from qapcore.problem import Problem, Result
from qapcore.search import Options
from qapcore.spaces import with_budget

EVERY_NUMBER_UP_TO = 24
POINTS_BEYOND = 10


def budgets(problem: Problem) -> list[int]:
    """Every number for a small project. For a large one, the low numbers, where the curve bends, lie closest."""
    most = problem.most_moves
    if most <= EVERY_NUMBER_UP_TO:
        return list(range(most + 1))
    spaced = np.rint(np.geomspace(10, most, POINTS_BEYOND)).astype(int).tolist()
    return sorted(
        {
            0,
            *[1] * (problem.lines_up or problem.takes_shape),
            2,
            3,
            4,
            5,
            6,
            8,
            *spaced,
            budget_of(problem),
        }
    )


def budget_curve(
    problem: Problem, batch: Batch, known: Result | None = None, seed: int = 0
) -> dict[int, Result]:
    """Budgets that the rules leave no layout for are left out. `known` is a result for this problem, to build on."""
    if problem.current is None:
        raise InputError(
            "A budget of moves needs a current layout. Say where each station is, in the Stations sheet."
        )
    problems = {moves: with_budget(problem, moves) for moves in budgets(problem)}
    effort = effort_for(problem)
    # Cheap budgets go last, to fill the gaps between the cores.
    order = sorted(problems, reverse=True)
    tasks = [
        (problems[moves], Options(seed=seed, effort=effort / (1 if moves > 2 else 4)))
        for moves in order
    ]
    outcomes = batch.solve(tasks)
    found = [outcome for outcome in (known, *outcomes) if isinstance(outcome, Result)]
    if not found and isinstance(outcomes[0], InputError):
        raise outcomes[0]
    return _best_for_each(problems, found)


def budget_of(problem: Problem) -> int:
    """The problem's own point on its curve."""
    return problem.most_moves if problem.budget is None else problem.budget


def improved(points: dict[int, Result], result: Result) -> dict[int, Result]:
    """The curve with what one more result adds to it."""
    problems = {
        moves: with_budget(result.problem, moves)
        for moves in sorted({*points, budget_of(result.problem)})
    }
    return _best_for_each(problems, [result, *points.values()])


def _best_for_each(problems: dict[int, Problem], found: list[Result]) -> dict[int, Result]:
    ranked = sorted(found, key=lambda result: (float(f"{result.cost:.12g}"), result.moves))
    points = {}
    for moves, limited in problems.items():
        fitting = (
            one
            for one in ranked
            if (one.moves or 0) <= moves and not limited.violations(one.places)
        )
        if best := next(fitting, None):
            # A bound for a larger budget holds for every smaller one.
            bounds = [
                one.lower_bound
                for one in found
                if one.problem.budget is None or one.problem.budget >= moves
            ]
            bound = min(max(bounds, default=limited.least_cost), best.cost)
            if best.problem.budget != limited.budget:
                best = replace(best, others=(), searches=0, searches_at_cost=0)
            points[moves] = replace(
                best, problem=limited, lower_bound=bound, proven_optimal=proves(bound, best.cost)
            )
    return points

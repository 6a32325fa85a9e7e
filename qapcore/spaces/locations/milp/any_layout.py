"""Is there any feasible layout at all, and how few moves reach one?"""

from typing import Any

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from qapcore.base import Array
from qapcore.search import Layout
from qapcore.spaces.locations.milp.model import constraints, from_x, moved
from qapcore.spaces.locations.milp.program import Program
from qapcore.spaces.locations.model import LocationsProblem

OPTIMAL, INFEASIBLE = 0, 2


def _solved(program: Program, cost: Array, seconds: float) -> Any:
    rows = LinearConstraint(program.matrix(), program.row_low, program.row_high)
    bounds, options = Bounds(program.low, program.high), {"time_limit": seconds}
    return milp(cost, constraints=rows, integrality=program.whole, bounds=bounds, options=options)


def any_layout(problem: LocationsProblem, seconds: float) -> Layout | bool | None:
    """A layout; False if it is proven that there is none; None if the time ran out."""
    program, _ = constraints(problem)
    answer = _solved(program, np.zeros(len(program.cost)), seconds)
    if answer.x is not None:
        return from_x(problem, answer.x)
    return False if answer.status == INFEASIBLE else None


def fewest_moves(problem: LocationsProblem, seconds: float) -> tuple[Layout, bool] | None:
    """The layout with the fewest moves, if one is found, and whether it is proven that none has fewer."""
    program, x = constraints(problem)
    moves = moved(problem, program, x, np.flatnonzero(list(map(bool, problem.home))), "mending")
    answer = _solved(program, np.isin(np.arange(len(program.cost)), moves).astype(float), seconds)
    return None if answer.x is None else (from_x(problem, answer.x), answer.status == OPTIMAL)

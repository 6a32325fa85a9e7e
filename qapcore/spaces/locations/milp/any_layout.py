"""Integer programs that ignore the cost: whether any layout exists, and how few moves reach one."""

from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from qapcore.base import Array
from qapcore.search import Layout
from qapcore.spaces.locations.milp.formulation import formulate, layout_from_solution
from qapcore.spaces.locations.milp.program import MixedIntegerProgram
from qapcore.spaces.locations.model import LocationsProblem

# Values of `status` in the result of `scipy.optimize.milp`.
STATUS_OPTIMAL = 0
STATUS_INFEASIBLE = 2


class FeasibilityAnswer(NamedTuple):
    """Whether a problem has a layout. If the time ran out, there is no layout and no proof."""

    layout: Layout | None
    is_proven_infeasible: bool


def any_layout(problem: LocationsProblem, seconds: float) -> FeasibilityAnswer:
    """Look for any feasible layout, or for a proof that there is none, for so many seconds."""
    program = formulate(problem).program
    result = _minimise(program, np.zeros(len(program.cost)), seconds)
    if result.x is None:
        return FeasibilityAnswer(None, is_proven_infeasible=result.status == STATUS_INFEASIBLE)
    return FeasibilityAnswer(layout_from_solution(problem, result.x), is_proven_infeasible=False)


def fewest_moves(problem: LocationsProblem, seconds: float) -> tuple[Layout, bool] | None:
    """Look for the feasible layout that moves the fewest stations, for so many seconds.

    Returns the layout and whether it is proven that none has fewer moves, or None without a layout.
    """
    formulation = formulate(problem)
    moves = formulation.add_move_variables("mending", formulation.stations_with_homes())
    objective = np.zeros(len(formulation.program.cost))
    objective[moves] = 1
    result = _minimise(formulation.program, objective, seconds)
    if result.x is None:
        return None
    return layout_from_solution(problem, result.x), result.status == STATUS_OPTIMAL


def _minimise(program: MixedIntegerProgram, objective: Array, seconds: float) -> Any:
    """Solve a program with `objective` in place of its cost, and return SciPy's result."""
    return milp(
        objective,
        constraints=LinearConstraint(program.matrix(), program.row_low, program.row_high),
        integrality=program.is_integer,
        bounds=Bounds(program.low, program.high),
        options={"time_limit": seconds},
    )

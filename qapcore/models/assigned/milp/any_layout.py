"""Is there any feasible layout at all?"""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from qapcore.models.assigned.milp.model import constraints, from_x
from qapcore.models.assigned.problem import Assignment
from qapcore.search import Layout

INFEASIBLE = 2


def any_layout(problem: Assignment, seconds: float) -> Layout | bool | None:
    """A layout; False if it is proven that there is none; None if the time ran out."""
    program, _ = constraints(problem)
    rows = LinearConstraint(program.matrix(), program.row_low, program.row_high)
    bounds, options = Bounds(program.low, program.high), {"time_limit": seconds}
    no_cost = np.zeros(len(program.cost))
    answer = milp(no_cost, constraints=rows, integrality=program.whole, bounds=bounds, options=options)
    if answer.x is not None:
        return from_x(problem, answer.x)
    return False if answer.status == INFEASIBLE else None

"""What the lower bounds of all spaces have in common."""

from collections.abc import Callable
from typing import Any

import numpy as np

from qapcore.problem.problem import Problem

Bound = Callable[[Problem[Any]], float]


def allowing_repulsion(bound: Bound) -> Bound:
    """Extend a lower bound that needs pairwise weights of 0 or more to negative ones.

    The given bound sees only the pairs that attract. The others count as far apart as can be.
    """

    def extended(problem: Problem[Any]) -> float:
        if not problem.repels:
            return bound(problem)
        attraction = problem.with_forms(pairwise=np.maximum(problem.flow, 0))
        return float(bound(attraction) + problem.least_cost)

    return extended

"""The adaptive penalty that lets a search pass through infeasible layouts.

A search minimises its cost plus, for each constraint, a weight times the amount of violation. The
weight rises while the constraint is violated and falls while it is satisfied, which keeps the
search near the border of the feasible layouts. The kernel's side is in `kernels/penalty.py`. This
module loads numba, so the package does not export it.
"""

from dataclasses import dataclass

import numpy as np

from qapcore.base import Array
from qapcore.search.kernels.penalty import PENALTY


@dataclass(frozen=True)
class PenaltyParams:
    """How the penalty weight of one constraint starts and adapts.

    A weight is the cost of one unit of violation. The three weights here are multiples of a scale
    that the search takes from its problem, and gives to `new_penalties`.

    Attributes:
        initial_weight: The weight at the start of a run.
        min_weight: The weight never falls below this.
        max_weight: The weight never rises above this.
        increase_rate: The share by which an update raises the weight of a violated constraint.
        decrease_rate: The share by which an update lowers the weight of a satisfied constraint.
        update_interval: The number of steps from one update to the next.
        is_randomised: Whether each update uses a random part of its rate, as a tabu search may.
    """

    initial_weight: float
    min_weight: float
    max_weight: float
    increase_rate: float
    decrease_rate: float
    update_interval: int = 1
    is_randomised: bool = False


def new_penalties(*constraints: tuple[PenaltyParams, float]) -> Array:
    """Return the penalties for one run: an array with a `PENALTY` record for each constraint.

    Each constraint is given as its parameters and the scale of its weights.
    """
    records = [
        (
            params.initial_weight * scale,
            params.min_weight * scale,
            params.max_weight * scale,
            params.increase_rate,
            params.decrease_rate,
            params.update_interval,
            params.update_interval,
            params.is_randomised,
        )
        for params, scale in constraints
    ]
    return np.array(records, dtype=PENALTY)

"""The update of an adaptive penalty weight, for every kernel that passes infeasible layouts."""

from typing import Any

import numpy as np

from qapcore.base import Array
from qapcore.search.kernels.jit import helper
from qapcore.search.kernels.random_numbers import uniform

# The state of one constraint's penalty. `PenaltyParams` describes the fields that never change.
# A kernel takes an array of these records, and reads a weight as `penalties[constraint].weight`.
PENALTY = np.dtype(
    [
        ("weight", np.float64),  # what one unit of violation costs now
        ("min_weight", np.float64),
        ("max_weight", np.float64),
        ("increase_rate", np.float64),
        ("decrease_rate", np.float64),
        ("update_interval", np.int64),
        ("steps_until_update", np.int64),
        ("is_randomised", np.bool_),
    ],
    align=True,
)


@helper
def adapt_penalty(penalty: Any, is_violated: bool, seed: Array) -> None:
    """Count one step of a search, and update the weight of a `PENALTY` record if that is due.

    The weight rises if its constraint is violated now, and otherwise falls. A randomised update
    multiplies or divides by 1 plus a uniform part of the rate. Only that draws from `seed`.
    """
    penalty.steps_until_update -= 1
    if penalty.steps_until_update > 0:
        return
    penalty.steps_until_update = penalty.update_interval
    if penalty.is_randomised:
        part = uniform(seed)
        increase = 1 + penalty.increase_rate * part
        decrease = 1 / (1 + penalty.decrease_rate * part)
    else:
        increase = 1 + penalty.increase_rate
        decrease = 1 - penalty.decrease_rate
    weight = penalty.weight * (increase if is_violated else decrease)
    penalty.weight = min(max(weight, penalty.min_weight), penalty.max_weight)

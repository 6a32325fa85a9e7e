"""Geometric cooling and the Metropolis acceptance rule, for every simulated annealing kernel.

The rule (Metropolis and others, 1953) accepts a move that raises the cost by d with probability
exp(-d / T) at the temperature T. Equivalently, it accepts any move that raises the cost by less
than a threshold, which is T times an exponential random number. A kernel that knows the threshold
beforehand can give up on a bad move before it has costed all of it.
"""

import math
from typing import NamedTuple

from qapcore.base import Array
from qapcore.search.kernels.jit import helper
from qapcore.search.kernels.random_numbers import uniform


class CoolingSchedule(NamedTuple):
    """The state of a geometric cooling, which lasts from one call of a kernel to the next."""

    temperature: Array  # the current temperature, in an array of one so that a kernel can change it
    factor: float  # each step multiplies the temperature by this


@helper
def cool(schedule: CoolingSchedule) -> float:
    """Lower the temperature by one step, and return the new temperature."""
    schedule.temperature[0] *= schedule.factor
    return float(schedule.temperature[0])


@helper
def acceptance_threshold(temperature: float, exponential_draw: float) -> float:
    """Return the rise in cost up to which a move is accepted, for a given random draw.

    The draw is from the exponential distribution with mean 1. A kernel whose moves are cheaper
    than a logarithm takes it from a table.
    """
    return temperature * exponential_draw


@helper
def draw_acceptance_threshold(temperature: float, seed: Array) -> float:
    """Draw the rise in cost up to which the next move is accepted."""
    return acceptance_threshold(temperature, -math.log(1 - uniform(seed)))


@helper
def is_accepted(cost_rise: float, temperature: float, seed: Array) -> bool:
    """Say whether to accept a move. A random number is drawn only if the move raises the cost."""
    if cost_rise > 0:
        return cost_rise <= acceptance_threshold(temperature, -math.log(uniform(seed)))
    return True

"""How far HiGHS's figures can be believed. Its tolerances are absolute, so one huge coefficient drowns the rest."""

import math

from qapcore.base import Array
from qapcore.spaces.locations.milp.program import Program
from qapcore.spaces.locations.model import LocationsProblem

# The objective is scaled to this largest coefficient.
LARGEST_COST = 1e4
# Ten times what HiGHS lets a reduced cost be off by, and what it is told to let a row be off by.
COST_TOLERANCE, ROW_TOLERANCE = 1e-6, 1e-8
# How far HiGHS's figures may be off as a share of themselves, however even the coefficients.
TOLERANCE = 1e-6
# Where layouts can differ by less than the doubt, a proof needs the smallest term to stand this far above it.
MARGIN = 10


def doubt(program: Program) -> float:
    """The difference in cost that HiGHS may overlook."""
    return float(
        COST_TOLERANCE * program.cost.max() / LARGEST_COST + ROW_TOLERANCE * program.largest_in_rows
    )


def _small(values: Array) -> float:
    return float(values[values > 0].min(initial=math.inf))


def resolves(problem: LocationsProblem, doubt: float, cost: float) -> bool:
    """Is an optimum of this cost, found with this doubt, a proof?"""
    if 2 * doubt < problem.grain:
        return True
    trip = problem.cost_per_distance * _small(problem.flow) * _small(problem.space.distance)
    # What a station pays everywhere tells no layouts apart.
    placed = _small(problem.placement - problem.placement.min(axis=1, keepdims=True))
    smallest = min(
        (step for step in (trip, placed, problem.space.zone_cost) if step > 0), default=math.inf
    )
    return MARGIN * doubt <= smallest and doubt <= TOLERANCE * cost

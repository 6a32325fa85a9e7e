"""How far HiGHS's figures can be believed.

Its tolerances are absolute, so one huge coefficient drowns the rest.
"""

import math

from qapcore.base import Array
from qapcore.spaces.locations.milp.program import MixedIntegerProgram
from qapcore.spaces.locations.model import LocationsProblem

# The objective is scaled so that this is its largest coefficient.
LARGEST_SCALED_COST = 1e4
# Ten times what HiGHS lets a reduced cost be off by.
COST_TOLERANCE = 1e-6
# What HiGHS is told to let a row be off by.
ROW_TOLERANCE = 1e-8
# How far HiGHS's figures may be off as a share of themselves, however even the coefficients.
RELATIVE_TOLERANCE = 1e-6
# Where layouts can differ by less than the error, a proof needs the smallest term of the cost to
# be this many times the error.
SAFETY_FACTOR = 10


def cost_error(program: MixedIntegerProgram) -> float:
    """Return the largest difference in cost that HiGHS may overlook in a program."""
    from_objective = COST_TOLERANCE * program.cost.max() / LARGEST_SCALED_COST
    from_rows = ROW_TOLERANCE * program.largest_cost_in_rows
    return float(from_objective + from_rows)


def is_proof(problem: LocationsProblem, error: float, cost: float) -> bool:
    """Say whether HiGHS's optimum of this `cost` is a proof, if costs may be off by `error`."""
    if 2 * error < problem.grain:
        return True
    is_small_against_terms = SAFETY_FACTOR * error <= _smallest_term(problem)
    return is_small_against_terms and error <= RELATIVE_TOLERANCE * cost


def _smallest_term(problem: LocationsProblem) -> float:
    """Return the least positive cost of a trip, a placement or a zone, or infinity without one."""
    space, placement = problem.space, problem.placement
    trip = (
        problem.cost_per_distance * _least_positive(problem.flow) * _least_positive(space.distance)
    )
    # What a station pays everywhere tells no layouts apart.
    extra_placement = _least_positive(placement - placement.min(axis=1, keepdims=True))
    terms = (trip, extra_placement, space.zone_cost)
    return min((term for term in terms if term > 0), default=math.inf)


def _least_positive(values: Array) -> float:
    """Return the least value above 0, or infinity if there is none."""
    return float(values[values > 0].min(initial=math.inf))

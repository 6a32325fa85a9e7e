"""Arrays, and how near two numbers must be to count as equal."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

Array = np.ndarray[Any, Any]
# Whole numbers below this are exact as floats.
EXACT_IN_FLOAT = 2.0**52
# The relative tolerance for fitting: areas of 0.1 and 0.2 must fit a capacity of 0.3, and likewise
# for distances in rules.
SLACK = 1e-9
# Two sums of the same costs differ by no more than this share.
ROUNDING = 1e-13

_MAX_GRAIN_DECIMALS = 6
_GRAIN_SAMPLE_SIZE = 997
_WHOLE_NUMBER_TOLERANCE = 1e-15  # relative


def proves(bound: float, cost: float) -> bool:
    """Say whether a lower bound proves that no layout costs less than `cost`, but for rounding."""
    return bound >= cost * (1 - math.copysign(ROUNDING, cost))


def grain(values: Array) -> Fraction | None:
    """Return the greatest common divisor of the values, as a number of up to six decimals.

    Returns 0 if all values are zero, and None if no such number divides them all.
    """
    values = np.ravel(values)
    if not values.any():
        return Fraction(0)
    # A sample rules out too few decimals at little cost.
    sample = values[:: max(1, len(values) // _GRAIN_SAMPLE_SIZE)]
    for decimals in range(_MAX_GRAIN_DECIMALS + 1):
        if _as_whole_numbers(sample * 10.0**decimals) is None:
            continue
        whole = _as_whole_numbers(values * 10.0**decimals)
        if whole is not None:
            return Fraction(int(np.gcd.reduce(whole)), 10**decimals)
    return None


def _as_whole_numbers(values: Array) -> Array | None:
    """Return the values as integers, or None if any has a fraction or is too large to be exact."""
    whole = np.rint(values)
    if np.abs(whole).max() >= EXACT_IN_FLOAT:
        return None
    if (np.abs(values - whole) > _WHOLE_NUMBER_TOLERANCE * np.abs(whole)).any():
        return None
    return np.asarray(whole.astype(np.int64))


def averaging_matrix(groups: Array, members: Array, shape: tuple[int, int]) -> Any:
    """Return a sparse matrix that turns the members' values into each group's mean.

    Member `members[i]` belongs to group `groups[i]`. `shape` is the number of groups, then the
    number of members.
    """
    from scipy import sparse

    weights = 1 / np.bincount(groups)[groups]
    return sparse.csr_array((weights, (groups, members)), shape=shape)

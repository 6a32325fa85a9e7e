"""Arrays, and how near two numbers must be to count as equal."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

Array = np.ndarray[Any, Any]
EXACT_IN_FLOAT = 2.0**52
# Areas such as 0.1 + 0.2 must fit a capacity of 0.3, and likewise for distances in rules.
SLACK = 1e-9
# Two sums of the same costs differ by no more than this share.
ROUNDING = 1e-13


def proves(bound: float, cost: float) -> bool:
    """Does the bound leave no room for a cheaper layout?"""
    return bound >= cost * (1 - math.copysign(ROUNDING, cost))


def grain(values: Array) -> Fraction | None:
    """The largest number of up to six decimals that divides every value: 0 if all are zero, None if there is none."""
    values = np.ravel(values)
    if not values.any():
        return Fraction(0)
    for decimals in range(7):
        for part in (values[:: max(1, len(values) // 997)], values):
            scaled = part * 10.0**decimals
            whole = np.rint(scaled)
            if (
                np.abs(whole).max() >= EXACT_IN_FLOAT
                or (np.abs(scaled - whole) > 1e-15 * np.abs(whole)).any()
            ):
                break
        else:
            return Fraction(int(np.gcd.reduce(whole.astype(np.int64))), 10**decimals)
    return None


def averaging(groups: Array, members: Array, shape: tuple[int, int]) -> Any:
    """A sparse matrix that gives each group the mean of its members."""
    from scipy import sparse

    return sparse.csr_array((1 / np.bincount(groups)[groups], (groups, members)), shape=shape)

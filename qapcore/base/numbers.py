"""Arrays, and how near two numbers must be to count as equal."""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
# Areas such as 0.1 + 0.2 must fit a capacity of 0.3, and likewise for distances in rules.
SLACK = 1e-9
# Two sums of the same costs differ by no more than this share.
ROUNDING = 1e-13


def proves(bound: float, cost: float) -> bool:
    """Does the bound leave no room for a cheaper layout?"""
    return bound >= cost * (1 - ROUNDING)

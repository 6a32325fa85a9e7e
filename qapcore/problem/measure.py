"""What a problem's cost stands for."""

from enum import StrEnum


class Measure(StrEnum):
    """The meaning of a cost, from the plainest to the most abstract. The values are headings."""

    # Trips × distance, in the distance unit.
    WALKING = "Walking"
    # Priced walking plus other costs.
    COST = "Cost"
    # A figure that only ranks layouts.
    SCORE = "Score"

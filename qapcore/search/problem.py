"""All that a search knows of a problem."""

from enum import StrEnum
from typing import Any

# Where one station stands, in its model's own terms: locations, or a row and a position. Empty if it has no place.
Place = tuple[Any, ...]
Layout = tuple[Place, ...]


class Limit(StrEnum):
    """What not every method can keep."""

    FIXED = "fixed stations"
    PLACES = "only at and never at rules"
    PAIRS = "within and apart rules"
    BUDGET = "a move budget"

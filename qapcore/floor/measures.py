"""How a walk is measured."""

from enum import StrEnum
from typing import NamedTuple


class Metric(StrEnum):
    RECTILINEAR = "rectilinear"
    STRAIGHT = "straight"

    @property
    def wording(self) -> str:
        return "in straight lines" if self == Metric.STRAIGHT else "along right angles"


class Measures(NamedTuple):
    """The settings of the same names."""

    metric: Metric
    cell_size: float | None
    floor_height: float | None
    floor_change_factor: float

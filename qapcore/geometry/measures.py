"""How a walk is measured."""

from enum import StrEnum
from typing import NamedTuple

from qapcore.geometry.drawn import link_length


class Metric(StrEnum):
    RECTILINEAR = "rectilinear"
    STRAIGHT = "straight"

    @property
    def wording(self) -> str:
        return "in straight lines" if self == Metric.STRAIGHT else "along right angles"


class MeasureFrom(StrEnum):
    CENTRE = "centre"
    EDGE = "edge"

    @property
    def wording(self) -> str:
        return "from middle to middle" if self == MeasureFrom.CENTRE else "from edge to edge"


class Measures(NamedTuple):
    """The settings of the same names."""

    metric: Metric
    cell_size: float | None
    floor_height: float | None
    floor_change_factor: float
    measure_from: MeasureFrom

    def climb(self, stairs: str) -> float:
        """What one floor counts for, on the stairs or lift of this name."""
        stated = link_length(stairs)
        return self.floor_change_factor * ((self.floor_height or 0.0) if stated is None else stated)

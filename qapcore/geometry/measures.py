"""The settings that say how a walk is measured."""

from enum import StrEnum
from typing import NamedTuple

from qapcore.geometry.drawn import link_length


class Metric(StrEnum):
    """Whether people walk only along the axes, or in any direction."""

    RECTILINEAR = "rectilinear"
    STRAIGHT = "straight"

    @property
    def wording(self) -> str:
        """The metric as a phrase for a sentence."""
        return "in straight lines" if self == Metric.STRAIGHT else "along right angles"


class MeasureFrom(StrEnum):
    """Whether a walk starts and ends at the middles of locations, or at their edges."""

    CENTRE = "centre"
    EDGE = "edge"

    @property
    def wording(self) -> str:
        """The choice as a phrase for a sentence."""
        return "from middle to middle" if self == MeasureFrom.CENTRE else "from edge to edge"


class Measures(NamedTuple):
    """The project's settings that distances depend on.

    `cell_size` is the side of a drawn floor's cell, or None if it is not set.
    `floor_height` is the height of one storey, or None if it is not set.
    `floor_change_factor` is how many units of level walking one unit of height counts for.
    """

    metric: Metric
    cell_size: float | None
    floor_height: float | None
    floor_change_factor: float
    measure_from: MeasureFrom

    def climb(self, stairs: str) -> float:
        """Return the distance that one storey counts for, on the stairs or lift of this name.

        A height in the name, as in "Lift: 8", takes the place of the floor height.
        """
        height = link_length(stairs)
        if height is None:
            height = self.floor_height or 0.0
        return self.floor_change_factor * height

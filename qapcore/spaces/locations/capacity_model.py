"""What the two models have in common in which areas are shared out over capacities."""

from collections.abc import Sequence

import numpy as np

from qapcore.base import Array, units
from qapcore.project import Project, Size
from qapcore.spaces.locations.crowding import overfilling_stations
from qapcore.spaces.locations.fit import require_areas
from qapcore.spaces.locations.model import LocationsModel


class CapacityModel(LocationsModel):
    """Locations that each hold a Capacity, and stations that each need an Area."""

    @classmethod
    def areas_and_capacities(
        cls, project: Project, needs: Sequence[Size], offers: Sequence[Size]
    ) -> tuple[Array, Array]:
        """Return the given areas and capacities. Raises InputError if any is missing."""
        require_areas(project, offers, cls.name)
        areas = np.array([size.area for size in needs], dtype=float)
        return areas, np.array([size.area for size in offers], dtype=float)

    def lenient_capacity(self, tolerance: float) -> Array:
        """Return the capacities with a relative allowance for rounding in sums of areas."""
        return self.capacity * (1 + tolerance)

    def crowded_stations(self, allowed: Array) -> list[int]:
        """List stations that together need more area than their `allowed` locations hold."""
        return overfilling_stations(allowed, self.least_area, self.capacity)

    def notes_on_choice(self, project: Project) -> list[str]:
        """Say that the capacities chose the model, unless the user did."""
        if project.settings.model is not None:
            return []
        return [f"Locations have a Capacity, so this is assumed: {self.summary.lower()}"]

    def describe_size(self, station: int) -> str:
        """Word a station's area."""
        return f"area {units.number(self.area[station])}"

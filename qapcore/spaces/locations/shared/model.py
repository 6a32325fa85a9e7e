"""The model `shared`: the generalised quadratic assignment problem."""

import math
from collections.abc import Iterator, Set
from functools import cached_property
from typing import Self

import numpy as np

from qapcore.base import SLACK, Array, number
from qapcore.problem.claims import Claims
from qapcore.problem.plan import Room
from qapcore.search import Layout, Place, Solver
from qapcore.spaces.locations.capacity_model import CapacityModel
from qapcore.spaces.locations.milp.formulation import SharedFormulation
from qapcore.spaces.locations.places import as_places
from qapcore.spaces.locations.plan import LocationsPlan
from qapcore.spaces.locations.search_profile import BoundKind, SearchProfile


class SharedModel(CapacityModel):
    """Each station takes one location, which holds as many as its capacity allows."""

    name = "shared"
    summary = "Stations share a location, up to its capacity."
    most_stations_per_location = math.inf
    formulation = SharedFormulation
    search_profile = SearchProfile(
        patience_factor=8, bounds=frozenset({BoundKind.MOVE_BUDGET, BoundKind.RELAXATION})
    )

    @staticmethod
    def solver() -> Solver:
        """Return the methods for shared locations."""
        from qapcore.spaces.locations.shared.solver import SOLVER

        return SOLVER

    def plan(self, layout: Layout) -> LocationsPlan:
        """Put a layout on the locations."""
        return SharedPlan(self, layout)

    def location_pairs(self) -> Array:
        """Allow every pair of locations, since two stations can stand at the same one."""
        return np.ones(self.distance.shape, dtype=bool)

    def may_take(self, place: Place, occupied: Set[int]) -> bool:
        """Allow any place, since only the areas limit who shares a location."""
        return True

    @cached_property
    def least_area(self) -> Array:
        """The least that each station takes at any location that suits it."""
        return np.asarray(np.where(self.suits, self.taken, self.area[:, None]).min(axis=1))

    def load(self, stations: Array, locations: Array) -> Array:
        """Return the area that is taken at each location, given a layout's occupancy."""
        return np.bincount(locations, self.taken[stations, locations], len(self.locations))

    def location_faults(self, stations: Array, locations: Array) -> Iterator[str]:
        """Yield a sentence for each location that holds more than its capacity."""
        is_overfilled = self.load(stations, locations) > self.capacity * (1 + SLACK)
        for location in np.flatnonzero(is_overfilled):
            held = number(self.area[stations[locations == location]].sum())
            yield (
                f'"{self.locations[location]}" is overfilled: it holds {held}, '
                f"and its capacity is {number(self.capacity[location])}."
            )

    def free_for(self, station: int, stations: Array, locations: Array) -> Array:
        """Say for each location whether its spare capacity is enough for a station."""
        load_with_station = self.load(stations, locations) + self.taken[station]
        return np.asarray(load_with_station <= self.capacity * (1 + SLACK))

    def unit_warnings(self) -> list[str]:
        """Warn if the stations' total area is suspiciously small for one location."""
        return self.fit.unit_warnings(sum(self.fit.needed_areas), "All stations together need")

    def assumptions(self) -> list[str]:
        """List what is taken to fit, and that shapes are not packed within a location."""
        clauses = super().assumptions()
        if self.fit.stations_have_sides:
            clauses.append("stations fit together if their areas do, whatever their shapes")
        return clauses


class SharedPlan(LocationsPlan):
    """A layout in which each room is divided among its stations."""

    def furnished(self, room: Room, location: int) -> Room:
        """Add the location's capacity to its room, and mark the room as shared."""
        return room._replace(capacity=self.space.capacity[location], shared=True)

    def vacated(self) -> Array:
        """Return for each station its own area plus what is spare at its location."""
        space, locations = self.space, as_places(self.layout)
        load = np.bincount(locations, space.area, len(space.locations))
        spare = space.capacity * (1 + SLACK) - load
        return np.asarray(np.maximum(spare[locations], 0) + space.area)

    def claims(self, after: Self) -> Claims:
        """Make each location a piece of space that holds areas up to its capacity."""
        room = self.space.capacity * (1 + SLACK)
        return Claims(self.layout, after.layout, size=self.space.area, room=room)

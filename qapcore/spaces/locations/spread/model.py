"""The model `spread`: the storage problem of Fechter and others (2015)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from qapcore.base import SLACK, Array, number
from qapcore.problem.measure import Measure
from qapcore.problem.model import SpaceInputs
from qapcore.problem.plan import Plan, Room
from qapcore.problem.problem import Problem
from qapcore.problem.terms.term import CostTerm
from qapcore.project import Minimise, Size
from qapcore.search import Layout, Place, Solver
from qapcore.spaces.locations.capacity_model import CapacityModel
from qapcore.spaces.locations.crowding import outnumbering_stations
from qapcore.spaces.locations.fit import MAY_STAY
from qapcore.spaces.locations.milp.formulation import SpreadFormulation
from qapcore.spaces.locations.plan import LocationsPlan
from qapcore.spaces.locations.search_profile import SearchProfile
from qapcore.spaces.locations.spread.placer import SpreadPlacer, subsets_of

_ABOUT_COST = {
    Minimise.WALKING: "A trip counts the mean distance between the two stations' locations.",
    Minimise.SCORE: (
        "The score counts a trip once for each pair of locations; walking uses their mean distance."
    ),
}


@dataclass(frozen=True, eq=False, kw_only=True)
class SpreadModel(CapacityModel):
    """Each station takes enough locations for its area, all in one zone."""

    name = "spread"
    summary = "A station takes several locations, all in one zone."
    holders = "zones"
    most_locations_per_station = math.inf
    formulation = SpreadFormulation
    search_profile = SearchProfile(
        least_patience_seconds=0.01, patience_factor=8, bounds=frozenset()
    )

    # Whether a trip counts the sum of the distances between two stations' locations, or the mean.
    aim: Minimise = Minimise.SCORE

    @classmethod
    def build(cls, inputs: SpaceInputs) -> Self:
        """Build the model, with the settings Zone cost and Minimise."""
        model, settings = super().build(inputs), inputs.project.settings
        return replace(
            model,
            zone_cost=settings.zone_cost or 0.0,
            aim=settings.minimise,
            wording=replace(model.wording, about_cost=_ABOUT_COST[settings.minimise]),
        )

    @staticmethod
    def locations_of_copy(locations: tuple[str, ...], copy: int) -> tuple[str, ...]:
        """Give all listed locations to the first copy, and none to the others."""
        return locations if copy == 0 else ()

    @staticmethod
    def solver() -> Solver:
        """Return the methods for stations that spread."""
        from qapcore.spaces.locations.spread.solver import SOLVER

        return SOLVER

    def plan(self, layout: Layout) -> LocationsPlan:
        """Put a layout on the locations."""
        return SpreadPlan(self, layout)

    def placer(self, problem: Problem[Any]) -> SpreadPlacer:
        """Return what finds sets of free locations for single stations."""
        return SpreadPlacer(problem)

    def cost_terms(self) -> Sequence[CostTerm]:
        """Return the cost of the zones in use."""
        return [ZonesInUse()]

    @property
    def averages_trips(self) -> bool:
        """Whether the aim is walking, which takes the mean over two stations' locations."""
        return self.aim == Minimise.WALKING

    @property
    def other_aim(self) -> Minimise:
        """The aim that is not the project's."""
        return Minimise.SCORE if self.averages_trips else Minimise.WALKING

    def measure(self, of_terms: Measure) -> Measure:
        """Return a score for the sum over locations, and a cost where zones have a price."""
        if not self.averages_trips:
            return Measure.SCORE
        return Measure.COST if self.zone_cost else of_terms

    @property
    def longest_trip(self) -> float:
        """The most that one trip can count, which for the score is the sum of all distances."""
        return super().longest_trip if self.averages_trips else float(self.distance.sum())

    def facts(self) -> dict[str, Any]:
        """Return the distances, sizes and rules, with the aim and the cost of a zone."""
        return super().facts() | {"aim": self.aim, "zone cost": self.zone_cost}

    def all_places(self, most: int) -> list[list[Place]] | None:
        """List for each station every set of locations that it may take. None if too many."""
        places = []
        for station, is_allowed in enumerate(self.allowed):
            by_zone = [
                np.flatnonzero(is_allowed & (self.zone == zone)).tolist()
                for zone in range(len(self.zones))
            ]
            if sum(2 ** len(locations) for locations in by_zone) > most / len(self.stations):
                return None
            subsets = (subset for locations in by_zone for subset in subsets_of(locations))
            places.append([subset for subset in subsets if self.is_enough(station, subset)])
        return places

    def station_pairs(self) -> Array:
        """Allow every pair of stations, since one station can stand at two locations."""
        return np.ones((len(self.stations), len(self.stations)), dtype=bool)

    def usual_location_counts(self) -> Array:
        """Return how many locations of the mean capacity each station needs."""
        mean_capacity = self.capacity.mean() or 1.0
        return np.asarray(np.maximum(np.ceil(self.area / mean_capacity), 1))

    def pays_once_regardless(self, is_charged: Array) -> Array:
        """Say no for each station, since the number of its locations sets how often it pays."""
        return np.zeros(len(self.stations), dtype=bool)

    def is_enough(self, station: int, place: Place) -> bool:
        """Say whether a place holds a station's area, or is where the station stands today."""
        if place == self.home[station]:
            return True
        return bool(self.capacity[list(place)].sum() >= self.area[station] * (1 - SLACK))

    def fits(self) -> Array:
        """Say, station × location, whether the sides fit. The area may be spread over several."""
        return self.fit.by_sides

    @cached_property
    def least_area(self) -> Array:
        """Each station's area, or what its locations hold today if that is less."""
        today = [self.capacity[list(place)].sum() if place else np.inf for place in self.home]
        return np.where(self.area * (1 - SLACK) > today, today, self.area)

    @property
    def cramped(self) -> list[int]:
        """The stations whose locations are too small today. Each may keep exactly those."""
        return np.flatnonzero(self.least_area < self.area).tolist()

    def most_room(self, allowed: Array) -> Array:
        """Return for each station the most that its `allowed` locations hold within one zone."""
        is_in_zone = self.zone[:, None] == np.arange(len(self.zones))
        return np.asarray(((allowed * self.capacity) @ is_in_zone).max(axis=1))

    def crowded_stations(self, allowed: Array) -> list[int]:
        """List stations that outnumber their `allowed` locations, or else overfill them."""
        return outnumbering_stations(allowed) or super().crowded_stations(allowed)

    def why_no_room(self, station: int, most_room: float) -> str:
        """Explain that a station's sides fit no location, or that its area fits no zone."""
        name = self.stations[station]
        if not self.suits[station].any():
            return self.fit.sides_fit_nowhere(station, name)
        area = self.fit.needs[station].area_wording(self.fit.settings)
        return (
            f'no zone is large enough for "{name}", whose area is {area}; '
            f"the largest has a capacity of {number(most_room)}."
        )

    def station_fault(self, station: int, place: Place) -> str | None:
        """Return a sentence if a station's locations lie in several zones."""
        if len(set(self.zone[list(place)].tolist())) > 1:
            return f'"{self.stations[station]}" lies in more than one zone.'
        return None

    def misfits(self, layout: Layout) -> list[str]:
        """List the stations whose sides do not fit, and those whose locations hold too little."""
        return super().misfits(layout) + [
            self._too_small(station, place)
            for station, place in enumerate(layout)
            if place and not self.is_enough(station, place)
        ]

    def size_warnings(self) -> list[str]:
        """List the doubtful sizes, and the stations whose locations hold too little today."""
        cramped = [f"{self._too_small(i, self.home[i])} {MAY_STAY}" for i in self.cramped]
        return super().size_warnings() + cramped

    def _too_small(self, station: int, place: Place) -> str:
        """Say what area a station needs, and what the locations of a place hold."""
        needs = self.fit.needs[station].area_wording(self.fit.settings)
        has = Size(float(self.capacity[list(place)].sum())).area_wording(self.fit.settings)
        return (
            f'"{self.stations[station]}" needs {needs}, '
            f"and does not fit its locations, which have {has}."
        )


class ZonesInUse(CostTerm):
    """The setting Zone cost, for each zone in which any station stands."""

    heading = "Zones"

    @property
    def measure(self) -> Measure:
        """Plain walking, since the model itself says when zones make the total a cost."""
        return Measure.WALKING

    def cost(self, plan: Plan[Any], cost_per_distance: float) -> float:
        """Count the zones in use, and price them."""
        _, locations = plan.occupancy
        return float(len(np.unique(plan.space.zone[locations])) * plan.space.zone_cost)


class SpreadPlan(LocationsPlan):
    """A layout in which a station fills several rooms, which are drawn by zone."""

    @cached_property
    def scored(self) -> Array:
        """The mean or the sum of the distances between two stations' locations, as the aim says."""
        return self.space.lengths(self.layout, mean=self.space.averages_trips)

    @property
    def zones(self) -> Sequence[str]:
        """The names of the zones, if any has one."""
        return self.space.zones if any(self.space.zones) else ()

    def furnished(self, room: Room, location: int) -> Room:
        """Add the location's capacity and zone to its room."""
        return room._replace(capacity=self.space.capacity[location], zone=self.space.zone[location])

"""Putting single stations at free locations."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from qapcore.base import Array
from qapcore.problem.placer import Opening, Placer
from qapcore.search import Layout
from qapcore.spaces.locations.places import occupancy

if TYPE_CHECKING:
    from qapcore.spaces.locations.model import LocationsModel  # noqa: F401


class LocationsPlacer(Placer["LocationsModel"]):
    """Finds and prices the free locations for one station."""

    def in_placing_order(self, stations: list[int]) -> list[int]:
        """Sort stations by their area, largest first."""
        return sorted(stations, key=lambda station: -self.space.area[station])

    def openings(self, layout: Layout, station: int, keep_rules: bool) -> list[Opening]:
        """List the free places that suit a station, each with its trips to the placed stations."""
        problem, space = self.problem, self.space
        stations, locations = occupancy(layout)
        count = len(space.locations)
        outward = np.bincount(locations, problem.even_flow[station, stations], count)
        inward = np.bincount(locations, problem.even_flow[stations, station], count)
        walking = space.distance @ outward + inward @ space.distance
        prices = problem.placement[station] + problem.cost_per_distance * walking
        is_free = space.free_for(station, stations, locations) & space.suits[station]
        if keep_rules:
            is_free &= space.allowed[station]
            for rule in space.pair_rules:
                partners = rule.partners(station)
                if len(partners):
                    here, there = np.flatnonzero(is_free), locations[np.isin(stations, partners)]
                    is_free[here] = rule.allowed_between(here, there).all(axis=1)
        return list(self.priced_places(station, is_free, prices, locations))

    def priced_places(
        self, station: int, is_free: Array, prices: Array, taken: Array
    ) -> Iterator[Opening]:
        """Yield the places that the free locations make up, each with its cost.

        `prices` has each location's cost without the station's trips to itself. `taken` are the
        locations of the other stations.
        """
        own_trips = self.problem.cost_per_distance * self.problem.flow[station, station]
        prices = prices + own_trips * self.space.distance.diagonal()
        for location in np.flatnonzero(is_free).tolist():
            yield Opening(float(prices[location]), (location,))

    def parking_advice(self, station: int) -> str:
        """Say how much temporary space a station needs, if its area is known."""
        needs = self.space.fit.needs[station]
        if needs.area is None:
            return super().parking_advice(station)
        area = needs.area_wording(self.space.fit.settings)
        return f"in temporary space of {area}, since no free location fits it"

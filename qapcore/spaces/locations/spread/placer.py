"""Finding sets of free locations for single stations that spread."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import TYPE_CHECKING

import numpy as np

from qapcore.base import SLACK, Array
from qapcore.problem.layouts import with_place
from qapcore.problem.placer import Gesture, Opening
from qapcore.problem.plan import Plan
from qapcore.search import Layout, Place
from qapcore.spaces.locations.placer import LocationsPlacer

if TYPE_CHECKING:
    from qapcore.spaces.locations.spread.model import SpreadModel

# A zone with no more free locations than this has all their subsets tried.
SMALL_ZONE = 8


def subsets_of(locations: Sequence[int]) -> Iterator[tuple[int, ...]]:
    """Yield every subset of the locations but the empty one, smallest first."""
    for size in range(1, len(locations) + 1):
        yield from combinations(locations, size)


class SpreadPlacer(LocationsPlacer):
    """Gives a station enough locations in one zone."""

    space: SpreadModel

    def moved_to(self, layout: Layout, station: int, place: Place) -> Layout:
        """Put a station at a location, and add the nearest free ones until it has enough.

        The station keeps the locations that it already has in that zone.
        """
        space = self.space
        taken = {location for other_place in layout for location in other_place}
        zone = space.zone[place[0]]
        chosen = {*place, *(old for old in layout[station] if space.zone[old] == zone)}
        for location in np.argsort(space.distance[place[0]], kind="stable").tolist():
            is_free = location not in taken and space.allowed[station, location]
            if space.zone[location] != zone or not is_free:
                continue
            if space.is_enough(station, tuple(sorted(chosen))):
                break
            chosen.add(location)
        return with_place(layout, station, tuple(sorted(chosen)))

    def dropped(self, plan: Plan, gesture: Gesture) -> Layout | None:
        """Return the layout in which the dragged location is given up for the one dropped on."""
        place = plan.place_at(*gesture.end)
        if not place:
            return None
        given_up = plan.place_at(*gesture.start)
        rest = tuple(old for old in plan.layout[gesture.station] if old not in given_up)
        return self.moved_to(with_place(plan.layout, gesture.station, rest), gesture.station, place)

    def priced_places(
        self, station: int, is_free: Array, prices: Array, taken: Array
    ) -> Iterator[Opening]:
        """Yield sets of free locations that hold the station, each with its cost and any zone's."""
        space = self.space
        own_trips = self.problem.cost_per_distance * self.problem.flow[station, station]
        for zone in range(len(space.zones)):
            zone_cost = 0.0 if zone in space.zone[taken] else space.zone_cost
            free = np.flatnonzero(is_free & (space.zone == zone))
            for cover in self._covers(station, free, prices):
                within = own_trips * space.distance[np.ix_(cover, cover)].sum()
                yield Opening(float(zone_cost + prices[cover].sum() + within), tuple(sorted(cover)))

    def _covers(self, station: int, free: Array, prices: Array) -> list[list[int]]:
        """List sets of the `free` locations of one zone that hold a station's area.

        A small zone gives all such sets. In a large one, the locations are ordered by price per
        area. Each start of that order is completed by the cheapest location that is large enough.
        """
        need = self.space.area[station] * (1 - SLACK)
        capacity = self.space.capacity
        if len(free) <= SMALL_ZONE:
            subsets = [list(subset) for subset in subsets_of(free.tolist())]
            return [subset for subset in subsets if capacity[subset].sum() >= need]
        price_per_area = prices[free] / np.maximum(capacity[free], SLACK)
        order = free[np.argsort(price_per_area, kind="stable")]
        enough = int(np.searchsorted(np.cumsum(capacity[order]), need))
        covers = []
        for count in range(min(enough + 1, len(free))):
            start, rest = order[:count], order[count:]
            large_enough = rest[capacity[rest] >= need - capacity[start].sum()]
            if len(large_enough):
                covers.append([*start.tolist(), int(large_enough[prices[large_enough].argmin()])])
        return covers

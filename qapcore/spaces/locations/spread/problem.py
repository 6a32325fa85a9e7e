"""The storage problem of Fechter and others (2015). Each zone in use adds to the cost."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np

from qapcore.base import SLACK, Array
from qapcore.problem.plan import Plan
from qapcore.problem.problem import Measure
from qapcore.project import Size
from qapcore.search import Layout, Limit, Place, Solver
from qapcore.spaces.locations.fit import MAY_STAY
from qapcore.spaces.locations.plan import AssignedPlan
from qapcore.spaces.locations.problem import Assignment, occupancy

# A zone with no more free locations than this has all its subsets tried.
SMALL_ZONE = 8


class Spread(Assignment):
    model, summary = "spread", "A station takes several locations, all in one zone."
    sized = spreads = True
    holders = "zones"

    @staticmethod
    def solver() -> Solver:
        from qapcore.spaces.locations.spread.solver import SOLVER

        return SOLVER

    def plan(self, layout: Layout) -> Plan:
        return SpreadPlan(self, layout)

    @property
    def measure(self) -> Measure:
        if not self.by_mean:
            return Measure.SCORE
        return Measure.COST if self.zone_cost else super().measure

    @property
    def about_cost(self) -> str:
        if self.by_mean:
            return "A trip counts the mean distance between the two stations' locations."
        return "The score counts a trip once for each pair of locations; walking uses their mean distance."

    @property
    def limits(self) -> set[Limit]:
        return super().limits | ({Limit.MEAN} if self.by_mean else set())

    def all_places(self, most: int) -> list[list[Place]] | None:
        found = []
        for station, row in enumerate(self.allowed):
            zones = [
                np.flatnonzero(row & (self.zone == zone)).tolist()
                for zone in range(len(self.zones))
            ]
            if sum(2 ** len(zone) for zone in zones) > most / len(self.stations):
                return None
            subsets = (
                subset
                for zone in zones
                for size in range(len(zone))
                for subset in combinations(zone, size + 1)
            )
            found.append([subset for subset in subsets if self._is_enough(station, subset)])
        return found

    def _is_enough(self, station: int, place: Place) -> bool:
        return place == self.home[station] or bool(
            self.capacity[list(place)].sum() >= self.area[station] * (1 - SLACK)
        )

    def moved_to(self, layout: Layout, station: int, place: Place) -> Layout:
        """It keeps what it has in that zone, and takes the nearest free locations there until it has enough."""
        taken, zone = set(occupancy(layout)[1].tolist()), self.zone[place[0]]
        own = {*place, *(at for at in layout[station] if self.zone[at] == zone)}
        nearest = np.argsort(self.distance[place[0]], kind="stable").tolist()
        for at in (
            at
            for at in nearest
            if self.zone[at] == zone and at not in taken and self.allowed[station, at]
        ):
            if self._is_enough(station, tuple(sorted(own))):
                break
            own.add(at)
        return super().moved_to(layout, station, tuple(sorted(own)))

    def costs(self, layout: Layout) -> dict[str, float]:
        return super().costs(layout) | {
            "Zones": len(set(self.zone[occupancy(layout)[1]].tolist())) * self.zone_cost
        }

    def fits(self) -> Array:
        return self.fit.by_sides

    @cached_property
    def least_area(self) -> Array:
        now = [self.capacity[list(home)].sum() if home else np.inf for home in self.home]
        return np.where(self.area * (1 - SLACK) > now, now, self.area)

    @property
    def cramped(self) -> list[int]:
        """The stations whose locations are too small now. Each may keep exactly those."""
        return np.flatnonzero(self.least_area < self.area).tolist()

    def facts(self) -> tuple[Any, ...]:
        return (
            *super().facts(),
            *([self.cramped] if self.cramped else []),
            *[Limit.MEAN.name] * self.by_mean,
        )

    def _too_small(self, station: int, place: Place) -> str:
        sizes = self.fit.needs[station], Size(float(self.capacity[list(place)].sum()))
        needs, has = (size.area_wording(self.fit.settings) for size in sizes)
        return f'"{self.stations[station]}" needs {needs}, and does not fit its locations, which have {has}.'

    def misfits(self, layout: Layout) -> list[str]:
        short = [
            (i, place) for i, place in enumerate(layout) if place and not self._is_enough(i, place)
        ]
        return super().misfits(layout) + [self._too_small(*one) for one in short]

    def size_warnings(self) -> list[str]:
        return super().size_warnings() + [
            f"{self._too_small(i, self.home[i])} {MAY_STAY}" for i in self.cramped
        ]

    def most_room(self, allowed: Array) -> Array:
        return np.asarray(
            ((allowed * self.capacity) @ (self.zone[:, None] == np.arange(len(self.zones)))).max(
                axis=1
            )
        )

    def station_fault(self, station: int, place: Place) -> str | None:
        name = self.stations[station]
        return (
            f'"{name}" lies in more than one zone.'
            if len(set(self.zone[list(place)].tolist())) > 1
            else None
        )

    def priced(
        self, station: int, free: Array, price: Array, taken: Array
    ) -> Iterator[tuple[float, Place]]:
        own = self.cost_per_distance * self.flow[station, station]
        for zone in range(len(self.zones)):
            opening = 0.0 if zone in self.zone[taken] else self.zone_cost
            for cover in self._covers(station, np.flatnonzero(free & (self.zone == zone)), price):
                added = (
                    opening + price[cover].sum() + own * self.distance[np.ix_(cover, cover)].sum()
                )
                yield float(added), tuple(sorted(cover))

    def _covers(self, station: int, free: Array, price: Array) -> list[list[int]]:
        need, capacity = self.area[station] * (1 - SLACK), self.capacity
        if len(free) <= SMALL_ZONE:
            subsets = [
                list(subset)
                for size in range(len(free))
                for subset in combinations(free.tolist(), size + 1)
            ]
            return [subset for subset in subsets if capacity[subset].sum() >= need]
        by_value = free[np.argsort(price[free] / np.maximum(capacity[free], SLACK), kind="stable")]
        enough = int(np.searchsorted(np.cumsum(capacity[by_value]), need))
        # Each start of the cheapest-per-area order, finished by the cheapest location that is large enough.
        covers = []
        for taken in range(min(enough + 1, len(free))):
            rest = by_value[taken:]
            rest = rest[capacity[rest] >= need - capacity[by_value[:taken]].sum()]
            if len(rest):
                covers.append([*by_value[:taken].tolist(), int(rest[price[rest].argmin()])])
        return covers


class SpreadPlan(AssignedPlan):
    @property
    def scored(self) -> Array:
        return self.problem.lengths(self.layout, self.problem.by_mean)

    @property
    def zones(self) -> Sequence[str]:
        return self.problem.zones if any(self.problem.zones) else ()

    def traits(self, location: int) -> dict[str, Any]:
        return {"capacity": self.problem.capacity[location], "zone": self.problem.zone[location]}

"""Stations at locations that are given. A place is its locations' numbers, in rising order."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from qapcore.base import Array, counted, grain, listed, units
from qapcore.errors import InfeasibleError, InputError
from qapcore.geometry import Floor, Ground, Location, Measures, Stairs, drawn_ground, point_ground
from qapcore.problem.problem import Copy, Measure, Problem
from qapcore.project import (
    Minimise,
    Project,
    RuleKind,
    about_distances,
    distance_matrix,
    location_sizes,
    needs_stairs,
    station_size,
)
from qapcore.search import Layout, Place
from qapcore.spaces.locations.fit import MAY_STAY, Fit, require_areas
from qapcore.spaces.locations.rules import PairRule, PlaceRule, pair_rules, place_rules


@dataclass(frozen=True, eq=False, kw_only=True)
class Assignment(Problem):
    """The cost is Σ placement[i, k] + z · Σ flow[i, j] · distance[k, h], over the locations k of i and h of j."""

    # What the stations are packed into.
    holders: ClassVar[str] = "locations"
    # The share of its room that a location's box is drawn over. The gaps are where the flows show.
    filled: ClassVar[tuple[float, float]] = (0.88, 0.86)
    runs_errands = True

    locations: tuple[str, ...]
    points: tuple[Location, ...]
    stairs: tuple[Stairs, ...]
    floors: tuple[Floor, ...]
    measures: Measures
    tabled: bool
    distance: Array
    placement: Array
    capacity: Array
    fit: Fit
    zone: Array
    zones: tuple[str, ...]
    zone_cost: float
    by_mean: bool  # does a trip between stations of several locations count their mean distance, or the sum?
    place_rules: tuple[PlaceRule, ...]
    pair_rules: tuple[PairRule, ...]

    @classmethod
    def build(cls, project: Project, copies: list[Copy], **common: Any) -> Self:
        distance, names, costs = (
            distance_matrix(project),
            project.location_names,
            project.placement_costs,
        )
        needs, offers = (
            [station_size(copy.station, project.settings) for copy in copies],
            location_sizes(project),
        )
        cls._check(project, len(copies), distance)
        if cls.sized:
            require_areas(project, offers, cls.model)
        place_of, originals = {name: index for index, name in enumerate(names)}, common["originals"]
        home = tuple(tuple(sorted(place_of[name] for name in copy.home)) for copy in copies)
        pins = [_fixing(i, copies[i].name, home[i], len(names)) for i in common["pinned"]]
        zones = tuple(dict.fromkeys(place.zone or "" for place in project.locations))
        return cls(
            **common,
            home=home,
            about_distances=about_distances(project),
            locations=names,
            points=project.locations,
            stairs=project.stairs if needs_stairs(project) else (),
            floors=project.floors,
            measures=project.settings.measures,
            tabled=project.distances is not None,
            distance=distance,
            placement=costs.take(originals, names)
            if costs
            else np.zeros((len(copies), len(names))),
            capacity=np.array([size.area if cls.sized else 1 for size in offers], dtype=float),
            fit=Fit.of(needs, offers, project.settings),
            zone=np.array([zones.index(place.zone or "") for place in project.locations]),
            zones=zones,
            zone_cost=(project.settings.zone_cost or 0.0) if cls.spreads else 0.0,
            by_mean=cls.spreads and project.settings.minimise == Minimise.WALKING,
            place_rules=(*pins, *place_rules(project.rules, originals, project.locations)),
            pair_rules=tuple(pair_rules(project.rules, originals, project, walks=distance)),
        )

    @classmethod
    def _check(cls, project: Project, stations: int, distance: Array) -> None:
        locations = len(project.locations)
        if not stations or not locations:
            raise InputError(
                f"{project.name}: there are no {'locations' if stations else 'stations'}."
            )
        if not cls.shares and stations > locations:
            there = f"{counted(locations, 'location')} for {counted(stations, 'station')}"
            advice = "Add locations, or give them a Capacity so that stations can share."
            raise InfeasibleError(
                f"{project.sources.get('locations', project.name)}: there are only {there}. {advice}"
            )
        tables = [
            distance,
            *(table.values for table in (project.flows, project.placement_costs) if table),
        ]
        if not all(((table >= 0) & (table < np.inf)).all() for table in tables):
            raise InputError(
                f"{project.name}: flows, distances and placement costs must be numbers of 0 or more."
            )

    @property
    def size(self) -> tuple[int, int]:
        return len(self.stations), len(self.locations)

    @property
    def measure(self) -> Measure:
        return Measure.COST if self.placement.any() and not self.wishes else super().measure

    @property
    def farthest(self) -> float:
        return float(
            self.distance.sum() if self.spreads and not self.by_mean else self.distance.max()
        )

    def names(self, place: Place) -> tuple[str, ...]:
        return tuple(self.locations[at] for at in place)

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {name: at for at, name in enumerate(self.locations)}

    def place_saved_as(self, words: Sequence[str]) -> Place:
        place = sorted({self._numbers.get(name, -1) for name in words})
        return () if -1 in place or (len(place) > 1 and not self.spreads) else tuple(place)

    def facts(self) -> tuple[Any, ...]:
        """Saved files hold the fingerprint, so these must keep their order and their types."""
        limits = [
            (one.pairs(), str(one.rule.kind), float(one.rule.distance or 0))
            for one in self.pair_rules
        ]
        rules = [(i, j, kind, reach) for pairs, kind, reach in limits for i, j in pairs.tolist()]
        scalars = (float(self.cost_per_distance), float(self.zone_cost))
        words = (self.model, self.stations, self.locations, self.home, self.pinned, rules, scalars)
        gaps = [one.lengths for one in self.pair_rules if one.rule.kind == RuleKind.CLEAR_OF][:1]
        errands = self.errands.facts() if self.errands else ()
        sizes = (self.area, self.capacity, self.zone, self.allowed)
        return *words, self.flow, self.distance, self.placement, *sizes, *gaps, *errands

    @cached_property
    def grain(self) -> float:
        parts = (self.flow, self.distance, self.cost_per_distance, self.placement, self.zone_cost)
        known = [found for part in parts if (found := grain(np.asarray(part))) is not None]
        if len(known) < len(parts) or not self.is_quadratic:
            return 0.0
        steps = [math.prod(known[:3], start=Fraction(1)), *known[3:]]
        denominator = math.lcm(*(step.denominator for step in steps))
        return math.gcd(*(int(step * denominator) for step in steps)) / denominator

    @cached_property
    def allowed(self) -> Array:
        """Station × location: may it stand there, going by the rules on places and its own size?"""
        allowed = self.suits.copy()
        for rule in self.place_rules:
            allowed[rule.station] &= rule.open
        return allowed

    @cached_property
    def ground(self) -> Ground:
        if {mark for floor in self.floors for mark in floor.marks}.issuperset(self.locations):
            return drawn_ground(self.floors, self.measures.cell_size)
        square = units.factor(self.fit.settings.area_unit, self.fit.settings.distance_unit) ** 2
        return point_ground(
            self.points,
            self.distance,
            tabled=self.tabled,
            filled=self.filled,
            stairs=self.stairs,
            square=square,
        )

    def fits(self) -> Array:
        return np.asarray(self.fit.by_area & self.fit.by_sides)

    @cached_property
    def suits(self) -> Array:
        """Station × location: does it fit there, or does it or a copy of it stand there now?"""
        at_home = np.zeros(self.size, dtype=bool)
        at_home[occupancy(self.home)] = True
        for group in self.copies:
            at_home[group] = at_home[group].any(axis=0)
        return self.fits() | at_home

    @cached_property
    def taken(self) -> Array:
        """Station × location: its area. One that stays where it does not fit fills the location, and no more."""
        return np.minimum(self.area[:, None], self.capacity)

    @cached_property
    def least_area(self) -> Array:
        """What each station takes at the least, which is less than its area if it can stay where it does not fit."""
        return self.area

    def misfits(self, layout: Layout) -> list[str]:
        stations, places = occupancy(layout)
        wrong = ~self.suits[stations, places]
        return [
            self._misfit(i, k)
            for i, k in zip(stations[wrong].tolist(), places[wrong].tolist(), strict=True)
        ]

    def _misfit(self, station: int, location: int) -> str:
        name, (needs, has) = self.stations[station], self.fit.compared(station, location)
        return f'"{name}" needs {needs}, and does not fit "{self.locations[location]}", which has {has}.'

    def unknown_sizes(self) -> list[str]:
        return self.fit.unknown(self.originals, self.locations, self.shares)

    def size_warnings(self) -> list[str]:
        fits = self.fits()
        staying = [
            f"{self._misfit(i, k)} {MAY_STAY}"
            for i, own in enumerate(self.home)
            for k in own
            if not fits[i, k]
        ]
        return (
            staying
            + self.fit.unused(is_drawn=bool(self.floors))
            + self.fit.out_of_scale(self.shares)
        )

    @property
    def is_quadratic(self) -> bool:
        return super().is_quadratic and not self.by_mean

    def holding(self, layout: Layout, stations: Sequence[int]) -> Self:
        pins = [
            _fixing(i, self.stations[i], layout[i], len(self.locations))
            for i in {*stations} - {*self.pinned}
        ]
        return (
            replace(super().holding(layout, stations), place_rules=(*pins, *self.place_rules))
            if pins
            else self
        )

    def routed(self, chosen: Array) -> Self:
        """The problem in which people take these copies, wherever they stand."""
        flow = self.flow + self.errands.flows(chosen) if self.errands else self.flow
        return replace(self, flow=flow, even_flow=flow, errands=None)

    def all_places(self, most: int) -> list[list[Place]] | None:
        """Every place that each station may take. None if one has more than `most`."""
        return [[(place,) for place in np.flatnonzero(row).tolist()] for row in self.allowed]

    def most_room(self, allowed: Array) -> Array:
        """The most area that each station could get."""
        return np.asarray((allowed * self.capacity).max(axis=1))

    def lengths(self, layout: Layout, mean: bool) -> Array:
        """Station × station: the mean, or the sum, of the distances between their locations."""
        stations, places = occupancy(layout)
        between, counts = (
            self.distance.take(places, axis=0).take(places, axis=1),
            np.array(list(map(len, layout))),
        )
        if (counts == 1).all():
            return between
        found, (placed, starts) = (
            np.zeros((len(layout),) * 2),
            np.unique(stations, return_index=True),
        )
        if len(placed):
            found[np.ix_(placed, placed)] = np.add.reduceat(
                np.add.reduceat(between, starts), starts, axis=1
            )
        return found / np.maximum(np.outer(counts, counts), 1) if mean else found

    def costs(self, layout: Layout) -> dict[str, float]:
        lengths = self.lengths(layout, self.by_mean)
        walking = np.einsum("ij,ij->", self.flow, lengths)
        walking += self.errands.trips @ self.errands.shortest(lengths)[0] if self.errands else 0
        return {
            "Walking": self.cost_per_distance * float(walking),
            "Placement": float(self.placement[occupancy(layout)].sum()),
        }

    def space_faults(self, layout: Layout) -> list[str]:
        faults = (self.station_fault(station, place) for station, place in enumerate(layout))
        return [*self.location_faults(*occupancy(layout)), *filter(None, faults)]

    def location_faults(self, stations: Array, places: Array) -> Iterator[str]:
        for place in np.flatnonzero(np.bincount(places) > 1):
            together = listed(self.stations[i] for i in stations[places == place])
            yield f'{together} are both at "{self.locations[place]}".'

    def station_fault(self, station: int, place: Place) -> str | None:
        return (
            f'"{self.stations[station]}" stands at more than one location.'
            if len(place) > 1
            else None
        )

    def broken_rules(self, layout: Layout) -> list[str]:
        broken = [
            rule.wording
            for rule in self.place_rules
            if not rule.open[list(layout[rule.station])].all()
        ]
        stations, places = occupancy(layout)
        for pair in self.pair_rules:
            one, other = np.isin(stations, pair.firsts), np.isin(stations, pair.seconds)
            itself = stations[one][:, None] == stations[other]
            if not (pair.allowed_between(places[one], places[other]) | itself).all():
                broken.append(pair.wording)
        return broken

    def openings(self, layout: Layout, station: int, keep_rules: bool) -> list[tuple[float, Place]]:
        (stations, places), flow, distance = occupancy(layout), self.even_flow, self.distance
        trips = (flow[station, stations], flow[stations, station])
        outward, inward = (np.bincount(places, one_way, len(distance)) for one_way in trips)
        price = self.placement[station] + self.cost_per_distance * (
            distance @ outward + inward @ distance
        )
        free = self.free_for(station, stations, places) & self.suits[station]
        if keep_rules:
            free &= self.allowed[station]
            for pair in self.pair_rules:
                if len(partners := pair.partners(station)):
                    here, there = np.flatnonzero(free), places[np.isin(stations, partners)]
                    free[here] = pair.allowed_between(here, there).all(axis=1)
        return list(self.priced(station, free, price, places))

    def off_the_floor(self, station: int) -> str:
        if (needs := self.fit.needs[station]).area is None:
            return super().off_the_floor(station)
        return f"in temporary space of {needs.area_wording(self.fit.settings)}, since no free location fits it"

    def free_for(self, station: int, stations: Array, places: Array) -> Array:
        return np.asarray(np.bincount(places, minlength=len(self.locations)) == 0)

    def priced(
        self, station: int, free: Array, price: Array, taken: Array
    ) -> Iterator[tuple[float, Place]]:
        """The places among the `free` locations. `price` leaves out the station's trips to itself."""
        price = (
            price + self.cost_per_distance * self.flow[station, station] * self.distance.diagonal()
        )
        return ((float(price[place]), (place,)) for place in np.flatnonzero(free).tolist())


def _fixing(station: int, name: str, place: Place, locations: int) -> PlaceRule:
    return PlaceRule(station, np.isin(range(locations), place), f"{name} is fixed")


def as_layout(places: Array) -> Layout:
    """A layout from one location for each station."""
    return tuple((place,) for place in places.tolist())


def as_places(layout: Layout) -> Array:
    """The first location of each station, or -1."""
    return np.array([places[0] if places else -1 for places in layout], dtype=np.int64)


def occupancy(layout: Layout) -> tuple[Array, Array]:
    """A layout as parallel arrays of stations and locations."""
    stations = [station for station, places in enumerate(layout) for _ in places]
    return np.array(stations, dtype=int), np.array(
        [place for places in layout for place in places], dtype=int
    )

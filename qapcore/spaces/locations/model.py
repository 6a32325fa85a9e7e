"""What the three models of stations at given locations have in common."""

import math
from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from qapcore.base import Array, counted, grain, listed, units
from qapcore.errors import InfeasibleError, InputError
from qapcore.geometry import Floor, Ground, Location, Measures, Stairs, drawn_ground, point_ground
from qapcore.notices import Notice, Topic
from qapcore.problem.model import SpaceInputs, SpaceModel
from qapcore.problem.problem import Problem
from qapcore.problem.rules import PlaceRule, left_open, place_rules
from qapcore.problem.wording import SpaceWording
from qapcore.project import (
    Project,
    RuleKind,
    Size,
    about_distances,
    distance_matrix,
    location_sizes,
    needs_stairs,
    station_size,
)
from qapcore.search import Layout, Place
from qapcore.spaces.locations.crowding import outnumbering_stations
from qapcore.spaces.locations.fit import MAY_STAY, Fit
from qapcore.spaces.locations.milp.formulation import Formulation
from qapcore.spaces.locations.placer import LocationsPlacer
from qapcore.spaces.locations.places import NO_LOCATION, occupancy
from qapcore.spaces.locations.plan import LocationsPlan
from qapcore.spaces.locations.rules import LocationPairRule, location_pair_rules
from qapcore.spaces.locations.search_profile import SearchProfile


@dataclass(frozen=True, eq=False, kw_only=True)
class LocationsModel(SpaceModel):
    """Stations at locations that are given. A place is its locations' numbers, in rising order.

    Here each station takes one location, and has it to itself. Subclasses relax that.
    """

    # The word for what the stations are packed into, in messages.
    holders: ClassVar[str] = "locations"
    # The shares of its width and depth over which a location's box is drawn. Flows show between.
    filled: ClassVar[tuple[float, float]] = (0.88, 0.86)
    # The limits in the two assignment constraints. Infinity leaves the limit to the areas.
    most_stations_per_location: ClassVar[float] = 1
    most_locations_per_station: ClassVar[float] = 1
    # What writes the model as an integer program.
    formulation: ClassVar[type[Formulation]] = Formulation
    search_profile: ClassVar[SearchProfile] = SearchProfile()

    # The locations as the user gave them, and the building that they lie in.
    points: tuple[Location, ...]
    stairs: tuple[Stairs, ...]
    floors: tuple[Floor, ...]
    measures: Measures
    # Whether the distances come from a table, and not from the floor.
    tabled: bool
    # Location × location: the length of a trip.
    distance: Array
    # What each station needs and each location holds. Both are 1 where areas are not shared out.
    area: Array
    capacity: Array
    fit: Fit
    # For each location, the number of its zone among `zones`.
    zone: Array
    zones: tuple[str, ...]
    # The cost of each zone in use.
    zone_cost: float = 0.0
    # The user's rules on places, and one for each fixed station.
    place_rules: tuple[PlaceRule, ...]
    pair_rules: tuple[LocationPairRule, ...]

    # Building

    @classmethod
    def build(cls, inputs: SpaceInputs) -> Self:
        """Build the model from the project's distances, sizes and rules."""
        project, copies, originals = inputs.project, inputs.copies, inputs.originals
        names = project.location_names
        distance = distance_matrix(project)
        needs = [station_size(copy.station, project.settings) for copy in copies]
        offers = location_sizes(project)
        cls.check_counts(project, len(copies))
        _check_figures(project, distance)
        area, capacity = cls.areas_and_capacities(project, needs, offers)
        numbers = {name: number for number, name in enumerate(names)}
        home = tuple(tuple(sorted(numbers[name] for name in copy.home)) for copy in copies)
        pins = [_fixing(i, copies[i].name, home[i], len(names)) for i in inputs.fixed_copies]
        given_zones = [place.zone for place in project.space.locations]
        zones = tuple(dict.fromkeys(zone or "" for zone in given_zones))
        return cls(
            **inputs.common_fields(),
            home=home,
            locations=names,
            wording=SpaceWording(about_distances=about_distances(project)),
            points=project.space.locations,
            stairs=project.space.stairs if needs_stairs(project) else (),
            floors=project.space.floors,
            measures=project.settings.measures,
            tabled=project.space.distances is not None,
            distance=distance,
            area=area,
            capacity=capacity,
            fit=Fit.of(needs, offers, project.settings),
            zone=np.array([zones.index(zone or "") for zone in given_zones]),
            zones=zones,
            place_rules=(*pins, *place_rules(inputs.rules, originals, names, given_zones)),
            pair_rules=tuple(location_pair_rules(inputs.rules, originals, project, distance)),
        )

    @classmethod
    def check_counts(cls, project: Project, stations: int) -> None:
        """Raise InputError unless there are stations, and enough locations for them."""
        locations = len(project.space.locations)
        if not stations:
            raise InputError(f"{project.name}: there are no stations.")
        if not locations:
            raise InputError(
                Notice("there are no locations.", where=project.name, topic=Topic.LOCATION_COUNT)
            )
        if stations > locations * cls.most_stations_per_location:
            source = project.sources.get("locations", project.name)
            raise InfeasibleError(
                Notice(
                    f"there are only {counted(locations, 'location')} for "
                    f"{counted(stations, 'station')}. "
                    "Add locations, or give them a Capacity so that stations can share.",
                    where=source,
                    topic=Topic.LOCATION_COUNT,
                )
            )

    @classmethod
    def areas_and_capacities(
        cls, project: Project, needs: Sequence[Size], offers: Sequence[Size]
    ) -> tuple[Array, Array]:
        """Return what each station takes and each location holds: here one of each."""
        return np.ones(len(needs)), np.ones(len(offers))

    def with_fixed(self, layout: Layout, stations: set[int]) -> Self:
        """Return the model in which these stations are fixed, each by a rule on its place."""
        pins = [_fixing(i, self.stations[i], layout[i], len(self.locations)) for i in stations]
        fixed = super().with_fixed(layout, stations)
        return replace(fixed, place_rules=(*pins, *self.place_rules))

    def plan(self, layout: Layout) -> LocationsPlan:
        """Put a layout on the locations."""
        return LocationsPlan(self, layout)

    def placer(self, problem: Problem[Any]) -> LocationsPlacer:
        """Return what puts single stations at free locations."""
        return LocationsPlacer(problem)

    @cached_property
    def ground(self) -> Ground:
        """The drawn floors if they have every location, and otherwise a schematic floor."""
        if {mark for floor in self.floors for mark in floor.marks}.issuperset(self.locations):
            return drawn_ground(self.floors, self.measures.cell_size)
        settings = self.fit.settings
        return point_ground(
            self.points,
            self.distance,
            tabled=self.tabled,
            filled=self.filled,
            stairs=self.stairs,
            square=units.factor(settings.area_unit, settings.distance_unit) ** 2,
        )

    # Places and distances

    def names(self, place: Place) -> tuple[str, ...]:
        """Return the names of a place's locations."""
        return tuple(self.locations[location] for location in place)

    @cached_property
    def _numbers(self) -> dict[str, int]:
        """The number of each location, by its name."""
        return {name: number for number, name in enumerate(self.locations)}

    def place_saved_as(self, cells: Sequence[str]) -> Place:
        """Return the place with the named locations. Empty if one is unknown, or too many."""
        place = sorted({self._numbers.get(name, NO_LOCATION) for name in cells})
        if NO_LOCATION in place or len(place) > self.most_locations_per_station:
            return ()
        return tuple(place)

    def all_places(self, most: int) -> list[list[Place]] | None:
        """List for each station every place that it may take, or None if that is over `most`."""
        return [[(place,) for place in np.flatnonzero(row).tolist()] for row in self.allowed]

    def lengths(self, layout: Layout, mean: bool) -> Array:
        """Return, station × station, the mean or sum of the distances between their locations."""
        stations, locations = occupancy(layout)
        between = self.distance.take(locations, axis=0).take(locations, axis=1)
        counts = np.array([len(place) for place in layout])
        if (counts == 1).all():
            return between
        sums = np.zeros((len(layout), len(layout)))
        placed, starts = np.unique(stations, return_index=True)
        if len(placed):
            by_row = np.add.reduceat(between, starts)
            sums[np.ix_(placed, placed)] = np.add.reduceat(by_row, starts, axis=1)
        return sums / np.maximum(np.outer(counts, counts), 1) if mean else sums

    def location_pairs(self) -> Array:
        """Say, location × location, whether two different stations can stand at the two."""
        return ~np.eye(len(self.locations), dtype=bool)

    def station_pairs(self) -> Array:
        """Say, station × station, whether the two can stand at two different locations."""
        return ~np.eye(len(self.stations), dtype=bool)

    def usual_location_counts(self) -> Array:
        """Estimate how many locations each station takes."""
        return np.ones(len(self.stations))

    def pays_once_regardless(self, is_charged: Array) -> Array:
        """Say for each station whether it pays a charge exactly once, wherever it stands.

        `is_charged` says, station × location, where the charge is due.
        """
        return np.asarray((is_charged | ~self.allowed).all(axis=1))

    @property
    def size(self) -> tuple[int, int]:
        """The numbers of stations and of locations."""
        return len(self.stations), len(self.locations)

    @property
    def longest_trip(self) -> float:
        """The greatest distance between two locations."""
        return float(self.distance.max())

    def cost_grain(self, problem: Problem[Any]) -> float:
        """Return the greatest common divisor of all costs, if the figures have few decimals."""
        if not problem.is_quadratic:
            return 0.0
        factors = (problem.flow, self.distance, problem.cost_per_distance)
        addends = (problem.placement, self.zone_cost)
        grains = [grain(np.asarray(part)) for part in (*factors, *addends)]
        known = [step for step in grains if step is not None]
        if len(known) < len(grains):
            return 0.0
        steps = [math.prod(known[: len(factors)], start=Fraction(1)), *known[len(factors) :]]
        denominator = math.lcm(*(step.denominator for step in steps))
        return math.gcd(*(int(step * denominator) for step in steps)) / denominator

    def facts(self) -> dict[str, Any]:
        """Return the distances, sizes and rules."""
        straight = (rule.lengths for rule in self.pair_rules if rule.kind == RuleKind.CLEAR_OF)
        return {
            "distance": self.distance,
            "straight lines": next(straight, None),
            "area": self.area,
            "capacity": self.capacity,
            "zone": self.zone,
            "allowed": self.allowed,
            "pair rules": [(rule.rising_pairs, rule.kind, rule.reach) for rule in self.pair_rules],
        }

    # What fits where

    def fits(self) -> Array:
        """Say, station × location, whether the station fits there by the figures alone."""
        return np.asarray(self.fit.by_area & self.fit.by_sides)

    @cached_property
    def suits(self) -> Array:
        """Station × location: whether it fits there, or it or a copy of it stands there today."""
        is_home = np.zeros(self.size, dtype=bool)
        is_home[occupancy(self.home)] = True
        for group in self.copies:
            is_home[group] = is_home[group].any(axis=0)
        return self.fits() | is_home

    @cached_property
    def allowed(self) -> Array:
        """Station × location: whether the location suits the station, and no rule closes it."""
        return left_open(self.suits, self.place_rules)

    @cached_property
    def taken(self) -> Array:
        """Station × location: the area that it takes there, which is never more than all of it."""
        return np.minimum(self.area[:, None], self.capacity)

    @cached_property
    def least_area(self) -> Array:
        """The least that each station takes: under its area if it may stay where it is cramped."""
        return self.area

    def most_room(self, allowed: Array) -> Array:
        """Return the most area that each station could get among its `allowed` locations."""
        return np.asarray((allowed * self.capacity).max(axis=1))

    def free_for(self, station: int, stations: Array, locations: Array) -> Array:
        """Say for each location whether it has room for a station, given a layout's occupancy."""
        return np.asarray(np.bincount(locations, minlength=len(self.locations)) == 0)

    def may_take(self, place: Place, occupied: Set[int]) -> bool:
        """Say whether a station may take a place while others have the `occupied` locations.

        Areas and rules are not checked.
        """
        return occupied.isdisjoint(place)

    def lenient_capacity(self, tolerance: float) -> Array:
        """Return the capacities with a relative allowance for rounding. Counts need none."""
        return self.capacity

    def crowded_stations(self, allowed: Array) -> list[int]:
        """List stations that together need more than their `allowed` locations offer.

        The test needs no search, so an empty list does not prove that a layout exists.
        """
        return outnumbering_stations(allowed)

    def why_no_room(self, station: int, most_room: float) -> str:
        """Explain why a station fits nowhere. `most_room` is the most area that it could get."""
        name = self.stations[station]
        if self.fit.by_area[station].any():
            return self.fit.sides_fit_nowhere(station, name)
        return self.fit.area_fits_nowhere(station, name, self.locations)

    # Faults

    def space_faults(self, layout: Layout) -> list[str]:
        """List the locations that hold too much, and the stations that take the wrong locations."""
        of_stations = (self.station_fault(station, place) for station, place in enumerate(layout))
        return [*self.location_faults(*occupancy(layout)), *filter(None, of_stations)]

    def location_faults(self, stations: Array, locations: Array) -> Iterator[str]:
        """Yield a sentence for each location that holds too much, given a layout's occupancy."""
        for location in np.flatnonzero(np.bincount(locations) > 1):
            together = listed(self.stations[i] for i in stations[locations == location])
            yield f'{together} are both at "{self.locations[location]}".'

    def station_fault(self, station: int, place: Place) -> str | None:
        """Return a sentence if a station cannot take these locations together."""
        if len(place) > 1:
            return f'"{self.stations[station]}" stands at more than one location.'
        return None

    def misfits(self, layout: Layout) -> list[str]:
        """List the stations that have gone to a location which is too small for them."""
        stations, locations = occupancy(layout)
        is_wrong = ~self.suits[stations, locations]
        pairs = zip(stations[is_wrong].tolist(), locations[is_wrong].tolist(), strict=True)
        return [self._misfit(station, location) for station, location in pairs]

    def _misfit(self, station: int, location: int) -> str:
        """Say what a station needs and a location has, where the one does not fit the other."""
        needs, has = self.fit.misfit_wordings(station, location)
        return (
            f'"{self.stations[station]}" needs {needs}, '
            f'and does not fit "{self.locations[location]}", which has {has}.'
        )

    def broken_rules(self, layout: Layout) -> list[str]:
        """List the wording of each rule that a layout breaks, those that fix a station too."""
        broken = [
            rule.wording
            for rule in self.place_rules
            if not rule.open[list(layout[rule.station])].all()
        ]
        if not self.pair_rules:
            return broken
        stations, locations = occupancy(layout)
        for rule in self.pair_rules:
            is_first, is_second = np.isin(stations, rule.firsts), np.isin(stations, rule.seconds)
            is_kept = rule.allowed_between(locations[is_first], locations[is_second])
            is_itself = stations[is_first][:, None] == stations[is_second]
            if not (is_kept | is_itself).all():
                broken.append(rule.wording)
        return broken

    # What the user is told

    def size_warnings(self) -> list[str]:
        """List the stations that do not fit where they are today, and the doubtful sizes."""
        fits = self.fits()
        cramped = [
            f"{self._misfit(station, location)} {MAY_STAY}"
            for station, place in enumerate(self.home)
            for location in place
            if not fits[station, location]
        ]
        unused = self.fit.unused_size_warnings(is_drawn=bool(self.floors))
        return cramped + unused + self.unit_warnings()

    def unit_warnings(self) -> list[str]:
        """Warn if the most that one location could have to hold is suspiciously small."""
        return self.fit.unit_warnings(max(self.fit.needed_areas), "The largest station needs")

    def assumptions(self) -> list[str]:
        """List what is taken to fit, for lack of a size."""
        return self.fit.assumptions(self.originals, self.locations)

    def assumptions_on_today(self, current: Layout) -> list[str]:
        """Return no clause, since an overfilled location changes no distance."""
        return []


LocationsProblem = Problem[LocationsModel]


def _check_figures(project: Project, distance: Array) -> None:
    """Raise InputError if a distance, a direct flow or a placement cost is negative or endless."""
    matrices = (project.flows, project.space.placement_costs)
    tables = [distance, *(matrix.values for matrix in matrices if matrix)]
    if not all(((table >= 0) & (table < np.inf)).all() for table in tables):
        raise InputError(
            f"{project.name}: flows, distances and placement costs must be numbers of 0 or more."
        )


def fixing_wording(station_name: str) -> str:
    """Word the rule that fixes a station."""
    return f"{station_name} is fixed"


def _fixing(station: int, name: str, place: Place, locations: int) -> PlaceRule:
    """Return the rule that leaves a station only the locations of one place."""
    return PlaceRule(station, np.isin(range(locations), place), fixing_wording(name))

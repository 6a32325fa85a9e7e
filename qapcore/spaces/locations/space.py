"""The spaces whose locations are given: one station to each, shared, or several to a station."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from qapcore.changes.checks import amount_of
from qapcore.errors import InputError
from qapcore.geometry import Floor, Location, drawn_locations
from qapcore.project import (
    Change,
    FloorKind,
    Project,
    RuleKind,
    Settings,
    Space,
    Station,
    straight_gaps,
)
from qapcore.spaces.locations import new_location


@dataclass(frozen=True)
class Locations(Space):
    """Locations that are listed or drawn, with one station at each."""

    model = "single"

    @property
    def floor_kind(self) -> FloorKind:
        """A drawn floor if that gives the distances, and else a list."""
        if self.floors and not self.distances:
            return FloorKind("a drawn floor")
        return FloorKind("a list of locations", is_plain_list=True)

    @property
    def measured_points(self) -> tuple[Location, ...]:
        """All locations, if any has an X and there is no table of distances and no drawing."""
        if self.distances or self.floors or all(place.x is None for place in self.locations):
            return ()
        return self.locations

    def has_distances(self, settings: Settings) -> bool:
        """Say whether there is a table of distances, a drawn floor, or a location with an X."""
        return bool(self.distances or self.floors or self.measured_points)

    def with_location(self, project: Project, change: Change) -> Project:
        """Return the project with the location that a change adds, or raise InputError."""
        return new_location.with_location(project, change, self._new_location)

    def _new_location(self, name: str, size: float | None) -> Location:
        """Return a location without a place, whose area is the change's Number."""
        return Location(name, area=size)

    def describe_location(self, change: Change, settings: Settings) -> str:
        """Return the words for where a new location lies, and for its area."""
        return new_location.described(self, change, settings)

    def check_rule(self, project: Project, kind: RuleKind) -> None:
        """Raise InputError for a rule "clear of" if straight lines cannot be measured."""
        if kind == RuleKind.CLEAR_OF:
            straight_gaps(project)

    def floors_after_update(self, new: Space, is_table_alone: bool) -> tuple[Floor, ...]:
        """Keep the drawing only beside a table of distances between just the drawn locations."""
        if is_table_alone and set(drawn_locations(self.floors)) == set(new.location_names):
            return self.floors
        return new.floors

    def cleared_for_rooms(self, project: Project) -> Project:
        """Return the project as it is, since a drawing's rooms are locations like the others."""
        return project


@dataclass(frozen=True)
class LocationsWithCapacity(Locations):
    """Locations that each have a capacity, which the stations' areas take up."""

    def locations_needed(self, stations: Sequence[Station]) -> int:
        """Return the number of listed locations, since a new one would lack its capacity."""
        return len(self.locations) or super().locations_needed(stations)

    def new_station(self, name: str, change: Change) -> Station:
        """Return the station that a change adds. Raises InputError if it has no area."""
        return Station(name, area=amount_of(change))

    def _new_location(self, name: str, size: float | None) -> Location:
        """Return a location whose capacity is the change's Number. Only a drawn one needs none."""
        if size is None and new_location.siting(self) != new_location.Siting.CELLS:
            raise InputError(f'the new location "{name}" needs its capacity.')
        return Location(name, capacity=size)


@dataclass(frozen=True)
class SharedLocations(LocationsWithCapacity):
    """Locations that stations share, up to each one's capacity."""

    model = "shared"

    @classmethod
    def is_implied_by(cls, settings: Settings, locations: Sequence[Location]) -> bool:
        """Say whether a location has a capacity, and zones cost nothing."""
        return settings.zone_cost is None and _any_capacity(locations)

    def filled_by(self, locations: Iterable[str]) -> tuple[str, ...]:
        """Return no location, since another station may join."""
        return ()


@dataclass(frozen=True)
class SpreadLocations(LocationsWithCapacity):
    """Locations of which a station takes as many as its area needs, all in one zone."""

    model = "spread"

    @classmethod
    def is_implied_by(cls, settings: Settings, locations: Sequence[Location]) -> bool:
        """Say whether a location has a capacity, and a Zone cost is given."""
        return settings.zone_cost is not None and _any_capacity(locations)

    def most_locations(self, count: int) -> None:
        """Return None, since a station may have any number of locations."""
        return None

    def locations_left(self, station: Station, closed: str) -> tuple[str, ...]:
        """Return no location: a station that loses one must be placed anew as a whole."""
        return ()


def _any_capacity(locations: Sequence[Location]) -> bool:
    """Say whether any of the locations has a Capacity."""
    return any(location.capacity is not None for location in locations)

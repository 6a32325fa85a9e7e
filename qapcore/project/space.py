"""The space of a project: where stations can stand, and all that depends on the kind of floor.

Each kind is a subclass of `Space` in a folder of `qapcore.spaces`. Code outside those folders asks
the space, and never asks which kind it is.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

from qapcore.errors import InputError
from qapcore.geometry import Floor, Location, Stairs
from qapcore.geometry.traced.survey import Survey
from qapcore.notices import Notice, Topic
from qapcore.project.kinds import RuleKind
from qapcore.project.matrix import Matrix
from qapcore.project.scenarios import Change
from qapcore.project.settings import Settings
from qapcore.project.stations import Station

if TYPE_CHECKING:
    from qapcore.project.project import Project


class SpaceSheet(NamedTuple):
    """A sheet of the workbook that only one kind of space has.

    `table` is the name of the space's field that holds the sheet's records, as a tuple.
    `cells` turns a record into a row of the sheet.
    `parse` turns the texts of a row back into a record, and raises ValueError for a faulty row.
    Any sheet that starts with the `header` is then read so. Without `parse`, the sheet needs a
    recogniser, and the space's reader reads it.
    `guide` explains the sheet in the template.
    """

    name: str
    table: str
    header: tuple[str, ...]
    cells: Callable[[Any], tuple[object, ...]]
    parse: Callable[[Sequence[str]], Any] | None = None
    guide: str = ""


class FloorKind(NamedTuple):
    """A kind of floor, as the user sees it. New files replace a floor only by one of its kind.

    `wording` names the kind in a sentence, such as "an open hall".
    `is_plain_list` marks a mere list, which implies no Model and gives way to any other kind.
    """

    wording: str
    is_plain_list: bool = False


@dataclass(frozen=True)
class Space(ABC):
    """Where stations can stand. Each method's default is the usual answer.

    The fields are the tables that files can bring with any kind of space. All are kept, since
    saving must lose nothing, and those that are not used are warned of.
    `distance_faults` says which cells of `distances` are missing. Flows can be shown without
    those, so they become errors only when distances are needed.
    `floor_order` keeps the floors at their levels when a scenario closes locations.

    `model` is the value of the setting Model that chooses this kind.
    `noun` is the user's word for one of the `open_locations`.
    `sheets` describes the tables that this kind adds. A space that has one is of this kind,
    whatever the Model says.
    `station_columns` are optional columns of the Stations sheet that are saved even when blank.
    """

    model: ClassVar[str]
    noun: ClassVar[str] = "location"
    sheets: ClassVar[tuple[SpaceSheet, ...]] = ()
    station_columns: ClassVar[tuple[str, ...]] = ()

    locations: tuple[Location, ...] = ()
    floors: tuple[Floor, ...] = ()
    distances: Matrix | None = None
    distance_faults: tuple[str, ...] = field(default=(), compare=False, repr=False)
    placement_costs: Matrix | None = None
    stairs: tuple[Stairs, ...] = ()
    floor_order: tuple[str | None, ...] = ()

    # The kind of space, and its tables.

    @classmethod
    def is_implied_by(cls, settings: Settings, locations: Sequence[Location]) -> bool:
        """Say whether the data call for this kind of space, where no Model is named."""
        return False

    def following(self, settings: Settings) -> "Space":
        """Return a space with the same tables, of the kind that those and the settings call for."""
        tables = self.tables
        if _kind_for(settings, tables) is type(self):
            return self
        return new_space(settings, **tables)

    @property
    def tables(self) -> dict[str, Any]:
        """All tables, by the names of their fields."""
        return {table.name: getattr(self, table.name) for table in fields(self)}

    @property
    def own_tables(self) -> dict[str, Any]:
        """The tables that only this kind of space has, by the names of their fields."""
        return {sheet.table: getattr(self, sheet.table) for sheet in self.sheets}

    @property
    @abstractmethod
    def floor_kind(self) -> FloorKind:
        """The kind of floor that the user sees in this space."""

    # Locations and distances.

    @property
    def own_location_names(self) -> tuple[str, ...]:
        """The names of the locations that this kind of space has beside those in `locations`."""
        return ()

    @property
    def built_in_location_names(self) -> tuple[str, ...]:
        """Those of `own_location_names` that no table lists, since even an empty space has them."""
        return type(self)().own_location_names

    @property
    def location_names(self) -> tuple[str, ...]:
        """The names that a station's Current location may have."""
        return (*self.own_location_names, *(location.name for location in self.locations))

    @property
    def open_locations(self) -> tuple[str, ...]:
        """The names of the locations that are counted for the user, and offered to close."""
        return tuple(location.name for location in self.locations)

    @property
    def measured_points(self) -> tuple[Location, ...]:
        """The locations whose X and Y give the distances. Empty if something else gives those."""
        return ()

    def has_distances(self, settings: Settings) -> bool:
        """Say whether enough is known of the floor to measure a trip."""
        return True

    def surveys(self, is_in_cells: bool) -> list[Survey | None]:
        """Return for each drawn floor where it lies in its drawing, or None if that is unknown.

        `is_in_cells` says that the plan lies on the cells of the drawn floors.
        """
        return [floor.survey if is_in_cells else None for floor in self.floors]

    def places_spelt_out(self, names: Iterable[str]) -> list[str]:
        """Return those of a rule's names that describe a place in full, and need no list."""
        return []

    # How stations take up locations.

    def most_locations(self, count: int) -> int | None:
        """Return how many locations a station with so many copies may have. None is any number."""
        return count

    def filled_by(self, locations: Iterable[str]) -> tuple[str, ...]:
        """Return those of a station's locations in which it leaves no room for another."""
        return tuple(locations)

    def locations_needed(self, stations: Sequence[Station]) -> int:
        """Return how many locations an assumed grid needs, counting those that are listed."""
        return max(len(self.locations), sum(station.count for station in stations))

    def locations_written(self, station: Station) -> tuple[str, ...]:
        """Return the locations to write in the station's cell Current location."""
        return station.current

    def locations_meant(self, written: tuple[str, ...], count: int) -> tuple[str, ...]:
        """Return the locations that a cell Current location means, for so many copies."""
        return written

    def needs_one_location(self, station: Station) -> bool:
        """Say whether the name of one location is enough to say where the station stands."""
        return self.most_locations(station.count) == 1

    # Scenarios. `project` is the one that has this space.

    def new_station(self, name: str, change: Change) -> Station:
        """Return the station that a change adds. Raises InputError if a size is missing."""
        return Station(name, area=change.number)

    def with_location(self, project: "Project", change: Change) -> "Project":
        """Return the project with the location that a change adds, or raise InputError."""
        raise InputError(
            Notice(f"{self.floor_kind.wording} needs no locations.", topic=Topic.LOCATION_COUNT)
        )

    def describe_station(self, change: Change, settings: Settings) -> str:
        """Return the words that follow "is added", for a change that adds a station."""
        return ""

    def describe_location(self, change: Change, settings: Settings) -> str:
        """Return the words that follow "is added", for a change that adds a location."""
        return ""

    def without_location(self, name: str) -> Self:
        """Return the space with the named location closed. Raises InputError if none can be."""
        floors = tuple(dict.fromkeys(location.floor for location in self.locations))
        locations = tuple(location for location in self.locations if location.name != name)
        return replace(self, locations=locations, floor_order=self.floor_order or floors)

    def locations_left(self, station: Station, closed: str) -> tuple[str, ...]:
        """Return where a station still stands, once one of its locations is closed."""
        return tuple(location for location in station.current if location != closed)

    def with_exact_places(self, project: "Project") -> "Project":
        """Return the project with every place stated that the order of the stations implied.

        The other stations then stay where they are when one is taken away.
        """
        return project

    def check_rule(self, project: "Project", kind: RuleKind) -> None:
        """Raise InputError if the space lacks what a rule of this kind is measured by."""
        return

    # New files and new drawings.

    def respelt(self, spelling: Callable[[str], str]) -> Self:
        """Return the space with the name of each location passed through `spelling`."""
        distances = self.distances
        if distances:
            distances = replace(
                distances,
                rows=tuple(map(spelling, distances.rows)),
                columns=tuple(map(spelling, distances.columns)),
            )
        costs = self.placement_costs
        if costs:
            costs = replace(costs, columns=tuple(map(spelling, costs.columns)))
        locations = tuple(replace(place, name=spelling(place.name)) for place in self.locations)
        return replace(self, locations=locations, distances=distances, placement_costs=costs)

    def floors_after_update(self, new: "Space", is_table_alone: bool) -> tuple[Floor, ...]:
        """Return the drawn floors to keep when the space of new files replaces this one.

        `is_table_alone` says that the files give their floor only as a table of distances. By
        default the space lies on a drawing that its tables do not hold, so that drawing stays.
        """
        return new.floors or self.floors

    def without_settled_warnings(self, project: "Project") -> "Project":
        """Return the project without the reader's advice that has been followed since."""
        return project

    def without_traced_stations(self, project: "Project") -> "Project":
        """Return the project without the stations that were made from a drawing's walls."""
        return project

    def cleared_for_rooms(self, project: "Project") -> "Project":
        """Return the project without all that cannot stay when a drawing's rooms are used."""
        settings = replace(project.settings, model=None, hall_width=None, hall_depth=None)
        tables = project.space.tables | dict.fromkeys(["floors", *self.own_tables], ())
        return replace(
            project,
            space=new_space(settings, **tables),
            stations=tuple(station.standing_at(()) for station in project.stations),
            settings=settings,
        )


class SpaceEntry(NamedTuple):
    """A line of the table of spaces.

    `model` names a subclass of `qapcore.problem.SpaceModel`, as "module:Class".
    `reader` names a subclass of `qapcore.reading.space_reader.SpaceReader` in the same way, and
    `view` one of `qapcore.views.space.space_view.SpaceView`. None stands for the base class.
    Each is imported only when it is asked for.
    """

    kind: type[Space]
    model: str
    reader: str | None = None
    view: str | None = None


# The table of spaces. `qapcore.spaces.catalogue` fills it, and explains its order.
SPACES: list[SpaceEntry] = []


def entry_of(space: Space) -> SpaceEntry:
    """Return the line of the table of spaces for this space's kind."""
    return next(entry for entry in SPACES if entry.kind is type(space))


def space_sheets() -> list[SpaceSheet]:
    """Return the sheets that any kind of space adds to the workbook."""
    return [sheet for entry in SPACES for sheet in entry.kind.sheets]


def new_space(settings: Settings | None = None, **tables: Any) -> Space:
    """Return a space with the named tables, of the kind that those and the settings call for."""
    kind = _kind_for(settings or Settings(), tables)
    foreign = {sheet.table for sheet in space_sheets() if sheet not in kind.sheets}
    return kind(**{name: table for name, table in tables.items() if name not in foreign})


def _kind_for(settings: Settings, tables: Mapping[str, Any]) -> type[Space]:
    """Choose a kind of space: by its own tables, else by the Model, else by the other data."""
    kinds = [entry.kind for entry in SPACES]
    for kind in kinds:
        for sheet in kind.sheets:
            if tables.get(sheet.table):
                return kind
    if settings.model:
        return next((kind for kind in kinds if kind.model == settings.model), kinds[0])
    for kind in reversed(kinds):
        if kind.is_implied_by(settings, tables.get("locations", ())):
            return kind
    return kinds[0]

"""The space of rows."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Self

from qapcore.changes.checks import figures, new_location_name, wrong_location_items
from qapcore.changes.wording import location_wording
from qapcore.errors import InputError
from qapcore.geometry import Facing, Row
from qapcore.project import (
    Change,
    FloorKind,
    Project,
    Settings,
    Size,
    Space,
    SpaceSheet,
    Station,
    with_tables,
)
from qapcore.spaces.locations.space import Locations
from qapcore.spaces.rows.edits import without_rows_and_door
from qapcore.spaces.rows.floor import rows_floor_of
from qapcore.spaces.rows.todays_positions import with_positions

ROWS_SHEET = SpaceSheet(
    name="Rows",
    table="rows",
    header=("Row", "X", "Y", "Length", "Depth", "Faces"),
    cells=lambda row: (row.name, row.x, row.y, row.length, row.depth, str(row.faces)),
    guide="Optional. For machines of unequal Width along walls and aisles: each row's corner, "
    "size, and the way that it faces (north is +Y). A Current location is then a row. Delete the "
    "Floor sheet's locations.",
)
# What the Items of a change that adds a row hold, and the words for each of them.
_ROW_ITEMS = "the row's X, Y, Length and Depth, and the way that it faces"
_ROW_PHRASES = (
    " as a row at X {item}",
    ", Y {item}{unit}",
    ", {item}{unit} long",
    " and {item}{unit} deep",
    ", facing {item}",
)


@dataclass(frozen=True)
class _SideBySide(Space):
    """What the Model "rows" means for the stations, whether or not the rows are given yet."""

    model = "rows"

    def filled_by(self, locations: Iterable[str]) -> tuple[str, ...]:
        """Return no location, since many stations stand in one row."""
        return ()

    def locations_meant(self, written: tuple[str, ...], count: int) -> tuple[str, ...]:
        """Return a row for each copy. A single row stands for all of them."""
        return written * count if len(written) == 1 else written


@dataclass(frozen=True)
class MissingRows(_SideBySide, Locations):
    """A space whose Model is "rows", but that has none. It is edited as a list of locations."""


@dataclass(frozen=True)
class Rows(_SideBySide):
    """Strips of floor in which stations stand side by side.

    Each row is a location. The `locations` beside them are spots, such as doors.
    """

    noun = "row"
    sheets = (ROWS_SHEET,)

    rows: tuple[Row, ...] = ()

    @property
    def floor_kind(self) -> FloorKind:
        """Rows."""
        return FloorKind("rows")

    @property
    def own_location_names(self) -> tuple[str, ...]:
        """The names of the rows."""
        return tuple(row.name for row in self.rows)

    @property
    def open_locations(self) -> tuple[str, ...]:
        """The names of the rows, since no station is moved to a spot."""
        return self.own_location_names

    def locations_written(self, station: Station) -> tuple[str, ...]:
        """Return the station's rows. One name stands for all copies if they share a row."""
        return station.current[:1] if _has_all_copies_in_one_row(station) else station.current

    def needs_one_location(self, station: Station) -> bool:
        """Say whether the station has one copy, no place, or all its copies in one row."""
        return station.count == 1 or not station.current or _has_all_copies_in_one_row(station)

    def new_station(self, name: str, change: Change) -> Station:
        """Return a station whose width is the change's Number, and whose depth is any item."""
        depths = figures(change.items)
        has_sound_depth = not change.items or (len(depths) == 1 and depths[0] > 0)
        if not (change.number and has_sound_depth):
            raise InputError(
                f'"{name}" needs its width as the Number, and may have its depth as the Items.'
            )
        return Station(name, width=change.number, depth=depths[0] if depths else None)

    def with_location(self, project: Project, change: Change) -> Project:
        """Return the project with the row that a change adds, or raise InputError."""
        name = new_location_name(project, change.name)
        numbers = figures(change.items[:-1])
        if len(numbers) != 4:
            raise wrong_location_items(_ROW_ITEMS)
        x, y, length, depth = numbers
        faces = change.items[-1].lower()
        if min(length, depth) <= 0 or faces not in tuple(Facing):
            raise wrong_location_items(_ROW_ITEMS)
        new = Row(name, x, y, length, depth, Facing(faces))
        project = with_tables(project, rows=(*self.rows, new))
        faults = [fault for row, fault in rows_floor_of(project).faults() if row == name]
        if faults:
            raise InputError(faults)
        return project

    def describe_station(self, change: Change, settings: Settings) -> str:
        """Return the words for a new station's width and depth."""
        depth = next(iter(figures(change.items)), None)
        return f", {Size(sides=((change.number, depth),)).sides_wording(settings)}"

    def describe_location(self, change: Change, settings: Settings) -> str:
        """Return the words for a new row's corner, size and facing."""
        return location_wording(_ROW_PHRASES, change, settings)

    def without_location(self, name: str) -> Self:
        """Return the space with the named row or spot closed."""
        rows = tuple(row for row in self.rows if row.name != name)
        return replace(super().without_location(name), rows=rows)

    def with_exact_places(self, project: Project) -> Project:
        """Return the project with a Position for each copy that stands in a row."""
        return with_positions(project)

    def respelt(self, spelling: Callable[[str], str]) -> Self:
        """Return the space with the name of each row and spot passed through `spelling`."""
        rows = tuple(replace(row, name=spelling(row.name)) for row in self.rows)
        return replace(super().respelt(spelling), rows=rows)

    def cleared_for_rooms(self, project: Project) -> Project:
        """Return the project without the rows, the door, and the rules about those."""
        return super().cleared_for_rooms(without_rows_and_door(project))


def _has_all_copies_in_one_row(station: Station) -> bool:
    """Say whether each copy of the station has the first copy's location."""
    return station.current == station.current[:1] * station.count

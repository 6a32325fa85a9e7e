"""The steps of reading that depend on the kind of space.

A kind of space that differs from the defaults has a subclass of `SpaceReader` in its folder, which
the table of spaces names.
"""

import re
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, ClassVar

from qapcore.base import key
from qapcore.geometry import Floor
from qapcore.project import SPACES, Project, Settings, Space, SpaceEntry, entry_of
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.shapes.register import Register
from qapcore.reading.shapes.sequences import split_listed
from qapcore.reading.shapes.space.sizes import Sizes
from qapcore.reading.shapes.space.station_columns import has_saved_shapes
from qapcore.reading.tables import DASHES, Table, TableKind
from qapcore.spaces import new_space
from qapcore.tracing.trace import KnownRooms

if TYPE_CHECKING:
    from qapcore.reading.detected_tables import DetectedTables


class SpaceReader:
    """Reads what is particular to one kind of space. The methods are in the order of their use.

    `place_columns` names the columns of the Stations sheet that say where a station stands.
    """

    place_columns: ClassVar[str] = "Current location"

    # Every space's reader is asked these, before the kind of space is known.

    def finds_its_sheet(self, found: "DetectedTables") -> bool:
        """Say whether a table was recognised that only this kind of space has."""
        return False

    def implied_unit(self, found: "DetectedTables") -> str | None:
        """Return the Distance unit that the files imply, where no table of the floor states one."""
        return None

    def adjust_settings(
        self,
        settings: Settings,
        found: "DetectedTables",
        stations: Register,
        diagnostics: Diagnostics,
    ) -> Settings:
        """Return the settings with what the files imply for this kind of space, such as a Model."""
        return settings

    # Only the reader of the project's space is asked these.

    def brings_a_floor(self, found: "DetectedTables") -> bool:
        """Say whether files for an open project with this space have a floor of their own."""
        return found.gives_a_floor

    def wanted_rooms(
        self, found: "DetectedTables", stations: Register, locations: Register
    ) -> KnownRooms:
        """Return which rooms of a drawing the files name, and whether others are locations too.

        A station's name is a room's only if nothing else says where the station stands.
        """
        placed = _stated_homes(found)
        homes = {}
        for cell in placed.values():
            for name in (*re.split("[,;→]", cell), cell):
                if name.strip():
                    homes[key(name)] = name.strip()

        def known(name: str) -> str | None:
            location = locations.find(name) or homes.get(key(name))
            if location or key(name) in placed:
                return location
            return stations.find(name)

        return KnownRooms(
            known, only_known=bool(locations.listed_in and not found.is_saved_project)
        )

    def floors_with_locations(self, traced: list[Floor]) -> list[Floor]:
        """Return those of the traced floors whose rooms become locations."""
        return traced

    def read_tables(
        self, found: "DetectedTables", locations: Register, sizes: Sizes, diagnostics: Diagnostics
    ) -> dict[str, Any]:
        """Return the space's own tables that were recognised, by the names of their fields.

        The names of any locations in them are entered among the `locations`. This comes before
        the lists of stations are read, so it may change the roles of their columns.
        """
        return {}

    def lists_of_points(self, found: "DetectedTables") -> list[Table]:
        """Return the lists of stations whose X and Y are locations, if no table lists those."""
        lists = found.of(TableKind.STATIONS)
        return [table for table in lists if table.columns_with("x") and not has_saved_shapes(table)]

    def check_model(
        self, project: Project, found: "DetectedTables", diagnostics: Diagnostics
    ) -> None:
        """Add an error if the Model that the settings name cannot use the space's own tables."""

    def has_corners(self, table: Table) -> bool:
        """Say whether a list's X and Y are the stations' own corners, not points to trade."""
        return has_saved_shapes(table)

    def free_marks(self, unused: list[str]) -> list[str]:
        """Return those of a drawing's unused names to which a station may be moved."""
        return unused

    def with_further_places(
        self,
        project: Project,
        table: Table,
        locations: Register,
        sizes: Sizes,
        diagnostics: Diagnostics,
    ) -> Project:
        """Return the project with the places that a list of stations gives in other columns."""
        return project

    def advice_for_unplaced(self, table: Table, found: "DetectedTables") -> str | None:
        """Return how a list's fixed station can get its place later, or None for an error."""
        return None

    def check_stations(self, project: Project, table: Table, diagnostics: Diagnostics) -> None:
        """Add an error for each place in a list of stations that cannot be meant as it is read."""

    def rule_places(
        self, text: str, where: str, locations: Register, diagnostics: Diagnostics
    ) -> tuple[str, ...]:
        """Return the places that a rule names in the cell `where`. An unknown one adds an error."""
        return tuple(locations.resolve(name, where) for name in split_listed(text, locations.find))

    def cited_cells(
        self, project: Project, stations: Register, locations: Register
    ) -> dict[str, str]:
        """Return the entries for `Project.sources` that this space's later messages cite."""
        return {}

    def finished(
        self, project: Project, found: "DetectedTables", diagnostics: Diagnostics
    ) -> Project:
        """Return the project after the last step, once all its tables are read."""
        return project

    def with_edited_sheet(
        self, project: Project, table: Table, locations: Register, diagnostics: Diagnostics
    ) -> Project:
        """Return the project with one of the space's own sheets, as it was edited on a page.

        `locations` holds the names of the listed locations. Only a space whose page shows such a
        sheet needs this method.
        """
        raise NotImplementedError


def _stated_homes(found: "DetectedTables") -> dict[str, str]:
    """Return each station's cell Current location where it is filled in, by the name's key."""
    homes = {}
    for table in found.of(TableKind.STATIONS):
        names = table.names("station", Diagnostics())
        cells = table.names("current location", Diagnostics())
        for name, cell in zip(names, cells, strict=True):
            if cell and cell not in DASHES:
                homes[key(name)] = cell
    return homes


def _reader_in(entry: SpaceEntry) -> SpaceReader:
    """Import and return the reader that a line of the table of spaces names."""
    reader: type[SpaceReader] = resolve_name(entry.reader) if entry.reader else SpaceReader
    return reader()


def all_readers() -> list[SpaceReader]:
    """Return the reader of each kind of space, in the order of their table."""
    return [_reader_in(entry) for entry in SPACES]


def reader_of(space: Space) -> SpaceReader:
    """Return the reader for this kind of space."""
    return _reader_in(entry_of(space))


def reader_of_sheet(name: str) -> SpaceReader | None:
    """Return the reader of the space that adds the named sheet, or None if no space does."""
    for entry in SPACES:
        if any(sheet.name == name for sheet in entry.kind.sheets):
            return _reader_in(entry)
    return None


def reader_for(
    found: "DetectedTables", settings: Settings, own_tables: dict[str, Any]
) -> SpaceReader:
    """Return the reader of the space that the files call for.

    `own_tables` are those of any space's own tables that are known already.
    """
    for reader in all_readers():
        if reader.finds_its_sheet(found):
            return reader
    return reader_of(new_space(settings, **own_tables))

"""All that was found in the files, before it is read."""

import re
from dataclasses import dataclass, field
from typing import Any

from qapcore.project import Project, space_sheets
from qapcore.reading.files.grid import Grid
from qapcore.reading.space_reader import all_readers, reader_of
from qapcore.reading.tables import (
    DISTANCES,
    MATRICES,
    PROGRAMS,
    Column,
    Table,
    TableKind,
    is_total,
    text_of,
)
from qapcore.tracing.choices import Choices
from qapcore.tracing.sketch import Sketch
from qapcore.tracing.trace import Traced

# The kinds of table in which a column names the program of each row.
KINDS_WITH_PROGRAM_ROWS = tuple(
    kind for kind in (*PROGRAMS, TableKind.MEMBERS) if kind != TableKind.PROGRAM_COLUMNS
)
# In these kinds of table, a name such as "Total" does not show that a station or location has it.
_KINDS_WITH_TOTALS = (*MATRICES, TableKind.SETTINGS, TableKind.MEMBERS, TableKind.STATIONS)


@dataclass
class DetectedTables:
    """The tables and drawings of one reading.

    Attributes:
        tables: The tables that were found in the sheets, also those that are not used.
        floor_grids: The sheets in whose cells a floor is drawn.
        saved_sheets: By name, the sheets that are known by their exact header, such as Scenarios.
        saved_format: The number of a saved project's format, or None for other files.
        sketches: The CAD drawings.
        choices: What the user has said about the CAD drawings.
        traced: The floors that were traced from the CAD drawings. Assembling fills this in.
        open_project: The project that the files are to update, if any.
        visit_rates: By program, the visits of one member that its count is multiplied by.
            Assembling fills this in.
    """

    tables: list[Table] = field(default_factory=list)
    floor_grids: list[Grid] = field(default_factory=list)
    saved_sheets: dict[str, Table] = field(default_factory=dict)
    saved_format: int | None = None
    sketches: list[Sketch] = field(default_factory=list)
    choices: Choices = field(default_factory=Choices)
    traced: list[Traced] = field(default_factory=list)
    open_project: Project | None = None
    visit_rates: dict[str, float] = field(default_factory=dict)

    @property
    def borrows_floor(self) -> bool:
        """Whether the files stand on the open project's floor, since they bring none."""
        if self.open_project is None:
            return False
        return not reader_of(self.open_project.space).brings_a_floor(self)

    @property
    def is_empty(self) -> bool:
        """Whether the files hold nothing that a project could use."""
        has_tables = any(table.kind != TableKind.UNUSED and table.lines for table in self.tables)
        return not (has_tables or self.floor_grids or self.sketches or self.saved_sheets)

    @property
    def is_saved_project(self) -> bool:
        """Whether the files are a saved project, which is read as it stands, without guesses."""
        return self.saved_format is not None

    @property
    def has_space_sheet(self) -> bool:
        """Whether the files have a table that only one kind of space has."""
        if any(sheet.name in self.saved_sheets for sheet in space_sheets()):
            return True
        return any(reader.finds_its_sheet(self) for reader in all_readers())

    @property
    def has_floor_sheets(self) -> bool:
        """Whether the files have a drawing, locations, distances, or a space's own table."""
        tables = self.of(TableKind.LOCATIONS, *DISTANCES)
        return bool(self.floor_grids or self.sketches or tables) or self.has_space_sheet

    @property
    def gives_a_floor(self) -> bool:
        """Whether the files say where anything lies, if only by the stations' X and Y."""
        return self.has_floor_sheets or any(
            table.columns_with("x") for table in self.of(TableKind.STATIONS)
        )

    @property
    def outlines_stations(self) -> bool:
        """Whether a list of stations has X, Y, Width and Depth, and no other sheet gives a floor.

        This is never so for a saved project.
        """
        if self.is_saved_project or self.floor_grids or self.of(TableKind.LOCATIONS, *DISTANCES):
            return False
        has_rectangles = any(
            all(table.columns_with(role) for role in ("x", "y", "width", "depth"))
            for table in self.of(TableKind.STATIONS)
        )
        return has_rectangles and not self.has_space_sheet

    def of(self, *wanted: TableKind) -> list[Table]:
        """Return the tables of the wanted kinds that have any rows, in the order of `tables`."""
        return [table for table in self.tables if table.kind in wanted and table.lines]

    def mentions(self, listing: Table, name: str) -> bool:
        """Say whether a drawn floor, or a used table other than `listing`, has this name in a cell.

        The name must stand as whole words, in any case. A name such as "Total" is not looked for
        in tables that may have a total of their own, such as a matrix.
        """
        cells = [cell for grid in self.floor_grids for row in grid.rows for cell in row]
        others = [
            table
            for table in self.tables
            if table is not listing and table.kind != TableKind.UNUSED
        ]
        for table in (*others, *self.saved_sheets.values()):
            if not (table.kind in _KINDS_WITH_TOTALS and is_total(name)):
                cells += _cells_with_names(table)
        whole_name = re.compile(rf"(?<!\w){re.escape(name)}(?!\w)", re.IGNORECASE)
        return any(whole_name.search(text_of(cell)) for cell in set(cells))


def _cells_with_names(table: Table) -> list[Any]:
    """Return the values of those cells of a table that may name a station or a location."""
    if table.kind in MATRICES:
        return [*table.column("from").values, *(column.header for column in table.columns)]
    columns: set[Column] = set()
    for role, role_columns in table.roles.items():
        if role not in ("program", "time"):
            columns.update(role_columns)
    cells = []
    for column in columns:
        cells.append(column.header)
        cells.extend(column.profile.values())
    return cells

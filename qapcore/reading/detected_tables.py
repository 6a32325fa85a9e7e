"""All that was found in the files, before it is read."""

import re
from dataclasses import dataclass, field

from qapcore.project import Project, space_sheets
from qapcore.reading.files.grid import Grid
from qapcore.reading.space_reader import all_readers, reader_of
from qapcore.reading.tables import DISTANCES, MATRICES, Table, TableKind, is_total, text_of
from qapcore.tracing.choices import Choices
from qapcore.tracing.sketch import Sketch
from qapcore.tracing.trace import Traced


@dataclass
class DetectedTables:
    """The tables and drawings of one reading. `open_project` is the project that they are to update, if any.

    `visit_rates` gathers, by program, the visits of one member that its count is multiplied by.
    """

    tables: list[Table] = field(default_factory=list)
    drawings: list[Grid] = field(default_factory=list)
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
        """Is there nothing that a project could use?"""
        has_tables = any(table.kind != TableKind.UNUSED and table.lines for table in self.tables)
        return not (has_tables or self.drawings or self.sketches or self.saved_sheets)

    @property
    def literal(self) -> bool:
        """A saved project is read as it stands, without guesses."""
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
        return bool(self.drawings or self.sketches or tables) or self.has_space_sheet

    @property
    def gives_a_floor(self) -> bool:
        """Whether the files say where anything lies, if only by the stations' X and Y."""
        return self.has_floor_sheets or any(
            table.columns_with("x") for table in self.of(TableKind.STATIONS)
        )

    @property
    def outlines_stations(self) -> bool:
        """Does the list of stations give each a rectangle, as the only word on the floor?"""
        outlined = any(
            all(map(table.columns_with, ("x", "y", "width", "depth")))
            for table in self.of(TableKind.STATIONS)
        )
        return outlined and not (
            self.literal
            or self.drawings
            or self.of(TableKind.LOCATIONS, *DISTANCES)
            or self.has_space_sheet
        )

    def of(self, *wanted: TableKind) -> list[Table]:
        return [table for table in self.tables if table.kind in wanted and table.lines]

    def mentions(self, listing: Table, name: str) -> bool:
        """Does anything but its list speak of this name? A matrix may have a total of the same name."""
        tables = [
            table
            for table in self.tables
            if table is not listing and table.kind != TableKind.UNUSED
        ]
        texts = [cell for grid in self.drawings for row in grid.rows for cell in row]
        for table in (*tables, *self.saved_sheets.values()):
            if table.kind in MATRICES:
                labels = [*table.column("from").values, *(one.header for one in table.columns)]
                texts += [] if is_total(name) else labels
            elif table.kind not in (
                TableKind.SETTINGS,
                TableKind.MEMBERS,
                TableKind.STATIONS,
            ) or not is_total(name):
                used = {
                    one
                    for role, own in table.roles.items()
                    if role not in ("program", "time")
                    for one in own
                }
                texts += [
                    value for column in used for value in (column.header, *column.profile.values())
                ]
        whole_name = re.compile(rf"(?<!\w){re.escape(name)}(?!\w)", re.IGNORECASE)
        return any(whole_name.search(text_of(text)) for text in set(texts))

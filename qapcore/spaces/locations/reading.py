"""Reading files whose locations are given, or that give no floor at all."""

from typing import Any

from qapcore.reading.detected_tables import DetectedTables
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.shapes.register import Register
from qapcore.reading.shapes.space.sizes import Sizes
from qapcore.reading.space_reader import SpaceReader
from qapcore.reading.tables import Table, TableKind
from qapcore.spaces.rows import reading as rows_reading


class LocationsReader(SpaceReader):
    """Reads given locations. Files without any floor come here too, and may be meant for rows."""

    def read_tables(
        self, found: DetectedTables, locations: Register, sizes: Sizes, diagnostics: Diagnostics
    ) -> dict[str, Any]:
        """Return no table, but set aside the columns that need rows which are not set up yet."""
        if not found.gives_a_floor:
            for table in found.of(TableKind.STATIONS):
                rows_reading.set_aside_row_column(table, diagnostics)
                rows_reading.doubt_lengths(table, diagnostics)
        return {}

    def advice_for_unplaced(self, table: Table, found: DetectedTables) -> str | None:
        """Return the advice to give a fixed station its row later, if it may yet get one."""
        return rows_reading.advice_to_give_a_row(table, found)

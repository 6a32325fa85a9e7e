"""Reading files whose locations are given, or that give no floor at all."""

from typing import Any

from qapcore.reading.findings import Findings
from qapcore.reading.found import Found
from qapcore.reading.shapes.register import Register
from qapcore.reading.shapes.space.sizes import Sizes
from qapcore.reading.space_reader import SpaceReader
from qapcore.reading.tables import Kind, Table
from qapcore.spaces.rows import reading as rows_reading


class LocationsReader(SpaceReader):
    """Reads given locations. Files without any floor come here too, and may be meant for rows."""

    def read_tables(
        self, found: Found, locations: Register, sizes: Sizes, findings: Findings
    ) -> dict[str, Any]:
        """Return no table, but set aside the columns that need rows which are not set up yet."""
        if not found.gives_a_floor:
            for table in found.of(Kind.STATIONS):
                rows_reading.set_aside_row_column(table, findings)
                rows_reading.doubt_lengths(table, findings)
        return {}

    def advice_for_unplaced(self, table: Table, found: Found) -> str | None:
        """Return the advice to give a fixed station its row later, if it may yet get one."""
        return rows_reading.advice_to_give_a_row(table, found)

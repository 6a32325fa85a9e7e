"""The table of spaces. A new kind of space adds a line at its end.

The first kind is the one to fall back on. Where the data imply several kinds, the last wins. Of
two kinds with the same model, the setting Model chooses the first. Pages offer the kinds in this
order.
"""

from qapcore.project import SPACES, SpaceEntry, new_space
from qapcore.spaces.hall.hall import Hall
from qapcore.spaces.locations.locations import Locations, SharedLocations, SpreadLocations
from qapcore.spaces.rows.rows import MissingRows, Rows

# `new_space` needs the table to be filled, which importing it from here ensures.
__all__ = ["new_space"]

_LOCATIONS_READER = "qapcore.spaces.locations.reading:LocationsReader"
_LOCATIONS_VIEW = "qapcore.spaces.locations.views:LocationsView"

SPACES.extend(
    [
        SpaceEntry(Locations, _LOCATIONS_READER, _LOCATIONS_VIEW),
        SpaceEntry(SharedLocations, _LOCATIONS_READER, "qapcore.spaces.locations.views:SharedView"),
        SpaceEntry(SpreadLocations, _LOCATIONS_READER, "qapcore.spaces.locations.views:SpreadView"),
        SpaceEntry(MissingRows, _LOCATIONS_READER, _LOCATIONS_VIEW),
        SpaceEntry(
            Rows, "qapcore.spaces.rows.reading:RowsReader", "qapcore.spaces.rows.views:RowsView"
        ),
        SpaceEntry(
            Hall, "qapcore.spaces.hall.reading:HallReader", "qapcore.spaces.hall.views:HallView"
        ),
    ]
)

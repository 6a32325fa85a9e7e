"""The kinds of table, and the roles that their columns can have."""

from enum import StrEnum
from typing import NamedTuple

# The role of a column, and the kind of a table, that is not read.
UNUSED = "not used"


class TableKind(StrEnum):
    """What a table holds, and in which shape. The value is the text that the user sees."""

    SEQUENCES = "programs, a sequence in a cell"
    STEP_COLUMNS = "programs, a column per step"
    STEP_ROWS = "programs, a row per step"
    PROGRAM_COLUMNS = "programs, a column each"
    ORDER_GRID = "programs, a grid of order numbers or ticks"
    VISIT_LOG = "visit log"
    MEMBERS = "members"
    FLOW_MATRIX = "flows, a matrix"
    FLOW_LIST = "flows, a list"
    DISTANCE_MATRIX = "distances, a matrix"
    DISTANCE_LIST = "distances, a list"
    PLACEMENT = "placement costs"
    CLOSENESS_CHART = "closeness, a chart"
    CLOSENESS_LIST = "closeness, a list"
    STATIONS = "stations"
    LOCATIONS = "locations"
    ROWS = "rows"
    STAIRS = "stairs and lifts"
    RULES = "rules"
    SETTINGS = "settings"
    UNUSED = UNUSED
    # A matrix whose title does not say what it holds. The other tables decide.
    MATRIX = "matrix"


class Roles(NamedTuple):
    """The roles that the columns of one kind of table can have.

    Attributes:
        needed: The roles that the table cannot be read without.
        optional: The roles that are read if a column has them.
        repeated: The role that many columns have, such as "to" in a matrix, or None.
    """

    needed: tuple[str, ...]
    optional: tuple[str, ...] = ()
    repeated: str | None = None

    @property
    def all(self) -> tuple[str, ...]:
        """The needed roles, followed by the optional ones."""
        return (*self.needed, *self.optional)


_SIDES = ("width", "depth")
_STATION_DETAILS = (
    "name", "current location", "area", "count", "fixed", "movable", "move cost", "x", "y",
    *_SIDES, "uses", "clearance", "position", "max aspect", "min side", "group", "minutes",
    "at once", "price",
)  # fmt: skip
_COUNTS = ("members", "visits", "batch size")
_MATRIX = Roles(("from", "to"), repeated="to")
ROLES = {
    TableKind.SEQUENCES: Roles(("sequence",), ("program", *_COUNTS)),
    TableKind.STEP_COLUMNS: Roles(("station",), ("program", *_COUNTS), repeated="station"),
    TableKind.STEP_ROWS: Roles(("program", "station"), ("step", *_COUNTS)),
    TableKind.PROGRAM_COLUMNS: Roles(("program",), ("step",), repeated="program"),
    TableKind.ORDER_GRID: Roles(("program", "station"), _COUNTS, repeated="station"),
    TableKind.VISIT_LOG: Roles(
        ("station",),
        ("visit", "person", "program", "step", "time", "date", "end", "lifecycle", "members"),
    ),
    TableKind.MEMBERS: Roles(("program",), ("person", *_COUNTS)),
    TableKind.FLOW_MATRIX: _MATRIX,
    TableKind.FLOW_LIST: Roles(("from", "to"), ("trips", "rating")),
    TableKind.DISTANCE_MATRIX: _MATRIX,
    TableKind.DISTANCE_LIST: Roles(("from", "to", "distance")),
    TableKind.PLACEMENT: _MATRIX,
    TableKind.CLOSENESS_CHART: _MATRIX,
    TableKind.CLOSENESS_LIST: Roles(("from", "to", "rating")),
    TableKind.STATIONS: Roles(("station",), _STATION_DETAILS),
    TableKind.LOCATIONS: Roles(
        ("location",), ("x", "y", "floor", "capacity", "zone", "current station", "area", *_SIDES)
    ),
    TableKind.ROWS: Roles(("row", "x", "y", "length", "faces", "depth")),
    TableKind.STAIRS: Roles(("x", "y"), ("name",)),
    TableKind.RULES: Roles(("rule", "station", "other"), ("distance",)),
    TableKind.SETTINGS: Roles(("setting", "value")),
    TableKind.UNUSED: Roles(()),
    TableKind.MATRIX: _MATRIX,
}

# The kinds that hold the same facts in different shapes.
PROGRAMS = (
    TableKind.SEQUENCES,
    TableKind.STEP_COLUMNS,
    TableKind.STEP_ROWS,
    TableKind.PROGRAM_COLUMNS,
    TableKind.ORDER_GRID,
)
FLOWS = (TableKind.FLOW_MATRIX, TableKind.FLOW_LIST)
DISTANCES = (TableKind.DISTANCE_MATRIX, TableKind.DISTANCE_LIST)
CLOSENESS = (TableKind.CLOSENESS_CHART, TableKind.CLOSENESS_LIST)
# The kinds from which trips follow.
DEMAND = (*PROGRAMS, *FLOWS, TableKind.VISIT_LOG)
# The matrices of numbers, which all have the same shape.
MATRICES = (TableKind.MATRIX, TableKind.FLOW_MATRIX, TableKind.DISTANCE_MATRIX, TableKind.PLACEMENT)

# Every role once, in the order of ROLES.
ALL_ROLES = (*dict.fromkeys(role for roles in ROLES.values() for role in roles.all), UNUSED)
# Several columns can have one of these roles together, as in visit=Member+Date.
JOINED_ROLES = ("visit", "person", "program", "station", "time", "members", UNUSED)
# What --table can say that a table holds: its kind as a matrix, and as a list.
TABLE_WORDS = {
    "flows": FLOWS,
    "distances": DISTANCES,
    "placement costs": (TableKind.PLACEMENT, TableKind.PLACEMENT),
    "unused": (TableKind.UNUSED, TableKind.UNUSED),
}
# What the rows of a long table can be gathered into.
GROUP_ROLES = ("visit", "person", "program")

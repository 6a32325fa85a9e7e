"""Reading the Rows sheet, and what the list of stations says of rows."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from qapcore.base import key, limits, listed, number, suggestion
from qapcore.errors import too_many
from qapcore.geometry import Facing, Location, Row
from qapcore.notices import Notice, Topic
from qapcore.project import Project, Station, with_tables
from qapcore.reading.detected_tables import DetectedTables
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.roles.columns import mostly, starts_with_numbers
from qapcore.reading.shapes.register import Register
from qapcore.reading.shapes.space.sizes import SIDES, Sizes, split_length, stated_unit
from qapcore.reading.space_reader import SpaceReader
from qapcore.reading.tables import DASHES, Column, Table, TableKind, text_of
from qapcore.spaces.rows.edits import with_edited_rows
from qapcore.spaces.rows.floor import rows_of
from qapcore.spaces.rows.space import Rows
from qapcore.tracing.trace import KnownRooms

_FACINGS = {spelling: facing for facing in Facing for spelling in (facing.value, facing[0])}
_FACINGS |= {"+y": Facing.NORTH, "-y": Facing.SOUTH, "+x": Facing.EAST, "-x": Facing.WEST}
# The unit in which a room is measured, where its machines are measured in a small one.
_ROOM_UNITS = {"mm": "m", "cm": "m", "in": "ft"}
# A column names rows if at least this share of its first cells do.
_ROW_NAME_SHARE = 0.6


class RowsReader(SpaceReader):
    """Reads rows, and the spots beside them at which doors stand."""

    def finds_its_sheet(self, found: DetectedTables) -> bool:
        """Say whether the files have a table of rows."""
        return bool(found.of(TableKind.ROWS))

    def implied_unit(self, found: DetectedTables) -> str | None:
        """Return the unit that the rows or the widths imply, unless there is another floor."""
        if found.of(TableKind.ROWS) or not found.gives_a_floor:
            return _unit_of_rows(found.of(TableKind.ROWS), found.of(TableKind.STATIONS))
        return None

    def brings_a_floor(self, found: DetectedTables) -> bool:
        """Say whether the files have a floor. Beside rows, the stations' X and Y are none."""
        return found.has_floor_sheets

    def wanted_rooms(
        self, found: DetectedTables, stations: Register, locations: Register
    ) -> KnownRooms:
        """Look only for the rooms that are listed as locations."""
        return KnownRooms(locations.find, only_known=True)

    def read_tables(
        self, found: DetectedTables, locations: Register, sizes: Sizes, diagnostics: Diagnostics
    ) -> dict[str, Any]:
        """Return the rows, and find the columns that say where each station stands in them."""
        rows: tuple[Row, ...] = ()
        for table in found.of(TableKind.ROWS):
            rows += tuple(_read_rows(table, locations, sizes, diagnostics))
        if found.open_project and found.borrows_floor:
            rows = rows_of(found.open_project)
        if len(rows) > limits.ROWS_ON_FLOOR:
            raise too_many(found.of(TableKind.ROWS)[0].source, limits.ROWS_ON_FLOOR, "rows")
        if rows:
            for table in found.of(TableKind.STATIONS):
                locations.listed_in = "the Rows sheet"
                _take_row_columns(table, locations, diagnostics)
                doubt_lengths(table, diagnostics)
        return {"rows": rows}

    def lists_of_points(self, found: DetectedTables) -> list[Table]:
        """Return no table beside a Rows sheet, where X and Y are those of doors."""
        return [] if found.of(TableKind.ROWS) else super().lists_of_points(found)

    def check_model(
        self, project: Project, found: DetectedTables, diagnostics: Diagnostics
    ) -> None:
        """Add an error if the settings name a Model that has no rows."""
        if rows_of(project) and project.model != Rows.model:
            tables = found.of(TableKind.ROWS)
            where = tables[0].source if tables else project.name
            diagnostics.error(
                where, f'the Model "{project.model}" has no rows. Remove that setting.'
            )

    def has_corners(self, table: Table) -> bool:
        """Say no: beside rows, X and Y are those of a door's spot."""
        return False

    def free_marks(self, unused: list[str]) -> list[str]:
        """Return no mark, since stations move only within the rows."""
        return []

    def with_further_places(
        self,
        project: Project,
        table: Table,
        locations: Register,
        sizes: Sizes,
        diagnostics: Diagnostics,
    ) -> Project:
        """Put each station that has an X and a Y, and no row, at a spot that takes its name."""
        xs, ys = (sizes.lengths(table, axis, diagnostics, signed=True) for axis in "xy")
        names = table.names("station", Diagnostics())
        stations = {station.name: station for station in project.stations}
        spots = list(project.space.locations)
        for at, (name, x, y) in enumerate(zip(names, xs, ys, strict=True)):
            if (x is None) != (y is None):
                missing = "x" if x is None else "y"
                diagnostics.error(
                    table.where_role(missing, at), f'"{name}" has only one of X and Y.'
                )
            elif x is None or name not in stations:
                continue
            elif stations[name].current:
                text = f'"{name}" has a Current location, so its X and Y are not used.'
                diagnostics.warn(table.where_role("x", at), text)
            elif locations.declare(name, table.where_role("x", at)):
                spots.append(Location(name, x, y))
                stations[name] = replace(stations[name], current=(name,) * stations[name].count)
        project = replace(project, stations=tuple(stations.values()))
        return with_tables(project, locations=tuple(spots))

    def advice_for_unplaced(self, table: Table, found: DetectedTables) -> str | None:
        """Return the advice to give a fixed station its row later, if it may yet get one."""
        return advice_to_give_a_row(table, found)

    def check_stations(self, project: Project, table: Table, diagnostics: Diagnostics) -> None:
        """Add an error for each Position past its row's end. It is most likely in another unit."""
        lengths = {row.name: row.length for row in rows_of(project)}
        stations = {station.name: station for station in project.stations}
        unit = f" {project.settings.distance_unit}" if project.settings.distance_unit else ""
        for at, name in enumerate(table.names("station", Diagnostics())):
            station = stations.get(name, Station(name))
            for row, position in zip(station.current, station.positions, strict=False):
                if position >= lengths.get(row, math.inf):
                    diagnostics.error(
                        table.where_role("position", at),
                        f'{number(position)}{unit} is past the end of "{row}", '
                        f"which is {number(lengths[row])}{unit} long. "
                        'State any other unit, as in "Position (cm)".',
                    )

    def cited_cells(
        self, project: Project, stations: Register, locations: Register
    ) -> dict[str, str]:
        """Return the cell that names each row."""
        return {f"row {row.name}": locations.first_seen[row.name] for row in rows_of(project)}

    def with_edited_sheet(
        self, project: Project, table: Table, locations: Register, diagnostics: Diagnostics
    ) -> Project:
        """Return the project with the rows of a table that was edited on a page."""
        sizes = Sizes(project.settings.distance_unit)
        rows = list(_read_rows(table, locations, sizes, diagnostics))
        if not rows:
            diagnostics.error("Rows table", "at least one row is needed.")
        return project if diagnostics.errors else with_edited_rows(project, rows)


def _read_rows(
    table: Table, locations: Register, sizes: Sizes, diagnostics: Diagnostics
) -> Iterator[Row]:
    """Yield the rows of a table, and enter their names among the `locations`."""
    xs, ys = (sizes.lengths(table, axis, diagnostics, signed=True) for axis in "xy")
    lengths, depths = (sizes.lengths(table, side, diagnostics) for side in ("length", "depth"))
    facings = table.names("faces", diagnostics)
    for at, name in enumerate(table.names("row", diagnostics)):
        if not name:
            diagnostics.error(table.where_role("row", at), "the row's name is missing.")
            continue
        for axis, coordinate in (("x", xs[at]), ("y", ys[at])):
            if coordinate is None:
                diagnostics.error(
                    table.where_role(axis, at), f'the row "{name}" needs its {axis.upper()}.'
                )
        for side, size in (("length", lengths[at]), ("depth", depths[at])):
            if not size:
                text = f'the row "{name}" needs a {side.capitalize()} of more than 0.'
                diagnostics.error(table.where_role(side, at), text)
        faces = _FACINGS.get(key(facings[at]))
        if faces is None:
            choices = listed(Facing, quote="", joint="or")
            hint = suggestion(facings[at], Facing)
            diagnostics.error(table.where_role("faces", at), f'"{name}" must face {choices}.{hint}')
        if locations.declare(name, table.where_role("row", at)):
            x, y, length, depth = (column[at] or 0.0 for column in (xs, ys, lengths, depths))
            yield Row(name, x, y, length, depth, faces or Facing.NORTH)


def _unit_of_rows(rows: list[Table], stations: list[Table]) -> str | None:
    """Return the Distance unit that tables of rows and of stations imply, or None.

    That is the unit that the rows state. Otherwise it is metres or feet, unless the rows' bare
    figures are plainly in the unit of the stations' widths.
    """
    stated = stated_unit(rows, ("length", "depth"))
    if stated:
        return stated
    cells = [cell for table in rows for cell in table.column("length").values]
    cells += [cell for table in stations for cell in table.column("width").values]
    cell_units = (split_length(cell)[1] for cell in cells)
    unit = stated_unit(stations, SIDES) or next(filter(None, cell_units), None)
    if _largest(rows, "length") >= _largest(stations, "width") > 0:
        return unit
    return _ROOM_UNITS.get(unit or "", unit)


def _largest(tables: list[Table], role: str) -> float:
    """Return the largest bare figure in the tables' columns of this role, or 0 if there is none."""
    figures = []
    for table in tables:
        figures += table.figures(table.column(role).values, str, Diagnostics())
    return max((figure for figure in figures if figure and not math.isnan(figure)), default=0)


def doubt_lengths(table: Table, diagnostics: Diagnostics) -> None:
    """Warn if a column of stations that is headed like a length was read as their depth."""
    for column in table.columns_with("depth"):
        if "length" in column.claims:
            diagnostics.warn(
                table.where(column),
                f'"{column.label}" was read as the depth. In a row, Width runs along the aisle. '
                "If the long side does, head that column Width, and the other Depth.",
            )


def _take_row_columns(table: Table, locations: Register, diagnostics: Diagnostics) -> None:
    """Give a list of stations its columns for the row and the position, unless the user has.

    Under any header, a column of the rows' names says where each station stands. A column headed
    Position is then a distance.
    """
    if "current location" not in table.chosen_roles and not table.literal:
        homes = table.columns_with("current location")
        table.release(*(column for column in homes if "position" in column.claims))
        candidates = [column for column in table.free_columns if _names_rows(column, locations)]
        if candidates and not table.columns_with("current location"):
            best = min(candidates, key=lambda column: "row" not in column.claims)
            table.give_role("current location", best)
            if "row" not in best.claims:
                text = f'"{table.name_of(best)}" was read as each station\'s row now.'
                diagnostics.warn(table.where(best), text)
    if not table.columns_with("position") and "position" not in table.chosen_roles:
        positions = [column for column in table.free_columns if "position" in column.claims]
        table.give_role("position", *positions[:1])


def _names_rows(column: Column, locations: Register) -> bool:
    """Say whether a column is headed like one of rows, or mostly holds their names."""
    if "row" in column.claims:
        return True
    if starts_with_numbers(column):
        return False
    names = [text_of(value) for value in column.filled_head if value not in DASHES]
    return mostly(names, lambda name: locations.find(name) is not None, _ROW_NAME_SHARE)


def set_aside_row_column(table: Table, diagnostics: Diagnostics) -> None:
    """Leave the Current location unused if machines with widths share one, in files with no floor.

    Those stand in a row that is still to be set up.
    """
    cells = table.names("current location", Diagnostics())
    names = [key(name) for name in cells if name and name not in DASHES]
    if (
        table.columns_with("width")
        and len(set(names)) < len(names)
        and "current location" not in table.chosen_roles
    ):
        column = table.column("current location")
        table.release(column)
        diagnostics.warn(
            table.where(column),
            Notice(
                f'"{table.name_of(column)}" seems to name rows, and is not used yet. '
                "Set the rows up on the Floor page, or list them in a sheet Rows.",
                topic=Topic.UNUSED_ROW_COLUMN,
                subject=[table.name_of(column)],
            ),
        )


def advice_to_give_a_row(table: Table, found: DetectedTables) -> str | None:
    """Return the advice for a fixed station without a place, or None unless it may get a row.

    It may if its list has widths, in files that give no floor and are no saved project.
    """
    if table.columns_with("width") and not (found.gives_a_floor or found.is_saved_project):
        return "That holds once a column gives its row, on the Floor page."
    return None

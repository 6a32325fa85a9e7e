"""Tables edited on a page, checked by the same code that reads them from a file."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from qapcore.base import key, limits, tidy
from qapcore.errors import InputError
from qapcore.project import Project, has_wishes, with_tables
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.files.grid import BLANK, Grid
from qapcore.reading.shapes import lists, saved
from qapcore.reading.shapes.closeness import read_wishes
from qapcore.reading.shapes.programs import read_programs
from qapcore.reading.shapes.register import Register
from qapcore.reading.shapes.space.current_places import unplaced_fault
from qapcore.reading.shapes.space.sizes import Sizes
from qapcore.reading.space_reader import reader_of_sheet
from qapcore.reading.tables import Table

# The sheets that the user can edit in any project.
EDITABLE = ("Programs", "Stations")


def with_table(
    project: Project, sheet: str, header: Sequence[str], rows: Iterable[Sequence[Any]]
) -> Project:
    """Return the project with one tidy table replaced by these rows.

    `sheet` is one of the EDITABLE ones, "Closeness", "Locations", or a sheet of the space.
    None and NaN are blank cells. Raises InputError with each faulty cell.
    """
    cells = [[_grid_value(value) for value in row] for row in rows]
    table = saved.literal_table(Grid(f"{sheet} table", None, [list(header), *cells]), sheet)
    assert table
    diagnostics = Diagnostics()
    space_reader = reader_of_sheet(sheet)
    if sheet == "Programs":
        project = _with_programs(project, table, diagnostics)
    elif space_reader:
        names = [location.name for location in project.space.locations]
        locations = _closed_register("location", names, limits.LOCATIONS, diagnostics)
        project = space_reader.with_edited_sheet(project, table, locations, diagnostics)
    elif sheet == "Closeness":
        project = _with_wishes(project, table, diagnostics)
    elif sheet == "Locations":
        project = _with_locations(project, table, diagnostics)
    else:
        project = _with_stations(project, table, diagnostics)
    if diagnostics.errors:
        raise InputError(diagnostics.errors)
    return project


def _grid_value(value: Any) -> Any:
    """Return a value from a page as a file's cell would hold it: tidied, or BLANK if missing."""
    if isinstance(value, str):
        return tidy(value)
    is_nan = value != value
    return BLANK if value is None or is_nan else value


def _closed_register(
    noun: str, names: Iterable[str], limit: int, diagnostics: Diagnostics
) -> Register:
    """Return a register of these stations or locations, for which any other name is an error."""
    register = Register(noun, limit, diagnostics)
    for name in names:
        register.add(name, "")
    register.listed_in = f"the {noun.capitalize()}s table"
    return register


def _has_demand(project: Project) -> bool:
    """Say whether the project has anything to lay out by: programs, flows or wishes."""
    return bool(project.programs or project.flows or has_wishes(project))


def _with_programs(project: Project, table: Table, diagnostics: Diagnostics) -> Project:
    """Return the project with the table's programs. It is an error to leave it without demand."""
    stations = _closed_register("station", project.station_names, limits.STATIONS, diagnostics)
    project = replace(project, programs=tuple(read_programs([table], stations, diagnostics)))
    if not _has_demand(project):
        diagnostics.error("Programs table", "at least one program is needed.")
    return project


def _with_wishes(project: Project, table: Table, diagnostics: Diagnostics) -> Project:
    """Return the project with the table's wishes. It is an error to leave it without demand."""
    stations = _closed_register("station", project.station_names, limits.STATIONS, diagnostics)
    project = replace(project, wishes=read_wishes([table], stations, diagnostics))
    if not _has_demand(project):
        diagnostics.error(
            "Closeness table", "at least one wish is needed, since there are no trips."
        )
    return project


def _with_locations(project: Project, table: Table, diagnostics: Diagnostics) -> Project:
    """Return the project with the table's locations."""
    sizes = Sizes(project.settings.distance_unit)
    locations = tuple(lists.read_locations(table, "location", sizes, diagnostics))
    return with_tables(project, locations=locations)


def _with_stations(project: Project, table: Table, diagnostics: Diagnostics) -> Project:
    """Return the project with the table's stations. Known ones keep their old spelling.

    It is an error to fix a station that has no place, or to leave out one that is in use.
    """
    # Declaring the names reports any that is listed twice.
    lists.declare([table], Register("station", limits.STATIONS, diagnostics), diagnostics)
    locations = _closed_register("location", project.location_names, limits.LOCATIONS, diagnostics)
    sizes = Sizes(project.settings.distance_unit)
    spellings = {key(name): name for name in project.station_names}
    stations = tuple(
        replace(station, name=spellings.get(key(station.name), station.name))
        for station in lists.read_stations(table, locations, project, {}, sizes, diagnostics)
    )
    for position, station in enumerate(stations):
        if station.fixed and not station.current:
            where = table.where_role("fixed", position)
            diagnostics.error(where, unplaced_fault(project, station.name))
    for name in sorted(_stations_in_use(project) - {station.name for station in stations}):
        diagnostics.error(
            "Stations table",
            f'"{name}" is in use, so it cannot be renamed or removed here. '
            "A scenario can remove it.",
        )
    return replace(project, stations=stations)


def _stations_in_use(project: Project) -> set[str]:
    """Return the stations named by a program, rule, wish or matrix, or as the entrance."""
    names = {stop for program in project.programs for stop in program.sequence}
    names |= {name for rule in project.rules for name in rule.stations}
    names |= {name for wish in project.wishes for name in (wish.station, wish.other)}
    for matrix in (project.flows, project.space.placement_costs):
        if matrix:
            names.update(matrix.rows)
    if project.settings.entrance:
        names.add(project.settings.entrance)
    return names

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
from qapcore.reading.shapes.space.homes import unplaced_fault
from qapcore.reading.shapes.space.sizes import Sizes
from qapcore.reading.space_reader import reader_of_sheet
from qapcore.reading.tables import Table

EDITABLE = ("Programs", "Stations")


def _register(noun: str, names: Iterable[str], limit: int, diagnostics: Diagnostics) -> Register:
    register = Register(noun, limit, diagnostics)
    for name in names:
        register.add(name, "")
    register.listed_in = f"the {noun.capitalize()}s table"
    return register


def with_table(
    project: Project, sheet: str, header: Sequence[str], rows: Iterable[Sequence[Any]]
) -> Project:
    """Return the project with one tidy table replaced.

    That is one of the EDITABLE tables, the wishes, the locations, or a sheet of its space.
    Raises InputError with each faulty cell.
    """
    tidied = ([tidy(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    cells = [[BLANK if cell is None or cell != cell else cell for cell in row] for row in tidied]
    diagnostics = Diagnostics()
    table = saved.literal_table(Grid(f"{sheet} table", None, [list(header), *cells]), sheet)
    assert table
    space_reader = reader_of_sheet(sheet)
    if sheet == "Programs":
        stations = _register("station", project.station_names, limits.STATIONS, diagnostics)
        project = replace(project, programs=tuple(read_programs([table], stations, diagnostics)))
        if not (project.programs or project.flows or has_wishes(project)):
            diagnostics.error("Programs table", "at least one program is needed.")
    elif space_reader:
        places = _register(
            "location",
            (place.name for place in project.space.locations),
            limits.LOCATIONS,
            diagnostics,
        )
        project = space_reader.with_edited_sheet(project, table, places, diagnostics)
    elif sheet == "Closeness":
        stations = _register("station", project.station_names, limits.STATIONS, diagnostics)
        project = replace(project, wishes=read_wishes([table], stations, diagnostics))
        if not (project.programs or project.flows or has_wishes(project)):
            diagnostics.error(
                "Closeness table", "at least one wish is needed, since there are no trips."
            )
    elif sheet == "Locations":
        read = lists.read_locations(
            table, "location", Sizes(project.settings.distance_unit), diagnostics
        )
        project = with_tables(project, locations=tuple(read))
    else:
        project = _with_stations(project, table, diagnostics)
    if diagnostics.errors:
        raise InputError(diagnostics.errors)
    return project


def _with_stations(project: Project, table: Table, diagnostics: Diagnostics) -> Project:
    lists.declare([table], Register("station", limits.STATIONS, diagnostics), diagnostics)
    locations = _register("location", project.location_names, limits.LOCATIONS, diagnostics)
    spelling = {key(name): name for name in project.station_names}
    read = lists.read_stations(
        table, locations, project, {}, Sizes(project.settings.distance_unit), diagnostics
    )
    stations = tuple(
        replace(station, name=spelling.get(key(station.name), station.name)) for station in read
    )
    for at, station in enumerate(stations):
        if station.fixed and not station.current:
            diagnostics.error(table.where_role("fixed", at), unplaced_fault(project, station.name))
    used = {stop for program in project.programs for stop in program.sequence}
    used |= {name for rule in project.rules for name in rule.stations} | {
        *filter(None, [project.settings.entrance])
    }
    used |= {
        name
        for matrix in (project.flows, project.space.placement_costs)
        if matrix
        for name in matrix.rows
    }
    used |= {name for wish in project.wishes for name in (wish.station, wish.other)}
    for name in sorted(used - {station.name for station in stations}):
        fault = f'"{name}" is in use, so it cannot be renamed or removed here. A scenario can remove it.'
        diagnostics.error("Stations table", fault)
    return replace(project, stations=stations)

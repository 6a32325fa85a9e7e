"""Files that hold only a part of a project, such as new counts.

The open project gives such files their context. It is the `project` of each function here.
"""

import math
from dataclasses import replace

from qapcore.base import key, suggestion
from qapcore.project import Program, Project, Settings, with_tables
from qapcore.reading.detected_tables import DetectedTables
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.files.grid import Grid
from qapcore.reading.roles.missing_counts import find_counts
from qapcore.reading.roles.pairs import could_be_distances
from qapcore.reading.roles.questions import NO_COUNT, ask_flows_or_distances
from qapcore.reading.shapes import saved
from qapcore.reading.shapes.drafts import counts_of
from qapcore.reading.shapes.register import Register
from qapcore.reading.tables import PROGRAMS, Table, TableKind

# Only in so many first rows of the counts is a similar name suggested for an unknown program.
_MOST_ROWS_WITH_SUGGESTIONS = 50


def recognise_counts(project: Project, tables: list[Table]) -> None:
    """Read a table as counts if it names the project's programs beside numbers, under any headers.

    Nothing is done if the files have a table of programs themselves.
    """
    if not project.programs or any(table.kind in PROGRAMS for table in tables):
        return
    rows = [["Program", "Sequence"]]
    rows += [[program.name, ""] for program in project.programs]
    known_programs = saved.literal_table(Grid(project.name, None, rows), "Programs")
    assert known_programs
    find_counts(known_programs, tables)


def adjust_questions(project: Project, tables: list[Table]) -> None:
    """Drop or change the tables' questions where the project tells what to expect.

    A table that names any of the project's programs is not asked for counts. For a matrix of
    unknown content, the first answer is distances if it could hold those.
    """
    known_keys = {key(program.name) for program in project.programs}
    for table in tables:
        if table.kind in PROGRAMS and table.columns_with("program"):
            if known_keys & table.column("program").profile.keys:
                table.questions = [
                    question for question in table.questions if question.text != NO_COUNT
                ]
        elif table.kind == TableKind.MATRIX and table.questions:
            table.questions = []
            ask_flows_or_distances(table, flows_first=not could_be_distances(table))


def enter_known_names(
    project: Project, detected: DetectedTables, stations: Register, locations: Register
) -> None:
    """Let the files name the project's stations, and its locations unless they bring a floor."""
    for station in project.stations:
        stations.add(station.name, project.name)
    for station in project.stations:
        if station.title:
            stations.alias(station.title, station.name)
    if not (detected.borrows_floor and project.location_names):
        return
    built_in = project.space.built_in_location_names
    for name in project.location_names:
        if name not in built_in:
            locations.add(name, project.name)
    for location in project.space.locations:
        if location.zone:
            locations.alias(location.zone, location.zone)
    locations.listed_in = f"the locations of {project.name}"


def settings_in_context(project: Project, detected: DetectedTables, implied: Settings) -> Settings:
    """Return the settings that the files imply, completed by those of the project.

    Files that borrow the project's floor are read in its units, and with its Model and hall. Files
    with a floor of their own only take its Distance unit, and only if they imply none.
    """
    settings = project.settings
    if not detected.borrows_floor:
        return replace(implied, distance_unit=implied.distance_unit or settings.distance_unit)
    area_unit = settings.area_unit or implied.area_unit
    if implied.area_unit and not settings.area_unit and settings.distance_unit:
        # The project's areas are in the square of its Distance unit.
        area_unit = settings.distance_unit
    return replace(
        implied,
        distance_unit=settings.distance_unit or implied.distance_unit,
        area_unit=area_unit,
        model=project.model,
        hall_width=settings.hall_width,
        hall_depth=settings.hall_depth,
    )


def counts_alone(
    project: Project, detected: DetectedTables, diagnostics: Diagnostics
) -> list[Program]:
    """Read the tables of counts as programs of the project that have no sequence.

    A blank count is NaN. Visits per member multiply the count, and go into `detected.visit_rates`.
    A row that names no program of the project is a warning, or an error if no row names one.
    """
    known_names = {key(program.name): program.name for program in project.programs}
    counts = counts_of(detected.of(TableKind.MEMBERS), set(known_names), diagnostics)
    report = diagnostics.warn if counts.keys() & known_names.keys() else diagnostics.error
    programs = []
    for position, (name_key, count) in enumerate(counts.items()):
        if name_key in known_names:
            name = known_names[name_key]
            members = math.nan if count.members is None else count.members
            visits_per_member = 1.0
            if count.visits_per_member is not None:
                visits_per_member = detected.visit_rates[name] = count.visits_per_member
            batch_size = count.batch_size or 1.0
            programs.append(Program(name, members * visits_per_member, (), batch_size))
        else:
            message = f'"{count.name}" is no program of {project.name}, so its count is not used.'
            if position < _MOST_ROWS_WITH_SUGGESTIONS:
                message += suggestion(count.name, known_names.values())
            report(count.where, message)
            count.skip("no such program")
    return programs


def without_context(part: Project, detected: DetectedTables) -> Project:
    """Return the part that was read, without any floor that it only borrowed from the project."""
    if not detected.borrows_floor:
        return part
    settings = part.settings
    if "setting Model" not in part.sources:
        settings = replace(settings, model=None)
    if "setting Hall width" not in part.sources and "setting Hall depth" not in part.sources:
        settings = replace(settings, hall_width=None, hall_depth=None)
    emptied_tables = dict.fromkeys(["locations", *part.space.own_tables], ())
    return with_tables(replace(part, settings=settings), **emptied_tables)

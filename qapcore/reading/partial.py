"""Files that hold only a part of a project, such as new counts. The open project gives them their context."""

import math
from dataclasses import replace

from qapcore.base import key, suggestion
from qapcore.project import HALL, Program, Project, Settings, with_tables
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

MOST_SUGGESTIONS = 50


def recognise_counts(project: Project, tables: list[Table]) -> None:
    """Take a table for one of counts if it names the project's programs beside a number, whatever its headers."""
    if project.programs and not any(table.kind in PROGRAMS for table in tables):
        rows = [["Program", "Sequence"], *([program.name, ""] for program in project.programs)]
        programs = saved.literal_table(Grid(project.name, None, rows), "Programs")
        assert programs
        find_counts(programs, tables)


def adjust_questions(project: Project, tables: list[Table]) -> None:
    """Do not ask for the counts of programs that the project has counts for, and expect distances of a matrix."""
    known = {key(program.name) for program in project.programs}
    for table in tables:
        if (
            table.kind in PROGRAMS
            and table.columns_with("program")
            and known & table.column("program").profile.keys
        ):
            table.questions = [
                question for question in table.questions if question.text != NO_COUNT
            ]
        elif table.kind == TableKind.MATRIX and table.questions:
            table.questions = []
            ask_flows_or_distances(table, flows_first=not could_be_distances(table))


def enter_known_names(
    project: Project, found: DetectedTables, stations: Register, locations: Register
) -> None:
    """Let the files name the project's stations, and its locations too unless they bring a floor."""
    for station in project.stations:
        stations.add(station.name, project.name)
    for station in project.stations:
        if station.title:
            stations.alias(station.title, station.name)
    if found.borrows_floor and project.location_names:
        for name in project.location_names:
            if name != HALL:
                locations.add(name, project.name)
        for zone in filter(None, (place.zone for place in project.space.locations)):
            locations.alias(zone, zone)
        locations.listed_in = f"the locations of {project.name}"


def settings_in_context(project: Project, found: DetectedTables, implied: Settings) -> Settings:
    """Read sizes in the project's units, and places on its kind of floor."""
    own = project.settings
    if not found.borrows_floor:
        return replace(implied, distance_unit=implied.distance_unit or own.distance_unit)
    return replace(
        implied,
        distance_unit=own.distance_unit or implied.distance_unit,
        area_unit=own.area_unit or (implied.area_unit and (own.distance_unit or implied.area_unit)),
        model=project.model,
        hall_width=own.hall_width,
        hall_depth=own.hall_depth,
    )


def counts_alone(
    project: Project, found: DetectedTables, diagnostics: Diagnostics
) -> list[Program]:
    """Read the tables of counts as programs without a sequence."""
    known = {key(program.name): program.name for program in project.programs}
    counts = counts_of(found.of(TableKind.MEMBERS), set(known), diagnostics)
    report = diagnostics.warn if counts.keys() & known.keys() else diagnostics.error
    programs = []
    for number, (name, count) in enumerate(counts.items()):
        if name in known:
            members = math.nan if count.members is None else count.members
            visits = 1.0 if count.visits is None else count.visits
            if count.visits is not None:
                found.visit_rates[known[name]] = count.visits
            programs.append(Program(known[name], members * visits, (), count.batch_size or 1.0))
        else:
            hint = suggestion(count.name, known.values()) if number < MOST_SUGGESTIONS else ""
            report(
                count.where,
                f'"{count.name}" is no program of {project.name}, so its count is not used.{hint}',
            )
            count.skip("no such program")
    return programs


def without_context(part: Project, found: DetectedTables) -> Project:
    """Take the open project's floor, which the files only borrowed, out of the part that was read."""
    if not found.borrows_floor:
        return part
    settings = part.settings
    if "setting Model" not in part.sources:
        settings = replace(settings, model=None)
    if not {"setting Hall width", "setting Hall depth"} & part.sources.keys():
        settings = replace(settings, hall_width=None, hall_depth=None)
    borrowed = dict.fromkeys(["locations", *part.space.own_tables], ())
    return with_tables(replace(part, settings=settings), **borrowed)

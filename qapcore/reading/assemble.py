"""From recognised tables to one project."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from qapcore.base import key, limits
from qapcore.changes.traced_floors import with_scale_of
from qapcore.errors import too_many
from qapcore.geometry import (
    Floor,
    Location,
    cells_by_mark,
    check_size,
    drawn_locations,
    fault_at,
)
from qapcore.project import HALL, Program, Project, Settings, with_tables
from qapcore.reading.detected_tables import DetectedTables
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.drawings.floors import traced_floors
from qapcore.reading.partial import counts_alone, enter_known_names, settings_in_context
from qapcore.reading.roles.questions import ask_what_it_holds
from qapcore.reading.shapes import lists, matrices, saved
from qapcore.reading.shapes.closeness import read_wishes
from qapcore.reading.shapes.margins import drop_margins
from qapcore.reading.shapes.programs import read_programs
from qapcore.reading.shapes.register import Register
from qapcore.reading.shapes.settings import cells_of, read_settings
from qapcore.reading.shapes.space import floor_sheet
from qapcore.reading.shapes.space.homes import occupants, with_stations
from qapcore.reading.shapes.space.sizes import AREAS, Sizes, stated_unit
from qapcore.reading.shapes.use_figures import currency_in
from qapcore.reading.shapes.visit_log import Log, read_log
from qapcore.reading.space_reader import SpaceReader, all_readers, reader_for
from qapcore.reading.tables import (
    CLOSENESS,
    DISTANCES,
    FLOWS,
    MATRICES,
    PROGRAMS,
    Table,
    TableKind,
    period_hinted,
    period_in,
    travellers_in,
    unit_in,
)
from qapcore.spaces import new_space


def assemble(
    name: str, found: DetectedTables, merges: Mapping[str, str], diagnostics: Diagnostics
) -> Project:
    """The result is usable only if no error was added to `diagnostics`."""
    stations = Register("station", limits.STATIONS, diagnostics, merges)
    locations = Register("location", limits.LOCATIONS, diagnostics)
    for table in found.tables:
        _refuse_too_many(table)
    for kind, register in ((TableKind.STATIONS, stations), (TableKind.LOCATIONS, locations)):
        for table in found.of(kind):
            lists.drop_totals(table, register.noun, partial(found.mentions, table), diagnostics)
        lists.declare(found.of(kind), register, diagnostics)
    if found.open_project:
        enter_known_names(found.open_project, found, stations, locations)
    for table in found.of(*MATRICES):
        drop_margins(table, lambda name: stations.find(name) or locations.find(name), diagnostics)
    # A factory's list of departments seldom has its doors.
    stations.may_be_short = found.outlines_stations
    programs, log = _programs(found, stations, diagnostics)
    has_other_trips = bool(programs or found.open_project)
    matrices.settle_matrices(found.tables, stations, locations, has_other_trips, diagnostics)
    flows = [matrices.read_flows(table, stations, diagnostics) for table in found.of(*FLOWS)]
    wishes = read_wishes(
        [
            *found.of(*CLOSENESS),
            *(one for one in found.of(TableKind.FLOW_LIST) if one.columns_with("rating")),
        ],
        stations,
        diagnostics,
    )
    stations.may_be_short = False
    is_grouped = any(
        table.columns_with("group") for table in found.of(TableKind.STATIONS)
    ) and _keeps_groups(found)
    is_update = found.open_project and not found.is_empty
    if not (programs or flows or wishes or is_grouped or is_update or diagnostics.errors):
        _refuse_for_no_trips(name, found, diagnostics)
    stated = [
        one
        for table in found.of(TableKind.LOCATIONS)
        for one in occupants(table, stations, diagnostics)
    ]
    if not stations.listed_in:
        stations.warn_of_near_twins()
        stations.listed_in = "any program or flow"
    floors = _floors(found, stations, locations, diagnostics)
    distances = matrices.read_distances(found.tables, locations, diagnostics)
    implied = _implied(found, log.period)
    if found.open_project:
        implied = settings_in_context(found.open_project, found, implied)
    settings = read_settings(found.of(TableKind.SETTINGS), implied, diagnostics)
    settings = _with_entrance(settings, found, stations)
    for any_reader in all_readers():
        settings = any_reader.adjust_settings(settings, found, stations, diagnostics)
    own_tables = _own_tables(found, diagnostics)
    reader = reader_for(found, settings, own_tables)
    found.traced = traced_floors(found, floors, stations, locations, settings, reader, diagnostics)
    if found.traced:
        settings = with_scale_of(settings, found.traced[0].survey)
        floors += reader.floors_with_locations([traced.floor for traced in found.traced])
        _enter_locations(floors, locations)
    sizes = Sizes.of(found.of(TableKind.STATIONS, TableKind.LOCATIONS, TableKind.ROWS), settings)
    own_tables |= reader.read_tables(found, locations, sizes, diagnostics)
    given = tuple(_locations(found, floors, locations, sizes, reader, diagnostics).values())
    space = new_space(settings, locations=given, floors=tuple(floors), **own_tables)
    project = Project(tuple(programs), space=space, settings=settings, name=name)
    reader.check_model(project, found, diagnostics)
    for location in space.own_location_names:
        if location != HALL:
            locations.add(location, name)
    project = with_stations(project, found, stations, locations, stated, sizes, diagnostics)
    if not found.literal:
        for table in found.of(TableKind.STATIONS):
            reader.check_stations(project, table, diagnostics)
    places = {place.name: place for place in project.space.locations}
    _warn_of_another_unit(found.of(*DISTANCES), settings.distance_unit, diagnostics)
    placement = matrices.read_placement(found.tables, stations, locations, diagnostics)
    names, spots = list(stations.first_seen), list(locations.first_seen)
    lengths, faults = matrices.mirrored(distances, spots, diagnostics) if distances else (None, [])
    zones = [place.zone for place in places.values() if place.zone]
    for zone in zones:
        locations.alias(zone, zone)
    locations.listed_in = "the locations or zones"
    sources = [
        one.source
        for own in (found.of(TableKind.ROWS, TableKind.LOCATIONS), found.of(*DISTANCES), floors)
        for one in own
    ]
    cells = reader.cited_cells(project, stations, locations)
    cells |= (
        {"stations": found.of(TableKind.STATIONS)[0].source} if found.of(TableKind.STATIONS) else {}
    )
    cells |= cells_of(found.of(TableKind.SETTINGS))
    cells |= (
        {"settings": found.of(TableKind.SETTINGS)[0].source} if found.of(TableKind.SETTINGS) else {}
    )
    rules = (
        rule
        for table in found.of(TableKind.RULES)
        for rule in lists.read_rules(table, stations, locations, sizes, diagnostics, reader)
    )
    own_names = set(space.own_location_names) - places.keys()
    visit_rates = saved.read_rates(found.saved_sheets.get("Rates"), diagnostics) | found.visit_rates
    project = with_tables(
        project,
        locations=tuple(
            places.get(spot, Location(spot)) for spot in spots if spot not in own_names
        ),
        distances=lengths,
        distance_faults=tuple(faults),
        placement_costs=matrices.summed(placement, names, spots),
        stairs=lists.read_stairs(found.of(TableKind.STAIRS), sizes, diagnostics),
    )
    project = replace(
        project,
        flows=matrices.summed(flows, names, names),
        wishes=wishes,
        observed=log.observed,
        visit_rates=visit_rates,
        rules=tuple(rules),
        scenarios=saved.read_scenarios(
            found.saved_sheets.get("Scenarios"), {*names, *spots, *zones}, diagnostics
        ),
        layouts=saved.read_layouts(
            found.saved_sheets.get("Layouts"), found.saved_sheets.get("Runs"), diagnostics
        ),
        sources=cells | ({"locations": sources[0]} if sources else {}),
    )
    return reader.finished(project, found, diagnostics)


def _own_tables(found: DetectedTables, diagnostics: Diagnostics) -> dict[str, Any]:
    """Return a space's own tables that need no reader: borrowed ones, or those that it parses."""
    if found.open_project and found.borrows_floor:
        return found.open_project.space.own_tables
    return saved.read_space_sheets(found.saved_sheets, diagnostics)


def _keeps_groups(found: DetectedTables) -> bool:
    return read_settings(
        found.of(TableKind.SETTINGS), Settings(), Diagnostics()
    ).keep_groups_together


def _with_entrance(settings: Settings, found: DetectedTables, stations: Register) -> Settings:
    if not settings.entrance:
        return settings
    return replace(
        settings,
        entrance=stations.resolve(settings.entrance, found.of(TableKind.SETTINGS)[0].source),
    )


def _titles(table: Table) -> list[str]:
    return [table.columns[0].label, table.title, table.grid.name]


def _unit_of(table: Table) -> str | None:
    """The unit that a table states for its distances or coordinates."""
    texts = [column.label for role in ("distance", "x") for column in table.columns_with(role)]
    return next(
        filter(None, map(unit_in, texts + _titles(table) if table.kind in DISTANCES else texts)),
        None,
    )


def _warn_of_another_unit(tables: list[Table], unit: str | None, diagnostics: Diagnostics) -> None:
    """A table of distances is used as given."""
    for table in (table for table in tables if not table.literal):
        if (stated := _unit_of(table)) and stated != unit:
            diagnostics.warn(
                table.source,
                f"these distances say {stated}, but are taken to be in the Distance unit, {unit}.",
            )


def _refuse_for_no_trips(name: str, found: DetectedTables, diagnostics: Diagnostics) -> None:
    tables, drawings = found.tables, [f"a drawing ({sketch.name})" for sketch in found.sketches]
    seen = "; ".join([*(f"{table.kind} ({table.source})" for table in tables), *drawings][:6])
    seen = f"Found: {seen}." if seen else "No table was found."
    advice = "Add a table with the columns Program, Members and Sequence, a log of visits, or a from/to matrix."
    if found.open_project:
        advice += " New counts alone need a header over each column, such as Program and Members."
    diagnostics.error(name, f"there are no programs or flows. {advice} {seen}")
    if wide := [
        one
        for one in tables
        if one.columns[1:] and one.lines and not (one.literal or one.chosen_kind)
    ]:
        ask_what_it_holds(
            max(wide, key=lambda table: (table.kind == TableKind.UNUSED, len(table.lines)))
        )


def _refuse_too_many(table: Table) -> None:
    """Before any large work on a table that is plainly past a limit. The registers count exactly, later."""
    of_places = table.kind in (TableKind.LOCATIONS, *DISTANCES)
    noun, limit = ("locations", limits.LOCATIONS) if of_places else ("stations", limits.STATIONS)
    roles = [
        "from",
        "location",
        *["station"] * (table.kind != TableKind.ORDER_GRID),
        *["to"] * (len(table.columns_with("to")) == 1),
    ]
    for column in (column for role in roles for column in table.columns_with(role)):
        seen = set()
        for value in column.profile.values():
            seen.add(key(str(value)))
            if len(seen) > 1.1 * limit:
                raise too_many(table.source, limit, noun)


def _programs(
    found: DetectedTables, stations: Register, diagnostics: Diagnostics
) -> tuple[list[Program], Log]:
    if found.open_project and not found.of(*PROGRAMS):
        programs = counts_alone(found.open_project, found, diagnostics)
    else:
        counted = (
            {key(program.name) for program in found.open_project.programs}
            if found.open_project
            else set()
        )
        programs = read_programs(found.tables, stations, diagnostics, counted, found.visit_rates)
    log = (
        read_log(found.of(TableKind.VISIT_LOG), stations, diagnostics)
        if found.of(TableKind.VISIT_LOG)
        else Log()
    )
    if programs and log.programs:
        diagnostics.warn(
            found.of(TableKind.VISIT_LOG)[0].source,
            "this log's trips were added to those of the programs.",
        )
    return [*programs, *log.programs], log


def _implied(found: DetectedTables, period: str | None) -> Settings:
    """The period, the units and who walks, as far as headers and titles give them away."""
    if found.saved_format:
        return saved.unsaid_settings(found.saved_format)
    used = [
        table
        for table in found.tables
        if table.kind not in (TableKind.UNUSED, TableKind.PROGRAM_COLUMNS)
    ]

    def headers(*roles: str) -> list[str]:
        return [
            column.label for table in used for role in roles for column in table.columns_with(role)
        ]

    hinted = map(period_hinted, headers("visits", "members", "trips"))
    periods = [
        *hinted,
        *(
            period_in(text)
            for table in found.of(TableKind.MEMBERS, *FLOWS)
            for text in _titles(table)
        ),
    ]
    # The table that gives the distances sets the unit, and the others are converted to it.
    stating = [
        *found.of(*DISTANCES),
        *found.of(TableKind.ROWS, TableKind.LOCATIONS, TableKind.STATIONS),
    ]
    unit = next(
        filter(None, map(_unit_of, [*stating, *found.of(TableKind.STAIRS, TableKind.RULES)])), None
    )
    if unit is None:
        unit = next(filter(None, (reader.implied_unit(found) for reader in all_readers())), None)
    period = period or next(filter(None, periods), None)
    who = next(
        filter(None, map(travellers_in, headers("members", "person", "program", "visit"))), None
    )
    who = who or ("people" if headers("visit") else "members")
    area_unit = stated_unit(
        found.of(TableKind.STATIONS, TableKind.LOCATIONS), AREAS, preferred=unit
    )
    prices = (
        column for table in found.of(TableKind.STATIONS) for column in table.columns_with("price")
    )
    currency = next(
        filter(None, (currency_in(text) for one in prices for text in (one.label, *one.head))), None
    )
    return Settings(
        period=period, distance_unit=unit, who_walks=who, area_unit=area_unit, currency=currency
    )


def _floors(
    found: DetectedTables, stations: Register, locations: Register, diagnostics: Diagnostics
) -> list[Floor]:
    drawings, floors = (
        saved.read_drawings(own := found.saved_sheets.get("Drawings"), diagnostics),
        [],
    )
    links = set(own.names("Stairs or lift", Diagnostics())) - {""} if own else set()
    surveys = saved.read_surveys(found.saved_sheets.get("Surveys"), diagnostics)
    for grid in found.drawings:
        floor = floor_sheet.read_floor(
            grid, stations, locations, grid.name in drawings, diagnostics
        )
        if floor and not (floor.marks or grid.name in drawings or found.has_space_sheet):
            diagnostics.skip(grid.source, floor_sheet.NOTHING_DRAWN)
        elif floor:
            name, picture = drawings.get(grid.name, (floor.name, None))
            floors.append(replace(floor, name=name, picture=picture, survey=surveys.get(grid.name)))
    floors = floor_sheet.with_links(floors, stations, locations, links, diagnostics)
    _enter_locations(floors, locations)
    return floors


def _enter_locations(floors: list[Floor], locations: Register) -> None:
    for index, floor in enumerate(floors):
        for mark, cells in cells_by_mark(floor).items():
            if mark not in floor.links:
                locations.add(
                    mark, fault_at(tuple(floors), index, cells[0], "").message.removesuffix(": ")
                )
    if floors:
        check_size(
            floors[0].source,
            sum(floor.cells.size for floor in floors),
            len(drawn_locations(floors)),
        )


def _locations(
    found: DetectedTables,
    floors: list[Floor],
    locations: Register,
    sizes: Sizes,
    reader: SpaceReader,
    diagnostics: Diagnostics,
) -> dict[str, Location]:
    """Return the listed locations by name. Without a list, the stations' X and Y may be those."""
    read = (
        lists.read_locations(table, "location", sizes, diagnostics)
        for table in found.of(TableKind.LOCATIONS)
    )
    places = {place.name: place for own in read for place in own}
    lists_of_points = [] if places else reader.lists_of_points(found)
    for table in lists_of_points:
        role = "current location" if table.columns_with("current location") else "station"
        for at, place in enumerate(lists.read_locations(table, role, sizes, diagnostics)):
            if place.name:
                name = locations.add(place.name, table.where_role(role, at))
                places[name] = replace(place, name=name)
    if locations.first_seen and not locations.listed_in:
        locations.listed_in = "the drawn floor" if floors else "the distances"
    return places

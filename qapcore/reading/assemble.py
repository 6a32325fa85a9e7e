"""From recognised tables to one project."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from qapcore.base import key, limits
from qapcore.changes.traced_floors import with_scale_of
from qapcore.errors import too_many
from qapcore.geometry import (
    Floor,
    Location,
    cell_address,
    cells_by_mark,
    check_size,
    drawn_locations,
)
from qapcore.project import Program, Project, Rule, Settings, Space, Wish, with_tables
from qapcore.reading.detected_tables import DetectedTables
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.drawings.floors import traced_floors
from qapcore.reading.implied_settings import distance_unit_of, implied_settings
from qapcore.reading.partial import counts_alone, enter_known_names, settings_in_context
from qapcore.reading.roles.questions import ask_what_it_holds
from qapcore.reading.shapes import lists, matrices, saved
from qapcore.reading.shapes.closeness import read_wishes
from qapcore.reading.shapes.margins import drop_margins
from qapcore.reading.shapes.programs import read_programs
from qapcore.reading.shapes.register import Register
from qapcore.reading.shapes.settings import read_settings, setting_cells
from qapcore.reading.shapes.space import floor_sheet
from qapcore.reading.shapes.space.current_places import Occupant, occupants, with_stations
from qapcore.reading.shapes.space.sizes import Sizes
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
)
from qapcore.spaces import new_space

# A column is refused at once only if it has this many times the limit of names. The margin is for
# cells that turn out to be no names, such as totals.
_LIMIT_MARGIN = 1.1
# The message on missing trips names at most this many of the tables and drawings that were found.
_MOST_FINDS_NAMED = 6


class _DemandAsRead(NamedTuple):
    """All that the files say about trips and closeness.

    `programs` includes the visits of the `log`. `flows` has the entries of each table of flows.
    """

    programs: list[Program]
    log: Log
    flows: list[matrices.LabelledFigures]
    wishes: tuple[Wish, ...]


class _SpaceAsRead(NamedTuple):
    """A project's space, with what is needed to read the remaining tables.

    `settings` are final: they include the scale of any CAD drawing.
    `reader` is the reader for that kind of space.
    `sizes` reads sizes in the units of the settings.
    """

    space: Space
    settings: Settings
    reader: SpaceReader
    sizes: Sizes


def assemble(
    name: str, detected: DetectedTables, merges: Mapping[str, str], diagnostics: Diagnostics
) -> Project:
    """Read all detected tables and drawings into one project with this name.

    `merges` gives, for a spelling, the station that the user says it stands for.
    The result is usable only if no error was added to `diagnostics`, and no question to a table.
    Raises InputError for a fault that ends the reading, such as too many stations.
    """
    return _Assembler(name, detected, merges, diagnostics).assemble()


class _Assembler:
    """The steps of assembling one project, and the state that they share.

    `stations` and `locations` hold the names met so far. Each step may add to them, and checks its
    names against them. So the order of the steps matters, and it is the order of the messages too.
    """

    def __init__(
        self,
        name: str,
        detected: DetectedTables,
        merges: Mapping[str, str],
        diagnostics: Diagnostics,
    ) -> None:
        self.name = name
        self.detected = detected
        self.diagnostics = diagnostics
        self.stations = Register("station", limits.STATIONS, diagnostics, merges)
        self.locations = Register("location", limits.LOCATIONS, diagnostics)

    def assemble(self) -> Project:
        """Run all steps in order, and return the project."""
        for table in self.detected.tables:
            _refuse_too_many_names(table)
        self._enter_listed_names()
        demand = self._read_demand()
        if self._lacks_demand(demand):
            self._refuse_for_no_trips()
        stated_occupants = self._read_occupants()
        self._close_list_of_stations()

        drawn_floors = self._read_drawn_floors()
        distances = matrices.read_distances(self.detected.tables, self.locations, self.diagnostics)
        settings = self._read_settings(demand.log.period)
        space, settings, reader, sizes = self._read_space(settings, drawn_floors)
        project = Project(tuple(demand.programs), space=space, settings=settings, name=self.name)
        reader.check_model(project, self.detected, self.diagnostics)
        self._enter_space_locations(space)
        project = self._with_stations(project, stated_occupants, reader, sizes)

        self._warn_of_another_unit(settings.distance_unit)
        zones = [location.zone for location in project.space.locations if location.zone]
        project = self._with_location_tables(project, distances)
        self._close_list_of_locations(zones)
        project = self._with_remaining_tables(project, demand, zones, reader, sizes)
        return reader.finished(project, self.detected, self.diagnostics)

    # Names.

    def _enter_listed_names(self) -> None:
        """Enter the names from the lists of stations and locations, and from any open project.

        Totals are dropped from those lists, and then from the margins of all matrices.
        """
        detected = self.detected
        for kind, register in (
            (TableKind.STATIONS, self.stations),
            (TableKind.LOCATIONS, self.locations),
        ):
            for table in detected.of(kind):
                is_mentioned = partial(detected.mentions, table)
                lists.drop_totals(table, register.noun, is_mentioned, self.diagnostics)
            lists.declare(detected.of(kind), register, self.diagnostics)
        if detected.open_project:
            enter_known_names(detected.open_project, detected, self.stations, self.locations)
        for table in detected.of(*MATRICES):
            drop_margins(table, self._find_station_or_location, self.diagnostics)

    def _find_station_or_location(self, name: str) -> str | None:
        """Return the known spelling of a station or location, or None if the name is unknown."""
        return self.stations.find(name) or self.locations.find(name)

    def _close_list_of_stations(self) -> None:
        """Make any further station's name an error. Without a list, warn of likely misspellings."""
        if not self.stations.listed_in:
            self.stations.warn_of_near_twins()
            self.stations.listed_in = "any program or flow"

    def _enter_drawn_locations(self, floors: Sequence[Floor]) -> None:
        """Enter the locations on these floors. Raises InputError if the floors are too large."""
        for floor in floors:
            for mark, cells in cells_by_mark(floor).items():
                if mark not in floor.links:
                    self.locations.add(mark, cell_address(floor, cells[0]))
        if floors:
            cell_count = sum(floor.cells.size for floor in floors)
            check_size(floors[0].source, cell_count, len(drawn_locations(floors)))

    def _enter_space_locations(self, space: Space) -> None:
        """Enter the locations that the space's own tables name."""
        built_in = space.built_in_location_names
        for name in space.own_location_names:
            if name not in built_in:
                self.locations.add(name, self.name)

    def _close_list_of_locations(self, zones: Sequence[str]) -> None:
        """Let rules name these zones as well as the locations, and make any other name an error."""
        for zone in zones:
            self.locations.alias(zone, zone)
        self.locations.listed_in = "the locations or zones"

    # Demand.

    def _read_demand(self) -> _DemandAsRead:
        """Read the programs, logs, flows and wishes, and settle what untitled matrices hold."""
        detected, stations, diagnostics = self.detected, self.stations, self.diagnostics
        # A factory's list of departments seldom has its doors.
        stations.list_may_be_incomplete = detected.outlines_stations
        listed_programs = self._read_programs()
        log = self._read_log(has_programs=bool(listed_programs))
        programs = [*listed_programs, *log.programs]
        has_other_trips = bool(programs or detected.open_project)
        matrices.settle_matrices(
            detected.tables, stations, self.locations, has_other_trips, diagnostics
        )
        flows = [matrices.read_flows(table, stations, diagnostics) for table in detected.of(*FLOWS)]
        rated_flows = [
            table for table in detected.of(TableKind.FLOW_LIST) if table.columns_with("rating")
        ]
        wishes = read_wishes([*detected.of(*CLOSENESS), *rated_flows], stations, diagnostics)
        stations.list_may_be_incomplete = False
        return _DemandAsRead(programs, log, flows, wishes)

    def _read_programs(self) -> list[Program]:
        """Read the tables of programs and their counts. An open project may get counts alone."""
        detected = self.detected
        already_counted: set[str] = set()
        if detected.open_project:
            if not detected.of(*PROGRAMS):
                return counts_alone(detected.open_project, detected, self.diagnostics)
            already_counted = {key(program.name) for program in detected.open_project.programs}
        return read_programs(
            detected.tables, self.stations, self.diagnostics, already_counted, detected.visit_rates
        )

    def _read_log(self, has_programs: bool) -> Log:
        """Read all logs of visits as one. If there are programs too, warn that the trips add up."""
        tables = self.detected.of(TableKind.VISIT_LOG)
        if not tables:
            return Log()
        log = read_log(tables, self.stations, self.diagnostics)
        if has_programs and log.programs:
            self.diagnostics.warn(
                tables[0].source, "this log's trips were added to those of the programs."
            )
        return log

    def _lacks_demand(self, demand: _DemandAsRead) -> bool:
        """Say whether the files give nothing to lay out by, and no error so far explains why.

        Groups that are kept together are enough. Files for an open project need no demand.
        """
        keeps_groups = self._keeps_groups_together()
        has_demand = demand.programs or demand.flows or demand.wishes or keeps_groups
        is_update = self.detected.open_project and not self.detected.is_empty
        return not (has_demand or is_update or self.diagnostics.errors)

    def _keeps_groups_together(self) -> bool:
        """Say whether a list of stations has groups, and the settings keep groups together."""
        if not any(table.columns_with("group") for table in self.detected.of(TableKind.STATIONS)):
            return False
        # Faults in the settings are reported later, when the settings are read for good.
        settings = read_settings(self.detected.of(TableKind.SETTINGS), Settings(), Diagnostics())
        return settings.keep_groups_together

    def _refuse_for_no_trips(self) -> None:
        """Add the error that there are no trips, and ask what the likeliest table holds."""
        detected = self.detected
        finds = [f"{table.kind} ({table.source})" for table in detected.tables]
        finds += [f"a drawing ({sketch.name})" for sketch in detected.sketches]
        seen = f"Found: {'; '.join(finds[:_MOST_FINDS_NAMED])}." if finds else "No table was found."
        advice = (
            "Add a table with the columns Program, Members and Sequence, a log of visits, or a "
            "from/to matrix."
        )
        if detected.open_project:
            advice += (
                " New counts alone need a header over each column, such as Program and Members."
            )
        self.diagnostics.error(self.name, f"there are no programs or flows. {advice} {seen}")
        candidates = [
            table
            for table in detected.tables
            if len(table.columns) > 1 and table.lines and not (table.literal or table.chosen_kind)
        ]
        if candidates:
            # The longest unused table, or else the longest of all.
            likeliest = max(
                candidates, key=lambda table: (table.kind == TableKind.UNUSED, len(table.lines))
            )
            ask_what_it_holds(likeliest)

    # Settings and the space.

    def _read_drawn_floors(self) -> list[Floor]:
        """Read the floors that are drawn in the cells of sheets, and enter their locations."""
        detected, diagnostics = self.detected, self.diagnostics
        drawings_sheet = detected.saved_sheets.get("Drawings")
        saved_floors = saved.read_drawings(drawings_sheet, diagnostics)
        link_names: set[str] = set()
        if drawings_sheet:
            link_names = set(drawings_sheet.names("Stairs or lift", Diagnostics())) - {""}
        surveys = saved.read_surveys(detected.saved_sheets.get("Surveys"), diagnostics)
        floors = []
        for grid in detected.floor_grids:
            is_saved = grid.name in saved_floors
            floor = floor_sheet.read_floor(
                grid, self.stations, self.locations, is_saved, diagnostics
            )
            if not floor:
                continue
            if not (floor.marks or is_saved or detected.has_space_sheet):
                diagnostics.skip(grid.source, floor_sheet.NOTHING_DRAWN)
                continue
            name, picture = saved_floors.get(grid.name, (floor.name, None))
            floors.append(replace(floor, name=name, picture=picture, survey=surveys.get(grid.name)))
        floors = floor_sheet.with_links(
            floors, self.stations, self.locations, link_names, diagnostics
        )
        self._enter_drawn_locations(floors)
        return floors

    def _read_settings(self, log_period: str | None) -> Settings:
        """Read the Settings sheets, over what the other tables and any open project imply.

        `log_period` is the period that the logs cover, if any.
        """
        detected = self.detected
        implied = implied_settings(detected, log_period)
        if detected.open_project:
            implied = settings_in_context(detected.open_project, detected, implied)
        settings = read_settings(detected.of(TableKind.SETTINGS), implied, self.diagnostics)
        if settings.entrance:
            where = detected.of(TableKind.SETTINGS)[0].source
            settings = replace(settings, entrance=self.stations.resolve(settings.entrance, where))
        for reader in all_readers():
            settings = reader.adjust_settings(settings, detected, self.stations, self.diagnostics)
        return settings

    def _read_space(self, settings: Settings, drawn_floors: list[Floor]) -> _SpaceAsRead:
        """Choose the kind of space, trace any CAD drawings, and read its tables and locations.

        The space still lacks its distances, placement costs and stairs.
        """
        detected, diagnostics = self.detected, self.diagnostics
        own_tables = self._own_tables_without_reader()
        reader = reader_for(detected, settings, own_tables)
        detected.traced = traced_floors(
            detected, drawn_floors, self.stations, self.locations, settings, reader, diagnostics
        )
        floors = list(drawn_floors)
        if detected.traced:
            settings = with_scale_of(settings, detected.traced[0].survey)
            floors += reader.floors_with_locations([traced.floor for traced in detected.traced])
            self._enter_drawn_locations(floors)
        tables_with_sizes = detected.of(TableKind.STATIONS, TableKind.LOCATIONS, TableKind.ROWS)
        sizes = Sizes.of(tables_with_sizes, settings)
        own_tables |= reader.read_tables(detected, self.locations, sizes, diagnostics)
        locations = self._read_locations(reader, sizes)
        if self.locations.first_seen and not self.locations.listed_in:
            self.locations.listed_in = "the drawn floor" if floors else "the distances"
        space = new_space(settings, locations=locations, floors=tuple(floors), **own_tables)
        return _SpaceAsRead(space, settings, reader, sizes)

    def _own_tables_without_reader(self) -> dict[str, Any]:
        """Return a space's own tables that need no reader: borrowed ones, or those it parses."""
        if self.detected.open_project and self.detected.borrows_floor:
            return self.detected.open_project.space.own_tables
        return saved.read_space_sheets(self.detected.saved_sheets, self.diagnostics)

    def _read_locations(self, reader: SpaceReader, sizes: Sizes) -> tuple[Location, ...]:
        """Read the lists of locations. Without any, the stations' X and Y may be the locations."""
        by_name: dict[str, Location] = {}
        for table in self.detected.of(TableKind.LOCATIONS):
            for location in lists.read_locations(table, "location", sizes, self.diagnostics):
                by_name[location.name] = location
        if by_name:
            return tuple(by_name.values())
        for table in reader.lists_of_points(self.detected):
            role = "current location" if table.columns_with("current location") else "station"
            points = lists.read_locations(table, role, sizes, self.diagnostics)
            for position, location in enumerate(points):
                if location.name:
                    name = self.locations.add(location.name, table.where_role(role, position))
                    by_name[name] = replace(location, name=name)
        return tuple(by_name.values())

    def _warn_of_another_unit(self, distance_unit: str | None) -> None:
        """Warn of a table of distances that states another unit, since it is used as given."""
        for table in self.detected.of(*DISTANCES):
            if table.literal:
                continue
            stated_unit = distance_unit_of(table)
            if stated_unit and stated_unit != distance_unit:
                self.diagnostics.warn(
                    table.source,
                    f"these distances say {stated_unit}, but are taken to be in the Distance "
                    f"unit, {distance_unit}.",
                )

    def _with_location_tables(
        self, project: Project, distances: matrices.LabelledFigures | None
    ) -> Project:
        """Read the placement costs, and give the space those, the distances and all locations.

        A location that no list describes gets only its name. The space's own locations, such as
        rows, are not listed a second time.
        """
        placement = matrices.read_placement(
            self.detected.tables, self.stations, self.locations, self.diagnostics
        )
        station_names = list(self.stations.first_seen)
        location_names = list(self.locations.first_seen)
        distance_matrix = None
        distance_faults: list[str] = []
        if distances:
            distance_matrix, distance_faults = matrices.complete_distances(
                distances, location_names, self.diagnostics
            )
        described = {location.name: location for location in project.space.locations}
        only_in_space = set(project.space.own_location_names) - described.keys()
        locations = tuple(
            described.get(name, Location(name))
            for name in location_names
            if name not in only_in_space
        )
        return with_tables(
            project,
            locations=locations,
            distances=distance_matrix,
            distance_faults=tuple(distance_faults),
            placement_costs=matrices.sum_figures(placement, station_names, location_names),
        )

    # Stations, and all that refers to them.

    def _read_occupants(self) -> list[Occupant]:
        """Return the stations that the lists of locations say stand in each location."""
        stated: list[Occupant] = []
        for table in self.detected.of(TableKind.LOCATIONS):
            stated += occupants(table, self.stations, self.diagnostics)
        return stated

    def _with_stations(
        self, project: Project, stated: list[Occupant], reader: SpaceReader, sizes: Sizes
    ) -> Project:
        """Return the project with its stations, and check the places that their lists give.

        `stated` is what the lists of locations say about who stands where.
        """
        project = with_stations(
            project, self.detected, self.stations, self.locations, stated, sizes, self.diagnostics
        )
        if not self.detected.is_saved_project:
            for table in self.detected.of(TableKind.STATIONS):
                reader.check_stations(project, table, self.diagnostics)
        return project

    def _with_remaining_tables(
        self,
        project: Project,
        demand: _DemandAsRead,
        zones: Sequence[str],
        reader: SpaceReader,
        sizes: Sizes,
    ) -> Project:
        """Add the rates, stairs, rules, scenarios, layouts and the rest of the demand."""
        detected, diagnostics = self.detected, self.diagnostics
        sheets = detected.saved_sheets
        station_names = list(self.stations.first_seen)
        all_names = {*station_names, *self.locations.first_seen, *zones}
        sources = self._sources(project, reader)
        visit_rates = saved.read_rates(sheets.get("Rates"), diagnostics) | detected.visit_rates
        stairs = lists.read_stairs(detected.of(TableKind.STAIRS), sizes, diagnostics)
        rules: list[Rule] = []
        for table in detected.of(TableKind.RULES):
            rules += lists.read_rules(
                table, self.stations, self.locations, sizes, diagnostics, reader
            )
        scenarios = saved.read_scenarios(sheets.get("Scenarios"), all_names, diagnostics)
        layouts = saved.read_layouts(sheets.get("Layouts"), sheets.get("Runs"), diagnostics)
        return replace(
            with_tables(project, stairs=stairs),
            flows=matrices.sum_figures(demand.flows, station_names, station_names),
            wishes=demand.wishes,
            observed=demand.log.observed,
            visit_rates=visit_rates,
            rules=tuple(rules),
            scenarios=scenarios,
            layouts=layouts,
            sources=sources,
        )

    def _sources(self, project: Project, reader: SpaceReader) -> dict[str, str]:
        """Return `Project.sources`: the tables and cells that later messages may cite."""
        station_lists = self.detected.of(TableKind.STATIONS)
        settings_sheets = self.detected.of(TableKind.SETTINGS)
        location_sources: list[Table | Floor] = [
            *self.detected.of(TableKind.ROWS, TableKind.LOCATIONS),
            *self.detected.of(*DISTANCES),
            *project.space.floors,
        ]
        sources = reader.cited_cells(project, self.stations, self.locations)
        if station_lists:
            sources["stations"] = station_lists[0].source
        sources |= setting_cells(settings_sheets)
        if settings_sheets:
            sources["settings"] = settings_sheets[0].source
        if location_sources:
            sources["locations"] = location_sources[0].source
        return sources


def _refuse_too_many_names(table: Table) -> None:
    """Raise InputError if a column plainly has more stations or locations than the limit.

    This comes before any large work on the table. The registers count exactly, later.
    """
    if table.kind in (TableKind.LOCATIONS, *DISTANCES):
        noun, limit = "locations", limits.LOCATIONS
    else:
        noun, limit = "stations", limits.STATIONS
    columns = [*table.columns_with("from"), *table.columns_with("location")]
    # In a grid of orders and in a matrix, these columns hold numbers and no names.
    if table.kind != TableKind.ORDER_GRID:
        columns += table.columns_with("station")
    if len(table.columns_with("to")) == 1:
        columns += table.columns_with("to")
    for column in columns:
        names = set()
        for value in column.profile.values():
            names.add(key(str(value)))
            if len(names) > _LIMIT_MARGIN * limit:
                raise too_many(table.source, limit, noun)

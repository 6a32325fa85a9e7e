"""Merging what new files hold into an open project."""

from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any, NamedTuple

from qapcore.base import key, listed
from qapcore.changes.edits import with_current
from qapcore.changes.updates import floor
from qapcore.changes.updates.demand import with_demand
from qapcore.changes.updates.fields import (
    FilledCells,
    UpdateChoices,
    filled_fields,
    with_new_fields,
)
from qapcore.changes.updates.names import spelt_as
from qapcore.changes.updates.summary import summary
from qapcore.errors import InputError
from qapcore.project import (
    PAIR_RULES,
    Matrix,
    Project,
    Rule,
    Settings,
    Station,
    with_settings,
    with_tables,
)

# In a project's name, this stands between its first files and those of the last update.
_UPDATED_WITH = ", updated with "
# The fields that say where a station stands. They are taken together or not at all.
_PLACE_FIELDS = ("current", "positions", "x", "y")
# The fields of a station, and of the settings, that are merged one by one.
_STATION_FIELDS = tuple(field.name for field in fields(Station) if field.name not in _PLACE_FIELDS)
_SETTING_FIELDS = tuple(
    field.name for field in fields(Settings) if field.name not in floor.FLOOR_SETTINGS
)


class Update(NamedTuple):
    """An open project with new files merged in.

    `as_read` is what all files so far have said, without the user's edits. The next update is
    compared with it.
    `changes` says, in sentences, what is different now.
    `notes` says what was left as it was, where that may surprise.
    """

    project: Project
    as_read: Project
    changes: list[str]
    notes: list[str]


def updated(
    project: Project,
    as_read: Project | None,
    new: Project,
    cells: FilledCells,
    choices: UpdateChoices,
) -> Update:
    """Merge the part of a project that `new` holds into `project`, whose files said `as_read`.

    Without `as_read`, all of the project counts as read. Raises InputError if the units or periods
    of the two do not go together.
    """
    earlier = as_read or project
    new = spelt_as(project, new, cells)
    _refuse_other_units(project, earlier.settings, new.settings)
    notes: list[str] = []
    merged = _three_way_merge(project, earlier, new, cells, choices, notes)
    merged = replace(
        merged,
        name=_merged_name(project, new),
        warnings=_merged_warnings(project, new),
        accounts=new.accounts,
    )
    merged = merged.space.without_settled_warnings(merged)
    # The user may have corrected the period of the earlier files.
    unedited = with_settings(replace(earlier, layouts=()), period=project.settings.period)
    now_read = _three_way_merge(unedited, unedited, new, cells, choices, notes=[])
    return Update(merged, now_read, summary(project, merged), notes)


def _merged_name(project: Project, new: Project) -> str:
    """Return a name that gives the project's first files and those of this update.

    Reports cite a project's name as the source of their figures.
    """
    first_name = project.name.partition(_UPDATED_WITH)[0]
    return first_name if new.name == first_name else f"{first_name}{_UPDATED_WITH}{new.name}"


def _merged_warnings(project: Project, new: Project) -> tuple[str, ...]:
    """Return the new files' warnings, and the project's too unless the files bring new routes."""
    if new.flows or any(program.sequence for program in new.programs):
        return new.warnings
    return tuple(dict.fromkeys([*new.warnings, *project.warnings]))


def _refuse_other_units(project: Project, earlier: Settings, new: Settings) -> None:
    """Raise InputError if the files have a unit that is neither the project's nor the earlier's.

    This is checked for lengths and for areas, wherever the project has a unit for them.
    """
    settings = project.settings
    has_areas = any(station.area for station in project.stations) or any(
        location.area or location.capacity for location in project.space.locations
    )
    area_unit = settings.area_unit
    if not area_unit and has_areas:
        area_unit = settings.distance_unit
    for quantity, project_unit, earlier_unit, new_unit in (
        ("lengths", settings.distance_unit, earlier.distance_unit, new.distance_unit),
        ("areas", area_unit, earlier.area_unit, new.area_unit),
    ):
        if project_unit and new_unit not in (None, project_unit, earlier_unit):
            raise InputError(
                f"The files measure {quantity} in {new_unit}, and the project in {project_unit}. "
                "Convert the files, or start a new project from them."
            )


def _three_way_merge(
    project: Project,
    earlier: Project,
    new: Project,
    cells: FilledCells,
    choices: UpdateChoices,
    notes: list[str],
) -> Project:
    """Return the project with all that `new` changes from `earlier`, merged part by part."""
    project = with_demand(project, earlier, new, cells, choices, notes)
    filled = filled_fields(new.settings, Settings(), _SETTING_FIELDS, cells.settings)
    settings = with_new_fields(project.settings, earlier.settings, new.settings, filled)
    project = replace(project, settings=settings)
    project = floor.with_floor(project, earlier, new, notes)
    project = _with_stations(project, earlier, new, cells, notes)
    project = floor.with_enough_assumed_locations(project)
    project = _with_rules(project, earlier, new, notes)
    if new.wishes:
        project = with_new_fields(project, earlier, new, ["wishes"])
    project = _with_scenarios(project, earlier, new)
    return _with_whole_matrices(project)


def _with_stations(
    project: Project, earlier: Project, new: Project, cells: FilledCells, notes: list[str]
) -> Project:
    """Return the project with the stations that the files add, change or move.

    No station is removed, since one that has no trips this month still stands there.
    """
    stations = {station.name: station for station in project.stations}
    earlier_stations = {station.name: station for station in earlier.stations}
    new_homes = {}
    blanked = []
    for given in new.stations:
        name = given.name
        blank = Station(name)
        as_read = earlier_stations.get(name, blank)
        station_cells = cells.stations.get(key(name), {})
        filled = filled_fields(given, blank, _STATION_FIELDS, station_cells)
        station = with_new_fields(stations.get(name, blank), as_read, given, filled)
        if _has_new_place(project, as_read, given):
            station = replace(station, **_place_of(given))
            new_homes[name] = given.current
        most = project.space.most_locations(station.count)
        if most is not None and len(station.current) > most:
            station = replace(
                station, current=station.current[:most], positions=station.positions[:most]
            )
        if _keeps_blanked_value(station, as_read, station_cells, filled):
            blanked.append(name)
        stations[name] = station
    if blanked:
        notes.append(
            f"Some cells of {listed(blanked)} are blank in the files. The project's values stay."
        )
    return with_current(replace(project, stations=tuple(stations.values())), new_homes)


def _place_of(station: Station) -> dict[str, Any]:
    """Return the fields that say where a station stands, by their names."""
    return {name: getattr(station, name) for name in _PLACE_FIELDS}


def _has_new_place(project: Project, as_read: Station, given: Station) -> bool:
    """Say whether the files put a station elsewhere than before, at locations of the project."""
    if not given.current or _place_of(given) == _place_of(as_read):
        return False
    return set(given.current) <= set(project.location_names)


def _keeps_blanked_value(
    station: Station, as_read: Station, cells: Mapping[str, bool], filled: list[str]
) -> bool:
    """Say whether a merged station has a value from the earlier files whose cell is now blank.

    `cells` has the fields for which the new files have a column, and `filled` those with a value.
    """
    blank = Station(station.name)
    for field in cells:
        if field in _STATION_FIELDS and field not in filled:
            value = getattr(station, field)
            if value == getattr(as_read, field) and value != getattr(blank, field):
                return True
    return False


def _with_rules(project: Project, earlier: Project, new: Project, notes: list[str]) -> Project:
    """Return the project with the rules that are new in the files, where it has their locations.

    A new distance between two stations replaces the old one. No other rule is removed.
    """
    added = []
    misplaced = []
    for rule in new.rules:
        if rule in earlier.rules or rule in project.rules:
            continue
        if rule.kind in PAIR_RULES or all(floor.is_place_in(project, name) for name in rule.other):
            added.append(rule)
        else:
            misplaced.append(str(rule))
    if misplaced:
        notes.append(
            f"The project lacks the locations for {listed(misplaced)}, so that is left out."
        )
    restated = {_subject_of(rule) for rule in added}
    kept = [rule for rule in project.rules if _subject_of(rule) not in restated]
    dropped = [str(rule) for rule in kept if rule in earlier.rules and rule not in new.rules]
    if new.rules and dropped:
        notes.append(f"The files no longer have {listed(dropped)}. That stays until you remove it.")
    return replace(project, rules=(*kept, *added))


def _subject_of(rule: Rule) -> tuple[object, ...]:
    """Return what a rule is about, regardless of its distance and the order of its two stations."""
    if rule.kind in PAIR_RULES:
        return rule.kind, frozenset(rule.stations)
    return rule.kind, rule.station, rule.other


def _with_scenarios(project: Project, earlier: Project, new: Project) -> Project:
    """Take the files' new or changed scenarios, and their layouts where the project has none."""
    scenarios = {scenario.name: scenario for scenario in project.scenarios}
    scenarios |= {
        scenario.name: scenario for scenario in new.scenarios if scenario not in earlier.scenarios
    }
    # The name "" stands for the project itself.
    unsolved = {"", *scenarios} - {layout.scenario for layout in project.layouts}
    new_layouts = tuple(layout for layout in new.layouts if layout.scenario in unsolved)
    return replace(
        project, scenarios=tuple(scenarios.values()), layouts=project.layouts + new_layouts
    )


def _with_whole_matrices(project: Project) -> Project:
    """Give the flows and placement costs a row for each station, in order, as reading does."""
    stations = project.station_names
    locations = project.location_names
    if project.flows:
        flows = Matrix(stations, stations, project.flows.take(stations, stations))
        project = replace(project, flows=flows)
    costs = project.space.placement_costs
    if costs:
        costs = Matrix(stations, locations, costs.take(stations, locations))
    return with_tables(project, placement_costs=costs)

"""Merging what new files hold into an open project."""

from dataclasses import fields, replace
from typing import NamedTuple

from qapcore.base import key, listed
from qapcore.changes.edits import with_current
from qapcore.changes.updates import floor
from qapcore.changes.updates.demand import with_demand
from qapcore.changes.updates.fields import Cells, UpdateChoices, filled_fields, with_new_fields
from qapcore.changes.updates.names import spelt_as
from qapcore.changes.updates.summary import summary
from qapcore.errors import InputError
from qapcore.project import PAIR_RULES, Matrix, Project, Rule, Settings, Station, with_tables
from qapcore.project.project import with_settings

UPDATED_WITH = ", updated with "
_PLACE_FIELDS = ("current", "positions", "x", "y")
_STATION_FIELDS = tuple(one.name for one in fields(Station) if one.name not in _PLACE_FIELDS)
_SETTING_FIELDS = tuple(
    one.name for one in fields(Settings) if one.name not in floor.FLOOR_SETTINGS
)


class Update(NamedTuple):
    """An open project with new files merged in.

    `as_read` is what all files so far have said, without the user's edits. The next update is compared with it.
    `changes` says what is different now. `notes` says what was left as it was, where that may surprise.
    """

    project: Project
    as_read: Project
    changes: list[str]
    notes: list[str]


def updated(
    project: Project, as_read: Project | None, new: Project, cells: Cells, choices: UpdateChoices
) -> Update:
    """Merge the part of a project that `new` holds into `project`, whose own files said `as_read`.

    Without `as_read`, all of the project counts as read. Raises InputError if the two cannot be brought to one unit.
    """
    earlier, new = as_read or project, spelt_as(project, new, cells)
    _refuse_other_units(project, earlier.settings, new.settings)
    notes: list[str] = []
    merged = _three_way_merge(project, earlier, new, cells, choices, notes)
    has_routes = bool(new.flows) or any(program.sequence for program in new.programs)
    warnings = (
        new.warnings if has_routes else tuple(dict.fromkeys([*new.warnings, *project.warnings]))
    )
    merged = replace(merged, name=_name(project, new), warnings=warnings, accounts=new.accounts)
    merged = merged.space.without_settled_warnings(merged)
    # The user may have corrected the period of the earlier files.
    relabelled = with_settings(replace(earlier, layouts=()), period=project.settings.period)
    as_read = _three_way_merge(relabelled, relabelled, new, cells, choices, [])
    return Update(merged, as_read, summary(project, merged), notes)


def _name(project: Project, new: Project) -> str:
    """Reports cite a project's name as the source of their figures, so it names the last update too."""
    first_name = project.name.partition(UPDATED_WITH)[0]
    return first_name if new.name == first_name else f"{first_name}{UPDATED_WITH}{new.name}"


def _refuse_other_units(project: Project, earlier: Settings, new: Settings) -> None:
    own = project.settings
    sizes = [one.area for one in project.stations] + [
        one.area or one.capacity for one in project.space.locations
    ]
    area_unit = own.area_unit or (own.distance_unit if any(sizes) else None)
    for what, own_unit, earlier_unit, new_unit in (
        ("lengths", own.distance_unit, earlier.distance_unit, new.distance_unit),
        ("areas", area_unit, earlier.area_unit, new.area_unit),
    ):
        if own_unit and new_unit not in (None, own_unit, earlier_unit):
            raise InputError(
                f"The files measure {what} in {new_unit}, and the project in {own_unit}. "
                "Convert the files, or start a new project from them."
            )


def _three_way_merge(
    project: Project,
    earlier: Project,
    new: Project,
    cells: Cells,
    choices: UpdateChoices,
    notes: list[str],
) -> Project:
    """Merge each part in turn. What is left as it was, and may surprise, is added to `notes`."""
    project = with_demand(project, earlier, new, cells, choices, notes)
    filled = filled_fields(new.settings, Settings(), _SETTING_FIELDS, cells.settings)
    project = replace(
        project, settings=with_new_fields(project.settings, earlier.settings, new.settings, filled)
    )
    project = floor.with_floor(project, earlier, new, notes)
    project = _with_stations(project, earlier, new, cells, notes)
    project = floor.with_enough_assumed_locations(project)
    project = _with_rules(project, earlier, new, notes)
    if new.wishes:
        project = with_new_fields(project, earlier, new, ["wishes"])
    return _with_whole_matrices(_with_scenarios(project, earlier, new))


def _with_stations(
    project: Project, earlier: Project, new: Project, cells: Cells, notes: list[str]
) -> Project:
    """Stations are added and changed. None is removed, since one that has no trips this month still stands there."""
    stations = {station.name: station for station in project.stations}
    from_files = {station.name: station for station in earlier.stations}
    moved, blanked = {}, []
    for given in new.stations:
        blank, own_cells = Station(given.name), cells.stations.get(key(given.name), {})
        before = from_files.get(given.name, blank)
        filled = filled_fields(given, blank, _STATION_FIELDS, own_cells)
        station = with_new_fields(stations.get(given.name, blank), before, given, filled)
        place, old_place = (
            {name: getattr(one, name) for name in _PLACE_FIELDS} for one in (given, before)
        )
        if given.current and place != old_place and {*given.current} <= {*project.location_names}:
            station = replace(station, **place)
            moved[given.name] = given.current
        most = project.space.most_locations(station.count)
        if most is not None and len(station.current) > most:
            station = replace(
                station, current=station.current[:most], positions=station.positions[:most]
            )
        blank_cells = (name for name in own_cells if name in _STATION_FIELDS and name not in filled)
        if any(
            getattr(station, name) == getattr(before, name) != getattr(blank, name)
            for name in blank_cells
        ):
            blanked.append(given.name)
        stations[given.name] = station
    if blanked:
        notes.append(
            f"Some cells of {listed(blanked)} are blank in the files. The project's values stay."
        )
    return with_current(replace(project, stations=tuple(stations.values())), moved)


def _with_rules(project: Project, earlier: Project, new: Project, notes: list[str]) -> Project:
    """Rules are added, and a new distance replaces the old one. None is removed."""

    def subject(rule: Rule) -> tuple[object, ...]:
        if rule.kind in PAIR_RULES:
            return rule.kind, frozenset(rule.stations)
        return rule.kind, rule.station, rule.other

    def applies(rule: Rule) -> bool:
        return rule.kind in PAIR_RULES or all(
            floor.is_place_in(project, name) for name in rule.other
        )

    fresh = [rule for rule in new.rules if rule not in earlier.rules and rule not in project.rules]
    if misplaced := [rule for rule in fresh if not applies(rule)]:
        notes.append(
            f"The project lacks the locations for {listed(map(str, misplaced))}, so that is left out."
        )
    added = [rule for rule in fresh if applies(rule)]
    rules = [rule for rule in project.rules if subject(rule) not in map(subject, added)]
    if new.rules and (
        dropped := [rule for rule in rules if rule in earlier.rules and rule not in new.rules]
    ):
        notes.append(
            f"The files no longer have {listed(map(str, dropped))}. That stays until you remove it."
        )
    return replace(project, rules=(*rules, *added))


def _with_scenarios(project: Project, earlier: Project, new: Project) -> Project:
    """Take the scenarios that are new or changed in the files, and the layouts of those that have none."""
    scenarios = {scenario.name: scenario for scenario in project.scenarios}
    scenarios |= {
        scenario.name: scenario for scenario in new.scenarios if scenario not in earlier.scenarios
    }
    unsolved = {"", *scenarios} - {layout.scenario for layout in project.layouts}
    layouts = (layout for layout in new.layouts if layout.scenario in unsolved)
    return replace(
        project, scenarios=tuple(scenarios.values()), layouts=(*project.layouts, *layouts)
    )


def _with_whole_matrices(project: Project) -> Project:
    """Give the matrices a row for each station, in the project's order, as reading a file does."""
    stations, locations = project.station_names, project.location_names
    flows, costs = project.flows, project.space.placement_costs
    if flows:
        project = replace(project, flows=Matrix(stations, stations, flows.take(stations, stations)))
    if costs:
        costs = Matrix(stations, locations, costs.take(stations, locations))
    return with_tables(project, placement_costs=costs)

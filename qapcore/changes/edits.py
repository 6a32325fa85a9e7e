"""Edits to a project's rules, pins, move budget, current locations and times of use.

Where a function takes a `scenario`, that is a scenario's name, or "" for the project itself.
A pin is a change that fixes a station at its current location.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from qapcore.base import key, units
from qapcore.changes.scenarios import (
    CHANGES,
    find_scenario,
    with_change,
    with_changes,
    with_scenario,
    without_change,
)
from qapcore.errors import InputError
from qapcore.project import Change, ChangeKind, Observed, Project, Rule, RuleKind, with_settings


def rules_of(project: Project, scenario: str) -> list[Change]:
    """Return, as changes, the pins and rules that a scenario adds, or for "" the project's."""
    if scenario:
        changes = find_scenario(project, scenario).changes
        return [change for change in changes if change.kind in (ChangeKind.FIX, *RuleKind)]
    pins = [Change(ChangeKind.FIX, station.name) for station in project.stations if station.fixed]
    return pins + [_as_change(rule) for rule in project.rules]


def with_rule(project: Project, scenario: str, change: Change) -> Project:
    """Return the project with a pin or rule added to a scenario, or for "" to the project itself.

    One that is there already changes nothing. Raises InputError if it cannot be applied.
    """
    if change in rules_of(project, scenario):
        return project
    if scenario:
        return with_change(project, scenario, change)
    try:
        return CHANGES[change.kind].apply(project, change)
    except InputError as error:
        raise InputError(f"This rule cannot be added: {error}") from None


def without_rule(project: Project, scenario: str, change: Change) -> Project:
    """Return the project without one of the pins or rules that `rules_of` lists for a scenario."""
    if scenario:
        return without_change(project, scenario, change)
    if change.kind == ChangeKind.FIX:
        stations = tuple(
            replace(station, fixed=False) if station.name == change.name else station
            for station in project.stations
        )
        return replace(project, stations=stations)
    rules = tuple(rule for rule in project.rules if _as_change(rule) != change)
    return replace(project, rules=rules)


def _as_change(rule: Rule) -> Change:
    """Return the change that would add this rule."""
    return Change(rule.kind, rule.station, rule.distance, rule.other)


def with_max_moves(project: Project, scenario: str, moves: int | None) -> Project:
    """Return the project with Max moves set for a scenario, or for "" itself. None is no limit."""
    if not scenario:
        return with_settings(project, max_moves=moves)
    changes = [
        change
        for change in find_scenario(project, scenario).changes
        if change.kind != ChangeKind.MAX_MOVES
    ]
    if moves is None and project.settings.max_moves is not None:
        # The project's budget would apply, so it is overruled by one that never binds.
        moves = sum(station.count for station in with_scenario(project, scenario).stations)
    if moves is not None:
        changes.append(Change(ChangeKind.MAX_MOVES, number=moves))
    return with_changes(project, scenario, changes)


def with_current(project: Project, homes: Mapping[str, Sequence[str]]) -> Project:
    """Return the project with new current locations for the stations that `homes` names.

    Any other station loses those of the locations that have no room for two.
    """
    taken: set[str] = set()
    for locations in homes.values():
        taken.update(project.space.filled_by(locations))
    stations = []
    for station in project.stations:
        still_free = [location for location in station.current if location not in taken]
        stations.append(station.standing_at(homes.get(station.name, still_free)))
    return replace(project, stations=tuple(stations))


def with_homes_in_order(project: Project) -> Project:
    """Give each copy of a station that has no current location the next free one, while any last.

    This is for the model `single`, in which a location holds one station.
    """
    taken = {location for station in project.stations for location in station.current}
    # The next free location is the last of this list.
    free = [name for name in reversed(project.location_names) if name not in taken]
    homes = {}
    for station in project.stations:
        locations = list(station.current)
        while free and len(locations) < station.count:
            locations.append(free.pop())
        homes[station.name] = locations
    return with_current(project, homes)


def with_observed(project: Project, observed: Observed) -> Project:
    """Fill in the stations' minutes and the rush from what a log suggests, where they are blank."""
    observed_minutes = {key(name): minutes for name, minutes in observed.minutes.items()}
    stations = []
    for station in project.stations:
        if station.minutes is None:
            stations.append(replace(station, minutes=observed_minutes.get(key(station.name))))
        else:
            stations.append(station)
    project = replace(project, stations=tuple(stations))
    if project.settings.peak_arrivals or not observed.arrivals:
        return project
    peak_hours = project.settings.peak_hours
    if not peak_hours:
        hours = observed.hours % units.HOURS_A_DAY
        # A rush of the whole day has no end.
        peak_hours = float(hours) if hours else None
    return with_settings(project, peak_arrivals=observed.arrivals, peak_hours=peak_hours)

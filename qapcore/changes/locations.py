"""Keeping a project in step with its space, after locations were renamed or removed."""

from collections.abc import Mapping
from dataclasses import replace

from qapcore.project import (
    PAIR_RULES,
    Change,
    ChangeKind,
    Matrix,
    Project,
    Rule,
    RuleKind,
    Station,
    with_tables,
)


def following_locations(project: Project, renamed: Mapping[str, str] | None = None) -> Project:
    """Return the project with all that names a location brought in line with its space.

    `renamed` gives the new name for each old one. Stations, rules, placement costs and scenarios
    follow those. Stations, rules and placement costs lose every name that is no location.
    """
    names = {name: name for name in project.location_names} | dict(renamed or {})
    rules = (_rule_following(rule, names) for rule in project.rules)
    scenarios = []
    for scenario in project.scenarios:
        changes = tuple(_change_following(change, names) for change in scenario.changes)
        scenarios.append(replace(scenario, changes=changes))
    return replace(
        with_tables(project, placement_costs=_costs_following(project, names)),
        stations=tuple(_station_following(station, names) for station in project.stations),
        rules=tuple(rule for rule in rules if rule.other),
        scenarios=tuple(scenarios),
        sources={},
    )


def _station_following(station: Station, names: Mapping[str, str]) -> Station:
    """Rename the station's locations. It keeps its positions unless it loses a location."""
    current = tuple(names[location] for location in station.current if location in names)
    if len(current) == len(station.current):
        return replace(station, current=current)
    return station.standing_at(current)


def _rule_following(rule: Rule, names: Mapping[str, str]) -> Rule:
    """Rename the locations of a rule, and drop those that `names` lacks."""
    if rule.kind in PAIR_RULES:
        return rule
    return replace(rule, other=tuple(names[name] for name in rule.other if name in names))


def _change_following(change: Change, names: Mapping[str, str]) -> Change:
    """Rename the locations that a scenario's change names. Unknown names stay."""
    if change.kind == ChangeKind.CLOSE_LOCATION:
        return replace(change, name=names.get(change.name, change.name))
    if change.kind in (RuleKind.ONLY_AT, RuleKind.NEVER_AT):
        return replace(change, items=tuple(names.get(item, item) for item in change.items))
    return change


def _costs_following(project: Project, names: Mapping[str, str]) -> Matrix | None:
    """Return the placement costs with a column for each of the project's locations, in order.

    `names` maps a location's old name to its new one, so that its costs follow a renaming. Names
    that it lacks stay as they are. A new location costs nothing. The result is None if the
    project has no placement costs.
    """
    costs = project.space.placement_costs
    if costs is None:
        return None
    costs = replace(costs, columns=tuple(names.get(name, name) for name in costs.columns))
    locations = project.location_names
    return Matrix(costs.rows, locations, costs.take(costs.rows, locations))

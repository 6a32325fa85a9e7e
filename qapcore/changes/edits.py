"""Rules, pins and the move budget, changed in the project itself (scenario "") or in one scenario."""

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
from qapcore.project import Change, ChangeKind, Observed, Project, RuleKind
from qapcore.project.project import with_settings


def rules_of(project: Project, scenario: str) -> list[Change]:
    """The pins and rules that belong to this scenario alone."""
    if scenario:
        return [
            one
            for one in find_scenario(project, scenario).changes
            if one.kind in (ChangeKind.FIX, *RuleKind)
        ]
    pins = [Change(ChangeKind.FIX, station.name) for station in project.stations if station.fixed]
    return pins + [
        Change(rule.kind, rule.station, rule.distance, rule.other) for rule in project.rules
    ]


def with_rule(project: Project, scenario: str, change: Change) -> Project:
    if change in rules_of(project, scenario):
        return project
    if scenario:
        return with_change(project, scenario, change)
    try:
        return CHANGES[change.kind].apply(project, change)
    except InputError as error:
        raise InputError(f"This rule cannot be added: {error}") from None


def without_rule(project: Project, scenario: str, change: Change) -> Project:
    if scenario:
        return without_change(project, scenario, change)
    if change.kind == ChangeKind.FIX:
        stations = (
            replace(old, fixed=False) if old.name == change.name else old
            for old in project.stations
        )
        return replace(project, stations=tuple(stations))
    rules = (
        rule
        for rule in project.rules
        if Change(rule.kind, rule.station, rule.distance, rule.other) != change
    )
    return replace(project, rules=tuple(rules))


def with_max_moves(project: Project, scenario: str, moves: int | None) -> Project:
    if not scenario:
        return with_settings(project, max_moves=moves)
    changes = [
        change
        for change in find_scenario(project, scenario).changes
        if change.kind != ChangeKind.MAX_MOVES
    ]
    if moves is None and project.settings.max_moves is not None:
        # The project's own budget would apply, so it is overruled by one that never binds.
        moves = sum(station.count for station in with_scenario(project, scenario).stations)
    return with_changes(
        project,
        scenario,
        changes + [Change(ChangeKind.MAX_MOVES, number=moves)] * (moves is not None),
    )


def with_current(project: Project, homes: Mapping[str, Sequence[str]]) -> Project:
    """The project with these stations' current locations replaced. Whoever stood there alone loses the place."""
    taken = {place for places in homes.values() for place in project.space.filled_by(places)}
    left = {
        one.name: [place for place in one.current if place not in taken] for one in project.stations
    } | dict(homes)
    return replace(
        project,
        stations=tuple(station.standing_at(left[station.name]) for station in project.stations),
    )


def with_homes_in_order(project: Project) -> Project:
    """Each station without a current location takes the next free one. For the model `single`."""
    taken = {place for station in project.stations for place in station.current}
    free = [name for name in reversed(project.location_names) if name not in taken]
    homes = {}
    for station in project.stations:
        missing = min(station.count - len(station.current), len(free))
        homes[station.name] = [*station.current, *(free.pop() for _ in range(missing))]
    return with_current(project, homes)


def with_observed(project: Project, observed: Observed) -> Project:
    """What a log suggests fills the blanks. What the user gave stays."""
    minutes = {key(name): own for name, own in observed.minutes.items()}
    stations = (
        replace(one, minutes=minutes.get(key(one.name))) if one.minutes is None else one
        for one in project.stations
    )
    project = replace(project, stations=tuple(stations))
    if project.settings.peak_arrivals or not observed.arrivals:
        return project
    # A rush of the whole day has no end.
    hours = project.settings.peak_hours or float(observed.hours % units.HOURS_A_DAY) or None
    return with_settings(project, peak_arrivals=observed.arrivals, peak_hours=hours)

"""When files are read again, what the user has done since is carried over to the new reading.

This is a three-way merge, whose sides have these names throughout:

- `read` is the project as the files first gave it.
- `edited` is what the user has made of that.
- `reread` is the project as the files give it now, such as after a correction.

`project` is the result so far. `warnings` is a list to which a step adds what it had to leave out.
"""

from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any

from qapcore.base import listed
from qapcore.changes.edits import with_current
from qapcore.changes.updates.fields import Record, with_new_fields
from qapcore.project import (
    PROGRAM_CHANGES,
    Change,
    Project,
    Space,
    Station,
    Wish,
    with_settings,
    with_tables,
)


def carried_over(
    read: Project, edited: Project, reread: Project, merges: Mapping[str, str]
) -> Project:
    """Return `reread` with the edits by which the user made `edited` out of `read`.

    If the files now give other programs or flows, those replace the user's. `merges` gives, for a
    station's name, the station that it is now read as. The result's warnings name what was lost.
    """
    read = _with_stations_merged(read, merges)
    edited = _with_stations_merged(edited, merges)
    warnings = list(reread.warnings)
    project = replace(_with_edits(read, edited, reread), space=reread.space)
    project = with_tables(project, **_edited_tables(read.space, edited.space))
    if reread.programs != read.programs or reread.flows != read.flows:
        project = replace(project, programs=reread.programs, flows=reread.flows)
        if edited.programs != read.programs:
            warnings.append("The programs were read again, without your edits to them.")
    settings = _with_edits(read.settings, edited.settings, reread.settings)
    project = replace(project, settings=settings)
    if reread.space.locations != read.space.locations and not edited.space.floors:
        # The files' own locations replace an arrangement that was only assumed.
        project = with_settings(project, arrangement_assumed=reread.settings.arrangement_assumed)
        project = with_tables(project, locations=reread.space.locations)
    project = _with_stations(project, read, edited, reread)
    project = _with_rules(project, read, edited, reread, warnings)
    warnings += _warnings_of_losses(edited, project)
    project = _without_missing_entrance(project, warnings)
    project = _without_orphaned_wishes(project, warnings)
    return replace(
        project,
        name=edited.name,
        observed=reread.observed,
        visit_rates=reread.visit_rates,
        accounts=reread.accounts,
        warnings=tuple(warnings),
    )


def _with_edits(read: Record, edited: Record, reread: Record) -> Record:
    """Return the record `reread` with each field of `edited` that differs from `read`."""
    names = [field.name for field in fields(reread)]
    return with_new_fields(current=reread, earlier=read, new=edited, names=names)


def _edited_tables(read: Space, edited: Space) -> dict[str, Any]:
    """Return by name the tables of the space that the user has changed.

    If the user changed the kind of space, the tables that only the old kind had are now empty.
    """
    old_tables = read.tables
    new_tables = dict.fromkeys(read.own_tables, ()) | edited.tables
    return {name: table for name, table in new_tables.items() if table != old_tables.get(name, ())}


def _with_stations(project: Project, read: Project, edited: Project, reread: Project) -> Project:
    """Return the project with the stations as read again, and with the user's edits to them.

    A station that only one side has removed stays while it is needed. Stations lose the current
    locations that no longer exist, and those where the user has put another station.
    """
    read_stations = {station.name: station for station in read.stations}
    edited_stations = {station.name: station for station in edited.stations}
    visited = {stop for program in project.programs for stop in program.sequence}
    stations = {}
    for station in reread.stations:
        name = station.name
        if name in edited_stations:
            original = read_stations.get(name, Station(name))
            stations[name] = _with_edits(original, edited_stations[name], station)
        elif name not in read_stations or name in visited or project.flows:
            stations[name] = station
    for name, station in edited_stations.items():
        is_added_by_user = name not in read_stations
        if name not in stations and (is_added_by_user or name in visited):
            stations[name] = station

    location_names = set(project.location_names)
    homes = {}
    homes_set_by_user = {}
    for name, station in stations.items():
        homes[name] = [location for location in station.current if location in location_names]
        original = read_stations.get(name, Station(name))
        if name in edited_stations and edited_stations[name].current != original.current:
            homes_set_by_user[name] = homes[name]
    project = with_current(replace(project, stations=tuple(stations.values())), homes)
    # Where the user put a station, no other stands.
    return with_current(project, homes_set_by_user)


def _with_rules(
    project: Project, read: Project, edited: Project, reread: Project, warnings: list[str]
) -> Project:
    """Return the project with the rules as read again, less and plus those that the user changed.

    Rules that name a station which the project lacks are left out.
    """
    rules = [rule for rule in reread.rules if rule in edited.rules or rule not in read.rules]
    rules += [rule for rule in edited.rules if rule not in read.rules and rule not in rules]
    station_names = set(project.station_names)
    lost = [rule for rule in rules if not station_names.issuperset(rule.stations)]
    if lost:
        warnings.append(
            "These rules name a station that is no longer read, and were left out: "
            f"{listed(map(str, lost))}."
        )
    return replace(project, rules=tuple(rule for rule in rules if rule not in lost))


def _without_missing_entrance(project: Project, warnings: list[str]) -> Project:
    """Return the project without an entrance that is no longer one of its stations."""
    entrance = project.settings.entrance
    if not entrance or entrance in project.station_names:
        return project
    warnings.append(
        f'"{entrance}" is no longer read as a station, so programs no longer start and end there.'
    )
    return with_settings(project, entrance=None)


def _without_orphaned_wishes(project: Project, warnings: list[str]) -> Project:
    """Return the project without the wishes that name a station which it lacks."""
    names = set(project.station_names)
    wishes = tuple(wish for wish in project.wishes if wish.station in names and wish.other in names)
    if len(wishes) < len(project.wishes):
        warnings.append("The wishes that name a station which is no longer read were left out.")
    return replace(project, wishes=wishes)


def _warnings_of_losses(edited: Project, project: Project) -> list[str]:
    """Return warnings of placed stations that are gone, and of scenarios whose programs changed."""
    warnings = []
    station_names = set(project.station_names)
    gone = [
        station.name
        for station in edited.stations
        if station.current and station.name not in station_names
    ]
    if gone:
        warnings.append(
            f"{listed(gone)} stood on the floor, but the files as now read have no such station."
        )
    old_sequences = {program.name: program.sequence for program in edited.programs}
    new_sequences = {program.name: program.sequence for program in project.programs}
    rerouted = {name for name, stops in old_sequences.items() if new_sequences.get(name) != stops}
    for scenario in project.scenarios:
        names = [
            change.name
            for change in scenario.changes
            if change.kind in PROGRAM_CHANGES and change.name in rerouted
        ]
        if names:
            warnings.append(
                f'The scenario "{scenario.name}" changes {listed(names)}, which is no longer what '
                "it was."
            )
    return warnings


def _with_stations_merged(project: Project, merges: Mapping[str, str]) -> Project:
    """Return the project in which each station named in `merges` gives way to the one it maps to.

    Programs, rules, scenarios and wishes follow the new name. Kept layouts lose the old station.
    """
    if merges.keys().isdisjoint(project.station_names):
        return project

    def merged(names: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(merges.get(name, name) for name in names)

    def merged_change(change: Change) -> Change:
        name = change.name
        if change.kind not in PROGRAM_CHANGES:
            name = merges.get(name, name)
        return replace(change, name=name, items=merged(change.items))

    programs = tuple(
        replace(program, sequence=merged(program.sequence)) for program in project.programs
    )
    rules = tuple(
        replace(rule, station=merges.get(rule.station, rule.station), other=merged(rule.other))
        for rule in project.rules
    )
    scenarios = tuple(
        replace(scenario, changes=tuple(map(merged_change, scenario.changes)))
        for scenario in project.scenarios
    )
    layouts = []
    for layout in project.layouts:
        places = tuple((name, place) for name, place in layout.places if name not in merges)
        layouts.append(replace(layout, places=places))
    return replace(
        project,
        stations=_merged_stations(project.stations, merges),
        programs=programs,
        rules=rules,
        scenarios=scenarios,
        layouts=tuple(layouts),
        wishes=_merged_wishes(project.wishes, merges),
    )


def _merged_stations(
    stations: tuple[Station, ...], merges: Mapping[str, str]
) -> tuple[Station, ...]:
    """Return the stations without those that `merges` maps to another.

    The station that stays fills its blank fields, such as its place on the floor, from the other.
    """
    remaining = {station.name: station for station in stations if station.name not in merges}
    for station in stations:
        if station.name in merges:
            name = merges[station.name]
            blank = Station(name)
            staying = remaining.get(name, blank)
            remaining[name] = _with_edits(blank, staying, replace(station, name=name))
    return tuple(remaining.values())


def _merged_wishes(wishes: tuple[Wish, ...], merges: Mapping[str, str]) -> tuple[Wish, ...]:
    """Return the wishes under the merged names: one for each pair, and none within a station."""
    ratings = {}
    for wish in wishes:
        station = merges.get(wish.station, wish.station)
        other = merges.get(wish.other, wish.other)
        ratings[station, other] = wish.rating
    by_pair = {
        frozenset((station, other)): Wish(station, other, rating)
        for (station, other), rating in ratings.items()
        if station != other
    }
    return tuple(by_pair.values())

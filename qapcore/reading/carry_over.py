"""When files are read again, what the user has done since is carried over to the new reading."""

from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any, TypeVar

from qapcore.base import listed
from qapcore.changes.edits import with_current
from qapcore.project import PROGRAM_CHANGES, Change, Project, Space, Station, Wish, with_tables

Value = TypeVar("Value")


def carried_over(
    read: Project, edited: Project, reread: Project, merges: Mapping[str, str]
) -> Project:
    """`edited` was made from `read`. Each part that the user changed stays, and the others are as read again."""
    read, edited = _renamed(read, merges), _renamed(edited, merges)
    project = replace(_by_field(read, edited, reread), space=reread.space)
    project = with_tables(project, **_edited_tables(read.space, edited.space))
    warnings = list(reread.warnings)
    if (reread.programs, reread.flows) != (read.programs, read.flows):
        project = replace(project, programs=reread.programs, flows=reread.flows)
        warnings += ["The programs were read again, without your edits to them."] * (
            edited.programs != read.programs
        )
    project = replace(project, settings=_by_field(read.settings, edited.settings, reread.settings))
    if reread.space.locations != read.space.locations and not edited.space.floors:
        # The files' own locations replace an arrangement that was only assumed.
        settings = replace(
            project.settings, arrangement_assumed=reread.settings.arrangement_assumed
        )
        project = with_tables(replace(project, settings=settings), locations=reread.space.locations)
    project = _with_stations(project, read, edited, reread)
    rules = [rule for rule in reread.rules if rule in edited.rules or rule not in read.rules]
    rules += [rule for rule in edited.rules if rule not in (*read.rules, *rules)]
    if lost := [rule for rule in rules if not {*rule.stations} <= {*project.station_names}]:
        names = listed(map(str, lost))
        warnings.append(
            f"These rules name a station that is no longer read, and were left out: {names}."
        )
    warnings += _losses(edited, project)
    if (entrance := project.settings.entrance) and entrance not in project.station_names:
        warnings.append(
            f'"{entrance}" is no longer read as a station, so programs no longer start and end there.'
        )
        project = replace(project, settings=replace(project.settings, entrance=None))
    wishes = tuple(
        one for one in project.wishes if {one.station, one.other} <= {*project.station_names}
    )
    if len(wishes) < len(project.wishes):
        warnings.append("The wishes that name a station which is no longer read were left out.")
    project = replace(project, wishes=wishes)
    kept = tuple(rule for rule in rules if rule not in lost)
    project = replace(project, observed=reread.observed, visit_rates=reread.visit_rates)
    return replace(
        project, rules=kept, name=edited.name, accounts=reread.accounts, warnings=tuple(warnings)
    )


def _edited_tables(read: Space, edited: Space) -> dict[str, Any]:
    """Return the tables that the user has changed. One that went with its space is now empty."""
    before = read.tables
    now = dict.fromkeys(read.own_tables, ()) | edited.tables
    return {name: table for name, table in now.items() if table != before.get(name, ())}


def _losses(edited: Project, project: Project) -> list[str]:
    notes = []
    if placed := [
        one.name for one in edited.stations if one.current and one.name not in project.station_names
    ]:
        notes.append(
            f"{listed(placed)} stood on the floor, but the files as now read have no such station."
        )
    before, now = (
        {program.name: program.sequence for program in one.programs} for one in (edited, project)
    )
    for scenario in project.scenarios:
        names = (change.name for change in scenario.changes if change.kind in PROGRAM_CHANGES)
        if other := [name for name in names if name in before and now.get(name) != before[name]]:
            notes.append(
                f'The scenario "{scenario.name}" changes {listed(other)}, which is no longer what it was.'
            )
    return notes


def _by_field(read: Value, edited: Value, reread: Value) -> Value:
    parts: Any = reread
    changed = (
        part.name
        for part in fields(parts)
        if getattr(edited, part.name) != getattr(read, part.name)
    )
    return replace(parts, **{name: getattr(edited, name) for name in changed})  # type: ignore[no-any-return]


def _with_stations(project: Project, read: Project, edited: Project, reread: Project) -> Project:
    before, now = ({station.name: station for station in one.stations} for one in (read, edited))
    used = {stop for program in project.programs for stop in program.sequence}
    stations = {
        new.name: _by_field(before.get(new.name, Station(new.name)), now[new.name], new)
        if new.name in now
        else new
        for new in reread.stations
        if new.name in now or new.name not in before or new.name in used or project.flows
    }
    stations |= {
        name: now[name]
        for name in now
        if name not in stations and (name not in before or name in used)
    }
    there = {*project.location_names}
    homes = {
        name: [place for place in station.current if place in there]
        for name, station in stations.items()
    }
    project = with_current(replace(project, stations=tuple(stations.values())), homes)
    # Where the user put a station, no other stands.
    moved = [
        name
        for name in homes
        if name in now and now[name].current != before.get(name, Station(name)).current
    ]
    return with_current(project, {name: homes[name] for name in moved})


def _renamed(project: Project, merges: Mapping[str, str]) -> Project:
    """A merged station goes. The one that stays takes its place on the floor, if it has none of its own."""
    if not merges.keys() & {*project.station_names}:
        return project

    def spelt(names: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(merges.get(name, name) for name in names)

    def change(old: Change) -> Change:
        name = old.name if old.kind in PROGRAM_CHANGES else merges.get(old.name, old.name)
        return replace(old, name=name, items=spelt(old.items))

    stations = {station.name: station for station in project.stations if station.name not in merges}
    for gone in (station for station in project.stations if station.name in merges):
        name = merges[gone.name]
        stations[name] = _by_field(
            Station(name), stations.get(name, Station(name)), replace(gone, name=name)
        )
    rules = (
        replace(one, station=merges.get(one.station, one.station), other=spelt(one.other))
        for one in project.rules
    )
    kept = (
        replace(one, places=tuple(own for own in one.places if own[0] not in merges))
        for one in project.layouts
    )
    programs = tuple(
        replace(program, sequence=spelt(program.sequence)) for program in project.programs
    )
    scenarios = tuple(
        replace(one, changes=tuple(map(change, one.changes))) for one in project.scenarios
    )
    project = replace(
        project, stations=tuple(stations.values()), programs=programs, scenarios=scenarios
    )
    pairs = {spelt((wish.station, wish.other)): wish.rating for wish in project.wishes}
    wishes = {
        frozenset(pair): Wish(pair[0], pair[1], rating)
        for pair, rating in pairs.items()
        if pair[0] != pair[1]
    }
    return replace(project, rules=tuple(rules), layouts=tuple(kept), wishes=tuple(wishes.values()))

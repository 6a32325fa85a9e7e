"""What an update has changed, in sentences."""

import math
from collections.abc import Iterator
from dataclasses import fields

from qapcore.base import counted, listed, number, units
from qapcore.changes.losses import losses
from qapcore.changes.updates.names import is_numbered
from qapcore.project import Project, Settings, Station, flow_matrix, has_distances, space_sheets

MOST_NAMED = 4


def summary(before: Project, after: Project) -> list[str]:
    """Say how the two differ. The list is empty if they do not."""
    parts = (_trips, _programs, _stations, _floor, _rules_and_scenarios, _settings)
    return [
        *(sentence for part in parts for sentence in part(before, after)),
        *losses(before, after),
    ]


def _trips(before: Project, after: Project) -> Iterator[str]:
    if (before.programs, before.flows, before.settings.period) != (
        after.programs,
        after.flows,
        after.settings.period,
    ):
        old, new = (
            f"{units.rounded(flow_matrix(one).sum())} {one.settings.per_period}"
            for one in (before, after)
        )
        if old != new:
            yield f"Trips between stations go from {old} to {new}."
    if before.settings.period not in (None, after.settings.period):
        yield f"All counts were {before.settings.per_period}, and are now {after.settings.per_period}."
    if before.flows and not after.flows:
        yield "The table of flows is replaced by the files' trips."


def _programs(before: Project, after: Project) -> Iterator[str]:
    old, new = ({program.name: program for program in one.programs} for one in (before, after))
    both = [name for name in new if name in old]
    # A count that was only converted to the new period is not new.
    factor = (before.settings.yearly_periods or 1.0) / (after.settings.yearly_periods or 1.0)
    recounted = [
        name
        for name in both
        if not any(math.isclose(old[name].members * by, new[name].members) for by in (1, factor))
    ]
    if recounted:
        counts = (
            f'"{name}" from {number(old[name].members)} to {number(new[name].members)}'
            for name in recounted
        )
        yield f"{counted(len(recounted), 'new count')}: {listed(counts, MOST_NAMED, quote='')}."
    if rerouted := [name for name in both if old[name].sequence != new[name].sequence]:
        yield f"New sequence for {listed(rerouted, MOST_NAMED)}."
    if rebatched := [name for name in both if old[name].batch_size != new[name].batch_size]:
        yield f"New batch size for {listed(rebatched, MOST_NAMED)}."
    added = [program for name, program in new.items() if name not in old]
    removed = [program for name, program in old.items() if name not in new]
    new_routes, old_routes = sum(map(is_numbered, added)), sum(map(is_numbered, removed))
    if new_routes or old_routes:
        yield f"The visits take {counted(new_routes, 'new route')}, and no longer take {old_routes:,} of the old ones."
    for verb, programs in (("added", added), ("removed", removed)):
        if names := [program.name for program in programs if not is_numbered(program)]:
            yield f"{counted(len(names), 'program')} {verb}: {listed(names, MOST_NAMED)}."


def _stations(before: Project, after: Project) -> Iterator[str]:
    old = {station.name: station for station in before.stations}
    if added := [station for station in after.stations if station.name not in old]:
        sentence = f"{counted(len(added), 'station')} added: {listed((one.name for one in added), MOST_NAMED)}."
        needs_places = has_distances(after) and not all(station.current for station in added)
        yield (
            f"{sentence} Say on the Floor page where that stands now." if needs_places else sentence
        )
    words = {"current": "Current location", "title": "Name", "positions": "Position"}
    for field in (field.name for field in fields(Station)):
        changed = [
            station.name
            for station in after.stations
            if station.name in old
            and getattr(station, field) not in (getattr(old[station.name], field), ())
        ]
        if changed:
            yield f"{words.get(field, field.replace('_', ' ').capitalize())} changes for {listed(changed, MOST_NAMED)}."


def _floor(before: Project, after: Project) -> Iterator[str]:
    """Name the tables of the space that differ, and the wishes if those do."""
    words = {"locations": "locations", "distances": "distances", "floors": "drawn floors"}
    words |= {sheet.table: sheet.name.lower() for sheet in space_sheets()}
    words |= {"stairs": "stairs", "placement_costs": "placement costs"}
    old, new = before.space.tables, after.space.tables
    changed = [word for name, word in words.items() if old.get(name, ()) != new.get(name, ())]
    if before.wishes != after.wishes:
        changed.append("closeness wishes")
    if changed:
        yield f"The {listed(changed, quote='')} change."


def _rules_and_scenarios(before: Project, after: Project) -> Iterator[str]:
    if rules := [str(rule) for rule in after.rules if rule not in before.rules]:
        yield f"{counted(len(rules), 'new rule')}: {listed(rules, MOST_NAMED)}."
    if scenarios := [
        scenario.name for scenario in after.scenarios if scenario not in before.scenarios
    ]:
        yield f"{counted(len(scenarios), 'scenario')} added or adjusted: {listed(scenarios, MOST_NAMED)}."
    if len(after.layouts) > len(before.layouts):
        yield "The files' saved layouts are added."


def _settings(before: Project, after: Project) -> Iterator[str]:
    for field in (
        field.name for field in fields(Settings) if field.name not in ("period", "periods_per_year")
    ):
        old, new = (getattr(one.settings, field) for one in (before, after))
        if old != new:
            yield f"The setting {field.replace('_', ' ').capitalize()} goes from {_shown(old)} to {_shown(new)}."


def _shown(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return number(value)
    if isinstance(value, tuple):
        return listed(value) or "none"
    return "blank" if value is None else f'"{value}"'

"""What an update has changed, in sentences."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import fields

from qapcore.base import counted, listed, number, units
from qapcore.changes.losses import losses
from qapcore.changes.updates.names import is_numbered
from qapcore.project import Project, Settings, Station, flow_matrix, has_distances, space_sheets

_MOST_NAMED = 4
# The headers of those columns of the Stations sheet that differ from their field's name.
_STATION_HEADERS = {"current": "Current location", "title": "Name", "positions": "Position"}


def summary(before: Project, after: Project) -> list[str]:
    """Return sentences on how a project differs after an update. There are none if it does not."""
    return [
        *_about_trips(before, after),
        *_about_changed_programs(before, after),
        *_about_added_and_removed_programs(before, after),
        *_about_added_stations(before, after),
        *_about_changed_stations(before, after),
        *_about_floor_and_wishes(before, after),
        *_about_rules_and_scenarios(before, after),
        *_about_settings(before, after),
        *losses(before, after),
    ]


def _about_trips(before: Project, after: Project) -> Iterator[str]:
    """Yield sentences on the total of all trips, the period, and a table of flows that is gone."""
    # The totals are slow to work out for a long log, and differ only if one of these does.
    if (
        before.programs != after.programs
        or before.flows != after.flows
        or before.settings.period != after.settings.period
    ):
        old_total, new_total = _total_trips(before), _total_trips(after)
        if old_total != new_total:
            yield f"Trips between stations go from {old_total} to {new_total}."
    if before.settings.period not in (None, after.settings.period):
        old_period, new_period = before.settings.per_period, after.settings.per_period
        yield f"All counts were {old_period}, and are now {new_period}."
    if before.flows and not after.flows:
        yield "The table of flows is replaced by the files' trips."


def _total_trips(project: Project) -> str:
    """Return the rounded sum of all trips with its period, as in "1,200 per day"."""
    return f"{units.rounded(flow_matrix(project).sum())} {project.settings.per_period}"


def _about_changed_programs(before: Project, after: Project) -> Iterator[str]:
    """Yield sentences on the programs that have a new count, sequence or batch size."""
    old_programs = {program.name: program for program in before.programs}
    new_programs = {program.name: program for program in after.programs}
    period_factor = (before.settings.yearly_periods or 1.0) / (after.settings.yearly_periods or 1.0)
    recounted = []
    rerouted = []
    rebatched = []
    for name, new in new_programs.items():
        old = old_programs.get(name)
        if old is None:
            continue
        # A count that was only converted to the new period is not new.
        is_converted = math.isclose(old.members * period_factor, new.members)
        if not (is_converted or math.isclose(old.members, new.members)):
            recounted.append(f'"{name}" from {number(old.members)} to {number(new.members)}')
        if old.sequence != new.sequence:
            rerouted.append(name)
        if old.batch_size != new.batch_size:
            rebatched.append(name)
    if recounted:
        yield f"{counted(len(recounted), 'new count')}: {listed(recounted, _MOST_NAMED, quote='')}."
    if rerouted:
        yield f"New sequence for {_first_few(rerouted)}."
    if rebatched:
        yield f"New batch size for {_first_few(rebatched)}."


def _about_added_and_removed_programs(before: Project, after: Project) -> Iterator[str]:
    """Yield sentences on the programs that came and went. Numbered ones are only counted."""
    old_programs = {program.name: program for program in before.programs}
    new_programs = {program.name: program for program in after.programs}
    added = [program for name, program in new_programs.items() if name not in old_programs]
    removed = [program for name, program in old_programs.items() if name not in new_programs]
    added_routes = sum(map(is_numbered, added))
    removed_routes = sum(map(is_numbered, removed))
    if added_routes or removed_routes:
        yield (
            f"The visits take {counted(added_routes, 'new route')}, and no longer take "
            f"{removed_routes:,} of the old ones."
        )
    for verb, programs in (("added", added), ("removed", removed)):
        names = [program.name for program in programs if not is_numbered(program)]
        if names:
            yield f"{counted(len(names), 'program')} {verb}: {_first_few(names)}."


def _about_added_stations(before: Project, after: Project) -> Iterator[str]:
    """Yield a sentence on any new stations, which asks for their places if those are missing."""
    old_names = set(before.station_names)
    added = [station for station in after.stations if station.name not in old_names]
    if not added:
        return
    names = _first_few(station.name for station in added)
    sentence = f"{counted(len(added), 'station')} added: {names}."
    if has_distances(after) and not all(station.current for station in added):
        sentence += " Say on the Floor page where that stands now."
    yield sentence


def _about_changed_stations(before: Project, after: Project) -> Iterator[str]:
    """Yield a sentence for each column of the Stations sheet in which a station has a new value.

    An emptied list, such as a lost place, is no new value.
    """
    old_stations = {station.name: station for station in before.stations}
    kept = [station for station in after.stations if station.name in old_stations]
    for field in fields(Station):
        changed = []
        for station in kept:
            old_value = getattr(old_stations[station.name], field.name)
            if getattr(station, field.name) not in (old_value, ()):
                changed.append(station.name)
        if changed:
            header = _STATION_HEADERS.get(field.name, _label_of(field.name))
            yield f"{header} changes for {_first_few(changed)}."


def _about_floor_and_wishes(before: Project, after: Project) -> Iterator[str]:
    """Yield a sentence that names any changed tables of the space, and changed wishes."""
    words = {"locations": "locations", "distances": "distances", "floors": "drawn floors"}
    words |= {sheet.table: sheet.name.lower() for sheet in space_sheets()}
    words |= {"stairs": "stairs", "placement_costs": "placement costs"}
    old, new = before.space.tables, after.space.tables
    changed = [word for table, word in words.items() if old.get(table, ()) != new.get(table, ())]
    if before.wishes != after.wishes:
        changed.append("closeness wishes")
    if changed:
        yield f"The {listed(changed, quote='')} change."


def _about_rules_and_scenarios(before: Project, after: Project) -> Iterator[str]:
    """Yield sentences on new rules, new or changed scenarios, and added layouts."""
    rules = [str(rule) for rule in after.rules if rule not in before.rules]
    if rules:
        yield f"{counted(len(rules), 'new rule')}: {_first_few(rules)}."
    scenarios = [scenario.name for scenario in after.scenarios if scenario not in before.scenarios]
    if scenarios:
        yield f"{counted(len(scenarios), 'scenario')} added or adjusted: {_first_few(scenarios)}."
    if len(after.layouts) > len(before.layouts):
        yield "The files' saved layouts are added."


def _about_settings(before: Project, after: Project) -> Iterator[str]:
    """Yield a sentence for each changed setting, except the two that give the period."""
    for field in fields(Settings):
        old = getattr(before.settings, field.name)
        new = getattr(after.settings, field.name)
        if old != new and field.name not in ("period", "periods_per_year"):
            yield f"The setting {_label_of(field.name)} goes from {_shown(old)} to {_shown(new)}."


def _first_few(names: Iterable[str]) -> str:
    """List the first few names in quotation marks, and count the rest."""
    return listed(names, _MOST_NAMED)


def _label_of(field_name: str) -> str:
    """Return a field's name as the user sees it: "Move cost" for move_cost."""
    return field_name.replace("_", " ").capitalize()


def _shown(value: object) -> str:
    """Return a setting's value as it is put in a sentence."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return number(value)
    if isinstance(value, tuple):
        return listed(value) if value else "none"
    return "blank" if value is None else f'"{value}"'

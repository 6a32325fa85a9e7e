"""Making the names in new files those of the open project."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from itertools import count

from qapcore.base import key
from qapcore.changes.updates.fields import FilledCells
from qapcore.project import PAIR_RULES, Program, Project, with_tables

# The reader makes up such names for the routes in a log, and for people. The number means nothing
# in another file.
_NUMBERED = re.compile(r"(Visit|Person) \d+(?:, part \d+)?")


class _Speller:
    """Gives names the spelling of known names from which they differ only in case or spaces."""

    def __init__(self, known_names: Iterable[str]) -> None:
        self._by_key = {key(name): name for name in known_names}

    def spell(self, name: str) -> str:
        """Return the known spelling of a name, or the name itself if it is unknown."""
        return self._by_key.get(key(name), name)

    def spell_all(self, names: Iterable[str]) -> tuple[str, ...]:
        """Return each of the names as `spell` gives it."""
        return tuple(map(self.spell, names))


def is_numbered(program: Program) -> bool:
    """Say whether a program has only a name such as "Visit 3", and so is known by its route."""
    return bool(_NUMBERED.fullmatch(program.name))


def spelt_as(project: Project, new: Project, cells: FilledCells) -> Project:
    """Return `new` with the project's spelling of names that differ only in case or spaces.

    Numbered programs get the name that their route has in the project.
    """
    new = _with_stations_spelt_as(project, new)
    new = _with_programs_spelt_as(project, new)
    new = replace(new, programs=_numbered_as(project, new.programs, cells))
    # A drawing brings all its locations, with their names in its cells.
    return new if new.space.floors else _with_locations_spelt_as(project, new)


def _with_stations_spelt_as(project: Project, new: Project) -> Project:
    """Return `new` with the project's spelling of each station, wherever one is named."""
    speller = _Speller(project.station_names)
    costs = new.space.placement_costs
    if costs:
        new = with_tables(new, placement_costs=replace(costs, rows=speller.spell_all(costs.rows)))
    flows = new.flows
    if flows:
        flows = replace(
            flows, rows=speller.spell_all(flows.rows), columns=speller.spell_all(flows.columns)
        )
    settings = new.settings
    if settings.entrance:
        settings = replace(settings, entrance=speller.spell(settings.entrance))
    rules = []
    for rule in new.rules:
        other = speller.spell_all(rule.other) if rule.kind in PAIR_RULES else rule.other
        rules.append(replace(rule, station=speller.spell(rule.station), other=other))
    programs = tuple(
        replace(program, sequence=speller.spell_all(program.sequence)) for program in new.programs
    )
    stations = tuple(replace(station, name=speller.spell(station.name)) for station in new.stations)
    wishes = tuple(
        replace(wish, station=speller.spell(wish.station), other=speller.spell(wish.other))
        for wish in new.wishes
    )
    return replace(
        new,
        programs=programs,
        stations=stations,
        flows=flows,
        wishes=wishes,
        rules=tuple(rules),
        settings=settings,
    )


def _with_programs_spelt_as(project: Project, new: Project) -> Project:
    """Return `new` with the project's spelling of each program's name."""
    speller = _Speller(program.name for program in project.programs)
    programs = tuple(replace(program, name=speller.spell(program.name)) for program in new.programs)
    visit_rates = {speller.spell(name): rate for name, rate in new.visit_rates.items()}
    return replace(new, programs=programs, visit_rates=visit_rates)


def _with_locations_spelt_as(project: Project, new: Project) -> Project:
    """Return `new` with the project's spelling of locations in its space, stations and rules."""
    speller = _Speller(project.location_names)
    stations = tuple(
        replace(station, current=speller.spell_all(station.current)) for station in new.stations
    )
    rules = tuple(
        rule if rule.kind in PAIR_RULES else replace(rule, other=speller.spell_all(rule.other))
        for rule in new.rules
    )
    return replace(new, space=new.space.respelt(speller.spell), stations=stations, rules=rules)


def _numbered_as(
    project: Project, programs: Iterable[Program], cells: FilledCells
) -> tuple[Program, ...]:
    """Give each numbered program the name that its route has in the project, or else an unused one.

    A scenario that names such a program then still means the same route. A name that the files
    themselves give stays.
    """
    # The project's names for each route. The next one to use is the last of its list.
    names_of_route = defaultdict(list)
    for program in reversed(project.programs):
        if is_numbered(program):
            names_of_route[program.sequence].append(program.name)
    taken = {program.name for program in project.programs}
    numbers = count(1)
    renamed = []
    for program in programs:
        is_named_in_files = key(program.name) in cells.programs
        if is_named_in_files or not (is_numbered(program) and program.sequence):
            renamed.append(program)
        elif names_of_route[program.sequence]:
            renamed.append(replace(program, name=names_of_route[program.sequence].pop()))
        else:
            noun = program.name.split()[0]
            candidates = (f"{noun} {number}" for number in numbers)
            unused_name = next(name for name in candidates if name not in taken)
            renamed.append(replace(program, name=unused_name))
    return tuple(renamed)

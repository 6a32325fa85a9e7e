"""Making the names in new files those of the open project."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from itertools import count

from qapcore.base import key
from qapcore.changes.updates.fields import Cells
from qapcore.project import PAIR_RULES, Program, Project, Rule, with_tables

# The reader makes up such names for the routes in a log, and for people. The number means nothing in another file.
_NUMBERED = re.compile(r"(Visit|Person) \d+(?:, part \d+)?")


def is_numbered(program: Program) -> bool:
    """Tell whether a program has only a number for its name, and so is known by its route."""
    return bool(_NUMBERED.fullmatch(program.name))


def spelt_as(project: Project, new: Project, cells: Cells) -> Project:
    """Spell the names in `new` as the project does, where they differ only in case or spaces."""
    new = _stations_and_programs_spelt_as(project, new)
    new = replace(new, programs=_numbered_as(project, new.programs, cells))
    # A drawing brings all its locations, with their names in its cells.
    return new if new.space.floors else _locations_spelt_as(project, new)


def _locations_spelt_as(project: Project, new: Project) -> Project:
    known = {key(name): name for name in project.location_names}

    def spelling(name: str) -> str:
        return known.get(key(name), name)

    def spelt(names: Iterable[str]) -> tuple[str, ...]:
        return tuple(map(spelling, names))

    return replace(
        new,
        space=new.space.respelt(spelling),
        stations=tuple(replace(one, current=spelt(one.current)) for one in new.stations),
        rules=tuple(
            one if one.kind in PAIR_RULES else replace(one, other=spelt(one.other))
            for one in new.rules
        ),
    )


def _stations_and_programs_spelt_as(project: Project, new: Project) -> Project:
    stations = {key(name): name for name in project.station_names}
    programs = {key(program.name): program.name for program in project.programs}

    def station(name: str) -> str:
        return stations.get(key(name), name)

    def several(names: Iterable[str]) -> tuple[str, ...]:
        return tuple(map(station, names))

    def rule(given: Rule) -> Rule:
        other = several(given.other) if given.kind in PAIR_RULES else given.other
        return replace(given, station=station(given.station), other=other)

    flows, costs, entrance = new.flows, new.space.placement_costs, new.settings.entrance
    if costs:
        new = with_tables(new, placement_costs=replace(costs, rows=several(costs.rows)))
    return replace(
        new,
        programs=tuple(
            replace(one, name=programs.get(key(one.name), one.name), sequence=several(one.sequence))
            for one in new.programs
        ),
        visit_rates={programs.get(key(name), name): rate for name, rate in new.visit_rates.items()},
        stations=tuple(replace(one, name=station(one.name)) for one in new.stations),
        flows=flows and replace(flows, rows=several(flows.rows), columns=several(flows.columns)),
        wishes=tuple(
            replace(one, station=station(one.station), other=station(one.other))
            for one in new.wishes
        ),
        rules=tuple(map(rule, new.rules)),
        settings=replace(new.settings, entrance=entrance and station(entrance)),
    )


def _numbered_as(
    project: Project, programs: Iterable[Program], cells: Cells
) -> tuple[Program, ...]:
    """Give a numbered program the name that its route has in the project, so that scenarios still mean that route."""
    names_of_route = defaultdict(list)
    for program in reversed(project.programs):
        if is_numbered(program):
            names_of_route[program.sequence].append(program.name)
    taken = {program.name for program in project.programs}
    numbers = count(1)

    def renamed(program: Program) -> Program:
        is_named_in_the_files = key(program.name) in cells.programs
        if is_named_in_the_files or not (is_numbered(program) and program.sequence):
            return program
        if names_of_route[program.sequence]:
            return replace(program, name=names_of_route[program.sequence].pop())
        names = (f"{program.name.split()[0]} {number}" for number in numbers)
        return replace(program, name=next(name for name in names if name not in taken))

    return tuple(map(renamed, programs))

"""Applying, describing and editing scenarios.

A scenario is a list of changes. Applying it gives an ordinary project.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

from qapcore.base import counted, key, known_name, listed, number, suggestion
from qapcore.changes.checks import amount_of, new_name
from qapcore.changes.rounding import without_float_noise
from qapcore.errors import InputError
from qapcore.notices import Notice
from qapcore.project import (
    PAIR_RULES,
    Change,
    ChangeKind,
    Program,
    Project,
    Rule,
    RuleKind,
    Scenario,
    Station,
    Uses,
    with_settings,
)

# What the project without any scenario is called where scenarios are listed.
BASE = "Today"
# A smaller percentage, other than 0, is refused: it was most likely meant as a factor.
LEAST_PERCENT = 5
_MOST_SCENARIOS_LISTED = 12


def scaled_count(count: float, percent: float) -> float:
    """Return so many percent of a count, without the noise of binary fractions."""
    return without_float_noise(count * percent / 100)


# What each kind of change does. Each function that CHANGES lists returns the project with one
# change applied, and raises InputError if the change names something unknown or lacks a value.
# Those messages start in lower case, since the scenario's name is put before them.

# Changes to programs and demand.


def _add_program(project: Project, change: Change) -> Project:
    """Add a program with the change's name, its Number as the count and its Items as the stops."""
    name = new_name(change.name, (program.name for program in project.programs), "program")
    program = Program(name, amount_of(change), _stops_of(project, change))
    return replace(project, programs=(*project.programs, program))


def _drop_program(project: Project, change: Change) -> Project:
    """Remove the named program."""
    name = _program_name(project, change)
    programs = tuple(program for program in project.programs if program.name != name)
    return replace(project, programs=programs)


def _set_members(project: Project, change: Change) -> Project:
    """Set the named program's count to the change's Number."""
    return _with_program_edited(
        project, change, lambda program: replace(program, members=amount_of(change))
    )


def _set_sequence(project: Project, change: Change) -> Project:
    """Make the named program visit the stations in the change's Items."""
    return _with_program_edited(
        project, change, lambda program: replace(program, sequence=_stops_of(project, change))
    )


def _scale_program(project: Project, change: Change) -> Project:
    """Scale the named program's count to the percentage in the change's Number."""

    def scaled(program: Program) -> Program:
        return replace(program, members=scaled_count(program.members, _percent_of(change)))

    return _with_program_edited(project, change, scaled)


def _scale_demand(project: Project, change: Change) -> Project:
    """Scale all counts and direct flows to the percentage in the change's Number."""
    percent = _percent_of(change)
    programs = tuple(
        replace(program, members=program.members * percent / 100) for program in project.programs
    )
    flows = project.flows
    if flows:
        flows = replace(flows, values=flows.values * percent / 100)
    return replace(project, programs=programs, flows=flows)


def _program_name(project: Project, change: Change) -> str:
    """Return the project's spelling of the program that a change names, or raise InputError."""
    return known_name(change.name, (program.name for program in project.programs), "program")


def _with_program_edited(
    project: Project, change: Change, edit: Callable[[Program], Program]
) -> Project:
    """Return the project with the program that the change names passed through `edit`."""
    name = _program_name(project, change)
    programs = (edit(program) if program.name == name else program for program in project.programs)
    return replace(project, programs=tuple(programs))


def _stops_of(project: Project, change: Change) -> tuple[str, ...]:
    """Return a change's Items as a sequence of the project's stations, or raise InputError."""
    if not change.items:
        raise InputError(f'the program "{change.name}" needs a sequence.')
    return tuple(known_name(stop, project.station_names, "station") for stop in change.items)


def _percent_of(change: Change) -> float:
    """Return a change's Number as a percentage. Raises InputError if it looks like a factor."""
    percent = amount_of(change)
    if 0 < percent < LEAST_PERCENT:
        # A cell that shows 130% holds 1.3.
        meant = number(100 * percent)
        raise InputError(
            f'"{change.kind}" of {number(percent)} would leave almost none. '
            f"For {meant}%, give {meant}."
        )
    return percent


# Changes to stations.


def _add_station(project: Project, change: Change) -> Project:
    """Add a station without a place, with the sizes that the project's space needs."""
    name = new_name(change.name, project.station_names, "station")
    return replace(project, stations=(*project.stations, project.space.new_station(name, change)))


def _remove_station(project: Project, change: Change) -> Project:
    """Remove the named station, with its rules and wishes and its stops in all programs.

    A program that is left without stops is removed too. The other stations stay where they are.
    """
    name = known_name(change.name, project.station_names, "station")
    project = project.space.with_exact_places(project)
    programs = []
    for program in project.programs:
        sequence = tuple(stop for stop in program.sequence if stop != name)
        if sequence:
            programs.append(replace(program, sequence=sequence))
    if project.settings.entrance == name:
        project = with_settings(project, entrance=None)
    return replace(
        project,
        stations=tuple(station for station in project.stations if station.name != name),
        programs=tuple(programs),
        rules=tuple(rule for rule in project.rules if name not in rule.stations),
        wishes=tuple(wish for wish in project.wishes if name not in (wish.station, wish.other)),
    )


def _set_copies(project: Project, change: Change) -> Project:
    """Give the named station as many copies as the Number says. Any surplus last ones go.

    The first of the Items, if there is one, says which copy people take: "any" or "nearest".
    """
    count = int(amount_of(change, 1, whole=True))
    most_locations = project.space.most_locations(count)
    uses = Uses(known_name(change.items[0], Uses, "choice of copy")) if change.items else None

    def recounted(station: Station) -> Station:
        return replace(
            station,
            count=count,
            current=station.current[:most_locations],
            positions=station.positions[:count],
            uses=uses or station.uses,
        )

    removes_copies = any(
        key(station.name) == key(change.name) and count < station.count
        for station in project.stations
    )
    if removes_copies:
        project = project.space.with_exact_places(project)
    return _with_station_edited(project, change, recounted)


def _fix_station(project: Project, change: Change) -> Project:
    """Fix the named station at its current location, which it must have."""

    def fixed(station: Station) -> Station:
        if not station.current:
            raise InputError(f'"{station.name}" has no current location to be fixed at.')
        return replace(station, fixed=True)

    return _with_station_edited(project, change, fixed)


def _with_station_edited(
    project: Project, change: Change, edit: Callable[[Station], Station]
) -> Project:
    """Return the project with the station that the change names passed through `edit`."""
    name = known_name(change.name, project.station_names, "station")
    stations = (edit(station) if station.name == name else station for station in project.stations)
    return replace(project, stations=tuple(stations))


# Changes to locations and limits.


def _add_location(project: Project, change: Change) -> Project:
    """Add a location, in the way that the project's space takes one."""
    return project.space.with_location(project, change)


def _close_location(project: Project, change: Change) -> Project:
    """Close the named location. The stations in it must leave, and the model stays the same."""
    name = known_name(change.name, project.location_names, "location")
    space = project.space.without_location(name)
    stations = []
    for station in project.space.with_exact_places(project).stations:
        if name not in station.current:
            stations.append(station)
            continue
        remaining = project.space.locations_left(station, name)
        vacated = tuple(location for location in station.current if location not in remaining)
        placed = zip(station.current, station.positions, strict=False)
        positions = tuple(position for location, position in placed if location != name)
        leaving = station.leaving + vacated
        stations.append(replace(station, current=remaining, leaving=leaving, positions=positions))
    project = with_settings(project, model=project.model)
    return replace(project, space=space, stations=tuple(stations), sources={})


def _add_rule(project: Project, change: Change) -> Project:
    """Add a rule of the change's kind for the named station.

    For a rule between two stations, the Items are the other station and the Number is the distance.
    For any other rule, the Items are locations or zones.
    """
    kind = RuleKind(change.kind)
    station = known_name(change.name, project.station_names, "station")
    if kind in PAIR_RULES:
        if len(change.items) != 1:
            raise InputError(f'"{kind}" needs one other station.')
        other = tuple(known_name(item, project.station_names, "station") for item in change.items)
    else:
        if not change.items:
            raise InputError(f'"{kind}" needs a location or zone.')
        zones = [location.zone for location in project.space.locations]
        places = [*project.location_names, *zones, *project.space.places_spelt_out(change.items)]
        other = tuple(known_name(item, places, "location or zone") for item in change.items)
    # What the rule needs is asked for now, since no page could show the project without that.
    project.space.check_rule(project, kind)
    distance = amount_of(change) if kind in PAIR_RULES else None
    return replace(project, rules=(*project.rules, Rule(kind, station, other, distance)))


def _set_max_moves(project: Project, change: Change) -> Project:
    """Set Max moves to the change's Number."""
    return with_settings(project, max_moves=int(amount_of(change, whole=True)))


# Whole scenarios.


class Effect(NamedTuple):
    """What one kind of change does, and how it is put in words.

    `apply` returns a project with such a change made.
    `wording` is a template that `describe` fills in. It is empty for a rule, which words itself.
    """

    apply: Callable[[Project, Change], Project]
    wording: str


# Changes are applied in this order, so that a scenario means the same however its lines are sorted.
CHANGES: dict[ChangeKind | RuleKind, Effect] = {
    ChangeKind.ADD_STATION: Effect(_add_station, "{name} is added{sides}"),
    ChangeKind.ADD_LOCATION: Effect(_add_location, "Location {name} is added{where}"),
    ChangeKind.DROP_PROGRAM: Effect(_drop_program, "{name} is dropped"),
    ChangeKind.ADD_PROGRAM: Effect(
        _add_program, "{name} is added, with a count of {number}: {route}"
    ),
    ChangeKind.MEMBERS: Effect(_set_members, "{name}: {number} {per_period}"),
    ChangeKind.SCALE_PROGRAM: Effect(_scale_program, "{name}: {number}% of today's count"),
    ChangeKind.SEQUENCE: Effect(_set_sequence, "{name} goes {route}"),
    ChangeKind.SCALE_DEMAND: Effect(_scale_demand, "All demand is {number}% of today's"),
    ChangeKind.COPIES: Effect(_set_copies, "{name}: {number} in all{uses}"),
    ChangeKind.FIX: Effect(_fix_station, "{name} stays where it is"),
    **{kind: Effect(_add_rule, "") for kind in RuleKind},
    ChangeKind.REMOVE_STATION: Effect(_remove_station, "{name} is removed"),
    ChangeKind.CLOSE_LOCATION: Effect(_close_location, "Location {name} is closed"),
    ChangeKind.MAX_MOVES: Effect(_set_max_moves, "At most {moves}"),
}
# For each kind of change, the kinds of earlier change with the same name that it replaces.
_REPLACED_KINDS: dict[ChangeKind | RuleKind, tuple[ChangeKind, ...]] = {
    ChangeKind.MEMBERS: (ChangeKind.MEMBERS, ChangeKind.SCALE_PROGRAM),
    ChangeKind.SCALE_PROGRAM: (ChangeKind.MEMBERS, ChangeKind.SCALE_PROGRAM),
    ChangeKind.SEQUENCE: (ChangeKind.SEQUENCE,),
    ChangeKind.SCALE_DEMAND: (ChangeKind.SCALE_DEMAND,),
    ChangeKind.COPIES: (ChangeKind.COPIES,),
    ChangeKind.FIX: (ChangeKind.FIX,),
}


def describe(change: Change, project: Project) -> str:
    """Return a change in words, such as "Yoga is dropped", in the project's units and period."""
    settings = project.settings
    if isinstance(change.kind, RuleKind):
        rule = Rule(change.kind, change.name, change.items, change.number)
        return rule.wording(settings.distance_unit)
    amount = change.number or 0
    words = {
        "name": change.name,
        "number": number(amount),
        "moves": counted(amount, "move"),
        "route": " → ".join(change.items),
        "per_period": settings.per_period,
        "uses": "",
    }
    if change.items == (Uses.NEAREST,):
        words["uses"] = ", and people take the nearest"
    elif change.items == (Uses.ANY,):
        words["uses"] = ", and people take any"
    if change.kind == ChangeKind.ADD_LOCATION:
        words["where"] = project.space.describe_location(change, settings)
    if change.kind == ChangeKind.ADD_STATION:
        words["sides"] = project.space.describe_station(change, settings)
    return CHANGES[change.kind].wording.format(**words)


def find_scenario(project: Project, name: str) -> Scenario:
    """Return the scenario with this name, whatever its case and spacing, or raise InputError.

    The names "" and BASE give a scenario without changes.
    """
    for scenario in (*project.scenarios, Scenario(""), Scenario(BASE)):
        if key(scenario.name) == key(name):
            return scenario
    names = [scenario.name for scenario in project.scenarios]
    choice = f"It has {listed(names, _MOST_SCENARIOS_LISTED)}." if names else "It has none."
    raise InputError(f'{project.name} has no scenario "{name}". {choice}{suggestion(name, names)}')


def in_scenario(name: str, message: str) -> Notice:
    """Return the message with a scenario's name in front, unless it has that already.

    The name "" stands for the project itself.
    """
    where = f'Scenario "{name or BASE}"'
    notice = Notice.of(message)
    return notice if notice.where == where else notice.within(where)


def with_scenario(project: Project, name: str | None) -> Project:
    """Return the project with the named scenario's changes applied. No name changes nothing.

    Peak arrivals grow or shrink with the programs' total count.
    Raises InputError if there is no such scenario, or if one of its changes cannot be applied.
    """
    scenario = find_scenario(project, name or "")
    visits_before = _total_visits(project)
    kinds_in_order = list(CHANGES)
    for change in sorted(scenario.changes, key=lambda change: kinds_in_order.index(change.kind)):
        try:
            project = CHANGES[change.kind].apply(project, change)
        except InputError as error:
            raise InputError(
                in_scenario(scenario.name, message) for message in error.messages
            ) from None
    arrivals = project.settings.peak_arrivals
    visits_after = _total_visits(project)
    if arrivals and visits_before and visits_after != visits_before:
        # The rush stays the same share of all visits, so that a program that grows takes nobody
        # from the others.
        arrivals = without_float_noise(arrivals * visits_after / visits_before)
        project = with_settings(project, peak_arrivals=arrivals)
    return project


def _total_visits(project: Project) -> float:
    """Return the sum of all programs' counts."""
    return sum(program.members for program in project.programs)


def with_changes(project: Project, name: str, changes: Iterable[Change]) -> Project:
    """Return the project in which the named scenario, new or not, has exactly these changes.

    Raises InputError if the changes cannot be applied, or if a new name is blank or taken.
    """
    scenario = Scenario(name, tuple(changes))
    if any(old.name == name for old in project.scenarios):
        changed = _with_scenario_replaced(project, scenario)
    else:
        _check_new_name(project, name)
        changed = replace(project, scenarios=(*project.scenarios, scenario))
    # Applying the scenario is the check of its changes.
    with_scenario(changed, name)
    return changed


def with_change(project: Project, name: str, new: Change) -> Project:
    """Return the project with a change added to the named scenario, or raise InputError.

    A change that states something again, such as a program's count, replaces the earlier one.
    """
    replaced_kinds = _REPLACED_KINDS.get(new.kind, ())
    kept = [
        old
        for old in find_scenario(project, name).changes
        if old.kind not in replaced_kinds or old.name != new.name
    ]
    return with_changes(project, name, [*kept, new])


def without_change(project: Project, name: str, change: Change) -> Project:
    """Return the project with a change taken out of the named scenario.

    The other changes are not checked, so that a scenario which no longer applies can be mended.
    """
    kept = tuple(other for other in find_scenario(project, name).changes if other != change)
    return _with_scenario_replaced(project, Scenario(name, kept))


def _with_scenario_replaced(project: Project, scenario: Scenario) -> Project:
    """Return the project with this scenario in place of the one that has exactly its name."""
    scenarios = (scenario if old.name == scenario.name else old for old in project.scenarios)
    return replace(project, scenarios=tuple(scenarios))


def with_scenario_copied(project: Project, name: str, new: str) -> Project:
    """Return the project with a further scenario `new`, which has the changes of scenario `name`.

    If `name` is "", the new one has no changes. Raises InputError if `new` is blank or taken.
    """
    _check_new_name(project, new)
    scenario = Scenario(new, find_scenario(project, name).changes)
    return replace(project, scenarios=(*project.scenarios, scenario))


def with_scenario_renamed(project: Project, old: str, new: str) -> Project:
    """Return the project with a scenario renamed. Raises InputError if `new` is blank or taken.

    The scenario keeps its layouts, and stays recommended or hidden.
    """
    _check_new_name(without_scenario(project, old), new)
    scenarios = tuple(
        replace(scenario, name=new) if scenario.name == old else scenario
        for scenario in project.scenarios
    )
    layouts = tuple(
        replace(layout, scenario=new) if layout.scenario == old else layout
        for layout in project.layouts
    )
    project = replace(project, scenarios=scenarios, layouts=layouts)
    return _with_settings_following(project, old, new)


def without_scenario(project: Project, name: str) -> Project:
    """Return the project without the named scenario, its layouts, and its mentions in settings."""
    scenarios = tuple(scenario for scenario in project.scenarios if scenario.name != name)
    layouts = tuple(layout for layout in project.layouts if layout.scenario != name)
    project = replace(project, scenarios=scenarios, layouts=layouts)
    return _with_settings_following(project, name, None)


def _with_settings_following(project: Project, old: str, new: str | None) -> Project:
    """Make the settings that name the scenario `old` name `new`, or forget it if that is None."""

    def followed(name: str | None) -> str | None:
        return new if name and key(name) == key(old) else name

    not_shown = tuple(name for name in map(followed, project.settings.not_shown) if name)
    recommend = followed(project.settings.recommend)
    return with_settings(project, recommend=recommend, not_shown=not_shown)


def _check_new_name(project: Project, name: str) -> None:
    """Raise InputError, as a full sentence, if the name for a new scenario is blank or taken."""
    taken = [BASE, *(scenario.name for scenario in project.scenarios)]
    try:
        new_name(name, taken, "scenario")
    except InputError as error:
        message = str(error)
        raise InputError(message[0].upper() + message[1:]) from None

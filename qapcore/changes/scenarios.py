"""A scenario is a list of changes. Applying it gives an ordinary project."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

from qapcore.base import counted, key, known_name, listed, number, suggestion
from qapcore.changes.checks import amount_of, new_name
from qapcore.errors import InputError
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
LEAST_PERCENT = 5


def _with_program(
    project: Project, name: str, edit: Callable[[Program], Iterable[Program]]
) -> Project:
    name = known_name(name, (program.name for program in project.programs), "program")
    programs = (
        new for old in project.programs for new in (edit(old) if old.name == name else [old])
    )
    return replace(project, programs=tuple(programs))


def _with_station(project: Project, name: str, edit: Callable[[Station], Station]) -> Project:
    name = known_name(name, project.station_names, "station")
    return replace(
        project, stations=tuple(edit(old) if old.name == name else old for old in project.stations)
    )


def _members(project: Project, change: Change) -> Project:
    return _with_program(
        project, change.name, lambda program: [replace(program, members=amount_of(change))]
    )


def _drop_program(project: Project, change: Change) -> Project:
    return _with_program(project, change.name, lambda _: [])


def _add_program(project: Project, change: Change) -> Project:
    name = new_name(change.name, (program.name for program in project.programs), "program")
    return replace(
        project,
        programs=(*project.programs, Program(name, amount_of(change), _stops(project, change))),
    )


def _stops(project: Project, change: Change) -> tuple[str, ...]:
    if not change.items:
        raise InputError(f'the program "{change.name}" needs a sequence.')
    return tuple(known_name(stop, project.station_names, "station") for stop in change.items)


def _sequence(project: Project, change: Change) -> Project:
    return _with_program(
        project, change.name, lambda program: [replace(program, sequence=_stops(project, change))]
    )


def _percent(change: Change) -> float:
    percent = amount_of(change)
    if 0 < percent < LEAST_PERCENT:
        # A cell that shows 130% holds 1.3.
        meant = number(100 * percent)
        raise InputError(
            f'"{change.kind}" of {number(percent)} would leave almost none. For {meant}%, give {meant}.'
        )
    return percent


def scaled_count(count: float, percent: float) -> float:
    """Give so many percent of a count, without the noise of binary fractions."""
    return float(f"{count * percent / 100:.12g}")


def _scale_program(project: Project, change: Change) -> Project:
    def scaled(program: Program) -> list[Program]:
        return [replace(program, members=scaled_count(program.members, _percent(change)))]

    return _with_program(project, change.name, scaled)


def _scale_demand(project: Project, change: Change) -> Project:
    percent, flows = _percent(change), project.flows
    programs = tuple(
        replace(program, members=program.members * percent / 100) for program in project.programs
    )
    return replace(
        project,
        programs=programs,
        flows=flows and replace(flows, values=flows.values * percent / 100),
    )


def _add_location(project: Project, change: Change) -> Project:
    """Add a location, in the way that the project's space takes one."""
    return project.space.with_location(project, change)


def _add_station(project: Project, change: Change) -> Project:
    """Add a station without a place, with the sizes that the project's space needs."""
    name = new_name(change.name, project.station_names, "station")
    return replace(project, stations=(*project.stations, project.space.new_station(name, change)))


def _remove_station(project: Project, change: Change) -> Project:
    name = known_name(change.name, project.station_names, "station")
    # The others stay where they are.
    project = project.space.with_exact_places(project)
    programs = [
        replace(old, sequence=tuple(stop for stop in old.sequence if stop != name))
        for old in project.programs
    ]
    stations = tuple(station for station in project.stations if station.name != name)
    rules = tuple(rule for rule in project.rules if name not in rule.stations)
    project = replace(
        project, wishes=tuple(one for one in project.wishes if name not in (one.station, one.other))
    )
    project = (
        with_settings(project, entrance=None) if project.settings.entrance == name else project
    )
    return replace(
        project,
        stations=stations,
        programs=tuple(one for one in programs if one.sequence),
        rules=rules,
    )


def _copies(project: Project, change: Change) -> Project:
    count = int(amount_of(change, 1, whole=True))
    kept = project.space.most_locations(count)
    uses = Uses(known_name(change.items[0], Uses, "choice of copy")) if change.items else None

    def recounted(old: Station) -> Station:
        return replace(
            old,
            count=count,
            current=old.current[:kept],
            positions=old.positions[:count],
            uses=uses or old.uses,
        )

    is_fewer = any(
        key(one.name) == key(change.name) and count < one.count for one in project.stations
    )
    if is_fewer:
        project = project.space.with_exact_places(project)
    return _with_station(project, change.name, recounted)


def _close_location(project: Project, change: Change) -> Project:
    """Close a location. The stations in it must leave, and the model stays the same."""
    name = known_name(change.name, project.location_names, "location")
    space = project.space.without_location(name)
    stations = []
    for station in project.space.with_exact_places(project).stations:
        if name not in station.current:
            stations.append(station)
            continue
        left = project.space.locations_left(station, name)
        leaving = (*station.leaving, *(place for place in station.current if place not in left))
        placed = zip(station.current, station.positions, strict=False)
        positions = tuple(position for place, position in placed if place != name)
        stations.append(replace(station, current=left, leaving=leaving, positions=positions))
    project = with_settings(project, model=project.model)
    return replace(project, space=space, stations=tuple(stations), sources={})


def _fix(project: Project, change: Change) -> Project:
    def fixed(station: Station) -> Station:
        if not station.current:
            raise InputError(f'"{station.name}" has no current location to be fixed at.')
        return replace(station, fixed=True)

    return _with_station(project, change.name, fixed)


def _rule(project: Project, change: Change) -> Project:
    station = known_name(change.name, project.station_names, "station")
    pair = change.kind in PAIR_RULES
    if not change.items or (pair and len(change.items) > 1):
        raise InputError(
            f'"{change.kind}" needs {"one other station" if pair else "a location or zone"}.'
        )
    if pair:
        other = tuple(known_name(item, project.station_names, "station") for item in change.items)
    else:
        zones = [place.zone for place in project.space.locations]
        places = [*project.location_names, *zones, *project.space.places_spelt_out(change.items)]
        other = tuple(known_name(item, places, "location or zone") for item in change.items)
    # What the rule needs is asked for now, since no page could show the project without that.
    project.space.check_rule(project, RuleKind(change.kind))
    rule = Rule(RuleKind(change.kind), station, other, amount_of(change) if pair else None)
    return replace(project, rules=(*project.rules, rule))


def _max_moves(project: Project, change: Change) -> Project:
    return with_settings(project, max_moves=int(amount_of(change, whole=True)))


class Effect(NamedTuple):
    apply: Callable[[Project, Change], Project]
    wording: str


# In the order in which they are applied, so that a scenario means the same however its lines are sorted.
CHANGES: dict[ChangeKind | RuleKind, Effect] = {
    ChangeKind.ADD_STATION: Effect(_add_station, "{name} is added{sides}"),
    ChangeKind.ADD_LOCATION: Effect(_add_location, "Location {name} is added{where}"),
    ChangeKind.DROP_PROGRAM: Effect(_drop_program, "{name} is dropped"),
    ChangeKind.ADD_PROGRAM: Effect(
        _add_program, "{name} is added, with a count of {number}: {route}"
    ),
    ChangeKind.MEMBERS: Effect(_members, "{name}: {number} {per_period}"),
    ChangeKind.SCALE_PROGRAM: Effect(_scale_program, "{name}: {number}% of today's count"),
    ChangeKind.SEQUENCE: Effect(_sequence, "{name} goes {route}"),
    ChangeKind.SCALE_DEMAND: Effect(_scale_demand, "All demand is {number}% of today's"),
    ChangeKind.COPIES: Effect(_copies, "{name}: {number} in all{uses}"),
    ChangeKind.FIX: Effect(_fix, "{name} stays where it is"),
    **{kind: Effect(_rule, "") for kind in RuleKind},
    ChangeKind.REMOVE_STATION: Effect(_remove_station, "{name} is removed"),
    ChangeKind.CLOSE_LOCATION: Effect(_close_location, "Location {name} is closed"),
    ChangeKind.MAX_MOVES: Effect(_max_moves, "At most {moves}"),
}


def describe(change: Change, project: Project) -> str:
    if isinstance(change.kind, RuleKind):
        return Rule(change.kind, change.name, change.items, change.number).wording(
            project.settings.distance_unit
        )
    amount = change.number or 0
    words = {"name": change.name, "number": number(amount), "route": " → ".join(change.items)}
    uses = {(Uses.NEAREST,): ", and people take the nearest", (Uses.ANY,): ", and people take any"}
    if change.kind == ChangeKind.ADD_LOCATION:
        words["where"] = project.space.describe_location(change, project.settings)
    if change.kind == ChangeKind.ADD_STATION:
        words["sides"] = project.space.describe_station(change, project.settings)
    words |= {
        "per_period": project.settings.per_period,
        "uses": next((said for own, said in uses.items() if own == change.items), ""),
    }
    return CHANGES[change.kind].wording.format(moves=counted(amount, "move"), **words)


def find_scenario(project: Project, name: str) -> Scenario:
    names = [scenario.name for scenario in project.scenarios]
    for scenario in (*project.scenarios, Scenario(""), Scenario(BASE)):
        if key(scenario.name) == key(name):
            return scenario
    choice = f"It has {listed(names, 12)}." if names else "It has none."
    raise InputError(f'{project.name} has no scenario "{name}". {choice}{suggestion(name, names)}')


def with_scenario(project: Project, name: str | None) -> Project:
    """The project with a scenario's changes. No name is the project itself."""
    scenario, visits = find_scenario(project, name or ""), _visits(project)
    for change in sorted(scenario.changes, key=lambda change: list(CHANGES).index(change.kind)):
        try:
            project = CHANGES[change.kind].apply(project, change)
        except InputError as error:
            raise InputError(
                f'Scenario "{scenario.name}": {message}' for message in error.messages
            ) from None
    if (arrivals := project.settings.peak_arrivals) and visits and _visits(project) != visits:
        # The rush is the same share of all visits, so a program that grows takes nobody from the others.
        project = with_settings(
            project, peak_arrivals=float(f"{arrivals * _visits(project) / visits:.12g}")
        )
    return project


def _visits(project: Project) -> float:
    return sum(program.members for program in project.programs)


def with_changes(project: Project, name: str, changes: Iterable[Change]) -> Project:
    """The project with a scenario's changes replaced, or a new scenario. Raises if they cannot be applied."""
    scenario, names = Scenario(name, tuple(changes)), [old.name for old in project.scenarios]
    scenarios = [scenario if old.name == name else old for old in project.scenarios]
    if name not in names:
        scenarios.append(replace(scenario, name=_free_name(project, name)))
    changed = replace(project, scenarios=tuple(scenarios))
    with_scenario(changed, name)
    return changed


def with_change(project: Project, name: str, new: Change) -> Project:
    """What is stated again, such as a count, replaces the earlier one."""
    restated: tuple[ChangeKind | RuleKind, ...] = ()
    if new.kind in (ChangeKind.MEMBERS, ChangeKind.SCALE_PROGRAM):
        restated = (ChangeKind.MEMBERS, ChangeKind.SCALE_PROGRAM)
    elif new.kind in (
        ChangeKind.SEQUENCE,
        ChangeKind.SCALE_DEMAND,
        ChangeKind.COPIES,
        ChangeKind.FIX,
    ):
        restated = (new.kind,)
    others = [
        old
        for old in find_scenario(project, name).changes
        if old.kind not in restated or old.name != new.name
    ]
    return with_changes(project, name, [*others, new])


def without_change(project: Project, name: str, change: Change) -> Project:
    """Never refused, so that a scenario which no longer applies can be mended."""
    scenario = Scenario(
        name, tuple(other for other in find_scenario(project, name).changes if other != change)
    )
    return replace(
        project, scenarios=tuple(scenario if old.name == name else old for old in project.scenarios)
    )


def copied(project: Project, name: str, new: str) -> Project:
    """A new scenario with another's changes. From the name "" it has none."""
    scenario = Scenario(_free_name(project, new), find_scenario(project, name).changes)
    return replace(project, scenarios=(*project.scenarios, scenario))


def renamed(project: Project, old: str, new: str) -> Project:
    """Rename a scenario. It keeps its layouts, and stays recommended or hidden."""
    _free_name(without_scenario(project, old), new)
    scenarios = tuple(
        replace(each, name=new) if each.name == old else each for each in project.scenarios
    )
    layouts = tuple(
        replace(kept, scenario=new) if kept.scenario == old else kept for kept in project.layouts
    )
    return _with_settings_following(
        replace(project, scenarios=scenarios, layouts=layouts), old, new
    )


def without_scenario(project: Project, name: str) -> Project:
    scenarios = tuple(scenario for scenario in project.scenarios if scenario.name != name)
    layouts = tuple(kept for kept in project.layouts if kept.scenario != name)
    return _with_settings_following(
        replace(project, scenarios=scenarios, layouts=layouts), name, None
    )


def _with_settings_following(project: Project, old: str, new: str | None) -> Project:
    """Make the settings that name a scenario follow its new name, or forget it if it is deleted."""

    def followed(name: str | None) -> str | None:
        return new if name and key(name) == key(old) else name

    not_shown = tuple(filter(None, map(followed, project.settings.not_shown)))
    return with_settings(
        project, recommend=followed(project.settings.recommend), not_shown=not_shown
    )


def _free_name(project: Project, name: str) -> str:
    try:
        return new_name(
            name, [BASE, *(scenario.name for scenario in project.scenarios)], "scenario"
        )
    except InputError as error:
        raise InputError(str(error)[0].upper() + str(error)[1:]) from None

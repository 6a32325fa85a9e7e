"""A scenario is a list of changes. Applying it gives an ordinary project."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

from qapcore.base import counted, key, known_name, listed, number, suggestion
from qapcore.changes.new_location import described, figures, with_location
from qapcore.errors import InputError
from qapcore.project import (
    PAIR_RULES,
    ChangeKind,
    RuleKind,
    Size,
    Uses,
    spelt_region,
    straight_gaps,
    with_positions,
)
from qapcore.project.records import Change, Program, Project, Rule, Scenario, Station, with_settings
from qapcore.spaces import model_of

# What the project without any scenario is called where scenarios are listed.
BASE = "Today"
LEAST_PERCENT = 5


def _new(name: str, names: Iterable[str], noun: str) -> str:
    if not key(name) or key(name) in map(key, names):
        raise InputError(
            f'there already is a {noun} "{name}".' if key(name) else f"the new {noun} needs a name."
        )
    return name


def _amount(change: Change, least: float = 0, whole: bool = False) -> float:
    if change.number is None or change.number < least or (whole and change.number % 1):
        raise InputError(f'"{change.kind}" needs a {"whole " * whole}number of {least} or more.')
    return change.number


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
        project, change.name, lambda program: [replace(program, members=_amount(change))]
    )


def _drop_program(project: Project, change: Change) -> Project:
    return _with_program(project, change.name, lambda _: [])


def _add_program(project: Project, change: Change) -> Project:
    name = _new(change.name, (program.name for program in project.programs), "program")
    return replace(
        project,
        programs=(*project.programs, Program(name, _amount(change), _stops(project, change))),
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
    percent = _amount(change)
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
    if project.is_open_hall:
        raise InputError("an open hall needs no locations.")
    taken = [*project.location_names, *(one.name for one in project.stairs)]
    name = _new(
        change.name,
        [*taken, *(mark for floor in project.floors for mark in floor.marks)],
        "location",
    )
    return with_location(project, name, area=change.number, where=change.items)


def _add_station(project: Project, change: Change) -> Project:
    name = _new(change.name, project.station_names, "station")
    if not project.rows:
        needs_area = model_of(project).sized or project.is_open_hall
        station = Station(name, area=_amount(change) if needs_area else change.number)
    elif (
        change.number
        and len(depths := figures(change.items)) == len(change.items) <= 1
        and min([1, *depths]) > 0
    ):
        station = Station(name, width=change.number, depth=next(iter(depths), None))
    else:
        raise InputError(
            f'"{name}" needs its width as the Number, and may have its depth as the Items.'
        )
    return replace(project, stations=(*project.stations, station))


def _remove_station(project: Project, change: Change) -> Project:
    name = known_name(change.name, project.station_names, "station")
    # The others stay where they are.
    project = with_positions(project)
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
    count = int(_amount(change, 1, whole=True))
    kept = None if model_of(project).spreads else count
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
    return _with_station(with_positions(project) if is_fewer else project, change.name, recounted)


def _close_location(project: Project, change: Change) -> Project:
    name = known_name(change.name, project.location_names, "location")
    if project.is_open_hall:
        raise InputError(
            'an open hall has no locations to close. Keep stations out of a part of it with "never at".'
        )
    stations, spreads = [], model_of(project).spreads
    for station in with_positions(project).stations:
        # A spread station that loses one location must be placed anew as a whole.
        left = () if spreads else tuple(place for place in station.current if place != name)
        leaving = (*station.leaving, *(place for place in station.current if place not in left))
        positions = tuple(
            at
            for place, at in zip(station.current, station.positions, strict=False)
            if place != name
        )
        closed = replace(station, current=left, leaving=leaving, positions=positions)
        stations.append(closed if name in station.current else station)
    order = project.floor_order or tuple(dict.fromkeys(place.floor for place in project.locations))
    locations = tuple(place for place in project.locations if place.name != name)
    project = replace(
        with_settings(project, model=project.model),
        rows=tuple(row for row in project.rows if row.name != name),
    )
    return replace(
        project, locations=locations, stations=tuple(stations), floor_order=order, sources={}
    )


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
    choices = (
        project.station_names
        if pair
        else [*project.location_names, *(place.zone for place in project.locations)]
    )
    choices = [
        *choices,
        *filter(spelt_region, change.items if project.is_open_hall and not pair else ()),
    ]
    other = tuple(
        known_name(item, choices, "station" if pair else "location or zone")
        for item in change.items
    )
    if change.kind == RuleKind.CLEAR_OF and not (project.rows or project.is_open_hall):
        # What it needs is asked for now, since no page could show the project with it.
        straight_gaps(project)
    rule = Rule(RuleKind(change.kind), station, other, _amount(change) if pair else None)
    return replace(project, rules=(*project.rules, rule))


def _max_moves(project: Project, change: Change) -> Project:
    return with_settings(project, max_moves=int(_amount(change, whole=True)))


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


def _sides(project: Project, change: Change) -> str:
    return f", {Size(sides=((change.number, next(iter(figures(change.items)), None)),)).sides_wording(project.settings)}"


def describe(change: Change, project: Project) -> str:
    if isinstance(change.kind, RuleKind):
        return Rule(change.kind, change.name, change.items, change.number).wording(
            project.settings.distance_unit
        )
    amount = change.number or 0
    words = {"name": change.name, "number": number(amount), "route": " → ".join(change.items)}
    uses = {(Uses.NEAREST,): ", and people take the nearest", (Uses.ANY,): ", and people take any"}
    words |= {
        "where": described(project, change) if change.kind == ChangeKind.ADD_LOCATION else "",
        "sides": _sides(project, change)
        if change.kind == ChangeKind.ADD_STATION and project.rows
        else "",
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
        return _new(name, [BASE, *(scenario.name for scenario in project.scenarios)], "scenario")
    except InputError as error:
        raise InputError(str(error)[0].upper() + str(error)[1:]) from None

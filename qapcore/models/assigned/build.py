"""Project to Problem: copies, distances and rules become arrays, checked once."""

from dataclasses import replace

import numpy as np

from qapcore.base import Array, counted, key, limits, listed, suggestion
from qapcore.errors import InfeasibleError, InputError
from qapcore.models.assigned.baseline import fill_gaps
from qapcore.models.assigned.problem import PairRule, PlaceRule, Problem, violations
from qapcore.project import MODELS, PAIR_RULES, Project, RuleKind, Station, distance_matrix, flow_matrix


def build(project: Project, max_moves: int | None = None) -> Problem:
    copies = station_copies(project)
    if len(copies) > limits.STATIONS:
        raise InputError(f"{project.name}: {len(copies):,} stations with copies; the limit is {limits.STATIONS:,}.")
    distance = distance_matrix(project)
    _check(project, len(copies), distance)
    originals = tuple(original.name for _, original, _ in copies)
    places = project.location_names
    place_of = {name: index for index, name in enumerate(places)}
    zones = tuple(dict.fromkeys(place.zone or "" for place in project.locations))
    area, capacity = _sizes(project, [original for _, original, _ in copies])
    costs = project.placement_costs
    problem = Problem(
        model=project.model,
        stations=tuple(name for name, _, _ in copies),
        originals=originals,
        locations=places,
        flow=split_flows(project),
        distance=distance,
        placement=costs.take(originals, places) if costs else np.zeros((len(copies), len(places))),
        area=area,
        capacity=capacity,
        zone=np.array([zones.index(place.zone or "") for place in project.locations]),
        zones=zones,
        home=tuple(tuple(sorted(place_of[name] for name in home)) for _, _, home in copies),
        cost_per_distance=project.settings.cost_per_distance,
        zone_cost=(project.settings.zone_cost or 0.0) if project.model == "spread" else 0.0,
        pinned=tuple(index for index, (_, original, home) in enumerate(copies) if original.fixed and home),
    )
    problem = _with_current(_with_rules(problem, project), project)
    if max_moves is None and any(problem.home):
        max_moves = project.settings.max_moves
    return with_budget(problem, max_moves)


def _check(project: Project, stations: int, distance: Array) -> None:
    locations = len(project.locations)
    if not stations or not locations:
        raise InputError(f"{project.name}: there are no {'locations' if stations else 'stations'}.")
    if project.model != "shared" and stations > locations:
        raise InfeasibleError(
            f"{project.sources.get('locations', project.name)}: there are only {counted(locations, 'location')} for "
            f"{counted(stations, 'station')}. Add locations, or give them a Capacity so that stations can share."
        )
    tables = [distance, *(table.values for table in (project.flows, project.placement_costs) if table)]
    if not all(((table >= 0) & (table < np.inf)).all() for table in tables):
        raise InputError(f"{project.name}: flows, distances and placement costs must be numbers of 0 or more.")


def with_budget(problem: Problem, max_moves: int | None) -> Problem:
    if max_moves is None and problem.max_moves is None:
        return problem
    if max_moves is not None and max_moves < 0:
        raise InputError("The number of moves cannot be negative.")
    if max_moves is not None and not any(problem.home):
        raise InputError("A budget of moves needs a current layout. Fill in Current location in the Stations sheet.")
    return replace(problem, max_moves=max_moves)


def station_copies(project: Project) -> list[tuple[str, Station, tuple[str, ...]]]:
    """Name, original and current locations of each thing to place. The first copy keeps the station's name."""
    taken = {key(name) for name in project.station_names}
    spread = project.model == "spread"
    copies = []
    for station in project.stations:
        for number in range(min(station.count, limits.STATIONS + 1)):
            name = station.name if number == 0 else f"{station.name} ({number + 1})"
            while number and key(name) in taken:
                name += "′"
            home = (station.current if number == 0 else ()) if spread else station.current[number : number + 1]
            copies.append((name, station, home))
    return copies


def split_flows(project: Project) -> Array:
    """The flows, with a row and column for each copy of a station."""
    flows = flow_matrix(project)
    counts = np.array([station.count for station in project.stations])
    if (counts == 1).all():
        return flows
    source = np.repeat(np.arange(len(counts)), counts)
    split = (flows / np.outer(counts, counts))[source][:, source]
    # A trip from a station to itself stays with one copy.
    split[source[:, None] == source] = 0
    np.fill_diagonal(split, (flows.diagonal() / counts)[source])
    return np.asarray(split)


def _sizes(project: Project, stations: list[Station]) -> tuple[Array, Array]:
    if project.model == "single":
        return np.ones(len(stations)), np.ones(len(project.locations))
    faults = []
    if bare := list(dict.fromkeys(station.name for station in stations if station.area is None)):
        faults.append(f"{project.name}: the Stations sheet gives no Area for {listed(bare)}.")
    if bare := [place.name for place in project.locations if place.capacity is None]:
        faults.append(f"{project.name}: the Locations sheet gives no Capacity for {listed(bare)}.")
    if faults:
        raise InputError(f'{fault} The model "{project.model}" needs it.' for fault in faults)
    areas, capacities = [station.area for station in stations], [place.capacity for place in project.locations]
    return np.array(areas, dtype=float), np.array(capacities, dtype=float)


def _with_rules(problem: Problem, project: Project) -> Problem:
    everywhere = np.arange(len(problem.locations))
    place_rules = [
        PlaceRule(station, np.isin(everywhere, problem.home[station]), f"{problem.stations[station]} is fixed")
        for station in problem.pinned
    ]
    pair_rules = []

    def copies_of(name: str) -> list[int]:
        if name not in problem.originals:
            raise InputError(f'A rule names "{name}", which is no station.{suggestion(name, problem.originals)}')
        return [index for index, original in enumerate(problem.originals) if original == name]

    for rule in project.rules:
        if rule.kind in PAIR_RULES:
            pairs = {(min(i, j), max(i, j)) for i in copies_of(rule.station) for j in copies_of(rule.other[0])}
            pair_rules += [PairRule(i, j, rule) for i, j in sorted(pairs) if i != j]
            continue
        zones = set(rule.other) - set(problem.locations)
        named = np.array([place.name in rule.other or place.zone in zones for place in project.locations])
        left_open = named if rule.kind == RuleKind.ONLY_AT else ~named
        place_rules += [PlaceRule(station, left_open, str(rule)) for station in copies_of(rule.station)]
    return replace(problem, place_rules=tuple(place_rules), pair_rules=tuple(pair_rules))


def _with_current(problem: Problem, project: Project) -> Problem:
    warnings = []
    if project.settings.model is None and project.model != "single":
        warnings.append(
            f'Locations have a Capacity, so the model "{project.model}" is assumed. {MODELS[project.model]}'
        )
    if project.settings.arrangement_assumed:
        warnings.append("The locations are an assumed arrangement, not your real floor.")
    if not any(problem.home):
        return replace(problem, warnings=tuple(warnings))
    current = fill_gaps(problem)
    homeless = listed(name for name, home in zip(problem.stations, problem.home, strict=True) if not home)
    if current is None:
        warnings.append(f"No free location is left for {homeless} in the current layout, so no saving can be given.")
    else:
        if homeless:
            warnings.append(
                f'No current place is given for {homeless}. For "before", each takes the best free one while the '
                "rest stay, and counts as no move."
            )
        warnings += [f"In the current layout: {fault}" for fault in violations(problem, current)]
    return replace(problem, current=current, warnings=tuple(warnings))

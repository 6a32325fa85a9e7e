"""The reasons for having no layout that can be seen without a search, in the user's words.

Each check returns its reasons as the ends of sentences that begin "No layout exists:".
"""

import numpy as np

from qapcore.base import SLACK, Array, counted, listed, number
from qapcore.errors import InfeasibleError
from qapcore.spaces.locations.model import LocationsModel, LocationsProblem
from qapcore.spaces.locations.rules import LocationPairRule
from qapcore.spaces.locations.search.rule_wordings import (
    budget_wording,
    contradiction,
    place_rule_wordings,
)


def check(problem: LocationsProblem) -> None:
    """Raise InfeasibleError with the reasons of the first quick check that the problem fails."""
    checks = (
        _check_station_sizes,
        _check_total_area,
        _check_crowding_by_size,
        _check_place_rules,
        _check_crowding_by_rules,
        _check_pair_rules,
        _check_forced_moves,
    )
    for find_reasons in checks:
        reasons = find_reasons(problem)
        if reasons:
            raise InfeasibleError(f"No layout exists: {reason}" for reason in reasons)


def describe_competition(space: LocationsModel, stations: list[int], allowed: Array) -> str:
    """Return a clause that names some stations and all locations that are `allowed` to them."""
    locations = np.flatnonzero(allowed[stations].any(axis=0)).tolist()
    station_list = space.fit.list_stations(stations, space.stations)
    location_list = space.fit.list_locations(locations, space.locations)
    verb = "compete for" if len(stations) > 1 else "has only"
    return f"{station_list} {verb} {counted(len(locations), 'location')}, {location_list}"


# What the sizes alone rule out, whatever the rules


def _check_station_sizes(problem: LocationsProblem) -> list[str]:
    """Give a reason for each station that fits nowhere, even if it had the floor to itself."""
    space = problem.space
    most_room = space.most_room(space.suits)
    stations = np.flatnonzero(_lacks_room(space, space.suits)).tolist()
    return [space.why_no_room(station, most_room[station]) for station in stations]


def _lacks_room(space: LocationsModel, allowed: Array) -> Array:
    """Say for each station whether its `allowed` locations are none, or too small for it."""
    is_too_large = space.least_area > space.most_room(allowed) * (1 + SLACK)
    return np.asarray(~allowed.any(axis=1) | is_too_large)


def _check_total_area(problem: LocationsProblem) -> list[str]:
    """Give a reason if the stations' total area is above the total capacity."""
    space = problem.space
    area, capacity = space.least_area.sum(), space.capacity.sum()
    if area <= capacity * (1 + SLACK):
        return []
    competition = describe_competition(space, list(range(len(space.stations))), space.suits)
    return [
        f"the stations' total area, {number(area)}, "
        f"is above the total capacity, {number(capacity)}: {competition}."
    ]


def _check_crowding_by_size(problem: LocationsProblem) -> list[str]:
    """Give a reason if some stations together need more than the locations that they fit."""
    space = problem.space
    stations = _crowded_stations(space, space.suits)
    if not stations:
        return []
    return [f"{describe_competition(space, stations, space.suits)}, and fit nowhere else."]


def _crowded_stations(space: LocationsModel, allowed: Array) -> list[int]:
    """List stations that `allowed` confines to less than they need, if it confines any."""
    if allowed.all():
        return []
    return space.crowded_stations(allowed)


# What the rules rule out


def _check_place_rules(problem: LocationsProblem) -> list[str]:
    """Give a reason for each station that its rules leave without a place."""
    space = problem.space
    if not space.place_rules:
        return []
    has_no_place = _lacks_room(space, space.allowed)
    for station in space.pinned:
        home = list(problem.home[station])
        spans_zones = len(set(space.zone[home].tolist())) > 1
        if spans_zones or not space.allowed[station, home].all():
            has_no_place[station] = True
    cause_by_name = {
        space.stations[station]: contradiction(place_rule_wordings(problem, [station]))
        for station in np.flatnonzero(has_no_place).tolist()
    }
    return [
        f'{cause}: no place is left that takes "{name}".' for name, cause in cause_by_name.items()
    ]


def _check_crowding_by_rules(problem: LocationsProblem) -> list[str]:
    """Give a reason if the rules confine some stations to less than they need together."""
    space = problem.space
    if not space.place_rules:
        return []
    stations = _crowded_stations(space, space.allowed)
    if not stations:
        return []
    cause = contradiction(place_rule_wordings(problem, stations))
    return [f"{cause}: {describe_competition(space, stations, space.allowed)}."]


def _check_pair_rules(problem: LocationsProblem) -> list[str]:
    """Give a reason for each two stations whose rules with each other no two locations keep."""
    rules_by_pair: dict[frozenset[int], list[LocationPairRule]] = {}
    for rule in problem.space.pair_rules:
        rules_by_pair.setdefault(frozenset((rule.firsts[0], rule.seconds[0])), []).append(rule)
    reasons = [_pair_reason(problem, rules) for rules in rules_by_pair.values()]
    return [reason for reason in reasons if reason is not None]


def _pair_reason(problem: LocationsProblem, rules: list[LocationPairRule]) -> str | None:
    """Say why some rules between the same two stations cannot be kept, or return None."""
    space = problem.space
    firsts, seconds = rules[0].firsts, rules[0].seconds
    keeps_rules = np.logical_and.reduce([rule.allowed() for rule in rules]) & space.location_pairs()
    # For each pair of copies, the number of pairs of locations that suit them.
    choices = space.allowed[firsts] @ keeps_rules.astype(np.float32) @ space.allowed[seconds].T
    impossible_pairs = np.argwhere((choices == 0) & (firsts[:, None] != seconds))
    if not len(impossible_pairs):
        return None
    wordings = [rule.wording for rule in rules]
    if keeps_rules.any():
        # Some locations would do, so the stations' rules on places share the blame.
        first, second = impossible_pairs[0]
        wordings += place_rule_wordings(problem, [int(firsts[first]), int(seconds[second])])
    return f"{contradiction(wordings)}: no two locations suit."


def _check_forced_moves(problem: LocationsProblem) -> list[str]:
    """Give a reason if the rules make more stations move than the budget allows."""
    if problem.budget is None:
        return []
    allowed = problem.space.allowed
    forced = [
        station
        for station, home in enumerate(problem.home)
        if not allowed[station, list(home)].all()
    ]
    if len(forced) <= problem.budget:
        return []
    cause = contradiction([*place_rule_wordings(problem, forced), budget_wording(problem)])
    return [f"{cause}: {listed(problem.stations[station] for station in forced)} must move."]

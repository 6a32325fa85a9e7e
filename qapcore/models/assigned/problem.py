"""A project as arrays, and the plain functions that cost and check a layout apart from any search."""

import hashlib
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from qapcore.base import SLACK, Array, counted, listed, units
from qapcore.project import Model, Rule, RuleKind

# For each station, its locations in rising order. Only `spread` gives a station more than one.
Layout = tuple[tuple[int, ...], ...]


class PlaceRule(NamedTuple):
    """The locations that one rule leaves open to one station."""

    station: int
    open: Array
    wording: str


class PairRule(NamedTuple):
    first: int
    second: int
    rule: Rule


class CostParts(NamedTuple):
    walking: float
    placement: float
    zones: float


@dataclass(frozen=True, eq=False)
class Problem:
    """Copies of a station are stations of their own here; `originals` names what each was copied from.

    `home` is where the user says that each station stands, and is empty for one that has no place yet. `current`
    is `home` with those gaps filled: the layout that savings are measured against.
    """

    model: Model
    stations: tuple[str, ...]
    originals: tuple[str, ...]
    locations: tuple[str, ...]
    flow: Array
    distance: Array
    placement: Array
    area: Array
    capacity: Array
    zone: Array
    zones: tuple[str, ...]
    home: Layout
    cost_per_distance: float = 1.0
    zone_cost: float = 0.0
    place_rules: tuple[PlaceRule, ...] = ()
    pair_rules: tuple[PairRule, ...] = ()
    pinned: tuple[int, ...] = ()
    current: Layout | None = None
    max_moves: int | None = None
    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for array in (self.flow, self.distance, self.placement, self.area, self.capacity, self.zone):
            array.setflags(write=False)

    @property
    def size(self) -> tuple[int, int]:
        return len(self.stations), len(self.locations)

    def named(self, places: tuple[int, ...]) -> str:
        return ", ".join(self.locations[place] for place in places)

    @cached_property
    def allowed(self) -> Array:
        """Station × location: may it stand there, going by the rules on places and its own size?"""
        allowed = np.ones(self.size, dtype=bool)
        for rule in self.place_rules:
            allowed[rule.station] &= rule.open
        if self.model == "shared":
            allowed &= self.area[:, None] <= self.capacity * (1 + SLACK)
        return allowed

    @cached_property
    def budget(self) -> int | None:
        """The move budget, if it is small enough to rule any layout out."""
        binding = self.max_moves is not None and self.max_moves < sum(map(bool, self.home))
        return self.max_moves if binding else None

    @cached_property
    def fingerprint(self) -> str:
        """Equal for problems that have the same answers, the move budget aside."""
        rules = [
            (pair.first, pair.second, str(pair.rule.kind), float(pair.rule.distance or 0)) for pair in self.pair_rules
        ]
        scalars = (float(self.cost_per_distance), float(self.zone_cost))
        words = (self.model, self.stations, self.locations, self.home, self.pinned, rules, scalars)
        digest = hashlib.sha256(repr(words).encode())
        for array in (self.flow, self.distance, self.placement, self.area, self.capacity, self.zone, self.allowed):
            # Single precision, so that a spreadsheet's rounding to 15 digits is no change.
            digest.update(np.ascontiguousarray(array, dtype=np.float32).tobytes())
        return digest.hexdigest()[:20]


def as_layout(places: Array) -> Layout:
    """A layout from one location for each station."""
    return tuple((place,) for place in places.tolist())


def as_places(layout: Layout) -> Array:
    """The first location of each station, or -1."""
    return np.array([places[0] if places else -1 for places in layout], dtype=np.int64)


def occupancy(layout: Layout) -> tuple[Array, Array]:
    """A layout as parallel arrays of stations and locations."""
    stations = [station for station, places in enumerate(layout) for _ in places]
    return np.array(stations, dtype=int), np.array([place for places in layout for place in places], dtype=int)


def cost_parts(problem: Problem, layout: Layout) -> CostParts:
    stations, places = occupancy(layout)
    flow = problem.flow if all(len(own) == 1 for own in layout) else problem.flow[stations][:, stations]
    walking = np.einsum("ij,ij->", flow, problem.distance.take(places, axis=0).take(places, axis=1))
    zones = len(set(problem.zone[places].tolist())) * problem.zone_cost
    return CostParts(
        problem.cost_per_distance * float(walking), float(problem.placement[stations, places].sum()), zones
    )


def cost(problem: Problem, layout: Layout) -> float:
    """Placement costs + z · Σ flow[i, j] · distance[k, h] over the locations k of i and h of j + δ · zones in use."""
    return sum(cost_parts(problem, layout))


def moved(problem: Problem, layout: Layout) -> list[int]:
    """The stations that leave their place. One that had no place is no move."""
    return [station for station, home in enumerate(problem.home) if home and home != layout[station]]


def pair_allowed(rule: Rule, distance: Array) -> Array:
    """Location × location: does this pair of places keep the rule, walking either way?"""
    reach = rule.distance or 0.0
    kept = distance <= reach * (1 + SLACK) if rule.kind == RuleKind.WITHIN else distance >= reach * (1 - SLACK)
    return np.asarray(kept & kept.T)


def violations(problem: Problem, layout: Layout) -> list[str]:
    """Every way in which a layout is not feasible, as sentences."""
    faults = [f'"{problem.stations[i]}" has no location.' for i, places in enumerate(layout) if not places]
    faults += _space_violations(problem, layout)
    broken = [rule.wording for rule in problem.place_rules if not rule.open[list(layout[rule.station])].all()]
    broken += [f"{problem.stations[i]} is fixed" for i in problem.pinned if layout[i] != problem.home[i]]
    for first, second, rule in problem.pair_rules:
        both, split = [*layout[first], *layout[second]], len(layout[first])
        if not pair_allowed(rule, problem.distance[np.ix_(both, both)])[:split, split:].all():
            broken.append(str(rule))
    faults += [f'The rule "{wording}" is broken.' for wording in dict.fromkeys(broken)]
    if problem.max_moves is not None and len(moved(problem, layout)) > problem.max_moves:
        faults.append(f"More stations move than the limit of {counted(problem.max_moves, 'move')} allows.")
    return faults


def _space_violations(problem: Problem, layout: Layout) -> list[str]:
    stations, places = occupancy(layout)
    faults = []
    if problem.model == "shared":
        load = np.bincount(places, problem.area[stations], len(problem.locations))
        for place in np.flatnonzero(load > problem.capacity * (1 + SLACK)):
            held, room = units.number(load[place]), units.number(problem.capacity[place])
            faults.append(f'"{problem.locations[place]}" is overfilled: it holds {held}, and its capacity is {room}.')
    else:
        for place in np.flatnonzero(np.bincount(places) > 1):
            together = listed(problem.stations[i] for i in stations[places == place])
            faults.append(f'{together} are both at "{problem.locations[place]}".')
    for station, own in enumerate(layout):
        name = problem.stations[station]
        if problem.model != "spread":
            if len(own) > 1:
                faults.append(f'"{name}" stands at more than one location.')
        elif own and problem.capacity[list(own)].sum() < problem.area[station] * (1 - SLACK):
            faults.append(f'The locations of "{name}" are too small for its area.')
        elif len(set(problem.zone[list(own)].tolist())) > 1:
            faults.append(f'"{name}" lies in more than one zone.')
    return faults

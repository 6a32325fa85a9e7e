"""Random small projects, and their answers by enumeration.

This is plain Python that shares no code with the library.
"""

import itertools
import random
from dataclasses import replace

import numpy as np

from qapcore.geometry import Location
from qapcore.project import Matrix, Project, Rule, RuleKind, Settings, Station
from qapcore.spaces import new_space

KINDS = (
    "symmetric",
    "asymmetric",
    "flows symmetric",
    "diagonals",
    "placement",
    "fractional",
    "huge",
    "sparse",
    "grid",
)


def _table(chance, rows, columns, kind, symmetric=False, diagonal=False, density=1.0):
    def draw():
        if chance.random() > density:
            return 0.0
        return (
            chance.uniform(0, 9)
            if kind == "fractional"
            else chance.randint(0, 3_000_000 if kind == "huge" else 9)
        )

    values = np.array([[draw() for _ in columns] for _ in rows], dtype=float)
    if symmetric:
        values = np.triu(values) + np.triu(values, 1).T
    if not diagonal:
        np.fill_diagonal(values, 0)
    return Matrix(rows, columns, values)


def random_project(seed, model="single", stations=None, rules=False, fixed=False, fullness=None):
    """The current layout always fits, though it may break a rule."""
    chance, kind = random.Random(seed), KINDS[seed % len(KINDS)]
    count = stations or chance.randint(
        *{"single": (2, 6), "shared": (3, 6), "spread": (2, 3)}[model]
    )
    spots = {
        "single": count + chance.choice([0, 0, 1, 2]) * (count < 7),
        "shared": chance.randint(2, 4),
    }
    spots = spots.get(model, count + chance.randint(2, 4))
    names, places = tuple(f"S{i}" for i in range(count)), tuple(f"L{k}" for k in range(spots))
    homes = [[place] for place in chance.sample(places, count)] if model != "shared" else []
    areas, locations = [None] * count, [Location(place) for place in places]
    if model == "shared":
        homes, areas = (
            [[chance.choice(places)] for _ in names],
            [float(chance.randint(1, 9)) for _ in names],
        )
        loads = [
            sum(area for area, home in zip(areas, homes, strict=True) if home == [place])
            for place in places
        ]
        room = [load / fullness if fullness else load + chance.randint(0, 8) for load in loads]
        locations = [
            Location(place, capacity=float(size)) for place, size in zip(places, room, strict=True)
        ]
    if model == "spread":
        zones = "XYZ"[: chance.randint(1, 3)]
        locations = [
            Location(name, capacity=float(chance.randint(2, 6)), zone=chance.choice(zones))
            for name in places
        ]
        known = {place.name: place for place in locations}
        for place in locations:
            neighbours = [home for home in homes if known[home[0]].zone == place.zone]
            if (
                neighbours
                and all(place.name not in home for home in homes)
                and (fullness or chance.random() < 0.5)
            ):
                chance.choice(neighbours).append(place.name)
        areas = [
            (fullness or chance.uniform(0.5, 1)) * sum(known[k].capacity for k in home)
            for home in homes
        ]
    diagonal = kind in ("diagonals", "fractional", "huge")
    density = 0.3 if kind in ("sparse", "grid") else 1
    flows = _table(
        chance, names, names, kind, kind in ("symmetric", "flows symmetric"), diagonal, density
    )
    distances = _table(
        chance, places, places, kind, kind in ("symmetric", "sparse", "placement"), diagonal
    )
    if kind == "grid":
        steps = [
            [abs(a % 2 - b % 2) + abs(a // 2 - b // 2) for b in range(spots)] for a in range(spots)
        ]
        distances = Matrix(places, places, np.array(steps, dtype=float))
    priced = kind in ("placement", "fractional", "huge")
    project = Project(
        space=new_space(
            locations=tuple(locations),
            distances=distances,
            placement_costs=_table(chance, names, places, kind, diagonal=True) if priced else None,
        ),
        stations=tuple(
            Station(
                name,
                current=tuple(sorted(home, key=places.index)),
                area=area,
                fixed=fixed and chance.random() < 0.25,
            )
            for name, home, area in zip(names, homes, areas, strict=True)
        ),
        flows=flows,
        settings=Settings(
            model=model,
            cost_per_distance=chance.choice([1.0, 2.0, 0.5]) if priced else 1.0,
            zone_cost=float(chance.choice([0, 10, 100])) if model == "spread" else None,
        ),
    )
    return _with_rules(project, chance) if rules else project


def _with_rules(project, chance):
    rules = []
    for _ in range(chance.randint(0, 3)):
        kind = chance.choice(["only at", "never at", "within", "apart"])
        first, second = chance.sample(project.station_names, 2)
        if kind in ("within", "apart"):
            reach = np.quantile(project.space.distances.values, 0.75 if kind == "within" else 0.4)
            rules.append(Rule(RuleKind(kind), first, (second,), float(reach)))
        else:
            some = max(1, len(project.space.locations) * (2 if kind == "only at" else 1) // 3)
            rules.append(
                Rule(RuleKind(kind), first, tuple(chance.sample(project.location_names, some)))
            )
    budget = chance.choice([None, chance.randint(0, len(project.stations))])
    return replace(
        project, rules=tuple(rules), settings=replace(project.settings, max_moves=budget)
    )


class Oracle:
    """A layout here is {station: its locations}."""

    def __init__(self, project):
        self.project = project
        self.flow, self.distance, self.placement = map(
            self._pairs, (project.flows, project.space.distances, project.space.placement_costs)
        )
        self.locations = {place.name: place for place in project.space.locations}

    @staticmethod
    def _pairs(table):
        cells = itertools.product(table.rows, table.columns) if table else ()
        return {
            pair: value
            for pair, value in zip(
                cells, table.values.ravel().tolist() if table else (), strict=True
            )
            if value
        }

    def cost(self, layout):
        settings, length = self.project.settings, self.distance.get
        walking = sum(
            f * length((k, h), 0)
            for (i, j), f in self.flow.items()
            for k in layout[i]
            for h in layout[j]
        )
        placed = sum(self.placement.get((i, k), 0) for i, places in layout.items() for k in places)
        zones = len({self.locations[k].zone for places in layout.values() for k in places})
        return settings.cost_per_distance * walking + placed + (settings.zone_cost or 0) * zones

    def moves(self, layout):
        return sum(
            bool(s.current) and set(s.current) != set(layout[s.name]) for s in self.project.stations
        )

    def fits(self, layout):
        project, model = self.project, self.project.settings.model
        used = [k for places in layout.values() for k in places]
        if model == "shared":
            load = {k: sum(s.area for s in project.stations if k in layout[s.name]) for k in used}
            return all(load[k] <= self.locations[k].capacity + 1e-9 for k in used)
        return len(used) == len(set(used))

    def feasible(self, layout):
        project = self.project
        for station in project.stations:
            own = set(layout[station.name])
            if not self._holds(station, own) or (station.fixed and own != set(station.current)):
                return False
        budget = project.settings.max_moves
        within_budget = budget is None or self.moves(layout) <= budget
        return (
            within_budget
            and self.fits(layout)
            and all(self._keeps(rule, layout) for rule in project.rules)
        )

    def _holds(self, station, own):
        if self.project.settings.model != "spread":
            return len(own) == 1
        spots = [self.locations[k] for k in own]
        return (
            len({spot.zone for spot in spots}) == 1
            and sum(spot.capacity for spot in spots) >= station.area - 1e-9
        )

    def _keeps(self, rule, layout):
        own = layout[rule.station]
        if rule.distance is None:
            return all((k in rule.other) == (rule.kind == "only at") for k in own)
        lengths = [
            self.distance.get(pair, 0)
            for k in own
            for h in layout[rule.other[0]]
            for pair in ((k, h), (h, k))
        ]
        return (
            max(lengths) <= rule.distance
            if rule.kind == "within"
            else min(lengths) >= rule.distance
        )

    def layouts(self):
        names, places = self.project.station_names, list(self.locations)
        if self.project.settings.model == "single":
            choices = itertools.permutations([(k,) for k in places], len(names))
        else:
            sizes = range(1, len(places) + 1) if self.project.settings.model == "spread" else [1]
            sets = [own for size in sizes for own in itertools.combinations(places, size)]
            choices = itertools.product(
                *([own for own in sets if self._holds(s, own)] for s in self.project.stations)
            )
        return (
            layout
            for choice in choices
            if self.fits(layout := dict(zip(names, choice, strict=True)))
        )

    def optimum(self):
        """Return the least cost, and the fewest moves among layouts of that cost.

        Returns None if there is no layout.
        """
        found = [(self.cost(layout), layout) for layout in self.layouts() if self.feasible(layout)]
        if not found:
            return None
        least = min(value for value, _ in found)
        return least, min(
            self.moves(layout) for value, layout in found if value <= least * (1 + 1e-13)
        )

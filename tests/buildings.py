"""Random small buildings, and their answers by enumeration.

The buildings have sizes, copies, stairs and every rule.

Like `oracle.py`, this is plain Python that shares no code with the library.
"""

import itertools
import math
import random
from collections import Counter
from functools import cache

import numpy as np

from qapcore.geometry import Location, Metric, Stairs
from qapcore.project import (
    Matrix,
    Minimise,
    Program,
    Project,
    Rule,
    RuleKind,
    Settings,
    Station,
    Uses,
)
from qapcore.spaces import new_space


def random_building(seed, model="single", nearest=True):
    chance = random.Random(f"{model} {seed}")

    def maybe(value, likelihood=0.5):
        return value if chance.random() < likelihood else None

    def sides(low, high):
        return {
            "width": maybe(chance.randint(low, high), 0.4),
            "depth": maybe(chance.randint(low, high), 0.4),
        }

    counts = chance.choice(
        {"spread": [(1, 1), (2, 1), (1, 1, 1)]}.get(
            model, [(1, 1, 2), (2, 2, 1), (1, 3, 1), (1,) * 5]
        )
    )
    spots = {
        "single": sum(counts) + chance.randint(0, 1),
        "shared": chance.randint(3, 4),
        "spread": 6,
    }[model]
    locations = tuple(
        Location(
            f"L{at}",
            *(chance.randint(0, 20) for _ in "xy"),
            floor=chance.choice("001"),
            zone=chance.choice("XXY"),
            **(
                {"area": maybe(chance.randint(3, 12), 0.9)}
                if model == "single"
                else {"capacity": chance.randint(3, 12)}
            ),
            **sides(2, 6),
        )
        for at in range(spots)
    )
    places, stations = [place.name for place in locations], []
    free = (
        chance.sample(places, len(places))
        if model != "shared"
        else chance.choices(places, k=sum(counts))
    )
    for at, count in enumerate(counts):
        housed = 1 if model == "spread" else chance.choice([count, count, count - 1])
        current = tuple(free.pop() for _ in range(housed))
        area = chance.randint(1, 14 if model == "spread" else 7)
        uses = chance.choice([Uses.NEAREST, Uses.NEAREST, Uses.ANY]) if nearest else Uses.ANY
        fixed = bool(current) and chance.random() < 0.12
        stations.append(
            Station(f"S{at}", None, current, area, count, fixed, uses=uses, **sides(1, 3))
        )
    names = tuple(station.name for station in stations)
    routes = [
        tuple(chance.choices(names, k=chance.randint(1, 6))) for _ in range(chance.randint(1, 4))
    ]
    rules = []
    for kind in chance.choices(list(RuleKind), k=chance.randint(0, 2)):
        first, second = chance.choices(names, k=2)
        if kind.endswith("at"):
            rules.append(
                Rule(
                    kind,
                    first,
                    tuple(chance.sample(places, spots * (2 if kind == "only at" else 1) // 3)),
                )
            )
        elif first != second or counts[names.index(first)] > 1:
            rules.append(
                Rule(
                    kind,
                    first,
                    (second,),
                    chance.randint(*((15, 40) if kind == "within" else (2, 12))),
                )
            )

    def table(rows, columns, least=0):
        return Matrix(
            rows,
            columns,
            np.array([[chance.choice([least, 2, 5.0]) for _ in columns] for _ in rows]),
        )

    return Project(
        programs=tuple(
            Program(f"P{at}", chance.randint(1, 9), route) for at, route in enumerate(routes)
        ),
        stations=tuple(stations),
        flows=maybe(table(names, names), 0.3),
        space=new_space(
            locations=locations,
            distances=maybe(table(tuple(places), tuple(places), least=1), 0.25),
            placement_costs=maybe(table(names, tuple(places)), 0.2),
            stairs=tuple(
                Stairs(f"T{at}", chance.randint(0, 20), chance.randint(0, 20))
                for at in range(seed % 3)
            ),
        ),
        rules=tuple(rules),
        settings=Settings(
            model=model,
            metric=chance.choice(list(Metric)),
            floor_height=4.0,
            floor_change_factor=3.0,
            cost_per_distance=chance.choice([1.0, 1.0, 0.5]),
            return_to_start=chance.random() < 0.3,
            max_moves=maybe(chance.randint(0, 3)),
            zone_cost=maybe(30.0, 0.3),
            minimise=chance.choice(list(Minimise)) if nearest else Minimise.SCORE,
        ),
    )


class Surveyor:
    """A layout here is {station: for each copy, its locations}."""

    def __init__(self, project):
        self.project, self.settings = project, project.settings
        self.stations = {station.name: station for station in project.stations}
        self.locations = {place.name: place for place in project.space.locations}
        self.walk = cache(self.walk)
        self.between = cache(self.between)

    def of(self, result):
        layout = {name: [] for name in self.stations}
        for name, place in zip(result.problem.originals, result.places, strict=True):
            layout[name].append(result.problem.space.names(place))
        return layout

    def homes(self, name):
        current = self.stations[name].current
        return [current] if self.settings.model == "spread" else [(place,) for place in current]

    @staticmethod
    def cell(table, row, column):
        return table.values[table.rows.index(row), table.columns.index(column)] if table else 0

    def walk(self, start, end):
        def flat(one, other):
            across, along = abs(one.x - other.x), abs(one.y - other.y)
            return (
                math.hypot(across, along) if self.settings.metric == "straight" else across + along
            )

        if self.project.space.distances:
            return self.cell(self.project.space.distances, start, end)
        start, end = self.locations[start], self.locations[end]
        ways = [flat(start, stairs) + flat(stairs, end) for stairs in self.project.space.stairs]
        return (
            flat(start, end)
            if start.floor == end.floor
            else 12 + min(ways, default=flat(start, end))
        )

    def gap(self, start, end):
        one, other = self.locations[start], self.locations[end]
        across = max(abs(one.x - other.x) - ((one.width or 0) + (other.width or 0)) / 2, 0)
        along = max(abs(one.y - other.y) - ((one.depth or 0) + (other.depth or 0)) / 2, 0)
        return math.hypot(across, along, 4 * (one.floor != other.floor))

    def between(self, starts, ends):
        total = sum(self.walk(start, end) for start in starts for end in ends)
        return total / (len(starts) * len(ends)) if self.settings.minimise == "walking" else total

    def journey(self, layout, stops):
        """Every choice of the nearest copies is tried. Any other stop is all its copies at once."""

        def step(starts, ends):
            return sum(self.between(start, end) for start in starts for end in ends) / (
                len(starts) * len(ends)
            )

        stops = [name for name, _ in itertools.groupby(stops)]
        choices = [
            [[own] for own in layout[name]]
            if self.stations[name].uses == "nearest"
            else [layout[name]]
            for name in stops
        ]
        return min(
            sum(itertools.starmap(step, itertools.pairwise(way)))
            for way in itertools.product(*choices)
        )

    def cost(self, layout):
        project, settings, walking = self.project, self.settings, 0
        for program in project.programs:
            walking += program.members * self.journey(
                layout, program.sequence + program.sequence[: settings.return_to_start]
            )
        for start, end in itertools.product(layout, repeat=2) if project.flows else ():
            own = sum(self.between(place, place) for place in layout[start]) / len(layout[start])
            walking += self.cell(project.flows, start, end) * (
                own if start == end else self.journey(layout, (start, end))
            )
        used = [(name, place) for name, copies in layout.items() for own in copies for place in own]
        zones = (
            len({self.locations[place].zone for _, place in used})
            if settings.model == "spread"
            else 0
        )
        placed = sum(self.cell(project.space.placement_costs, *pair) for pair in used)
        return settings.cost_per_distance * walking + placed + (settings.zone_cost or 0) * zones

    def moves(self, layout):
        return sum(
            (Counter(self.homes(name)) - Counter(copies)).total() for name, copies in layout.items()
        )

    def fits(self, name, own):
        station, rooms = self.stations[name], [self.locations[place] for place in own]

        def by_sides(room):
            ways = [
                [(station.width, a), (station.depth, b)]
                for a, b in itertools.permutations([room.width, room.depth])
            ]
            straight, turned = ([need <= has for need, has in way if need and has] for way in ways)
            return all(straight) or (bool(turned) and all(turned))

        areas = [
            room.capacity or room.area or (room.width or math.inf) * (room.depth or math.inf)
            for room in rooms
        ]
        by_area = own in self.homes(name) or station.area <= sum(areas)
        return by_area and all(room.name in station.current or by_sides(room) for room in rooms)

    def keeps(self, rule, layout):
        if rule.distance is None:
            return all(
                (place in rule.other) == (rule.kind == "only at")
                for own in layout[rule.station]
                for place in own
            )
        firsts, seconds = layout[rule.station], layout[rule.other[0]]
        pairs = (
            itertools.combinations(firsts, 2)
            if firsts is seconds
            else itertools.product(firsts, seconds)
        )
        measure = self.gap if rule.kind == "clear of" else self.walk
        lengths = [
            measure(*way)
            for ends in pairs
            for pair in itertools.product(*ends)
            for way in (pair, pair[::-1])
        ]
        return (
            max(lengths) <= rule.distance + 1e-9
            if rule.kind == "within"
            else min(lengths) >= rule.distance - 1e-9
        )

    def has_room(self, layout):
        used = [
            (self.stations[name], place)
            for name, copies in layout.items()
            for own in copies
            for place in own
        ]
        if self.settings.model != "shared":
            return len({place for _, place in used}) == len(used)
        return all(
            sum(min(station.area, room.capacity) for station, place in used if place == room.name)
            <= room.capacity
            for room in self.locations.values()
        )

    def feasible(self, layout, budget=True):
        for name, copies in layout.items():
            if not all(
                self.fits(name, own) and len({self.locations[at].zone for at in own}) == 1
                for own in copies
            ):
                return False
            if self.stations[name].fixed and Counter(self.homes(name)) - Counter(copies):
                return False
        if (
            budget
            and self.settings.max_moves is not None
            and self.moves(layout) > self.settings.max_moves
        ):
            return False
        return self.has_room(layout) and all(
            self.keeps(rule, layout) for rule in self.project.rules
        )

    def layouts(self, budget=True):
        sizes = range(1, len(self.locations) + 1) if self.settings.model == "spread" else [1]
        places = [own for size in sizes for own in itertools.combinations(self.locations, size)]
        found = [{}]
        for name, station in self.stations.items():
            fitting = [own for own in places if self.fits(name, own)]
            ways = list(itertools.combinations_with_replacement(fitting, station.count))
            found = [
                more
                for layout in found
                for way in ways
                if self.has_room(more := layout | {name: list(way)})
            ]
        return [layout for layout in found if self.feasible(layout, budget)]

    def optimum(self):
        return min(map(self.cost, self.layouts()), default=None)

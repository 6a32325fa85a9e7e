"""Seeded projects in rows.

Sizes are multiples of half a metre, so the best positions lie on the grid of `halls`.
"""

import random
from dataclasses import replace

from qapcore.geometry import Facing, Location, Row
from qapcore.project import Program, Project, Rule, RuleKind, Settings, Station, Uses
from qapcore.spaces import new_space

NORTH, SOUTH, EAST, WEST = Facing
ROOM = (7, 7)


def rows_for(chance, length):
    """Two or three of: the sides of an island, and rows at three walls."""
    figures = [
        ("Low", 1.5, 2.5, SOUTH),
        ("High", 1.5, 3.5, NORTH),
        ("Back", 0, 0, NORTH),
        ("Top", 2, 6, SOUTH),
    ]
    figures += [("Right", 6, 0.5, WEST), ("Left", 0, 2, EAST)]
    chosen = chance.sample(figures, chance.randint(2, 3))
    return tuple(Row(name, x, y, chance.choice(length), 1, faces) for name, x, y, faces in chosen)


def small(seed, stations=3, length=(2, 2.5, 3)):
    """With some of: a door, a bank, nearest copies, a fixed station, a rule, a budget."""
    chance = random.Random(seed)
    rows, names = rows_for(chance, length), [f"S{number}" for number in range(stations)]
    rows = (replace(rows[0], depth=1), *rows[1:])
    machines = [
        Station(
            name,
            width=chance.choice([0.5, 1, 1.5]),
            depth=chance.choice([0.5, 1]),
            clearance=clearance,
        )
        for name in names
        for clearance in [chance.choice([None, None, 0, 0.5])]
    ]
    if chance.random() < 0.5:
        machines[0] = replace(machines[0], count=2, width=0.5, uses=chance.choice(list(Uses)))
    reached = dict.fromkeys(rows, 0.0)
    for at in chance.sample(range(stations), stations):
        one, row = (
            machines[at],
            max(rows, key=lambda row: row.length - reached[row] + chance.random()),
        )
        starts = tuple(reached[row] + number * (one.width + 0.5) for number in range(one.count))
        if starts[-1] + one.width <= row.length:
            fixed, reached[row] = at == 1 and chance.random() < 0.4, starts[-1] + one.width + 0.5
            machines[at] = replace(
                one, current=(row.name,) * one.count, positions=starts, fixed=fixed
            )
    door = [Station("Door", current=("Door",))] if chance.random() < 0.5 else []
    stops = [*names, *(one.name for one in door)]
    programs = (
        Program(
            f"P{number}",
            chance.randint(1, 9),
            tuple(chance.sample(stops, chance.randint(2, len(stops)))),
        )
        for number in range(stations)
    )
    kind, (one, other) = chance.choice([None, *RuleKind]), chance.sample(names, 2)
    rule = Rule(kind, one, (other,), chance.choice([1.5, 2.5, 4]))
    rule = (
        Rule(kind, one, (rows[0].name,)) if kind in (RuleKind.ONLY_AT, RuleKind.NEVER_AT) else rule
    )
    settings = Settings(
        distance_unit="m", clearance=chance.choice([None, 0.5]), hall_width=7, hall_depth=7
    )
    budget = chance.choice([None, None, 0, 1, 2]) if any(one.current for one in machines) else None
    return Project(
        tuple(programs),
        (*machines, *door),
        space=new_space(locations=(Location("Door", 0, 1.5),) * len(door), rows=rows),
        rules=(rule,) if kind else (),
        settings=replace(settings, max_moves=budget),
    )


def line(widths, flows, length=None, rows=None, **more):
    """One row, unless `rows` are given. `flows` are programs as (members, names)."""
    stations = tuple(Station(name, width=width) for name, width in widths.items())
    programs = tuple(
        Program(f"P{at}", members, tuple(names)) for at, (members, names) in enumerate(flows)
    )
    rows = rows or (Row("Wall", 0, 0, length or sum(widths.values()), 1, NORTH),)
    return replace(
        Project(
            programs, stations, space=new_space(rows=rows), settings=Settings(distance_unit="m")
        ),
        **more,
    )


def with_station(project, name, **changes):
    return replace(
        project,
        stations=tuple(
            replace(one, **changes) if one.name == name else one for one in project.stations
        ),
    )

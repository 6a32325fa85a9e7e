"""Seeded projects in an open hall.

Today's layout is made by cutting the hall up, so one always exists.
"""

import math
import random
from dataclasses import replace

from qapcore.geometry import Location, Metric
from qapcore.project import (
    HALL,
    Program,
    Project,
    Rule,
    RuleKind,
    Settings,
    Station,
    Uses,
    with_tables,
)
from qapcore.spaces import new_space
from tests import open_halls


def at(name, x, y, width=None, depth=None, **more):
    return Station(name, current=(HALL,), x=x, y=y, width=width, depth=depth, **more)


def hall(width, depth, stations, routes=(), rules=(), **settings):
    """`routes` are programs, as (members, names)."""
    programs = tuple(
        Program(f"P{number}", members, tuple(names))
        for number, (members, names) in enumerate(routes)
    )
    settings = Settings(distance_unit="m", hall_width=width, hall_depth=depth, **settings)
    return Project(
        programs, tuple(stations), space=new_space(), rules=tuple(rules), settings=settings
    )


def _cells(chance, box, count, whole):
    if count == 1:
        return [box]
    axis, first = int(box[3] - box[1] > box[2] - box[0]), count // 2
    cut = box[axis] + (box[axis + 2] - box[axis]) * (first / count + chance.uniform(-0.12, 0.12))
    low, high = list(box), list(box)
    low[axis + 2] = high[axis] = round(cut, 0 if whole else 2)
    return _cells(chance, low, first, whole) + _cells(chance, high, count - first, whole)


def _rule(chance, project):
    """One that today's layout keeps, at times only just."""
    kind, (one, other) = chance.choice(list(RuleKind)), chance.sample(project.stations, 2)
    boxes, slack = (open_halls.today(one), open_halls.today(other)), chance.choice([0, 0.2])
    if kind in (RuleKind.ONLY_AT, RuleKind.NEVER_AT):
        x, y, right, top = boxes[0 if kind == RuleKind.ONLY_AT else 1]
        more = 10 * slack * (kind == RuleKind.ONLY_AT)
        part = Location(
            "Part",
            x - more,
            y - more,
            width=right - x + 2 * more or 1,
            depth=top - y + 2 * more or 1,
        )
        project = with_tables(
            replace(project, rules=(Rule(kind, one.name, ("Part",)),)), locations=(part,)
        )
    else:
        length = (
            open_halls.gap_between(*boxes)
            if kind == RuleKind.CLEAR_OF
            else open_halls.between(project, *boxes)
        )
        reach = length * (1 + slack if kind == RuleKind.WITHIN else 1 - slack)
        project = replace(project, rules=(Rule(kind, one.name, (other.name,), reach),))
    today = {station.name: [open_halls.today(station)] for station in project.stations}
    return (
        with_tables(replace(project, rules=()), locations=())
        if open_halls.faults_in(project, today)
        else project
    )


def random_hall(seed, count=None, size=None, placed=True):
    """Return a seeded project in an open hall.

    It has some of: spare floor, rigid and fixed blocks, doors, a rule, a budget, copies, and
    straight lines.
    """
    chance, whole = random.Random(seed), size is not None
    count, (wide, deep) = (
        count or chance.randint(2, 12),
        size or (chance.randint(20, 60), chance.randint(15, 40)),
    )
    spare = chance.choice([1, 2] if whole else [0, 1, count // 2 + 1])
    cells, stations = _cells(chance, (0, 0, wide, deep), count + spare, whole), []
    for number, (x, y, right, top) in enumerate(chance.sample(cells, count)):
        width, depth = round(right - x, 2), round(top - y, 2)
        aspect, soft = max(width / depth, depth / width), {"area": width * depth}
        limits = [
            {},
            soft | {"max_aspect": math.ceil(aspect + 1)},
            soft | {"min_side": 0.8 * min(width, depth)},
        ]
        shape = chance.choice([*limits, *[soft] * (aspect <= 3)])
        stations.append(
            at(
                f"S{number}",
                x,
                y,
                width,
                depth,
                fixed=number > 1 and chance.random() < 0.2,
                **shape,
            )
        )
    stations += [
        at(name, *point)
        for name, point in (("In", (0, deep // 2)), ("Out", (wide, 1)))
        if chance.random() < 0.6
    ]
    names = [one.name for one in stations]
    routes = [
        (chance.randint(1, 9), chance.sample(names, min(len(names), chance.randint(2, 5))))
        for _ in range(count)
    ]
    project = hall(
        wide, deep, stations, routes, metric=chance.choice([Metric.RECTILINEAR, *Metric])
    )
    project = _rule(chance, project) if chance.random() < 0.5 else project
    if not placed:
        lifted = (one if one.fixed or not one.width else one.standing_at(()) for one in stations)
        return replace(
            project,
            stations=tuple(
                replace(one, width=None, depth=None) if one.area and not one.fixed else one
                for one in lifted
            ),
        )
    if spare > 2 and not project.rules and chance.random() < 0.5:
        store = Station("Store", area=4.0, count=2, uses=chance.choice(list(Uses)))
        programs = tuple(
            replace(one, sequence=(*one.sequence, "Store")) for one in project.programs
        )
        project = replace(project, stations=(*stations, store), programs=programs)
    return replace(
        project,
        settings=replace(project.settings, max_moves=chance.choice([None, None, 0, 1, 2, 3])),
    )

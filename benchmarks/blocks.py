"""Departments in an open hall.

This measures the public values, halls with obstacles, and how the search grows with the hall.
"""

import csv
from argparse import Namespace
from collections.abc import Iterator
from functools import partial

import numpy as np

import qapcore
from benchmarks.common import in_new_process, main, table
from qapcore.project import HALL, Program, Project, Settings, Station
from qapcore.spaces import new_space

SEEDS = range(3)


def factory(departments: int, full: float = 0.8, rigid: float = 0.3, pillars: int = 0) -> Project:
    """A hall with a main aisle and a door at each end of it. `pillars` is their pitch."""
    random, names = np.random.default_rng(0), [f"D{number}" for number in range(departments)]
    areas = random.lognormal(4, 0.7, departments).round()
    width = round((1.5 * areas.sum() / full) ** 0.5)
    depth, sides = (
        round(areas.sum() / full / width) + 4,
        np.sqrt(areas * random.uniform(1, 3, departments)).round(1),
    )
    stations = [
        Station(name, width=side, depth=round(area / side, 1))
        if random.random() < rigid
        else Station(name, area=area)
        for name, area, side in zip(names, areas.tolist(), sides.tolist(), strict=True)
    ]
    fixed, middle = partial(Station, current=(HALL,), fixed=True), depth // 2
    stations += [fixed("In", x=0, y=middle), fixed("Out", x=width, y=middle)]
    stations.append(fixed("Aisle", x=0, y=middle - 2, width=width, depth=4))
    for x in range(pillars, width - 3, pillars) if pillars else ():
        clear = (y for y in range(pillars, depth - 3, pillars) if not middle - 3 <= y <= middle + 3)
        stations += [fixed(f"Pillar {x} {y}", x=x, y=y, width=0.6, depth=0.6) for y in clear]
    routes = (
        np.sort(random.choice(departments, 6, replace=False)) for _ in range(departments // 2 + 3)
    )
    programs = (
        Program(
            f"P{at}", float(random.integers(5, 99)), ("In", *(names[stop] for stop in route), "Out")
        )
        for at, route in enumerate(routes)
    )
    return Project(
        tuple(programs),
        tuple(stations),
        space=new_space(),
        settings=Settings(hall_width=width, hall_depth=depth),
    )


def public(options: Namespace) -> None:
    """Three seeds of 30 s on two threads."""

    def rows() -> Iterator[list[object]]:
        for entry in csv.DictReader((options.blocks / "reference.csv").read_text().splitlines()):
            project, value = (
                qapcore.read(options.blocks / entry["Project"]),
                float(entry["Best known"]),
            )
            results = [
                qapcore.solve(project, time_limit=30, threads=2, seed=seed) for seed in SEEDS
            ]
            early = max(
                min(at.cost for at in one.trace if at.cost and at.seconds <= 3) for one in results
            )
            costs = sorted(one.cost for one in results)
            above = (
                f"{round(100 * (cost / value - 1), 2) + 0.0:+.2f}%"
                for cost in (costs[0], costs[-1], early)
            )
            yield [
                entry["Project"],
                entry["Spare space"],
                f"{value:,.2f}",
                f"{costs[0]:,.2f}",
                *above,
            ]

    table(
        (
            "project",
            "spare space",
            "best known",
            "best found",
            "best seed",
            "worst seed",
            "worst after 3 s",
        ),
        rows(),
    )


def obstacles(_: Namespace) -> None:
    """No values are known for these, so three seeds of 10 s are set against one of 60 s."""
    halls = {
        "an aisle": factory(30),
        "an aisle, 92% full": factory(30, full=0.92),
        "an aisle, and pillars every 15 m": factory(30, pillars=15),
        "an aisle, and only rigid machines, 65% full": factory(30, full=0.65, rigid=1),
    }

    def rows() -> Iterator[list[object]]:
        for name, project in halls.items():
            costs = [
                qapcore.solve(project, time_limit=10, threads=2, seed=seed).cost for seed in SEEDS
            ]
            best = min(*costs, qapcore.solve(project, time_limit=60, threads=2, seed=9).cost)
            yield [name, f"{np.mean(costs) / best - 1:.1%}", f"{max(costs) / best - 1:.1%}"]

    table(("30 departments with", "mean above the best", "worst"), rows())


def growth(_: Namespace) -> None:
    """In a new process, from the project to a result."""
    setup = "import qapcore; from benchmarks.blocks import factory; project = factory({})"
    code = """
result = qapcore.solve(project, time_limit=5, threads=2)
extra = [next(point.seconds for point in result.trace if point.cost), result.cost]
"""

    def rows() -> Iterator[list[object]]:
        for size in (15, 50, 150, 400):
            seconds, peak, _, (first, cost) = in_new_process(setup.format(size), code)
            best = min(cost, qapcore.solve(factory(size), time_limit=60, threads=2, seed=9).cost)
            yield [
                size,
                f"{first:.2f} s",
                f"{seconds:.1f} s",
                f"{peak:.0f} MB",
                f"{cost / best - 1:.1%}",
            ]

    table(
        ("departments", "first layout", "a 5 s search in all", "peak", "above a search of 60 s"),
        rows(),
    )


if __name__ == "__main__":
    main(__doc__, [public, obstacles, growth], blocks="the folder with reference.csv")

"""Machines in rows: the public values, and how the search grows with the gym."""

import csv
from argparse import Namespace
from collections.abc import Iterator

import numpy as np

import qapcore
from benchmarks.common import in_new_process, main, table
from qapcore.geometry import Facing, Location, Row
from qapcore.project import Program, Project, Settings, Station
from qapcore.spaces import new_space

SEEDS = range(10)


def gym(machines: int, rows: int, seed: int = 0) -> Project:
    """Return a gym with a door, two walls and islands between them, which are 85% full.

    There are a third as many programs as machines.
    """
    random, names = np.random.default_rng(seed), [f"M{number}" for number in range(machines)]
    widths, depths = random.integers(6, 30, machines) / 10, random.integers(10, 25, machines) / 10
    length = float(np.ceil((widths + 0.4).sum() / 0.85 / rows))
    strips = (
        Row(f"R{at}", 2.0, at // 2 * 6.8 + at % 2 * 4.4, length, 2.4, tuple(Facing)[at % 2])
        for at in range(rows)
    )
    popularity = random.gamma(2, size=machines)
    routes = (
        random.choice(names, 8, replace=False, p=popularity / popularity.sum())
        for _ in range(machines // 3)
    )
    stations = (
        Station(name, width=wide, depth=deep)
        for name, wide, deep in zip(names, widths.tolist(), depths.tolist(), strict=True)
    )
    room = {"hall_width": length + 4, "hall_depth": round(rows // 2 * 6.8, 1)}
    return Project(
        space=new_space(locations=(Location("Door", 0.0, 3.4),), rows=tuple(strips)),
        programs=tuple(
            Program(f"P{at}", float(random.integers(5, 99)), tuple(route.tolist()))
            for at, route in enumerate(routes)
        ),
        stations=(*stations, Station("Door", current=("Door",))),
        settings=Settings(distance_unit="m", clearance=0.4, entrance="Door", **room),  # type: ignore[arg-type]
    )


def public(options: Namespace) -> None:
    """Ten seeds on two threads: the slowest to reach the value, and the worst cost after 1 s."""

    def rows() -> Iterator[list[object]]:
        for entry in csv.DictReader((options.rows / "reference.csv").read_text().splitlines()):
            project, value = (
                qapcore.read(options.rows / entry["Project"]),
                float(entry["Best known"]),
            )
            reached = [
                qapcore.solve(project, time_limit=10, target=value, threads=2, seed=seed)
                for seed in SEEDS
            ]
            quick = [qapcore.solve(project, time_limit=1, threads=2, seed=seed) for seed in SEEDS]
            hits, slowest = (
                sum(one.cost <= value for one in reached),
                max(one.seconds for one in reached),
            )
            worst, proof = (
                max(one.cost for one in quick),
                " (proven)" * all(one.proven_optimal for one in quick),
            )
            yield [
                entry["Project"],
                f"{value:,.10g}",
                hits,
                f"{slowest:.2f} s",
                f"{worst:,.10g}{proof}",
            ]

    table(("project", "value given", "seeds that reach it", "slowest", "worst after 1 s"), rows())


def growth(_: Namespace) -> None:
    """Measure the time from the project to a result, in a new process.

    Also measure how far five seeds are from a search of 60 s.
    """
    setup = "import qapcore; from benchmarks.rows import gym; project = gym({}, {})"
    code = """
result = qapcore.solve(project, time_limit=3, threads=2)
extra = [next(point.seconds for point in result.trace if point.cost), \
result.iterations / result.seconds]
"""

    def rows() -> Iterator[list[object]]:
        for size in ((30, 4), (60, 4), (120, 6), (200, 8), (300, 12)):
            seconds, peak, _, (first, tries) = in_new_process(setup.format(*size), code)
            costs = [
                qapcore.solve(gym(*size), time_limit=3, threads=2, seed=seed).cost
                for seed in range(5)
            ]
            best = min(*costs, qapcore.solve(gym(*size), time_limit=60, threads=2, seed=9).cost)
            above = f"{np.mean(costs) / best - 1:.1%}"
            yield [
                *size,
                f"{first:.2f} s",
                f"{seconds:.1f} s",
                f"{peak:.0f} MB",
                f"{tries / 1e6:.1f} million",
                above,
            ]

    header = (
        "machines",
        "rows",
        "first layout",
        "a 3 s search in all",
        "peak",
        "tries a second",
        "above the best",
    )
    table(header, rows())


if __name__ == "__main__":
    main(__doc__, [public, growth], rows="the folder with reference.csv")

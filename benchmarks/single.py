"""One station at each location: speed, quality, proofs and limits.

They are measured beside a textbook tabu search in C, and SciPy.
"""

import csv
import subprocess
import tempfile
import threading
import time
from argparse import Namespace
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path
from statistics import mean, median

import numpy as np
from scipy.optimize import quadratic_assignment

import qapcore
from benchmarks.common import in_new_process, main, table, timed
from benchmarks.instances import factory, sample, yard
from qapcore.problem import Problem
from qapcore.search import Options
from qapcore.spaces import build
from qapcore.spaces.solving import methods_for, solve_problem

SCRATCH = tempfile.TemporaryDirectory()
SECONDS = 10


@cache
def _compiled(source: Path) -> str:
    program = f"{SCRATCH.name}/yardstick"
    subprocess.run(["gcc", "-O3", "-march=native", "-o", program, source, "-lm"], check=True)
    return program


def _yardstick(options: Namespace, name: str, seconds: float) -> "subprocess.Popen[str]":
    command = [_compiled(options.yardstick), options.qaplib / f"{name}.dat", str(seconds)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, text=True)


def _figures(process: "subprocess.Popen[str]") -> tuple[float, float]:
    """Moves a second, and the best cost."""
    rate, best = process.communicate()[0].split()
    return float(rate), float(best)


def speed(options: Namespace) -> None:
    """Medians of five rounds, each of which times every contender."""
    project, gym = qapcore.read(options.qaplib / "tai100a.dat"), sample("Gym")
    rounds = []
    for seed in range(5):
        runs = [
            qapcore.solve(project, "robust-tabu", time_limit=2, threads=threads, seed=seed)
            for threads in (1, 2)
        ]
        one, two = (run.iterations / run.seconds for run in runs)
        peer, proof = (
            _figures(_yardstick(options, "tai100a", 2))[0],
            qapcore.solve(gym, "exact", seed=seed),
        )
        assert proof.proven_optimal
        restarts = qapcore.solve(gym, "two-opt", params={"restarts": 500}, seed=seed).seconds
        rounds.append(
            (
                peer,
                one,
                one / peer,
                two / one,
                proof.seconds,
                proof.seconds * peer / 20_000,
                restarts,
            )
        )
    names = (
        "yardstick moves/s",
        "robust-tabu moves/s",
        "ratio",
        "two threads against one",
        "gym proof, s",
    )
    names += ("gym proof against 20,000 yardstick moves", "two-opt, 500 restarts, s")
    table(
        ("what", "median"),
        zip(names, (f"{median(column):,.3f}" for column in zip(*rounds, strict=True)), strict=True),
    )


def _scipy_best(problem: Problem) -> float:
    deadline, best, random = time.perf_counter() + SECONDS, np.inf, np.random.default_rng(0)
    while time.perf_counter() < deadline:
        found = quadratic_assignment(
            problem.flow, problem.space.distance, options={"P0": "randomized", "rng": random}
        )
        best = min(best, found.fun)
    return float(best)


def quality(options: Namespace) -> None:
    """The two peers have one thread each, so they run at the same time."""
    with (options.qaplib / "best-known.csv").open() as stream:
        known = [
            (row["instance"], int(row["size"]), float(row["best_known"]))
            for row in csv.DictReader(stream)
        ]
    gaps = []

    def rows() -> Iterator[tuple[object, ...]]:
        for name, size, best in sorted(known, key=lambda row: row[1]):
            result = qapcore.solve(
                qapcore.read(options.qaplib / f"{name}.dat"), time_limit=SECONDS, threads=2
            )
            process = _yardstick(options, name, SECONDS)
            gaps.append(
                [
                    100 * (cost / best - 1)
                    for cost in (result.cost, _scipy_best(result.problem), _figures(process)[1])
                ]
            )
            found = next(point.seconds for point in result.trace if point.cost == result.cost)
            yield (
                name,
                size,
                f"{found:.2f}",
                "yes" * result.proven_optimal,
                *(f"{gap:.3f}" for gap in gaps[-1]),
            )
        yield "mean", "", "", "", *(f"{mean(column):.3f}" for column in zip(*gaps, strict=True))

    table(
        ("file", "n", "found at, s", "proven", "auto gap, %", "SciPy gap, %", "yardstick gap, %"),
        rows(),
    )
    print(f"\nFiles where a peer does better: {sum(min(peers) < own for own, *peers in gaps)}")


def proofs(options: Namespace) -> None:
    def row(name: str) -> tuple[object, ...]:
        result = qapcore.solve(qapcore.read(options.qaplib / f"{name}.dat"), "exact", time_limit=60)
        return (
            name,
            f"{result.seconds:.2f}",
            f"{result.cost:,.0f}",
            f"{result.lower_bound:,.0f}",
            result.iterations,
        )

    table(
        ("file", "seconds", "cost", "bound", "nodes"),
        map(row, ("els19", "nug15", "had16", "scr20")),
    )


def elshafei(options: Namespace) -> None:
    """In the paper's units, which are half of QAPLIB's."""
    cases = [
        (f"nug{n}", qapcore.read(options.qaplib / f"nug{n}.dat"), 2)
        for n in (5, 6, 7, 8, 12, 15, 20, 30)
    ]
    hospital = sample("Cairo hospital")
    pinned = tuple(
        replace(station, fixed=station.name.startswith("Minor")) for station in hospital.stations
    )
    cases += [
        ("hospital", hospital, 1),
        ("hospital, Minor Operations fixed", replace(hospital, stations=pinned), 1),
    ]
    table(
        ("problem", "Part A", "Parts A and B"),
        (
            (
                name,
                *(
                    f"{qapcore.solve(project, 'elshafei', params={'part_b': b}).cost / unit:,.0f}"
                    for b in (0, 1)
                ),
            )
            for name, project, unit in cases
        ),
    )


def large(_: Namespace) -> None:
    path = f"{SCRATCH.name}/large.xlsx"
    qapcore.save(factory(1000, 2000), path)
    code = f"""
import qapcore
from qapcore.spaces import build

project = qapcore.read({path!r})
problem = build(project)
qapcore.solve(project, target=problem.cost(problem.current) - 1)
extra = [time.perf_counter() - started]
result = qapcore.solve(project, time_limit=10)
extra.append(result.saving / result.current_cost)
"""
    _, peak, _, (first, saving) = in_new_process("", code)
    header = ("from import to first improved layout, s", "peak MB", "saving after 10 s")
    table(header, [(f"{first:.1f}", f"{peak:.0f}", f"{saving:.1%}")])


def limits(_: Namespace) -> None:
    """Measure, by the wall clock, searches with a limit of 1 s and with a Stop after 0.6 s.

    Each figure is the worst over all methods that suit.
    """

    def lateness(problem: Problem, method: str) -> tuple[float, float]:
        overrun = timed(lambda: solve_problem(problem, Options(method, time_limit=1)))[0] - 1
        threading.Timer(0.6, (cancel := threading.Event()).set).start()
        return overrun, timed(
            lambda: solve_problem(problem, Options(method, time_limit=9), cancel)
        )[0] - 0.6

    def row(name: str, problem: Problem) -> tuple[str, ...]:
        found = []
        for method in methods_for(problem):
            # An integer program that is too large is refused.
            with suppress(qapcore.InputError):
                found.append(lateness(problem, method.name))
        return name, *(f"{max(column):.2f}" for column in zip(*found, strict=True))

    projects = {f"{size:,} stations": factory(size, 2 * size) for size in (25, 200, 1000)}
    projects |= {
        "three-floor hospital": sample("Three-floor hospital"),
        "yard 200 × 1,000": yard(200, 1000, 0.7),
    }
    problems = {name: build(project) for name, project in projects.items()}
    problems["1,000 stations, 50 moves"] = build(projects["1,000 stations"], max_moves=50)
    table(
        ("project", "past the limit, s", "after Stop, s"), [row(*case) for case in problems.items()]
    )


if __name__ == "__main__":
    parts = [speed, quality, proofs, elshafei, large, limits]
    main(
        __doc__,
        parts,
        qaplib="a folder of QAPLIB files, with best-known.csv",
        yardstick="textbook_tabu.c",
    )

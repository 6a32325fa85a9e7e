"""Bounds and proofs on two threads: how close to the best, and their cost in time and memory."""

import math
import time
from argparse import Namespace
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import mean

import numpy as np

import qapcore
from benchmarks import rival_bounds
from benchmarks.common import in_new_process, main, table
from benchmarks.instances import gym, sample
from qapcore.search import Options, Run, with_one_blas_thread
from qapcore.spaces import build
from qapcore.spaces.locations.bounds import spectral
from qapcore.spaces.locations.bounds.tightening import can_relax
from qapcore.spaces.locations.bounds.tree import branch
from qapcore.spaces.solving import solve_problem

SECONDS = 10
MIDDLE_SIZES = range(20, 26)
# The level-1 linearisation would hold over a gigabyte.
MOST_TO_LINEARISE = 80
HEADER = ("project", "limit, s", "cost", "quick bound leaves", "bound", "left open", "seconds")


def _left_open(cost: float, bound: float) -> str:
    return f"{1 - bound / cost:.1%}"


def _row(name: str, result: qapcore.Result, limit: float) -> tuple[object, ...]:
    quick = _left_open(result.cost, result.problem.space.solver().bound(result.problem))
    left = "proven" if result.proven_optimal else _left_open(result.cost, result.lower_bound)
    return (
        name,
        limit,
        f"{result.cost:,.0f}",
        quick,
        f"{result.lower_bound:,.0f}",
        left,
        f"{result.seconds:.1f}",
    )


def _exact(
    name: str, project: qapcore.Project, limit: float, moves: int | None = None
) -> tuple[object, ...]:
    return _row(
        name, qapcore.solve(project, "exact", time_limit=limit, threads=2, max_moves=moves), limit
    )


def _known(folder: Path) -> Iterator[tuple[Path, int, float]]:
    """Each file that has a solution beside it, with its size and best known cost."""
    for solution in sorted(folder.glob("*.sln")):
        if (path := solution.with_suffix(".dat")).exists():
            size, numbers = (
                int(path.read_text().split()[0]),
                solution.read_text().replace(",", " ").split(),
            )
            # Some solutions leave out the size.
            yield path, size, float(numbers[int(float(numbers[0]) == size)])


def named(options: Namespace) -> None:
    limits = {"nug18": 60, "had20": 60, "nug20": 30, "nug30": 60}
    table(
        HEADER,
        (
            _exact(name, qapcore.read(options.qaplib / f"{name}.dat"), limit)
            for name, limit in limits.items()
        ),
    )


def middle(options: Namespace) -> None:
    """All files of 20 to 25 stations."""
    paths = [path for path, size, _ in _known(options.qaplib) if size in MIDDLE_SIZES]
    results = {
        path.stem: qapcore.solve(qapcore.read(path), "exact", time_limit=30, threads=2)
        for path in paths
    }
    table(HEADER, (_row(name, result, 30) for name, result in results.items()))
    mean_gap = mean(1 - result.lower_bound / result.cost for result in results.values())
    print(f"\nLeft open on average: {mean_gap:.2%}")


def gyms(_: Namespace) -> None:
    cases = [
        (f"gym of {size}, seed {seed}", gym(size, seed), 60, None)
        for size in (25, 30)
        for seed in range(3)
    ]
    cases += [("gym of 30, six moves", gym(30), 60, 6)]
    cases += [(title, sample(title), 60, None) for title in ("Three-floor hospital", "Large gym")]
    table(HEADER, (_exact(*case) for case in cases))


def shared(options: Namespace) -> None:
    table(
        HEADER,
        (
            _exact(path.stem, qapcore.read(path), SECONDS)
            for path in sorted(options.cordeau.glob("*.txt"))
        ),
    )


def rivals(_: Namespace) -> None:
    """What each bound leaves open on sparse flows, with one thread and the same time."""

    def row(name: str, project: qapcore.Project) -> tuple[str, ...]:
        best = solve_problem(problem := build(project), Options(time_limit=3))

        def own(steps: Callable[[Run], Iterator[None]]) -> float:
            run = Run(problem, threads=1)
            run.offer(best.places)
            deadline = time.perf_counter() + SECONDS
            for _ in with_one_blas_thread(steps(run)):
                if time.perf_counter() > deadline:
                    break
            return run.bound

        spare = len(problem.space.locations) - len(problem.stations)
        pair = np.pad((problem.flow + problem.flow.T) / 2, (0, spare)), problem.space.distance
        bounds = [problem.space.solver().bound(problem), rival_bounds.projected_eigenvalue(*pair)]
        bounds += [rival_bounds.convex_quadratic(*pair, SECONDS)]
        bounds += [
            rival_bounds.dual_ascent(*pair, SECONDS)
            if len(pair[0]) <= MOST_TO_LINEARISE
            else math.nan
        ]
        bounds += [own(lambda run: run.paced(spectral.ascend(run)))]
        bounds += [own(lambda run: branch(run, False)) if can_relax(problem) else math.nan]
        return name, *(
            "" if math.isnan(bound) else _left_open(best.cost, bound) for bound in bounds
        )

    projects = {"gym of 30": gym(30), "the large gym": sample("Large gym"), "gym of 100": gym(100)}
    header = (
        "Gilmore–Lawler",
        "projected eigenvalue",
        "convex quadratic",
        "level-1 ascent",
        "split flows",
    )
    table(("project", *header, "relaxation"), (row(*case) for case in projects.items()))


def valid(options: Namespace) -> None:
    """Run `exact` for two seconds on every file.

    Where the search has not reached the best known, a wrong bound shows.
    """
    checked, above = 0, []
    for path, _, best in _known(options.qaplib):
        result = qapcore.solve(qapcore.read(path), "exact", time_limit=2, threads=2)
        checked += 1
        above += [path.stem] * (result.lower_bound > best)
    table(
        ("files", "with a bound above the best known cost"), [(checked, ", ".join(above) or "none")]
    )


def limits(_: Namespace) -> None:
    """Measure the peak memory of `exact`, and the longest time between two chances to stop it.

    It runs in a new process, and is stopped after 20 s.

    The limit is far off, so that the relaxation is begun at the most places that it takes.
    """
    setup = """
import threading
from benchmarks.instances import gym, sample
from qapcore.spaces import build
from qapcore.spaces.solving import solve_problem
from qapcore.search import Options
"""
    code = """
seen, stop = [], threading.Event()
def watch(run):
    seen.append(run.now[0])
    if seen[-1] > 20:
        stop.set()
result = solve_problem(build({}), Options("exact", time_limit=400, threads=2), stop, watch)
extra = max(after - before for before, after in zip(seen, [*seen[1:], result.seconds]))
"""

    def row(project: str) -> tuple[str, ...]:
        _, peak, _, pause = in_new_process(setup, code.format(project))
        return project, f"{pause:.2f}", f"{peak:.0f}"

    projects = ("gym(30)", "gym(70)", "gym(400)", "gym(1000)", 'sample("Three-floor hospital")')
    table(("project", "longest wait for Stop, s", "peak MB"), map(row, projects))


if __name__ == "__main__":
    folders = {
        "qaplib": "all of QAPLIB, as .dat and .sln files",
        "cordeau": "a folder of Cordeau files",
    }
    main(__doc__, [named, middle, gyms, shared, rivals, valid, limits], **folders)

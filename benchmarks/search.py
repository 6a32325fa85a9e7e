"""The search where it is hardest: sparse and planted problems, and what a second thread adds."""

from argparse import Namespace
from statistics import median

import qapcore
from benchmarks.common import main, table
from benchmarks.instances import gym, sample, yard
from qapcore.search import Options
from qapcore.spaces import build
from qapcore.spaces.solving import solve_problem

SEEDS = 5
# Drezner, Hahn and Taillard (2005), and Li and Pardalos (1992), built these around a known optimum.
OPTIMA = {
    "dre56": 1086,
    "dre72": 1452,
    "dre90": 1838,
    "dre110": 2264,
    "dre132": 2744,
    "lipa90a": 360_630,
}


def planted(options: Namespace) -> None:
    def row(name: str, best: float) -> tuple[object, ...]:
        project = qapcore.read(options.files / f"{name}.dat")
        found = [
            qapcore.solve(project, time_limit=10, threads=2, seed=seed, target=best)
            for seed in range(SEEDS)
        ]
        worst, slowest = max(one.cost for one in found), max(one.seconds for one in found)
        return (
            name,
            sum(one.cost == best for one in found),
            f"{worst / best - 1:.2%}",
            f"{slowest:.1f}",
        )

    header = ("file", f"seeds of {SEEDS} at the optimum", "worst above it", "slowest, s")
    table(header, (row(*case) for case in OPTIMA.items()))


def threads(_: Namespace) -> None:
    """Measure iterations a second, in medians of five.

    A count of iterations keeps a proof from taking turns.
    """

    def row(name: str, project: qapcore.Project, method: str, iterations: int) -> tuple[str, ...]:
        problem = build(project)

        def rate(count: int, seed: int) -> float:
            result = solve_problem(
                problem, Options(method, iterations=iterations, threads=count, seed=seed)
            )
            return result.iterations / result.seconds

        return name, method, f"{median(rate(2, seed) / rate(1, seed) for seed in range(SEEDS)):.2f}"

    cases = [("gym of 30", gym(30), "auto", 1_000_000), ("gym of 100", gym(100), "auto", 300_000)]
    cases += [
        ("gym of 300", gym(300), "auto", 50_000),
        ("gym of 100", gym(100), "robust-tabu", 400_000),
    ]
    cases += [("three-floor hospital", sample("Three-floor hospital"), "auto", 300_000)]
    cases += [("yard of 50", yard(50, 300, 0.7), "auto", 1_000_000)]
    table(("project", "method", "two threads against one"), (row(*case) for case in cases))


if __name__ == "__main__":
    main(__doc__, [planted, threads], files="a folder with Drezner's files and lipa90a.dat")

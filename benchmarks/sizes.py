"""Stations of unequal size.

The cases are Cordeau's files, the three-floor hospital, and the experiment of Fechter and others.
"""

import math
import tempfile
from argparse import Namespace
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from statistics import mean

import qapcore
from benchmarks.common import in_new_process, main, table
from benchmarks.instances import sample, turned_around, yard
from qapcore.spaces import build
from qapcore.spaces.locations.milp.lp_file import lp_text
from qapcore.spaces.locations.milp.size import MilpForm

LIMIT = 60
FULLNESS = 0.5


def _found_at(result: qapcore.Result) -> str:
    return f"{next(point.seconds for point in result.trace if point.cost == result.cost):.2f}"


def shared(options: Namespace) -> None:
    """Each run stops at the best known cost, or at its limit."""

    def rows() -> Iterator[list[str]]:
        for path in sorted(options.cordeau.glob("*.txt")):
            project, best, row = qapcore.read(path), float(path.read_text().split()[3]), [path.stem]
            for method, limit, params in (("auto", 10, {}), ("grasp-pr", 60, {})):
                result = qapcore.solve(
                    project, method, params=params, time_limit=limit, threads=2, target=best
                )
                row += [f"{100 * (result.cost / best - 1):.3f}", _found_at(result)]
            yield row

    table(("file", "auto gap, %", "found at, s", "grasp-pr gap, %", "found at, s"), rows())
    hospital = sample("Three-floor hospital")
    result = qapcore.solve(hospital, time_limit=10, threads=2)
    print(f"\nThree-floor hospital: {result.cost:,.2f}, found at {_found_at(result)} s")


def _scip(project: qapcore.Project) -> tuple[float, float, float]:
    from pyscipopt import Model

    model = Model()
    model.hideOutput()
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "model.lp")).write_text(lp_text(build(project), MilpForm.QUADRATIC))
        model.readProblem(str(path))
    model.setParam("limits/time", LIMIT)
    model.setParam("limits/maxsol", 100_000)
    model.optimize()
    first = min(map(model.getSolTime, model.getSols()), default=math.inf)
    return first, model.getObjVal() if model.getNSols() else math.inf, model.getDualbound()


def _cold(task: tuple[Path, str]) -> tuple[float, float, float]:
    """Seconds to the first layout, the last cost, and the bound."""
    project, form = turned_around(qapcore.read(task[0]), FULLNESS), task[1]
    if form == "quadratic":
        return _scip(project)
    try:
        result = qapcore.solve(
            project, f"milp-{form}", params={"warm_start": False}, time_limit=LIMIT
        )
    except qapcore.NoLayoutFoundError:
        return math.inf, math.inf, 0.0
    found = [point.seconds for point in result.trace[:-1] if point.cost is not None]
    # With none in the trace, the layout is the runner's last resort, not the integer program's.
    return (found[0], result.cost, result.lower_bound) if found else (math.inf, math.inf, 0.0)


def spread(options: Namespace) -> None:
    """Compare the integer programs, each on one thread and two at a time.

    A cell gives the time of the first layout, the cost above auto's, and the gap.
    """
    paths, forms = sorted(options.cordeau.glob("*.txt")), ("fy", "kb", "quadratic")
    own = [
        qapcore.solve(turned_around(qapcore.read(path), FULLNESS), time_limit=5, threads=2).cost
        for path in paths
    ]

    def cell(auto: float, first: float, cost: float, bound: float) -> str:
        return (
            "none"
            if cost == math.inf
            else f"{first:.1f} s; {cost / auto - 1:+.1%}; {1 - max(bound, 0) / cost:.0%}"
        )

    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        runs = pool.map(_cold, [(path, form) for path in paths for form in forms])
        rows = (
            (path.stem, f"{auto:,.0f}", *(cell(auto, *next(runs)) for _ in forms))
            for path, auto in zip(paths, own, strict=True)
        )
        table(("file", "auto, 5 s", "milp-fy", "milp-kb", "quadratic on SCIP"), rows)


def large_yard(_: Namespace) -> None:
    setup = "import qapcore\nfrom benchmarks.instances import yard"
    runs = {
        full: in_new_process(setup, f"qapcore.solve(yard(50, 300, {full}), target=1e300)")
        for full in (0.7, 0.95)
    }
    rows = (
        (f"{full:.0%}", f"{seconds:.1f}", f"{peak:.0f}")
        for full, (seconds, peak, *_) in runs.items()
    )
    table(("full", "first layout with start-up, s", "peak MB"), rows)


def yard_seeds(_: Namespace) -> None:
    """Ten seeds of 10 s on 50 stations and 300 locations."""

    def row(full: float) -> tuple[str, ...]:
        costs = [
            qapcore.solve(yard(50, 300, full), time_limit=10, threads=2, seed=seed).cost
            for seed in range(10)
        ]
        return (
            f"{full:.0%}",
            f"{min(costs):,.0f}",
            *(f"{pick(costs) / min(costs) - 1:.2%}" for pick in (mean, max)),
        )

    table(("full", "best", "mean above it", "worst above it"), map(row, (0.7, 0.95)))


if __name__ == "__main__":
    main(__doc__, [shared, spread, large_yard, yard_seeds], cordeau="a folder of Cordeau files")

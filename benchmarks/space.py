"""What it costs to solve the right problem: Fit, nearest copies, and the walks of a large floor."""

from argparse import Namespace
from collections.abc import Iterator
from functools import partial
from statistics import median
from typing import Any

import numpy as np
from scipy.sparse import coo_array, csgraph

import qapcore
from benchmarks.common import in_new_process, main, table, timed
from benchmarks.instances import factory, large_floor, with_sizes, with_stores
from qapcore.geometry import WALL, walks
from qapcore.project import distance_matrix
from qapcore.spaces import build

TURNS = 5


def fit(_: Namespace) -> None:
    """Moves a second with sizes, against those without. The two take turns."""

    def speed(project: qapcore.Project, method: str, max_moves: int | None) -> float:
        result = qapcore.solve(project, method, time_limit=1, threads=2, max_moves=max_moves)
        return result.iterations / result.seconds

    def rows() -> Iterator[list[object]]:
        for size, method, moves in [
            (n, m, None) for n in (50, 100, 250) for m in ("auto", "robust-tabu")
        ] + [(50, "auto", 10)]:
            sized = with_sizes(plain := factory(size, 200))
            ratio = median(
                speed(sized, method, moves) / speed(plain, method, moves) for _ in range(TURNS)
            )
            yield [
                size,
                method,
                moves or "",
                f"{1 - build(sized).space.allowed.mean():.0%}",
                f"{ratio:.2f}",
            ]

    table(("stations", "method", "max moves", "places ruled out", "speed with Fit"), rows())


def nearest(_: Namespace) -> None:
    """60 stations and 200 programs of ten stops; ten seeds of 10 s each."""

    def rows() -> Iterator[list[object]]:
        for popularity in (1, 5):
            project = with_stores(60, 200, popularity)
            results = [
                qapcore.solve(project, time_limit=10, threads=2, seed=seed) for seed in range(10)
            ]
            best, worst = (pick(result.cost for result in results) for pick in (min, max))
            moves = median(result.iterations / result.seconds for result in results)
            yield [popularity, f"{best:,.0f}", f"{worst / best - 1:.2%}", f"{moves:,.0f}"]

    table(
        (
            "visits to a store, against another station",
            "best",
            "worst above best",
            "moves a second",
        ),
        rows(),
    )


def floor(_: Namespace) -> None:
    kinds: dict[str, dict[str, Any]] = {
        "rectilinear": {},
        "straight": {"metric": "straight"},
        "with stairs": {"stairs": True},
    }
    projects = {name: large_floor(**kind) for name, kind in kinds.items()}
    seconds: dict[str, list[float]] = {name: [] for name in kinds}
    for _turn in range(2 * TURNS):
        for name, project in projects.items():
            walks.cache_clear()
            seconds[name].append(timed(partial(distance_matrix, project))[0])
    setup = (
        "from benchmarks.instances import large_floor\n"
        "from qapcore.project import distance_matrix\n"
    )
    rows = []
    for name, kind in kinds.items():
        whole, peak, *_ = in_new_process(
            f"{setup}project = large_floor(**{kind})", "distance_matrix(project)"
        )
        ratio = median(
            own / usual for own, usual in zip(seconds[name], seconds["rectilinear"], strict=True)
        )
        rows.append(
            (name, f"{median(seconds[name]):.2f}", f"{ratio:.2f}", f"{whole:.2f}", f"{peak:.0f}")
        )
    table(
        (
            "300 × 300 cells, 200 locations",
            "seconds",
            "against rectilinear",
            "in a new process",
            "peak MB",
        ),
        rows,
    )


def dijkstra(_: Namespace) -> None:
    """Time all walks of the large floor, beside SciPy's Dijkstra alone.

    SciPy gets the same cells, and as many starts.
    """
    project = large_floor()
    (drawn,) = project.space.floors
    cells = np.arange(drawn.cells.size).reshape(drawn.cells.shape)
    starts, ends = np.hstack([(axis[1:].ravel(), axis[:-1].ravel()) for axis in (cells, cells.T)])
    is_open = (drawn.cells.flat[starts] != WALL) & (drawn.cells.flat[ends] != WALL)
    graph = coo_array(
        (np.ones(is_open.sum()), (starts[is_open], ends[is_open])), shape=(cells.size,) * 2
    ).tocsr()
    graph += graph.T
    sources = [np.argmax(drawn.cells == number + 1) for number in range(len(drawn.marks))]
    rounds = []
    for _turn in range(TURNS):
        walks.cache_clear()
        kernel = timed(partial(distance_matrix, project))[0]
        peer = timed(partial(csgraph.dijkstra, graph, indices=sources, return_predecessors=True))[0]
        rounds.append((kernel, peer, peer / kernel))
    table(
        ("the kernel, s", "SciPy, s", "ratio"),
        [[f"{median(column):.2f}" for column in zip(*rounds, strict=True)]],
    )


if __name__ == "__main__":
    main(__doc__, [fit, nearest, floor, dijkstra])

"""HiGHS in a process of its own, since it cannot be interrupted inside presolve or a large linear program.

Reads one pickled job from standard input, and writes pickled (kind, value) messages. Ends when its input closes.
"""

import math
import os
import pickle
import sys
from collections.abc import Callable
from typing import Any

import highspy
import numpy as np

from qapcore.search import Layout
from qapcore.search.processes import when_parent_ends
from qapcore.spaces.locations.milp import trust
from qapcore.spaces.locations.milp.model import LINEARISATIONS, as_x, from_x
from qapcore.spaces.locations.milp.news import News
from qapcore.spaces.locations.milp.program import Program
from qapcore.spaces.locations.model import LocationsProblem

Send = Callable[[News, Any], None]


def _loaded(
    problem: LocationsProblem,
    program: Program,
    scale: float,
    start: Layout | None,
    seed: int,
    most_nodes: int,
) -> highspy.Highs:
    matrix = program.matrix()
    highs = highspy.Highs()
    options = {
        "output_flag": False,
        "threads": 1,
        "mip_rel_gap": 0.0,
        "mip_abs_gap": 0.0,
        "random_seed": seed % 2**31,
    }
    options |= {
        "mip_feasibility_tolerance": trust.ROW_TOLERANCE,
        "mip_max_nodes": min(most_nodes, 2**31 - 1),
    }
    for option, value in options.items():
        highs.setOptionValue(option, value)
    highs.passModel(
        *matrix.shape[::-1], matrix.nnz, highspy.MatrixFormat.kRowwise, highspy.ObjSense.kMinimize, 0.0,
        program.cost * scale, program.low, program.high, program.row_low, program.row_high,
        matrix.indptr, matrix.indices, matrix.data, program.whole.astype(np.int32),
    )  # fmt: skip
    if start:
        solution = highspy.HighsSolution()
        solution.col_value = program.values(as_x(problem, start))
        highs.setSolution(solution)
    return highs


def _solve(
    problem: LocationsProblem,
    highs: highspy.Highs,
    scale: float,
    doubt: float,
    nodes: int,
    send: Send,
) -> Layout | None:
    """Returns the layout that HiGHS takes for the best, if it got that far. `nodes` were searched before."""
    sent = None

    def progress(state: Any) -> None:
        nonlocal sent
        news = (
            state.mip_dual_bound / scale * (1 - trust.TOLERANCE) - doubt,
            nodes + state.mip_node_count,
        )
        if news != sent:
            send(News.BOUND, sent := news)

    highs.cbMipImprovingSolution += lambda event: send(
        News.LAYOUT, from_x(problem, event.data_out.mip_solution)
    )
    highs.cbMipInterrupt += lambda event: progress(event.data_out)
    highs.run()
    status, solution = highs.getModelStatus(), highs.getSolution()
    layout = from_x(problem, solution.col_value) if solution.value_valid else None
    if layout:
        send(News.LAYOUT, layout)
    if status == highspy.HighsModelStatus.kInfeasible:
        from qapcore.spaces.locations.milp.any_layout import any_layout

        # Rows that hold costs can mislead, so the verdict is that of the program without them.
        if isinstance(found := any_layout(problem, math.inf), tuple):
            send(News.LAYOUT, found)
        elif found is False:
            send(News.INFEASIBLE, None)
    elif status in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kSolutionLimit):
        progress(highs.getInfo())
    return layout if status == highspy.HighsModelStatus.kOptimal else None


def main() -> None:
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    problem, form, start, seed, most_nodes = pickle.load(sys.stdin.buffer)
    when_parent_ends(lambda: os._exit(0))

    def send(kind: News, value: Any) -> None:
        pickle.dump((kind, value), channel)
        channel.flush()

    nodes, doubt = 0, math.inf
    while True:
        # No term of a better layout costs more than the whole of a known one.
        program = LINEARISATIONS[form](problem, 2 * problem.cost(start) if start else math.inf)
        before, doubt = doubt, trust.doubt(program)
        if 2 * doubt >= before:
            return send(News.UNSURE, None)
        scale = trust.LARGEST_COST / (program.cost.max() or 1.0)
        highs = _loaded(problem, program, scale, start, seed, (most_nodes or 2**31) - nodes)
        start = _solve(problem, highs, scale, doubt, nodes, send)
        if start is None or problem.violations(start):
            return
        cost, claimed = problem.cost(start), highs.getInfo().objective_function_value / scale
        # A variable that is almost whole can take part of a large term off HiGHS's figure.
        if trust.resolves(problem, max(doubt, abs(cost - claimed)), cost):
            return send(News.OPTIMAL, cost)
        nodes += highs.getInfo().mip_node_count


if __name__ == "__main__":
    main()

"""HiGHS in a process of its own, since it cannot be interrupted inside presolve or a large linear program.

Reads one pickled job from standard input, and writes pickled (kind, value) messages. Ends when its input closes.
"""

import os
import pickle
import sys
import threading
from typing import Any

import highspy
import numpy as np

from qapcore.models.assigned.milp.model import LINEARISATIONS, as_x, from_x
from qapcore.models.assigned.milp.news import News


def _end_with_parent() -> None:
    while os.read(0, 1):
        pass
    os._exit(0)


def main() -> None:
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    problem, form, start, seed, most_nodes = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_end_with_parent, daemon=True).start()

    def send(kind: News, value: Any) -> None:
        pickle.dump((kind, value), channel)
        channel.flush()

    program = LINEARISATIONS[form](problem)
    matrix = program.matrix()
    scale = 1e4 / (program.cost.max() or 1.0)
    highs = highspy.Highs()
    options = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0, "random_seed": seed % 2**31}
    options |= {"mip_feasibility_tolerance": 1e-8, "mip_max_nodes": min(most_nodes or 2**31, 2**31 - 1)}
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
    sent = None

    def progress(event: Any) -> None:
        nonlocal sent
        state = (event.data_out.mip_dual_bound / scale, event.data_out.mip_node_count)
        if state != sent:
            send(News.BOUND, sent := state)

    highs.cbMipImprovingSolution += lambda event: send(News.LAYOUT, from_x(problem, event.data_out.mip_solution))
    highs.cbMipInterrupt += progress
    highs.run()
    status, info = highs.getModelStatus(), highs.getInfo()
    if highs.getSolution().value_valid:
        send(News.LAYOUT, from_x(problem, highs.getSolution().col_value))
    if status == highspy.HighsModelStatus.kInfeasible:
        send(News.INFEASIBLE, None)
    else:
        send(News.BOUND, (info.mip_dual_bound / scale, info.mip_node_count))
    if status == highspy.HighsModelStatus.kOptimal:
        send(News.OPTIMAL, info.objective_function_value / scale)


if __name__ == "__main__":
    main()

"""HiGHS in a process of its own, since presolve and large linear programs cannot be interrupted.

The process reads one pickled WorkerJob from standard input, and writes pickled WorkerMessages to
standard output. It ends when its input closes.
"""

import math
import os
import pickle
import sys
from collections.abc import Callable
from typing import Any

import highspy
import numpy as np

from qapcore.base import Array
from qapcore.search import Layout
from qapcore.search.processes import when_parent_ends
from qapcore.spaces.locations.milp import tolerances
from qapcore.spaces.locations.milp.formulation import assignment_matrix, layout_from_solution
from qapcore.spaces.locations.milp.linearisations import LINEARISATIONS
from qapcore.spaces.locations.milp.messages import (
    BoundReport,
    WorkerEvent,
    WorkerJob,
    WorkerMessage,
)
from qapcore.spaces.locations.milp.program import MixedIntegerProgram
from qapcore.spaces.locations.model import LocationsProblem

Send = Callable[[WorkerEvent, Any], None]
# HiGHS's integer options must be below this.
INTEGER_LIMIT = 2**31


def main() -> None:
    """Read the job from the parent process, and solve it."""
    # Messages get standard output to themselves. Anything that is printed goes to standard error.
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    job = pickle.load(sys.stdin.buffer)
    when_parent_ends(lambda: os._exit(0))

    def send(event: WorkerEvent, value: Any) -> None:
        pickle.dump(WorkerMessage(event, value), channel)
        channel.flush()

    _solve_job(job, send)


def _solve_job(job: WorkerJob, send: Send) -> None:
    """Solve the job's program, and again with lower caps on its costs until the proof is sound.

    A better layout allows a lower cap, which shrinks HiGHS's error. The worker gives up once that
    error no longer halves.
    """
    problem, best = job.problem, job.start
    node_limit = job.node_limit or INTEGER_LIMIT
    nodes = 0
    previous_error = math.inf
    while True:
        # No term of a better layout costs more than the whole of a known one.
        cap = 2 * problem.cost(best) if best else math.inf
        program = LINEARISATIONS[job.form](problem, cap)
        error = tolerances.cost_error(program)
        if 2 * error >= previous_error:
            send(WorkerEvent.UNSURE, None)
            return
        scale = tolerances.LARGEST_SCALED_COST / (program.cost.max() or 1.0)
        highs = _new_highs(job.seed, node_limit - nodes)
        _load_program(highs, program, scale)
        if best:
            _set_start(highs, program.values_for(assignment_matrix(problem, best)))
        best = _run_highs(problem, highs, scale, error, nodes, send)
        if best is None or problem.violations(best):
            return
        cost = problem.cost(best)
        # A variable that is almost whole can take part of a large term off HiGHS's figure.
        claimed_cost = highs.getInfo().objective_function_value / scale
        if tolerances.is_proof(problem, max(error, abs(cost - claimed_cost)), cost):
            send(WorkerEvent.OPTIMAL, cost)
            return
        nodes += highs.getInfo().mip_node_count
        previous_error = error


def _new_highs(seed: int, node_limit: int) -> highspy.Highs:
    """Return a silent solver on one thread, which accepts no gap to the optimum."""
    options = {
        "output_flag": False,
        "threads": 1,
        "mip_rel_gap": 0.0,
        "mip_abs_gap": 0.0,
        "random_seed": seed % INTEGER_LIMIT,
        "mip_feasibility_tolerance": tolerances.ROW_TOLERANCE,
        "mip_max_nodes": min(node_limit, INTEGER_LIMIT - 1),
    }
    highs = highspy.Highs()
    for option, value in options.items():
        highs.setOptionValue(option, value)
    return highs


def _load_program(highs: highspy.Highs, program: MixedIntegerProgram, scale: float) -> None:
    """Give HiGHS a program, with its costs multiplied by `scale`."""
    matrix = program.matrix()
    row_count, variable_count = matrix.shape
    constant_cost = 0.0
    highs.passModel(
        variable_count,
        row_count,
        matrix.nnz,
        highspy.MatrixFormat.kRowwise,
        highspy.ObjSense.kMinimize,
        constant_cost,
        program.cost * scale,
        program.low,
        program.high,
        program.row_low,
        program.row_high,
        matrix.indptr,
        matrix.indices,
        matrix.data,
        program.is_integer.astype(np.int32),
    )


def _set_start(highs: highspy.Highs, values: Array) -> None:
    """Give HiGHS a feasible value for each variable to start from."""
    solution = highspy.HighsSolution()
    solution.col_value = values
    highs.setSolution(solution)


def _run_highs(
    problem: LocationsProblem,
    highs: highspy.Highs,
    scale: float,
    error: float,
    earlier_nodes: int,
    send: Send,
) -> Layout | None:
    """Run HiGHS and send its layouts and bounds. Return the layout if it ends with an optimum.

    HiGHS's costs are `scale` times the problem's. Its bounds are lowered by `error`, and its count
    of nodes is added to the `earlier_nodes` of previous programs.
    """
    last_report = None

    def send_bound(state: Any) -> None:
        nonlocal last_report
        bound = state.mip_dual_bound / scale * (1 - tolerances.RELATIVE_TOLERANCE) - error
        report = BoundReport(bound, earlier_nodes + state.mip_node_count)
        if report != last_report:
            last_report = report
            send(WorkerEvent.BOUND, report)

    def send_layout(event: Any) -> None:
        send(WorkerEvent.LAYOUT, layout_from_solution(problem, event.data_out.mip_solution))

    highs.cbMipImprovingSolution += send_layout
    highs.cbMipInterrupt += lambda event: send_bound(event.data_out)
    highs.run()

    status = highs.getModelStatus()
    solution = highs.getSolution()
    layout = layout_from_solution(problem, solution.col_value) if solution.value_valid else None
    if layout:
        send(WorkerEvent.LAYOUT, layout)
    if status == highspy.HighsModelStatus.kInfeasible:
        _recheck_infeasibility(problem, send)
    elif status in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kSolutionLimit):
        send_bound(highs.getInfo())
    return layout if status == highspy.HighsModelStatus.kOptimal else None


def _recheck_infeasibility(problem: LocationsProblem, send: Send) -> None:
    """Send the verdict of the program without costs, since rows that hold costs can mislead."""
    from qapcore.spaces.locations.milp.any_layout import any_layout

    answer = any_layout(problem, math.inf)
    if answer.layout is not None:
        send(WorkerEvent.LAYOUT, answer.layout)
    elif answer.is_proven_infeasible:
        send(WorkerEvent.INFEASIBLE, None)


if __name__ == "__main__":
    main()

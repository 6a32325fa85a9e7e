"""The optimality gap: how close to the best possible a layout is."""

import math
from collections.abc import Sequence
from functools import partial

from qapcore.analysis import Case, wording
from qapcore.analysis.by_hand import BY_HAND
from qapcore.charts.convergence import bound_gap_figure
from qapcore.problem import Result
from qapcore.search import TracePoint
from qapcore.views.panels import Panel, Picture


def can_tighten(result: Result) -> bool:
    """Say whether the result is unproven, and its solver can try for a better lower bound."""
    return not result.proven_optimal and result.problem.space.solver().can_tighten(result.problem)


def can_search_again(result: Result) -> bool:
    """Say whether the result came from a search, not from the user's hand, and is unproven."""
    return not result.proven_optimal and result.method != BY_HAND


def bound_panel(case: Case, trace: Sequence[TracePoint]) -> Panel:
    """Return a chart of a running search's lower bound as it rises towards the best cost.

    At least one point of the `trace` must have a cost. The bound is never shown below the one that
    the case's result already has.
    """
    settings = case.project.settings
    known_bound = case.result.lower_bound if case.result else -math.inf
    points = [
        point._replace(bound=max(point.bound, known_bound))
        for point in trace
        if point.cost is not None
    ]
    cost = points[-1].cost
    assert cost is not None
    factor, unit = wording.scaled_unit(settings, case.problem, cost)
    axis_title = f"{wording.measure(settings, case.problem)} ({unit})"
    picture = Picture(
        "The bound, rising towards the best layout's cost",
        partial(bound_gap_figure, points, factor, axis_title),
    )
    gap = wording.room_to_improve(case.problem, cost, points[-1].bound)
    return Panel("", [picture], lead=f"So far: {gap}. Stop keeps what is reached.")

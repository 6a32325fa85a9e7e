"""How close to the best a layout is."""

from collections.abc import Sequence
from functools import partial

from qapcore.analysis import Case, wording
from qapcore.analysis.by_hand import BY_HAND
from qapcore.charts.convergence import bound_gap_figure
from qapcore.problem import Result
from qapcore.search import TracePoint
from qapcore.views.panels import Panel, Picture


def can_tighten(result: Result) -> bool:
    return not result.proven_optimal and result.problem.space.solver().can_tighten(result.problem)


def can_search_again(result: Result) -> bool:
    return not result.proven_optimal and result.method != BY_HAND


def bound_panel(own: Case, trace: Sequence[TracePoint]) -> Panel:
    """Of a search that has a layout."""
    known, settings = own.result.lower_bound if own.result else -float("inf"), own.project.settings
    points = [
        point._replace(bound=max(point.bound, known)) for point in trace if point.cost is not None
    ]
    cost, bound = points[-1].cost or 0.0, points[-1].bound
    factor, unit = wording.scaled_unit(settings, own.problem, cost)
    draw = partial(
        bound_gap_figure, points, factor, f"{wording.measure(settings, own.problem)} ({unit})"
    )
    lead = (
        f"So far: {wording.room_to_improve(own.problem, cost, bound)}. Stop keeps what is reached."
    )
    return Panel("", [Picture("The bound, rising towards the best layout's cost", draw)], lead=lead)

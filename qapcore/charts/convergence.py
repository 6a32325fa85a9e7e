"""Figures of the progress of searches: their cost over time, and how soon they reached a target."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from qapcore.analysis import UNMOVED, ProgressAxis, RunRecord, by_method
from qapcore.base import SLACK, Array
from qapcore.charts.look import (
    AFTER,
    GREY,
    LINE_COLOURS,
    SOLID_MARKER,
    Trace,
    axis,
    figure,
    scatter,
    translucent,
)
from qapcore.search import TracePoint
from qapcore.spaces.solving import all_methods

AXIS_TITLES = {ProgressAxis.TIME: "Search time (s)", ProgressAxis.ITERATION: "Iterations"}
SAMPLES_PER_CURVE = 240
# A logarithmic axis cannot show 0, so a shorter time is drawn as this one.
SHORTEST_SECONDS = 1e-5


def _method_colour(method: str) -> str:
    """Return a method's colour, which is the same in every figure. Unknown methods share one."""
    position = [*all_methods(), method].index(method)
    return LINE_COLOURS[position % len(LINE_COLOURS)]


def _step_line(colour: str, **properties: Any) -> dict[str, Any]:
    """Return the style of a line that holds each value until the next."""
    return {"color": colour, "shape": "hv", **properties}


def _log_axis(title: str, first: float, last: float) -> dict[str, Any]:
    """Return a logarithmic axis from `first` to just beyond `last`."""
    # Plotly's "D2" has ticks at 1, 2 and 5 times each power of ten, and 1 at the powers alone.
    ticks = "D2" if last < 100 * first else 1
    exponents = [math.log10(first), math.log10(last) + 0.03]
    return axis(title, type="log", dtick=ticks, minorloglabels="complete", range=exponents)


def _progress_range(records: Sequence[RunRecord], by: ProgressAxis) -> tuple[float, float]:
    """Return the first and last time or iteration to show, which are both above 0 and differ."""
    with_cost = [
        getattr(point, by) for run in records for point in run.trace if point.cost is not None
    ]
    if by == ProgressAxis.TIME:
        last = max([*with_cost, 0.002])
        earliest = last / 1e5
    else:
        last = max([*with_cost, 2])
        earliest = 1
    first = min((moment for moment in with_cost if moment > 0), default=last / 2)
    return min(max(first, earliest), last / 2), last


def _method_traces(
    method: str, runs: Sequence[RunRecord], moments: Array, by: ProgressAxis, factor: float
) -> list[Trace]:
    """Return one method's band from best to worst run, its median cost, and any median bound.

    The curves are sampled at `moments`, and stop where the longest run did.
    """
    longest = max(getattr(run.trace[-1], by) for run in runs)
    moments = moments[: np.searchsorted(moments, longest) + 1]
    costs = factor * np.array([run.values_at(moments, by) for run in runs])
    colour = _method_colour(method)
    curve: Trace = {
        "type": "scatter",
        "x": moments,
        "mode": "lines",
        "legendgroup": method,
        "name": method,
    }

    traces = []
    if len(runs) > 1:
        edge = curve | {
            "line": {"width": 0, "shape": "hv"},
            "showlegend": False,
            "hoverinfo": "skip",
        }
        fill = {"fill": "tonexty", "fillcolor": translucent(colour, 0.18)}
        traces.append(edge | {"y": costs.min(axis=0)})
        traces.append(edge | fill | {"y": costs.max(axis=0)})

    dot_at_the_end = {"size": [0] * (len(moments) - 1) + [9], **SOLID_MARKER}
    median = {
        "mode": "lines+markers",
        "marker": dot_at_the_end,
        "y": np.median(costs, axis=0),
        "line": _step_line(colour),
    }
    traces.append(curve | median)

    if any(known.proves for known in all_methods().values() if known.name == method):
        bound = {
            "y": factor * np.median([run.values_at(moments, by, "bound") for run in runs], axis=0),
            "name": f"{method}: no layout is below",
            "line": _step_line(colour, dash="dot"),
        }
        traces.append(curve | bound)
    return traces


def convergence(
    records: Sequence[RunRecord], by: ProgressAxis, current: float | None, factor: float, title: str
) -> go.Figure:
    """Plot each method's median cost over its runs, against time or iterations.

    A band spans the best and the worst run, and a method that proves also shows its lower bound.
    `current` is the cost before any move, if that is known. Costs are multiplied by `factor`, to be
    in the unit of the cost axis, whose `title` is given.
    """
    first, last = _progress_range(records, by)
    moments = np.geomspace(first, last * (1 + SLACK), SAMPLES_PER_CURVE)
    traces = []
    for method, runs in by_method(records).items():
        traces += _method_traces(method, runs, moments, by, factor)
    if current is not None:
        dashed = {"color": GREY, "dash": "dash"}
        traces.append(
            scatter("lines", moments[[0, -1]], [current * factor] * 2, name=UNMOVED, line=dashed)
        )
    x_axis = _log_axis(AXIS_TITLES[by], moments[0], last)
    return figure(traces, height=340, xaxis=x_axis, yaxis=axis(title), showlegend=True)


def time_to_target(records: Sequence[RunRecord], target: float) -> go.Figure:
    """Plot the share of each method's runs that had reached the `target` cost by each moment.

    This is the time-to-target plot of Aiex, Resende and Ribeiro (2007).
    """
    traces = []
    all_times: list[float] = []
    for method, runs in by_method(records).items():
        reached = (run.seconds_to_reach(target) for run in runs)
        times = sorted(max(seconds, SHORTEST_SECONDS) for seconds in reached if seconds is not None)
        all_times += times
        line = _step_line(_method_colour(method))
        if times:
            percentages = [100 * count / len(runs) for count in range(1, len(times) + 1)]
            trace = scatter("lines+markers", times, percentages, name=method, line=line)
        else:
            # One empty point keeps the method in the legend.
            trace = scatter("lines+markers", [None], [None], name=f"{method} (never)", line=line)
        traces.append(trace)
    first = min(all_times, default=0.01) / 1.5
    last = max(all_times, default=1) * 1.5
    return figure(
        traces,
        height=320,
        xaxis=_log_axis(AXIS_TITLES[ProgressAxis.TIME], first, last),
        yaxis=axis("Runs at the target (%)", range=[0, 105]),
        showlegend=True,
    )


def bound_gap_figure(points: Sequence[TracePoint], factor: float, title: str) -> go.Figure:
    """Plot one search's best cost and lower bound over time, with the gap between them shaded.

    Costs are multiplied by `factor`, to be in the unit of the cost axis, whose `title` is given.
    """
    seconds = [point.seconds for point in points]
    costs = [factor * (0 if point.cost is None else point.cost) for point in points]
    bounds = [factor * point.bound for point in points]
    best = scatter("lines", seconds, costs, name="The best layout found", line=_step_line(AFTER))
    bound = scatter(
        "lines",
        seconds,
        bounds,
        name="No layout is below",
        line=_step_line(LINE_COLOURS[2]),
        fill="tonexty",
        fillcolor=translucent(GREY, 0.15),
    )
    x_axis = axis("Time (s)", rangemode="tozero")
    return figure([best, bound], height=240, xaxis=x_axis, yaxis=axis(title), showlegend=True)

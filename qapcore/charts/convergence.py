"""How searches got on: their cost over time, and how soon they reached a target."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from qapcore.analysis import UNMOVED, Progress, Record, by_method
from qapcore.base import SLACK
from qapcore.charts.look import AFTER, GREY, LINES, SOLID, axis, figure, scatter, translucent
from qapcore.search import Point
from qapcore.spaces import all_methods

TITLES = {Progress.TIME: "Search time (s)", Progress.ITERATION: "Iterations"}


def _colour(method: str) -> str:
    return LINES[[*all_methods(), method].index(method) % len(LINES)]


def _log_axis(title: str, first: float, last: float) -> dict[str, Any]:
    ticks = "D2" if last < 100 * first else 1
    span = [math.log10(first), math.log10(last) + 0.03]
    return axis(title, type="log", dtick=ticks, minorloglabels="complete", range=span)


def convergence(
    records: Sequence[Record], by: Progress, current: float | None, factor: float, title: str
) -> go.Figure:
    """Each method's median over seeds, with a band from best to worst, and the bound of those that prove."""
    known = [getattr(point, by) for one in records for point in one.trace if point.cost is not None]
    last = max([*known, 0.002 if by == Progress.TIME else 2])
    first = min((moment for moment in known if moment > 0), default=last / 2)
    first = max(first, last / 1e5 if by == Progress.TIME else 1)
    moments = np.geomspace(min(first, last / 2), last * (1 + SLACK), 240)
    traces: list[dict[str, Any]] = []
    for method, runs in by_method(records).items():
        # Each curve stops where its longest run did.
        own = moments[
            : np.searchsorted(moments, max(getattr(run.trace[-1], by) for run in runs)) + 1
        ]
        costs, colour = factor * np.array([run.course(own, by) for run in runs]), _colour(method)
        line = {"type": "scatter", "x": own, "mode": "lines", "legendgroup": method, "name": method}
        if len(runs) > 1:
            band = line | {
                "line": {"width": 0, "shape": "hv"},
                "showlegend": False,
                "hoverinfo": "skip",
            }
            fill = {"fill": "tonexty", "fillcolor": translucent(colour, 0.18)}
            traces += [band | {"y": costs.min(axis=0)}, band | fill | {"y": costs.max(axis=0)}]
        end = {"mode": "lines+markers", "marker": {"size": [0] * (len(own) - 1) + [9], **SOLID}}
        traces.append(
            line | end | {"y": np.median(costs, axis=0), "line": {"color": colour, "shape": "hv"}}
        )
        if any(known.proves for known in all_methods().values() if known.name == method):
            bound = factor * np.median([run.course(own, by, "bound") for run in runs], axis=0)
            dotted = {"color": colour, "shape": "hv", "dash": "dot"}
            traces.append(
                line | {"y": bound, "name": f"{method}: no layout is below", "line": dotted}
            )
    if current is not None:
        dashed = {"color": GREY, "dash": "dash"}
        traces.append(
            scatter("lines", moments[[0, -1]], [current * factor] * 2, name=UNMOVED, line=dashed)
        )
    return figure(
        traces,
        340,
        xaxis=_log_axis(TITLES[by], moments[0], last),
        yaxis=axis(title),
        showlegend=True,
    )


def time_to_target(records: Sequence[Record], target: float) -> go.Figure:
    """The share of each method's runs that had reached the target by each moment (Aiex, Resende and Ribeiro, 2007)."""
    traces: list[dict[str, Any]] = []
    every: list[float] = []
    for method, runs in by_method(records).items():
        times = sorted(
            max(seconds, 1e-5) for run in runs if (seconds := run.reached(target)) is not None
        )
        every += times
        shares = [100 * (count + 1) / len(runs) for count in range(len(times))]
        line = {"color": _colour(method), "shape": "hv"}
        name = method if times else f"{method} (never)"
        traces.append(
            scatter("lines+markers", times or [None], shares or [None], name=name, line=line)
        )
    across = _log_axis(
        TITLES[Progress.TIME], min(every, default=0.01) / 1.5, max(every, default=1) * 1.5
    )
    return figure(
        traces,
        320,
        xaxis=across,
        yaxis=axis("Runs at the target (%)", range=[0, 105]),
        showlegend=True,
    )


def closing_in(points: Sequence[Point], factor: float, title: str) -> go.Figure:
    """The best cost and the bound over time, with what is still open between them."""
    seconds = [point.seconds for point in points]
    costs, bounds = (
        [factor * (point.cost or 0) for point in points],
        [factor * point.bound for point in points],
    )
    between = {"fill": "tonexty", "fillcolor": translucent(GREY, 0.15)}
    traces = [
        scatter(
            "lines",
            seconds,
            costs,
            name="The best layout found",
            line={"color": AFTER, "shape": "hv"},
        ),
        scatter(
            "lines",
            seconds,
            bounds,
            name="No layout is below",
            line={"color": LINES[2], "shape": "hv"},
            **between,
        ),
    ]
    return figure(
        traces, 240, xaxis=axis("Time (s)", rangemode="tozero"), yaxis=axis(title), showlegend=True
    )

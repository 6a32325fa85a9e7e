"""Figures of the trips between stations: as a heat map, and against their distance."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from qapcore.analysis import NEW, UNMOVED
from qapcore.base import Array, units
from qapcore.charts.look import (
    AFTER,
    BEFORE,
    GREY,
    Trace,
    axis,
    figure,
    hover_texts,
    named_axis,
    plotly_escaped,
    scatter,
    translucent,
)
from qapcore.charts.text_fitting import shortened, widest_line
from qapcore.problem import Problem
from qapcore.project import Settings
from qapcore.search import Layout

# The most stations that a heat map shows: at all, in large type, and with numbers in its cells.
MOST_STATIONS = 64
MOST_STATIONS_IN_LARGE_TYPE = 36
MOST_STATIONS_WITH_NUMBERS = 24
# From so many trips on, the number does not fit a cell.
TOO_LONG_FOR_A_CELL = 10_000
# The most pairs of stations that are plotted against their distance, for each layout.
MOST_PAIRS = 400


def _pair_title(start: str, end: str) -> str:
    """Return the escaped first line of a hover label for the trips from one station to another."""
    return f"{plotly_escaped(start)} → {plotly_escaped(end)}"


def _cell_text(trips: float) -> str:
    """Return the number in a cell of the heat map, with at most one decimal. Zero is left empty."""
    if not trips:
        return ""
    return units.number(round(trips, 1) if trips < units.WHOLE_FROM else round(trips))


def _heat_map_trace(names: Sequence[str], flows: Array, settings: Settings) -> Trace:
    """Return the heat map's cells, with their numbers written in if they are few and short."""
    unit = plotly_escaped(f"trips {settings.per_period}")
    hover = np.full(flows.shape, "", dtype=object)
    for start, end in np.argwhere(flows).tolist():
        trips = units.number(flows[start, end])
        hover[start, end] = f"{_pair_title(names[start], names[end])}<br>{trips} {unit}"
    trace = {
        "type": "heatmap",
        "z": np.where(flows > 0, flows, np.nan),
        "hoverongaps": False,
        **hover_texts(hover.tolist()),
        "zmin": 0,
        "colorscale": ["#D6E8F7", "#5BA3D9", "#0F4C81"],
        "colorbar": {"title": {"text": unit, "side": "right"}, "thickness": 12},
    }
    if len(names) <= MOST_STATIONS_WITH_NUMBERS and flows.max(initial=0) < TOO_LONG_FOR_A_CELL:
        trace |= {
            "xgap": 1,
            "ygap": 1,
            "text": [list(map(_cell_text, row)) for row in flows.tolist()],
            "texttemplate": "%{text}",
            "textfont": {"size": 10},
        }
    return trace


def flow_heat_map(names: Sequence[str], flows: Array, settings: Settings) -> go.Figure:
    """Draw the trips per period, from rows to columns, among the MOST_STATIONS busiest stations."""
    trips_in_and_out = flows.sum(axis=0) + flows.sum(axis=1)
    busiest = np.sort(np.argsort(-trips_in_and_out, kind="stable")[:MOST_STATIONS])
    names = [names[station] for station in busiest]
    flows = flows[np.ix_(busiest, busiest)]

    font_size = 11 if len(names) <= MOST_STATIONS_IN_LARGE_TYPE else 8
    # Plotly would draw all the names several times over to find the margins itself.
    margin = round(widest_line(map(shortened, names), font_size)) + 14
    ticks = {"tickfont": {"size": font_size}, "automargin": False}
    return figure(
        [_heat_map_trace(names, flows, settings)],
        height=min(820, 160 + 19 * max(len(names), 10)),
        xaxis=named_axis("", names, side="top", tickangle=-90, **ticks),
        yaxis=named_axis("", names, autorange="reversed", **ticks),
        margin={"l": margin, "t": margin, "r": 70, "b": 10},
        plot_bgcolor=translucent(GREY, 0.08),
    )


def _busiest_pairs_trace(problem: Problem, layout: Layout, factor: float, unit: str) -> Trace:
    """Return a point for each of the busiest pairs: its distance times `factor`, and its trips."""
    flow = problem.trips(layout) * (1 - np.eye(len(layout)))
    starts, ends = np.nonzero(flow)
    busiest = np.argsort(-flow[starts, ends], kind="stable")[:MOST_PAIRS]
    starts, ends = starts[busiest], ends[busiest]
    lengths = problem.plan(layout).distance[starts, ends] * factor
    trips = flow[starts, ends]
    hover = []
    for start, end, count, length in zip(starts, ends, trips, lengths, strict=True):
        title = _pair_title(problem.stations[start], problem.stations[end])
        figures = f"{units.rounded(count)} trips of {units.rounded(length)} {unit}"
        hover.append(f"{title}<br>{plotly_escaped(figures)}")
    return scatter("markers", lengths, trips, **hover_texts(hover))


def distance_intensity(settings: Settings, problem: Problem, layout: Layout) -> go.Figure:
    """Plot the busiest pairs' trips against their distance, before any move and in the layout.

    Whatever lies far to the upper right costs most.
    """
    longest = float(problem.plan(layout).distance.max())
    factor, unit = units.readable_unit(longest, settings.distance_unit)
    traces = []
    for name, places, colour, symbol in (
        (UNMOVED, problem.current, BEFORE, "diamond"),
        (NEW, layout, AFTER, "circle"),
    ):
        if places:
            points = _busiest_pairs_trace(problem, places, factor, unit)
            marker = {"color": colour, "symbol": symbol, "size": 9, "opacity": 0.7}
            traces.append(points | {"name": name, "marker": marker})
    return figure(
        traces,
        height=380,
        xaxis=axis(f"Distance of one trip ({unit})", rangemode="tozero"),
        yaxis=axis(f"Trips {settings.per_period}", rangemode="tozero"),
        showlegend=True,
    )

"""Trips between stations: as a heat map, and against their distance."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from qapcore.analysis import NEW, UNMOVED
from qapcore.base import Array, units
from qapcore.charts import look
from qapcore.charts.lettering import width_of
from qapcore.charts.look import (
    axis,
    figure,
    hovering,
    literal,
    named_axis,
    scatter,
    shortened,
    translucent,
)
from qapcore.problem import Problem
from qapcore.project import Settings
from qapcore.search import Layout

TOO_LONG_FOR_A_CELL, MOST_IN_LARGE_TYPE = 10_000, 36
MOST_STATIONS, MOST_NUMBERED, MOST_PAIRS = 64, 24, 400


def flow_heat_map(names: Sequence[str], flows: Array, settings: Settings) -> go.Figure:
    """Of the MOST_STATIONS busiest stations."""
    kept = np.sort(
        np.argsort(-(flows.sum(axis=0) + flows.sum(axis=1)), kind="stable")[:MOST_STATIONS]
    )
    names, flows = [names[at] for at in kept], flows[np.ix_(kept, kept)]
    unit = literal(f"trips {settings.per_period}")
    hover = np.full(flows.shape, "", dtype=object)
    for i, j in np.argwhere(flows).tolist():
        hover[i, j] = (
            f"{literal(names[i])} → {literal(names[j])}<br>{units.number(flows[i, j])} {unit}"
        )
    with_gaps = np.where(flows > 0, flows, np.nan)
    trace = {"type": "heatmap", "z": with_gaps, "hoverongaps": False, **hovering(hover.tolist())}
    bar = {"title": {"text": unit, "side": "right"}, "thickness": 12}
    trace |= {"zmin": 0, "colorscale": ["#D6E8F7", "#5BA3D9", "#0F4C81"], "colorbar": bar}
    if len(names) <= MOST_NUMBERED and flows.max(initial=0) < TOO_LONG_FOR_A_CELL:
        numbers = [
            [
                units.number(round(trips, 1) if trips < units.WHOLE_FROM else round(trips))
                if trips
                else ""
                for trips in row
            ]
            for row in flows.tolist()
        ]
        trace |= {
            "xgap": 1,
            "ygap": 1,
            "text": numbers,
            "texttemplate": "%{text}",
            "textfont": {"size": 10},
        }
    font = 11 if len(names) <= MOST_IN_LARGE_TYPE else 8
    # Margins are worked out here, since Plotly would draw all the names several times over to find them.
    room = round(font * max(width_of(shortened(name)) for name in names)) + 14
    small = {"tickfont": {"size": font}, "automargin": False}
    across = named_axis("", names, side="top", tickangle=-90, **small)
    down = named_axis("", names, autorange="reversed", **small)
    frame = {
        "margin": {"l": room, "t": room, "r": 70, "b": 10},
        "plot_bgcolor": translucent(look.GREY, 0.08),
    }
    return figure(
        [trace], min(820, 160 + 19 * max(len(names), 10)), xaxis=across, yaxis=down, **frame
    )


def distance_intensity(settings: Settings, problem: Problem, layout: Layout) -> go.Figure:
    """The busiest pairs, before and after. Whatever lies far to the upper right costs most."""
    factor, unit = units.readable_unit(
        float(problem.plan(layout).distance.max()), settings.distance_unit
    )
    traces = []
    looks = (
        (UNMOVED, problem.current, look.BEFORE, "diamond"),
        (NEW, layout, look.AFTER, "circle"),
    )
    for name, places, colour, symbol in looks:
        if places:
            flow = problem.trips(places) * (1 - np.eye(len(places)))
            starts, ends = np.nonzero(flow)
            busiest = np.argsort(-flow[starts, ends], kind="stable")[:MOST_PAIRS]
            starts, ends = starts[busiest], ends[busiest]
            lengths, trips = (
                problem.plan(places).distance[starts, ends] * factor,
                flow[starts, ends],
            )
            hover = [
                f"{literal(problem.stations[i])} → {literal(problem.stations[j])}<br>"
                + literal(f"{units.rounded(count)} trips of {units.rounded(length)} {unit}")
                for i, j, count, length in zip(starts, ends, trips, lengths, strict=True)
            ]
            marker = {"color": colour, "symbol": symbol, "size": 9, "opacity": 0.7}
            traces.append(
                scatter("markers", lengths, trips, name=name, marker=marker, **hovering(hover))
            )
    across = axis(f"Distance of one trip ({unit})", rangemode="tozero")
    up = axis(f"Trips {settings.per_period}", rangemode="tozero")
    return figure(traces, 380, xaxis=across, yaxis=up, showlegend=True)

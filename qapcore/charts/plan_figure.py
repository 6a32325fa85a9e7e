"""A drawing as a Plotly figure. Shapes of one style share a trace, which keeps a large plan quick."""

import base64
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from qapcore.charts.drawing import Box, Drawing, Label, Point, Spot, Stroke
from qapcore.charts.look import HEAT, PLAN_FONT, figure, literal, translucent

Trace = dict[str, Any]


def _joined(shapes: Iterable[Sequence[Point]]) -> Trace:
    points = [point for shape in shapes for point in (*shape, (None, None))]
    x, y = (np.array(values, dtype=np.float32) for values in zip(*points, strict=True))
    return {"type": "scatter", "x": x, "y": y, "mode": "lines", "hoverinfo": "skip"}


def box_traces(boxes: Iterable[Box]) -> list[Trace]:
    styles: dict[tuple[Any, ...], list[list[Point]]] = {}
    for (x, y, width, height), *style in boxes:
        corners = [(x, y), (x + width, y), (x + width, y + height), (x, y + height), (x, y)]
        styles.setdefault(tuple(style), []).append(corners)
    return [
        _joined(shapes)
        | ({"line": {"color": outline, "width": weight, "simplify": False}} if outline else {"mode": "none"})
        | ({"fill": "toself", "fillcolor": translucent(fill, opacity)} if fill else {})
        for (fill, opacity, outline, weight), shapes in styles.items()
    ]


def _stroke_traces(strokes: Iterable[Stroke]) -> list[Trace]:
    styles: dict[tuple[Any, ...], list[Sequence[Point]]] = {}
    for points, *style in strokes:
        styles.setdefault(tuple(style), []).append(points)
    return [
        _joined(shapes) | {"line": {"color": translucent(colour, opacity), "width": weight}}
        for (weight, colour, opacity), shapes in sorted(styles.items())
    ]


def label_traces(labels: Iterable[Label]) -> list[Trace]:
    styles: dict[tuple[str | None, bool], list[Label]] = {}
    for label in labels:
        styles.setdefault((label.colour, label.left), []).append(label)
    return [
        {
            "type": "scatter",
            "mode": "text",
            "x": [round(label.at[0], 1) for label in own],
            "y": [round(label.at[1], 1) for label in own],
            "text": ["<br>".join(map(literal, label.lines)) for label in own],
            "textposition": "middle right" if left else "middle center",
            "textfont": {"size": [label.size for label in own], "color": colour, "family": PLAN_FONT},
            "hoverinfo": "skip",
        }
        for (colour, left), own in styles.items()
    ]


def _spot_trace(spots: Sequence[Spot]) -> Trace:
    """Unseen markers, which carry the hover labels and take the clicks."""
    return {
        "type": "scatter",
        "mode": "markers",
        "x": [round(spot.rect.centre[0], 1) for spot in spots],
        "y": [round(spot.rect.centre[1], 1) for spot in spots],
        "marker": {
            "symbol": "square",
            "color": "rgba(0,0,0,0)",
            "size": [round(min(spot.rect[2:]), 1) for spot in spots],
        },
        "customdata": [[str(spot.kind), spot.number] for spot in spots],
        "hovertext": ["<br>".join(map(literal, spot.lines)) for spot in spots],
        "hoverinfo": "text",
        "hoverlabel": {"bgcolor": "#FFFFFF", "font": {"color": "#14181D"}},
    }


def _heat_traces(drawing: Drawing) -> list[Trace]:
    traces = []
    for rect, passes in drawing.heat:
        cell = rect.width / passes.shape[1]
        place = {"x0": rect.x + cell / 2, "dx": cell, "y0": rect.y + cell / 2, "dy": cell}
        colours = {"zmin": 0, "zmax": drawing.hottest, "colorscale": list(HEAT), "showscale": False}
        hover = {"hoverongaps": False, "hovertemplate": f"%{{z:,.0f}} {literal(drawing.heat_unit)}<extra></extra>"}
        values = np.where(passes > 0, passes, np.nan).astype(np.float32)
        traces.append({"type": "heatmap", "z": values, **place, **colours, **hover})
    return traces


def picture_address(picture: bytes) -> str:
    kind = "png" if picture.startswith(b"\x89PNG") else "jpeg"
    return f"data:image/{kind};base64,{base64.b64encode(picture).decode()}"


def plan_figure(drawing: Drawing, on_top: Sequence[Trace] = ()) -> go.Figure:
    traces = [*_heat_traces(drawing), *box_traces(drawing.floor), *_stroke_traces(drawing.strokes)]
    traces += box_traces(drawing.boxes) + box_traces(token.box for token in drawing.tokens) + box_traces(drawing.marks)
    traces += label_traces([*drawing.labels, *(token.label for token in drawing.tokens)])
    traces += [_spot_trace(drawing.spots)] if drawing.spots else []
    images = [
        {"source": picture_address(picture), "xref": "x", "yref": "y", "x": x, "y": y, "sizex": width, "sizey": height}
        | {"sizing": "stretch", "layer": "below", "opacity": 0.8}
        for (x, y, width, height), picture in drawing.pictures
    ]
    return figure(
        [*traces, *on_top],
        drawing.height,
        margin={"l": 0, "r": 0, "t": 0, "b": 0},
        xaxis={"visible": False, "range": [0, drawing.width], "constrain": "domain", "constraintoward": "left"},
        yaxis={"visible": False, "range": [drawing.height, 0], "scaleanchor": "x"},
        showlegend=False,
        images=images,
        hoverdistance=30,
    )

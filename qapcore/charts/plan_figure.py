"""A drawing as a Plotly figure. Shapes of one style share a trace, which keeps a large plan quick."""

import base64
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from qapcore.charts.drawing import Box, Drawing, Label, Point, Spot, Stroke
from qapcore.charts.look import CLEAR, HEAT, INK, PLAN_FONT, figure, hovering, literal, scatter, translucent

Trace = dict[str, Any]


def _joined(shapes: Iterable[Sequence[Point]]) -> Trace:
    points = [point for shape in shapes for point in (*shape, (None, None))]
    x, y = (np.array(values, dtype=np.float32) for values in zip(*points, strict=True))
    return scatter("lines", x, y, hoverinfo="skip")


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


def _rounded(points: Iterable[Point]) -> list[list[float]]:
    return [[round(value, 1) for value in along] for along in zip(*points, strict=True)]


def _texts(parts: Iterable[Label | Spot]) -> list[str]:
    return ["<br>".join(map(literal, part.lines)) for part in parts]


def label_traces(labels: Iterable[Label]) -> list[Trace]:
    styles: dict[tuple[str | None, bool], list[Label]] = {}
    for label in labels:
        styles.setdefault((label.colour, label.left), []).append(label)
    traces = []
    for (colour, left), own in styles.items():
        font = {"size": [label.size for label in own], "color": colour, "family": PLAN_FONT}
        text = {"text": _texts(own), "textposition": "middle right" if left else "middle center", "textfont": font}
        traces.append(scatter("text", *_rounded(label.at for label in own), hoverinfo="skip", **text))
    return traces


def _spot_trace(spots: Sequence[Spot]) -> Trace:
    """Unseen markers, which carry the hover labels and take the clicks."""
    sizes = [round(min(spot.rect[2:]), 1) for spot in spots]
    # Plotly outlines markers of several sizes, unless told not to.
    marker = {"symbol": "square", "color": CLEAR, "size": sizes, "line": {"width": 0}}
    trace = scatter("markers", *_rounded(spot.rect.centre for spot in spots), marker=marker, **hovering(_texts(spots)))
    clicks = [[str(spot.kind), spot.number] for spot in spots]
    return trace | {"customdata": clicks, "hoverlabel": {"bgcolor": "#FFFFFF", "font": {"color": INK}}}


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
    traces += box_traces(drawing.boxes) + box_traces(token.box for token in drawing.tokens)
    traces += _stroke_traces(drawing.lines_in_front) + box_traces(drawing.marks)
    traces += label_traces([*drawing.labels, *(token.label for token in drawing.tokens)])
    traces += [_spot_trace(drawing.spots)] if drawing.spots else []
    images = [
        {"source": picture_address(picture), "xref": "x", "yref": "y", "x": x, "y": y, "sizex": width, "sizey": height}
        | {"sizing": "stretch", "layer": "below", "opacity": 0.8}
        for (x, y, width, height), picture in drawing.pictures
    ]
    across = {"visible": False, "range": [0, drawing.width], "constrain": "domain", "constraintoward": "left"}
    down = {"visible": False, "range": [drawing.height, 0], "scaleanchor": "x"}
    bare = {"margin": dict.fromkeys("lrtb", 0), "showlegend": False, "hoverdistance": 30}
    return figure([*traces, *on_top], drawing.height, xaxis=across, yaxis=down, images=images, **bare)

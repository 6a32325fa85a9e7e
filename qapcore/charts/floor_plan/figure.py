"""A drawing as a Plotly figure, for plans that are only looked at.

The axes are in the drawing's pixels. Boxes are bars, since one trace of bars keeps their order and
draws far faster than shapes do. Labels are the texts of invisible bars, since Plotly scales no
other text. So a name fits its box on any page, and grows with a zoom.
"""

import io
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go

from qapcore.base import tidy
from qapcore.charts.floor_plan.drawing import (
    Box,
    Drawing,
    Label,
    Photo,
    Spot,
    SpotKind,
    Stroke,
    centred_rect,
)
from qapcore.charts.look import (
    CLEAR,
    GREY,
    INK,
    PLAN_FONT,
    TOOLS,
    WHITE,
    Trace,
    figure,
    hover_texts,
    plotly_escaped,
    scatter,
    translucent,
)
from qapcore.charts.text_fitting import LINE_HEIGHT, text_extent
from qapcore.geometry import Rect

# Plotly's configuration for a plan.
PLAN_TOOLS = TOOLS | {
    # The tip after a zoom would cover the Save button.
    "showTips": False,
    "toImageButtonOptions": {"filename": "plan", "scale": 2},
}
# Text that stands on the page, and on no box, has this colour. A dark page finds that text by it.
PAGE_INK = "rgb(32, 36, 42)"
# What Plotly keeps clear between a bar's edge and its text, in pixels.
_TEXT_PADDING = 3
# The height of a line of Arial, as Plotly measures it, in multiples of the font size.
_TEXT_HEIGHT = 1.12
# Text is set in this size, and shrinks to its bar. So no zoom makes it larger.
_LARGEST_TEXT = 32
# Plotly draws lines over bars, unless the bars ask for a higher layer.
_OVER_LINES = 1


def plan_figure(drawing: Drawing) -> go.Figure:
    """Draw a plan to scale with Plotly. Pointing at a station or a location shows its tooltip."""
    parts = list(drawing.parts())
    under_lines = [part for part in drawing.floor if isinstance(part, Box)]
    under_lines += [token.box for token in drawing.tokens]

    traces = [_photo_trace(part) for part in parts if isinstance(part, Photo)]
    traces.append(_boxes_trace(under_lines))
    traces += _stroke_traces(part for part in parts if isinstance(part, Stroke))
    traces.append(_boxes_trace(drawing.marks) | {"zorder": _OVER_LINES})
    traces += _label_traces(part for part in parts if isinstance(part, Label))
    traces.append(_spots_trace(drawing.spots))

    hidden = {"visible": False, "constrain": "domain"}
    return figure(
        traces,
        drawing.height,
        paper_bgcolor=WHITE,
        template={},
        margin={"l": 0, "r": 0, "t": 0, "b": 0},
        font={"family": PLAN_FONT},
        hoverlabel={"align": "left", "bgcolor": WHITE, "bordercolor": GREY, "font": {"color": INK}},
        showlegend=False,
        barmode="overlay",
        xaxis=hidden | {"range": [0, drawing.width], "constraintoward": "left"},
        yaxis=hidden | {"range": [drawing.height, 0], "constraintoward": "top", "scaleanchor": "x"},
    )


def _bars(rects: Sequence[Rect], **properties: Any) -> Trace:
    """Return a trace with a bar on each rectangle, invisible unless `properties` colour it."""
    measures = [(rect.x, rect.width, rect.centre[1], rect.height) for rect in rects]
    lefts, lengths, middles, thicknesses = np.reshape(measures, (-1, 4)).round(2).T.tolist()
    return {
        "type": "bar",
        "base": lefts,
        "x": lengths,
        "y": middles,
        "width": thicknesses,
        "orientation": "h",
        "marker": {"color": CLEAR, "line": {"width": 0}},
        "hoverinfo": "skip",
        **properties,
    }


def _without_seam(box: Box) -> Box:
    """Give a wall an edge in its colour. Otherwise the page shows through where two walls meet."""
    if box.outline or box.opacity < 1 or min(box.rect.width, box.rect.height) <= 1:
        return box
    return box._replace(outline=box.fill, weight=1)


def _boxes_trace(boxes: Sequence[Box]) -> Trace:
    """Return one trace that draws all the boxes in their order."""
    boxes = [_without_seam(box) for box in boxes]
    fills = [translucent(box.fill, box.opacity) if box.fill else CLEAR for box in boxes]
    edges = {
        "color": [box.outline if box.outline else CLEAR for box in boxes],
        "width": [box.weight if box.outline else 0 for box in boxes],
    }
    return _bars([box.rect for box in boxes], marker={"color": fills, "line": edges})


def _stroke_traces(strokes: Iterable[Stroke]) -> Iterator[Trace]:
    """Yield one trace for all strokes of the same colour and weight, to half a pixel."""
    points_by_style: dict[tuple[str, float], list[Any]] = defaultdict(list)
    for stroke in strokes:
        colour = translucent(stroke.colour, stroke.opacity)
        weight = round(2 * stroke.weight) / 2
        # An empty point breaks the line.
        points_by_style[colour, weight] += [*stroke.points, (None, None)]
    for (colour, weight), points in points_by_style.items():
        x, y = zip(*points, strict=True)
        yield scatter("lines", x, y, line={"color": colour, "width": weight}, hoverinfo="skip")


class _TextStyle(NamedTuple):
    """What all the texts of one trace share."""

    colour: str | None
    is_left: bool
    is_turned: bool
    is_bold: bool


def _label_traces(labels: Iterable[Label]) -> Iterator[Trace]:
    """Yield one trace for all labels of the same style, with a bar for each line of text."""
    lines_by_style: dict[_TextStyle, list[tuple[str, Rect]]] = defaultdict(list)
    for label in labels:
        style = _TextStyle(label.colour, label.left, label.turned, label.bold)
        lines_by_style[style] += _lines_with_bars(label)
    for style, lines in lines_by_style.items():
        font = {
            "size": _LARGEST_TEXT,
            "color": style.colour if style.colour else PAGE_INK,
            "weight": "bold" if style.is_bold else "normal",
        }
        yield _bars(
            [rect for _, rect in lines],
            text=[plotly_escaped(tidy(text)) for text, _ in lines],
            textfont=font,
            zorder=_OVER_LINES,
            textposition="inside",
            insidetextanchor="start" if style.is_left else "middle",
            textangle=-90 if style.is_turned else 0,
        )


def _lines_with_bars(label: Label) -> Iterator[tuple[str, Rect]]:
    """Yield each line of a label, with the bar in which Plotly sets it at the label's size."""
    x, y = label.at
    thickness = label.size * _TEXT_HEIGHT + 2 * _TEXT_PADDING
    middle_line = (len(label.lines) - 1) / 2
    for index, line in enumerate(label.lines):
        offset = (index - middle_line) * label.size * LINE_HEIGHT
        line_width, _ = text_extent([line], label.size, label.bold)
        length = line_width + 2 * _TEXT_PADDING
        if label.turned:
            yield line, centred_rect((x + offset, y), thickness, length)
        elif label.left:
            yield line, Rect(x - _TEXT_PADDING, y + offset - thickness / 2, length, thickness)
        else:
            yield line, centred_rect((x, y + offset), length, thickness)


def _spots_trace(spots: Sequence[Spot]) -> Trace:
    """Return the invisible bars that show the tooltips of stations and locations.

    Of two bars under the pointer, Plotly may take either. So a location keeps only the strip above
    its stations.
    """
    stations = [spot for spot in spots if spot.kind == SpotKind.STATION and not spot.is_whole_bank]
    centres = np.reshape([station.rect.centre for station in stations], (-1, 2))
    tops = np.array([station.rect.y for station in stations], dtype=float)
    rooms = []
    for spot in spots:
        if spot.kind != SpotKind.ROOM:
            continue
        x, y, width, height = spot.rect
        is_inside = ((centres >= (x, y)) & (centres <= (x + width, y + height))).all(axis=1)
        free_height = tops[is_inside].min(initial=y + height) - y
        if free_height >= 1:
            rooms.append(spot._replace(rect=Rect(x, y, width, free_height)))
    spots = rooms + stations
    texts = ["<br>".join(plotly_escaped(tidy(line)) for line in spot.lines) for spot in spots]
    return _bars([spot.rect for spot in spots], **hover_texts(texts))


def _photo_trace(photo: Photo) -> Trace:
    """Return a picture as a trace.

    The picture cannot be in the layout, since Plotly drops that from a figure with several layers.
    """
    from PIL import Image

    columns, rows = Image.open(io.BytesIO(photo.data)).size
    pixel_width = photo.rect.width / columns
    pixel_height = photo.rect.height / rows
    return {
        "type": "image",
        "source": photo.data_url,
        "zsmooth": "fast",
        "hoverinfo": "skip",
        "x0": photo.rect.x + pixel_width / 2,
        "y0": photo.rect.y + pixel_height / 2,
        "dx": pixel_width,
        "dy": pixel_height,
    }

"""A drawing as a Plotly figure, for plans that are only looked at. The axes are in the drawing's pixels.

Boxes are bars, since one trace of those keeps their order and draws far faster than shapes do. Labels are the texts
of invisible bars, since Plotly scales no other text. So a name fits its box on any page, and grows with a zoom.
"""

import io
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go

from qapcore.base import tidy
from qapcore.charts.floor_plan.drawing import Box, Drawing, Label, Photo, Spot, SpotKind, Stroke
from qapcore.charts.lettering import LINE_HEIGHT
from qapcore.charts.look import (
    CLEAR,
    GREY,
    INK,
    PLAN_FONT,
    TOOLS,
    figure,
    hovering,
    literal,
    scatter,
    translucent,
)
from qapcore.geometry import Rect

Trace = dict[str, Any]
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
    """Draw a plan to scale. Pointing at a station or a location tells about it."""
    parts = list(drawing.parts())
    under_lines = [part for part in drawing.floor if isinstance(part, Box)] + [
        token.box for token in drawing.tokens
    ]
    traces = [
        *(_photo(part) for part in parts if isinstance(part, Photo)),
        _boxes(under_lines),
        *_strokes(part for part in parts if isinstance(part, Stroke)),
        _boxes(drawing.marks) | {"zorder": _OVER_LINES},
        *_labels(part for part in parts if isinstance(part, Label)),
        _spots(drawing.spots),
    ]
    hidden_axis = {"visible": False, "constrain": "domain"}
    return figure(
        traces,
        drawing.height,
        paper_bgcolor="#FFFFFF",
        template={},
        margin={"l": 0, "r": 0, "t": 0, "b": 0},
        font={"family": PLAN_FONT},
        hoverlabel={
            "align": "left",
            "bgcolor": "#FFFFFF",
            "bordercolor": GREY,
            "font": {"color": INK},
        },
        showlegend=False,
        barmode="overlay",
        xaxis=hidden_axis | {"range": [0, drawing.width], "constraintoward": "left"},
        yaxis=hidden_axis
        | {"range": [drawing.height, 0], "constraintoward": "top", "scaleanchor": "x"},
    )


def _bars(rects: Sequence[Rect], **more: Any) -> Trace:
    """Make an invisible bar of each rectangle."""
    columns = [(rect.x, rect.width, rect.centre[1], rect.height) for rect in rects]
    left, length, middle, thickness = np.reshape(columns, (-1, 4)).round(2).T.tolist()
    places = {"base": left, "x": length, "y": middle, "width": thickness, "orientation": "h"}
    return {
        "type": "bar",
        **places,
        "marker": {"color": CLEAR, "line": {"width": 0}},
        "hoverinfo": "skip",
        **more,
    }


def _without_seam(box: Box) -> Box:
    """Give a wall an edge in its colour. Otherwise the page shows through where two walls meet."""
    if box.outline or box.opacity < 1 or min(box.rect.width, box.rect.height) <= 1:
        return box
    return box._replace(outline=box.fill, weight=1)


def _boxes(boxes: Sequence[Box]) -> Trace:
    boxes = [_without_seam(box) for box in boxes]
    fills = [translucent(box.fill, box.opacity) if box.fill else CLEAR for box in boxes]
    edges = {
        "color": [box.outline or CLEAR for box in boxes],
        "width": [box.weight if box.outline else 0 for box in boxes],
    }
    return _bars([box.rect for box in boxes], marker={"color": fills, "line": edges})


def _strokes(strokes: Iterable[Stroke]) -> Iterator[Trace]:
    """Make one trace for each pen, to half a pixel. A gap in its points lifts the pen."""
    by_pen = defaultdict[tuple[str, float], list[Any]](list)
    for stroke in strokes:
        pen = translucent(stroke.colour, stroke.opacity), round(2 * stroke.weight) / 2
        by_pen[pen] += [*stroke.points, (None, None)]
    for (colour, weight), points in by_pen.items():
        x, y = zip(*points, strict=True)
        yield scatter("lines", x, y, line={"color": colour, "width": weight}, hoverinfo="skip")


class _TextStyle(NamedTuple):
    """What all the texts of one trace share."""

    colour: str | None
    is_left: bool
    is_turned: bool
    is_bold: bool


def _labels(labels: Iterable[Label]) -> Iterator[Trace]:
    by_style = defaultdict[_TextStyle, list[tuple[str, Rect]]](list)
    for label in labels:
        by_style[_TextStyle(label.colour, label.left, label.turned, label.bold)] += _lines_of(label)
    for style, lines in by_style.items():
        texts = [literal(tidy(text)) for text, _ in lines]
        rects = [rect for _, rect in lines]
        font = {
            "size": _LARGEST_TEXT,
            "color": style.colour or PAGE_INK,
            "weight": "bold" if style.is_bold else "normal",
        }
        place = {
            "textposition": "inside",
            "insidetextanchor": "start" if style.is_left else "middle",
            "textangle": -90 if style.is_turned else 0,
        }
        yield _bars(rects, text=texts, textfont=font, zorder=_OVER_LINES, **place)


def _lines_of(label: Label) -> Iterator[tuple[str, Rect]]:
    """Give each line the bar in which Plotly sets it at the label's size."""
    x, y = label.at
    for number, line in enumerate(label.lines):
        offset = (number - (len(label.lines) - 1) / 2) * label.size * LINE_HEIGHT
        length = label._replace(lines=(line,), turned=False).rect.width + 2 * _TEXT_PADDING
        thickness = label.size * _TEXT_HEIGHT + 2 * _TEXT_PADDING
        if label.turned:
            yield line, Rect(x + offset, y, 0, 0).resized(thickness, length)
        elif label.left:
            yield line, Rect(x - _TEXT_PADDING, y + offset - thickness / 2, length, thickness)
        else:
            yield line, Rect(x, y + offset, 0, 0).resized(length, thickness)


def _spots(spots: Sequence[Spot]) -> Trace:
    """Of two bars under the pointer, Plotly may take either. So a location keeps only the strip above its stations."""
    stations = [spot for spot in spots if spot.kind == SpotKind.STATION and not spot.is_whole_bank]
    taken = np.reshape([(*station.rect.centre, station.rect.y) for station in stations], (-1, 3))
    rooms = []
    for room in (spot for spot in spots if spot.kind == SpotKind.ROOM):
        x, y, width, height = room.rect
        is_inside = ((taken[:, :2] >= (x, y)) & (taken[:, :2] <= (x + width, y + height))).all(
            axis=1
        )
        free_height = taken[is_inside, 2].min(initial=y + height) - y
        if free_height >= 1:
            rooms.append(room._replace(rect=Rect(x, y, width, free_height)))
    spots = [*rooms, *stations]
    texts = ["<br>".join(literal(tidy(line)) for line in spot.lines) for spot in spots]
    return _bars([spot.rect for spot in spots], **hovering(texts))


def _photo(photo: Photo) -> Trace:
    """Make a trace of a picture. Plotly drops a picture in the layout from a figure that has several layers."""
    from PIL import Image

    x, y, width, height = photo.rect
    columns, rows = Image.open(io.BytesIO(photo.data)).size
    dx, dy = width / columns, height / rows
    place = {"x0": x + dx / 2, "y0": y + dy / 2, "dx": dx, "dy": dy}
    return {
        "type": "image",
        "source": photo.data_url,
        "zsmooth": "fast",
        "hoverinfo": "skip",
        **place,
    }

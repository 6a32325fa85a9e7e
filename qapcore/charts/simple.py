"""Bar and line charts, described once for both Plotly and PowerPoint, and drawn with Plotly."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

import plotly.graph_objects as go

from qapcore.base import units
from qapcore.charts.look import (
    AFTER,
    BEFORE,
    LINE_COLOURS,
    SOLID_MARKER,
    WORSE,
    Trace,
    axis,
    figure,
    hover_texts,
    named_axis,
    plotly_escaped,
)

# The share of the range of values that is added beyond the bars, for their labels.
BAR_LABEL_ROOM = 0.14


class ChartKind(Enum):
    """How a chart shows its values."""

    BARS = auto()  # horizontal, each with its value as a label
    COLUMNS = auto()  # vertical
    LINE = auto()  # with a marker at each point
    CURVES = auto()  # without markers, each series in another colour


@dataclass(frozen=True)
class Chart:
    """The content of a bar or line chart, apart from the library that draws it.

    `keys` are the names of bars and columns, or the x values of a line and curves.
    `series` maps each series' name to one value for each key. None is a gap.
    `key_title` and `value_title` are the titles of the two axes.
    `marked` is the key of a point on a line that stands out.
    `alarm` is the value from which a bar or a column has the warning colour.
    `in_percent` puts a percent sign after the values.
    """

    kind: ChartKind
    keys: Sequence[Any]
    series: Mapping[str, Sequence[float | None]]
    key_title: str
    value_title: str
    marked: int | None = None
    alarm: float = math.inf
    in_percent: bool = False

    @property
    def has_numeric_keys(self) -> bool:
        """Say whether the keys are x values, and not names."""
        return self.kind in (ChartKind.LINE, ChartKind.CURVES)

    @property
    def known_values(self) -> list[float]:
        """Return the values of all series, without the gaps."""
        return [value for values in self.series.values() for value in values if value is not None]

    def curve_colour(self, name: str) -> str:
        """Return the colour of the named series as a curve, which is never the warning colour."""
        colours = [colour for colour in LINE_COLOURS if colour != WORSE]
        return colours[list(self.series).index(name) % len(colours)]

    def bar_colours(self, name: str) -> list[str]:
        """Return the colour of each bar or column of the named series.

        Of several series, the first stands for "before". A value below zero is a loss, and has the
        warning colour, as has one from `alarm` on.
        """
        is_before = len(self.series) > 1 and name == next(iter(self.series))
        usual = BEFORE if is_before else AFTER
        return [
            usual if not value or 0 < value < self.alarm else WORSE for value in self.series[name]
        ]


def _value_text(chart: Chart, value: float | None) -> str:
    """Return a value as the chart writes it. A gap is an empty text."""
    if value is None:
        return ""
    text = units.rounded(value)
    return f"{text}%" if chart.in_percent else text


def _hover_text(chart: Chart, key: Any, value_text: str) -> str:
    """Return the hover label of one point: its key, and below that its value."""
    key_text = f"{chart.key_title}: {key}" if chart.key_title else f"{key}"
    return f"{plotly_escaped(key_text)}<br>{plotly_escaped(chart.value_title)}: {value_text}"


def _series_trace(chart: Chart, name: str) -> Trace:
    """Return the Plotly trace of the named series."""
    values = list(chart.series[name])
    positions = list(chart.keys) if chart.has_numeric_keys else list(range(len(chart.keys)))
    texts = [_value_text(chart, value) for value in values]
    hover = [_hover_text(chart, key, texts[index]) for index, key in enumerate(chart.keys)]
    trace = {"name": plotly_escaped(name), "x": positions, "y": values, **hover_texts(hover)}

    if chart.kind == ChartKind.LINE:
        marker = {
            "size": [16 if key == chart.marked else 9 for key in chart.keys],
            "color": [BEFORE if key == chart.marked else AFTER for key in chart.keys],
            **SOLID_MARKER,
        }
        return trace | {
            "type": "scatter",
            "mode": "lines+markers",
            "line": {"color": AFTER},
            "marker": marker,
            "cliponaxis": False,
        }
    if chart.kind == ChartKind.CURVES:
        line = {"color": chart.curve_colour(name), "width": 3}
        return trace | {"type": "scatter", "mode": "lines", "line": line}

    trace |= {"type": "bar", "marker": {"color": chart.bar_colours(name)}}
    if chart.kind == ChartKind.BARS:
        trace |= {
            "orientation": "h",
            "x": values,
            "y": positions,
            "text": texts,
            "textposition": "outside",
            "cliponaxis": False,
            "constraintext": "none",
        }
    return trace


def _bar_range(chart: Chart) -> list[float]:
    """Return the ends of an axis that holds zero, all bars and their labels."""
    values = [0.0, *chart.known_values]
    low, high = min(values), max(values)
    label_room = BAR_LABEL_ROOM * (high - low) if high != low else BAR_LABEL_ROOM
    if low < 0:
        low -= label_room
    return [low, high + label_room]


def _horizontal_key_axis(chart: Chart, **properties: Any) -> dict[str, Any]:
    """Return the x axis of a line, of curves or of columns."""
    if chart.kind == ChartKind.LINE:
        whole_step = max(1, round(max(chart.keys, default=1) / 12))
        return axis(chart.key_title, dtick=whole_step, **properties)
    if chart.kind == ChartKind.CURVES:
        return axis(chart.key_title, **properties)
    return named_axis(chart.key_title, chart.keys, **properties)


def chart_figure(chart: Chart, font: int = 13) -> go.Figure:
    """Draw a chart with Plotly. `font` is the font size in pixels, which also sets the height."""
    traces = [_series_trace(chart, name) for name in chart.series]
    fonts = {"tickfont": {"size": font}, "title_font": {"size": font}}
    if chart.kind == ChartKind.BARS:
        height_per_key = len(traces) * (font + 4) + 7
        height = 100 + len(chart.keys) * height_per_key
        x_axis = axis(chart.value_title, range=_bar_range(chart), **fonts)
        y_axis = named_axis("", chart.keys, range=[len(chart.keys) - 0.5, -0.5], **fonts)
    else:
        height = 26 * font
        x_axis = _horizontal_key_axis(chart, **fonts)
        y_axis = axis(chart.value_title, rangemode="tozero", **fonts)
    return figure(
        traces, height, xaxis=x_axis, yaxis=y_axis, showlegend=len(traces) > 1, font={"size": font}
    )

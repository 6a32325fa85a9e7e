"""Bar and line charts, described once for Plotly and for PowerPoint's own charts."""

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
    LINES,
    SOLID,
    WORSE,
    axis,
    figure,
    hovering,
    literal,
    named_axis,
)


class ChartKind(Enum):
    BARS = auto()
    COLUMNS = auto()
    LINE = auto()
    CURVES = auto()


@dataclass(frozen=True)
class Chart:
    """Bars lie flat and columns stand, and stand out from the value `alarm` on.

    A line and curves have numbers as `keys`. A line shows its points, and `marked` is one of them to ring.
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
    def is_over_numbers(self) -> bool:
        return self.kind in (ChartKind.LINE, ChartKind.CURVES)

    def colours(self, name: str) -> list[str]:
        """Of two series the first is "before". In a lone one, a value below zero is a loss."""
        if self.kind == ChartKind.CURVES:
            calm = [colour for colour in LINES if colour != WORSE]
            return [calm[list(self.series).index(name) % len(calm)]]
        usual = BEFORE if len(self.series) > 1 and name == next(iter(self.series)) else AFTER
        return [
            WORSE if value and not 0 < value < self.alarm else usual for value in self.series[name]
        ]


def chart_figure(chart: Chart, font: int = 13) -> go.Figure:
    traces: list[dict[str, Any]] = []
    positions = list(chart.keys) if chart.is_over_numbers else list(range(len(chart.keys)))
    for name, values in chart.series.items():
        texts = [
            "" if value is None else units.rounded(value) + "%" * chart.in_percent
            for value in values
        ]
        about = [f"{chart.key_title}: {key}".removeprefix(": ") for key in chart.keys]
        hover = [
            f"{literal(key)}<br>{literal(chart.value_title)}: {texts[at]}"
            for at, key in enumerate(about)
        ]
        trace = {"name": literal(name), "x": positions, "y": list(values), **hovering(hover)}
        if chart.kind == ChartKind.LINE:
            rings = [16 if key == chart.marked else 9 for key in chart.keys]
            colours = [BEFORE if key == chart.marked else AFTER for key in chart.keys]
            marker = {"size": rings, "color": colours, **SOLID}
            trace |= {
                "type": "scatter",
                "mode": "lines+markers",
                "line": {"color": AFTER},
                "marker": marker,
            }
            trace["cliponaxis"] = False
        elif chart.kind == ChartKind.CURVES:
            trace |= {
                "type": "scatter",
                "mode": "lines",
                "line": {"color": chart.colours(name)[0], "width": 3},
            }
        else:
            trace |= {"type": "bar", "marker": {"color": chart.colours(name)}}
        if chart.kind == ChartKind.BARS:
            trace |= {"orientation": "h", "x": list(values), "y": positions, "text": texts}
            trace |= {"textposition": "outside", "cliponaxis": False, "constraintext": "none"}
        traces.append(trace)
    sized = {"tickfont": {"size": font}, "title_font": {"size": font}}
    look: dict[str, Any] = {"showlegend": len(traces) > 1, "font": {"size": font}}
    if chart.kind == ChartKind.BARS:
        known = [
            0.0,
            *(value for values in chart.series.values() for value in values if value is not None),
        ]
        room = 0.14 * ((max(known) - min(known)) or 1)
        across = axis(
            chart.value_title,
            range=[min(known) - room * (min(known) < 0), max(known) + room],
            **sized,
        )
        down = named_axis("", chart.keys, range=[len(positions) - 0.5, -0.5], **sized)
        return figure(
            traces,
            100 + len(positions) * (len(traces) * (font + 4) + 7),
            xaxis=across,
            yaxis=down,
            **look,
        )
    if chart.kind == ChartKind.LINE:
        across = axis(chart.key_title, dtick=max(1, round(max(positions, default=1) / 12)), **sized)
    elif chart.kind == ChartKind.CURVES:
        across = axis(chart.key_title, **sized)
    else:
        across = named_axis(chart.key_title, chart.keys, **sized)
    return figure(
        traces,
        26 * font,
        xaxis=across,
        yaxis=axis(chart.value_title, rangemode="tozero", **sized),
        **look,
    )

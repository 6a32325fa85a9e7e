"""The colours that all charts share, and helpers that give Plotly figures one look.

Backgrounds are clear and colours mid-toned, so that both light and dark pages work.
"""

import html
from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from qapcore.charts.text_fitting import shortened

# One series of a Plotly figure, as plain data.
Trace = dict[str, Any]

# Tol's "light" scheme for fills under dark text, and Okabe and Ito's colours for lines. Both suit
# colour-blind readers. The first few also differ in grey.
FILLS = ("#77AADD", "#EEDD88", "#44BB99", "#FFAABB", "#99DDFF", "#EE8866", "#BBCC33", "#AAAA00")
LINE_COLOURS = (
    "#2B83C6",
    "#E69F00",
    "#009E73",
    "#CC79A7",
    "#D55E00",
    "#56B4E9",
    "#B8A900",
    "#8C6BB1",
    "#7F7F7F",
)
# Crowding, from few passes to many.
HEAT = ("#FFF3B0", "#FEC44F", "#FB9A29", "#EC7014", "#B8400A", "#7A2306")
# Fills from little to much, for dark text to stand on.
TINTS = ("#FCF5DC", "#F7DC8B", "#EDB34C")
# The fill of a station while the floor is being drawn.
STATION_FILL = TINTS[1]

# Lines and edges that are drawn over those fills.
LONG_TRIP = "#D7301F"
SHORT_TRIP = "#1F6FC0"
MOVING = "#7A4FD0"
SLIDING = "#3DB59A"

AFTER = LINE_COLOURS[0]  # the new layout
BEFORE = LINE_COLOURS[1]  # the layout before any move
WORSE = LINE_COLOURS[4]  # a loss or a fault
GREY = "#7F8791"
FADED = "#D5D9DE"  # a station that the picture is not about
INK = "#14181D"  # dark text
WHITE = "#FFFFFF"
GRID_LINE = "#E3E6EA"
CLEAR = "rgba(0,0,0,0)"

SOLID_MARKER = {"opacity": 1, "line": {"width": 0}}
# Plotly's configuration: the buttons above a chart.
TOOLS: dict[str, Any] = {
    "displaylogo": False,
    "modeBarButtons": [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
}
PLAN_FONT = "Arial, Liberation Sans, sans-serif"


def rgb(colour: str) -> tuple[int, int, int]:
    """Return the red, green and blue of a "#RRGGBB" colour, each from 0 to 255."""
    return int(colour[1:3], 16), int(colour[3:5], 16), int(colour[5:7], 16)


def translucent(colour: str, opacity: float) -> str:
    """Return a "#RRGGBB" colour in the form "rgba(...)", with an opacity from 0 to 1."""
    red, green, blue = rgb(colour)
    return f"rgba({red}, {green}, {blue}, {opacity})"


def plotly_escaped(text: str) -> str:
    """Escape text in which Plotly would otherwise read tags, entities, $formulas$ and %{fields}."""
    return html.escape(text, quote=False).replace("$", "&#36;").replace("%{", "&#37;{")


def scatter(mode: str, x: Any, y: Any, **properties: Any) -> Trace:
    """Return a scatter trace. `mode` is Plotly's, such as "lines" or "markers"."""
    return {"type": "scatter", "mode": mode, "x": x, "y": y, **properties}


def hover_texts(texts: Sequence[Any]) -> Trace:
    """Return the properties that make a trace show only these escaped texts, one for each point."""
    return {"hovertext": texts, "hoverinfo": "text"}


def axis(title: str, **properties: Any) -> dict[str, Any]:
    """Return a Plotly axis with a title, whose numbers are written out in full."""
    return {
        "title": {"text": plotly_escaped(title)},
        "automargin": True,
        "exponentformat": "none",
        "separatethousands": True,
        **properties,
    }


def named_axis(title: str, names: Sequence[str], **properties: Any) -> dict[str, Any]:
    """Return a Plotly axis that has the names as ticks at the positions 0, 1, 2 and so on.

    Traces give positions and not names, since Plotly would take "007" for a number. Long names are
    shortened, so a trace's hover label should have the whole name.
    """
    defaults = {"showgrid": False, "zeroline": False, "ticklabelstandoff": 4}
    return axis(
        title,
        tickvals=list(range(len(names))),
        ticktext=[plotly_escaped(shortened(name)) for name in names],
        **(defaults | properties),
    )


def figure(traces: Sequence[Trace], height: float, **layout: Any) -> go.Figure:
    """Return a figure in the common look, `height` pixels tall. `layout` overrides that look."""
    defaults = {
        "height": max(round(height), 10),
        "margin": {"l": 10, "r": 10, "t": 30, "b": 10},
        "paper_bgcolor": CLEAR,
        "plot_bgcolor": CLEAR,
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 1.01,
            "yanchor": "bottom",
            "traceorder": "normal",
        },
        "modebar": {"bgcolor": CLEAR, "color": GREY, "activecolor": AFTER},
        "dragmode": "zoom",
        "hovermode": "closest",
    }
    return go.Figure(list(traces), defaults | layout)

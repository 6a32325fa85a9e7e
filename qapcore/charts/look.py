"""One look for every chart. Backgrounds are clear and colours mid-toned, so that light and dark pages both work."""

import html
from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

# Tol's "light" scheme for fills under dark text, and Okabe and Ito's colours for lines. Both suit colour-blind readers.
# The first few also differ in grey.
FILLS = ("#77AADD", "#EEDD88", "#44BB99", "#FFAABB", "#99DDFF", "#EE8866", "#BBCC33", "#AAAA00")
LINES = (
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
HEAT = ("#FFF3B0", "#FEC44F", "#FB9A29", "#EC7014", "#B8400A", "#7A2306")
# From little to much, for dark text to stand on.
TINTS = ("#FCF5DC", "#F7DC8B", "#EDB34C")
# A station while the floor is being drawn.
STANDING = TINTS[1]
# Lines over those, and the edges of what moves or slides.
LONG, SHORT, MOVING, SLIDING = "#D7301F", "#1F6FC0", "#7A4FD0", "#3DB59A"
AFTER, BEFORE, WORSE = LINES[0], LINES[1], LINES[4]
GREY, FADED, INK, CLEAR = "#7F8791", "#D5D9DE", "#14181D", "rgba(0,0,0,0)"
SOLID = {"opacity": 1, "line": {"width": 0}}
# Plotly's configuration: the buttons above a chart.
TOOLS: dict[str, Any] = {
    "displaylogo": False,
    "modeBarButtons": [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
}
PLAN_FONT = "Arial, Liberation Sans, sans-serif"


def rgb(colour: str) -> tuple[int, int, int]:
    return int(colour[1:3], 16), int(colour[3:5], 16), int(colour[5:7], 16)


def translucent(colour: str, opacity: float) -> str:
    return "rgba({}, {}, {}, {})".format(*rgb(colour), opacity)


def literal(text: str) -> str:
    """Plotly reads tags, entities, $formulas$ and %{fields} in text."""
    return html.escape(text, quote=False).replace("$", "&#36;").replace("%{", "&#37;{")


def shortened(name: str, most: int = 32) -> str:
    """For an axis. The hover label has the whole name."""
    return name if len(name) <= most else f"{name[: most - 9]}…{name[-8:]}"


def scatter(mode: str, x: Any, y: Any, **more: Any) -> dict[str, Any]:
    return {"type": "scatter", "mode": mode, "x": x, "y": y, **more}


def hovering(texts: Sequence[Any]) -> dict[str, Any]:
    return {"hovertext": texts, "hoverinfo": "text"}


def axis(title: str, **more: Any) -> dict[str, Any]:
    numbers = {"exponentformat": "none", "separatethousands": True}
    return {"title": {"text": literal(title)}, "automargin": True, **numbers, **more}


def named_axis(title: str, names: Sequence[str], **more: Any) -> dict[str, Any]:
    """Positions 0, 1, 2 with names as ticks, since Plotly would take "007" for a number."""
    ticks = [literal(shortened(name)) for name in names]
    more = {"showgrid": False, "zeroline": False, "ticklabelstandoff": 4, **more}
    return axis(title, tickvals=list(range(len(names))), ticktext=ticks, **more)


def figure(traces: Sequence[dict[str, Any]], height: float, **layout: Any) -> go.Figure:
    usual = {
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
    return go.Figure(list(traces), usual | layout)

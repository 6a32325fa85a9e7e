"""The HTML report: one file, which may load nothing and run only its own two scripts."""

import base64
import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from html import escape
from pathlib import Path
from typing import Any

from plotly.io.json import to_json_plotly
from plotly.offline import get_plotlyjs

from qapcore.charts import Chart, chart_figure, plan_figure
from qapcore.charts.floor_plan.figure import PLAN_TOOLS
from qapcore.charts.look import GRID_LINE, INK, PLAN_FONT
from qapcore.reports.content import Report
from qapcore.reports.sections import Plans, ReportPart, Section
from qapcore.reports.tables import ReportTable, cell_text

PLAYER = Path(__file__).with_name("player.js")
# A table with more rows may be broken across printed pages.
ROWS_ON_A_PAGE = 30
# In pixels. Charts have a fixed width that fits between the margins of both A4 and Letter, since
# printing does not redraw them.
PRINTED_WIDTH = 680
PLAN_WIDTH = 1220
PLAN_HEIGHT = 640
ANIMATION_HEIGHT = 520
PLAN_FONT_SIZE = 14

_AXIS = {"gridcolor": GRID_LINE, "zerolinecolor": "#B8BEC6"}
_TEMPLATE = {
    "layout": {"font": {"family": PLAN_FONT, "color": INK}, "xaxis": _AXIS, "yaxis": _AXIS}
}
_STYLE = """
body { font: 16px/1.45 Arial, "Liberation Sans", sans-serif; color: #14181d; background: #fff;
  margin: 0 auto; max-width: 1270px; padding: 24px; overflow-wrap: anywhere; }
h1 { font-size: 22px; color: #1b6aa5; margin: 0; }
section + h1 { margin-top: 48px; break-before: page; }
h2 { font-size: 22px; margin: 32px 0 4px; break-after: avoid; }
figure { margin: 0; }
figure, tr, .whole { break-inside: avoid; }
table { border-collapse: collapse; font-size: inherit; margin-top: 8px;
  min-width: min(100%, 680px); }
th, td { border-bottom: 1px solid #e3e6ea; padding: 3px 10px; text-align: left;
  vertical-align: top; }
th, td { overflow-wrap: break-word; }
th { background: #dce9f3; }
.number { text-align: right; }
.marked { background: #fcf5dc; font-weight: bold; }
th.marked { background: #f7dc8b; }
@page { margin: 14mm; }
@media print {
  body { padding: 0; font-size: 14px; print-color-adjust: exact; }
  section:first-of-type h2 { font-size: 26px; }
  .plan { width: calc(var(--width) * 1px); zoom: calc(var(--printed-width) / var(--width)); }
  .screen, .modebar-container { display: none; }
}
"""
_DRAW_SCRIPT = """
const data = JSON.parse(document.getElementById("data").textContent);
data.plays.forEach((frames, number) => play(document.getElementById("play" + number), frames));
data.charts.forEach((chart, number) => Plotly.newPlot(
  "chart" + number,
  {...chart, config: {displaylogo: false, modeBarButtons: [["zoom2d", "pan2d", "resetScale2d"]]}}));
data.plans.forEach((plan, number) => Plotly.newPlot("plan" + number, plan));
// Printing does not redraw a plan, so it is scaled from the width that it has on the screen.
function notePlanWidths() {
  for (const plan of document.querySelectorAll(".plan")) {
    plan.style.setProperty("--width", plan.querySelector(".main-svg").getAttribute("width"));
  }
}
addEventListener("beforeprint", notePlanWidths);
"""


@dataclass
class _ScriptData:
    """What the page's script draws. An item's index is part of the id of the element that shows it.

    `charts` and `plans` are Plotly figures as plain data.
    `plays` has the frames of each animation.
    """

    charts: list[dict[str, Any]] = field(default_factory=list)
    plans: list[dict[str, Any]] = field(default_factory=list)
    plays: list[list[dict[str, Any]]] = field(default_factory=list)

    def as_json(self) -> str:
        """Return the data as JSON that no text within it can break out of its script element."""
        data = {"charts": self.charts, "plans": self.plans, "plays": self.plays}
        return str(to_json_plotly(data)).replace("<", "\\u003c")


def _policy_hash(script: str) -> str:
    """Return the source expression by which a content policy allows exactly this script."""
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    return f"'sha256-{digest}'"


@cache
def _scripts_and_policy() -> tuple[str, str]:
    """Return the page's script elements, and the content policy that allows only those."""
    # A browser hashes a script with plain line ends, and the player is no module here.
    plotly = get_plotlyjs().replace("\r\n", "\n")
    player = PLAYER.read_text(encoding="utf-8").replace("export ", "")
    scripts = (plotly, player + _DRAW_SCRIPT)
    allowed = " ".join(map(_policy_hash, scripts))
    policy = (
        f"default-src 'none'; script-src {allowed}; style-src 'unsafe-inline'; img-src data: blob:"
    )
    return "".join(f"<script>{script}</script>" for script in scripts), policy


def _row_html(tag: str, cells: Sequence[Any], classes: Sequence[str]) -> str:
    """Return a table's row. `tag` is "th" or "td", and `classes` has those of each column."""
    elements = [
        f'<{tag} class="{column_classes}">{escape(cell_text(cell))}</{tag}>'
        for cell, column_classes in zip(cells, classes, strict=True)
    ]
    return f"<tr>{''.join(elements)}</tr>"


def _table_html(table: ReportTable, marked: int | None) -> str:
    """Return a table as HTML, with numbers to the right and the column `marked` standing out."""
    classes = ["number" if is_numeric else "" for is_numeric in table.numeric]
    if marked is not None:
        classes[marked] += " marked"
    header = _row_html("th", table.header, classes)
    rows = "".join(_row_html("td", row, classes) for row in table.rows)
    return f"<table><thead>{header}</thead>{rows}</table>"


def _note_html(text: str) -> str:
    """Return a paragraph of small print."""
    return f'<p class="note">{escape(text)}</p>'


def _plans_html(plans: Plans, data: _ScriptData) -> str:
    """Return the element in which plans are drawn, and their note. Add their figure to `data`."""
    drawing = plans.draw_to_fit((PLAN_WIDTH, PLAN_HEIGHT), PLAN_FONT_SIZE)
    figure = plan_figure(drawing).to_dict()
    # Without a height, Plotly fills the element, whose shape stays as the page's width changes.
    del figure["layout"]["height"]
    figure["layout"]["template"] = _TEMPLATE
    figure["config"] = PLAN_TOOLS | {"responsive": True}
    index = len(data.plans)
    data.plans.append(figure)
    shape = f"aspect-ratio: {PLAN_WIDTH} / {drawing.height:.0f}"
    plot = f'<div class="plan" id="plan{index}" style="{shape}"></div>'
    return (
        f'<figure aria-label="{escape(plans.alt_text)}">{plot}</figure>{_note_html(drawing.note)}'
    )


def _chart_html(chart: Chart, data: _ScriptData) -> str:
    """Return the element in which a chart is drawn. Add its figure to `data`."""
    figure = chart_figure(chart).to_dict()
    figure["layout"] |= {"width": PRINTED_WIDTH, "template": _TEMPLATE}
    index = len(data.charts)
    data.charts.append(figure)
    return f'<div id="chart{index}" style="height: {figure["layout"]["height"]}px"></div>'


def _animation_html(animation: dict[str, Any], data: _ScriptData) -> str:
    """Return an animation's scene in an element that is not printed. Add its frames to `data`."""
    index = len(data.plays)
    data.plays.append(animation["frames"])
    return f'<div class="screen" id="play{index}">{animation["scene"]}</div>'


def _section_html(section: Section, data: _ScriptData) -> str:
    """Return a section as HTML. Add to `data` what the script must draw or play for it."""
    elements = [f"<h2>{escape(section.title)}</h2>"]
    if section.lead:
        elements.append(f"<p>{escape(section.lead)}</p>")
    if section.animation:
        elements.append(_animation_html(section.animation((PLAN_WIDTH, ANIMATION_HEIGHT)), data))
    body = section.body
    if isinstance(body, Plans):
        elements.append(_plans_html(body, data))
    elif isinstance(body, Chart):
        elements.append(_chart_html(body, data))
    else:
        elements.append(_table_html(body, section.marked))
    if section.note:
        elements.append(_note_html(section.note))
    may_break = isinstance(body, ReportTable) and len(body.rows) > ROWS_ON_A_PAGE
    css_class = "" if may_break else "whole"
    return f'<section class="{css_class}">{"".join(elements)}</section>'


def html_bytes(report: Report) -> bytes:
    """Return a report as one HTML file that needs no network."""
    data = _ScriptData()
    blocks = []
    for part in ReportPart:
        if part == ReportPart.APPENDIX:
            blocks.append(f"<h1>{part}</h1>")
        blocks.append("\n".join(_section_html(section, data) for section in report.sections(part)))
    body = "\n".join(blocks)
    title = escape(report.title)
    scripts, policy = _scripts_and_policy()
    return f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<meta name="viewport" content="width=720"><link rel="icon" href="data:,">
<title>{title}</title><style>:root {{ --printed-width: {PRINTED_WIDTH} }}{_STYLE}</style></head>
<body><h1>{title}</h1>
{body}
<script type="application/json" id="data">{data.as_json()}</script>
{scripts}
</body></html>
""".encode()

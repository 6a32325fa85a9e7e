"""The HTML report: one file, whose content policy lets it load nothing and run only its own two scripts."""

import base64
import hashlib
from functools import cache
from html import escape
from pathlib import Path
from typing import Any

from plotly.io.json import to_json_plotly
from plotly.offline import get_plotlyjs

from qapcore.charts import Chart, chart_figure, plan_figure
from qapcore.charts.floor_plan.figure import PLAN_TOOLS
from qapcore.charts.look import INK, PLAN_FONT
from qapcore.reports.content import Report
from qapcore.reports.sections import Part, Plans, Section
from qapcore.reports.tables import Table, shown

PLAYER = Path(__file__).with_name("player.js")
ROWS_ON_A_PAGE = 30
# Charts have fixed widths that fit between the margins of both A4 and Letter, since printing does not redraw them.
WIDE = 680
PLANS, ANIMATION = (1220, 640), (1220, 520)
_AXIS = {"gridcolor": "#E3E6EA", "zerolinecolor": "#B8BEC6"}
_TEMPLATE = {
    "layout": {"font": {"family": PLAN_FONT, "color": INK}, "xaxis": _AXIS, "yaxis": _AXIS}
}
_STYLE = """
body { font: 16px/1.45 Arial, "Liberation Sans", sans-serif; color: #14181d; background: #fff; margin: 0 auto;
  max-width: 1270px; padding: 24px; overflow-wrap: anywhere; }
h1 { font-size: 22px; color: #1b6aa5; margin: 0; }
section + h1 { margin-top: 48px; break-before: page; }
h2 { font-size: 22px; margin: 32px 0 4px; break-after: avoid; }
figure { margin: 0; }
figure, tr, .whole { break-inside: avoid; }
table { border-collapse: collapse; font-size: inherit; margin-top: 8px; min-width: min(100%, 680px); }
th, td { border-bottom: 1px solid #e3e6ea; padding: 3px 10px; text-align: left; vertical-align: top; }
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
_DRAW = """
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


@cache
def _scripts() -> tuple[str, str]:
    """The script elements, and the policy that names them."""
    scripts = (
        get_plotlyjs().replace("\r\n", "\n"),
        PLAYER.read_text(encoding="utf-8").replace("export ", "") + _DRAW,
    )
    hashes = (
        base64.b64encode(hashlib.sha256(script.encode()).digest()).decode() for script in scripts
    )
    allowed = " ".join(f"'sha256-{digest}'" for digest in hashes)
    policy = (
        f"default-src 'none'; script-src {allowed}; style-src 'unsafe-inline'; img-src data: blob:"
    )
    return "".join(f"<script>{script}</script>" for script in scripts), policy


def _table(table: Table, marked: int | None) -> str:
    numeric = table.numeric

    def line(tag: str, cells: Any) -> str:
        kinds = (
            f' class="{"number" * is_number}{" marked" * (at == marked)}"'
            for at, is_number in enumerate(numeric)
        )
        tagged = (
            f"<{tag}{kind}>{escape(shown(cell))}</{tag}>"
            for cell, kind in zip(cells, kinds, strict=True)
        )
        return f"<tr>{''.join(tagged)}</tr>"

    return f"<table><thead>{line('th', table.header)}</thead>{''.join(line('td', row) for row in table.rows)}</table>"


def _plans(plans: Plans, data: dict[str, list[Any]]) -> str:
    drawing = plans.draw_to_fit(PLANS, 14)
    figure = plan_figure(drawing).to_dict()
    # Without a height, Plotly fills the element, whose shape stays as the page's width changes.
    del figure["layout"]["height"]
    figure["layout"]["template"] = _TEMPLATE
    data["plans"].append(figure | {"config": PLAN_TOOLS | {"responsive": True}})
    shape = f"aspect-ratio: {PLANS[0]} / {drawing.height:.0f}"
    plot = f'<div class="plan" id="plan{len(data["plans"]) - 1}" style="{shape}"></div>'
    return f'<figure aria-label="{escape(plans.about)}">{plot}</figure><p class="note">{escape(drawing.note)}</p>'


def _section(section: Section, data: dict[str, list[Any]]) -> str:
    """`data` gets what the script draws and plays."""
    parts, body = [f"<h2>{escape(section.title)}</h2>"], section.body
    if section.lead:
        parts.append(f"<p>{escape(section.lead)}</p>")
    if section.animation:
        data["plays"].append((played := section.animation(ANIMATION))["frames"])
        parts.append(
            f'<div class="screen" id="play{len(data["plays"]) - 1}">{played["scene"]}</div>'
        )
    if isinstance(body, Plans):
        parts.append(_plans(body, data))
    elif isinstance(body, Chart):
        data["charts"].append((figure := chart_figure(body)).to_dict())
        data["charts"][-1]["layout"] |= {"width": WIDE, "template": _TEMPLATE}
        parts.append(
            f'<div id="chart{len(data["charts"]) - 1}" style="height: {figure.layout.height}px"></div>'
        )
    else:
        parts.append(_table(body, section.marked))
    parts += [f'<p class="note">{escape(section.note)}</p>'] * bool(section.note)
    may_break = isinstance(body, Table) and len(body.rows) > ROWS_ON_A_PAGE
    return f'<section class="{"" if may_break else "whole"}">{"".join(parts)}</section>'


def html_bytes(report: Report) -> bytes:
    drawn: dict[str, list[Any]] = {"charts": [], "plans": [], "plays": []}
    parts = [
        "\n".join(_section(section, drawn) for section in report.sections(part)) for part in Part
    ]
    sections = "\n".join([*parts[:-1], f"<h1>{Part.APPENDIX}</h1>", parts[-1]])
    data = to_json_plotly(drawn).replace("<", "\\u003c")
    scripts, policy = _scripts()
    return f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<meta name="viewport" content="width=720"><link rel="icon" href="data:,">
<title>{escape(report.title)}</title><style>:root {{ --printed-width: {WIDE} }}{_STYLE}</style></head>
<body><h1>{escape(report.title)}</h1>
{sections}
<script type="application/json" id="data">{data}</script>
{scripts}
</body></html>
""".encode()

"""The HTML report: one file, whose content policy lets it load nothing and run only its own two scripts."""

import base64
import hashlib
from functools import cache
from html import escape
from typing import Any

from plotly.io.json import to_json_plotly
from plotly.offline import get_plotlyjs

from qapcore.charts import Chart, chart_figure
from qapcore.charts.look import INK, PLAN_FONT
from qapcore.charts.plan_figure import plan_figure
from qapcore.reports.content import Report
from qapcore.reports.sections import Plans, Section
from qapcore.reports.tables import Table, shown

ROWS_ON_A_PAGE = 30
# Charts have fixed widths that fit between the margins of both A4 and Letter, since printing does not redraw them.
PLAN, WIDE = (620, 365), 680
_AXIS = {"gridcolor": "#E3E6EA", "zerolinecolor": "#B8BEC6"}
_TEMPLATE = {"layout": {"font": {"family": PLAN_FONT, "color": INK}, "xaxis": _AXIS, "yaxis": _AXIS}}
_STYLE = """
body { font: 16px/1.45 Arial, "Liberation Sans", sans-serif; color: #14181d; background: #fff; margin: 0 auto;
  max-width: 1270px; padding: 24px; overflow-wrap: anywhere; }
h1 { font-size: 22px; color: #1b6aa5; margin: 0 0 8px; }
h2 { font-size: 22px; margin: 32px 0 4px; break-after: avoid; }
h3 { font-size: 15px; margin: 8px 0 2px; }
p { margin: 6px 0; }
h2 + p { break-after: avoid; }
.answer { font-size: 32px; font-weight: bold; line-height: 1.2; }
.note { color: #555d66; font-size: 13px; }
.figures, .plans { display: flex; flex-wrap: wrap; gap: 10px 20px; }
.figures { margin: 14px 0; }
.figures div { border-left: 3px solid #2b83c6; padding: 0 10px; font-size: 13px; color: #555d66; min-width: 125px; }
.figures b { display: block; font-size: 22px; color: #14181d; }
figure { margin: 0; }
figure, tr, .whole { break-inside: avoid; }
table { border-collapse: collapse; font-size: 14px; margin-top: 8px; min-width: min(100%, 680px); }
th, td { border-bottom: 1px solid #e3e6ea; padding: 3px 10px; text-align: left; vertical-align: top; }
th, td:first-child { overflow-wrap: break-word; }
th { background: #dce9f3; }
.number { text-align: right; white-space: nowrap; }
@page { margin: 14mm; }
@media print {
  body { padding: 0; font-size: 14px; print-color-adjust: exact; }
  .answer { font-size: 26px; }
  .plans { display: block; }
  .screen, .modebar-container { display: none; }
}
"""
_DRAW = """
JSON.parse(document.getElementById("charts").textContent).forEach((chart, number) => Plotly.newPlot(
  "chart" + number,
  {...chart, config: {displaylogo: false, modeBarButtons: [["zoom2d", "pan2d", "resetScale2d"]]}}));
"""


@cache
def _scripts() -> tuple[str, str]:
    """The script elements, and the policy that names them."""
    scripts = (get_plotlyjs().replace("\r\n", "\n"), _DRAW)
    hashes = (base64.b64encode(hashlib.sha256(script.encode()).digest()).decode() for script in scripts)
    allowed = " ".join(f"'sha256-{digest}'" for digest in hashes)
    policy = f"default-src 'none'; script-src {allowed}; style-src 'unsafe-inline'; img-src data: blob:"
    return "".join(f"<script>{script}</script>" for script in scripts), policy


def _table(table: Table) -> str:
    numeric = table.numeric

    def line(tag: str, cells: Any) -> str:
        kinds = (' class="number"' * is_number for is_number in numeric)
        tagged = (f"<{tag}{kind}>{escape(shown(cell))}</{tag}>" for cell, kind in zip(cells, kinds, strict=True))
        return f"<tr>{''.join(tagged)}</tr>"

    return f"<table><thead>{line('th', table.header)}</thead>{''.join(line('td', row) for row in table.rows)}</table>"


def _section(section: Section, charts: list[dict[str, Any]]) -> str:
    def chart(figure: Any, width: int) -> str:
        charts.append(figure.to_dict())
        charts[-1]["layout"] |= {"width": width, "template": _TEMPLATE}
        return f'<div id="chart{len(charts) - 1}" style="height: {figure.layout.height}px"></div>'

    parts, body = [f"<h2>{escape(section.title)}</h2>"], section.body
    if section.lead:
        parts.append(f"<p>{escape(section.lead)}</p>")
    if section.animation:
        parts.append(f'<div class="screen">{chart(section.animation((900, 620)), 900)}</div>')
    if isinstance(body, Plans):
        size = PLAN if len(body.titles) > 1 else (WIDE, 620)
        drawings = body.draw(size)
        figures = (
            f"<figure><h3>{escape(title)}</h3>{chart(plan_figure(drawing), size[0])}</figure>"
            for title, drawing in zip(body.titles, drawings, strict=True)
        )
        parts.append(f'<div class="plans">{"".join(figures)}</div><p class="note">{escape(drawings[0].note)}</p>')
    else:
        parts.append(chart(chart_figure(body), WIDE) if isinstance(body, Chart) else _table(body))
    may_break = isinstance(body, Table) and len(body.rows) > ROWS_ON_A_PAGE
    return f'<section class="{"" if may_break else "whole"}">{"".join(parts)}</section>'


def html_bytes(report: Report) -> bytes:
    charts: list[dict[str, Any]] = []
    sections = "\n".join(_section(section, charts) for section in report.sections)
    figures = "".join(f"<div>{escape(label)}<b>{escape(value)}</b></div>" for label, value in report.figures)
    data = to_json_plotly(charts).replace("<", "\\u003c")
    scripts, policy = _scripts()
    return f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<meta name="viewport" content="width=720"><link rel="icon" href="data:,">
<title>{escape(report.title)}</title><style>{_STYLE}</style></head>
<body><h1>{escape(report.title)}</h1>
<p class="answer">{escape(report.headline)}</p>
<div class="figures">{figures}</div>
<p>{escape(report.totals)} {escape(report.proof)}</p>
<p class="note">{escape(report.assumed)} {escape(report.inputs)}</p>
{sections}
<script type="application/json" id="charts">{data}</script>
{scripts}
</body></html>
""".encode()

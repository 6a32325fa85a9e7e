"""Text, tables and charts on a page. Users' text passes through here, and stays text."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import pandas as pd
import streamlit as st

from qapcore.charts.drawing import Drawing
from qapcore.charts.plan_figure import plan_figure
from qapcore.charts.simple import Chart, chart_figure
from qapcore.reports.content import Plans
from qapcore.reports.tables import PERCENT, Table, shown
from qapcore.saving.sheets import Formatted

# What the page has room for at 1366 × 768.
HALF_PLAN, WHOLE_PLAN = (590, 470), (1190, 500)
MOST_MESSAGES = 30
_TOOLS = {"displaylogo": False, "modeBarButtons": [["zoom2d", "pan2d", "resetScale2d", "toImage"]]}
# Streamlit makes emoji, arrows and links of these even when they are escaped, so a word joiner goes inside them.
_REWRITTEN = re.compile(r":(?=[\w+/-]+:|//|material)|[-<>~](?=[-=>])|www(?=\.)|(?<=\w)@")
_MARKUP = re.compile(r"[\\`*_\[\]<>$~#|&]|:(?! )|^[-+]|(?<=\d)[.)](?= |$)")


def md(text: str) -> str:
    """Markdown that shows exactly this text."""
    return _MARKUP.sub(r"\\\g<0>", _REWRITTEN.sub("\\g<0>\u2060", text))


def messages(box: Callable[..., Any], texts: Iterable[str], lead: str = "") -> None:
    """In one st.error, st.warning or st.info."""
    lines = [md(text) for text in dict.fromkeys(texts)]
    if len(lines) > MOST_MESSAGES:
        with st.container(height=330, border=False):
            box("\n\n".join([lead, f"There are {len(lines):,} messages.", *lines[:1000]]))
    elif lines:
        box("\n\n".join([lead, "\n".join(f"- {line}" for line in lines) if len(lines) > 1 else lines[0]]))


def lead(text: str) -> None:
    st.header(md(text), anchor=False)


def heading(text: str) -> None:
    st.subheader(md(text), anchor=False)


def say(text: str) -> None:
    st.markdown(md(text))


def note(text: str) -> None:
    if text:
        st.caption(md(text))


def figures(pairs: Sequence[tuple[str, str]]) -> None:
    for start in range(0, len(pairs), 4):
        for column, (label, value) in zip(st.columns(4), pairs[start : start + 4], strict=False):
            column.metric(md(label), md(value))


def table(data: Table, most_rows: int = 12) -> None:
    columns, formats = {}, {}
    for at, title in enumerate(data.header):
        cells = [row[at] for row in data.rows]
        pattern = max((cell.pattern for cell in cells if isinstance(cell, Formatted)), key=len, default=None)
        if pattern is None:
            columns[str(at)], formats[str(at)] = cells, st.column_config.Column(title)
            continue
        scale, style = (100, "%.1f%%") if pattern == PERCENT else (1, f"%,.{len(pattern.partition('.')[2])}f")
        columns[str(at)] = [None if cell is None else scale * cell for cell in cells]
        formats[str(at)] = st.column_config.NumberColumn(title, format=style)
    height = 30 * (min(len(data.rows), most_rows) + 1) + 7
    st.dataframe(
        pd.DataFrame(columns), column_config=formats, hide_index=True, placeholder="", row_height=30, height=height
    )


def text_table(data: Table) -> None:
    """For sentences, which must wrap."""
    rows = [[md(shown(cell)) for cell in row] for row in data.rows]
    st.table(pd.DataFrame(rows, columns=[md(title) for title in data.header]), hide_index=True, border="horizontal")


def figure(chart: Any, key: str, about: str, on_click: Callable[[dict[str, Any]], None] | None = None) -> None:
    """A chart that takes clicks needs a new key after each, which clears its selection."""

    def clicked() -> None:
        if on_click and (points := st.session_state[key].selection.points):
            on_click(points[0])

    how: dict[str, Any] = {"on_select": clicked, "selection_mode": "points"} if on_click else {}
    st.plotly_chart(chart, key=key, config={"displayModeBar": False} if on_click else _TOOLS, alt=about, **how)


def chart(data: Chart, key: str, font: int = 13, on_click: Callable[[dict[str, Any]], None] | None = None) -> None:
    figure(chart_figure(data, font), key, data.value_title, on_click)


def drawings(titles: Sequence[str], drawn: Sequence[Drawing], key: str, stacked: bool = False) -> None:
    places = [st.container() for _ in drawn] if stacked else st.columns(len(drawn))
    for number, (column, title, drawing) in enumerate(zip(places, titles, drawn, strict=True)):
        with column, st.container(gap=None):
            st.markdown(f"**{md(title)}**")
            figure(plan_figure(drawing), f"{key}-{number}", f"Floor plan: {title}")
    note(drawn[-1].note)


def plans(pair: Plans, key: str) -> None:
    """Side by side, unless names are lost that would fit with one plan above the other."""

    def named(drawn: list[Drawing]) -> int:
        return sum(bool(token.label.lines) and token.station + 1 not in drawn[0].key for token in drawn[0].tokens)

    drawn = pair.draw(HALF_PLAN if len(pair.titles) > 1 else WHOLE_PLAN)
    tokens = len(drawn[0].tokens)
    if (
        len(drawn) > 1
        and named(drawn) < 0.8 * tokens
        and tokens < 150
        and named(wide := pair.draw(WHOLE_PLAN)) >= 0.8 * tokens
    ):
        drawings(pair.titles, wide, key, stacked=True)
    else:
        drawings(pair.titles, drawn, key)


def download(label: str, make: Callable[[], bytes | str], name: str, media_type: str) -> None:
    """`make` runs on the click, in a thread of its own."""
    st.download_button(label, make, name, media_type, on_click="ignore", icon=":material/download:")


def tabs(views: Mapping[str, Callable[[], None]], key: str) -> None:
    """Only the open tab is drawn."""
    for tab, draw in zip(st.tabs(list(views), key=key, on_change="rerun"), views.values(), strict=True):
        if tab.open:
            with tab:
                draw()

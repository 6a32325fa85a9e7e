"""Text, tables and charts on a page.

Users' text passes through here, and stays text: it is never taken for Markdown.
"""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import nullcontext
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from dashboard import state
from dashboard.browser.downloads import button as download_button
from dashboard.canvas.component import mount, scene_id
from dashboard.jobs import Job
from dashboard.parts.plan_chart import figure_for_page, show_plan
from dashboard.workspace import Workspace
from qapcore.analysis import Case, Sentences
from qapcore.base import units
from qapcore.charts import Chart, Size, chart_figure, drawing_svg
from qapcore.charts.look import TOOLS
from qapcore.problem import Result
from qapcore.project import Project
from qapcore.reports import PERCENT, Plans, ReportTable, cell_text
from qapcore.saving.sheets import Formatted, Rough
from qapcore.views import Download, Panel, file_name, plan_files
from qapcore.views.methods import best_plan_so_far
from qapcore.views.space.space_view import view_of

# The width and height of plans, in pixels, for which the page has room at 1366 × 768.
HALF_PLAN = (590, 470)
WHOLE_PLAN = (1200, 490)
LIVE_PLAN = (1200, 430)

MOST_MESSAGES_WITHOUT_SCROLLING = 30
MOST_MESSAGES = 1000
METRICS_PER_ROW = 4
GRID_ROW_HEIGHT = 30  # pixels

# Keys in the session's state: the tab that a link leads to, and the count of clicks on charts.
_WANTED_TAB_KEY = "wanted-tab"
_CLICKS_KEY = "clicks"

# Streamlit makes emoji, arrows and links of these even when they are escaped, so a word joiner goes
# inside them.
_REWRITTEN = re.compile(r":(?=[\w+/-]+:|//|material)|[-<>~](?=[-=>])|www(?=\.)|(?<=\w)@")
# The characters that Markdown would take for markup. Each gets a backslash before it.
_MARKUP = re.compile(r"[\\`*_\[\]<>$~#|&]|:(?! )|^[-+]|(?<=\d)[.)](?= |$)")


def md(text: str) -> str:
    """Escape text, so that as Markdown it shows exactly as it is."""
    with_joiners = _REWRITTEN.sub("\\g<0>\u2060", text)
    return _MARKUP.sub(r"\\\g<0>", with_joiners)


def messages(box: Callable[..., Any], texts: Iterable[str], lead: str = "") -> None:
    """Show messages without repeats in one `box`, such as `st.error`. If there are none, omit it.

    `lead` comes first, and is Markdown. Several messages make a list, and very many scroll.
    """
    lines = [md(text) for text in dict.fromkeys(texts)]
    if len(lines) > MOST_MESSAGES_WITHOUT_SCROLLING:
        with st.container(height=330, border=False):
            box("\n\n".join([lead, f"There are {len(lines):,} messages.", *lines[:MOST_MESSAGES]]))
    elif len(lines) > 1:
        bullets = "\n".join(f"- {line}" for line in lines)
        box(f"{lead}\n\n{bullets}")
    elif lines:
        box(f"{lead}\n\n{lines[0]}")


def lead(text: str) -> None:
    """Show plain text as the page's headline."""
    st.header(md(text), anchor=False)


def heading(text: str) -> None:
    """Show plain text as a section's heading, unless it is empty."""
    if text:
        st.subheader(md(text), anchor=False)


def say(text: str) -> None:
    """Show plain text as a paragraph, unless it is empty."""
    if text:
        st.markdown(md(text))


def note(text: str) -> None:
    """Show plain text in small print, unless it is empty."""
    if text:
        st.caption(md(text))


def _highlighted(markdown: str) -> str:
    """Return Markdown in bold and in the theme's main colour."""
    return f":primary[**{markdown}**]"


def link(page: str, label: str) -> None:
    """Draw a link to a page, which is named as its script is. The label is Markdown."""
    st.page_link(f"app_pages/{page}.py", label=_highlighted(label), icon=":material/arrow_forward:")


def tab_link(page: str, tab: str, label: str) -> None:
    """Draw a button that looks like a `link`, and opens the tab with this title on that page."""

    def ask_for_tab() -> None:
        st.session_state[_WANTED_TAB_KEY] = tab

    if st.button(
        _highlighted(label), on_click=ask_for_tab, type="tertiary", icon=":material/arrow_forward:"
    ):
        st.switch_page(f"app_pages/{page}.py")


def metrics(pairs: Sequence[tuple[str, str]]) -> None:
    """Show each pair of a label and a value as a large figure, several to a row."""
    for start in range(0, len(pairs), METRICS_PER_ROW):
        row = pairs[start : start + METRICS_PER_ROW]
        for column, (label, value) in zip(st.columns(METRICS_PER_ROW), row, strict=False):
            column.metric(md(label), md(value))


def grid_look(rows: int) -> dict[str, Any]:
    """Return the options for a data frame or editor that is tall enough for so many rows."""
    height = GRID_ROW_HEIGHT * (rows + 1) + 7  # with the header, and a few pixels to spare
    return {"hide_index": True, "placeholder": "", "row_height": GRID_ROW_HEIGHT, "height": height}


def table(data: ReportTable, most_rows: int = 12) -> None:
    """Show a table as a sortable grid, with its numbers formatted. It scrolls past `most_rows`."""
    # Columns are named by their position, since titles may repeat.
    columns = {}
    column_config = {}
    for index, title in enumerate(data.header):
        values, config = _grid_column(title, [row[index] for row in data.rows])
        columns[str(index)] = values
        column_config[str(index)] = config
    look = grid_look(min(len(data.rows), most_rows))
    st.dataframe(pd.DataFrame(columns), column_config=column_config, **look)


def _grid_column(title: str, cells: list[Any]) -> tuple[list[Any], Any]:
    """Return the values of one column of a grid, and Streamlit's configuration for it.

    Numbers stay numbers, in the longest format among the cells, unless text is mixed in with them.
    """
    patterns = [cell.pattern for cell in cells if isinstance(cell, Formatted)]
    if not patterns:
        return cells, st.column_config.Column(title)
    if any(isinstance(cell, str) for cell in cells):
        return [cell_text(cell) for cell in cells], st.column_config.Column(title)
    if any(isinstance(cell, Rough) for cell in cells):
        rounded = [units.three_figures(cell) if cell else cell for cell in cells]
        return rounded, st.column_config.NumberColumn(title, format="localized")
    pattern = max(patterns, key=len)
    if pattern == PERCENT:
        scale = 100
        number_format = "%.1f%%"
    else:
        scale = 1
        _, _, decimals = pattern.partition(".")
        number_format = f"%,.{len(decimals)}f"
    scaled = [None if cell is None else scale * cell for cell in cells]
    return scaled, st.column_config.NumberColumn(title, format=number_format)


def text_table(data: ReportTable, marked: int | None = None) -> None:
    """Show a static table, whose cells wrap and so can hold sentences.

    The column with the index `marked` is highlighted.
    """

    def as_markdown(row: Sequence[Any]) -> list[str]:
        texts = []
        for index, cell in enumerate(row):
            text = md(cell_text(cell))
            texts.append(_highlighted(text) if text and index == marked else text)
        return texts

    frame = pd.DataFrame([as_markdown(row) for row in data.rows], columns=as_markdown(data.header))
    st.table(frame, hide_index=True, border="horizontal")


def figure(
    chart: Any, key: str, alt_text: str, on_click: Callable[[dict[str, Any]], None] | None = None
) -> None:
    """Show a Plotly figure. With `on_click`, it has no toolbar, and passes on a clicked point."""
    if on_click is None:
        st.plotly_chart(chart, key=key, config=TOOLS, alt=alt_text)
        return
    # The chart gets a new key after each click, which clears its selection.
    key += f"-{st.session_state.get(_CLICKS_KEY, 0)}"

    def handle_selection() -> None:
        points = st.session_state[key].selection.points
        if points:
            st.session_state[_CLICKS_KEY] = st.session_state.get(_CLICKS_KEY, 0) + 1
            on_click(points[0])

    st.plotly_chart(
        chart,
        key=key,
        config={"displayModeBar": False},
        alt=alt_text,
        on_select=handle_selection,
        selection_mode="points",
    )


def plans(
    shown: Plans, key: str, size: Size = WHOLE_PLAN, type_size: int = 12, **drawing_options: Any
) -> None:
    """Show floor plans within `size` pixels. On a wide screen they grow with the page.

    The `drawing_options` go to `Plans.draw_to_fit`. The figure is cached under `key`.
    """

    def draw() -> tuple[Any, str]:
        drawing = shown.draw_to_fit(size, type_size, **drawing_options)
        return figure_for_page(drawing, size[0]), drawing.note

    work = state.workspace()
    chart, remark = work.remember(f"plan {key}", draw, shown, size, type_size, drawing_options)
    with st.container(gap="xxsmall"):
        show_plan(chart, key, shown.alt_text)
        note(remark)


def animation(played: dict[str, Any], key: str) -> None:
    """Play an animation on the canvas. `played` has its SVG as "scene", and its "frames"."""
    mount(key, played["scene"], "100%", {"frames": played["frames"], "id": scene_id(repr(played))})


def live_plan(case: Case, job: Job) -> None:
    """Keep showing the job's best layout so far, in a space whose plan changes its shape.

    In other spaces this draws nothing.
    """
    refresh_seconds = view_of(case.project).live_plan_seconds
    if not refresh_seconds:
        return

    @st.fragment(run_every=refresh_seconds)
    def draw_best() -> None:
        best = best_plan_so_far(case, list(job.runs))
        if best:
            # This uses the canvas, since a Plotly chart goes blank each time that it is replaced.
            drawing = best.draw_to_fit(LIVE_PLAN)
            width = f"{100 * drawing.width / LIVE_PLAN[0]:.1f}%"
            mount("settling", drawing_svg(drawing, best.alt_text), width)

    draw_best()


def panel(shown: Panel, key: str, titled: bool = True, font: int = 13) -> None:
    """Show a panel: its title if `titled`, its lead, one part or two side by side, and its note.

    `font` is the size of the type in a chart.
    """
    if titled:
        heading(shown.title)
    say(shown.lead)
    columns: Sequence[Any] = st.columns([2, 3]) if len(shown.parts) > 1 else [nullcontext()]
    for column, part in zip(columns, shown.parts, strict=False):
        with column:
            if isinstance(part, Plans):
                plans(part, key)
            elif isinstance(part, Chart):
                figure(chart_figure(part, font), key, part.value_title)
            elif isinstance(part, ReportTable):
                table(part, shown.most_rows)
            else:
                figure(part.draw(), key, part.about)
    note(shown.note)


def answer(sentences: Sentences) -> None:
    """Show a result's headline, and under it the totals, proof and assumptions in small print."""
    heading(sentences.headline)
    note(f"{sentences.totals} {sentences.proof} {sentences.assumed}")


def downloads(
    project: Project, files: Iterable[Download], icon: str = "download", **button_options: Any
) -> None:
    """Draw a download button for each file, which is named after the project."""
    for label, ending, media_type, make in files:
        download_button(label, make, file_name(project, ending), media_type, icon, **button_options)


def plan_downloads(work: Workspace, layouts: Mapping[str, tuple[Case, Result]]) -> None:
    """Draw a popover with downloads of a layout's plan. Of several, the user picks one by name."""
    with st.popover("The plan", icon=":material/download:"):
        st.caption("To lay over your drawing, or to print to scale with what goes where.")
        names = list(layouts)
        name = st.selectbox("Of the option", names) if len(names) > 1 else names[0]
        case, result = layouts[name]
        title = ": ".join(part for part in (work.title, name) if part)
        files = work.remember("plan files", lambda: plan_files(case, result, title), title)
        downloads(work.data, files)


def tabs(draw_by_title: Mapping[str, Callable[[], None]], key: str) -> None:
    """Draw a row of tabs, and the content of only the open one. A `tab_link` may have chosen it."""
    if st.session_state.get(_WANTED_TAB_KEY) in draw_by_title:
        st.session_state[key] = st.session_state.pop(_WANTED_TAB_KEY)
    containers = st.tabs(list(draw_by_title), key=key, on_change="rerun")
    for tab, draw in zip(containers, draw_by_title.values(), strict=True):
        if tab.open:
            with tab:
                draw()


def tabs_for_panels(panels: Sequence[Panel], key: str) -> dict[str, Callable[[], None]]:
    """Return a tab for each panel, as `tabs` takes them. Their widgets' keys begin with `key`."""
    return {
        shown.title: partial(panel, shown, f"{key}-{index}", titled=False)
        for index, shown in enumerate(panels)
    }


def panel_tabs(panels: Sequence[Panel], key: str) -> None:
    """Draw a row of tabs, with one panel in each."""
    tabs(tabs_for_panels(panels, key), key)

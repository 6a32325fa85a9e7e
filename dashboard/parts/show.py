"""Text, tables and charts on a page. Users' text passes through here, and stays text."""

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
from qapcore.views.optimise import settling_plan
from qapcore.views.space.space_view import view_of

# What the page has room for at 1366 × 768.
HALF_PLAN, WHOLE_PLAN = (590, 470), (1200, 490)
MOST_MESSAGES = 30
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
        box(
            "\n\n".join(
                [lead, "\n".join(f"- {line}" for line in lines) if len(lines) > 1 else lines[0]]
            )
        )


def lead(text: str) -> None:
    st.header(md(text), anchor=False)


def heading(text: str) -> None:
    if text:
        st.subheader(md(text), anchor=False)


def say(text: str) -> None:
    if text:
        st.markdown(md(text))


def note(text: str) -> None:
    if text:
        st.caption(md(text))


def link(page: str, label: str) -> None:
    st.page_link(
        f"app_pages/{page}.py", label=f":primary[**{label}**]", icon=":material/arrow_forward:"
    )


def tab_link(page: str, tab: str, label: str) -> None:
    """To one tab of a page."""
    opened = partial(st.session_state.__setitem__, "wanted-tab", tab)
    if st.button(
        f":primary[**{label}**]", on_click=opened, type="tertiary", icon=":material/arrow_forward:"
    ):
        st.switch_page(f"app_pages/{page}.py")


def figures(pairs: Sequence[tuple[str, str]]) -> None:
    for start in range(0, len(pairs), 4):
        for column, (label, value) in zip(st.columns(4), pairs[start : start + 4], strict=False):
            column.metric(md(label), md(value))


def grid_look(rows: int) -> dict[str, Any]:
    """Tall enough for the header and so many rows."""
    return {"hide_index": True, "placeholder": "", "row_height": 30, "height": 30 * (rows + 1) + 7}


def table(data: ReportTable, most_rows: int = 12) -> None:
    columns, formats = {}, {}
    for at, title in enumerate(data.header):
        cells = [row[at] for row in data.rows]
        pattern = max(
            (cell.pattern for cell in cells if isinstance(cell, Formatted)), key=len, default=None
        )
        if pattern is None or any(isinstance(cell, str) for cell in cells):
            cells = cells if pattern is None else list(map(cell_text, cells))
            columns[str(at)], formats[str(at)] = cells, st.column_config.Column(title)
            continue
        if any(isinstance(cell, Rough) for cell in cells):
            columns[str(at)] = [cell and units.three_figures(cell) for cell in cells]
            formats[str(at)] = st.column_config.NumberColumn(title, format="localized")
            continue
        scale, style = (
            (100, "%.1f%%") if pattern == PERCENT else (1, f"%,.{len(pattern.partition('.')[2])}f")
        )
        columns[str(at)] = [None if cell is None else scale * cell for cell in cells]
        formats[str(at)] = st.column_config.NumberColumn(title, format=style)
    st.dataframe(
        pd.DataFrame(columns), column_config=formats, **grid_look(min(len(data.rows), most_rows))
    )


def text_table(data: ReportTable, marked: int | None = None) -> None:
    """For sentences, which must wrap. The column `marked` stands out."""
    header, *rows = (
        [
            f":primary[**{md(cell_text(cell))}**]"
            if at == marked and cell_text(cell)
            else md(cell_text(cell))
            for at, cell in enumerate(row)
        ]
        for row in (data.header, *data.rows)
    )
    st.table(pd.DataFrame(rows, columns=header), hide_index=True, border="horizontal")


def figure(
    chart: Any, key: str, about: str, on_click: Callable[[dict[str, Any]], None] | None = None
) -> None:
    # A chart that takes clicks gets a new key after each, which clears its selection.
    key += f"-{st.session_state.get('clicks', 0)}" if on_click else ""

    def clicked() -> None:
        if on_click and (points := st.session_state[key].selection.points):
            st.session_state["clicks"] = st.session_state.get("clicks", 0) + 1
            on_click(points[0])

    how: dict[str, Any] = {"on_select": clicked, "selection_mode": "points"} if on_click else {}
    st.plotly_chart(
        chart, key=key, config={"displayModeBar": False} if on_click else TOOLS, alt=about, **how
    )


def plans(shown: Plans, key: str, size: Size = WHOLE_PLAN, type_size: int = 12, **how: Any) -> None:
    """Show plans within `size`. On a wide screen they grow with the page."""

    def draw() -> tuple[Any, str]:
        drawing = shown.draw_to_fit(size, type_size, **how)
        return figure_for_page(drawing, size[0]), drawing.note

    chart, remark = state.workspace().remember(f"plan {key}", draw, shown, size, type_size, how)
    with st.container(gap="xxsmall"):
        show_plan(chart, key, shown.alt_text)
        note(remark)


def animation(played: dict[str, Any], key: str) -> None:
    mount(key, played["scene"], "100%", {"frames": played["frames"], "id": scene_id(repr(played))})


def settling(own: Case, job: Job) -> None:
    """The best layout so far, where that changes its shape as the search goes on."""

    seconds = view_of(own.project).live_plan_seconds

    @st.fragment(run_every=seconds)
    def live() -> None:
        if best := settling_plan(own, list(job.runs)):
            # A Plotly chart goes blank for a moment each time that it is replaced, and the canvas does not.
            drawing = best.draw_to_fit((WHOLE_PLAN[0], 430))
            mount(
                "settling",
                drawing_svg(drawing, best.alt_text),
                f"{100 * drawing.width / WHOLE_PLAN[0]:.1f}%",
            )

    if seconds:
        live()


def panel(shown: Panel, key: str, titled: bool = True, font: int = 13) -> None:
    if titled:
        heading(shown.title)
    say(shown.lead)
    places: Sequence[Any] = st.columns([2, 3]) if len(shown.parts) > 1 else [nullcontext()]
    for place, part in zip(places, shown.parts, strict=False):
        with place:
            if isinstance(part, Plans):
                plans(part, key)
            elif isinstance(part, Chart):
                figure(chart_figure(part, font), key, part.value_title)
            elif isinstance(part, ReportTable):
                table(part, shown.most_rows)
            else:
                figure(part.draw(), key, part.about)
    note(shown.note)


def answer(said: Sentences) -> None:
    heading(said.headline)
    note(f"{said.totals} {said.proof} {said.assumed}")


def downloads(
    project: Project, files: Iterable[Download], icon: str = "download", **more: Any
) -> None:
    for label, ending, media_type, make in files:
        download_button(label, make, file_name(project, ending), media_type, icon, **more)


def plan_downloads(work: Workspace, layouts: Mapping[str, tuple[Case, Result]]) -> None:
    """Of the first, or of another that is chosen by its name."""
    with st.popover("The plan", icon=":material/download:"):
        st.caption("To lay over your drawing, or to print to scale with what goes where.")
        name = (
            st.selectbox("Of the option", list(layouts))
            if len(layouts) > 1
            else next(iter(layouts))
        )
        title = ": ".join(filter(None, [work.title, name]))
        downloads(
            work.data, work.remember("plan files", lambda: plan_files(*layouts[name], title), title)
        )


def tabs(views: Mapping[str, Callable[[], None]], key: str) -> None:
    """Only the open tab is drawn."""
    if st.session_state.get("wanted-tab") in views:
        st.session_state[key] = st.session_state.pop("wanted-tab")
    for tab, draw in zip(
        st.tabs(list(views), key=key, on_change="rerun"), views.values(), strict=True
    ):
        if tab.open:
            with tab:
                draw()


def panel_tabs(panels: Sequence[Panel], key: str) -> None:
    tabs(
        {
            one.title: partial(panel, one, f"{key}-{at}", titled=False)
            for at, one in enumerate(panels)
        },
        key,
    )

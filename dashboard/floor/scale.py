"""Setting the scale of a PDF or a picture, by marking a line of known length on it."""

from functools import partial

import streamlit as st

from dashboard.canvas.component import canvas
from dashboard.floor import drawing_work
from dashboard.parts import show
from dashboard.parts.inputs import zoom_slider
from dashboard.workspace import Workspace
from qapcore.changes.floor_edits import floor_unit
from qapcore.views import PointerStroke
from qapcore.views.space.tracing import Scan, measuring_view, page_tracing

SHORTEST_LINE = 3  # pixels


def editor(work: Workspace, scan: Scan) -> None:
    """Draw a page of the scan to mark a line on, and a form that takes its length and traces it.

    Raises InputError if the page cannot be read.
    """
    name, data, page_count, lines = scan
    show.heading("Set the scale")
    show.say(f"{name}: click both ends of something whose length you know, and enter that length.")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        page_number = _choose_page(name, page_count)
        line = lines.get(page_number)
        zoom = zoom_slider(key="measuring-zoom", width=150)
        length = st.number_input(
            show.md(f"Its length ({floor_unit(work.data)})"),
            min_value=0.001,
            max_value=1e7,
            value=None,
            format="%g",
            width=170,
        )
        is_pressed = st.button(
            "Find the walls", type="primary", disabled=not line or line.length < SHORTEST_LINE
        )
        st.button("Cancel", on_click=partial(drawing_work.change, work, is_measuring=False))
    with st.spinner("Reading the page", show_time=True):
        page, scene = work.remember(
            "page", lambda: measuring_view(name, data, page_number), data, page_number
        )
        if is_pressed and line:
            with work.trying():
                drawing_work.open_tracing(work, page_tracing(work.data, page, line, length))
            st.rerun()

    def keep_line(marked: PointerStroke) -> None:
        drawing_work.amend(work, scan=scan._replace(lines={**lines, page_number: marked}))

    line_ends = (line.start, line.end) if line else None
    canvas("measuring-canvas", scene | {"line": line_ends, "zoom": zoom}, keep_line)


def _choose_page(file_name: str, page_count: int) -> int:
    """Return the number of the page to show, from 1. Draw a field for it if there are several."""
    if page_count <= 1:
        return 1
    return st.number_input(
        f"Page (of {page_count})",
        min_value=1,
        max_value=page_count,
        key=f"page-{file_name}-{page_count}",
        width=150,
        persist_state="session",
    )

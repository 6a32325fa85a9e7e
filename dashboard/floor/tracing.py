"""Taking the floor from a CAD drawing, a PDF or a picture."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from dashboard.canvas.component import canvas
from dashboard.parts import show
from dashboard.parts.ending import end_page
from dashboard.parts.inputs import bound
from dashboard.workspace import Workspace
from qapcore.base import limits
from qapcore.changes.floor_edits import floor_unit
from qapcore.changes.losses import losses
from qapcore.errors import InputError
from qapcore.tracing.drawing_unit import UNIT_NAMES, UNITS
from qapcore.tracing.layers import without_file_prefix
from qapcore.views import Marked
from qapcore.views.space import tracing as views
from qapcore.views.space.traced_canvas import LEGEND
from qapcore.views.space.tracing import DrawingWork, Scan, TraceTool, Tracing, TracingView

TITLE, SHORTEST_LINE, MOST_TICKS = "A CAD drawing, PDF or picture", 3, 6
HINTS = {
    TraceTool.DOOR: "Click a wall to open it, or a gap to close it. A second click takes that back.",
    TraceTool.CROP: "Drag around the plan that you want.",
    TraceTool.WALL: "Drag along the wall, or click both of its ends.",
    TraceTool.ERASE: "Drag over what is no wall.",
    TraceTool.ROOM: "Click a room in which no station may stand, or one in which they may.",
}


def _zoom(key: str) -> int:
    return int(
        st.select_slider("Zoom", [1, 2, 3, 4, 6], format_func="{}×".format, key=key, width=150)
    )


def _drawing_work(work: Workspace) -> DrawingWork:
    return work.entry.now.drawing


def _step(work: Workspace, **parts: Any) -> None:
    """Change the drawing work, as a step that can be undone. It is kept with the project, so a refresh keeps it."""
    work.entry.change(drawing=replace(_drawing_work(work), **parts))


def _note(work: Workspace, **parts: Any) -> None:
    """Change the drawing work without a step of its own."""
    work.entry.amend(drawing=replace(_drawing_work(work), **parts))


def _begin(work: Workspace, tracing: Tracing) -> None:
    _step(work, tracing=tracing, is_measuring=False)


def upload(work: Workspace) -> None:
    label = f"A DXF or a PDF of up to {limits.DRAWING_MB} MB, or a PNG or JPEG of up to {limits.PICTURE_MB} MB"
    if (file := st.file_uploader(label, key=f"drawing-{work.key}-{work.tab.uploads}")) is None:
        return
    name, data = file.name, file.getvalue()
    try:
        with st.spinner("Reading the drawing", show_time=True):
            if views.is_cad(name, data):
                _begin(work, views.cad_tracing(name, data))
            else:
                _step(
                    work,
                    scan=Scan(name, data, views.count_pages(name, data), {}),
                    is_measuring=True,
                )
            work.tab.uploads += 1
        st.rerun()
    except InputError as error:
        show.messages(st.error, error.messages)


def _measure(work: Workspace, scan: Scan) -> None:
    name, data, pages, lines = scan
    number = 1
    show.heading("Set the scale")
    show.say(f"{name}: click both ends of something whose length you know, and enter that length.")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if pages > 1:
            key = f"page-{name}-{pages}"
            number = st.number_input(
                f"Page (of {pages})", 1, pages, key=key, width=150, persist_state="session"
            )
        line = lines.get(number)
        zoom, label = _zoom("measuring-zoom"), show.md(f"Its length ({floor_unit(work.data)})")
        length = st.number_input(label, 0.001, 1e7, None, format="%g", width=170)
        is_pressed = st.button(
            "Find the walls", type="primary", disabled=not line or line.length < SHORTEST_LINE
        )
        st.button("Cancel", on_click=partial(_step, work, is_measuring=False))
    with st.spinner("Reading the page", show_time=True):
        page, shown = work.remember(
            "page", lambda: views.measuring_view(name, data, number), data, number
        )
        if is_pressed and line:
            with work.trying():
                _begin(work, views.page_tracing(work.data, page, line, length))
            st.rerun()

    def mark(marked: Marked) -> None:
        _note(work, scan=scan._replace(lines={**lines, number: marked}))

    canvas("measuring-canvas", shown | {"line": line and line[:2], "zoom": zoom}, mark)


def offer_again(work: Workspace) -> None:
    """A button for each floor whose drawing is at hand."""
    for floor in (floor for floor in work.data.space.floors if floor.survey):
        done = _drawing_work(work).traced.get(floor.traced_from or "")
        if done or (
            work.opened and any(source.name == floor.source for source in work.opened.sources)
        ):
            label = (
                f"Check {floor.name[:30]}" if work.data.space.floors[1:] else "Check the drawing"
            )
            about = "See how it was read, and change its walls, unit or crop. Or lay out rows or a hall on it."
            is_pressed = st.button(
                show.md(label), f"again-{floor.name}", about, icon=":material/architecture:"
            )
            if is_pressed and (tracing := done or views.opened_tracing(work.opened, floor)):
                _begin(work, tracing)
                st.rerun()


def _edit(work: Workspace, changed: Callable[[Tracing], Tracing]) -> None:
    with work.trying():
        if (before := _drawing_work(work).tracing) and (after := changed(before)) is not before:
            _step(work, tracing=after)


def _choose(work: Workspace, part: str, value: Any) -> None:
    _edit(work, lambda tracing: tracing.changed(replace(tracing.choices, **{part: value})))


def _layers(work: Workspace, tracing: Tracing) -> None:
    def tick(name: str, is_ticked: bool) -> None:
        _edit(work, lambda now: now.with_layer(name, is_ticked))

    layers = tracing.layers()
    short = {name: without_file_prefix(name) for name in layers}
    st.markdown(
        "**What are the walls?**"
        if tracing.sketch.scan
        else "**Which layers are walls or windows?**"
    )
    with st.container(
        height=150 if len(layers) > MOST_TICKS else "content", gap=None, border=False
    ):
        for name, is_ticked in layers.items():
            label = show.md(short[name] if [*short.values()].count(short[name]) == 1 else name)
            bound(st.checkbox, label, f"layer-{name}", is_ticked, partial(tick, name))


def _finish(work: Workspace, tracing: Tracing, view: TracingView) -> None:
    def use() -> None:
        with work.trying():
            project, drawing = (
                views.with_tracing(work.data, view, purpose, arrangement),
                _drawing_work(work),
            )
            closed = replace(
                drawing, tracing=None, traced={**drawing.traced, tracing.sketch.name: tracing}
            )
            work.propose(project, losses(work.data, project), drawing=closed)

    def choose(purpose: str) -> None:
        _note(work, purpose=purpose)

    options = views.purposes(work.data, tracing)
    usual = views.usual_purpose(work.data, view.traced) if options[1:] else options[0]
    purpose = (_drawing_work(work).purpose or usual) if options[1:] else usual
    bound(
        st.selectbox,
        "What is laid out on it?",
        "purpose",
        purpose,
        choose,
        options=options,
        width=260,
    )
    arrangements = views.arrangements(purpose)
    arrangement = st.selectbox("Arrangement", arrangements, width=190) if arrangements else None
    st.button("Use this floor", on_click=use, type="primary")


def _controls(work: Workspace, tracing: Tracing, view: TracingView | None) -> tuple[TraceTool, int]:
    """Returns the tool and the zoom."""
    tool = st.radio("Tool", list(HINTS), key="tracing-tool", label_visibility="collapsed")
    with st.container(horizontal=True):
        if tracing.choices.crop:
            st.button("Whole sheet", on_click=_choose, args=(work, "crop", None))
        if view and view.traced.walls.slant:
            square = partial(
                Tracing.with_turn, degrees=tracing.choices.turn + view.traced.walls.slant
            )
            st.button(
                "Turn it square",
                on_click=_edit,
                args=(work, square),
                icon=":material/rotate_right:",
            )
    zoom = _zoom("tracing-zoom")
    _layers(work, tracing)
    scan = _drawing_work(work).scan
    if tracing.sketch.scan and scan and tracing.sketch.name.startswith(scan.name):
        st.button(
            "Set the scale again",
            on_click=partial(_step, work, is_measuring=True),
            icon=":material/straighten:",
        )
    elif not tracing.sketch.scan:
        unit = view.traced.walls.unit if view else tracing.choices.unit
        how = {
            "options": list(dict.fromkeys([*UNITS, *filter(None, [unit])])),
            "format_func": UNIT_NAMES.get,
        }
        bound(
            st.selectbox,
            "The drawing is in",
            "drawing-unit",
            unit,
            partial(_choose, work, "unit"),
            **how,
        )
    has_rooms = partial(_choose, work, "has_rooms")
    bound(
        st.checkbox, "Named rooms are locations", "has-rooms", tracing.choices.has_rooms, has_rooms
    )
    return tool, zoom


def editor(work: Workspace) -> None:
    """While a drawing is open, it has the page to itself."""
    drawing_work = _drawing_work(work)
    if drawing_work.is_measuring and drawing_work.scan:
        try:
            _measure(work, drawing_work.scan)
        except InputError as error:
            show.messages(st.error, error.messages)
        end_page()
    if (tracing := drawing_work.tracing) is None:
        return
    view, faults = None, tuple[str, ...]()
    try:
        with st.spinner("Finding the walls and rooms", show_time=True):
            view = work.remember(
                "tracing",
                lambda: views.tracing_view(work.data, tracing),
                tracing.sketch,
                tracing.choices,
            )
    except InputError as error:
        faults = error.messages
    with st.container(horizontal=True, vertical_alignment="bottom"):
        with st.container(gap=None):
            show.heading("Is this your floor?")
            show.say(f"{tracing.sketch.name}: {view.summary}" if view else tracing.sketch.name)
            if views.replaces_edits(work.data, tracing):
                st.caption("Using it replaces the floor, with all that was drawn on it since.")
        if view:
            _finish(work, tracing, view)
        st.button("Cancel", on_click=partial(_step, work, tracing=None))
    tools, drawing = st.columns([1, 3.2])
    with tools, st.container(gap="xsmall"):
        tool, zoom = _controls(work, tracing, view)
    with drawing, st.container(gap="xsmall"):
        show.messages(st.error, faults)
        if view:
            _drawing(work, view, tool, zoom)
    end_page()


def _drawing(work: Workspace, view: TracingView, tool: TraceTool, zoom: int) -> None:
    def mark(marked: Marked) -> None:
        _edit(work, lambda tracing: views.with_tracing_mark(tracing, view, tool, marked, zoom=zoom))

    show.messages(st.warning, view.doubts)
    st.caption(HINTS[tool])
    canvas(
        "tracing-canvas", view.canvas | {"zoom": zoom, "measuring": tool == TraceTool.WALL}, mark
    )
    swatch = (
        '<span style="background: {}; border: 1px solid #7f8791; padding: 0 8px"></span>&nbsp; {}'
    )
    st.html(
        f"<small>{' &ensp; '.join(swatch.format(colour, name) for name, colour in LEGEND.items())}</small>"
    )
    show.messages(st.warning, view.warnings)

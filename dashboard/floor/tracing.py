"""Taking the floor from a CAD drawing, a PDF or a picture."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from dashboard.canvas.component import canvas
from dashboard.floor import drawing_work, scale
from dashboard.parts import show
from dashboard.parts.ending import end_page
from dashboard.parts.inputs import bound, options_with, zoom_slider
from dashboard.workspace import Workspace
from qapcore.base import limits
from qapcore.changes.losses import losses
from qapcore.errors import InputError
from qapcore.tracing.drawing_unit import UNIT_NAMES, UNITS
from qapcore.tracing.layers import without_file_prefix
from qapcore.views import PointerStroke
from qapcore.views.space import tracing as views
from qapcore.views.space.traced_canvas import LEGEND
from qapcore.views.space.tracing import Scan, TraceTool, Tracing, TracingView

TITLE = "A CAD drawing, PDF or picture"
MOST_LAYERS_WITHOUT_SCROLLING = 6
LONGEST_FLOOR_NAME = 30  # characters, on a button
TOOL_HINTS = {
    TraceTool.DOOR: (
        "Click a wall to open it, or a gap to close it. A second click takes that back."
    ),
    TraceTool.CROP: "Drag around the plan that you want.",
    TraceTool.WALL: "Drag along the wall, or click both of its ends.",
    TraceTool.ERASE: "Drag over what is no wall.",
    TraceTool.ROOM: "Click a room in which no station may stand, or one in which they may.",
}


def upload(work: Workspace) -> None:
    """Draw the uploader for a drawing, and open any file in it.

    A CAD drawing is traced at once. A PDF or picture first needs its scale set.
    """
    file = st.file_uploader(
        f"A DXF or a PDF of up to {limits.DRAWING_MB} MB, "
        f"or a PNG or JPEG of up to {limits.PICTURE_MB} MB",
        key=f"drawing-{work.key}-{work.tab.upload_count}",
    )
    if file is None:
        return
    data = file.getvalue()
    try:
        with st.spinner("Reading the drawing", show_time=True):
            if views.is_cad(file.name, data):
                drawing_work.open_tracing(work, views.cad_tracing(file.name, data))
            else:
                scan = Scan(file.name, data, views.count_pages(file.name, data), {})
                drawing_work.change(work, scan=scan, is_measuring=True)
            work.tab.upload_count += 1
        st.rerun()
    except InputError as error:
        show.messages(st.error, error.messages)


def reopen_buttons(work: Workspace) -> None:
    """Draw a button that reopens the drawing of each traced floor, if that is still in memory."""
    floors = work.data.space.floors
    uploaded_names = [source.name for source in work.opened.sources] if work.opened else []
    for floor in floors:
        if not floor.survey:
            continue
        tracing = drawing_work.current(work).traced.get(floor.traced_from or "")
        if tracing is None and floor.source not in uploaded_names:
            continue
        subject = floor.name[:LONGEST_FLOOR_NAME] if len(floors) > 1 else "the drawing"
        is_pressed = st.button(
            show.md(f"Check {subject}"),
            key=f"again-{floor.name}",
            help=(
                "See how it was read, and change its walls, unit or crop. "
                "Or lay out rows or a hall on it."
            ),
            icon=":material/architecture:",
        )
        if is_pressed:
            tracing = tracing or views.opened_tracing(work.opened, floor)
            if tracing:
                drawing_work.open_tracing(work, tracing)
                st.rerun()


def editor(work: Workspace) -> None:
    """If a drawing is open, draw the editor of its scale or its walls, and end the page."""
    state = drawing_work.current(work)
    if state.is_measuring and state.scan:
        try:
            scale.editor(work, state.scan)
        except InputError as error:
            show.messages(st.error, error.messages)
        end_page()
    if state.tracing is not None:
        _walls_editor(work, state.tracing)
        end_page()


def _walls_editor(work: Workspace, tracing: Tracing) -> None:
    """Draw the walls and rooms that were found in the drawing, with the tools to correct them."""
    view = None
    faults: tuple[str, ...] = ()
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
            _use_floor_form(work, tracing, view)
        st.button("Cancel", on_click=partial(drawing_work.change, work, tracing=None))
    tools_column, canvas_column = st.columns([1, 3.2])
    with tools_column, st.container(gap="xsmall"):
        tool = st.radio("Tool", list(TOOL_HINTS), key="tracing-tool", label_visibility="collapsed")
        _crop_and_turn_buttons(work, tracing, view)
        zoom = zoom_slider(key="tracing-zoom", width=150)
        _layer_checkboxes(work, tracing)
        _scale_or_unit(work, tracing, view)
        bound(
            st.checkbox,
            "Named rooms are locations",
            "has-rooms",
            tracing.choices.has_rooms,
            partial(_set_choice, work, "has_rooms"),
        )
    with canvas_column, st.container(gap="xsmall"):
        show.messages(st.error, faults)
        if view:
            _traced_plan(work, view, tool, zoom)


def _edit_tracing(work: Workspace, change: Callable[[Tracing], Tracing]) -> None:
    """Apply a change to the open tracing, if any, as a step for Undo. Show any InputError."""
    before = drawing_work.current(work).tracing
    if before is None:
        return
    with work.trying():
        after = change(before)
        if after is not before:
            drawing_work.change(work, tracing=after)


def _set_choice(work: Workspace, field: str, value: Any) -> None:
    """Set one field of the open tracing's `choices`, as a step for Undo."""
    _edit_tracing(work, lambda tracing: tracing.changed(replace(tracing.choices, **{field: value})))


def _use_floor_form(work: Workspace, tracing: Tracing, view: TracingView) -> None:
    """Ask what is laid out on the drawing, and draw the button that makes it a project's floor."""
    purposes = views.purposes(work.data, tracing)
    if len(purposes) > 1:
        purpose = drawing_work.current(work).purpose or views.usual_purpose(work.data, view.traced)
    else:
        purpose = purposes[0]
    bound(
        st.selectbox,
        "What is laid out on it?",
        "purpose",
        purpose,
        lambda chosen: drawing_work.amend(work, purpose=chosen),
        options=purposes,
        width=260,
    )
    arrangements = views.arrangements(purpose)
    arrangement = st.selectbox("Arrangement", arrangements, width=190) if arrangements else None

    def use_floor() -> None:
        with work.trying():
            project = views.with_tracing(work.data, view, purpose, arrangement)
            state = drawing_work.current(work)
            traced = {**state.traced, tracing.sketch.name: tracing}
            closed = replace(state, tracing=None, traced=traced)
            work.propose(project, losses(work.data, project), drawing=closed)

    st.button("Use this floor", on_click=use_floor, type="primary")


def _crop_and_turn_buttons(work: Workspace, tracing: Tracing, view: TracingView | None) -> None:
    """Draw a button that removes any crop, and one that turns slanted walls square."""
    with st.container(horizontal=True):
        if tracing.choices.crop:
            st.button("Whole sheet", on_click=_set_choice, args=(work, "crop", None))
        if view and view.traced.walls.slant:
            degrees = tracing.choices.turn + view.traced.walls.slant
            st.button(
                "Turn it square",
                on_click=_edit_tracing,
                args=(work, partial(Tracing.with_turn, degrees=degrees)),
                icon=":material/rotate_right:",
            )


def _layer_checkboxes(work: Workspace, tracing: Tracing) -> None:
    """Draw a checkbox for each layer of the drawing, which says whether its lines are walls."""

    def set_layer(name: str, is_wall: bool) -> None:
        _edit_tracing(work, lambda latest: latest.with_layer(name, is_wall))

    layers = tracing.layers()
    short_names = {name: without_file_prefix(name) for name in layers}
    short_name_counts = Counter(short_names.values())
    if tracing.sketch.scan:
        st.markdown("**What are the walls?**")
    else:
        st.markdown("**Which layers are walls or windows?**")
    scrolls = len(layers) > MOST_LAYERS_WITHOUT_SCROLLING
    with st.container(height=150 if scrolls else "content", gap=None, border=False):
        for name, is_wall in layers.items():
            is_short_name_unique = short_name_counts[short_names[name]] == 1
            label = show.md(short_names[name] if is_short_name_unique else name)
            bound(st.checkbox, label, f"layer-{name}", is_wall, partial(set_layer, name))


def _scale_or_unit(work: Workspace, tracing: Tracing, view: TracingView | None) -> None:
    """Draw a button that sets a scan's scale again, or for a CAD drawing the choice of its unit."""
    if tracing.sketch.scan:
        last_scan = drawing_work.current(work).scan
        if last_scan and tracing.sketch.name.startswith(last_scan.name):
            st.button(
                "Set the scale again",
                on_click=partial(drawing_work.change, work, is_measuring=True),
                icon=":material/straighten:",
            )
        return
    unit = view.traced.walls.unit if view else tracing.choices.unit
    bound(
        st.selectbox,
        "The drawing is in",
        "drawing-unit",
        unit,
        partial(_set_choice, work, "unit"),
        options=options_with(UNITS, unit),
        format_func=UNIT_NAMES.get,
    )


def _traced_plan(work: Workspace, view: TracingView, tool: TraceTool, zoom: int) -> None:
    """Draw the traced floor on the canvas, where marks apply the tool, with legend and warnings."""

    def apply_mark(marked: PointerStroke) -> None:
        _edit_tracing(
            work, lambda tracing: views.with_tracing_mark(tracing, view, tool, marked, zoom=zoom)
        )

    show.messages(st.warning, view.doubts)
    st.caption(TOOL_HINTS[tool])
    scene = view.canvas | {"zoom": zoom, "measuring": tool == TraceTool.WALL}
    canvas("tracing-canvas", scene, apply_mark)
    swatches = [
        f'<span style="background: {colour}; border: 1px solid #7f8791; padding: 0 8px"></span>'
        f"&nbsp; {name}"
        for name, colour in LEGEND.items()
    ]
    st.html(f"<small>{' &ensp; '.join(swatches)}</small>")
    show.messages(st.warning, view.warnings)

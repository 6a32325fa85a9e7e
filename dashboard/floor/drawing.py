"""Starting a floor, and drawing on it."""

from functools import partial
from typing import Any, NamedTuple

import streamlit as st

from dashboard.canvas.component import canvas
from dashboard.floor.edits import edit, replace_floor
from dashboard.parts import show
from dashboard.parts.inputs import grid_inputs, setting, zoom_slider
from dashboard.workspace import PendingMark, Workspace
from qapcore.changes.floor_edits import floor_unit, with_floors
from qapcore.geometry import MeasureFrom
from qapcore.project import Project
from qapcore.views import PointerStroke, Tool
from qapcore.views.space.floor import (
    FloorEditorView,
    change_outline,
    editor_view,
    overdraw_warning,
    usual_cell,
    with_grid_floor,
    with_mark,
)

TOOL_HINTS = {
    Tool.STATION: (
        "Click where this station stands now: on a location, or on free floor to make one. "
        "Drag to set its size."
    ),
    Tool.LOCATION: "Click or drag to add a place where a station could stand.",
    Tool.WALL: "Drag to draw a wall. Leave gaps for doors.",
    Tool.LINK: "Click on each floor that it serves, with the same name.",
    Tool.ERASE: "Click a location to remove it, or drag over anything to clear it.",
}


class _Brush(NamedTuple):
    """What a click or drag on the canvas draws.

    Attributes:
        floor_index: The floor that is shown.
        name: The station, location or link that the tool places, or "" for other tools.
        size: The side of the square that a click places, in the floor's unit.
    """

    floor_index: int
    tool: Tool
    name: str
    size: float


def from_rows(work: Workspace) -> None:
    """Draw the form that adds a drawn floor with rows of locations between aisles."""
    project = work.data
    cell = usual_cell(project)

    def length_field(label: str, default_cells: int) -> float:
        return st.number_input(
            show.md(f"{label} ({floor_unit(project)})"),
            min_value=cell,
            max_value=200 * cell,
            value=default_cells * cell,
            step=cell,
            format="%g",
            width=170,
        )

    with st.container(horizontal=True, vertical_alignment="bottom"):
        grid = grid_inputs(project, f"room-{work.key}")
        size = length_field("Size of a location", default_cells=4)
        aisle = length_field("Width of an aisle", default_cells=3)
        if st.button("Make this floor", type="primary"):
            replace_floor(
                work, lambda latest: with_grid_floor(latest, grid, size=size, aisle=aisle)
            )
            st.rerun()
    st.caption("You can then move locations and add walls.")


def editor(work: Workspace) -> None:
    """Draw the editor of the drawn floors: the tools, and beside them one floor on the canvas."""
    project = work.data
    tools_column, canvas_column = st.columns([1, 3.6])
    with tools_column:
        floor_index = _choose_floor(work)
        view = work.remember("floor editor", lambda: editor_view(project, floor_index), floor_index)
        brush = _choose_brush(project, view, floor_index)
        with st.expander("More"):
            zoom = zoom_slider()
            _floor_settings(work, floor_index)
    with canvas_column, st.container(gap="xsmall"):
        outline = _ask_about_pending_mark(work, floor_index)
        if not outline:
            st.caption(TOOL_HINTS[brush.tool])
        scene = view.canvas | outline | {"zoom": zoom}
        canvas("floor-canvas", scene, partial(_apply_mark, work, brush))
        show.note(view.note)
    show.messages(st.error, view.faults)
    if project.space.distances:
        st.info(
            "Distances come from your table, and the drawing is only shown. "
            "Changing it makes the drawing count."
        )


def _choose_floor(work: Workspace) -> int:
    """Return the index of the floor to show. Of several, draw the choice and their height."""
    floors = work.data.space.floors
    if len(floors) <= 1:
        return 0
    floor_index = st.selectbox(
        "Floor",
        range(len(floors)),
        format_func=lambda index: floors[index].name,
        key=f"floor-{work.key}",
    )
    label = show.md(f"Floor height ({floor_unit(work.data)})")
    setting(work, st.number_input, label, "floor_height", value=None)
    return floor_index


def _choose_brush(project: Project, view: FloorEditorView, floor_index: int) -> _Brush:
    """Draw the choice of tool, with the fields that the tool needs, and return what was chosen."""
    tool = st.radio("Place", list(TOOL_HINTS), key="floor-tool", persist_state="session")
    name = _choose_name(project, view, tool)
    size = view.cell
    if tool.places_something:
        size = st.number_input(
            show.md(f"Size of a new one ({floor_unit(project)})"),
            min_value=view.cell,
            max_value=500 * view.cell,
            value=view.usual_size,
            step=view.cell,
            format="%g",
        )
    return _Brush(floor_index, tool, name, size)


def _choose_name(project: Project, view: FloorEditorView, tool: Tool) -> str:
    """Draw the field for the name of what the tool places, and return it, or "" if it has none."""
    # Each click makes a new project, and so a new widget, which offers the next name in line.
    revision = id(project)
    if tool == Tool.STATION:
        names = project.station_names
        if view.waiting:
            label = f"Station ({len(view.waiting)} to place)"
            index = names.index(view.waiting[0])
        else:
            label = "Station (all are placed)"
            index = 0
        return str(st.selectbox(label, names, index, key=f"to-place-{revision}"))
    if tool == Tool.LOCATION:
        return st.text_input(
            "Name",
            view.next_location,
            key=f"location-name-{revision}",
            help="A name that is in use moves that location.",
        )
    if tool == Tool.LINK:
        return st.text_input("Name", "Stairs")
    return ""


def _apply_mark(work: Workspace, brush: _Brush, marked: PointerStroke) -> None:
    """Draw a click or drag on the floor. One that overlaps a location waits for consent."""
    work.scratch.pending_mark = None
    with work.trying():
        changed = with_mark(
            work.data,
            marked,
            number=brush.floor_index,
            tool=brush.tool,
            name=brush.name,
            size=brush.size,
        )
        question = overdraw_warning(work.data, changed, brush.tool)
        if question:
            work.scratch.pending_mark = PendingMark(work.data, changed, question, brush.floor_index)
        else:
            edit(work, lambda _: changed)


def _ask_about_pending_mark(work: Workspace, floor_index: int) -> dict[str, Any]:
    """Ask whether to draw the mark that waits on this floor, and return its outline as a scene.

    Returns {} if no mark waits here, or if the project has changed since it was made.
    """
    mark = work.scratch.pending_mark
    if mark is None or mark.before is not work.data or mark.floor_index != floor_index:
        return {}

    def forget_mark() -> None:
        work.scratch.pending_mark = None

    def draw_anyway() -> None:
        forget_mark()
        edit(work, lambda _: mark.after)

    with st.container(horizontal=True, vertical_alignment="center"):
        st.warning(show.md(mark.question))
        st.button("Draw it anyway", on_click=draw_anyway)
        st.button("Cancel", on_click=forget_mark, type="primary")
    return change_outline(
        mark.before.space.floors[floor_index], mark.after.space.floors[floor_index]
    )


def _floor_settings(work: Workspace, floor_index: int) -> None:
    """Draw the cell size, the choice of how to measure, and a button that removes this floor."""
    setting(
        work,
        st.number_input,
        f"Cell size ({show.md(floor_unit(work.data))})",
        "cell_size",
        value=None,
        min_value=0.001,
        disabled=work.data.is_traced,
    )
    setting(
        work,
        st.selectbox,
        "Measure between locations",
        "measure_from",
        options=list(MeasureFrom),
        format_func=lambda ends: ends.wording,
    )
    if st.button("Remove this floor", icon=":material/delete:"):
        replace_floor(work, lambda project: _without_floor(project, floor_index))
        st.rerun()


def _without_floor(project: Project, floor_index: int) -> Project:
    """Return the project without the drawn floor at this index."""
    floors = project.space.floors
    return with_floors(project, floors[:floor_index] + floors[floor_index + 1 :])

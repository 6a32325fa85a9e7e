"""Starting a floor, and drawing on it."""

from typing import Any

import streamlit as st

from dashboard.canvas.component import canvas
from dashboard.floor.edits import edit, replace_floor
from dashboard.parts import show
from dashboard.parts.inputs import grid_inputs, setting
from dashboard.workspace import Workspace
from qapcore.changes.floor_edits import floor_unit, with_floors
from qapcore.geometry import MeasureFrom
from qapcore.project import Project
from qapcore.views import Marked, Tool
from qapcore.views.space.floor import (
    Editor,
    editor_view,
    outline_of,
    overdrawn,
    usual_cell,
    with_mark,
    with_rows,
)

HINTS = {
    Tool.STATION: "Click where this station stands now: on a location, or on free floor to make one. "
    "Drag to set its size.",
    Tool.LOCATION: "Click or drag to add a place where a station could stand.",
    Tool.WALL: "Drag to draw a wall. Leave gaps for doors.",
    Tool.LINK: "Click on each floor that it serves, with the same name.",
    Tool.ERASE: "Click a location to remove it, or drag over anything to clear it.",
}


def from_rows(work: Workspace) -> None:
    """Draw the form that adds a drawn floor with rows of locations between aisles."""
    project, unit, cell = work.data, floor_unit(work.data), usual_cell(work.data)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        grid = grid_inputs(project, f"room-{work.key}")
        size, aisle = (
            st.number_input(
                show.md(f"{label} ({unit})"),
                cell,
                200 * cell,
                cells * cell,
                cell,
                format="%g",
                width=170,
            )
            for label, cells in (("Size of a location", 4), ("Width of an aisle", 3))
        )
        if st.button("Make this floor", type="primary"):
            replace_floor(work, lambda now: with_rows(now, grid, size=size, aisle=aisle))
            st.rerun()
    st.caption("You can then move locations and add walls.")


def _subject(project: Project, view: Editor, tool: Tool) -> str:
    """What the tool places. After each click the next in line is offered."""
    names, waiting, turn = project.station_names, view.waiting, id(project)
    if tool == Tool.STATION:
        label = f"Station ({len(waiting)} to place)" if waiting else "Station (all are placed)"
        return str(
            st.selectbox(
                label, names, names.index(waiting[0]) if waiting else 0, key=f"to-place-{turn}"
            )
        )
    if tool == Tool.LOCATION:
        about = "A name that is in use moves that location."
        return st.text_input("Name", view.next_location, key=f"location-name-{turn}", help=about)
    return st.text_input("Name", "Stairs") if tool == Tool.LINK else ""


def _ask_first(work: Workspace, number: int) -> dict[str, Any]:
    """About a mark that waits on this floor, unless something else has changed since. Returns it, for the canvas."""
    before, changed, question, floor = work.scratch.get("overdrawn", (None, None, "", None))
    if before is not work.data or floor != number:
        return {}

    def draw_anyway() -> None:
        work.scratch.pop("overdrawn", None)
        edit(work, lambda _: changed)

    with st.container(horizontal=True, vertical_alignment="center"):
        st.warning(show.md(question))
        st.button("Draw it anyway", on_click=draw_anyway)
        st.button("Cancel", on_click=work.scratch.pop, args=("overdrawn", None), type="primary")
    return outline_of(before.space.floors[number], changed.space.floors[number])


def editor(work: Workspace) -> None:
    project, floors = work.data, work.data.space.floors

    def apply(marked: Marked) -> None:
        work.scratch.pop("overdrawn", None)
        with work.trying():
            changed = with_mark(work.data, marked, number=number, tool=tool, name=name, size=size)
            if question := overdrawn(work.data, changed, tool):
                work.scratch["overdrawn"] = (work.data, changed, question, number)
            else:
                edit(work, lambda _: changed)

    tools, drawing = st.columns([1, 3.6])
    with tools:
        number, which = 0, f"floor-{work.key}"
        if len(floors) > 1:
            number = st.selectbox(
                "Floor", range(len(floors)), format_func=lambda at: floors[at].name, key=which
            )
            setting(
                work,
                st.number_input,
                show.md(f"Floor height ({floor_unit(project)})"),
                "floor_height",
                value=None,
            )
        view = work.remember("floor editor", lambda: editor_view(project, number), number)
        tool = st.radio("Place", list(HINTS), key="floor-tool", persist_state="session")
        name, size = _subject(project, view, tool), view.cell
        if tool.places:
            label = show.md(f"Size of a new one ({floor_unit(project)})")
            size = st.number_input(
                label, view.cell, 500 * view.cell, view.usual_size, view.cell, format="%g"
            )
        with st.expander("More"):
            zoom = st.select_slider("Zoom", [1, 2, 3, 4, 6], format_func="{}×".format)
            _more(work, number)
    with drawing, st.container(gap="xsmall"):
        if not (waiting := _ask_first(work, number)):
            st.caption(HINTS[tool])
        canvas("floor-canvas", view.canvas | waiting | {"zoom": zoom}, apply)
        show.note(view.note)
    show.messages(st.error, view.faults)
    if project.space.distances:
        st.info(
            "Distances come from your table, and the drawing is only shown. Changing it makes the drawing count."
        )


def _more(work: Workspace, number: int) -> None:
    project, unit = work.data, show.md(floor_unit(work.data))
    setting(
        work,
        st.number_input,
        f"Cell size ({unit})",
        "cell_size",
        value=None,
        min_value=0.001,
        disabled=project.is_traced,
    )
    how: dict[str, Any] = {"options": list(MeasureFrom), "format_func": lambda ends: ends.wording}
    setting(work, st.selectbox, "Measure between locations", "measure_from", **how)
    if st.button("Remove this floor", icon=":material/delete:"):
        replace_floor(
            work,
            lambda now: with_floors(
                now, now.space.floors[:number] + now.space.floors[number + 1 :]
            ),
        )
        st.rerun()

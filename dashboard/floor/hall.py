"""Setting an open hall up: its size, and then its doors, aisles and today's layout by dragging or by numbers."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from dashboard.canvas.component import canvas
from dashboard.floor.edits import edit, replace_floor
from dashboard.parts import editors, show
from dashboard.parts.inputs import bound
from dashboard.workspace import Workspace
from qapcore.analysis import Case
from qapcore.base import listed
from qapcore.changes import hall_edits
from qapcore.changes.floor_edits import floor_unit
from qapcore.project import without_size
from qapcore.views import Marked
from qapcore.views.space.floor import underlay
from qapcore.views.space.hall import HallTool, todays_board, waiting, with_hall_mark

HINTS = {
    HallTool.MOVE: "Drag a block to where it is today, or its white corner to resize it.",
    HallTool.PLACE: "Click where it is today. For a department, you can also drag its shape.",
    HallTool.FIXED: "Drag over what must stay free, or is in the way.",
    HallTool.REMOVE: "Click an aisle or a pillar to remove it. A door or a department only loses its place.",
}
LONGEST = 1e7
SIDES = {"hall_width": "Hall, left to right", "hall_depth": "Hall, bottom to top"}


def new_hall(work: Workspace) -> None:
    unit = show.md(floor_unit(work.data))
    length = partial(
        st.number_input, min_value=0.1, max_value=LONGEST, step=1.0, format="%g", width=190
    )
    st.caption("Doors, aisles and pillars come next.")
    with (
        st.form(f"open-hall-{work.key}", border=False),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        width, depth = (
            length(f"{label} ({unit})", value=getattr(work.data.settings, side))
            for side, label in SIDES.items()
        )
        if not st.form_submit_button("Make this hall", type="primary"):
            return
    if width and depth:
        replace_floor(work, lambda project: hall_edits.with_hall(project, width, depth))
        st.switch_page("app_pages/floor.py")
    st.warning("Enter both of the hall's sides.")


def _tools(work: Workspace) -> tuple[HallTool, str | None]:
    """Until the user chooses, the tool is the one that is needed next."""
    project, unplaced = work.data, waiting(work.data)
    is_bare = not any(one.fixed for one in project.stations)
    usual = (
        HallTool.PLACE if without_size(project) else HallTool.FIXED if is_bare else HallTool.MOVE
    )
    tool, name = work.scratch.get("hall tool", usual), None
    choose = partial(work.scratch.__setitem__, "hall tool")
    bound(
        st.radio,
        "Place",
        "hall-tool",
        tool,
        choose,
        options=list(HallTool),
        label_visibility="collapsed",
    )
    if tool == HallTool.PLACE:
        names, label = (
            project.station_names,
            f"Which? ({len(unplaced)} to place)" if unplaced else "Which?",
        )
        name = st.selectbox(
            label, names, names.index(unplaced[0]) if unplaced else 0, key=f"to-place-{id(project)}"
        )
    return tool, name


def _size(work: Workspace) -> None:
    sides = {side: getattr(work.data.settings, side) for side in SIDES}

    def resize(side: str, value: float) -> None:
        edit(work, lambda project: hall_edits.with_hall(project, *(sides | {side: value}).values()))

    for side, label in SIDES.items():
        how = {
            "min_value": min(0.1, sides[side]),
            "max_value": max(LONGEST, sides[side]),
            "step": 1.0,
            "format": "%g",
        }
        label = f"{label} ({show.md(floor_unit(work.data))})"
        how["disabled"] = work.data.is_traced
        bound(st.number_input, label, side, float(sides[side]), partial(resize, side), **how)


def page(work: Workspace, own: Case | None, faults: Sequence[str]) -> None:
    """`faults` are what keeps the project from being built, or from having any layout."""

    def mark(marked: Marked) -> None:
        edit(work, lambda project: with_hall_mark(project, marked, tool, name))

    if bare := listed(without_size(work.data)):
        st.info(
            show.md(
                f"No size is given for {bare}. Click where each door is, or enter an area in the table below."
            )
        )
    else:
        show.messages(st.error, faults)
    tools, drawing = st.columns([1, 3.6])
    with tools, st.container(gap="xsmall"):
        tool, name = _tools(work)
        _size(work)
    with drawing, st.container(gap="xsmall"):
        st.caption(HINTS[tool])
        board = todays_board(work.data)
        shown = board.canvas() | underlay(work.data, board.board.box) | {"tallest": 400}
        canvas("hall-canvas", shown if tool == HallTool.MOVE else shown | {"grips": []}, mark)
    show.messages(st.warning, own.problem.warnings if own else ())
    with st.expander("Sizes, and where each is today, as a table"):
        st.caption(
            "X and Y run from the hall's lower left corner to each block's. Without an Area, a shape is rigid."
        )
        columns = ("Station", "Area", "Max aspect", "Min side", "X", "Y", "Width", "Depth", "Fixed")
        editors.table_editor(work, "Stations", only=columns)

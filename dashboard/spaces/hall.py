"""Setting an open hall up: its size, and then its doors, aisles and today's layout."""

from functools import partial

import streamlit as st

from dashboard.canvas.component import canvas
from dashboard.floor.edits import edit, replace_floor
from dashboard.parts import editors, show
from dashboard.parts.inputs import bound
from dashboard.spaces.page import LONGEST_SIDE, FloorState, SpacePage, offer_tracing
from dashboard.workspace import Workspace
from qapcore.base import listed
from qapcore.changes.floor_edits import floor_unit
from qapcore.geometry import Rect
from qapcore.project import Project, has_distances
from qapcore.spaces.hall.board import todays_board
from qapcore.spaces.hall.edits import with_hall
from qapcore.spaces.hall.outlines import without_size
from qapcore.spaces.hall.regions import region_name
from qapcore.spaces.hall.views import HallTool, hall_canvas, unplaced_stations, with_hall_mark
from qapcore.views import PointerStroke
from qapcore.views.space.floor import underlay
from qapcore.views.space.space_view import SpaceQuestion

HINTS = {
    HallTool.MOVE: "Drag a block to where it is today, or its white corner to resize it.",
    HallTool.PLACE: "Click where it is today. For a department, you can also drag its shape.",
    HallTool.FIXED: "Drag over what must stay free, or is in the way.",
    HallTool.REMOVE: "Click an aisle or a pillar to remove it. "
    "A door or a department only loses its place.",
}
# The label of each setting that gives a side of the hall.
SIDES = {"hall_width": "Hall, left to right", "hall_depth": "Hall, bottom to top"}


class HallPage(SpacePage):
    """The pages' parts for an open hall."""

    def ask(self, work: Workspace, question: SpaceQuestion) -> None:
        """Draw the form for the hall's size, which is the only question."""
        new_hall(work)

    def floor(self, work: Workspace, state: FloorState) -> None:
        """Draw the hall to edit, or the form for its size if that is not known."""
        if has_distances(work.data):
            _editor(work, state)
        else:
            new_hall(work)
        offer_tracing(work)

    def rule_places(self, project: Project) -> tuple[str, ...]:
        """Draw the fields for a rectangle of the hall, and return it spelt out."""
        left, right = _span(project, "X", project.settings.hall_width)
        bottom, top = _span(project, "Y", project.settings.hall_depth)
        return (region_name(Rect(left, bottom, right - left, top - bottom)),)


def _span(project: Project, axis: str, side: float | None) -> tuple[float, float]:
    """Draw the two fields for a stretch along one side of the hall, and return their values."""
    unit = project.settings.distance_unit
    in_unit = show.md(f" ({unit})" if unit else "")
    longest = float(side or 0)
    field = partial(st.number_input, min_value=0.0, max_value=longest, format="%g", width=100)
    start = field(f"{axis} from{in_unit}", value=0.0)
    end = field(f"{axis} to{in_unit}", value=longest / 2)
    return start, end


def new_hall(work: Workspace) -> None:
    """Draw the form that replaces the project's floor by an open hall of a given size."""
    unit = show.md(floor_unit(work.data))
    length = partial(
        st.number_input, min_value=0.1, max_value=LONGEST_SIDE, step=1.0, format="%g", width=190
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
        replace_floor(work, lambda project: with_hall(project, width, depth))
        st.switch_page("app_pages/floor.py")
    st.warning("Enter both of the hall's sides.")


def _needed_tool(project: Project) -> HallTool:
    """Return the tool for the next step: doors first, then what is fixed, then today's layout."""
    if without_size(project):
        return HallTool.PLACE
    if not any(station.fixed for station in project.stations):
        return HallTool.FIXED
    return HallTool.MOVE


def _tool_choice(work: Workspace) -> HallTool:
    """Draw the choice of tools and return the tool. By default it is the one needed next."""
    chosen_before = work.scratch.hall_tool
    tool = _needed_tool(work.data) if chosen_before is None else HallTool(chosen_before)

    def choose(chosen: HallTool) -> None:
        work.scratch.hall_tool = chosen

    options = list(HallTool)
    bound(
        st.radio, "Place", "hall-tool", tool, choose, options=options, label_visibility="collapsed"
    )
    return tool


def _station_choice(project: Project) -> str | None:
    """Draw the choice of the station to place, and return it. The first unplaced one is offered."""
    names = project.station_names
    unplaced = unplaced_stations(project)
    label = f"Which? ({len(unplaced)} to place)" if unplaced else "Which?"
    index = names.index(unplaced[0]) if unplaced else 0
    return st.selectbox(label, names, index, key=f"to-place-{id(project)}")


def _size_fields(work: Workspace) -> None:
    """Draw the fields that resize the hall. They are disabled if a drawing gives its size."""
    sides = {side: getattr(work.data.settings, side) for side in SIDES}

    def resize(side: str, value: float) -> None:
        new = sides | {side: value}
        edit(work, lambda project: with_hall(project, new["hall_width"], new["hall_depth"]))

    for side, label in SIDES.items():
        bound(
            st.number_input,
            f"{label} ({show.md(floor_unit(work.data))})",
            side,
            float(sides[side]),
            partial(resize, side),
            min_value=min(0.1, sides[side]),
            max_value=max(LONGEST_SIDE, sides[side]),
            step=1.0,
            format="%g",
            disabled=work.data.is_traced,
        )


def _editor(work: Workspace, state: FloorState) -> None:
    """Draw the hall on the canvas with its tools, and the table of the stations' rectangles."""
    sizeless = listed(without_size(work.data))
    if sizeless:
        advice = "Click where each door is, or enter an area in the table below."
        st.info(show.md(f"No size is given for {sizeless}. {advice}"))
    else:
        show.messages(st.error, state.faults)
    tools, drawing = st.columns([1, 3.6])
    with tools, st.container(gap="xsmall"):
        tool = _tool_choice(work)
        station = _station_choice(work.data) if tool == HallTool.PLACE else None
        _size_fields(work)

    def mark(marked: PointerStroke) -> None:
        edit(work, lambda project: with_hall_mark(project, marked, tool, station))

    with drawing, st.container(gap="xsmall"):
        st.caption(HINTS[tool])
        hall = todays_board(work.data)
        shown = hall_canvas(hall) | underlay(work.data, hall.board.box) | {"tallest": 400}
        if tool != HallTool.MOVE:
            shown["grips"] = []
        canvas("hall-canvas", shown, mark)
    show.messages(st.warning, state.case.problem.warnings if state.case else ())
    with st.expander("Sizes, and where each is today, as a table"):
        st.caption(
            "X and Y run from the hall's lower left corner to each block's. "
            "Without an Area, a shape is rigid."
        )
        columns = ("Station", "Area", "Max aspect", "Min side", "X", "Y", "Width", "Depth", "Fixed")
        editors.table_editor(work, "Stations", only=columns)

"""The pages' parts where the locations are given, or where there is no floor yet."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from dashboard.canvas.component import canvas
from dashboard.floor import drawing, stairs, tracing
from dashboard.floor.edits import edit
from dashboard.parts import editors, show
from dashboard.parts.inputs import edit_button, grid_inputs
from dashboard.spaces import hall, rows
from dashboard.spaces.page import (
    FloorState,
    SpacePage,
    amount_field,
    as_items,
    item_field,
    size_label,
)
from dashboard.workspace import Workspace
from qapcore.base import limits, units
from qapcore.changes.edits import with_homes_in_order
from qapcore.changes.floor_edits import floor_unit, with_arrangement
from qapcore.errors import InputError
from qapcore.problem import Problem
from qapcore.project import Change, ChangeKind, Project, has_distances, needs_stairs
from qapcore.spaces.hall.edits import suits_a_hall
from qapcore.spaces.hall.views import HALL_QUESTION
from qapcore.spaces.locations.new_location import Siting, siting
from qapcore.spaces.locations.views import (
    GRID_QUESTION,
    STAIRS_QUESTION,
    siting_canvas,
    size_columns,
    with_lift,
)
from qapcore.spaces.rows.views import ROOM_QUESTION
from qapcore.views import PointerStroke
from qapcore.views.space.space_view import SpaceQuestion


class LocationsPage(SpacePage):
    """The pages' parts for given locations, with one station at each."""

    def ask(self, work: Workspace, question: SpaceQuestion) -> None:
        """Draw the form for a hall, a room with rows, a lift or a plain grid."""
        forms = {
            HALL_QUESTION: hall.new_hall,
            ROOM_QUESTION: rows.new_room,
            STAIRS_QUESTION: _lift_form,
            GRID_QUESTION: _grid_form,
        }
        forms[question](work)

    def data_tabs(self, work: Workspace) -> dict[str, Callable[[], None]]:
        """Return a tab for the sizes of the locations, if there are any."""
        if not work.data.space.locations:
            return {}
        editor = partial(editors.table_editor, work, "Locations", only=size_columns(work.data))
        return {"Sizes of locations": editor}

    def check(self, problem: Problem) -> None:
        """Check nothing, since this space's Floor page does not show such faults."""

    def floor(self, work: Workspace, state: FloorState) -> None:
        """Draw the floor or its plan, the current layout's table, and the ways to add a floor."""
        project = work.data
        if needs_stairs(project):
            with st.expander("Stairs and lifts", expanded=True):
                stairs.editor(work)
        if project.space.floors:
            drawing.editor(work)
            show.messages(
                st.warning, state.case.problem.space.size_warnings() if state.case else ()
            )
        elif state.plan:
            show.plans(state.plan, "floor", (show.WHOLE_PLAN[0], 420), lines=0)
        elif not has_distances(project):
            _new_floor(work)
        if project.space.locations:
            is_needed = bool(state.unplaced) and not project.space.floors
            with st.expander("The current layout as a table", expanded=is_needed):
                if state.unplaced:
                    self._offer_to_fill(work)
                columns = ("Station", "Current location", "Fixed")
                editors.table_editor(work, "Stations", only=columns)
        if has_distances(project):
            _offer_another_floor(work)

    def _offer_to_fill(self, work: Workspace) -> None:
        """Draw the button that gives each station without a place the next free location."""
        fill = partial(with_homes_in_order, work.data)
        edit_button(work, "Fill the free locations in the stations' order", fill)

    def location_changes(self, project: Project) -> tuple[ChangeKind, ...]:
        """Offer to add a location and to close one, once there are distances."""
        if not has_distances(project):
            return ()
        return ChangeKind.ADD_LOCATION, ChangeKind.CLOSE_LOCATION

    def new_location(self, work: Workspace, project: Project, name: str) -> Change:
        """Draw the fields for a new location's area and place, and return the change."""
        way = siting(project.space)
        items: list[str | float | None]
        if way == Siting.CELLS:
            items = [work.scratch.new_location_cells, _floor_choice(project)]
            return Change(ChangeKind.ADD_LOCATION, name, items=as_items(items))
        area = amount_field(size_label(project, "Area"), value=None, width=130)
        unit = show.md(floor_unit(project))
        if way == Siting.BESIDE:
            items = [
                st.selectbox("Reached from", project.location_names, width=150),
                item_field(f"Distance ({unit})", min_value=0.0),
                *_point_fields(project, ""),
            ]
        else:
            items = [*_point_fields(project, f" ({unit})"), _floor_choice(project)]
        return Change(ChangeKind.ADD_LOCATION, name, area, as_items(items))

    def show_new_location(self, work: Workspace, project: Project, new: Change) -> None:
        """Draw the floor on which to mark the new location's cells, if it is placed by those."""

        def keep_cells(marked: PointerStroke) -> None:
            work.scratch.new_location_cells = marked.cells

        if siting(project.space) == Siting.CELLS:
            st.caption("Drag over free floor to mark the new location.")
            canvas("new-location", siting_canvas(project, new), keep_cells)


class LocationsWithCapacityPage(LocationsPage):
    """The pages' parts for given locations that each have a capacity."""

    def _offer_to_fill(self, work: Workspace) -> None:
        """Offer nothing, since the next free location may be too small."""


def _point_fields(project: Project, in_unit: str) -> list[float | None]:
    """Draw fields for X and Y if the other locations have those, and return their values."""
    if all(place.x is None for place in project.space.locations):
        return []
    return [item_field(f"{axis}{in_unit}") for axis in "XY"]


def _floor_choice(project: Project) -> str | None:
    """Draw a choice of floors and return the chosen one. With only one floor, return None."""
    floors = [floor.name for floor in project.space.floors]
    if not floors:
        floors = [place.floor for place in project.space.locations if place.floor]
    choices = list(dict.fromkeys(floors))
    return st.selectbox("Floor", choices, width=130) if len(choices) > 1 else None


def _offer_another_floor(work: Workspace) -> None:
    """Draw the folded offer to add a drawn floor, or to draw the first one."""
    floors = work.data.space.floors
    label = "Add another floor" if floors else "Draw your real floor"
    with st.expander(label, key=f"new-floor-{len(floors)}"):
        if not floors:
            st.caption(
                "Walks on the drawing then replace the distances that you have now. "
                "Undo brings those back."
            )
        _new_floor(work)


def _new_floor(work: Workspace) -> None:
    """Draw a tab for each way to start a floor, with the likeliest first.

    Machines that have widths most likely stand along walls, and areas lie in a hall. Those two are
    offered only for the first floor, since they have no other.
    """
    project = work.data
    starts = {"Rows with aisles": drawing.from_rows, tracing.TITLE: tracing.upload}
    if not project.space.floors:
        room = {"Machines along walls": rows.new_room}
        has_widths = any(station.width for station in project.stations)
        starts = room | starts if has_widths else starts | room
        open_hall = {"Departments in an open hall": hall.new_hall}
        starts = open_hall | starts if suits_a_hall(project) else starts | open_hall
    for tab, start in zip(st.tabs(list(starts)), starts.values(), strict=True):
        with tab:
            try:
                start(work)
            except InputError as error:
                show.messages(st.error, error.messages)


def _grid_form(work: Workspace) -> None:
    """Draw the form that puts the project on an assumed grid of locations."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        grid = grid_inputs(work.data, f"assumed-{work.key}")
        unit = show.md(floor_unit(work.data))
        spacing = st.number_input(f"Spacing ({unit})", 0.01, 1e6, 3.0, 1.0, format="%g", width=150)
        assume = partial(with_arrangement, work.data, *grid, spacing)
        edit_button(work, "Assume this arrangement", assume, type="primary")


def _lift_form(work: Workspace) -> None:
    """Draw the form for one lift, the height of a floor, and any missing Distance unit."""
    settings = work.data.settings
    largest = limits.LARGEST_NUMBER
    unit = settings.distance_unit or settings.area_unit
    number = partial(st.number_input, max_value=largest, step=1.0, format="%g", width=170)
    with (
        st.form(f"lift-{work.key}", border=False),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        if not settings.distance_unit:
            known = list(units.METRES)
            index = known.index(unit) if unit in known else None
            unit = st.selectbox("X and Y are in", known, index, width=140)
        in_unit = show.md(f" ({settings.distance_unit})" if settings.distance_unit else "")
        x, y = (number(f"Lift or stairs at {axis}{in_unit}", -largest, value=None) for axis in "XY")
        height = number(f"Floor height{in_unit}", 0.0, value=settings.floor_height)
        factor = number(
            "A climb counts (times)",
            0.0,
            value=settings.floor_change_factor,
            help="How many times as much a climb counts as a level walk.",
        )
        if not st.form_submit_button("Use this", type="primary"):
            return
    if x is None or y is None or height is None:
        st.warning("Enter X, Y and the floor height.")
        return
    edit(work, lambda project: with_lift(project, unit, height, factor, at=(x, y)))
    st.rerun()

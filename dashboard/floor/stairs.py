"""How people get from floor to floor, where locations have only X, Y and a floor."""

from functools import partial

import streamlit as st

from dashboard.canvas.component import canvas
from dashboard.parts import settings_form, show
from dashboard.parts.inputs import distance_unit_label, edit_button
from dashboard.workspace import Workspace
from qapcore.base import limits, tidy
from qapcore.changes.floor_edits import with_stairs, without_stairs
from qapcore.views import PointerStroke
from qapcore.views.space.stairs import stairs_lines, stairs_map


def editor(work: Workspace) -> None:
    """Draw the editor of stairs and lifts: a form, beside a map on which a click places them."""
    form_column, map_column = st.columns([2, 3])
    with form_column:
        with st.container(horizontal=True):
            settings_form.climbing_settings(work)
        with st.container(horizontal=True):
            settings_form.unit_choice(work)
            typed_name = st.text_input(
                "Name of the stairs or lift", "Lift", help="A name that is in use moves those."
            )
        name = tidy(typed_name)
        _coordinates_form(work, name)
        _list_of_stairs(work)
    with map_column:
        _map(work, name)


def _coordinates_form(work: Workspace, name: str) -> None:
    """Draw fields for X and Y, and a button that places the named stairs there."""
    project = work.data
    unit = distance_unit_label(project.settings)
    coordinate_field = partial(
        st.number_input,
        min_value=-limits.LARGEST_NUMBER,
        max_value=limits.LARGEST_NUMBER,
        value=None,
        format="%g",
        width=150,
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        x = coordinate_field(f"X ({unit})")
        y = coordinate_field(f"Y ({unit})")
        edit_button(
            work, "Place", lambda: with_stairs(project, name, x, y), disabled=x is None or y is None
        )


def _list_of_stairs(work: Workspace) -> None:
    """List the project's stairs and lifts, each with a button that removes it."""

    def remove(name: str) -> None:
        work.change(without_stairs(work.data, name))

    for name, description in stairs_lines(work.data).items():
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button(
                "Remove",
                key=f"remove-stairs-{name}",
                on_click=remove,
                args=(name,),
                type="tertiary",
                icon=":material/close:",
            )
            show.say(description)


def _map(work: Workspace, name: str) -> None:
    """Draw the locations of a floor that the user picks. A click places the named stairs."""
    project = work.data
    floors = dict.fromkeys(place.floor for place in project.space.locations if place.floor)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption("Enter X and Y, or click where they are. They serve every floor.")
        floor = st.selectbox(
            "Floor shown",
            list(floors),
            format_func="Floor {}".format,
            label_visibility="collapsed",
            width=170,
        )
    chart = stairs_map(project, floor)
    if chart is None:
        return

    def place_stairs(marked: PointerStroke) -> None:
        with work.trying():
            x, y = chart.point(marked)
            work.change(with_stairs(work.data, name, x, y))

    canvas("stairs-canvas", chart.canvas, place_stairs)

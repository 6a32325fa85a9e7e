"""How people get from floor to floor, where locations have only X, Y and a floor."""

from functools import partial

import streamlit as st

from dashboard.canvas.component import canvas
from dashboard.parts import editors, show
from dashboard.parts.inputs import edit_button, setting
from dashboard.workspace import Workspace
from qapcore.base import limits, tidy
from qapcore.changes.floor_edits import with_stairs, without_stairs
from qapcore.views import Marked
from qapcore.views.space.stairs import stairs_chart, stairs_lines


def editor(work: Workspace) -> None:
    project, largest = work.data, limits.LARGEST_NUMBER
    unit = show.md(project.settings.distance_unit or "distance units")

    def remove(name: str) -> None:
        work.change(without_stairs(work.data, name))

    def clicked(marked: Marked) -> None:
        if chart:
            with work.trying():
                work.change(with_stairs(work.data, name, *chart.point(marked)))

    form, drawing = st.columns([2, 3])
    with form:
        with st.container(horizontal=True):
            setting(
                work,
                st.number_input,
                f"Floor height ({unit})",
                "floor_height",
                value=None,
                max_value=largest,
            )
            about = "How many times as much a climb counts as a level walk."
            setting(
                work,
                st.number_input,
                "Floor change factor",
                "floor_change_factor",
                help=about,
                max_value=largest,
            )
        with st.container(horizontal=True):
            editors.unit_choice(work)
            name = tidy(
                st.text_input(
                    "Name of the stairs or lift", "Lift", help="A name that is in use moves those."
                )
            )
        with st.container(horizontal=True, vertical_alignment="bottom"):
            number = partial(
                st.number_input,
                min_value=-largest,
                max_value=largest,
                value=None,
                format="%g",
                width=150,
            )
            x, y = number(f"X ({unit})"), number(f"Y ({unit})")
            edit_button(
                work,
                "Place",
                lambda: with_stairs(project, name, x, y),
                disabled=x is None or y is None,
            )
        for stairs, line in stairs_lines(project).items():
            with st.container(horizontal=True, vertical_alignment="center"):
                key, icon = f"remove-stairs-{stairs}", ":material/close:"
                st.button(
                    "Remove", key, on_click=remove, args=(stairs,), type="tertiary", icon=icon
                )
                show.say(line)
    with drawing:
        floors = list(
            dict.fromkeys(place.floor for place in project.space.locations if place.floor)
        )
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption("Enter X and Y, or click where they are. They serve every floor.")
            floor = st.selectbox(
                "Floor shown",
                floors,
                format_func="Floor {}".format,
                label_visibility="collapsed",
                width=170,
            )
        if chart := stairs_chart(project, floor):
            canvas("stairs-canvas", chart.canvas, clicked)

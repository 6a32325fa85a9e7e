"""The one question about the space, where the files leave it open."""

from functools import partial

import streamlit as st

from dashboard.floor import hall, rows
from dashboard.floor.edits import edit
from dashboard.parts import show
from dashboard.parts.inputs import edit_button, grid_inputs
from dashboard.workspace import Workspace
from qapcore.base import limits, units
from qapcore.changes.floor_edits import floor_unit, with_arrangement
from qapcore.views.space.question import Question, question_for, with_lift


def _grid(work: Workspace) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        grid, unit = grid_inputs(work.data, f"assumed-{work.key}"), show.md(floor_unit(work.data))
        spacing = st.number_input(f"Spacing ({unit})", 0.01, 1e6, 3.0, 1.0, format="%g", width=150)
        assume = partial(with_arrangement, work.data, *grid, spacing)
        edit_button(work, "Assume this arrangement", assume, type="primary")


def _lift(work: Workspace) -> None:
    settings, largest = work.data.settings, limits.LARGEST_NUMBER
    unit = settings.distance_unit or settings.area_unit
    number = partial(st.number_input, max_value=largest, step=1.0, format="%g", width=170)
    with (
        st.form(f"lift-{work.key}", border=False),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        if not settings.distance_unit:
            known = list(units.METRES)
            unit = st.selectbox(
                "X and Y are in", known, known.index(unit) if unit in known else None, width=140
            )
        within = show.md(f" ({settings.distance_unit})" if settings.distance_unit else "")
        x, y = (number(f"Lift or stairs at {axis}{within}", -largest, value=None) for axis in "XY")
        height = number(f"Floor height{within}", 0.0, value=settings.floor_height)
        about = "How many times as much a climb counts as a level walk."
        factor = number(
            "A climb counts (times)", 0.0, value=settings.floor_change_factor, help=about
        )
        if not st.form_submit_button("Use this", type="primary"):
            return
    if x is None or y is None or height is None:
        st.warning("Enter X, Y and the floor height.")
        return
    edit(work, lambda project: with_lift(project, unit, height, factor, at=(x, y)))
    st.rerun()


FORMS = {
    Question.HALL: hall.new_hall,
    Question.ROOM: rows.new_room,
    Question.STAIRS: _lift,
    Question.FLOOR: _grid,
}


def ask(work: Workspace) -> None:
    if question := question_for(work.data):
        with st.container(border=True, gap="xsmall"):
            show.heading(question)
            FORMS[question](work)
            other = (
                "Or place several on the plan"
                if question == Question.STAIRS
                else "Or draw your floor, or take it from a drawing"
            )
            show.link("floor", other)

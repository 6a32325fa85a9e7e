"""Scenarios: making them, and comparing them."""

import streamlit as st

from dashboard import searches
from dashboard.parts import needs, show
from dashboard.what_if import scenario_editor
from dashboard.workspace import Workspace
from qapcore.queues.from_project import missing_inputs
from qapcore.views import scenarios_view


def tab(work: Workspace) -> None:
    project = work.data
    # Waiting can be compared without a floor.
    if missing_inputs(project):
        needs.distances(work)
    with st.spinner("Comparing", show_time=True):
        view = work.remember("scenarios", lambda: scenarios_view(project))

    with st.container(border=True, gap="xsmall"):
        scenario_editor.edit(work)
    if not project.scenarios:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        scenario_editor.manage(work)
        idle = bool(work.job) or not view.unsolved
        needs.search_button(
            work, "Solve all", searches.solve_scenarios, disabled=idle, icon=":material/bolt:"
        )
        show.note(view.unsolved)
    show.messages(st.error, view.faults)
    if view.lacks_locations:
        st.caption("To make room in this scenario alone, choose the change Add a location.")
        show.link("floor", "Or add an empty location to the floor, which all scenarios share")
    for panel in view.compared:
        show.panel(panel, "scenarios")
    show.messages(st.info, view.notes)
    if view.crossed:
        for side, column in enumerate(st.columns(2)):
            with column:
                label = st.selectbox("New layout for", list(view.layouts), side, key=f"side-{side}")
                show.plans(view.layouts[label], f"side-plan-{side}", show.HALF_PLAN)
        show.panel(view.crossed, "crossed")

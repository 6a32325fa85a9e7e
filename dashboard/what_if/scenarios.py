"""The Scenarios tab: making scenarios, and comparing them."""

from collections.abc import Mapping

import streamlit as st

from dashboard import searches
from dashboard.parts import actions, needs, show
from dashboard.what_if import scenario_editor
from dashboard.workspace import Workspace
from qapcore.queues.from_project import missing_inputs
from qapcore.reports import Plans
from qapcore.views import scenarios_view


def tab(work: Workspace) -> None:
    """Draw the Scenarios tab: the editor of changes, and a comparison if there are scenarios."""
    project = work.data
    # Waiting can be compared without a floor, so distances are needed only if it cannot.
    if missing_inputs(project):
        needs.distances(work)
    with st.spinner("Comparing", show_time=True):
        view = work.remember("scenarios", lambda: scenarios_view(project))

    with st.container(border=True, gap="xsmall"):
        scenario_editor.changes_editor(work)
    if not project.scenarios:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        scenario_editor.scenario_buttons(work)
        actions.search_button(
            work,
            "Solve all",
            searches.solve_scenarios,
            disabled=bool(work.job) or not view.unsolved,
            icon=":material/bolt:",
        )
        show.note(view.unsolved)
    show.messages(st.error, view.faults)
    if view.lacks_locations:
        st.caption("To make room in this scenario alone, choose the change Add a location.")
        show.link("floor", "Or add an empty location to the floor, which all scenarios share")
    for panel in view.compared:
        show.panel(panel, "scenarios")
    show.messages(st.info, view.notes)
    if view.cross_panel:
        _side_by_side(view.layouts)
        show.panel(view.cross_panel, "crossed")


def _side_by_side(layouts: Mapping[str, Plans]) -> None:
    """Show two of the scenarios' new layouts side by side, each picked by its label."""
    for side, column in enumerate(st.columns(2)):
        with column:
            label = st.selectbox("New layout for", list(layouts), index=side, key=f"side-{side}")
            show.plans(layouts[label], f"side-plan-{side}", show.HALF_PLAN)

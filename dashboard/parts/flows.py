"""The trips between stations."""

import streamlit as st

from dashboard.parts import show
from dashboard.workspace import Workspace
from qapcore.errors import InputError
from qapcore.views import flows_view
from qapcore.views.flows import closeness_chart


def tab(work: Workspace) -> None:
    """Draw the Flows tab: the chosen scenario's trips and its busiest pairs of stations.

    A project that has only wishes shows its closeness chart instead.
    """
    project = work.data
    try:
        view = work.remember("flows", lambda: flows_view(project, work.scenario))
    except InputError as error:
        show.messages(st.error, error.messages)
        return
    if view is None and project.wishes:
        show.heading("There are no trips, so the closeness chart decides.")
        show.table(closeness_chart(project), most_rows=16)
        show.tab_link("what_if", "Wishes", "Change it")
        return
    if view is None:
        st.info("Nobody goes from one station to another.")
        return

    show.heading(view.lead)
    left, right = st.columns([3, 2])
    with left:
        show.panel_tabs(view.tabs, "flows-tab")
    with right:
        st.markdown("**The busiest pairs**")
        show.table(view.busiest, most_rows=6)
        if view.trips_by_program:
            pair = st.selectbox(
                "Which programs make up a pair?",
                view.pairs,
                format_func=lambda pair: " → ".join(pair[:2]),
            )
            show.table(view.trips_by_program(*pair), most_rows=5)
        with st.container(horizontal=True):
            show.downloads(project, view.files)

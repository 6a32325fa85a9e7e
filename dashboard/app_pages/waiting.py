"""The Waiting page: how busy the stations are, how long people wait, and what to buy."""

from functools import partial

import streamlit as st

from dashboard import state
from dashboard.parts import actions, needs, show
from dashboard.waiting import buying, figures, waits
from dashboard.workspace import Workspace
from qapcore.errors import InputError
from qapcore.project import Project
from qapcore.views.waiting import no_visits_message, request_for_inputs, waiting_view

TABS = {
    "How busy": waits.busy,
    "Through the rush": waits.through_the_rush,
    "On the plan": waits.on_the_plan,
    "In figures": waits.in_figures,
    "What to buy": buying.purchases,
    "How much more can we take?": buying.headroom,
}


def _draw_page(work: Workspace) -> None:
    """Draw the inputs of the simulation beside its answer, or say why there can be none."""
    project = needs.project(work)
    link_to_present = partial(actions.next_step, "present", "compare the options, and present")
    obstacle = no_visits_message(project)
    if obstacle:
        st.info(show.md(obstacle))
        link_to_present()
        return
    # The inputs keep their place beside the answer, so typing goes on undisturbed when it appears.
    inputs_column, answer_column = st.columns([2, 3], gap="medium")
    with inputs_column:
        figures.editor(work)
    link_to_present()
    with answer_column:
        _answer(work, project)


def _answer(work: Workspace, project: Project) -> None:
    """Simulate the chosen scenario and show its waits, or ask for the inputs that are missing."""
    request = request_for_inputs(project)
    if request:
        show.lead(f"Where do {project.settings.people} wait?")
        st.info(request)
        return
    try:
        with st.spinner("Simulating", show_time=True):
            view = work.remember("waiting", lambda: waiting_view(project, work.scenario))
    except InputError as error:
        show.messages(st.error, error.messages)
        return
    with st.container(gap="xsmall"):
        show.heading(view.headline)
        show.say(view.totals)
        buying.outcome(work, view)
        show.messages(st.warning, view.warnings)
    show.tabs({title: partial(draw, work, view) for title, draw in TABS.items()}, "waiting-tab")
    show.note(view.small_print)


_draw_page(state.workspace())

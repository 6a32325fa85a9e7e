from functools import partial

import streamlit as st

from dashboard import state
from dashboard.parts import needs, show
from dashboard.parts.ending import end_page
from dashboard.waiting import buying, figures, waits
from qapcore.errors import InputError
from qapcore.views.waiting import still_to_give, waiting_view, why_not

TABS = {
    "How busy": waits.busy,
    "Through the rush": waits.through_the_rush,
    "On the plan": waits.on_the_plan,
    "In figures": waits.in_figures,
    "What to buy": buying.purchases,
    "How much more can we take?": buying.headroom,
}

next_step = partial(needs.next_step, "present", "compare the options, and present")
work = state.workspace()
project = needs.project(work)
if why := why_not(project):
    st.info(show.md(why))
    next_step()
    end_page()

# The figures keep their place beside the answer, so that typing goes on undisturbed when it appears.
given, answer = st.columns([2, 3], gap="medium")
with given:
    figures.editor(work)
next_step()
with answer:
    if asked := still_to_give(project):
        show.lead(f"Where do {project.settings.people} wait?")
        st.info(asked)
        end_page()
    try:
        with st.spinner("Simulating", show_time=True):
            view = work.remember("waiting", lambda: waiting_view(project, work.scenario))
    except InputError as error:
        show.messages(st.error, error.messages)
        end_page()
    with st.container(gap="xsmall"):
        show.heading(view.headline)
        show.say(view.totals)
        buying.outcome(work, view)
        show.messages(st.warning, view.warnings)
    show.tabs({title: partial(draw, work, view) for title, draw in TABS.items()}, "waiting-tab")
    show.note(view.small_print)

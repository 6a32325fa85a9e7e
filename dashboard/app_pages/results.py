from functools import partial

import streamlit as st

from dashboard import searches, state
from dashboard.parts import needs, show
from dashboard.parts.closeness import closeness
from dashboard.parts.inputs import edit_button
from dashboard.what_if import rules
from qapcore.analysis.remarks import disagreement
from qapcore.queues.building import has_minutes
from qapcore.views import result_workbook, results_view
from qapcore.views.results import alternatives_view, with_alternative

work = state.workspace()
own, result = needs.result(work)
view = work.remember("results", lambda: results_view(own, result))

with st.container(gap="xsmall"):
    show.lead(view.said.headline)
    show.say(f"{view.said.totals} {view.said.proof}")
    show.note(view.said.assumed)
closeness(work, own)
show.messages(st.warning, result.warnings)
if own.result:
    rules.offer_mending(work)
    if other := work.remember("disagreement", lambda: disagreement(own.project, result)):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.info(show.md(other.sentence))
            switch = partial(searches.minimise, aim=other.other, start=other.layout)
            needs.search_button(work, f"Minimise the {other.other} instead", switch, type="secondary")
if result.moves is None:
    needs.link("floor", "Say where each station stands now")

picture, program = st.container(), None
with st.container(horizontal=True, vertical_alignment="bottom"):
    if names := view.programs:
        program = st.selectbox("Show the walk of one program", names, None, placeholder="All programs", width=320)
    if own.result:
        show.downloads(work.data, [result_workbook(work.data, own.name, work.title, work.records)])
        show.plan_downloads(work, own)
    if own.problem.current:
        needs.link("what_if", "What do fewer moves give?")
    if has_minutes(own.project):
        needs.link("waiting", "Where do people wait?")
with picture:
    show.plans(view.plans(program), "plan")
show.say(view.busiest_spot)
if own.result and (others := alternatives_view(own, result)):
    show.heading("Other good layouts")
    show.note("Arranged differently, and nearly as good. You may know something that the data do not.")
    show.plans(others, "others")
    for number, column in enumerate(st.columns(len(others.panes))):
        with column:
            label = "Use this one" if len(others.panes) == 1 else f"Use the {('first', 'second')[number]}"
            edit_button(work, label, partial(with_alternative, work.data, own, result, number))
show.panel_tabs(view.tabs, "results-tab")

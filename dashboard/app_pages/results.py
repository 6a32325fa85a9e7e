import streamlit as st

from dashboard import state
from dashboard.parts import needs, show
from qapcore.views import result_workbook, results_view

work = state.workspace()
own, result = needs.result(work)
view = work.remember("results", lambda: results_view(own, result))

with st.container(gap="xsmall"):
    show.lead(view.said.headline)
    show.say(f"{view.said.totals} {view.said.proof}")
show.messages(st.warning, result.warnings)
if result.moves is None:
    needs.link("floor", "Say where each station stands now")

picture, program = st.container(), None
with st.container(horizontal=True, vertical_alignment="bottom"):
    if names := view.programs:
        program = st.selectbox("Show the walk of one program", names, None, placeholder="All programs", width=320)
    if own.result:
        show.downloads(work.data, [result_workbook(work.data, own.name, work.title, work.records)])
    if own.problem.current:
        needs.link("what_if", "What do fewer moves give?")
with picture:
    show.plans(view.plans(program), "plan")
show.say(view.busiest_spot)
show.panel_tabs(view.tabs, "results-tab")

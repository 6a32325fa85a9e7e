import streamlit as st

from dashboard import state
from dashboard.floor import tracing
from dashboard.parts import needs, show, staying
from dashboard.spaces.page import FloorState
from dashboard.spaces.table import page_of
from qapcore.errors import InputError
from qapcore.views import floor_view

work = state.workspace()
project = needs.project(work)
page = page_of(project)
tracing.editor(work)
own, faults = None, tuple[str, ...]()
try:
    own = work.case
    page.check(own.problem)
except InputError as error:
    faults = error.messages

lead, homeless, current = floor_view(project, own)

with st.container(horizontal=True, vertical_alignment="center"):
    show.lead(lead)
    tracing.offer_again(work)
    if own:
        needs.find_button(work, type="secondary" if homeless else "primary")


if own and not homeless:
    staying.question(work)
page.floor(work, FloorState(own, faults, current, homeless))
if own:
    needs.next_to_results(work)

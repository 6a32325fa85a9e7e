"""The frame around every page: navigation, the scenario, Undo, Save, progress and faults."""

import streamlit as st

from dashboard import server, state
from dashboard.data import opening
from dashboard.parts import account, editors, ending, frame, inputs

PAGES = (
    ("data", "Data", "table"),
    ("floor", "Floor", "grid_on"),
    ("results", "Results", "check_circle"),
    ("what_if", "What-if", "tune"),
    ("waiting", "Waiting", "hourglass_empty"),
    ("present", "Present", "co_present"),
)

# Without an icon of its own, the tab would fetch each page's from a font service.
st.set_page_config("Facility layout", "🚶", layout="wide")
server.start_kernels()
pages = [
    st.Page(f"app_pages/{name}.py", title=title, icon=f":material/{icon}:")
    for name, title, icon in PAGES
]
pages.append(st.Page("app_pages/methods.py", title="Methods", visibility="hidden"))
if why := account.refusal():
    # The pages are named so that a link to one is not reported as missing. None is run.
    st.navigation(pages, position="hidden")
    account.door(why)
    st.stop()  # noqa: TID251
page = st.navigation(pages, position="top")
st.session_state[inputs.PAGE_KEY] = page.title
tab = state.workspace().tab
# All that has come in is taken before anything is drawn, so that the page, Save and Undo agree.
editors.take_edits(tab.work)
state.follow_address(tab)
with st.container():
    opening.take_upload(tab)
work = tab.work
work.entry.collect()
state.write_address(tab)
with st.container(gap="xxsmall"):
    frame.scripts(tab)
    frame.top_bar(work, has_scenario=page.title != "Present")
    frame.status(work)
with ending.page_may_end():
    page.run()

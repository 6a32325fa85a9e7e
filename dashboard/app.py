"""The frame around every page: navigation, the scenario, Save, progress and faults."""

import streamlit as st

from dashboard import server, state
from dashboard.parts import account, frame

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
pages = [st.Page(f"app_pages/{name}.py", title=title, icon=f":material/{icon}:") for name, title, icon in PAGES]
pages.append(st.Page("app_pages/methods.py", title="Methods", visibility="hidden"))
if why := account.refusal():
    # The pages are named so that a link to one is not reported as missing. None is run.
    st.navigation(pages, position="hidden")
    account.door(why)
    st.stop()
work = state.workspace()
work.collect()
work.save()
page = st.navigation(pages, position="top")
with st.container(gap="xxsmall"):
    frame.top_bar(work, has_scenario=page.title != "Present")
    frame.status(work)
page.run()

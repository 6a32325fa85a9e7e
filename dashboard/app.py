"""The frame around every page: navigation, the scenario, Save, progress and faults."""

import streamlit as st

from dashboard import server, state
from dashboard.parts import frame

PAGES = (
    ("data", "Data", "table"),
    ("flows", "Flows", "swap_calls"),
    ("floor", "Floor", "grid_on"),
    ("optimise", "Optimise", "bolt"),
    ("results", "Results", "check_circle"),
    ("what_if", "What-if", "tune"),
    ("scenarios", "Scenarios", "alt_route"),
    ("present", "Present", "co_present"),
)

# Without an icon of its own, the tab would fetch each page's from a font service.
st.set_page_config("Facility layout", "🚶", layout="wide")
server.start_kernels()
work = state.workspace()
work.collect()
work.save()
pages = [st.Page(f"app_pages/{name}.py", title=title, icon=f":material/{icon}:") for name, title, icon in PAGES]
page = st.navigation(pages, position="top")
with st.container(gap="xxsmall"):
    frame.top_bar(work)
    frame.status(work)
page.run()

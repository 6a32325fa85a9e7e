"""The script that Streamlit runs for each click: the frame around every page, and then the page.

The frame has the navigation, the scenario, Undo, Save, a search's progress, and any faults.
"""

import streamlit as st

from dashboard import server, state
from dashboard.data import opening
from dashboard.parts import account, editors, ending, frame, inputs
from dashboard.workspace import Tab

# Without an icon of its own, the tab would fetch each page's from a font service.
st.set_page_config("Facility layout", "🚶", layout="wide")
server.start_kernels()

PAGES = [
    st.Page("app_pages/data.py", title="Data", icon=":material/table:"),
    st.Page("app_pages/floor.py", title="Floor", icon=":material/grid_on:"),
    st.Page("app_pages/results.py", title="Results", icon=":material/check_circle:"),
    st.Page("app_pages/what_if.py", title="What-if", icon=":material/tune:"),
    st.Page("app_pages/waiting.py", title="Waiting", icon=":material/hourglass_empty:"),
    st.Page("app_pages/present.py", title="Present", icon=":material/co_present:"),
    st.Page("app_pages/methods.py", title="Methods", visibility="hidden"),
]


def _take_what_has_come_in(tab: Tab) -> None:
    """Apply table edits, a changed address, an upload and a finished search, in that order.

    This comes before anything is drawn, so that the page, Save and Undo agree. The address and an
    upload can each turn the tab to another project.
    """
    editors.take_edits(tab.work)
    state.follow_address(tab)
    with st.container():
        opening.take_upload(tab)
    tab.work.entry.collect()
    state.write_address(tab)


def _draw_frame_and_page() -> None:
    """Draw the frame and the chosen page, for a visitor who is let in."""
    page = st.navigation(PAGES, position="top")
    st.session_state[inputs.PAGE_KEY] = page.title
    tab = state.workspace().tab
    _take_what_has_come_in(tab)
    work = tab.work
    with st.container(gap="xxsmall"):
        frame.scripts(tab)
        frame.top_bar(work, has_scenario=page.title != "Present")
        frame.status(work)
    with ending.page_may_end():
        page.run()


refusal = account.refusal()
if refusal:
    # The pages are named so that a link to one is not reported as missing. None is run.
    st.navigation(PAGES, position="hidden")
    account.sign_in_page(refusal)
    st.stop()  # noqa: TID251
_draw_frame_and_page()

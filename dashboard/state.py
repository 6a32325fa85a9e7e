"""Finding the tab, and its project, for the page that Streamlit is drawing."""

import re
from collections.abc import Callable

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from dashboard import browser_secret, server, uploads
from dashboard.projects import autosave
from dashboard.projects.shelf import shelf_of
from dashboard.sign_in import people
from dashboard.workspace import Tab, Workspace
from qapcore.views import opening

# The name under which a project's key stands in the page's address.
ADDRESS_KEY = "work"
_PROJECT_KEY = re.compile(rf"[0-9a-f]{{{autosave.KEY_LENGTH}}}")


def workspace() -> Workspace:
    """Give the open project of this tab. With sign-in, the script ends here for anyone who is not let in."""
    person = _person()
    if "tab" not in st.session_state:
        secret = browser_secret.given_or_new(st.context.cookies)
        st.session_state["tab"] = Tab(shelf_of(person or secret), _connection_check())
    tab: Tab = st.session_state["tab"]
    return tab.work


def follow_address(tab: Tab) -> None:
    """Show the project that the address names, after a refresh, in a new tab, or after the browser's Back button."""
    named, is_first_visit = st.query_params.get(ADDRESS_KEY), tab.address is None
    if tab.work.entry.is_deleted:
        tab.show(tab.shelf.new_entry())
    if named and named != tab.address:
        # Formats 1 and 2 put a key in the address whose hash named the file.
        tab.open(
            named if _PROJECT_KEY.fullmatch(named) else autosave.hashed(tab.shelf.owner + named)
        )
    tab.address = named or ""
    if (
        is_first_visit
        and server.OPTIONS.sources
        and not (tab.work.project or tab.work.entry.waiting)
    ):
        uploads.start_project(tab, opening(server.OPTIONS.sources, server.OPTIONS.telling))
    tab.shelf.hold(tab.work.entry)


def write_address(tab: Tab) -> None:
    """Put the open project's key in the address. It opens the project only together with the owner's secret."""
    key = tab.work.key if tab.work.project or tab.work.entry.waiting else ""
    if key and st.query_params.get(ADDRESS_KEY) != key:
        st.query_params[ADDRESS_KEY] = key
    elif not key and ADDRESS_KEY in st.query_params:
        del st.query_params[ADDRESS_KEY]
    tab.address = key


def _person() -> str | None:
    if (settings := server.OPTIONS.sign_in) is None:
        return None
    return people.key(st.user.to_dict(), settings) or st.stop()  # noqa: TID251


def _connection_check() -> Callable[[], bool]:
    """Make a check, for other threads, of whether this tab is still connected."""
    context = get_script_run_ctx()
    if context is None or not runtime.exists():
        return lambda: True
    running, session = runtime.get_instance(), context.session_id
    return lambda: bool(running.is_active_session(session))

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
from qapcore.views import open_files

# The name under which a project's key stands in the page's address.
ADDRESS_KEY = "work"
_PROJECT_KEY_PATTERN = re.compile(rf"[0-9a-f]{{{autosave.KEY_LENGTH}}}")


def workspace() -> Workspace:
    """Return the workspace of the tab that is being drawn. Its first run sets the tab up.

    With sign-in, the script ends here for anyone who is not let in.
    """
    owner = _signed_in_person()
    if "tab" not in st.session_state:
        if owner is None:
            owner = browser_secret.given_or_new(st.context.cookies)
        st.session_state["tab"] = Tab(shelf_of(owner), _connection_check())
    tab: Tab = st.session_state["tab"]
    return tab.work


def follow_address(tab: Tab) -> None:
    """Turn a tab to the project that its address names, if the address has changed.

    That happens after a refresh, in a new tab, and after the browser's Back button. A tab whose
    project was deleted gets an empty one. A new tab without a project opens the server's files.
    """
    address = st.query_params.get(ADDRESS_KEY, "")
    is_first_visit = tab.address is None
    if tab.work.entry.is_deleted:
        tab.show(tab.shelf.new_entry())
    if address and address != tab.address:
        tab.open(_project_key(address, tab.shelf.owner))
    tab.address = address
    if is_first_visit and server.OPTIONS.sources and not _has_work(tab):
        uploads.start_project(tab, open_files(server.OPTIONS.sources, server.OPTIONS.overrides))
    tab.shelf.hold(tab.work.entry)


def write_address(tab: Tab) -> None:
    """Put the open project's key in the page's address, or take it out if the tab is empty.

    The key opens the project only together with the owner's secret.
    """
    key = tab.work.key if _has_work(tab) else ""
    if key and st.query_params.get(ADDRESS_KEY) != key:
        st.query_params[ADDRESS_KEY] = key
    elif not key and ADDRESS_KEY in st.query_params:
        del st.query_params[ADDRESS_KEY]
    tab.address = key


def _project_key(address: str, owner: str) -> str:
    """Return the key of the project for which a page's address has the value `address`."""
    if _PROJECT_KEY_PATTERN.fullmatch(address):
        return address
    # Autosaves of formats 1 and 2 are named by the hash of the owner's secret and that value.
    return autosave.hashed(owner + address)


def _has_work(tab: Tab) -> bool:
    """Say whether a tab has a project, or an upload that waits for an answer."""
    return bool(tab.work.project or tab.work.entry.pending_upload)


def _signed_in_person() -> str | None:
    """Return the key of the person who has signed in, or None if the server has no sign-in.

    For anyone who is not let in, this ends the script.
    """
    settings = server.OPTIONS.sign_in
    if settings is None:
        return None
    key = people.key(st.user.to_dict(), settings)
    if key is None:
        st.stop()  # noqa: TID251
    return key


def _connection_check() -> Callable[[], bool]:
    """Return a function by which other threads can ask whether this tab is still connected."""
    context = get_script_run_ctx()
    if context is None or not runtime.exists():
        return lambda: True
    instance = runtime.get_instance()
    session_id = context.session_id
    return lambda: bool(instance.is_active_session(session_id))

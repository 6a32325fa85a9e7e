"""The buttons that start a search, and the links that lead on to the next page."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from dashboard import searches
from dashboard.parts import show
from dashboard.workspace import Workspace


def search_button(
    work: Workspace,
    label: str,
    start: Callable[..., None] = searches.optimise,
    **button_options: Any,
) -> None:
    """Draw a button that calls `start(work)`, and stays on the page.

    Unless the options say otherwise, it is a primary button, and is disabled while a job runs.
    """
    button_options.setdefault("type", "primary")
    button_options.setdefault("disabled", bool(work.job))
    st.button(label, on_click=start, args=(work,), **button_options)


def find_button(
    work: Workspace, label: str = "Find a better layout", **button_options: Any
) -> None:
    """Draw a button that starts the default search, and goes to the Results page."""
    button_options.setdefault("type", "primary")
    if st.button(label, icon=":material/bolt:", **button_options):
        searches.optimise(work)
        st.switch_page("app_pages/results.py")


def next_step(page: str, purpose: str) -> None:
    """Draw the foot of a page: a divider, and a link to `page` that reads "Next: `purpose`"."""
    st.divider()
    show.link(page, f"Next: {purpose}")


def next_to_results(work: Workspace) -> None:
    """Draw a page's foot that leads to Results, by way of a search if there is no result yet."""
    if work.case.result:
        next_step("results", "see the new layout")
    else:
        st.divider()
        find_button(work, "Next: find a better layout", type="secondary")

"""Mounting the script that keeps a tab in step with its project."""

from functools import cache
from pathlib import Path

import streamlit as st

from dashboard.state import ADDRESS_KEY
from dashboard.workspace import Tab


@cache
def read_script(name: str) -> str:
    """Return the text of the script in this folder that has this file name."""
    return Path(__file__).with_name(name).read_text(encoding="utf-8")


def keep_in_step(tab: Tab) -> None:
    """Mount `tab.js`, and tell it which project the page shows and at which revision.

    The script asks for a new run when another tab has changed that project.
    """
    data = {
        "query": f"?{ADDRESS_KEY}={tab.address}" if tab.address else "",
        "revision": tab.work.entry.revision,
    }
    component = st.components.v2.component("tab", js=read_script("tab.js"))
    # The new run is all that is wanted, so the callback has nothing to do.
    component(key="tab-script", data=data, on_outdated_change=lambda: None)

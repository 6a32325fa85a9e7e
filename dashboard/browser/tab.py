"""The script that keeps a tab in step with its project."""

from functools import cache
from pathlib import Path

import streamlit as st

from dashboard.state import ADDRESS_KEY
from dashboard.workspace import Tab


@cache
def script(name: str) -> str:
    """Read one of this folder's scripts."""
    return Path(__file__).with_name(name).read_text(encoding="utf-8")


def keep_in_step(tab: Tab) -> None:
    """Tell the script which project the page shows. It asks for a new run when another tab has changed that project."""
    data = {
        "query": f"?{ADDRESS_KEY}={tab.address}" if tab.address else "",
        "revision": tab.work.entry.revision,
    }
    component = st.components.v2.component("tab", js=script("tab.js"))
    component(key="tab-script", data=data, on_outdated_change=lambda: None)

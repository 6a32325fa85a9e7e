"""Download buttons.

Streamlit's own button fetches its file beside the page's run. So the file can lack the edit that the click ended, and
the reruns of a search's progress delete it before it is fetched. Here the click is an ordinary run, which makes the
file after all edits, and sends it through the tab's connection.
"""

import json
import logging
import secrets
from collections.abc import Callable
from typing import Any

import streamlit as st

from dashboard import state
from dashboard.browser.tab import script
from dashboard.workspace import File, Tab
from qapcore.errors import InputError


def button(
    label: str,
    make: Callable[[], bytes | str],
    name: str,
    media_type: str,
    icon: str = "download",
    **more: Any,
) -> None:
    """Draw a button whose click downloads what `make` returns, under this name."""
    work, key = state.workspace(), f"download-{label}-{name}"
    tab = work.tab
    st.button(
        label,
        key,
        on_click=setattr,
        args=(tab, "wanted_download", key),
        icon=f":material/{icon}:",
        **more,
    )
    if tab.wanted_download != key:
        return
    with st.spinner("Making the file", width="content"):
        try:
            made = make()
            tab.file = File(
                secrets.token_hex(8),
                name,
                media_type,
                made.encode() if isinstance(made, str) else made,
            )
        except InputError as error:
            work.report(
                f"{name} could not be made. {' '.join(error.messages)} Your data is unchanged."
            )
        except Exception:
            logging.getLogger(__name__).exception("A download failed")
            work.report(
                f"{name} could not be made. The server's log says why. Your data is unchanged."
            )
        tab.wanted_download = None
    st.rerun()


@st.fragment
def hand_over(tab: Tab) -> None:
    """Send the file that was made, until the browser says that it has arrived."""
    if (file := tab.file) is None:
        return

    def received() -> None:
        if tab.file is file:
            tab.file = None

    about = json.dumps({"token": file.token, "name": file.name, "type": file.media_type})
    component = st.components.v2.component("download", js=script("downloads.js"))
    component(
        key=f"file-{file.token}",
        data=about.encode() + b"\n" + file.data,
        on_received_change=received,
    )

"""Download buttons that make their file after all edits, and send it through the tab's connection.

Streamlit's own button fetches its file beside the page's run. So the file can lack the edit that
the click ended, and the reruns of a search's progress delete it before it is fetched. Here the
click is an ordinary run, which makes the file. The next run hands that to `downloads.js`.
"""

import json
import logging
import secrets
from collections.abc import Callable
from typing import Any

import streamlit as st

from dashboard import state
from dashboard.browser.tab import read_script
from dashboard.workspace import PendingDownload, Tab, Workspace
from qapcore.errors import InputError


def button(
    label: str,
    make: Callable[[], bytes | str],
    name: str,
    media_type: str,
    icon: str = "download",
    **button_options: Any,
) -> None:
    """Draw a button whose click downloads what `make` returns, as a file with this name.

    `make` is called only after a click. `icon` is the name of a Material symbol.
    """
    work = state.workspace()
    tab = work.tab
    key = f"download-{label}-{name}"

    def request_download() -> None:
        tab.wanted_download = key

    st.button(label, key, on_click=request_download, icon=f":material/{icon}:", **button_options)
    if tab.wanted_download != key:
        return
    with st.spinner("Making the file", width="content"):
        _make_file(work, make, name, media_type)
        tab.wanted_download = None
    st.rerun()


def _make_file(
    work: Workspace, make: Callable[[], bytes | str], name: str, media_type: str
) -> None:
    """Make a file and leave it with the tab for `hand_over`, or report why it cannot be made."""
    try:
        content = make()
        data = content.encode() if isinstance(content, str) else content
        work.tab.file = PendingDownload(secrets.token_hex(8), name, media_type, data)
    except InputError as error:
        work.add_errors(
            f"{name} could not be made. {' '.join(error.messages)} Your data is unchanged."
        )
    except Exception:
        logging.getLogger(__name__).exception("A download failed")
        work.add_errors(
            f"{name} could not be made. The server's log says why. Your data is unchanged."
        )


@st.fragment
def hand_over(tab: Tab) -> None:
    """Send the file that was made, with each run until the browser says that it has arrived."""
    file = tab.file
    if file is None:
        return

    def forget_file() -> None:
        if tab.file is file:
            tab.file = None

    header = json.dumps({"token": file.token, "name": file.name, "type": file.media_type})
    component = st.components.v2.component("download", js=read_script("downloads.js"))
    component(
        key=f"file-{file.token}",
        data=header.encode() + b"\n" + file.data,
        on_received_change=forget_file,
    )

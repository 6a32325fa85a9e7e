"""Ending a page early, without leaving old values in Streamlit's state.

After `st.stop()` or an uncaught exception, Streamlit keeps the values of widgets that have left the
page, but the browser forgets them. Such a widget comes back with its default, which the next click
reports as the user's change. So every run of a page must reach the end of the script.
"""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

import streamlit as st


class _PageEnded(Exception):
    """The signal that `end_page` raises and `page_may_end` catches."""


def end_page() -> NoReturn:
    """Draw no more of this page. Use this in place of `st.stop()`, but not inside a fragment."""
    raise _PageEnded


@contextmanager
def page_may_end() -> Iterator[None]:
    """Let the script go on after the page has ended early. A failure is logged and shown."""
    try:
        yield
    except _PageEnded:
        pass
    except Exception as error:
        logging.getLogger(__name__).exception("A page failed")
        st.exception(error)

"""Sign in, Sign out, and all that someone sees who is not let in."""

import logging

import streamlit as st

from dashboard import server
from dashboard.parts import show
from dashboard.sign_in import people


def refusal() -> str | None:
    """Return why the visitor is not let in, or None if they are or the server has no sign-in."""
    settings = server.OPTIONS.sign_in
    return people.refusal(st.user.to_dict(), settings) if settings else None


def sign_in_page(reason: str) -> None:
    """Draw the page for a visitor who is not let in.

    It offers Sign in. Someone who has signed in already sees the `reason`, which is also logged.
    """
    with st.container(horizontal_alignment="center"), st.container(width=520):
        st.space("large")
        st.title("Facility layout", anchor=False)
        if st.user.get("is_logged_in"):
            email = st.user.get("email")
            logging.getLogger(__name__).warning("%a is not let in. %s", email, reason)
            st.error(
                f"{reason} Ask whoever runs the dashboard, or sign out and use another account."
            )
            with st.container(horizontal=True, vertical_alignment="center"):
                name_and_sign_out()
        else:
            st.markdown("Sign in with your team's account. Your work is then yours on any browser.")
            st.button("Sign in", on_click=st.login, type="primary", icon=":material/login:")


def name_and_sign_out() -> None:
    """Draw who is signed in, and the Sign out button, if the server has sign-in."""
    if server.OPTIONS.sign_in:
        name = st.user.get("email") or st.user.get("name") or "an account with no address"
        st.caption(show.md(f"Signed in as {name}"), width="content")
        st.button("Sign out", on_click=st.logout, icon=":material/logout:")

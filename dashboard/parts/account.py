"""Sign in, Sign out, and all that someone sees who is not let in."""

import logging

import streamlit as st

from dashboard import server
from dashboard.parts import show
from dashboard.sign_in import people


def refusal() -> str | None:
    settings = server.OPTIONS.sign_in
    return people.refusal(st.user.to_dict(), settings) if settings else None


def door(why: str) -> None:
    with st.container(horizontal_alignment="center"), st.container(width=520):
        st.space("large")
        st.title("Facility layout", anchor=False)
        if st.user.get("is_logged_in"):
            logging.getLogger(__name__).warning("%a is not let in. %s", st.user.get("email"), why)
            st.error(f"{why} Ask whoever runs the dashboard, or sign out and use another account.")
            with st.container(horizontal=True, vertical_alignment="center"):
                signed_in()
        else:
            st.markdown("Sign in with your team's account. Your work is then yours on any browser.")
            st.button("Sign in", on_click=st.login, type="primary", icon=":material/login:")


def signed_in() -> None:
    if server.OPTIONS.sign_in:
        name = st.user.get("email") or st.user.get("name") or "an account with no address"
        st.caption(show.md(f"Signed in as {name}"), width="content")
        st.button("Sign out", on_click=st.logout, icon=":material/logout:")

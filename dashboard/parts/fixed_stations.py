"""The question, before the first search, of which stations cannot move."""

import streamlit as st

from dashboard.parts import show
from dashboard.parts.inputs import bound
from dashboard.spaces.table import page_of
from dashboard.workspace import Workspace
from qapcore.views.fixed_stations import is_first_search, likely_to_stay, may_stay, with_staying

LONGEST_NAME = 30  # characters, on a button


def question(work: Workspace) -> None:
    """Ask which stations cannot move, with a button for each that is likely to be one of them.

    Nothing is drawn during or after the first search, so searching without an answer skips it.
    """
    project = work.data
    if work.job or not is_first_search(project):
        return

    def set_fixed(names: list[str]) -> None:
        work.change(with_staying(work.data, names))

    offered = may_stay(project)
    fixed = [
        station.name for station in project.stations if station.fixed and station.name in offered
    ]
    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        page_of(project).staying_fields(work)
        st.markdown("**What cannot move?**", width="content")
        bound(
            st.multiselect,
            "What cannot move?",
            "staying",
            fixed,
            set_fixed,
            options=offered,
            placeholder="Choose stations, or skip this",
            label_visibility="collapsed",
        )
        for name, reason in likely_to_stay(project).items():
            if name not in fixed:
                st.button(
                    show.md(f"{name[:LONGEST_NAME]} ({reason})"),
                    key=f"stay-{name}",
                    on_click=set_fixed,
                    args=([*fixed, name],),
                    icon=":material/push_pin:",
                )
        show.tab_link("what_if", "Rules", "Add a rule")

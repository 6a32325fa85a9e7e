"""The question before the first search. Searching without an answer skips it."""

import streamlit as st

from dashboard.parts import show
from dashboard.parts.inputs import bound
from dashboard.spaces.table import page_of
from dashboard.workspace import Workspace
from qapcore.views.staying import is_first_search, likely_to_stay, may_stay, with_staying


def question(work: Workspace) -> None:
    if work.job or not is_first_search(project := work.data):
        return

    def keep(names: list[str]) -> None:
        work.change(with_staying(work.data, names))

    placed = may_stay(project)
    fixed = [
        station.name for station in project.stations if station.fixed and station.name in placed
    ]
    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        page_of(project).staying_fields(work)
        st.markdown("**What cannot move?**", width="content")
        how = {
            "options": placed,
            "placeholder": "Choose stations, or skip this",
            "label_visibility": "collapsed",
        }
        bound(st.multiselect, "What cannot move?", "staying", fixed, keep, **how)
        for name, why in likely_to_stay(project).items():
            if name not in fixed:
                label = show.md(f"{name[:30]} ({why})")
                st.button(
                    label,
                    f"stay-{name}",
                    on_click=keep,
                    args=([*fixed, name],),
                    icon=":material/push_pin:",
                )
        show.tab_link("what_if", "Rules", "Add a rule")

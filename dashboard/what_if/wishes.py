"""Closeness wishes, and how much they count."""

from typing import Any

import streamlit as st

from dashboard.parts import editors, needs, show
from dashboard.parts.inputs import setting
from dashboard.workspace import Workspace
from qapcore.base import limits
from qapcore.project import groups_of
from qapcore.views.what_if import wishes_view

LETTERS = "A: side by side. E: very near. I: near. O: fairly near. U: all the same. X: apart."


def tab(work: Workspace) -> None:
    own = work.case
    chart, outcome = st.columns([2, 3])
    with chart, st.container(gap="xsmall"):
        if (wishes := own.problem.wishes) and not wishes.are_alone:
            how: dict[str, Any] = {
                "max_value": float(limits.WEIGHT_OF_WISHES),
                "step": 1.0,
                "format": "%.0f%%",
            }
            about = "At 0%, only the trips count. At 50%, an A weighs up to as much as the busiest pair."
            setting(
                work,
                st.slider,
                "From less walking to more wishes met",
                "weight_of_wishes",
                help=about,
                min_value=0.0,
                **how,
            )
        about = "Give stations a Group, in the Stations table of the Data page."
        is_off = not (groups_of(work.data) or work.data.settings.keep_groups_together)
        setting(
            work,
            st.toggle,
            "Keep groups together",
            "keep_groups_together",
            help=about,
            disabled=is_off,
        )
        editors.table_editor(work, "Closeness", most_rows=7)
        st.caption(LETTERS)
    with outcome, st.container(gap="xsmall"):
        if not wishes:
            st.info(
                "There are no wishes yet. Add pairs to the table, or upload a closeness chart with your sheets."
            )
        elif (said := own.sentences) is None:
            needs.search_button(work, "Optimise with these wishes")
        else:
            show.heading(said.headline)
            if verdicts := wishes_view(own):
                show.panel(verdicts, "wishes")

"""The rush, and each station's minutes and price."""

from functools import partial
from typing import Any

import streamlit as st

from dashboard.parts import show
from dashboard.parts.editors import table_editor
from dashboard.parts.inputs import edit_button, setting, speed_setting
from dashboard.workspace import Workspace
from qapcore.base import limits
from qapcore.changes.edits import with_observed
from qapcore.project import has_distances
from qapcore.views.waiting import suggestion


def editor(work: Workspace) -> None:
    project = work.data
    # A project that is restored has its files, but no longer what they suggested.
    read = work.opened.reading.project if work.opened else None
    observed = project.observed or (read.observed if read else None)
    if observed and (text := suggestion(project, observed)):
        with st.container(border=True, gap="xsmall"):
            show.say(text)
            edit_button(
                work,
                "Fill the blanks from the log",
                partial(with_observed, project, observed),
                type="primary",
            )
    positive: dict[str, Any] = {"value": None, "min_value": 0.001, "max_value": 1e9}
    left, right = st.columns(2)
    with left:
        about = "How many start a program in each hour of the rush."
        setting(work, st.number_input, "Arrivals an hour", "peak_arrivals", help=about, **positive)
    with right:
        about = "Leave it empty if they come like this all day."
        setting(
            work,
            st.number_input,
            "Hours of rush",
            "peak_hours",
            help=about,
            placeholder="no end",
            **positive,
        )
    table_editor(
        work, "Stations", only=("Station", "Count", "Minutes", "At once", "Price"), most_rows=13
    )
    show.note(
        "Minutes are for one use. A station without them has no queue."
        + " These are Today's figures." * bool(work.scenario)
    )
    left, right = st.columns(2)
    with left:
        about = "The standard deviation of a use, as a share of its Minutes. At 0, each takes exactly that long."
        how: dict[str, Any] = {
            "scale": 100,
            "step": 10.0,
            "max_value": 100.0 * limits.VARIATION,
            "help": about,
        }
        setting(work, st.number_input, "A use varies by (%)", "variation", **how)
    if has_distances(project):
        with right:
            speed_setting(work)

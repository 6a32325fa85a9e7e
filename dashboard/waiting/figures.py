"""The inputs of the Waiting page: the rush, and each station's minutes and price."""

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
from qapcore.views.waiting import log_suggestion

# The arguments of a number input that takes a positive number, or stays empty.
_POSITIVE_OR_EMPTY: dict[str, Any] = {"value": None, "min_value": 0.001, "max_value": 1e9}


def editor(work: Workspace) -> None:
    """Draw the fields and the table in which the user gives all that waiting needs."""
    project = work.data
    _offer_figures_of_log(work)
    _rush_fields(work)
    _stations_table(work)
    left, right = st.columns(2)
    with left:
        _variation_field(work)
    if has_distances(project):
        with right:
            speed_setting(work)


def _offer_figures_of_log(work: Workspace) -> None:
    """Draw what a log of visits suggests for the blank inputs, and a button that takes it."""
    project = work.data
    observed = project.observed
    if observed is None and work.opened and work.opened.reading.project:
        # A project that is restored has its files, but no longer what they suggested.
        observed = work.opened.reading.project.observed
    if observed is None:
        return
    text = log_suggestion(project, observed)
    if not text:
        return
    with st.container(border=True, gap="xsmall"):
        show.say(text)
        edit_button(
            work,
            "Fill the blanks from the log",
            partial(with_observed, project, observed),
            type="primary",
        )


def _rush_fields(work: Workspace) -> None:
    """Draw the fields for Peak arrivals and Peak hours, side by side."""
    left, right = st.columns(2)
    with left:
        setting(
            work,
            st.number_input,
            "Arrivals an hour",
            "peak_arrivals",
            help="How many start a program in each hour of the rush.",
            **_POSITIVE_OR_EMPTY,
        )
    with right:
        setting(
            work,
            st.number_input,
            "Hours of rush",
            "peak_hours",
            help="Leave it empty if they come like this all day.",
            placeholder="no end",
            **_POSITIVE_OR_EMPTY,
        )


def _stations_table(work: Workspace) -> None:
    """Draw the editable table of those columns of the stations that matter for waiting."""
    table_editor(
        work, "Stations", only=("Station", "Count", "Minutes", "At once", "Price"), most_rows=13
    )
    note = "Minutes are for one use. A station without them has no queue."
    if work.scenario:
        note += " These are Today's figures."
    show.note(note)


def _variation_field(work: Workspace) -> None:
    """Draw the field for Variation, as a percentage."""
    setting(
        work,
        st.number_input,
        "A use varies by (%)",
        "variation",
        scale=100,
        step=10.0,
        max_value=100.0 * limits.VARIATION,
        help=(
            "The standard deviation of a use, as a share of its Minutes. "
            "At 0, each takes exactly that long."
        ),
    )

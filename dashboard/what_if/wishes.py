"""Closeness wishes, and how much they count."""

import streamlit as st

from dashboard.parts import actions, editors, show
from dashboard.parts.inputs import setting
from dashboard.workspace import Workspace
from qapcore.analysis import Case
from qapcore.base import limits
from qapcore.project import groups_of
from qapcore.views.what_if import wishes_view

RATINGS_LEGEND = (
    "A: side by side. E: very near. I: near. O: fairly near. U: all the same. X: apart."
)


def tab(work: Workspace) -> None:
    """Draw the Wishes tab: the wishes and their weight, beside how the new layout meets them."""
    case = work.case
    left, right = st.columns([2, 3])
    with left, st.container(gap="xsmall"):
        _wishes_form(work, case)
    with right, st.container(gap="xsmall"):
        _outcome(work, case)


def _wishes_form(work: Workspace, case: Case) -> None:
    """Draw the weight of wishes against any trips, the switch for groups, and the wishes' table."""
    wishes = case.problem.wishes
    if wishes and not wishes.are_alone:
        setting(
            work,
            st.slider,
            "From less walking to more wishes met",
            "weight_of_wishes",
            help=(
                "At 0%, only the trips count. "
                "At 50%, an A weighs up to as much as the busiest pair."
            ),
            min_value=0.0,
            max_value=float(limits.WEIGHT_OF_WISHES),
            step=1.0,
            format="%.0f%%",
        )
    setting(
        work,
        st.toggle,
        "Keep groups together",
        "keep_groups_together",
        help="Give stations a Group, in the Stations table of the Data page.",
        disabled=not (groups_of(work.data) or work.data.settings.keep_groups_together),
    )
    editors.table_editor(work, "Closeness", most_rows=7)
    st.caption(RATINGS_LEGEND)


def _outcome(work: Workspace, case: Case) -> None:
    """Show how the new layout meets the wishes, or ask for the wishes or search that it lacks."""
    if not case.problem.wishes:
        st.info(
            "There are no wishes yet. "
            "Add pairs to the table, or upload a closeness chart with your sheets."
        )
        return
    sentences = case.sentences
    if sentences is None:
        actions.search_button(work, "Optimise with these wishes")
        return
    show.heading(sentences.headline)
    verdicts = wishes_view(case)
    if verdicts:
        show.panel(verdicts, "wishes")

"""How close to the best the layout is, and the two ways of finding out more."""

import streamlit as st

from dashboard import searches
from dashboard.jobs import Job
from dashboard.parts import actions, show
from dashboard.workspace import Workspace
from qapcore.analysis import Case
from qapcore.views import bound_panel, can_search_again, can_tighten

TIGHTEN_HELP = (
    "Works out how good any layout could be. "
    "It goes on until that is proven, or until you press Stop."
)
SEARCH_AGAIN_HELP = (
    f"{searches.FRESH_SEARCHES} more searches, each from nothing. "
    "If they end at the same cost, it is hard to beat."
)


@st.fragment(run_every=0.6)
def _live_bound(case: Case, job: Job) -> None:
    """Chart the lower bound of the job's latest search as it rises, once that has a layout."""
    run = job.runs[-1] if job.runs else None
    if run and run.best:
        show.panel(bound_panel(case, (*run.trace, run.now)), "bound")


def section(work: Workspace, case: Case, folded: bool = False) -> None:
    """Draw the exact figures of the case's result, with buttons to tighten it or search again.

    With `folded`, the figures are in a popover. While the bound is being tightened, its chart takes
    the place of the buttons. Nothing is drawn if the case has no result that is up to date.
    """
    result = case.result
    if result is None:
        return
    details = " ".join(case.sentences.details) if case.sentences else ""
    if not folded:
        show.note(details)
    if work.job and searches.is_tightening(work):
        if work.scratch.tightened_fingerprint == case.problem.fingerprint:
            _live_bound(case, work.job)
    elif folded or can_search_again(result) or can_tighten(result):
        with st.container(horizontal=True, vertical_alignment="center"):
            if folded:
                with st.popover("Exact figures"):
                    show.say(details)
            if can_tighten(result):
                actions.search_button(
                    work, "Tighten the bound", searches.tighten, type="secondary", help=TIGHTEN_HELP
                )
            if can_search_again(result):
                actions.search_button(
                    work,
                    "Search again from scratch",
                    searches.search_again,
                    type="secondary",
                    help=SEARCH_AGAIN_HELP,
                )

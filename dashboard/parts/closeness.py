"""How close to the best the layout is, and the two ways of finding out more."""

import streamlit as st

from dashboard import searches
from dashboard.jobs import Job
from dashboard.parts import needs, show
from dashboard.workspace import Workspace
from qapcore.analysis import Case
from qapcore.views import bound_panel, can_search_again, can_tighten

TIGHTEN = "Works out how good any layout could be. It goes on until that is proven, or until you press Stop."
AGAIN = f"{searches.FRESH_SEARCHES} more searches, each from nothing. If they end at the same cost, it is hard to beat."


@st.fragment(run_every=0.6)
def _rising(own: Case, job: Job) -> None:
    if (run := job.runs[-1] if job.runs else None) and run.best:
        show.panel(bound_panel(own, (*run.trace, run.now)), "bound")


def is_tightening(work: Workspace) -> bool:
    return bool(work.job and work.job.title == searches.TIGHTENING)


def closeness(work: Workspace, own: Case, folded: bool = False) -> None:
    """If `folded`, the exact figures and the bound are a click away."""
    if not (result := own.result):
        return
    details = " ".join(own.sentences.details if own.sentences else ())
    if not folded:
        show.note(details)
    if work.job and is_tightening(work):
        if work.scratch.get(searches.TIGHTENING) == own.problem.fingerprint:
            _rising(own, work.job)
    elif folded or can_search_again(result) or can_tighten(result):
        with st.container(horizontal=True, vertical_alignment="center"):
            if folded:
                with st.popover("Exact figures"):
                    show.say(details)
            if can_tighten(result):
                needs.search_button(
                    work, "Tighten the bound", searches.tighten, type="secondary", help=TIGHTEN
                )
            if can_search_again(result):
                needs.search_button(
                    work,
                    "Search again from scratch",
                    searches.search_again,
                    type="secondary",
                    help=AGAIN,
                )

"""What becomes of the saving if the counts are off."""

from functools import partial

import streamlit as st

from dashboard.parts import needs, show
from dashboard.workspace import Workspace
from qapcore.analysis import robustness
from qapcore.views.what_if import sureness_view


def tab(work: Workspace) -> None:
    own, result = needs.result(work, may_be_stale=False)
    if own.problem.wishes and own.problem.wishes.are_alone:
        st.info("There are only wishes, so no count can be off.")
        return
    answer = st.container()
    label, usual = "Each count may be off by up to", round(100 * robustness.USUAL_SPREAD)
    spread = (
        st.slider(
            label, 5, 100, usual, 5, "±%d%%", "counts-off", persist_state="session", width=420
        )
        / 100
    )
    if view := sureness_view(own, result, spread):
        with answer:
            show.heading(view.title)
        show.panel(view, "sureness", titled=False)
    else:
        needs.no_current_layout()
    asked = f"regrets {own.problem.fingerprint} {result.places} {spread}"
    if losses := work.scratch.get(asked):
        show.say(robustness.regret_verdict(losses))
        return
    about = "Optimises again for a sample of the trials."
    if st.button("What is lost by keeping this layout?", disabled=bool(work.job), help=about):
        search = partial(robustness.regrets, own.project, result, spread=spread)
        finish = partial(work.scratch.__setitem__, asked)
        work.entry.start("Optimising again for changed counts", search, finish)
        st.rerun()

"""What becomes of the saving if the counts are off."""

from functools import partial
from typing import Any

import streamlit as st

from dashboard.parts import needs, show
from dashboard.workspace import Workspace
from qapcore.analysis import Case, robustness
from qapcore.problem import Result
from qapcore.views.what_if import robustness_view


def tab(work: Workspace) -> None:
    """Draw the tab "How sure is it?": the saving when counts are off by a chosen percentage."""
    case, result = needs.result(work, may_be_stale=False)
    if case.problem.wishes and case.problem.wishes.are_alone:
        st.info("There are only wishes, so no count can be off.")
        return
    above_slider = st.container()
    spread_percent = st.slider(
        "Each count may be off by up to",
        min_value=5,
        max_value=100,
        value=round(100 * robustness.USUAL_SPREAD),
        step=5,
        format="±%d%%",
        key="counts-off",
        persist_state="session",
        width=420,
    )
    spread = spread_percent / 100
    panel = robustness_view(case, result, spread)
    if panel:
        with above_slider:
            show.heading(panel.title)
        show.panel(panel, "sureness", titled=False)
    else:
        needs.no_current_layout()
    _regret(work, case, result, spread)


def _regret(work: Workspace, case: Case, result: Result, spread: float) -> None:
    """Say what keeping the layout loses if counts are off, or draw the button that works it out.

    `spread` is the share by which each count may be off.
    """
    known_regrets = work.scratch.regrets
    key = f"{case.problem.fingerprint} {result.places} {spread}"
    if known_regrets.get(key):
        show.say(robustness.regret_verdict(known_regrets[key]))
        return

    def finish(regrets: Any) -> None:
        known_regrets[key] = regrets

    if st.button(
        "What is lost by keeping this layout?",
        disabled=bool(work.job),
        help="Optimises again for a sample of the trials.",
    ):
        search = partial(robustness.regrets, case.project, result, spread=spread)
        work.entry.start("Optimising again for changed counts", search, finish)
        st.rerun()

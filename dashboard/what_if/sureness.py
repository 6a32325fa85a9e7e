"""What becomes of the saving if the counts are off."""

import streamlit as st

from dashboard.parts import needs, show
from dashboard.state import Workspace
from qapcore.analysis import robustness, wording
from qapcore.base import units
from qapcore.charts.summaries import robustness_chart


def tab(work: Workspace) -> None:
    own, result = needs.result(work, may_be_stale=False)
    answer = st.container()
    label, usual = "Each count may be off by up to", round(100 * robustness.USUAL_SPREAD)
    spread = st.slider(label, 5, 100, usual, 5, "±%d%%", "spread", persist_state="session", width=420) / 100
    if found := robustness.robustness(own.project, result, spread):
        with answer:
            show.heading(robustness.verdict(found))
        show.chart(robustness_chart(found), "sureness")
        factor, unit = wording.scaled_unit(own.project.settings, own.problem, float(abs(found.savings).max()))
        low, high = (units.rounded(factor * value) for value in (found.savings.min(), found.savings.max()))
        show.note(f"That is {low} to {high} {unit}. Each trial changes every count by its own random amount.")
    else:
        needs.no_current_layout()
    asked = (own.problem.fingerprint, result.places, spread)
    if losses := work.scratch.get("regrets", {}).get(asked):
        show.say(robustness.regret_verdict(losses))
    elif st.button(
        "What is lost by keeping this layout?",
        disabled=bool(work.job),
        help="Optimises again for a sample of the trials.",
    ):
        work.start(
            "Optimising again for changed counts",
            lambda batch: robustness.regrets(own.project, result, batch, spread),
            lambda found: work.scratch.update(regrets={asked: found}),
        )
        st.rerun()

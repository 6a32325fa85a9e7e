"""The move plan."""

import streamlit as st

from dashboard.parts import needs, show
from dashboard.state import Workspace
from qapcore.analysis.move_plan import move_plan
from qapcore.reports.content import move_lead
from qapcore.reports.tables import move_plan_table


def tab(work: Workspace) -> None:
    if work.case.problem.current is None:
        needs.no_current_layout()
        return
    own, result = needs.result(work, may_be_stale=False)
    plan = work.remember("move plan", lambda: move_plan(own.problem, result.places))
    show.heading(move_lead(result, plan))
    if plan:
        show.table(move_plan_table(own.project.settings, result, plan), most_rows=15)
        st.caption(
            "Each group is the one that saves most after those before it. The Excel report has these steps as a "
            "checklist, and the Present page plays them."
        )

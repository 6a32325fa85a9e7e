"""The best saving for each number of moves."""

import streamlit as st

from dashboard import searches
from dashboard.parts import needs, show
from dashboard.parts.inputs import bound
from dashboard.state import Workspace
from dashboard.what_if import rules
from qapcore.views import moves_view, with_moves_allowed


def tab(work: Workspace) -> None:
    own = needs.current_layout(work)
    view = work.remember("moves", lambda: moves_view(work.data, own))

    def allow(moves: int) -> None:
        with work.trying():
            work.project = with_moves_allowed(work.data, work.case, moves)

    left, right = st.columns([2, 3], vertical_alignment="top")
    with left:
        if said := own.said:
            show.answer(said)
        span = {"min_value": 0, "max_value": own.problem.most_moves}
        bound(st.slider, "Stations moved, at most", "budget", view.allowed, allow, **span)
        if not own.result and not work.job:
            st.caption("There is no up-to-date layout for this number of moves.")
            needs.search_button(work, "Search for one", type="primary" if view.curve else "secondary")
    with right:
        if view.curve:
            show.figure(view.curve, "curve", "Saving for each number of moves", lambda point: allow(int(point["x"])))
            show.note(view.lead)
        else:
            st.markdown("Often a few moves give most of the saving.")
            needs.search_button(work, "Show the saving for each number of moves", searches.draw_curve)
    if not own.result:
        rules.offer_mending(work)
    if view.plans:
        show.plans(view.plans, "budget-plan")

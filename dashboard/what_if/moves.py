"""The best saving for each number of moves."""

import streamlit as st

from dashboard import searches
from dashboard.parts import needs, show
from dashboard.parts.inputs import bound, edit_button
from dashboard.what_if import rules
from dashboard.workspace import Workspace
from qapcore.analysis import sentences
from qapcore.project.project import with_settings
from qapcore.reports import layout_plans
from qapcore.views import moves_view, with_only


def tab(work: Workspace) -> None:
    own = needs.current_layout(work)
    moves, curve, lead, result = work.remember("moves", lambda: moves_view(work.data, own))

    def look_at(number: int) -> None:
        work.change(with_settings(work.data, few_moves=number))

    left, right = st.columns([2, 3], vertical_alignment="top")
    with left, st.container(gap="xsmall"):
        if result:
            show.answer(sentences(own.project.settings, result)._replace(assumed=""))
        bound(
            st.slider,
            "Stations moved, at most",
            "budget",
            moves,
            look_at,
            min_value=0,
            max_value=own.problem.space.most_moves,
        )
        if result and result.problem.budget != own.problem.budget:
            about = "Present shows it as an option anyway. With a limit, no layout with more moves is recommended."
            edit_button(
                work,
                "Make this number a limit",
                lambda: with_only(work.data, own.name, result),
                help=about,
            )
        elif curve and not result and not work.job:
            st.caption("There is no layout for this number of moves yet.")
            needs.search_button(work, "Search for one", searches.draw_curve)
    with right:
        if curve:
            show.figure(
                curve,
                "curve",
                "Saving for each number of moves",
                lambda point: look_at(int(point["x"])),
            )
            show.note(lead)
        else:
            st.markdown("Often a few moves give most of the saving.")
            needs.search_button(
                work, "Show the saving for each number of moves", searches.draw_curve
            )
    if result:
        show.plans(layout_plans(own.project, result, own.name), "budget-plan")
    else:
        rules.offer_mending(work)

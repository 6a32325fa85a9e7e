"""The best saving for each number of moves."""

import streamlit as st

from dashboard import searches
from dashboard.parts import actions, needs, show
from dashboard.parts.inputs import bound, edit_button
from dashboard.what_if import rules
from dashboard.workspace import Workspace
from qapcore.analysis import sentences
from qapcore.project.project import with_settings
from qapcore.reports import layout_plans
from qapcore.views import moves_view, with_move_limited_result

LIMIT_HELP = (
    "Present shows it as an option anyway. With a limit, no layout with more moves is recommended."
)


def tab(work: Workspace) -> None:
    """Draw the Fewer moves tab: the saving for each number of moves, and the plan for one of them.

    The slider, or a click on the curve, sets the project's number for "a few moves".
    """
    case = needs.current_layout(work)
    moves, curve, curve_note, result = work.remember("moves", lambda: moves_view(work.data, case))

    def set_moves(count: int) -> None:
        work.change(with_settings(work.data, few_moves=count))

    left, right = st.columns([2, 3], vertical_alignment="top")
    with left, st.container(gap="xsmall"):
        if result:
            show.answer(sentences(case.project.settings, result)._replace(assumed=""))
        bound(
            st.slider,
            "Stations moved, at most",
            "budget",
            moves,
            set_moves,
            min_value=0,
            max_value=case.problem.space.most_moves,
        )
        if result and result.problem.budget != case.problem.budget:
            edit_button(
                work,
                "Make this number a limit",
                lambda: with_move_limited_result(work.data, case.name, result),
                help=LIMIT_HELP,
            )
        elif curve and not result and not work.job:
            st.caption("There is no layout for this number of moves yet.")
            actions.search_button(work, "Search for one", searches.solve_budget_curve)
    with right:
        if curve:
            show.figure(
                curve,
                "curve",
                "Saving for each number of moves",
                on_click=lambda point: set_moves(int(point["x"])),
            )
            show.note(curve_note)
        else:
            st.markdown("Often a few moves give most of the saving.")
            actions.search_button(
                work, "Show the saving for each number of moves", searches.solve_budget_curve
            )
    if result:
        show.plans(layout_plans(case.project, result, case.name), "budget-plan")
    else:
        rules.offer_mending(work)

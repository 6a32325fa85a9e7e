"""The best saving for each number of moves."""

from typing import Any

import streamlit as st

from dashboard import searches
from dashboard.parts import needs, show
from dashboard.parts.inputs import bound
from dashboard.state import Workspace
from qapcore.analysis import kept, wording
from qapcore.analysis.budget_curve import budget_of
from qapcore.changes.edits import with_max_moves
from qapcore.charts.simple import chart_figure
from qapcore.charts.summaries import curve_chart
from qapcore.models import Result
from qapcore.reports.content import curve_lead, layout_plans


def curve_points(work: Workspace) -> dict[int, Result]:
    return work.remember("curve", lambda: kept.curve(work.data, work.scenario, work.case.problem))


def curve_button(work: Workspace, label: str) -> None:
    st.button(label, on_click=searches.draw_curve, args=(work,), type="primary", disabled=bool(work.job))


def _set_budget(work: Workspace, moves: int) -> None:
    """The curve's layout for that many moves becomes the scenario's. No search starts."""
    own, points = work.case, curve_points(work)
    with work.trying():
        project = with_max_moves(work.data, own.name, moves if moves < own.problem.most_moves else None)
        work.project = kept.with_result(project, own.name, points[moves]) if moves in points else project


def tab(work: Workspace) -> None:
    own, points = work.case, curve_points(work)
    problem, settings = own.problem, own.project.settings
    if problem.current is None:
        needs.no_current_layout()
        return
    left, right = st.columns([2, 3], vertical_alignment="top")
    with left:
        if own.result:
            show.heading(wording.headline(settings, own.result))
            show.note(f"{wording.totals(settings, own.result)} {wording.proof(own.result)}")
        limits = {"min_value": 0, "max_value": problem.most_moves}
        bound(
            st.slider,
            "Stations moved, at most",
            "budget",
            budget_of(problem),
            lambda moves: _set_budget(work, moves),
            **limits,
        )
    with right:
        if points:

            def clicked(point: dict[str, Any]) -> None:
                _set_budget(work, int(point["x"]))
                work.scratch["clicks"] = work.scratch.get("clicks", 0) + 1

            chart = chart_figure(curve_chart(points, budget_of(problem))).update_layout(height=230, margin_t=10)
            show.figure(chart, f"curve-{work.scratch.get('clicks', 0)}", "Saving for each number of moves", clicked)
            show.note(f"{curve_lead(points)} Click a point to see its layout.")
        else:
            st.markdown("Often a few moves give most of the saving.")
            curve_button(work, "Show the saving for each number of moves")
    if own.result:
        show.plans(layout_plans(own.project, own.result), "budget-plan")
    elif not work.job:
        with left:
            st.caption("There is no up-to-date layout for this number of moves.")
            st.button(
                "Search for one", on_click=searches.optimise, args=(work,), type="primary" if points else "secondary"
            )

"""The Results page: the new layout beside the current one, and what it saves."""

from functools import partial

import streamlit as st

from dashboard import searches, state
from dashboard.parts import actions, needs, optimality, show
from dashboard.parts.inputs import edit_button
from dashboard.what_if import rules
from dashboard.workspace import Workspace
from qapcore.analysis import Case
from qapcore.analysis.remarks import disagreement
from qapcore.problem import Result
from qapcore.reports import Plans
from qapcore.views import result_workbook, results_view, steps_view
from qapcore.views.results import ResultsView, alternatives_view, with_alternative

# How many lines of flow a plan has, by the choice's label. None leaves that to the plan.
LINE_COUNTS = {"None": 0, "The main few": None, "20": 20, "50": 50}
ORDINALS = ("first", "second")


def _draw_page(work: Workspace) -> None:
    """Draw the chosen scenario's result: its headline, its plans, what to do next, and its tabs."""
    case, result = needs.result(work)
    view = work.remember("results", lambda: results_view(case, result))
    with st.container(gap="xsmall"):
        show.lead(view.summary.headline)
        show.say(f"{view.summary.totals} {view.summary.proof}")
        show.note(view.summary.assumed)
    if searches.is_tightening(work):
        optimality.section(work, case)
    _plans_and_controls(work, case, result, view)
    show.messages(st.warning, result.warnings)
    # The case has no result if the one that is shown is stale.
    if case.result:
        rules.offer_mending(work)
        _offer_other_objective(work, case, result)
    if result.moves is None:
        show.link("floor", "Say where each station stands now")
    if not searches.is_tightening(work):
        optimality.section(work, case, folded=True)
    show.link("methods", "Methods, parameters and convergence")
    _detail_tabs(work, case, result, view)
    actions.next_step("what_if", "ask what if, or move fewer things")
    searches.simulate_meanwhile(work)


def _plans_and_controls(work: Workspace, case: Case, result: Result, view: ResultsView) -> None:
    """Draw the plans, and under them the choice of what they show and the result's downloads."""
    above_controls = st.container()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        lines = st.segmented_control(
            "Lines", list(LINE_COUNTS), default="The main few", required=True
        )
        program = None
        if view.programs:
            program = st.selectbox(
                "Show the walk of one program",
                view.programs,
                index=None,
                placeholder="All programs",
                width=240,
            )
        if case.result:
            workbook = result_workbook(work.data, case.name, work.title, work.records)
            show.downloads(work.data, [workbook])
            show.plan_downloads(work, {"": (case, result)})
        show.tab_link("what_if", "Drag and drop", "Rearrange it by hand")
    with above_controls:
        show.plans(view.plans(program), "plan", lines=LINE_COUNTS[lines])


def _offer_other_objective(work: Workspace, case: Case, result: Result) -> None:
    """If the other objective, score or walking, prefers another layout, offer to minimise that."""
    remark = work.remember("disagreement", lambda: disagreement(case.project, result))
    if remark is None:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.info(show.md(remark.sentence))
        switch = partial(searches.minimise, aim=remark.other, start=remark.layout)
        actions.search_button(work, f"Minimise the {remark.aim} instead", switch, type="secondary")


def _detail_tabs(work: Workspace, case: Case, result: Result, view: ResultsView) -> None:
    """Draw the view's tabs. A result that is up to date adds its alternatives and its steps."""
    tabs = show.tabs_for_panels(view.tabs, "results")
    if case.result:
        alternatives = alternatives_view(case, result)
        if alternatives:
            tabs["Other good layouts"] = partial(
                _alternatives_tab, work, case, result, alternatives
            )
        if case.problem.current:
            tabs["The steps"] = partial(_steps_tab, work, case, result)
    show.tabs(tabs, "results-tab")


def _alternatives_tab(work: Workspace, case: Case, result: Result, alternatives: Plans) -> None:
    """Show the other good layouts, each with a button that makes it the new layout."""
    show.note(
        "Arranged differently, and nearly as good. You may know something that the data do not."
    )
    show.plans(alternatives, "others")
    count = len(alternatives.panes)
    for index, column in enumerate(st.columns(count)):
        with column:
            label = "Use this one" if count == 1 else f"Use the {ORDINALS[index]}"
            edit_button(work, label, partial(with_alternative, work.data, case, result, index))


def _steps_tab(work: Workspace, case: Case, result: Result) -> None:
    """Show the steps that lead from the current layout to the new one."""
    show.panel(work.remember("steps", lambda: steps_view(case, result)), "steps")


_draw_page(state.workspace())

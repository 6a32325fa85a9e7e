"""The Methods page: choosing methods and their parameters, and comparing their runs."""

import streamlit as st

from dashboard import searches, state
from dashboard.jobs import Job
from dashboard.parts import actions, fixed_stations, needs, optimality, search_form, show
from dashboard.workspace import Workspace
from qapcore.analysis import Case, ProgressAxis, Runs
from qapcore.views import Comparison, comparison_so_far, problem_files


def _draw_page(work: Workspace) -> None:
    """Draw the form for a search, and under it the search in progress or the last one's runs."""
    case = needs.built_case(work)
    show.link("results", "Back to the results")
    fixed_stations.question(work)
    _search_form(work, case)

    if work.job and not searches.is_tightening(work):
        show.live_plan(case, work.job)
        _live_convergence(case, work.job)
        return
    sentences = case.sentences
    if sentences:
        show.lead(sentences.headline)
        show.note(sentences.assumed)
        optimality.section(work, case)
    runs = work.runs.get(case.name)
    if runs is None:
        if sentences is None:
            st.info(f"{case.problem.space.summary} Press Optimise: auto needs no choices.")
        return
    if not work.records:
        st.warning("**These runs are stale:** the inputs have changed since they were made.")
    _compare_runs(case, runs)
    actions.next_step("results", "see the new layout")


def _search_form(work: Workspace, case: Case) -> None:
    """Draw the choice of methods, their parameters, and the Optimise button that starts them."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        method_names = search_form.choose_methods(case.problem)
        beside_methods = st.container(width="content")
    with st.expander("Time limit, repeats and parameters"):
        runs = search_form.choose_runs(case.problem, method_names)
        _lp_download(work, case)
    if beside_methods.button(
        "Optimise", type="primary", icon=":material/bolt:", disabled=bool(work.job)
    ):
        searches.optimise(work, runs)
        st.rerun()


def _lp_download(work: Workspace, case: Case) -> None:
    """Offer the problem as an LP file, or say why it cannot be one."""
    with st.container(horizontal=True, vertical_alignment="center"):
        files = problem_files(case.problem)
        if files:
            caption = "As an LP file, for another solver:"
        else:
            caption = (
                "This project cannot be an LP file: it is too large, or its cost is not quadratic."
            )
        st.caption(caption, width="content")
        show.downloads(work.data, files)


@st.fragment(run_every=0.6)
def _live_convergence(case: Case, job: Job) -> None:
    """Keep a chart of the cost of the job's runs up to date, while they go on."""
    comparison = comparison_so_far(case, list(job.runs))
    if comparison.records:
        show.panel(comparison.convergence()._replace(note=""), "live")


def _compare_runs(case: Case, runs: Runs) -> None:
    """Show finished runs: their convergence, their figures, and of several the time to a target."""
    comparison = Comparison(case, runs.records, runs.current_cost)
    axes = {axis.name.lower(): axis for axis in ProgressAxis}
    labels = list(axes)
    chosen_axis = st.segmented_control(
        "Convergence by",
        labels,
        default=labels[0],
        required=True,
        key="by",
        persist_state="session",
    )
    show.panel(comparison.convergence(axes[chosen_axis]), "convergence")
    for panel in comparison.tables():
        show.panel(panel, panel.title)
    if len(comparison.records) > 1:
        show.heading("Time to target")
        gap_percent = st.slider(
            "Target: this far above the best cost",
            min_value=0.0,
            max_value=10.0,
            value=0.0,
            step=0.1,
            format="%.1f%%",
            width=400,
        )
        show.panel(comparison.to_target(gap_percent / 100), "target")


_draw_page(state.workspace())

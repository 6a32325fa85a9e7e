"""The bar at the top of every page, and what is going on."""

import time
from functools import partial

import streamlit as st

from dashboard import server
from dashboard.browser import downloads
from dashboard.browser.tab import keep_in_step
from dashboard.jobs import Job
from dashboard.parts import account, show
from dashboard.parts.inputs import bound
from dashboard.projects import autosave
from dashboard.workspace import Tab, Workspace
from qapcore.analysis import wording
from qapcore.base import listed, units
from qapcore.changes.scenarios import BASE
from qapcore.search.kernels.cache import is_warmed_up
from qapcore.search.kernels.jit import is_compiling
from qapcore.views import saved_workbook

STYLE = """<style>
/* An uploader prints Streamlit's own limit, which is above ours so that the reader can refuse a file by name. */
[data-testid=stFileUploaderDropzoneInstructions] { visibility: hidden }
/* A table's cells would wrap long before its width is used. */
[data-testid=stTable] :is(td, td *) { max-width: none !important }
:has(> .st-key-scripts) { position: absolute }
</style>"""


def scripts(tab: Tab) -> None:
    """Put the scripts and styles on the page. They take no room."""
    with st.container(key="scripts"):
        keep_in_step(tab)
        downloads.hand_over(tab)
    st.html(STYLE)


def top_bar(work: Workspace, has_scenario: bool) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        if project := work.project:
            st.caption(show.md(project.name), width="stretch")
            if held := work.entry.now.held:
                tables = listed(held, quote="")
                about = "Results and Save do not have them yet. The table says what to mend."
                st.badge(
                    f"Edits to {tables} are not applied",
                    icon=":material/error:",
                    color="red",
                    help=about,
                )
            if project.scenarios and has_scenario:
                _scenario_choice(work)
            _undo_and_redo(work)
            about = "One workbook with the data, the scenarios and the layouts. Upload it to go on later."
            show.downloads(
                project, [saved_workbook(project, "Save", "-saved.xlsx")], icon="save", help=about
            )
        elif server.OPTIONS.sign_in:
            st.space("stretch")
        account.signed_in()


def _scenario_choice(work: Workspace) -> None:
    st.markdown("Scenario", width="content")
    names = {BASE: ""} | {scenario.name: scenario.name for scenario in work.data.scenarios}
    how = {"options": list(names), "label_visibility": "collapsed", "width": 240}
    bound(
        st.selectbox,
        "Scenario",
        "scenario",
        work.scenario or BASE,
        lambda name: work.choose(names[name]),
        **how,
    )


def _undo_and_redo(work: Workspace) -> None:
    history = work.entry.history
    for label, steps, go in (
        ("Undo", history.past, work.undo),
        ("Redo", history.future, work.redo),
    ):
        about = (
            f"{label} the change to {steps[-1].topic}."
            if steps
            else f"There is nothing to {label.lower()}."
        )
        icon = f":material/{label.lower()}:"
        st.button(
            label, label.lower(), about, on_click=go, icon=icon, disabled=not steps, type="tertiary"
        )


def status(work: Workspace) -> None:
    """Show the messages that are waiting, any search's progress, and any question about a change."""
    errors, warnings = work.entry.errors[:], work.entry.warnings[:]
    show.messages(st.error, errors)
    show.messages(st.warning, warnings)
    show.messages(st.success, work.news, "**The project is updated.**")
    if work.entry.path in autosave.FAILED:
        st.warning("Your work could not be kept on the server. Use Save before you close this tab.")
    if work.job:
        _progress(work, work.job)
    elif not server.KERNELS_READY.is_set() and not is_warmed_up():
        # This has no timer. Its runs would race with the user's first clicks, on a machine that is busy anyway.
        about = (
            "The searches are being compiled for this computer, once. You can carry on meanwhile."
        )
        st.caption(f":material/hourglass_top: {about}")
    work.entry.forget_messages(len(errors), len(warnings))
    work.news = []
    if work.proposal:
        st.dialog("Go ahead with this change?", on_dismiss=partial(work.decide, False))(_proposal)(
            work
        )


def _proposal(work: Workspace) -> None:
    show.messages(st.warning, work.proposal.losses if work.proposal else ())
    with st.container(horizontal=True):
        is_accepted = st.button("Go ahead")
        is_refused = st.button("Leave it as it is", type="primary")
    if is_accepted or is_refused:
        work.decide(is_accepted)
        st.rerun()


@st.fragment(run_every=0.2)
def _progress(work: Workspace, job: Job) -> None:
    if job.ended.is_set():
        st.rerun()
    run = job.runs[-1] if job.runs else None
    text = f"{job.title}, {time.monotonic() - job.started:.0f} s"
    text += f": {job.done} of {job.total} done" if job.total > 1 else ""
    if is_compiling() and (run is None or run.clock.compiling):
        text += ". Compiling for this computer first, which is done once"
    elif run and run.best and job.total == 1:
        text += f". Best so far: {units.number(run.cost)} {wording.cost_unit(work.data.settings, run.problem)}"
    with st.container(horizontal=True, vertical_alignment="center"):
        st.progress(job.progress, show.md(text))
        st.button("Stop", on_click=job.cancel.set, icon=":material/stop:")
    show.messages(st.warning, job.warnings)

"""The frame around every page: the top bar, the messages, and a search's progress."""

import time
from collections.abc import Callable, Sequence
from functools import partial

import streamlit as st

from dashboard import server
from dashboard.browser import downloads
from dashboard.browser.tab import keep_in_step
from dashboard.jobs import Job
from dashboard.parts import account, show
from dashboard.parts.inputs import bound
from dashboard.projects import autosave
from dashboard.projects.version import HistoryStep
from dashboard.workspace import Tab, Workspace
from qapcore.analysis import wording
from qapcore.base import listed, units
from qapcore.changes.scenarios import BASE
from qapcore.search.kernels.cache import is_warmed_up
from qapcore.search.kernels.jit import is_compiling
from qapcore.views import saved_workbook

STYLE = """<style>
/* An uploader prints Streamlit's own limit, which is above ours so that the reader can refuse a
   file by name. */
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
    """Draw the bar with the project's name, Undo, Redo, Save and Sign out.

    With `has_scenario`, it also has the choice of scenario, if the project has any.
    """
    project = work.project
    with st.container(horizontal=True, vertical_alignment="center"):
        if project:
            st.caption(show.md(project.name), width="stretch")
            _held_edits_badge(work)
            if project.scenarios and has_scenario:
                _scenario_choice(work)
            _history_button("Undo", work.entry.history.past, work.undo)
            _history_button("Redo", work.entry.history.future, work.redo)
            show.downloads(
                project,
                [saved_workbook(project, "Save", "-saved.xlsx")],
                icon="save",
                help=(
                    "One workbook with the data, the scenarios and the layouts. "
                    "Upload it to go on later."
                ),
            )
        elif server.OPTIONS.sign_in:
            st.space("stretch")
        account.name_and_sign_out()


def _held_edits_badge(work: Workspace) -> None:
    """Draw a badge that names the tables with edits that could not be applied, if there are any."""
    held = work.entry.now.held
    if held:
        st.badge(
            f"Edits to {listed(held, quote='')} are not applied",
            icon=":material/error:",
            color="red",
            help="Results and Save do not have them yet. The table says what to mend.",
        )


def _scenario_choice(work: Workspace) -> None:
    """Draw the select box that turns to a scenario, or to the project itself."""
    st.markdown("Scenario", width="content")
    name_by_label = {BASE: ""} | {scenario.name: scenario.name for scenario in work.data.scenarios}
    bound(
        st.selectbox,
        "Scenario",
        "scenario",
        work.scenario or BASE,
        lambda label: work.choose_scenario(name_by_label[label]),
        options=list(name_by_label),
        label_visibility="collapsed",
        width=240,
    )


def _history_button(label: str, steps: Sequence[HistoryStep], on_click: Callable[[], None]) -> None:
    """Draw Undo or Redo. Its tooltip names the last of `steps`, and without any it is disabled."""
    verb = label.lower()
    if steps:
        tooltip = f"{label} the change to {steps[-1].topic}."
    else:
        tooltip = f"There is nothing to {verb}."
    st.button(
        label,
        key=verb,
        help=tooltip,
        on_click=on_click,
        icon=f":material/{verb}:",
        disabled=not steps,
        type="tertiary",
    )


def status(work: Workspace) -> None:
    """Show the queued messages once, any search's progress, and any proposal's dialog."""
    errors = list(work.entry.errors)
    warnings = list(work.entry.warnings)
    show.messages(st.error, errors)
    show.messages(st.warning, warnings)
    show.messages(st.success, work.news, "**The project is updated.**")
    if work.entry.path in autosave.FAILED:
        st.warning("Your work could not be kept on the server. Use Save before you close this tab.")
    if work.job:
        _progress(work, work.job)
    elif not server.KERNELS_READY.is_set() and not is_warmed_up():
        # This has no timer, whose runs would race with the user's first clicks on a busy machine.
        st.caption(
            ":material/hourglass_top: "
            "The searches are being compiled for this computer, once. You can carry on meanwhile."
        )
    work.entry.forget_messages(len(errors), len(warnings))
    work.news = []
    if work.proposal:
        refuse = partial(work.answer_proposal, False)
        open_dialog = st.dialog("Go ahead with this change?", on_dismiss=refuse)(_proposal_form)
        open_dialog(work)


def _proposal_form(work: Workspace) -> None:
    """Draw what the proposed change would lose, and the buttons that accept or refuse it."""
    if work.proposal:
        show.messages(st.warning, work.proposal.losses)
    with st.container(horizontal=True):
        is_accepted = st.button("Go ahead")
        is_refused = st.button("Leave it as it is", type="primary")
    if is_accepted or is_refused:
        work.answer_proposal(is_accepted)
        st.rerun()


@st.fragment(run_every=0.2)
def _progress(work: Workspace, job: Job) -> None:
    """Keep a progress bar for the job up to date, with Stop. Rerun the page when the job ends."""
    if job.ended.is_set():
        st.rerun()
    text = _progress_text(work, job)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.progress(job.progress, show.md(text))
        st.button("Stop", on_click=job.cancel.set, icon=":material/stop:")
    show.messages(st.warning, job.warnings)


def _progress_text(work: Workspace, job: Job) -> str:
    """Return the job's title and seconds, with the count of searches done or the best cost."""
    run = job.runs[-1] if job.runs else None
    text = f"{job.title}, {time.monotonic() - job.started:.0f} s"
    if job.total > 1:
        text += f": {job.done} of {job.total} done"
    if is_compiling() and (run is None or run.clock.compiling):
        text += ". Compiling for this computer first, which is done once"
    elif run and run.best and job.total == 1:
        unit = wording.cost_unit(work.data.settings, run.problem)
        text += f". Best so far: {units.number(run.cost)} {unit}"
    return text

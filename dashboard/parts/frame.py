"""The bar at the top of every page, and what is going on."""

import time

import streamlit as st

from dashboard import autosave, server, state
from dashboard.jobs import Job
from dashboard.parts import account, show
from dashboard.parts.inputs import bound
from dashboard.state import Workspace
from qapcore.analysis import wording
from qapcore.base import units
from qapcore.changes.scenarios import BASE
from qapcore.search.kernels.cache import is_compiled, is_compiling
from qapcore.views import saved_workbook


def top_bar(work: Workspace, has_scenario: bool) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        if project := work.project:
            st.caption(show.md(project.name), width="stretch")
            if project.scenarios and has_scenario:
                st.markdown("Scenario", width="content")
                names = {BASE: ""} | {scenario.name: scenario.name for scenario in project.scenarios}
                how = {"options": list(names), "label_visibility": "collapsed", "width": 240}
                now = work.scenario or BASE
                bound(st.selectbox, "Scenario", "scenario", now, lambda name: work.choose(names[name]), **how)
            about = "One workbook with the data, the scenarios and the layouts. Upload it to go on later."
            show.downloads(project, [saved_workbook(project, "Save", "-saved.xlsx")], icon="save", help=about)
        elif server.OPTIONS.sign_in:
            st.space("stretch")
        account.signed_in()
    state.hand_keys_to_browser(work)
    # An uploader prints Streamlit's own limit, which is above ours so that the reader can refuse a file by name.
    hidden = "[data-testid=stFileUploaderDropzoneInstructions] { visibility: hidden }"
    # A table's cells would wrap long before its width is used.
    st.html(f"<style>{hidden} [data-testid=stTable] :is(td, td *) {{ max-width: none !important }}</style>")


def status(work: Workspace) -> None:
    show.messages(st.error, work.errors)
    show.messages(st.warning, work.warnings)
    work.errors, work.warnings = [], []
    if work.autosave_path in autosave.FAILED:
        st.warning("Your work could not be kept on the server. Use Save before you close this tab.")
    if work.job:
        _progress(work, work.job)
    elif not server.KERNELS_READY.is_set() and not is_compiled():
        _compiling()


@st.fragment(run_every=2)
def _compiling() -> None:
    if not server.KERNELS_READY.is_set():
        about = "The searches are being compiled for this computer, once. You can carry on meanwhile."
        st.caption(f":material/hourglass_top: {about}")


@st.fragment(run_every=0.2)
def _progress(work: Workspace, job: Job) -> None:
    if job.ended.is_set() or work is not state.workspace():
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

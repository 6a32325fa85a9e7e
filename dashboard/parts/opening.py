"""Getting data in: files, pasted cells, samples, and earlier work."""

from collections.abc import Sequence
from dataclasses import replace

import streamlit as st

from dashboard import autosave, server
from dashboard.parts import asking, show
from dashboard.parts.inputs import bound
from dashboard.state import NOT_KEPT, Opening, Workspace, opening
from qapcore.base import limits
from qapcore.changes.edits import with_demand_of
from qapcore.project import has_distances
from qapcore.reading.files.grid import Source
from qapcore.reading.tables import Kind
from qapcore.saving.sheets import XLSX
from qapcore.saving.template import template_bytes
from sample_data import SAMPLES, Sample


def _together(earlier: Opening | None, new: Opening, continues: bool) -> Opening | None:
    """The earlier files and the new ones as one reading, if they have no errors and each adds to it."""
    if earlier is None:
        return None
    corrections = {**earlier.telling.corrections, **new.telling.corrections}
    both = opening([*earlier.sources, *new.sources], replace(earlier.telling, corrections=corrections), continues)
    project, files = both.reading.project, {source.name for source in both.sources}
    used = {table.grid.file for table in both.reading.tables if table.kind != Kind.UNUSED}
    used |= {file for file in files for floor in (project.floors if project else ()) if floor.source.startswith(file)}
    return both if not both.reading.findings.errors and len(files) > 1 and used == files else None


def _take(work: Workspace, new: Sequence[Source]) -> None:
    with st.spinner("Reading", show_time=True):
        attempt, waiting = opening(new), work.refused
        # Programs, counts and distances often come one after the other. Two tables of trips are two projects.
        if waiting and not waiting.continues and not (waiting.reading.has_trips and attempt.reading.has_trips):
            attempt = _together(waiting, attempt, continues=False) or attempt
    work.read(attempt)
    st.session_state["data-tab"] = "How it was read"
    st.session_state["uploads"] = st.session_state.get("uploads", 0) + 1


def upload(work: Workspace) -> None:
    turn = st.session_state.get("uploads", 0)

    def uploaded() -> None:
        if files := st.session_state[f"files-{turn}"]:
            _take(work, [Source(file.name, file.getvalue()) for file in files])

    label = (
        "Your programs and counts, or a log of visits: Excel, OpenDocument, CSV or XES, in one file or several, "
        f"up to {limits.FILE_MB} MB each ({limits.LOG_MB} MB for a log in CSV or XES)"
    )
    st.file_uploader(label, accept_multiple_files=True, key=f"files-{turn}", on_change=uploaded)
    with st.container(horizontal=True):
        show.download("Download a template", template_bytes, "template.xlsx", XLSX)
        with st.popover("Paste cells", icon=":material/content_paste:"), st.form(f"paste-{turn}", border=False):
            text = st.text_area("Cells copied from a spreadsheet, with their headers", height=180, width=520)
            if st.form_submit_button("Read these cells"):
                waiting = len(work.refused.sources) if work.refused else 0
                _take(work, [Source(f"pasted cells {turn + 1}" if waiting else "pasted cells", text.encode())])
                st.rerun()
        _earlier_work(work)


def _earlier_work(work: Workspace) -> None:
    if previous := work.previous:
        st.button(
            show.md(f"Back to {previous.name[:40]}"),
            on_click=work.open,
            args=(previous, work.previously_opened),
            icon=":material/undo:",
        )
    elif work.project is None and work.autosave_path and (last := autosave.latest_beside(work.autosave_path)):
        st.button("Open a copy of your last work", on_click=work.restore, args=(last,), icon=":material/history:")


def offer_earlier_floor(work: Workspace) -> None:
    """New counts for a floor that is already drawn."""
    if (earlier := work.previous) and has_distances(earlier):
        label = show.md(f"Use these programs with the floor and scenarios of {earlier.name[:40]}")
        st.button(label, on_click=lambda: work.open(with_demand_of(earlier, work.data)), icon=":material/history:")


def samples(work: Workspace) -> None:
    def open_sample(sample: Sample) -> None:
        work.refused = None
        _take(work, [Source(sample.file, sample.path.read_bytes())])

    st.markdown("**Or try a sample**")
    for start in range(0, len(SAMPLES), 4):
        for column, sample in zip(st.columns(4), SAMPLES[start : start + 4], strict=False):
            with column, st.container(gap="xsmall"):
                st.button(sample.title, on_click=open_sample, args=(sample,), width="stretch")
                st.caption(sample.summary)


def refusal(work: Workspace, refused: Opening) -> None:
    files = tuple(refused.sources)
    if not refused.continues and (
        both := work.remember("together", lambda: _together(work.opened, refused, True), files, refused.telling)
    ):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.info("This is no project by itself, but it fits the files that are open.")
            st.button("Read them together", on_click=work.read, args=(both,), type="primary")
    findings = refused.reading.findings
    kept = (
        " What was open before is still open." if work.project else " If the rest is in another file, upload that too."
    )
    kept *= bool(work.project or refused.reading.tables)
    show.messages(st.error, findings.errors, f"**This could not be read.**{kept}")
    asking.merges(work, refused)
    asking.question(work, refused)
    if work.project:
        st.button("Leave it as it was", on_click=setattr, args=(work, "refused", None), icon=":material/close:")


def autosave_switch(work: Workspace) -> None:
    if server.OPTIONS.autosave_folder:
        label = (
            f"Keep my work and its files on this server for {server.OPTIONS.autosave_days:g} days, "
            "so that a refresh brings it back"
        )
        bound(st.toggle, label, "autosave", work.tab != NOT_KEPT, work.keep_on_server)

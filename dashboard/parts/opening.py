"""Getting data in: files, pasted cells, samples, and earlier work."""

from collections.abc import Sequence
from datetime import datetime, timedelta, timezone
from functools import partial

import streamlit as st

from dashboard import autosave, server
from dashboard.canvas.component import mount
from dashboard.parts import asking, show
from dashboard.parts.inputs import bound
from dashboard.state import NOT_KEPT, Workspace
from qapcore.base import limits
from qapcore.changes.edits import with_demand_of, with_wishes_of
from qapcore.project import Project, has_distances
from qapcore.reading.files.grid import Source
from qapcore.saving.sheets import XLSX
from qapcore.saving.template import template_bytes
from qapcore.views import Opening, merges_view, together, uploaded
from sample_data import RESULT, SAMPLES, Sample

MOST_RECENT, CARDS_ACROSS = 6, 5


def _take(work: Workspace, new: Sequence[Source]) -> None:
    with st.spinner("Reading", show_time=True):
        work.read(uploaded(new, work.refused))
    st.session_state["data-tab"] = "How it was read"
    st.session_state["uploads"] = st.session_state.get("uploads", 0) + 1


def upload(work: Workspace) -> None:
    turn = st.session_state.get("uploads", 0)

    def chosen() -> None:
        if files := st.session_state[f"files-{turn}"]:
            _take(work, [Source(file.name, file.getvalue()) for file in files])

    about = "Excel, OpenDocument, CSV or XES, in one file or several, "
    about += f"up to {limits.FILE_MB} MB each ({limits.LOG_MB} MB for a log in CSV or XES). "
    about += "Add a DXF of your floor, if you have one."
    label = "Drop your programs, pathways or routings here, or a log of visits"
    st.file_uploader(label, help=about, accept_multiple_files=True, key=f"files-{turn}", on_change=chosen)
    with st.container(horizontal=True):
        show.download("Download a template", template_bytes, "template.xlsx", XLSX)
        with st.popover("Paste cells", icon=":material/content_paste:"), st.form(f"paste-{turn}", border=False):
            text = st.text_area("Cells copied from a spreadsheet, with their headers", height=180, width=520)
            if st.form_submit_button("Read these cells"):
                waiting = len(work.refused.sources) if work.refused else 0
                _take(work, [Source(f"pasted cells {turn + 1}" if waiting else "pasted cells", text.encode())])
                st.rerun()
        _earlier_work(work)


def welcome(work: Workspace) -> None:
    words, picture = st.columns([2, 3], gap="large", vertical_alignment="center")
    with words:
        show.lead("Turn the sheets you already keep into a layout with less walking.")
        upload(work)
    with picture:
        mount("welcome", RESULT.read_text(encoding="utf-8"), "100%")


def _earlier_work(work: Workspace) -> None:
    if previous := work.previous:
        back = partial(work.open, previous, work.previously_opened)
        st.button(show.md(f"Back to {previous.name[:40]}"), on_click=back, icon=":material/undo:")


def recent_work(work: Workspace) -> None:
    recent = autosave.recent_beside(work.autosave_path)[:MOST_RECENT] if work.autosave_path else []
    if not recent:
        return
    # The browser says how many minutes its clock is behind UTC.
    zone = timezone(timedelta(minutes=-(st.context.timezone_offset or 0)))
    st.markdown("**Or go on with a copy of your recent work**")
    with st.container(horizontal=True):
        for path, name, changed in recent:
            when = datetime.fromtimestamp(changed, zone)
            label = show.md(f"{name[:40]}, {when.day} {when:%b %Y, %H:%M}")
            st.button(label, key=f"recent-{path.stem}", on_click=work.restore, args=(path,), icon=":material/history:")


def offer_earlier_floor(work: Workspace) -> None:
    """New counts for a floor that is already drawn, or a closeness chart for the project that was open."""

    def add_wishes(earlier: Project) -> None:
        with work.trying():
            work.open(with_wishes_of(earlier, work.data))

    if (earlier := work.previous) and work.data.wishes and not (work.data.programs or work.data.flows):
        label = show.md(f"Add these wishes to {earlier.name[:40]}")
        st.button(label, on_click=add_wishes, args=(earlier,), type="primary", icon=":material/history:")
    elif earlier and has_distances(earlier):
        label = show.md(f"Use these programs with the floor and scenarios of {earlier.name[:40]}")
        st.button(label, on_click=lambda: work.open(with_demand_of(earlier, work.data)), icon=":material/history:")


def samples(work: Workspace) -> None:
    def open_sample(sample: Sample) -> None:
        work.refused = None
        _take(work, [Source(sample.file, sample.path.read_bytes())])

    st.markdown("**Or try a sample**")
    for start in range(0, len(SAMPLES), CARDS_ACROSS):
        for column, sample in zip(st.columns(CARDS_ACROSS), SAMPLES[start : start + CARDS_ACROSS], strict=False):
            with column, st.container(border=True, gap="xsmall", height="stretch"):
                st.image(
                    sample.thumbnail.read_text(encoding="utf-8"), width="stretch", alt=f"The plan of {sample.title}"
                )
                st.button(sample.title, on_click=open_sample, args=(sample,), width="stretch")
                st.caption(sample.summary)


def refusal(work: Workspace, refused: Opening) -> None:
    read_both = partial(together, work.opened, refused, continues=True)
    if not refused.continues and (both := work.remember("together", read_both, refused.sources, refused.telling)):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.info("This is no project by itself, but it fits the files that are open.")
            st.button("Read them together", on_click=work.read, args=(both,), type="primary")
    findings = refused.reading.findings
    rest = " If the rest is in another file, upload that too." if refused.reading.is_a_part else ""
    kept = " What was open before is still open." if work.project else rest
    merges = merges_view(refused)
    if merges and len(merges) == len(findings.errors):
        show.messages(st.warning, findings.errors, "**Check the spelling first.**" + kept * bool(work.project))
    else:
        show.messages(st.error, findings.errors, f"**This could not be read.**{kept}")
    asking.offer(work, refused, merges)
    asking.question(work, refused)
    if work.project:
        st.button("Leave it as it was", on_click=setattr, args=(work, "refused", None), icon=":material/close:")


def autosave_switch(work: Workspace) -> None:
    if server.OPTIONS.autosave_folder:
        days = server.OPTIONS.autosave_days
        label = f"Keep my work and its files on this server for {days:g} days, so that a refresh brings it back"
        bound(st.toggle, label, "autosave", work.tab != NOT_KEPT, work.keep_on_server)

"""Getting data in: files, pasted cells and samples, and what the user must say about files that wait."""

import streamlit as st

from dashboard import uploads
from dashboard.browser import downloads
from dashboard.canvas.component import mount
from dashboard.parts import asking, show
from dashboard.parts.understanding import understanding
from dashboard.workspace import Tab, Workspace
from qapcore.base import limits, listed
from qapcore.reading.files.grid import Source
from qapcore.saving.sheets import XLSX
from qapcore.saving.template import template_bytes
from qapcore.views import Opening, UpdateOffer, merges_view, opening, shares_most_stations, warnings_view
from sample_data import RESULT, SAMPLES, Sample

CARDS_ACROSS = 5


def _uploader_key(tab: Tab) -> str:
    return f"files-{tab.uploads}"


def take_upload(tab: Tab) -> None:
    """Read the files that lie in the uploader.

    Each run looks for them, so an upload is read exactly once, whichever run is interrupted by the next click.
    """
    if files := st.session_state.get(_uploader_key(tab)):
        _receive(tab, [Source(file.name, file.getvalue()) for file in files])


def _receive(tab: Tab, sources: list[Source]) -> None:
    with st.spinner("Reading", show_time=True):
        uploads.receive(tab.work, sources)
        tab.uploads += 1
    st.session_state["data-tab"] = "How it was read"


def upload(work: Workspace) -> None:
    about = "Excel, OpenDocument, CSV or XES, in one file or several, "
    about += f"up to {limits.FILE_MB} MB each ({limits.LOG_MB} MB for a log in CSV or XES). "
    about += "Add a DXF of your floor, if you have one."
    label = "Drop your programs, pathways or routings here, or a log of visits"
    if work.project:
        label = "Drop new counts, programs or a log for this project, or the files of another"
    st.file_uploader(label, help=about, accept_multiple_files=True, key=_uploader_key(work.tab))
    with st.container(horizontal=True):
        downloads.button("Download a template", template_bytes, "template.xlsx", XLSX)
        turn = work.tab.uploads
        with st.popover("Paste cells", icon=":material/content_paste:"), st.form(f"paste-{turn}", border=False):
            text = st.text_area("Cells copied from a spreadsheet, with their headers", height=180, width=520)
            if st.form_submit_button("Read these cells"):
                name = f"pasted cells {turn + 1}" if work.entry.waiting else "pasted cells"
                _receive(work.tab, [Source(name, text.encode())])
                st.rerun()


def welcome(work: Workspace) -> None:
    words, picture = st.columns([2, 3], gap="large", vertical_alignment="center")
    with words:
        show.lead("Turn the sheets you already keep into a layout with less walking.")
        upload(work)
    with picture:
        mount("welcome", RESULT.read_text(encoding="utf-8"), "100%")


def samples(work: Workspace) -> None:
    def open_sample(sample: Sample) -> None:
        uploads.start_project(work.tab, opening([Source(sample.file, sample.path.read_bytes())]))
        st.session_state["data-tab"] = "How it was read"

    st.markdown("**Or try a sample**")
    for start in range(0, len(SAMPLES), CARDS_ACROSS):
        for column, sample in zip(st.columns(CARDS_ACROSS), SAMPLES[start : start + CARDS_ACROSS], strict=False):
            with column, st.container(border=True, gap="xsmall", height="stretch"):
                st.image(
                    sample.thumbnail.read_text(encoding="utf-8"), width="stretch", alt=f"The plan of {sample.title}"
                )
                st.button(sample.title, on_click=open_sample, args=(sample,), width="stretch")
                st.caption(sample.summary)


def waiting_files(work: Workspace, waiting: Opening) -> None:
    """Show files that are not in a project yet. An update that is ready has the page to itself."""
    with st.spinner("Comparing with the open project", show_time=True):
        offered = uploads.offered_update(work)
    read = offered.read if offered else waiting
    if offered and (offered.update or offered.errors):
        _update_or_new(work, waiting, offered)
    else:
        _refusal(work, read)
    if read.reading.tables or read.reading.encodings:
        is_expanded = not (read.reading.question or read.reading.project)
        with st.expander("How these files were read, and corrections", expanded=is_expanded):
            understanding(work, read)
    if offered and offered.update:
        st.stop()


def _update_or_new(work: Workspace, waiting: Opening, offered: UpdateOffer) -> None:
    names = listed((source.name for source in waiting.sources), 3, quote="")
    read, update = offered.read, offered.update
    assert read.reading.project
    is_likely = bool(update) and shares_most_stations(work.data, read.reading.project)
    show.heading(f"Is {names} for this project, or for a new one?")
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            "Update this project",
            on_click=uploads.update_project,
            args=(work,),
            type="primary" if is_likely else "secondary",
            disabled=not update,
        )
        st.button(
            "Start a new project",
            on_click=uploads.start_project_from_waiting,
            args=(work,),
            type="secondary" if is_likely else "primary",
        )
        st.button("Cancel", on_click=uploads.dismiss, args=(work,))
        st.caption("A new project leaves this one in your recent work.")
    show.messages(st.error, offered.errors, "**These files cannot update the project.**")
    if update:
        show.messages(st.info, [*(update.changes or ["Nothing."]), *update.notes], "**What an update changes**")
        corrections, warnings = warnings_view(read.reading.project, read)
        asking.offer(work, read, corrections)
        show.messages(st.warning, warnings)


def _refusal(work: Workspace, refused: Opening) -> None:
    errors, merges = refused.reading.findings.errors, merges_view(refused)
    still_open = " What was open before is still open." if work.project else ""
    if merges and len(merges) == len(errors):
        show.messages(st.warning, errors, f"**Check the spelling first.**{still_open}")
    else:
        rest = " If the rest is in another file, upload that too." if refused.reading.is_a_part else ""
        show.messages(st.error, errors, f"**This could not be read.**{still_open or rest}")
    asking.offer(work, refused, merges)
    asking.question(work, refused)
    if work.project:
        st.button("Leave it as it was", on_click=uploads.dismiss, args=(work,), icon=":material/close:")

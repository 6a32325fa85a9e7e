"""Getting data in: files, pasted cells and samples."""

import streamlit as st

from dashboard import uploads
from dashboard.browser import downloads
from dashboard.canvas.component import mount
from dashboard.parts import show
from dashboard.workspace import Tab, Workspace
from qapcore.base import limits
from qapcore.reading.files.grid import Source
from qapcore.saving.sheets import XLSX
from qapcore.saving.template import template_bytes
from qapcore.views import opening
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
        with (
            st.popover("Paste cells", icon=":material/content_paste:"),
            st.form(f"paste-{turn}", border=False),
        ):
            text = st.text_area(
                "Cells copied from a spreadsheet, with their headers", height=180, width=520
            )
            if st.form_submit_button("Read these cells"):
                name = f"pasted cells {turn + 1}" if work.entry.pending_upload else "pasted cells"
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
        for column, sample in zip(
            st.columns(CARDS_ACROSS), SAMPLES[start : start + CARDS_ACROSS], strict=False
        ):
            with column, st.container(border=True, gap="xsmall", height="stretch"):
                st.image(
                    sample.thumbnail.read_text(encoding="utf-8"),
                    width="stretch",
                    alt=f"The plan of {sample.title}",
                )
                st.button(sample.title, on_click=open_sample, args=(sample,), width="stretch")
                st.caption(sample.summary)

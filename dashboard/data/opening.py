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
from qapcore.views import open_files
from sample_data import RESULT_PICTURE, SAMPLES, Sample

SAMPLES_PER_ROW = 5
# The widget key of the Data page's tabs, and the tab that opens after an upload.
TABS_KEY = "data-tab"
READING_TAB = "How it was read"


def _uploader_key(tab: Tab) -> str:
    """Return the uploader's widget key. It changes after each upload, which empties the widget."""
    return f"files-{tab.upload_count}"


def take_upload(tab: Tab) -> None:
    """Read any files that lie in the uploader.

    Each run looks for them, so an upload is read exactly once, whichever run is interrupted by the
    next click.
    """
    files = st.session_state.get(_uploader_key(tab))
    if files:
        _receive(tab, [Source(file.name, file.getvalue()) for file in files])


def _receive(tab: Tab, sources: list[Source]) -> None:
    """Read new files, empty the uploader, and turn to the tab that says how they were read."""
    with st.spinner("Reading", show_time=True):
        uploads.receive(tab.work, sources)
        tab.upload_count += 1
    st.session_state[TABS_KEY] = READING_TAB


def uploader(work: Workspace) -> None:
    """Draw the uploader, with a template to download and a form for pasted cells."""
    if work.project:
        label = "Drop new counts, programs or a log for this project, or the files of another"
    else:
        label = "Drop your programs, pathways or routings here, or a log of visits"
    st.file_uploader(
        label,
        help=(
            "Excel, OpenDocument, CSV or XES, in one file or several, "
            f"up to {limits.FILE_MB} MB each ({limits.LOG_MB} MB for a log in CSV or XES). "
            "Add a DXF of your floor, if you have one."
        ),
        accept_multiple_files=True,
        key=_uploader_key(work.tab),
    )
    with st.container(horizontal=True):
        downloads.button("Download a template", template_bytes, "template.xlsx", XLSX)
        with st.popover("Paste cells", icon=":material/content_paste:"):
            _paste_form(work)


def _paste_form(work: Workspace) -> None:
    """Draw the form for cells from a spreadsheet, and read them as a file when it is submitted."""
    upload_count = work.tab.upload_count
    with st.form(f"paste-{upload_count}", border=False):
        text = st.text_area(
            "Cells copied from a spreadsheet, with their headers", height=180, width=520
        )
        if st.form_submit_button("Read these cells"):
            name = "pasted cells"
            if work.entry.pending_upload:
                # Under the same name, these cells would replace the ones that are waiting.
                name += f" {upload_count + 1}"
            _receive(work.tab, [Source(name, text.encode())])
            st.rerun()


def welcome(work: Workspace) -> None:
    """Draw the first screen: a headline and the uploader, beside the picture of a result."""
    words, picture = st.columns([2, 3], gap="large", vertical_alignment="center")
    with words:
        show.lead("Turn the sheets you already keep into a layout with less walking.")
        uploader(work)
    with picture:
        mount("welcome", RESULT_PICTURE.read_text(encoding="utf-8"), "100%")


def samples(work: Workspace) -> None:
    """Draw a card for each sample, with a button that opens it as a new project."""
    st.markdown("**Or try a sample**")
    for start in range(0, len(SAMPLES), SAMPLES_PER_ROW):
        row = SAMPLES[start : start + SAMPLES_PER_ROW]
        for column, sample in zip(st.columns(SAMPLES_PER_ROW), row, strict=False):
            with column, st.container(border=True, gap="xsmall", height="stretch"):
                st.image(
                    sample.thumbnail.read_text(encoding="utf-8"),
                    width="stretch",
                    alt=f"The plan of {sample.title}",
                )
                st.button(sample.title, on_click=_open_sample, args=(work, sample), width="stretch")
                st.caption(sample.summary)


def _open_sample(work: Workspace, sample: Sample) -> None:
    """Open a sample as a new project, and turn to the tab that says how it was read."""
    uploads.start_project(work.tab, open_files([Source(sample.file, sample.path.read_bytes())]))
    st.session_state[TABS_KEY] = READING_TAB

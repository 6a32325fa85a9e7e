"""One plain question at a time about the user's files, and the choices that a reading left open."""

from collections.abc import Iterable

import streamlit as st

from dashboard import uploads
from dashboard.parts import show
from dashboard.workspace import Workspace
from qapcore.reading.overrides import Overrides
from qapcore.views import Offer, OpenedFiles, question_view, trial_view, warnings_view


def apply_overrides(work: Workspace, upload: OpenedFiles, overrides: Overrides) -> None:
    """Read the files again with these overrides, behind a spinner.

    A toast tells the user if a correction of the project's files could not be applied yet.
    """
    with st.spinner("Reading", show_time=True):
        was_open = upload is work.opened
        uploads.read_again(work, upload, overrides)
    if was_open and work.entry.pending_upload:
        st.toast(
            "That is not applied yet. See the top of the page.", icon=":material/arrow_upward:"
        )


def question(work: Workspace, upload: OpenedFiles) -> None:
    """Draw the reader's question about the files, if any, and a preview of the chosen answer."""
    if not upload.reading.question:
        return
    table, (text, possible_answers) = upload.reading.question
    answers, first_rows = question_view(upload, table, possible_answers)
    with st.container(border=True):
        show.heading(text)
        left, right = st.columns([2, 3], gap="medium")
        with left:
            labels = [show.md(answer.label) for answer in answers]
            chosen_index = st.radio(
                show.md(text),
                range(len(answers)),
                format_func=lambda index: labels[index],
                captions=[show.md(answer.text) for answer in answers],
                key=f"answer-{table.id}-{text}-{labels}",
                label_visibility="collapsed",
            )
            chosen = answers[chosen_index]
            st.button(
                "Go on with this answer",
                on_click=apply_overrides,
                args=(work, upload, chosen.overrides),
                type="primary",
            )
        with right:
            show.note(f"The first rows of {table.source}")
            show.table(first_rows)
            _preview(work, upload, chosen)


def _preview(work: Workspace, upload: OpenedFiles, answer: Offer) -> None:
    """Show the first programs that the files would give with this answer, or the first errors."""
    with st.spinner("Trying this answer", show_time=True):
        note, programs, errors = work.remember(
            "trial", lambda: trial_view(upload, answer), upload.sources, answer
        )
    show.note(note)
    if programs:
        show.text_table(programs)
    show.messages(st.warning, errors, "With this answer it cannot be read:")


def offer_buttons(work: Workspace, upload: OpenedFiles, offers: Iterable[Offer]) -> None:
    """Draw each offer of another reading: its text, and a button that reads the files that way."""
    for index, (label, overrides, text, hint) in enumerate(offers):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.info(show.md(text))
            st.button(
                show.md(label),
                key=f"offer-{upload is work.opened}-{index}-{text}",
                help=show.md(hint) or None,
                on_click=apply_overrides,
                args=(work, upload, overrides),
            )


def project_warnings(work: Workspace, already_shown: set[str]) -> None:
    """Show the open project's warnings, except for those that are `already_shown`.

    A warning that names another reading gets a button for it, unless an upload is pending.
    """
    upload = None if work.entry.pending_upload else work.opened
    offers, warnings = warnings_view(work.data, upload)
    if upload:
        offer_buttons(work, upload, offers)
    show.messages(st.warning, (text for text in warnings if text not in already_shown))

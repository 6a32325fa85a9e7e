"""One plain question at a time about the user's files, and the choices that a reading left open."""

from collections.abc import Iterable
from typing import Any

import streamlit as st

from dashboard import uploads
from dashboard.parts import show
from dashboard.workspace import Workspace
from qapcore.reading.overrides import Overrides
from qapcore.views import Offer, OpenedFiles, question_view, trial_view, warnings_view


def tell(work: Workspace, read: OpenedFiles, overrides: Overrides) -> None:
    """Read the files again, as the user now says."""
    with st.spinner("Reading", show_time=True):
        was_open = read is work.opened
        uploads.read_again(work, read, overrides)
    if was_open and work.entry.pending_upload:
        st.toast(
            "That is not applied yet. See the top of the page.", icon=":material/arrow_upward:"
        )


def question(work: Workspace, read: OpenedFiles) -> None:
    if not read.reading.question:
        return
    table, (text, possible) = read.reading.question
    answers, first_rows = question_view(read, table, possible)
    with st.container(border=True):
        show.heading(text)
        left, right = st.columns([2, 3], gap="medium")
        with left:
            labels, captions = (
                [show.md(one.label) for one in answers],
                [show.md(one.text) for one in answers],
            )
            how: dict[str, Any] = {
                "key": f"answer-{table.id}-{text}-{labels}",
                "label_visibility": "collapsed",
            }
            how |= {"format_func": labels.__getitem__, "captions": captions}
            answer = answers[st.radio(show.md(text), range(len(answers)), **how)]
            st.button(
                "Go on with this answer",
                on_click=tell,
                args=(work, read, answer.overrides),
                type="primary",
            )
        with right:
            show.note(f"The first rows of {table.source}")
            show.table(first_rows)
            with st.spinner("Trying this answer", show_time=True):
                note, programs, errors = work.remember(
                    "trial", lambda: trial_view(read, answer), read.sources, answer
                )
            show.note(note)
            if programs:
                show.text_table(programs)
            show.messages(st.warning, errors, "With this answer it cannot be read:")


def offer(work: Workspace, read: OpenedFiles, offers: Iterable[Offer]) -> None:
    for number, (label, overrides, text, hint) in enumerate(offers):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.info(show.md(text))
            key = f"offer-{read is work.opened}-{number}-{text}"
            st.button(
                show.md(label),
                key,
                show.md(hint) or None,
                on_click=tell,
                args=(work, read, overrides),
            )


def warnings(work: Workspace, quiet: set[str]) -> None:
    """Those of the open project. One that names another reading has a button for it."""
    offers, rest = warnings_view(
        work.data, read := None if work.entry.pending_upload else work.opened
    )
    if read:
        offer(work, read, offers)
    show.messages(st.warning, (text for text in rest if text not in quiet))

"""One plain question at a time about the user's files, and the choices that a reading left open."""

from functools import partial
from typing import Any

import streamlit as st

from dashboard.parts import show
from dashboard.state import Workspace
from qapcore.base import counted
from qapcore.reading.previews import examples, first_rows, likeliest_reading
from qapcore.reports.tables import Table
from qapcore.views import Opening, sequences_table, twins
from qapcore.views.data import warnings_view


def question(work: Workspace, read: Opening) -> None:
    if not read.reading.question:
        return
    table, (text, answers) = read.reading.question
    with st.container(border=True):
        show.heading(text)
        left, right = st.columns([2, 3], gap="medium")
        with left:
            labels = [show.md(one.label) for one in answers]
            captions = [show.md(examples(table, one)) for one in answers]
            how: dict[str, Any] = {"key": f"answer-{table.id}-{text}-{labels}", "label_visibility": "collapsed"}
            number = st.radio(
                show.md(text), range(len(answers)), format_func=labels.__getitem__, captions=captions, **how
            )
            telling = read.telling.with_answer(table, answers[number])
            st.button("Go on with this answer", on_click=work.tell, args=(read, telling), type="primary")
        with right:
            show.note(f"The first rows of {table.source}")
            show.table(Table(*first_rows(table, [at for one in answers for own in one.roles.values() for at in own])))
            with st.spinner("Trying this answer", show_time=True):
                given = (read.sources, telling)
                trial = work.remember("preview", partial(likeliest_reading, *given), *given)
            if trial.project:
                show.note(f"This answer gives {counted(len(trial.project.stations), 'station')}.")
                show.text_table(sequences_table(trial.project, "For example"))
            else:
                show.messages(st.warning, trial.findings.errors[:2], "With this answer it cannot be read:")


def merges(work: Workspace, read: Opening) -> None:
    for spelling, name in twins(read):
        with st.container(horizontal=True, vertical_alignment="center"):
            asked = f'Is "{spelling}" the same station as "{name}"? If so, "{name}" stays. If not, leave them.'
            st.info(show.md(asked))
            merge = partial(work.tell, read, read.telling.with_merge(spelling, name))
            about = show.md(f'Read "{spelling}" as "{name}".')
            st.button("Merge", f"merge-{read is work.opened}-{spelling}", help=about, on_click=merge)


def warnings(work: Workspace, quiet: set[str]) -> None:
    """Those of the open project. One that names another reading has a button for it."""
    offers, rest = warnings_view(work.data, read := None if work.refused else work.opened)
    for number, (text, label, telling) in enumerate(offers):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.info(show.md(text))
            st.button(show.md(label), f"instead-{number}", on_click=work.tell, args=(read, telling))
    if read:
        merges(work, read)
    show.messages(st.warning, (text for text in rest if text not in quiet))

"""How the files were understood, and the user's corrections to that."""

from typing import Any

import streamlit as st

from dashboard.data.asking import tell
from dashboard.parts import show
from dashboard.parts.inputs import bound
from dashboard.workspace import Workspace
from qapcore.views import OpenedFiles, saved_workbook
from qapcore.views.reading import Choice, corrections_view, reading_view


def _choose(work: Workspace, read: OpenedFiles, choice: Choice, **more: Any) -> None:
    how = {"options": list(choice.options), "format_func": choice.options.get, **more}
    label = show.md(choice.label)
    bound(
        st.selectbox,
        label,
        choice.key,
        choice.value,
        lambda chosen: tell(work, read, choice.tell(chosen)),
        **how,
    )


def understanding(work: Workspace, read: OpenedFiles) -> None:
    tables, merged, passed_over, encodings = reading_view(read)
    for table in tables:
        show.text_table(table)
    show.note(merged)
    show.messages(st.info, passed_over)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for choice in encodings:
            _choose(work, read, choice, width=280)
        if (project := read.reading.project) and not read.open_project:
            show.downloads(
                project, [saved_workbook(project, "Download as a tidy workbook", "-tidy.xlsx")]
            )
    if read.reading.tables:
        _corrections(work, read)


def _corrections(work: Workspace, read: OpenedFiles) -> None:
    st.markdown("**Was something misread? Say what it is.** Your floor, rules and scenarios stay.")
    tables = {table.id: table for table in read.reading.tables}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.selectbox(
            "Table",
            list(tables),
            format_func=lambda name: tables[name].source,
            key="corrected-table",
        )
        view = corrections_view(read, tables[name])
        _choose(work, read, view.kind)
        if view.undo:
            st.button(view.undo.label, on_click=tell, args=(work, read, view.undo.overrides))
    show.note(f"The first rows of {tables[name].source}")
    show.table(view.first_rows)
    other = None
    if view.others:
        other = st.selectbox(
            "Another column", list(view.others), None, key=f"other-{name}", width=370
        )
    with st.container(horizontal=True):
        for choice in [*view.roles, view.others[other]] if other else view.roles:
            _choose(work, read, choice, width=180)

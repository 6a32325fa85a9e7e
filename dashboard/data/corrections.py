"""How the files were read, and the user's corrections to that."""

from typing import Any

import streamlit as st

from dashboard.data.questions import apply_overrides
from dashboard.parts import show
from dashboard.parts.inputs import bound
from dashboard.workspace import Workspace
from qapcore.views import OpenedFiles, saved_workbook
from qapcore.views.reading import Choice, corrections_view, reading_view


def how_it_was_read(work: Workspace, upload: OpenedFiles) -> None:
    """Show what was read from the files and what was passed over, with fields to correct that."""
    tables, merge_note, passed_over, encodings = reading_view(upload)
    for table in tables:
        show.text_table(table)
    show.note(merge_note)
    show.messages(st.info, passed_over)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for choice in encodings:
            _choice_field(work, upload, choice, width=280)
        project = upload.reading.project
        if project and not upload.open_project:
            workbook = saved_workbook(project, "Download as a tidy workbook", "-tidy.xlsx")
            show.downloads(project, [workbook])
    if upload.reading.tables:
        _table_corrections(work, upload)


def _choice_field(
    work: Workspace, upload: OpenedFiles, choice: Choice, **widget_options: Any
) -> None:
    """Draw a select box for one choice about the files. A change reads them again."""
    bound(
        st.selectbox,
        show.md(choice.label),
        choice.key,
        choice.value,
        lambda value: apply_overrides(work, upload, choice.overrides_for(value)),
        options=list(choice.options),
        format_func=choice.options.get,
        **widget_options,
    )


def _table_corrections(work: Workspace, upload: OpenedFiles) -> None:
    """Draw the fields in which the user picks a table, and corrects its kind and its columns."""
    st.markdown("**Was something misread? Say what it is.** Your floor, rules and scenarios stay.")
    tables = {table.id: table for table in upload.reading.tables}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        chosen_id = st.selectbox(
            "Table",
            list(tables),
            format_func=lambda table_id: tables[table_id].source,
            key="corrected-table",
        )
        view = corrections_view(upload, tables[chosen_id])
        _choice_field(work, upload, view.kind)
        if view.undo:
            st.button(
                view.undo.label, on_click=apply_overrides, args=(work, upload, view.undo.overrides)
            )
    show.note(f"The first rows of {tables[chosen_id].source}")
    show.table(view.first_rows)
    column_roles = list(view.roles)
    if view.others:
        other_column = st.selectbox(
            "Another column", list(view.others), index=None, key=f"other-{chosen_id}", width=370
        )
        if other_column:
            column_roles.append(view.others[other_column])
    with st.container(horizontal=True):
        for choice in column_roles:
            _choice_field(work, upload, choice, width=180)

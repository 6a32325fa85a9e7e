"""How the files were understood, and the user's corrections to that."""

from dataclasses import replace

import streamlit as st

from dashboard.parts import show
from dashboard.parts.inputs import bound
from dashboard.state import Workspace
from qapcore.reading.files.encodings import ENCODINGS
from qapcore.reading.previews import first_rows, in_view
from qapcore.reading.tables import ROLES, UNUSED, Answer, Column, Kind
from qapcore.reading.tables import Table as FoundTable
from qapcore.reading.tables.kinds import ALL_ROLES
from qapcore.reports.tables import Table
from qapcore.views import Opening, accounts_view, saved_workbook, sequences_table

FIRST_PROGRAMS, COLUMNS_AT_ONCE = 5, 12


def understanding(work: Workspace, read: Opening) -> None:
    reading, project = read.reading, read.reading.project
    accounts, passed_over = accounts_view(reading)
    if accounts.rows:
        show.text_table(accounts)
    if project and project.programs:
        show.text_table(sequences_table(project, "First programs", FIRST_PROGRAMS))
    show.note(" ".join(f'"{spelling}" is read as "{name}".' for spelling, name in read.telling.merges.items()))
    show.messages(st.info, passed_over)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for file, encoding in reading.encodings.items():
            _encoding(work, read, file, encoding)
        if project:
            show.downloads(project, [saved_workbook(project, "Download as a tidy workbook", "-tidy.xlsx")])
    if reading.tables:
        _corrections(work, read)


def _encoding(work: Workspace, read: Opening, file: str, encoding: str) -> None:
    def recode(chosen: str) -> None:
        work.tell(read, replace(read.telling, encodings={**read.telling.encodings, file: chosen}))

    names = ENCODINGS | {encoding: ENCODINGS.get(encoding, encoding)}
    how = {"options": list(names), "format_func": names.get, "width": 280}
    guessed = file not in read.telling.encodings and not encoding.startswith("utf")
    label = f"Encoding of {file} (guessed)" if guessed else f"Encoding of {file}"
    bound(st.selectbox, show.md(label), f"encoding-{file}", encoding, recode, **how)


def _corrections(work: Workspace, read: Opening) -> None:
    st.markdown("**Was something misread? Say what it is.** Your floor, rules and scenarios stay.")
    tables = {table.id: table for table in read.reading.tables}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.selectbox("Table", list(tables), format_func=lambda name: tables[name].source, key="corrected-table")
        table = tables[name]

        def retell(kind: Kind) -> None:
            work.tell(read, read.telling.with_answer(table, Answer(kind, {}, kind)))

        kinds = [kind for kind in Kind if kind != Kind.MATRIX or kind == table.kind]
        bound(st.selectbox, "It holds", f"kind-{table.id}", table.kind, retell, options=kinds)
        if read.earlier:
            st.button("Undo the last correction", on_click=work.tell, args=(read, read.earlier[-1]))
        elif read.telling.corrections or read.telling.merges:
            plain = replace(read.telling, corrections={}, merges={})
            st.button("Undo all corrections", on_click=work.tell, args=(read, plain))
    show.note(f"The first rows of {table.source}")
    show.table(Table(*first_rows(table)))
    columns = in_view(table)
    if len(columns) > COLUMNS_AT_ONCE:
        free = set(table.free)
        used = [column for column in columns if column not in free][: COLUMNS_AT_ONCE - 1]
        others = {table.name_of(column): column for column in columns if column not in used}
        other = st.selectbox("Another column", list(others), index=None, key=f"other-{table.id}", width=370)
        columns = [*used, others[other]] if other else used
    with st.container(horizontal=True):
        for column in columns:
            _role(work, read, table, column)


def _role(work: Workspace, read: Opening, table: FoundTable, column: Column) -> None:
    """The roles of this kind of table are offered first."""
    role = next((role for role, own in table.roles.items() if column in own), UNUSED)
    offered = list(dict.fromkeys([*ROLES[table.kind].all, UNUSED, *ALL_ROLES]))

    def assign(chosen: str) -> None:
        work.tell(read, read.telling.with_role(table, column, chosen))

    label = show.md(table.name_of(column)[:26])
    bound(st.selectbox, label, f"role-{table.id}-{column.index}", role, assign, options=offered, width=180)

"""How the files were understood, and the user's corrections to that."""

from dataclasses import replace
from functools import partial

import streamlit as st

from dashboard.parts import asking, frame, show
from dashboard.parts.inputs import bound
from dashboard.state import Opening, Workspace
from qapcore.base import listed
from qapcore.project import Account
from qapcore.reading.files.encodings import ENCODINGS
from qapcore.reading.previews import first_rows, in_view
from qapcore.reading.tables import ALL_ROLES, ROLES, UNUSED, Answer, Column, Kind
from qapcore.reading.tables import Table as FoundTable
from qapcore.reports.tables import Table
from qapcore.saving.sheets import XLSX
from qapcore.saving.writer import workbook_bytes

MOST_TABLES, FIRST_PROGRAMS, COLUMNS_AT_ONCE, LONGEST_LIST = 60, 5, 12, 60


def _row(account: Account, refused: bool) -> tuple[str, ...]:
    where = ", ".join(filter(None, [account.file, account.sheet and f"sheet {account.sheet}", account.range]))
    roles = (
        f"{role}: {names[:LONGEST_LIST]}{'…' * (len(names) > LONGEST_LIST)}" for role, names in account.columns.items()
    )
    left = "".join(
        f"; {count:,} not used: {reason}" for reason, count in account.rows_not_used.items() if account.rows_used
    )
    used = f"{account.rows:,}" if refused else f"{account.rows_used:,} of {account.rows:,}{left}"
    return where, account.read_as, "; ".join(roles), used, listed(account.columns_not_used, 40, quote="")


def understanding(work: Workspace, read: Opening) -> None:
    reading, project = read.reading, read.reading.project
    if accounts := reading.accounts:
        header = ("Where", "Read as", "Columns used", "Rows used" if project else "Rows", "Columns not used")
        show.text_table(Table(header, [_row(account, not project) for account in accounts[:MOST_TABLES]]))
    if project and project.programs:
        asking.sequences(project, "First programs", FIRST_PROGRAMS)
    show.note(" ".join(f'"{spelling}" is read as "{name}".' for spelling, name in read.telling.merges.items()))
    in_the_table = tuple(f"{table.source}: passed over" for table in reading.tables[:MOST_TABLES])
    show.messages(st.info, (note for note in reading.findings.passed_over if not note.startswith(in_the_table)))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for file, encoding in reading.encodings.items():
            _encoding(work, read, file, encoding)
        if project:
            tidy, name = partial(workbook_bytes, project), frame.file_name(work, "-tidy.xlsx")
            show.download("Download as a tidy workbook", tidy, name, XLSX)
    if reading.tables:
        _corrections(work, read)


def _encoding(work: Workspace, read: Opening, file: str, encoding: str) -> None:
    def recode(chosen: str) -> None:
        work.tell(read, replace(read.telling, encodings={**read.telling.encodings, file: chosen}))

    how = {
        "options": list(ENCODINGS | {encoding: ""}),
        "format_func": lambda name: ENCODINGS.get(name, name),
        "width": 280,
    }
    label = f"Encoding of {file}" + " (guessed)" * (
        file not in read.telling.encodings and not encoding.startswith("utf")
    )
    bound(st.selectbox, show.md(label), f"encoding-{file}", encoding, recode, **how)


def _corrections(work: Workspace, read: Opening) -> None:
    st.markdown("**Was something misread? Say what it is.** Your floor, rules and scenarios stay.")
    tables = {table.id: table for table in read.reading.tables}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        table = tables[
            st.selectbox("Table", list(tables), format_func=lambda name: tables[name].source, key="corrected-table")
        ]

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

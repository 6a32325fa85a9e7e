"""How the files were understood, and the user's corrections to that."""

from dataclasses import replace
from functools import partial

import streamlit as st

from dashboard.parts import frame, show
from dashboard.parts.inputs import bound
from dashboard.state import Opening, Workspace, opening
from qapcore.names import column_letters, key
from qapcore.reading.files.encodings import ENCODINGS
from qapcore.reading.tables.kinds import ROLES, UNUSED, Kind
from qapcore.reading.tables.table import Column
from qapcore.reading.tables.table import Table as FoundTable
from qapcore.reading.telling import Correction
from qapcore.reports.tables import Table, amount
from qapcore.saving.sheets import XLSX
from qapcore.saving.writer import workbook_bytes

MOST_COLUMNS, FIRST_PROGRAMS = 20, 5


def _column_name(table: FoundTable, column: Column, labelled: bool = True) -> str:
    where = f"row {column.index + 1}" if table.turned else column_letters(column.index)
    return f"{where} ({column.label})" if column.label and labelled else where


def _role(table: FoundTable, column: Column) -> str:
    return next((role for role, own in table.roles.items() if column in own), UNUSED)


def _roles(table: FoundTable) -> str:
    by_role: dict[str, list[str]] = {}
    for column in table.columns:
        role = _role(table, column)
        by_role.setdefault(role, []).append(_column_name(table, column, key(column.label) != key(role)))
    spans = {role: f"{own[0]} to {own[-1]}" if len(own) > 3 else ", ".join(own) for role, own in by_role.items()}
    return "; ".join(f"{role}: {span}" for role, span in spans.items())


def understanding(work: Workspace, read: Opening) -> None:
    reading, project = read.reading, read.reading.project
    rows = [(table.source, str(table.kind), _roles(table)) for table in reading.tables[:60]]
    rows += [
        (floor.source, "a drawn floor", "{} × {} cells".format(*floor.cells.shape))
        for floor in (project.floors if project else ())
    ]
    if rows:
        show.text_table(Table(("Where", "Read as", "Columns"), rows))
    if project and project.programs:
        first = [(p.name, amount(p.members), " → ".join(p.sequence)) for p in project.programs[:FIRST_PROGRAMS]]
        show.text_table(Table(("First programs", f"Count {project.settings.per_period}", "Sequence as read"), first))
    show.messages(st.info, reading.findings.passed_over)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for file, encoding in reading.encodings.items():

            def recode(chosen: str, file: str = file) -> None:
                work.read(
                    opening(read.sources, replace(read.telling, encodings={**read.telling.encodings, file: chosen}))
                )

            how = {
                "options": list(ENCODINGS | {encoding: ""}),
                "format_func": lambda name: ENCODINGS.get(name, name),
                "width": 280,
            }
            label = f"Encoding of {file}" + " (guessed)" * (file not in read.telling.encodings)
            bound(st.selectbox, show.md(label), f"encoding-{file}", encoding, recode, **how)
        if project:
            tidy, name = partial(workbook_bytes, project), frame.file_name(work, "-tidy.xlsx")
            show.download("Download as a tidy workbook", tidy, name, XLSX)
    if reading.tables:
        _corrections(work, read)


def _corrections(work: Workspace, read: Opening) -> None:
    st.markdown("**Was something misread? Say what it is.**")
    if work.project is not read.reading.project and read is work.opened:
        st.caption("A correction reads the files afresh. Your changes since then stay one click away, under Back.")
    tables = {table.id: table for table in read.reading.tables}
    left, right = st.columns(2)
    table = tables[left.selectbox("Table", list(tables), format_func=lambda name: tables[name].source)]

    def correct(correction: Correction) -> None:
        work.read(
            opening(read.sources, replace(read.telling, corrections={**read.telling.corrections, table.id: correction}))
        )

    with right:
        choices = [kind for kind in Kind if kind != Kind.MATRIX or kind == table.kind]
        bound(
            st.selectbox,
            "It holds",
            f"kind-{table.id}",
            table.kind,
            lambda kind: correct(Correction(kind)),
            options=choices,
        )
    needed, optional, _ = ROLES[table.kind]
    with st.container(horizontal=True):
        for column in table.columns[:MOST_COLUMNS] if needed else ():

            def assign(role: str, index: int = column.index) -> None:
                correct(Correction(table.kind, {**table.told, role: (index,)}))

            offered = list(dict.fromkeys([*needed, *optional, Kind.UNUSED, _role(table, column)]))
            label, name = show.md(_column_name(table, column)[:26]), f"role-{table.id}-{column.index}"
            bound(st.selectbox, label, name, _role(table, column), assign, options=offered, width=180)

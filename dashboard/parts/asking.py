"""One plain question at a time about the user's files, and the choices that a reading left open."""

import streamlit as st

from dashboard.parts import show
from dashboard.state import Opening, Workspace
from qapcore.base import counted
from qapcore.project import Project
from qapcore.reading.options import without_options
from qapcore.reading.previews import examples, first_rows, first_sequences, likeliest_reading
from qapcore.reports.tables import Table, amount

MOST_OFFERS, MOST_STOPS = 6, 14


def sequences(project: Project, title: str, count: int = 3) -> None:
    rows = []
    for program in first_sequences(project, count):
        more = len(program.sequence) - MOST_STOPS
        stops = " → ".join(program.sequence[:MOST_STOPS]) + f", and {more:,} more" * (more > 0)
        rows.append((program.name, amount(program.members), stops))
    show.text_table(Table((title, f"Count {project.settings.per_period}", "Sequence as read"), rows))


def question(work: Workspace, read: Opening) -> None:
    if not read.reading.question:
        return
    table, (text, answers) = read.reading.question
    with st.container(border=True):
        show.heading(text)
        left, right = st.columns([2, 3], gap="medium")
        with left:
            number = st.radio(
                show.md(text),
                range(len(answers)),
                format_func=lambda at: show.md(answers[at].label),
                captions=[show.md(examples(table, answer)) for answer in answers],
                key=f"answer-{table.id}-{text}-{[answer.label for answer in answers]}",
                label_visibility="collapsed",
            )
            telling = read.telling.with_answer(table, answers[number])
            st.button("Go on with this answer", on_click=work.tell, args=(read, telling), type="primary")
        with right:
            show.note(f"The first rows of {table.source}")
            show.table(Table(*first_rows(table, [at for one in answers for own in one.roles.values() for at in own])))
            with st.spinner("Trying this answer", show_time=True):
                trial = work.remember(
                    "preview", lambda: likeliest_reading(read.sources, telling), read.sources, telling
                )
            if trial.project:
                show.note(f"This answer gives {counted(len(trial.project.stations), 'station')}.")
                sequences(trial.project, "For example")
            else:
                show.messages(st.warning, trial.findings.errors[:2], "With this answer it cannot be read:")


def merges(work: Workspace, read: Opening) -> None:
    for spelling, name in list(read.reading.findings.twins.items())[:MOST_OFFERS]:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.info(
                show.md(f'Is "{spelling}" the same station as "{name}"? If so, "{name}" stays. If not, leave them.')
            )
            telling, about = read.telling.with_merge(spelling, name), show.md(f'Read "{spelling}" as "{name}".')
            st.button(
                "Merge", f"merge-{read is work.opened}-{spelling}", about, on_click=work.tell, args=(read, telling)
            )


def warnings(work: Workspace, quiet: set[str]) -> None:
    """Those of the open project. One that names another reading has a button for it."""
    read = None if work.refused else work.opened
    offers = [
        (table, doubt) for table in (read.reading.tables if read else ()) for doubt in table.doubts if doubt.instead
    ]
    quiet = quiet | {f"{table.source}: {doubt.text}" for table, doubt in offers[:MOST_OFFERS]}
    for number, (table, doubt) in enumerate(offers[:MOST_OFFERS]):
        assert read and doubt.instead
        with st.container(horizontal=True, vertical_alignment="center"):
            st.info(show.md(f"{table.grid.source}: {doubt.text}"))
            telling = read.telling.with_answer(table, doubt.instead)
            st.button(show.md(doubt.instead.label[:50]), f"instead-{number}", on_click=work.tell, args=(read, telling))
    if read:
        merges(work, read)
        twins = list(read.reading.findings.twins.items())[:MOST_OFFERS]
        quiet |= {
            text for text in work.data.warnings if any(f'"{a}" and "{b}" were read as two' in text for a, b in twins)
        }
    show.messages(st.warning, (text for text in map(without_options, work.data.warnings) if text not in quiet))

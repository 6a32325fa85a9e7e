"""What an answer would give, before the user commits to it."""

from collections.abc import Sequence
from itertools import islice

from qapcore.project import Program, Project, flow_list
from qapcore.reading.files.grid import Source
from qapcore.reading.overrides import Overrides
from qapcore.reading.reader import Reading, read_sources
from qapcore.reading.tables import Answer, Column, Table, text_of

MOST_QUESTIONS = 4
FIRST_ROWS, COLUMNS_IN_VIEW, MOST_COLUMNS = 5, 6, 40


def likeliest_reading(
    sources: Sequence[Source], overrides: Overrides, open_project: Project | None = None
) -> Reading:
    """With the likeliest answer to each question that is still open."""
    reading = read_sources(sources, overrides, open_project=open_project)
    for _ in range(MOST_QUESTIONS):
        if not reading.question or reading.diagnostics.errors:
            break
        table, question = reading.question
        overrides = overrides.with_answer(table, question.answers[0])
        reading = read_sources(sources, overrides, open_project=open_project)
    return reading


def first_sequences(project: Project, count: int = 3) -> list[Program]:
    """Those with a walk in them come first. Where there are only flows, the busiest stand in."""
    walked = (program for program in project.programs if program.sequence[1:])
    programs = list(islice(walked, count)) or list(project.programs[:count])
    return programs or [
        Program("Flow", trips, (start, end)) for start, end, trips in flow_list(project)[:count]
    ]


def in_view(table: Table, leading: Sequence[int] = ()) -> list[Column]:
    """In a wide table, the columns with the `leading` indexes come first, and then those that are used."""
    if len(table.columns) <= COLUMNS_IN_VIEW:
        return table.columns
    free = set(table.free_columns)
    used = (column for column in table.columns if column not in free)
    return list(dict.fromkeys([*table.by_index(leading), *used, *table.columns]))


def first_rows(
    table: Table, leading: Sequence[int] = ()
) -> tuple[tuple[str, ...], list[tuple[str, ...]]]:
    """The headers, and the first rows as text."""
    columns = in_view(table, leading)
    texts = [
        [text_of(value) for value in column.values[:FIRST_ROWS]]
        for column in columns[:MOST_COLUMNS]
    ]
    return tuple(map(table.name_of, columns[:MOST_COLUMNS])), list(zip(*texts, strict=True))


def examples(table: Table, answer: Answer) -> str:
    """A few values of the column that an answer names."""
    columns = table.by_index(index for indexes in answer.roles.values() for index in indexes)
    values = (
        [text_of(value)[:30] for value in columns[0].profile.sample[:5]]
        if answer.names_columns
        else []
    )
    return ", ".join(values[:4]) + ", …" * len(values[4:])

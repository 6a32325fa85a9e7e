"""What an answer would give, shown before the user commits to it."""

from collections.abc import Sequence
from itertools import islice

from qapcore.project import Program, Project, flow_list
from qapcore.reading.files.grid import Source
from qapcore.reading.overrides import Overrides
from qapcore.reading.reader import Reading, read_sources
from qapcore.reading.tables import Answer, Column, Table, text_of

_MOST_QUESTIONS_ANSWERED = 4
_PREVIEW_ROWS = 5
_MOST_PREVIEW_COLUMNS = 40
# A table with no more columns than this is in view as a whole, and keeps their order.
_COLUMNS_IN_VIEW = 6
_MOST_EXAMPLES = 4
_LONGEST_EXAMPLE = 30  # in characters


def likeliest_reading(
    sources: Sequence[Source], overrides: Overrides, open_project: Project | None = None
) -> Reading:
    """Read the files as if the user gave the likeliest answer to each open question.

    The files are read again after each answer. That ends at an error, or after four answers.
    """
    reading = read_sources(sources, overrides, open_project=open_project)
    for _ in range(_MOST_QUESTIONS_ANSWERED):
        if not reading.question or reading.diagnostics.errors:
            break
        table, question = reading.question
        overrides = overrides.with_answer(table, question.answers[0])
        reading = read_sources(sources, overrides, open_project=open_project)
    return reading


def first_sequences(project: Project, count: int = 3) -> list[Program]:
    """Return up to `count` programs to show as examples.

    They are the first with two or more stops, or else the first of all. In a project without
    programs, the busiest flows stand in, each as a program of two stops.
    """
    with_walks = (program for program in project.programs if len(program.sequence) > 1)
    programs = list(islice(with_walks, count)) or list(project.programs[:count])
    if programs:
        return programs
    busiest = flow_list(project)[:count]
    return [Program("Flow", trips, (start, end)) for start, end, trips in busiest]


def columns_in_preview_order(table: Table, leading: Sequence[int] = ()) -> list[Column]:
    """Return all the table's columns, in the order in which a preview shows them.

    A narrow table keeps its order. In a wide one, the columns with the `leading` indexes in the
    sheet come first, and then those that have a role.
    """
    if len(table.columns) <= _COLUMNS_IN_VIEW:
        return table.columns
    free = set(table.free_columns)
    with_role = [column for column in table.columns if column not in free]
    return list(dict.fromkeys([*table.by_index(leading), *with_role, *table.columns]))


def first_rows(
    table: Table, leading: Sequence[int] = ()
) -> tuple[tuple[str, ...], list[tuple[str, ...]]]:
    """Return a table's headers and its first rows as text, for a preview.

    The columns are the first of those that `columns_in_preview_order` returns for the `leading`
    indexes.
    """
    columns = columns_in_preview_order(table, leading)[:_MOST_PREVIEW_COLUMNS]
    texts_by_column = [map(text_of, column.values[:_PREVIEW_ROWS]) for column in columns]
    return tuple(map(table.name_of, columns)), list(zip(*texts_by_column, strict=True))


def examples(table: Table, answer: Answer) -> str:
    """Return a few values of the first column that an answer names, or "" if it is a phrase."""
    if not answer.names_columns:
        return ""
    columns = table.by_index(index for indexes in answer.roles.values() for index in indexes)
    sample = columns[0].profile.sample
    text = ", ".join(text_of(value)[:_LONGEST_EXAMPLE] for value in sample[:_MOST_EXAMPLES])
    return f"{text}, …" if len(sample) > _MOST_EXAMPLES else text

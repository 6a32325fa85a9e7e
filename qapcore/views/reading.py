"""How files were understood, what is still to ask about them, and the corrections on offer."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from qapcore.base import counted, listed
from qapcore.project import Account, Project
from qapcore.reading import tables
from qapcore.reading.files.encodings import ENCODINGS
from qapcore.reading.options import without_options
from qapcore.reading.overrides import Overrides
from qapcore.reading.previews import (
    examples,
    first_rows,
    first_sequences,
    in_view,
    likeliest_reading,
)
from qapcore.reading.tables import ROLES, UNUSED, Answer, TableKind
from qapcore.reading.tables.kinds import ALL_ROLES
from qapcore.reports import ReportTable, amount
from qapcore.views.data import OpenedFiles

MOST_TABLES, LONGEST_LIST, MOST_STOPS, MOST_OFFERS = 60, 60, 14, 6
FIRST_PROGRAMS, COLUMNS_AT_ONCE = 5, 12


class Offer(NamedTuple):
    """Taking it reads the files again, as `overrides` says."""

    label: str
    overrides: Overrides
    text: str = ""
    hint: str = ""


class Choice(NamedTuple):
    """`options` gives each value's label, and `tell` what the user has said by choosing one."""

    key: str
    label: str
    value: str
    options: Mapping[Any, str]
    tell: Callable[[Any], Overrides]


class Corrections(NamedTuple):
    """For one table. Of a wide one, `roles` has the columns in use, and `others` the rest by name."""

    kind: Choice
    first_rows: ReportTable
    roles: list[Choice]
    others: dict[str, Choice]
    undo: Offer | None


def _row(account: Account, refused: bool) -> tuple[str, ...]:
    where = ", ".join(
        filter(None, [account.file, account.sheet and f"sheet {account.sheet}", account.range])
    )
    roles = (
        f"{role}: {own[:LONGEST_LIST]}{'…' * (len(own) > LONGEST_LIST)}"
        for role, own in account.columns.items()
    )
    reasons = account.rows_not_used if account.rows_used else {}
    left = "".join(f"; {count:,} not used: {reason}" for reason, count in reasons.items())
    used = f"{account.rows:,}" if refused else f"{account.rows_used:,} of {account.rows:,}{left}"
    return (
        where,
        account.read_as,
        "; ".join(roles),
        used,
        listed(account.columns_not_used, 40, quote=""),
    )


def sequences_table(project: Project, title: str, count: int = 3) -> ReportTable:
    rows = []
    for program in first_sequences(project, count):
        more = len(program.sequence) - MOST_STOPS
        stops = " → ".join(program.sequence[:MOST_STOPS]) + (
            f", and {more:,} more" if more > 0 else ""
        )
        rows.append((program.name, amount(program.members), stops))
    return ReportTable((title, f"Count {project.settings.per_period}", "Sequence as read"), rows)


def _encoding(overrides: Overrides, file: str, encoding: str) -> Choice:
    def recode(chosen: str) -> Overrides:
        return replace(overrides, encodings={**overrides.encodings, file: chosen})

    guessed = "" if file in overrides.encodings or encoding.startswith("utf") else " (guessed)"
    options = ENCODINGS | {encoding: ENCODINGS.get(encoding, encoding)}
    return Choice(
        f"encoding-{file}", f"Encoding of {file}{guessed}", encoding, options=options, tell=recode
    )


def reading_view(read: OpenedFiles) -> tuple[list[ReportTable], str, list[str], list[Choice]]:
    """What was read, a note on merged spellings, what else was passed over, and each text file's encoding."""
    reading, project = read.reading, read.reading.project
    header = (
        "Where",
        "Read as",
        "Columns used",
        "Rows used" if project else "Rows",
        "Columns not used",
    )
    rows = [_row(account, refused=not project) for account in reading.accounts[:MOST_TABLES]]
    shown = [ReportTable(header, rows)] if rows else []
    shown += (
        [sequences_table(project, "First programs", FIRST_PROGRAMS)]
        if project and project.programs
        else []
    )
    merged = " ".join(
        f'"{spelling}" is read as "{name}".' for spelling, name in read.overrides.merges.items()
    )
    in_the_table = tuple(f"{table.source}: passed over" for table in reading.tables[:MOST_TABLES])
    passed_over = [
        note for note in reading.diagnostics.passed_over if not note.startswith(in_the_table)
    ]
    return (
        shown,
        merged,
        passed_over,
        [_encoding(read.overrides, *file) for file in reading.encodings.items()],
    )


def _undo(read: OpenedFiles) -> Offer | None:
    """Only files that still wait have earlier answers. Once they are in a project, its own Undo goes back."""
    return Offer("Take the last answer back", read.earlier[-1]) if read.earlier else None


def corrections_view(read: OpenedFiles, table: tables.Table) -> Corrections:
    """The roles of this kind of table are offered first."""
    offered = {role: role for role in (*ROLES[table.kind].all, UNUSED, *ALL_ROLES)}
    roles = {column: role for role, own in reversed(table.roles.items()) for column in own}

    def role(column: tables.Column) -> Choice:
        key, tell = (
            f"role-{table.id}-{column.index}",
            partial(read.overrides.with_role, table, column),
        )
        return Choice(
            key, table.name_of(column)[:26], roles.get(column, UNUSED), options=offered, tell=tell
        )

    def retell(kind: TableKind) -> Overrides:
        return read.overrides.with_answer(table, Answer(kind, {}, kind))

    kinds = {
        kind: str(kind) for kind in TableKind if kind != TableKind.MATRIX or kind == table.kind
    }
    shown = columns = in_view(table)
    if len(columns) > COLUMNS_AT_ONCE:
        free = set(table.free_columns)
        shown = [column for column in columns if column not in free][: COLUMNS_AT_ONCE - 1]
    others = {table.name_of(column): role(column) for column in columns if column not in shown}
    holds = Choice(f"kind-{table.id}", "It holds", table.kind, options=kinds, tell=retell)
    return Corrections(
        holds,
        ReportTable(*first_rows(table)),
        list(map(role, shown)),
        others=others,
        undo=_undo(read),
    )


def question_view(
    read: OpenedFiles, table: tables.Table, answers: Sequence[Answer]
) -> tuple[list[Offer], ReportTable]:
    """Each answer with examples of it, and the first rows of the table."""
    offers = [
        Offer(one.label, read.overrides.with_answer(table, one), examples(table, one))
        for one in answers
    ]
    return offers, ReportTable(
        *first_rows(table, [at for one in answers for own in one.roles.values() for at in own])
    )


def trial_view(read: OpenedFiles, answer: Offer) -> tuple[str, ReportTable | None, list[str]]:
    """What an answer would give: a note and the first programs, or else the first errors."""
    trial = likeliest_reading(read.sources, answer.overrides, read.open_project)
    if not (project := trial.project):
        return "", None, trial.diagnostics.errors[:2]
    note = f"This answer gives {counted(len(project.stations), 'station')}."
    return note, sequences_table(project, "For example"), []


def _twins(read: OpenedFiles) -> list[tuple[str, str]]:
    return list(read.reading.diagnostics.twins.items())[:MOST_OFFERS]


def merges_view(read: OpenedFiles) -> list[Offer]:
    """For spellings that may be one station."""
    asked = 'Is "{0}" the same station as "{1}"? If so, "{1}" stays. If not, leave them.'
    hint, merged = 'Read "{0}" as "{1}".', read.overrides.with_merge
    return [
        Offer("Merge", merged(*pair), asked.format(*pair), hint=hint.format(*pair))
        for pair in _twins(read)
    ]


def warnings_view(project: Project, read: OpenedFiles | None) -> tuple[list[Offer], list[str]]:
    """Those that a click can settle, and the rest."""
    texts = list(map(without_options, project.warnings))
    if read is None:
        return [], texts
    doubts = [
        (table, one, one.instead)
        for table in read.reading.tables
        for one in table.doubts
        if one.instead
    ]
    offers = []
    for table, doubt, instead in doubts[:MOST_OFFERS]:
        overrides = read.overrides.with_answer(table, instead)
        offers.append(Offer(instead.label[:50], overrides, f"{table.grid.source}: {doubt.text}"))
        texts = [text for text in texts if text != f"{table.source}: {doubt.text}"]
    pairs = [f'"{one}" and "{other}" were read as two' for one, other in _twins(read)]
    return offers + merges_view(read), [
        text for text in texts if not any(pair in text for pair in pairs)
    ]

"""How files were understood, what is still to ask about them, and the corrections on offer."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from qapcore.base import counted, listed
from qapcore.notices import Notice, Topic
from qapcore.project import Account, Project
from qapcore.reading import tables
from qapcore.reading.files.encodings import ENCODINGS
from qapcore.reading.overrides import Overrides
from qapcore.reading.previews import (
    columns_in_preview_order,
    examples,
    first_rows,
    first_sequences,
    likeliest_reading,
)
from qapcore.reading.tables import ROLES, UNUSED, Answer, TableKind
from qapcore.reading.tables.kinds import ALL_ROLES
from qapcore.reports import ReportTable, amount
from qapcore.views.data import OpenedFiles

# How much is shown, in numbers of things.
MOST_TABLES = 60
MOST_UNUSED_COLUMNS = 40
MOST_STOPS = 14  # of one sequence
MOST_OFFERS = 6  # of each kind
MOST_TRIAL_ERRORS = 2
MOST_ROLE_CHOICES = 12  # for one table at once
PROGRAMS_SHOWN = 5
# How much is shown, in characters.
LONGEST_HEADER_LIST = 60
LONGEST_COLUMN_LABEL = 26
LONGEST_OFFER_LABEL = 50


class Offer(NamedTuple):
    """A button that answers a question about files. Pressing it reads the files again."""

    label: str
    overrides: Overrides  # how the files are then read
    text: str = ""  # the question, or examples of the answer, shown with the button
    hint: str = ""  # the button's tooltip


class Choice(NamedTuple):
    """A drop-down list that corrects how files are read."""

    key: str  # unique among the controls of the page
    label: str
    value: str  # the value that holds now
    options: Mapping[Any, str]  # the label of each value
    overrides_for: Callable[
        [Any], Overrides
    ]  # returns the overrides that follow from choosing a value


class Corrections(NamedTuple):
    """The controls that correct how one table is read."""

    kind: Choice  # what the table holds
    first_rows: ReportTable
    roles: list[Choice]  # the role of each column; in a wide table, only of columns in use
    others: dict[str, Choice]  # the roles of a wide table's other columns, by their names
    undo: Offer | None  # takes the last answer back, if there is one


class ReadingView(NamedTuple):
    """The account of how files were read."""

    tables: list[ReportTable]  # what each table was read as, and the first programs
    merged: str  # sentences on the spellings that the user has merged
    passed_over: list[str]  # notes on what was not read, and is not in the `tables`
    encodings: list[Choice]  # one for each text file


class AnswerTrial(NamedTuple):
    """What the files would be read as, given one answer to a question."""

    note: str  # counts the stations; "" if there would be no project
    programs: ReportTable | None  # the first programs; None if there would be no project
    errors: list[str]  # the first errors, if there would be no project


def _cut(text: str, most: int) -> str:
    """Return the first `most` characters of a text, with an ellipsis if there were more."""
    return f"{text[:most]}…" if len(text) > most else text


def _rows_used(account: Account) -> str:
    """Say how many of a table's rows were used and, if any were, why the others were not."""
    text = f"{account.rows_used:,} of {account.rows:,}"
    if account.rows_used:
        for reason, count in account.rows_not_used.items():
            text += f"; {count:,} not used: {reason}"
    return text


def _account_row(account: Account, has_project: bool) -> tuple[str, ...]:
    """Return the cells that say where one table is, and how it was read.

    Without a project, no row was used, so the rows are only counted.
    """
    sheet = f"sheet {account.sheet}" if account.sheet else ""
    where = ", ".join(part for part in (account.file, sheet, account.range) if part)
    roles = "; ".join(
        f"{role}: {_cut(headers, LONGEST_HEADER_LIST)}" for role, headers in account.columns.items()
    )
    rows = _rows_used(account) if has_project else f"{account.rows:,}"
    unused_columns = listed(account.columns_not_used, MOST_UNUSED_COLUMNS, quote="")
    return where, account.read_as, roles, rows, unused_columns


def _accounts_table(accounts: Sequence[Account], has_project: bool) -> ReportTable:
    """Return a table with a row for each of the first tables that were found in the files."""
    rows_title = "Rows used" if has_project else "Rows"
    header = ("Where", "Read as", "Columns used", rows_title, "Columns not used")
    rows = [_account_row(account, has_project) for account in accounts[:MOST_TABLES]]
    return ReportTable(header, rows)


def sequences_table(project: Project, title: str, count: int = 3) -> ReportTable:
    """Return the first `count` programs with their members and stops. `title` heads their names."""
    rows = []
    for program in first_sequences(project, count):
        stops = " → ".join(program.sequence[:MOST_STOPS])
        if len(program.sequence) > MOST_STOPS:
            stops += f", and {len(program.sequence) - MOST_STOPS:,} more"
        rows.append((program.name, amount(program.members), stops))
    return ReportTable((title, f"Count {project.settings.per_period}", "Sequence as read"), rows)


def _encoding_choice(overrides: Overrides, file: str, encoding: str) -> Choice:
    """Return the drop-down list of encodings for a text file, which was read with `encoding`."""

    def with_encoding(chosen: str) -> Overrides:
        return replace(overrides, encodings={**overrides.encodings, file: chosen})

    label = f"Encoding of {file}"
    if file not in overrides.encodings and not encoding.startswith("utf"):
        label += " (guessed)"
    options = dict(ENCODINGS)
    options.setdefault(encoding, encoding)
    return Choice(f"encoding-{file}", label, encoding, options=options, overrides_for=with_encoding)


def reading_view(opened: OpenedFiles) -> ReadingView:
    """Return what the files were read as, what was passed over, and each text file's encoding."""
    reading = opened.reading
    project = reading.project
    shown_tables = []
    if reading.accounts:
        shown_tables.append(_accounts_table(reading.accounts, has_project=project is not None))
    if project and project.programs:
        shown_tables.append(sequences_table(project, "First programs", PROGRAMS_SHOWN))
    merged = " ".join(
        f'"{spelling}" is read as "{name}".' for spelling, name in opened.overrides.merges.items()
    )
    already_shown = tuple(f"{table.source}: passed over" for table in reading.tables[:MOST_TABLES])
    passed_over = [
        note for note in reading.diagnostics.passed_over if not note.startswith(already_shown)
    ]
    encodings = [
        _encoding_choice(opened.overrides, file, encoding)
        for file, encoding in reading.encodings.items()
    ]
    return ReadingView(shown_tables, merged, passed_over, encodings)


def _undo_offer(opened: OpenedFiles) -> Offer | None:
    """Return the offer to take the last answer back, or None if there is no earlier answer.

    Only files that still wait have earlier answers. For files in a project, its Undo goes back.
    """
    if not opened.earlier_overrides:
        return None
    return Offer("Take the last answer back", opened.earlier_overrides[-1])


def _kind_choice(overrides: Overrides, table: tables.Table) -> Choice:
    """Return the drop-down list of what a table may hold. Only a matrix can be called one."""

    def with_kind(kind: TableKind) -> Overrides:
        return overrides.with_answer(table, Answer(kind, {}, kind))

    kinds = {
        kind: str(kind) for kind in TableKind if kind != TableKind.MATRIX or kind == table.kind
    }
    return Choice(
        f"kind-{table.id}", "It holds", table.kind, options=kinds, overrides_for=with_kind
    )


def _role_choice(overrides: Overrides, table: tables.Table, column: tables.Column) -> Choice:
    """Return the drop-down list of a column's roles, with those of its kind of table first."""
    roles_now = [role for role, columns in table.roles.items() if column in columns]
    return Choice(
        key=f"role-{table.id}-{column.index}",
        label=table.name_of(column)[:LONGEST_COLUMN_LABEL],
        value=roles_now[0] if roles_now else UNUSED,
        options={role: role for role in (*ROLES[table.kind].all, UNUSED, *ALL_ROLES)},
        overrides_for=partial(overrides.with_role, table, column),
    )


def corrections_view(opened: OpenedFiles, table: tables.Table) -> Corrections:
    """Return the controls that correct what a table holds, and the role of each of its columns."""
    columns = columns_in_preview_order(table)
    shown = columns
    if len(columns) > MOST_ROLE_CHOICES:
        unused = set(table.free_columns)
        shown = [column for column in columns if column not in unused][: MOST_ROLE_CHOICES - 1]
    return Corrections(
        kind=_kind_choice(opened.overrides, table),
        first_rows=ReportTable(*first_rows(table)),
        roles=[_role_choice(opened.overrides, table, column) for column in shown],
        others={
            table.name_of(column): _role_choice(opened.overrides, table, column)
            for column in columns
            if column not in shown
        },
        undo=_undo_offer(opened),
    )


def question_view(
    opened: OpenedFiles, table: tables.Table, answers: Sequence[Answer]
) -> tuple[list[Offer], ReportTable]:
    """Return an offer for each answer to a question about a table, and the table's first rows.

    Each offer has examples from the column that it names. In a wide table, those columns lead.
    """
    offers = []
    named_columns: list[int] = []
    for answer in answers:
        overrides = opened.overrides.with_answer(table, answer)
        offers.append(Offer(answer.label, overrides, examples(table, answer)))
        for indexes in answer.roles.values():
            named_columns.extend(indexes)
    return offers, ReportTable(*first_rows(table, named_columns))


def trial_view(opened: OpenedFiles, answer: Offer) -> AnswerTrial:
    """Read the files with one answer, and the likeliest for all other questions, as a preview."""
    trial = likeliest_reading(opened.sources, answer.overrides, opened.open_project)
    if not trial.project:
        return AnswerTrial("", None, trial.diagnostics.errors[:MOST_TRIAL_ERRORS])
    note = f"This answer gives {counted(len(trial.project.stations), 'station')}."
    return AnswerTrial(note, sequences_table(trial.project, "For example"), [])


def _similar_spellings(opened: OpenedFiles) -> list[tuple[str, str]]:
    """Return the first pairs of names that may be one station. A merge keeps a pair's second."""
    return list(opened.reading.diagnostics.likely_misspellings.items())[:MOST_OFFERS]


def merges_view(opened: OpenedFiles) -> list[Offer]:
    """Return offers to merge pairs of spellings that may be one station."""
    offers = []
    for spelling, name in _similar_spellings(opened):
        question = (
            f'Is "{spelling}" the same station as "{name}"? '
            f'If so, "{name}" stays. If not, leave them.'
        )
        overrides = opened.overrides.with_merge(spelling, name)
        offers.append(Offer("Merge", overrides, question, hint=f'Read "{spelling}" as "{name}".'))
    return offers


def warnings_view(project: Project, opened: OpenedFiles | None) -> tuple[list[Offer], list[str]]:
    """Split the project's warnings into offers that one click settles, and the remaining texts.

    Without the `opened` files, nothing can be read again, so there are no offers.
    """
    # A page shows a button in place of the advice for the command line.
    notices = [Notice.of(warning).with_fields(advice="") for warning in project.warnings]
    if opened is None:
        return [], list(notices)
    offers: list[Offer] = []
    for table in opened.reading.tables:
        for doubt in table.doubts:
            if doubt.instead and len(offers) < MOST_OFFERS:
                label = doubt.instead.label[:LONGEST_OFFER_LABEL]
                overrides = opened.overrides.with_answer(table, doubt.instead)
                offers.append(Offer(label, overrides, f"{table.grid.source}: {doubt.text}"))
                offered = Notice(doubt.text, where=table.source)
                notices = [notice for notice in notices if notice != offered]
    for spelling, name in _similar_spellings(opened):
        notices = [
            notice for notice in notices if not notice.is_about(Topic.SIMILAR_NAMES, spelling, name)
        ]
    return offers + merges_view(opened), list(notices)

"""What the user says about the files, in place of the reader's guesses."""

import re
import shlex
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from qapcore.errors import InputError
from qapcore.names import column_letters, key, listed, suggestion
from qapcore.reading.findings import Findings
from qapcore.reading.roles.weighing import assume, weigh
from qapcore.reading.tables.doubts import Fit, Question, Told
from qapcore.reading.tables.kinds import ALL_ROLES, JOINED_ROLES, ROLES, UNUSED, Kind
from qapcore.reading.tables.table import Table

MOST_HEADERS_LISTED = 40
TO_SAY_SO = "To say so: "


@dataclass(frozen=True)
class Correction:
    """What the user says that one table is, or that some of its columns are."""

    kind: Kind | None = None
    roles: Told = field(default_factory=dict)


@dataclass(frozen=True)
class Telling:
    """`encodings` is by file name. `columns` gives a role's header in any table. `corrections` is by table id."""

    encodings: Mapping[str, str] = field(default_factory=dict)
    columns: Mapping[str, str] = field(default_factory=dict)
    corrections: Mapping[str, Correction] = field(default_factory=dict)


def role_named(text: str) -> str:
    roles = {key(role): role for role in ALL_ROLES} | {"unused": UNUSED}
    if (role := roles.get(key(re.sub("[-_]", " ", text)))) is None:
        raise InputError(
            f'"{text}" is no role of a column.{suggestion(text, ALL_ROLES)} The roles are {listed(ALL_ROLES, 99, "")}.'
        )
    return role


def option_line(table: Table, told: Told) -> str:
    """The options that say this on the command line."""
    pairs = (f"{role}={'+'.join(map(table.name_of, table.by_index(indexes)))}" for role, indexes in told.items())
    return " ".join(f"--column {_quoted(pair)}" for pair in pairs)


def refusal(table: Table, question: Question) -> str:
    """A question as the command line puts it, with a line to copy that answers all of the table's questions."""
    likely = {**table.told, **{role: told for one in table.questions for role, told in one.answers[0].roles.items()}}
    columns = [answer.label for answer in question.answers if answer.names_columns]
    choice = f" It may be {listed(columns, MOST_HEADERS_LISTED, joint='or')}." if columns else ""
    others = (one for one in question.answers[1:] if not one.names_columns)
    instead = "".join(f"  or, for {one.label.lower()}: {option_line(table, one.roles)}" for one in others)
    return f"{table.source}: {question.text}{choice} {TO_SAY_SO}{option_line(table, likely)}{instead}"


def _quoted(text: str) -> str:
    """Double quotation marks serve in every shell, unless it would expand what is between them."""
    if re.fullmatch(r"[\w=+:./-]+", text):
        return text
    return shlex.quote(text) if re.search(r'["$`!\\]', text) else f'"{text}"'


def headers_of(tables: Sequence[Table]) -> str:
    names = (table.name_of(column) for table in tables for column in table.columns)
    return listed(dict.fromkeys(names), MOST_HEADERS_LISTED)


def apply(telling: Telling, tables: Sequence[Table], findings: Findings) -> None:
    """Weigh again each table that the user spoke of."""
    wanted = {role_named(role): str(header) for role, header in telling.columns.items()}
    labels = {key(column.label) for table in tables for column in table.columns}
    for table in tables:
        named = dict(_named_columns(table, wanted, labels))
        if correction := telling.corrections.get(table.id):
            _tell(table, {**named, **correction.roles}, correction.kind, wholly=True)
        elif any(named.values()) or named.keys() & {*ROLES[table.kind].all}:
            _tell(table, named, None, wholly=len(named) == len(wanted))
    for role, header in wanted.items():
        holders = [table for table in tables if role in dict(_named_columns(table, {role: header}, labels))]
        if not holders:
            hint = suggestion(header, (column.label for table in tables for column in table.columns))
            findings.errors.append(
                f'No table has a column "{header}" to be the {role}.{hint} '
                f"The headers are {headers_of(tables) or 'missing'}."
            )
        elif header and not any(role in table.told for table in holders):
            findings.error(
                holders[0].source,
                f'no reading of this table has "{header}" as the {role}. Say what its other columns are as well: '
                f"they are {headers_of(holders[:1])}.",
            )


def _named_columns(table: Table, wanted: Mapping[str, str], labels: set[str]) -> Iterator[tuple[str, tuple[int, ...]]]:
    """A column is named by its header, or by its letter if that is no header anywhere."""
    letters = {key(column_letters(column.index)): column.index for column in table.columns}
    known = {letter: index for letter, index in letters.items() if letter not in labels}
    known |= {key(column.label): column.index for column in reversed(table.columns) if column.label}
    for role, header in wanted.items():
        parts = [header] if key(header) in known or role not in JOINED_ROLES else header.split("+")
        if not header:
            yield role, ()
        elif all(key(part) in known for part in parts):
            yield role, tuple(known[key(part)] for part in parts)


def _tell(table: Table, told: Told, kind: Kind | None, wholly: bool) -> None:
    """A table that only shares a header with the one that was meant keeps its own reading."""
    trial = table.trial()
    trial.told, trial.told_kind = told, kind
    if not weigh(trial):
        if kind is None and table.fit < Fit.GIVEN:
            return
        assume(trial, kind or table.kind)
    table.told, table.told_kind = told, kind
    table.adopt(trial)
    if kind or (
        wholly and (table.fit >= Fit.LIKELY or (not table.questions and told.keys() >= {*ROLES[table.kind].needed}))
    ):
        table.fit = max(table.fit, Fit.SURE)

"""What the user says about the files, in place of the reader's guesses."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from qapcore.base import column_letters, key, listed, suggestion
from qapcore.errors import InputError
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.options import headers_of
from qapcore.reading.roles.weighing import choose_reading, read_as_kind
from qapcore.reading.tables import (
    ROLES,
    UNUSED,
    Answer,
    ChosenRoles,
    Column,
    ReadingFit,
    Table,
    TableKind,
)
from qapcore.reading.tables.kinds import ALL_ROLES, GROUP_ROLES, JOINED_ROLES, MATRICES, TABLE_WORDS
from qapcore.tracing.choices import Choices, choices_from_options

NARROWEST_MATRIX = 4


@dataclass(frozen=True)
class Correction:
    """What the user says that one table is, or that some of its columns are."""

    kind: TableKind | None = None
    roles: ChosenRoles = field(default_factory=dict)


@dataclass(frozen=True)
class Overrides:
    """`encodings` is by file name. `columns` gives a role's header in any table.

    `tables` gives one of the TABLE_WORDS for a file, a sheet or a table id. `merges` gives the station that a
    spelling stands for. `corrections` is by table id. The rest are for drawings.
    """

    encodings: Mapping[str, str] = field(default_factory=dict)
    columns: Mapping[str, str] = field(default_factory=dict)
    tables: Mapping[str, str] = field(default_factory=dict)
    merges: Mapping[str, str] = field(default_factory=dict)
    corrections: Mapping[str, Correction] = field(default_factory=dict)
    layers: tuple[str, ...] = ()
    unit: str | None = None
    crop: tuple[float, ...] | None = None
    turn: float = 0.0

    @property
    def choices(self) -> Choices:
        return choices_from_options(self.layers, self.unit, self.crop, self.turn)

    def with_answer(self, table: Table, answer: Answer) -> "Overrides":
        """Another kind starts afresh. A column gives up its old role, and a new group replaces the old one."""
        old = self.corrections.get(table.id, Correction())
        if answer.kind and not answer.roles:
            old = Correction()
        moved = {
            index for role, indexes in answer.roles.items() if role != "time" for index in indexes
        }
        regrouped = answer.roles.keys() & {*GROUP_ROLES}
        roles = {
            role: own for role, own in old.roles.items() if not (regrouped and role in GROUP_ROLES)
        }
        left = {
            role: tuple(at for at in own if at not in moved or role == "time")
            for role, own in roles.items()
        }
        kept = {role: own for role, own in left.items() if own or not roles[role]}
        kind = answer.kind or old.kind
        fits = kind and answer.roles.keys() <= {*ROLES[kind].all, UNUSED}
        correction = Correction(kind if fits else None, {**kept, **answer.roles})
        return replace(self, corrections={**self.corrections, table.id: correction})

    def with_role(self, table: Table, column: Column, role: str) -> "Overrides":
        """A role that many columns have gains this one. Any other passes to it."""
        kind, (_, _, repeated) = table.kind, ROLES[table.kind]
        roles: dict[str, tuple[int, ...]] = {role: (column.index,)}
        if repeated and (role == repeated or column in table.columns_with(repeated)):
            others = {one.index for one in table.columns_with(repeated) if one is not column}
            roles[repeated] = tuple(sorted(others | set(roles.get(repeated, ()))))
        if role == UNUSED:
            roles[role] = (*table.chosen_roles.get(UNUSED, ()), column.index)
        stays = role in (*ROLES[kind].all, UNUSED) and kind not in (
            TableKind.UNUSED,
            TableKind.STEP_ROWS,
            TableKind.VISIT_LOG,
        )
        return self.with_answer(table, Answer(role, roles, kind if stays else None))

    def with_merge(self, spelling: str, name: str) -> "Overrides":
        merges = {other: name if old == spelling else old for other, old in self.merges.items()}
        return replace(self, merges={**merges, spelling: name})

    @classmethod
    def from_json(cls, given: Mapping[str, Any]) -> "Overrides":
        """The inverse of `asdict`."""
        corrections = {}
        for table, one in given["corrections"].items():
            roles = {role: tuple(own) for role, own in one["roles"].items()}
            corrections[table] = Correction(one["kind"] and TableKind(one["kind"]), roles)
        lists = {
            name: tuple(given[name]) for name in ("layers", "crop") if given.get(name) is not None
        }
        return cls(**{**given, **lists, "corrections": corrections})


def role_named(text: str) -> str:
    roles = {key(role): role for role in ALL_ROLES} | {"unused": UNUSED}
    if (role := roles.get(key(re.sub("[-_]", " ", text)))) is None:
        hint = suggestion(text, ALL_ROLES)
        raise InputError(
            f'"{text}" is no role of a column.{hint} The roles are {listed(ALL_ROLES, 99, "")}.'
        )
    return role


def apply(overrides: Overrides, tables: Sequence[Table], diagnostics: Diagnostics) -> None:
    """Weigh again each table that the user spoke of."""
    wanted = {role_named(role): str(header) for role, header in overrides.columns.items()}
    labels = {key(column.label) for table in tables for column in table.columns}
    # A sequence over several columns is a station in each.
    if (
        "+" in wanted.get("sequence", "")
        and "station" not in wanted
        and key(wanted["sequence"]) not in labels
    ):
        wanted["station"] = wanted.pop("sequence")
    corrections = {**dict(_told_kinds(overrides.tables, tables)), **overrides.corrections}
    for table in tables:
        named = dict(_named_columns(table, wanted, labels))
        if correction := corrections.get(table.id):
            _tell(table, {**named, **correction.roles}, correction.kind, wholly=True)
            if (
                correction.kind != TableKind.UNUSED
                and not table.chosen_roles.keys() >= correction.roles.keys()
            ):
                columns = (
                    (one, role)
                    for role, own in correction.roles.items()
                    for one in table.by_index(own)
                )
                told = listed(
                    (f'"{table.name_of(one)}" as the {role}' for one, role in columns), quote=""
                )
                diagnostics.error(
                    table.source, f"no reading of this table has {told}. Say what it holds, too."
                )
        elif any(named.values()) or named.keys() & {*ROLES[table.kind].all}:
            _tell(table, named, None, wholly=len(named) == len(wanted))
    for role, header in wanted.items():
        holders = [
            table for table in tables if role in dict(_named_columns(table, {role: header}, labels))
        ]
        if not holders:
            hint = suggestion(
                header, (column.label for table in tables for column in table.columns)
            )
            headers = headers_of(tables) or "missing"
            fault = f'No table has a column "{header}" to be the {role}.'
            diagnostics.errors.append(f"{fault}{hint} The headers are {headers}.")
        elif header and not any(role in table.chosen_roles for table in holders):
            advice = f"Say what its other columns are as well: they are {headers_of(holders[:1])}."
            diagnostics.error(
                holders[0].source,
                f'no reading of this table has "{header}" as the {role}. {advice}',
            )


def _told_kinds(
    words: Mapping[str, str], tables: Sequence[Table]
) -> Iterator[tuple[str, Correction]]:
    for name, word in words.items():
        if (kinds := TABLE_WORDS.get(word.strip().lower())) is None:
            raise InputError(
                f'A table cannot be told to be "{word}". It can be {listed(TABLE_WORDS, joint="or")}.'
            )
        meant = [
            one
            for one in tables
            if key(name) in map(key, (one.grid.file, one.grid.name, one.id, one.source))
        ]
        if not meant:
            known = listed((one.id for one in tables), 20) or "none"
            raise InputError(f'There is no table "{name}". There are {known}.')
        for table in meant:
            is_matrix = table.kind in MATRICES or (
                table.kind == TableKind.UNUSED and len(table.columns) >= NARROWEST_MATRIX
            )
            yield table.id, Correction(kinds[0 if is_matrix else 1])


def _named_columns(
    table: Table, wanted: Mapping[str, str], labels: set[str]
) -> Iterator[tuple[str, tuple[int, ...]]]:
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


def _tell(table: Table, told: ChosenRoles, kind: TableKind | None, wholly: bool) -> None:
    """A table that only shares a header with the one that was meant keeps its own reading."""
    trial = table.trial()
    trial.chosen_roles, trial.chosen_kind = told, kind
    if kind == TableKind.UNUSED:
        trial.chosen_roles = told = {}
    is_settled = (
        table.fit == ReadingFit.GIVEN
        and kind in (None, table.kind)
        and {*told} <= {*ROLES[table.kind].all, UNUSED}
    )
    if is_settled or not choose_reading(trial):
        if kind is None and not is_settled:
            return
        read_as_kind(trial, kind or table.kind)
    table.chosen_roles, table.chosen_kind = told, kind
    table.adopt(trial)
    complete = not table.questions and told.keys() >= {*ROLES[table.kind].needed}
    if kind or (wholly and (table.fit >= ReadingFit.LIKELY or complete)):
        table.fit = max(table.fit, ReadingFit.SURE)

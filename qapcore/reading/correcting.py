"""Applying the user's overrides to the tables that were found."""

import re
from collections.abc import Mapping, Sequence

from qapcore.base import column_letters, key, listed, suggestion
from qapcore.errors import InputError
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.options import headers_of
from qapcore.reading.overrides import Correction, Overrides
from qapcore.reading.roles.weighing import choose_reading, read_as_kind
from qapcore.reading.tables import ROLES, UNUSED, ChosenRoles, ReadingFit, Table, TableKind
from qapcore.reading.tables.kinds import ALL_ROLES, JOINED_ROLES, MATRICES, TABLE_WORDS

# An unused table with at least this many columns is taken for a matrix, and not for a list.
_FEWEST_MATRIX_COLUMNS = 4
_MOST_TABLES_LISTED = 20


def apply_overrides(
    overrides: Overrides, tables: Sequence[Table], diagnostics: Diagnostics
) -> None:
    """Change the reading of each table that the user spoke of, to agree with what was said.

    What no reading agrees with is an error in `diagnostics`. Raises InputError for an unknown
    role, table or kind of table.
    """
    header_keys = {key(column.label) for table in tables for column in table.columns}
    wanted = _headers_by_role(overrides.columns, header_keys)
    corrections = {**_corrections_by_word(overrides.tables, tables), **overrides.corrections}
    for table in tables:
        named = _named_columns(table, wanted, header_keys)
        correction = corrections.get(table.id)
        if correction:
            _impose(table, {**named, **correction.roles}, correction.kind, is_meant=True)
            _check_correction_holds(table, correction, diagnostics)
        elif any(named.values()) or any(role in ROLES[table.kind].all for role in named):
            _impose(table, named, None, is_meant=len(named) == len(wanted))
    for role, header in wanted.items():
        _check_role_is_taken(role, header, tables, header_keys, diagnostics)


def _role_named(text: str) -> str:
    """Return the role that the user means, as by "batch-size", or raise InputError."""
    roles_by_key = {key(role): role for role in ALL_ROLES} | {"unused": UNUSED}
    role = roles_by_key.get(key(re.sub("[-_]", " ", text)))
    if role is None:
        hint = suggestion(text, ALL_ROLES)
        all_roles = listed(ALL_ROLES, most=len(ALL_ROLES), quote="")
        raise InputError(f'"{text}" is no role of a column.{hint} The roles are {all_roles}.')
    return role


def _headers_by_role(columns: Mapping[str, str], header_keys: set[str]) -> dict[str, str]:
    """Return `Overrides.columns` by the proper names of the roles.

    `header_keys` has the `key` of every header in all tables.
    """
    wanted = {_role_named(role): str(header) for role, header in columns.items()}
    sequence = wanted.get("sequence", "")
    # A sequence over several columns is a station in each.
    if "+" in sequence and "station" not in wanted and key(sequence) not in header_keys:
        wanted["station"] = wanted.pop("sequence")
    return wanted


def _corrections_by_word(
    words: Mapping[str, str], tables: Sequence[Table]
) -> dict[str, Correction]:
    """Turn `Overrides.tables` into a correction for each table that it means, by the table's id.

    Raises InputError for an unknown word, or for a name that means no table.
    """
    corrections = {}
    for name, word in words.items():
        kinds = TABLE_WORDS.get(word.strip().lower())
        if kinds is None:
            choices = listed(TABLE_WORDS, joint="or")
            raise InputError(f'A table cannot be told to be "{word}". It can be {choices}.')
        meant = [table for table in tables if _is_called(table, name)]
        if not meant:
            known = listed((table.id for table in tables), _MOST_TABLES_LISTED) or "none"
            raise InputError(f'There is no table "{name}". There are {known}.')
        matrix_kind, list_kind = kinds
        for table in meant:
            is_wide = len(table.columns) >= _FEWEST_MATRIX_COLUMNS
            is_matrix = table.kind in MATRICES or (table.kind == TableKind.UNUSED and is_wide)
            corrections[table.id] = Correction(matrix_kind if is_matrix else list_kind)
    return corrections


def _is_called(table: Table, name: str) -> bool:
    """Say whether a name is that of the table's file or sheet, or is its id or its source."""
    return key(name) in map(key, (table.grid.file, table.grid.name, table.id, table.source))


def _named_columns(table: Table, wanted: Mapping[str, str], header_keys: set[str]) -> ChosenRoles:
    """Return the indexes of the table's columns for each wanted role whose header it has.

    `wanted` gives each role's header. An empty one says that no column has the role, and "A+B"
    joins columns. A column's letter names it too, unless that is among the `header_keys`, which
    are the keys of all tables' headers.
    """
    index_by_key = {}
    for column in table.columns:
        letters = key(column_letters(column.index))
        if letters not in header_keys:
            index_by_key[letters] = column.index
    # Of two columns with one header, the first is meant.
    for column in reversed(table.columns):
        if column.label:
            index_by_key[key(column.label)] = column.index
    named: dict[str, tuple[int, ...]] = {}
    for role, header in wanted.items():
        if not header:
            named[role] = ()
            continue
        may_be_joined = role in JOINED_ROLES and key(header) not in index_by_key
        parts = header.split("+") if may_be_joined else [header]
        if all(key(part) in index_by_key for part in parts):
            named[role] = tuple(index_by_key[key(part)] for part in parts)
    return named


def _impose(table: Table, roles: ChosenRoles, kind: TableKind | None, is_meant: bool) -> None:
    """Read a table again with the roles, and any kind, that the user has chosen.

    If no kind is given and no reading has those roles, the table keeps its reading: it only shares
    a header with the table that was meant. `is_meant` says that all the user's choices apply to
    this table, so that a likely or complete reading of it becomes sure.
    """
    if kind == TableKind.UNUSED:
        roles = {}
    trial = table.trial()
    trial.chosen_roles = roles
    trial.chosen_kind = kind
    keeps_given_kind = (
        table.fit == ReadingFit.GIVEN
        and kind in (None, table.kind)
        and roles.keys() <= {*ROLES[table.kind].all, UNUSED}
    )
    if keeps_given_kind:
        read_as_kind(trial, table.kind)
    elif not choose_reading(trial):
        if kind is None:
            return
        read_as_kind(trial, kind)
    table.chosen_roles = roles
    table.chosen_kind = kind
    table.adopt(trial)
    is_complete = not table.questions and roles.keys() >= set(ROLES[table.kind].needed)
    if kind or (is_meant and (table.fit >= ReadingFit.LIKELY or is_complete)):
        table.fit = max(table.fit, ReadingFit.SURE)


def _check_correction_holds(table: Table, correction: Correction, diagnostics: Diagnostics) -> None:
    """Add an error if the table has not taken all the roles of its correction."""
    if correction.kind == TableKind.UNUSED or table.chosen_roles.keys() >= correction.roles.keys():
        return
    choices = []
    for role, indexes in correction.roles.items():
        choices += [
            f'"{table.name_of(column)}" as the {role}' for column in table.by_index(indexes)
        ]
    diagnostics.error(
        table.source,
        f"no reading of this table has {listed(choices, quote='')}. Say what it holds, too.",
    )


def _check_role_is_taken(
    role: str, header: str, tables: Sequence[Table], header_keys: set[str], diagnostics: Diagnostics
) -> None:
    """Add an error if no table has a header that the user named, or none gives it the role.

    `header_keys` has the `key` of every header in all tables.
    """
    holders = [table for table in tables if _named_columns(table, {role: header}, header_keys)]
    if not holders:
        hint = suggestion(header, (column.label for table in tables for column in table.columns))
        diagnostics.errors.append(
            f'No table has a column "{header}" to be the {role}.{hint} '
            f"The headers are {headers_of(tables) or 'missing'}."
        )
    elif header and not any(role in table.chosen_roles for table in holders):
        diagnostics.error(
            holders[0].source,
            f'no reading of this table has "{header}" as the {role}. '
            f"Say what its other columns are as well: they are {headers_of(holders[:1])}.",
        )

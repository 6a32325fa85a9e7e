"""Accounting for all that the user gave: it is either used, or shown as not used."""

import re

import numpy as np

from qapcore.base import cell_name, closest, counted, listed, number
from qapcore.geometry import Floor
from qapcore.project import Account
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.tables import ROLES, Column, Table, TableKind, plain_words
from qapcore.tracing.layers import BARRIERS, Role
from qapcore.tracing.trace import Traced

# Patterns for the header of an unused column that was probably meant to change the answer, each
# with the consequence of its not being used.
_CONSEQUENCE_BY_HEADER = {
    r"\b(?:batch(?:es)?|lots?|pallets?|containers?|order qty)\b": (
        "it divides no count. For that, head it Batch size."
    ),
    r"\b(?:move|moved|movable|moveable)\b": (
        "it keeps nothing in place. For that, head it Fixed (yes or no)."
    ),
    r"\b(?:status|active|deleted|obsolete|alt|alternative)\b": (
        "every row counts. Delete the rows that should not."
    ),
}
_FLOOR_WORDS = {"floor", "floors", "level", "levels"}
_SIZE_WORDS = ("width", "depth", "length", "size", "dimensions", "footprint", "area")
# A word that is this similar to one of those, from 0 to 1, is taken for a misspelling of it.
_SIZE_WORD_SIMILARITY = 0.8


def account_of(table: Table) -> Account:
    """Return what a table was read as, and which of its rows and columns were used."""
    row_count = len(table.lines) + len(table.dropped)
    if table.kind == TableKind.UNUSED:
        rows_not_used = {"the table is not used": row_count}
        unused_columns = table.columns
    else:
        rows_not_used = {reason: rows for reason, rows in table.skipped.items() if rows > 0}
        unused_columns = _unused_columns(table)
    roles = ROLES[table.kind]
    headers_by_role = {}
    for role in roles.all:
        headers = [table.name_of(column) for column in table.columns_with(role)]
        if headers:
            separator = ", " if role == roles.repeated else "+"
            headers_by_role[role] = separator.join(headers)
    return Account(
        file=table.grid.file,
        sheet=table.grid.sheet,
        range=table.range,
        read_as=str(table.kind),
        columns=headers_by_role,
        rows=row_count,
        rows_used=row_count - sum(rows_not_used.values()),
        rows_not_used=rows_not_used,
        columns_not_used=[table.name_of(column) for column in unused_columns],
    )


def floor_account(floor: Floor, file: str, sheet: str | None) -> Account:
    """Return the account of a floor that is drawn in a sheet's cells, all of which are used."""
    rows, columns = floor.cells.shape
    top, left = floor.origin
    return Account(
        file=file,
        sheet=sheet,
        range=f"{cell_name(top, left)}:{cell_name(top + rows - 1, left + columns - 1)}",
        read_as="a drawn floor",
        columns={},
        rows=rows,
        rows_used=rows,
        rows_not_used={},
        columns_not_used=[],
    )


def drawing_account(traced: Traced) -> Account:
    """Return the account of a CAD drawing, in which layers stand for columns and lines for rows."""
    walls = traced.walls
    used_roles = (*BARRIERS, Role.DOORS, Role.ROOMS)
    layers = list(zip(walls.sketch.layers, map(Role, walls.roles), strict=True))
    # The layers whose texts name a room.
    naming_layers = {
        walls.sketch.layers[index] for place in traced.places for index in place.layers
    }
    layers_by_role = {}
    for used_role in used_roles:
        names = [name for name, role in layers if role == used_role]
        layers_by_role[used_role.wording] = ", ".join(names)
    layers_by_role["names"] = ", ".join(sorted(naming_layers))
    line_count = len(walls.line_roles)
    used_count = int(np.isin(walls.line_roles, used_roles).sum())
    unused_count = line_count - used_count
    return Account(
        file=walls.sketch.name,
        sheet=None,
        range=" × ".join(f"{number(side)} m" for side in walls.box[2:] - walls.box[:2]),
        read_as="a CAD drawing",
        columns={role: names for role, names in layers_by_role.items() if names},
        rows=line_count,
        rows_used=used_count,
        rows_not_used={"no wall, door or room": unused_count} if unused_count else {},
        columns_not_used=[
            name for name, role in layers if role not in used_roles and name not in naming_layers
        ],
    )


def report_what_is_left(table: Table, diagnostics: Diagnostics) -> None:
    """Tell the user of an unused table, or of a used table's hidden rows and unused columns."""
    if table.kind == TableKind.UNUSED:
        diagnostics.skip(table.source, "a block of cells that is no known table")
        return
    _warn_of_hidden_rows(table, diagnostics)
    unused = _unused_columns(table)
    if unused:
        noun = "columns" if len(unused) > 1 else "column"
        diagnostics.skip(table.source, f"the {noun} {listed(map(table.name_of, unused))}")
    for column in unused:
        # A column that is marked as not used is not free, and needs no warning.
        if column in table.free_columns:
            for consequence in _consequences_of_not_using(column, table.kind):
                diagnostics.warn(
                    table.where(column), f'"{column.label}" was not used, so {consequence}'
                )


def _unused_columns(table: Table) -> list[Column]:
    """Return the columns that hold data which nothing uses.

    The column Meaning of the settings is not among them, since it is this program's help text.
    """
    columns = table.unused
    if table.kind == TableKind.SETTINGS:
        columns = [column for column in columns if column.label != "Meaning"]
    return [column for column in columns if not column.profile.is_empty]


def _warn_of_hidden_rows(table: Table, diagnostics: Diagnostics) -> None:
    """Warn that any rows of the table that are hidden in its sheet are used all the same."""
    if not table.grid.hidden_rows or table.is_transposed:
        return
    hidden_count = len(table.grid.hidden_rows.intersection(table.lines))
    if hidden_count:
        diagnostics.warn(
            table.source,
            f"the sheet has {counted(hidden_count, 'row')} hidden, by a filter or by hand. "
            "Hidden rows are used too: delete those that should not count.",
        )


def _consequences_of_not_using(column: Column, kind: TableKind) -> list[str]:
    """Return what follows from passing over a column whose header suggests that it matters.

    `kind` is that of the column's table. Each text ends a sentence. Most columns have none.
    """
    header = plain_words(column.label)
    consequences = [
        consequence
        for pattern, consequence in _CONSEQUENCE_BY_HEADER.items()
        if re.search(pattern, header)
    ]
    if kind == TableKind.STAIRS and _FLOOR_WORDS.intersection(header.split()):
        consequences.append("all stairs and lifts are taken to serve every floor.")
    if kind in (TableKind.STATIONS, TableKind.LOCATIONS) and _looks_like_sizes(column):
        consequences.append(
            "it does not count for what fits where. For that, give numbers under Area, or Width "
            "and Depth."
        )
    return consequences


def _looks_like_sizes(column: Column) -> bool:
    """Say whether a column's header is like a word for a size, and its first cells have digits."""
    words = plain_words(column.label).split()
    if not any(closest(word, _SIZE_WORDS, cutoff=_SIZE_WORD_SIMILARITY) for word in words):
        return False
    return any(re.search(r"\d", str(value)) for value in column.filled_head)

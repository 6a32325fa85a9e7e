"""Whatever the user gave is used, or shown as not used."""

import re

import numpy as np

from qapcore.base import cell_name, closest, counted, listed, number
from qapcore.geometry import Floor
from qapcore.project import Account
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.tables import ROLES, Column, Table, TableKind, plain_words
from qapcore.tracing.layers import BARRIERS, Role
from qapcore.tracing.trace import Traced

_MEANT_TO_COUNT = {
    r"\b(?:batch(?:es)?|lots?|pallets?|containers?|order qty)\b": "it divides no count. For that, head it Batch size.",
    r"\b(?:move|moved|movable|moveable)\b": "it keeps nothing in place. For that, head it Fixed (yes or no).",
    r"\b(?:status|active|deleted|obsolete|alt|alternative)\b": "every row counts. Delete the rows that should not.",
}
_SIZES = ("width", "depth", "length", "size", "dimensions", "footprint", "area")


def _unused(table: Table) -> list[Column]:
    """The columns with data that nothing uses. Meaning is this program's own help beside the settings."""
    own = (
        column
        for column in table.unused
        if (table.kind, column.label) != (TableKind.SETTINGS, "Meaning")
    )
    return [column for column in own if not column.profile.is_empty]


def account_of(table: Table) -> Account:
    rows = len(table.lines) + len(table.dropped)
    skipped = +table.skipped if table.kind != TableKind.UNUSED else {"the table is not used": rows}
    names = {
        role: map(table.name_of, table.columns_with(role))
        for role in ROLES[table.kind].all
        if table.columns_with(role)
    }
    columns = {
        role: (", " if role == ROLES[table.kind].repeated else "+").join(own)
        for role, own in names.items()
    }
    unused = table.columns if table.kind == TableKind.UNUSED else _unused(table)
    where, used = (table.grid.file, table.grid.sheet, table.range), rows - sum(skipped.values())
    left = list(map(table.name_of, unused))
    return Account(
        *where,
        str(table.kind),
        columns,
        rows,
        used,
        rows_not_used=dict(skipped),
        columns_not_used=left,
    )


def floor_account(floor: Floor, file: str, sheet: str | None) -> Account:
    rows, columns = floor.cells.shape
    cells = f"{cell_name(*floor.origin)}:{cell_name(floor.origin[0] + rows - 1, floor.origin[1] + columns - 1)}"
    return Account(file, sheet, cells, "a drawn floor", {}, rows, rows, {}, [])


def drawing_account(traced: Traced) -> Account:
    """Its layers stand for columns, and its lines for rows."""
    walls, used = traced.walls, (*BARRIERS, Role.DOORS, Role.ROOMS)
    layers = list(zip(walls.sketch.layers, map(Role, walls.roles), strict=True))
    roles = {role.wording: ", ".join(name for name, own in layers if own == role) for role in used}
    size = " × ".join(f"{number(side)} m" for side in walls.box[2:] - walls.box[:2])
    lines, taken = len(walls.line_roles), int(np.isin(walls.line_roles, used).sum())
    left = {"no wall, door or room": lines - taken} if taken < lines else {}
    naming = {layers[at][0] for place in traced.places for at in place.layers}
    roles["names"] = ", ".join(sorted(naming))
    unused = [name for name, role in layers if role not in used and name not in naming]
    roles = {role: names for role, names in roles.items() if names}
    return Account(
        walls.sketch.name,
        None,
        size,
        "a CAD drawing",
        roles,
        lines,
        taken,
        left,
        columns_not_used=unused,
    )


def report_what_is_left(table: Table, diagnostics: Diagnostics) -> None:
    if table.kind == TableKind.UNUSED:
        diagnostics.skip(table.source, "a block of cells that is no known table")
        return
    hidden_rows = table.grid.hidden_rows
    if (
        hidden_rows
        and not table.is_transposed
        and (hidden := len(hidden_rows.intersection(table.lines)))
    ):
        text = f"the sheet has {counted(hidden, 'row')} hidden, by a filter or by hand."
        diagnostics.warn(
            table.source, f"{text} Hidden rows are used too: delete those that should not count."
        )
    if unused := _unused(table):
        diagnostics.skip(
            table.source,
            f"the column{'s' * (len(unused) > 1)} {listed(map(table.name_of, unused))}",
        )
    # A column that is passed over may still have been meant to change the answer.
    for column in (column for column in unused if column in table.free_columns):
        for pattern, consequence in _MEANT_TO_COUNT.items():
            if re.search(pattern, plain_words(column.label)):
                diagnostics.warn(
                    table.where(column), f'"{column.label}" was not used, so {consequence}'
                )
        if lost := _lost_from_the_floor(table.kind, column):
            diagnostics.warn(table.where(column), f'"{column.label}" was not used, so {lost}')


def _lost_from_the_floor(kind: TableKind, column: Column) -> str:
    words = plain_words(column.label).split()
    if kind == TableKind.STAIRS and {"floor", "floors", "level", "levels"} & {*words}:
        return "all stairs and lifts are taken to serve every floor."
    is_size = any(closest(word, _SIZES, cutoff=0.8) for word in words) and any(
        map(_has_digit, column.filled_head)
    )
    if kind in (TableKind.STATIONS, TableKind.LOCATIONS) and is_size:
        return "it does not count for what fits where. For that, give numbers under Area, or Width and Depth."
    return ""


def _has_digit(value: object) -> bool:
    return bool(re.search(r"\d", str(value)))

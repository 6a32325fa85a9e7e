"""Closeness wishes, from a chart of letters or a list of pairs."""

from collections.abc import Iterator
from typing import Any

from qapcore.base import key, listed
from qapcore.project import Rating, Wish
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.files.grid import BLANK
from qapcore.reading.roles.closeness import is_reason, rating_of
from qapcore.reading.shapes.register import Register
from qapcore.reading.tables import DASHES, Table, TableKind, fault_of, text_of

# Two stations, what was written of them, and where.
Entry = tuple[str, str, Any, str]


def _name(name: str, where: str, stations: Register, diagnostics: Diagnostics) -> str:
    if not name:
        diagnostics.error(where, "the station's name is missing.")
    return name and stations.resolve(name, where)


def _doubt_names(table: Table, down: list[str], diagnostics: Diagnostics) -> None:
    """A triangle may leave the first name out of one edge, and the last out of the other."""
    rows, columns = list(map(key, down)), [key(column.label) for column in table.columns_with("to")]
    if rows[1:] != columns[:-1] and rows[:-1] != columns[1:]:
        lone = [name for name in down if name and key(name) not in columns]
        if lone and (
            others := [
                column.label for column in table.columns_with("to") if key(column.label) not in rows
            ]
        ):
            text = f"only a row is headed {listed(lone)}, and only a column {listed(others)}."
            diagnostics.warn(table.source, f"{text} If they are one, correct the spelling.")


def _chart(table: Table, stations: Register, diagnostics: Diagnostics) -> Iterator[Entry]:
    """What stands where a station meets itself says nothing, nor does a reason across from a letter."""
    down = [
        _name(name, table.where_role("from", at), stations, diagnostics)
        for at, name in enumerate(table.names("from", diagnostics))
    ]
    if not stations.listed_in:
        _doubt_names(table, down, diagnostics)
    entries = []
    for column in table.columns_with("to"):
        other = _name(column.label, table.where(column), stations, diagnostics)
        for at, (name, value) in enumerate(zip(down, column.values, strict=True)):
            if value != BLANK and value not in DASHES and key(name) != key(other):
                entries.append((name, other, value, table.where(column, at)))
    rated = {
        (name, other): rating for name, other, value, _ in entries if (rating := rating_of(value))
    }
    if set(rated.values()) == {Rating.X}:
        advice = "Write A for two that should be near. To keep two apart, list them under From, To and Rating."
        diagnostics.error(
            table.source, f"this chart has only crosses, which could mean near or apart. {advice}"
        )
    return (
        entry for entry in entries if not (is_reason(entry[2]) and (entry[1], entry[0]) in rated)
    )


def _pairs(table: Table, stations: Register, diagnostics: Diagnostics) -> Iterator[Entry]:
    for at, ends in enumerate(
        zip(table.names("from", diagnostics), table.names("to", diagnostics), strict=True)
    ):
        name, other = (
            _name(end, table.where_role(role, at), stations, diagnostics)
            for end, role in zip(ends, ("from", "to"), strict=True)
        )
        if table.kind == TableKind.FLOW_LIST and table.column("rating").values[at] in (
            BLANK,
            *DASHES,
        ):
            continue
        if name and name == other:
            diagnostics.error(
                table.where_role("to", at), f'a wish needs two stations, and both are "{name}".'
            )
        yield name, other, table.column("rating").values[at], table.where_role("rating", at)


def read_wishes(
    tables: list[Table], stations: Register, diagnostics: Diagnostics
) -> tuple[Wish, ...]:
    """Each pair once. Both halves of a chart may be filled in, if they agree."""
    found: dict[frozenset[str], tuple[Wish, str]] = {}
    for table in tables:
        entries = (_chart if table.kind == TableKind.CLOSENESS_CHART else _pairs)(
            table, stations, diagnostics
        )
        for name, other, value, where in entries:
            if (rating := rating_of(value)) is None:
                fault = (
                    f'"{text_of(value)}" is no rating'
                    if value != BLANK
                    else "the rating is missing"
                )
                diagnostics.error(
                    where, fault_of(value) or f"{fault}. They are {listed(Rating, quote='')}."
                )
            elif name and other and name != other:
                first, cell = found.setdefault(
                    frozenset((name, other)), (Wish(name, other, rating), where)
                )
                if first.rating != rating:
                    diagnostics.error(
                        where,
                        f'"{name}" and "{other}" are rated {rating} here, and {first.rating} in {cell}.',
                    )
    return tuple(wish for wish, _ in found.values())

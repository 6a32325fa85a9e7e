"""Flows, distances and placement costs, from a matrix or a list of pairs. Everything is matched by label."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from qapcore.base import Array, key, listed
from qapcore.project import Matrix
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.files.grid import BLANK
from qapcore.reading.roles.pairs import could_be_distances
from qapcore.reading.roles.questions import ask_flows_or_distances
from qapcore.reading.shapes.log_rows import LogRows, station_numbers
from qapcore.reading.shapes.register import Register
from qapcore.reading.tables import (
    DISTANCES,
    FLOWS,
    HALF,
    Table,
    TableKind,
    is_total,
    plain_words,
    summing_rows,
)
from qapcore.reading.tables.values import DASHES, is_number, text_of

SOME_KNOWN = 0.2
MOST_MISSING_NAMED = 30
# Besides its own name, what stands where a station meets itself.
_CROSSES = ("x", "×", "n/a", "*", "\\", "/")


class Entries(NamedTuple):
    """A table's numbers by row and column name, with NaN for a blank."""

    rows: list[str]
    columns: list[str]
    values: Array
    where: Callable[[str, str], str]


def _labels(
    names: list[str], cells: list[str], register: Register, diagnostics: Diagnostics
) -> list[str]:
    seen: dict[str, str] = {}
    for name, where in zip(names, cells, strict=True):
        if not name:
            diagnostics.error(where, "the label is missing.")
        elif key(name) in seen:
            diagnostics.error(where, f'"{name}" is listed twice; the first is {seen[key(name)]}.')
        seen.setdefault(key(name), where)
    return [
        name and register.resolve(name, where) for name, where in zip(names, cells, strict=True)
    ]


def _matrix(
    table: Table, row_register: Register, column_register: Register, diagnostics: Diagnostics
) -> Entries:
    body, height = table.columns_with("to"), len(table.lines)
    down, across = (
        [table.where_role("from", at) for at in range(height)],
        [table.where(column) for column in body],
    )
    rows = _labels(table.names("from", diagnostics), down, row_register, diagnostics)
    columns = _labels([column.label for column in body], across, column_register, diagnostics)
    cells = [value for column in body for value in column.values]
    for at, value in enumerate(cells):
        if value.__class__ is str and value:
            name = rows[at % height]
            crossed = name == columns[at // height] and not is_number(value)
            is_mark = crossed and (value.lower() in _CROSSES or key(value) == key(name))
            cells[at] = BLANK if is_mark or value in DASHES else value
    numbers = table.figures(
        cells, lambda at: table.where(body[at // height], at % height), diagnostics
    )
    values = np.array(numbers, dtype=float).reshape(len(body), height).T
    spelt = np.array([key(text_of(label)) for label in table.column("from").values])[:, None]
    values[
        (np.array(rows)[:, None] == columns) & (spelt != [key(column.label) for column in body])
    ] = np.nan
    if not table.literal and plain_words(table.columns[0].label) == "to from":
        text = 'the corner says "To" first, but rows were read as From, and columns as To.'
        diagnostics.warn(table.where(table.columns[0]), text)

    def where(row: str, column: str) -> str:
        for start, end in ((row, column), (column, row)):
            if start in rows and end in columns:
                return table.where(body[columns.index(end)], rows.index(start))
        return table.source

    return Entries(rows, columns, values, where)


def _pairs(table: Table, role: str, register: Register, diagnostics: Diagnostics) -> Entries:
    """Repeated trips add up. A repeated distance must agree."""
    cells = list(zip(table.column("from").values, table.column("to").values, strict=True))
    called = [
        at
        for at, ends in enumerate(cells)
        if BLANK in ends and any(is_total(end, loosely=True) for end in ends)
    ]
    totals = called + ([len(cells) - 1] if cells[-1] == (BLANK, BLANK) else [])
    for at in summing_rows(table, table.columns_with(role)) if not totals else ():
        elsewhere = {end for other, ends in enumerate(cells) if other != at for end in ends}
        totals += [at] * (BLANK in cells[at] or not elsewhere & {*cells[at]})
    table.drop_totals(totals, diagnostics)
    index: dict[str, int] = {}
    resolved: dict[str, int] = {}
    found: dict[tuple[int, ...], float] = {}
    rows = zip(
        table.names("from", diagnostics),
        table.names("to", diagnostics),
        table.numbers(role, diagnostics),
        strict=True,
    )
    for at, (*ends, number) in enumerate(rows):
        for end, name in zip(("from", "to"), ends, strict=True):
            if not name and table.column(end).values[at] == BLANK:
                diagnostics.error(
                    table.where_role(end, at), f'the "{end}" {register.noun} is missing.'
                )
            elif name and name not in resolved:
                resolved[name] = index.setdefault(
                    register.resolve(name, table.where_role(end, at)), len(index)
                )
        if number is None and role == "trips":
            diagnostics.error(table.where_role(role, at), "the number of trips is missing.")
        merged = (
            all(ends) and resolved[ends[0]] == resolved[ends[1]] and key(ends[0]) != key(ends[1])
        )
        if number is not None and all(ends) and not merged:
            pair = (resolved[ends[0]], resolved[ends[1]])
            if role == "distance" and found.get(pair, number) != number and number == number:
                text = f'the distance from "{ends[0]}" to "{ends[1]}" was given above as {found[pair]:g}.'
                diagnostics.error(table.where_role(role, at), text)
            found[pair] = number + (found.get(pair, 0.0) if role == "trips" else 0.0)
    size = min(len(index), 2 * register.limit)
    values = np.full((size, size), np.nan)
    for cell, number in found.items() if size == len(index) else ():
        values[cell] = number
    return Entries(list(index)[:size], list(index)[:size], values, lambda row, column: table.source)


def _single_trips(table: Table, stations: Register, diagnostics: Diagnostics) -> Entries:
    """Each row is one trip."""
    rows, stops = LogRows(table, diagnostics), dict[str, int]()
    start, end = (
        station_numbers(rows, table.columns_with(role), stops, stations) for role in ("from", "to")
    )
    rows.skip((start < 0) | (end < 0), "no station")
    rows.skip(start == end, "the same station at both ends")
    rows.report()
    size = len(stops)
    trips = np.bincount((start * size + end)[rows.used], minlength=size * size).reshape(size, size)
    return Entries(list(stops), list(stops), trips.astype(float), lambda row, column: table.source)


def _placed(entries: Entries, rows: list[str], columns: list[str]) -> Array:
    """The entries in the given order. Names that were reported as unknown fall away."""
    row_of, column_of = ({name: at for at, name in enumerate(names)} for names in (rows, columns))
    values = np.full((len(rows) + 1, len(columns) + 1), np.nan)
    down, across = (
        [row_of.get(one, -1) for one in entries.rows],
        [column_of.get(one, -1) for one in entries.columns],
    )
    cells = np.ix_(down, across)
    values[cells] = entries.values
    if len({*entries.rows}) < len(entries.rows) or len({*entries.columns}) < len(entries.columns):
        # Two spellings of one station: their trips add up.
        values[cells] = 0
        np.add.at(values, cells, np.nan_to_num(entries.values))
    return values[:-1, :-1]


def read_flows(table: Table, stations: Register, diagnostics: Diagnostics) -> Entries:
    if table.kind == TableKind.FLOW_MATRIX:
        return _matrix(table, stations, stations, diagnostics)
    if table.columns_with("trips"):
        return _pairs(table, "trips", stations, diagnostics)
    return _single_trips(table, stations, diagnostics)


def summed(parts: list[Entries], rows: list[str], columns: list[str]) -> Matrix | None:
    total = sum(
        (np.nan_to_num(_placed(part, rows, columns)) for part in parts),
        np.zeros((len(rows), len(columns))),
    )
    return Matrix(tuple(rows), tuple(columns), total) if parts else None


def read_placement(
    tables: list[Table], stations: Register, locations: Register, diagnostics: Diagnostics
) -> list[Entries]:
    parts = []
    for table in (table for table in tables if table.kind == TableKind.PLACEMENT):
        across = [column.label for column in table.columns_with("to")]
        turned = sum(map(bool, map(stations.find, across))) > sum(
            map(bool, map(locations.find, across))
        )
        entries = _matrix(
            table, *((locations, stations) if turned else (stations, locations)), diagnostics
        )
        parts.append(
            Entries(entries.columns, entries.rows, entries.values.T, entries.where)
            if turned
            else entries
        )
    return parts


def read_distances(
    tables: list[Table], locations: Register, diagnostics: Diagnostics
) -> Entries | None:
    found = [table for table in tables if table.kind in DISTANCES and table.lines]
    for table in found[1:]:
        diagnostics.error(
            table.source,
            f"this is a second table of distances; the first is {found[0].source}. Keep one.",
        )
    if not found:
        return None
    if found[0].kind == TableKind.DISTANCE_MATRIX:
        return _matrix(found[0], locations, locations, diagnostics)
    return _pairs(found[0], "distance", locations, diagnostics)


def mirrored(
    entries: Entries, names: list[str], diagnostics: Diagnostics
) -> tuple[Matrix, list[str]]:
    """The full table of distances, and a message for each pair that is blank both ways."""
    values, source = _placed(entries, names, names), entries.where("", "")
    own = list(dict.fromkeys(name for name in entries.rows + entries.columns if name in names))
    if len(own) > 1:
        rank = np.array([own.index(name) if name in own else np.nan for name in names])
        halves = rank[:, None] < rank, rank[:, None] > rank
        for empty, full in (halves, halves[::-1]):
            zeros = (values[empty] == 0).any() and not np.nan_to_num(values[empty]).any()
            if zeros and np.nan_to_num(values[full]).any():
                diagnostics.warn(
                    source, "one triangle of the distances is all zeros, so the other was mirrored."
                )
                values[empty & ~np.isnan(values.T)] = np.nan
                values[empty & (values == 0)] = np.nan
                break
    values = np.where(np.isnan(values), values.T, values)
    np.fill_diagonal(values, np.nan_to_num(values.diagonal()))
    faults = []
    if absent := [name for name in names if name not in own]:
        faults.append(f"{source}: the distances leave out {listed(absent)}.")
    missing = [(names[a], names[b]) for a, b in np.argwhere(np.isnan(np.triu(values)))[:5000]]
    missing = [pair for pair in missing if not set(pair) & set(absent)]
    for a, b in missing[:MOST_MISSING_NAMED]:
        faults.append(
            f'{entries.where(a, b)}: the distance between "{a}" and "{b}" is blank both ways.'
        )
    if len(missing) > MOST_MISSING_NAMED:
        faults.append(f"{source}: more distances are missing besides these.")
    return Matrix(tuple(names), tuple(names), values), faults


def settle_matrices(
    tables: list[Table],
    stations: Register,
    locations: Register,
    has_programs: bool,
    diagnostics: Diagnostics,
) -> None:
    """Decide what each untitled matrix holds, from its labels, and from whether it is symmetric and full."""
    open_tables = sorted(
        (table for table in tables if table.kind == TableKind.MATRIX), key=could_be_distances
    )
    for table in open_tables:
        down = [text_of(label) for label in table.column("from").values if label != BLANK]
        across = [column.label for column in table.columns_with("to")]
        has_flows = has_programs or any(other.kind in FLOWS for other in tables)
        has_distances = any(other.kind in DISTANCES for other in tables)
        labels = down + across
        known = (sum(map(bool, map(one.find, labels))) for one in (stations, locations))
        of_stations, of_locations = (count / (len(labels) or 1) for count in known)
        unlike_flows = could_be_distances(table) or (stations.first_seen and of_stations < HALF)
        if not {*map(key, down)} & {*map(key, across)} and (
            has_flows or not table.columns[0].label
        ):
            table.kind = (
                TableKind.PLACEMENT if has_flows and of_stations > SOME_KNOWN else TableKind.UNUSED
            )
        elif of_locations > HALF > of_stations or (
            has_flows and not has_distances and unlike_flows
        ):
            table.kind = TableKind.DISTANCE_MATRIX
        elif has_flows:
            ask_flows_or_distances(table)
            continue
        else:
            table.kind = TableKind.FLOW_MATRIX
        # A lone from/to chart that is not symmetric can only be flows.
        if table.kind == TableKind.UNUSED:
            table.roles = {}
        elif (
            table.kind != TableKind.FLOW_MATRIX or len(open_tables) > 1 or could_be_distances(table)
        ):
            read_as = table.kind.partition(",")[0]
            diagnostics.warn(
                table.source, f"nothing says what this matrix holds; it was read as {read_as}."
            )

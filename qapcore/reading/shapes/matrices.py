"""Reading flows, distances and placement costs from a matrix or from a list of pairs.

Rows and columns are always matched by their labels, and never by their order.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from qapcore.base import Array, key, listed
from qapcore.notices import Notice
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

# A matrix with different names on its axes holds placement costs only if more than this share of
# its labels are stations.
_MIN_STATION_SHARE_OF_PLACEMENT = 0.2
_MAX_MISSING_PAIRS_CHECKED = 5000
_MAX_MISSING_PAIRS_NAMED = 30
# What may stand where a station meets itself, besides the station's name.
_DIAGONAL_MARKS = ("x", "×", "n/a", "*", "\\", "/")


class LabelledFigures(NamedTuple):
    """The numbers of one table, by the names of their rows and columns.

    `rows` and `columns` are the resolved names. Two merged spellings give one name twice.
    `values` has a row and a column for each of those, with NaN for a blank.
    `where` returns the address of the cell for two names, or else that of the whole table.
    """

    rows: list[str]
    columns: list[str]
    values: Array
    where: Callable[[str, str], str]


# Reading one table.


def _read_matrix(
    table: Table, row_register: Register, column_register: Register, diagnostics: Diagnostics
) -> LabelledFigures:
    """Return a matrix's numbers, with the labels of each axis resolved in that axis's register."""
    body = table.columns_with("to")
    height = len(table.lines)
    row_cells = [table.where_role("from", position) for position in range(height)]
    rows = _resolve_labels(table.names("from", diagnostics), row_cells, row_register, diagnostics)
    column_labels = [column.label for column in body]
    column_cells = [table.where(column) for column in body]
    columns = _resolve_labels(column_labels, column_cells, column_register, diagnostics)

    # The cells are read as one long list, column after column.
    cells = [value for column in body for value in column.values]
    for index, value in enumerate(cells):
        if type(value) is str and value:
            name = rows[index % height]
            is_on_diagonal = name == columns[index // height]
            if value in DASHES or (is_on_diagonal and _is_diagonal_mark(value, name)):
                cells[index] = BLANK
    numbers = table.figures(
        cells, lambda index: table.where(body[index // height], index % height), diagnostics
    )
    values = np.array(numbers, dtype=float).reshape(len(body), height).T

    # A figure between two spellings of one name is left out.
    row_keys = np.array([key(text_of(label)) for label in table.column("from").values])
    is_same_name = np.array(rows)[:, None] == columns
    is_spelt_differently = row_keys[:, None] != [key(label) for label in column_labels]
    values[is_same_name & is_spelt_differently] = np.nan

    if not table.literal and plain_words(table.columns[0].label) == "to from":
        diagnostics.warn(
            table.where(table.columns[0]),
            'the corner says "To" first, but rows were read as From, and columns as To.',
        )

    def where(row: str, column: str) -> str:
        for start, end in ((row, column), (column, row)):
            if start in rows and end in columns:
                return table.where(body[columns.index(end)], rows.index(start))
        return table.source

    return LabelledFigures(rows, columns, values, where)


def _resolve_labels(
    labels: list[str], cells: list[str], register: Register, diagnostics: Diagnostics
) -> list[str]:
    """Return the registered spelling of each label on one axis, given the addresses of their cells.

    A repeated label adds an error. So does a missing one, which stays "".
    """
    first_cells: dict[str, str] = {}
    for label, where in zip(labels, cells, strict=True):
        if not label:
            diagnostics.error(where, "the label is missing.")
        elif key(label) in first_cells:
            first = first_cells[key(label)]
            diagnostics.error(where, f'"{label}" is listed twice; the first is {first}.')
        first_cells.setdefault(key(label), where)
    return [
        register.resolve(label, where) if label else ""
        for label, where in zip(labels, cells, strict=True)
    ]


def _is_diagonal_mark(text: str, name: str) -> bool:
    """Say whether a text only marks where `name` meets itself, by a cross or by that name."""
    if is_number(text):
        return False
    return text.lower() in _DIAGONAL_MARKS or key(text) == key(name)


def _read_pair_list(
    table: Table, role: str, register: Register, diagnostics: Diagnostics
) -> LabelledFigures:
    """Return the numbers of a list with From and To, whose figures have the `role`.

    The role is "trips" or "distance". The trips of a repeated pair add up, and a repeated distance
    must agree. A row between two spellings of one name is left out.
    """
    table.drop_totals(_total_rows_of_pairs(table, role), diagnostics)
    index_by_name: dict[str, int] = {}
    index_by_spelling: dict[str, int] = {}
    figure_by_pair: dict[tuple[int, int], float] = {}

    def enter_end(end_role: str, spelling: str, position: int) -> None:
        if not spelling and table.column(end_role).values[position] == BLANK:
            diagnostics.error(
                table.where_role(end_role, position),
                f'the "{end_role}" {register.noun} is missing.',
            )
        elif spelling and spelling not in index_by_spelling:
            name = register.resolve(spelling, table.where_role(end_role, position))
            index_by_spelling[spelling] = index_by_name.setdefault(name, len(index_by_name))

    rows = zip(
        table.names("from", diagnostics),
        table.names("to", diagnostics),
        table.numbers(role, diagnostics),
        strict=True,
    )
    for position, (start, end, number) in enumerate(rows):
        enter_end("from", start, position)
        enter_end("to", end, position)
        if number is None and role == "trips":
            diagnostics.error(table.where_role(role, position), "the number of trips is missing.")
        if number is None or not start or not end:
            continue
        pair = (index_by_spelling[start], index_by_spelling[end])
        if pair[0] == pair[1] and key(start) != key(end):
            continue
        if role == "trips":
            figure_by_pair[pair] = number + figure_by_pair.get(pair, 0.0)
            continue
        earlier = figure_by_pair.get(pair, number)
        if earlier != number and not math.isnan(number):
            diagnostics.error(
                table.where_role(role, position),
                f'the distance from "{start}" to "{end}" was given above as {earlier:g}.',
            )
        figure_by_pair[pair] = number + 0.0  # Adding zero turns -0.0 into 0.0.
    return _square_figures(list(index_by_name), figure_by_pair, 2 * register.limit, table)


def _square_figures(
    names: list[str], figure_by_pair: dict[tuple[int, int], float], max_names: int, table: Table
) -> LabelledFigures:
    """Lay out figures that are keyed by two indexes into `names` as a square, with NaN elsewhere.

    Beyond `max_names` the names are cut off and all figures are NaN. So many names can only be
    unknown ones, which have been reported.
    """
    size = min(len(names), max_names)
    values = np.full((size, size), np.nan)
    if len(names) <= max_names:
        for pair, figure in figure_by_pair.items():
            values[pair] = figure
    return LabelledFigures(names[:size], names[:size], values, lambda row, column: table.source)


def _total_rows_of_pairs(table: Table, role: str) -> list[int]:
    """Return the positions of the total rows in a list of pairs whose figures have the `role`.

    A total has a blank end and is called a total, or is a last row with two blank ends. Failing
    that, it sums the other rows, and has a blank end or only names that occur nowhere else.
    """
    pairs = list(zip(table.column("from").values, table.column("to").values, strict=True))
    totals = [
        position
        for position, pair in enumerate(pairs)
        if BLANK in pair and any(is_total(end, loosely=True) for end in pair)
    ]
    if pairs[-1] == (BLANK, BLANK):
        totals.append(len(pairs) - 1)
    if totals:
        return totals
    for position in summing_rows(table, table.columns_with(role)):
        other_pairs = pairs[:position] + pairs[position + 1 :]
        names_elsewhere: set[Any] = {end for pair in other_pairs for end in pair}
        if BLANK in pairs[position] or names_elsewhere.isdisjoint(pairs[position]):
            totals.append(position)
    return totals


def _count_trips(table: Table, stations: Register, diagnostics: Diagnostics) -> LabelledFigures:
    """Return the trips between stations, from a list with From and To in which a row is a trip."""
    rows = LogRows(table, diagnostics)
    number_by_station: dict[str, int] = {}
    start = station_numbers(rows, table.columns_with("from"), number_by_station, stations)
    end = station_numbers(rows, table.columns_with("to"), number_by_station, stations)
    rows.skip((start < 0) | (end < 0), "no station")
    rows.skip(start == end, "the same station at both ends")
    rows.report()
    size = len(number_by_station)
    trips = np.bincount((start * size + end)[rows.used], minlength=size * size).reshape(size, size)
    names = list(number_by_station)
    return LabelledFigures(names, names, trips.astype(float), lambda row, column: table.source)


def read_flows(table: Table, stations: Register, diagnostics: Diagnostics) -> LabelledFigures:
    """Return the trips between stations in a matrix, a list of pairs, or a list of single trips."""
    if table.kind == TableKind.FLOW_MATRIX:
        return _read_matrix(table, stations, stations, diagnostics)
    if table.columns_with("trips"):
        return _read_pair_list(table, "trips", stations, diagnostics)
    return _count_trips(table, stations, diagnostics)


def read_placement(
    tables: list[Table], stations: Register, locations: Register, diagnostics: Diagnostics
) -> list[LabelledFigures]:
    """Return the costs in each table of placement costs, with a row for each station.

    A table whose column labels name more stations than locations is transposed.
    """
    costs = []
    for table in tables:
        if table.kind != TableKind.PLACEMENT:
            continue
        column_labels = [column.label for column in table.columns_with("to")]
        if _count_known(column_labels, stations) > _count_known(column_labels, locations):
            rows, columns, values, where = _read_matrix(table, locations, stations, diagnostics)
            costs.append(LabelledFigures(columns, rows, values.T, where))
        else:
            costs.append(_read_matrix(table, stations, locations, diagnostics))
    return costs


def _count_known(labels: list[str], register: Register) -> int:
    """Count the labels that the register knows."""
    return sum(1 for label in labels if register.find(label))


def read_distances(
    tables: list[Table], locations: Register, diagnostics: Diagnostics
) -> LabelledFigures | None:
    """Return the distances between locations, or None if no table has any.

    A second table of distances adds an error.
    """
    distance_tables = [table for table in tables if table.kind in DISTANCES and table.lines]
    if not distance_tables:
        return None
    first = distance_tables[0]
    for table in distance_tables[1:]:
        diagnostics.error(
            table.source,
            f"this is a second table of distances; the first is {first.source}. Keep one.",
        )
    if first.kind == TableKind.DISTANCE_MATRIX:
        return _read_matrix(first, locations, locations, diagnostics)
    return _read_pair_list(first, "distance", locations, diagnostics)


# Putting the figures in the project's order.


def _rearranged(figures: LabelledFigures, rows: list[str], columns: list[str]) -> Array:
    """Return the figures with these rows and columns, and NaN where the table gives none.

    Other names, which were reported as unknown, fall away. The figures of a name that occurs
    twice, as two merged spellings do, add up.
    """
    row_indexes = {name: index for index, name in enumerate(rows)}
    column_indexes = {name: index for index, name in enumerate(columns)}
    # Unknown names go to an extra last row and column, which are cut off.
    values = np.full((len(rows) + 1, len(columns) + 1), np.nan)
    cells = np.ix_(
        [row_indexes.get(name, -1) for name in figures.rows],
        [column_indexes.get(name, -1) for name in figures.columns],
    )
    if any(len(set(names)) < len(names) for names in (figures.rows, figures.columns)):
        values[cells] = 0
        np.add.at(values, cells, np.nan_to_num(figures.values))
    else:
        values[cells] = figures.values
    return values[:-1, :-1]


def sum_figures(parts: list[LabelledFigures], rows: list[str], columns: list[str]) -> Matrix | None:
    """Add up the figures of several tables in a matrix with these rows and columns.

    A blank counts as 0. The result is None if there is no table.
    """
    if not parts:
        return None
    total = np.zeros((len(rows), len(columns)))
    for part in parts:
        total += np.nan_to_num(_rearranged(part, rows, columns))
    return Matrix(tuple(rows), tuple(columns), total)


def complete_distances(
    distances: LabelledFigures, names: list[str], diagnostics: Diagnostics
) -> tuple[Matrix, list[str]]:
    """Return the full matrix of distances between `names`, and messages on what is missing.

    A blank takes the distance of the opposite direction, and on the diagonal it is 0. A pair that
    is blank both ways stays NaN.
    """
    values = _rearranged(distances, names, names)
    source = distances.where("", "")
    labels = dict.fromkeys(distances.rows + distances.columns)
    names_in_table = [name for name in labels if name in names]
    if len(names_in_table) > 1 and _clear_zero_triangle(values, names, names_in_table):
        diagnostics.warn(
            source, "one triangle of the distances is all zeros, so the other was mirrored."
        )
    values = np.where(np.isnan(values), values.T, values)
    np.fill_diagonal(values, np.nan_to_num(values.diagonal()))

    faults: list[str] = []
    absent = [name for name in names if name not in names_in_table]
    if absent:
        faults.append(Notice(f"the distances leave out {listed(absent)}.", where=source))
    absent_names = set(absent)
    blank_cells = np.argwhere(np.isnan(np.triu(values)))[:_MAX_MISSING_PAIRS_CHECKED]
    blank_pairs = [(names[row], names[column]) for row, column in blank_cells]
    blank_pairs = [pair for pair in blank_pairs if absent_names.isdisjoint(pair)]
    for start, end in blank_pairs[:_MAX_MISSING_PAIRS_NAMED]:
        faults.append(
            Notice(
                f'the distance between "{start}" and "{end}" is blank both ways.',
                where=distances.where(start, end),
            )
        )
    if len(blank_pairs) > _MAX_MISSING_PAIRS_NAMED:
        faults.append(Notice("more distances are missing besides these.", where=source))
    return Matrix(tuple(names), tuple(names), values), faults


def _clear_zero_triangle(values: Array, names: list[str], names_in_table: list[str]) -> bool:
    """Set a triangle of `values` to NaN if zeros only pad it, and say whether there was one.

    `values` is in the order of `names`. The triangles are those of the table as it was written,
    in the order of `names_in_table`.
    """
    rank = np.array(
        [names_in_table.index(name) if name in names_in_table else np.nan for name in names]
    )
    upper = rank[:, None] < rank
    lower = rank[:, None] > rank
    for triangle, opposite in ((upper, lower), (lower, upper)):
        has_only_zeros = (values[triangle] == 0).any() and not np.nan_to_num(values[triangle]).any()
        if has_only_zeros and np.nan_to_num(values[opposite]).any():
            values[triangle] = np.nan
            return True
    return False


# Matrices whose content nothing states.


def settle_matrices(
    tables: list[Table],
    stations: Register,
    locations: Register,
    has_programs: bool,
    diagnostics: Diagnostics,
) -> None:
    """Set the kind of each untitled matrix to flows, distances, placement costs or unused.

    The evidence is its labels, whether it is symmetric and full, and what the other tables hold.
    `has_programs` says that there are trips from elsewhere. A guess adds a warning, and a matrix
    that could be either flows or distances gets a question.
    """
    untitled = [table for table in tables if table.kind == TableKind.MATRIX]
    # Those that can only be flows come first, since they help to decide the others.
    untitled.sort(key=could_be_distances)
    for table in untitled:
        has_flows = has_programs or any(other.kind in FLOWS for other in tables)
        has_distances = any(other.kind in DISTANCES for other in tables)
        kind = _likely_kind(table, stations, locations, has_flows, has_distances)
        if kind is None:
            ask_flows_or_distances(table)
            continue
        table.kind = kind
        if kind == TableKind.UNUSED:
            table.roles = {}
            continue
        # A lone from/to chart that is not symmetric can only be flows.
        is_certain = (
            kind == TableKind.FLOW_MATRIX and len(untitled) == 1 and not could_be_distances(table)
        )
        if not is_certain:
            read_as = kind.partition(",")[0]
            diagnostics.warn(
                table.source, f"nothing says what this matrix holds; it was read as {read_as}."
            )


def _likely_kind(
    table: Table, stations: Register, locations: Register, has_flows: bool, has_distances: bool
) -> TableKind | None:
    """Return what an untitled matrix most likely holds, or None if the user must be asked.

    `has_flows` and `has_distances` say whether other tables give those already.
    """
    row_labels = [text_of(label) for label in table.column("from").values if label != BLANK]
    column_labels = [column.label for column in table.columns_with("to")]
    labels = row_labels + column_labels
    station_share = _count_known(labels, stations) / max(1, len(labels))
    location_share = _count_known(labels, locations) / max(1, len(labels))

    axes_differ = set(map(key, row_labels)).isdisjoint(map(key, column_labels))
    if axes_differ and (has_flows or not table.columns[0].label):
        if has_flows and station_share > _MIN_STATION_SHARE_OF_PLACEMENT:
            return TableKind.PLACEMENT
        return TableKind.UNUSED
    if location_share > HALF and station_share < HALF:
        return TableKind.DISTANCE_MATRIX
    if not has_flows:
        return TableKind.FLOW_MATRIX
    names_few_stations = bool(stations.first_seen) and station_share < HALF
    if not has_distances and (could_be_distances(table) or names_few_stations):
        return TableKind.DISTANCE_MATRIX
    return None

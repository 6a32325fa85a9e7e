"""Reading closeness wishes from a chart of letters, or from a list of pairs."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from qapcore.base import key, listed
from qapcore.project import Rating, Wish
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.files.grid import BLANK
from qapcore.reading.roles.closeness import is_reason, rating_of
from qapcore.reading.shapes.register import Register
from qapcore.reading.tables import DASHES, Table, TableKind, fault_of, text_of


class _RatingCell(NamedTuple):
    """A cell that should rate how close two stations are to be.

    `station` and `other` are the two names. A name that is missing is "".
    `value` is what the cell holds, not yet checked.
    `where` is the cell's address, for messages.
    """

    station: str
    other: str
    value: Any
    where: str


def read_wishes(
    tables: list[Table], stations: Register, diagnostics: Diagnostics
) -> tuple[Wish, ...]:
    """Return one wish for each pair of stations that the charts and lists of pairs rate.

    A pair may be rated twice, as in both halves of a chart. Ratings that disagree add an error,
    and so does a cell that holds no rating.
    """
    wish_and_cell_by_pair: dict[frozenset[str], tuple[Wish, str]] = {}
    for table in tables:
        cells: Iterable[_RatingCell]
        if table.kind == TableKind.CLOSENESS_CHART:
            cells = _chart_cells(table, stations, diagnostics)
        else:
            cells = _pair_list_cells(table, stations, diagnostics)
        for station, other, value, where in cells:
            rating = rating_of(value)
            if rating is None:
                diagnostics.error(where, _rating_fault(value))
            elif station and other and station != other:
                first_wish, first_cell = wish_and_cell_by_pair.setdefault(
                    frozenset((station, other)), (Wish(station, other, rating), where)
                )
                if first_wish.rating != rating:
                    diagnostics.error(
                        where,
                        f'"{station}" and "{other}" are rated {rating} here, '
                        f"and {first_wish.rating} in {first_cell}.",
                    )
    return tuple(wish for wish, _ in wish_and_cell_by_pair.values())


def _rating_fault(value: Any) -> str:
    """Return the error message for a cell that holds no rating."""
    fault = "the rating is missing" if value == BLANK else f'"{text_of(value)}" is no rating'
    return fault_of(value) or f"{fault}. They are {listed(Rating, quote='')}."


def _resolve_station(name: str, where: str, stations: Register, diagnostics: Diagnostics) -> str:
    """Return the known spelling of a station's name. A missing name adds an error, and stays ""."""
    if not name:
        diagnostics.error(where, "the station's name is missing.")
        return ""
    return stations.resolve(name, where)


def _chart_cells(table: Table, stations: Register, diagnostics: Diagnostics) -> list[_RatingCell]:
    """Return the cells of a closeness chart that should hold a rating.

    Blanks, dashes and the diagonal are left out, and so are the numbers of reasons that stand
    across the diagonal from a letter. A chart with only the letter X adds an error.
    """
    row_names = [
        _resolve_station(name, table.where_role("from", position), stations, diagnostics)
        for position, name in enumerate(table.names("from", diagnostics))
    ]
    if not stations.listed_in:
        _warn_of_unmatched_labels(table, row_names, diagnostics)

    cells = []
    for column in table.columns_with("to"):
        other = _resolve_station(column.label, table.where(column), stations, diagnostics)
        for position, (station, value) in enumerate(zip(row_names, column.values, strict=True)):
            if value != BLANK and value not in DASHES and key(station) != key(other):
                cells.append(_RatingCell(station, other, value, table.where(column, position)))

    rating_by_pair = {}
    for cell in cells:
        rating = rating_of(cell.value)
        if rating:
            rating_by_pair[cell.station, cell.other] = rating
    if set(rating_by_pair.values()) == {Rating.X}:
        diagnostics.error(
            table.source,
            "this chart has only crosses, which could mean near or apart. "
            "Write A for two that should be near. "
            "To keep two apart, list them under From, To and Rating.",
        )
    return [
        cell
        for cell in cells
        if not (is_reason(cell.value) and (cell.other, cell.station) in rating_by_pair)
    ]


def _warn_of_unmatched_labels(table: Table, row_names: list[str], diagnostics: Diagnostics) -> None:
    """Warn of a likely misspelling if one name heads only a row, and another only a column.

    A triangular chart may leave the first name out of one edge, and the last out of the other.
    """
    column_names = [column.label for column in table.columns_with("to")]
    row_keys = [key(name) for name in row_names]
    column_keys = [key(name) for name in column_names]
    is_triangle = row_keys[1:] == column_keys[:-1] or row_keys[:-1] == column_keys[1:]
    if is_triangle:
        return
    only_in_rows = [name for name in row_names if name and key(name) not in column_keys]
    only_in_columns = [name for name in column_names if key(name) not in row_keys]
    if only_in_rows and only_in_columns:
        diagnostics.warn(
            table.source,
            f"only a row is headed {listed(only_in_rows)}, "
            f"and only a column {listed(only_in_columns)}. If they are one, correct the spelling.",
        )


def _pair_list_cells(
    table: Table, stations: Register, diagnostics: Diagnostics
) -> Iterator[_RatingCell]:
    """Yield the rating's cell of each row in a list of pairs.

    In a list of flows the rating is optional, so rows without one are left out. A row that names
    one station twice adds an error.
    """
    rows = zip(table.names("from", diagnostics), table.names("to", diagnostics), strict=True)
    values = table.column("rating").values
    for position, (from_name, to_name) in enumerate(rows):
        from_cell = table.where_role("from", position)
        to_cell = table.where_role("to", position)
        station = _resolve_station(from_name, from_cell, stations, diagnostics)
        other = _resolve_station(to_name, to_cell, stations, diagnostics)
        if table.kind == TableKind.FLOW_LIST and values[position] in (BLANK, *DASHES):
            continue
        if station and station == other:
            diagnostics.error(to_cell, f'a wish needs two stations, and both are "{station}".')
        yield _RatingCell(station, other, values[position], table.where_role("rating", position))

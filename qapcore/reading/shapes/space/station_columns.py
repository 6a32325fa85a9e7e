"""Reading the stations' shapes and positions. This is done in any space, so that none is lost."""

import math
from dataclasses import replace
from typing import NamedTuple

from qapcore.base import counted
from qapcore.reading.diagnostics import Diagnostics
from qapcore.reading.shapes.sequences import split_listed
from qapcore.reading.shapes.space.sizes import Sizes
from qapcore.reading.tables import Table
from qapcore.saving.format import SHAPE_COLUMNS


class ShapeCells(NamedTuple):
    """The fields of a station that give its corner and limit its shape. None is a blank cell."""

    x: float | None
    y: float | None
    max_aspect: float | None
    min_side: float | None


def has_saved_shapes(table: Table) -> bool:
    """Say whether this is a saved project's list of stations, with all the columns of shapes."""
    return table.literal and all(title in table.labels for title in SHAPE_COLUMNS)


def read_shapes(
    table: Table, sizes: Sizes, diagnostics: Diagnostics, has_corners: bool
) -> list[ShapeCells]:
    """Return each station's corner and the limits of its shape.

    X and Y are read only if `has_corners` says that they are the stations' corners.
    """
    aspects = table.numbers("max aspect", diagnostics)
    min_sides = sizes.lengths(table, "min side", diagnostics)
    xs: list[float | None] = [None] * len(min_sides)
    ys = xs
    if has_corners:
        xs, ys = sizes.coordinates(table, diagnostics)
    names = table.names("station", Diagnostics())
    shapes = []
    for position, (name, x, y, aspect) in enumerate(zip(names, xs, ys, aspects, strict=True)):
        check_both_coordinates(table, position, name, (x, y), diagnostics)
        if aspect is not None and aspect < 1:
            diagnostics.error(
                table.where_role("max aspect", position),
                "this is the long side over the short one, so it is 1 or more.",
            )
        shapes.append(ShapeCells(x, y, aspect, min_sides[position] or None))
    return shapes


def check_both_coordinates(
    table: Table,
    position: int,
    name: str,
    point: tuple[float | None, float | None],
    diagnostics: Diagnostics,
) -> None:
    """Add an error at the blank cell if the row at `position` has only one of X and Y."""
    x, y = point
    if (x is None) != (y is None):
        where = table.where_role("x" if x is None else "y", position)
        diagnostics.error(where, f'"{name}" has only one of X and Y.')


def read_positions(table: Table, sizes: Sizes, diagnostics: Diagnostics) -> list[tuple[float, ...]]:
    """Return the lengths in each station's cell Position, one for each of its first copies.

    A position is measured along a row. Blanks and reported faults are left out.
    """
    column = table.column("position")
    cells = [
        split_listed(cell, lambda _: None) if _is_list(cell) else [cell] for cell in column.values
    ]
    # The parts of all cells are read as one long column, in which each keeps its cell's line.
    lines = [line for line, parts in zip(table.lines, cells, strict=True) for _ in parts]
    long_column = replace(column, values=[part for parts in cells for part in parts])
    long_table = replace(table, lines=lines, roles={"position": [long_column]})
    figures = iter(sizes.lengths(long_table, "position", diagnostics))
    positions = []
    for parts in cells:
        lengths = [next(figures) for _ in parts]
        valid = [length for length in lengths if length is not None and not math.isnan(length)]
        positions.append(tuple(valid))
    return positions


def _is_list(cell: object) -> bool:
    """Say whether a cell lists several positions."""
    return isinstance(cell, str) and any(mark in cell for mark in "→>;")


def position_fault(name: str, current: tuple[str, ...], positions: tuple[float, ...]) -> str | None:
    """Return the error for a station with more positions than current locations, or None."""
    if len(positions) <= len(current):
        return None
    if not current:
        return f'"{name}" has a Position, but no row as its Current location.'
    return f'"{name}" has {counted(len(positions), "position")}, but a Count of {len(current)}.'

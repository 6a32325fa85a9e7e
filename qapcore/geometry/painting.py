"""Making a new drawn floor, and painting cells of one."""

from dataclasses import replace

import numpy as np

from qapcore.base import column_letters, key, tidy
from qapcore.errors import InputError
from qapcore.geometry.drawn import AISLE, WALL, Floor, check_size


def aisle_floor(
    name: str, rows: int, columns: int, size: int, aisle: int, prefix: str = ""
) -> Floor:
    """Return a walled floor with a grid of square locations, and aisles all round each of them.

    `rows` and `columns` count locations. `size` is a location's side and `aisle` an aisle's width,
    both in cells. The locations are named A1, A2, B1 and so on, after `prefix`.
    """
    pitch = size + aisle
    inner_rows = rows * pitch + aisle
    inner_columns = columns * pitch + aisle
    check_size(name, (inner_rows + 2) * (inner_columns + 2), rows * columns)
    cells = np.pad(np.zeros((inner_rows, inner_columns), dtype=np.int16), 1, constant_values=WALL)
    marks = []
    for row, column in np.ndindex(rows, columns):
        top = 1 + aisle + row * pitch
        left = 1 + aisle + column * pitch
        marks.append(f"{prefix}{column_letters(row)}{column + 1}")
        cells[top : top + size, left : left + size] = len(marks)
    return Floor(name, cells, tuple(marks))


def painted(
    floor: Floor, where: tuple[slice, slice], paint: int | str, link: bool = False
) -> Floor:
    """Return a copy of the floor in which a rectangle of cells is painted over.

    `where` gives the rows and the columns. `paint` is WALL, AISLE, or the name of a location; with
    `link`, the name is that of stairs or a lift. A name that is on the floor already moves to the
    rectangle. Marks that lose all their cells are dropped.
    """
    cells = floor.cells.copy()
    marks = list(floor.marks)
    links = set(floor.links)
    if isinstance(paint, str):
        name = _mark_name(paint, marks)
        if name not in marks:
            marks.append(name)
        if link:
            links.add(name)
        else:
            links.discard(name)
        value = marks.index(name) + 1
        cells[cells == value] = AISLE
    else:
        value = paint

    survey = floor.survey
    changes_walls = value == WALL or (cells[where] == WALL).any()
    if survey and cells[where].size and changes_walls:
        survey = survey.redrawn(where, cells.shape, is_wall=value == WALL)
    cells[where] = value

    is_marked = cells > 0
    kept_numbers = np.unique(cells[is_marked])
    cells[is_marked] = np.searchsorted(kept_numbers, cells[is_marked]) + 1
    kept_marks = tuple(marks[number - 1] for number in kept_numbers)
    kept_links = frozenset(links & set(kept_marks))
    return replace(floor, cells=cells, marks=kept_marks, links=kept_links, survey=survey)


def _mark_name(typed: str, marks: list[str]) -> str:
    """Return the existing mark that a typed name means, or else the typed name, tidied.

    Raises InputError for a name that is empty, or has nothing but # and full stops.
    """
    name = next((mark for mark in marks if key(mark) == key(typed)), tidy(typed))
    if name.strip("#.") == "":
        raise InputError("Give the location a name other than # or a full stop.")
    return name

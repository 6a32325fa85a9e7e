"""The faults that keep drawn floors from giving distances, each with its cell."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from qapcore.base import Array, cell_name
from qapcore.geometry.drawn import Floor, cell_mask, cells_by_mark, link_length
from qapcore.geometry.measures import Measures
from qapcore.geometry.walking import walks
from qapcore.notices import Notice

# The cell that is named for a fault which has no place.
_FIRST_CELL = (0, 0)


class FloorFault(NamedTuple):
    """A fault at a cell of a drawn floor.

    `message` begins with the cell's address.
    `floor` is the index of the floor, and `cell` is a row and a column on it.
    """

    message: str
    floor: int
    cell: tuple[int, int]


def cell_address(floor: Floor, cell: Iterable[int]) -> str:
    """Return the address of a (row, column) as text: its sheet and cell, or drawing and X and Y."""
    row, column = map(int, cell)
    survey = floor.survey
    if survey:
        x, y = survey.corner + survey.cell * np.array([column + 0.5, len(floor.cells) - row - 0.5])
        place = f"at X {x:.1f} m, Y {y:.1f} m"
    else:
        place = cell_name(row + floor.origin[0], column + floor.origin[1])
    return f"{floor.source or floor.name}, {place}"


def fault_at(
    floors: tuple[Floor, ...], index: int, cell: Iterable[int], message: str
) -> FloorFault:
    """Return a fault at a (row, column) of `floors[index]`, with the address before the message."""
    row, column = map(int, cell)
    address = cell_address(floors[index], (row, column))
    return FloorFault(Notice(message, where=address), index, (row, column))


def floor_faults(
    floors: tuple[Floor, ...], measures: Measures, names: Sequence[str]
) -> list[FloorFault]:
    """List what keeps the floors from giving distances between the locations called `names`.

    Whether people can walk between the locations is checked only once nothing else is wrong.
    """
    faults = list(_drawing_faults(floors, measures, names))
    if faults or not names:
        return faults
    return list(_unreachable_locations(floors, measures, names))


def _drawing_faults(
    floors: tuple[Floor, ...], measures: Measures, names: Sequence[str]
) -> Iterator[FloorFault]:
    """Yield the faults that need no walk: missing settings, and names drawn twice or not at all."""
    if measures.cell_size is None:
        message = "a floor is drawn, so the Settings sheet needs a Cell size."
        yield fault_at(floors, 0, _FIRST_CELL, message)

    first_address: dict[str, str] = {}
    for index, floor in enumerate(floors):
        for mark, cells in cells_by_mark(floor).items():
            address = cell_address(floor, cells[0])
            detached_cell = _detached_cell(cells)
            is_repeat = mark in first_address
            if detached_cell is not None:
                message = f'"{mark}" is drawn in two places; the other is {address}.'
                yield fault_at(floors, index, detached_cell, message)
            elif is_repeat and mark not in floor.links:
                message = f'"{mark}" is drawn in two places; the other is {first_address[mark]}.'
                yield fault_at(floors, index, cells[0], message)
            elif is_repeat and measures.floor_height is None and link_length(mark) is None:
                message = f'"{mark}" joins two floors, so the Settings sheet needs a Floor height.'
                yield fault_at(floors, index, cells[0], message)
            first_address.setdefault(mark, address)

    for name in names:
        if name not in first_address:
            message = f'the location "{name}" is not drawn on any floor.'
            yield fault_at(floors, 0, _FIRST_CELL, message)


def _detached_cell(cells: Array) -> Array | None:
    """Return a (row, column) that is not connected to the first of the cells; None if all are.

    `cells` are (row, column) pairs. They connect across sides, and not across corners.
    """
    from scipy import ndimage

    pieces, piece_count = ndimage.label(cell_mask(cells))
    if piece_count <= 1:
        return None
    return np.asarray(np.argwhere(pieces > 1)[0] + cells.min(axis=0))


def _unreachable_locations(
    floors: tuple[Floor, ...], measures: Measures, names: Sequence[str]
) -> Iterator[FloorFault]:
    """Yield a fault for each location that is cut off, until the rest can all reach each other.

    The location that is cut off from the most others comes first.
    """
    floor_of = {}
    first_cell_of = {}
    for index, floor in enumerate(floors):
        for mark, cells in cells_by_mark(floor).items():
            floor_of[mark] = index
            first_cell_of[mark] = cells[0]

    is_cut_off = ~np.isfinite(walks(floors, measures).between(names))
    while is_cut_off.any():
        worst = int(is_cut_off.sum(axis=1).argmax())
        name = names[worst]
        other = names[int(is_cut_off[worst].argmax())]
        is_same_floor = floor_of[other] == floor_of[name]
        remedy = "a way" if is_same_floor else "stairs or a lift of the same name on both floors"
        message = (
            f'nobody can reach "{name}" from "{other}". '
            f"Draw {remedy} that passes no wall or other location."
        )
        yield fault_at(floors, floor_of[name], first_cell_of[name], message)
        is_cut_off[worst] = False
        is_cut_off[:, worst] = False

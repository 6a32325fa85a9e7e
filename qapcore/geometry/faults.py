"""What keeps drawn floors from giving distances, each fault with its cell."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from qapcore.base import cell_name
from qapcore.geometry.drawn import Floor, cells_by_mark, link_length
from qapcore.geometry.measures import Measures
from qapcore.geometry.walking import walks


class FloorFault(NamedTuple):
    """`cell` is (row, column) on the floor with index `floor`."""

    message: str
    floor: int
    cell: tuple[int, int]


def fault_at(
    floors: tuple[Floor, ...], index: int, cell: Iterable[int], message: str
) -> FloorFault:
    floor, (row, column) = floors[index], map(int, cell)
    address = cell_name(row + floor.origin[0], column + floor.origin[1])
    if survey := floor.survey:
        x, y = survey.corner + survey.cell * np.array([column + 0.5, len(floor.cells) - row - 0.5])
        address = f"at X {x:.1f} m, Y {y:.1f} m"
    return FloorFault(f"{floor.source or floor.name}, {address}: {message}", index, (row, column))


def _drawing_faults(
    floors: tuple[Floor, ...], measures: Measures, names: Sequence[str]
) -> list[FloorFault]:
    """What is wrong before anyone walks: missing measures, and names drawn twice or not at all."""
    from scipy import ndimage

    faults = []
    if measures.cell_size is None:
        faults.append(
            fault_at(
                floors, 0, (0, 0), "a floor is drawn, so the Settings sheet needs a Cell size."
            )
        )
    first_seen: dict[str, str] = {}
    for index, floor in enumerate(floors):
        for mark, cells in cells_by_mark(floor).items():
            corner = cells.min(axis=0)
            box = np.zeros(cells.max(axis=0) - corner + 1, dtype=bool)
            box[tuple((cells - corner).T)] = True
            blocks, count = ndimage.label(box)
            here = fault_at(floors, index, cells[0], "").message.removesuffix(": ")
            if count > 1:
                cell = np.argwhere(blocks > 1)[0] + corner
                faults.append(
                    fault_at(
                        floors,
                        index,
                        cell,
                        f'"{mark}" is drawn in two places; the other is {here}.',
                    )
                )
            elif mark in first_seen and mark not in floor.links:
                message = f'"{mark}" is drawn in two places; the other is {first_seen[mark]}.'
                faults.append(fault_at(floors, index, cells[0], message))
            elif mark in first_seen and measures.floor_height is None and link_length(mark) is None:
                message = f'"{mark}" joins two floors, so the Settings sheet needs a Floor height.'
                faults.append(fault_at(floors, index, cells[0], message))
            first_seen.setdefault(mark, here)
    missing = [name for name in names if name not in first_seen]
    undrawn = (f'the location "{name}" is not drawn on any floor.' for name in missing)
    return faults + [fault_at(floors, 0, (0, 0), message) for message in undrawn]


def floor_faults(
    floors: tuple[Floor, ...], measures: Measures, names: Sequence[str]
) -> list[FloorFault]:
    """`names` are the locations between which people must be able to walk."""
    faults = _drawing_faults(floors, measures, names)
    if faults or not names:
        return faults
    cut_off = ~np.isfinite(walks(floors, measures).between(names))
    drawn = {
        mark: (at, cells[0])
        for at, floor in enumerate(floors)
        for mark, cells in cells_by_mark(floor).items()
    }
    while cut_off.any():
        worst = int(cut_off.sum(axis=1).argmax())
        name, other = names[worst], names[int(cut_off[worst].argmax())]
        way = (
            "a way"
            if drawn[other][0] == drawn[name][0]
            else "stairs or a lift of the same name on both floors"
        )
        message = f'nobody can reach "{name}" from "{other}". Draw {way} that passes no wall or other location.'
        faults.append(fault_at(floors, *drawn[name], message))
        cut_off[worst] = cut_off[:, worst] = False
    return faults

"""The inputs that only some spaces read, and what the user is told when theirs does not."""

from collections.abc import Collection, Iterator
from enum import Enum, auto

from qapcore.base import listed
from qapcore.errors import InputError
from qapcore.project import Project


class OptionalInput(Enum):
    """Columns and settings that mean nothing in some spaces."""

    # The stations' columns X and Y, as the corners of their rectangles.
    CORNERS = auto()
    # The stations' column Clearance, and the setting of that name.
    CLEARANCE = auto()
    # The settings Hall width and Hall depth.
    ROOM_SIZE = auto()
    # The stations' columns Max aspect and Min side.
    SHAPE_LIMITS = auto()


def refuse_unread_places(project: Project, reads: Collection[OptionalInput]) -> None:
    """Raise InputError if the floor or today's layout has a form that the model does not read."""
    if project.model != project.space.model:
        for sheet in project.space.sheets:
            table = sheet.name.lower()
            raise InputError(
                f'{project.name}: the Model "{project.model}" has no {table}. '
                f"Remove that setting, or the {table}."
            )
    has_corners = any(station.x is not None for station in project.stations)
    if has_corners and OptionalInput.CORNERS not in reads:
        raise InputError(
            f'{project.name}: the Model "{project.model}" has no open hall. Remove that setting.'
        )


def unread_inputs(project: Project, reads: Collection[OptionalInput]) -> Iterator[str]:
    """Yield a warning for each input that the project gives, and that is not among `reads`."""
    settings = project.settings
    if OptionalInput.CLEARANCE not in reads:
        reason = "it counts only where stations stand in rows."
        spaced = listed(station.name for station in project.stations if station.clearance)
        if spaced:
            yield f"The Clearance of {spaced} is not used: {reason}"
        if settings.clearance:
            yield f"The setting Clearance is not used: {reason}"
    if OptionalInput.ROOM_SIZE not in reads and (settings.hall_width or settings.hall_depth):
        yield (
            f'The settings Hall width and Hall depth are not used: the Model is "{project.model}".'
        )
    if OptionalInput.SHAPE_LIMITS not in reads:
        shaped = listed(
            station.name for station in project.stations if station.max_aspect or station.min_side
        )
        if shaped:
            yield (
                f"The Max aspect and Min side of {shaped} are not used: "
                "they count only in an open hall."
            )

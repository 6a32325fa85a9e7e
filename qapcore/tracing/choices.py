"""What the user says about a drawing, in place of the guesses."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from qapcore.base import limits, listed, units
from qapcore.errors import InputError
from qapcore.geometry.traced.survey import Point
from qapcore.tracing.drawing_unit import UNITS

FULL_TURN = 360


class WallEdit(NamedTuple):
    """A change to the walls along the line from `start` to `end`, in the drawing's coordinates.

    Without a `reach`, a wall is added along the line. With one, all walls within that distance to
    either side of the line are removed.
    """

    start: Point
    end: Point
    reach: float | None = None


@dataclass(frozen=True)
class Choices:
    """The user's choices for tracing a drawing.

    Places are in the drawing's coordinates, so they still hold when the unit changes.

    `walls` are the layers that hold the walls. With None, the layers' names decide.
    `ignored` are layers, such as those of windows, that are in nobody's way.
    `unit` is the drawing's unit. With None, it is worked out.
    `crop` is the box x0, y0, x1, y1 of the part to trace.
    `wall_edits` are the user's edits to the walls, in order.
    `switched` are the rooms that are locations although they seem not to be, or the reverse.
    `has_rooms` is False if no room is a location but those that are switched or known by name.
    `turn` rotates the drawing clockwise about its origin, in degrees, before all the rest applies.
    """

    walls: tuple[str, ...] | None = None
    ignored: tuple[str, ...] = ()
    unit: str | None = None
    crop: tuple[float, ...] | None = None
    wall_edits: tuple[WallEdit, ...] = ()
    switched: frozenset[str] = frozenset()
    has_rooms: bool = True
    turn: float = 0.0


def choices_from_options(
    layers: Sequence[str], unit: str | None, crop: Sequence[float] | None, turn: float
) -> Choices:
    """Check the options for a drawing from the command line, and return them as choices.

    `layers` name the walls' layers, and may be empty. Raises InputError for an unusable option.
    """
    symbol = None
    if unit is not None:
        symbol = units.distance_unit(unit)
        if symbol not in UNITS:
            raise InputError(
                f'"{unit}" is no unit of a drawing. Give {listed(UNITS, quote="", joint="or")}.'
            )
    if not abs(turn) <= FULL_TURN:  # written so that NaN fails too
        raise InputError(f"A turn is in degrees, up to {FULL_TURN} either way.")
    return Choices(
        walls=tuple(layers) if layers else None,
        unit=symbol,
        crop=None if crop is None else _crop_box(crop),
        turn=turn,
    )


def _crop_box(corners: Sequence[float]) -> tuple[float, ...]:
    """Order the coordinates of two opposite corners as a box. Raises InputError if it is none."""
    if len(corners) == 4 and all(abs(value) < limits.LARGEST_NUMBER for value in corners):
        x0, y0, x1, y1 = corners
        if x0 != x1 and y0 != y1:
            return min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1)
    raise InputError(
        "A crop is two opposite corners, as X0,Y0,X1,Y1 in the drawing's own coordinates."
    )

"""What the user says about a drawing, in place of the guesses."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from qapcore.base import limits, listed, units
from qapcore.errors import InputError
from qapcore.geometry.traced.survey import Point
from qapcore.tracing.doubt import UNITS

FULL_TURN = 360


class Touch(NamedTuple):
    """A wall that is added along a line or, with a `reach`, all that is taken out so far on both sides of it."""

    start: Point
    end: Point
    reach: float | None = None


@dataclass(frozen=True)
class Choices:
    """Places are in the drawing's own coordinates, so they hold when the unit changes. A drawing that is to `turn`
    clockwise by so many degrees does so first, about its origin.

    `walls` are layers, and so are the `ignored` ones of windows. `crop` is x0, y0, x1, y1. `switched` are the rooms
    that are locations although they seem to be ways, or the reverse. Without `has_rooms`, only those are.
    """

    walls: tuple[str, ...] | None = None
    ignored: tuple[str, ...] = ()
    unit: str | None = None
    crop: tuple[float, ...] | None = None
    touches: tuple[Touch, ...] = ()
    switched: frozenset[str] = frozenset()
    has_rooms: bool = True
    turn: float = 0.0


def told_choices(
    layers: Sequence[str], unit: str | None, crop: Sequence[float] | None, turn: float
) -> Choices:
    """The options of the command line, checked."""
    if unit is not None and units.distance_unit(unit) not in UNITS:
        raise InputError(
            f'"{unit}" is no unit of a drawing. Give {listed(UNITS, quote="", joint="or")}.'
        )
    if not abs(turn) <= FULL_TURN:
        raise InputError(f"A turn is in degrees, up to {FULL_TURN} either way.")
    box = None
    if crop is not None:
        across, along = sorted(crop[::2]), sorted(crop[1::2])
        if {len({*across}), len({*along}), len(crop) / 2} != {2} or not all(
            abs(at) < limits.LARGEST_NUMBER for at in crop
        ):
            raise InputError(
                "A crop is two opposite corners, as X0,Y0,X1,Y1 in the drawing's own coordinates."
            )
        box = (across[0], along[0], across[1], along[1])
    return Choices(
        tuple(layers) or None, unit=unit and units.distance_unit(unit), crop=box, turn=turn
    )

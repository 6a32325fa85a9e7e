"""A drawing's unit, checked against what it shows, since the stated one is often wrong."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from qapcore.base import Array, listed, units
from qapcore.errors import AS_OPTION
from qapcore.geometry.traced.lines import along_and_left, box_of, lengths
from qapcore.geometry.traced.survey import METRES

UNITS = {"mm": "millimetres", "cm": "centimetres", "m": "metres", "in": "inches", "ft": "feet"}
NAMES = UNITS | {"dm": "decimetres", "km": "kilometres", "yd": "yards"}
# In doublings beyond the plausible range, weighted: by how much another unit must win, and what is still close.
IMPLAUSIBLE, CLOSE = 1.0, 0.3
# A sign that is off by more may be a mistaken one, so it counts no further.
MOST_DOUBLINGS = 3
# How much the distance from the usual value counts within that range.
UNUSUAL = 0.1
SAMPLED, COMPARED, ALIGNED = 150, 3000, 0.01
# A wall is at least so many times as long as it is thick.
SLENDER = 5


class Sign(NamedTuple):
    """A length in the drawing, and what such a length is in metres."""

    wording: str
    least: float
    usual: float
    most: float
    weight: float
    length: float = 0.0

    def beyond(self, unit: str) -> float:
        metres = self.length * METRES[unit]
        return self.weight * min(
            max(math.log2(self.least / metres), math.log2(metres / self.most), 0), MOST_DOUBLINGS
        )

    def oddness(self, unit: str) -> float:
        return self.beyond(unit) + UNUSUAL * self.weight * abs(
            math.log2(self.length * METRES[unit] / self.usual)
        )


SIZE = Sign("the building is {} long", 5, 30, 500, weight=1.5)
DOORS = Sign("its doors are {} wide", 0.55, 0.85, 1.3, weight=3)
GAPS = Sign("the gaps in its walls are {} wide", 0.6, 1.0, 4.0, weight=1.2)
THICKNESS = Sign("its walls are {} thick", 0.05, 0.2, 0.8, weight=0.8)
# Letters are often sized for the paper, so any height is plausible.
LETTERS = Sign("its letters are {} high", 1e-30, 0.25, 1e30, weight=0.2)
_SURE = (SIZE.wording, DOORS.wording)


def _thicknesses_and_gaps(walls: Array) -> tuple[list[float], list[float]]:
    """For some long lines: how far it is to the nearest beside it, and to the nearest that goes on from it."""
    walls = walls[np.argsort(-lengths(walls), kind="stable")[:COMPARED]]
    long, thicknesses, gaps = lengths(walls), [], []
    for at in range(
        0,
        len(walls) if len(walls) <= SAMPLED else len(walls) // 2,
        max(len(walls) // 2 // SAMPLED, 1),
    ):
        along, off = np.moveaxis(along_and_left(walls, walls[at : at + 1]), 2, 0)
        is_parallel, apart = (
            np.abs(off[:, 0] - off[:, 1]) <= ALIGNED * long,
            np.abs(off).mean(axis=1),
        )
        gap, hair = (
            np.maximum(along.min(axis=1) - long[at], -along.max(axis=1)),
            ALIGNED * long[at] / 10,
        )
        beside = apart[is_parallel & (apart > hair) & (gap < -long[at] / 4)].min(initial=np.inf)
        thicknesses += [beside if beside < long[at] / SLENDER else np.inf] * (2 * at < len(walls))
        in_line = gap[is_parallel & (apart <= hair) & (gap > -hair)].min(initial=np.inf)
        # Where a double wall meets another, one of its lines has a gap as wide as that is thick.
        if max(hair, 2 * beside if beside < long[at] / SLENDER else 0) < in_line < np.inf:
            gaps.append(in_line)
    return thicknesses, gaps


def signs_of(walls: Array, door: float | None, letters: Array) -> list[Sign]:
    """`door` is the usual width of one, and `letters` are the heights of the texts."""
    thicknesses, gaps = _thicknesses_and_gaps(walls)
    size = np.ptp(box_of(walls).reshape(2, 2), axis=0).max()
    found = {GAPS: gaps, THICKNESS: thicknesses, LETTERS: letters.tolist()}
    measured = {SIZE: size, DOORS: door or 0.0} | {
        sign: np.median(own) for sign, own in found.items() if len(own) > 1
    }
    return [
        sign._replace(length=float(length))
        for sign, length in measured.items()
        if 0 < length < np.inf
    ]


def _shown(signs: list[Sign], unit: str) -> str:
    telling = [sign for sign in signs if sign.wording != LETTERS.wording][:3]
    metres = (f"{units.number(float(f'{sign.length * METRES[unit]:.2g}'))} m" for sign in telling)
    return listed(
        (sign.wording.format(length) for sign, length in zip(telling, metres, strict=True)),
        quote="",
    )


def unit_of(signs: list[Sign], stated: str | None, told: str | None) -> tuple[str, list[str]]:
    """The unit to use, and any doubt. What the user has `told` holds, and what is `stated` unless the
    building or its doors then have an implausible size.
    """
    oddness = {unit: sum(sign.oddness(unit) for sign in signs) for unit in NAMES}
    beyond = {unit: sum(sign.beyond(unit) for sign in signs) for unit in NAMES}
    likely, second = sorted(UNITS, key=oddness.__getitem__)[:2]
    given = told or stated
    is_doubted = given is not None and beyond[given] > beyond[likely] + IMPLAUSIBLE
    sure = [sign for sign in signs if sign.wording in _SURE]
    is_wrong = given is None or (
        is_doubted and any(sign.beyond(given) > sign.beyond(likely) for sign in sure)
    )
    unit = told or (stated if stated and not is_wrong else likely)

    def doubts() -> Iterator[str]:
        name, option = NAMES[likely], f"{AS_OPTION}--unit {likely}"
        taken = f"The unit is likely {name}, so that was taken: {_shown(signs, likely)}."
        taken += f" It could also be {NAMES[second]}." * (oddness[second] < oddness[likely] + CLOSE)
        if is_doubted and unit != likely:
            who = "as you said" if told else "as it states"
            yield f"in {NAMES[unit]}, {who}, {_shown(signs, unit)}. The unit is likely {name}.{option}"
        elif stated and is_doubted:
            odd = max(sure, key=lambda sign: sign.beyond(stated))
            yield f"it states {NAMES[stated]}, but then {_shown([odd], stated)}. {taken}{option}"
        elif not given:
            yield f"it states no unit. {taken}{option}"
        if signs[0].beyond(likely) > IMPLAUSIBLE and unit == likely:
            yield f"no unit fits it well: in {name}, {_shown(signs, unit)}. Check that it is drawn at full size."

    return unit, list(doubts())

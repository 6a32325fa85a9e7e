"""Choosing a drawing's unit from the sizes that it shows, since the stated unit is often wrong.

A unit is scored by the doublings by which it puts those sizes outside their plausible ranges.
"""

import math
from enum import Enum
from typing import NamedTuple

import numpy as np

from qapcore.base import Array, listed, units
from qapcore.geometry.traced.lines import along_and_left, box_of, box_size, lengths
from qapcore.geometry.traced.survey import METRES
from qapcore.notices import Notice, to_say_so

# The units that are guessed, or that the user can give, with their names.
UNITS = {"mm": "millimetres", "cm": "centimetres", "m": "metres", "in": "inches", "ft": "feet"}
# The names of all the units that a drawing can state.
UNIT_NAMES = UNITS | {"dm": "decimetres", "km": "kilometres", "yd": "yards"}

# In weighted doublings: by how much another unit must win for the given one to be doubted, and
# the lead within which the second best unit is mentioned.
DOUBT_MARGIN = 1.0
CLOSE_MARGIN = 0.3
# A size that is off by more doublings may have been measured wrongly, so it counts no further.
MAX_DOUBLINGS = 3
# The weight of the doublings from the usual size, against those outside the plausible range.
UNUSUAL_WEIGHT = 0.1

# Thicknesses and gaps are measured at about so many walls, against so many of the longest.
SAMPLED_WALLS = 150
COMPARED_WALLS = 3000
# A line is parallel to a wall if it slants by no more than this share of its length.
MAX_SLANT = 0.01
# A wall is at least so many times as long as it is thick.
MIN_SLENDERNESS = 5


class _Feature(Enum):
    """Something in a drawing whose size in metres is roughly known.

    `wording` is a clause about its size, with a place for the length.
    `least`, `usual` and `most` are its plausible sizes in metres.
    `weight` says how much it counts against the other features.
    """

    BUILDING = ("the building is {} long", 5, 30, 500, 1.5)
    DOORS = ("its doors are {} wide", 0.55, 0.85, 1.3, 3)
    GAPS = ("the gaps in its walls are {} wide", 0.6, 1.0, 4.0, 1.2)
    THICKNESS = ("its walls are {} thick", 0.05, 0.2, 0.8, 0.8)
    # Letters are often sized for the paper, so any height is plausible.
    LETTERS = ("its letters are {} high", 1e-30, 0.25, 1e30, 0.2)

    def __init__(
        self, wording: str, least: float, usual: float, most: float, weight: float
    ) -> None:
        self.wording = wording
        self.least = least
        self.usual = usual
        self.most = most
        self.weight = weight


# Only these can overrule the unit that a drawing states.
_RELIABLE_FEATURES = (_Feature.BUILDING, _Feature.DOORS)


class SizeClue(NamedTuple):
    """A feature of a drawing, and its measured length in the drawing's unknown unit."""

    feature: _Feature
    length: float

    def implausibility(self, unit: str) -> float:
        """Return the weighted doublings by which, in `unit`, the length is out of its range."""
        metres = self.length * METRES[unit]
        too_small = math.log2(self.feature.least / metres)
        too_large = math.log2(metres / self.feature.most)
        return self.feature.weight * min(max(too_small, too_large, 0), MAX_DOUBLINGS)

    def misfit(self, unit: str) -> float:
        """Return the implausibility in `unit`, plus a little for being far from the usual size."""
        doublings = abs(math.log2(self.length * METRES[unit] / self.feature.usual))
        return self.implausibility(unit) + UNUSUAL_WEIGHT * self.feature.weight * doublings

    def describe(self, unit: str) -> str:
        """Say how large the feature is if the drawing is in `unit`: "its doors are 0.9 m wide"."""
        metres = float(f"{self.length * METRES[unit]:.2g}")
        return self.feature.wording.format(f"{units.number(metres)} m")


def size_clues(walls: Array, door_width: float | None, letter_heights: Array) -> list[SizeClue]:
    """Measure those features of a drawing that it has, starting with the size of the building.

    `walls` are lines. `door_width` is the usual one, or None if there are too few doors.
    """
    measured = {_Feature.BUILDING: box_size(box_of(walls)).max()}
    if door_width is not None:
        measured[_Feature.DOORS] = door_width
    thicknesses, gaps = _thicknesses_and_gaps(walls)
    samples = {
        _Feature.GAPS: gaps,
        _Feature.THICKNESS: thicknesses,
        _Feature.LETTERS: letter_heights.tolist(),
    }
    for feature, values in samples.items():
        if len(values) > 1:
            measured[feature] = np.median(values)
    return [
        SizeClue(feature, float(length))
        for feature, length in measured.items()
        if 0 < length < np.inf
    ]


def _thicknesses_and_gaps(walls: Array) -> tuple[list[float], list[float]]:
    """Measure the thickness of some long walls, and the gaps at their ends.

    A wall that is drawn as a single line has an infinite thickness.
    """
    walls = walls[np.argsort(-lengths(walls), kind="stable")[:COMPARED_WALLS]]
    count = len(walls)
    wall_lengths = lengths(walls)
    sample_end = count if count <= SAMPLED_WALLS else count // 2
    thicknesses, gaps = [], []
    for wall in range(0, sample_end, max(count // 2 // SAMPLED_WALLS, 1)):
        thickness, gap = _thickness_and_gap(wall, walls, wall_lengths)
        is_in_longer_half = 2 * wall < count
        if is_in_longer_half:
            thicknesses.append(thickness)
        if gap is not None:
            gaps.append(gap)
    return thicknesses, gaps


def _thickness_and_gap(wall: int, walls: Array, wall_lengths: Array) -> tuple[float, float | None]:
    """Measure from `walls[wall]` to the nearest line beside it, and to the next in line with it.

    The first is the wall's thickness, or infinity if no line is near enough to be its other face.
    The second is None if the wall has no gap at either end.
    """
    length = wall_lengths[wall]
    tolerance = MAX_SLANT * length / 10
    along, left = along_and_left(walls, walls[wall : wall + 1])
    is_parallel = np.abs(left[:, 0] - left[:, 1]) <= MAX_SLANT * wall_lengths
    sideways = np.abs(left).mean(axis=1)
    # This is negative for a line that runs alongside the wall.
    lengthways = np.maximum(along.min(axis=1) - length, -along.max(axis=1))

    is_beside = is_parallel & (sideways > tolerance) & (lengthways < -length / 4)
    is_in_line = is_parallel & (sideways <= tolerance) & (lengthways > -tolerance)
    thickness = sideways[is_beside].min(initial=np.inf)
    gap = lengthways[is_in_line].min(initial=np.inf)
    if thickness < length / MIN_SLENDERNESS:
        # Where a double wall meets another, one of its lines has a gap as wide as that is thick.
        min_gap = max(tolerance, 2 * thickness)
    else:
        thickness = np.inf
        min_gap = tolerance
    return thickness, gap if min_gap < gap < np.inf else None


def choose_unit(
    clues: list[SizeClue], stated: str | None, chosen: str | None
) -> tuple[str, list[str]]:
    """Return the unit in which to read a drawing, and warnings about any doubt.

    The unit that the user has `chosen` always holds. The unit `stated` in the file holds unless it
    gives the building or its doors an implausible size. Otherwise the likeliest unit is taken.
    """
    misfit = {unit: sum(clue.misfit(unit) for clue in clues) for unit in UNITS}
    likeliest, runner_up = sorted(UNITS, key=misfit.__getitem__)[:2]
    given = chosen or stated
    is_doubted = given is not None and (
        _implausibility(clues, given) > _implausibility(clues, likeliest) + DOUBT_MARGIN
    )
    reliable = [clue for clue in clues if clue.feature in _RELIABLE_FEATURES]

    if chosen:
        unit = chosen
    elif not stated:
        unit = likeliest
    else:
        is_refuted = any(
            clue.implausibility(stated) > clue.implausibility(likeliest) for clue in reliable
        )
        unit = likeliest if is_doubted and is_refuted else stated

    name = UNIT_NAMES[likeliest]
    advice = to_say_so(f"--unit {likeliest}")
    taken = f"The unit is likely {name}, so that was taken: {_describe(clues, likeliest)}."
    if misfit[runner_up] < misfit[likeliest] + CLOSE_MARGIN:
        taken += f" It could also be {UNIT_NAMES[runner_up]}."

    warnings: list[str] = []
    if is_doubted and unit != likeliest:
        source = "as you said" if chosen else "as it states"
        warnings.append(
            Notice(
                f"in {UNIT_NAMES[unit]}, {source}, {_describe(clues, unit)}. "
                f"The unit is likely {name}.",
                advice=advice,
            )
        )
    elif stated and is_doubted:
        worst = max(reliable, key=lambda clue: clue.implausibility(stated))
        warnings.append(
            Notice(
                f"it states {UNIT_NAMES[stated]}, but then {worst.describe(stated)}. {taken}",
                advice=advice,
            )
        )
    elif not given:
        warnings.append(Notice(f"it states no unit. {taken}", advice=advice))
    building = clues[0]
    if building.implausibility(likeliest) > DOUBT_MARGIN and unit == likeliest:
        warnings.append(
            f"no unit fits it well: in {name}, {_describe(clues, unit)}. "
            "Check that it is drawn at full size."
        )
    return unit, warnings


def _implausibility(clues: list[SizeClue], unit: str) -> float:
    """Return the weighted doublings by which `unit` puts all the clues out of their ranges."""
    return sum(clue.implausibility(unit) for clue in clues)


def _describe(clues: list[SizeClue], unit: str) -> str:
    """Say how large up to three features are if the drawing is in `unit`, leaving out letters."""
    shown = [clue for clue in clues if clue.feature != _Feature.LETTERS][:3]
    return listed((clue.describe(unit) for clue in shown), quote="")

"""Locations as points, and the distances between them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qapcore.base import Array, listed
from qapcore.errors import InputError
from qapcore.floor.drawn import floor_levels
from qapcore.floor.measures import Measures, Metric


@dataclass(frozen=True)
class Location:
    name: str
    x: float | None = None
    y: float | None = None
    floor: str | None = None
    capacity: float | None = None
    zone: str | None = None


def point_distances(locations: Sequence[Location], measures: Measures, source: str) -> Array:
    if unplaced := [place.name for place in locations if place.x is None or place.y is None]:
        raise InputError(f"{source}: X or Y is missing for {listed(unplaced)} in the Locations sheet.")
    x, y = np.array([(place.x, place.y) for place in locations], dtype=float).T
    across, along = np.abs(x[:, None] - x), np.abs(y[:, None] - y)
    flat = np.hypot(across, along) if measures.metric == Metric.STRAIGHT else across + along
    level_of = floor_levels(place.floor for place in locations)
    if len(level_of) == 1:
        return flat
    if bare := [place.name for place in locations if place.floor is None]:
        raise InputError(f"{source}: the Floor is missing for {listed(bare)} in the Locations sheet.")
    if measures.floor_height is None:
        raise InputError(f"{source}: there are several floors, so the Settings sheet needs a Floor height.")
    levels = np.array([level_of[place.floor] for place in locations])
    return flat + np.abs(levels[:, None] - levels) * (measures.floor_height * measures.floor_change_factor)

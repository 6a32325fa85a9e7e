"""Locations as points, and the distances between them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qapcore.base import Array, listed
from qapcore.errors import InputError
from qapcore.geometry.drawn import floor_levels, link_length
from qapcore.geometry.measures import Measures, Metric


@dataclass(frozen=True)
class Location:
    name: str
    x: float | None = None
    y: float | None = None
    floor: str | None = None
    capacity: float | None = None
    zone: str | None = None
    area: float | None = None
    width: float | None = None
    depth: float | None = None


@dataclass(frozen=True)
class Stairs:
    """Stairs or a lift, which serve every floor."""

    name: str
    x: float
    y: float


class Positions(NamedTuple):
    points: Array
    levels: Array


def positions(
    locations: Sequence[Location], floor_order: Sequence[str | None], source: str
) -> Positions:
    if unplaced := [place.name for place in locations if place.x is None or place.y is None]:
        raise InputError(
            f"{source}: X or Y is missing for {listed(unplaced)} in the Locations sheet."
        )
    level_of = floor_levels([*floor_order, *(place.floor for place in locations)])
    if len(level_of) > 1 and (bare := [place.name for place in locations if place.floor is None]):
        raise InputError(
            f"{source}: the Floor is missing for {listed(bare)} in the Locations sheet."
        )
    points = np.array([(place.x, place.y) for place in locations], dtype=float)
    return Positions(points, np.array([level_of[place.floor] for place in locations]))


def flat_lengths(offsets: Array, metric: Metric) -> Array:
    across, along = np.abs(offsets[..., 0]), np.abs(offsets[..., 1])
    return np.asarray(np.hypot(across, along) if metric == Metric.STRAIGHT else across + along)


def _by_the_stairs(places: Positions, stairs: Sequence[Stairs], measures: Measures) -> Array:
    """Location × location: the length of the shortest walk by any of them."""
    climbed = np.abs(places.levels[:, None] - places.levels)
    best = np.full(climbed.shape, np.inf)
    for one in stairs:
        to_them = flat_lengths(places.points - (one.x, one.y), measures.metric)
        best = np.minimum(best, to_them[:, None] + to_them + climbed * measures.climb(one.name))
    return best


def point_distances(
    places: Positions, stairs: Sequence[Stairs], measures: Measures, source: str
) -> Array:
    """Without any stairs, people change floor wherever they are."""
    points, levels = places
    direct, climbed = (
        flat_lengths(points[:, None] - points, measures.metric),
        np.abs(levels[:, None] - levels),
    )
    if not climbed.any():
        return direct
    if measures.floor_height is None and not (
        stairs and all(link_length(one.name) is not None for one in stairs)
    ):
        raise InputError(
            f"{source}: there are several floors, so the Settings sheet needs a Floor height."
        )
    if not stairs:
        return np.asarray(direct + climbed * measures.climb(""))
    return np.where(climbed > 0, _by_the_stairs(places, stairs, measures), direct)

"""Locations as points, and the distances between them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qapcore.base import Array, listed
from qapcore.errors import InputError
from qapcore.geometry.drawn import floor_levels, link_length
from qapcore.geometry.measures import Measures, Metric
from qapcore.notices import Notice


@dataclass(frozen=True)
class Location:
    """A place where a station can stand, as in the Locations sheet. None means not given.

    `x` and `y` are the middle of the location.
    `width` runs along x, and `depth` along y.
    """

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
    """Stairs or a lift at one point, which serve every floor."""

    name: str
    x: float
    y: float


class Positions(NamedTuple):
    """Where locations are: the x and y of each in `points`, and its storey in `levels`."""

    points: Array
    levels: Array


def positions(
    locations: Sequence[Location], floor_order: Sequence[str | None], source: str
) -> Positions:
    """Return the points and levels of the locations.

    `floor_order` stacks floors whose names state no level. Raises InputError, which begins with
    `source`, if a location lacks X or Y, or lacks a Floor while there are several.
    """
    without_point = [place.name for place in locations if place.x is None or place.y is None]
    if without_point:
        raise InputError(
            Notice(
                f"X or Y is missing for {listed(without_point)} in the Locations sheet.",
                where=source,
            )
        )
    level_of = floor_levels([*floor_order, *(place.floor for place in locations)])
    without_floor = [place.name for place in locations if place.floor is None]
    if len(level_of) > 1 and without_floor:
        raise InputError(
            Notice(
                f"the Floor is missing for {listed(without_floor)} in the Locations sheet.",
                where=source,
            )
        )
    points = np.array([(place.x, place.y) for place in locations], dtype=float)
    return Positions(points, np.array([level_of[place.floor] for place in locations]))


def flat_lengths(offsets: Array, metric: Metric) -> Array:
    """Return the lengths, in the metric, of offsets that have x and y on their last axis."""
    dx, dy = np.abs(offsets[..., 0]), np.abs(offsets[..., 1])
    return np.asarray(np.hypot(dx, dy) if metric == Metric.STRAIGHT else dx + dy)


def point_distances(
    places: Positions, stairs: Sequence[Stairs], measures: Measures, source: str
) -> Array:
    """Return the walking distance between each pair of locations that are points.

    A walk to another floor takes the best of the `stairs`. Without any, people change floor
    wherever they are. Raises InputError, which begins with `source`, if a needed Floor height is
    not set.

    The result is location × location, in the metric of `measures`.
    """
    points, levels = places
    flat_distances = flat_lengths(points[:, None] - points, measures.metric)
    storeys = np.abs(levels[:, None] - levels)
    if not storeys.any():
        return flat_distances
    names_give_heights = stairs and all(link_length(link.name) is not None for link in stairs)
    if measures.floor_height is None and not names_give_heights:
        raise InputError(
            Notice(
                "there are several floors, so the Settings sheet needs a Floor height.",
                where=source,
            )
        )
    if not stairs:
        return np.asarray(flat_distances + storeys * measures.climb(""))
    by_stairs = _distances_by_stairs(points, storeys, stairs, measures)
    return np.where(storeys > 0, by_stairs, flat_distances)


def _distances_by_stairs(
    points: Array, storeys: Array, stairs: Sequence[Stairs], measures: Measures
) -> Array:
    """Return for each pair of points the shortest walk that passes one of the stairs.

    `storeys` holds, for each pair, the number of storeys between the two.

    `points` is point × (x, y). The result is point × point, and holds the level walks in the
    metric plus the climb. Even a pair on one floor goes by way of the stairs.
    """
    shortest = np.full(storeys.shape, np.inf)
    for link in stairs:
        to_link = flat_lengths(points - (link.x, link.y), measures.metric)
        via_link = to_link[:, None] + to_link + storeys * measures.climb(link.name)
        shortest = np.minimum(shortest, via_link)
    return shortest

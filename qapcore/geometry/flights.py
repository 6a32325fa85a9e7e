"""Stairs and lifts between drawn floors, and how far apart their landings lie."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.geometry.drawn import Floor, cells_by_mark, floor_levels, link_length
from qapcore.geometry.measures import Measures, Metric
from qapcore.geometry.rectangles import box_gaps

# A straight flight at the usual pitch covers about this much floor for each unit of height.
RUN_PER_RISE = 2.0


class Flight(NamedTuple):
    """The way from one landing of stairs or a lift to the next above it.

    `lower` and `upper` are indexes of floors.
    `climb` is the distance that the height counts for.
    `detour` is the level walk between landings that lie too far apart for one flight, or else 0.
    """

    name: str
    lower: int
    upper: int
    climb: float
    detour: float


def flights(floors: Sequence[Floor], measures: Measures) -> Iterator[Flight]:
    """Yield the flights between floors. Landings of the same name belong to one stair or lift.

    There is one for each two successive floors that a stair or lift serves, from the bottom up.
    """
    levels = floor_levels(floor.name for floor in floors)
    upwards = sorted(range(len(floors)), key=lambda index: levels[floors[index].name])
    for name in sorted({name for floor in floors for name in floor.links}):
        served = [index for index in upwards if name in floors[index].links]
        height = link_length(name) or measures.floor_height or 0.0
        for lower, upper in pairwise(served):
            storeys = levels[floors[upper].name] - levels[floors[lower].name]
            gap = _landing_gaps(floors[lower], floors[upper], measures)[name]
            detour = gap if gap > RUN_PER_RISE * height * storeys else 0.0
            yield Flight(name, lower, upper, measures.climb(name) * storeys, detour)


def _landing_gaps(lower: Floor, upper: Floor, measures: Measures) -> dict[str, float]:
    """Return, by name, the level distance between the landings that two floors share.

    The floors are stacked so that the sum of these distances is least. A distance runs from edge
    to edge, in the metric and the project's unit. Only the shifts of `_possible_shifts` are
    tried.
    """
    names = sorted(lower.links & upper.links)
    below = _bounding_boxes(lower, names)
    above = _bounding_boxes(upper, names)
    norm = 2 if measures.metric == Metric.STRAIGHT else 1
    cell_size = measures.cell_size or 1.0

    def gaps_after(shift: Array) -> Array:
        axis_gaps = box_gaps(above + np.tile(shift, 2), below).clip(0)
        return np.asarray(np.linalg.norm(axis_gaps, norm, axis=1) * cell_size)

    landing_shifts = (below[:, :2] + below[:, 2:]) / 2 - (above[:, :2] + above[:, 2:]) / 2
    best_gaps = min(map(gaps_after, _possible_shifts(lower, upper, landing_shifts)), key=np.sum)
    return dict(zip(names, best_gaps.tolist(), strict=True))


def _bounding_boxes(floor: Floor, names: Sequence[str]) -> Array:
    """Return the box around each named mark: its first row and column, then those past its last."""
    cells = cells_by_mark(floor)
    return np.array([[*cells[name].min(axis=0), *cells[name].max(axis=0) + 1] for name in names])


def _possible_shifts(lower: Floor, upper: Floor, landing_shifts: Array) -> list[Array]:
    """List the rows and columns by which the upper floor may be shifted over the lower one.

    `landing_shifts` are those that would line up one pair of landings. They are limited so that
    the smaller floor lies within the larger. Traced floors may also lie as their coordinates say.
    """
    spare = np.subtract(lower.cells.shape, upper.cells.shape)
    shifts = list(landing_shifts.clip(np.minimum(spare, 0), np.maximum(spare, 0)))
    if lower.survey and upper.survey:
        east, north = np.subtract(upper.survey.corner, lower.survey.corner) / lower.survey.cell
        shifts.append(np.array([spare[0] - north, east]))
    return shifts

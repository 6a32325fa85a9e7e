"""Converting a problem and its layouts to the kernels' arrays, and their boxes back to a layout."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.geometry import Metric, corners_of
from qapcore.search import Layout
from qapcore.spaces.hall.geometry import HallGeometry, place_of
from qapcore.spaces.hall.kernels.boxes import (
    BEST_SCORE,
    INSIDE,
    OUTSIDE,
    TOTAL_COUNT,
    BoxState,
    HallArrays,
)
from qapcore.spaces.hall.kernels.refill import RefillState
from qapcore.spaces.hall.model import HallModel, HallProblem
from qapcore.spaces.hall.rules import RegionRule
from qapcore.spaces.rule_kinds import KERNEL_RULE_KINDS

# If more than this share of all pairs have trips, one vectorised pass over all pairs is quicker.
DENSE_SHARE = 0.25
# Ruin and recreate has room for this many free boxes for each station, and so many more.
FREE_BOXES_PER_STATION = 4
EXTRA_FREE_BOXES = 68


class _BoxRule(NamedTuple):
    """A rule between two boxes: a row of `HallArrays.rules`, and the distance that it names."""

    first_box: int
    second_box: int
    kind: int
    has_alternative: bool
    distance: float


def _region_columns(space: HallModel) -> Iterator[tuple[RegionRule, range]]:
    """Yield each rule on regions, with the columns that its regions have among the boxes."""
    start = len(space.stations)
    for rule in space.region_rules:
        end = start + len(rule.regions)
        yield rule, range(start, end)
        start = end


def _box_rules(space: HallModel) -> Iterator[_BoxRule]:
    """Yield the rules as pairs of boxes. The regions of an `only at` are alternatives."""
    for pair_rule in space.pair_rules:
        for first, second in pair_rule.pairs.tolist():
            yield _BoxRule(first, second, KERNEL_RULE_KINDS[pair_rule.kind], False, pair_rule.reach)
    for rule, columns in _region_columns(space):
        kind = INSIDE if rule.inside else OUTSIDE
        for station in rule.stations:
            for region in columns:
                has_alternative = rule.inside and region != columns[-1]
                yield _BoxRule(station, region, kind, has_alternative, 0.0)


def hall_arrays(problem: HallProblem, flow: Array) -> HallArrays:
    """Return a problem as the kernels' arrays, with the given flow, station × station.

    Lengths become shares of the hall's longer side. Trips are scaled so that a movable station
    has 1 on average.
    """
    space = problem.space
    geometry = space.geometry
    side = geometry.side
    trips = flow + flow.T
    np.fill_diagonal(trips, 0)
    mean_trips = np.abs(trips[space.movable]).sum() / len(space.movable)
    trips = trips / (mean_trips or 1.0)
    stations, partners = np.nonzero(trips)
    is_dense = len(stations) > DENSE_SHARE * trips.size
    rules = np.array(list(_box_rules(space)), dtype=float).reshape(-1, len(_BoxRule._fields))
    return HallArrays(
        width=geometry.width / side,
        depth=geometry.depth / side,
        is_straight=geometry.metric == Metric.STRAIGHT,
        area=geometry.area / side**2,
        short_side=geometry.short / side,
        long_side=geometry.long / side,
        is_rigid=geometry.rigid.copy(),
        first_link=np.searchsorted(stations, np.arange(len(trips) + 1)).astype(np.uint32),
        partner=partners.astype(np.uint32),
        trips=trips[stations, partners],
        dense_trips=np.ascontiguousarray(trips) if is_dense else np.zeros((0, 0)),
        rules=rules[:, :-1].astype(np.int64),
        rule_distance=rules[:, -1] / side,
    )


def centred_boxes(problem: HallProblem, layout: Layout) -> Array:
    """Return a layout as the kernels' boxes, followed by the regions that rules name.

    A station without a place becomes a point in the middle of the hall.
    """
    geometry = problem.space.geometry
    regions = [rule.regions for rule in problem.space.region_rules]
    corners = np.vstack([corners_of(layout), *regions])
    middle = np.tile(geometry.floor[2:] / 2, 2)
    corners = np.where(np.isnan(corners), middle, corners) / geometry.side
    low, high = corners[:, :2].T, corners[:, 2:].T
    return np.ascontiguousarray(np.vstack([high + low, high - low]) / 2)


def corners_of_centred(boxes: Array) -> Array:
    """Convert the kernels' boxes to rows of x0, y0, x1 and y1, in the same unit."""
    centres, half_sides = boxes[:2], boxes[2:]
    return np.vstack([centres - half_sides, centres + half_sides]).T


def layout_of(problem: HallProblem, boxes: Array, known: Layout) -> Layout:
    """Convert the kernels' boxes to a layout.

    A station that lies where it does today, or in the layout `known`, gets exactly that place. So
    rounding never counts as a move.
    """
    geometry = problem.space.geometry
    corners = corners_of_centred(boxes)[: len(problem.stations)] * geometry.side
    places = [place_of(box) for box in corners.tolist()]
    for exact in (known, problem.home):
        deviation = np.abs(corners - corners_of(exact)).max(axis=1)
        for station in np.flatnonzero(deviation < geometry.slack / 4):
            places[station] = exact[station]
    return tuple(places)


def new_box_state(problem: HallProblem, layout: Layout) -> BoxState:
    """Return the state of a run that starts from a layout. Its totals are not worked out yet."""
    boxes = centred_boxes(problem, layout)
    count = len(problem.stations)
    totals = np.zeros(TOTAL_COUNT)
    totals[BEST_SCORE] = np.inf
    return BoxState(
        trial=boxes,
        accepted=boxes.copy(),
        best=boxes.copy(),
        changed=np.zeros(count, dtype=np.uint32),
        pair_share=np.ones(count),
        dense_rises=np.zeros(count),
        totals=totals,
    )


def _placed_without_overlap(
    geometry: HallGeometry, layout: Layout, movable: Sequence[int]
) -> Array:
    """Say which stations can start where a layout has them.

    Those without a place and those that reach outside the hall cannot. Of stations that overlap,
    the movable ones are lifted, smallest first, until the rest are clear.
    """
    boxes = corners_of(layout)
    has_place = np.array([bool(place) for place in layout])
    is_placed = has_place & ~(geometry.overhang(boxes) > geometry.slack)
    overlapping = geometry.overlapping(boxes)
    for station in sorted(movable, key=lambda station: geometry.area[station]):
        if (overlapping[station] & is_placed).any():
            is_placed[station] = False
    return np.asarray(is_placed)


def _moves_left(problem: HallProblem, layout: Layout, is_movable: Array) -> int:
    """Return how many of the movable stations may leave a home that they could stay in.

    The limit is reduced by the stations that are held away from home, and by the movable ones
    whose home is outside the hall, since those must move.
    """
    if problem.budget is None:
        return len(layout)
    geometry = problem.space.geometry
    held_away = sum(
        layout[station] != home
        for station, home in enumerate(problem.home)
        if home and not is_movable[station]
    )
    is_outside = geometry.overhang(corners_of(problem.home)) > geometry.slack
    return int(problem.budget - held_away - np.count_nonzero(is_outside & is_movable))


def new_refill_state(problem: HallProblem, layout: Layout, movable: Sequence[int]) -> RefillState:
    """Return the state for ruin and recreate from a layout, in which only `movable` may move."""
    space = problem.space
    geometry = space.geometry
    count = len(layout)
    first_region = np.zeros(count, dtype=np.int64)
    region_count = np.zeros(count, dtype=np.int64)
    tries_random_points = np.asarray((problem.flow + problem.flow.T < 0).any(axis=1))
    for rule, columns in _region_columns(space):
        tries_random_points[rule.stations] = True
        if rule.inside:
            first_region[rule.stations] = columns.start
            region_count[rule.stations] = len(columns)
    for pair_rule in space.pair_rules:
        tries_random_points[pair_rule.pairs] = True

    home = centred_boxes(problem, problem.home)[:, :count].copy()
    can_stay = geometry.overhang(corners_of(problem.home)) <= geometry.slack
    home[:, ~can_stay] = np.nan
    is_movable = np.isin(range(count), movable)
    is_placed = _placed_without_overlap(geometry, layout, movable)
    capacity = FREE_BOXES_PER_STATION * count + EXTRA_FREE_BOXES
    return RefillState(
        movable=np.array(movable, dtype=np.uint32),
        is_movable=is_movable,
        is_placed=is_placed,
        was_placed=is_placed.copy(),
        home=home,
        max_moves=_moves_left(problem, layout, is_movable),
        first_region=first_region,
        region_count=region_count,
        tries_random_points=tries_random_points,
        free=np.zeros((4, capacity)),
        pieces=np.zeros((4, capacity)),
        scratch_box=np.zeros((4, 1)),
    )

"""A problem in a hall, as arrays for the kernels, and their boxes as a layout again."""

from collections.abc import Iterator, Sequence

import numpy as np

from qapcore.base import Array
from qapcore.geometry import Metric, corners_of
from qapcore.project import RuleKind
from qapcore.search import Layout
from qapcore.search.kernels import geometry
from qapcore.spaces.hall.geometry import place_of
from qapcore.spaces.hall.kernels import boxes as kernels
from qapcore.spaces.hall.kernels.boxes import Boxes, Site
from qapcore.spaces.hall.kernels.refill import Yard
from qapcore.spaces.hall.model import HallProblem

# With more than this share of all pairs, one vectorised pass over all is quicker.
DENSE = 0.25
_KINDS = {
    RuleKind.WITHIN: geometry.WITHIN,
    RuleKind.APART: geometry.APART,
    RuleKind.CLEAR_OF: geometry.CLEAR_OF,
}


def _rules(problem: HallProblem) -> Iterator[tuple[float, ...]]:
    for pair in problem.space.pair_rules:
        yield from ((*two, _KINDS[pair.kind], False, pair.reach) for two in pair.pairs.tolist())
    first = len(problem.stations)
    for rule in problem.space.region_rules:
        kind, end = kernels.INSIDE if rule.inside else kernels.OUTSIDE, first + len(rule.regions)
        for station in rule.stations:
            yield from (
                (station, region, kind, rule.inside and region + 1 < end, 0)
                for region in range(first, end)
            )
        first = end


def site_of(problem: HallProblem, flow: Array) -> Site:
    """Trips are scaled so that a station that may move has 1 on average."""
    geometry, side = problem.space.geometry, problem.space.geometry.side
    trips = (flow + flow.T) * ~np.eye(len(flow), dtype=bool)
    trips = trips / (np.abs(trips[problem.space.movable]).sum() / len(problem.space.movable) or 1.0)
    (own, partner), rules = (
        np.nonzero(trips),
        np.array(list(_rules(problem)), dtype=float).reshape(-1, 5),
    )
    return Site(
        width=geometry.width / side,
        depth=geometry.depth / side,
        straight=geometry.metric == Metric.STRAIGHT,
        area=geometry.area / side**2,
        short=geometry.short / side,
        long=geometry.long / side,
        rigid=geometry.rigid.copy(),
        first_link=np.searchsorted(own, np.arange(len(trips) + 1)).astype(np.uint32),
        partner=partner.astype(np.uint32),
        trips=trips[own, partner],
        between=np.ascontiguousarray(trips) if len(own) > DENSE * trips.size else np.zeros((0, 0)),
        rules=rules[:, :4].astype(np.int64),
        reach=rules[:, 4] / side,
    )


def centred(problem: HallProblem, layout: Layout) -> Array:
    """As the kernels hold it. A station without a place is a point in the middle of the hall."""
    geometry = problem.space.geometry
    corners = np.vstack(
        [corners_of(layout), *(rule.regions for rule in problem.space.region_rules)]
    )
    corners = (
        np.where(np.isnan(corners), np.tile(geometry.floor[2:] / 2, 2), corners) / geometry.side
    )
    return (
        np.vstack([(corners[:, 2:] + corners[:, :2]).T, (corners[:, 2:] - corners[:, :2]).T]).copy(
            order="C"
        )
        / 2
    )


def layout_of(problem: HallProblem, boxes: Array, known: Layout) -> Layout:
    """A station that lies where it does in `known`, or at home, gets exactly that place."""
    stations = len(problem.stations)
    corners = (
        np.vstack([boxes[:2] - boxes[2:], boxes[:2] + boxes[2:]]).T[:stations]
        * problem.space.geometry.side
    )
    places = list(map(place_of, corners.tolist()))
    for exact in (known, problem.home):
        for station in np.flatnonzero(
            np.abs(corners - corners_of(exact)).max(axis=1) < problem.space.geometry.slack / 4
        ):
            places[station] = exact[station]
    return tuple(places)


def boxes_of(problem: HallProblem, layout: Layout) -> Boxes:
    now, stations = centred(problem, layout), len(problem.stations)
    totals = np.zeros(5)
    totals[kernels.BEST] = np.inf
    changed = np.zeros(stations, dtype=np.uint32)
    return Boxes(
        now, now.copy(), now.copy(), changed, np.ones(stations), np.zeros(stations), totals
    )


def _standing(problem: HallProblem, layout: Layout, movable: Sequence[int]) -> Array:
    """Of stations that overlap, those that may move have no place."""
    geometry, boxes = problem.space.geometry, corners_of(layout)
    is_placed = np.array(list(map(bool, layout))) & ~(geometry.beyond(boxes) > geometry.slack)
    clashes = geometry.overlaps(boxes) > geometry.slack
    for station in sorted(movable, key=geometry.area.__getitem__):
        is_placed[station] &= not (clashes[station] & is_placed).any()
    return np.asarray(is_placed)


def yard_of(problem: HallProblem, layout: Layout, movable: Sequence[int]) -> Yard:
    """A station whose home is outside the hall must move, and so takes a move of the budget."""
    stations, geometry = len(layout), problem.space.geometry
    first_region, regions = np.zeros((2, stations), dtype=np.int64)
    is_shy, first = np.asarray((problem.flow + problem.flow.T < 0).any(axis=1)), stations
    for rule in problem.space.region_rules:
        if rule.inside:
            first_region[rule.stations], regions[rule.stations] = first, len(rule.regions)
        is_shy[rule.stations], first = True, first + len(rule.regions)
    for pair in problem.space.pair_rules:
        is_shy[pair.pairs] = True
    home, is_placed = (
        centred(problem, problem.home)[:, :stations].copy(),
        _standing(problem, layout, movable),
    )
    is_movable, beyond = (
        np.isin(range(stations), movable),
        geometry.beyond(corners_of(problem.home)),
    )
    can_stay = beyond <= geometry.slack
    home[:, ~can_stay] = np.nan
    spent = sum(
        layout[i] != place for i, place in enumerate(problem.home) if place and not is_movable[i]
    )
    spent += int(np.count_nonzero(beyond[is_movable] > geometry.slack))
    return Yard(
        movable=np.array(movable, dtype=np.uint32),
        is_movable=is_movable,
        is_placed=is_placed,
        was_placed=is_placed.copy(),
        home=home,
        budget=stations if problem.budget is None else int(problem.budget - spent),
        first_region=first_region,
        regions=regions,
        is_shy=is_shy,
        free=np.zeros((4, 4 * stations + 68)),
        pieces=np.zeros((4, 4 * stations + 68)),
        spot=np.zeros((4, 1)),
    )

"""A problem in rows, as arrays for the kernels."""

import math
from itertools import pairwise
from typing import Any

import numpy as np

from qapcore.base import SLACK, Array, grain
from qapcore.geometry import Aisles, Metric
from qapcore.project import RuleKind
from qapcore.search.kernels import geometry
from qapcore.spaces.errand_table import errand_table, errand_workspace
from qapcore.spaces.rows.kernels.walking import NOWHERE, Points, Site
from qapcore.spaces.rows.model import RowsProblem
from qapcore.spaces.rows.order import by_row

MOST_CUTS, CUTS_FOR_STRAIGHT = 1500, 24
# Of a station's usual width: the least step of a random slide, and of the lattice where walks bend or rules bind.
STEP, FINE = 1 / 25, 1 / 50
# A move costs this share of the `usual_cost`.
TIE = 1e-8
# With more than this share of all pairs, one vectorised pass over all is quicker.
DENSE = 0.25
_KINDS = {
    RuleKind.WITHIN: geometry.WITHIN,
    RuleKind.APART: geometry.APART,
    RuleKind.CLEAR_OF: geometry.CLEAR_OF,
}


def lattice(problem: RowsProblem) -> float:
    """The best positions are multiples of this, where walks run along right angles and no rule binds."""
    geometry, usual = (
        problem.space.geometry,
        float(np.median(problem.space.geometry.width[[item[0] for item in problem.space.items]])),
    )
    figures: list[Any] = [
        geometry.width,
        geometry.clearance,
        geometry.aisles.origin,
        geometry.aisles.length,
        geometry.aisles.corners[:, :2],
    ]
    figures += [
        [place[1] for place in problem.home if place],
        [rule.reach for rule in problem.space.pair_rules],
    ]
    unit = (
        float(
            grain(np.concatenate([np.ravel(part) for part in figures]).round(9))
            or 10 * geometry.slack
        )
        / 2
    )
    while (
        problem.space.pair_rules or geometry.aisles.metric == Metric.STRAIGHT
    ) and unit > FINE * usual:
        unit /= 5
    return max(unit, 10 * geometry.slack)


def usual_width(problem: RowsProblem) -> float:
    stations = [station for item in problem.space.items for station in item]
    return float((problem.space.geometry.width + problem.space.geometry.clearance)[stations].mean())


def usual_cost(problem: RowsProblem) -> float:
    """What it costs at most to slide an average item by the width of a station."""
    trips = problem.cost_per_distance * (
        np.abs(problem.even_flow).sum() - problem.even_flow.trace()
    )
    return (
        float(2 * trips * usual_width(problem) / len(problem.space.items) + problem.placement.std())
        or 1.0
    )


def _cuts(aisles: Aisles) -> list[Array]:
    """Beside every corner and door. If that is too many, or walks are straight, at even steps."""
    marks, most = (
        np.vstack([aisles.corners[:, :2], aisles.origin]),
        max(MOST_CUTS // len(aisles.length), 2),
    )
    marks, found = np.vstack([marks, aisles.origin + aisles.along * aisles.length[:, None]]), []
    for origin, along, length in zip(aisles.origin, aisles.along, aisles.length, strict=True):
        even = np.linspace(0, length, CUTS_FOR_STRAIGHT if aisles.metric == Metric.STRAIGHT else 2)
        own = np.unique(np.clip(np.append((marks - origin) @ along, even), 0, length).round(9))
        found.append(own if 1 < len(own) <= most else np.linspace(0, length, most if length else 2))
    return found


def _ways(problem: RowsProblem) -> dict[str, Any]:
    aisles = problem.space.geometry.aisles
    cuts = _cuts(aisles)
    at, line = np.concatenate(cuts), np.repeat(np.arange(len(cuts)), list(map(len, cuts)))
    is_last = np.append(np.diff(line) > 0, True)
    following = np.arange(len(at)) + ~is_last
    ends, middles = aisles.points(line, at), aisles.points(line, (at + at[following]) / 2)
    between = aisles.between(ends, ends)

    def is_direct(lengths: Array, points: Array) -> Array:
        return np.asarray(
            lengths
            <= aisles.unhindered(points, points) * (1 + SLACK) + problem.space.geometry.slack
        )

    direct = is_direct(between, ends)
    direct &= direct[following]
    direct &= direct[:, following] & is_direct(aisles.between(middles, middles), middles)
    return {
        "origin": aisles.origin.astype(float),
        "along": aisles.along,
        "inward": aisles.inward,
        "first_cut": np.cumsum([0, *map(len, cuts)]),
        "cut_at": at,
        "between": between,
        "unhindered": direct.astype(np.uint8),
        "is_open": bool(direct.all()),
        "straight": aisles.metric == Metric.STRAIGHT,
    }


def _homes(problem: RowsProblem) -> tuple[Array, Array]:
    """Item × stretch: how many of its stations can stay there, and where it then starts."""
    staying, home_at = np.zeros((2, len(problem.space.items), len(problem.space.stretches)))
    item_of, standing = (
        {i: number for number, item in enumerate(problem.space.items) for i in item},
        by_row(problem.home),
    )
    for number, stretch in enumerate(problem.space.stretches):
        for station in (station for station in standing.get(stretch.row, ()) if station in item_of):
            start, item = problem.home[station][1], item_of[station]
            is_past = stretch.after >= 0 and start >= stretch.high
            if (stretch.before < 0 or start >= problem.home[stretch.before][1]) and not is_past:
                home_at[item, number] = home_at[item, number] if staying[item, number] else start
                staying[item, number] += 1
    return staying, home_at


def links(problem: RowsProblem, flow: Array, may_be_dense: bool = False) -> dict[str, Any]:
    trips = problem.cost_per_distance * (flow + flow.T) * ~np.eye(len(flow), dtype=bool)
    is_dense = bool(may_be_dense and np.count_nonzero(trips) > DENSE * trips.size)
    own, partner = np.nonzero((trips != 0) | is_dense)
    return {
        "is_dense": is_dense,
        "first_link": np.searchsorted(own, np.arange(len(trips) + 1)),
        "partner": partner.astype(np.uint32),
        "trips": trips[own, partner].astype(float),
        "twin": np.lexsort((own, partner)),
    }


def site_of(problem: RowsProblem) -> Site:
    geometry, items, stations = problem.space.geometry, problem.space.items, len(problem.stations)
    row, low, high, before, after = (
        np.array(part) for part in zip(*problem.space.stretches, strict=True)
    )
    clearance, leaders = np.append(geometry.clearance, NOWHERE), [item[0] for item in items]
    item_of, offset = np.full(stations, NOWHERE), geometry.width / 2
    for number, item in enumerate(items):
        item_of[item] = number
        offset[item] += np.arange(len(item)) * (geometry.width + geometry.clearance)[item]
    prices = np.where(problem.space.allowed, problem.placement, np.inf)[:, row]
    rules = [
        (*pair, _KINDS[rule.kind], rule.reach)
        for rule in problem.space.pair_rules
        for pair in rule.pairs.tolist()
    ]
    table, (staying, home_at), unit = (
        np.array(rules, dtype=float).reshape(-1, 4),
        _homes(problem),
        lattice(problem),
    )
    depths = np.array([line.depth if line.length else np.inf for line in geometry.floor.lines])
    depth = np.minimum(np.where(geometry.depth > 0, geometry.depth, np.inf)[:, None], depths)
    homed = sum(bool(problem.home[station]) for item in items for station in item)
    return Site(
        **(ways := _ways(problem)),
        row=row,
        low=low.astype(float),
        high=high.astype(float),
        low_clearance=clearance[before],
        high_clearance=clearance[after],
        first=np.array(leaders),
        last=np.array([item[-1] + 1 for item in items]),
        width=np.array([geometry.length_of(item) for item in items]),
        clearance=geometry.clearance[leaders],
        price=np.array([prices[item].sum(axis=0) for item in items]),
        staying=staying,
        home_at=home_at,
        item=item_of,
        offset=offset,
        half_width=geometry.width / 2,
        depth=np.where(np.isfinite(depth), depth, 0.0),
        **links(problem, problem.flow, may_be_dense=ways["is_open"] and not ways["straight"]),
        rule_points=table[:, :2].astype(np.int64),
        rule_kind=table[:, 2].astype(np.int64),
        rule_reach=table[:, 3].copy(),
        errands=errand_table(problem.errands, problem.cost_per_distance),
        spare_moves=0 if problem.budget is None else problem.budget - homed,
        tie=TIE * usual_cost(problem),
        step=unit * 2 ** max(math.floor(math.log2(STEP * usual_width(problem) / unit)), 0),
        slack=geometry.slack / 2,
    )


def points_of(problem: RowsProblem, site: Site) -> Points:
    """With the fixed stations in place. Each station has a second point, to try a slide with."""
    stations = len(problem.stations)
    row, cut = np.zeros((2, 2 * stations), dtype=np.int64)
    at, x, y = np.zeros((3, 2 * stations))
    cuts = list(pairwise(site.first_cut))
    for station in problem.space.pinned:
        both, (line, start) = [station, stations + station], problem.home[station]
        own = site.cut_at[slice(*cuts[line])]
        row[both], at[both] = (
            line,
            np.clip(start + problem.space.geometry.width[station] / 2, 0, own[-1]),
        )
        cut[both] = cuts[line][0] + np.searchsorted(own[1:-1], at[station], side="right")
        x[both], y[both] = site.origin[line] + at[station] * site.along[line]
    return Points(row, cut, at, x, y, reach=errand_workspace(site.errands))

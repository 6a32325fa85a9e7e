"""Builds the arrays that the annealing kernels read. `kernels/data.py` says what each holds."""

import math
from typing import Any

import numpy as np

from qapcore.base import SLACK, Array
from qapcore.geometry import Aisles, Metric
from qapcore.spaces.errand_table import errand_table, errand_workspace
from qapcore.spaces.rows.geometry import NO_NEIGHBOUR, RowGeometry
from qapcore.spaces.rows.kernels.data import NO_CLEARANCE, NO_ITEM, RowsData
from qapcore.spaces.rows.kernels.walking import FrontPoints
from qapcore.spaces.rows.model import RowsModel, RowsProblem
from qapcore.spaces.rows.order import by_row
from qapcore.spaces.rows.search.items import first_stations, item_clearances, item_widths
from qapcore.spaces.rows.search.scales import lattice_spacing, typical_cost, typical_width
from qapcore.spaces.rule_kinds import KERNEL_RULE_KINDS

# The most cuts in all rows together. The table of walks has the square of this many entries.
MAX_CUTS = 1500
# The evenly spaced cuts that each row gets where walks are straight, to interpolate between.
EVEN_CUTS_FOR_STRAIGHT_WALKS = 24
# The step of random positions is at most this share of the typical width, if the lattice allows.
POSITION_STEP_SHARE = 1 / 25
# The tie break for a move, as a share of the typical cost.
TIE_BREAK_SHARE = 1e-8
# If more than this share of all pairs have trips, one vectorised pass over all pairs is quicker.
DENSE_SHARE = 0.25


# Some of the fields of RowsData, by name.
DataFields = dict[str, Any]


def rows_data(problem: RowsProblem) -> RowsData:
    """Return a problem as the kernels see it. The problem must have items and stretches."""
    space = problem.space
    floor = _floor_fields(space.geometry)
    may_be_dense = floor["is_open"] and not floor["is_straight"]
    return RowsData(
        **floor,
        **_stretch_fields(space),
        **_item_fields(problem),
        **_home_fields(space),
        **_point_fields(space),
        **link_fields(problem, problem.flow, may_be_dense),
        **_rule_fields(space),
        errands=errand_table(problem.errands, problem.cost_per_distance),
        min_staying=_min_staying(problem),
        tie_break=TIE_BREAK_SHARE * typical_cost(problem),
        position_step=_position_step(problem),
        slack=space.geometry.slack / 2,
    )


def new_points(problem: RowsProblem, data: RowsData) -> FrontPoints:
    """Return the points for one search. Only those of the fixed stations are in place."""
    station_count = len(problem.stations)
    row, segment = np.zeros((2, 2 * station_count), dtype=np.int64)
    position, x, y = np.zeros((3, 2 * station_count))
    for station in problem.space.pinned:
        home_row, start = problem.home[station]
        first_cut = data.first_cut[home_row]
        cuts = data.cut_position[first_cut : data.first_cut[home_row + 1]]
        middle = np.clip(start + data.half_width[station], 0, cuts[-1])
        # A fixed station never slides, so its trial point is the same as its point.
        both = [station, station_count + station]
        row[both] = home_row
        position[both] = middle
        segment[both] = first_cut + np.searchsorted(cuts[1:-1], middle, side="right")
        x[both], y[both] = data.origin[home_row] + middle * data.along[home_row]
    return FrontPoints(row, segment, position, x, y, errand_workspace(data.errands))


def _cut_positions(aisles: Aisles) -> list[Array]:
    """Return, for each row and spot, the rising positions at which it is cut.

    A row is cut beside every corner, door and end of a row, and also at even steps if walks are
    straight. A row that would get more than its share of MAX_CUTS is cut at even steps only.
    """
    row_ends = aisles.origin + aisles.along * aisles.length[:, None]
    landmarks = np.vstack([aisles.corners[:, :2], aisles.origin, row_ends])
    most_per_row = max(MAX_CUTS // len(aisles.length), 2)
    even_count = EVEN_CUTS_FOR_STRAIGHT_WALKS if aisles.metric == Metric.STRAIGHT else 2
    cuts_by_row = []
    for origin, along, length in zip(aisles.origin, aisles.along, aisles.length, strict=True):
        cuts = np.append((landmarks - origin) @ along, np.linspace(0, length, even_count))
        cuts = np.unique(np.clip(cuts, 0, length).round(9))
        if not 1 < len(cuts) <= most_per_row:
            # A spot gets two cuts at 0, so that it has a segment.
            cuts = np.linspace(0, length, most_per_row if length else 2)
        cuts_by_row.append(cuts)
    return cuts_by_row


def _is_direct(geometry: RowGeometry, points: Array, walks: Array) -> Array:
    """Say, point × point, whether the `walks` are as short as if nothing were in the way."""
    unhindered = geometry.aisles.unhindered(points, points)
    return np.asarray(walks <= unhindered * (1 + SLACK) + geometry.slack)


def _floor_fields(geometry: RowGeometry) -> DataFields:
    """Return the kernel's fields for the rows, and its table of walks between points on them.

    Those points are the cuts: breakpoints along each row's front, which divide it into segments.
    They are numbered row after row. `first_cut` has each row's first cut, then the number of
    cuts. `cut_position` is each cut's distance from the start of its row.

    `cut_distance` is cut × cut, and holds the shortest walks. `unhindered` is cut × cut too, and
    is 1 where walks between the segments that begin at the two cuts need no detour. `is_open`
    says that none does, and `is_straight` that the metric is Euclidean. `origin`, `along` and
    `inward` are those of `Aisles`.
    """
    aisles = geometry.aisles
    cuts_by_row = _cut_positions(aisles)
    cut_counts = [len(cuts) for cuts in cuts_by_row]
    position = np.concatenate(cuts_by_row)
    row = np.repeat(np.arange(len(cuts_by_row)), cut_counts)
    # The cut at which each cut's segment ends. The last cut of a row stands for itself.
    is_last = np.append(np.diff(row) > 0, True)
    numbers = np.arange(len(position))
    next_cut = np.where(is_last, numbers, numbers + 1)

    cut_points = aisles.points(row, position)
    middles = aisles.points(row, (position + position[next_cut]) / 2)
    cut_distance = aisles.between(cut_points, cut_points)
    # Two segments are unhindered if the four walks between their ends are, and that between their
    # middles.
    unhindered = _is_direct(geometry, cut_points, cut_distance)
    unhindered &= unhindered[next_cut]
    unhindered &= unhindered[:, next_cut]
    unhindered &= _is_direct(geometry, middles, aisles.between(middles, middles))
    return {
        "origin": aisles.origin.astype(float),
        "along": aisles.along,
        "inward": aisles.inward,
        "first_cut": np.cumsum([0, *cut_counts]),
        "cut_position": position,
        "cut_distance": cut_distance,
        "unhindered": unhindered.astype(np.uint8),
        "is_open": bool(unhindered.all()),
        "is_straight": aisles.metric == Metric.STRAIGHT,
    }


def _stretch_fields(space: RowsModel) -> DataFields:
    """Return the fields for the stretches."""
    stretches = space.stretches

    def clearance_of(neighbour: int) -> float:
        return NO_CLEARANCE if neighbour == NO_NEIGHBOUR else space.geometry.clearance[neighbour]

    return {
        "stretch_row": np.array([stretch.row for stretch in stretches]),
        "stretch_low": np.array([stretch.low for stretch in stretches], dtype=float),
        "stretch_high": np.array([stretch.high for stretch in stretches], dtype=float),
        "low_clearance": np.array([clearance_of(stretch.before) for stretch in stretches], float),
        "high_clearance": np.array([clearance_of(stretch.after) for stretch in stretches], float),
    }


def _item_fields(problem: RowsProblem) -> DataFields:
    """Return the fields for the items' points, sizes and placement costs."""
    space = problem.space
    rows = [stretch.row for stretch in space.stretches]
    station_costs = np.where(space.allowed, problem.placement, np.inf)[:, rows]
    return {
        "first_point": np.array(first_stations(space)),
        "end_point": np.array([item[-1] + 1 for item in space.items]),
        "width": item_widths(space),
        "clearance": item_clearances(space),
        "placement_cost": np.array([station_costs[item].sum(axis=0) for item in space.items]),
    }


def _home_fields(space: RowsModel) -> DataFields:
    """Return, item × stretch, how many of its stations stand there today, and where they start."""
    home_count, home_start = np.zeros((2, len(space.items), len(space.stretches)))
    item_of = {station: item for item, stations in enumerate(space.items) for station in stations}
    stations_by_row = by_row(space.home)
    for number, stretch in enumerate(space.stretches):
        # A station belongs to the stretch if it starts between the fixed stations at its ends.
        low = -math.inf if stretch.before == NO_NEIGHBOUR else space.home[stretch.before][1]
        high = math.inf if stretch.after == NO_NEIGHBOUR else stretch.high
        for station in stations_by_row.get(stretch.row, ()):
            start = space.home[station][1]
            if station in item_of and low <= start < high:
                item = item_of[station]
                if not home_count[item, number]:
                    home_start[item, number] = start
                home_count[item, number] += 1
    return {"home_count": home_count, "home_start": home_start}


def _point_fields(space: RowsModel) -> DataFields:
    """Return the fields for each station's item, its offset in that item, and its size."""
    geometry = space.geometry
    item_of = np.full(len(space.stations), NO_ITEM)
    offset = geometry.width / 2
    pitch = geometry.width + geometry.clearance
    for item, stations in enumerate(space.items):
        item_of[stations] = item
        offset[stations] += np.arange(len(stations)) * pitch[stations]

    # A station without a depth has its row's, and a spot limits no depth.
    row_depth = np.array([line.depth if line.length else np.inf for line in geometry.floor.lines])
    station_depth = np.where(geometry.depth > 0, geometry.depth, np.inf)
    depth = np.minimum(station_depth[:, None], row_depth)
    return {
        "item_of": item_of,
        "offset": offset,
        "half_width": geometry.width / 2,
        "depth": np.where(np.isfinite(depth), depth, 0.0),
    }


def link_fields(problem: RowsProblem, flow: Array, may_be_dense: bool = False) -> DataFields:
    """Return the fields for the links that a station × station flow makes.

    If `may_be_dense`, and enough pairs have trips, then every pair gets a link.
    """
    weights = problem.cost_per_distance * (flow + flow.T)
    np.fill_diagonal(weights, 0)
    is_dense = bool(may_be_dense and np.count_nonzero(weights) > DENSE_SHARE * weights.size)
    point, partner = np.nonzero(np.ones(weights.shape) if is_dense else weights)
    return {
        "is_dense": is_dense,
        "first_link": np.searchsorted(point, np.arange(len(weights) + 1)),
        "partner": partner.astype(np.uint32),
        "link_weight": weights[point, partner].astype(float),
        "reverse_link": np.lexsort((point, partner)),
    }


def _rule_fields(space: RowsModel) -> DataFields:
    """Return the fields for the pair rules, with an entry for each pair that a rule binds."""
    pairs, kinds, reaches = [], [], []
    for rule in space.pair_rules:
        for pair in rule.pairs.tolist():
            pairs.append(pair)
            kinds.append(KERNEL_RULE_KINDS[rule.kind])
            reaches.append(rule.reach)
    return {
        "rule_points": np.array(pairs, dtype=np.int64).reshape(-1, 2),
        "rule_kind": np.array(kinds, dtype=np.int64),
        "rule_reach": np.array(reaches, dtype=float),
    }


def _min_staying(problem: RowsProblem) -> int:
    """Return how many stations that are not fixed must keep their row and order. 0 for no limit."""
    if problem.budget is None:
        return 0
    movable = [station for item in problem.space.items for station in item]
    with_home = [station for station in movable if problem.home[station]]
    return len(with_home) - problem.budget


def _position_step(problem: RowsProblem) -> float:
    """Return the step of random positions, which is the lattice's spacing times a power of two."""
    spacing = lattice_spacing(problem)
    doublings = math.floor(math.log2(POSITION_STEP_SHARE * typical_width(problem) / spacing))
    return float(spacing * 2 ** max(doublings, 0))

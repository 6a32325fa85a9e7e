"""Trips as lines on a plan: curves between pairs of stations, or the ways that people take."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from qapcore.base import SLACK, Array
from qapcore.charts.floor_plan.canvas import Canvas
from qapcore.charts.floor_plan.drawing import Label, Point, Stroke, Token
from qapcore.geometry import Rect
from qapcore.problem import Plan, Traffic

THICKEST, THINNEST = 6.5, 2.0
# In pixels: between the points at which a line is looked at, and how far it reaches into a box or an aisle.
STEP, INSET, SWING = 2.0, 6.0, 40.0


class Route(NamedTuple):
    """`trips` are those of both directions. `length` is that of one."""

    points: tuple[Point, ...]
    trips: float
    length: float = 0.0


class _End(NamedTuple):
    """Copies that stand together, or all the bays of one station."""

    stations: list[int]
    rect: Rect
    facing: Point | None

    def towards(self, other: Rect) -> tuple[Array, Array]:
        """Where a line leaves it, and in which direction."""
        centre, half = np.array(self.rect.centre), np.array(self.rect[2:]) / 2
        if self.facing:
            return centre + half * self.facing, np.array(self.facing, dtype=float)
        way = np.subtract(other.centre, centre)
        way /= np.hypot(*way) or 1
        return centre + way * (
            np.maximum(half - INSET, half / 2) / np.maximum(np.abs(way), SLACK)
        ).min(), way


def _ends(plan: Plan, tokens: Sequence[Token]) -> dict[str, list[_End]]:
    together: dict[object, list[Token]] = {}
    for token in {token.station: token for token in reversed(tokens)}.values():
        caption = plan.captions.get(token.station)
        together.setdefault(caption.room if caption else token.station, []).append(token)
    ends = defaultdict(list)
    for first, *rest in together.values():
        rect, facing = first.box.rect, plan.facing(first.station)
        for token in rest:
            rect = rect.around(token.box.rect)
        stations = [token.station for token in (first, *rest)]
        ends[plan.problem.originals[first.station]].append(
            _End(stations, rect, facing and (facing[0], -facing[1]))
        )
    return ends


def _curve(one: _End, other: _End, middle: Point) -> tuple[Point, ...]:
    """It swings out into the aisle, or towards the plan's middle, so that lines along one row stay apart."""
    across, down = np.abs(np.subtract(one.rect.centre, other.rect.centre))
    if down < one.rect.height / 2 and across > one.rect.width + other.rect.width:
        # Past those in between, and not over them.
        side = (0.0, 1.0 if one.rect.centre[1] <= middle[1] else -1.0)
        one, other = (own._replace(facing=own.facing or side) for own in (one, other))
    (start, out), (end, back) = one.towards(other.rect), other.towards(one.rect)
    length = float(np.hypot(*(end - start)))
    if one.facing or other.facing:
        reach = min(SWING, 0.25 * length + INSET)
        pulls = start + out * reach, end + back * reach
    else:
        bend = (end - start)[::-1] * (1, -1) * min(0.14, SWING / (length or 1))
        bend *= 1 if bend @ (middle - start) >= -SLACK else -1
        pulls = (2 * start + end) / 3 + bend, (start + 2 * end) / 3 + bend
    at = np.linspace(0, 1, int(length / STEP) + 8)[:, None]
    points = (
        (1 - at) ** 3 * start
        + 3 * at * (1 - at) * ((1 - at) * pulls[0] + at * pulls[1])
        + at**3 * end
    )
    return tuple(map(tuple, points.round(1).tolist()))


def between(
    plan: Plan,
    flow: Array,
    pairs: Sequence[tuple[str, str]],
    tokens: Sequence[Token],
    middle: Point,
) -> Iterator[Route]:
    ends = _ends(plan, tokens)
    for first, second in pairs:
        for one, other in ((one, other) for one in ends[first] for other in ends[second]):
            there, back = np.ix_(one.stations, other.stations), np.ix_(other.stations, one.stations)
            if trips := float(flow[there].sum() + flow[back].sum()):
                walked = sum(float((flow[way] * plan.distance[way]).sum()) for way in (there, back))
                yield Route(_curve(one, other, middle), trips, walked / trips)


def along_ways(traffic: Traffic, canvas: Canvas) -> list[Route]:
    level = traffic.starts[:, 0] == traffic.ends[:, 0]
    starts, ends = (
        canvas.ground.cells_of(points[level]).tolist() for points in (traffic.starts, traffic.ends)
    )
    passes: dict[tuple[tuple[float, ...], ...], float] = defaultdict(float)
    for start, end, count in zip(starts, ends, traffic.passes[level].tolist(), strict=True):
        passes[tuple(sorted([tuple(start), tuple(end)]))] += count
    # Steps in a row with about the same passes become one line.
    grain = max(passes.values(), default=1.0) / THICKEST
    lines: dict[tuple[object, ...], tuple[tuple[float, ...], tuple[float, ...], float]] = {}
    for (start, end), count in sorted(passes.items()):
        kind = (end[1] - start[1], end[2] - start[2], round(count / grain))
        first, _, most = lines.pop((start, *kind), (start, start, count))
        lines[end, *kind] = (first, end, max(most, count))
    cells = np.array([line[:2] for line in lines.values()]).reshape(-1, 3)
    pairs = canvas.centres_of(cells).reshape(-1, 2, 2)
    stretches = (
        np.linspace(one, other, int(math.dist(one, other) / STEP) + 2).round(1).tolist()
        for one, other in pairs
    )
    return [
        Route(tuple(map(tuple, points)), line[2])
        for points, line in zip(stretches, lines.values(), strict=True)
    ]


def strokes(route: Route, colour: str, busiest: float, labels: Sequence[Label]) -> Iterator[Stroke]:
    """Broken off wherever a name is written."""
    weight = round(THINNEST + (THICKEST - THINNEST) * route.trips / busiest, 1)
    rects, points = (
        np.array([label.rect for label in labels if label.lines]).reshape(-1, 4),
        np.array(route.points),
    )
    beyond = np.abs(points[:, None] - rects[:, :2] - rects[:, 2:] / 2) - rects[:, 2:] / 2
    is_hidden = beyond.max(axis=2).min(axis=1, initial=np.inf) < 0
    for hidden, run in groupby(
        zip(is_hidden.tolist(), route.points, strict=True), lambda pair: pair[0]
    ):
        if not hidden and len(seen := [point for _, point in run]) > 1:
            yield Stroke((*seen[:-1:4], seen[-1]), weight, colour, 0.8)

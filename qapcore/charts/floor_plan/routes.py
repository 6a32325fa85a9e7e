"""Trips as lines on a plan: curves between pairs of stations, or the ways that people take."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import groupby, product
from typing import NamedTuple

import numpy as np

from qapcore.base import SLACK, Array
from qapcore.charts.floor_plan.canvas import Canvas
from qapcore.charts.floor_plan.drawing import Point, Stroke, Token
from qapcore.geometry import Rect
from qapcore.problem import Plan, WalkedWays

# In pixels.
THICKEST = 6.5
THINNEST = 2.0
SAMPLE_SPACING = 2.0  # between the points at which a line is tested for lying on a name
INSET = 6.0  # how far a line reaches into a station's box
WIDEST_SWING = 40.0  # how far a curve is pulled aside, or out into an aisle
# How far a curve is pulled aside, as a share of its length.
BEND_SHARE = 0.14
# A stroke keeps only every so many samples.
SAMPLES_PER_SEGMENT = 4

# A level, a row and a column. The last two may be fractions.
Cell = tuple[float, float, float]


class Route(NamedTuple):
    """A line on a plan, before it is given a colour and a thickness.

    `points` are closely spaced pixels along the line.
    `trips` are those of both directions.
    `length` is that of the mean trip on the ground, or 0 for a stretch of a way.
    """

    points: tuple[Point, ...]
    trips: float
    length: float = 0.0


class _LineEnd(NamedTuple):
    """What a curve starts or ends at: one station, or copies that stand together.

    `rect` is the box around the `stations`, in pixels.
    `facing` is the direction in the picture in which their front looks, if they have a front.
    """

    stations: list[int]
    rect: Rect
    facing: Point | None

    def exit_towards(self, target: Rect) -> tuple[Array, Array]:
        """Return the point where a curve to `target` starts, and its direction as a unit vector.

        The curve leaves by the middle of any front. Otherwise it starts just inside the edge that
        looks at the target.
        """
        centre = np.array(self.rect.centre)
        half_size = np.array([self.rect.width, self.rect.height]) / 2
        if self.facing:
            return centre + half_size * self.facing, np.array(self.facing, dtype=float)
        direction = np.subtract(target.centre, centre)
        distance = np.hypot(*direction)
        if distance:
            direction /= distance
        inner_half_size = np.maximum(half_size - INSET, half_size / 2)
        reach = (inner_half_size / np.maximum(np.abs(direction), SLACK)).min()
        return centre + direction * reach, direction


class _Stretch(NamedTuple):
    """A straight piece of a way, and the most passes per period along any step of it."""

    start: Cell
    end: Cell
    passes: float


def _as_points(coordinates: Array) -> tuple[Point, ...]:
    """Return an array of (x, y) as points, to a tenth of a pixel."""
    return tuple(map(tuple, coordinates.round(1).tolist()))


def _line_ends(plan: Plan, tokens: Sequence[Token]) -> dict[str, list[_LineEnd]]:
    """Return the ends of curves by station name: one for each copy, or each bank of copies.

    A station that has several tokens is joined at its first.
    """
    first_tokens = {token.station: token for token in reversed(tokens)}
    # Copies that stand together share the room for their caption.
    banks: dict[Rect | int, list[Token]] = defaultdict(list)
    for station, token in first_tokens.items():
        caption = plan.captions.get(station)
        banks[caption.room if caption else station].append(token)

    ends = defaultdict(list)
    for bank in banks.values():
        stations = [token.station for token in bank]
        rect = reduce(Rect.union, (token.box.rect for token in bank))
        facing = plan.facing(stations[0])
        if facing:
            # In the picture, y runs the other way.
            facing = (facing[0], -facing[1])
        ends[plan.space.originals[stations[0]]].append(_LineEnd(stations, rect, facing))
    return ends


def _cubic_bezier(start: Array, pull: Array, end_pull: Array, end: Array, count: int) -> Array:
    """Return `count` points on the cubic Bézier curve with these four control points."""
    t = np.linspace(0, 1, count)[:, None]
    return (1 - t) ** 3 * start + 3 * t * (1 - t) * ((1 - t) * pull + t * end_pull) + t**3 * end


def _curve(first: _LineEnd, second: _LineEnd, middle: Point) -> tuple[Point, ...]:
    """Return the points of a curve between two ends.

    The curve swings out into the aisle, or towards the plan's `middle`, so that lines along one row
    stay apart.
    """
    x_distance, y_distance = np.abs(np.subtract(first.rect.centre, second.rect.centre))
    if y_distance < first.rect.height / 2 and x_distance > first.rect.width + second.rect.width:
        # The ends are level and far apart, so go past the stations in between and not over them.
        towards_middle = (0.0, 1.0 if first.rect.centre[1] <= middle[1] else -1.0)
        if not first.facing:
            first = first._replace(facing=towards_middle)
        if not second.facing:
            second = second._replace(facing=towards_middle)

    start, start_direction = first.exit_towards(second.rect)
    end, end_direction = second.exit_towards(first.rect)
    chord = end - start
    length = float(np.hypot(*chord))
    if first.facing or second.facing:
        reach = min(WIDEST_SWING, 0.25 * length + INSET)
        start_pull = start + start_direction * reach
        end_pull = end + end_direction * reach
    else:
        share = min(BEND_SHARE, WIDEST_SWING / length) if length else BEND_SHARE
        sideways = np.array([chord[1], -chord[0]]) * share
        if sideways @ (middle - start) < -SLACK:
            sideways = -sideways
        start_pull = (2 * start + end) / 3 + sideways
        end_pull = (start + 2 * end) / 3 + sideways
    count = int(length / SAMPLE_SPACING) + 8
    return _as_points(_cubic_bezier(start, start_pull, end_pull, end, count))


def between_pairs(
    plan: Plan,
    flow: Array,
    pairs: Sequence[tuple[str, str]],
    tokens: Sequence[Token],
    middle: Point,
) -> list[Route]:
    """Return a curve for each pair of station names, between any of their copies that have trips.

    `flow` has the station × station trips. The curves bend towards the pixel `middle`.
    """
    ends = _line_ends(plan, tokens)
    curves = []
    for first_name, second_name in pairs:
        for first, second in product(ends[first_name], ends[second_name]):
            there = np.ix_(first.stations, second.stations)
            back = np.ix_(second.stations, first.stations)
            trips = float(flow[there].sum() + flow[back].sum())
            if not trips:
                continue
            walking = float((flow[there] * plan.distance[there]).sum())
            walking += float((flow[back] * plan.distance[back]).sum())
            curves.append(Route(_curve(first, second, middle), trips, walking / trips))
    return curves


def _passes_by_step(traffic: WalkedWays, canvas: Canvas) -> dict[tuple[Cell, Cell], float]:
    """Sum the passes in both directions of each step that stays on one level, by its two cells."""
    is_level = traffic.starts[:, 0] == traffic.ends[:, 0]
    starts = canvas.ground.cells_of(traffic.starts[is_level]).tolist()
    ends = canvas.ground.cells_of(traffic.ends[is_level]).tolist()
    passes: dict[tuple[Cell, Cell], float] = defaultdict(float)
    for start, end, count in zip(starts, ends, traffic.passes[is_level].tolist(), strict=True):
        low, high = sorted([tuple(start), tuple(end)])
        passes[low, high] += count
    return passes


def _joined_steps(passes: dict[tuple[Cell, Cell], float]) -> list[_Stretch]:
    """Join steps that follow each other in one direction, and have about the same passes."""
    passes_per_pixel = max(passes.values(), default=1.0) / THICKEST
    # Each is filed under its end, its direction and its thickness, where a next step finds it.
    stretches: dict[tuple[Cell, tuple[float, float], int], _Stretch] = {}
    for (start, end), count in sorted(passes.items()):
        direction = (end[1] - start[1], end[2] - start[2])
        thickness = round(count / passes_per_pixel)
        so_far = stretches.pop((start, direction, thickness), _Stretch(start, start, count))
        stretches[end, direction, thickness] = _Stretch(
            so_far.start, end, max(so_far.passes, count)
        )
    return list(stretches.values())


def along_ways(traffic: WalkedWays, canvas: Canvas) -> list[Route]:
    """Return a straight route for each stretch of the ways that people take, without stairs."""
    stretches = _joined_steps(_passes_by_step(traffic, canvas))
    cells = np.array([(stretch.start, stretch.end) for stretch in stretches]).reshape(-1, 3)
    pixels = canvas.cell_centres(cells).reshape(-1, 2, 2)
    straight_routes = []
    for stretch, (start, end) in zip(stretches, pixels, strict=True):
        count = int(math.dist(start, end) / SAMPLE_SPACING) + 2
        straight_routes.append(Route(_as_points(np.linspace(start, end, count)), stretch.passes))
    return straight_routes


def strokes(
    route: Route, colour: str, most_trips: float, keep_free: Sequence[Rect]
) -> Iterator[Stroke]:
    """Yield the pieces of a route that lie outside the rectangles `keep_free`.

    The more trips the route has, the thicker it is. One with `most_trips` is the thickest.
    """
    weight = round(THINNEST + (THICKEST - THINNEST) * route.trips / most_trips, 1)
    rects = np.array(keep_free).reshape(-1, 4)
    corners = rects[:, :2]
    half_sizes = rects[:, 2:] / 2
    # Point × rectangle × axis: how far the point lies outside the rectangle.
    outside = np.abs(np.array(route.points)[:, None] - corners - half_sizes) - half_sizes
    is_hidden = (outside.max(axis=2) < 0).any(axis=1).tolist()
    for hidden, indices in groupby(range(len(route.points)), key=is_hidden.__getitem__):
        points = [route.points[index] for index in indices]
        if not hidden and len(points) > 1:
            thinned = (*points[:-1:SAMPLES_PER_SEGMENT], points[-1])
            yield Stroke(thinned, weight, colour, opacity=0.8)

"""Flows as lines on a plan: along people's ways where those are known, else as arcs."""

from collections import defaultdict

import numpy as np

from qapcore.base import SLACK, Array
from qapcore.charts.canvas import Canvas
from qapcore.charts.drawing import Point, Stroke
from qapcore.charts.look import AFTER
from qapcore.charts.tokens import Placer
from qapcore.models import Plan, Problem, Traffic

MOST_ARCS, MOST_IN_FRONT = 50, 15
THICKEST = 11.0
Route = tuple[tuple[Point, ...], float]


def most_arcs(problem: Problem) -> int:
    """Fewer where they lie over the stations."""
    return MOST_IN_FRONT if problem.takes_shape else MOST_ARCS


def arcs(plan: Plan, flow: Array, placer: Placer) -> list[Route]:
    """Lines, each with its trips in both directions together."""
    (spots, trips), canvas = plan.trips(flow), placer.canvas
    rects = [canvas.rect(*spot) for spot in spots]
    trips = np.triu(trips + trips.T, 1)
    starts, ends = np.nonzero(trips)
    busiest = np.argsort(-trips[starts, ends], kind="stable")[: most_arcs(plan.problem)]
    centres = np.array([rect.centre for rect in rects])
    along, found = np.linspace(0, 1, 15)[:, None], []
    for start, end in zip(starts[busiest], ends[busiest], strict=True):
        span = centres[end] - centres[start]
        # Arcs bend towards the middle, so that they clear the boxes in their row and stay on the picture.
        bend = span[::-1] * (1, -1) * 0.16
        bend *= 1 if bend @ (centres.mean(axis=0) - centres[start]) >= -SLACK else -1
        if abs(span[1]) < 0.2 * abs(span[0]) and placer.filling:
            bend *= max(1.0, 0.62 * rects[start].height / np.hypot(*bend) + 0.25)
        bend *= min(1.0, 0.25 * canvas.height / (np.hypot(*bend) or 1))
        points = centres[start] + along * span + 4 * along * (1 - along) * bend
        found.append((tuple(map(tuple, points.round(1).tolist())), float(trips[start, end])))
    return found


def along_ways(traffic: Traffic, canvas: Canvas) -> list[Route]:
    level = traffic.starts[:, 0] == traffic.ends[:, 0]
    starts, ends = (canvas.ground.cells_of(points[level]).tolist() for points in (traffic.starts, traffic.ends))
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
    pairs = canvas.centres_of(cells).round(1).reshape(-1, 2, 2).tolist()
    return [(tuple(map(tuple, pair)), line[2]) for pair, line in zip(pairs, lines.values(), strict=True)]


def strokes(found: list[Route], busiest: float, canvas: Canvas) -> list[Stroke]:
    thickest = min(THICKEST, max(4.0, canvas.cell)) if canvas.cell else THICKEST
    return [Stroke(points, max(round(thickest * trips / busiest), 1), AFTER, 0.75) for points, trips in found]

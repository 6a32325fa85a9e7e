"""Flows as lines on a plan: along the aisles of a drawn floor, else as arcs between locations."""

from collections import defaultdict

import numpy as np

from qapcore.analysis.crowding import traffic
from qapcore.analysis.savings import location_trips
from qapcore.charts.drawing import Point, Stroke
from qapcore.charts.ground import Ground
from qapcore.charts.look import AFTER
from qapcore.models import Problem
from qapcore.project import Project, walks_on_floor
from qapcore.search import Layout

MOST_ARCS = 50
THICKEST = 11.0
Route = tuple[tuple[Point, ...], float]


def routes(project: Project, problem: Problem, layout: Layout, ground: Ground) -> list[Route]:
    """Lines, each with its trips in both directions together."""
    if ground.cell and walks_on_floor(project):
        return _along_aisles(project, problem, layout, ground)
    trips = location_trips(problem, layout)
    trips = np.triu(trips + trips.T, 1)
    starts, ends = np.nonzero(trips)
    busiest = np.argsort(-trips[starts, ends], kind="stable")[:MOST_ARCS]
    centres = np.array([ground.places[name][0].centre for name in problem.locations])
    along, found = np.linspace(0, 1, 15)[:, None], []
    for start, end in zip(starts[busiest], ends[busiest], strict=True):
        span = centres[end] - centres[start]
        # Arcs bend towards the middle, so that they clear the boxes in their row and stay on the picture.
        bend = span[::-1] * (1, -1) * 0.16
        bend *= 1 if bend @ (centres.mean(axis=0) - centres[start]) >= 0 else -1
        if abs(span[1]) < 0.2 * abs(span[0]) and not problem.sized:
            bend *= max(1.0, 0.62 * ground.places[problem.locations[start]][0].height / np.hypot(*bend) + 0.25)
        bend *= min(1.0, 0.25 * ground.height / (np.hypot(*bend) or 1))
        points = centres[start] + along * span + 4 * along * (1 - along) * bend
        found.append((tuple(map(tuple, points.round(1).tolist())), float(trips[start, end])))
    return found


def _along_aisles(project: Project, problem: Problem, layout: Layout, ground: Ground) -> list[Route]:
    steps = traffic(project, problem, layout)
    level = steps.starts[:, 0] == steps.ends[:, 0]
    passes: dict[tuple[tuple[int, ...], ...], float] = defaultdict(float)
    for start, end, count in zip(
        *(part[level].tolist() for part in (steps.starts, steps.ends, steps.passes)), strict=True
    ):
        passes[tuple(sorted([tuple(start), tuple(end)]))] += count
    # Steps in a row with about the same passes become one line.
    grain = max(passes.values(), default=1.0) / THICKEST
    lines: dict[tuple[object, ...], tuple[tuple[int, ...], tuple[int, ...], float]] = {}
    for (start, end), count in sorted(passes.items()):
        kind = (end[1] - start[1], end[2] - start[2], round(count / grain))
        first, _, most = lines.pop((start, *kind), (start, start, count))
        lines[end, *kind] = (first, end, max(most, count))
    ends = ground.centres_of(np.array([line[:2] for line in lines.values()], dtype=int).reshape(-1, 3)).round(1)
    pairs = ends.reshape(-1, 2, 2).tolist()
    return [(tuple(map(tuple, pair)), line[2]) for pair, line in zip(pairs, lines.values(), strict=True)]


def strokes(found: list[Route], busiest: float, ground: Ground) -> list[Stroke]:
    thickest = min(THICKEST, max(4.0, ground.cell)) if ground.cell else THICKEST
    return [Stroke(points, max(round(thickest * trips / busiest), 1), AFTER, 0.75) for points, trips in found]

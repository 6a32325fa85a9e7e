"""What a plan of blocks has besides: the hall's size, and trips that cross the blocks."""

from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from qapcore.base import Array, units
from qapcore.charts.drawing import Drawing, Label, Stroke, Token
from qapcore.charts.lettering import LINE_HEIGHT, width_of
from qapcore.floor import Rect

# Pixels between the points at which a line is looked at.
STEP = 2.0


def add_hall_size(drawing: Drawing, hall: Rect, unit: str | None, at: tuple[float, float]) -> None:
    size = f"Hall {units.number(hall.width)} × {units.number(hall.height)} {unit or ''}".strip()
    drawing.labels.append(Label(at, (size,), 11, left=True))


def _text_boxes(tokens: Sequence[Token]) -> Array:
    """Each label's centre and half sides."""
    labels = [token.label for token in tokens if token.label.lines]
    halves = (
        (max(map(width_of, one.lines)) * one.size / 2 + 2, len(one.lines) * one.size * LINE_HEIGHT / 2 + 1)
        for one in labels
    )
    return np.array([(*one.at, *half) for one, half in zip(labels, halves, strict=True)]).reshape(-1, 4)


def past_labels(strokes: Sequence[Stroke], tokens: Sequence[Token]) -> Iterator[Stroke]:
    """Straight from end to end, but broken off wherever a name is written."""
    texts = _text_boxes(tokens)
    for stroke in strokes:
        start, end = np.array(stroke.points)[[0, -1]]
        points = np.linspace(start, end, int(np.hypot(*(end - start)) / STEP) + 2).round(1)
        is_hidden = (np.abs(points[:, None] - texts[:, :2]) - texts[:, 2:]).max(axis=2).min(axis=1, initial=np.inf) < 2
        for hidden, run in groupby(zip(is_hidden, map(tuple, points.tolist()), strict=True), lambda pair: pair[0]):
            if not hidden and len(seen := [point for _, point in run]) > 1:
                yield stroke._replace(
                    points=(seen[0], seen[-1]), weight=max(round(0.7 * stroke.weight), 1), opacity=0.6
                )

import itertools

import numpy as np
import pytest

from qapcore.geometry import Rect, box_gaps, boxes_overlap, corners_of

SQUARE = Rect(0, 0, 4, 4)


def test_corners_and_edges():
    rect = Rect(1, 2, 3, 5)
    assert (rect.right, rect.top, rect.area) == (4, 7, 15)
    assert rect.corners == (1, 2, 4, 7)
    assert Rect.from_corners(*rect.corners) == rect


@pytest.mark.parametrize(
    ("other", "tolerance", "expected"),
    [
        (Rect(3, 3, 4, 4), 0, True),
        (Rect(3, 3, 4, 4), 1, False),
        (Rect(4, 0, 4, 4), 0, False),
        (Rect(1, 5, 1, 1), 0, False),
        (Rect(2, 2, 0, 0), 0, True),
    ],
)
def test_overlap(other, tolerance, expected):
    assert SQUARE.overlaps(other, tolerance) == other.overlaps(SQUARE, tolerance) == expected


@pytest.mark.parametrize("tolerance", [0, 1])
def test_boxes_agree_with_rectangles(tolerance):
    rects = [Rect(*row) for row in np.random.default_rng(0).integers(0, 6, (20, 4)).tolist()]
    boxes = corners_of(rects)
    gaps = box_gaps(boxes[:, None], boxes)
    overlapping = boxes_overlap(boxes[:, None], boxes, tolerance)
    for (i, first), (j, second) in itertools.product(enumerate(rects), repeat=2):
        assert tuple(gaps[i, j]) == first.gap(second)
        assert overlapping[i, j] == first.overlaps(second, tolerance)


def test_a_missing_rectangle_overlaps_nothing():
    assert not boxes_overlap(corners_of([()]), np.array(SQUARE.corners)).any()

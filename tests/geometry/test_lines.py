"""Lines and outlines in bulk, against looking at points one by one."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qapcore.geometry import Rect
from qapcore.geometry.traced.lines import lengths
from qapcore.geometry.traced.nearby import LineIndex, Strips, clipped
from qapcore.geometry.traced.outlines import encloses, loops_around, rectangles_in, sides_of
from qapcore.tracing.dots import dotted

SEEDS = st.integers(0, 10**6)
ELL = np.array([(0, 0), (4, 0), (4, 1), (1, 1), (1, 3), (0, 3)], dtype=float)


@given(SEEDS)
def test_what_is_left_of_lines_is_what_lies_in_no_strip(seed):
    chance = np.random.default_rng(seed)
    lines, bases = chance.uniform(0, 10, (12, 2, 2)), chance.uniform(0, 10, (3, 2, 2))
    dots, line = dotted(lines, 0.002)
    is_cut = np.zeros(len(dots), dtype=bool)
    for start, end in bases:
        left = (end - start)[::-1] * (-1, 1) / np.hypot(*(end - start))
        is_cut |= encloses(
            np.array([start - 0.3 * left, end - 0.3 * left, end + left, start + left]), dots
        )
    expected = (lengths(lines) / np.bincount(line))[line[~is_cut]].sum()
    assert lengths(LineIndex(lines).without(Strips(bases, 0.3, 1.0))).sum() == pytest.approx(
        expected, abs=0.05
    )


def test_a_line_on_the_side_of_a_box_is_in_it():
    lines = np.array([[(-1, 0), (9, 0)], [(-1, 5), (9, 5)], [(1, 1), (2, 2)]], dtype=float)
    assert clipped(lines, np.array([0, 0, 4, 3])).round(6).tolist() == [
        [[1, 1], [2, 2]],
        [[0, 0], [4, 0]],
    ]


def test_a_ray_sees_the_first_line():
    walls = LineIndex(np.array([[(2, -1), (2, 1)], [(3, -1), (3, 1)]], dtype=float))
    assert walls.first_hit_distance(
        np.array([[(0, 0), (5, 0)], [(0, 0), (-5, 0)]], dtype=float)
    ).tolist() == [
        2,
        np.inf,
    ]


def test_a_polygon_as_rectangles_and_back():
    rects = rectangles_in(ELL)
    assert rects == [Rect(0, 0, 4, 1), Rect(0, 1, 1, 2)]
    (loop,) = loops_around(rects)
    assert sorted(loop.tolist()) == sorted(ELL.tolist())
    assert rectangles_in(ELL @ [[0.8, 0.6], [-0.6, 0.8]]) is None


def test_a_hole_is_a_loop_of_its_own():
    ring = [Rect(0, 0, 5, 1), Rect(0, 4, 5, 1), Rect(0, 1, 1, 3), Rect(4, 1, 1, 3)]
    assert [(len(loop), *np.ptp(loop, axis=0)) for loop in loops_around(ring)] == [
        (4, 5, 5),
        (4, 3, 3),
    ]


def test_a_rectangle_has_its_sides_at_any_angle():
    assert sides_of(
        np.array([(0, 0), (4, 0), (4, 3), (0, 3)]) @ np.array([[0.8, 0.6], [-0.6, 0.8]])
    ) == (4, 3)
    assert sides_of(ELL) is None


@pytest.mark.parametrize("origin", [(0, 0), (32_500_000, 5_600_000), (32_500_000, 32_500_000)])
def test_a_drawing_in_a_national_grid_loses_no_line(origin):
    lines = np.array([[(-1, 0), (9, 0)], [(3, 0), (5, 0)], [(6, -1), (6, 1)]], dtype=float) + origin
    assert lengths(clipped(lines, np.array([0.0, 0, 4, 3]) + np.tile(origin, 2))).round(
        4
    ).tolist() == [4, 1]
    rays = np.array([[(2, 0), (4, 0)], [(5.5, 0), (8, 0)]]) + origin
    assert LineIndex(lines[1:]).first_hit_distance(rays).round(4).tolist() == [1, 0.5]
    assert encloses(ELL + origin, np.array([(0, 0.5), (4, 0.5)]) + origin).tolist() == [True, False]

"""No wall leaks and no door shuts, at any angle."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage

from qapcore.base import limits
from qapcore.geometry.traced.lines import NO_LINES, ring
from qapcore.tracing.cells import (
    CELL_SIZES,
    DOOR_SAFE_CELL,
    DOOR_WIDTH,
    CellGrid,
    choose_cell_size,
    wall_cells,
)

ANGLES, SHIFTS = st.floats(0, 6.3) | st.sampled_from([0, np.pi / 4]), st.floats(0, 1) | st.just(0.5)
THICKNESSES = st.sampled_from([0, 0.1, 0.24, 0.4])


def are_joined(gap, thick, angle, shift, cell, is_drawn=False):
    """Two rooms in a shell, with a gap in the middle of the wall between them."""
    parts = [ring(np.array([(-6, -4), (6, -4), (6, 4), (-6, 4)]))]
    for low, high in ((-4, -gap / 2), (gap / 2, 4)):
        parts.append(ring(np.array([(0, low), (thick, low), (thick, high), (0, high)])))
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    doorways = np.array([[(0, -gap / 2), (0, gap / 2)]]) @ turn + shift if is_drawn else NO_LINES
    grid = CellGrid.over(np.array([-9, -9, 9, 9]), cell)
    pieces, _ = ndimage.label(~wall_cells(np.concatenate(parts) @ turn + shift, doorways, grid))
    one, other = pieces[grid.cells_at(np.array([(-3, 0), (3, 0)]) @ turn + shift)]
    assert pieces[0, 0] not in (one, other)
    assert one
    return one == other


@settings(max_examples=150)
@given(
    st.sampled_from([0, 0.02, 0.09]), THICKNESSES, ANGLES, SHIFTS, st.sampled_from(CELL_SIZES[:9])
)
def test_a_wall_does_not_leak_even_where_its_lines_do_not_quite_meet(
    gap, thick, angle, shift, cell
):
    assert not are_joined(gap, thick, angle, shift, cell)


@settings(max_examples=300)
@given(
    THICKNESSES,
    ANGLES,
    SHIFTS,
    st.sampled_from([size for size in CELL_SIZES if size <= DOOR_SAFE_CELL]),
)
def test_a_gap_of_a_door_stays_open(thick, angle, shift, cell):
    assert are_joined(DOOR_WIDTH, thick, angle, shift, cell)


@settings(max_examples=200)
@given(THICKNESSES, ANGLES, SHIFTS, st.sampled_from([0.3, 0.4, 0.5]))
def test_a_door_that_is_drawn_stays_open_in_larger_cells(thick, angle, shift, cell):
    assert are_joined(0.9, thick, angle, shift, cell, is_drawn=True)


def test_a_wall_that_ends_at_another_does_not_stick_out_behind_it():
    walls = np.array([[(0, 2), (6, 2)], [(1, 2), (1, 6)]], dtype=float)
    is_wall = wall_cells(walls, NO_LINES, CellGrid.over(np.array([0, 0, 6, 6]), 0.1))
    assert (is_wall[:20].sum(), is_wall[20].all()) == (0, True)


def test_cells_are_as_small_as_doors_need_while_the_limits_allow():
    def cell(side, rooms=0, floors=1):
        return choose_cell_size([np.array([0, 0, side, side])] * floors, rooms)

    assert [cell(20), cell(60), cell(125), cell(126)] == [0.1, 0.25, 0.25, 0.3]
    assert cell(100, floors=3) == 0.4
    assert (100 / cell(100, rooms=500)) ** 2 * 500 <= limits.FLOOR_CELLS_BY_LOCATIONS

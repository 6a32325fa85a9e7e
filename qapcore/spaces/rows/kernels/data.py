"""A problem in rows as the kernels see it. `search/kernel_data.py` builds these arrays.

The kernels use these words:

- An item is what a search moves as one: a single station, or a bank of copies side by side.
- A stretch is a part of a row that the fixed stations leave free. Items stand in stretches.
- A point is the middle of one station's front, and has the number of that station.
- A link joins two points that have trips between them. It is listed once from each of the two.
- A cut is a position in a row, and a segment lies between two neighbouring cuts. Rows are cut
  wherever a corner lies beside them. So a walk along right angles either runs unhindered, or
  leaves each of its two segments by an end.

A position is a distance from the start of a row. A spot, such as a door, is a row without length.
"""

from typing import NamedTuple

from qapcore.base import Array
from qapcore.search.kernels.errands import ErrandTable

# In `item_of`: the point belongs to a fixed station.
NO_ITEM = -1
# In `low_clearance` and `high_clearance`: the stretch reaches the end of its row.
NO_CLEARANCE = -1


class RowsData(NamedTuple):
    """The floor, the sizes, the trips and the rules of a problem. No kernel changes them."""

    # For each row:
    origin: Array  # the x and y where its front starts
    along: Array  # the unit vector along its front
    inward: Array  # the unit vector from its front to its back
    first_cut: Array  # its first cut; one more entry ends the last row's cuts

    # The cuts. A segment has the number of the cut at which it starts.
    cut_position: Array
    cut_distance: Array  # cut × cut: the length of the shortest walk
    unhindered: Array  # segment × segment: 1 if nothing is in the way of any walk, and else 0
    is_open: bool  # whether every walk is unhindered
    is_straight: bool  # whether people walk in straight lines, and not along right angles

    # For each stretch:
    stretch_row: Array
    stretch_low: Array  # the position where it starts
    stretch_high: Array  # the position where it ends
    low_clearance: Array  # the clearance of the fixed station before it, or NO_CLEARANCE
    high_clearance: Array  # the clearance of the fixed station after it, or NO_CLEARANCE

    # For each item:
    first_point: Array
    end_point: Array  # one past its last point
    width: Array  # its length along the row, with the gaps inside a bank
    clearance: Array

    # Item × stretch:
    placement_cost: Array  # infinite where the item may not stand
    home_count: Array  # how many of the item's stations stand there today
    home_start: Array  # the position where the first of those stations starts

    # For each point:
    item_of: Array  # its item, or NO_ITEM
    offset: Array  # its distance from the start of its item
    half_width: Array  # half of its station's width
    depth: Array  # point × row: its station's depth in that row
    first_link: Array  # its first link; one more entry ends the last point's links

    # For each link:
    partner: Array  # the point that it leads to
    link_weight: Array  # the trips both ways, times the cost of a unit of distance
    reverse_link: Array  # the same link, as it is listed from the partner
    # Whether each point has a link to every point, itself too. That is so only where all walks
    # are unhindered and run along right angles.
    is_dense: bool

    # For each pair of points that a rule binds:
    rule_points: Array  # the two points
    rule_kind: Array  # WITHIN, APART or CLEAR_OF
    rule_reach: Array  # the distance that the rule names

    errands: ErrandTable
    # The fewest stations that must keep their row and order, by the limit on moves.
    min_staying: int
    # A tiny cost for each move, so that of two equal layouts the one with fewer moves is taken.
    tie_break: float
    # Random positions are multiples of this length.
    position_step: float
    # The tolerance within which two lengths are equal.
    slack: float

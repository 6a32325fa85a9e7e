"""Finding the doorways of a drawing, and opening the walls at them. Lengths are in metres."""

from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.geometry.traced.lines import NO_LINES, along_and_left, directions, lengths
from qapcore.geometry.traced.nearby import LineIndex, StripHits, Strips
from qapcore.tracing.swings import ARC_TOLERANCE, Swings

# The widths of a swinging door. It is named if its layer or block is named like doors.
MIN_NAMED_WIDTH = 0.4
MAX_NAMED_WIDTH = 2.6
MIN_UNNAMED_WIDTH = 0.55
MAX_UNNAMED_WIDTH = 1.3
# The widths of a door that is drawn as a line alone.
MIN_SLIDING_WIDTH = 0.55
MAX_SLIDING_WIDTH = 5.2

# How far a wall may lie from a doorway: on the side that the door swings to, and on the other.
SWING_SIDE_REACH = 0.3
FAR_SIDE_REACH = 0.55
# A point that is this near to a wall is at that wall.
WALL_REACH = 0.25
# The lines of a door's leaf lie within this distance of its radius.
LEAF_REACH = 0.08
# Lines are parallel if the cosine of the angle between them is above this.
PARALLEL_COSINE = 0.97


class OpenedWalls(NamedTuple):
    """The walls with every door open."""

    walls: Array  # lines
    doorways: Array  # lines, each where a door would be when shut
    cut_count: int  # the number of doors that were drawn over an unbroken wall
    loose_hinges: Array  # the x and y of the hinges of named doors that stand in no wall


def open_doors(walls: Array, swings: Swings, door_lines: Array) -> OpenedWalls:
    """Find the doorways, and remove from the walls whatever shuts them.

    `door_lines` are the lines on layers of doors, among which sliding doors are looked for.
    """
    min_width = np.where(swings.is_named, MIN_NAMED_WIDTH, MIN_UNNAMED_WIDTH)
    max_width = np.where(swings.is_named, MAX_NAMED_WIDTH, MAX_UNNAMED_WIDTH)
    swings = swings.only((swings.widths > min_width) & (swings.widths < max_width))
    has_swings = len(swings.radii) > 0
    if not len(walls) or not (has_swings or len(door_lines)):
        return OpenedWalls(walls, NO_LINES, 0, np.zeros((0, 2)))

    if has_swings:
        wall_index = LineIndex(_without_swings(walls, swings))
        hinged = _hinged_doorways(swings, wall_index)
    else:
        wall_index = LineIndex(walls)
        hinged = Strips(NO_LINES, np.zeros(0), np.zeros(0))
    sliding = _sliding_doorways(door_lines, swings, wall_index)
    doorways = np.concatenate([hinged.bases, sliding])
    sliding_reach = np.full(len(sliding), FAR_SIDE_REACH)
    right = np.concatenate([hinged.right, sliding_reach])
    left = np.concatenate([hinged.left, sliding_reach])

    is_shut = wall_index.any_within(Strips(_middle_part(doorways), right, left))
    cuts = Strips(_part(doorways[is_shut], 0.01, 0.99), right[is_shut], left[is_shut])
    # Cuts whose middles round to the same metre count as one door.
    cut_count = len(np.unique(cuts.bases.mean(axis=1).round(), axis=0))
    hinges = swings.hinges[swings.is_named & (swings.widths > MIN_UNNAMED_WIDTH)]
    loose_hinges = hinges[~_is_at_wall(hinges, wall_index)]
    return OpenedWalls(wall_index.without(cuts), doorways, cut_count, loose_hinges)


def lines_at(hinges: Array, lines: Array) -> StripHits:
    """Find the pairs of a hinge and a line that is near enough to be the door's wall."""
    return LineIndex(lines).within(_squares_around(hinges))


def _without_swings(walls: Array, swings: Swings) -> Array:
    """Return the walls without the doors' arcs and leaves, which may share the walls' layer."""
    wall_index = LineIndex(walls)
    door_parts = [_lines_on_arcs(swings, wall_index), _lines_on_leaves(swings, wall_index)]
    return np.delete(walls, np.concatenate(door_parts), axis=0)


def _lines_on_arcs(swings: Swings, index: LineIndex) -> Array:
    """Return the indexes of the lines whose ends both lie on the arc of a swing."""
    hits = index.within(Strips(swings.radii[:, 0], LEAF_REACH, swings.widths + LEAF_REACH))
    lines = index.lines[hits.line]
    along_first, left_of_first = along_and_left(lines, swings.radii[hits.strip, 0])
    _, left_of_second = along_and_left(lines, swings.radii[hits.strip, 1])
    from_hinge = np.hypot(along_first, left_of_first)
    is_on_circle = np.abs(from_hinge / swings.widths[hits.strip, None] - 1) < ARC_TOLERANCE
    is_between_radii = (left_of_first > -LEAF_REACH / 4) & (left_of_second < LEAF_REACH / 4)
    return np.asarray(hits.line[(is_on_circle & is_between_radii).all(axis=1)])


def _lines_on_leaves(swings: Swings, index: LineIndex) -> Array:
    """Return the indexes of the lines whose ends both lie on the leaf of a swing."""
    leaves = swings.radii[swings.has_leaf]
    hits = index.within(Strips(leaves, LEAF_REACH, LEAF_REACH))
    along, left = along_and_left(index.lines[hits.line], leaves[hits.strip])
    leaf_lengths = lengths(leaves)[hits.strip, None]
    is_on_leaf = (
        (np.abs(left) < LEAF_REACH) & (along > -LEAF_REACH) & (along < leaf_lengths + LEAF_REACH)
    )
    return np.asarray(hits.line[is_on_leaf.all(axis=1)])


def _hinged_doorways(swings: Swings, wall_index: LineIndex) -> Strips:
    """Choose for each swing the radius that is its doorway, as a strip that covers its wall.

    A doorway ends at a wall, or at the other half of a double door. A swing without such a radius
    is left out, and so is one that is neither named like a door nor hinged at a wall.
    """
    radii = swings.radii.reshape(-1, 2, 2)
    hinges, tips = radii[:, 0], radii[:, 1]
    # A door swings to the left of its first radius, and to the right of its second.
    right = np.resize([FAR_SIDE_REACH, SWING_SIDE_REACH], len(radii))
    left = np.resize([SWING_SIDE_REACH, FAR_SIDE_REACH], len(radii))

    has_jamb = _is_at_wall(tips, wall_index) | _meets_other_half(radii)
    middles = _middle_part(radii)
    is_in_gap = ~wall_index.any_within(Strips(middles, right, left))
    has_no_leaf = ~swings.has_leaf.ravel()
    is_on_wall = wall_index.any_within(Strips(middles, LEAF_REACH / 4, LEAF_REACH / 4))
    # Each sign outweighs all the later ones together.
    score = 8 * has_jamb + 4 * is_in_gap + 2 * has_no_leaf + is_on_wall
    best = 2 * np.arange(len(swings.radii)) + score.reshape(-1, 2).argmax(axis=1)

    is_door = has_jamb & (np.repeat(swings.is_named, 2) | _is_at_wall(hinges, wall_index))
    chosen = best[is_door[best]]
    return Strips(radii[chosen], right[chosen], left[chosen])


def _meets_other_half(radii: Array) -> Array:
    """Say for each radius whether its tip meets that of an opposite one, as in a double door."""
    from scipy.spatial import cKDTree

    tips = radii[:, 1]
    _, two_nearest = cKDTree(tips).query(tips, k=2)
    other = two_nearest[:, 1]
    forward = directions(radii)
    is_near = np.hypot(*(tips - tips[other]).T) < WALL_REACH
    is_opposite = (forward * forward[other]).sum(axis=1) < -PARALLEL_COSINE
    return np.asarray(is_near & is_opposite)


def _sliding_doorways(door_lines: Array, swings: Swings, wall_index: LineIndex) -> Array:
    """Return the lines of doors that belong to no swing, and lie along a wall."""
    from scipy.spatial import cKDTree

    widths = lengths(door_lines)
    lines = door_lines[(widths > MIN_SLIDING_WIDTH) & (widths < MAX_SLIDING_WIDTH)]
    if len(lines) and len(swings.radii):
        distance, nearest = cKDTree(swings.hinges).query(lines.mean(axis=1))
        lines = lines[distance > swings.widths[nearest] + WALL_REACH]
    hits = wall_index.within(Strips(_middle_part(lines), WALL_REACH, WALL_REACH))
    cosines = (directions(wall_index.lines[hits.line]) * directions(lines[hits.strip])).sum(axis=1)
    return np.asarray(lines[np.unique(hits.strip[np.abs(cosines) > PARALLEL_COSINE])])


def _part(lines: Array, start: float, end: float) -> Array:
    """Return the part of each line between two shares of its length."""
    return np.asarray(lines[:, :1] + (lines[:, 1:] - lines[:, :1]) * [[start], [end]])


def _middle_part(lines: Array) -> Array:
    """Return the middle tenth of each line."""
    return _part(lines, 0.45, 0.55)


def _squares_around(points: Array) -> Strips:
    """Return a square around each point, which reaches WALL_REACH to every side."""
    bases = points[:, None] + np.array([[-WALL_REACH, 0], [WALL_REACH, 0]])
    return Strips(bases, WALL_REACH, WALL_REACH)


def _is_at_wall(points: Array, wall_index: LineIndex) -> Array:
    """Say for each point whether a wall lies within WALL_REACH of it, along x and y."""
    return wall_index.any_within(_squares_around(points))

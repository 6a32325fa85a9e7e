"""Where on a drawing's sheet the plans lie, and how they are turned."""

from typing import NamedTuple

import numpy as np

from qapcore.base import Array
from qapcore.geometry.rectangles import box_gaps
from qapcore.geometry.traced.lines import box_of, box_size, grown, in_box, lengths
from qapcore.tracing.dots import affordable_step, dotted

# The core of a drawing leaves out this share of the walls' length on each side.
OUTLIER_SHARE = 0.03
# A stray line lies further outside the core than so many times the core's longer side.
STRAY_DISTANCE = 1.5
# A line that is so many times as long as the third longest runs to a mistaken point.
RUNAWAY_RATIO = 20
# The core is found from so many of the longest lines, and at most as many of the others.
SAMPLED_LINES = 20_000

# More than this share of the walls' length must agree on a slant.
MIN_SLANTED_SHARE = 0.6
# In degrees. A smaller slant is none.
MIN_SLANT = 0.5

# In metres. Walls that are nearer to each other than about this belong to one plan.
PLAN_SEPARATION = 2.4
# A group of walls is a plan if it has this share of the length of the largest group.
MIN_PLAN_SHARE = 0.15
# Walls are grouped on a raster with at most so many squares a side, and into so many groups.
MAX_RASTER_SIDE = 600
MAX_GROUPS = 300


class WallGroups(NamedTuple):
    """Groups of walls that lie apart on a sheet, starting with that of the greatest length."""

    boxes: Array  # the box around each group
    is_plan: Array  # for each group: whether it is large enough to be a plan


def is_astray(lines: Array) -> Array:
    """Say for each line whether it lies far from nearly all the others. This works in any unit.

    A few such lines would make the floor huge.
    """
    line_lengths = lengths(lines)
    longest_first = np.argsort(-line_lengths)
    # One or two lines to a far point say nothing of where the rest are.
    third_longest = line_lengths[longest_first[:3][-1]]
    line_lengths[line_lengths > RUNAWAY_RATIO * third_longest] = 0

    stride = len(lines) // SAMPLED_LINES + 1
    longest = longest_first[:SAMPLED_LINES]
    sample = longest_first[SAMPLED_LINES::stride]
    weights = np.concatenate([line_lengths[longest], stride * line_lengths[sample]])
    line_boxes = np.sort(lines[np.concatenate([longest, sample])], axis=1).reshape(-1, 4)
    shares = (OUTLIER_SHARE, OUTLIER_SHARE, 1 - OUTLIER_SHARE, 1 - OUTLIER_SHARE)
    core = np.array(
        [
            np.quantile(line_boxes[:, side], share, weights=weights, method="inverted_cdf")
            for side, share in enumerate(shares)
        ]
    )
    surroundings = grown(core, STRAY_DISTANCE * box_size(core).max())
    return np.asarray(~in_box(lines, surroundings).all(axis=1))


def slant_of(walls: Array) -> float:
    """Return the degrees, from -45 to 45, by which most walls are turned from the axes.

    Returns 0 unless most of the walls' length agrees on a slant, to within a degree.
    """
    wall_lengths = lengths(walls)
    dx, dy = (walls[:, 1] - walls[:, 0]).T
    angles = _from_nearest_axis(np.degrees(np.arctan2(dy, dx)))
    length_by_degree = np.bincount(np.rint(angles + 45).astype(int), wall_lengths, minlength=1)
    commonest = length_by_degree.argmax() - 45
    deviations = _from_nearest_axis(angles - commonest)
    agrees = np.abs(deviations) <= 1
    if wall_lengths[agrees].sum() <= MIN_SLANTED_SHARE * wall_lengths.sum():
        return 0.0
    median = np.quantile(
        deviations[agrees], 0.5, weights=wall_lengths[agrees], method="inverted_cdf"
    )
    slant = float(commonest + median)
    return round(slant, 4) if abs(slant) > MIN_SLANT else 0.0


def _from_nearest_axis(degrees: Array) -> Array:
    """Return angles as their difference from the nearest multiple of 90 degrees."""
    return np.asarray((degrees + 45) % 90 - 45)


def touches(boxes: Array, box: Array) -> Array:
    """Say for each of the boxes whether it overlaps or touches `box`."""
    return np.asarray((box_gaps(boxes, box) <= 0).all(axis=1))


def group_walls(walls: Array) -> WallGroups:
    """Group walls, which are lines in metres, by nearness. Groups whose boxes touch are merged."""
    if not len(walls):
        return WallGroups(np.zeros((0, 4)), np.zeros(0, dtype=bool))
    cluster, cluster_count = _clusters(walls)
    low = np.full((2, cluster_count), np.inf)
    high = np.full((2, cluster_count), -np.inf)
    for end, axis in np.ndindex(2, 2):
        np.minimum.at(low[axis], cluster, walls[:, end, axis])
        np.maximum.at(high[axis], cluster, walls[:, end, axis])
    cluster_boxes = np.vstack([low, high]).T
    cluster_lengths = np.bincount(cluster, lengths(walls), cluster_count)

    longest = np.argsort(-cluster_lengths, kind="stable")[:MAX_GROUPS]
    boxes, group_lengths = _merge_touching(cluster_boxes[longest], cluster_lengths[longest])
    order = np.argsort(-group_lengths, kind="stable")
    is_plan = group_lengths >= MIN_PLAN_SHARE * group_lengths.max()
    return WallGroups(boxes[order], is_plan[order])


def _clusters(walls: Array) -> tuple[Array, int]:
    """Return the number of each wall's cluster of nearby walls, and the number of clusters."""
    from scipy import ndimage

    bounds = box_of(walls)
    side = max(PLAN_SEPARATION / 3, box_size(bounds).max() / MAX_RASTER_SIDE)
    side = affordable_step(walls, side)
    dots, wall_of_dot = dotted(walls, side)
    squares = ((dots - bounds[:2]) / side).astype(int)
    raster = np.zeros(squares.max(axis=0) + 1, dtype=bool)
    raster[tuple(squares.T)] = True
    pieces, count = ndimage.label(ndimage.maximum_filter(raster, 2), np.ones((3, 3)))
    cluster = np.zeros(len(walls), dtype=int)
    cluster[wall_of_dot] = pieces[tuple(squares.T)] - 1
    return cluster, count


def _merge_touching(boxes: Array, weights: Array) -> tuple[Array, Array]:
    """Merge boxes until none touch, and return them with the sum of the weights in each."""
    merged_boxes = np.zeros((0, 4))
    merged_weights = np.zeros(0)
    for box, weight in zip(boxes, weights, strict=True):
        is_touched = touches(merged_boxes, box)
        while is_touched.any():
            box = box_of(np.vstack([merged_boxes[is_touched], box]))
            weight = np.append(merged_weights[is_touched], weight).sum()
            merged_boxes = merged_boxes[~is_touched]
            merged_weights = merged_weights[~is_touched]
            is_touched = touches(merged_boxes, box)
        merged_boxes = np.vstack([merged_boxes, box])
        merged_weights = np.append(merged_weights, weight)
    return merged_boxes, merged_weights

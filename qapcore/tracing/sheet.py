"""Where on a sheet the plans are."""

import numpy as np

from qapcore.base import Array
from qapcore.geometry.traced.lines import box_of, grown, in_box, lengths
from qapcore.tracing.dots import affordable, dotted

# The share of the walls that may lie astray on each side, and how many times the size of the rest away that is.
ASTRAY, FAR = 0.03, 1.5
# How many times as long as the third longest line one must be to have run away.
RUNAWAY = 20
# In metres: walls that are nearer belong to one plan. And the share of the largest plan's walls that makes another.
APART, ANOTHER = 2.4, 0.15
# The share of the walls that must agree on a slant, and the degrees that are none.
MOST, SQUARE = 0.6, 0.5
MOST_SQUARES, MOST_PIECES, SAMPLED = 600, 300, 20_000


def is_astray(lines: Array) -> Array:
    """A few lines far from all others would make the floor huge. That holds in any unit."""
    order, step = np.argsort(-(long := lengths(lines))), len(lines) // SAMPLED + 1
    longest, sample = order[:SAMPLED], order[SAMPLED::step]
    # One or two lines to a far point say nothing of where the rest are.
    long[long > RUNAWAY * long[order[:3][-1]]] = 0
    weights = np.concatenate([long[longest], step * long[sample]])
    ends = np.sort(lines[np.concatenate([longest, sample])], axis=1)
    shares = (
        (end, axis, share) for end, share in enumerate((ASTRAY, 1 - ASTRAY)) for axis in range(2)
    )
    core = np.array(
        [
            np.quantile(ends[:, end, axis], share, weights=weights, method="inverted_cdf")
            for end, axis, share in shares
        ]
    )
    return np.asarray(~in_box(lines, grown(core, FAR * (core[2:] - core[:2]).max())).all(axis=1))


def slant_of(walls: Array) -> float:
    """The degrees, from -45 to 45, by which most of the walls are off X and Y. 0 unless most agree."""
    long, (across, along) = lengths(walls), (walls[:, 1] - walls[:, 0]).T
    angles = (np.degrees(np.arctan2(along, across)) + 45) % 90 - 45
    commonest = np.bincount(np.rint(angles + 45).astype(int), long, minlength=1).argmax() - 45
    is_along = np.abs(off := (angles - commonest + 45) % 90 - 45) <= 1
    if long[is_along].sum() <= MOST * long.sum():
        return 0.0
    middle = np.quantile(off[is_along], 0.5, weights=long[is_along], method="inverted_cdf")
    return round(float(commonest + middle), 4) if abs(commonest + middle) > SQUARE else 0.0


def touches(boxes: Array, box: Array) -> Array:
    return np.asarray(((boxes[:, :2] <= box[2:]) & (boxes[:, 2:] >= box[:2])).all(axis=1))


def groups_of(walls: Array) -> tuple[Array, Array]:
    """The box around each group of walls, the largest first, and whether it is large enough to be a plan."""
    from scipy import ndimage

    if not len(walls):
        return np.zeros((0, 4)), np.zeros(0, dtype=bool)
    whole = box_of(walls)
    side = affordable(walls, max(APART / 3, (whole[2:] - whole[:2]).max() / MOST_SQUARES))
    dots, line = dotted(walls, side)
    squares = ((dots - whole[:2]) / side).astype(int)
    drawn = np.zeros(squares.max(axis=0) + 1, dtype=bool)
    drawn[tuple(squares.T)] = True
    labels, count = ndimage.label(ndimage.maximum_filter(drawn, 2), np.ones((3, 3)))
    group = np.zeros(len(walls), dtype=int)
    group[line] = labels[tuple(squares.T)] - 1
    low, high = np.full((2, count), np.inf), np.full((2, count), -np.inf)
    for end, axis in np.ndindex(2, 2):
        np.minimum.at(low[axis], group, walls[:, end, axis])
        np.maximum.at(high[axis], group, walls[:, end, axis])
    sizes, boxes = np.bincount(group, lengths(walls), count), np.zeros((0, 5))
    for at in np.argsort(-sizes, kind="stable")[:MOST_PIECES]:
        box = np.array([*low[:, at], *high[:, at], sizes[at]])
        while (met := touches(boxes[:, :4], box[:4])).any():
            joined = np.vstack([boxes[met], box])
            box, boxes = np.array([*box_of(joined[:, :4]), joined[:, 4].sum()]), boxes[~met]
        boxes = np.vstack([boxes, box])
    boxes = boxes[np.argsort(-boxes[:, 4], kind="stable")]
    return boxes[:, :4], boxes[:, 4] >= ANOTHER * boxes[0, 4]

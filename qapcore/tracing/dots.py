"""Evenly spaced points along lines, for marking the cells that the lines pass."""

import numpy as np

from qapcore.base import Array
from qapcore.geometry.traced.lines import lengths

MAX_DOTS = 2_000_000


def expand_counts(counts: Array) -> tuple[Array, Array]:
    """Repeat each index as often as its count, and number the repeats of each from 0.

    The counts [2, 0, 1] give the indexes [0, 0, 2] and the numbers [0, 1, 0].
    """
    indexes = np.repeat(np.arange(len(counts)), counts)
    firsts = np.cumsum(counts) - counts
    return indexes, np.arange(len(indexes)) - np.repeat(firsts, counts)


def affordable_step(lines: Array, step: float) -> float:
    """Return `step`, or a larger one if dotting the lines with it would exceed about MAX_DOTS."""
    return max(step, float(lengths(lines).sum()) / MAX_DOTS)


def dotted(lines: Array, step: float) -> tuple[Array, Array]:
    """Return points along the lines, at most `step` apart, and the index of each point's line.

    Each line is cut into equal pieces, and the points are the middles of the pieces.
    """
    piece_counts = np.maximum(np.ceil(lengths(lines) / step), 1).astype(int)
    line, piece = expand_counts(piece_counts)
    share = (piece + 0.5) / piece_counts[line]
    starts = lines[line, 0]
    return starts + (lines[line, 1] - starts) * share[:, None], line

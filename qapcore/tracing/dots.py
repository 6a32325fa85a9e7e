"""Evenly spaced points along lines, for marking the cells that the lines pass."""

import numpy as np

from qapcore.base import Array
from qapcore.geometry.traced.lines import lengths

MOST_DOTS = 2_000_000


def counting(counts: Array) -> tuple[Array, Array]:
    """Each index as often as its count, and beside that 0, 1, 2 and so on."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - np.repeat(np.cumsum(counts) - counts, counts)


def affordable(lines: Array, step: float) -> float:
    """The step, or a larger one if the lines are too long to be dotted with it."""
    return max(step, float(lengths(lines).sum()) / MOST_DOTS)


def dotted(lines: Array, step: float) -> tuple[Array, Array]:
    """The middles of pieces that are no longer than `step`, and the line of each."""
    counts = np.maximum(np.ceil(lengths(lines) / step), 1).astype(int)
    line, piece = counting(counts)
    return lines[line, 0] + (lines[line, 1] - lines[line, 0]) * ((piece + 0.5) / counts[line])[
        :, None
    ], line

"""Arrays that are laid out in memory for vectorised kernels on several threads."""

import numpy as np

from qapcore.base import Array
from qapcore.search.kernels.vectors import WIDTH

CACHE_LINE = 64  # in bytes


def vector_count(length: int) -> int:
    """Return the number of whole vectors that are needed to hold so many numbers."""
    return (length + WIDTH - 1) // WIDTH


def aligned(shape: tuple[int, ...], dtype: type, fill: float = 0) -> Array:
    """Return an array full of `fill` that starts on a cache line, and shares none with other data.

    So its vectors straddle no more lines than they must, and threads do not slow each other down.
    """
    byte_count = int(np.prod(shape)) * np.dtype(dtype).itemsize
    memory = np.empty(byte_count + 3 * CACHE_LINE, dtype=np.uint8)
    start = CACHE_LINE + (-memory.ctypes.data) % CACHE_LINE
    array: Array = memory[start : start + byte_count].view(dtype).reshape(shape)
    array[...] = fill
    return array


def padded(values: Array, rows: int, width: int, dtype: type = np.float64) -> Array:
    """Return an aligned copy of `values`, with its last two axes padded with zeros to this size."""
    array = aligned((*values.shape[:-2], rows, width), dtype)
    array[..., : values.shape[-2], : values.shape[-1]] = values
    return array

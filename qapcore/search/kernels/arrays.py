"""Array operations for kernels, which cannot use those of numpy that may allocate."""

from qapcore.base import Array
from qapcore.search.kernels.jit import helper


@helper
def copy(source: Array, target: Array) -> None:
    """Copy a one-dimensional array into the start of `target`."""
    for index in range(len(source)):
        target[index] = source[index]

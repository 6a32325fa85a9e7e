"""Random numbers for kernels.

The generator's state is `seed`, an array of one uint64 that the caller keeps and every draw
advances. So a seed gives the same search on any thread.
"""

import numpy as np

from qapcore.base import Array
from qapcore.search.kernels.jit import helper


@helper
def random_bits(seed: Array) -> np.uint64:
    """Draw 64 random bits, by SplitMix64 (Steele, Lea and Flood, 2014)."""
    seed[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = seed[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.uint64(bits ^ (bits >> np.uint64(31)))


@helper
def uniform(seed: Array) -> float:
    """Draw a number from the uniform distribution on [0, 1)."""
    return float(np.int64(random_bits(seed) >> np.uint64(11))) * 2.0**-53


@helper
def below(seed: Array, count: int) -> int:
    """Draw a whole number from 0 up to, but not including, `count`."""
    return int(uniform(seed) * count)


@helper
def shuffle(seed: Array, values: Array) -> None:
    """Shuffle an array in place, by the Fisher-Yates method."""
    for last in range(len(values) - 1, 0, -1):
        other = below(seed, last + 1)
        values[last], values[other] = values[other], values[last]

"""What all kernels use. A kernel allocates nothing, holds no lock, and returns after a given number of steps."""

from qapcore.search.kernels.chance import below, copy, shuffle, uniform
from qapcore.search.kernels.jit import helper, kernel

"""What the numba kernels of all spaces share.

A kernel is a compiled function that Python calls. It allocates nothing, holds no lock, and returns
after a given number of steps. A helper is a compiled function that only kernels call.
"""

from qapcore.search.kernels.arrays import copy
from qapcore.search.kernels.jit import helper, kernel
from qapcore.search.kernels.random_numbers import below, shuffle, uniform

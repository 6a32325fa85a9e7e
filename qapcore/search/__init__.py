"""The parts of a search that know no space: the runner, its clock and threads, and shared methods.

`annealing`, `penalty` and `kernels` load numba, so they are imported by name where they are needed.
"""

from qapcore.search.algebra import with_one_blas_thread
from qapcore.search.lanes import (
    CORES,
    POOL,
    PYTHON_CALL,
    SECOND,
    SINGLE_WORKER,
    Lane,
    Slices,
    Workers,
)
from qapcore.search.memetic import Member, evolve
from qapcore.search.method import AUTO, Method, NoParameters, parameter
from qapcore.search.problem import RULES, CostForm, Layout, Limit, Place
from qapcore.search.run import MeteredSearch, Run, TracePoint, Watch
from qapcore.search.runner import Options, run_search
from qapcore.search.solver import Export, Rehearsals, Solver

"""The parts of a search that know no space: the runner, its clock and threads, and shared methods.

`annealing`, `penalty` and `kernels` load numba, so they are imported by name where they are needed.
"""

from qapcore.search.algebra import with_algebra
from qapcore.search.lanes import ALONE, CORES, POOL, PYTHON_CALL, SECOND, Hands, Lane, Slices
from qapcore.search.memetic import Member, evolve
from qapcore.search.method import AUTO, Method, NoParameters, parameter
from qapcore.search.problem import RULES, CostForm, Layout, Limit, Place
from qapcore.search.run import Metered, Point, Run, Watch
from qapcore.search.runner import Options, run_search
from qapcore.search.solver import Export, Rehearsals, Solver

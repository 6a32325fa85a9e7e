"""The proof for `single`, which shares its work between two kinds of branch and bound.

The Gilmore–Lawler bound needs many cheap nodes, and the relaxation needs few dear ones. The work
goes to whichever promises to end sooner.
"""

import math
from collections.abc import Iterator

from qapcore.search import SECOND, MeteredSearch, Run
from qapcore.spaces.locations.bounds.tightening import tighten, work_to_relax
from qapcore.spaces.locations.model import LocationsProblem
from qapcore.spaces.locations.single import branch_and_bound

# Gilmore–Lawler gets this much work before its whole work is estimated.
FIRST_TRY_WORK = 0.01 * SECOND
# With an estimate of at least this, Gilmore–Lawler is given up once the relaxation has ended.
HOPELESS_WORK = 1e5 * SECOND
# Gilmore–Lawler goes first if its estimate is under the work of so many roots of the relaxation,
# or under the least head start.
HEAD_START_IN_ROOTS = 10
MIN_HEAD_START = 1 * SECOND
# An estimate may be exceeded by this factor, and is then raised by the same factor.
ESTIMATE_TOLERANCE = 3


def prove(run: Run[LocationsProblem], counted: bool) -> Iterator[None]:
    """Work until the best layout is proven, or it is proven that there is none.

    This ends without a proof if none is in reach. It yields after each round. `counted` says
    whether the nodes count as the run's iterations.
    """
    if len(run.problem.space.locations) > branch_and_bound.MAX_LOCATIONS:
        yield from tighten(run, counted)
        return
    gilmore_lawler = MeteredSearch(run, branch_and_bound.prove(run, counted))
    relaxation = MeteredSearch(run, tighten(run, counted))

    # With no cost to beat, only the faster nodes can find a layout or rule all out.
    while not gilmore_lawler.has_ended and (
        gilmore_lawler.work < FIRST_TRY_WORK or run.cost == math.inf
    ):
        gilmore_lawler.advance()
        yield
    if gilmore_lawler.has_ended:
        return

    estimate = yield from branch_and_bound.estimate_work(run, HOPELESS_WORK)
    estimate += FIRST_TRY_WORK
    head_start = MIN_HEAD_START
    root_work = work_to_relax(run)
    if root_work < math.inf:
        head_start = max(head_start, HEAD_START_IN_ROOTS * root_work)

    while not (gilmore_lawler.has_ended or run.proven):
        if relaxation.has_ended and estimate >= HOPELESS_WORK:
            return
        if gilmore_lawler.work > ESTIMATE_TOLERANCE * estimate:
            estimate *= ESTIMATE_TOLERANCE
        if relaxation.has_ended or estimate < head_start + 2 * relaxation.work:
            gilmore_lawler.advance()
        else:
            relaxation.advance()
        yield

"""The proof for `single`: many nodes of Gilmore–Lawler, or few of the relaxation, whichever promises to end sooner."""

import math
from collections.abc import Iterator

from qapcore.search import SECOND, MeteredSearch, Run
from qapcore.spaces.locations.bounds.tightening import tighten, work_to_relax
from qapcore.spaces.locations.model import LocationsProblem
from qapcore.spaces.locations.single import branch_and_bound

FIRST_TRY = 0.01 * SECOND
HOPELESS = 1e5 * SECOND
# Gilmore–Lawler goes first if it should take no more than so many of the relaxation's roots, and never less than this.
ROOTS, QUICK = 10, 1 * SECOND
# An estimate may be exceeded by this factor before it is raised by it.
LEEWAY = 3


def prove(run: Run[LocationsProblem], counted: bool) -> Iterator[None]:
    """Ends with a proof of the best layout, or that there is none; or without one, if none is in reach."""
    if len(run.problem.space.locations) > branch_and_bound.MOST_LOCATIONS:
        yield from tighten(run, counted)
        return
    many, few = (
        MeteredSearch(run, branch_and_bound.prove(run, counted)),
        MeteredSearch(run, tighten(run, counted)),
    )
    # With no cost to beat, only the faster nodes can find a layout or rule all out.
    while not many.has_ended and (many.work < FIRST_TRY or run.cost == math.inf):
        many.advance()
        yield
    if many.has_ended:
        return
    expected = (yield from branch_and_bound.expected_work(run, HOPELESS)) + FIRST_TRY
    root = work_to_relax(run)
    head_start = max(QUICK, ROOTS * root if root < math.inf else 0)
    while not (many.has_ended or run.proven or (few.has_ended and expected >= HOPELESS)):
        if many.work > LEEWAY * expected:
            expected *= LEEWAY
        is_due = few.has_ended or expected < head_start + 2 * few.work
        (many if is_due else few).advance()
        yield

"""The methods of the model `rows`, which choose among its searches and its proof."""

import math
from collections.abc import Iterator
from functools import partial

from qapcore.geometry import Facing, Row
from qapcore.problem.bounds import allowing_repulsion
from qapcore.project import Program, Project, Station, new_space
from qapcore.search import AUTO, SECOND, CostForm, Limit, Method, NoParameters, Run, Solver
from qapcore.spaces.rows.model import RowsProblem
from qapcore.spaces.rows.search import annealing, one_row
from qapcore.spaces.rows.search.bound import lower_bound
from qapcore.spaces.rows.search.feasibility import check_feasibility
from qapcore.spaces.rows.search.packing import offer_packing

# The most numbers, of eight bytes each, in the table of a proof. That of the method `auto` is
# enough for 20 stations whose clearances all differ.
MAX_TABLE_FOR_AUTO = 21 * 2**20
MAX_TABLE_FOR_EXACT = 2**25
# A proof with a table up to this size starts at once.
MAX_TABLE_WITHOUT_WAITING = 2**16
# A larger proof waits for a first layout, but for no more than this work.
MAX_WORK_BEFORE_PROOF = 0.003 * SECOND
# A search that has no layout after this work tries, for so many seconds, to pack the rows.
WORK_BEFORE_PACKING = 0.5 * SECOND
PACKING_SECONDS = 0.3
# The work that is spent after a proof on finding an equally good layout with fewer moves.
TIE_BREAKING_WORK = 0.05 * SECOND

# Patience is the work without improvement after which a search has plainly converged. It grows
# with the square of the number of items.
MIN_PATIENCE = 0.05 * SECOND
MAX_PATIENCE = 5 * SECOND
ONE_ROW_PATIENCE_PER_ITEM_SQUARED = 2e4
ANNEALING_PATIENCE_PER_ITEM_SQUARED = 2.5e6

_CANNOT_PROVE = (
    "Only one row of up to about 20 stations can be proven, where no rule, X or limit on moves "
    "binds, so exact ran the heuristic search only."
)


def _search(is_exact: bool, run: Run[RowsProblem], _: NoParameters) -> Iterator[None]:
    """Search for the best layout in rows, and yield after each round.

    One plain row gets the iterated local search, and any other problem simulated annealing. One
    row that is small enough is also proven. With `is_exact` it may be larger, and the run is warned
    if there can be no proof.
    """
    problem, space = run.problem, run.problem.space
    if problem.current or not space.items:
        run.offer(problem.current or space.fixed)
    if not space.items:
        run.raise_bound(run.cost)
        return

    row = one_row.as_one_row(problem)
    max_table = MAX_TABLE_FOR_EXACT if is_exact else MAX_TABLE_FOR_AUTO
    row_to_prove = row if row and row.table_size <= max_table else None
    is_plain_row = row is not None and row.is_plain
    rounds = one_row.rounds(run, row) if row and is_plain_row else annealing.rounds(run)
    patience = _patience(len(space.items), is_plain_row)
    work_before_packing = WORK_BEFORE_PACKING
    while True:
        if row_to_prove and _is_time_to_prove(run, row_to_prove):
            # A proof's work says nothing about whether the heuristic has converged.
            work_before_proof = run.work
            yield from one_row.prove(run, row_to_prove)
            run.work = run.work_at_best = work_before_proof
            row_to_prove = None
        if run.best is None and run.work > work_before_packing and not run.cancel.is_set():
            offer_packing(run, PACKING_SECONDS)
            work_before_packing = math.inf
        if run.proven and _are_ties_broken(run, is_plain_row):
            return
        if is_exact and not (row_to_prove or run.proven or run.warnings):
            run.warnings.append(_CANNOT_PROVE)
        if run.open_ended and not row_to_prove and run.has_converged(patience):
            return
        yield next(rounds)


def _patience(item_count: int, is_plain_row: bool) -> float:
    """Return the work without improvement after which a search of this size has converged."""
    if is_plain_row:
        per_item_squared = ONE_ROW_PATIENCE_PER_ITEM_SQUARED
    else:
        per_item_squared = ANNEALING_PATIENCE_PER_ITEM_SQUARED
    return min(MIN_PATIENCE + per_item_squared * item_count**2, MAX_PATIENCE)


def _is_time_to_prove(run: Run[RowsProblem], row: one_row.OneRow) -> bool:
    """Say whether a proof may start: the run has a layout, or waiting for one is of no use."""
    return (
        bool(run.best)
        or row.table_size <= MAX_TABLE_WITHOUT_WAITING
        or run.work > MAX_WORK_BEFORE_PROOF
    )


def _are_ties_broken(run: Run[RowsProblem], is_plain_row: bool) -> bool:
    """Say whether a proven run has looked long enough for an equal layout with fewer moves.

    A proof says nothing about such ties. Only annealing looks for them, and only if there is a
    layout today.
    """
    if is_plain_row or not run.problem.space.has_homes:
        return True
    return run.work > run.work_at_best + TIE_BREAKING_WORK


def _rehearsal(row_count: int, station_count: int) -> Project:
    """Return a tiny project whose stations all stand in its first row, to compile kernels with."""
    names = tuple(map(str, range(station_count)))
    rows = tuple(
        Row(str(number), 0.0, 3.0 * number, float(station_count), 1.0, Facing.NORTH)
        for number in range(row_count)
    )
    return Project(
        space=new_space(rows=rows),
        programs=(Program("p", 1, names + names[::2]),),
        stations=tuple(Station(name, current=("0",), width=1.0) for name in names),
    )


SOLVER = Solver(
    methods=[
        Method(
            AUTO,
            "The strongest search for rows, with a proof for one.",
            partial(_search, False),
            keeps=tuple(Limit),
            accepts=tuple(CostForm),
        ),
        Method(
            "exact",
            "Proves one row of up to 24 stations.",
            partial(_search, True),
            keeps=tuple(Limit),
            accepts=tuple(CostForm),
            proves=True,
        ),
    ],
    bound=allowing_repulsion(lower_bound),
    check=check_feasibility,
    settle=offer_packing,
    twins=one_row.mirror_image,
    rehearsals=[
        (_rehearsal(row_count=2, station_count=4), AUTO),  # annealing
        (_rehearsal(row_count=1, station_count=4), AUTO),  # the proof
        (_rehearsal(row_count=1, station_count=30), AUTO),  # the iterated local search
    ],
)

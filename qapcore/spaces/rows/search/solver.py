"""The methods of `rows`."""

from collections.abc import Iterator
from functools import partial

from qapcore.geometry import Facing, Row
from qapcore.problem.bounds import allowing_repulsion
from qapcore.project import Program, Project, Station, new_space
from qapcore.search import AUTO, SECOND, CostForm, Limit, Method, NoParameters, Run, Solver
from qapcore.spaces.rows.model import RowsProblem
from qapcore.spaces.rows.search import annealing, line
from qapcore.spaces.rows.search.bound import bound
from qapcore.spaces.rows.search.feasibility import check, settle

# The numbers in a proof's table, of eight bytes each. The first is enough for 20 stations whose clearances all differ.
TABLE_UNASKED, TABLE_ASKED, TABLE_AT_ONCE = 21 * 2**20, 2**25, 2**16
# The work that a proof waits for a first layout; after which a search without one asks if there is any; after a proof.
HEAD_START, DOUBT, TIES = 0.003 * SECOND, 0.5 * SECOND, 0.05 * SECOND


def _search(is_asked_to_prove: bool, run: Run[RowsProblem], _: NoParameters) -> Iterator[None]:
    problem = run.problem
    if problem.current or not problem.space.items:
        run.offer(problem.current or problem.space.fixed)
    if not problem.space.items:
        run.raise_bound(run.cost)
        return
    row = line.one_row(problem)
    provable = (
        row
        if row and row.table_size <= (TABLE_ASKED if is_asked_to_prove else TABLE_UNASKED)
        else None
    )
    is_plain, doubt_at = bool(row and row.is_plain), DOUBT
    # The work without improvement after which a search of this size has plainly converged.
    patience = min(
        0.05 * SECOND + (2e4 if is_plain else 2.5e6) * len(problem.space.items) ** 2, 5 * SECOND
    )
    rounds = line.rounds(run, row) if row and is_plain else annealing.rounds(run)
    while True:
        if provable and (run.best or provable.table_size <= TABLE_AT_ONCE or run.work > HEAD_START):
            # A proof's work says nothing about whether the heuristic has converged.
            before = run.work
            yield from line.prove(run, provable)
            provable, run.work, run.work_at_best = None, before, before
        if run.best is None and run.work > doubt_at and not run.cancel.is_set():
            settle(run, seconds=0.3)
            doubt_at = float("inf")
        # A proof says nothing about ties, of which another may move fewer stations.
        if run.proven and (
            is_plain or not problem.space.has_homes or run.work > run.work_at_best + TIES
        ):
            return
        if is_asked_to_prove and not (provable or run.proven or run.warnings):
            why = "Only one row of up to about 20 stations can be proven, where no rule, X or limit on moves binds"
            run.warnings.append(f"{why}, so exact ran the heuristic search only.")
        if run.open_ended and not provable and run.has_converged(patience):
            return
        yield next(rounds)


def _tiny(rows: int, stations: int) -> Project:
    names = tuple(map(str, range(stations)))
    return Project(
        space=new_space(
            rows=tuple(
                Row(str(at), 0.0, 3.0 * at, float(stations), 1.0, Facing.NORTH)
                for at in range(rows)
            )
        ),
        programs=(Program("p", 1, (*names, *names[::2])),),
        stations=tuple(Station(name, current=("0",), width=1.0) for name in names),
    )


SOLVER = Solver(
    [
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
    allowing_repulsion(bound),
    check,
    settle,
    twins=line.mirror_image,
    rehearsals=[(_tiny(*size), AUTO) for size in ((2, 4), (1, 4), (1, 30))],
)

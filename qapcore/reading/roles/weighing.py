"""Each recogniser proposes a reading on a trial copy of the table, and the one that fits best is taken."""

from collections.abc import Callable, Sequence

from qapcore.reading.roles import closeness, listings, pairs, routes
from qapcore.reading.roles.columns import take, take_program
from qapcore.reading.roles.long.recogniser import long_table
from qapcore.reading.roles.questions import ask
from qapcore.reading.tables import MATRICES, ROLES, UNUSED, Fit, Kind, Table

Recogniser = Callable[[Table], Kind | None]
# Of two that fit equally well, the earlier asks more of a table, and so is less likely to fit by chance.
RECOGNISERS: tuple[Recogniser, ...] = (
    closeness.closeness_chart,
    closeness.closeness_list,
    pairs.square_matrix,
    listings.settings,
    listings.rules,
    listings.rows,
    listings.stairs,
    listings.room_schedule,
    pairs.pair_list,
    pairs.placement_costs,
    routes.step_columns,
    long_table,
    routes.sequences,
    routes.order_grid,
    routes.program_columns,
    listings.members,
    listings.stations,
    listings.locations,
    pairs.other_matrix,
    routes.unlabelled_sequences,
    pairs.twin_columns,
)


def weigh(table: Table, recognisers: Sequence[Recogniser] = RECOGNISERS) -> bool:
    """Give the table its best reading. False if none fits it and what the user told."""
    best = table.trial()
    best.fit, best.roles = Fit.NONE, {}
    for recogniser in recognisers if table.columns and table.told_kind != Kind.UNUSED else ():
        # Any block of numbers in a file named Transfers would pass for such a matrix.
        if recogniser is pairs.other_matrix and best.fit >= Fit.LIKELY:
            continue
        trial = table.trial()
        if (kind := recogniser(trial)) is None:
            continue
        trial.kind = table.told_kind if kind in MATRICES and table.told_kind in MATRICES else kind
        if trial.fit > best.fit and _keeps_to_what_was_told(trial):
            best = trial
        if best.fit >= Fit.SURE:
            break
    table.adopt(best)
    return best.fit > Fit.NONE


def _keeps_to_what_was_told(trial: Table) -> bool:
    allowed = (*ROLES[trial.kind].all, UNUSED)
    return trial.told_kind in (None, trial.kind) and all(
        tuple(column.index for column in trial.all(role)) == indexes
        and (role in allowed or not indexes)
        for role, indexes in trial.told.items()
    )


def assume(table: Table, kind: Kind) -> None:
    """Make it a table of this kind, with roles from the headers as far as they go, and questions for the rest."""
    trial, (needed, optional, repeated) = table.trial(), ROLES[kind]
    trial.kind, trial.fit = kind, Fit.GIVEN
    for role in (*needed, *optional) if kind not in MATRICES else ():
        if role != repeated:
            take(trial, role)
    if "program" in optional and repeated:
        take_program(trial)
    group = ("visit",) * (kind == Kind.VISIT_LOG and not any(map(trial.all, ("person", "program"))))
    for role in (role for role in (*group, *needed) if not trial.all(role)):
        free = trial.free
        if role != repeated and kind not in MATRICES and trial.told_kind and free[1:]:
            ask(trial, role, free)
        trial.give(role, *free[: None if role == repeated else 1])
    table.adopt(trial)

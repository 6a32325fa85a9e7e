"""Choosing a table's reading: each recogniser tries a copy, and the best fit is taken."""

from collections.abc import Callable, Sequence

from qapcore.reading.roles import closeness, listings, pairs, routes
from qapcore.reading.roles.columns import take_program, take_role
from qapcore.reading.roles.long.recogniser import long_table
from qapcore.reading.roles.questions import ask_which_column
from qapcore.reading.tables import MATRICES, ROLES, UNUSED, ReadingFit, Table, TableKind

Recogniser = Callable[[Table], TableKind | None]
# Of two recognisers that fit equally well, the earlier wins. It asks more of a table, and so is
# less likely to fit by chance.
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


def choose_reading(table: Table, recognisers: Sequence[Recogniser] = RECOGNISERS) -> bool:
    """Give the table the best reading that the recognisers find, and say whether any fits.

    A reading must keep to the kind and the roles that the user has chosen. If none fits, the table
    is left unused, with no roles.

    A reading is a kind of table with a role, or use, for its columns. The best has the highest fit,
    which says how sure it is. Of equal fits the earlier recogniser wins, and the first SURE one
    ends the search.
    """
    best = table.trial()
    best.fit = ReadingFit.NONE
    best.roles = {}
    if not table.columns or table.chosen_kind == TableKind.UNUSED:
        table.adopt(best)
        return False
    for recogniser in recognisers:
        # Any block of numbers in a file named Transfers would pass for such a matrix.
        if recogniser is pairs.other_matrix and best.fit >= ReadingFit.LIKELY:
            continue
        trial = table.trial()
        kind = recogniser(trial)
        if kind is None:
            continue
        # All matrices have one shape, so the user's word on what this one holds stands.
        trial.kind = (
            table.chosen_kind if kind in MATRICES and table.chosen_kind in MATRICES else kind
        )
        if trial.fit > best.fit and _keeps_user_choices(trial):
            best = trial
        if best.fit >= ReadingFit.SURE:
            break
    table.adopt(best)
    return best.fit > ReadingFit.NONE


def _keeps_user_choices(trial: Table) -> bool:
    """Say whether the reading has the kind and the roles that the user chose, and can use them."""
    if trial.chosen_kind not in (None, trial.kind):
        return False
    allowed_roles = (*ROLES[trial.kind].all, UNUSED)
    for role, indexes in trial.chosen_roles.items():
        if tuple(column.index for column in trial.columns_with(role)) != indexes:
            return False
        if indexes and role not in allowed_roles:
            return False
    return True


def read_as_kind(table: Table, kind: TableKind) -> None:
    """Read the table as this kind, whether or not a recogniser would.

    Roles come from the headers as far as they go. A needed role that is still open goes to the
    first free column, or to all of them if it is the kind's repeated role. If the user chose the
    kind, and several columns are free, the user is asked which is meant.

    The table changes in place, and its fit becomes GIVEN.

    A role is what a column is used as, and a free column has none yet. A repeated role is one that
    many columns share. GIVEN is the highest fit, or certainty, of a reading.
    """
    roles = ROLES[kind]
    trial = table.trial()
    trial.kind = kind
    trial.fit = ReadingFit.GIVEN
    if kind not in MATRICES:
        for role in roles.all:
            if role != roles.repeated:
                take_role(trial, role)
    if "program" in roles.optional and roles.repeated:
        take_program(trial)

    needed = list(roles.needed)
    if (
        kind == TableKind.VISIT_LOG
        and not trial.columns_with("person")
        and not trial.columns_with("program")
    ):
        needed.insert(0, "visit")
    for role in needed:
        if trial.columns_with(role):
            continue
        free = trial.free_columns
        if role == roles.repeated:
            trial.give_role(role, *free)
            continue
        if kind not in MATRICES and trial.chosen_kind and len(free) > 1:
            ask_which_column(trial, role, free)
        trial.give_role(role, *free[:1])
    table.adopt(trial)

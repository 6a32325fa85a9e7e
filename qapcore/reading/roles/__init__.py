"""One recogniser for each shape of table. Each sees the header and the first rows, and gives columns their roles."""

from collections.abc import Callable

from qapcore.reading.roles import listings, pairs, routes
from qapcore.reading.roles.columns import free, take
from qapcore.reading.tables.kinds import ROLES, UNUSED, Kind
from qapcore.reading.tables.table import Table
from qapcore.reading.tables.vocabulary import is_total

RECOGNISERS = (
    pairs.square_matrix,
    listings.settings,
    listings.rules,
    pairs.pair_list,
    routes.visit_log,
    pairs.placement_costs,
    routes.step_columns,
    routes.step_rows,
    routes.sequences,
    routes.order_grid,
    routes.program_columns,
    listings.members,
    listings.stations,
    listings.locations,
    pairs.other_matrix,
    routes.unlabelled_sequences,
)


def recognise(table: Table, recognisers: tuple[Callable[[Table], Kind | None], ...] = RECOGNISERS) -> bool:
    for recogniser in recognisers if table.columns else ():
        kind = recogniser(table) if table.lines or recogniser is not routes.program_columns else None
        if kind:
            table.kind = kind
            return True
        table.doubts.clear()
        for column in table.columns:
            column.role = UNUSED
    return False


def assume(table: Table, kind: Kind) -> None:
    """Make it a table of this kind, with roles from the headers as far as they go."""
    table.kind = kind
    table.doubts.clear()
    needed, optional, many = ROLES[kind]
    for column in table.columns:
        column.role = UNUSED
    if needed == ("from", "to"):
        for column in table.columns:
            column.role = (
                "from"
                if column is table.columns[0]
                else UNUSED
                if is_total(column.header) and not table.literal
                else "to"
            )
        return
    for role in (*needed, *optional):
        if role != many:
            take(table, role)
    for role in needed:
        for column in [] if table.all(role) else free(table)[: None if role == many else 1]:
            column.role = role

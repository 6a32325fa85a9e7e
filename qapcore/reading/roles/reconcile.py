"""The decisions that take all tables: where the programs' counts are, and which readings to use."""

from qapcore.base import key
from qapcore.reading.roles.missing_counts import find_counts, strength_of
from qapcore.reading.roles.pairs import could_be_distances
from qapcore.reading.roles.questions import ask_flows_or_distances, describe_roles
from qapcore.reading.tables import (
    DEMAND,
    PROGRAMS,
    Answer,
    ChosenRoles,
    Doubt,
    Question,
    ReadingFit,
    Table,
    TableKind,
)


def reconcile_tables(tables: list[Table]) -> None:
    """Revise the reading of each table in the light of the others, once all have been weighed.

    Programs get their counts, unsure readings that a better table makes needless are set aside,
    and the question about a matrix gets its likelier answer first. The tables change in place.
    """
    for table in sorted(tables, key=strength_of, reverse=True):
        if table.kind in PROGRAMS and table.kind != TableKind.PROGRAM_COLUMNS and not table.literal:
            find_counts(table, [other for other in tables if other is not table])
    _keep_the_best_demand(tables)

    has_programs = any(table.kind in PROGRAMS for table in tables)
    has_demand = any(table.kind in DEMAND for table in tables)
    for table in tables:
        if (
            table.kind == TableKind.MEMBERS
            and table.fit == ReadingFit.POSSIBLE
            and not has_programs
        ):
            _set_aside(table)
        elif table.kind == TableKind.MATRIX and table.questions:
            # Beside trips, the likelier answer is distances.
            table.questions = []
            ask_flows_or_distances(table, flows_first=not has_demand)


def _answer_that_confirms(table: Table, label: str) -> Answer:
    """Return an answer with which the user chooses the table's present kind and roles."""
    roles: ChosenRoles = {
        role: tuple(column.index for column in columns)
        for role, columns in table.roles.items()
        if columns
    }
    return Answer(label, roles, table.kind)


def _must_hold_flows(matrix: Table) -> bool:
    """Say whether the matrix has a name on both of its sides, and cannot hold distances."""
    header_keys = {key(column.label) for column in matrix.columns_with("to")}
    shares_a_name = not header_keys.isdisjoint(matrix.column("from").profile.keys)
    return shares_a_name and not could_be_distances(matrix)


def _set_aside(table: Table, *doubts: Doubt) -> None:
    """Mark the table as not used, with only these doubts and no questions.

    Doubts are notes to the user. The table also loses its columns' roles, and its fit becomes NONE.
    """
    table.kind = TableKind.UNUSED
    table.fit = ReadingFit.NONE
    table.roles = {}
    table.questions = []
    table.doubts = list(doubts)


def _keep_the_best_demand(tables: list[Table]) -> None:
    """Set aside each unsure table of trips, unless it is the best one or is like the best one.

    A staff rota has the structure of a log, so structure alone counts only where there is nothing
    surer. The user is asked to confirm a table that is kept though its fit is only POSSIBLE.

    The tables change in place. Unsure means a fit below SURE. Beside a matrix of unknown
    content, even the best table is set aside if its fit is POSSIBLE, or if that matrix must hold
    flows.

    The fit says how sure a reading is: POSSIBLE, LIKELY or SURE, in rising order. To set aside is
    to mark as unused. Like means of the same kind and headers.
    """
    demand = [table for table in tables if table.kind in DEMAND and table.lines]
    if not demand:
        return
    best = max(demand, key=lambda table: (strength_of(table), len(table.lines)))
    untitled_matrices = [table for table in tables if table.kind == TableKind.MATRIX]
    if best.fit < ReadingFit.SURE:
        best = next(filter(_must_hold_flows, untitled_matrices), best)

    unsure = [table for table in demand if table.fit < ReadingFit.SURE]
    # These are found first, since the loop may set the best table aside too.
    like_the_best = [table for table in unsure if _are_alike(table, best)]
    for table in unsure:
        if table.fit == ReadingFit.POSSIBLE and (untitled_matrices or table not in like_the_best):
            _set_aside(table)
        elif table not in like_the_best:
            text = (
                f"this could be read as {table.kind}, but was not used, "
                "since another table holds the trips."
            )
            _set_aside(table, Doubt(text, _answer_that_confirms(table, "Use it too")))
        elif table.fit == ReadingFit.POSSIBLE and not table.questions:
            text = f"Is this a table of trips, with {describe_roles(table)}?"
            table.questions.append(Question(text, (_answer_that_confirms(table, "Yes"),)))


def _are_alike(table: Table, best: Table) -> bool:
    """Say whether two tables have the same kind and headers, as the exports of two months do.

    Lists of stations in cells are plain enough under any headers, if both are LIKELY.

    LIKELY is the fit of a reading that the structure supports, but the headers do not confirm.
    """
    if table.kind != best.kind:
        return False
    are_likely_sequences = (
        table.kind == TableKind.SEQUENCES and table.fit == best.fit == ReadingFit.LIKELY
    )
    return are_likely_sequences or table.labels == best.labels
